"""The translated cubic free energy with van der Waals mixing: the only way into the model.

With N = sum rho_i, B = sum b_i rho_i, E = 1 + sum c_i rho_i, A = sum a_ij rho_i rho_j and the free volume V = E - B,

    f / RT = sum rho_i (ln rho_i - 1) - N ln V - A g,   g = ln[(E + d B) / (E + d' B)] / ((d - d') B)

where d' = (1 - d) / (1 + d). The model's delta d is 1 + sqrt2 for Peng and Robinson's equation, and 1 for Soave's.
A suffix _B or _E is a partial derivative. The residual part is f without its first sum. A model
may add the terms of `association` and `crowding`.
"""

import math

from ..runtime.compiler import associating, extended, inlined, unrolled
from ..runtime.lanes import everywhere
from ..runtime.stack import (
    Matrix,
    Vector,
    allocator,
    dot,
    new_vector,
    set_products,
    size,
)
from .association import CONTACT, add_association
from .crowding import set_crowding
from .fluid import Fluid, cubic

CRITICAL_PACKING = 0.2530765865415994  # Peng and Robinson's; it tells a liquid from a vapour in any model


class Point:
    """A homogeneous state at the fluid's temperature."""

    rho: Vector
    ln_rho: Vector
    mu: Vector  # gradient of f / RT
    hessian: Matrix  # of the residual part; the ideal part adds 1 / rho_i to the diagonal
    pressure: float
    x: Vector  # x, ln_x and packing are set only on a phase at given pressure
    ln_x: Vector
    packing: float  # B / E


new_point = allocator(Point)


@unrolled
def evaluate(fluid: Fluid, point: Point) -> bool:
    """Fill in mu, the Hessian and the pressure from rho and ln_rho. Return False past close packing."""
    n, rho, b, c = size(fluid), point.rho, fluid.b, fluid.c
    pull = new_vector()
    N, A, B, E = 0.0, 0.0, 0.0, 1.0
    for i in range(n):
        total = dot(fluid.a[i], rho, n)
        pull[i] = 2 * total
        N += rho[i]
        A += total * rho[i]
        B += b[i] * rho[i]
        E += c[i] * rho[i]
    if not everywhere(E - B > 0):
        return False

    # Crowding needs no logarithm. Coming first, it is worked out while the processor waits for those.
    is_crowded = extended() and fluid.crowds > 0
    point.pressure = set_crowding(fluid, rho, E, point.mu, point.hessian) if is_crowded else 0.0
    d, d_prime = cubic(fluid)
    wide, narrow = E + d * B, E + d_prime * B
    per_V, per_B, per_Q = 1 / (E - B), 1 / B, 1 / (wide * narrow)
    g = math.log(wide / narrow) * (per_B * (1 / (d - d_prime)))
    ln_V = math.log(E - B)
    g_E, g_B = -per_Q, (E * per_Q - g) * per_B
    g_EE, g_BE = (wide + narrow) * per_Q * per_Q, (d * narrow + d_prime * wide) * per_Q * per_Q
    g_BB = -(2 * g_B + E * g_BE) * per_B
    point.pressure += N * per_V - A * per_Q

    # Apart from -2 g a, the Hessian has rank four: b and c, each paired with one vector.
    with_b, with_c = new_vector(), new_vector()
    for i in range(n):
        crowding = N * (b[i] - c[i]) * per_V
        start = point.ln_rho[i] + point.mu[i] if is_crowded else point.ln_rho[i]
        point.mu[i] = start - ln_V + crowding - pull[i] * g - A * (g_B * b[i] + g_E * c[i])
        repulsion = per_V * (1 + 0.5 * crowding)
        with_b[i] = repulsion - pull[i] * g_B - 0.5 * A * (g_BB * b[i] + g_BE * c[i])
        with_c[i] = -repulsion - pull[i] * g_E - 0.5 * A * (g_BE * b[i] + g_EE * c[i])
    for i in range(n):
        row, u, v = point.hessian[i], with_b[i], with_c[i]
        if is_crowded:
            set_products(row, 0, n, 1.0, row, -2 * g, fluid.a[i], c[i], with_c, v, c, b[i], with_b, u, b)
        else:
            set_products(row, 0, n, -2 * g, fluid.a[i], c[i], with_c, v, c, b[i], with_b, u, b)
    if associating():
        point.pressure += add_association(fluid, rho, E - CONTACT * B, point.mu, point.hessian)
    return True


@inlined
def copy_point(fluid: Fluid, source: Point, target: Point) -> None:
    target.pressure, target.packing = source.pressure, source.packing
    for i in range(size(fluid)):
        target.rho[i], target.ln_rho[i], target.mu[i] = source.rho[i], source.ln_rho[i], source.mu[i]
        target.x[i], target.ln_x[i] = source.x[i], source.ln_x[i]
        set_products(target.hessian[i], 0, size(fluid), 1.0, source.hessian[i])


@inlined
def separation(fluid: Fluid, first: Point, second: Point) -> float:
    """Return how unlike two states are, from 0 to 1: their difference in occupied volume over its sum."""
    difference = total = 0.0
    for i in range(size(fluid)):
        difference += fluid.b[i] * abs(first.rho[i] - second.rho[i])
        total += fluid.b[i] * (first.rho[i] + second.rho[i])
    return difference / total


@inlined
def stiffness(fluid: Fluid, point: Point, i: int) -> float:
    """Return d(p / RT) / d(rho_i)."""
    return 1 + dot(point.hessian[i], point.rho, size(fluid))


@inlined
def modulus(fluid: Fluid, point: Point) -> float:
    """Return d(p / RT) / d(ln rho) at constant composition."""
    total = 0.0
    for i in range(size(fluid)):
        total += point.rho[i] * stiffness(fluid, point, i)
    return total


@inlined
def total_density(fluid: Fluid, rho: Vector) -> float:
    total = 0.0
    for i in range(size(fluid)):
        total += rho[i]
    return total
