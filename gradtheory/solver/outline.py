"""The shape of a traced envelope, from the cubics between its points."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels import layout
from ..kernels.layout import Ending, Event, Note
from ..parameters.curve import Array

PIECES = 64  # of a cubic, each taken as straight


class StatePoint(NamedTuple):
    """K and Pa."""

    T: float
    p: float


def without_liquid_tails(marks: Array) -> NDArray[np.bool_]:
    """Return the points to keep, and move the ending of a curve that runs out as a boundary between two liquids."""
    kept = np.ones(len(marks), dtype=bool)
    for last in np.flatnonzero(marks[:, layout.ENDING] > Ending.LOW_PRESSURE):
        end = last
        while marks[end, layout.LIQUIDS] and marks[end, layout.EVENT] not in (Event.START, Event.CRITICAL):
            end -= 1
        if end < last and marks[last, layout.EVENT] != Event.THIRD_PHASE:
            end += marks[end, layout.EVENT] == Event.CRITICAL  # the next point holds the cubics across it
            kept[end + 1 : last + 1], marks[end, layout.ENDING] = False, Ending.NO_VAPOUR
    return kept


class Outline:
    """The rows and the marks that the tracer wrote. Axis 0 is T, and axis 1 is p."""

    def __init__(self, rows: Array, marks: Array) -> None:
        self.states, self.marks = rows[:, [layout.TEMPERATURE, layout.PRESSURE]], marks
        self.events = marks[:, layout.EVENT]
        self.kinds = np.where(rows[:, layout.DENSE_SHARE] == 1, "bubble", "dew").astype("U11")
        self.kinds[rows[:, layout.NOTES].astype(int) & Note.DROPS_OUT > 0] = "dew"
        self.kinds[marks[:, layout.LIQUIDS] == 1] = "two liquids"
        self.kinds[self.events == Event.CRITICAL] = "critical"
        self.endings = {
            int(k): Ending(int(marks[k, layout.ENDING])) for k in np.flatnonzero(marks[:, layout.ENDING] >= 0)
        }
        self._cubics = marks[:, layout.CUBICS :].reshape(-1, 2, 4)

    def point(self, k: int) -> StatePoint:
        return StatePoint(*self.states[k].tolist())

    def points(self, event: Event) -> tuple[StatePoint, ...]:
        return tuple(self.point(int(k)) for k in np.flatnonzero(self.events == event))

    def _at(self, k: NDArray[np.intp], s: Array) -> Array:
        return np.asarray(np.exp(np.sum(self._cubics[k] * s[:, None, None] ** np.arange(4), axis=2)))

    def peak(self, axis: int) -> StatePoint | None:
        """Return the highest point at which T or p turns back, or None if it never does."""
        _, c1, c2, c3 = self._cubics[:, axis].T
        k = np.flatnonzero((c1 > 0) & (c1 + 2 * c2 + 3 * c3 <= 0))
        smooth = self._at(k, c1[k] / (np.sqrt(c2[k] ** 2 - 3 * c1[k] * c3[k]) - c2[k]))
        corners = np.flatnonzero((self.events[1:-1] == Event.SWITCHED) & (c1[:-2] > 0) & (c1[2:] < 0)) + 1
        # A pure fluid turns back at its critical point, which is solved more closely than a cubic passes it.
        critical = k[self.events[k - 1] == Event.CRITICAL] - 1
        peaks = np.concatenate([smooth, self.states[corners], self.states[critical]])
        return StatePoint(*peaks[np.argmax(peaks[:, axis])].tolist()) if len(peaks) else None

    def is_highest(self, point: StatePoint, axis: int) -> bool:
        """Tell whether no curve goes past the highest peak. One that does never turns back, so its ends show it."""
        ends = self.events == Event.START
        ends[[0, -1, *self.endings]] = True
        return bool(self.states[ends, axis].max() <= point[axis] * (1 + 1e-9))

    def crossings(self, axis: int, level: float) -> list[tuple[float, str]]:
        """Return, in rising order, the other quantity and the kind of each boundary at a given T or p."""
        excess = self._cubics[:, axis] @ np.linspace(0, 1, PIECES + 1) ** np.arange(4)[:, None] - np.log(level)
        k, piece = np.nonzero((excess[:, :-1] > 0) != (excess[:, 1:] > 0))
        s = (piece + excess[k, piece] / (excess[k, piece] - excess[k, piece + 1])) / PIECES
        # A critical point is halfway along the stride that leaps over it.
        nearest = np.where((self.events[k - 1] == Event.CRITICAL) & (s < 0.5), k - 2, k)
        return sorted(zip(self._at(k, s)[:, 1 - axis].tolist(), self.kinds[nearest].tolist(), strict=True))
