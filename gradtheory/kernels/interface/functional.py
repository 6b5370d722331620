"""The free energy of a profile on a mesh, with its gradient and Hessian in the nodes' densities."""

import math
from typing import NamedTuple

from ..model.fluid import Fluid
from ..model.free_energy import evaluate, new_point
from ..runtime.compiler import inlined, kernel, unrolled
from ..runtime.stack import Heap, Matrix, Series, Table, new_series, new_table, new_vector, size
from .bulk import Bulk, grand_potential, precise_potential
from .demixing import Roots, assemble_demixing, bending, integrate_demixing, new_roots
from .elements import DEGREE, POINTS, SLOPES, Mesh, count_elements, length, stiffness, volume


class Terms(NamedTuple):
    """What is known at the nodes. Gradients have an entry for each node and component."""

    potential: Series  # dOmega
    force: Table  # mu - mu of the bulk
    hessian: Table  # of the residual free energy; a node's matrix lies along its row
    weight: Series
    steepness: Table  # the density of the gradient energy, with a row for each element
    pull: Series  # the gradient of the gradient energy
    flux: Table  # kappa rho' at the nodes of one element, weighted
    roots: Roots


@inlined
def new_terms(heap: Heap, mesh: Mesh, n: int) -> Terms:
    nodes = len(mesh.rho)
    return Terms(
        new_series(heap, nodes),
        new_table(heap, nodes, n),
        new_table(heap, nodes, n * n),
        new_series(heap, nodes),
        new_table(heap, count_elements(mesh), POINTS),
        new_series(heap, nodes * n),
        new_table(heap, POINTS, n),
        new_roots(heap, mesh, n),
    )


@kernel
def evaluate_nodes(fluid: Fluid, bulk: Bulk, mesh: Mesh, terms: Terms) -> bool:
    """Fill in the potential, force and Hessian. Return False past close packing."""
    n, point = size(fluid), new_point()
    for k in range(len(mesh.rho)):
        for i in range(n):
            point.rho[i], point.ln_rho[i] = mesh.rho[k, i], math.log(mesh.rho[k, i])
        if not evaluate(fluid, point):
            return False
        for i in range(n):
            terms.force[k, i] = point.mu[i] - bulk.mu[i]
            for j in range(n):
                terms.hessian[k, i * n + j] = point.hessian[i, j]
        near = bulk.close > 0
        terms.potential[k] = precise_potential(fluid, bulk, point) if near else grand_potential(fluid, bulk, point)
    return True


@unrolled
def integrate(fluid: Fluid, kappa: Matrix, mesh: Mesh, terms: Terms) -> tuple[float, float]:
    """Fill in the weight, steepness and pull. Return the gradient energy and the potential energy."""
    n, change, gradient, potential = size(fluid), new_vector(), 0.0, 0.0
    for i in range(n):
        terms.pull[i] = 0.0
    terms.weight[0] = 0.0
    for e in range(count_elements(mesh)):
        first, scale = DEGREE * e, 1 / length(mesh, e) ** 2
        for a in range(POINTS):
            weight, square = volume(mesh, e, a), 0.0
            for i in range(n):
                total = 0.0
                for b in range(1, POINTS):
                    total += SLOPES[a * POINTS + b] * (mesh.rho[first + b, i] - mesh.rho[first, i])
                change[i] = total
            for i in range(n):
                total = 0.0
                for j in range(n):
                    total += kappa[i, j] * change[j] * scale
                square += 0.5 * total * change[i]
                terms.flux[a, i] = weight * total
            terms.steepness[e, a] = square
            terms.weight[first + a] = weight + (terms.weight[first] if a == 0 else 0.0)
            gradient += weight * square
            potential += weight * terms.potential[first + a]
        for i in range(n):
            for b in range(POINTS):
                total = terms.pull[first * n + i] if b == 0 else 0.0
                for a in range(POINTS):
                    total += terms.flux[a, i] * SLOPES[a * POINTS + b]
                terms.pull[(first + b) * n + i] = total
    if fluid.demixes:
        gradient += integrate_demixing(fluid, mesh, terms.roots, terms.steepness, terms.pull)
    return gradient, potential


@unrolled
def _add_demixing(fluid: Fluid, mesh: Mesh, terms: Terms, band: Table) -> None:
    n, roots = size(fluid), terms.roots
    assemble_demixing(fluid, mesh, roots, band)
    for k in range(len(mesh.rho)):
        for i in range(n):
            rest = terms.pull[k * n + i] - roots.pull[k, i] + terms.weight[k] * terms.force[k, i]
            held = terms.weight[k] + roots.stiffness[k, i] * mesh.rho[k, i]
            band[k * n + i, 0] += bending(roots.pull[k, i], rest, held) / mesh.rho[k, i]


@unrolled
def assemble(fluid: Fluid, kappa: Matrix, mesh: Mesh, terms: Terms, damping: float, band: Table) -> None:
    """Fill in the Hessian, as `band` lays it out. Damping adds to its ideal part."""
    n = size(fluid)
    for k in range(len(mesh.rho)):
        for i in range(n):
            for j in range(i, n):
                band[k * n + i, j - i] = terms.weight[k] * terms.hessian[k, i * n + j]
            band[k * n + i, 0] += terms.weight[k] * (1 + damping) / mesh.rho[k, i]
    for e in range(count_elements(mesh)):
        for a in range(POINTS):
            row, own = (DEGREE * e + a) * n, stiffness(mesh, e, a, a)
            for i in range(n):
                for j in range(i, n):
                    band[row + i, j - i] += own * kappa[i, j]
            for b in range(a + 1, POINTS):
                coupling = stiffness(mesh, e, a, b)
                for i in range(n):
                    for j in range(n):
                        band[row + i, (b - a) * n + j - i] = coupling * kappa[i, j]
    if fluid.demixes:
        _add_demixing(fluid, mesh, terms, band)
    for i in range(n * (not mesh.spherical)):
        band[i, 0] = 1e250  # holds the first node
