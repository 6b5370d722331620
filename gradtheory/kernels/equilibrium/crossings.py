"""Bubble and dew points from where a line crosses the traced envelope, which no window is too narrow for."""

import math

from .. import layout
from ..layout import CUBICS, EVENT, HELD, MOST_POINTS, P_MIN, Event
from ..model.fluid import Fluid, constant, set_temperature
from ..model.free_energy import Point, new_point, separation
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Series, Table, Vector, head, new_series, new_table, size
from .boundary import DEW, EITHER, REFINED_BELOW, is_on_side
from .continuation import EXTRA, LN_P, LN_T, Work, copy_unknowns, correct, locate, new_work, place
from .critical import refine_boundary
from .envelope import Path, trace
from .saturation import Line, position, wilson_point
from .stability import has_third_phase

MOST_CROSSINGS = 8
GRAZING = 1e-5  # more than the cubics' error
PIECES = 64  # of a stride, each taken as straight


@inlined
def _height(marks: Vector, along: int, s: float) -> float:
    k = CUBICS + 4 * (along - LN_T)
    return marks[k] + s * (marks[k + 1] + s * (marks[k + 2] + s * marks[k + 3]))


@kernel
def _crossing_in(marks: Vector, along: int, level: float, piece: int) -> float:
    """Return the s at which to look for a crossing in one piece of a stride, or NaN."""
    start, end = _height(marks, along, piece / PIECES) - level, _height(marks, along, (piece + 1) / PIECES) - level
    if start <= 0 < end or end <= 0 < start:
        return (piece + start / (start - end)) / PIECES
    # Where the cubic turns just short of the level, the curve itself may not, so look on both sides of the turn.
    for turn, other in ((piece, piece + 1), (piece + 1, piece)):
        at = _height(marks, along, turn / PIECES) - level
        before, after = (_height(marks, along, (turn - 1) / PIECES), _height(marks, along, (turn + 1) / PIECES))
        if abs(at) < GRAZING and at * (before - level - at) > 0 and at * (after - level - at) > 0:
            return other / PIECES
    return math.nan


@kernel
def _interpolate(fluid: Fluid, path: Path, k: int, s: float, point: Series) -> None:
    start = k - 2 if path.marks[k - 1, EVENT] == Event.CRITICAL.value else k - 1
    for i in range(len(point)):
        point[i] = path.points[start, i] + s * (path.points[k, i] - path.points[start, i])
    for along in (LN_T, LN_P):
        point[size(fluid) + along] = _height(path.marks[k], along, s)


@kernel
def _settle(fluid: Fluid, work: Work, line: Line, level: float, held: int, point: Series, feed: Point) -> bool:
    """Move a point that is nearly there onto the envelope and the line. Return whether it is a bubble or dew point."""
    n, new, fixed = size(fluid), new_point(), size(fluid) + (LN_P if line.isobaric else LN_T)
    place(fluid, point, feed, new)
    close = separation(fluid, feed, new) < REFINED_BELOW
    if not (close or correct(fluid, work, point, held, feed, new)):
        return False
    point[fixed] = level
    if close:
        place(fluid, point, feed, new)
        line.p = math.exp(point[n + LN_P])
        if not refine_boundary(fluid, line, position(fluid, line), feed, new):
            return False
        locate(fluid, line.p, feed, new, point)
    elif not correct(fluid, work, point, fixed, feed, new):
        return False
    pressure = place(fluid, point, feed, new)
    if not (is_on_side(fluid, EITHER, feed, new) or is_on_side(fluid, DEW, feed, new)):
        return False
    return not has_third_phase(fluid, pressure, feed, new, new_point())


@kernel
def _insert(fluid: Fluid, found: Table, count: int, point: Series, i: int, sign: float) -> None:
    """Add a point to rows that are in the order of sign * their column i."""
    while count > 0 and sign * found[count - 1, i] > sign * point[i]:
        copy_unknowns(fluid, found[count - 1], found[count])
        count -= 1
    copy_unknowns(fluid, point, found[count])


@kernel
def crossings(fluid: Fluid, heap: Heap, line: Line, feed: Point) -> Table:
    """Return the points at which a line crosses a feed's envelope, from the gas side. The line's T or p is kept."""
    n, T, p, hottest, count = size(fluid), fluid.T, line.p, 0.0, 0
    found, point, work = new_table(heap, MOST_CROSSINGS, n + EXTRA), new_series(heap, n + EXTRA), new_work(heap, n)
    for i in range(n):
        hottest = max(hottest, constant(fluid, layout.TC, i))
    if n == 1 or (not line.isobaric and hottest < T):
        return head(found, 0)
    path = Path(new_table(heap, MOST_POINTS, n + EXTRA), new_table(heap, MOST_POINTS, layout.MARKS))
    lowest = 0.5 * p if line.isobaric else 1e-3 * math.exp(wilson_point(fluid, line, feed, -1.0))
    along, level = (LN_P, math.log(p)) if line.isobaric else (LN_T, math.log(T))
    for k in range(trace(fluid, heap, max(min(lowest, 1e5), P_MIN), feed, path)[0]):
        for piece in range(PIECES):
            s = _crossing_in(path.marks[k], along, level, piece)
            if s == s and count < MOST_CROSSINGS:
                _interpolate(fluid, path, k, s, point)
                if _settle(fluid, work, line, level, int(path.marks[k, HELD]), point, feed):
                    _insert(fluid, found, count, point, n + LN_T + LN_P - along, -1.0 if line.isobaric else 1.0)
                    count += 1
    line.p = p
    if not line.isobaric:
        set_temperature(fluid, T)
    return head(found, count)
