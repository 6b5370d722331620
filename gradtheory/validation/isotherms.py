"""Least-squares steps that both papers' correlation forms share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import least_squares

from ..errors import InputError
from ..measurements import isotherm_numbers
from ..parameters.curve import Array
from ..solver.arguments import as_numbers


class Isotherms(NamedTuple):
    e: Array
    p: Array
    p_sat: Array  # the pressure of the pure point on each point's isotherm
    pure: NDArray[np.bool_]


def one_for_each(what: str, given: ArrayLike, e: Array) -> Array:
    numbers = as_numbers(what, given)
    if numbers.shape != e.shape or not np.isfinite(numbers).all():
        raise InputError(f"{what} needs one finite value for each of the {len(e)} points.")
    return numbers


def distance_from_critical(T: ArrayLike, Tc: float) -> Array:
    """Return 1 - T/Tc."""
    e = 1 - as_numbers("T", T) / Tc
    if not np.all((e > 0) & (e < 1)):
        raise InputError(f"T must lie between 0 and the critical temperature, {Tc} K.")
    return e


def split_isotherms(T: ArrayLike, p: ArrayLike, pure: NDArray[np.bool_] | None, Tc: float) -> Isotherms:
    """Pair each point with the pure liquid on its isotherm. Without `pure`, that is the point of lowest pressure."""
    e = np.atleast_1d(distance_from_critical(T, Tc))
    pressure = one_for_each("p", p, e)
    numbers, p_sat = isotherm_numbers((1 - e) * Tc), np.empty(len(e))
    for number in range(numbers.max() + 1):
        candidates = (numbers == number) & (True if pure is None else pure)
        if not candidates.any():
            raise InputError(
                f"The isotherm at {Tc * (1 - e[numbers == number][0]):.2f} K has no point of the pure liquid."
            )
        p_sat[numbers == number] = pressure[candidates].min()
    return Isotherms(e, pressure, p_sat, pressure == p_sat if pure is None else pure)


def fit_linear(terms: Sequence[Array], values: Array) -> tuple[float, ...]:
    coefficients, _, rank, _ = np.linalg.lstsq(np.column_stack(terms), values)
    if rank < len(terms):
        raise InputError("These points cannot fix the coefficients: more isotherms or more pressures are needed.")
    return tuple(coefficients.tolist())


def fit_power_law(
    e: Array, values: Array, pure: NDArray[np.bool_], powers: Sequence[int]
) -> tuple[tuple[float, ...], Array]:
    """Fit scale e^exponent (1 + sum c_k e^power_k) to the pure points. Return its coefficients and its value at all e.

    The c_k stay 0 unless the pure points outnumber all coefficients by two.
    """
    ln_scale, exponent = fit_linear([np.ones(pure.sum()), np.log(e[pure])], np.log(values[pure]))

    def law(coefficients: Array) -> Array:
        return np.asarray(
            coefficients[0] * e ** coefficients[1] * (1 + e[:, None] ** np.array(powers) @ coefficients[2:])
        )

    best = np.array([np.exp(ln_scale), exponent, *np.zeros(len(powers))])
    if len(np.unique(e[pure])) >= len(best) + 2:
        best = least_squares(lambda coefficients: (law(coefficients) / values - 1)[pure], best, x_scale="jac").x
    return tuple(best.tolist()), law(best)
