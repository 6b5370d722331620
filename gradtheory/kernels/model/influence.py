"""The matrix kappa_ij = (1 - beta_ij) sqrt(kappa_i kappa_j), the demixing term, and lengths measured with both.

Water needs its own beta with each other component, and such a matrix is seldom positive semi-definite. So a model may
name a pivot. Each component is then a unit vector whose cosine with the pivot's is 1 - beta, and what is left of it
lies as the other beta say. The products of vectors are always positive semi-definite.

The gradient energy is (1/2) rho' kappa rho' + (1/2) sum_{i<j} lambda_ij (q_i q_j' - q_j q_i')^2, with
q_i^2 = sqrt(kappa_i) rho_i. The second term is what a change of composition costs.
"""

import math

from .. import layout
from ..layout import R
from ..runtime.compiler import extended, inlined, kernel
from ..runtime.stack import Matrix, Vector, dot, new_matrix, new_vector, size
from .fluid import Fluid, constant, curve_value, pair_constant
from .newton import factor

USUAL_GAP, LEAST_GAP = 0.62, 0.3  # in packing fraction: at some 0.8 and 0.96 of Tc
FULLY_WET = 0.25  # the pivot's share of an interface from which each component has its own angle


@inlined
def _surface_factor(fluid: Fluid, dense: Vector, light: Vector) -> float:
    """Return the common factor on every root of kappa: exp(sum (x_i + x_j)^2 g_ij(ln x_i / x_j)) for a liquid's x.

    It was learned on liquids under their thin vapour, so it fades as the phases come to be packed alike. Before that
    a pair's may grow, as an error in the mixture's critical temperature does, by the share that it is given.
    """
    dense_packing, light_packing = 0.0, 0.0
    for i in range(size(fluid)):
        dense_packing += fluid.b[i] * dense[i]
        light_packing += fluid.b[i] * light[i]
    liquid, density, total = dense if dense_packing > light_packing else light, 0.0, 0.0
    nearness = (USUAL_GAP / max(abs(dense_packing - light_packing), LEAST_GAP)) ** 2 - 1
    for j in range(size(fluid)):
        density += liquid[j]
        for i in range(j):
            curve = pair_constant(fluid, layout.SURFACE_CURVE, i, j)
            if curve != layout.NO_CURVE and liquid[i] > 0 and liquid[j] > 0:
                weight = (liquid[i] + liquid[j]) ** 2 * (
                    1 + nearness * pair_constant(fluid, layout.SURFACE_GROWTH, i, j)
                )
                total += weight * curve_value(fluid, curve, math.log(liquid[i] / liquid[j]))
    fading = 1 - (min(dense_packing, light_packing) / max(dense_packing, light_packing)) ** 2
    return math.exp(total * (fading / density) ** 2)


@kernel
def set_influence(fluid: Fluid, dense: Vector, light: Vector) -> bool:
    """Fill in kappa for the interface between two sets of densities, and return whether it is positive.

    kappa = base(T) anchor(min(T, cap)). The cap rises to Tc only as the phases' gap in packing fraction closes, so the
    anchor's divergence at Tc is met only near the mixture's own critical point.
    """
    usable, packing_gap, whole = True, 0.0, 1e-300
    for i in range(size(fluid)):
        fluid.change[i] = fluid.b[i] * abs(dense[i] - light[i])
        packing_gap += fluid.b[i] * (dense[i] - light[i])
        whole += fluid.change[i]
    surface = _surface_factor(fluid, dense, light) if extended() else 1.0
    for i in range(size(fluid)):
        anchor_T = min(fluid.T, curve_value(fluid, constant(fluid, layout.CAP_CURVE, i), abs(packing_gap)))
        kappa = curve_value(fluid, constant(fluid, layout.KAPPA_CURVE, i), fluid.T)
        kappa *= curve_value(fluid, constant(fluid, layout.ANCHOR_CURVE, i), anchor_T)
        kappa *= constant(fluid, layout.KAPPA_FACTOR, i)
        fluid.root_kappa[i] = surface * math.sqrt(kappa / (R * fluid.T))
        fluid.change[i] /= whole
        usable &= kappa > 0
    return usable


@inlined
def _at_temperature(fluid: Fluid, block: int, curve_block: int, i: int, j: int) -> float:
    first, second = min(i, j), max(i, j)
    value = pair_constant(fluid, block, first, second)
    if value == layout.FROM_CURVE:
        return curve_value(fluid, pair_constant(fluid, curve_block, first, second), fluid.T)
    return value


@inlined
def _beta(fluid: Fluid, i: int, j: int) -> float:
    return _at_temperature(fluid, layout.BETA, layout.BETA_CURVE, i, j)


@inlined
def resists_demixing(fluid: Fluid) -> bool:
    """Tell whether some beta or lambda makes a change of composition cost energy."""
    found = False
    for i in range(size(fluid)):
        for j in range(i):
            found |= (_beta(fluid, i, j) != 0) | (pair_constant(fluid, layout.DEMIXING, j, i) != 0)
    return found


@inlined
def _set_demixing(fluid: Fluid) -> bool:
    usable, fluid.demixes = True, 0
    for i in range(size(fluid)):
        fluid.demixing[i, i] = 0.0
        for j in range(i):
            strength = _at_temperature(fluid, layout.DEMIXING, layout.DEMIXING_CURVE, i, j)
            fluid.demixing[i, j] = fluid.demixing[j, i] = strength
            fluid.demixes |= strength > 0
            usable &= 0 <= strength < math.inf
    return usable


@inlined
def _turn_about(fluid: Fluid, pivot: int, correlation: Matrix) -> None:
    """Replace the correlations by the products of unit vectors.

    Where the pivot takes little part in an interface, the others' angles draw together on their mean. They then have
    the beta of the mixture without it, so sigma is continuous as it goes to zero.
    """
    n, cosine, sine, mean, weight = size(fluid), new_vector(), new_vector(), 0.0, 1e-300
    for i in range(n):
        mean += (i != pivot) * fluid.change[i] * correlation[pivot, i]
        weight += (i != pivot) * fluid.change[i]
    part = min(fluid.change[pivot] / FULLY_WET, 1.0)
    wetness = part * part * (3 - 2 * part)
    for i in range(n):
        cosine[i] = 1.0 if i == pivot else wetness * correlation[pivot, i] + (1 - wetness) * mean / weight
        sine[i] = math.sqrt(max(1 - cosine[i] * cosine[i], 0.0))
    for i in range(n):
        for j in range(i):
            correlation[i, j] = correlation[j, i] = cosine[i] * cosine[j] + sine[i] * sine[j] * correlation[i, j]


@kernel
def influence_matrix(fluid: Fluid) -> bool:
    """Fill in kappa_ij / RT and the fluid's lambda. Return whether no gradient then has a negative energy."""
    n, correlation = size(fluid), new_matrix()
    for i in range(n):
        for j in range(n):
            correlation[i, j] = 1.0 if i == j else 1 - _beta(fluid, i, j)
    for pivot in range(n):
        if extended() and n > 2 and constant(fluid, layout.PIVOT, pivot) != 0:
            _turn_about(fluid, pivot, correlation)
    for i in range(n):
        for j in range(n):
            fluid.kappa[i, j] = correlation[i, j] * fluid.root_kappa[i] * fluid.root_kappa[j]
        correlation[i, i] += 1e-12  # lets a singular matrix pass
    return _set_demixing(fluid) and factor(fluid, correlation) > 0 and math.isfinite(correlation[n - 1, n - 1])


@inlined
def squared_length(fluid: Fluid, vector: Vector) -> float:
    total = 0.0
    for i in range(size(fluid)):
        total += vector[i] * dot(fluid.kappa[i], vector, size(fluid))
    return max(total, 0.0)


@kernel
def distance(fluid: Fluid, start: Vector, end: Vector) -> float:
    """Return the length of a short step between two sets of densities. Over a width h it costs length^2 / 2h."""
    difference, square = new_vector(), 0.0
    for i in range(size(fluid)):
        difference[i] = end[i] - start[i]
        for j in range(i if fluid.demixes else 0):
            turn = math.sqrt(start[i] * end[j]) - math.sqrt(start[j] * end[i])
            square += fluid.demixing[i, j] * fluid.root_kappa[i] * fluid.root_kappa[j] * turn * turn
    return math.sqrt(squared_length(fluid, difference) + square)


@kernel
def local_metric(fluid: Fluid, rho: Vector, metric: Matrix) -> None:
    """Fill in the K for which the whole gradient energy is (1/2) rho' K rho' at these densities."""
    for i in range(size(fluid)):
        for j in range(size(fluid)):
            metric[i, j] = fluid.kappa[i, j]
        for j in range(size(fluid) if fluid.demixes else 0):
            coupling = 0.25 * fluid.demixing[i, j] * fluid.root_kappa[i] * fluid.root_kappa[j]
            metric[i, j] -= coupling
            metric[i, i] += coupling * rho[j] / rho[i]
