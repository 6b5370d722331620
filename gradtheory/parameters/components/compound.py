"""All fields of one compound, from what `thermo` and `chemicals` know of it."""

from typing import Any

from ...errors import InputError
from ...kernels.layout import R
from ..basis import Origin
from ..curve import Curve
from . import homologues, liquid
from .constants import boiling_point, is_estimated, screened_constants
from .fields import NAME, Fields
from .names import search
from .structure import functional_groups, unifac_groups
from .supplement import ESTIMATED, PARAHYDROGEN_TENSION, SUPPLEMENT
from .volatility import vapour_pressure

GASES = {"H2", "D2", "He", "[3He]", "Ne", "Ar", "Kr", "Xe", "N2", "O2", "CO", "CO2"}
_RENAMED = {"7647-01-0": "hydrogen chloride", "7664-39-3": "hydrogen fluoride"}  # not their solutions


def _family(formula: str) -> str:
    from chemicals.elements import simple_formula_parser

    if formula in GASES:
        return "gas"
    elements = set(simple_formula_parser(formula))
    if elements == {"C", "H"}:
        return "hydrocarbon"
    return "halocarbon" if "C" in elements and elements <= {"C", "H", "F", "Cl", "Br", "I"} else "polar"


def _groups(formula: str, smiles: str | None) -> tuple[tuple[str, float], ...]:
    from rdkit import Chem, rdBase
    from thermo.group_contribution.ppr78 import fragment_PPR78

    if formula == "H2":
        return (("H2", 1),)
    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(smiles) if smiles else None
        counts = fragment_PPR78([molecule], version="extended")[0] if molecule else None
    return tuple(sorted((counts or {}).items()))


def _identity(name: str, formula: str, cas: str, smiles: str | None, grams: float) -> Fields:
    return {
        "name": name,
        "molar_mass": grams / 1000,
        "cas": cas,
        "smiles": smiles or None,
        "family": _family(formula),
        "groups": _groups(formula, smiles),
        "functional_groups": functional_groups(smiles),
        "unifac_groups": unifac_groups(cas, smiles),
        "sources": {"identity": f"{name}, {formula}, CAS {cas}", "molar_mass": "its formula"},
        "warnings": (),
    }


def _supplemented(key: str) -> Fields:
    entry = SUPPLEMENT[key]
    constants = {"Tc": entry.Tc, "pc": entry.pc, "omega": entry.omega}
    constants["Zc"] = entry.pc / (entry.critical_density * R * entry.Tc)
    if entry.triple_point:
        constants["freezing_point"] = entry.triple_point
    fields: Fields = _identity(entry.name, entry.formula, key.rstrip("op"), entry.smiles, entry.molar_mass) | constants
    if entry.formula == "H2":
        (sigma0, power), measured = PARAHYDROGEN_TENSION, entry.name == "parahydrogen"
        tension = liquid.tabulated(lambda T: sigma0 * (1 - T / entry.Tc) ** power, [13.8, 0.99 * entry.Tc])
        source = "Mulero et al. 2012" if measured else "Mulero et al. 2012, for parahydrogen at the same T/Tc"
    else:
        (tension, source), measured = liquid.estimated_tension(fields, None), False
    fields["sources"] |= dict.fromkeys(constants, entry.source) | {"tension": source}
    origin = Origin.REFERENCE if measured else Origin.ESTIMATE
    if entry.source == ESTIMATED:
        fields["warnings"] += (f"The critical point of {NAME} is only an estimate.",)
    return fields | {"tension": tension, "tension_measured": measured, "tension_origin": origin}


def _add_tension(fields: Fields) -> None:
    """Add the measured tension or, failing that, an estimate that is scaled to whatever is known."""
    carbons = homologues.carbon_number(fields["smiles"])
    estimate, method = liquid.estimated_tension(fields, boiling_point(fields["cas"]))
    if carbons >= homologues.HEAVY:
        estimate = estimate.scaled(homologues.alkane_tension(carbons) / float(estimate(homologues.REFERENCE_T)))
        method += ", scaled to the measured n-alkanes"
    tension, source, fields["tension_origin"] = liquid.best_tension(fields, estimate, method)
    fields["tension"], fields["tension_measured"] = tension or estimate, tension is not None
    fields["sources"]["tension"] = source or method
    if tension is not None:
        fields |= liquid.tension_doubts(fields, tension, estimate)


def _volume(record: Any, constants: Fields) -> tuple[Curve | None, str]:
    volume, source = liquid.correlated_volume(record.CASs, record.MW, constants["Tc"])
    if volume is not None:
        return volume, source
    if (carbons := homologues.carbon_number(record.smiles)) >= homologues.HEAVY:
        return homologues.alkane_volume(carbons), "extrapolated from hexadecane and docosane"
    return liquid.handbook_volume(record.CASs, record.MW, constants)


def read_compound(cas: str) -> Fields:
    """Return a compound's fields. Its warnings have NAME in place of what the user calls it."""
    if cas in SUPPLEMENT:
        return _supplemented(cas)
    record = search(cas)
    if record is None:
        raise InputError(f"{NAME} is CAS {cas}, which thermo does not know. Give its constants as `Component(...)`.")
    fields = _identity(_RENAMED.get(cas, record.common_name), record.formula, record.CASs, record.smiles, record.MW)
    constants, sources = screened_constants(record, fields["family"] == "polar")
    if missing := [key for key in ("Tc", "pc", "omega") if key not in constants]:
        raise InputError(
            f"{NAME} is {record.common_name} (CAS {record.CASs}), for whose {' and '.join(missing)} thermo has no "
            "sound value. If that is the compound you mean, give its constants as `Component(...)`."
        )
    fields |= constants | {"sources": sources | fields["sources"]}
    if is_estimated(sources):
        identity = fields["sources"]["identity"]
        fields["warnings"] += (f"{NAME} is taken as {identity}, whose critical point is only an estimate.",)
    fields["liquid_volume"], source = _volume(record, constants)
    if source:
        fields["sources"]["liquid_volume"] = source
    _add_tension(fields)
    if fields["family"] != "hydrocarbon":  # whose acentric factor does as well
        fields["vapour_pressure"], source = vapour_pressure(fields)
        fields["sources"] |= {"vapour_pressure": source} if source else {}
    return fields
