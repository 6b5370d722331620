"""The interface for beta = 0: sigma = integral of sqrt(2 dOmega) ds along the least dOmega of each plane.

The integral runs over u, with s = s_low + (s_high - s_low) u^2, which smooths the steep rise beside a thin vapour.
Beside a very thin one, s starts as u^4 instead.
"""

import math

from ..model.fluid import Fluid
from ..runtime.compiler import inlined, kernel, unrolled
from ..runtime.stack import (
    allocator,
    size,
)
from .bulk import Bulk
from .plane import Node, bulk_node, challenge, copy_node, follow, is_plainly_convex, lowest, new_node, share_distance
from .quadrature import ERROR_WEIGHTS, NODES, ODD_ERROR_WEIGHTS, WEIGHTS

SMOOTH_CHANGE = 0.03  # the most that the shares of s may change in one careful step
STEEP_CHANGE = 0.3  # between nodes; a panel that holds such a change is narrowed, in case it is a jump
CAREFUL_STEP = 1 / 24
SOFT_PIVOT = 0.35  # a plane this much flatter than an ideal gas's may be about to fold
CHALLENGE_EVERY = 4
VERY_THIN = 3e-3  # s_low / s_high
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


@unrolled
def _panel(fluid: Fluid, bulk: Bulk, integral: Integral, start: float, width: float, node: Node) -> tuple[float, float]:
    """Integrate one panel, carrying the node along. Return the value, or NaN on failure, and its error."""
    last, following, value, error, odd_error = node, new_node(), 0.0, 0.0, 0.0
    for k in range(len(NODES)):
        u = start + width * NODES[k]
        root, slope = _stretched(integral, u)
        if not follow(fluid, bulk, last, _plane_at(bulk, root), 0.1 * integral.tolerance, following):
            return math.nan, 0.0
        if integral.watchful and u > width * NODES[0] and _change(fluid, last, following) > STEEP_CHANGE:
            return 0.0, math.inf
        last, following = following, last
        if integral.watchful and size(fluid) > 1:
            due = k % CHALLENGE_EVERY == 2 and u > 0.15 and not is_plainly_convex(fluid, last)
            if last.pivot < SOFT_PIVOT or (due and challenge(fluid, bulk, 1e-3, last)):
                return math.nan, 0.0
        density = 0.0
        for i in range(size(fluid)):
            density += last.rho[i]
        if last.potential < -1e-9 * density:
            return math.nan, 0.0  # a state below the phases: they are not the stable ones
        height = root * slope * math.sqrt(2 * max(last.potential, 0.0))
        value += WEIGHTS[k] * height
        error += ERROR_WEIGHTS[k] * height
        odd_error += ODD_ERROR_WEIGHTS[k] * height
    copy_node(fluid, last, node)
    jacobian = 2 * width * (bulk.s_high - bulk.s_low)
    return value * jacobian, max(abs(error), abs(odd_error)) * jacobian


@kernel
def _integrate_branch(fluid: Fluid, bulk: Bulk, integral: Integral, start: float, end: float, node: Node) -> bool:
    """Add the integral along the node's branch from u = start to end, with panels as wide as the error allows."""
    saved, width = new_node(), end - start
    for _ in range(400):
        last = width >= end - start
        width = min(width, end - start)
        copy_node(fluid, node, saved)
        value, error = _panel(fluid, bulk, integral, start, width, node)
        if math.isnan(value) or (error == math.inf and width < max(0.2 * start, 1e-6)):
            return False
        integral.scale = max(integral.scale, value)
        allowed = integral.tolerance * max(0.7 * value, 0.3 * integral.scale * max(width, 0.05))
        if error > allowed and width > 1e-7:
            copy_node(fluid, saved, node)
            width *= 0.25 if start == 0 and not integral.thin else 0.5
            continue
        integral.value += value
        integral.error += error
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
def _integrate_carefully(fluid: Fluid, bulk: Bulk, integral: Integral) -> int:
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
        if reached > u and not _integrate_branch(fluid, bulk, integral, u, reached, node):
            break
        if after.s >= bulk.s_high:
            return outcome
        copy_node(fluid, after, node)
        u = reached
    return FAILED


@kernel
def path_tension(fluid: Fluid, bulk: Bulk, tolerance: float) -> tuple[int, float, float]:
    """Return FAILED, SMOOTH or JUMPED, then sigma / RT and its error."""
    integral, node = new_integral(), new_node()
    integral.value = integral.error = integral.scale = 0.0
    # Two unlike liquids can have nearly the same s, and the potential between them is then little above round-off.
    noise = max(bulk.noise, min(1e-12 * (bulk.s_high / (bulk.s_high - bulk.s_low)) ** 2, 1e-3) * (bulk.close == 0))
    integral.tolerance, integral.watchful = max(tolerance, noise), True
    integral.thin = bulk.s_low < VERY_THIN * bulk.s_high
    bulk_node(fluid, bulk.low, bulk.ln_low, node)
    outcome = SMOOTH
    arrived = _integrate_branch(fluid, bulk, integral, 0.0, 1.0, node)
    if not (arrived and share_distance(fluid, node.rho, node.s, bulk.high, bulk.s_high) < SMOOTH_CHANGE):
        integral.value = integral.error = 0.0
        integral.watchful = integral.thin = False
        outcome = _integrate_carefully(fluid, bulk, integral)
    return outcome, integral.value, integral.error + integral.value * (noise + 0.1 * tolerance)
