"""Metastable states through the kernels: their nuclei, their spinodals, and the rates that follow."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels import layout
from ..kernels.equilibrium.metastable import LOWEST_PRESSURE
from ..kernels.equilibrium.states import SUM_TOLERANCE
from ..kernels.interface import nuclei
from ..kernels.interface.curvature import curvature_rows
from ..parameters.curve import Array
from ..parameters.feed import Ingredients
from ..parameters.model import Model
from ..parameters.records import new_rows
from .arguments import as_numbers
from .execution import solve_rows
from .labels import Alignment
from .states import Recipe, as_fractions

BOLTZMANN = layout.R / layout.AVOGADRO
CHUNK_ROWS = 64  # short enough that Ctrl-C is answered at once
RATE_UNIT = "1/(m**3*s)"


def is_composition(fractions: Array) -> Array:
    """Tell for each set of mole fractions whether the kernels take it."""
    return np.asarray((fractions >= 0).all(axis=-1) & (np.abs(fractions.sum(axis=-1) - 1) <= SUM_TOLERANCE))


@dataclasses.dataclass(frozen=True)
class Metastable:
    """States of a liquid or a vapour, one after another. What is not given is NaN."""

    T: Array
    p: Array
    fractions: Array
    liquid: Array  # 1 or 0
    rate: Array
    other_limit: Array  # a second T or p that has the rate

    def take(self, rows: Any, **changes: Array) -> "Metastable":
        return Metastable(**{key: values[rows] for key, values in vars(self).items()} | changes)

    def rows(self) -> Array:
        n = self.fractions.shape[1]
        rows = new_rows(len(self.T), n)
        rows[:, layout.TEMPERATURE], rows[:, layout.PRESSURE] = self.T, self.p
        rows[:, layout.LN_RHO : layout.LN_RHO + n] = self.fractions
        return rows

    def faults(self, sought: str | None) -> Array:
        """Return the status that the kernels would give each malformed state, or 0. This compiles nothing."""
        lowest = np.where(self.liquid > 0, LOWEST_PRESSURE, layout.P_MIN)
        faults = np.where(is_composition(self.fractions), 0, layout.Status.BAD_FRACTIONS)
        if sought != "T":
            faults[~((self.T >= layout.T_MIN) & (self.T <= layout.T_MAX))] = layout.Status.BAD_TEMPERATURE
        if sought != "p":
            faults[~((self.p >= lowest) & (self.p <= layout.P_MAX))] = layout.Status.BAD_PRESSURE
        return faults


class Solved(NamedTuple):
    rows: Array  # as `kernels.interface.nuclei` lays them out
    flats: Array  # the flat interface of each, without sigma


def boundaries(model: Model, states: Metastable, has_T: bool, liquid: bool, branch: int = 0) -> Array:
    """Return the solved rows of the states' bubble or dew points, at their T or their p."""
    kind = "bubble" if liquid else "dew"
    if len(model.names) == 1:
        kind = "saturation"
    recipe = Recipe(kind, has_T, None, branch, 1e-6)
    return solve_rows(model.packed, recipe, np.empty(0), np.empty((len(states.T), 0)), states.rows())


def own_fractions(model: Model, ingredients: Ingredients | None) -> Array | None:
    """Return the mole fractions of a pure fluid, a single blend or a fluid's file, which need not be given."""
    if len(model.names) == 1:
        return np.ones(1)
    return ingredients.fractions[0] if ingredients and len(ingredients.names) == 1 else None


def _is_liquid(model: Model, states: Metastable) -> Array:
    """Take a fluid as a liquid below its bubble point. A mixture that has none at this T is a gas."""
    saturated = boundaries(model, states, True, True)
    gas = np.isin(saturated[:, layout.STATUS], (layout.Status.NO_BOUNDARY, layout.Status.OTHER_PHASE))
    return ~np.where(saturated[:, layout.STATUS] == 0, states.p > saturated[:, layout.PRESSURE], gas)


def _check_keys(needs_fractions: bool, keys: set[str], both: bool) -> None:
    if both and not keys >= {"T", "p"}:
        raise InputError("A nucleus needs both `T` and `p`, which are those of the metastable phase.")
    if not both and len(keys & {"T", "p"}) != 1:
        raise InputError("Give one of `T` and `p`; the other is found.")
    if keys >= {"x", "y"} or (needs_fractions and not keys & {"x", "y"}):
        raise InputError("Give one composition: `x` for a liquid, in which bubbles form, or `y` for a vapour.")


def read_metastable(
    model: Model, state: Mapping[str, Any], both: bool, own: Array | None
) -> tuple[Metastable, tuple[int, ...], Any]:
    """Return the states, their shape and their labels. `both` says whether T and p are needed, or one of them.

    A fluid's `own` fractions hold where none are given, and for an x or a y of 1.
    """
    n, alignment, given = len(model.names), Alignment(), {}
    _check_keys(own is None, {key for key, value in state.items() if value is not None}, both)
    for key, value in state.items():
        if value is not None and key in "xy":
            if own is not None and isinstance(value, int | float):
                given[key] = value * own
            else:
                given[key] = as_fractions(model, key, alignment.of(key, value, True), state.get("by_mass", False))
        elif value is not None and key != "by_mass":
            given[key] = as_numbers(key, alignment.of(key, value), RATE_UNIT if key == "rate" else None)
    shapes = {key: array.shape[: -1 if key in "xy" else None] for key, array in given.items()}
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        listing = ", ".join(f"{key} {shape}" for key, shape in shapes.items())
        raise InputError(f"The arrays do not broadcast together: {listing}.") from None
    T, p, rate = (np.broadcast_to(given.get(key, np.nan), shape).flatten() for key in ("T", "p", "rate"))
    if "rate" in given and not np.all((rate > 0) & (rate < np.inf)):
        raise InputError("`rate` must be a positive number of nuclei in 1 m3 and 1 s, such as 1e12.")
    composition = given.get("x", given.get("y", own))
    fractions = np.broadcast_to(np.asarray(composition), (*shape, n)).reshape(-1, n).copy()
    states = Metastable(T, p, fractions, np.full(len(T), float("y" not in given)), rate, np.full(len(T), np.nan))
    if both and not given.keys() & {"x", "y"} and not states.faults(None).all():
        states.liquid[:] = _is_liquid(model, states)
    return states, shape, alignment.index


def solve_nuclei(model: Model, states: Metastable, tolerance: float, nodes: Array | None = None) -> Solved:
    """Solve each state from nothing. `nodes` receives the profile of a single one."""
    n = len(model.names)
    flats, rows = states.rows(), np.full((len(states.T), nuclei.PARTS + 3 * n), np.nan)
    rows[:, nuclei.REMARKS], rows[:, nuclei.IS_BUBBLE] = 0, states.liquid
    for start in range(0, len(rows), CHUNK_ROWS):
        chunk = slice(start, start + CHUNK_ROWS)
        nuclei.nucleus_rows(
            *model.packed, tolerance, flats[chunk], rows[chunk], np.empty((0, 1 + n)) if nodes is None else nodes
        )
    return Solved(rows, flats)


def spinodals(model: Model, states: Metastable, finds_T: bool) -> tuple[Array, Array]:
    """Return each state's T or p at its spinodal, and a status that is 0 unless the state is malformed."""
    rows = states.rows()
    for start in range(0, len(rows), CHUNK_ROWS):
        chunk = slice(start, start + CHUNK_ROWS)
        nuclei.spinodal_rows(*model.packed, finds_T, states.liquid[chunk], rows[chunk])
    return rows[:, layout.TEMPERATURE if finds_T else layout.PRESSURE], rows[:, layout.STATUS]


def curvatures(model: Model, rows: Array) -> Array:
    """Return the Tolman length and the rigidity of solved flat interfaces, in two columns."""
    found = np.empty((len(rows), 2))
    for start in range(0, len(rows), CHUNK_ROWS):
        curvature_rows(*model.packed, rows[start : start + CHUNK_ROWS], found[start : start + CHUNK_ROWS])
    return found


def parts(rows: Array) -> Array:
    """Return the outer densities, the inner ones and the excess molecules, each with a row for each state."""
    return np.stack(np.split(rows[:, nuclei.PARTS :], 3, axis=1))


def tension(rows: Array) -> Array:
    """Return sigma at the surface of tension."""
    return np.asarray(np.cbrt(3 * rows[:, nuclei.WORK] * rows[:, nuclei.OVERPRESSURE] ** 2 / (16 * math.pi)))


def prefactor(model: Model, rows: Array, sigma: Array) -> Array:
    """Return the kinetic prefactor of the rate, in 1/(m3 s). docs/nucleation.md gives the formulas."""
    (outer, inner, _), masses = parts(rows), np.array([item.molar_mass for item in model.components]) / layout.AVOGADRO
    shares = inner / inner.sum(axis=1, keepdims=True)
    bubbles = outer.sum(axis=1) / np.sqrt(shares @ masses)
    # A droplet grows only as fast as its scarcest part arrives, and a carrier gas adds nothing.
    with np.errstate(all="ignore"):  # only in the rows of bubbles, where this is not used
        scarcity = np.divide(shares**2, outer, out=np.zeros_like(outer), where=outer != 0)
        droplets = 1 / (scarcity.sum(axis=1) * (scarcity @ np.sqrt(masses)) * inner.sum(axis=1))
    sites = np.where(rows[:, nuclei.IS_BUBBLE] > 0, bubbles, droplets)
    return np.asarray(layout.AVOGADRO * sites * np.sqrt(2 * sigma / math.pi))
