"""Kernels in lanes against NumPy, with counts that leave lanes spare."""

import math

import numpy as np
import pytest

from gradtheory.kernels.model.fluid import Fluid, new_fluid
from gradtheory.kernels.runtime.compiler import Variant, in_lanes
from gradtheory.kernels.runtime.entries import entry
from gradtheory.kernels.runtime.lanes import Sheets, each, new_sheets, where
from gradtheory.kernels.runtime.stack import Series, Table, new_heap, release


@in_lanes
def _tabulate(fluid: Fluid, x: Series, sheets: Sheets, found: Table) -> None:
    for k in each(len(x)):
        found[k, 0], found[k, 1] = math.log(x[k]), math.exp(x[k])
        found[k, 2] += where(x[k] > 1, math.sqrt(abs(x[k])), -(x[k] ** 3))
        sheets[k, 1, 2] = max(x[k], 0.5)


@entry("a test")
def tabulate(x: Series, found: Table) -> None:
    fluid, heap = new_fluid(), new_heap()
    fluid.n, sheets = 2, new_sheets(heap, len(x), 2, 3)
    _tabulate(fluid, x, sheets, found)
    for k in range(len(x)):
        found[k, 3] = sheets[k, 1, 2]
    release(heap)


def tabulated(x):
    found = np.ones((len(x) + 1, 4))
    tabulate(Variant(2), np.array(x, dtype=float), found)
    assert (found[-1] == 1).all()
    return found[:-1].T


def test_the_logarithm_and_the_exponential_are_right_to_the_last_digits():
    random = np.random.default_rng(0)
    x = np.concatenate([10 ** random.uniform(-300, 300, 20_000), random.uniform(0.5, 2, 20_000), [1, 1 + 1e-15]])
    assert tabulated(x)[0] == pytest.approx(np.log(x), rel=5e-16, abs=0)
    x = np.concatenate([random.uniform(-700, 700, 20_000), random.uniform(-1, 1, 20_000)])
    assert tabulated(x)[1] == pytest.approx(np.exp(x), rel=5e-16, abs=0)


def test_what_has_no_logarithm_is_nan_and_nan_stays_so():
    found = tabulated([-1, 0, math.nan])
    assert np.isnan([*found[0], found[1, 2]]).all()


@pytest.mark.parametrize("count", range(1, 10))
def test_each_index_is_served_once(count):
    x = np.linspace(0.1, 3, count)
    found = tabulated(x)
    assert found[2] == pytest.approx(1 + np.where(x > 1, np.sqrt(x), -(x**3)))
    assert (found[3] == np.maximum(x, 0.5)).all()
