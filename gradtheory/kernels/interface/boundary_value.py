"""The interface for beta > 0: sum_j kappa_ij rho_j'' = mu_i - mu_i^bulk, on a mesh refined until sigma holds."""

import math

from ..model.fluid import Fluid
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Matrix, Table, size
from .bulk import Bulk
from .elements import Mesh
from .meshing import decay_length, first_mesh
from .refinement import MARGIN, Goal, refine
from .seed import rough_path, sketch_along, straight_path

GLANCE = 3e-4  # the tolerance at which a second start is compared with the first


@kernel
def _start(fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, path: Table, decays: tuple[float, float]) -> Mesh:
    return first_mesh(fluid, heap, kappa, sketch_along(fluid, heap, bulk, kappa, path), decays, False)


@inlined
def _variation(mesh: Mesh, i: int) -> float:
    total = 0.0
    for k in range(1, len(mesh.rho)):
        total += abs(mesh.rho[k, i] - mesh.rho[k - 1, i])
    return total


@kernel
def _are_alike(fluid: Fluid, first: Mesh, second: Mesh) -> bool:
    """Tell whether each density rises and falls as far in two profiles. A layer in only one would show."""
    difference = whole = 0.0
    for i in range(size(fluid)):
        difference += fluid.b[i] * abs(_variation(first, i) - _variation(second, i))
        whole += fluid.b[i] * _variation(first, i)
    return difference < 0.02 * whole


@kernel
def solve_profile(
    fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, tolerance: float
) -> tuple[Mesh, float, float, bool]:
    """Return the profile, sigma / RT, its error, and whether there are signs of other local minima.

    The start is the path for beta = 0. Where that jumps there may be several profiles, so the straight line is tried
    as well and the lower one kept.
    """
    margin, tolerance = MARGIN * tolerance + bulk.noise, max(tolerance, 4 * bulk.noise)
    path, jumps = rough_path(fluid, heap, bulk)
    rivals = jumps > 1  # into and out of a layer, which the profile may or may not keep
    decays = decay_length(fluid, kappa, bulk.low), decay_length(fluid, kappa, bulk.high)
    mesh, goal = _start(fluid, heap, bulk, kappa, path, decays), Goal(tolerance, decays[0], decays[1], False)
    mesh, sigma, error = refine(fluid, heap, bulk, kappa, mesh, goal)
    settled = error < tolerance * sigma
    if jumps or not settled:
        start = _start(fluid, heap, bulk, kappa, straight_path(fluid, heap, bulk), decays)
        other = refine(fluid, heap, bulk, kappa, start, Goal(max(tolerance, GLANCE), decays[0], decays[1], False))
        if not (settled and abs(other[1] - sigma) < other[2] + error and _are_alike(fluid, mesh, other[0])):
            other = refine(fluid, heap, bulk, kappa, other[0], goal)
            rivals |= abs(other[1] - sigma) > 10 * (other[2] + error + tolerance * sigma)
            if other[1] + other[2] < sigma + error or not error < math.inf:
                mesh, sigma, error = other
    return mesh, sigma, error + margin * sigma, rivals
