"""Bubble and dew points: where a feed of given composition meets the edge of the two-phase region on a line."""

import math

from .. import layout
from ..layout import R, Status
from ..model.fluid import Fluid, constant, set_temperature, wilson_ln_k
from ..model.free_energy import Point, copy_point, new_point, separation
from ..model.phase import can_boil, copy_composition, is_liquid, mean_constant, root_kind, set_phase
from ..model.roots import LIQUID, SAME, STABLE, VAPOUR
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import (
    allocator,
    new_matrix,
    size,
)
from .binary import GOLDEN
from .critical import refine_boundary
from .dropout import drops_out, is_wet_and_condensable
from .flash import flash
from .saturation import Line, distance_slope, equal_gibbs_point, move, position, wilson_point
from .stability import EXACT, ON_THE_WAY, THIN, TRIVIAL, UNSTABLE, descend, least_distance, newton_matrix

# EITHER is any boundary with a vapour. LIQUID_DEW is a dew point of a feed that is a liquid; DEW includes it.
DEW, BUBBLE, EITHER, LIQUID_DEW = range(4)
SCAN_STEP = 0.25
STIFF = 0.75  # the packing fraction of a liquid that is far from its spinodal
REFINED_BELOW = 0.02  # separation
NO_TRIAL = 1e3  # margins above this rank states by their distance from the spinodal alone


class Search:
    """What a scan wants, and what it has met so far."""

    side: int  # DEW, BUBBLE, EITHER or LIQUID_DEW
    skip: int  # matching boundaries still to pass
    status: int  # the best reason so far for finding none
    boiling: int  # whether the stretch of two phases that the scan is in began with a vapour


new_search = allocator(Search)


@inlined
def is_denser(fluid: Fluid, first: Point, second: Point) -> bool:
    """Compare two phases by mass density."""
    difference = 0.0
    for i in range(size(fluid)):
        difference += constant(fluid, layout.MOLAR_MASS, i) * (first.rho[i] - second.rho[i])
    return difference > 0


@kernel
def is_on_side(fluid: Fluid, side: int, feed: Point, new: Point) -> bool:
    """Tell whether a boundary is of the wanted kind. Between two liquids, only a polar drop counts."""
    if side == LIQUID_DEW:
        return drops_out(fluid, feed, new) and is_liquid(fluid, feed)
    if side == DEW and drops_out(fluid, feed, new):
        return True
    if is_liquid(fluid, feed) and is_liquid(fluid, new):
        return False
    return side == EITHER or side == (BUBBLE if is_denser(fluid, feed, new) else DEW)


@kernel
def _follow(
    fluid: Fluid, line: Line, u: float, stable: float, feed: Point, feed_kind: int, new: Point, new_kind: int
) -> tuple[float, float]:
    """Follow a new phase from u to where it touches the feed's tangent plane, by Newton's method.

    `stable` is a u past the boundary, or NaN. Return the point and the distance's slope there, or NaN for the slope
    if the new phase was lost.
    """
    unstable, kept, converged, step = math.nan, new_point(), False, math.inf
    is_bracketed = stable == stable
    for _ in range(100):
        pressure = move(fluid, line, u)
        keeps_root = not is_bracketed and step < math.inf and (abs(step) < 0.05 or feed.packing > STIFF)
        set_phase(fluid, feed, pressure, SAME if keeps_root else feed_kind)
        distance = descend(
            fluid, pressure, new, new_kind, feed, feed, EXACT if converged or is_bracketed else ON_THE_WAY
        )
        if distance < TRIVIAL:
            slope = distance_slope(fluid, line, u, new, feed)
            step = -distance / slope
            if converged or abs(step) < 1e-12 or abs(distance) < 2e-15:
                return u, slope
            converged = abs(step) < (1e-9 if is_bracketed else 1e-8)
        else:
            step = math.nan
        if distance < 0:
            unstable = u
            copy_composition(fluid, new, kept)
        else:
            stable = u
        u += min(max(step, -3.0), 3.0) if step == step else step
        if unstable == unstable and stable == stable and not converged:
            if not min(stable, unstable) < u < max(stable, unstable):
                if abs(stable - unstable) < 1e-12:
                    break
                u = 0.5 * (stable + unstable)
                copy_composition(fluid, kept, new)
        elif not line.low <= u <= line.high:
            break
    return unstable, math.nan


@inlined
def _under_ideal_gas(fluid: Fluid, line: Line, u: float, liquid: Point, vapour: Point) -> float:
    """Better the estimate of a bubble pressure and its vapour, if the gas of the liquid's fugacities is thin."""
    set_phase(fluid, liquid, line.p / (R * fluid.T), LIQUID)
    density = packing = 0.0
    for i in range(size(fluid)):
        rho = math.exp(min(liquid.mu[i], 300.0))
        density, packing = density + rho, packing + fluid.b[i] * rho
    if not (liquid.packing > STIFF and 0 < packing < THIN):
        return u
    for i in range(size(fluid)):
        vapour.ln_x[i] = liquid.mu[i]
    return min(max(math.log(density * R * fluid.T), line.low), line.high)


@kernel
def _from_wilson(fluid: Fluid, line: Line, bubble: bool, feed: Point, new: Point) -> bool:
    """Solve from Wilson's estimate, and return whether the result is the ordinary, stable boundary."""
    sign = 1.0 if bubble else -1.0
    u = wilson_point(fluid, line, feed, sign)
    move(fluid, line, u)
    for i in range(size(fluid)):
        new.ln_x[i] = feed.ln_x[i] + sign * wilson_ln_k(fluid, i, fluid.T, line.p)
    if bubble and not line.isobaric:
        u = _under_ideal_gas(fluid, line, u, feed, new)
    feed_kind, new_kind = (LIQUID, VAPOUR) if bubble else (VAPOUR, LIQUID)
    u, slope = _follow(fluid, line, u, math.nan, feed, feed_kind, new, new_kind)
    if not sign * slope > 0 or is_denser(fluid, feed, new) != bubble or separation(fluid, feed, new) < 0.05:
        return False
    if root_kind(new if bubble else feed) == LIQUID:
        return False  # between two dense phases, a boundary nearer to the gas may come first
    return not least_distance(fluid, move(fluid, line, u), feed, new, new_point()) < 100 * UNSTABLE


@kernel
def _margin(fluid: Fluid, line: Line, u: float, feed: Point, new: Point) -> float:
    """Return how stable the feed is at u: below UNSTABLE if it splits, with `new` the phase that forms."""
    pressure = move(fluid, line, u)
    set_phase(fluid, feed, pressure, STABLE)
    distance = least_distance(fluid, pressure, feed, feed, new)
    return distance if distance < NO_TRIAL else 2 * NO_TRIAL + newton_matrix(fluid, feed, new_matrix())


@kernel
def _narrow_window(fluid: Fluid, line: Line, low: float, best: float, high: float, margin: float, feed: Point) -> float:
    """Search by golden sections where the margin turns back just short of zero. Return a u past zero, or NaN."""
    new, sign = new_point(), -1.0 if margin < UNSTABLE else 1.0
    while high - low > 1e-7:
        probe = best + GOLDEN * (high - best if high - best > best - low else low - best)
        probed = _margin(fluid, line, probe, feed, new)
        if (probed < UNSTABLE) != (margin < UNSTABLE):
            return probe
        if sign * probed < sign * margin:
            low, high = (best, high) if probe > best else (low, best)
            best, margin = probe, probed
        else:
            low, high = (low, probe) if probe > best else (probe, high)
        if abs(margin - 2 * NO_TRIAL if margin > NO_TRIAL else margin) > 20 * (high - low):
            break  # no margin is steep enough to reach zero from here
    return math.nan


@kernel
def _cross(fluid: Fluid, line: Line, unstable: float, stable: float, feed: Point, new: Point) -> tuple[float, bool]:
    """Solve for the boundary between a stable and an unstable point. Return the last u, and whether it is solved."""
    third = new_point()
    _margin(fluid, line, stable, feed, third)
    feed_kind = root_kind(feed)
    splits = _margin(fluid, line, unstable, feed, new) < UNSTABLE
    if not splits or (
        root_kind(feed) != feed_kind and root_kind(new) == feed_kind and abs(new.packing - feed.packing) > 0.1
    ):
        # The feed is about to change root, as a pure fluid or an azeotrope does, so its other root is the new phase.
        copy_composition(fluid, feed, new)
        set_phase(fluid, new, move(fluid, line, unstable), LIQUID if feed_kind == VAPOUR else VAPOUR)
    for _ in range(60):
        u, slope = _follow(fluid, line, unstable, stable, feed, feed_kind, new, root_kind(new))
        if slope == slope and min(stable, unstable) - 1e-8 <= u <= max(stable, unstable) + 1e-8:
            if not least_distance(fluid, move(fluid, line, u), feed, new, third) < UNSTABLE:
                return u, True
            unstable = u
            copy_point(fluid, third, new)
            continue
        # The phase that was followed merged with the feed, so narrow the bracket and take another.
        middle = 0.5 * (stable + unstable)
        if _margin(fluid, line, middle, feed, new) < UNSTABLE:
            unstable = middle
        else:
            stable, feed_kind = middle, root_kind(feed)
            if not _margin(fluid, line, unstable, feed, new) < UNSTABLE:
                break
    _margin(fluid, line, unstable, feed, new)
    return unstable, False


@inlined
def _end_in_two_liquids(search: Search) -> None:
    """A vapour gave way to two liquids without a boundary between, so the feed boils with three phases."""
    if search.boiling and search.side == BUBBLE and search.status <= Status.OTHER_PHASE.value:
        search.status = Status.FEED_SPLITS.value


@inlined
def _forms_two_liquids(fluid: Fluid, line: Line, feed: Point) -> bool:
    first, second = new_point(), new_point()
    status = flash(fluid, line.p / (R * fluid.T), feed, first, second)
    if status == Status.OK.value:
        return is_liquid(fluid, first) and is_liquid(fluid, second)
    return status == Status.THREE_PHASES.value


@kernel
def _accept(fluid: Fluid, line: Line, search: Search, unstable: float, stable: float, feed: Point, new: Point) -> bool:
    """Solve one boundary, and return whether the search ends with it."""
    u, solved = _cross(fluid, line, unstable, stable, feed, new)
    close = separation(fluid, feed, new) < (REFINED_BELOW if solved else 0.2)
    if not (refine_boundary(fluid, line, u, feed, new) if close else solved):
        # Later boundaries cannot be counted without this one.
        search.status = Status.NEAR_CRITICAL.value if close else Status.EQUILIBRIUM_FAILED.value
        return True
    liquids = is_liquid(fluid, feed) and is_liquid(fluid, new)
    if unstable > stable:
        search.boiling = not liquids
    elif liquids:
        _end_in_two_liquids(search)
    if not is_on_side(fluid, search.side, feed, new):
        other = DEW if search.side == BUBBLE else BUBBLE
        if search.status == Status.NO_BOUNDARY.value and is_on_side(fluid, other, feed, new):
            search.status = Status.OTHER_PHASE.value
        return False
    search.skip -= 1
    search.status = Status.OK.value if search.skip < 0 else Status.NO_SUCH_BRANCH.value
    return search.skip < 0


@inlined
def _turns_back(before: float, middle: float, after: float) -> bool:
    """Tell whether the middle one of three margins of one sign is the nearest to zero."""
    if middle < UNSTABLE:
        return before < middle and after < middle
    return before > middle + 1e-9 and after > middle + 1e-9


@kernel
def _scan(fluid: Fluid, line: Line, search: Search, feed: Point, new: Point) -> None:
    """Walk along the line from the gas side, and solve each boundary on the way until the wanted one is met."""
    # However narrow the two-phase region is, it holds the point at which the feed's own two roots are equal.
    switch, boils = equal_gibbs_point(fluid, line, feed, new)
    before = last = before_margin = last_margin = math.nan
    u = line.low
    while True:
        margin = _margin(fluid, line, u, feed, new)
        if u == switch and boils:
            margin = min(margin, 2 * UNSTABLE)
        if margin < UNSTABLE <= last_margin:
            if _accept(fluid, line, search, u, last, feed, new):
                return
        elif last_margin < UNSTABLE <= margin:
            if _accept(fluid, line, search, last, u, feed, new):
                return
        elif _turns_back(before_margin, last_margin, margin):
            inside = _narrow_window(fluid, line, before, last, u, last_margin, feed)
            for side in (before, u):
                unstable, stable = (side, inside) if margin < UNSTABLE else (inside, side)
                if inside == inside and _accept(fluid, line, search, unstable, stable, feed, new):
                    return
        if u >= line.high:
            if margin < UNSTABLE and _forms_two_liquids(fluid, line, feed):
                _end_in_two_liquids(search)
            return
        before, before_margin, last, last_margin = last, last_margin, u, margin
        # Far from saturation a gas's margin falls by one for each unit of u, so long steps are safe there.
        gas = u < switch - 3 and margin > 3 and not line.isobaric
        u = min(u + (2.0 if gas else SCAN_STEP), line.high)
        if last < switch < u + 1e-3:
            u = switch


@kernel
def find_boundary(fluid: Fluid, line: Line, side: int, branch: int, feed: Point, new: Point) -> int:
    """Find a boundary of one side, counting from the gas."""
    if branch == 0 and side <= BUBBLE and _from_wilson(fluid, line, side == BUBBLE, feed, new):
        return Status.OK.value
    search = new_search()
    search.side, search.skip, search.status, search.boiling = side, branch, Status.NO_BOUNDARY.value, True
    _scan(fluid, line, search, feed, new)
    return search.status


@inlined
def may_turn_back(fluid: Fluid, line: Line, bubble: bool, feed: Point) -> bool:
    """Tell whether a line may meet the feed's envelope twice on one side, as it does only past the critical point."""
    if not line.isobaric:
        return not bubble and not can_boil(fluid, feed)
    return line.p > 0.7 * mean_constant(fluid, layout.PC, feed)


@kernel
def _next_boundary(fluid: Fluid, line: Line, side: int, feed: Point) -> int:
    """Go on in long steps from a boundary to the next, and return OK if that is of the wanted side."""
    new, search = new_point(), new_search()
    search.side, search.skip, search.status, search.boiling = side, 0, Status.NO_BOUNDARY.value, False
    last = position(fluid, line) + 1e-5
    inside, step = _margin(fluid, line, last, feed, new) < UNSTABLE, SCAN_STEP
    while last < line.high:
        u = min(last + step, line.high)
        if (_margin(fluid, line, u, feed, new) < UNSTABLE) != inside:
            _accept(fluid, line, search, last if inside else u, u if inside else last, feed, new)
            break
        last, step = u, min(2 * step, 1.0)
    return search.status


@kernel
def has_next_boundary(fluid: Fluid, line: Line, bubble: bool, found: Point) -> bool:
    """Tell whether another boundary of the same kind lies beyond the one that was just found for a feed."""
    wet = not bubble and is_wet_and_condensable(fluid, found)
    if not (wet or may_turn_back(fluid, line, bubble, found)):
        return False
    feed, new, T, p = new_point(), new_point(), fluid.T, line.p
    copy_composition(fluid, found, feed)
    # A wet feed's bubble point may come between its dew points, so the very next boundary does not tell.
    status = find_boundary(fluid, line, DEW, 1, feed, new) if wet else _next_boundary(fluid, line, int(bubble), feed)
    line.p = p
    set_temperature(fluid, T)
    return status == Status.OK.value or status == Status.NEAR_CRITICAL.value
