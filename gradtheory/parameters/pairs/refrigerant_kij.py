"""kij of refrigerants, from the bubble pressures to which validation/fits/refrigerant_kij.py fitted each pair."""

import functools
import json
import statistics
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..basis import Basis, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Curve
from ..records import Caveat, PairParameters, extrapolation
from .asked import Asked, plain_kind

TABLE = DATA / "refrigerant_kij.json"
MARGIN = 60.0  # K past the data; from there on kij is held, and a result is flagged
SLOPE_REACH = 30.0  # K past the data

_OWN_KINDS = {"124-38-9": "CO2", "115-10-6": "dimethyl ether"}


class Fit(NamedTuple):
    """kij at the middle of the measured temperatures, and its slope."""

    names: Sequence[str]
    cas: Sequence[str]
    kinds: Sequence[str]
    kij: float
    slope_per_K: float
    T_K: Sequence[float]
    points: int
    sources: Sequence[str]


@functools.cache
def fits() -> tuple[Fit, ...]:
    return tuple(Fit(**entry) for entry in json.loads(TABLE.read_bytes()))


def kind(component: Component) -> str | None:
    """Sort a fluid among those that mix alike; None if it is like no refrigerant."""
    smiles = component.smiles or ""
    if component.family == "hydrocarbon":
        return None if "1" in smiles and ("=" in smiles or "c" in smiles) else "hydrocarbon"  # not aromatics
    if component.family != "halocarbon" or "F" not in smiles or any(atom in smiles for atom in ("Br", "I", "c")):
        return _OWN_KINDS.get(component.cas or "")
    chlorines, fluorines = smiles.count("Cl"), smiles.count("F")
    heavy_atoms = 12.011 * (smiles.count("C") - chlorines) + 18.998 * fluorines + 35.453 * chlorines
    hydrogenated = 1000 * component.molar_mass - heavy_atoms > 0.5
    if "1" in smiles and "=" in smiles:
        return None
    if chlorines:
        return "HCFC" if hydrogenated else "CFC"
    return ("HFO" if "=" in smiles else "HFC") if hydrogenated else "PFC"


def fitted_curve(fit: Fit) -> Curve:
    low, high = fit.T_K[0] - SLOPE_REACH, fit.T_K[1] + SLOPE_REACH
    start = fit.kij - fit.slope_per_K * (high - low) / 2
    return Curve(np.array([low, high]), np.array([[start, fit.slope_per_K, 0.0, 0.0]]))


def fitted(asked: Asked) -> PairParameters | None:
    """Return the kij of a pair that was measured."""
    first, second = asked.by_weight
    fit = next((fit for fit in fits() if {*fit.cas} == {first.cas, second.cas}), None) if asked.rule else None
    if fit is None:
        return None
    papers = ", ".join(fit.sources) if len(fit.sources) < 3 else f"{len(fit.sources)} papers, named in {TABLE.name}"
    span = fit.T_K[0], fit.T_K[1]
    basis = Basis(Origin.PHASES, f"fitted to bubble pressures ({papers})", plain_kind(first, second), span)
    # That of CO2 with an alkane stays near 0.13 up to a reservoir's temperatures.
    steady = {*fit.kinds} == {"CO2", "hydrocarbon"}
    caveats = () if steady else (extrapolation(f"{first.name}/{second.name}", basis, MARGIN),)
    return PairParameters(fitted_curve(fit), basis, caveats)


def kij_by_analogy(first: Component, second: Component, known: Sequence[Fit]) -> float | None:
    """Return the median kij of measured pairs of the same two kinds, moved by how each fluid departs from it there."""
    kinds = sorted(str(kind(component)) for component in (first, second))
    alike = [fit for fit in known if sorted(fit.kinds) == kinds]
    if kinds == ["CO2", "HFO"]:  # none was measured
        alike = alike or [fit for fit in known if sorted(fit.kinds) == ["CO2", "HFC"]]
    if not alike or kinds == ["CO2", "hydrocarbon"]:
        return None
    usual = statistics.median(fit.kij for fit in alike)
    departures = ([fit.kij - usual for fit in alike if component.cas in fit.cas] for component in (first, second))
    return usual + sum(statistics.median(own) * len(own) / (len(own) + 1) for own in departures if own)


def estimated(asked: Asked) -> PairParameters | None:
    """Return the kij of a pair that was not measured, but is like some that were."""
    first, second = asked.by_weight
    if asked.rule is None or (value := kij_by_analogy(first, second, fits())) is None:
        return None
    text = f"kij of {first.name}/{second.name} is estimated from similar pairs; pressures are then 4 % off on average."
    credit = f"estimated from measured pairs like {kind(first)}/{kind(second)}"
    basis = Basis(Origin.RULE, credit, plain_kind(first, second))
    return PairParameters(Curve.line(round(value, 4)), basis, (Caveat(f"{text} {asked.advice}", about="kij"),))
