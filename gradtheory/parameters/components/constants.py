"""A compound's constants from the tables of `chemicals`, screened against one another."""

from typing import Any

import numpy as np

from . import descriptors, from_structure
from .fields import RANGES, Fields, usable_Zc
from .homologues import HEAVY, alkane_constants, carbon_number
from .structure import molecule_of

ESTIMATES = ("JOBACK", "WILSON_JASPERSON", "FEDORS")
COMPILATIONS = ("PINAMARTINES", "YAWS")  # which mix measurements with estimates, unmarked
EDITED = ("HEOS", "CRC_ORG", "CRC_INORG", "YAWS")  # the other tables hold boiling points under vacuum too
HELIUM = ("7440-59-7", "14762-55-1")  # its "triple point" is the lambda point

OMEGA_TOLERANCE = 0.05  # from the boiling point's; nine in ten measured records are within 0.06
GROUP_OMEGA_TOLERANCE = 0.3  # from that of Joback's groups, where no boiling point is known
ZC_TOLERANCE = 0.05
TC_TOLERANCE = 0.03  # from Wilson and Jasperson's estimate

BOILING_TOLERANCE = 0.12  # from the estimate of the structure

LOWERED = "lowered to leave a vapour pressure"
FROM_BOILING = "estimate of Wilson and Jasperson 1996 from the boiling point"
FROM_GROUPS = "Lee-Kesler estimate from Joback's groups"

Sources = dict[str, str]


def _tabulated(key: str, cas: str, limits: tuple[float, float, str] = (0.0, np.inf, "")) -> dict[str, float]:
    """Return each table's value, the best table first."""
    import chemicals

    values = {
        method: getattr(chemicals, key)(cas, method=method) for method in getattr(chemicals, f"{key}_methods")(cas)
    }
    return {method: float(value) for method, value in values.items() if value and limits[0] <= value <= limits[1]}


def _agreeing(values: dict[str, float]) -> dict[str, float]:
    """Keep the values that the most tables bear out."""
    votes = {
        method: sum(abs(other / value - 1) < 0.015 for other in values.values()) for method, value in values.items()
    }
    return {method: value for method, value in values.items() if votes[method] == max(votes.values())}


def _freezing_point(cas: str) -> tuple[float, str] | None:
    """Return the triple point if it is well known, or else the melting point that most tables agree on."""
    triple = _tabulated("Tt", cas)
    for method in ("HEOS", "STAVELEY"):
        if method in triple and triple[method] % 10:  # a round number is only the lower limit of an equation
            return triple[method], f"chemicals {method}, triple point"
    melting = {method: T for method, T in _tabulated("Tm", cas).items() if method not in ESTIMATES}
    ranked = {method: melting[method] for method in sorted(melting, key=lambda method: method not in EDITED)}
    # The WebBook's triple points include those between two solids, so they only join the vote.
    votes = {"WEBBOOK, triple point": triple["WEBBOOK"]} if "WEBBOOK" in triple else {}
    agreed = _agreeing(ranked | votes)
    return next(((T, f"chemicals {method}") for method, T in agreed.items()), None)


def boiling_point(cas: str) -> float | None:
    """Return the normal boiling point, if one is known that is not plainly under vacuum or a decomposition."""
    values = _tabulated("Tb", cas)
    if "HEOS" in values:
        return values["HEOS"]
    estimate, melting = values.pop("JOBACK", None), _freezing_point(cas)
    # Where three tables have a boiling point below the melting point, it is the latter that is wrong.
    lowest = melting[0] + 5 if melting and len(values) < 3 else 0.0
    credible = {
        method: T
        for method, T in values.items()
        if T > lowest and (method in EDITED or estimate is None or abs(T / estimate - 1) < 0.1)
    }
    agreed = list(_agreeing(credible).values())
    return next((T for T in agreed if T > 0.98 * max(agreed)), None)


def _critical(key: str, cas: str) -> dict[str, float]:
    """Return the values that are not plainly misprints, as phenanthrene's Tc of 0.869 K is."""
    values = _tabulated(key.capitalize(), cas, RANGES[key])
    return {method: value for method, value in values.items() if 0.5 < value / np.median([*values.values()]) < 2}


def _omega_from(Tb: float, Tc: float, pc: float) -> float:
    from chemicals import LK_omega

    return float(LK_omega(Tb, Tc, pc)) if Tb < Tc else np.nan


def _plausible_omega(omega: float, record: Any) -> bool:
    """A molecule with three carbons or more is never as round as argon."""
    smiles = record.smiles or ""
    least = 0.08 if smiles.count("C") - smiles.count("Cl") > 2 else -0.5
    return least < omega < 2.5


def _critical_point(record: Any, Tb: float | None) -> tuple[Fields, Sources]:
    """Return the best Tc and pc that the boiling point allows."""
    temperatures, pressures = _critical("Tc", record.CASs), _critical("pc", record.CASs)
    if not temperatures or not pressures:
        tables = {"Tc": temperatures, "pc": pressures}
        return {key: next(iter(found.values())) for key, found in tables.items() if found}, {}
    pairs = [(next(iter(temperatures)), next(iter(pressures)))]
    pairs += [(method, method) for method in temperatures if method in pressures]
    # A boiling point that is too low may have been taken under vacuum, so it does not count against a measured Tc.
    first, second = pairs[0]
    if Tb and (first in ESTIMATES + COMPILATIONS or not _omega_from(Tb, temperatures[first], pressures[second]) < 2.5):
        pairs = [
            (first, second)
            for first, second in pairs
            if _plausible_omega(_omega_from(Tb, temperatures[first], pressures[second]), record)
        ] or pairs
    first, second = pairs[0]
    point = {"Tc": temperatures[first], "pc": pressures[second]}
    return point, {"Tc": f"chemicals {first}", "pc": f"chemicals {second}"}


def _estimated_critical_point(record: Any, Tb: float) -> Fields | None:
    from thermo.group_contribution.wilson_jasperson import Wilson_Jasperson

    molecule = molecule_of(record.smiles)
    if molecule is None or not any(atom.GetSymbol() == "C" for atom in molecule.GetAtoms()):
        return None
    Tc, pc, *missing = Wilson_Jasperson(molecule, Tb, second_order=False)  # thermo's second order is worse
    sound = not any(missing) and Tc and pc and _plausible_omega(_omega_from(Tb, Tc, pc), record)
    return {"Tc": Tc, "pc": pc} if sound else None


def _omega_of_groups(cas: str, constants: Fields) -> float:
    """Return the omega that Joback's Tb/Tc implies. His ratio is far better than either temperature."""
    Tb, Tc = (_tabulated(key, cas).get("JOBACK", np.nan) for key in ("Tb", "Tc"))
    if Tb > 850 and Tb / Tc < 0.78:  # for the largest molecules his ratio turns and falls
        return np.nan
    return _omega_from(Tb / Tc * constants["Tc"], constants["Tc"], constants["pc"])


def _revise_critical_point(record: Any, Tb: float, constants: Fields, sources: Sources) -> None:
    """Replace a critical point that may not have been measured, if it is far from the estimate or impossible."""
    estimate = _estimated_critical_point(record, Tb)
    possible = _plausible_omega(_omega_from(Tb, constants["Tc"], constants["pc"]), record)
    if estimate and (abs(constants["Tc"] / estimate["Tc"] - 1) > TC_TOLERANCE or not possible):
        constants |= estimate
        sources |= dict.fromkeys(estimate, FROM_BOILING)


def _screen_omega(record: Any, Tb: float | None, constants: Fields, sources: Sources) -> None:
    """Add an omega that puts the boiling point where it is."""
    measured = not sources["Tc"].endswith(ESTIMATES + COMPILATIONS)
    if Tb and measured and not _plausible_omega(_omega_from(Tb, constants["Tc"], constants["pc"]), record):
        Tb = None  # it is the boiling point that is wrong
    implied = _omega_from(Tb, constants["Tc"], constants["pc"]) if Tb else _omega_of_groups(record.CASs, constants)
    for method, omega in _tabulated("omega", record.CASs, RANGES["omega"]).items():
        agrees = abs(omega - implied) < (OMEGA_TOLERANCE if Tb else GROUP_OMEGA_TOLERANCE)
        unopposed = Tb is None and not _plausible_omega(implied, record)
        if method == "HEOS" or ((agrees or unopposed) and _plausible_omega(omega, record)):
            constants["omega"], sources["omega"] = omega, f"chemicals {method}"
            return
    if Tb and not measured:
        _revise_critical_point(record, Tb, constants, sources)
        implied = _omega_from(Tb, constants["Tc"], constants["pc"])
    if _plausible_omega(implied, record):
        constants["omega"] = implied
        sources["omega"] = f"Lee-Kesler estimate from the boiling point, {Tb:.1f} K" if Tb else FROM_GROUPS


def _screen_Zc(cas: str, polar: bool, constants: Fields, sources: Sources) -> None:
    """Add a Zc near that which omega implies. A polar compound's may be far lower, if it was measured."""
    for method, Zc in _tabulated("Zc", cas, RANGES["Zc"]).items():
        excess = Zc - usable_Zc(None, constants["omega"])
        associates = polar and excess < 0 and method not in COMPILATIONS
        if method not in ESTIMATES and (method == "HEOS" or abs(excess) < ZC_TOLERANCE or associates):
            constants["Zc"], sources["Zc"] = Zc, f"chemicals {method}"
            return


def _screen_alkane(carbons: int, constants: Fields, sources: Sources) -> None:
    """Put a heavy n-alkane in line with its homologues, keeping what was measured and fits them."""
    series = alkane_constants(carbons)
    if sources.get("Tc", "").endswith(("HEOS", "IUPAC", "CRC")):
        if sources["Tc"].endswith("HEOS") or abs(constants.get("omega", np.inf) - series["omega"]) < OMEGA_TOLERANCE:
            return
        del series["Tc"]
    constants |= series
    sources |= dict.fromkeys(series, "estimate of Constantinou and Gani for n-alkanes")


def of_structure(smiles: str, boiling_point: float | None = None) -> tuple[Fields, Sources]:
    """Return estimates of Tc, pc and omega. A boiling point that is far from the structure's is passed over."""
    found = from_structure.estimate(smiles)
    Tb, source = found.boiling_point, "estimate from the structure"
    if boiling_point and abs(boiling_point / Tb - 1) < BOILING_TOLERANCE:
        Tb, source = boiling_point, f"{source} and the boiling point"
    constants = from_structure.critical_constants(found, Tb)
    return constants, dict.fromkeys(constants, source)


def _critical_constants(record: Any, polar: bool) -> tuple[Fields, Sources]:
    Tb = boiling_point(record.CASs)
    constants, sources = _critical_point(record, Tb)
    if not constants and Tb:
        constants = _estimated_critical_point(record, Tb) or {}
        sources = dict.fromkeys(constants, FROM_BOILING)
    if sources:
        _screen_omega(record, Tb, constants, sources)
    if (carbons := carbon_number(record.smiles)) >= HEAVY:
        _screen_alkane(carbons, constants, sources)
    is_guess = "omega" not in constants or (not Tb and not carbons and sources["Tc"].endswith(ESTIMATES + COMPILATIONS))
    if is_guess and not descriptors.fault(record.smiles):
        constants, sources = of_structure(record.smiles, Tb)
    elif (
        "omega" in constants
        and not carbons
        and (omega := from_structure.solvable_omega(**constants)) < constants["omega"]
    ):
        constants["omega"], sources["omega"] = omega, f"{sources['omega']}, {LOWERED}"
    if "omega" in constants and not sources["pc"].startswith("estimate"):
        _screen_Zc(record.CASs, polar, constants, sources)
    return constants, sources


def screened_constants(record: Any, polar: bool) -> tuple[Fields, Sources]:
    """Return Tc, pc, omega, Zc and the freezing point, with their sources. What is unknown or unsound is left out."""
    constants, sources = _critical_constants(record, polar)
    constants = {key: value for key, value in constants.items() if RANGES[key][0] <= value <= RANGES[key][1]}
    freezing = None if record.CASs in HELIUM else _freezing_point(record.CASs)
    if freezing and freezing[0] < constants.get("Tc", 0.0):
        constants["freezing_point"], sources["freezing_point"] = freezing
    return constants, sources


def is_estimated(sources: Sources) -> bool:
    """Tell whether a critical point is known to be an estimate, or has no boiling point to bear it out."""
    estimated = (sources[key].endswith(ESTIMATES) or sources[key].startswith("estimate") for key in ("Tc", "pc"))
    return any(estimated) or sources["omega"].startswith(FROM_GROUPS)
