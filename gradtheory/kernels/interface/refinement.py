"""Each element's error, and the rounds that divide elements until the energy holds."""

import math

from ..model.fluid import Fluid
from ..model.influence import squared_length
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Matrix, Series, Table, new_heap, new_series, new_vector, release, size
from .bulk import Bulk
from .elements import DEGREE, NODES, POINTS, SLOPE_MODES, Mesh, count_elements, length, position, volume
from .functional import Terms, new_terms
from .meshing import divide, divide_evenly
from .relaxation import relax

FIRST_TOLERANCE = 1e-4
SAFETY = 0.3  # on the two estimates, whose sum is some 50 times a smooth profile's error
MOST_ROUNDS = 30
PLOTTED_NODES = 12_000


@inlined
def most_elements(fluid: Fluid) -> int:
    """Return the count at which refinement ends: 400, or what keeps the Hessian within 32 MB."""
    return min(400, 4_000_000 // (DEGREE * POINTS * size(fluid) ** 2))


@inlined
def _mode_energy(fluid: Fluid, kappa: Matrix, mesh: Mesh, e: int, mode: int) -> tuple[float, float]:
    """Return the square of a Legendre coefficient of an element's slope: in kappa, and in kappa's diagonal alone."""
    change, apart = new_vector(), 0.0
    for i in range(size(fluid)):
        change[i] = 0.0
        for b in range(1, POINTS):
            change[i] += SLOPE_MODES[mode * POINTS + b] * (mesh.rho[DEGREE * e + b, i] - mesh.rho[DEGREE * e, i])
        apart += kappa[i, i] * change[i] ** 2
    return squared_length(fluid, kappa, change), apart


@kernel
def _unresolved(fluid: Fluid, kappa: Matrix, mesh: Mesh, e: int, thickness: float) -> float:
    """Estimate the gradient energy in the degrees that an element lacks, from how its highest ones fall."""
    top, apart = _mode_energy(fluid, kappa, mesh, e, DEGREE - 1)
    second = _mode_energy(fluid, kappa, mesh, e, DEGREE - 2)[0]
    lower = _mode_energy(fluid, kappa, mesh, e, DEGREE - 3)[0] + _mode_energy(fluid, kappa, mesh, e, DEGREE - 4)[0]
    ratio, h = min(math.sqrt((top + second) / (lower + 1e-300)), 1.0), length(mesh, e)
    # A jump that kappa hardly sees costs more once it is resolved: the geometric mean of its two energies.
    hidden = 3 * math.sqrt(top * apart) * min(h / thickness, 1.0)
    area = (mesh.edges[e] + 0.5 * h) ** 2 if mesh.spherical else 1.0
    return area / h * ratio * (max(top, hidden) + ratio * second)


@kernel
def _estimate(fluid: Fluid, kappa: Matrix, mesh: Mesh, terms: Terms, errors: Series) -> float:
    """Fill in each element's error, and return their sum.

    An exact profile's energy does not change as one element is stretched. On a flat interface that is the first
    integral: its gradient and potential energies are equal.
    """
    steepest = gradient = total = outside = 0.0
    for e in range(len(errors)):
        for a in range(POINTS):
            steepest = max(steepest, terms.steepness[e, a])
            gradient += terms.steepness[e, a] * length(mesh, e) / POINTS
    for e in range(len(errors) - 1, -1, -1):
        imbalance = length(mesh, e) * outside
        for a in range(POINTS):
            weight, potential = volume(mesh, e, a), terms.potential[DEGREE * e + a]
            imbalance += weight * (potential - terms.steepness[e, a])
            if mesh.spherical and e + a > 0:
                widening = 2 * weight * (potential + terms.steepness[e, a]) / position(mesh, e, a)
                imbalance += length(mesh, e) * NODES[a] * widening
                outside += widening
        errors[e] = SAFETY * (abs(imbalance) + _unresolved(fluid, kappa, mesh, e, gradient / steepest))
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
def refine(
    fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, mesh: Mesh, decays: tuple[float, float], tolerance: float
) -> tuple[Mesh, float, float]:
    """Solve from a first mesh. Return the last one, its energy over RT, and the error of that."""
    energy, error, settling = math.nan, math.inf, max(FIRST_TOLERANCE, bulk.noise)
    for done in range(1, MOST_ROUNDS + 1):
        scratch, last = new_heap(), count_elements(mesh) - 1
        terms, errors = new_terms(scratch, mesh, size(fluid)), new_series(heap, last + 1)
        energy, fall = relax(fluid, bulk, kappa, mesh, terms, settling)
        if not energy < math.inf:
            release(scratch)
            return mesh, energy, math.inf
        before, after = _cut_off(mesh, terms, 0, 0, decays[0]), _cut_off(mesh, terms, last, DEGREE, decays[1])
        meshing, allowed = _estimate(fluid, kappa, mesh, terms, errors) + before + after, tolerance * energy
        release(scratch)
        error = meshing + fall
        if error < allowed or done == MOST_ROUNDS or _choose_parts(errors, allowed) > most_elements(fluid):
            break
        mesh = divide(fluid, heap, mesh, errors, before > 0.03 * allowed, after > 0.03 * allowed)
        settling = max(0.1 * tolerance, min(1e-4 * meshing / energy, settling))
    return mesh, energy, error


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
