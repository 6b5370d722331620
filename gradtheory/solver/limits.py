"""The T or p at which nuclei form at a given rate."""

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..kernels import layout
from ..kernels.interface.nuclei import OUTCOME, WORK, Outcome
from ..parameters.curve import Array
from ..parameters.model import Model
from .nuclei import BOLTZMANN, Metastable, Solved, prefactor, solve_nuclei, spinodals, tension

T_STEP, P_STEP = 0.04, 0.6  # in the search's variable
HALVINGS = 5  # of a step that may hide roots
FADED = 0.15  # a misfit this near to -1 or 1 is far from a root
ROUGH = 1e-3  # the tolerance of a scan
CLEAR = 2e-3  # a misfit whose sign a rough solve can tell
WORST_MISFIT = 1e-5  # a root that misses the barrier by more is a jump, and no root

Rows = NDArray[np.int_]


class _Search:
    """Searches in a variable that falls as the phase grows more stable: ln T or -ln T, -asinh p or ln p."""

    def __init__(self, model: Model, states: Metastable, finds_T: bool, tolerance: float) -> None:
        self.model, self.states, self.finds_T, self.tolerance = model, states, finds_T, min(tolerance, 1e-6)
        self.liquid = bool(states.liquid.all())
        self.sign = 1 if finds_T == self.liquid else -1

    def variable(self, value: Array) -> Array:
        return np.asarray(self.sign * (np.log(value) if self.finds_T or not self.liquid else np.arcsinh(value / 1e6)))

    def states_at(self, variable: Array, rows: Any) -> Metastable:
        value = (np.exp if self.finds_T or not self.liquid else np.sinh)(self.sign * variable)
        key, scale = ("T", 1.0) if self.finds_T else ("p", 1e6 if self.liquid else 1.0)
        return self.states.take(rows.astype(int), **{key: scale * value})

    def span(self) -> tuple[float, float]:
        """Return the variable's range, which is that of the model."""
        hottest = max(item.Tc for item in self.model.components)
        coldest = max(0.05 * hottest, *(own.T_low for own in self.model.pure))
        top = min(hottest, *(own.T_high for own in self.model.pure))
        ends = (coldest, top) if self.finds_T else (-2e9 if self.liquid else layout.P_MIN, layout.P_MAX)
        low, high = np.sort(self.variable(np.array(ends))).tolist()
        return low + 1e-12, high - 1e-12

    def thawed(self, row: int) -> float:
        """Return the low end of the span, or for a liquid's T where its main component freezes."""
        low, high = self.span()
        freezing = self.model.components[int(np.argmax(self.states.fractions[row]))].freezing_point
        return min(max(low, math.log(freezing)), high) if self.finds_T and self.liquid and freezing else low

    def misfit_of(self, states: Metastable, rows: Array) -> Array:
        """Return a number that rises from -1 in a stable phase, through 0 at the limit, to 1 at the spinodal."""
        barrier = rows[:, WORK] / (BOLTZMANN * states.T)
        wanted = np.maximum(np.log(prefactor(self.model, rows, tension(rows))) - np.log(states.rate), 0)
        without = np.where(np.isin(rows[:, OUTCOME], (Outcome.PAST_SPINODAL, Outcome.NO_BARRIER)), 1.0, -1.0)
        return np.where(rows[:, OUTCOME] == 0, (wanted - barrier) / (wanted + barrier), without)

    def misfit(self, variable: Array, rows: Any) -> Array:
        states = self.states_at(variable, rows)
        return self.misfit_of(states, solve_nuclei(self.model, states, self.tolerance).rows)

    def _sample(self, variable: Array, row: int) -> Array:
        """Return a line of the variable, the outcome and the misfit for each value. Only the misfit's sign is sure."""
        states = self.states_at(variable, np.full(len(variable), row))
        rows = solve_nuclei(self.model, states, ROUGH).rows
        unclear = np.abs(self.misfit_of(states, rows)) < CLEAR
        rows[unclear] = solve_nuclei(self.model, states.take(unclear), self.tolerance).rows
        return np.column_stack([variable, rows[:, OUTCOME], self.misfit_of(states, rows)])

    def brackets(self, row: int, low: float, spinodal: float) -> list[tuple[int, float, float, bool]]:
        """Return for each step across which a state's misfit changes its sign: the row, the ends, and if it falls."""
        high, step = self.span()[1], T_STEP if self.finds_T else P_STEP
        added, samples = np.append(np.arange(low, high, step), high), np.empty((0, 3))
        if low < spinodal < high:
            added = np.append(added, spinodal + 1e-9)
        for _ in range(1 + HALVINGS):
            samples = np.vstack([samples, self._sample(added, row)])
            samples = samples[np.argsort(samples[:, 0])]
            variable, outcome, misfit = samples.T
            added = ((variable[:-1] + variable[1:]) / 2)[_may_hide_roots(outcome, misfit)]
            if not len(added):
                break
        known = outcome != Outcome.NUCLEUS_FAILED
        variable, fast = variable[known], misfit[known] > 0
        return [(row, variable[k], variable[k + 1], fast[k]) for k in np.flatnonzero(fast[:-1] != fast[1:])]

    def rank(self, roots: Array, spinodals: Array) -> Array:
        """Return what is least for the limit, among the roots of one state.

        That is the root nearest to the spinodal. But a vapour is cooled from the hot side, as its spinodal lies far
        too cold.
        """
        if self.finds_T and not self.liquid:
            return roots
        return np.where(np.isnan(spinodals), -roots, np.abs(roots - spinodals))


def _may_hide_roots(outcome: Array, misfit: Array) -> NDArray[np.bool_]:
    """Mark the steps in which the outcome changes abruptly, and those on both sides of a turn of the misfit.

    A misfit that fades to -1 at saturation, or to 1 at the spinodal, hides nothing.
    """
    solved = outcome == 0
    fades = (solved[:-1] | solved[1:]) & (np.abs(np.diff(misfit)) < FADED)
    distance, fast = np.pad(np.abs(misfit), 1, constant_values=1), np.pad(misfit > 0, 1, mode="edge")
    turns = distance[1:-1] < np.minimum(np.minimum(distance[:-2], distance[2:]), 1 - FADED)
    turns &= (fast[:-2] == fast[1:-1]) & (fast[1:-1] == fast[2:])
    return np.asarray(((outcome[:-1] != outcome[1:]) & ~fades) | turns[:-1] | turns[1:])


def _roots(search: _Search, spinodal: Array, starts: dict[int, float]) -> tuple[Rows, Array, Rows]:
    """Scan some rows from their starts. Return the row and the variable of each root, and the rows that failed.

    Roots where the rate rises the usual way come first: as a liquid is heated or stretched, or a vapour cooled or
    compressed. Then `rank` decides.
    """
    from scipy.optimize.elementwise import find_root

    brackets = [found for row, start in starts.items() for found in search.brackets(row, start, spinodal[row])]
    if not brackets:
        return np.empty(0, int), np.empty(0), np.empty(0, int)
    rows, low, high, falls = map(np.array, zip(*brackets, strict=True))
    close = {"xatol": 1e-13, "xrtol": 1e-13, "fatol": 0.1 * search.tolerance}
    found = find_root(search.misfit, (low, high), args=(rows,), tolerances=close)
    met = np.abs(found.f_x) < WORST_MISFIT
    # A rate that is never reached draws the search to the spinodal, where no nucleus can be solved.
    doubtful = ~met & ~(spinodal[rows] - found.x < 1e-3)
    ends = solve_nuclei(search.model, search.states_at(found.x[doubtful], rows[doubtful]), search.tolerance)
    order = np.lexsort([search.rank(found.x, spinodal[rows]), falls])
    order = order[met[order]]
    return rows[order], found.x[order], rows[doubtful][ends.rows[:, OUTCOME] == Outcome.NUCLEUS_FAILED]


def solve_limits(model: Model, states: Metastable, finds_T: bool, tolerance: float) -> tuple[Metastable, Solved]:
    """Return the states at their limits, and their nuclei. A state without a limit keeps NaN for what was sought."""
    search, every = _Search(model, states, finds_T, tolerance), np.arange(len(states.T))
    spinodal, status = spinodals(model, states, finds_T)
    spinodal, lowest = search.variable(spinodal), search.span()[0]
    limits, outcome = np.full((len(every), 2), np.nan), np.where(status != 0, status, Outcome.NO_LIMIT)
    # A frozen liquid's limit counts only where there is no other.
    thawed = {row: search.thawed(row) for row in every[status == 0].tolist()}
    for starts in thawed, {row: lowest for row, start in thawed.items() if start > lowest}:
        unknown = {row: start for row, start in starts.items() if np.isnan(limits[row, 0])}
        rows, roots, failed = _roots(search, spinodal, unknown)
        outcome[failed] = Outcome.NUCLEUS_FAILED
        for row in np.unique(rows):
            first = roots[rows == row][:2]
            limits[row, : len(first)] = first
    found, others = (search.states_at(variable, every) for variable in limits.T)
    solved, missed = solve_nuclei(model, found, search.tolerance), np.isnan(limits[:, 0])
    solved.rows[missed, OUTCOME] = outcome[missed]
    return dataclasses.replace(found, other_limit=others.T if finds_T else others.p), solved
