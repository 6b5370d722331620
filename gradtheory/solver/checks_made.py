"""Which kinds of pair were checked against measured tensions, at which states, and how far a state is from those.

validation/fits/interval.py makes data/interval.json from the data that each check left out.
"""

import functools
import json
import math
from typing import Any, NamedTuple

import numpy as np

from ..parameters.basis import Kind, Origin
from ..parameters.components.component import Component
from ..parameters.components.shipped import DATA
from ..parameters.curve import Array
from ..parameters.records import PairParameters, PureParameters

TABLE = DATA / "interval.json"

#: What still counts as near the data: this much in ln T, and this factor on p + 1 MPa.
NEAR_T, NEAR_P, BASE_P = 0.08, 1.5, 1e6
QUALITIES = ("reference", "fitted", "tabulated", "estimated", "unknown")
#: The kinds whose temperatures are compared as parts of the higher Tc.
REDUCED = (Kind.HYDROCARBONS, Kind.LIGHT_GASES, Kind.REFRIGERANTS)
TWO_LIQUIDS = (Kind.OIL_WATER, Kind.CRUDE_WATER)
_QUALITY = {
    Origin.REFERENCE: "reference",
    Origin.TENSIONS: "fitted",
    Origin.USER_TENSIONS: "fitted",
    Origin.TABLE: "tabulated",
}


class Region(NamedTuple):
    """The states that some data cover."""

    T_low: float
    T_high: float
    p_high: float = math.inf
    gas: bool = True  # whether the data hold a liquid under a gas
    liquids: bool = False  # and whether two liquids

    def suits(self, two_liquids: bool) -> bool:
        return self.liquids if two_liquids else self.gas

    def widened(self) -> "Region":
        """Return the states that are near the data."""
        ends = self.T_low * math.exp(-NEAR_T), self.T_high * math.exp(NEAR_T)
        return Region(*ends, (self.p_high + BASE_P) * NEAR_P - BASE_P, self.gas, self.liquids)


def _level(p: Array) -> Array:
    return np.asarray(np.log(p + BASE_P) / math.log(NEAR_P))


class Atlas:
    """Each pair's regions of its own data, and those with its kind's checks, laid out to be searched at once."""

    def __init__(self, own: list[list[Region]], known: list[list[Region]]) -> None:
        nowhere, self._pairs = Region(1.0, 1.0, gas=False), len(own)
        padded = [[*regions, nowhere] for regions in (*own, *known)]
        self._starts = np.cumsum([0, *map(len, padded)])[:-1]
        fields = np.array([region for regions in padded for region in regions], dtype=float).reshape(-1, 5)
        fields, self._places = np.unique(fields, axis=0, return_inverse=True)  # most pairs share their kind's
        T_low, T_high, p_high, self._gas, self._liquids = fields.T
        self._low, self._high, self._top = np.log(T_low) / NEAR_T, np.log(T_high) / NEAR_T, _level(p_high)

    def distances(self, T: Array, p: Array, two_liquids: Array) -> list[Array]:
        """Return each state's distance from both: 0 among the data, 1 where it is no longer near, infinite if none."""
        warmth, level, t = np.log(T[:, None]) / NEAR_T, _level(p[:, None]), two_liquids[:, None]
        in_T = np.maximum(self._low - warmth, warmth - self._high)
        other_phases = (1 - self._liquids) * t + (1 - self._gas) * (1 - t)
        found = np.maximum(np.maximum(in_T, level - self._top), 2 * other_phases)
        found = np.where(self._gas + self._liquids, found, math.inf)[:, self._places]
        least = np.minimum.reduceat(found, self._starts, axis=1) if self._pairs else found
        return [least[:, : self._pairs], least[:, self._pairs :]]


@functools.cache
def tables() -> dict[str, Any]:
    return dict(json.loads(TABLE.read_bytes()))


def quality(component: Component, pure: PureParameters) -> str:
    """Return how well a component's own tension is known, as one of QUALITIES."""
    if known := _QUALITY.get(pure.kappa_basis.origin):
        return known
    return "unknown" if component.family in ("fraction", "polar") and not pure.anchored else "estimated"


def is_checked(component: Component, pure: PureParameters) -> bool:
    """Tell whether a component's tension was measured, or comes from a method that was checked on its like."""
    if pure.kappa_basis.origin == Origin.USER or (component.family == "unknown" and not pure.anchored):
        return pure.kappa_basis.origin == Origin.USER_TENSIONS
    return quality(component, pure) != "unknown"


def _phases(kind: Kind | None) -> tuple[bool, bool]:
    """Return whether a kind's data hold a liquid under a gas, and two liquids. Dense CO2 is packed like a liquid."""
    return kind not in TWO_LIQUIDS, kind in (*TWO_LIQUIDS, Kind.GAS_WATER)


def own_regions(pair: PairParameters) -> list[Region]:
    """Return the states at which this very pair's tensions were fitted."""
    found = []
    for basis in pair.tensions:
        if basis.T:
            phases = (True, True) if basis.origin == Origin.USER_TENSIONS else _phases(basis.kind)
            found.append(Region(*basis.T, basis.p[1] if basis.p else math.inf, *phases))
    return found


def checked_regions(pair: PairParameters, Tc: float) -> dict[Kind, Region]:
    """Return the states at which the pair's kinds were checked on data left out. Tc is the pair's higher one.

    A solvent with water is of one kind under a gas, and of another against water.
    """
    found = {}
    for kind in (pair.kind, pair.demixing_basis.kind):
        if kind and (check := tables()["checked"].get(kind)):
            scale = Tc if kind in REDUCED else 1.0
            found[kind] = Region(scale * check["T"][0], scale * check["T"][1], check["p"] or math.inf, *_phases(kind))
    return found
