"""Meshes for the boundary-value problem: a first one, a better one, and one twice as fine."""

import math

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
    Vector,
    new_matrix,
    new_series,
    new_vector,
    size,
)
from .bulk import Bulk, blend, precise_potential
from .relaxation import Mesh, cell_energy, first_nodes, new_mesh
from .trace import DENSITIES

TAIL_ENERGY = 1e-3  # the part of the energy on each side that is not counted to the interface's core
SEED_CELLS = 24


@kernel
def decay_length(fluid: Fluid, kappa: Matrix, rho: Vector) -> float:
    """Return an upper bound on the length over which a disturbance of a bulk phase dies away."""
    n, point, matrix, column = size(fluid), new_point(), new_matrix(), new_vector()
    blend(fluid, rho, rho, 0.0, point)
    evaluate(fluid, point)
    for i in range(n):
        for j in range(n):
            matrix[i, j] = point.hessian[i, j] * rho[j]
        matrix[i, i] += 1
    factor(fluid, matrix)
    trace = 0.0
    for j in range(n):
        for i in range(n):
            column[i] = kappa[i, j]
        substitute(fluid, matrix, column)
        trace += rho[j] * column[j]
    return math.sqrt(trace)


@inlined
def _set_node(fluid: Fluid, mesh: Mesh, k: int, z: float, rho: Vector, ln_rho: Vector) -> None:
    mesh.z[k] = z
    for i in range(size(fluid)):
        mesh.rho[k, i], mesh.ln_rho[k, i] = rho[i], ln_rho[i]


@kernel
def mesh_along(fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, path: Table) -> Mesh:
    """Lay a traced path out in z, by the first integral (1/2) rho' kappa rho' = dOmega."""
    n = size(fluid)
    mesh = new_mesh(heap, SEED_CELLS * len(path) + 1, n)
    start, end, difference, point = new_vector(), new_vector(), new_vector(), new_point()
    for i in range(n):
        start[i], difference[i] = bulk.low[i], bulk.high[i] - bulk.low[i]
    whole, count = math.sqrt(squared_length(fluid, kappa, difference)), 1
    _set_node(fluid, mesh, 0, 0.0, bulk.low, bulk.ln_low)
    for k in range(len(path)):
        for i in range(n):
            end[i] = path[k, DENSITIES + i]
            difference[i] = end[i] - start[i]
        length = math.sqrt(squared_length(fluid, kappa, difference))
        if length < 1e-3 * whole and k < len(path) - 1:
            continue
        cells = min(1 + int(SEED_CELLS * length / whole), SEED_CELLS)
        for cell in range(cells):
            blend(fluid, start, end, (cell + 0.5) / cells, point)
            evaluate(fluid, point)
            width = length / cells / math.sqrt(2 * abs(precise_potential(fluid, bulk, point)))
            blend(fluid, start, end, (cell + 1) / cells, point)
            _set_node(fluid, mesh, count, mesh.z[count - 1] + max(1e-18, width), point.rho, point.ln_rho)
            count += 1
        for i in range(n):
            start[i] = end[i]
    return first_nodes(mesh, count)


@kernel
def _core(fluid: Fluid, kappa: Matrix, mesh: Mesh) -> tuple[float, float]:
    """Return the range of z that holds all of the energy but its tails."""
    cells, total = len(mesh.z) - 1, 0.0
    for k in range(cells):
        total += cell_energy(fluid, kappa, mesh, k)
    start, end, running = mesh.z[0], mesh.z[cells], 0.0
    for k in range(cells):
        if running <= TAIL_ENERGY * total:
            start = mesh.z[k]
        if running < (1 - TAIL_ENERGY) * total:
            end = mesh.z[k + 1]
        running += cell_energy(fluid, kappa, mesh, k)
    return start, end


@kernel
def _cell_sizes(fluid: Fluid, kappa: Matrix, mesh: Mesh, cells: int, sizes: Series) -> None:
    """Fill in the cell size that is wanted at each node.

    Half of the cells follow the curvature's cube root, which minimises the raw error. The rest are spread more
    evenly, as extrapolation needs in the tails. Neighbours are then kept alike.
    """
    z, last, curvature = mesh.z, len(mesh.z) - 1, new_vector()
    sharp = broad = 0.0
    for k in range(1, last):
        for i in range(size(fluid)):
            ahead = (mesh.rho[k + 1, i] - mesh.rho[k, i]) / (z[k + 1] - z[k])
            curvature[i] = (
                2 * (ahead - (mesh.rho[k, i] - mesh.rho[k - 1, i]) / (z[k] - z[k - 1])) / (z[k + 1] - z[k - 1])
            )
        sizes[k] = squared_length(fluid, kappa, curvature) ** (1 / 6)
        sharp += 0.5 * (z[k + 1] - z[k - 1]) * sizes[k] ** 2
        broad += 0.5 * (z[k + 1] - z[k - 1]) * sizes[k]
    for k in range(1, last):
        sizes[k] = 2 / (cells * (sizes[k] ** 2 / sharp + sizes[k] / broad) + 1e-300)
    growth, sizes[0], sizes[last] = 12 / cells, math.inf, math.inf
    for k in range(1, last + 1):
        sizes[k] = min(sizes[k], sizes[k - 1] + growth * (z[k] - z[k - 1]))
    for k in range(last - 1, -1, -1):
        sizes[k] = min(sizes[k], sizes[k + 1] + growth * (z[k + 1] - z[k]))


@kernel
def adapt(fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, old: Mesh, cells: int, tolerance: float) -> Mesh:
    """Move a profile to a mesh of roughly so many cells, fitted to its curvature and long enough for its tails."""
    n, last = size(fluid), len(old.z) - 1
    sizes = new_series(heap, last + 1)
    _cell_sizes(fluid, kappa, old, cells, sizes)
    start, end = _core(fluid, kappa, old)
    decays, margin = 0.5 * math.log(100 * TAIL_ENERGY / tolerance), 0.15 * (end - start)
    start -= margin + decays * decay_length(fluid, kappa, bulk.low)
    end += margin + decays * decay_length(fluid, kappa, bulk.high)

    mesh, point, behind, ahead = new_mesh(heap, 6 * cells, n), new_point(), new_vector(), new_vector()
    z, k, count = start, 0, 0
    while z < end and count < len(mesh.z) - 1:
        while k < last - 1 and old.z[k + 1] < z:
            k += 1
        part = min(max((z - old.z[k]) / (old.z[k + 1] - old.z[k]), 0.0), 1.0)
        for i in range(n):
            behind[i], ahead[i] = old.rho[k, i], old.rho[k + 1, i]
        blend(fluid, behind, ahead, part, point)
        _set_node(fluid, mesh, count, z, point.rho, point.ln_rho)
        count += 1
        outside = max(old.z[0] - z, z - old.z[last], 0.0)
        z += (1 - part) * sizes[k] + part * sizes[k + 1] + 12 / cells * outside
    _set_node(fluid, mesh, 0, start, bulk.low, bulk.ln_low)
    _set_node(fluid, mesh, count, max(z, end), bulk.high, bulk.ln_high)
    return first_nodes(mesh, count + 1)


@kernel
def bisect(fluid: Fluid, heap: Heap, old: Mesh) -> Mesh:
    """Halve every cell."""
    mesh = new_mesh(heap, 2 * len(old.z) - 1, size(fluid))
    for k in range(len(mesh.z)):
        behind, ahead = k // 2, (k + 1) // 2
        mesh.z[k] = 0.5 * (old.z[behind] + old.z[ahead])
        for i in range(size(fluid)):
            mesh.rho[k, i] = max(0.5 * (old.rho[behind, i] + old.rho[ahead, i]), 1e-300)
            mesh.ln_rho[k, i] = math.log(mesh.rho[k, i])
    return mesh
