"""A term of third order in density, which makes a solute j fit a dense solvent i better or worse than kij says:

    f / RT = sum_j rho_j S_j U_j / E^2,    S_j = sum_i s_ij rho_i,    U_j = sum_i |s_ij| rho_i

with s_ij |s_ij| = tau_ij b_i^2. In one solvent that is tau_ij rho_j times the square of its packing fraction. So it
acts as a cross covolume does: it leaves pure fluids and the second virial coefficient alone, and fades on the thin side
of an interface. Splitting a component into two alike changes nothing.
"""

from ..runtime.compiler import inlined
from ..runtime.lanes import everywhere
from ..runtime.stack import Matrix, Vector, new_vector, set_products, size
from .fluid import Fluid


@inlined
def _surroundings(fluid: Fluid, rho: Vector, j: int) -> tuple[float, float]:
    S = U = 0.0
    for i in range(size(fluid)):
        S += fluid.crowding[j, i] * rho[i]
        U += abs(fluid.crowding[j, i]) * rho[i]
    return S, U


@inlined
def crowding_sum(fluid: Fluid, rho: Vector) -> float:
    """Return the term without its E."""
    total = 0.0
    for j in range(size(fluid)):
        S, U = _surroundings(fluid, rho, j)
        total += rho[j] * S * U
    return total


@inlined
def set_crowding(fluid: Fluid, rho: Vector, E: float, mu: Vector, hessian: Matrix) -> float:
    """Fill in the term's gradient and Hessian, and return its pressure."""
    n, s, gradient, total, per_E = size(fluid), fluid.crowding, new_vector(), 0.0, 1 / E
    scale = per_E * per_E
    for i in range(n):
        gradient[i] = 0.0
        set_products(hessian[i], 0, n, 0.0, 0.0)
    for j in range(n):
        S, U = _surroundings(fluid, rho, j)
        if everywhere(U == 0):
            continue
        gradient[j] += S * U * scale
        total += rho[j] * S * U * scale
        for i in range(n):
            rise = (s[j, i] * U + abs(s[j, i]) * S) * scale
            gradient[i] += rho[j] * rise
            hessian[i, j] += rise
            hessian[j, i] += rise
            if s[j, i] != 0:
                for k in range(n):
                    hessian[i, k] += rho[j] * (s[j, i] * abs(s[j, k]) + abs(s[j, i]) * s[j, k]) * scale
    for i in range(n):
        mu[i] = gradient[i] - 2 * total * fluid.c[i] * per_E
        gradient[i] = (3 * total * fluid.c[i] * per_E - 2 * gradient[i]) * per_E
    for i in range(n):
        set_products(hessian[i], 0, n, 1.0, hessian[i], gradient[i], fluid.c, fluid.c[i], gradient)
    return 2 * total * per_E
