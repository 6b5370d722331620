"""The Tolman length and the rigidity, from a flat profile, along the path of constant liquid composition.

The liquid lies at z < 0. A suffix 1 is the term of first order in 1/R, and "excess" means less the step at z = 0
between the bulk values. With the liquid's partial molar volumes v, and z = 0 where mu_1 . Gamma = 0:

    p_1 = 2 sigma / v . (rho_L - rho_V),   mu_1 = p_1 v,   H rho_1 - kappa rho_1'' = mu_1 + 2 kappa rho'
    delta = -(1 / sigma) int z rho' kappa rho'
    rigidity = int [z^2 rho' kappa rho' - rho' kappa rho_1 - mu_1 . (2 z rho + rho_1 / 2) excess]
               - (p_1^2 / 2) dv/dp . Gamma

With demixing, kappa rho' stands for the derivative of the whole gradient energy by rho', and the left side of the
equation for rho_1 for the functional's Hessian.
"""

import math
from typing import NamedTuple

from ..layout import STATUS, R, Status
from ..model.fluid import Fluid, attach, new_fluid
from ..model.free_energy import evaluate, modulus, new_point, stiffness
from ..model.influence import influence_matrix
from ..model.newton import factor_hessian, substitute
from ..runtime.compiler import inlined, kernel
from ..runtime.entries import entry
from ..runtime.stack import (
    Heap,
    Series,
    Table,
    Vector,
    new_heap,
    new_matrix,
    new_table,
    new_vector,
    release,
    size,
)
from .band import HELD, factor_system, new_system, solve_system
from .boundary_value import solve_profile
from .bulk import Bulk, blend, load_bulk, new_bulk
from .elements import DEGREE, POINTS, Mesh, count_elements, position, volume
from .functional import Terms, assemble, evaluate_nodes, integrate, new_terms
from .relaxation import tether
from .seed import rough_path

TOLERANCE = 1e-11  # of sigma; the moments of the profile converge as its root
WORST_ERROR = 1e-5
SMOOTHING = 1e-7  # the beta that opens a jump into a layer, whose shift counts in the rigidity
SQUEEZE = 1e-5  # the relative step in density that gives dv/dp


class Frame(NamedTuple):
    """z = sign * (position - origin)."""

    sign: float
    origin: float
    depth: float  # of the liquid within the mesh


@kernel
def _partial_volumes(fluid: Fluid, rho: Vector, squeeze: float, volumes: Vector) -> float:
    """Fill in the partial molar volumes of a phase that is a part denser, and return its pressure."""
    point = new_point()
    for i in range(size(fluid)):
        point.rho[i], point.ln_rho[i] = rho[i] * (1 + squeeze), 0.0
    evaluate(fluid, point)
    for i in range(size(fluid)):
        volumes[i] = stiffness(fluid, point, i) / modulus(fluid, point)
    return point.pressure


@kernel
def _bulk_response(fluid: Fluid, rho: Vector, mu_1: Vector, rho_1: Vector) -> None:
    point, matrix = new_point(), new_matrix()
    blend(fluid, rho, rho, 0.0, point)
    evaluate(fluid, point)
    factor_hessian(fluid, point, matrix)
    for i in range(size(fluid)):
        rho_1[i] = mu_1[i]
    substitute(fluid, matrix, rho_1)
    for i in range(size(fluid)):
        rho_1[i] *= rho[i]


@inlined
def _flux(fluid: Fluid, terms: Terms, e: int, a: int, i: int) -> float:
    """Return a component of kappa rho' at a node, along the mesh."""
    demixing = terms.roots.by_slope[e, a, i] * terms.roots.per_rho[e, a, i] if fluid.demixes else 0.0
    return terms.flux[e, a, i] + demixing


@kernel
def _first_order(fluid: Fluid, heap: Heap, mesh: Mesh, terms: Terms, mu_1: Vector, sign: float) -> Table:
    """Return rho_1 at each node. It is free to hold any multiple of rho', on which the rigidity does not depend."""
    n, last = size(fluid), len(mesh.rho) - 1
    system, rho_1 = new_system(heap, count_elements(mesh), n), new_table(heap, last + 1, n)
    for k in range(last + 1):
        for i in range(n):
            rho_1[k, i] = terms.weight[k] * mu_1[i]
    for e in range(count_elements(mesh)):
        for a in range(POINTS):
            for i in range(n):
                rho_1[DEGREE * e + a, i] += 2 * sign * volume(mesh, e, a) * _flux(fluid, terms, e, a, i)
    for k in (0, last):
        _bulk_response(fluid, mesh.rho[k], mu_1, rho_1[k])
        for i in range(n):
            rho_1[k, i] *= HELD
    assemble(fluid, mesh, terms, 0.0, system)
    tether(fluid, mesh, terms, 0, count_elements(mesh), system)
    factor_system(fluid, system)
    solve_system(fluid, system, rho_1)
    return rho_1


@kernel
def _adsorb(fluid: Fluid, mesh: Mesh, terms: Terms, sign: float, mu_1: Vector, adsorption: Vector) -> Frame:
    """Place z = 0, and fill in Gamma there."""
    liquid, vapour = (0, len(mesh.rho) - 1) if sign > 0 else (len(mesh.rho) - 1, 0)
    held = step = 0.0
    for i in range(size(fluid)):
        adsorption[i] = 0.0
        for k in range(len(mesh.rho)):
            adsorption[i] += terms.weight[k] * (mesh.rho[k, i] - mesh.rho[vapour, i])
        held, step = held + mu_1[i] * adsorption[i], step + mu_1[i] * (mesh.rho[liquid, i] - mesh.rho[vapour, i])
    for i in range(size(fluid)):
        adsorption[i] -= held / step * (mesh.rho[liquid, i] - mesh.rho[vapour, i])
    return Frame(sign, mesh.edges[liquid // DEGREE] + sign * held / step, held / step)


@kernel
def _moments(fluid: Fluid, mesh: Mesh, terms: Terms, frame: Frame, mu_1: Vector, rho_1: Table) -> tuple[float, float]:
    """Return the integrals in delta and in the rigidity."""
    n, first, second = size(fluid), 0.0, 0.0
    liquid, vapour = (0, len(mesh.rho) - 1) if frame.sign > 0 else (len(mesh.rho) - 1, 0)
    for e in range(count_elements(mesh)):
        for a in range(POINTS):
            k, z, weight = DEGREE * e + a, frame.sign * (position(mesh, e, a) - frame.origin), volume(mesh, e, a)
            first += weight * z * 2 * terms.steepness[e, a]
            second += weight * z * z * 2 * terms.steepness[e, a]
            for i in range(n):
                over = 2 * z * (mesh.rho[k, i] - mesh.rho[vapour, i]) + 0.5 * (rho_1[k, i] - rho_1[vapour, i])
                second -= weight * (frame.sign * _flux(fluid, terms, e, a, i) * rho_1[k, i] + mu_1[i] * over)
    for i in range(n):
        step, step_1 = mesh.rho[liquid, i] - mesh.rho[vapour, i], rho_1[liquid, i] - rho_1[vapour, i]
        second += mu_1[i] * frame.depth * (0.5 * step_1 - frame.depth * step)
    return first, second


@kernel
def _expand(fluid: Fluid, heap: Heap, bulk: Bulk, mesh: Mesh, sigma: float) -> tuple[float, float]:
    n, terms = size(fluid), new_terms(heap, mesh, size(fluid))
    evaluate_nodes(fluid, bulk, mesh, terms)
    integrate(fluid, mesh, terms)
    liquid, vapour, sign = (bulk.high, bulk.low, -1.0) if bulk.low_is_light else (bulk.low, bulk.high, 1.0)
    mu_1, adsorption, more, less, p_1 = new_vector(), new_vector(), new_vector(), new_vector(), 0.0
    _partial_volumes(fluid, liquid, 0.0, mu_1)
    for i in range(n):
        p_1 += mu_1[i] * (liquid[i] - vapour[i])
    p_1 = 2 * sigma / p_1
    for i in range(n):
        mu_1[i] *= p_1
    frame = _adsorb(fluid, mesh, terms, sign, mu_1, adsorption)
    rho_1 = _first_order(fluid, heap, mesh, terms, mu_1, sign)
    first, rigidity = _moments(fluid, mesh, terms, frame, mu_1, rho_1)
    squeeze = SQUEEZE * (bulk.close if bulk.close > 0 else 1.0)
    rise = _partial_volumes(fluid, liquid, squeeze, more) - _partial_volumes(fluid, liquid, -squeeze, less)
    for i in range(n):
        rigidity -= 0.5 * p_1 * p_1 * (more[i] - less[i]) / rise * adsorption[i]
    return -first / sigma, rigidity * R * fluid.T


@entry("the Tolman length and rigidity")
def curvature_rows(table: Table, curves: Series, rows: Table, found: Table) -> None:
    """Fill in the Tolman length and the rigidity of each solved row, or NaN."""
    fluid, bulk = new_fluid(), new_bulk()
    attach(fluid, table, curves)
    for r in range(len(rows)):
        found[r, 0] = found[r, 1] = math.nan
        if rows[r, STATUS] != Status.OK.value:
            continue
        heap = new_heap()
        load_bulk(fluid, rows[r], bulk)
        influence_matrix(fluid)
        if rough_path(fluid, heap, bulk)[1]:
            for i in range(size(fluid)):
                for j in range(size(fluid)):
                    fluid.kappa[i, j] *= 1 - SMOOTHING * (i != j)
        mesh, sigma, error, _ = solve_profile(fluid, heap, bulk, TOLERANCE)
        if error < WORST_ERROR * sigma:
            found[r, 0], found[r, 1] = _expand(fluid, heap, bulk, mesh, sigma)
        release(heap)
