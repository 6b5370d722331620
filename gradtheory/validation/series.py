"""Sort measured points into the series that they were measured in: isotherms, isopleths, isobars or dilutions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..measurements import Measurements, group_numbers, isotherm_numbers
from ..parameters.curve import Array
from ..solver.mixed_states import WAYS, lightest
from .comparison import Comparison

CURVE_POINTS = 120
# The gap between neighbours and the width of one group: in ln p, and in ln(x / (1 - x)), which keeps traces apart.
# The liquid in a closed cell drifts with T, so an isopleth is wide.
ISOBAR, ISOPLETH, CLOSE_ISOPLETH = (0.02, 0.05), (0.06, 0.4), (0.02, 0.4)


class Axis(NamedTuple):
    key: str  # T, p, x, y or z
    component: int = 0


class Series(NamedTuple):
    points: NDArray[np.intp]
    held: dict[str, Array]  # the points' values of what is held; along a fraction, that is the ratio of the others
    curve: Measurements | None  # states on a fine grid, if the points lie on a line


def along(axis: Axis, values: Array) -> Array:
    return values if axis.key in "Tp" else values[:, axis.component]


def _main_way(comparison: Comparison) -> str:
    """Return how most states are given. Pure ends are often given otherwise than the mixtures between them."""
    ways = comparison.solved.way
    mixed = ~(comparison.data.x == 1).any(axis=1)
    counts = np.bincount(ways[mixed] if ways[mixed].any() else ways, minlength=2)
    return WAYS[1 + int(np.argmax(counts[1:]))]


def _held(state: dict[str, Array], axis: Axis) -> dict[str, Array]:
    held = {key: values for key, values in state.items() if key != axis.key}
    if axis.key in "xyz" and state[axis.key].shape[1] > 2:
        others = state[axis.key].copy()
        others[:, axis.component] = 0.0
        total = others.sum(axis=1, keepdims=True)
        held[axis.key] = np.divide(others, total, out=np.full_like(others, np.nan), where=total > 0)
    return held


def _isopleth_numbers(x: Array) -> NDArray[np.intp]:
    """Tell close isopleths apart by a smaller gap, unless that breaks drifting ones into pieces."""
    inside = np.clip(x, 1e-12, 1 - 1e-12)
    usual, close = (group_numbers(np.log(inside / (1 - inside)), *limits) for limits in (ISOPLETH, CLOSE_ISOPLETH))
    return np.asarray(close if close.max() + 1 <= 1.5 * (usual.max() + 1) else usual)


def _numbers(held: dict[str, Array], count: int) -> NDArray[np.intp]:
    columns: list[NDArray[np.intp]] = [np.zeros(count, dtype=int)]
    for key, values in held.items():
        if key == "T":
            columns.append(isotherm_numbers(values))
        elif key == "p":
            columns.append(group_numbers(np.log(np.maximum(values, 1e-30)), *ISOBAR))
        else:
            columns += map(_isopleth_numbers, values.T)
    return np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()


def _clashes(state: dict[str, Array], axis: Axis, numbers: NDArray[np.intp]) -> int:
    """Count the different states that share a place on one series. Many show that it is a bin, and not a line."""
    places = np.column_stack([numbers, along(axis, state[axis.key])])
    return len(np.unique(np.column_stack([places, *state.values()]), axis=0)) - len(np.unique(places, axis=0))


def _curve(data: Measurements, way: str, axis: Axis, places: Array, held: dict[str, Array]) -> Measurements | None:
    known = np.isfinite(np.column_stack([places, *held.values()])).all(axis=1)
    places, held = places[known], {key: values[known] for key, values in held.items()}
    if len(np.unique(places)) < 2:
        return None
    # Closer at the ends, where a tension changes fastest.
    grid = places.min() + np.ptp(places) * np.sin(np.linspace(0, np.pi / 2, CURVE_POINTS)) ** 2
    state = {key: values.mean(axis=0) for key, values in held.items()}
    if axis.key in "xyz":
        others = state.get(axis.key, np.ones(len(data.components)))
        state[axis.key] = np.outer(1 - grid, others)
        state[axis.key][:, axis.component] = grid
    else:
        state[axis.key] = grid
        for key in held.keys() & set("xyz"):  # follow the drift of the composition
            degree, scaled = min(2, len(np.unique(places)) - 1), (places - places.mean()) / np.ptp(places)
            fitted = np.polynomial.polynomial.polyfit(scaled, held[key], degree)
            drift = np.polynomial.polynomial.polyval((grid - places.mean()) / np.ptp(places), fitted).T
            state[key] = np.clip(drift, held[key].min(axis=0), held[key].max(axis=0))
    return Measurements(data.components, gravity=data.gravity, state=way, **state)


def split_series(comparison: Comparison) -> tuple[Axis, list[Series]]:
    """Return the axis along which the points form the fewest series, and those series.

    Points that form no lines, as most of a ternary's do, are grouped by isotherm and have no curve.
    """
    data, way, n = comparison.data, _main_way(comparison), len(comparison.mixture.names)
    state = {key: comparison.state(key) for key in way.split(",")}
    varied = [lightest(comparison.mixture.model)] if n == 2 else range(n)
    axes = [Axis(key, i) for key in reversed(state) for i in (varied if key in "xyz" else [0])]
    numbered = {axis: _numbers(_held(state, axis), len(data)) for axis in axes}
    axis = min(axes, key=lambda axis: numbered[axis].max() + _clashes(state, axis, numbered[axis]))
    numbers, held = numbered[axis], _held(state, axis)
    lines = 2.5 * (numbers.max() + 1) <= len(data) or numbers.max() < 3 or n <= 2
    if not lines:
        axis = axes[0]
        held = {key: state[key] for key in state.keys() & {"T"}}
        numbers = _numbers(held, len(data))
    found = []
    for points in (np.flatnonzero(numbers == number) for number in range(numbers.max() + 1)):
        own = {key: values[points] for key, values in held.items()}
        found.append(
            Series(points, own, _curve(data, way, axis, along(axis, state[axis.key])[points], own) if lines else None)
        )
    return axis, found
