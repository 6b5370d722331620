"""Rough profiles to start from: the path for beta = 0 or the straight line, laid out in z."""

import math

from ..model.fluid import Fluid
from ..model.free_energy import evaluate, new_point
from ..model.influence import distance
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Matrix, Table, Vector, head, new_table, new_vector, size
from .bulk import Bulk, blend, precise_potential
from .path import SMOOTH_CHANGE, SOFT_PIVOT, STEEP_CHANGE
from .plane import bulk_node, challenge, copy_node, follow, lowest, new_node, share_distance

PLANES, CAREFUL_PLANES, MOST_PLANES = 10, 24, 300
SEED_CELLS = 16
JUMP_WIDTH = 1e-3  # in ln s; the shares of s that change within it have jumped


@inlined
def _plane(bulk: Bulk, part: float) -> float:
    return bulk.s_low + (bulk.s_high - bulk.s_low) * part * part


@inlined
def _rough(bulk: Bulk) -> float:
    """Return the tolerance on a plane. Between phases that are alike, the valley is narrow."""
    return 1e-2 * (1 - bulk.s_low / bulk.s_high) ** 2


@inlined
def _store(fluid: Fluid, rho: Vector, line: Vector) -> None:
    for i in range(size(fluid)):
        line[i] = rho[i]


@kernel
def _smooth_path(fluid: Fluid, bulk: Bulk, path: Table) -> bool:
    """Follow one branch from phase to phase. Give up at any sign of a second."""
    node, following = new_node(), new_node()
    bulk_node(fluid, bulk.low, bulk.ln_low, node)
    for k in range(1, PLANES + 1):
        s = _plane(bulk, k / PLANES) if k < PLANES else 0.02 * node.s + 0.98 * bulk.s_high
        if not follow(fluid, bulk, node, s, _rough(bulk), following) or following.pivot < SOFT_PIVOT:
            return False
        if k > 2 and share_distance(fluid, node.rho, node.s, following.rho, s) > STEEP_CHANGE:
            return False
        copy_node(fluid, following, node)
        if k % 2 == 1 and k > 1 and challenge(fluid, bulk, _rough(bulk), following):
            return False
        _store(fluid, node.rho if k < PLANES else bulk.high, path[k - 1])
    return share_distance(fluid, node.rho, node.s, bulk.high, bulk.s_high) < SMOOTH_CHANGE


@kernel
def _least_path(fluid: Fluid, bulk: Bulk, path: Table) -> tuple[int, int]:
    """Take the least of each plane, in strides that shrink where it moves fast. Count the rows and the jumps."""
    node, after, far, end = new_node(), new_node(), new_node(), new_node()
    bulk_node(fluid, bulk.low, bulk.ln_low, node)
    bulk_node(fluid, bulk.high, bulk.ln_high, end)
    count = jumps = 0
    for k in range(1, CAREFUL_PLANES + 1):
        if k == CAREFUL_PLANES:
            copy_node(fluid, end, far)
        elif not lowest(fluid, bulk, node, end, _plane(bulk, k / CAREFUL_PLANES), _rough(bulk), far):
            return 0, 0
        while node.s < far.s:
            copy_node(fluid, far, after)
            while share_distance(fluid, node.rho, node.s, after.rho, after.s) > 2 * SMOOTH_CHANGE:
                if after.s - node.s < JUMP_WIDTH * min(after.s, bulk.s_high - bulk.s_low):
                    jumps += 1
                    break
                middle = new_node()
                if count + 2 > len(path) or not lowest(
                    fluid, bulk, node, after, math.sqrt(node.s * after.s), _rough(bulk), middle
                ):
                    return 0, 0
                if share_distance(fluid, node.rho, node.s, middle.rho, middle.s) > 2 * SMOOTH_CHANGE:
                    copy_node(fluid, middle, after)
                else:
                    copy_node(fluid, middle, node)
                    _store(fluid, node.rho, path[count])
                    count += 1
            if count == len(path):
                return 0, 0
            copy_node(fluid, after, node)
            _store(fluid, node.rho, path[count])
            count += 1
    return count, jumps


@kernel
def straight_path(fluid: Fluid, heap: Heap, bulk: Bulk) -> Table:
    path = new_table(heap, 1, size(fluid))
    _store(fluid, bulk.high, path[0])
    return path


@kernel
def rough_path(fluid: Fluid, heap: Heap, bulk: Bulk) -> tuple[Table, int]:
    """Return densities along the path for beta = 0, after the low phase and up to the high one, and its jumps."""
    path = new_table(heap, MOST_PLANES, size(fluid))
    if _smooth_path(fluid, bulk, path):
        return head(path, PLANES), 0
    count, jumps = _least_path(fluid, bulk, path)
    return head(path, count) if count else straight_path(fluid, heap, bulk), jumps


@inlined
def set_row(fluid: Fluid, sketch: Table, k: int, z: float, rho: Vector) -> None:
    sketch[k, 0] = z
    for i in range(size(fluid)):
        sketch[k, 1 + i] = rho[i]


@kernel
def sketch_along(fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, path: Table) -> Table:
    """Return rows of z and the densities along a path, by the first integral: the gradient energy equals dOmega."""
    sketch = new_table(heap, SEED_CELLS * len(path) + 1, 1 + size(fluid))
    start, before, point = new_vector(), new_vector(), new_point()
    _store(fluid, bulk.low, start)
    whole, count = distance(fluid, kappa, bulk.low, bulk.high), 1
    set_row(fluid, sketch, 0, 0.0, bulk.low)
    for k in range(len(path)):
        stride = distance(fluid, kappa, start, path[k])
        if stride < 1e-3 * whole and k < len(path) - 1:
            continue
        cells = min(1 + int(SEED_CELLS * stride / whole), SEED_CELLS)
        _store(fluid, start, before)
        for cell in range(cells):
            blend(fluid, start, path[k], (cell + 0.5) / cells, point)
            evaluate(fluid, point)
            speed = math.sqrt(2 * abs(precise_potential(fluid, bulk, point)))
            blend(fluid, start, path[k], (cell + 1) / cells, point)
            step = distance(fluid, kappa, before, point.rho) if fluid.demixes else stride / cells
            set_row(fluid, sketch, count, sketch[count - 1, 0] + max(1e-18, step / speed), point.rho)
            _store(fluid, point.rho, before)
            count += 1
        _store(fluid, path[k], start)
    return head(sketch, count)
