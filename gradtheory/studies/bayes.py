"""The update of standard normal weights by measurements that are linear in them."""

from typing import NamedTuple

import numpy as np

from ..parameters.calibration import UNRESOLVED
from ..parameters.curve import Array
from ..results.solutions import Mask

#: The factors on UNRESOLVED that the data may choose from, and how they scatter.
UNRESOLVED_CHOICES, UNRESOLVED_SCATTER = 2.0 ** np.arange(-3, 5.5, 0.5), 0.6
#: Likewise for a factor on the prior, whose real tails are longer than normal ones. The scatters are of logarithms.
SPREADS, SPREAD_SCATTER = 2.0 ** np.arange(0, 2.6, 0.25), 0.5
#: A point is set aside past so many standard deviations from what the others and a prior this much wider give.
FURTHEST, LENIENCE, ENOUGH = 5.0, 3.0, 6


class Problem(NamedTuple):
    """Each array has a row for each point, but `earlier`, which is what former measurements said of the weights."""

    effects: Array
    misfits: Array
    uncertainties: Array
    doubts: Array  # the whole prior standard deviation
    earlier: Array

    def of(self, used: Mask) -> "Problem":
        return Problem(
            self.effects[used], self.misfits[used], self.uncertainties[used], self.doubts[used], self.earlier
        )

    def noise(self, unresolved: float) -> Array:
        return np.asarray(np.hypot(self.uncertainties, unresolved * self.doubts))

    def whitened(self, unresolved: float) -> tuple[Array, Array, Array, Array]:
        """Return the singular value decomposition of the effects, and the misfits, all in units of the noise."""
        noise = self.noise(unresolved)
        stacked = np.vstack([self.effects / noise[:, None], self.earlier])
        left, strengths, right = np.linalg.svd(stacked, full_matrices=False)
        return left, strengths, right, np.append(self.misfits / noise, np.zeros(len(self.earlier)))

    def weights(self, spread: float, unresolved: float) -> Array:
        left, strengths, right, misfits = self.whitened(unresolved)
        return np.asarray(misfits @ left * strengths / (strengths**2 + spread**-2) @ right)

    def information(self, unresolved: float) -> Array:
        """Return orthogonal rows that say all that the points do. Those that say next to nothing are left out."""
        _, strengths, right, _ = self.whitened(unresolved)
        return np.asarray((strengths[:, None] * right)[strengths >= min(0.01, strengths[0])])

    def likeliest(self) -> tuple[float, float]:
        """Return the spread and the unresolved share that best explain the misfits."""
        costs = []
        for choice in UNRESOLVED_CHOICES:
            left, strengths, _, misfits = self.whitened(UNRESOLVED * choice)
            ratios = np.outer(SPREADS, strengths) ** 2
            cost = misfits @ misfits - ratios / (1 + ratios) @ (misfits @ left) ** 2 + np.log1p(ratios).sum(axis=1)
            cost += 2 * np.log(self.noise(UNRESOLVED * choice)).sum()
            costs.append(cost + (np.log(choice) / UNRESOLVED_SCATTER) ** 2 + (np.log(SPREADS) / SPREAD_SCATTER) ** 2)
        row, column = np.unravel_index(np.argmin(costs), np.shape(costs))
        return float(SPREADS[column]), float(UNRESOLVED * UNRESOLVED_CHOICES[row])

    def surprises(self) -> Array:
        """Return how many standard deviations each point lies from what the others give."""
        left, strengths, _, misfits = self.whitened(UNRESOLVED)
        followed = 1 / (1 + (LENIENCE * strengths + 1e-150) ** -2)
        found = (misfits - left @ (followed * (misfits @ left))) / np.sqrt(np.maximum(1 - left**2 @ followed, 1e-12))
        found = np.abs(found[: len(self.misfits)])
        return np.asarray(found / max(1.5 * np.median(found), 1.0) if len(found) >= ENOUGH else found)

    def agreeing(self, used: Mask) -> Mask:
        """Return the points that are left when those that disagree with the rest are taken out, the worst first."""
        used = used.copy()
        while used.any() and (found := self.of(used).surprises()).max() > FURTHEST:
            worst = np.argsort(-found)[: 1 + len(found) // 200]
            used[np.flatnonzero(used)[worst[found[worst] > FURTHEST]]] = False
        return used
