"""The interface for beta > 0: sum_j kappa_ij rho_j'' = mu_i - mu_i^bulk, on meshes refined until sigma holds."""

import math

import numpy as np

from ..model.fluid import Fluid
from ..runtime.compiler import kernel
from ..runtime.stack import (
    Heap,
    Matrix,
    head,
    new_series,
    new_table,
    size,
)
from .bulk import Bulk
from .meshing import adapt, bisect, decay_length, mesh_along
from .relaxation import Mesh, cell_energy, relax
from .trace import AFTER_JUMP, DENSITIES, trace_line, trace_minimum

FIRST_CELLS, MOST_CELLS = 32, 2048
SEED_PARTS = np.linspace(0, 1, 13)[1:] ** 2
STRAIGHT = np.ones(1)


@kernel
def _choose_pin(fluid: Fluid, bulk: Bulk, kappa: Matrix, mesh: Mesh) -> tuple[int, int]:
    """Return a node and a component to hold: the middle of the largest change, which every profile passes."""
    held = 0
    for i in range(size(fluid)):
        if (
            kappa[i, i] * (bulk.high[i] - bulk.low[i]) ** 2
            > kappa[held, held] * (bulk.high[held] - bulk.low[held]) ** 2
        ):
            held = i
    node, middle = 1, 0.5 * (bulk.low[held] + bulk.high[held])
    for k in range(1, len(mesh.z) - 1):
        if abs(mesh.rho[k, held] - middle) < abs(mesh.rho[node, held] - middle):
            node = k
    return node, held


@kernel
def _cut_off_energy(fluid: Fluid, bulk: Bulk, kappa: Matrix, mesh: Mesh) -> float:
    """Estimate the error of ending the domain, from the gradient that is left in the end cells."""
    z, last = mesh.z, len(mesh.z) - 2
    low = cell_energy(fluid, kappa, mesh, 0) * max(1.0, decay_length(fluid, kappa, bulk.low) / (z[1] - z[0]))
    high = cell_energy(fluid, kappa, mesh, last) * max(
        1.0, decay_length(fluid, kappa, bulk.high) / (z[last + 1] - z[last])
    )
    return low + high


@kernel
def _refine(
    fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, mesh: Mesh, tolerance: float
) -> tuple[Mesh, float, float]:
    """Solve from a first mesh. Each round adapts the mesh, halves it twice, and extrapolates as Romberg does."""
    cells, sigma, error = FIRST_CELLS, math.nan, math.inf
    energies = new_series(heap, 3)
    mesh = adapt(fluid, heap, bulk, kappa, mesh, cells, tolerance)
    relax(fluid, bulk, kappa, mesh, _choose_pin(fluid, bulk, kappa, mesh), max(1e-4, bulk.noise))
    while cells <= MOST_CELLS and not error < tolerance * sigma:
        mesh = adapt(fluid, heap, bulk, kappa, mesh, cells, tolerance)
        (node, held), unsettled = _choose_pin(fluid, bulk, kappa, mesh), 0.0
        for level in range(3):
            if level > 0:
                mesh = bisect(fluid, heap, mesh)
            energies[level], fall = relax(fluid, bulk, kappa, mesh, (node << level, held), 0.01 * tolerance)
            unsettled += fall
        coarse, fine = energies[1] + (energies[1] - energies[0]) / 3, energies[2] + (energies[2] - energies[1]) / 3
        sigma = fine + (fine - coarse) / 15
        # The two extrapolations can agree by chance, so a part of the finest correction always counts.
        error = abs(fine - coarse) / 2 + abs(fine - energies[2]) / cells**1.5
        error += unsettled + _cut_off_energy(fluid, bulk, kappa, mesh)
        cells *= 2
    return mesh, sigma, error


@kernel
def solve_profile(
    fluid: Fluid, heap: Heap, bulk: Bulk, kappa: Matrix, tolerance: float
) -> tuple[Mesh, float, float, bool]:
    """Return the profile, sigma / RT, its error, and whether there are signs of other local minima.

    The start is the path for beta = 0. Where that jumps there may be several profiles, so the straight line is tried
    as well and the lower one kept.
    """
    tolerance = max(tolerance, 10 * bulk.noise)
    path = new_table(heap, 400, DENSITIES + size(fluid))
    count = trace_minimum(fluid, bulk, SEED_PARTS, 1e-3, path)
    jumps = 0
    for k in range(count):
        jumps += path[k, AFTER_JUMP] > 0
    rivals = jumps > 1  # into and out of a layer, which the profile may or may not keep
    if count == 0:
        count = trace_line(fluid, bulk, STRAIGHT, path)
    mesh, sigma, error = _refine(
        fluid, heap, bulk, kappa, mesh_along(fluid, heap, bulk, kappa, head(path, count)), tolerance
    )
    if jumps or not error < tolerance * sigma:
        count = trace_line(fluid, bulk, STRAIGHT, path)
        other = _refine(fluid, heap, bulk, kappa, mesh_along(fluid, heap, bulk, kappa, head(path, count)), tolerance)
        rivals |= abs(other[1] - sigma) > 10 * (other[2] + error + tolerance * sigma)
        if other[1] + other[2] < sigma + error or not error < math.inf:
            mesh, sigma, error = other
    return mesh, sigma, error + bulk.noise * sigma, rivals
