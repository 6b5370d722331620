"""Spectral elements: the densities are polynomials, known at the Gauss-Lobatto nodes, where integrals are summed.

Neighbours share their end node. The last node holds a bulk phase. So does the first, unless it is a sphere's centre.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..runtime.compiler import inlined
from ..runtime.lanes import Each, Sheets
from ..runtime.stack import Heap, Pointer, Series, Table, Vector, new_octet, new_series, new_table

DEGREE = 5
POINTS = DEGREE + 1
GROUP = 4  # elements are worked on in lanes, so a mesh has a multiple of this many
RAREST = 1e-200  # the least density that a node holds

_top = legendre.Legendre.basis(DEGREE)
_nodes = np.concatenate([[-1.0], _top.deriv().roots().real, [1.0]])
_to_legendre = np.linalg.inv(legendre.legvander(_nodes, DEGREE))
_slope_modes = 2 * legendre.legder(_to_legendre)

# For an element from 0 to 1. Matrices have a column for each node.
NODES = (1 + _nodes) / 2
WEIGHTS = 1 / (DEGREE * POINTS * _top(_nodes) ** 2)
SLOPES = legendre.legvander(_nodes, DEGREE - 1) @ _slope_modes  # the slope at each node
SLOPE_MODES = _slope_modes / np.sqrt(2 * np.arange(DEGREE) + 1)[:, None]  # its orthonormal coefficients
BARYCENTRIC = 1 / _top(_nodes)


class Mesh(NamedTuple):
    edges: Series
    rho: Table  # one row a node
    spherical: bool


@inlined
def new_mesh(heap: Heap, elements: int, n: int, spherical: bool) -> Mesh:
    return Mesh(new_series(heap, elements + 1), new_table(heap, DEGREE * elements + 1, n), spherical)


@inlined
def count_elements(mesh: Mesh) -> int:
    return len(mesh.edges) - 1


@inlined
def length(mesh: Mesh, e: Each) -> float:
    return mesh.edges[e + 1] - mesh.edges[e]


@inlined
def position(mesh: Mesh, e: Each, a: int) -> float:
    return mesh.edges[e] + NODES[a] * length(mesh, e)


@inlined
def volume(mesh: Mesh, e: Each, a: int) -> float:
    """Return the weight of an element's node a, for a unit of area or of solid angle."""
    weight = WEIGHTS[a] * length(mesh, e)
    if mesh.spherical:
        # The centre needs some weight, since a singular kappa leaves its composition to the free energy alone.
        return weight * max(position(mesh, e, a), 1e-4 * mesh.edges[1]) ** 2
    return weight


@inlined
def combined(shares: Pointer, values: Sheets, e: Each, i: int) -> float:
    """Apply a row of SLOPES or SLOPE_MODES to a component's values at an element's nodes."""
    total = 0.0
    for b in range(1, POINTS):
        total += shares[b] * (values[e, b, i] - values[e, 0, i])
    return total


@inlined
def differentiate(values: Sheets, e: Each, i: int, per_z: float, slopes: Sheets) -> None:
    """Fill in the slope of a component's polynomial at each of an element's nodes."""
    rises = new_octet()
    for b in range(1, POINTS):
        rises[b] = (values[e, b, i] - values[e, 0, i]) * per_z
    for a in range(POINTS):
        total = SLOPES[a, 1] * rises[1]
        for b in range(2, POINTS):
            total += SLOPES[a, b] * rises[b]
        slopes[e, a, i] = total


@inlined
def set_pulls(flux: Sheets, e: Each, i: int, weights: Vector, per_z: float, pulls: Vector) -> None:
    """Fill in the integral of a component's flux times the slope of each node's polynomial."""
    weighted = new_octet()
    for a in range(POINTS):
        weighted[a] = weights[a] * per_z * flux[e, a, i]
    for b in range(POINTS):
        total = SLOPES[0, b] * weighted[0]
        for a in range(1, POINTS):
            total += SLOPES[a, b] * weighted[a]
        pulls[b] = total
