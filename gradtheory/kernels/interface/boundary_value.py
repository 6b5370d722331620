"""The interface with beta or demixing: the profile of least free energy, on a mesh refined until sigma holds."""

from ..layout import Note
from ..model.fluid import Fluid
from ..model.free_energy import new_point
from ..model.influence import distance
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Table, head, size
from .bulk import Bulk, plane_of
from .elements import Mesh
from .layers import find_layer, has_layer, may_hold_gas, stands_apart, variation
from .meshing import decay_length, first_mesh
from .plane import share_distance
from .refinement import MARGIN, Goal, Solution, are_apart, refine, surely_lower
from .seed import arc_path, jumping_path, quick_path, sketch_along, straight_path
from .stretches import SMOOTH_CHANGE

GLANCE = 3e-4  # the tolerance at which a second start is compared with the first
FIRST_MESH = 1.0  # a tolerance that the first mesh meets
FREE_JUMP = 0.02  # about the root of the lambda below which a jump counts as free
FILM_TOLERANCE = 1e-6  # a film grows by steps so small that a looser solve would stop on the way
JUMP_TOLERANCE = 3e-8  # round-off spoils the small elements that a closer solve of one would need


@kernel
def _solve_along(fluid: Fluid, heap: Heap, bulk: Bulk, path: Table, goal: Goal) -> Solution:
    sketch = sketch_along(fluid, heap, bulk, path)
    return refine(fluid, heap, bulk, first_mesh(fluid, heap, sketch, (goal.first_decay, goal.last_decay), False), goal)


@kernel
def _are_alike(fluid: Fluid, first: Mesh, second: Mesh) -> bool:
    """Tell whether each density rises and falls as far in two profiles. A layer in only one would show."""
    difference = whole = 0.0
    for i in range(size(fluid)):
        difference += fluid.b[i] * abs(variation(first.rho, i) - variation(second.rho, i))
        whole += fluid.b[i] * variation(first.rho, i)
    return difference < 0.02 * whole


@kernel
def _jumps_freely(fluid: Fluid, path: Table) -> bool:
    """Tell whether a path has a jump that costs next to nothing, as between two components without a lambda."""
    found = False
    for k in range(1, len(path)):
        before, after, s = path[k - 1], path[k], plane_of(fluid, path[k])
        turn = share_distance(fluid, before, plane_of(fluid, before), after, s)
        found |= turn > 2 * SMOOTH_CHANGE and distance(fluid, before, after) < FREE_JUMP * turn * s
    return found


@inlined
def _loosened(goal: Goal, tolerance: float) -> Goal:
    return Goal(max(goal.tolerance, tolerance), goal.first_decay, goal.last_decay, False)


@kernel
def _lower_of(
    fluid: Fluid, heap: Heap, bulk: Bulk, best: Solution, other: Solution, goal: Goal, glanced: bool
) -> tuple[Solution, bool]:
    """Refine a rough profile as far as it may still beat a solved one. Return the lower, and whether they are rivals.

    One that has not even been `glanced` at may be no local minimum.
    """
    settled = best.error < goal.tolerance * best.energy
    if settled and other.energy - other.error > best.energy:
        return best, glanced and are_apart(best, other, goal.tolerance)
    if not glanced:
        other = refine(fluid, heap, bulk, other.mesh, _loosened(goal, GLANCE))
    is_level = abs(other.energy - best.energy) < other.error + best.error
    if settled and is_level and _are_alike(fluid, best.mesh, other.mesh):
        return best, False
    other = refine(fluid, heap, bulk, other.mesh, goal)
    return surely_lower(best, other), are_apart(best, other, goal.tolerance)


@kernel
def _solve_from(
    fluid: Fluid, heap: Heap, bulk: Bulk, path: Table, second: Table, goal: Goal, glanced: bool
) -> tuple[Solution, bool]:
    """Solve from one path, or two if the second has rows. Return the lower profile, and whether it has a rival."""
    rough = _loosened(goal, GLANCE if glanced else FIRST_MESH)
    if len(second) and glanced:  # a thick layer is slow to settle, so it is refined only if it may be the lower
        best, other = _solve_along(fluid, heap, bulk, path, rough), _solve_along(fluid, heap, bulk, second, rough)
        best, other = (other, best) if other.energy < best.energy else (best, other)
        best = refine(fluid, heap, bulk, best.mesh, goal)
    else:
        # A film that grows from nothing stops at its first minimum, which a thick one may never feel.
        best = _solve_along(fluid, heap, bulk, path, goal)
        if len(second) == 0 and best.error < goal.tolerance * best.energy:
            return best, False
        other = _solve_along(fluid, heap, bulk, second if len(second) else straight_path(fluid, heap, bulk), rough)
    return _lower_of(fluid, heap, bulk, best, other, goal, glanced)


@kernel
def solve_profile(fluid: Fluid, heap: Heap, bulk: Bulk, tolerance: float) -> tuple[Mesh, float, float, int]:
    """Return the profile, sigma / RT, its error, and its notes: of other local minima, or of a free jump.

    The start is the path for beta = 0. Where that jumps there may be several profiles, so a second start is tried and
    the lower one kept. Demixing smooths a single jump into the one profile, unless there may be a layer.
    """
    path, smooth = quick_path(fluid, heap, bulk)
    second, layer, jumps, free, layered = head(path, 0), new_point(), 0, False, False
    if not smooth and stands_apart(fluid, bulk):
        if may_hold_gas(fluid, bulk):
            second, layered = path, True
        elif find_layer(fluid, bulk, path, layer):
            second, layered = arc_path(fluid, heap, bulk, layer.rho, True), True
        if layered or len(path) == 0:
            path = arc_path(fluid, heap, bulk, layer.rho, False)
    elif not smooth:
        path, jumps = jumping_path(fluid, heap, bulk)
        free = fluid.demixes > 0 and jumps > 0 and _jumps_freely(fluid, path)
        if jumps > fluid.demixes or free or (jumps > 0 and has_layer(fluid, path)):
            second = straight_path(fluid, heap, bulk)
    tolerance = min(tolerance, FILM_TOLERANCE) if layered else tolerance
    margin, tolerance = MARGIN * tolerance + bulk.noise, max(tolerance, 4 * bulk.noise, JUMP_TOLERANCE * free)
    goal = Goal(tolerance, decay_length(fluid, bulk.low), decay_length(fluid, bulk.high), False)
    best, rivals = _solve_from(fluid, heap, bulk, path, second, goal, not layered)
    # Two jumps lead into and out of a layer, which the profile may or may not keep.
    notes = Note.RIVAL_PROFILES.value * (rivals or jumps > 1) + Note.PATH_JUMPS.value * free
    return best.mesh, best.energy, best.error + margin * best.energy, notes
