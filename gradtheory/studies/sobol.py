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
from .base_state import BLOCK_STATES, BaseState, as_frozen, enough_memory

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


def _indices(sigma: Array, confidence: float, random: np.random.Generator) -> pd.DataFrame:
    """Return Saltelli's 2010 estimators, and bootstrap them over the base samples.

    They are ratios of means, so a resample is one product with its counts. `scipy.stats.sobol_indices` has the same
    ones, but needs a power of two of complete samples, and its bootstrap takes minutes here.
    """
    A, B, mixed = sigma[0], sigma[1], sigma[2:]
    terms = np.vstack([B * (mixed - A), (A - mixed) ** 2 / 2, (A**2 + B**2) / 2, (A + B) / 2])

    def indices(chosen: Any) -> Array:
        means = terms @ np.bincount(chosen, minlength=len(A)) / len(A)
        return np.asarray(means[:-2] / (means[-2] - means[-1] ** 2))

    every, batch = np.arange(len(A)), max(1, min(20, 2**23 // len(A)))
    options = {"n_resamples": RESAMPLES, "batch": batch, "method": "percentile", "vectorized": False}
    low, high = stats.bootstrap(
        (every,), indices, confidence_level=confidence, rng=random, **options
    ).confidence_interval
    first, total = np.split(np.column_stack([indices(every), low, high]), 2)
    columns = ["first", "first_low", "first_high", "total", "total_low", "total_high"]
    return pd.DataFrame(np.hstack([first, total]), columns=columns)


def _complete(every: Array, usual: float, failures: dict[str, int]) -> Array:
    """Return the base samples that have all their results, less the mean."""
    sigma = every[:, ~np.isnan(every).any(axis=0)]
    if sigma.shape[1] < 16:
        raise SinglePhaseError(f"Nearly every sample has no interface ({failures}). Narrow the ranges.")
    if not np.std(sigma[:2]) > 1e-11 * usual:
        raise InputError("sigma does not change over these ranges, so there is no variance to share out.")
    return np.asarray(sigma - sigma[:2].mean())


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
    distributions = {name: _distribution(name, as_frozen(given)) for name, given in base.named(ranges).items()}
    power, d = int(np.ceil(np.log2(checked("samples", samples, 16, 2**22)))), len(distributions)
    checked("confidence", confidence, 0.5, 0.999)
    with enough_memory(2**power):
        unit, every = stats.qmc.Sobol(2 * d, bits=64, rng=random).random_base2(power).T, np.empty((d + 2, 2**power))
        size = BLOCK_STATES // (d + 2)
        blocks = (base.solve(_design(distributions, unit[:, k : k + size])) for k in range(0, 2**power, size))
        failures = base.collect(blocks, every, "The indices describe the remaining samples only; narrow the ranges.")
        table = _indices(_complete(every, base.interface.sigma, failures), confidence, random)
    table.index = pd.Index(list(distributions), name="parameter")
    return SobolIndices(table.sort_values("total", ascending=False), every.size, failures, confidence)
