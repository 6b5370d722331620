"""The T or p at which nuclei form at a given rate."""

from typing import Any

import numpy as np

from ..kernels import layout
from ..kernels.interface.nuclei import OUTCOME, REMARKS, WORK, Outcome
from ..parameters.curve import Array
from ..parameters.model import Model
from .nuclei import BOLTZMANN, Metastable, Solved, prefactor, solve_nuclei, spinodals, tension

T_STEP, P_STEP = 0.04, 0.6  # in the search's variable
CLEAR = 2e-3  # a misfit whose sign a rough solve can tell
WORST_MISFIT = 1e-5  # a root that misses the barrier by more is a jump, and no root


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

    def misfit_of(self, states: Metastable, rows: Array) -> Array:
        """Return a number that rises from -1 in a stable phase, through 0 at the limit, to 1 at the spinodal."""
        barrier = rows[:, WORK] / (BOLTZMANN * states.T)
        wanted = np.maximum(np.log(prefactor(self.model, rows, tension(rows))) - np.log(states.rate), 0)
        without = np.where(np.isin(rows[:, OUTCOME], (Outcome.PAST_SPINODAL, Outcome.NO_BARRIER)), 1.0, -1.0)
        return np.where(rows[:, OUTCOME] == 0, (wanted - barrier) / (wanted + barrier), without)

    def misfit(self, variable: Array, rows: Any) -> Array:
        states = self.states_at(variable, rows)
        return self.misfit_of(states, solve_nuclei(self.model, states, self.tolerance).rows)

    def _walk(self, here: Array, behind: Array, step: float) -> tuple[Array, Array]:
        """Return the last points before and after the misfit takes the sign of the step. NaN where there is none."""
        (low, high), ahead = self.span(), np.full(len(here), np.nan)
        rows, end = np.arange(len(here)), high if step > 0 else low
        while len(rows):
            states = self.states_at(here[rows], rows)
            found = solve_nuclei(self.model, states, 1e-3).rows
            known = found[:, OUTCOME] != Outcome.NUCLEUS_FAILED
            misfit = self.misfit_of(states, found) * np.sign(step)
            before, after = rows[known & (misfit < -CLEAR)], rows[known & (misfit > CLEAR) & ~np.isnan(behind[rows])]
            behind[before], ahead[after] = here[before], here[after]
            rows = rows[np.isnan(ahead[rows]) & (here[rows] != end)]
            here = np.clip(here + step, low, high)
        return behind, ahead

    def bracket(self, spinodal: Array) -> tuple[Array, Array]:
        """Return points at which the rate is too low and too high.

        The walk starts at the spinodal, but a vapour is cooled from the hot side, as its spinodal lies far too cold.
        """
        (low, high), start = self.span(), self.variable(spinodal) + 1e-9
        if self.finds_T and not self.liquid:
            return self._walk(np.full(len(start), low), np.full(len(start), np.nan), T_STEP)
        within, step = (low < start) & (start < high), T_STEP if self.finds_T else P_STEP
        here = np.where(within, np.maximum(start - step, low), high)
        fast, slow = self._walk(here, np.where(within, start, np.nan), -step)
        return slow, fast


def solve_limits(model: Model, states: Metastable, finds_T: bool, tolerance: float) -> tuple[Metastable, Solved]:
    """Return the states at their limits, and their nuclei. A state without a limit keeps NaN for what was sought."""
    from scipy.optimize.elementwise import find_root

    search, every = _Search(model, states, finds_T, tolerance), np.arange(len(states.T))
    spinodal, status = spinodals(model, states, finds_T)
    slow, fast = search.bracket(spinodal)
    root, rows = np.full(len(every), np.nan), np.flatnonzero(~np.isnan(slow + fast))
    if len(rows):
        close = {"xatol": 1e-13, "xrtol": 1e-13, "fatol": 0.1 * search.tolerance}
        root[rows] = find_root(search.misfit, (slow[rows], fast[rows]), args=(rows,), tolerances=close).x
    found = search.states_at(root, every)
    solved = solve_nuclei(model, found, search.tolerance)
    missed = ~(np.abs(search.misfit_of(found, solved.rows)) < WORST_MISFIT)
    # A rate that is never reached draws the search to the spinodal, where no nucleus can be solved.
    unusable = (solved.rows[:, OUTCOME] == Outcome.NUCLEUS_FAILED) & ~(search.variable(spinodal) - root < 1e-3)
    solved.rows[missed & ~unusable, OUTCOME] = np.where(status != 0, status, Outcome.NO_LIMIT)[missed & ~unusable]
    solved.rows[missed, WORK:], solved.rows[missed, REMARKS] = np.nan, 0
    solved.flats[missed, layout.STATUS] = layout.Status.NO_BOUNDARY
    (found.T if finds_T else found.p)[missed] = np.nan
    return found, solved
