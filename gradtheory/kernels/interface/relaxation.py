"""The profile of least free energy on a fixed mesh, for any kappa matrix, by damped Newton steps.

A critical nucleus is a saddle, but the least of all profiles that are each stretched to their greatest energy (Coleman,
Glaser and Martin 1978). With gradient energy G and potential energy V, stretching by s gives s G + s^3 V. So a sphere's
mesh is stretched until G = -3 V, and the same descent serves.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.fluid import Fluid
from ..runtime.compiler import in_lanes, inlined, kernel, unrolled
from ..runtime.lanes import each
from ..runtime.stack import Table, new_heap, new_table, release, size
from .band import System, add_to_diagonal, factor_system, new_system, solve_system
from .bulk import Bulk
from .demixing import growth
from .elements import DEGREE, NODES, RAREST, Mesh, count_elements, length, position
from .functional import Terms, assemble, evaluate_nodes, integrate
from .valley import ENOUGH, find_valley, new_search, stretch_valley

PER_GAP = 1 / np.diff(NODES)
RELAXED = 1e-5  # a part of the energy; after a greater fall the force in a valley is mostly what the step has left
FIRST_DAMPING = 0.2
UNDAMPED = 0.03  # the part of the energy below which a fall lets the next step try without damping
SPRING = 30.0  # relative to the stiffness of the layer that it holds


class Workspace(NamedTuple):
    system: System
    step: Table
    response: Table  # the step that answers a stretch
    origin: Table  # rho before the step


@kernel
def _total(fluid: Fluid, mesh: Mesh, terms: Terms) -> float:
    gradient, potential = integrate(fluid, mesh, terms)
    if mesh.spherical:
        if not potential < 0 < gradient:
            return math.inf
        stretch = math.sqrt(gradient / (-3 * potential))
        for e in range(len(mesh.edges)):
            mesh.edges[e] *= stretch
        gradient, potential = integrate(fluid, mesh, terms)
    return gradient + potential


@inlined
def _energy(fluid: Fluid, bulk: Bulk, mesh: Mesh, terms: Terms) -> float:
    """Return the energy over RT, or infinity if the profile has none, and fill in the terms."""
    return _total(fluid, mesh, terms) if evaluate_nodes(fluid, bulk, mesh, terms) else math.inf


@unrolled
def tether(fluid: Fluid, mesh: Mesh, terms: Terms, start: int, stop: int, system: System) -> None:
    """Add a spring on the steepest density of some elements, since the energy does not say where an interface lies.

    It is stiff on a layer that the mesh resolves. On a jump, which the mesh holds already, it is slack.
    """
    n, node, held, steepest, slope, height = size(fluid), DEGREE * start + 1, 0, 0.0, 1.0, 0.0
    for e in range(start, stop):
        per_length = 1 / length(mesh, e)
        for a in range(e == 0, DEGREE):
            k, area = DEGREE * e + a, position(mesh, e, a) ** 2 if mesh.spherical else 1.0
            height = max(height, area * terms.steepness[e, a])
            for i in range(n):
                here = abs(mesh.rho[k + 1, i] - mesh.rho[k, i]) * per_length * PER_GAP[a]
                if area * fluid.kappa[i, i] * here * here > steepest:
                    node, held, steepest, slope = k, i, area * fluid.kappa[i, i] * here * here, here
    least, most = math.inf, 0.0
    for k in range(DEGREE * start, DEGREE * stop + 1):
        least, most = min(least, mesh.rho[k, held]), max(most, mesh.rho[k, held])
    add_to_diagonal(fluid, system, node // DEGREE, node % DEGREE, held, SPRING * height / ((most - least) * slope))


@inlined
def _allow_for_stretch(fluid: Fluid, terms: Terms, work: Workspace, energy: float) -> bool:
    """Add c c^T / 2G to the Hessian, where c is the gradient of G + 3 V. Return whether that mends a negative pivot."""
    along, resistance = 0.0, 3 * energy
    for k in range(len(work.step)):
        for i in range(size(fluid)):
            work.response[k, i] = terms.pull[k, i] + 3 * terms.weight[k] * terms.force[k, i]
    solve_system(fluid, work.system, work.response)
    for k in range(len(work.step)):
        for i in range(size(fluid)):
            c = terms.pull[k, i] + 3 * terms.weight[k] * terms.force[k, i]
            along += c * work.step[k, i]
            resistance += c * work.response[k, i]
    for k in range(len(work.step)):
        for i in range(size(fluid)):
            work.step[k, i] -= along / resistance * work.response[k, i]
    return resistance < 0


@unrolled
def _newton_step(fluid: Fluid, mesh: Mesh, terms: Terms, work: Workspace, negative: int, energy: float) -> float:
    """Solve for the step. Return the expected fall in energy, or NaN if the Hessian is not positive definite."""
    n, fall = size(fluid), 0.0
    if negative > mesh.spherical:
        return math.nan
    for k in range(len(mesh.rho)):
        for i in range(n):
            work.step[k, i] = -terms.pull[k, i] - terms.weight[k] * terms.force[k, i]
    solve_system(fluid, work.system, work.step)
    if not mesh.spherical:
        for i in range(n):
            work.step[0, i] = 0.0
    elif not _allow_for_stretch(fluid, terms, work, energy) and negative:
        return math.nan
    for k in range(len(mesh.rho)):
        for i in range(n):
            fall -= 0.5 * work.step[k, i] * (terms.pull[k, i] + terms.weight[k] * terms.force[k, i])
    return abs(fall)


@inlined
def _may_come_to_count(fluid: Fluid, mesh: Mesh, terms: Terms, work: Workspace, allowed: float) -> bool:
    """Tell whether a trace is rising so fast that it may yet lower the energy by more than is allowed."""
    gain = 0.0
    for k in range(len(mesh.rho) - 1):
        for i in range(size(fluid)):
            if work.step[k, i] > 0.3 * mesh.rho[k, i]:
                rise = min(work.step[k, i] / mesh.rho[k, i], 600.0)
                gain += terms.weight[k] * mesh.rho[k, i] * (math.expm1(rise) - rise)
    return gain > allowed


@inlined
def _remember_origin(fluid: Fluid, mesh: Mesh, work: Workspace) -> None:
    for k in range(len(mesh.rho)):
        for i in range(size(fluid)):
            work.origin[k, i] = mesh.rho[k, i]


@in_lanes
def _take_step(fluid: Fluid, mesh: Mesh, terms: Terms, work: Workspace, part: float) -> None:
    for k in each(len(mesh.rho) - 1):
        per_weight = 1 / terms.weight[k]
        for i in range(size(fluid)):
            rho = work.origin[k, i]
            linear, rooted = terms.stiffness[k] * fluid.kappa[i, i], terms.roots.stiffness[k, i]
            factor = growth(part * work.step[k, i] / rho, linear * rho * per_weight, rooted * rho * per_weight)
            mesh.rho[k, i] = max(rho * factor, RAREST)


@kernel
def _take_last_step(fluid: Fluid, mesh: Mesh, terms: Terms, work: Workspace) -> None:
    """Take a step that is too small to need a new evaluation, for the sake of the error estimates."""
    _remember_origin(fluid, mesh, work)
    _take_step(fluid, mesh, terms, work, 1.0)
    for k in range(len(mesh.rho)):
        for i in range(size(fluid)):
            terms.potential[k] += terms.force[k, i] * (mesh.rho[k, i] - work.origin[k, i])
    _total(fluid, mesh, terms)


@inlined
def _factor_hessian(
    fluid: Fluid, mesh: Mesh, terms: Terms, valley: tuple[int, int], damping: float, system: System
) -> int:
    assemble(fluid, mesh, terms, damping, system)
    if valley[1] > 0:
        tether(fluid, mesh, terms, 0, valley[0], system)
    tether(fluid, mesh, terms, valley[1], count_elements(mesh), system)
    return factor_system(fluid, system)


@inlined
def _step_down(
    fluid: Fluid, bulk: Bulk, mesh: Mesh, terms: Terms, work: Workspace, before: float
) -> tuple[float, float]:
    """Take as much of the step as lowers the energy. Return the energy, and that part."""
    energy, part = before, 1.0
    _remember_origin(fluid, mesh, work)
    for _ in range(30):
        _take_step(fluid, mesh, terms, work, part)
        energy = _energy(fluid, bulk, mesh, terms)
        if energy < before * (1 + bulk.noise):
            break
        part *= 0.4
    return energy, part


@kernel
def _minimise(
    fluid: Fluid, bulk: Bulk, mesh: Mesh, terms: Terms, work: Workspace, tolerance: float
) -> tuple[float, float]:
    energy, damping, fall, search = _energy(fluid, bulk, mesh, terms), 0.0, math.inf, new_search()
    least, stalled, negative, is_near, is_relaxed = energy, 0, 0, False, False
    resumed = bulk.close**2 if bulk.close > 0 else FIRST_DAMPING  # after an undamped step has failed
    search.stride, search.has_turned = 0.0, False
    if not energy < math.inf:
        return energy, fall
    for iteration in range(400):
        valley, gain, allowed = find_valley(mesh, terms.energies), 0.0, tolerance * energy
        if valley[1] - valley[0] >= ENOUGH:
            gain = stretch_valley(mesh, terms.energies, valley, allowed, search) if is_relaxed else math.inf
            energy, is_near = _total(fluid, mesh, terms), False
        if not is_near:
            negative = _factor_hessian(fluid, mesh, terms, valley, damping, work.system)
        expected = _newton_step(fluid, mesh, terms, work, negative, energy)
        fall = expected + gain if damping == 0 and expected == expected else math.inf
        if fall < allowed and (iteration > 30 or not _may_come_to_count(fluid, mesh, terms, work, allowed)):
            _take_last_step(fluid, mesh, terms, work)
            return energy - expected, fall
        if is_near:
            is_near = False
            continue
        if math.isnan(expected):
            damping = max(5 * damping, resumed)
            continue
        energy, part = _step_down(fluid, bulk, mesh, terms, work, energy)
        least, stalled = min(least, energy), (stalled + 1) * (energy >= least and part < 1)
        if stalled == 5 or not energy < math.inf:
            return energy, math.inf  # round-off in the forces is steering the steps
        is_relaxed = part == 1 and damping == 0 and expected < RELAXED * energy
        # After so small a step, the old factors serve to see whether it was the last, though not to take another.
        is_near = part == 1 and fall < math.sqrt(tolerance) * energy
        if part == 1 and damping > 0:
            resumed = max(damping / 5, 1e-12)
            damping = resumed if expected > UNDAMPED * energy else 0.0
    return energy, fall


@kernel
def relax(fluid: Fluid, bulk: Bulk, mesh: Mesh, terms: Terms, tolerance: float) -> tuple[float, float]:
    """Minimise the energy and fill in the terms. Return the energy over RT and how much lower it might still be."""
    heap, nodes, n = new_heap(), len(mesh.rho), size(fluid)
    step, response, origin = new_table(heap, nodes, n), new_table(heap, nodes, n), new_table(heap, nodes, n)
    work = Workspace(new_system(heap, count_elements(mesh), n), step, response, origin)
    found = _minimise(fluid, bulk, mesh, terms, work, tolerance)
    release(heap)
    return found
