"""Bubble and dew points right beside a critical point, where differences of chemical potentials are all round-off.

Write the new phase as rho_i (1 + delta e_i), with rho the feed and sum x_i e_i^2 = 1. Equal chemical potentials and
pressures are then integrals of the Hessian H along the line between the phases, divided by delta and delta^3:

    integral H (rho e) dt = 0,    integral (t - 1/2) (rho e) H (rho e) dt / delta = 0

These have no trivial solution, and at delta = 0 they are the conditions of the critical point itself.
"""

import math

import numpy as np

from ..layout import R
from ..model.fluid import Fluid
from ..model.free_energy import Point, evaluate, new_point
from ..model.newton import solve_dense
from ..runtime.compiler import kernel
from ..runtime.stack import (
    Heap,
    Vector,
    new_heap,
    new_series,
    new_table,
    release,
    size,
)
from .saturation import Line, move, new_line, position

_nodes, _weights = np.polynomial.legendre.leggauss(5)
NODES, WEIGHTS = (1 + _nodes) / 2, _weights / 2
BESIDE = 5e-5  # the delta on either side of a critical point
PROBE = 1e-5  # step of the Jacobian's differences


@kernel
def _conditions(fluid: Fluid, line: Line, held: float, feed: Point, unknowns: Vector, residuals: Vector) -> None:
    """Evaluate the conditions at the unknowns e, delta, ln of the feed's density and u. This moves the feed there."""
    n, between = size(fluid), new_point()
    delta, density, pressure = unknowns[n], math.exp(unknowns[n + 1]), move(fluid, line, unknowns[n + 2])
    cubic = norm = 0.0
    for i in range(n):
        feed.rho[i], feed.ln_rho[i], between.ln_rho[i] = density * feed.x[i], unknowns[n + 1] + feed.ln_x[i], 0.0
        residuals[i] = math.log1p(delta * unknowns[i]) / delta
        norm += feed.x[i] * unknowns[i] ** 2
    for k in range(len(NODES)):
        for i in range(n):
            between.rho[i] = feed.rho[i] * (1 + NODES[k] * delta * unknowns[i])
        evaluate(fluid, between)
        curvature = 0.0
        for i in range(n):
            pull = 0.0
            for j in range(n):
                pull += between.hessian[i, j] * feed.rho[j] * unknowns[j]
            residuals[i] += WEIGHTS[k] * pull
            curvature += feed.x[i] * unknowns[i] * (pull + unknowns[i] / (1 + NODES[k] * delta * unknowns[i]))
        cubic += WEIGHTS[k] * (NODES[k] - 0.5) * curvature
    residuals[n], residuals[n + 1] = cubic / delta, norm - 1
    usable = evaluate(fluid, feed)
    residuals[n + 2] = (delta - held if held else feed.pressure / pressure - 1) if usable else math.nan


@kernel
def _newton(fluid: Fluid, heap: Heap, line: Line, u: float, held: float, feed: Point, new: Point) -> bool:
    """Solve on the line or, if a delta is `held`, at whatever pressure has that delta."""
    n = size(fluid)
    unknowns, step, jacobian = new_series(heap, n + 3), new_series(heap, n + 3), new_table(heap, n + 3, n + 3)
    delta = density = 0.0
    for i in range(n):
        unknowns[i] = math.expm1(new.ln_rho[i] - feed.ln_rho[i])
        delta += feed.x[i] * unknowns[i] ** 2
        density += feed.rho[i]
    for i in range(n):
        unknowns[i] /= math.sqrt(delta)
    unknowns[n], unknowns[n + 1], unknowns[n + 2] = held or max(math.sqrt(delta), 1e-3), math.log(density), u
    settled = False
    for _ in range(30):
        _conditions(fluid, line, held, feed, unknowns, step)
        if settled:
            for i in range(n):
                new.rho[i] = feed.rho[i] * (1 + unknowns[n] * unknowns[i])
                new.ln_rho[i] = feed.ln_rho[i] + math.log1p(unknowns[n] * unknowns[i])
            return abs(unknowns[n + 2] - u) < 0.05 and evaluate(fluid, new)
        for j in range(n + 3):
            saved, probe = unknowns[j], math.copysign(PROBE, unknowns[j])
            unknowns[j] += probe
            _conditions(fluid, line, held, feed, unknowns, jacobian[j])
            unknowns[j] = saved
            for i in range(n + 3):
                jacobian[j, i] = (jacobian[j, i] - step[i]) / probe
        solve_dense(jacobian, step)
        reach = abs(step[n]) + abs(step[n + 1]) + abs(step[n + 2])
        for j in range(n + 3):
            unknowns[j] -= step[j] * min(1.0, 0.05 / reach)
        settled = reach < 1e-12 + 2e-13 / abs(unknowns[n])
    return False


@kernel
def refine_boundary(fluid: Fluid, line: Line, u: float, feed: Point, new: Point) -> bool:
    """Solve by Newton's method from two phases that are nearly alike, and return whether it converged."""
    heap = new_heap()
    converged = _newton(fluid, heap, line, u, 0.0, feed, new)
    release(heap)
    return converged


@kernel
def critical_point(fluid: Fluid, feed: Point, new: Point) -> tuple[float, float, float]:
    """Return the density, T and p of the critical point near two phases that are nearly alike, or NaN."""
    heap, line, density, T, p = new_heap(), new_line(), 0.0, 0.0, 0.0
    line.isobaric, line.p = True, 1.0
    for held in (BESIDE, -BESIDE):
        solved = _newton(fluid, heap, line, position(fluid, line), held, feed, new)
        density += 0.5 * feed.rho[0] / feed.x[0] if solved else math.nan
        T += 0.5 * fluid.T
        p += 0.5 * feed.pressure * R * fluid.T
    release(heap)
    return density, T, p
