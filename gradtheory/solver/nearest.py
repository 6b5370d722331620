"""Tell the user of one state that has no interface where there is one."""

import numpy as np

from ..kernels import layout
from ..kernels.layout import P_MAX, P_MIN, Event, Status
from ..parameters.curve import Array
from ..parameters.model import Model
from .execution import solve_envelope, solve_rows
from .outline import Outline
from .states import States

WITHOUT_INTERFACE = (Status.SINGLE_PHASE, Status.SUPERCRITICAL, Status.NO_BOUNDARY, Status.NO_SUCH_QUALITY)
_NAMES = {"bubble": "a bubble point", "dew": "a dew point", "two liquids": "that of two liquids"}


def _pressure(p: float) -> str:
    return f"{p / 1e6:.5g} MPa" if p >= 1e4 else f"{p:.5g} Pa"


def _rows(model: Model, **state: object) -> Array:
    states = States.read(model, state, None)
    return solve_rows(model.packed, states.recipe, states.targets, *states.rows(0, states.count))


def _nearest(outline: Outline, axis: int, level: float, other: float) -> tuple[float, str] | None:
    return min(outline.crossings(axis, level), key=lambda item: abs(np.log(item[0] / other)), default=None)


def _on_envelope(model: Model, z: Array, T: float | None, p: float | None) -> list[str]:
    coldest_dew = _rows(model, T=T, y=z)[0, layout.PRESSURE] if T else np.nan
    lowest = max(0.5 * float(np.nanmin([2e5, p or np.nan, coldest_dew])), P_MIN)
    rows, marks, _ = solve_envelope(model, States.read(model, {"p": lowest, "y": z}, None))
    if not (usable := rows[:, layout.STATUS] != Status.BRINE_RANGE).any():
        return []
    outline, texts = Outline(rows[usable], marks[usable]), []
    if T and p and (found := _nearest(outline, 0, T, p)):
        texts.append(f"At this T the nearest boundary is {_NAMES[found[1]]}, at {_pressure(found[0])}.")
    if T and p and (found := _nearest(outline, 1, p, T)):
        texts.append(f"At this p the nearest boundary is {_NAMES[found[1]]}, at {found[0]:.5g} K.")
    if T and (top := outline.peak(0)) and top.T < T and outline.is_highest(top, 0):
        texts.append(f"Its envelope reaches only {top.T:.5g} K, at {_pressure(top.p)}.")
    if p and (top := outline.peak(1)) and top.p < p and outline.is_highest(top, 1):
        texts.append(f"Its envelope reaches only {_pressure(top.p)}, at {top.T:.5g} K.")
    if not texts:
        texts += [
            f"Its critical point is at {at.T:.5g} K and {_pressure(at.p)}." for at in outline.points(Event.CRITICAL)
        ]
    return texts


def _on_isotherm(model: Model, T: float, p: float) -> list[str]:
    """Find the nearest pressure at which a binary splits. Even the narrowest range touches a vapour pressure."""
    boiling = _rows(model, T=T, x=np.eye(2))[:, layout.PRESSURE]
    grid = np.append(np.geomspace(1e2, P_MAX, 60), np.outer(boiling[boiling > 0], [1 - 1e-6, 1 + 1e-6]))
    for _ in range(5):
        splits = grid[_rows(model, T=T, p=grid)[:, layout.STATUS] == Status.OK]
        if not len(splits):
            return []
        nearest = splits[np.argmin(np.abs(np.log(splits / p)))]
        between = np.append(grid[(grid - nearest) * (grid - p) < 0], p)
        grid = np.geomspace(nearest, between[np.argmin(np.abs(between - nearest))], 14)
    return [f"At this T the nearest pressure with two phases is {_pressure(nearest)}."]


def _boiling(model: Model, x: Array, T: float, p: float) -> list[str]:
    at_T, at_p = _rows(model, T=T, x=x)[0], _rows(model, p=p, x=x)[0]
    texts = [f"At this T its bubble pressure is {_pressure(at_T[layout.PRESSURE])}."]
    if at_p[layout.STATUS] == Status.OK:
        texts.append(f"At this p it boils at {at_p[layout.TEMPERATURE]:.5g} K.")
    return texts


def where_two_phases(model: Model, states: States, status: int) -> list[str]:
    """Return sentences on the boundaries nearest to a single state. They take milliseconds, so batches go without."""
    if states.shape or status not in (*WITHOUT_INTERFACE, Status.BOILS):
        return []
    T, p = (float(states.given[key]) if key in states.given else None for key in "Tp")
    if status == Status.BOILS and T and p:
        return _boiling(model, states.fractions(0), T, p)
    if states.recipe.kind == "binary" and T and p:
        return _on_isotherm(model, T, p)
    z = states.fractions(0) if states.n > 1 else np.ones(1)
    if np.count_nonzero(z) == 1:
        pure = model.components[int(np.argmax(z))]
        return [f"The critical point of {pure.name} is at {pure.Tc:.5g} K and {_pressure(pure.pc)}."]
    return _on_envelope(model, z, T, p)
