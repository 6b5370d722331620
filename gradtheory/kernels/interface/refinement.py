"""The rounds that divide a mesh's elements until the energy holds."""

import math
from typing import NamedTuple

from ..model.fluid import Fluid
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Series, Table, new_heap, new_series, release, size
from .branches import settle_nodes
from .bulk import Bulk, plane_of
from .elements import DEGREE, GROUP, POINTS, Mesh, count_elements, position
from .estimates import cut_off, estimate
from .functional import Terms, new_terms
from .meshing import divide, divide_evenly
from .relaxation import relax

FIRST_TOLERANCE = 1e-4
MARGIN = 0.5  # the estimates can be low by chance, so this part of the tolerance always counts as error
AIM, SETTLED = 0.7, 0.3  # the parts of the tolerance for a new mesh, and for Newton's method on it
MOST_PARTS = 5  # that one round cuts an element into
MOST_ROUNDS, MOST_IDLE = 30, 6
PLOTTED_NODES = 12_000


class Goal(NamedTuple):
    tolerance: float
    first_decay: float  # the lengths of the two tails
    last_decay: float
    jumps: bool  # whether a sphere's densities may jump at no cost


class Solution(NamedTuple):
    mesh: Mesh
    energy: float  # over RT
    error: float


@inlined
def are_apart(first: Solution, second: Solution, tolerance: float) -> bool:
    return abs(first.energy - second.energy) > 10 * (first.error + second.error + tolerance * first.energy)


@inlined
def surely_lower(best: Solution, other: Solution) -> Solution:
    """Return the one whose energy has the lower bound from above. The other takes the place of one that failed."""
    return other if other.energy + other.error < best.energy + best.error or not best.error < math.inf else best


@inlined
def most_elements(fluid: Fluid) -> int:
    """Return the count at which refinement ends: 400, or what keeps the Hessian within 32 MB."""
    return min(400, 4_000_000 // (POINTS * size(fluid)) ** 2)


@inlined
def _order(fluid: Fluid, mesh: Mesh, e: int) -> int:
    """Return the power of an element's length in its error. It is low where the profile runs into a thin vapour."""
    first, last = plane_of(fluid, mesh.rho[DEGREE * e]), plane_of(fluid, mesh.rho[DEGREE * (e + 1)])
    return 9 if max(first, last) < 20 * min(first, last) else 4


@kernel
def _choose_parts(fluid: Fluid, mesh: Mesh, errors: Series, allowed: float, added: int, parts: Series) -> int:
    """Cut the worst element once more, until the errors should be allowed and no lane is spare. Return the count."""
    count, total = len(errors) + added, 0.0
    for e in range(len(errors)):
        parts[e], total = 1, total + errors[e]
    goal = max(min(AIM * allowed, 0.5 * total), 1e-4 * total)  # one bad element spoils the others' estimates
    while total > goal or count % GROUP:
        worst = 0
        for e in range(len(errors)):
            worst = e if errors[e] > errors[worst] else worst
        if not errors[worst] > 0:
            break
        parts[worst], count = parts[worst] + 1, count + 1
        left = 0.0
        if parts[worst] < MOST_PARTS:
            left = errors[worst] * (1 - 1 / parts[worst]) ** _order(fluid, mesh, worst)
        errors[worst], total = left, total - errors[worst] + left
    return count


@kernel
def _relax_across_jumps(
    fluid: Fluid, bulk: Bulk, mesh: Mesh, terms: Terms, tolerance: float, jumps: bool
) -> tuple[float, float]:
    """New nodes within a jump, or a thin layer, may lie so high that a sphere has no greatest energy."""
    energy, fall = (math.inf, math.inf) if jumps else relax(fluid, bulk, mesh, terms, tolerance)
    if mesh.spherical and not energy < math.inf:
        settle_nodes(fluid, bulk, mesh)
        energy, fall = relax(fluid, bulk, mesh, terms, tolerance)
    return energy, fall


@kernel
def refine(fluid: Fluid, heap: Heap, bulk: Bulk, mesh: Mesh, goal: Goal) -> Solution:
    """Solve from a first mesh, and return the best one."""
    best, settling, idle = Solution(mesh, math.inf, math.inf), max(FIRST_TOLERANCE, bulk.noise), 0
    for _ in range(MOST_ROUNDS):
        scratch, last = new_heap(), count_elements(mesh) - 1
        terms, errors = new_terms(scratch, mesh, size(fluid)), new_series(heap, last + 1)
        energy, fall = _relax_across_jumps(fluid, bulk, mesh, terms, settling, goal.jumps)
        if not energy < math.inf:
            release(scratch)
            break
        before = cut_off(mesh, terms, 0, 0, goal.first_decay)
        after = cut_off(mesh, terms, last, DEGREE, goal.last_decay)
        meshing = estimate(fluid, mesh, terms, energy, new_series(scratch, last + 1), errors) + before + after
        release(scratch)
        # An earlier mesh stays the best only while the finer ones bear it out.
        error, allowed, idle = meshing + fall, goal.tolerance * energy, idle + 1
        if error == math.inf and best.error < math.inf:  # round-off has stalled this one
            best = Solution(best.mesh, best.energy, max(best.error, 2 * abs(energy - best.energy)))
        elif error <= best.error or abs(energy - best.energy) > best.error:
            best, idle = Solution(mesh, energy, error), 0
        if error < allowed or idle == MOST_IDLE:
            break
        # What is left at the end of a rough element is mostly its own ripple.
        grows = before > max(0.2 * allowed, 0.1 * errors[0]), after > max(0.2 * allowed, 0.1 * errors[last])
        parts = new_series(heap, last + 1)
        if _choose_parts(fluid, mesh, errors, allowed, grows[0] + grows[1], parts) > most_elements(fluid):
            break
        mesh = divide(fluid, heap, mesh, parts, grows[0], grows[1])
        settling = max(SETTLED * goal.tolerance, min(1e-4 * meshing / energy, settling))
    return best


@kernel
def polish(fluid: Fluid, heap: Heap, bulk: Bulk, mesh: Mesh, tolerance: float) -> Mesh:
    """Return a solved profile on a finer mesh, for the sake of the traces, which count for nothing in the energy."""
    finer = divide_evenly(fluid, heap, mesh, min(max(most_elements(fluid) // count_elements(mesh), 1), 3))
    fall = relax(fluid, bulk, finer, new_terms(heap, finer, size(fluid)), max(tolerance, bulk.noise))[1]
    return finer if fall < math.inf else mesh


@kernel
def tabulate(fluid: Fluid, heap: Heap, mesh: Mesh, nodes: Table) -> int:
    """Write z and the densities at so many points that straight lines can join them. Return the count."""
    fine = divide_evenly(fluid, heap, mesh, 1 + PLOTTED_NODES // len(mesh.rho))
    count = len(fine.rho) * (len(fine.rho) <= len(nodes))
    for k in range(count):
        e = min(k // DEGREE, count_elements(fine) - 1)
        nodes[k, 0] = position(fine, e, k - DEGREE * e)
        for i in range(size(fluid)):
            nodes[k, 1 + i] = fine.rho[k, i]
    return count
