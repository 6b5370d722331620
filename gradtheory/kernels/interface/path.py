"""The interface for beta = 0: sigma = integral of sqrt(2 dOmega) ds along the least dOmega of each plane.

The integral runs over u, with s = s_low + (s_high - s_low) u^2, which smooths the steep rise beside a thin vapour.
Beside a very thin one, s starts as u^4 instead.
"""

import math

from ..model.fluid import Fluid
from ..model.free_energy import total_density
from ..runtime.compiler import inlined, kernel, unrolled
from ..runtime.stack import Table, Vector, allocator, new_heap, new_vector, release, size
from .bulk import Bulk, plane_of
from .plane import Node, bulk_node, copy_node, lowest, new_node, share_distance
from .quadrature import ERROR_WEIGHTS, NODES, ODD_ERROR_WEIGHTS, WEIGHTS
from .stretches import POTENTIAL, SHIFT, SMOOTH_CHANGE, STEEP_CHANGE, S, follow_planes, is_lone_branch, new_planes

CAREFUL_STEP = 1 / 24
SHARPER = 0.4  # the estimate is the error of the embedded rule, which is ten times that of the whole or more
VERY_THIN = 2e-3  # s_low / s_high
LEAN = 0.7  # draws the nodes of a very thin vapour's path back towards the liquid
FAILED, SMOOTH, JUMPED = range(3)


class Integral:
    value: float
    error: float
    tolerance: float
    scale: float  # a rough value of the whole, against which a small panel's error is weighed
    watchful: int  # whether to give up at any sign of a second branch
    thin: int  # whether s starts as u^4


new_integral = allocator(Integral)


@inlined
def _plane_at(bulk: Bulk, u: float) -> float:
    return bulk.s_low + (bulk.s_high - bulk.s_low) * u * u


@inlined
def _stretched(integral: Integral, u: float) -> tuple[float, float]:
    """Return the number whose square is the part of the way in s, and its slope."""
    w = u * (1 + LEAN * (1 - u))
    return (w * w, 2 * w * (1 + LEAN * (1 - 2 * u))) if integral.thin else (u, 1.0)


@inlined
def _change(fluid: Fluid, first: Node, second: Node) -> float:
    return share_distance(fluid, first.rho, first.s, second.rho, second.s)


@inlined
def _is_near(fluid: Fluid, first: Vector, second: Vector) -> bool:
    return share_distance(fluid, first, plane_of(fluid, first), second, plane_of(fluid, second)) < SMOOTH_CHANGE


@unrolled
def _panel(
    fluid: Fluid, bulk: Bulk, integral: Integral, start: float, width: float, ends: tuple[Vector, Vector], planes: Table
) -> tuple[float, float]:
    """Integrate one panel of a branch between two states. Return the value, or NaN on failure, and its error.

    A panel that holds a steep change has an infinite error, so that it is narrowed in case that is a jump.
    """
    n, value, error, odd_error = size(fluid), 0.0, 0.0, 0.0
    for k in range(len(NODES)):
        planes[k, n + S] = _plane_at(bulk, _stretched(integral, start + width * NODES[k])[0])
    if not follow_planes(fluid, bulk, ends[0], ends[1], 0.1 * integral.tolerance, planes):
        return math.nan, 0.0
    for k in range(len(NODES)):
        if integral.watchful and k > 0 and planes[k, n + SHIFT] > STEEP_CHANGE:
            return 0.0, math.inf
        if planes[k, n + POTENTIAL] < 0 and planes[k, n + POTENTIAL] < -1e-9 * total_density(fluid, planes[k]):
            return math.nan, 0.0  # a state below the phases: they are not the stable ones
        root, slope = _stretched(integral, start + width * NODES[k])
        height = root * slope * math.sqrt(2 * max(planes[k, n + POTENTIAL], 0.0))
        value += WEIGHTS[k] * height
        error += ERROR_WEIGHTS[k] * height
        odd_error += ODD_ERROR_WEIGHTS[k] * height
    jacobian = 2 * width * (bulk.s_high - bulk.s_low)
    return value * jacobian, SHARPER * max(abs(error), abs(odd_error)) * jacobian


@kernel
def _integrate_branch(
    fluid: Fluid, bulk: Bulk, integral: Integral, start: float, end: float, ends: tuple[Vector, Vector], planes: Table
) -> bool:
    """Add the integral along a branch from u = start to end, with panels as wide as the error allows.

    The first of its ends is carried along to the last plane.
    """
    width, rho = end - start, ends[0]
    for _ in range(400):
        last = width >= end - start
        width = min(width, end - start)
        value, error = _panel(fluid, bulk, integral, start, width, ends, planes)
        if math.isnan(value) or (error == math.inf and width < max(0.2 * start, 1e-6)):
            return False
        integral.scale = max(integral.scale, value)
        allowed = integral.tolerance * max(0.7 * value, 0.3 * integral.scale * max(width, 0.05))
        if error > allowed and width > 1e-7:
            width *= 0.25 if start == 0 and not integral.thin else 0.5
            continue
        if integral.watchful:
            joined = start == 0 or _is_near(fluid, rho, planes[0])
            if not (joined and is_lone_branch(fluid, bulk, planes, start + width > 0.15)):
                return False
        integral.value += value
        integral.error += error
        for i in range(size(fluid)):
            rho[i] = planes[len(NODES) - 1, i]
        if last:
            return True
        start, width = start + width, width * (4 if start == 0 else 2)
    return False


@kernel
def advance(fluid: Fluid, bulk: Bulk, start: Node, s: float, tolerance: float, before: Node, after: Node) -> int:
    """Move along the true minimum towards the plane s, as far as one smooth step or the next jump.

    `before` and `after` are the two sides of the jump, or else both the node that was reached.
    """
    middle = new_node()
    copy_node(fluid, start, before)
    bulk_node(fluid, bulk.high, bulk.ln_high, after)
    if s < bulk.s_high:
        if not lowest(fluid, bulk, start, after, s, tolerance, middle):
            return FAILED
        copy_node(fluid, middle, after)
    while _change(fluid, before, after) > SMOOTH_CHANGE:
        if after.s - before.s < 1e-11 * after.s:
            return JUMPED
        if not lowest(fluid, bulk, before, after, math.sqrt(before.s * after.s), tolerance, middle):
            return FAILED
        # A jump is larger than a smooth step, so it cannot lie before a node that has moved this little.
        copy_node(fluid, middle, before if _change(fluid, start, middle) < SMOOTH_CHANGE else after)
    copy_node(fluid, after, before)
    return SMOOTH


@kernel
def _integrate_carefully(fluid: Fluid, bulk: Bulk, integral: Integral, planes: Table) -> int:
    """Integrate in short steps, each checked against every branch, and split at the jumps."""
    node, before, after = new_node(), new_node(), new_node()
    bulk_node(fluid, bulk.low, bulk.ln_low, node)
    bulk_node(fluid, bulk.high, bulk.ln_high, after)
    span, u, outcome = bulk.s_high - bulk.s_low, 0.0, SMOOTH
    if not lowest(fluid, bulk, node, after, bulk.s_low + 0.5 * span, 1e-3, before):
        return FAILED
    integral.scale = 0.3 * span * math.sqrt(2 * max(before.potential, 0.0))
    for _ in range(2000):
        target = _plane_at(bulk, u + CAREFUL_STEP) if u + 1.2 * CAREFUL_STEP < 1 else bulk.s_high
        step = advance(fluid, bulk, node, target, 1e-3 * integral.tolerance, before, after)
        if step == FAILED:
            break
        outcome = max(outcome, step)
        reached = math.sqrt((before.s - bulk.s_low) / span)
        if reached > u and not _integrate_branch(fluid, bulk, integral, u, reached, (node.rho, before.rho), planes):
            break
        if after.s >= bulk.s_high:
            return outcome
        copy_node(fluid, after, node)
        u = reached
    return FAILED


@inlined
def _start_integral(bulk: Bulk, tolerance: float, watchful: bool, integral: Integral) -> float:
    """Return the relative error that will come on top of the panels'."""
    integral.value = integral.error = integral.scale = 0.0
    # Two unlike liquids can have nearly the same s, and the potential between them is then little above round-off.
    noise = max(bulk.noise, min(1e-12 * (bulk.s_high / (bulk.s_high - bulk.s_low)) ** 2, 1e-3) * (bulk.close == 0))
    integral.tolerance, integral.watchful = max(tolerance, noise), watchful
    integral.thin = watchful and bulk.s_low < VERY_THIN * bulk.s_high
    return noise + 0.1 * tolerance


@kernel
def smooth_tension(fluid: Fluid, bulk: Bulk, tolerance: float) -> tuple[float, float]:
    """Return sigma / RT and its error, which is infinite if there may be more than one branch."""
    integral, rho, heap = new_integral(), new_vector(), new_heap()
    margin = _start_integral(bulk, tolerance, True, integral)
    for i in range(size(fluid)):
        rho[i] = bulk.low[i]
    arrived = _integrate_branch(fluid, bulk, integral, 0.0, 1.0, (rho, bulk.high), new_planes(fluid, heap, len(NODES)))
    release(heap)
    arrived &= _is_near(fluid, rho, bulk.high)
    return integral.value, integral.error + margin * integral.value if arrived else math.inf


@kernel
def careful_tension(fluid: Fluid, bulk: Bulk, tolerance: float) -> tuple[float, float, bool]:
    """Return sigma / RT, its error, which is infinite on failure, and whether the path jumps."""
    integral, heap = new_integral(), new_heap()
    margin = _start_integral(bulk, tolerance, False, integral)
    outcome = _integrate_carefully(fluid, bulk, integral, new_planes(fluid, heap, len(NODES)))
    release(heap)
    return (
        integral.value,
        math.inf if outcome == FAILED else integral.error + margin * integral.value,
        outcome == JUMPED,
    )
