"""The least grand potential on a plane s = sum sqrt(kappa_i) rho_i: one node of the path for beta = 0."""

import math

from ..model.fluid import Fluid
from ..model.free_energy import Point, evaluate, new_point
from ..model.newton import TINY_PIVOT, factor, largest, safe_length, substitute
from ..runtime.compiler import inlined, kernel, unrolled
from ..runtime.lanes import Truth, anywhere, everywhere, where
from ..runtime.stack import (
    Vector,
    allocator,
    dot,
    new_matrix,
    new_vector,
    set_products,
    size,
)
from .bulk import Bulk, blend, grand_potential, plane_of, precise_potential

SAME_MINIMUM = 0.01  # distance in shares of s within which a search has found a known minimum
NOWHERE = math.nan
FIRM = 0.7  # a plane is plainly convex where the residual part takes less than this of the ideal part's curvature


class Node:
    """A local minimum on a plane."""

    s: float
    rho: Vector
    ln_rho: Vector
    remainder: Vector  # the Newton step in ln rho that was too small to take
    tangent: Vector  # d ln rho / d ln s along the path
    bend: Vector  # the tangent's own slope, over the last stride
    stride: float  # in ln s, from the node before; 0 if there is none
    potential: float
    pivot: float  # the curvature within the plane, relative to an ideal gas's


new_node = allocator(Node)


@inlined
def copy_node(fluid: Fluid, source: Node, target: Node) -> None:
    target.s, target.potential, target.pivot, target.stride = source.s, source.potential, source.pivot, source.stride
    for i in range(size(fluid)):
        target.rho[i], target.ln_rho[i] = source.rho[i], source.ln_rho[i]
        target.remainder[i], target.tangent[i], target.bend[i] = source.remainder[i], source.tangent[i], source.bend[i]


@inlined
def bulk_node(fluid: Fluid, rho: Vector, ln_rho: Vector, node: Node) -> None:
    node.s, node.potential, node.pivot, node.stride = plane_of(fluid, rho), 0.0, 1.0, 0.0
    for i in range(size(fluid)):
        node.rho[i], node.ln_rho[i] = rho[i], ln_rho[i]
        node.remainder[i], node.tangent[i], node.bend[i] = 0.0, 1.0, 0.0


@inlined
def share_distance(fluid: Fluid, first: Vector, first_s: float, second: Vector, second_s: float) -> float:
    """Return the part of s, from 0 to 1, that two sets of densities assign to different components."""
    total = 0.0
    for i in range(size(fluid)):
        total += fluid.root_kappa[i] * abs(first[i] * second_s - second[i] * first_s)
    return 0.5 * total / (first_s * second_s)


@inlined
def _project(fluid: Fluid, point: Point, s: float) -> None:
    """Set rho from ln_rho, scaled onto the plane. A good start needs so little scaling that a series serves."""
    for i in range(size(fluid)):
        point.rho[i] = math.exp(min(point.ln_rho[i], 300.0))
    plane = plane_of(fluid, point.rho)
    scale, t = s / plane, (s - plane) / (s + plane)
    ln_scale = (
        t * (2 + t * t * (2 / 3 + t * t * (2 / 5 + t * t * (2 / 7)))) if everywhere(abs(t) < 0.01) else math.log(scale)
    )
    for i in range(size(fluid)):
        point.rho[i] *= scale
        point.ln_rho[i] += ln_scale


@inlined
def _binary_step(fluid: Fluid, bulk: Bulk, point: Point, node: Node, gradient: Vector) -> float:
    """Do as `_newton_step` where the plane is a line, along (k_1, -k_0)."""
    k, rho, hessian = fluid.root_kappa, point.rho, point.hessian
    first, second = k[1] * hessian[0, 0] - k[0] * hessian[0, 1], k[0] * hessian[1, 1] - k[1] * hessian[0, 1]
    first, second = k[1] + rho[0] * first, k[0] + rho[1] * second
    curvature = k[1] * rho[1] * first + k[0] * rho[0] * second
    slope = k[1] * (point.mu[0] - bulk.mu[0]) - k[0] * (point.mu[1] - bulk.mu[1])
    leads = k[0] * rho[0] >= k[1] * rho[1]
    ideal = where(leads, k[0] * k[0] * rho[0], k[1] * k[1] * rho[1])
    compliance = 1 / max(abs(curvature), TINY_PIVOT * ideal)
    node.pivot = curvature / ideal
    gradient[0], gradient[1] = where(leads, 0.0, slope * (1 / k[1])), where(leads, -slope * (1 / k[0]), 0.0)
    node.remainder[0], node.remainder[1] = -slope * k[1] * rho[1] * compliance, slope * k[0] * rho[0] * compliance
    node.tangent[0], node.tangent[1] = node.s * second * compliance, node.s * first * compliance
    return 0.5 * slope * slope * rho[0] * rho[1] * compliance


@inlined
def _mark_largest_share(fluid: Fluid, rho: Vector, lead: Vector) -> None:
    """Set 1 for the first component with the largest share of s, and 0 for the others."""
    top = 0.0
    for i in range(size(fluid)):
        top = max(top, fluid.root_kappa[i] * rho[i])
    for i in range(size(fluid)):
        lead[i] = where(fluid.root_kappa[i] * rho[i] == top, 1.0, 0.0)
        top = where(lead[i] > 0, math.inf, top)


@inlined
def _newton_step(fluid: Fluid, bulk: Bulk, point: Point, node: Node, gradient: Vector) -> float:
    """Put Newton's step, the tangent and the least pivot into the node, and return the expected fall in potential.

    The component with the largest share of s is eliminated. It is chosen anew at each step, and is no reference
    component: its density need not be monotonic.
    """
    n, k, rho, hessian = size(fluid), fluid.root_kappa, point.rho, point.hessian
    if n == 2:
        return _binary_step(fluid, bulk, point, node, gradient)
    step, tangent, matrix = node.remainder, node.tangent, new_matrix()
    lead, trade, weight, row = new_vector(), new_vector(), new_vector(), new_vector()
    _mark_largest_share(fluid, rho, lead)
    per_k, per_rho, force = 1 / dot(lead, k, n), 1 / dot(lead, rho, n), dot(lead, point.mu, n) - dot(lead, bulk.mu, n)
    for i in range(n):
        trade[i], weight[i], row[i] = k[i] * per_k, (1 - lead[i]) * rho[i], dot(lead, hessian[i], n)
    stiffness = dot(lead, row, n) + per_rho
    for i in range(n):
        free, coupling = 1 - lead[i], row[i] - trade[i] * stiffness
        gradient[i] = free * (point.mu[i] - bulk.mu[i] - trade[i] * force)
        step[i], tangent[i] = -gradient[i], -free * coupling * node.s * per_k
        set_products(matrix[i], 0, n, free, hessian[i], -free * trade[i], row, -free * coupling, trade)
        set_products(matrix[i], 0, n, matrix[i], weight)
        matrix[i, i] += 1
    node.pivot = factor(fluid, matrix)
    substitute(fluid, matrix, step)
    substitute(fluid, matrix, tangent)

    fall = stepped = turned = 0.0
    for i in range(n):
        fall -= 0.5 * rho[i] * gradient[i] * step[i]
        stepped += trade[i] * rho[i] * step[i]
        turned += trade[i] * rho[i] * tangent[i]
    set_products(step, 0, n, 1.0, step, -stepped * per_rho, lead)
    set_products(tangent, 0, n, 1.0, tangent, (node.s * per_k - turned) * per_rho, lead)
    return fall


@inlined
def _heads_for(fluid: Fluid, point: Point, node: Node, known: Node) -> Truth:
    """Tell whether a search is at a known minimum, or its next step across firmly convex ground ends close to it."""
    miss = 0.0
    for i in range(size(fluid)):
        miss = max(miss, abs(point.ln_rho[i] + node.remainder[i] - known.ln_rho[i]))
    is_there = share_distance(fluid, point.rho, node.s, known.rho, node.s) < SAME_MINIMUM
    return is_there | ((miss < 0.5) & (node.pivot > 0.6))


@unrolled
def settle(fluid: Fluid, bulk: Bulk, point: Point, tolerance: float, known: Node, node: Node) -> bool:
    """Descend from the point's ln_rho to a local minimum on the plane `node.s`, and store it in the node.

    `tolerance` is relative, on the potential. Return False if the start is past close packing, if there is no
    convergence, or if the search ends on a `known` minimum of the same plane.
    """
    n, step, gradient = size(fluid), node.remainder, new_vector()
    previous, length, node.stride = math.inf, 1.0, 0.0
    for _ in range(150):
        _project(fluid, point, node.s)
        potential = grand_potential(fluid, bulk, point) if evaluate(fluid, point) else math.inf
        if not everywhere(potential < previous):
            if anywhere((previous == math.inf) | (length < 1e-9)):
                return False
            length = where(potential < previous, length, 0.3 * length)
        else:
            fall = _newton_step(fluid, bulk, point, node, gradient)
            if everywhere(known.s == node.s) and everywhere(_heads_for(fluid, point, node, known)):
                return False
            reach, density = largest(fluid, step), 0.0
            for i in range(n):
                node.rho[i], node.ln_rho[i], node.bend[i] = point.rho[i], point.ln_rho[i], 0.0
                density += point.rho[i]
            # The fall is counted in, so what is left of the error is of third order in the step.
            near = (reach < 0.1) & (fall * reach < tolerance * potential)
            if bulk.close > 0:
                near = near | ((fall < 1e-27 * density) & (reach < 1e-7))
            if everywhere((reach < 1e-10) | ((node.pivot > 0) & near)):
                node.potential = (precise_potential(fluid, bulk, point) if bulk.close > 0 else potential) - fall
                return True
            previous, length = potential + 1e-12 * density, safe_length(fluid, step, gradient, 4.0)
        set_products(point.ln_rho, 0, n, 1.0, node.ln_rho, length, step)
    return False


@kernel
def settle_between(
    fluid: Fluid, bulk: Bulk, start: Vector, end: Vector, s: float, tolerance: float, node: Node
) -> bool:
    """Find a minimum on the plane s from the straight line between two states, which never passes close packing."""
    point, nothing, start_s = new_point(), new_node(), plane_of(fluid, start)
    node.s, nothing.s = s, NOWHERE
    blend(fluid, start, end, min(1.0, max(0.0, (s - start_s) / (plane_of(fluid, end) - start_s))), point)
    return settle(fluid, bulk, point, tolerance, nothing, node)


@unrolled
def follow(fluid: Fluid, bulk: Bulk, start: Node, s: float, tolerance: float, node: Node) -> bool:
    """Carry a minimum over to the plane s. The two nodes must differ."""
    point, nothing, end = new_point(), new_node(), new_vector()
    node.s, nothing.s = s, NOWHERE
    stride = math.log(s / start.s)
    curve = where(abs(stride) < 3 * abs(start.stride), 0.5 * stride * stride, 0.0)
    for i in range(size(fluid)):
        point.ln_rho[i] = start.ln_rho[i] + start.remainder[i] + stride * start.tangent[i] + curve * start.bend[i]
    if settle(fluid, bulk, point, tolerance, nothing, node):
        node.stride = where((start.potential > 0) & (abs(stride) < 1), stride, 0.0)
        per_stride = 1 / where(stride == 0, 1.0, stride)
        set_products(node.bend, 0, size(fluid), per_stride, node.tangent, -per_stride, start.tangent)
        return True
    for i in range(size(fluid)):
        end[i] = where(s > start.s, bulk.high[i], bulk.low[i])
    return settle_between(fluid, bulk, start.rho, end, s, tolerance, node)


@inlined
def _reach_towards(fluid: Fluid, node: Node, rich: int) -> float:
    """Return the part of the way to a corner of the node's plane that packing allows, or 0 if that is no distance."""
    corner, filled = node.s / fluid.root_kappa[rich], 0.0
    for i in range(size(fluid)):
        filled += (fluid.b[i] - fluid.c[i]) * node.rho[i]
    corner_filled = (fluid.b[rich] - fluid.c[rich]) * corner
    limit = max(0.85, 0.5 + 0.5 * filled)
    part = 0.97 * (limit - filled) / (max(corner_filled, limit) - filled)
    return where(part * (corner - node.rho[rich]) >= 2 * SAME_MINIMUM * corner, part, 0.0)


@inlined
def _start_towards(fluid: Fluid, node: Node, rich: int, point: Point) -> bool:
    """Put the point on the node's plane, as rich in one component as packing allows. Return whether it moved."""
    corner, part = new_vector(), _reach_towards(fluid, node, rich)
    for i in range(size(fluid)):
        corner[i] = node.s / fluid.root_kappa[i] if i == rich else 0.0
    if anywhere(part > 0):
        blend(fluid, node.rho, corner, part, point)
    return anywhere(part > 0)


@unrolled
def is_plainly_convex(fluid: Fluid, node: Node) -> bool:
    """Tell whether the potential curves firmly upward from the node to each corner, so that a `challenge` is idle.

    The ideal part's curvature on such a line has a lower bound. The residual part's is taken at each end and as a mean.
    """
    n, here, there, way = size(fluid), new_point(), new_point(), new_vector()
    density = 0.0
    for i in range(n):
        here.rho[i], here.ln_rho[i], there.ln_rho[i] = node.rho[i], 0.0, 0.0
        density += node.rho[i]
    firm = evaluate(fluid, here)
    for rich in range(n):
        part, corner = _reach_towards(fluid, node, rich), node.s / fluid.root_kappa[rich]
        if everywhere(part == 0):
            continue
        for i in range(n):
            way[i] = (corner if i == rich else 0.0) - node.rho[i]
            there.rho[i] = node.rho[i] + part * way[i]
        firm &= evaluate(fluid, there)
        near = far = mean = 0.0
        for i in range(n):
            near += way[i] * dot(here.hessian[i], way, n)
            far += way[i] * dot(there.hessian[i], way, n)
            mean += way[i] * (there.mu[i] - here.mu[i])
        ideal = (math.sqrt(density - node.rho[rich]) + math.sqrt(way[rich])) ** 2 * way[rich] / corner
        firm &= everywhere((part == 0) | (min(near, far, mean / part) > -FIRM * ideal))
    return firm


@kernel
def challenge(fluid: Fluid, bulk: Bulk, tolerance: float, node: Node) -> bool:
    """Search the node's plane from each corner, keep the lowest minimum, and return whether it had rivals."""
    point, rival, rivalled = new_point(), new_node(), False
    rival.s = node.s
    for rich in range(size(fluid)):
        if _start_towards(fluid, node, rich, point) and settle(fluid, bulk, point, tolerance, node, rival):
            rivalled = True
            if everywhere(rival.potential < node.potential):
                copy_node(fluid, rival, node)
    return rivalled


@kernel
def lowest(fluid: Fluid, bulk: Bulk, before: Node, after: Node, s: float, tolerance: float, node: Node) -> bool:
    """Find the least of all minima on the plane s, starting from a node on either side and from the corners."""
    other = new_node()
    found = follow(fluid, bulk, before, s, tolerance, node)
    if follow(fluid, bulk, after, s, tolerance, other) and (not found or other.potential < node.potential):
        copy_node(fluid, other, node)
        found = True
    if found:
        challenge(fluid, bulk, tolerance, node)
    return found
