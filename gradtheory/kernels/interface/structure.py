"""Entry points that give the inside of one solved row: its free energy, its path and its profile.

Densities are those of the components that are present, in the table's order.
"""

import math

from ..layout import R
from ..model.fluid import attach, new_fluid, set_temperature
from ..model.free_energy import evaluate, new_point
from ..model.influence import influence_matrix
from ..runtime.entries import entry
from ..runtime.stack import (
    Series,
    Table,
    Vector,
    new_heap,
    release,
    size,
)
from .boundary_value import solve_profile
from .bulk import load_bulk, new_bulk
from .refinement import polish, tabulate
from .trace import trace_line, trace_minimum

TAIL_SEPARATION = 0.01  # within this of a phase, a profile's slope needs the grand potential without cancellation


@entry("the free energy")
def free_energy_at(table: Table, curves: Series, T: float, rho: Series, mu: Vector, hessian: Table) -> float:
    """Fill in the gradient and Hessian of f / RT at the given densities, and return p / RT."""
    fluid = new_fluid()
    attach(fluid, table, curves)
    point, fluid.n = new_point(), len(rho)
    for i in range(len(rho)):
        fluid.column[i], point.rho[i], point.ln_rho[i] = i, rho[i], math.log(rho[i])
    if not (set_temperature(fluid, T) and evaluate(fluid, point)):
        return math.nan
    for i in range(len(rho)):
        mu[i] = point.mu[i]
        for j in range(len(rho)):
            hessian[i, j] = point.hessian[i, j] + (i == j) / rho[i]
    return point.pressure


@entry("the influence matrix")
def influence_of(table: Table, curves: Series, row: Vector, kappa: Table) -> None:
    """Fill in kappa_ij among the components that are present."""
    fluid = new_fluid()
    attach(fluid, table, curves)
    load_bulk(fluid, row, new_bulk())
    influence_matrix(fluid)
    for i in range(size(fluid)):
        for j in range(size(fluid)):
            kappa[int(fluid.column[i]), int(fluid.column[j])] = fluid.kappa[i, j] * R * fluid.T


@entry("the density profile")
def path_of(table: Table, curves: Series, row: Vector, parts: Series, straight: bool, path: Table) -> int:
    """Tabulate the path for beta = 0, or the straight line, as `trace` does. Return the count of nodes."""
    fluid = new_fluid()
    attach(fluid, table, curves)
    bulk = new_bulk()
    load_bulk(fluid, row, bulk)
    bulk.close = max(bulk.close, TAIL_SEPARATION)
    return trace_line(fluid, bulk, parts, path) if straight else trace_minimum(fluid, bulk, parts, 0.0, path)


@entry("the density profile for beta or demixing")
def profile_of(table: Table, curves: Series, row: Vector, tolerance: float, nodes: Table) -> int:
    """Tabulate z and the densities from low to high s. Return the count."""
    fluid, bulk, heap = new_fluid(), new_bulk(), new_heap()
    attach(fluid, table, curves)
    load_bulk(fluid, row, bulk)
    influence_matrix(fluid)
    mesh = solve_profile(fluid, heap, bulk, tolerance)[0]
    count = tabulate(fluid, heap, polish(fluid, heap, bulk, mesh, tolerance), nodes)
    release(heap)
    return count
