"""Equations 3 to 8 of Baidakov, Kaverin and Grishina, Fuel 200 (2017) 107, for methane/hydrogen.

The paper's measurements (its Table 1) and the coefficients of equations 7 and 8 (its Table 2) were not to be had, and
are not in this package. Arguments and results are in SI units; coefficients are in mm^2 or mN/m. e is 1 - T/Tc.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, checked, choose
from ..measurements import Measurements
from ..parameters.curve import Array
from ..solver.arguments import plain_arguments
from .datasets import URAL_GRAVITY
from .isotherms import distance_from_critical, fit_linear, fit_power_law, one_for_each, split_isotherms

TC, PC = 190.54, 4.598e6
T_RANGE, P_TOP = (95.0, 176.0), 4e6
SOURCE = "Baidakov, Kaverin and Grishina, Fuel 200 (2017) 107"

_PURE = {"a2": (13.94, 0.906, 0.0), "sigma": (40.92, 1.258, -0.095)}
_UNIT = {"a2": 1e-6, "sigma": 1e-3}


@dataclass(frozen=True)
class BaidakovCorrelation:
    """z = z_pure + B d + D d^2, with d = (p - p_sat) / pc, B = b1 + b2 e^2 and D = (d1 + d2 e) e^2."""

    quantity: str  # "a2" or "sigma"
    coefficients: tuple[float, ...]  # b1, b2, d1, d2
    pure_coefficients: tuple[float, ...]  # scale, exponent, and the coefficient of e
    Tc: float = TC
    pc: float = PC

    @classmethod
    def methane(cls, quantity: str, coefficients: Sequence[float] = (0.0, 0.0, 0.0, 0.0)) -> "BaidakovCorrelation":
        """Return the paper's pure methane with the b1, b2, d1 and d2 that a reader of its Table 2 gives."""
        quantity = choose("quantity", quantity, _PURE)
        if len(coefficients) != 4:
            raise InputError(f"Table 2 has four coefficients for {quantity}: b1, b2, d1 and d2.")
        return cls(
            quantity, tuple(checked("A coefficient", value, -1e6, 1e6) for value in coefficients), _PURE[quantity]
        )

    def pure(self, T: ArrayLike) -> Array:
        """Equation 4 or 5."""
        (scale, exponent, correction), e = self.pure_coefficients, distance_from_critical(T, self.Tc)
        return np.asarray(_UNIT[self.quantity] * scale * e**exponent * (1 + correction * e))

    @plain_arguments
    def __call__(self, T: ArrayLike, p: ArrayLike, p_sat: ArrayLike) -> Array:
        """Equations 3, 7 and 8."""
        terms = _terms(distance_from_critical(T, self.Tc), np.subtract(p, p_sat) / self.pc)
        return np.asarray(
            self.pure(T)
            + _UNIT[self.quantity] * sum(c * term for c, term in zip(self.coefficients, terms, strict=True))
        )

    @classmethod
    @plain_arguments
    def fit(
        cls, quantity: str, T: ArrayLike, p: ArrayLike, values: ArrayLike, Tc: float, pc: float
    ) -> "BaidakovCorrelation":
        """Fit the form to any isotherms. The point of lowest pressure on each must be the pure liquid."""
        quantity, points = choose("quantity", quantity, _PURE), split_isotherms(T, p, None, Tc)
        measured = one_for_each(quantity, values, points.e) / _UNIT[quantity]
        pure, base = fit_power_law(points.e, measured, points.pure, (1,))
        return cls(
            quantity, fit_linear(_terms(points.e, (points.p - points.p_sat) / pc), measured - base), pure, Tc, pc
        )


def _terms(e: Array, d: Array) -> list[Array]:
    return [d, e**2 * d, e**2 * d**2, e**3 * d**2]


def vapour_pressure(T: ArrayLike) -> Array:
    """Equation 6, for pure methane."""
    e = distance_from_critical(T, TC)
    return np.asarray(PC * np.exp((-6.005918 * e + 1.193242 * e**1.5 - 0.844288 * e**3 - 1.180809 * e**6) / (1 - e)))


def from_table_2(a2: Sequence[float] | None = None, sigma: Sequence[float] | None = None) -> Measurements:
    """Return equation 3 on a grid over the paper's range, for `validate`, from a reader's b1, b2, d1 and d2."""
    given = {quantity: own for quantity, own in (("a2", a2), ("sigma", sigma)) if own is not None}
    if not given:
        raise InputError("Give Table 2's coefficients for a2, for sigma or for both.")
    T = np.repeat(np.linspace(*T_RANGE, 7), 8)
    part, p_sat = np.tile(np.linspace(0, 1, 8), 7), vapour_pressure(T)
    p = p_sat + part * (P_TOP - p_sat)
    values = {
        quantity: BaidakovCorrelation.methane(quantity, numbers)(T, p, p_sat) for quantity, numbers in given.items()
    }
    return Measurements(
        ("methane", "hydrogen"),
        T=T,
        p=p,
        x=np.where(part[:, None] == 0, [1.0, 0.0], np.nan),
        a2=values.get("a2"),
        sigma=values.get("sigma"),
        source=f"equation 3 of {SOURCE}, with the user's coefficients: a correlation, not the measurements",
        gravity=URAL_GRAVITY,
    )
