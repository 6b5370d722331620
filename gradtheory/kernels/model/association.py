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
from ..runtime.lanes import anywhere, everywhere, where
from ..runtime.stack import Matrix, Pointer, Vector, new_vector, set_products, size
from .fluid import Fluid

CONTACT = 1.9 / 4


class Bonds(NamedTuple):
    u: float  # the free acceptors that a donor meets
    v: float  # the free donors that an acceptor meets
    f_uu: float  # second derivatives of f / RT; f_uv is W
    f_vv: float


@inlined
def _free_sites(fluid: Fluid, rho: Vector, counts: Pointer, strengths: Pointer, partners: float) -> tuple[float, float]:
    """Return the strength of all free sites of one kind, and how fast it falls as their partners grow."""
    total = fall = 0.0
    for i in range(size(fluid)):
        if counts[i] > 0:
            free = strengths[i] if everywhere(partners == 0) else strengths[i] / (1 + strengths[i] * partners)
            total += rho[i] * counts[i] * free
            fall += rho[i] * counts[i] * free * free
    return total, fall


@unrolled
def solve_bonds(fluid: Fluid, rho: Vector, W: float) -> Bonds:
    """Solve for u and v by Newton's method. The start is exact where all donors are alike, and all acceptors."""
    donors, donor_fall = _free_sites(fluid, rho, fluid.donors, fluid.donor_strength, 0.0)
    acceptors, acceptor_fall = _free_sites(fluid, rho, fluid.acceptors, fluid.acceptor_strength, 0.0)
    if not anywhere((donors > 0) & (acceptors > 0)):
        return Bonds(acceptors / W, donors / W, 0.0, 0.0)
    d, a = donor_fall / donors, acceptor_fall / acceptors
    linear = W + a * donors - d * acceptors
    root = math.sqrt(linear * linear + 4 * W * d * acceptors)
    u = where(linear > 0, 2 * acceptors, root - linear) / where(linear > 0, linear + root, 2 * W * d)
    v = f_uu = f_vv = 0.0
    per_W = 1 / W
    for _ in range(60):
        free_donors, f_uu = _free_sites(fluid, rho, fluid.donors, fluid.donor_strength, u)
        v = free_donors * per_W
        free_acceptors, f_vv = _free_sites(fluid, rho, fluid.acceptors, fluid.acceptor_strength, v)
        # The residual is convex in u, so from above, or wherever it rises, Newton's steps cannot fail.
        slope = W - f_uu * f_vv * per_W
        step = where(slope > 0, (free_acceptors - u * W) / slope, acceptors * per_W - u)
        u, v = u + step, v - step * f_uu * per_W
        if everywhere(abs(step) < 1e-9 * u):
            break
    return Bonds(u, v, f_uu, f_vv)


@inlined
def ln_bonded(fluid: Fluid, bonds: Bonds, i: int) -> float:
    """Return the sum of -ln X over a molecule's sites."""
    donors, acceptors = fluid.donors[i], fluid.acceptors[i]
    per_donor, per_acceptor = 1 + fluid.donor_strength[i] * bonds.u, 1 + fluid.acceptor_strength[i] * bonds.v
    if donors == acceptors:
        return donors * math.log(per_donor * per_acceptor) if donors > 0 else 0.0
    return (donors * math.log(per_donor) if donors > 0 else 0.0) + acceptors * math.log(per_acceptor)


@inlined
def add_association(fluid: Fluid, rho: Vector, W: float, mu: Vector, hessian: Matrix) -> float:
    """Add the term's gradient and Hessian, and return its pressure."""
    n, bonds = size(fluid), solve_bonds(fluid, rho, W)
    with_u, with_v = new_vector(), new_vector()
    for i in range(n):
        d, a, w = fluid.donor_strength[i], fluid.acceptor_strength[i], fluid.c[i] - CONTACT * fluid.b[i]
        mu[i] += bonds.u * bonds.v * w - ln_bonded(fluid, bonds, i)
        with_u[i], with_v[i] = bonds.v * w, bonds.u * w
        if fluid.donors[i] + fluid.acceptors[i] > 0:
            with_u[i] -= fluid.donors[i] * d / (1 + d * bonds.u)
            with_v[i] -= fluid.acceptors[i] * a / (1 + a * bonds.v)
    per_determinant = 1 / (W * W - bonds.f_uu * bonds.f_vv)
    for i in range(n):
        u_change = (bonds.f_vv * with_u[i] - W * with_v[i]) * per_determinant
        v_change = (bonds.f_uu * with_v[i] - W * with_u[i]) * per_determinant
        set_products(hessian[i], 0, n, 1.0, hessian[i], u_change, with_u, v_change, with_v)
    return -bonds.u * bonds.v
