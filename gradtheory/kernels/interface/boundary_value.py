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
LAYER_PACKING = 0.4
FREE_JUMP = 0.02  # about the root of the lambda below which a jump counts as free
JUMP_TOLERANCE = 3e-8  # round-off spoils the small elements that a closer solve of one would need


@kernel
def _start(fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, path: Table, decays: tuple[float, float]) -> Mesh:
    return first_mesh(fluid, heap, kappa, sketch_along(fluid, heap, bulk, kappa, path), decays, False)


@inlined
def _variation(rho: Table, i: int) -> float:
    total = 0.0
    for k in range(1, len(rho)):
        total += abs(rho[k, i] - rho[k - 1, i])
    return total


@kernel
def _has_layer(fluid: Fluid, path: Table) -> bool:
    """Tell whether a path goes out of its way through something like a third liquid."""
    detour = 0.0
    for i in range(size(fluid)):
        detour += fluid.b[i] * (_variation(path, i) - abs(path[len(path) - 1, i] - path[0, i]))
    return detour > 2 * LAYER_PACKING


@kernel
def _are_alike(fluid: Fluid, first: Mesh, second: Mesh) -> bool:
    """Tell whether each density rises and falls as far in two profiles. A layer in only one would show."""
    difference = whole = 0.0
    for i in range(size(fluid)):
        difference += fluid.b[i] * abs(_variation(first.rho, i) - _variation(second.rho, i))
        whole += fluid.b[i] * _variation(first.rho, i)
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
    as well and the lower one kept. Demixing smooths a single jump into the one profile, unless it follows a layer.
    """
    path, jumps = rough_path(fluid, heap, bulk)
    free = fluid.demixes > 0 and jumps > 0 and _jumps_freely(fluid, kappa, path)
    margin, tolerance = MARGIN * tolerance + bulk.noise, max(tolerance, 4 * bulk.noise, JUMP_TOLERANCE * free)
    rivals = jumps > 1  # into and out of a layer, which the profile may or may not keep
    decays = decay_length(fluid, kappa, bulk.low), decay_length(fluid, kappa, bulk.high)
    mesh, goal = _start(fluid, heap, bulk, kappa, path, decays), Goal(tolerance, decays[0], decays[1], False)
    glance, doubtful = Goal(max(tolerance, GLANCE), decays[0], decays[1], False), jumps > fluid.demixes or free
    straight, layered = mesh, fluid.demixes > 0 and jumps > 0 and not free and _has_layer(fluid, path)
    if layered:
        # A thick layer is slow to settle, so it is refined only if it may be the lower.
        straight = _start(fluid, heap, bulk, kappa, straight_path(fluid, heap, bulk), decays)
        with_layer = refine(fluid, heap, bulk, kappa, mesh, glance)
        without = refine(fluid, heap, bulk, kappa, straight, glance)
        apart = abs(with_layer[1] - without[1]) > 10 * (with_layer[2] + without[2])
        mesh, straight = (without[0], with_layer[0]) if without[1] < with_layer[1] else (with_layer[0], without[0])
        rivals, doubtful = rivals or apart, not apart
    mesh, sigma, error = refine(fluid, heap, bulk, kappa, mesh, goal)
    settled = error < tolerance * sigma
    if doubtful or not settled:
        if not layered:
            straight = _start(fluid, heap, bulk, kappa, straight_path(fluid, heap, bulk), decays)
        other = refine(fluid, heap, bulk, kappa, straight, glance)
        if not (settled and abs(other[1] - sigma) < other[2] + error and _are_alike(fluid, mesh, other[0])):
            other = refine(fluid, heap, bulk, kappa, other[0], goal)
            rivals |= abs(other[1] - sigma) > 10 * (other[2] + error + tolerance * sigma)
            if other[1] + other[2] < sigma + error or not error < math.inf:
                mesh, sigma, error = other
    return mesh, sigma, error + margin * sigma, Note.RIVAL_PROFILES.value * rivals + Note.PATH_JUMPS.value * free
