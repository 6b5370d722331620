"""Symmetric linear systems on a mesh, by L D L^T without row exchanges, which keeps a trace as exact as the rest.

There is an unknown for each node and component. A row of the band starts on the diagonal and ends with its element.
The last node is held, so its unknowns are 0. A binary has its own call of each loop, which the compiler unrolls.
"""

from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Series, Table, flat
from .elements import DEGREE, POINTS


@inlined
def _factor(band: Table, n: int) -> int:
    entries, wide, negative = flat(band), POINTS * n, 0
    for first in range(0, len(band) - n, DEGREE * n):
        for i in range(DEGREE * n):
            row = (first + i) * wide
            negative += not entries[row] > 0
            inverse = entries[row] = 1 / entries[row]
            for j in range(1, wide - i):
                multiplier = entries[row + j] * inverse
                for k in range(wide - i - j):
                    entries[row + j * wide + k] -= multiplier * entries[row + j + k]
    return negative


@inlined
def _substitute(band: Table, n: int, vector: Series) -> None:
    entries, wide, free = flat(band), POINTS * n, len(band) - n
    for first in range(0, free, DEGREE * n):
        for i in range(DEGREE * n):
            row = first + i
            scaled = vector[row] * entries[row * wide]
            for j in range(1, wide - i):
                vector[row + j] -= scaled * entries[row * wide + j]
    for row in range(free, len(band)):
        vector[row] = 0.0
    for first in range(free - DEGREE * n, -1, -DEGREE * n):
        for i in range(DEGREE * n - 1, -1, -1):
            row = first + i
            total = vector[row]
            for j in range(wide - i - 1, 0, -1):
                total -= entries[row * wide + j] * vector[row + j]
            vector[row] = total * entries[row * wide]


@kernel
def factor_band(band: Table, n: int) -> int:
    """Overwrite the band with D L^T, with 1/D on the diagonal. Return the count of pivots that are not positive."""
    return _factor(band, 2) if n == 2 else _factor(band, n)


@kernel
def substitute_band(band: Table, n: int, vector: Series) -> None:
    """Overwrite a right-hand side with the solution."""
    if n == 2:
        _substitute(band, 2, vector)
    else:
        _substitute(band, n, vector)
