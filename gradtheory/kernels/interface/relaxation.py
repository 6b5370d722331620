"""The profile of least free energy on a fixed mesh, for any kappa matrix, by damped Newton steps.

A critical nucleus is a saddle, but the least of all profiles that are each stretched to their greatest energy (Coleman,
Glaser and Martin 1978). With gradient energy G and potential energy V, stretching by s gives s G + s^3 V. So a sphere's
mesh is stretched until G = -3 V, and the same descent serves.
"""

import math
from typing import NamedTuple

from ..model.fluid import Fluid
from ..runtime.compiler import inlined, kernel, unrolled
from ..runtime.stack import Matrix, Series, Table, new_heap, new_series, new_table, release, size
from .band import factor_band, substitute_band
from .bulk import Bulk
from .demixing import root_growth
from .elements import DEGREE, NODES, POINTS, RAREST, Mesh, count_elements, length, position, stiffness
from .functional import Terms, assemble, evaluate_nodes, integrate

SPRING = 30.0  # relative to the stiffness of the layer that it holds


class Workspace(NamedTuple):
    band: Table
    step: Series
    response: Series  # the step that answers a stretch
    origin: Table  # rho before the step


@kernel
def _total(fluid: Fluid, kappa: Matrix, mesh: Mesh, terms: Terms) -> float:
    gradient, potential = integrate(fluid, kappa, mesh, terms)
    if mesh.spherical:
        if not potential < 0 < gradient:
            return math.inf
        stretch = math.sqrt(gradient / (-3 * potential))
        for e in range(len(mesh.edges)):
            mesh.edges[e] *= stretch
        gradient, potential = integrate(fluid, kappa, mesh, terms)
    return gradient + potential


@inlined
def _energy(fluid: Fluid, bulk: Bulk, kappa: Matrix, mesh: Mesh, terms: Terms) -> float:
    """Return the energy over RT, or infinity if the profile has none, and fill in the terms."""
    return _total(fluid, kappa, mesh, terms) if evaluate_nodes(fluid, bulk, mesh, terms) else math.inf


@unrolled
def tether(fluid: Fluid, kappa: Matrix, mesh: Mesh, terms: Terms, band: Table) -> None:
    """Add a spring on the steepest density, since the energy does not say where the interface lies.

    It is stiff on a layer that the mesh resolves. On a jump, which the mesh holds already, it is slack.
    """
    n, node, held, steepest, slope, height = size(fluid), 1, 0, 0.0, 1.0, 0.0
    for e in range(count_elements(mesh)):
        for a in range(e == 0, DEGREE):
            k, area = DEGREE * e + a, position(mesh, e, a) ** 2 if mesh.spherical else 1.0
            height, per_z = max(height, area * terms.steepness[e, a]), 1 / ((NODES[a + 1] - NODES[a]) * length(mesh, e))
            for i in range(n):
                here = abs(mesh.rho[k + 1, i] - mesh.rho[k, i]) * per_z
                if area * kappa[i, i] * here * here > steepest:
                    node, held, steepest, slope = k, i, area * kappa[i, i] * here * here, here
    least, most = math.inf, 0.0
    for k in range(len(mesh.rho)):
        least, most = min(least, mesh.rho[k, held]), max(most, mesh.rho[k, held])
    band[node * n + held, 0] += SPRING * height / ((most - least) * slope)


@kernel
def _newton_step(fluid: Fluid, mesh: Mesh, terms: Terms, work: Workspace, energy: float) -> float:
    """Solve for the step. Return the expected fall in energy, or NaN if the Hessian is not positive definite."""
    n, negative = size(fluid), factor_band(work.band, size(fluid))
    if negative > mesh.spherical:
        return math.nan
    for k in range(len(mesh.rho)):
        for i in range(n):
            work.step[k * n + i] = -terms.pull[k * n + i] - terms.weight[k] * terms.force[k, i]
            work.response[k * n + i] = terms.pull[k * n + i] + 3 * terms.weight[k] * terms.force[k, i]
    substitute_band(work.band, n, work.step)
    if mesh.spherical:
        # Stretching adds c c^T / 2G to the Hessian, where c is the gradient of G + 3 V. It may mend one negative pivot.
        substitute_band(work.band, n, work.response)
        along, resistance = 0.0, 3 * energy
        for k in range(len(mesh.rho)):
            for i in range(n):
                c = terms.pull[k * n + i] + 3 * terms.weight[k] * terms.force[k, i]
                along += c * work.step[k * n + i]
                resistance += c * work.response[k * n + i]
        if negative and not resistance < 0:
            return math.nan
        for row in range(len(work.step)):
            work.step[row] -= along / resistance * work.response[row]
    fall = 0.0
    for k in range(len(mesh.rho)):
        for i in range(n):
            fall -= 0.5 * work.step[k * n + i] * (terms.pull[k * n + i] + terms.weight[k] * terms.force[k, i])
    return abs(fall)


@inlined
def _start_step(fluid: Fluid, mesh: Mesh, work: Workspace) -> float:
    """Make the step relative, remember where it starts, and return its greatest rise."""
    n, rise = size(fluid), 0.0
    for k in range(len(mesh.rho)):
        for i in range(n):
            work.origin[k, i] = mesh.rho[k, i]
            work.step[k * n + i] /= mesh.rho[k, i]
            rise = max(rise, work.step[k * n + i])
    return rise


@inlined
def _growth(step: float, weight: float) -> float:
    """Return the factor f on a density that changes ln f + weight f as a relative step does to first order.

    The step is then linear where the gradient term rules, exponential for a trace, and never makes rho negative.
    """
    if abs(step) < 0.3 or weight * min(1.0, 1 + step) > 10:
        return 1 + step + 0.5 * step * step / (1 + weight)
    ln_weight = math.log(weight)
    target = ln_weight + weight + step * (1 + weight)
    root = math.log(target) if target > 1 else target
    for _ in range(5):
        exponential = math.exp(root)
        correction = (root + exponential - target) / (1 + exponential)
        root -= correction
        if abs(correction) < 0.05:
            break
    return math.exp(max(root - ln_weight, -30.0))


@unrolled
def _take_step(fluid: Fluid, kappa: Matrix, mesh: Mesh, terms: Terms, work: Workspace, part: float) -> None:
    n = size(fluid)
    for e in range(count_elements(mesh)):
        for a in range(e == 0 and not mesh.spherical, DEGREE):
            k, own = DEGREE * e + a, stiffness(mesh, e, a, a)
            if a == 0 and e > 0:
                own += stiffness(mesh, e - 1, DEGREE, DEGREE)
            own /= terms.weight[k]
            for i in range(n):
                rho, step = work.origin[k, i], part * work.step[k * n + i]
                if fluid.demixes:
                    rooted = terms.roots.stiffness[k, i] * rho / terms.weight[k]
                    growth = root_growth(step, own * kappa[i, i] * rho, rooted)
                else:
                    growth = _growth(step, own * kappa[i, i] * rho)
                mesh.rho[k, i] = max(rho * growth, RAREST)


@kernel
def _take_last_step(fluid: Fluid, kappa: Matrix, mesh: Mesh, terms: Terms, work: Workspace) -> None:
    """Take a step that is too small to need a new evaluation, for the sake of the error estimates."""
    _take_step(fluid, kappa, mesh, terms, work, 1.0)
    for k in range(len(mesh.rho)):
        for i in range(size(fluid)):
            terms.potential[k] += terms.force[k, i] * (mesh.rho[k, i] - work.origin[k, i])
    _total(fluid, kappa, mesh, terms)


@kernel
def _minimise(
    fluid: Fluid, bulk: Bulk, kappa: Matrix, mesh: Mesh, terms: Terms, work: Workspace, tolerance: float
) -> tuple[float, float]:
    energy, damping, fall = _energy(fluid, bulk, kappa, mesh, terms), 0.0, math.inf
    least, stalled = energy, 0
    for iteration in range(400 * (energy < math.inf)):
        assemble(fluid, kappa, mesh, terms, damping, work.band)
        tether(fluid, kappa, mesh, terms, work.band)
        expected = _newton_step(fluid, mesh, terms, work, energy)
        if math.isnan(expected):
            damping = max(4 * damping, bulk.close**2 if bulk.close > 0 else 0.01)
            continue
        rise, fall = _start_step(fluid, mesh, work), expected if damping == 0 else math.inf
        if fall < tolerance * energy and (rise < 0.3 or iteration > 30):
            _take_last_step(fluid, kappa, mesh, terms, work)
            return energy - fall, fall
        previous, part = energy, 1.0
        for _ in range(30):
            _take_step(fluid, kappa, mesh, terms, work, part)
            energy = _energy(fluid, bulk, kappa, mesh, terms)
            if energy < previous * (1 + bulk.noise):
                break
            part *= 0.4
        least, stalled = min(least, energy), (stalled + 1) * (energy >= least and part < 1)
        if stalled == 5 or not energy < math.inf:
            return energy, math.inf  # round-off in the forces is steering the steps
        if part == 1:
            damping = damping / 5 if expected > 0.1 * tolerance * energy and damping > 1e-9 else 0.0
    return energy, fall


@kernel
def relax(fluid: Fluid, bulk: Bulk, kappa: Matrix, mesh: Mesh, terms: Terms, tolerance: float) -> tuple[float, float]:
    """Minimise the energy and fill in the terms. Return the energy over RT and how much lower it might still be."""
    heap, nodes, n = new_heap(), len(mesh.rho), size(fluid)
    band, origin = new_table(heap, nodes * n, POINTS * n), new_table(heap, nodes, n)
    work = Workspace(band, new_series(heap, nodes * n), new_series(heap, nodes * n), origin)
    found = _minimise(fluid, bulk, kappa, mesh, terms, work, tolerance)
    release(heap)
    return found
