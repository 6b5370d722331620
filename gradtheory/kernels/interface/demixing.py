"""The demixing term on a mesh: (1/2) sum_{i<j} lambda_ij w_ij^2, with w_ij = q_j q_i' - q_i q_j'.

q_i = sqrt(sqrt(kappa_i) rho_i) is the polynomial through its values at an element's nodes. The term is smooth in q even
where a density vanishes. The unknowns stay the densities, so each derivative takes a factor dq / drho = q / 2 rho.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.fluid import Fluid
from ..runtime.compiler import inlined, kernel, unrolled
from ..runtime.stack import Heap, Series, Table, Vector, new_series, new_table, new_vector, size
from .elements import DEGREE, POINTS, SLOPE_MODES, SLOPES, Mesh, count_elements, length, volume

SHRINK = 0.1  # the least factor on a density in one step, where the term holds it; past q = 0 a step means nothing

_slope, _value = SLOPES.reshape(POINTS, POINTS), np.eye(POINTS)
#: How a node's three curvatures spread over its element's Hessian.
SPREAD = np.ravel([np.einsum("ab,ac->abc", *pair) for pair in ((_slope, _slope), (_slope, _value), (_value, _slope))])


class Roots(NamedTuple):
    """The term's workspace. Its tables have a row for each node, unless stated."""

    q: Table
    per_rho: Table  # dq / drho
    slope: Table  # q', with a row for each node of each element
    pull: Table  # the gradient of the term's energy
    stiffness: Table  # the diagonal of its Hessian, as far as it is quadratic in q
    curvatures: Series  # three for each node of one element
    block: Series  # that element's Hessian between two components


@inlined
def new_roots(heap: Heap, mesh: Mesh, n: int) -> Roots:
    nodes = len(mesh.rho)
    return Roots(
        new_table(heap, nodes, n),
        new_table(heap, nodes, n),
        new_table(heap, POINTS * count_elements(mesh), n),
        new_table(heap, nodes, n),
        new_table(heap, nodes, n),
        new_series(heap, 3 * POINTS),
        new_series(heap, POINTS * POINTS),
    )


@inlined
def _set_roots(fluid: Fluid, mesh: Mesh, roots: Roots) -> None:
    for k in range(len(mesh.rho)):
        for i in range(size(fluid)):
            roots.q[k, i] = math.sqrt(fluid.root_kappa[i] * mesh.rho[k, i])
            roots.per_rho[k, i] = 0.5 * roots.q[k, i] / mesh.rho[k, i]
            roots.pull[k, i] = 0.0
    for e in range(count_elements(mesh)):
        first, per_z = DEGREE * e, 1 / length(mesh, e)
        for a in range(POINTS):
            for i in range(size(fluid)):
                total = 0.0
                for b in range(1, POINTS):
                    total += SLOPES[a * POINTS + b] * (roots.q[first + b, i] - roots.q[first, i])
                roots.slope[POINTS * e + a, i] = total * per_z


@inlined
def node_forces(fluid: Fluid, q: Vector, slope: Vector, i: int) -> tuple[float, float]:
    """Return the derivatives of the energy density with respect to q_i' and to q_i."""
    by_slope = by_value = 0.0
    for j in range(size(fluid)):
        turn = fluid.demixing[i, j] * (q[j] * slope[i] - q[i] * slope[j])
        by_slope += turn * q[j]
        by_value -= turn * slope[j]
    return by_slope, by_value


@unrolled
def integrate_demixing(fluid: Fluid, mesh: Mesh, roots: Roots, steepness: Table, pull: Series) -> float:
    """Add the term to the steepness and the pull, and return its energy."""
    n, energy = size(fluid), 0.0
    _set_roots(fluid, mesh, roots)
    for e in range(count_elements(mesh)):
        first, per_z = DEGREE * e, 1 / length(mesh, e)
        for a in range(POINTS):
            weight, density = volume(mesh, e, a), 0.0
            for i in range(n):
                by_slope, by_value = node_forces(fluid, roots.q[first + a], roots.slope[POINTS * e + a], i)
                density += 0.5 * by_slope * roots.slope[POINTS * e + a, i]
                roots.pull[first + a, i] += weight * by_value
                for b in range(POINTS):
                    roots.pull[first + b, i] += weight * per_z * by_slope * SLOPES[a * POINTS + b]
            steepness[e, a] += density
            energy += weight * density
    for k in range(len(mesh.rho)):
        for i in range(n):
            roots.pull[k, i] *= roots.per_rho[k, i]
            pull[k * n + i] += roots.pull[k, i]
    return energy


@inlined
def _curvatures(
    fluid: Fluid, mesh: Mesh, roots: Roots, e: int, a: int, i: int, j: int
) -> tuple[float, float, float, float]:
    """Return the second derivatives of a node's energy, by q_i' q_j', q_i' q_j, q_i q_j' and q_i q_j.

    The slopes are those along an element of length 1.
    """
    q, slope = roots.q[DEGREE * e + a], roots.slope[POINTS * e + a]
    slopes = one = other = values = 0.0
    if i == j:
        for m in range(size(fluid)):
            slopes += fluid.demixing[i, m] * q[m] * q[m]
            one = other = one - fluid.demixing[i, m] * q[m] * slope[m]
            values += fluid.demixing[i, m] * slope[m] * slope[m]
    else:
        strength = fluid.demixing[i, j]
        slopes, values = -strength * q[i] * q[j], -strength * slope[i] * slope[j]
        one = strength * (2 * q[j] * slope[i] - q[i] * slope[j])
        other = strength * (2 * q[i] * slope[j] - q[j] * slope[i])
    weight, per_z = volume(mesh, e, a), 1 / length(mesh, e)
    return weight * per_z * per_z * slopes, weight * per_z * one, weight * per_z * other, weight * values


@inlined
def _assemble_pair(fluid: Fluid, mesh: Mesh, roots: Roots, e: int, i: int, j: int, band: Table) -> None:
    """Add an element's Hessian between two components, i <= j."""
    n, first, known, block = size(fluid), DEGREE * e, roots.curvatures, roots.block
    for a in range(POINTS):
        known[a], known[POINTS + a], known[2 * POINTS + a], values = _curvatures(fluid, mesh, roots, e, a, i, j)
        band[(first + a) * n + i, j - i] += values * roots.per_rho[first + a, i] * roots.per_rho[first + a, j]
    for entry in range(POINTS * POINTS):  # one flat loop, which runs in SIMD lanes
        total = 0.0
        for row in range(3 * POINTS):
            total += known[row] * SPREAD[row * POINTS * POINTS + entry]
        block[entry] = total
    for b in range(POINTS):
        own, other = band[(first + b) * n + i], band[(first + b) * n + j]
        by_i, by_j = roots.per_rho[first + b, i], roots.per_rho[first + b, j]
        own[j - i] += block[b * POINTS + b] * by_i * by_j
        for c in range(b + 1, POINTS):
            own[(c - b) * n + j - i] += block[b * POINTS + c] * by_i * roots.per_rho[first + c, j]
            if i != j:
                other[(c - b) * n + i - j] += block[c * POINTS + b] * by_j * roots.per_rho[first + c, i]
        if i == j:
            for a in range(POINTS):
                roots.stiffness[first + b, i] += known[a] * (SLOPES[a * POINTS + b] * by_i) ** 2


@unrolled
def assemble_demixing(fluid: Fluid, mesh: Mesh, roots: Roots, band: Table) -> None:
    """Add the term's Hessian, but for the part that `bending` gives."""
    for k in range(len(mesh.rho)):
        for i in range(size(fluid)):
            roots.stiffness[k, i] = 0.0
    for e in range(count_elements(mesh)):
        for i in range(size(fluid)):
            for j in range(i, size(fluid)):
                if i == j or fluid.demixing[i, j] > 0:
                    _assemble_pair(fluid, mesh, roots, e, i, j, band)


@inlined
def bending(own: float, rest: float, held: float) -> float:
    """Return what the curve of q(rho) adds to a diagonal, times rho.

    `own` and `rest` are the gradients of the term and of all else, and `held` is the diagonal so far, times rho.
    Newton's method in rho adds -own / 2, and in q it adds rest / 2. They agree at the solution; before that the smaller
    is the safer.

    Where the term would push q through zero, the diagonal is raised until the step ends there.
    """
    added = -0.5 * own if abs(own) < abs(rest) else 0.5 * rest
    return max(added, -0.25 * held, 0.5 * min(own, own + rest) - held)


@inlined
def root_growth(step: float, linear: float, rooted: float) -> float:
    """Return the factor f on a density that changes ln f + linear f + 2 rooted sqrt(f) as a relative step does."""
    whole = 1 + linear + rooted
    if abs(step) < 0.3:
        return 1 + step + 0.5 * step * step * (1 + 0.5 * rooted) / whole
    target, root = step * whole, 0.0
    if step > 0:  # each part alone bounds ln f from above, from where Newton's method falls to it
        root = min(target, math.log1p(target / (linear + 1e-300)), 2 * math.log1p(0.5 * target / (rooted + 1e-300)))
    for _ in range(12):
        half = math.exp(0.5 * root)
        misfit = root + linear * (half * half - 1) + 2 * rooted * (half - 1) - target
        correction = misfit / (1 + linear * half * half + rooted * half)
        root -= correction
        if abs(correction) < 0.02:
            break
    return max(math.exp(root), SHRINK if rooted > 0.1 else 1e-13)


@kernel
def demixing_mode(fluid: Fluid, roots: Roots, e: int, mode: int) -> float:
    """Return the square of a Legendre coefficient of an element's slope, as the term weighs it."""
    first, change, square = DEGREE * e, new_vector(), 0.0
    for i in range(size(fluid)):
        change[i] = 0.0
        for b in range(1, POINTS):
            change[i] += SLOPE_MODES[mode * POINTS + b] * (roots.q[first + b, i] - roots.q[first, i])
        for j in range(i):
            for k in (first + 1, first + DEGREE - 1):
                square += 0.5 * fluid.demixing[i, j] * (roots.q[k, j] * change[i] - roots.q[k, i] * change[j]) ** 2
    return square
