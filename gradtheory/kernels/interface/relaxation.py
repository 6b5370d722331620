"""The profile of least free energy on a fixed mesh, for any kappa matrix.

Densities are linear within a cell and dOmega is summed by the trapezoid rule, so sigma has an error in even powers of
the cell size. The first and last node hold the bulk phases.
"""

import math
from typing import NamedTuple

from ..model.fluid import Fluid
from ..model.free_energy import evaluate, new_point
from ..model.influence import squared_length
from ..model.newton import factor, substitute
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import (
    Heap,
    Matrix,
    Series,
    Table,
    head,
    new_heap,
    new_matrix,
    new_series,
    new_table,
    new_vector,
    release,
    size,
)
from .bulk import Bulk, grand_potential, precise_potential


class Mesh(NamedTuple):
    z: Series
    rho: Table  # one row a node
    ln_rho: Table


class Workspace(NamedTuple):
    force: Table  # mu - mu of the bulk
    hessian: Table  # a node's matrix lies along its row
    step: Table
    link: Table  # a node's step for each unit of the next node's step
    origin: Table  # ln_rho before the step


@inlined
def new_mesh(heap: Heap, nodes: int, n: int) -> Mesh:
    return Mesh(new_series(heap, nodes), new_table(heap, nodes, n), new_table(heap, nodes, n))


@inlined
def first_nodes(mesh: Mesh, count: int) -> Mesh:
    return Mesh(head(mesh.z, count), head(mesh.rho, count), head(mesh.ln_rho, count))


@inlined
def cell_energy(fluid: Fluid, kappa: Matrix, mesh: Mesh, k: int) -> float:
    """Return the gradient energy of the cell from node k to k + 1."""
    difference = new_vector()
    for i in range(size(fluid)):
        difference[i] = mesh.rho[k + 1, i] - mesh.rho[k, i]
    return 0.5 * squared_length(fluid, kappa, difference) / (mesh.z[k + 1] - mesh.z[k])


@kernel
def _energy(fluid: Fluid, bulk: Bulk, kappa: Matrix, mesh: Mesh, work: Workspace) -> float:
    """Return sigma / RT of the profile, or infinity past close packing, and store each node's derivatives."""
    n, point, total = size(fluid), new_point(), cell_energy(fluid, kappa, mesh, 0)
    for k in range(1, len(mesh.z) - 1):
        for i in range(n):
            point.rho[i], point.ln_rho[i] = mesh.rho[k, i], mesh.ln_rho[k, i]
        if not evaluate(fluid, point):
            return math.inf
        for i in range(n):
            work.force[k, i] = point.mu[i] - bulk.mu[i]
            for j in range(n):
                work.hessian[k, i * n + j] = point.hessian[i, j]
        potential = precise_potential(fluid, bulk, point) if bulk.close > 0 else grand_potential(fluid, bulk, point)
        total += 0.5 * (mesh.z[k + 1] - mesh.z[k - 1]) * potential + cell_energy(fluid, kappa, mesh, k)
    return total


@kernel
def _eliminate(fluid: Fluid, kappa: Matrix, mesh: Mesh, work: Workspace, pin: tuple[int, int], damping: float) -> float:
    """Sweep forward through the block-tridiagonal Newton system.

    Return the expected fall in energy, or NaN if the damped Hessian is not positive definite. The density that `pin`
    names, by node and component, is held: that fixes the interface's position.
    """
    n, rho, fall = size(fluid), mesh.rho, 0.0
    matrix, load, vector = new_matrix(), new_vector(), new_vector()
    for k in range(1, len(mesh.z) - 1):
        left, right = 1 / (mesh.z[k] - mesh.z[k - 1]), 1 / (mesh.z[k + 1] - mesh.z[k])
        width = 0.5 * (mesh.z[k + 1] - mesh.z[k - 1])
        for i in range(n):
            total = -width * work.force[k, i]
            for j in range(n):
                behind = rho[k - 1, j] * work.step[k - 1, j] + (rho[k - 1, j] - rho[k, j])
                total += kappa[i, j] * (behind * left + (rho[k + 1, j] - rho[k, j]) * right)
                carried = 0.0
                for m in range(n):
                    carried += kappa[i, m] * rho[k - 1, m] * work.link[k - 1, j * n + m]
                matrix[i, j] = (
                    width * work.hessian[k, i * n + j] + kappa[i, j] * (left + right) - carried * left
                ) * rho[k, j]
            matrix[i, i] += width * (1 + damping)
            load[i] = total
        held = pin[1] if k == pin[0] else -1
        if held >= 0:
            for i in range(n):
                matrix[i, held] = matrix[held, i] = 0.0
            matrix[held, held], load[held] = width, 0.0
        if not factor(fluid, matrix) > 0:
            return math.nan
        for j in range(n + 1):
            for i in range(n):
                vector[i] = 0.0 if i == held else load[i] if j == n else kappa[i, j] * right
            substitute(fluid, matrix, vector)
            for i in range(n):
                if j < n:
                    work.link[k, j * n + i] = vector[i]
                else:
                    work.step[k, i] = vector[i]
                    fall += 0.5 * rho[k, i] * vector[i] * load[i]
    return fall


@kernel
def _back_substitute(fluid: Fluid, mesh: Mesh, work: Workspace) -> float:
    """Complete the step, remember where it starts, and return its greatest relative rise."""
    rise = 0.0
    for k in range(len(mesh.z) - 2, 0, -1):
        for i in range(size(fluid)):
            for j in range(size(fluid)):
                work.step[k, i] += work.link[k, j * size(fluid) + i] * mesh.rho[k + 1, j] * work.step[k + 1, j]
            work.origin[k, i] = mesh.ln_rho[k, i]
            rise = max(rise, work.step[k, i])
    return rise


@inlined
def _stepped(ln_rho: float, step: float, stiffness: float) -> float:
    """Return the new ln rho that changes ln rho + stiffness * rho as a relative step does to first order.

    The step is then linear where the gradient term rules, exponential for a trace, and never makes rho negative.
    """
    weight = stiffness * math.exp(ln_rho)
    if abs(step) < 0.1:
        linearity = weight / (1 + weight) + 1e-30
        return ln_rho + math.log1p(step * linearity) / linearity
    ln_stiffness = math.log(stiffness)
    target = ln_rho + ln_stiffness + weight + step * (1 + weight)
    root = math.log(target) if target > 1 else target
    for _ in range(5):
        exponential = math.exp(root)
        root -= (root + exponential - target) / (1 + exponential)
    return max(root - ln_stiffness, ln_rho - 30)


@kernel
def _take_step(fluid: Fluid, kappa: Matrix, mesh: Mesh, work: Workspace, length: float) -> None:
    for k in range(1, len(mesh.z) - 1):
        spacing = 2 / ((mesh.z[k] - mesh.z[k - 1]) * (mesh.z[k + 1] - mesh.z[k]))
        for i in range(size(fluid)):
            mesh.ln_rho[k, i] = _stepped(work.origin[k, i], length * work.step[k, i], kappa[i, i] * spacing)
            mesh.rho[k, i] = math.exp(mesh.ln_rho[k, i])


@kernel
def _minimise(
    fluid: Fluid, bulk: Bulk, kappa: Matrix, mesh: Mesh, work: Workspace, pin: tuple[int, int], tolerance: float
) -> tuple[float, float]:
    energy, damping, fall = _energy(fluid, bulk, kappa, mesh, work), 0.0, math.inf
    least, stalled = energy, 0
    for iteration in range(400):
        expected = _eliminate(fluid, kappa, mesh, work, pin, damping)
        if math.isnan(expected):
            damping = max(4 * damping, bulk.close**2 if bulk.close > 0 else 0.01)
            continue
        rise, fall = _back_substitute(fluid, mesh, work), expected if damping == 0 else math.inf
        if fall < tolerance * energy and (rise < 0.3 or iteration > 30):
            return energy - fall, fall
        previous, length = energy, 1.0
        for _ in range(30):
            _take_step(fluid, kappa, mesh, work, length)
            energy = _energy(fluid, bulk, kappa, mesh, work)
            if energy < previous * (1 + bulk.noise):
                break
            length *= 0.4
        least, stalled = min(least, energy), (stalled + 1) * (energy >= least and length < 1)
        if stalled == 5:
            return energy, math.inf  # round-off in the forces is steering the steps
        if length == 1:
            damping = damping / 5 if expected > 1e-3 * tolerance * energy and damping > 1e-9 else 0.0
    return energy, fall


@kernel
def relax(
    fluid: Fluid, bulk: Bulk, kappa: Matrix, mesh: Mesh, pin: tuple[int, int], tolerance: float
) -> tuple[float, float]:
    """Minimise the energy by damped Newton steps. Return sigma / RT and how much lower it might still be."""
    heap, nodes, n = new_heap(), len(mesh.z), size(fluid)
    force, step, origin = new_table(heap, nodes, n), new_table(heap, nodes, n), new_table(heap, nodes, n)
    work = Workspace(force, new_table(heap, nodes, n * n), step, new_table(heap, nodes, n * n), origin)
    for i in range(n):
        step[0, i] = step[nodes - 1, i] = 0.0
        for j in range(n):
            work.link[0, i * n + j] = 0.0
    found = _minimise(fluid, bulk, kappa, mesh, work, pin, tolerance)
    release(heap)
    return found
