"""The demixing term on a mesh: (1/2) sum_{i<j} lambda_ij w_ij^2, with w_ij = q_j q_i' - q_i q_j'.

q_i = sqrt(sqrt(kappa_i) rho_i) is the polynomial through its values at an element's nodes. The term is smooth in q even
where a density vanishes. The unknowns stay the densities, so each derivative takes a factor dq / drho = q / 2 rho.
"""

import math
from typing import NamedTuple

from ..model.fluid import Fluid
from ..runtime.compiler import inlined
from ..runtime.lanes import Each, Sheets, everywhere, new_sheets, where
from ..runtime.stack import Heap, Table, Vector, dot, new_octet, new_table, new_vector, size
from .band import PLACED_SLOPES, SLOPE_PRODUCTS, node_at
from .elements import DEGREE, POINTS, SLOPE_MODES, Mesh, combined, count_elements, differentiate, set_pulls

SHRINK = 0.1  # the least factor on a density in one step, where the term holds it; past q = 0 a step means nothing


class Roots(NamedTuple):
    """The term's workspace. Its sheets are at each element's nodes, and its tables have a row for each node."""

    q: Sheets
    per_rho: Sheets  # dq / drho
    slope: Sheets  # q'
    by_slope: Sheets  # the derivative of the energy density with respect to q'
    by_value: Sheets  # and to q
    pull: Table  # the gradient of the term's energy
    stiffness: Table  # the diagonal of its Hessian, as far as it is quadratic in q


@inlined
def new_roots(heap: Heap, mesh: Mesh, n: int) -> Roots:
    nodes, elements = len(mesh.rho), count_elements(mesh)
    return Roots(
        new_sheets(heap, elements, POINTS, n),
        new_sheets(heap, elements, POINTS, n),
        new_sheets(heap, elements, POINTS, n),
        new_sheets(heap, elements, POINTS, n),
        new_sheets(heap, elements, POINTS, n),
        new_table(heap, nodes, n),
        new_table(heap, nodes, n),
    )


@inlined
def integrate_demixing(
    fluid: Fluid, e: Each, weights: Vector, per_z: float, rho: Sheets, roots: Roots, steepness: Table
) -> None:
    """Add an element's term to the steepness and to the term's pull."""
    n, pulls = size(fluid), new_octet()
    for i in range(n):
        for a in range(POINTS):
            root = math.sqrt(fluid.root_kappa[i] * rho[e, a, i])
            roots.q[e, a, i], roots.per_rho[e, a, i] = root, 0.5 * fluid.root_kappa[i] / root
        differentiate(roots.q, e, i, per_z, roots.slope)
    for a in range(POINTS):
        q, slope, density = roots.q[e, a], roots.slope[e, a], 0.0
        for i in range(n):
            by_slope = by_value = 0.0
            for j in range(n):
                if j != i and fluid.demixing[i, j] > 0:
                    turn = fluid.demixing[i, j] * (q[j] * slope[i] - q[i] * slope[j])
                    by_slope += turn * q[j]
                    by_value -= turn * slope[j]
            roots.by_slope[e, a, i], roots.by_value[e, a, i] = by_slope, by_value
            density += 0.5 * by_slope * slope[i]
        steepness[e, a] += density
    for i in range(n):
        set_pulls(roots.by_slope, e, i, weights, per_z, pulls)
        for b in range(POINTS):
            roots.pull[DEGREE * e + b, i] += (pulls[b] + weights[b] * roots.by_value[e, b, i]) * roots.per_rho[e, b, i]


@inlined
def _curvatures(fluid: Fluid, q: Vector, slope: Vector, i: int, j: int) -> tuple[float, float, float, float]:
    """Return the second derivatives of the energy density, by q_i' q_j', q_i' q_j, q_i q_j' and q_i q_j."""
    if i != j:
        strength = fluid.demixing[i, j]
        one, other = 2 * q[j] * slope[i] - q[i] * slope[j], 2 * q[i] * slope[j] - q[j] * slope[i]
        return -strength * q[i] * q[j], strength * one, strength * other, -strength * slope[i] * slope[j]
    slopes = mixed = values = 0.0
    for m in range(size(fluid)):
        if fluid.demixing[i, m] > 0:
            slopes += fluid.demixing[i, m] * q[m] * q[m]
            mixed -= fluid.demixing[i, m] * q[m] * slope[m]
            values += fluid.demixing[i, m] * slope[m] * slope[m]
    return slopes, mixed, mixed, values


@inlined
def _assemble_pair(
    fluid: Fluid, e: Each, weights: Vector, per_z: float, roots: Roots, i: int, j: int, sheets: Sheets
) -> None:
    """Add an element's Hessian between two components, i <= j. The octets hold its nodes by their places."""
    n, slopes, one, other, values = size(fluid), new_octet(), new_octet(), new_octet(), new_octet()
    by_i, by_j = new_octet(), new_octet()
    for p in range(POINTS):
        a = node_at(p)
        found, weight = _curvatures(fluid, roots.q[e, a], roots.slope[e, a], i, j), weights[p] * per_z
        slopes[p], one[p], other[p] = weight * per_z * found[0], weight * found[1], weight * found[2]
        values[p], by_i[p], by_j[p] = weights[p] * found[3], roots.per_rho[e, a, i], roots.per_rho[e, a, j]
    for p in range(POINTS):
        row_i, row_j = sheets[e, p * n + i], sheets[e, p * n + j]
        own = dot(slopes, SLOPE_PRODUCTS[p * POINTS + p], POINTS)
        row_i[p * n + j] += (own + values[p] + (one[p] + other[p]) * PLACED_SLOPES[p, p]) * by_i[p] * by_j[p]
        if i == j:
            roots.stiffness[DEGREE * e + node_at(p), i] += own * by_i[p] * by_i[p]
        for r in range(p + 1, POINTS):
            shared, up, down = (
                dot(slopes, SLOPE_PRODUCTS[p * POINTS + r], POINTS),
                PLACED_SLOPES[p, r],
                PLACED_SLOPES[r, p],
            )
            row_i[r * n + j] += (shared + (one[r] * down + other[p] * up)) * (by_i[p] * by_j[r])
            if i != j:
                row_j[r * n + i] += (shared + (one[p] * up + other[r] * down)) * (by_j[p] * by_i[r])


@inlined
def assemble_demixing(fluid: Fluid, e: Each, weights: Vector, per_z: float, roots: Roots, sheets: Sheets) -> None:
    """Add an element's Hessian, but for the part that `bending` gives. The weights are by place."""
    for i in range(size(fluid)):
        for j in range(i, size(fluid)):
            if i == j or fluid.demixing[i, j] > 0:
                _assemble_pair(fluid, e, weights, per_z, roots, i, j, sheets)


@inlined
def bending(own: float, rest: float, held: float) -> float:
    """Return what the curve of q(rho) adds to a diagonal, times rho.

    `own` and `rest` are the gradients of the term and of all else, and `held` is the diagonal so far, times rho.
    Newton's method in rho adds -own / 2, and in q it adds rest / 2. They agree at the solution; before that the smaller
    is the safer.

    Where the term would push q through zero, the diagonal is raised until the step ends there.
    """
    added = where(abs(own) < abs(rest), -0.5 * own, 0.5 * rest)
    return max(added, -0.25 * held, 0.5 * min(own, own + rest) - held)


@inlined
def growth(step: float, linear: float, rooted: float) -> float:
    """Return the factor f on a density that changes ln f + linear f + 2 rooted sqrt(f) as a relative step does.

    The step is then linear where kappa rules, exponential for a trace, and never makes rho negative.
    """
    whole = 1 + linear + rooted
    near = 1 + step + 0.5 * step * step * (1 + 0.5 * rooted) / whole
    small = (abs(step) < 0.3) | ((rooted < 0.1) & (linear * min(1.0, 1 + step) > 10))
    if everywhere(small):
        return near
    # Each part alone bounds ln f from above, from where Newton's method falls to it.
    target = where(small, 0.0, step * whole)
    rise = max(target, 0.0)
    root = min(rise, math.log(min(1 + rise / (linear + 1e-200), (1 + 0.5 * rise / (rooted + 1e-100)) ** 2)))
    for _ in range(12):
        half = math.exp(0.5 * root)
        misfit = root + linear * (half * half - 1) + 2 * rooted * (half - 1) - target
        correction = misfit / (1 + linear * half * half + rooted * half)
        root = max(root - correction, -30.0)
        if everywhere((abs(correction) < 0.02) | (root == -30.0)):
            break
    return where(small, near, max(math.exp(root), where(rooted > 0.1, SHRINK, 0.0)))


@inlined
def demixing_mode(fluid: Fluid, roots: Roots, e: Each, mode: int) -> float:
    """Return the square of a Legendre coefficient of an element's slope, as the term weighs it."""
    change, square = new_vector(), 0.0
    for i in range(size(fluid)):
        change[i] = combined(SLOPE_MODES[mode], roots.q, e, i)
        for j in range(i):
            if fluid.demixing[i, j] > 0:
                for a in (1, DEGREE - 1):
                    turn = roots.q[e, a, j] * change[i] - roots.q[e, a, i] * change[j]
                    square += 0.5 * fluid.demixing[i, j] * turn * turn
    return square
