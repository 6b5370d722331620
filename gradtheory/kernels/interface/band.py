"""Symmetric linear systems on a mesh, by L D L^T without row exchanges, which keeps a trace as exact as the rest.

There is an unknown for each node and component. Each element's inner nodes are eliminated first, in lanes. That leaves
a band among the elements' ends. A held node has HELD on its diagonal, so it takes its right-hand side over that.
"""

from typing import NamedTuple

import numpy as np

from ..model.fluid import Fluid
from ..runtime.compiler import in_lanes, inlined, unrolled
from ..runtime.lanes import Sheets, each, new_sheets, where
from ..runtime.stack import Heap, Series, Table, new_series, new_table, set_products, size
from .elements import DEGREE, POINTS, SLOPES, WEIGHTS

INNER = DEGREE - 1  # nodes of an element. There are four, so its pivots come in fours
HELD = 1e200

_order = [*range(1, DEGREE), 0, DEGREE]
# These take an element's nodes by their places: SLOPES, and the products of two polynomials' slopes at each node.
PLACED_SLOPES = SLOPES[np.ix_(_order, _order)]
SLOPE_PRODUCTS = np.einsum("ap,ar->pra", PLACED_SLOPES, PLACED_SLOPES).reshape(-1, POINTS)
FLAT_STIFFNESS = (SLOPE_PRODUCTS @ WEIGHTS[_order]).reshape(POINTS, POINTS)


class System(NamedTuple):
    sheets: Sheets  # each element's upper triangle, with its nodes in the order of `node_at`
    band: Table  # a row for each end and component, from the diagonal on
    loads: Sheets  # a right-hand side, in one row
    negative: Series  # each element's count of pivots that are not positive


@inlined
def new_system(heap: Heap, elements: int, n: int) -> System:
    sheets, loads = new_sheets(heap, elements, POINTS * n, POINTS * n), new_sheets(heap, elements, 1, POINTS * n)
    return System(sheets, new_table(heap, (elements + 1) * n, 2 * n), loads, new_series(heap, elements))


@inlined
def node_at(place: int) -> int:
    """Return an element's inner nodes, then its first and its last."""
    return place + 1 if place < INNER else DEGREE * (place - INNER)


@inlined
def place_of(a: int) -> int:
    return a - 1 if 0 < a < DEGREE else INNER + (a > 0)


@inlined
def add_to_diagonal(fluid: Fluid, system: System, e: int, a: int, i: int, value: float) -> None:
    row = place_of(a) * size(fluid) + i
    system.sheets[e, row, row] += value


@in_lanes
def _condense(fluid: Fluid, system: System) -> None:
    """Eliminate the inner nodes, and add what is left to the band. A pivot is replaced by its inverse."""
    n, sheets = size(fluid), system.sheets
    for e in each(len(system.negative)):
        negative = 0.0
        for first in range(0, INNER * n, 4):
            for k in range(first, first + 4):
                negative += where(sheets[e, k, k] > 0, 0.0, 1.0)
                sheets[e, k, k] = 1 / sheets[e, k, k]
                for r in range(k + 1, first + 4):
                    multiplier = -sheets[e, k, r] * sheets[e, k, k]
                    set_products(sheets[e, r], r, POINTS * n, 1.0, sheets[e, r], multiplier, sheets[e, k])
            # Four pivots at once pass over the rest a quarter as often.
            A, B, C, D = sheets[e, first], sheets[e, first + 1], sheets[e, first + 2], sheets[e, first + 3]
            for r in range(first + 4, POINTS * n):
                a, b, c, d = -A[r] * A[first], -B[r] * B[first + 1], -C[r] * C[first + 2], -D[r] * D[first + 3]
                set_products(sheets[e, r], r, POINTS * n, 1.0, sheets[e, r], a, A, b, B, c, C, d, D)
        system.negative[e] = negative
        for r in range(2 * n):
            for k in range(2 * n - r):
                system.band[e * n + r, k] += sheets[e, INNER * n + r, INNER * n + r + k]


@unrolled
def factor_system(fluid: Fluid, system: System) -> int:
    """Overwrite the system with its factors. Return the count of pivots that are not positive."""
    n, band, negative = size(fluid), system.band, 0.0
    for row in range(len(band)):
        for k in range(2 * n):
            band[row, k] = 0.0
    _condense(fluid, system)
    for e in range(len(system.negative)):
        negative += system.negative[e]
        for i in range(n):
            row = e * n + i
            negative += not band[row, 0] > 0
            band[row, 0] = 1 / band[row, 0]
            for j in range(1, 2 * n - i):
                multiplier = band[row, j] * band[row, 0]
                for k in range(2 * n - i - j):
                    band[row + j, k] -= multiplier * band[row, j + k]
    return int(negative)


@in_lanes
def _load_ends(fluid: Fluid, system: System, vector: Table) -> None:
    """Pass the inner nodes' right-hand sides on to the ends."""
    n, sheets = size(fluid), system.sheets
    for e in each(len(system.negative)):
        load = system.loads[e, 0]
        for place in range(POINTS):
            for i in range(n):
                load[place * n + i] = vector[DEGREE * e + place + 1, i] if place < INNER else 0.0
        for k in range(INNER * n):
            set_products(load, k + 1, POINTS * n, 1.0, load, -load[k] * sheets[e, k, k], sheets[e, k])
        for place in range(INNER, POINTS):
            for i in range(n):
                vector[DEGREE * e + node_at(place), i] += load[place * n + i]


@in_lanes
def _fill_inside(fluid: Fluid, system: System, vector: Table) -> None:
    """Solve for the inner nodes from the ends."""
    n, sheets = size(fluid), system.sheets
    for e in each(len(system.negative)):
        load = system.loads[e, 0]
        for place in range(INNER, POINTS):
            for i in range(n):
                load[place * n + i] = vector[DEGREE * e + node_at(place), i]
        for k in range(INNER * n - 1, -1, -1):
            total = load[k]
            for j in range(POINTS * n - 1, k, -1):  # the newest value comes last, so that the rows overlap
                total -= sheets[e, k, j] * load[j]
            load[k] = total * sheets[e, k, k]
        for place in range(INNER):
            for i in range(n):
                vector[DEGREE * e + place + 1, i] = load[place * n + i]


@unrolled
def solve_system(fluid: Fluid, system: System, vector: Table) -> None:
    """Overwrite a right-hand side, which has a row for each node, with the solution. The last node is held."""
    n, band, elements = size(fluid), system.band, len(system.negative)
    _load_ends(fluid, system, vector)
    for e in range(elements):
        here, there = vector[DEGREE * e], vector[DEGREE * (e + 1)]
        for i in range(n):
            scaled = here[i] * band[e * n + i, 0]
            for j in range(i + 1, n):
                here[j] -= scaled * band[e * n + i, j - i]
            for j in range(n):
                there[j] -= scaled * band[e * n + i, n + j - i]
    for i in range(n):
        vector[DEGREE * elements, i] /= HELD
    for e in range(elements - 1, -1, -1):
        here, there = vector[DEGREE * e], vector[DEGREE * (e + 1)]
        for i in range(n - 1, -1, -1):
            total = here[i]
            for j in range(n):
                total -= band[e * n + i, n + j - i] * there[j]
            for j in range(n - 1, i, -1):
                total -= band[e * n + i, j - i] * here[j]
            here[i] = total * band[e * n + i, 0]
    _fill_inside(fluid, system, vector)
