"""Spectral elements: the densities are polynomials, known at the Gauss-Lobatto nodes, where integrals are summed.

Neighbours share their end node. The last node holds a bulk phase. So does the first, unless it is a sphere's centre.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..runtime.compiler import inlined
from ..runtime.stack import Heap, Series, Table, new_series, new_table

DEGREE = 5
POINTS = DEGREE + 1
RAREST = 1e-200  # the least density that a node holds

_top = legendre.Legendre.basis(DEGREE)
_nodes = np.concatenate([[-1.0], _top.deriv().roots().real, [1.0]])
_to_legendre = np.linalg.inv(legendre.legvander(_nodes, DEGREE))
_slope_modes = 2 * legendre.legder(_to_legendre)
_slopes = legendre.legvander(_nodes, DEGREE - 1) @ _slope_modes

# For an element from 0 to 1. Matrices are laid out row after row, with a column for each node.
NODES = (1 + _nodes) / 2
WEIGHTS = 1 / (DEGREE * POINTS * _top(_nodes) ** 2)
SLOPES = _slopes.ravel()  # the slope at each node
SLOPE_MODES = (_slope_modes / np.sqrt(2 * np.arange(DEGREE) + 1)[:, None]).ravel()  # its orthonormal coefficients
BARYCENTRIC = 1 / _top(_nodes)
# The integrals of two nodes' slopes, times 1, x and x^2.
STIFFNESS, STIFFNESS_X, STIFFNESS_XX = ((_slopes.T * WEIGHTS * NODES**power @ _slopes).ravel() for power in range(3))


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
def length(mesh: Mesh, e: int) -> float:
    return mesh.edges[e + 1] - mesh.edges[e]


@inlined
def position(mesh: Mesh, e: int, a: int) -> float:
    return mesh.edges[e] + NODES[a] * length(mesh, e)


@inlined
def volume(mesh: Mesh, e: int, a: int) -> float:
    """Return the weight of an element's node a, for a unit of area or of solid angle."""
    weight = WEIGHTS[a] * length(mesh, e)
    if mesh.spherical:
        # The centre needs some weight, since a singular kappa leaves its composition to the free energy alone.
        return weight * max(position(mesh, e, a), 1e-4 * mesh.edges[1]) ** 2
    return weight


@inlined
def stiffness(mesh: Mesh, e: int, a: int, b: int) -> float:
    """Return the integral over an element of the slopes of two nodes' polynomials."""
    start, h, k = mesh.edges[e], length(mesh, e), a * POINTS + b
    if mesh.spherical:
        return start * start / h * STIFFNESS[k] + 2 * start * STIFFNESS_X[k] + h * STIFFNESS_XX[k]
    return STIFFNESS[k] / h
