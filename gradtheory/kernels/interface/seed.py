"""Rough profiles to start from: the path for beta = 0 or the straight line, laid out in z."""

import math

from ..model.fluid import Fluid
from ..model.free_energy import evaluate, new_point
from ..model.influence import distance
from ..runtime.compiler import in_lanes, inlined, kernel
from ..runtime.lanes import each
from ..runtime.stack import Heap, Table, Vector, head, new_table, new_vector, size
from .bulk import Bulk, blend, precise_potential
from .plane import bulk_node, copy_node, lowest, new_node, share_distance
from .stretches import SHIFT, SMOOTH_CHANGE, STEEP_CHANGE, S, follow_planes, is_lone_branch, new_planes

PLANES, CAREFUL_PLANES, MOST_PLANES = 9, 24, 300
ARC_PLANES = 12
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
def quick_path(fluid: Fluid, heap: Heap, bulk: Bulk) -> tuple[Table, bool]:
    """Return minima on a few planes, or no rows if they were not found; and whether they are of a lone branch."""
    n, planes, last = size(fluid), new_planes(fluid, heap, PLANES), PLANES - 1
    for k in range(PLANES):
        planes[k, n + S] = _plane(bulk, (k + 1) / PLANES if k < last else 0.998)
    if not follow_planes(fluid, bulk, bulk.low, bulk.high, _rough(bulk), planes):
        return head(planes, 0), False
    smooth = share_distance(fluid, planes[last], planes[last, n + S], bulk.high, bulk.s_high) < SMOOTH_CHANGE
    for k in range(2, PLANES):
        smooth &= planes[k, n + SHIFT] < STEEP_CHANGE
    smooth = smooth and is_lone_branch(fluid, bulk, planes, True)
    _store(fluid, bulk.high, planes[last])
    return head(planes, PLANES), smooth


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
def arc_path(fluid: Fluid, heap: Heap, bulk: Bulk, layer: Vector, layered: bool) -> Table:
    """Return a way that is straight in the roots of the densities, as demixing favours. It may pass through a layer."""
    path = new_table(heap, (1 + layered) * ARC_PLANES, size(fluid))
    for k in range(len(path)):
        start = bulk.low if k < ARC_PLANES else layer
        end = layer if layered and k < ARC_PLANES else bulk.high
        part = (k % ARC_PLANES + 1) / ARC_PLANES
        for i in range(size(fluid)):
            path[k, i] = ((1 - part) * math.sqrt(start[i]) + part * math.sqrt(end[i])) ** 2
    _store(fluid, bulk.high, path[len(path) - 1])
    return path


@kernel
def jumping_path(fluid: Fluid, heap: Heap, bulk: Bulk) -> tuple[Table, int]:
    path = new_table(heap, MOST_PLANES, size(fluid))
    count, jumps = _least_path(fluid, bulk, path)
    return head(path, count) if count else straight_path(fluid, heap, bulk), jumps


@kernel
def rough_path(fluid: Fluid, heap: Heap, bulk: Bulk) -> tuple[Table, int]:
    """Return densities along the path for beta = 0, after the low phase and up to the high one, and its jumps."""
    path, smooth = quick_path(fluid, heap, bulk)
    return (path, 0) if smooth else jumping_path(fluid, heap, bulk)


@inlined
def set_row(fluid: Fluid, sketch: Table, k: int, z: float, rho: Vector) -> None:
    sketch[k, 0] = z
    for i in range(size(fluid)):
        sketch[k, 1 + i] = rho[i]


@in_lanes
def _set_widths(fluid: Fluid, bulk: Bulk, sketch: Table) -> None:
    """Replace each row's z by the width of the cell that ends there."""
    start, end, point = new_vector(), new_vector(), new_point()
    for k in each(len(sketch) - 1):
        for i in range(size(fluid)):
            start[i], end[i] = sketch[k, 1 + i], sketch[k + 1, 1 + i]
        blend(fluid, start, end, 0.5, point)
        evaluate(fluid, point)
        speed = math.sqrt(2 * abs(precise_potential(fluid, bulk, point)))
        sketch[k + 1, 0] = max(1e-18, distance(fluid, start, end) / speed)


@kernel
def sketch_along(fluid: Fluid, heap: Heap, bulk: Bulk, path: Table) -> Table:
    """Return rows of z and the densities along a path, by the first integral: the gradient energy equals dOmega."""
    sketch, start = new_table(heap, SEED_CELLS * len(path) + 1, 1 + size(fluid)), bulk.low
    whole, count = distance(fluid, bulk.low, bulk.high), 1
    set_row(fluid, sketch, 0, 0.0, bulk.low)
    for k in range(len(path)):
        stride = distance(fluid, start, path[k])
        if stride < 1e-3 * whole and k < len(path) - 1:
            continue
        cells = min(1 + int(SEED_CELLS * stride / whole), SEED_CELLS)
        for cell in range(cells):
            part = (cell + 1) / cells
            for i in range(size(fluid)):
                sketch[count + cell, 1 + i] = (1 - part) * start[i] + part * path[k, i]
        start, count = path[k], count + cells
    _set_widths(fluid, bulk, head(sketch, count))
    for k in range(1, count):
        sketch[k, 0] += sketch[k - 1, 0]
    return head(sketch, count)
