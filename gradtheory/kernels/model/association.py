"""Wertheim's association term, as in simplified CPA, with Elliott's rule between unlike molecules.

A donor of i and an acceptor of j bond with the strength d_i a_j / W, where W = E - 0.475 B is the inverse of the radial
distribution function, translated. The free parts of the sites are then 1 / (1 + d_i u) and 1 / (1 + a_j v), and

    f / RT = u v W - sum rho_i [donors_i ln(1 + d_i u) + acceptors_i ln(1 + a_i v)]

is stationary in u and v (Michelsen and Hendriks 2001). So the gradient needs no derivative of them, the Hessian has
rank two, and the pressure is -u v.
"""

import math
from typing import NamedTuple

from ..runtime.compiler import inlined, unrolled
from ..runtime.stack import Matrix, Vector, new_vector, size
from .fluid import Fluid

CONTACT = 1.9 / 4


class Bonds(NamedTuple):
    u: float  # the free acceptors that a donor meets
    v: float  # the free donors that an acceptor meets
    f_uu: float  # second derivatives of f / RT; f_uv is W
    f_vv: float


@inlined
def _free_sites(fluid: Fluid, rho: Vector, counts: Vector, strengths: Vector, partners: float) -> tuple[float, float]:
    """Return the strength of all free sites of one kind, and how fast it falls as their partners grow."""
    total = fall = 0.0
    for i in range(size(fluid)):
        free = strengths[i] / (1 + strengths[i] * partners)
        total += rho[i] * counts[i] * free
        fall += rho[i] * counts[i] * free * free
    return total, fall


@unrolled
def solve_bonds(fluid: Fluid, rho: Vector, W: float) -> Bonds:
    """Solve for u and v by Newton's method. The start is exact where all donors are alike, and all acceptors."""
    donors, donor_fall = _free_sites(fluid, rho, fluid.donors, fluid.donor_strength, 0.0)
    acceptors, acceptor_fall = _free_sites(fluid, rho, fluid.acceptors, fluid.acceptor_strength, 0.0)
    if not (donors > 0 and acceptors > 0):
        return Bonds(acceptors / W, donors / W, 0.0, 0.0)
    d, a = donor_fall / donors, acceptor_fall / acceptors
    linear = W + a * donors - d * acceptors
    root = math.sqrt(linear * linear + 4 * W * d * acceptors)
    u = 2 * acceptors / (linear + root) if linear > 0 else (root - linear) / (2 * W * d)
    v = f_uu = f_vv = 0.0
    per_W = 1 / W
    for _ in range(60):
        free_donors, f_uu = _free_sites(fluid, rho, fluid.donors, fluid.donor_strength, u)
        v = free_donors * per_W
        free_acceptors, f_vv = _free_sites(fluid, rho, fluid.acceptors, fluid.acceptor_strength, v)
        # The residual is convex in u, so from above, or wherever it rises, Newton's steps cannot fail.
        slope = W - f_uu * f_vv * per_W
        step = (free_acceptors - u * W) / slope if slope > 0 else acceptors * per_W - u
        u, v = u + step, v - step * f_uu * per_W
        if abs(step) < 1e-11 * u:
            break
    return Bonds(u, v, f_uu, f_vv)


@inlined
def ln_bonded(fluid: Fluid, bonds: Bonds, i: int) -> float:
    """Return the sum of -ln X over a molecule's sites."""
    total = 0.0
    if fluid.donors[i] > 0:
        total += fluid.donors[i] * math.log(1 + fluid.donor_strength[i] * bonds.u)
    if fluid.acceptors[i] > 0:
        total += fluid.acceptors[i] * math.log(1 + fluid.acceptor_strength[i] * bonds.v)
    return total


@inlined
def add_association(fluid: Fluid, rho: Vector, W: float, mu: Vector, hessian: Matrix) -> float:
    """Add the term's gradient and Hessian, and return its pressure."""
    n, bonds = size(fluid), solve_bonds(fluid, rho, W)
    with_u, with_v = new_vector(), new_vector()
    for i in range(n):
        d, a, w = fluid.donor_strength[i], fluid.acceptor_strength[i], fluid.c[i] - CONTACT * fluid.b[i]
        mu[i] += bonds.u * bonds.v * w - ln_bonded(fluid, bonds, i)
        with_u[i] = bonds.v * w - fluid.donors[i] * d / (1 + d * bonds.u)
        with_v[i] = bonds.u * w - fluid.acceptors[i] * a / (1 + a * bonds.v)
    per_determinant = 1 / (W * W - bonds.f_uu * bonds.f_vv)
    for i in range(n):
        u_change = (bonds.f_vv * with_u[i] - W * with_v[i]) * per_determinant
        v_change = (bonds.f_uu * with_v[i] - W * with_u[i]) * per_determinant
        for j in range(n):
            hessian[i, j] += u_change * with_u[j] + v_change * with_v[j]
    return -bonds.u * bonds.v
