"""Measurements on one mixture, and the model's values for the same quantities."""

import dataclasses
import itertools
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .errors import InputError
from .mixture import Mixture
from .parameters.brine.analysis import read_salts
from .parameters.brine.salts import in_words
from .parameters.components.component import Component
from .parameters.curve import Array
from .parameters.pairs.given import index_of
from .quantities import in_si
from .results.solutions import STANDARD_GRAVITY, Solved, solve_mixed
from .solver.arguments import as_numbers, in_order
from .solver.labels import Alignment, by_position
from .solver.mixed_states import lightest

#: What can be compared. x and y are the mole fractions of the component of lowest Tc.
QUANTITIES = ("sigma", "a2", "p", "x", "y", "liquid_density")
SMALL_SIGMA = 1e-3  # N/m; at or below it a relative deviation says little
ISOTHERM_GAP, ISOTHERM_WIDTH = 0.5, 1.0  # K between neighbours on one isotherm, and from its first to its last

_FRACTIONS = ("x", "y", "z")
_ARRAYS = ("T", "p", *_FRACTIONS, "sigma", "a2", "liquid_density", "sigma_uncertainty")


def _composition(components: tuple[str | Component, ...], key: str, given: Any) -> Array:
    """Return fractions in the components' order. A point whose labelled fractions are all missing was not measured."""
    fractions = in_order(components, key, given)
    if placed := by_position(components, key, given):
        fractions[np.isnan(fractions[..., list(placed)]).all(axis=-1)] = np.nan
    return fractions


@dataclass(frozen=True, eq=False)
class Measurements:
    """Points in SI units, one array entry (for x, y and z, one row) a point. NaN marks what was not measured.

    `a2` is the capillary constant at the local `gravity`, and `liquid_density` is in kg/m3. `state`, such as "T,p",
    says which values fix the state where a point has more than are needed. `salts` is the brine of all points, as
    for `Mixture`; None leaves it to the model.
    """

    components: tuple[str | Component, ...]
    _: KW_ONLY
    T: Any = None
    p: Any = None
    x: Any = None
    y: Any = None
    z: Any = None
    sigma: Any = None
    a2: Any = None
    liquid_density: Any = None
    sigma_uncertainty: Any = None
    source: str = ""
    gravity: float = STANDARD_GRAVITY
    state: str | None = None
    salts: Any = None

    def __post_init__(self) -> None:
        components = (self.components,) if isinstance(self.components, str | Component) else tuple(self.components)
        object.__setattr__(self, "components", components)
        object.__setattr__(self, "gravity", in_si("gravity", self.gravity))
        object.__setattr__(self, "salts", None if self.salts is None else read_salts(self.salts))
        aligned = Alignment().of_all({key: getattr(self, key) for key in _ARRAYS if getattr(self, key) is not None})
        given = {
            key: _composition(components, key, values) if key in _FRACTIONS else as_numbers(key, values)
            for key, values in aligned.items()
        }
        try:
            shapes = [array.shape[:-1] if key in _FRACTIONS else array.shape for key, array in given.items()]
            (count,) = np.broadcast_shapes((1,), *shapes)
            for key in _ARRAYS:
                shape = (count, len(components)) if key in _FRACTIONS else (count,)
                object.__setattr__(self, key, np.array(np.broadcast_to(given.get(key, np.nan), shape)))
        except ValueError:
            listing = ", ".join(f"{key} {array.shape}" for key, array in given.items())
            raise InputError(
                f"The measurements of {self.name} need one value a point and one fraction a component: {listing}."
            ) from None
        if not given or count == 0:
            raise InputError(f"The measurements of {self.name} have no points.")
        for key in ("sigma", "a2", "liquid_density", "sigma_uncertainty"):
            if np.any((getattr(self, key) < 0) | np.isinf(getattr(self, key))):
                raise InputError(f"A measured {key} of {self.name} is negative or infinite.")
        if np.any(self.sigma > 3):
            raise InputError(f"A measured sigma of {self.name} is {np.nanmax(self.sigma):g} N/m. Check its unit.")

    def __len__(self) -> int:
        return len(self.T)

    @property
    def name(self) -> str:
        names = "/".join(item if isinstance(item, str) else item.name for item in self.components)
        return f"{names}, {in_words(self.salts)}" if self.salts else names

    def select(self, chosen: Any) -> "Measurements":
        """Return the points that a mask or a list of positions picks."""
        return dataclasses.replace(self, **{key: getattr(self, key)[chosen] for key in _ARRAYS})

    def fits(self, mixture: Mixture) -> bool:
        """Tell whether the mixture has every one of these components."""
        try:
            self.arranged_for(mixture)
        except InputError:
            return False
        return True

    def arranged_for(self, mixture: Mixture) -> "Measurements":
        """Return the points with fractions in the mixture's order. Its other components are absent."""
        places = [index_of(mixture.components, item) for item in self.components]
        if places == list(range(len(mixture.names))):
            return self
        if len(set(places)) < len(places):
            raise InputError(f"A component of {self.name} is repeated.")
        arranged: dict[str, Any] = {}
        for key in _FRACTIONS:
            given = getattr(self, key)
            if key == "x" and len(places) == 1:
                given = np.ones_like(given)
            if key == "x" and len(places) == 2 < len(mixture.names) and np.isnan(given).any():
                raise InputError(f"Points of {self.name} without x need a model of just these two components.")
            arranged[key] = np.where(np.isnan(given).all(axis=1, keepdims=True), np.nan, np.zeros(len(mixture.names)))
            arranged[key][:, places] = given
        return dataclasses.replace(self, components=mixture.names, **arranged)

    def solve(self, mixture: Mixture, **options: Any) -> Solved:
        """Solve every point's state. Call it on measurements that are arranged for the mixture."""
        return solve_mixed(
            mixture.with_salts(self.salts).model, {key: getattr(self, key) for key in "Tpxyz"}, self.state, **options
        )

    def paired(self, mixture: Mixture, solved: Solved) -> dict[str, tuple[Array, Array]]:
        """Return each quantity as measured and as predicted. What fixed a point's state does not count as measured."""
        found, gas = solved.solutions, lightest(mixture.model)
        fraction = {
            key: np.where(np.isin(getattr(self, key)[:, gas], (0, 1)), np.nan, getattr(self, key)[:, gas])
            for key in "xy"
        }
        # A mixed liquid under air is listed at 1 atm, which is not its bubble pressure.
        under_air = (np.abs(self.p / 101325 - 1) < 0.03) & ~np.isnan(self.sigma)
        return {
            "sigma": (self.sigma, found.sigma),
            "a2": (self.a2, found.capillary_constant * STANDARD_GRAVITY / self.gravity),
            "p": (np.where(solved.from_("T", "T,x", "T,y") & ~under_air, self.p, np.nan), found.p),
            "x": (np.where(solved.from_("T,x", "p,x"), np.nan, fraction["x"]), found.x[:, gas]),
            "y": (np.where(solved.from_("T,y", "p,y"), np.nan, fraction["y"]), found.y[:, gas]),
            "liquid_density": (self.liquid_density, found.mass_densities[:, 0]),
        }


def group_numbers(values: Array, gap: float, width: float) -> Any:
    """Number groups of nearly equal values, from low to high, with NaN last as one group.

    Neighbours within `gap` belong together. A group that is wider than `width` is cut where they are furthest apart.
    """
    order = np.argsort(values)
    rising = values[order][: np.sum(~np.isnan(values))]
    steps, starts = np.diff(rising), np.zeros(len(values) + 1, dtype=int)
    cuts = [0, *(np.flatnonzero(steps > gap) + 1), len(rising)]
    pending = list(itertools.pairwise(cuts)) if len(rising) else []
    while pending:
        first, end = pending.pop()
        starts[end] = 1
        if rising[end - 1] - rising[first] > width:
            inner = steps[first : end - 1]
            widest = np.flatnonzero(inner > 0.999 * inner.max())
            cut = first + 1 + widest[len(widest) // 2]
            pending += [(first, cut), (cut, end)]
    numbers = np.empty(len(values), dtype=int)
    numbers[order] = np.cumsum(starts[:-1])
    return numbers


def isotherm_numbers(T: Array) -> Any:
    """Number the isotherms of a set of temperatures, from cold to hot. Points without T come last, as one group."""
    return group_numbers(T, ISOTHERM_GAP, ISOTHERM_WIDTH)


def deviations(pairs: Mapping[str, tuple[Array, Array]]) -> dict[str, Array]:
    """Return predicted / measured - 1 for each quantity. sigma and a2 are NaN where sigma is 1 mN/m or less."""
    small = pairs["sigma"][0] <= SMALL_SIGMA
    kept = {
        key: np.where((small & (key in ("sigma", "a2"))) | (measured == 0), np.nan, measured)
        for key, (measured, _) in pairs.items()
    }
    return {key: predicted / kept[key] - 1 for key, (_, predicted) in pairs.items()}


def average_deviation(values: Array) -> float:
    """Return the mean magnitude in percent over the values that exist, or NaN if none does."""
    known = values[~np.isnan(values)]
    return float(100 * np.abs(known).mean()) if len(known) else np.nan
