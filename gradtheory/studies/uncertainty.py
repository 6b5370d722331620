"""From the uncertainties of parameters to an interval on sigma."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ..errors import GradTheoryWarning, InputError, SinglePhaseError, checked
from ..mixture import Mixture
from ..parameters.curve import Array
from .base_state import BaseState


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """All in N/m. `samples` has NaN for each of `failures`; `contributions` is derivative times standard deviation."""

    sigma: float
    confidence: float
    linear_std: float
    linear_interval: tuple[float, float]
    contributions: pd.Series
    mean: float
    std: float
    interval: tuple[float, float]
    samples: Array
    failures: dict[str, int]


def propagate(
    mixture: Mixture,
    uncertainties: Mapping[str, Any],
    samples: int = 10_000,
    seed: int = 0,
    confidence: float = 0.95,
    **state: Any,
) -> Uncertainty:
    """Propagate independent uncertainties, both linearly and by Monte Carlo.

    `uncertainties` maps a name to a standard deviation about its value, or to a scipy.stats distribution.
    """
    base, random = BaseState(mixture, state), np.random.default_rng(int(checked("seed", seed, 0, 2**63)))
    count, tail = int(checked("samples", samples, 10, 1e8)), (1 - checked("confidence", confidence, 0.5, 0.999)) / 2
    distributions = {
        name: given
        if hasattr(given, "rvs")
        else stats.norm(base.value(name), checked(f"The uncertainty of {name}", given, 1e-300, 1e300))
        for name, given in base.named(uncertainties).items()
    }
    with warnings.catch_warnings(action="ignore", category=GradTheoryWarning):
        slopes = mixture.derivatives(**base.state)
    if unknown := distributions.keys() - slopes.keys():
        raise InputError(f"{', '.join(unknown)} is for fitting; give the uncertainty of kij at this state.")
    contributions = pd.Series({name: slopes[name] * distribution.std() for name, distribution in distributions.items()})
    centre = base.interface.sigma + sum(
        slopes[name] * (law.mean() - base.value(name)) for name, law in distributions.items()
    )
    linear_std = float(np.linalg.norm(contributions))
    reach = float(stats.norm.isf(tail)) * linear_std

    solved = base.solve(
        {name: distribution.rvs(count, random_state=random) for name, distribution in distributions.items()}
    )
    failures = base.report(solved, "The Monte Carlo interval describes the remaining samples only.")
    sigma = solved.sigma[solved.ok]
    if len(sigma) < 2:
        raise SinglePhaseError(
            f"Nearly every sample has no interface ({failures}). Check the uncertainties and their units."
        )
    low, high = np.quantile(sigma, [tail, 1 - tail]).tolist()
    return Uncertainty(
        sigma=base.interface.sigma,
        confidence=confidence,
        linear_std=linear_std,
        linear_interval=(float(centre) - reach, float(centre) + reach),
        contributions=contributions.sort_values(key=np.abs, ascending=False),
        mean=float(sigma.mean()),
        std=float(sigma.std(ddof=1)),
        interval=(low, high),
        samples=solved.sigma,
        failures=failures,
    )
