"""The linear algebra of Newton steps in logarithms.

Every Hessian here is diag(1/w) + C with positive weights w. Solving (I + C diag(w)) d = -g for the relative step d
keeps a trace of 1e-30 as exact as a main component. That matrix is similar to a symmetric one, so it needs no row
exchanges, and its pivots are positive just when the Hessian is positive definite.
"""

from ..runtime.compiler import inlined, kernel
from ..runtime.stack import (
    Matrix,
    Series,
    Table,
    Vector,
    set_products,
    size,
)
from .fluid import Fluid
from .free_energy import Point

TINY_PIVOT = 1e-15


@inlined
def factor(fluid: Fluid, matrix: Matrix) -> float:
    """Overwrite the matrix with its LU factors and return the least pivot.

    The diagonal receives 1/|pivot|: where the Hessian is indefinite, the step then still leads downhill. The columns
    below it are not yet multiplied by that.
    """
    n, least = size(fluid), 1e300
    for k in range(n):
        least = min(least, matrix[k, k])
        inverse = 1 / max(abs(matrix[k, k]), TINY_PIVOT)
        for i in range(k + 1, n):
            set_products(matrix[i], k + 1, n, 1.0, matrix[i], -matrix[i, k] * inverse, matrix[k])
        matrix[k, k] = inverse
    return least


@inlined
def factor_hessian(fluid: Fluid, point: Point, matrix: Matrix) -> float:
    """Factor a state's Hessian. The least pivot is positive within the spinodal."""
    for i in range(size(fluid)):
        set_products(matrix[i], 0, size(fluid), point.hessian[i], point.rho)
        matrix[i, i] += 1
    return factor(fluid, matrix)


@inlined
def substitute(fluid: Fluid, factors: Matrix, vector: Vector) -> None:
    """Overwrite a right-hand side with the solution."""
    n = size(fluid)
    for i in range(n):
        total = vector[i]
        for j in range(i):
            total -= factors[i, j] * vector[j]
        vector[i] = total * factors[i, i]
    for back in range(1, n):
        i, total = n - 1 - back, 0.0
        for j in range(back):  # the newest value comes last, so that the rows overlap in the processor
            total += factors[i, n - 1 - j] * vector[n - 1 - j]
        vector[i] -= total * factors[i, i]


@inlined
def largest(fluid: Fluid, vector: Vector) -> float:
    """Return the greatest magnitude, or NaN if there is one."""
    result = poison = 0.0
    for i in range(size(fluid)):
        result = max(result, abs(vector[i]))
        poison += 0 * vector[i]
    return result + poison


@inlined
def safe_length(fluid: Fluid, step: Vector, gradient: Vector, reach: float) -> float:
    """Return the part of a step that changes no residual chemical potential by more than `reach`."""
    change = reach
    for i in range(size(fluid)):
        change = max(change, abs(step[i] + gradient[i]))
    return reach / change


@kernel
def solve_dense(columns: Table, vector: Series) -> None:
    """Overwrite the vector with the solution of a small dense system, whose matrix is given by columns."""
    m = len(vector)
    for k in range(m):
        best = k
        for i in range(k + 1, m):
            best = i if abs(columns[k, i]) > abs(columns[k, best]) else best
        for j in range(m):
            columns[j, k], columns[j, best] = columns[j, best], columns[j, k]
        vector[k], vector[best] = vector[best], vector[k]
        for i in range(m):
            if i != k:
                multiplier = columns[k, i] / columns[k, k]
                for j in range(k, m):
                    columns[j, i] -= multiplier * columns[j, k]
                vector[i] -= multiplier * vector[k]
    for k in range(m):
        vector[k] /= columns[k, k]
