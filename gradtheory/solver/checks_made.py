"""Which kinds of pair were checked against measured tensions, at which states, and how far a state is from those.

validation/fits/interval.py makes data/interval.json from the data that each check left out.
"""

import functools
import json
import math
from typing import Any, NamedTuple

import numpy as np

from ..parameters.basis import Basis, Kind, Origin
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

    def distance(self, T: Array, p: Array, two_liquids: Array) -> Array:
        """Return 0 among the data, and 1 where a state is no longer near them."""
        in_T = np.abs(np.log(T / np.clip(T, self.T_low, self.T_high))) / NEAR_T
        in_p = np.log(np.maximum((p + BASE_P) / (self.p_high + BASE_P), 1.0)) / math.log(NEAR_P)
        other_phases = (not self.liquids) * two_liquids + (not self.gas) * (1 - two_liquids)
        return np.asarray(np.maximum(np.maximum(in_T, in_p), 2 * other_phases))

    def widened(self) -> "Region":
        """Return the states that are near the data."""
        ends = self.T_low * math.exp(-NEAR_T), self.T_high * math.exp(NEAR_T)
        return Region(*ends, (self.p_high + BASE_P) * NEAR_P - BASE_P, self.gas, self.liquids)


@functools.cache
def tables() -> dict[str, Any]:
    return dict(json.loads(TABLE.read_bytes()))


def quality(component: Component, pure: PureParameters) -> str:
    """Return how well a component's own tension is known, as one of QUALITIES."""
    if known := _QUALITY.get(pure.kappa_basis.origin):
        return known
    return (
        "unknown"
        if component.family == "fraction" or (component.family == "polar" and not pure.anchored)
        else "estimated"
    )


def is_checked(component: Component, pure: PureParameters) -> bool:
    """Tell whether a component's tension was measured, or comes from a method that was checked on its like."""
    if pure.kappa_basis.origin == Origin.USER or (component.family == "unknown" and not pure.anchored):
        return pure.kappa_basis.origin == Origin.USER_TENSIONS
    return quality(component, pure) != "unknown"


def _phases(kind: Kind) -> tuple[bool, bool]:
    """Dense CO2 is packed like a liquid."""
    return kind != Kind.OIL_WATER, kind in (Kind.OIL_WATER, Kind.GAS_WATER)


def _of(basis: Basis, phases: tuple[bool, bool]) -> Region | None:
    return Region(*basis.T, basis.p[1] if basis.p else math.inf, *phases) if basis.T else None


def own_region(pair: PairParameters) -> Region | None:
    """Return the states at which this very pair's tensions were fitted."""
    if (basis := pair.tensions) is None:
        return None
    return _of(basis, (True, True) if basis.origin == Origin.USER_TENSIONS else _phases(pair.kind))


def checked_region(pair: PairParameters, Tc: float) -> Region | None:
    """Return the states at which the pair's kind was checked on data left out. Tc is the pair's higher one."""
    if (check := tables()["checked"].get(pair.kind)) is None:
        return None
    scale = Tc if pair.kind in REDUCED else 1.0
    return Region(scale * check["T"][0], scale * check["T"][1], check["p"] or math.inf, *_phases(pair.kind))


def nearest_region(pair: PairParameters) -> Region | None:
    """Return the states of the data that an unchecked rule was calibrated on."""
    return _of(pair.beta_basis, _phases(pair.kind))
