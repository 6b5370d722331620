"""The critical nucleus: sum_j kappa_ij (rho_j'' + 2 rho_j' / r) = mu_i - mu_i^outer, with the outer phase far away."""

import math
from typing import NamedTuple

from ..model.fluid import Fluid
from ..model.free_energy import Point, evaluate, new_point, separation
from ..model.influence import distance, resists_demixing
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Series, Table, Vector, new_series, new_table, size
from .bulk import NEAR_CRITICAL, Bulk, blend, new_bulk, plane_of, precise_potential
from .elements import DEGREE, POINTS, Mesh, count_elements, volume
from .meshing import decay_length, first_mesh
from .plane import bulk_node, challenge, follow, new_node
from .refinement import MARGIN, Goal, Solution, are_apart, refine, surely_lower
from .seed import rough_path, set_row, straight_path

APPROACH = 7  # planes that draw near to the outer phase
TRIAL_CELLS = 48
TRIAL_REACH = 9.0  # of a trial's tails, in its own decay lengths
JUMP_DOUBT = 8.0  # on the error, where a jump may sit a node away from its true place
JUMP_NOISE = 1e-9  # round-off in a singular kappa spoils the small elements that a closer solve would need
LONG_TAIL = 2.5  # the excess molecules reach further out than the energy does


class Route(NamedTuple):
    """Densities from the outer phase to the inner one, and the way along them in kappa."""

    rho: Table
    way: Series


class Sphere(NamedTuple):
    mesh: Mesh
    work: float  # over RT, in mol
    error: float
    overpressure: float
    jumps: int  # of the path for beta = 0
    rivals: bool


@inlined
def _set_phases(fluid: Fluid, low: Point, high: Point, reference: Point, bulk: Bulk) -> None:
    for i in range(size(fluid)):
        bulk.low[i], bulk.ln_low[i], bulk.mu[i] = low.rho[i], low.ln_rho[i], reference.mu[i]
        bulk.high[i], bulk.ln_high[i] = high.rho[i], high.ln_rho[i]
    bulk.s_low, bulk.s_high = plane_of(fluid, low.rho), plane_of(fluid, high.rho)
    bulk.pressure, bulk.close, bulk.noise = reference.pressure, 0.0, 0.0


@kernel
def _approach(fluid: Fluid, bulk: Bulk, outer: Point, rho: Table) -> None:
    """Fill in the rows between a route's start and its first plane. Near the spinodal, only their direction is soft."""
    start, node = new_node(), new_node()
    bulk_node(fluid, outer.rho, outer.ln_rho, start)
    for k in range(1, APPROACH + 1):
        part = 0.2 ** (APPROACH + 1 - k)
        for i in range(size(fluid)):
            rho[k, i] = outer.rho[i] + part * (rho[APPROACH + 1, i] - outer.rho[i])
        if follow(fluid, bulk, start, plane_of(fluid, rho[k]), 0.0, node):
            for i in range(size(fluid)):
                rho[k, i] = node.rho[i]


@kernel
def _route(fluid: Fluid, heap: Heap, outer: Point, inner: Point, straight: bool) -> tuple[Route, int]:
    """Return the straight line or the path for beta = 0, and the count of its jumps."""
    n, bulk = size(fluid), new_bulk()
    rising = plane_of(fluid, outer.rho) < plane_of(fluid, inner.rho)
    _set_phases(fluid, outer if rising else inner, inner if rising else outer, inner, bulk)
    path, jumps = (straight_path(fluid, heap, bulk), 0) if straight else rough_path(fluid, heap, bulk)
    near = APPROACH * (len(path) > 1 and n > 1)
    route = Route(new_table(heap, near + len(path) + 1, n), new_series(heap, near + len(path) + 1))
    for k in range(len(path) + 1):
        place = k if rising else len(path) - k
        for i in range(n):
            route.rho[near + k if k else 0, i] = path[place - 1, i] if place else bulk.low[i]
    if near:
        _approach(fluid, bulk, outer, route.rho)
    route.way[0] = 0.0
    for k in range(1, len(route.way)):
        route.way[k] = route.way[k - 1] + distance(fluid, route.rho[k - 1], route.rho[k])
    return route, jumps


@kernel
def _on_trial(fluid: Fluid, route: Route, radius: float, x: float, point: Point) -> float:
    """Put the point on a trial profile, and return its way. Trials run from a faint bump to a thin wall."""
    way = route.way[len(route.way) - 1] * 0.5 * (math.tanh(0.5 * (x + radius)) - math.tanh(0.5 * (x - radius)))
    k = 0
    while k < len(route.way) - 2 and route.way[k + 1] < way:
        k += 1
    blend(fluid, route.rho[k], route.rho[k + 1], (way - route.way[k]) / (route.way[k + 1] - route.way[k]), point)
    return way


@inlined
def _trial_position(radius: float, k: int) -> float:
    start = max(radius - TRIAL_REACH, 0.0)
    return start + (radius + TRIAL_REACH - start) * k / TRIAL_CELLS


@kernel
def _trial_work(fluid: Fluid, bulk: Bulk, route: Route, radius: float) -> tuple[float, float]:
    """Return a trial's greatest energy under stretching, and the unit of length that gives it."""
    point, gradient, potential = new_point(), 0.0, 0.0
    start, width = _trial_position(radius, 0), _trial_position(radius, 1) - _trial_position(radius, 0)
    before = 0.0
    for k in range(TRIAL_CELLS + 1):
        x = _trial_position(radius, k)
        way = _on_trial(fluid, route, radius, x, point)
        evaluate(fluid, point)
        weight = x * x * width if k else start**3 / 3 + 0.5 * x * x * width
        potential += weight * precise_potential(fluid, bulk, point)
        gradient += (k > 0) * 0.5 * (way - before) ** 2 / width * (x - 0.5 * width) ** 2
        before = way
    if not potential < 0:
        return math.inf, 0.0
    unit = math.sqrt(gradient / (-3 * potential))
    return 2 / 3 * gradient * unit, unit


@kernel
def _best_trial(fluid: Fluid, bulk: Bulk, route: Route) -> float:
    """Return the radius of the trial of least work. Too small a trial has none, and from there on it is convex."""
    radius, ratio = 4.0, 3.0
    least = _trial_work(fluid, bulk, route, radius)[0]
    while least == math.inf and radius < 1e12:
        radius *= ratio
        least = _trial_work(fluid, bulk, route, radius)[0]
    for _ in range(60):
        for other in (radius * ratio, radius / ratio):
            work = _trial_work(fluid, bulk, route, other)[0]
            if work < least:
                least, radius = work, other
                break
        else:
            ratio = math.sqrt(ratio)
        if ratio < 1.05:
            break
    return radius


@kernel
def _solve_along(
    fluid: Fluid, heap: Heap, bulk: Bulk, outer: Point, route: Route, tolerance: float, jumps: bool
) -> Solution:
    sketch, point = new_table(heap, TRIAL_CELLS + 1, 1 + size(fluid)), new_point()
    radius = _best_trial(fluid, bulk, route)
    unit = _trial_work(fluid, bulk, route, radius)[1]
    _on_trial(fluid, route, radius, 0.0, point)
    amplitude = separation(fluid, point, outer)
    bulk.close = NEAR_CRITICAL * (amplitude < NEAR_CRITICAL)
    bulk.noise += 4e-15 / amplitude**2 if bulk.close > 0 else 2e-13 / amplitude**4
    for k in range(TRIAL_CELLS):
        _on_trial(fluid, route, radius, _trial_position(radius, k), point)
        set_row(fluid, sketch, k, unit * _trial_position(radius, k), point.rho)
    set_row(fluid, sketch, TRIAL_CELLS, unit * _trial_position(radius, TRIAL_CELLS), outer.rho)
    decay = decay_length(fluid, outer.rho)
    mesh = first_mesh(fluid, heap, sketch, (0.0, LONG_TAIL * decay), True)
    doubt = JUMP_DOUBT if jumps else 1.0
    goal = Goal(max(tolerance / doubt, 4 * bulk.noise, JUMP_NOISE * jumps), 0.0, decay, jumps)
    mesh, work, error = refine(fluid, heap, bulk, mesh, goal)
    return Solution(mesh, work, doubt * error + bulk.noise * work)


@kernel
def _surround(fluid: Fluid, outer: Point, inner: Point, bulk: Bulk) -> float:
    """Measure the grand potential from the outer phase, and return the inner one's overpressure."""
    _set_phases(fluid, outer, outer, outer, bulk)
    gap, density = separation(fluid, outer, inner), 0.0
    for i in range(size(fluid)):
        density += outer.rho[i] + inner.rho[i]
    bulk.close = NEAR_CRITICAL * (gap < NEAR_CRITICAL)
    overpressure = -precise_potential(fluid, bulk, inner) if bulk.close > 0 else inner.pressure - outer.pressure
    bulk.noise = 3e-14 * density * (gap if bulk.close > 0 else 1.0) / abs(overpressure)
    return overpressure


@kernel
def lacks_barrier(fluid: Fluid, outer: Point) -> bool:
    """Tell whether a lower state has the outer phase's own s. With beta = 0, nothing then holds it back."""
    bulk, node = new_bulk(), new_node()
    _set_phases(fluid, outer, outer, outer, bulk)
    bulk_node(fluid, outer.rho, outer.ln_rho, node)
    return not resists_demixing(fluid) and challenge(fluid, bulk, 1e-6, node) and node.potential < 0


@kernel
def solve_sphere(fluid: Fluid, heap: Heap, bulk: Bulk, outer: Point, inner: Point, tolerance: float) -> Sphere:
    """Solve for the nucleus of an inner phase. It has two starts where a flat interface has. `bulk` is filled in."""
    overpressure = _surround(fluid, outer, inner, bulk)
    route, jumps = _route(fluid, heap, outer, inner, False)
    free = jumps > 0 and not resists_demixing(fluid)
    best = _solve_along(fluid, heap, bulk, outer, route, tolerance, free)
    rivals = jumps > 1
    if len(route.way) > 2 and (jumps or not best.error < max(tolerance, 5 * bulk.noise) * best.energy):
        _surround(fluid, outer, inner, bulk)
        route = _route(fluid, heap, outer, inner, True)[0]
        other = _solve_along(fluid, heap, bulk, outer, route, tolerance, free)
        rivals |= are_apart(best, other, tolerance)
        best = surely_lower(best, other)
    error = best.error + MARGIN * tolerance * best.energy
    return Sphere(best.mesh, 4 * math.pi * best.energy, 4 * math.pi * error, overpressure, jumps, rivals)


@kernel
def excess_moles(fluid: Fluid, mesh: Mesh, excess: Vector) -> None:
    """Fill in what a nucleus holds of each component, less what the outer phase would in its place."""
    for i in range(size(fluid)):
        excess[i] = 0.0
        for e in range(count_elements(mesh)):
            for a in range(POINTS):
                rise = mesh.rho[DEGREE * e + a, i] - mesh.rho[len(mesh.rho) - 1, i]
                excess[i] += 4 * math.pi * volume(mesh, e, a) * rise
