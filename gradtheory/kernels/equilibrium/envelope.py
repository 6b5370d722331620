"""Trace the edge of the region in which a feed is one phase: up the dew curve, and down the bubble curve.

Every point is tested for stability. Where a third phase appears, the edge goes on as that phase's curve.
"""

import math
from typing import NamedTuple

from .. import layout
from ..layout import CUBICS, ENDING, EVENT, HELD, P_MAX, Ending, Event, Status
from ..model.fluid import Fluid
from ..model.free_energy import Point, copy_point, new_point, separation
from ..model.phase import copy_composition, is_liquid, root_kind, set_phase
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Series, Table, allocator, new_series, size
from .boundary import BUBBLE, DEW, LIQUID_DEW, find_boundary
from .continuation import (
    DENSITY,
    EXTRA,
    LN_P,
    LN_T,
    NEAR_CRITICAL,
    Work,
    copy_unknowns,
    correct,
    fastest,
    find_tangent,
    locate,
    new_work,
    overlap,
    place,
    scale,
    shifted,
    weight,
)
from .critical import critical_point
from .dropout import drops_out, is_wet_and_condensable
from .saturation import T_SCALE, new_line, saturate, start_line
from .stability import has_third_phase, plane_distance

LONGEST, SHORTEST, CORNER = 0.15, 1e-6, 1e-3  # steps, in the weighted unknowns
BEND = 0.003  # how far a step should end from its tangent
LEAP = 0.02  # the separation from which a critical point is leapt over
GOING = -1  # in place of an Ending


class Path(NamedTuple):
    """A row for each point: its unknowns, and the marks of `layout`."""

    points: Table
    marks: Table


class Walk:
    count: int  # points so far
    length: float  # of the next step
    leap: float
    held: int
    lowest_p: float  # the limits, as logarithms
    lowest_T: float
    ending: int  # that the step under way would reach


new_walk = allocator(Walk)


class Stride(NamedTuple):
    """The last point and the next one, each with its tangent."""

    here: Series
    heading: Series
    ahead: Series
    onward: Series


@kernel
def _record(fluid: Fluid, path: Path, walk: Walk, point: Series, event: int) -> None:
    copy_unknowns(fluid, point, path.points[walk.count])
    for column in range(layout.MARKS):
        path.marks[walk.count, column] = math.nan
    path.marks[walk.count, EVENT], path.marks[walk.count, HELD] = event, walk.held
    walk.count += 1


@kernel
def _cubic(stride: Stride, held: int, i: int) -> tuple[float, float, float, float]:
    """Return Hermite's cubic for one unknown over a stride, in a parameter from 0 to 1 that follows the held one."""
    span, rise = stride.ahead[held] - stride.here[held], stride.ahead[i] - stride.here[i]
    first, last = span * stride.heading[i] / stride.heading[held], span * stride.onward[i] / stride.onward[held]
    return stride.here[i], first, 3 * rise - 2 * first - last, first + last - 2 * rise


@kernel
def _find_critical(fluid: Fluid, stride: Stride, held: int, feed: Point, point: Series) -> None:
    """Solve for the critical point within a stride. Its cubics give the start, and stand if that does not converge."""
    n, near, new, before = size(fluid), new_point(), new_point(), overlap(fluid, feed, stride.here, stride.here)
    s = before / (before - overlap(fluid, feed, stride.here, stride.ahead))
    for i in range(n + EXTRA):
        c = _cubic(stride, held, i)
        point[i] = 1e-3 * (c[1] + s * (2 * c[2] + 3 * s * c[3])) if i < n else c[0] + s * (c[1] + s * (c[2] + s * c[3]))
    copy_composition(fluid, feed, near)
    place(fluid, point, near, new)
    density, T, p = critical_point(fluid, near, new)
    if density > 0 and p > 0:
        point[n + DENSITY], point[n + LN_T], point[n + LN_P] = math.log(density), math.log(T), math.log(p)
    for i in range(n):
        point[i] = 0.0
    place(fluid, stride.ahead, near, new)  # the fluid goes back to the temperature ahead


@kernel
def _record_stride(fluid: Fluid, work: Work, path: Path, walk: Walk, stride: Stride, feed: Point) -> None:
    """Record the point ahead with the cubics that lead to it, after any critical point on the way."""
    n, held = size(fluid), walk.held
    if _mirrored(fluid, feed, stride):
        _find_critical(fluid, stride, held, feed, work.step)
        _record(fluid, path, walk, work.step, Event.CRITICAL.value)
    _record(fluid, path, walk, stride.ahead, Event.PLAIN.value)
    for k in range(2):
        c = _cubic(stride, held, n + LN_T + k)
        for power in range(4):
            path.marks[walk.count - 1, CUBICS + 4 * k + power] = c[power]


@inlined
def _mirrored(fluid: Fluid, feed: Point, stride: Stride) -> bool:
    """Tell whether all a_i changed sign together."""
    lengths = overlap(fluid, feed, stride.here, stride.here) * overlap(fluid, feed, stride.ahead, stride.ahead)
    return overlap(fluid, feed, stride.here, stride.ahead) < -0.7 * math.sqrt(lengths)


@kernel
def _plan(fluid: Fluid, walk: Walk, stride: Stride, gap: float, feed: Point) -> float:
    """Choose the unknown to hold and return the step's length, which stops at a limit and avoids a critical point."""
    n, here, heading, length = size(fluid), stride.here, stride.heading, walk.length
    walk.held, walk.ending = fastest(fluid, here, heading, gap), GOING
    to_critical = -overlap(fluid, feed, here, heading) / overlap(fluid, feed, heading, heading)
    if gap < NEAR_CRITICAL and to_critical > 0:
        if gap > 1.5 * walk.leap:
            length = min(length, to_critical * (1 - walk.leap / gap))
        elif to_critical < 2 * LONGEST:
            length = 2 * to_critical
    limits = (
        (n + LN_P, walk.lowest_p, -1.0, Ending.LOW_PRESSURE.value),
        (n + LN_P, math.log(P_MAX), 1.0, Ending.OPEN.value),
        (n + LN_T, walk.lowest_T, -1.0, Ending.COLD.value),
        (n + LN_T, math.log(layout.T_MAX), 1.0, Ending.OPEN.value),
    )
    for i, limit, side, ending in limits:
        if side * heading[i] > 0 and (limit - here[i]) / heading[i] < 1.2 * length:
            length, walk.held, walk.ending = (limit - here[i]) / heading[i], i, ending
    return length


@kernel
def _orient(fluid: Fluid, work: Work, walk: Walk, stride: Stride, feed: Point, new: Point) -> None:
    find_tangent(fluid, work, stride.ahead, walk.held, feed, new, stride.onward)
    scale(stride.onward, math.copysign(1.0, stride.heading[walk.held]))


@kernel
def _try_step(fluid: Fluid, work: Work, stride: Stride, length: float, held: int, feed: Point, new: Point) -> float:
    """Solve the point ahead, and return how far from the tangent it lies: infinitely if it is not found."""
    shifted(stride.here, stride.heading, length, stride.ahead)
    if not correct(fluid, work, stride.ahead, held, feed, new):
        return math.inf
    miss = 1e-12
    for i in range(len(stride.here)):
        miss = max(
            miss, abs(stride.ahead[i] - stride.here[i] - length * stride.heading[i]) * weight(fluid, stride.here, i)
        )
    return miss if stride.ahead[size(fluid) + LN_P] < math.log(P_MAX) + 1e-9 else math.inf


@kernel
def _advance(fluid: Fluid, work: Work, walk: Walk, stride: Stride, feed: Point, new: Point) -> bool:
    """Solve the point ahead, by as long a step as follows the curve. Return False if none does."""
    gap = separation(fluid, feed, new)
    while walk.length > SHORTEST:
        length, beside_critical = _plan(fluid, walk, stride, gap, feed), gap <= 1.5 * walk.leap
        miss = _try_step(fluid, work, stride, length, walk.held, feed, new)
        if miss < min((10 if beside_critical else 3) * BEND, 0.2 * length + 1e-6):
            walk.length = min(length * math.sqrt(BEND / miss), 2 * walk.length, LONGEST)
            _orient(fluid, work, walk, stride, feed, new)
            return True
        if beside_critical:
            walk.leap = max(0.5 * gap, 0.003)
        walk.length = 0.5 * min(length, walk.length)
    # Where a parameter's table in T ends, the curve has a corner, and only T is sure to go on. Beside a critical point
    # such a step could land on the way back.
    walk.held, walk.length, walk.ending = size(fluid) + LN_T, CORNER, GOING
    if gap < 2 * LEAP or not _try_step(fluid, work, stride, CORNER, walk.held, feed, new) < 10 * BEND:
        return False
    _orient(fluid, work, walk, stride, feed, new)
    return True


@kernel
def _is_stable(fluid: Fluid, point: Series, feed: Point, new: Point, third: Point) -> bool:
    pressure = place(fluid, point, feed, new)
    return size(fluid) == 1 or not has_third_phase(fluid, pressure, feed, new, third)


@kernel
def _back_to_stable(fluid: Fluid, work: Work, walk: Walk, stride: Stride, feed: Point, third: Point) -> bool:
    """Bring an unstable point ahead back to where the third phase appears. Return whether that was found."""
    new, trial, held = new_point(), new_point(), walk.held
    low, high, part = 0.0, (stride.ahead[held] - stride.here[held]) / stride.heading[held], 0.5
    for _ in range(60):
        middle = low if high - low < 1e-8 else low + part * (high - low)
        shifted(stride.here, stride.heading, middle, stride.ahead)
        if not correct(fluid, work, stride.ahead, held, feed, new):
            part = 0.3 if part == 0.5 else 1.1 - part  # it fell on a critical point
        elif middle == low:
            _orient(fluid, work, walk, stride, feed, new)
            return True
        elif _is_stable(fluid, stride.ahead, feed, new, trial):
            low = middle
        else:
            high = middle
            copy_point(fluid, trial, third)
    return False


@kernel
def _switch(fluid: Fluid, work: Work, stride: Stride, feed: Point, new: Point, third: Point) -> bool:
    """Start on the third phase's curve from the point ahead, heading to where the old phase no longer forms."""
    n, old, kind = size(fluid), new_point(), root_kind(new)
    copy_point(fluid, new, old)
    locate(fluid, math.exp(stride.ahead[n + LN_P]), feed, third, stride.here)
    find_tangent(fluid, work, stride.here, n + LN_P, feed, new, stride.heading)
    held = fastest(fluid, stride.here, stride.heading, separation(fluid, feed, new))
    if not correct(fluid, work, stride.here, held, feed, new):
        return False
    rise = 0.0
    for side in (1.0, -1.0):
        shifted(stride.here, stride.heading, side * 1e-5, stride.ahead)
        set_phase(fluid, old, place(fluid, stride.ahead, feed, new), kind)
        rise += side * plane_distance(fluid, old, feed)
    scale(stride.heading, math.copysign(1.0, rise))
    return place(fluid, stride.here, feed, new) > 0


@kernel
def _walk(fluid: Fluid, work: Work, path: Path, walk: Walk, stride: Stride, feed: Point, new: Point) -> int:
    """Follow a curve from a solved point, and return its Ending."""
    third, event = new_point(), Event.START.value
    while walk.count < len(path.points) - 4:
        if event != Event.PLAIN.value:
            walk.length, walk.leap = 0.3 * LONGEST, LEAP
            _record(fluid, path, walk, stride.here, event)
        if not _advance(fluid, work, walk, stride, feed, new):
            break
        if _is_stable(fluid, stride.ahead, feed, new, third):
            _record_stride(fluid, work, path, walk, stride, feed)
            if walk.ending != GOING:
                return walk.ending
            copy_unknowns(fluid, stride.ahead, stride.here)
            copy_unknowns(fluid, stride.onward, stride.heading)
            event = Event.PLAIN.value
            continue
        if not _back_to_stable(fluid, work, walk, stride, feed, third):
            break
        place(fluid, stride.ahead, feed, new)
        _record_stride(fluid, work, path, walk, stride, feed)
        path.marks[walk.count - 1, EVENT] = Event.THIRD_PHASE.value
        if is_liquid(fluid, feed) and is_liquid(fluid, third) and not drops_out(fluid, feed, third):
            return Ending.TWO_LIQUIDS.value
        if not _switch(fluid, work, stride, feed, new, third):
            break
        event = Event.SWITCHED.value
    return Ending.STALLED.value


@kernel
def _is_traced(fluid: Fluid, path: Path, walk: Walk, point: Series) -> bool:
    """Tell whether a curve already starts or ends at a point."""
    n = size(fluid)
    for k in range(walk.count):
        if abs(path.points[k, n + LN_T] - point[n + LN_T]) + abs(path.points[k, n + LN_P] - point[n + LN_P]) < 1e-8:
            return True
    return False


@kernel
def _add_curve(fluid: Fluid, work: Work, path: Path, walk: Walk, stride: Stride, feed: Point, new: Point) -> int:
    """Trace up from a boundary at the lowest pressure. Return the Ending, or GOING if that adds no curve."""
    locate(fluid, math.exp(walk.lowest_p), feed, new, stride.here)
    if walk.count >= len(path.points) - 4 or _is_traced(fluid, path, walk, stride.here):
        return GOING
    find_tangent(fluid, work, stride.here, size(fluid) + LN_P, feed, new, stride.heading)
    ending = _walk(fluid, work, path, walk, stride, feed, new)
    path.marks[walk.count - 1, ENDING] = ending
    return ending


@kernel
def trace(fluid: Fluid, heap: Heap, p_min: float, feed: Point, path: Path) -> tuple[int, int]:
    """Trace up from the dew point at p_min and, unless that comes down again, from the bubble point too.

    A liquid that drops its water at p_min, on cooling below its bubble point, has one more curve from there.
    Return the count of points, and the status of the last search for a dew or bubble point to start from.
    """
    n, line, walk, new = size(fluid), new_line(), new_walk(), new_point()
    work, m, status = new_work(heap, n), n + EXTRA, Status.OK.value
    stride = Stride(new_series(heap, m), new_series(heap, m), new_series(heap, m), new_series(heap, m))
    start_line(fluid, line, math.nan, p_min)
    walk.count, walk.held, walk.lowest_p, walk.lowest_T = 0, n + LN_P, math.log(p_min), -line.high / T_SCALE
    for side in (DEW, BUBBLE):
        if n > 1:
            status = find_boundary(fluid, line, side, 0, feed, new)
        else:
            feed.x[0], feed.ln_x[0] = 1.0, 0.0
            status = saturate(fluid, line, new, feed) if side == DEW else saturate(fluid, line, feed, new)
        if status != Status.OK.value:
            continue
        if _add_curve(fluid, work, path, walk, stride, feed, new) == Ending.LOW_PRESSURE.value:
            break
    if is_wet_and_condensable(fluid, feed) and find_boundary(fluid, line, LIQUID_DEW, 0, feed, new) == Status.OK.value:
        _add_curve(fluid, work, path, walk, stride, feed, new)
    return walk.count, status
