"""The matrix kappa_ij = (1 - beta_ij) sqrt(kappa_i kappa_j), and lengths measured with it."""

import math

from .. import layout
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import (
    Matrix,
    Vector,
    new_matrix,
    size,
)
from .fluid import Fluid, pair_constant
from .newton import factor


@inlined
def has_beta(fluid: Fluid) -> bool:
    found = False
    for i in range(size(fluid)):
        for j in range(i):
            found |= pair_constant(fluid, layout.BETA, j, i) != 0
    return found


@kernel
def influence_matrix(fluid: Fluid, kappa: Matrix) -> bool:
    """Fill in kappa_ij / RT, and return whether it is positive semi-definite."""
    n, reduced = size(fluid), new_matrix()
    for i in range(n):
        for j in range(n):
            correlation = 1.0 if i == j else 1 - pair_constant(fluid, layout.BETA, min(i, j), max(i, j))
            kappa[i, j] = correlation * fluid.root_kappa[i] * fluid.root_kappa[j]
            reduced[i, j] = correlation
        reduced[i, i] += 1e-13  # lets a singular matrix pass
    return factor(fluid, reduced) > 0 and math.isfinite(reduced[n - 1, n - 1])


@inlined
def squared_length(fluid: Fluid, kappa: Matrix, vector: Vector) -> float:
    total = 0.0
    for i in range(size(fluid)):
        for j in range(size(fluid)):
            total += vector[i] * kappa[i, j] * vector[j]
    return max(total, 0.0)
