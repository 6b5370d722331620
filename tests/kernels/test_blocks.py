"""The kernels' SIMD rows and unrolled copies, against NumPy."""

import numpy as np
import pytest

from gradtheory.kernels.model.fluid import Fluid, new_fluid
from gradtheory.kernels.model.newton import factor, substitute
from gradtheory.kernels.runtime.compiler import Variant, unrolled
from gradtheory.kernels.runtime.entries import entry
from gradtheory.kernels.runtime.stack import Matrix, Series, Table, Vector, dot, new_matrix, new_vector, size


@unrolled
def _solve(fluid: Fluid, matrix: Matrix, vector: Vector) -> float:
    factor(fluid, matrix)
    substitute(fluid, matrix, vector)
    return dot(vector, vector, size(fluid))


@entry("a test")
def solve(given: Table, right: Series, capacity: int) -> float:
    fluid, matrix, vector = new_fluid(), new_matrix(), new_vector()
    fluid.n = n = len(right)
    for i in range(capacity):
        vector[i] = right[i] if i < n else np.nan
        for j in range(capacity):
            matrix[i, j] = given[i, j] if max(i, j) < n else np.nan
    square = _solve(fluid, matrix, vector)
    for i in range(n):
        right[i] = vector[i]
    return square


@pytest.mark.parametrize("capacity", [2, 30])
def test_every_size_of_system_is_solved_whatever_lies_beyond_it(capacity):
    random = np.random.default_rng(capacity)
    for n in range(1, capacity + 1):
        part = random.normal(size=(n, n))
        matrix, right = np.eye(n) + part @ part.T * random.random(n), random.normal(size=n)
        expected = np.linalg.solve(matrix, right)
        matrix.flags.writeable = n % 2 == 0
        assert solve(Variant(capacity), matrix, right, capacity) == pytest.approx(expected @ expected, rel=1e-10)
        assert right == pytest.approx(expected, abs=1e-11)


def test_arguments_that_a_kernel_would_misread_are_refused():
    for arguments in [(np.eye(4)[::2, ::2], np.ones(2), 2), (np.eye(2), np.ones(2, dtype=int), 2), (np.eye(2),)]:
        with pytest.raises(TypeError, match="takes"):
            solve(Variant(2), *arguments)
