"""The free energy of a profile on a mesh, with its gradient and Hessian in the nodes' densities.

Each lane takes an element. An element evaluates the free energy at all its nodes but the last, which the next one has.
"""

import math
from typing import NamedTuple

from ..model.fluid import Fluid
from ..model.free_energy import evaluate, new_point
from ..runtime.compiler import in_lanes, inlined, unrolled
from ..runtime.lanes import Each, Sheets, each, new_sheets
from ..runtime.stack import Heap, Series, Table, dot, new_octet, new_series, new_table, set_products, size
from .band import FLAT_STIFFNESS, HELD, SLOPE_PRODUCTS, System, add_to_diagonal, node_at, place_of
from .bulk import Bulk, precise_potential
from .demixing import Roots, assemble_demixing, bending, integrate_demixing, new_roots
from .elements import DEGREE, POINTS, Mesh, count_elements, differentiate, length, set_pulls, volume


class Terms(NamedTuple):
    """What is known of a profile. Series and tables have a row for each node, unless stated."""

    potential: Series  # dOmega
    force: Table  # mu - mu of the bulk
    weight: Series
    pull: Table  # the gradient of the gradient energy
    stiffness: Series  # the integral of the squared slope of the node's polynomial
    steepness: Table  # the density of the gradient energy, with a row for each element
    energies: Table  # each element's gradient energy and potential energy
    # The rest are at each element's nodes.
    rho: Sheets
    slope: Sheets
    flux: Sheets  # kappa rho'
    hessian: Sheets  # of the residual free energy, with a row for each node and component
    roots: Roots


@inlined
def new_terms(heap: Heap, mesh: Mesh, n: int) -> Terms:
    nodes, elements = len(mesh.rho), count_elements(mesh)
    return Terms(
        new_series(heap, nodes),
        new_table(heap, nodes, n),
        new_series(heap, nodes),
        new_table(heap, nodes, n),
        new_series(heap, nodes),
        new_table(heap, elements, POINTS),
        new_table(heap, elements, 2),
        new_sheets(heap, elements, POINTS, n),
        new_sheets(heap, elements, POINTS, n),
        new_sheets(heap, elements, POINTS, n),
        new_sheets(heap, elements, DEGREE * n, n),
        new_roots(heap, mesh, n),
    )


@in_lanes
def evaluate_nodes(fluid: Fluid, bulk: Bulk, mesh: Mesh, terms: Terms) -> bool:
    """Fill in the potential, force and Hessian. Return False past close packing."""
    n, point, last = size(fluid), new_point(), len(mesh.rho) - 1
    for e in each(count_elements(mesh)):
        for a in range(DEGREE):
            k = DEGREE * e + a
            for i in range(n):
                point.rho[i], point.ln_rho[i] = mesh.rho[k, i], math.log(mesh.rho[k, i])
            if not evaluate(fluid, point):
                return False
            for i in range(n):
                terms.force[k, i] = point.mu[i] - bulk.mu[i]
                set_products(terms.hessian[e, a * n + i], 0, n, 1.0, point.hessian[i])
            terms.potential[k] = precise_potential(fluid, bulk, point)
    for i in range(n):
        terms.potential[last] = terms.force[last, i] = 0.0
    return True


@in_lanes
def _integrate_elements(fluid: Fluid, mesh: Mesh, terms: Terms) -> None:
    n, weights, pulls = size(fluid), new_octet(), new_octet()
    for e in each(count_elements(mesh)):
        per_z, gradient, potential = 1 / length(mesh, e), 0.0, 0.0
        for a in range(POINTS):
            weights[a] = volume(mesh, e, a)
            for i in range(n):
                terms.rho[e, a, i] = mesh.rho[DEGREE * e + a, i]
        for i in range(n):
            differentiate(terms.rho, e, i, per_z, terms.slope)
        for a in range(POINTS):
            for i in range(n):
                terms.flux[e, a, i] = dot(fluid.kappa[i], terms.slope[e, a], n)
            terms.steepness[e, a] = 0.5 * dot(terms.flux[e, a], terms.slope[e, a], n)
        if fluid.demixes:
            integrate_demixing(fluid, e, weights, per_z, terms.rho, terms.roots, terms.steepness)
        for b in range(POINTS):
            gradient += weights[b] * terms.steepness[e, b]
            potential += weights[b] * terms.potential[DEGREE * e + b]
            terms.weight[DEGREE * e + b] += weights[b]
        for i in range(n):
            set_pulls(terms.flux, e, i, weights, per_z, pulls)
            for b in range(POINTS):
                terms.pull[DEGREE * e + b, i] += pulls[b]
        terms.energies[e, 0], terms.energies[e, 1] = gradient, potential


@unrolled
def integrate(fluid: Fluid, mesh: Mesh, terms: Terms) -> tuple[float, float]:
    """Fill in the weight, steepness, energies and pull. Return the gradient energy and the potential energy."""
    gradient = potential = 0.0
    for k in range(len(mesh.rho)):
        terms.weight[k] = 0.0
        for i in range(size(fluid)):
            terms.pull[k, i] = terms.roots.pull[k, i] = 0.0
    _integrate_elements(fluid, mesh, terms)
    for k in range(len(mesh.rho)):
        for i in range(size(fluid)):
            terms.pull[k, i] += terms.roots.pull[k, i]
    for e in range(count_elements(mesh)):
        gradient, potential = gradient + terms.energies[e, 0], potential + terms.energies[e, 1]
    return gradient, potential


@inlined
def _set_gradient_term(fluid: Fluid, mesh: Mesh, terms: Terms, e: Each, sheets: Sheets) -> None:
    n, per_z, weights, coupling = size(fluid), 1 / length(mesh, e), new_octet(), 0.0
    for p in range(POINTS):
        weights[p] = volume(mesh, e, node_at(p))
    for p in range(POINTS):
        for r in range(POINTS - 1, p - 1, -1):
            coupling = FLAT_STIFFNESS[p, r] * per_z
            if mesh.spherical:
                coupling = dot(weights, SLOPE_PRODUCTS[p * POINTS + r], POINTS) * per_z * per_z
            for i in range(n):
                for j in range(n):
                    sheets[e, p * n + i, r * n + j] = coupling * fluid.kappa[i, j]
        terms.stiffness[DEGREE * e + node_at(p)] += coupling
    if fluid.demixes:
        assemble_demixing(fluid, e, weights, per_z, terms.roots, sheets)


@inlined
def _add_node(fluid: Fluid, terms: Terms, e: Each, a: int, damping: float, sheets: Sheets) -> None:
    n, k, roots = size(fluid), DEGREE * e + a, terms.roots
    first, weight = place_of(a) * n, terms.weight[k]
    for i in range(n):
        for j in range(i, n):
            sheets[e, first + i, first + j] += weight * terms.hessian[e, a * n + i, j]
        ideal = weight * (1 + damping)
        if fluid.demixes:
            rest = terms.pull[k, i] - roots.pull[k, i] + weight * terms.force[k, i]
            ideal += bending(roots.pull[k, i], rest, weight + roots.stiffness[k, i] * terms.rho[e, a, i])
        sheets[e, first + i, first + i] += ideal / terms.rho[e, a, i]


@in_lanes
def _assemble_elements(fluid: Fluid, mesh: Mesh, terms: Terms, damping: float, sheets: Sheets) -> None:
    for e in each(count_elements(mesh)):
        _set_gradient_term(fluid, mesh, terms, e, sheets)
        for a in range(DEGREE):  # each of these has had all its elements by now
            _add_node(fluid, terms, e, a, damping, sheets)


@unrolled
def assemble(fluid: Fluid, mesh: Mesh, terms: Terms, damping: float, system: System) -> None:
    """Fill in the Hessian, and the nodes' stiffness. Damping adds to its ideal part."""
    for k in range(len(mesh.rho)):
        terms.stiffness[k] = 0.0
        for i in range(size(fluid)):
            terms.roots.stiffness[k, i] = 0.0
    _assemble_elements(fluid, mesh, terms, damping, system.sheets)
    if not mesh.spherical:
        for i in range(size(fluid)):
            add_to_diagonal(fluid, system, 0, 0, i, HELD)
