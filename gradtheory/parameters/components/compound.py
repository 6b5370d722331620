"""All fields of one compound, from what `thermo` and `chemicals` know of it."""

from typing import Any

from ...errors import InputError
from ...kernels.layout import R
from ..basis import Origin
from ..curve import Curve
from . import descriptors, from_structure, homologues, liquid
from .constants import boiling_point, is_estimated, of_structure, screened_constants
from .fields import NAME, RANGES, Fields
from .names import search
from .structure import functional_groups, molecule_of, nearest_unifac_groups, unifac_groups
from .supplement import ESTIMATED, PARAHYDROGEN_TENSION, SUPPLEMENT
from .volatility import vapour_pressure

GASES = {"H2", "D2", "He", "[3He]", "Ne", "Ar", "Kr", "Xe", "N2", "O2", "CO", "CO2"}
HOTTEST_REFRIGERANT = 460.0  # K, of Tc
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
    from rdkit import rdBase
    from thermo.group_contribution.ppr78 import fragment_PPR78

    if formula == "H2":
        return (("H2", 1),)
    with rdBase.BlockLogs():
        molecule = molecule_of(smiles)
        counts = fragment_PPR78([molecule], version="extended")[0] if molecule else None
    return tuple(sorted((counts or {}).items()))


def _identity(name: str, formula: str, cas: str | None, smiles: str | None, grams: float) -> Fields:
    return {
        "name": name,
        "molar_mass": grams / 1000,
        "cas": cas,
        "smiles": smiles or None,
        "family": _family(formula),
        "groups": _groups(formula, smiles),
        "functional_groups": functional_groups(smiles),
        "unifac_groups": unifac_groups(cas, smiles),
        "sources": {
            "identity": f"{name}, {formula}, {f'CAS {cas}' if cas else 'in no table'}",
            "molar_mass": "its formula",
        },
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


def estimated_tension(fields: Fields) -> tuple[Curve, str, float | None]:
    """Return an estimate, its source, and its doubt if that is known. A gas is left to corresponding states."""
    boils, volume = fields["cas"] and boiling_point(fields["cas"]), fields.get("liquid_volume")
    is_wax = homologues.carbon_number(fields["smiles"]) >= homologues.HEAVY
    if fields["Tc"] < from_structure.LIQUID_TC or is_wax or descriptors.fault(fields["smiles"]):
        return *liquid.estimated_tension(fields, boils), None
    is_near = volume is not None and volume.span[0] - 20 < from_structure.ROOM_T < volume.span[1] + 20
    found = from_structure.estimate(
        fields["smiles"], float(volume(from_structure.ROOM_T)) if volume and is_near else None, boils
    )
    return from_structure.tension_curve(found, fields["Tc"]), "estimate from the structure", found.doubt


def _fill_gaps(fields: Fields) -> None:
    """Give an organic liquid a volume, which a guessed critical point would spoil, and subgroups if it lacks them."""
    if fields["Tc"] < from_structure.LIQUID_TC or descriptors.fault(fields["smiles"]):
        return
    if fields.get("liquid_volume") is None:
        volume = from_structure.estimate(fields["smiles"]).volume
        fields["liquid_volume"] = liquid.at_one_temperature(from_structure.ROOM_T, volume)
        fields["sources"]["liquid_volume"] = "estimate from the structure"
    if not fields["unifac_groups"] and fields["Tc"] > HOTTEST_REFRIGERANT:
        fields["unifac_groups"] = nearest_unifac_groups(fields["functional_groups"])
        fields["sources"]["unifac_groups"] = "the nearest to its functional groups"


def _add_tension(fields: Fields) -> None:
    """Add the measured tension or, failing that, an estimate that is scaled to whatever is known."""
    carbons, (estimate, method, doubt) = homologues.carbon_number(fields["smiles"]), estimated_tension(fields)
    if carbons >= homologues.HEAVY:
        estimate = estimate.scaled(homologues.alkane_tension(carbons) / float(estimate(homologues.REFERENCE_T)))
        method += ", scaled to the measured n-alkanes"
    known = liquid.best_tension(fields, estimate, method) if fields["cas"] else (None, "", Origin.ESTIMATE)
    tension, source, fields["tension_origin"] = known
    fields["tension"], fields["tension_measured"] = tension or estimate, tension is not None
    fields["sources"]["tension"] = source or method
    if tension is not None:
        fields |= liquid.tension_doubts(fields, tension, estimate)
    elif doubt:
        fields["tension_doubt"] = round(doubt, 4)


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
    _fill_gaps(fields)
    if fields["family"] != "hydrocarbon":  # whose acentric factor does as well
        fields["vapour_pressure"], source = vapour_pressure(fields)
        if source:
            fields["sources"]["vapour_pressure"] = source
    return fields


def read_structure(smiles: str) -> Fields:
    """Return the fields of a molecule that is in no table."""
    from rdkit.Chem import rdMolDescriptors

    if cause := descriptors.fault(smiles):
        raise InputError(f"{NAME} is in no table, and {cause}. Give its constants as `Component(...)`.")
    formula, grams = rdMolDescriptors.CalcMolFormula(molecule_of(smiles)), descriptors.bulk_properties(smiles)["mass"]
    if grams > 1000 * RANGES["molar_mass"][1]:
        raise InputError(f"{NAME} has {grams:.0f} g/mol, as a polymer has, which this model does not cover.")
    fields, (constants, sources) = _identity(smiles, formula, None, smiles, grams), of_structure(smiles)
    fields |= constants | {"sources": sources | fields["sources"]}
    fields["warnings"] = (f"{NAME} is in no table, so all its constants are estimates from its structure.",)
    _add_tension(fields)
    _fill_gaps(fields)
    return fields
