"""Find a component's fields in what `thermo` and `chemicals` know of it."""

import warnings
from typing import Any

import numpy as np

from ...errors import InputError
from ..memo import remembered
from .fields import RANGES, Fields
from .liquid import estimated_tension, measured_tension, measured_volume, tension_doubts
from .names import find_record, is_loose

ESTIMATED_CONSTANTS = ("JOBACK", "WILSON_JASPERSON", "FEDORS")

GASES = {"H2", "D2", "He", "Ne", "Ar", "Kr", "Xe", "N2", "O2", "CO", "CO2"}


def _family(formula: str) -> str:
    from chemicals.elements import simple_formula_parser

    elements = set(simple_formula_parser(formula))
    if formula in GASES:
        return "gas"
    if elements == {"C", "H"}:
        return "hydrocarbon"
    return "halocarbon" if "C" in elements and elements <= {"C", "H", "F", "Cl", "Br", "I"} else "polar"


def _groups(record: Any) -> tuple[tuple[str, float], ...]:
    from rdkit import Chem, rdBase
    from thermo.group_contribution.ppr78 import fragment_PPR78

    if record.formula == "H2":
        return (("H2", 1),)
    with rdBase.BlockLogs():
        counts = fragment_PPR78([Chem.MolFromSmiles(record.smiles)], version="extended")[0] if record.smiles else None
    return tuple(sorted((counts or {}).items()))


def _constants(cas: str) -> tuple[dict[str, Any], dict[str, str]]:
    """Return each constant from the best source that is not plainly a misprint, as phenanthrene's Tc of 0.869 K is."""
    import chemicals

    constants, sources = {}, {}
    for key, theirs in {"Tc": "Tc", "pc": "Pc", "omega": "omega", "Zc": "Zc", "freezing_point": "Tm"}.items():
        values = {
            method: getattr(chemicals, theirs)(cas, method=method)
            for method in getattr(chemicals, f"{theirs}_methods")(cas)
        }
        values = {
            method: value
            for method, value in values.items()
            if value is not None and RANGES[key][0] <= value <= RANGES[key][1]
        }
        for method, value in values.items():
            misprint = key in ("Tc", "pc") and not 0.5 < value / np.median(list(values.values())) < 2
            if not misprint and not (key in ("Zc", "freezing_point") and method in ESTIMATED_CONSTANTS):
                constants[key], sources[key] = value, f"chemicals {method}"
                break
    return constants, sources


def _estimate_omega(cas: str, constants: dict[str, Any], sources: dict[str, str]) -> None:
    import chemicals

    boiling_point = chemicals.Tb(cas)
    if boiling_point and boiling_point < constants["Tc"]:
        constants["omega"] = chemicals.LK_omega(boiling_point, constants["Tc"], constants["pc"])
        sources["omega"] = "Lee-Kesler estimate from the boiling point"


@remembered
def look_up(query: str) -> Fields:
    """Return the fields of the compound that a name, formula, refrigerant number or CAS number stands for."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResourceWarning)  # thermo leaves its data files open
        return _read(query, find_record(query))


def _read(query: str, record: Any) -> Fields:
    constants, sources = _constants(record.CASs)
    if "omega" not in constants and {"Tc", "pc"} <= constants.keys():
        _estimate_omega(record.CASs, constants, sources)
    if missing := [key for key in ("Tc", "pc", "omega") if key not in constants]:
        raise InputError(
            f"{query!r} is {record.common_name} (CAS {record.CASs}), whose {' and '.join(missing)} thermo does not "
            "know. If that is the compound you mean, give its constants with Component(...)."
        )
    name, family = record.common_name if query == record.CASs else query, _family(record.formula)
    tension, sources["tension"] = measured_tension(record.CASs, constants["Tc"])
    liquid_volume, sources["liquid_volume"] = measured_volume(record, constants)
    sources |= {"identity": f"{record.common_name}, {record.formula}, CAS {record.CASs}", "molar_mass": "its formula"}
    guessed = any(sources[key].endswith(ESTIMATED_CONSTANTS) for key in ("Tc", "pc"))
    taken = f"{query} is taken as {sources['identity']}"
    doubts = [f"{taken}, whose critical point is only an estimate."] * guessed
    doubts += [f"{taken}. If that is what you mean, give this CAS number."] * is_loose(query, record)
    fields: Fields = constants | {
        "name": name,
        "molar_mass": record.MW / 1000,
        "cas": record.CASs,
        "smiles": record.smiles or None,
        "family": family,
        "groups": _groups(record),
        "tension": tension,
        "liquid_volume": liquid_volume,
        "sources": {key: text for key, text in sources.items() if text},
        "warnings": tuple(doubts),
    }
    estimate, source = estimated_tension(fields)
    if tension is not None:
        return fields | {"warnings": fields["warnings"] + tension_doubts(fields, tension, estimate)}
    return fields | {"tension": estimate, "tension_measured": False, "sources": fields["sources"] | {"tension": source}}
