"""The differential capillary-rise method: from heights in tubes to a^2 and sigma, with uncertainties. SI units."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..errors import InputError, checked
from ..parameters.curve import Array
from ..quantities import in_si
from ..results.solutions import STANDARD_GRAVITY
from ..solver.arguments import as_numbers

WIDEST = 4.0  # r/a up to which Lane's formulas were checked against the Young-Laplace equation
_NARROW = 1e-4 * np.array([1e4, 0, 3327.9, 65.263, -473.926, 663.569, -300.032, 75.1929, -7.3163])


class Reduction(NamedTuple):
    """Values with standard uncertainties. `pairs` has a^2 from each pair of tubes; sigma is NaN without a density."""

    a2: float
    a2_uncertainty: float
    sigma: float
    sigma_uncertainty: float
    pairs: dict[tuple[int, int], float]


def lane(x: float) -> float:
    """Return b/r, the meniscus's apex radius over the tube's, at x = r/a (Lane 1973; complete wetting)."""
    if x <= 2:
        return float(np.polynomial.polynomial.polyval(x, _NARROW))
    return float(1 / (x**1.5 * np.exp(-1.41222 * x + 0.66161 + 0.14681 / x + 0.37136 / x**2)))


def capillary_constant(first_radius: float, second_radius: float, rise: float) -> float:
    """Solve a^2 = h / (1/b_1 - 1/b_2), where the liquid stands higher by `rise` in the first tube."""
    if first_radius == second_radius or not rise / (1 / first_radius - 1 / second_radius) > 0:
        raise InputError("The tubes must differ in radius, and the liquid must stand higher in the narrower one.")

    def mismatch(a: float) -> float:
        return (
            a**2 * (1 / (first_radius * lane(first_radius / a)) - 1 / (second_radius * lane(second_radius / a))) / rise
            - 1
        )

    least = max(first_radius, second_radius) / WIDEST
    if mismatch(least) > 0:
        raise InputError(
            f"A tube is wider than {WIDEST:g} times a, past the range of Lane's formulas. Check the units."
        )
    return float(brentq(mismatch, least, 1e4 * least, xtol=1e-18, rtol=1e-14)) ** 2


def _pairs(inputs: Array) -> dict[tuple[int, int], float]:
    radii, heights = np.split(inputs, 2)
    tubes = itertools.combinations(range(len(radii)), 2)
    return {(i, j): capillary_constant(radii[i], radii[j], heights[i] - heights[j]) for i, j in tubes}


def reduce_rise(
    radii: Sequence[float],
    height_differences: Sequence[float],
    delta_rho: float | None = None,
    *,
    radius_uncertainty: ArrayLike = 0.0,
    height_uncertainty: float = 0.0,
    delta_rho_uncertainty: float = 0.0,
    gravity: float = STANDARD_GRAVITY,
) -> Reduction:
    """Return a^2, as the mean over all pairs of tubes, and sigma = g a^2 delta_rho / 2.

    `height_differences` are the levels in the second and later tubes above that in the first. `height_uncertainty`
    is that of reading one level. Uncertainties are independent and are propagated linearly.
    """
    radii, height_differences, radius_uncertainty, height_uncertainty = (
        in_si("A length", value, "m") for value in (radii, height_differences, radius_uncertainty, height_uncertainty)
    )
    delta_rho, delta_rho_uncertainty = (
        in_si("delta_rho", value, "kg/m**3") for value in (delta_rho, delta_rho_uncertainty)
    )
    tubes = [checked("A radius", radius, 1e-6, 0.02, "m") for radius in radii]
    levels = [checked("A height difference", height, -2, 2, "m") for height in height_differences]
    spread = np.ravel(as_numbers("radius_uncertainty", radius_uncertainty))
    if not 1 <= len(levels) == len(tubes) - 1 or len(spread) not in (1, len(tubes)):
        raise InputError(
            "Give two or more radii, one height difference fewer, and one radius uncertainty or one for each."
        )
    inputs = np.array([*tubes, 0.0, *levels])
    uncertainties = [*np.broadcast_to(spread, len(tubes)), *[height_uncertainty] * len(tubes)]

    def mean(values: Array) -> float:
        return float(np.mean(list(_pairs(values).values())))

    step = 1e-5 * min(tubes)
    slopes = [(mean(inputs + move) - mean(inputs - move)) / (2 * step) for move in step * np.eye(len(inputs))]
    a2 = mean(inputs)
    a2_uncertainty = float(
        np.linalg.norm(
            [slope * checked("An uncertainty", u, 0, 1, "m") for slope, u in zip(slopes, uncertainties, strict=True)]
        )
    )
    density = np.nan if delta_rho is None else checked("delta_rho", delta_rho, 1e-3, 3e4, "kg/m3")
    sigma = in_si("gravity", gravity) * a2 * density / 2
    return Reduction(
        a2,
        a2_uncertainty,
        sigma,
        sigma * float(np.hypot(a2_uncertainty / a2, delta_rho_uncertainty / density)),
        _pairs(inputs),
    )
