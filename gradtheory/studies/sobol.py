"""Sobol indices: the share of sigma's variance that each parameter causes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ..errors import InputError, SinglePhaseError, checked
from ..mixture import Mixture
from ..parameters.curve import Array
from ..quantities import in_si
from ..results.notebook import Drawn
from .base_state import BLOCK_STATES, BaseState, enough_memory

RESAMPLES = 300


@dataclass(frozen=True, eq=False)
class SobolIndices(Drawn):
    """`table` has the columns first and total, each with _low and _high; `failures` counts evaluations by status."""

    table: pd.DataFrame
    evaluations: int
    failures: dict[str, int]
    confidence: float

    def to_frame(self) -> pd.DataFrame:
        return self.table

    def figure(self) -> Any:
        from ..figures.studies import sobol_figure

        return sobol_figure(self)


def _distribution(name: str, given: Any) -> Any:
    if hasattr(given, "ppf"):
        return given
    given = in_si(name, given)
    if np.shape(given) != (2,) or not checked(name, given[0], -1e300, 1e300) < checked(name, given[1], -1e300, 1e300):
        raise InputError(
            f"The range of {name} is (low, high) with low < high, or a scipy.stats distribution; not {given!r}."
        )
    return stats.uniform(given[0], given[1] - given[0])


def _design(distributions: Mapping[str, Any], unit: Array) -> dict[str, Array]:
    """Return each parameter's values in the samples A, B, and A with one parameter after another taken from B."""
    d, values = len(distributions), {}
    for k, (name, distribution) in enumerate(distributions.items()):
        first, second = distribution.ppf(unit[[k, d + k]])
        values[name] = np.array([second if block in (1, k + 2) else first for block in range(d + 2)])
    return values


def _intervals(sigma: Array, confidence: float, random: np.random.Generator) -> Any:
    """Bootstrap Saltelli's 2010 estimators, as SciPy uses them, over the base samples.

    They are ratios of means, so a resample is one product with its counts; SciPy's own method takes minutes here.
    """
    A, B, mixed = sigma[0], sigma[1], sigma[2:]
    terms = np.vstack([B * (mixed - A), (A - mixed) ** 2 / 2, (A**2 + B**2) / 2, (A + B) / 2])

    def indices(chosen: Any) -> Array:
        means = terms @ np.bincount(chosen, minlength=len(A)) / len(A)
        return np.asarray(means[:-2] / (means[-2] - means[-1] ** 2))

    options = {
        "n_resamples": RESAMPLES,
        "batch": max(1, min(20, 2**23 // len(A))),
        "method": "percentile",
        "vectorized": False,
    }
    return stats.bootstrap(
        (np.arange(len(A)),), indices, confidence_level=confidence, rng=random, **options
    ).confidence_interval


def _indices(
    every: Array, usual: float, failures: dict[str, int], confidence: float, random: np.random.Generator
) -> pd.DataFrame:
    d, count = len(every) - 2, every.shape[1]
    whole = np.flatnonzero(~np.isnan(every).any(axis=0))
    if len(whole) < 16:
        raise SinglePhaseError(f"Nearly every sample has no interface ({failures}). Narrow the ranges.")
    sigma = every[:, whole] - every[:2, whole].mean()
    if not np.std(sigma[:2]) > 1e-11 * usual:
        raise InputError("sigma does not change over these ranges, so there is no variance to share out.")
    # SciPy wants a power of two, so the places of incomplete samples are filled from the complete ones.
    filled = np.resize(np.arange(len(whole)), count)
    # It also fails on a single parameter, so one without effect is added.
    outputs = {
        "f_A": sigma[:1, filled],
        "f_B": sigma[1:2, filled],
        "f_AB": sigma[[*range(2, d + 2), 0]][:, None, filled],
    }
    result, (low, high) = stats.sobol_indices(func=outputs, n=count), _intervals(sigma, confidence, random)
    columns = {"first": np.ravel(result.first_order)[:d], "first_low": low[:d], "first_high": high[:d]}
    columns |= {"total": np.ravel(result.total_order)[:d], "total_low": low[d:], "total_high": high[d:]}
    return pd.DataFrame(columns)


def sobol(
    mixture: Mixture,
    ranges: Mapping[str, Any],
    samples: int = 4096,
    seed: int = 0,
    confidence: float = 0.95,
    **state: Any,
) -> SobolIndices:
    """Estimate first-order and total indices from samples * (parameters + 2) evaluations in one batch.

    `ranges` maps a name to (low, high) or to a scipy.stats distribution. `samples` is rounded up to a power of two.
    """
    base, random = BaseState(mixture, state, ranges), np.random.default_rng(int(checked("seed", seed, 0, 2**63)))
    distributions = {name: _distribution(name, given) for name, given in base.named(ranges).items()}
    power, d = int(np.ceil(np.log2(checked("samples", samples, 16, 2**22)))), len(distributions)
    checked("confidence", confidence, 0.5, 0.999)
    with enough_memory(2**power):
        unit, every = stats.qmc.Sobol(2 * d, bits=64, rng=random).random_base2(power).T, np.empty((d + 2, 2**power))
        size = BLOCK_STATES // (d + 2)
        blocks = (base.solve(_design(distributions, unit[:, k : k + size])) for k in range(0, 2**power, size))
        failures = base.collect(blocks, every, "The indices describe the remaining samples only; narrow the ranges.")
        table = _indices(every, base.interface.sigma, failures, confidence, random)
    table.index = pd.Index(list(distributions), name="parameter")
    return SobolIndices(table.sort_values("total", ascending=False), every.size, failures, confidence)
