"""Piecewise cubics: the form in which anything that depends on temperature reaches the kernels."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..kernels.layout import T_MAX, T_MIN

Array = NDArray[np.float64]

_NODES = np.array([0.0, 0.25, 0.75, 1.0])
_CHECKS = np.array([0.1, 0.5, 0.9])
# Halving a piece keeps three of its seven points: each half's start, middle and end are among the whole's.
_KEPT, _NEW, _IN_LEFT, _IN_RIGHT = [0, 5, 3], [1, 2, 4, 6], [0, 1, 5], [5, 2, 3]
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True)).T
_MOST_PIECES = 20_000


@dataclass(frozen=True, eq=False)
class Curve:
    """Cubics in the distance from each piece's start. Past either end the curve keeps the end's value."""

    breaks: Array
    coefficients: Array

    @classmethod
    def line(cls, value: float, slope: float = 0.0, at: float = 0.0) -> "Curve":
        """Return value + slope (T - at) over all temperatures."""
        return cls(np.array([T_MIN, T_MAX]), np.array([[value + slope * (T_MIN - at), slope, 0.0, 0.0]]))

    @classmethod
    def fit(
        cls, function: Callable[[Array], Array], breaks: Sequence[float] | Array, floor: float = 0.0, rtol: float = 1e-8
    ) -> "Curve":
        """Halve the given pieces until each is within rtol of max(|function|, floor). NaN stays NaN."""
        starts, ends = np.array(breaks[:-1], dtype=float), np.array(breaks[1:], dtype=float)
        kept_starts: list[Array] = []
        kept: list[Array] = []
        values = np.empty((len(starts), 7))
        while len(starts):
            widths = ends - starts
            points = starts[:, None] + widths[:, None] * np.concatenate([_NODES, _CHECKS])
            points[:, 3] = ends
            new = _NEW if kept else slice(None)
            values[:, new] = function(points[:, new].ravel()).reshape(len(points), -1)
            powers = (values[:, :4] - values[:, :1]) @ _TO_POWERS
            powers[:, 0] = values[:, 0]
            misfit = np.abs(powers @ np.vander(_CHECKS, 4, increasing=True).T - values[:, 4:]).max(axis=1)
            done = misfit <= rtol * np.maximum(np.abs(values).max(axis=1), floor)
            done |= np.isnan(values).all(axis=1) | (widths < 1e-8 * np.abs(ends))
            if len(starts) > _MOST_PIECES:
                raise ArithmeticError("it is too rough to be followed by a smooth curve")
            kept_starts.append(starts[done])
            kept.append(powers[done] / widths[done, None] ** np.arange(4))
            middles = (starts + widths / 2)[~done]
            starts, ends = np.concatenate([starts[~done], middles]), np.concatenate([middles, ends[~done]])
            halved, values = values[~done], np.empty((len(starts), 7))
            values[:, _KEPT] = np.concatenate([halved[:, _IN_LEFT], halved[:, _IN_RIGHT]])
        order = np.argsort(np.concatenate(kept_starts))
        return cls(np.append(np.concatenate(kept_starts)[order], breaks[-1]), np.concatenate(kept)[order])

    @classmethod
    def monotone(cls, x: Array, y: Array) -> "Curve":
        """Interpolate three or more strictly monotonic points without overshoot (Fritsch and Butland 1984)."""
        h = np.diff(x)
        chords = np.diff(y) / h
        left, right = 2 * h[1:] + h[:-1], h[1:] + 2 * h[:-1]
        end, inner = [0, -1], [1, -2]
        outer = chords[end] + (chords[end] - chords[inner]) * h[end] / (h[end] + h[inner])
        first, last = np.where(outer * chords[end] > 0, outer, 0.0)
        slopes = np.concatenate([[first], (left + right) / (left / chords[:-1] + right / chords[1:]), [last]])
        return cls.through(x, y, slopes)

    @classmethod
    def through(cls, x: Array, y: Array, slopes: Array | None = None) -> "Curve":
        """Interpolate three or more points, by default with the slopes of parabolas through their neighbours."""
        h, slopes = np.diff(x), np.gradient(y, x, edge_order=2) if slopes is None else slopes
        chords = np.diff(y) / h
        bend = (slopes[:-1] + slopes[1:] - 2 * chords) / h
        return cls(x, np.column_stack([y[:-1], slopes[:-1], (chords - slopes[:-1]) / h - bend, bend / h]))

    @classmethod
    def sample(cls, function: Callable[[float], float], floor: float = 0.0) -> "Curve":
        """Follow a user's function of T. Where it has no value, states are refused."""

        def value(T: float) -> float:
            try:
                with np.errstate(all="ignore"):
                    result = function(T)
            except (ArithmeticError, ValueError, LookupError):
                return np.nan
            return float(result) if np.isrealobj(result) and np.isfinite(result) else np.nan

        breaks = np.concatenate([np.geomspace(T_MIN, 50, 12)[:-1], np.arange(50, 800, 10), np.linspace(800, T_MAX, 13)])
        return cls.fit(lambda points: np.array([value(T) for T in points.tolist()]), breaks.tolist(), floor, rtol=1e-10)

    @property
    def span(self) -> tuple[float, float]:
        return float(self.breaks[0]), float(self.breaks[-1])

    @functools.cached_property
    def constant(self) -> float | None:
        """The value of a curve that is one number at all temperatures."""
        value = float(self.coefficients[0, 0])
        return value if len(self.coefficients) == 1 and self == Curve.line(value) else None

    def __call__(self, at: ArrayLike) -> Array:
        points = np.clip(np.asarray(at, dtype=float), *self.span)
        piece = np.minimum(np.searchsorted(self.breaks, points, side="right") - 1, len(self.coefficients) - 1)
        d, (c0, c1, c2, c3) = points - self.breaks[piece], np.moveaxis(self.coefficients[piece], -1, 0)
        return np.asarray(c0 + d * (c1 + d * (c2 + d * c3)))

    def scaled(self, factor: float) -> "Curve":
        return Curve(self.breaks, self.coefficients * factor)

    def eased_to(self, value: float, at: float) -> "Curve":
        """Return this curve with a smooth step after its end, to a value that it reaches at some point."""
        last, width = float(self(self.span[1])), at - self.span[1]
        step = [last, 0.0, 3 * (value - last) / width**2, -2 * (value - last) / width**3]
        return Curve(np.append(self.breaks, at), np.vstack([self.coefficients, step]))

    def plus_line(self, value: float, slope: float = 0.0, at: float = 0.0) -> "Curve":
        """Return this curve plus value + slope (T - at), at all temperatures."""
        (low, high), breaks, coefficients = self.span, self.breaks, self.coefficients.copy()
        if low > T_MIN:
            breaks, coefficients = np.append(T_MIN, breaks), np.vstack([[float(self(low)), 0, 0, 0], coefficients])
        if high < T_MAX:
            breaks, coefficients = np.append(breaks, T_MAX), np.vstack([coefficients, [float(self(high)), 0, 0, 0]])
        coefficients[:, 0] += value + slope * (breaks[:-1] - at)
        coefficients[:, 1] += slope
        return Curve(breaks, coefficients)

    def packed(self) -> Array:
        """Return the form that the kernels read."""
        return np.concatenate([[len(self.coefficients)], self.breaks, self.coefficients.ravel()])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and self.packed().tobytes() == other.packed().tobytes()

    def __hash__(self) -> int:
        return hash(self.packed().tobytes())
