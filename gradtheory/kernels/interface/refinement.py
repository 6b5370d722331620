"""Each element's error, and the rounds that divide elements until the energy holds."""

import math
from typing import NamedTuple

from ..model.fluid import Fluid
from ..model.influence import squared_length
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Matrix, Series, Table, new_heap, new_series, new_vector, release, size
from .branches import settle_nodes
from .bulk import Bulk
from .demixing import demixing_mode
from .elements import DEGREE, NODES, POINTS, SLOPE_MODES, Mesh, count_elements, length, position, volume
from .functional import Terms, new_terms
from .meshing import divide, divide_evenly
from .relaxation import relax

FIRST_TOLERANCE = 1e-4
SAFETY = 0.3  # on the imbalance and the unresolved gradient, whose sum is some 50 times a smooth profile's error
SUM_SAFETY = 0.12  # on the error of the potential's sum, which is taken from modes of its slope, six times its own
MARGIN = 0.5  # they can be low by chance, so this part of the tolerance always counts as error
MOST_ROUNDS, MOST_IDLE = 30, 6
PLOTTED_NODES = 12_000


class Goal(NamedTuple):
    tolerance: float
    first_decay: float  # the lengths of the two tails
    last_decay: float
    jumps: bool  # whether a sphere's densities may jump at no cost


@inlined
def most_elements(fluid: Fluid) -> int:
    """Return the count at which refinement ends: 400, or what keeps the Hessian within 32 MB."""
    return min(400, 4_000_000 // (DEGREE * POINTS * size(fluid) ** 2))


@inlined
def _mode_energy(fluid: Fluid, kappa: Matrix, mesh: Mesh, terms: Terms, e: int, mode: int) -> tuple[float, float]:
    """Return the square of a Legendre coefficient of an element's slope: in kappa, and in kappa's diagonal alone."""
    change, apart = new_vector(), 0.0
    for i in range(size(fluid)):
        change[i] = 0.0
        for b in range(1, POINTS):
            change[i] += SLOPE_MODES[mode * POINTS + b] * (mesh.rho[DEGREE * e + b, i] - mesh.rho[DEGREE * e, i])
        apart += kappa[i, i] * change[i] ** 2
    demixing = demixing_mode(fluid, terms.roots, e, mode) if fluid.demixes else 0.0
    return max(squared_length(fluid, kappa, change) - 1e-15 * apart, 0.0) + demixing, apart


@kernel
def _unresolved(fluid: Fluid, kappa: Matrix, mesh: Mesh, terms: Terms, e: int, thickness: float) -> float:
    """Estimate the gradient energy in the degrees that an element lacks, from how its highest ones fall."""
    top, apart = _mode_energy(fluid, kappa, mesh, terms, e, DEGREE - 1)
    second = _mode_energy(fluid, kappa, mesh, terms, e, DEGREE - 2)[0]
    lower = (
        _mode_energy(fluid, kappa, mesh, terms, e, DEGREE - 3)[0]
        + _mode_energy(fluid, kappa, mesh, terms, e, DEGREE - 4)[0]
    )
    ratio, h = min(math.sqrt((top + second) / (lower + 1e-300)), 1.0), length(mesh, e)
    # A jump that kappa hardly sees costs more once it is resolved: the geometric mean of its two energies.
    hidden = 3 * math.sqrt(top * apart) * min(h / thickness, 1.0)
    area = (mesh.edges[e] + 0.5 * h) ** 2 if mesh.spherical else 1.0
    return area / h * ratio * (max(top, hidden) + ratio * second)


@kernel
def _misintegrated(mesh: Mesh, terms: Terms, e: int) -> float:
    """Estimate the error of summing the potential at an element's nodes, from how its highest degrees fall.

    The sum is exact for five degrees more. The potential may be rough where the densities look smooth, as where one of
    them runs into zero. The imbalance feels that too, but it has a sign, and so can vanish by chance.
    """
    high = low = 0.0
    for mode in range(1, DEGREE):
        coefficient = 0.0
        for b in range(POINTS):
            coefficient += SLOPE_MODES[mode * POINTS + b] * terms.potential[DEGREE * e + b]
        if mode < DEGREE - 2:
            low += coefficient**2
        else:
            high += coefficient**2
    ratio, h = min(math.sqrt(high / (low + 1e-300)), 1.0), length(mesh, e)
    area = (mesh.edges[e] + 0.5 * h) ** 2 if mesh.spherical else 1.0
    return SUM_SAFETY * area * h * math.sqrt(high) * ratio**3


@inlined
def _widening(mesh: Mesh, terms: Terms, e: int, a: int) -> float:
    """Return how a node's energy grows as it moves outwards."""
    if not mesh.spherical or e + a == 0:
        return 0.0
    return 2 * volume(mesh, e, a) * (terms.potential[DEGREE * e + a] + terms.steepness[e, a]) / position(mesh, e, a)


@kernel
def _estimate(fluid: Fluid, kappa: Matrix, mesh: Mesh, terms: Terms, errors: Series) -> float:
    """Fill in each element's error, and return their sum.

    An exact profile's energy does not change as one element is stretched. On a flat interface that is the first
    integral: its gradient and potential energies are equal. In a sphere, what lies inside or outside must make room.
    """
    steepest = gradient = total = inside = whole = 0.0
    for e in range(len(errors)):
        for a in range(POINTS):
            steepest = max(steepest, terms.steepness[e, a])
            gradient += terms.steepness[e, a] * length(mesh, e) / POINTS
            whole += _widening(mesh, terms, e, a)
    for e in range(len(errors)):
        inwards = -length(mesh, e) * inside
        for a in range(POINTS):
            inwards += volume(mesh, e, a) * (terms.potential[DEGREE * e + a] - terms.steepness[e, a])
            inwards -= length(mesh, e) * (1 - NODES[a]) * _widening(mesh, terms, e, a)
            inside += _widening(mesh, terms, e, a)
        imbalance = min(abs(inwards), abs(inwards + length(mesh, e) * whole))
        errors[e] = SAFETY * (imbalance + _unresolved(fluid, kappa, mesh, terms, e, gradient / steepest))
        errors[e] += _misintegrated(mesh, terms, e)
        total += errors[e]
    return total


@inlined
def _cut_off(mesh: Mesh, terms: Terms, e: int, a: int, decay: float) -> float:
    """Estimate the error of ending the domain at a node, from the gradient that is left there."""
    area = position(mesh, e, a) ** 2 if mesh.spherical else 1.0
    return area * terms.steepness[e, a] * max(decay, 0.1 * length(mesh, e))


@kernel
def _choose_parts(errors: Series, allowed: float) -> int:
    """Replace each element's error by the parts to cut it into, and return their count."""
    count, worst = 0, 0.0
    for e in range(len(errors)):
        worst = max(worst, errors[e])
    share = max(allowed / len(errors), 1e-4 * worst)  # one bad element spoils the others' estimates
    for e in range(len(errors)):
        errors[e] = 1 + (errors[e] > share) + (errors[e] > 100 * share) + (errors[e] > 2000 * share)
        count += int(errors[e])
    return count


@kernel
def _relax_across_jumps(
    fluid: Fluid, bulk: Bulk, kappa: Matrix, mesh: Mesh, terms: Terms, tolerance: float, jumps: bool
) -> tuple[float, float]:
    """New nodes within a jump, or a thin layer, may lie so high that a sphere has no greatest energy."""
    energy, fall = (math.inf, math.inf) if jumps else relax(fluid, bulk, kappa, mesh, terms, tolerance)
    if mesh.spherical and not energy < math.inf:
        settle_nodes(fluid, bulk, mesh)
        energy, fall = relax(fluid, bulk, kappa, mesh, terms, tolerance)
    return energy, fall


@kernel
def refine(fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, mesh: Mesh, goal: Goal) -> tuple[Mesh, float, float]:
    """Solve from a first mesh. Return the best one, its energy over RT, and the error of that."""
    best, settling, idle = (mesh, math.inf, math.inf), max(FIRST_TOLERANCE, bulk.noise), 0
    for _ in range(MOST_ROUNDS):
        scratch, last = new_heap(), count_elements(mesh) - 1
        terms, errors = new_terms(scratch, mesh, size(fluid)), new_series(heap, last + 1)
        energy, fall = _relax_across_jumps(fluid, bulk, kappa, mesh, terms, settling, goal.jumps)
        if not energy < math.inf:
            release(scratch)
            break
        before = _cut_off(mesh, terms, 0, 0, goal.first_decay)
        after = _cut_off(mesh, terms, last, DEGREE, goal.last_decay)
        meshing, allowed = _estimate(fluid, kappa, mesh, terms, errors) + before + after, goal.tolerance * energy
        release(scratch)
        # An earlier mesh stays the best only while the finer ones bear it out.
        error, idle = meshing + fall, idle + 1
        if error == math.inf and best[2] < math.inf:  # round-off has stalled this one
            best = best[0], best[1], max(best[2], 2 * abs(energy - best[1]))
        elif error <= best[2] or abs(energy - best[1]) > best[2]:
            best, idle = (mesh, energy, error), 0
        if error < allowed or idle == MOST_IDLE or _choose_parts(errors, allowed) > most_elements(fluid):
            break
        mesh = divide(fluid, heap, mesh, errors, before > 0.03 * allowed, after > 0.03 * allowed)
        settling = max(0.1 * goal.tolerance, min(1e-4 * meshing / energy, settling))
    return best


@kernel
def polish(fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, mesh: Mesh, tolerance: float) -> Mesh:
    """Return a solved profile on a finer mesh, for the sake of the traces, which count for nothing in the energy."""
    finer = divide_evenly(fluid, heap, mesh, min(max(most_elements(fluid) // count_elements(mesh), 1), 3))
    fall = relax(fluid, bulk, kappa, finer, new_terms(heap, finer, size(fluid)), max(tolerance, bulk.noise))[1]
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
