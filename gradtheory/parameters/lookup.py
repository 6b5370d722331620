"""A component's constants and measured pure-liquid properties, from `thermo` and `chemicals`."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError
from .component import RANGES, Component
from .curve import Curve
from .memo import remembered
from .names import find_record

# thermo ranks estimates right after these, and extrapolates any of them without a word.
MEASURED_TENSION = ("IAPWS_SIGMA", "REFPROP_FIT", "REFPROP", "SOMAYAJULU2", "SOMAYAJULU", "VDI_PPDS", "VDI_TABULAR", "JASPER")
MEASURED_VOLUME = ("HEOS_FIT", "DIPPR_PERRY_8E", "VDI_PPDS", "VDI_TABULAR")
ESTIMATED_CONSTANTS = ("JOBACK", "WILSON_JASPERSON", "FEDORS")
OUTLIER = 0.08  # a correlation this far from the median of all that is known is passed over

GASES = {"H2", "D2", "He", "Ne", "Ar", "Kr", "Xe", "N2", "O2", "CO", "CO2"}
# thermo's patterns for these two E-PPR78 groups match the symmetric isomers; the groups were fitted to R152a and R134a.
WHOLE_MOLECULE_GROUPS = {"75-37-6": "C2H4F2", "811-97-2": "C2H2F4"}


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

    if record.CASs in WHOLE_MOLECULE_GROUPS:
        return ((WHOLE_MOLECULE_GROUPS[record.CASs], 1),)
    if record.formula == "H2":
        return (("H2", 1),)
    with rdBase.BlockLogs():
        counts = fragment_PPR78([Chem.MolFromSmiles(record.smiles)], version="extended")[0] if record.smiles else None
    return () if not counts or counts.keys() & WHOLE_MOLECULE_GROUPS.values() else tuple(sorted(counts.items()))


def _span(correlations: Any, method: str, Tc: float, top: float) -> tuple[float, float]:
    low, high = correlations.T_limits[method]
    return max(low, 0.2 * Tc), min(high, top * Tc)


def _follow(correlations: Any, method: str, low: float, high: float) -> Curve:
    value: Callable[[Any], Any] = np.vectorize(lambda T: correlations.calculate(float(T), method), otypes=[float])
    return Curve.fit(value, np.linspace(low, high, 5), rtol=1e-10)


def _usable(correlations: Any, methods: tuple[str, ...], Tc: float, top: float) -> list[tuple[str, float, float]]:
    spans = [(method, *_span(correlations, method, Tc, top)) for method in methods if method in correlations.all_methods]
    return [(method, low, high) for method, low, high in spans if low < high - 1]


def _tension(cas: str, constants: dict[str, Any], family: str) -> tuple[Curve | None, str]:
    """Return the best measured correlation that the others bear out."""
    from chemicals.interface import Zuo_Stenby
    from thermo import SurfaceTension

    Tc = constants["Tc"]
    correlations = SurfaceTension(CASRN=cas, Tc=Tc)
    usable = _usable(correlations, MEASURED_TENSION, Tc, 0.99)
    for method, low, high in usable:
        T = min(max(0.6 * Tc, low), high)
        known = [correlations.calculate(T, other) for other, start, end in usable if start <= T <= end]
        if family == "hydrocarbon" and len(known) > 1:
            known.append(Zuo_Stenby(T, Tc, constants["pc"], constants["omega"]))
        if len(known) > 2 and abs(correlations.calculate(T, method) / np.median(known) - 1) > OUTLIER:
            continue
        # Some correlations end at zero, at a Tc of their own.
        while high > T and not correlations.calculate(high, method) > 0.05 * (1 - high / Tc) * correlations.calculate(T, method):
            high -= 0.005 * Tc
        if high > low and correlations.calculate(high, method) > 0:
            return _follow(correlations, method, low, high), f"thermo {method}, {low:.0f} to {high:.0f} K"
    return None, ""


def _liquid_volume(record: Any, Tc: float) -> tuple[Curve | None, str]:
    from thermo import VolumeLiquid

    correlations = VolumeLiquid(CASRN=record.CASs, MW=record.MW)
    for method, low, high in _usable(correlations, MEASURED_VOLUME, Tc, 0.85):
        return _follow(correlations, method, low, high), f"thermo {method}, {low:.0f} to {high:.0f} K"
    return None, ""


def _constants(cas: str) -> tuple[dict[str, Any], dict[str, str]]:
    import chemicals

    constants, sources = {}, {}
    for key, theirs in {"Tc": "Tc", "pc": "Pc", "omega": "omega", "Zc": "Zc", "freezing_point": "Tm"}.items():
        methods = getattr(chemicals, f"{theirs}_methods")(cas)
        value = getattr(chemicals, theirs)(cas, method=methods[0]) if methods else None
        doubtful = key in ("Zc", "freezing_point") and (
            value is None or methods[0] in ESTIMATED_CONSTANTS or not RANGES[key][0] <= value <= RANGES[key][1]
        )
        if value is not None and not doubtful:
            constants[key], sources[key] = value, f"chemicals {methods[0]}"
    return constants, sources


def _estimate_omega(cas: str, constants: dict[str, Any], sources: dict[str, str]) -> None:
    import chemicals

    boiling_point = chemicals.Tb(cas)
    if boiling_point and boiling_point < constants["Tc"]:
        constants["omega"] = chemicals.LK_omega(boiling_point, constants["Tc"], constants["pc"])
        sources["omega"] = "Lee-Kesler estimate from the boiling point"


@remembered
def look_up(query: str) -> Component:
    """Return the component that a name, formula, refrigerant number or CAS number stands for."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResourceWarning)  # thermo leaves its data files open
        return _read(query, find_record(query))


def _read(query: str, record: Any) -> Component:
    constants, sources = _constants(record.CASs)
    if "omega" not in constants and {"Tc", "pc"} <= constants.keys():
        _estimate_omega(record.CASs, constants, sources)
    if missing := [key for key in ("Tc", "pc", "omega") if key not in constants]:
        raise InputError(
            f"{query!r} is {record.common_name} (CAS {record.CASs}), whose {' and '.join(missing)} thermo does not "
            "know. If that is the compound you mean, give its constants with Component(...)."
        )
    name, family = record.common_name if query == record.CASs else query, _family(record.formula)
    tension, sources["tension"] = _tension(record.CASs, constants, family)
    liquid_volume, sources["liquid_volume"] = _liquid_volume(record, constants["Tc"])
    sources |= {"identity": f"{record.common_name}, {record.formula}, CAS {record.CASs}", "molar_mass": "its formula"}
    guessed = any(sources[key].endswith(ESTIMATED_CONSTANTS) for key in ("Tc", "pc"))
    return Component(
        name,
        molar_mass=record.MW / 1000,
        cas=record.CASs,
        family=family,
        groups=_groups(record),
        tension=tension,
        liquid_volume=liquid_volume,
        sources={key: text for key, text in sources.items() if text},
        warnings=(f"{name} is taken as {record.common_name}, whose critical point is only an estimate.",) * guessed,
        **constants,
    )
