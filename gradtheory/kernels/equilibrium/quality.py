"""The point on a line at which a given share of a feed is vapour, by moles or by mass."""

import math

from .. import layout
from ..layout import Status
from ..model.fluid import Fluid, constant, set_temperature, wilson_ln_k
from ..model.free_energy import Point, copy_point, new_point, separation
from ..model.newton import solve_dense
from ..model.phase import composition_response, copy_composition, is_liquid, root_kind, set_phase
from ..model.roots import LIQUID, VAPOUR
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import (
    Heap,
    Series,
    Table,
    Vector,
    allocator,
    dot,
    new_heap,
    new_matrix,
    new_series,
    new_table,
    new_vector,
    release,
    size,
)
from .binary import GOLDEN
from .boundary import EITHER, SCAN_STEP, find_boundary, is_denser, may_turn_back
from .continuation import LN_P, place
from .crossings import MOST_CROSSINGS, crossings
from .flash import flash, lever
from .saturation import Line, equal_gibbs_point, move, position, potential_slopes
from .stability import UNSTABLE, least_distance

FEWEST_SAMPLES = 16  # flashes between two boundaries


class Goal:
    """What is wanted, and what the search has met so far."""

    q: float
    weight: Vector  # 1, or the molar mass
    skip: int  # solutions still to pass
    u: float  # of the wanted solution
    status: int


new_goal = allocator(Goal)


@inlined
def _mean(fluid: Fluid, weight: Vector, phase: Point) -> float:
    return dot(weight, phase.x, size(fluid))


@kernel
def _share_out(fluid: Fluid, feed: Point, ratios: Vector, sign: float, phase: Point) -> float:
    """Give a phase its composition from ln(moles in the light phase / moles in the dense). Return its moles."""
    total = 0.0
    for i in range(size(fluid)):
        phase.ln_x[i] = feed.ln_x[i] + min(sign * ratios[i], 0.0) - math.log1p(math.exp(-abs(ratios[i])))
        phase.x[i] = math.exp(phase.ln_x[i])
        total += phase.x[i]
    for i in range(size(fluid)):
        phase.x[i] /= total
        phase.ln_x[i] -= math.log(total)
    return total


@kernel
def _fill_jacobian(fluid: Fluid, goal: Goal, dense: Point, light: Point, L: float, V: float, columns: Table) -> None:
    """Differentiate the potentials' differences and the logit of the quality by each ratio. L and V are the moles."""
    n, in_dense, in_light = size(fluid), new_matrix(), new_matrix()
    composition_response(fluid, dense, in_dense)
    composition_response(fluid, light, in_light)
    spread = 1 / (L * _mean(fluid, goal.weight, dense)) + 1 / (V * _mean(fluid, goal.weight, light))
    for j in range(n):
        transfer = 1 / (1 / (L * dense.x[j]) + 1 / (V * light.x[j]))
        for i in range(n):
            columns[j, i] = (in_dense[i, j] / L + in_light[i, j] / V) * transfer
        columns[j, j] += 1
        columns[j, n] = goal.weight[j] * transfer * spread


@kernel
def _newton(fluid: Fluid, heap: Heap, line: Line, goal: Goal, feed: Point, dense: Point, light: Point) -> bool:
    """Solve from the line's place and the phases' ln_x. The roots are held, so an azeotrope is no special case."""
    n, u, logit = size(fluid), position(fluid, line), math.log(goal.q / (1 - goal.q))
    ratios, step, columns, settled = new_vector(), new_series(heap, n + 1), new_table(heap, n + 1, n + 1), False
    dense_kind, light_kind = root_kind(dense), root_kind(light)
    by_mole = logit + math.log(_mean(fluid, goal.weight, dense) / _mean(fluid, goal.weight, light))
    for i in range(n):
        ratios[i] = light.ln_x[i] - dense.ln_x[i] + by_mole
    for _ in range(40):
        L, V = _share_out(fluid, feed, ratios, -1.0, dense), _share_out(fluid, feed, ratios, 1.0, light)
        pressure = move(fluid, line, u)
        set_phase(fluid, dense, pressure, dense_kind)
        set_phase(fluid, light, pressure, light_kind)
        if not (separation(fluid, dense, light) > 1e-4 and line.low <= u <= line.high):
            return False
        if settled:
            return True
        _fill_jacobian(fluid, goal, dense, light, L, V, columns)
        potential_slopes(fluid, line, u, light, dense, columns[n])
        columns[n, n], mismatch, reach = 0.0, 0.0, 0.0
        step[n] = math.log(V * _mean(fluid, goal.weight, light) / (L * _mean(fluid, goal.weight, dense))) - logit
        for i in range(n):
            step[i] = light.mu[i] - dense.mu[i]
        for i in range(n + 1):
            mismatch += abs(step[i])
        solve_dense(columns, step)
        for i in range(n + 1):
            reach = max(reach, abs(step[i]))
        length, settled = min(1.0, 3 / reach, 0.7 / abs(step[n])), reach < 1e-9 or mismatch < 1e-13
        for i in range(n):
            ratios[i] -= length * step[i]
        u -= length * step[n]
    return False


@kernel
def _converge(fluid: Fluid, line: Line, goal: Goal, feed: Point, dense: Point, light: Point) -> bool:
    """Run Newton's method, and return whether it ends on two stable phases of which the right one is light."""
    heap = new_heap()
    solved = _newton(fluid, heap, line, goal, feed, dense, light)
    release(heap)
    if not (solved and is_denser(fluid, dense, light)):
        return False
    return (
        not least_distance(fluid, move(fluid, line, position(fluid, line)), dense, light, new_point()) < 100 * UNSTABLE
    )


@kernel
def _from_boiling(fluid: Fluid, line: Line, goal: Goal, feed: Point, dense: Point, light: Point) -> bool:
    """Solve from where the feed would boil as one component, which lies inside even the narrowest window."""
    copy_composition(fluid, feed, dense)
    u, boils = equal_gibbs_point(fluid, line, dense, light)
    if not boils:
        return False
    for i in range(size(fluid)):
        light.ln_x[i] += dense.mu[i] - light.mu[i]
    if _converge(fluid, line, goal, feed, dense, light) and root_kind(light) == VAPOUR:
        return True
    move(fluid, line, u)
    dense.packing, light.packing = 1.0, 0.0
    for i in range(size(fluid)):
        dense.x[i] = light.x[i] = feed.x[i]
        dense.ln_x[i], light.ln_x[i] = 0.0, wilson_ln_k(fluid, i, fluid.T, line.p)
    return _converge(fluid, line, goal, feed, dense, light) and root_kind(light) != LIQUID


@kernel
def _excess(fluid: Fluid, line: Line, goal: Goal, u: float, feed: Point, dense: Point, light: Point) -> float:
    """Flash at u. Return the quality less the wanted one, or NaN unless there are a vapour and one liquid."""
    first, second = new_point(), new_point()
    status = flash(fluid, move(fluid, line, u), feed, first, second)
    if status == Status.THREE_PHASES.value and goal.status == Status.NO_SUCH_QUALITY.value:
        goal.status = status
    if status != Status.OK.value or (is_liquid(fluid, first) and is_liquid(fluid, second)):
        return math.nan
    in_order = is_denser(fluid, first, second)
    copy_point(fluid, first if in_order else second, dense)
    copy_point(fluid, second if in_order else first, light)
    return (
        lever(fluid, feed, dense, light)[1] * _mean(fluid, goal.weight, light) / _mean(fluid, goal.weight, feed)
        - goal.q
    )


@kernel
def _between(fluid: Fluid, line: Line, goal: Goal, known: float, excess: float, other: float, feed: Point) -> None:
    """Bisect from a point of known excess to one of the other sign or of none, and count any solution."""
    if goal.status == Status.NEAR_CRITICAL.value:
        return  # later solutions cannot be counted without that one
    dense, light, crosses, at = new_point(), new_point(), False, math.nan
    for halving in range(44):
        middle = 0.5 * (known + other)
        found = _excess(fluid, line, goal, middle, feed, dense, light)
        known, other = (middle, other) if found * excess > 0 else (known, middle)
        crosses |= found * excess <= 0
        near = abs(found) < 0.1 * min(goal.q, 1 - goal.q) and halving > 3
        solved = found == found and (near or halving > 20) and _converge(fluid, line, goal, feed, dense, light)
        if solved and min(known, other) - 1e-9 <= position(fluid, line) <= max(known, other) + 1e-9:
            at = middle
            break
        if halving > 24 and not crosses:
            return
    if at == at:
        goal.skip -= 1
        goal.u = at if goal.skip == -1 else goal.u
        goal.status = Status.OK.value if goal.skip < 0 else Status.NO_SUCH_BRANCH.value
    elif abs(found) < 1e-3 and goal.skip >= 0:  # a greater excess is a jump, as where three phases meet
        goal.status = Status.NEAR_CRITICAL.value


@kernel
def _past_zero(fluid: Fluid, line: Line, goal: Goal, places: Series, excess: float, feed: Point) -> float:
    """Search by golden sections where the excess turns back at the middle of three places. Return a u past zero."""
    dense, light, low, best, high = new_point(), new_point(), places[0], places[1], places[2]
    for _ in range(24):
        probe = best + GOLDEN * (high - best if high - best > best - low else low - best)
        found = _excess(fluid, line, goal, probe, feed, dense, light)
        if found * excess <= 0:
            return probe
        if abs(found) < abs(excess):
            low, high = (best, high) if probe > best else (low, best)
            best, excess = probe, found
        else:
            low, high = (low, probe) if probe > best else (probe, high)
    return math.nan


@kernel
def _search_stretch(fluid: Fluid, heap: Heap, line: Line, goal: Goal, start: Vector, end: Vector, feed: Point) -> None:
    """Count the solutions between two boundaries, each given as its u and its excess."""
    count = max(FEWEST_SAMPLES, int((end[0] - start[0]) / SCAN_STEP))
    dense, light, places = new_point(), new_point(), new_series(heap, 3)
    before, last, places[1], places[2] = math.nan, start[1], math.nan, start[0]
    for k in range(1, count + 1):
        places[0], places[1] = places[1], places[2]
        places[2] = start[0] + (end[0] - start[0]) * 0.5 * (1 - math.cos(math.pi * k / count))
        excess = end[1] if k == count else _excess(fluid, line, goal, places[2], feed, dense, light)
        if last == last and not last * excess > 0:
            _between(fluid, line, goal, places[1], last, places[2], feed)
        elif excess == excess and last != last:
            _between(fluid, line, goal, places[2], excess, places[1], feed)
        elif before * last > 0 and abs(last) < min(abs(before), abs(excess)):
            beyond = _past_zero(fluid, line, goal, places, last, feed)
            for side in (places[0], places[2]):
                if beyond == beyond:
                    _between(fluid, line, goal, side, last, beyond, feed)
        before, last = last, excess


@inlined
def _note_boundary(fluid: Fluid, line: Line, goal: Goal, feed: Point, new: Point, knot: Vector) -> None:
    knot[0], knot[1] = position(fluid, line), (0.0 if is_denser(fluid, feed, new) else 1.0) - goal.q


@kernel
def _list_boundaries(fluid: Fluid, heap: Heap, line: Line, goal: Goal, feed: Point, knots: Table) -> int:
    """Fill in the u and the excess of each boundary on the line, and return their count."""
    new, count = new_point(), 0
    while count < MOST_CROSSINGS and find_boundary(fluid, line, EITHER, count, feed, new) == Status.OK.value:
        _note_boundary(fluid, line, goal, feed, new, knots[count])
        count += 1
    if count > 0:
        return count
    found, T = crossings(fluid, heap, line, feed), fluid.T
    for k in range(len(found)):
        place(fluid, found[k], feed, new)
        line.p = line.p if line.isobaric else math.exp(found[k, size(fluid) + LN_P])
        _note_boundary(fluid, line, goal, feed, new, knots[k])
    set_temperature(fluid, T)
    return len(found)


@kernel
def _search(fluid: Fluid, line: Line, goal: Goal, feed: Point) -> None:
    """Flash along the line from the gas side, from each boundary to the next."""
    heap = new_heap()
    knots = new_table(heap, MOST_CROSSINGS + 2, 2)
    count = _list_boundaries(fluid, heap, line, goal, feed, knots)
    if count == 0:
        count, knots[0, 0], knots[0, 1] = 1, line.low, math.nan
    knots[count, 0], knots[count, 1] = line.high, math.nan
    for k in range(count):
        _search_stretch(fluid, heap, line, goal, knots[k], knots[k + 1], feed)
    release(heap)


@inlined
def _has_permanent_gas(fluid: Fluid) -> bool:
    """Tell whether a gas is so far above its Tc that it may leave the liquid again on cooling."""
    coldest = math.inf
    for i in range(size(fluid)):
        coldest = min(coldest, constant(fluid, layout.TC, i))
    return 2 * coldest < fluid.T


@kernel
def find_quality(
    fluid: Fluid, line: Line, q: float, by_mass: bool, branch: int, feed: Point, dense: Point, light: Point
) -> tuple[int, bool]:
    """Solve for 0 < q < 1, counting from the gas side. Return the status, and whether there is another solution."""
    goal = new_goal()
    goal.q, goal.skip, goal.status = q, branch, Status.NO_SUCH_QUALITY.value
    for i in range(size(fluid)):
        goal.weight[i] = constant(fluid, layout.MOLAR_MASS, i) if by_mass else 1.0
    single = branch == 0 and not may_turn_back(fluid, line, False, feed)
    if single and _from_boiling(fluid, line, goal, feed, dense, light):
        single = not (line.isobaric and _has_permanent_gas(fluid))
        if single:
            return Status.OK.value, False
    _search(fluid, line, goal, feed)
    if goal.status == Status.OK.value:
        _excess(fluid, line, goal, goal.u, feed, dense, light)
        _converge(fluid, line, goal, feed, dense, light)
        return Status.OK.value, branch > 0 or goal.skip < -1
    # Beside an azeotrope the window is too narrow for a flash.
    if branch == 0 and not single and _from_boiling(fluid, line, goal, feed, dense, light):
        return Status.OK.value, False
    return goal.status, False
