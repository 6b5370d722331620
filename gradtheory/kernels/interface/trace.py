"""The nodes of a path between the phases, written out as a table."""

import math

from ..model.fluid import Fluid
from ..model.free_energy import evaluate, new_point
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import (
    Series,
    Table,
    Vector,
    size,
)
from .bulk import Bulk, blend, precise_potential
from .path import FAILED, JUMPED, advance
from .plane import Node, bulk_node, copy_node, new_node

# Columns of the table. PART is the part of the way from the low phase to the high one; a jump ends at AFTER_JUMP.
PART, POTENTIAL, AFTER_JUMP, DENSITIES = range(4)


@inlined
def _record(fluid: Fluid, part: float, rho: Vector, potential: float, jumped: bool, line: Vector) -> None:
    line[PART], line[POTENTIAL], line[AFTER_JUMP] = part, potential, jumped
    for i in range(size(fluid)):
        line[DENSITIES + i] = rho[i]


@inlined
def _part(bulk: Bulk, node: Node) -> float:
    return (node.s - bulk.s_low) / (bulk.s_high - bulk.s_low)


@kernel
def trace_minimum(fluid: Fluid, bulk: Bulk, parts: Series, tolerance: float, table: Table) -> int:
    """Tabulate the path for beta = 0 at the given parts, and wherever it turns fast. Return the count, 0 on failure."""
    node, before, after = new_node(), new_node(), new_node()
    bulk_node(fluid, bulk.low, bulk.ln_low, node)
    count = 0
    for k in range(len(parts)):
        s = bulk.s_high if parts[k] == 1 else bulk.s_low + parts[k] * (bulk.s_high - bulk.s_low)
        while node.s < s:
            step = advance(fluid, bulk, node, s, tolerance, before, after)
            if step == FAILED or count + 2 > len(table):
                return 0
            if step == JUMPED:
                _record(fluid, _part(bulk, before), before.rho, before.potential, False, table[count])
                count += 1
            _record(fluid, _part(bulk, after), after.rho, after.potential, step == JUMPED, table[count])
            count += 1
            copy_node(fluid, after, node)
    return count


@kernel
def trace_line(fluid: Fluid, bulk: Bulk, parts: Series, table: Table) -> int:
    """Tabulate the straight line between the phases, and return the count."""
    point = new_point()
    for k in range(len(parts)):
        blend(fluid, bulk.low, bulk.high, parts[k], point)
        potential = precise_potential(fluid, bulk, point) if evaluate(fluid, point) else math.nan
        _record(fluid, parts[k], point.rho, potential, False, table[k])
    return len(parts)
