"""One branch of minima through a row of planes. It is cut into four stretches, which are followed in lanes."""

import math

from ..model.fluid import Fluid
from ..runtime.compiler import in_lanes, inlined, kernel
from ..runtime.lanes import each
from ..runtime.stack import Heap, Pointer, Table, new_table, new_vector, size
from .bulk import Bulk
from .plane import (
    bulk_node,
    challenge,
    follow,
    is_plainly_convex,
    new_node,
    settle_between,
    share_distance,
)

STRETCHES = 4
SMOOTH_CHANGE = 0.03  # the most that the shares of s may change in one careful step
STEEP_CHANGE = 0.3  # between two planes; such a change may be a jump
SOFT_PIVOT = 0.35  # a plane this much flatter than an ideal gas's may be about to fold

# Columns of a table of planes, after the densities. SHIFT is the change in shares from the plane before.
# The last rows hold each stretch's start.
S, POTENTIAL, PIVOT, SHIFT = range(4)


@inlined
def new_planes(fluid: Fluid, heap: Heap, count: int) -> Table:
    """The stretches share their ends, so the count is one more than a multiple of four."""
    return new_table(heap, count + STRETCHES, size(fluid) + SHIFT + 1)


@inlined
def _shift_between(fluid: Fluid, planes: Table, k: int, other: int) -> float:
    n = size(fluid)
    return share_distance(fluid, planes[k], planes[k, n + S], planes[other], planes[other, n + S])


@in_lanes
def _follow_stretches(fluid: Fluid, bulk: Bulk, start: Pointer, end: Pointer, tolerance: float, planes: Table) -> bool:
    n, count, first, last = size(fluid), len(planes) - STRETCHES, new_vector(), new_vector()
    node, other, steps = new_node(), new_node(), count // STRETCHES
    for i in range(n):
        first[i], last[i] = start[i], end[i]
    for stretch in each(STRETCHES):
        for step in range(steps + 1):
            s = planes[steps * stretch + step, n + S]
            if step == 0:
                found, k, shift = settle_between(fluid, bulk, first, last, s, tolerance, node), count + stretch, 0.0
            else:
                node, other = other, node
                found, k = follow(fluid, bulk, other, s, tolerance, node), steps * stretch + step
                shift = share_distance(fluid, other.rho, other.s, node.rho, s)
            if not found:
                return False
            planes[k, n + S], planes[k, n + POTENTIAL] = s, node.potential
            planes[k, n + PIVOT], planes[k, n + SHIFT] = node.pivot, shift
            for i in range(n):
                planes[k, i] = node.rho[i]
    return True


@kernel
def follow_planes(fluid: Fluid, bulk: Bulk, start: Pointer, end: Pointer, tolerance: float, planes: Table) -> bool:
    """Fill in the minimum on each plane, whose s lie between two states. Return whether all were found."""
    if not _follow_stretches(fluid, bulk, start, end, tolerance, planes):
        return False
    for column in range(size(fluid) + SHIFT + 1):
        planes[0, column] = planes[len(planes) - STRETCHES, column]
    return True


@in_lanes
def _has_rivals(fluid: Fluid, bulk: Bulk, planes: Table, first: int, gap: int) -> bool:
    node, rho, ln_rho = new_node(), new_vector(), new_vector()
    for lane in each(STRETCHES):
        for i in range(size(fluid)):
            rho[i] = planes[first + gap * lane, i]
            ln_rho[i] = math.log(max(rho[i], 1e-300))
        bulk_node(fluid, rho, ln_rho, node)
        if not is_plainly_convex(fluid, node) and challenge(fluid, bulk, 1e-3, node):
            return True
    return False


@kernel
def is_lone_branch(fluid: Fluid, bulk: Bulk, planes: Table, challenged: bool) -> bool:
    """Tell whether there is no sign of a second branch: the stretches meet, and no plane is soft.

    If `challenged`, four planes are searched from their corners too.
    """
    n, count = size(fluid), len(planes) - STRETCHES
    lone = True
    for k in range(count):
        lone &= planes[k, n + PIVOT] >= SOFT_PIVOT
    for stretch in range(1, STRETCHES):
        lone &= _shift_between(fluid, planes, count // STRETCHES * stretch, count + stretch) < 2 * SMOOTH_CHANGE
    return n == 1 or (lone and not (challenged and _has_rivals(fluid, bulk, planes, 3 * count // 10, (count + 2) // 5)))
