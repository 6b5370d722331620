"""A phase of given composition and pressure: its density root, Gibbs energy and response to composition."""

import math

from .. import layout
from ..runtime.compiler import extended, inlined, kernel, unrolled
from ..runtime.stack import (
    Matrix,
    dot,
    new_vector,
    set_products,
    size,
)
from .crowding import crowding_sum
from .fluid import Fluid, constant
from .free_energy import CRITICAL_PACKING, Point, evaluate, modulus, new_point, stiffness, total_density
from .roots import LIQUID, VAPOUR, Isotherm, cubic_packing, general_packing


@inlined
def normalise(fluid: Fluid, phase: Point) -> None:
    """Set x from ln_x, which may be off by a constant."""
    top, total = -math.inf, 0.0
    for i in range(size(fluid)):
        top = max(top, phase.ln_x[i])
    for i in range(size(fluid)):
        phase.x[i] = 1.0 if phase.ln_x[i] == top else math.exp(phase.ln_x[i] - top)
        total += phase.x[i]
    ln_total, scale = math.log(total), 1 / total
    for i in range(size(fluid)):
        phase.x[i] *= scale
        phase.ln_x[i] = (phase.ln_x[i] - top) - ln_total


@unrolled
def set_phase(fluid: Fluid, phase: Point, pressure: float, kind: int) -> None:
    """Complete a phase from its x and ln_x."""
    n, x = size(fluid), phase.x
    a = b = c = 0.0
    for i in range(n):
        a += dot(fluid.a[i], x, n) * x[i]
        b += fluid.b[i] * x[i]
        c += fluid.c[i] * x[i]
    if extended():
        tau = crowding_sum(fluid, x) / (b * b) if fluid.crowds else 0.0
        phase.packing = general_packing(fluid, x, Isotherm(b, a / b, tau, pressure * b), kind, phase.packing)
    else:
        phase.packing = cubic_packing(fluid, a / b, pressure * b, kind, phase.packing)
    density = phase.packing / (b - c * phase.packing)
    ln_density = math.log(density)
    for i in range(n):
        phase.rho[i] = density * x[i]
        phase.ln_rho[i] = ln_density + phase.ln_x[i]
    # In a stiff liquid the last digit of the density shows in mu. This takes it out of the Gibbs energy again.
    correction = (pressure - phase.pressure) / density if evaluate(fluid, phase) else math.nan
    for i in range(n):
        phase.mu[i] += correction


@inlined
def copy_composition(fluid: Fluid, source: Point, target: Point) -> None:
    for i in range(size(fluid)):
        target.x[i], target.ln_x[i] = source.x[i], source.ln_x[i]


@inlined
def root_kind(phase: Point) -> int:
    return LIQUID if phase.packing > CRITICAL_PACKING else VAPOUR


@kernel
def can_boil(fluid: Fluid, phase: Point) -> bool:
    """Tell whether the phase's composition has a liquid that is distinct from its vapour at this T.

    Its isotherm must have a loop, and most of it must be below its own Tc: a dense gas that carries some oil has the
    loop too.
    """
    middle, b, c, subcritical = new_point(), 0.0, 0.0, 0.0
    for i in range(size(fluid)):
        b += fluid.b[i] * phase.x[i]
        c += fluid.c[i] * phase.x[i]
        subcritical += phase.x[i] * (fluid.T < constant(fluid, layout.TC, i))
    for i in range(size(fluid)):
        middle.rho[i], middle.ln_rho[i] = phase.x[i] * CRITICAL_PACKING / (b - c * CRITICAL_PACKING), 0.0
    evaluate(fluid, middle)
    return subcritical > 0.5 and modulus(fluid, middle) < 0


@inlined
def is_liquid(fluid: Fluid, phase: Point) -> bool:
    return root_kind(phase) == LIQUID and can_boil(fluid, phase)


@inlined
def gibbs(fluid: Fluid, phase: Point) -> float:
    total = 0.0
    for i in range(size(fluid)):
        total += phase.x[i] * phase.mu[i]
    return total


@inlined
def composition_response(fluid: Fluid, phase: Point, response: Matrix) -> None:
    """Fill in n d(mu_i)/d(n_j) at constant T and p, without the ideal term 1/x_i of its diagonal."""
    n, rises, density = size(fluid), new_vector(), total_density(fluid, phase.rho)
    for i in range(n):
        rises[i] = stiffness(fluid, phase, i)
    compliance = 1 / dot(phase.rho, rises, n)
    for i in range(n):
        set_products(response[i], 0, n, density, phase.hessian[i], -density * compliance * rises[i], rises)


@inlined
def mean_constant(fluid: Fluid, row: int, phase: Point) -> float:
    """Return the mole average of a row of the model table."""
    total = 0.0
    for i in range(size(fluid)):
        total += phase.x[i] * constant(fluid, row, i)
    return total
