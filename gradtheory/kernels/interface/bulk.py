"""The two coexisting phases, and the grand potential of the states between them."""

import math

import numpy as np

from ..layout import LN_RHO, SIGMA_ERROR, TEMPERATURE
from ..model.fluid import Fluid, set_temperature
from ..model.free_energy import Point, evaluate, new_point, separation
from ..model.influence import set_influence
from ..runtime.compiler import inlined, kernel
from ..runtime.lanes import Truth, anywhere, where
from ..runtime.stack import (
    Shared,
    Vector,
    allocator,
    dot,
    new_vector,
    set_products,
    size,
)

NEAR_CRITICAL = 0.05  # separation below which the grand potential is built up from the Hessian
STRAIGHT_BELOW = 3e-4  # separation below which the path no longer depends on beta, and round-off spoils a mesh

_nodes, _weights = np.polynomial.legendre.leggauss(5)
TAYLOR_NODES = (1 + _nodes) / 2
TAYLOR_WEIGHTS = _weights / 2 * (1 - TAYLOR_NODES)


class Bulk(Shared):
    """The phases in the order of s = sum sqrt(kappa_i) rho_i."""

    low: Vector
    high: Vector
    ln_low: Vector
    ln_high: Vector
    s_low: float
    s_high: float
    low_is_light: int
    mu: Vector
    pressure: float
    close: float  # the separation from a phase within which subtraction would lose the grand potential
    noise: float  # relative round-off in sigma


new_bulk = allocator(Bulk)


@inlined
def plane_of(fluid: Fluid, rho: Vector) -> float:
    s = 0.0
    for i in range(size(fluid)):
        s += fluid.root_kappa[i] * rho[i]
    return s


@kernel
def load_bulk(fluid: Fluid, row: Vector, bulk: Bulk) -> bool:
    """Load the fluid and its phases from a row whose equilibrium is solved. Return whether kappa is positive."""
    dense, light, n = new_point(), new_point(), 0
    for column in range(fluid.total):
        if row[LN_RHO + column] > -math.inf:
            fluid.column[n] = column
            dense.ln_rho[n], light.ln_rho[n] = row[LN_RHO + column], row[LN_RHO + fluid.total + column]
            n += 1
    fluid.n = n
    set_temperature(fluid, row[TEMPERATURE])
    for i in range(size(fluid)):
        dense.rho[i], light.rho[i] = math.exp(dense.ln_rho[i]), math.exp(light.ln_rho[i])
    usable = set_influence(fluid, dense.rho, light.rho)
    evaluate(fluid, light)

    bulk.low_is_light = plane_of(fluid, light.rho) <= plane_of(fluid, dense.rho)
    low, high = (light, dense) if bulk.low_is_light else (dense, light)
    for i in range(size(fluid)):
        bulk.low[i], bulk.ln_low[i], bulk.high[i], bulk.ln_high[i] = (
            low.rho[i],
            low.ln_rho[i],
            high.rho[i],
            high.ln_rho[i],
        )
        bulk.mu[i] = light.mu[i]
    bulk.s_low, bulk.s_high, bulk.pressure = plane_of(fluid, low.rho), plane_of(fluid, high.rho), light.pressure
    gap = separation(fluid, dense, light)
    bulk.close = gap if gap < NEAR_CRITICAL else 0.0
    bulk.noise = row[SIGMA_ERROR] if gap < NEAR_CRITICAL else 2e-13 / gap**4
    return usable


@inlined
def blend(fluid: Fluid, start: Vector, end: Vector, part: float, point: Point) -> None:
    """Put the point's densities a part of the way along a straight line."""
    for i in range(size(fluid)):
        point.rho[i] = max((1 - part) * start[i] + part * end[i], 1e-300)
        point.ln_rho[i] = math.log(point.rho[i])


@inlined
def grand_potential(fluid: Fluid, bulk: Bulk, point: Point) -> float:
    """Return (f - sum rho_i mu_i + p) / RT at an evaluated point: zero in both phases, and positive between."""
    total = bulk.pressure - point.pressure
    for i in range(size(fluid)):
        total += point.rho[i] * (point.mu[i] - bulk.mu[i])
    return total


@kernel
def _from_curvature(fluid: Fluid, bulk: Bulk, about_low: Truth, point: Point) -> float:
    """Return the grand potential as the remainder of its Taylor series about a bulk phase, which does not cancel."""
    n, total, origin, shift, between = size(fluid), 0.0, new_vector(), new_vector(), new_point()
    for i in range(n):
        origin[i], between.ln_rho[i] = where(about_low, bulk.low[i], bulk.high[i]), 0.0
        shift[i], near = point.rho[i] - origin[i], 0.0
        for k in range(len(TAYLOR_NODES)):
            near += TAYLOR_WEIGHTS[k] * shift[i] ** 2 / (origin[i] + TAYLOR_NODES[k] * shift[i])
        far = point.rho[i] * (point.ln_rho[i] - where(about_low, bulk.ln_low[i], bulk.ln_high[i])) - shift[i]
        total += where(abs(shift[i]) < 0.05 * origin[i], near, far)
    for k in range(len(TAYLOR_NODES)):
        set_products(between.rho, 0, n, 1.0, origin, TAYLOR_NODES[k], shift)
        evaluate(fluid, between)
        for i in range(n):
            total += TAYLOR_WEIGHTS[k] * shift[i] * dot(between.hessian[i], shift, n)
    return total


@inlined
def precise_potential(fluid: Fluid, bulk: Bulk, point: Point) -> float:
    """Return the grand potential at an evaluated point, also where it is far smaller than its terms."""
    potential = grand_potential(fluid, bulk, point)
    if bulk.close > 0:
        from_low = from_high = total = 0.0
        for i in range(size(fluid)):
            from_low += fluid.b[i] * abs(point.rho[i] - bulk.low[i])
            from_high += fluid.b[i] * abs(point.rho[i] - bulk.high[i])
            total += 2 * fluid.b[i] * point.rho[i]
        near = min(from_low, from_high) < bulk.close * total
        if anywhere(near):
            return where(near, _from_curvature(fluid, bulk, from_low < from_high, point), potential)
    return potential
