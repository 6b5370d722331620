"""The interface with beta or demixing: the profile of least free energy, on a mesh refined until sigma holds."""

import math

from ..layout import Note
from ..model.fluid import Fluid
from ..model.influence import distance
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Matrix, Table, size
from .bulk import Bulk, plane_of
from .elements import Mesh
from .meshing import decay_length, first_mesh
from .path import SMOOTH_CHANGE
from .plane import share_distance
from .refinement import MARGIN, Goal, refine
from .seed import rough_path, sketch_along, straight_path

GLANCE = 3e-4  # the tolerance at which a second start is compared with the first
FREE_JUMP = 0.02  # about the root of the lambda below which a jump counts as free
JUMP_TOLERANCE = 3e-8  # round-off spoils the small elements that a closer solve of one would need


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
def _jumps_freely(fluid: Fluid, kappa: Matrix, path: Table) -> bool:
    """Tell whether a path has a jump that costs next to nothing, as between two components without a lambda."""
    found = False
    for k in range(1, len(path)):
        before, after, s = path[k - 1], path[k], plane_of(fluid, path[k])
        turn = share_distance(fluid, before, plane_of(fluid, before), after, s)
        found |= turn > 2 * SMOOTH_CHANGE and distance(fluid, kappa, before, after) < FREE_JUMP * turn * s
    return found


@kernel
def solve_profile(
    fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, tolerance: float
) -> tuple[Mesh, float, float, int]:
    """Return the profile, sigma / RT, its error, and its notes: of other local minima, or of a free jump.

    The start is the path for beta = 0. Where that jumps there may be several profiles, so the straight line is tried
    as well and the lower one kept. Demixing smooths a single jump into the one profile.
    """
    path, jumps = rough_path(fluid, heap, bulk)
    free = fluid.demixes > 0 and jumps > 0 and _jumps_freely(fluid, kappa, path)
    margin, tolerance = MARGIN * tolerance + bulk.noise, max(tolerance, 4 * bulk.noise, JUMP_TOLERANCE * free)
    rivals = jumps > 1  # into and out of a layer, which the profile may or may not keep
    decays = decay_length(fluid, kappa, bulk.low), decay_length(fluid, kappa, bulk.high)
    mesh, goal = _start(fluid, heap, bulk, kappa, path, decays), Goal(tolerance, decays[0], decays[1], False)
    mesh, sigma, error = refine(fluid, heap, bulk, kappa, mesh, goal)
    settled = error < tolerance * sigma
    if jumps > fluid.demixes or free or not settled:
        start = _start(fluid, heap, bulk, kappa, straight_path(fluid, heap, bulk), decays)
        other = refine(fluid, heap, bulk, kappa, start, Goal(max(tolerance, GLANCE), decays[0], decays[1], False))
        if not (settled and abs(other[1] - sigma) < other[2] + error and _are_alike(fluid, mesh, other[0])):
            other = refine(fluid, heap, bulk, kappa, other[0], goal)
            rivals |= abs(other[1] - sigma) > 10 * (other[2] + error + tolerance * sigma)
            if other[1] + other[2] < sigma + error or not error < math.inf:
                mesh, sigma, error = other
    return mesh, sigma, error + margin * sigma, Note.RIVAL_PROFILES.value * rivals + Note.PATH_JUMPS.value * free
