"""From the uncertainties of parameters to an interval on sigma."""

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


@dataclass(frozen=True, eq=False)
class Uncertainty(Drawn):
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

    def figure(self) -> Any:
        from ..figures.studies import tornado_figure

        return tornado_figure(1e3 * self.contributions, "Change of σ for one standard deviation (mN/m)")


def _distribution(base: BaseState, name: str, given: Any) -> Any:
    if hasattr(given, "rvs"):
        return given
    spread = in_si(name, given, difference=True)
    return stats.norm(base.value(name), checked(f"The uncertainty of {name}", spread, 1e-300, 1e300))


def propagate(
    mixture: Mixture,
    uncertainties: Mapping[str, Any],
    samples: int = 10_000,
    seed: int = 0,
    confidence: float = 0.95,
    **state: Any,
) -> Uncertainty:
    """Propagate independent uncertainties, both linearly and by Monte Carlo.

    `uncertainties` maps a name to a standard deviation about its value, or to a scipy.stats distribution. A mole
    fraction is named as in "x:methane": the others keep their ratios, or, if all are named, each sample is normalised.
    """
    base, random = BaseState(mixture, state, uncertainties), np.random.default_rng(int(checked("seed", seed, 0, 2**63)))
    count, tail = int(checked("samples", samples, 10, 1e8)), (1 - checked("confidence", confidence, 0.5, 0.999)) / 2
    distributions = {
        name: _distribution(base, name, as_frozen(given)) for name, given in base.named(uncertainties).items()
    }
    slopes = base.slopes(distributions)
    if unknown := distributions.keys() - slopes.keys():
        raise InputError(f"{', '.join(unknown)} is for fitting; give the uncertainty of kij at this state.")
    contributions = pd.Series({name: slopes[name] * distribution.std() for name, distribution in distributions.items()})
    centre = base.interface.sigma + sum(
        slopes[name] * (law.mean() - base.value(name)) for name, law in distributions.items()
    )
    linear_std = float(np.linalg.norm(contributions))
    reach = float(stats.norm.isf(tail)) * linear_std

    blocks = (
        base.solve(
            {name: law.rvs(min(BLOCK_STATES, count - done), random_state=random) for name, law in distributions.items()}
        )
        for done in range(0, count, BLOCK_STATES)
    )
    with enough_memory(count):
        # Both are claimed first, so that a lack of memory shows before the work and not after it.
        every, scratch = np.empty(count), np.empty(count)
        failures = base.collect(blocks, every, "The Monte Carlo interval describes the remaining samples only.")
    if (solved := count - sum(failures.values())) < 2:
        raise SinglePhaseError(
            f"Nearly every sample has no interface ({failures}). Check the uncertainties and their units."
        )
    scratch[:] = every
    scratch.sort()  # NaN goes last
    sigma = scratch[:solved]
    mean, (low, high) = float(sigma.mean()), np.quantile(sigma, [tail, 1 - tail], overwrite_input=True).tolist()
    sigma -= mean
    return Uncertainty(
        sigma=base.interface.sigma,
        confidence=confidence,
        linear_std=linear_std,
        linear_interval=(float(centre) - reach, float(centre) + reach),
        contributions=contributions.sort_values(key=np.abs, ascending=False),
        mean=mean,
        std=float(np.sqrt(sigma @ sigma / (solved - 1))),
        interval=(low, high),
        samples=every,
        failures=failures,
    )
