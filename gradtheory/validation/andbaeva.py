"""Equations 3 to 13 of Andbaeva and Khotienkova 2023, doi:10.31857/S036767652370268X, for a gas in a liquid.

Arguments and results are in SI units. Coefficients are in the paper's: mm^2, mN/m, MPa and mol %. e is 1 - T/Tc.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..kernels.layout import R
from ..parameters.curve import Array
from ..solver.arguments import plain_arguments
from .isotherms import distance_from_critical, fit_linear, fit_power_law, one_for_each, split_isotherms


@dataclass(frozen=True)
class AndbaevaCorrelation:
    Tc: float
    pc: float
    a2_pure: tuple[float, ...]  # a_*^2, n, alpha, beta
    A: tuple[float, ...]
    sigma_pure: tuple[float, ...]  # sigma_*, mu, gamma_1, gamma_2
    P: tuple[float, ...]
    C: tuple[float, ...]

    def _line(self, coefficients: tuple[float, ...], T: ArrayLike) -> Array:
        return coefficients[0] + coefficients[1] * distance_from_critical(T, self.Tc)

    def _power_law(self, coefficients: tuple[float, ...], power: int, T: ArrayLike) -> Array:
        (scale, exponent, first, second), e = coefficients, distance_from_critical(T, self.Tc)
        return np.asarray(scale * e**exponent * (1 + first * e + second * e**power))

    def pure_a2(self, T: ArrayLike) -> Array:
        """Equation 4."""
        return 1e-6 * self._power_law(self.a2_pure, 12, T)

    def pure_sigma(self, T: ArrayLike) -> Array:
        """Equation 9."""
        return 1e-3 * self._power_law(self.sigma_pure, 5, T)

    @plain_arguments
    def a2(self, T: ArrayLike, p: ArrayLike, p_sat: ArrayLike) -> Array:
        """Equations 3 and 5."""
        return np.asarray(self.pure_a2(T) + 1e-6 * self._line(self.A, T) * np.subtract(p, p_sat) / self.pc)

    @plain_arguments
    def sigma_from_pressure(self, T: ArrayLike, p: ArrayLike, p_sat: ArrayLike) -> Array:
        """Equations 7 and 10."""
        return np.asarray(self.pure_sigma(T) + 1e-3 * self._line(self.P, T) * np.subtract(p, p_sat) / 1e6)

    @plain_arguments
    def sigma_from_composition(self, T: ArrayLike, x: ArrayLike) -> Array:
        """Equations 8 and 11, with x the gas's mole fraction in the liquid."""
        return np.asarray(self.pure_sigma(T) + 1e-3 * self._line(self.C, T) * np.multiply(x, 100))

    @plain_arguments
    def adsorption(self, T: ArrayLike, x: ArrayLike) -> Array:
        """Equation 13, the ideal-solution form of Gibbs' equation 12: the gas's relative adsorption in mol/m^2."""
        slope = 1e-3 * self._line(self.C, T) * 100
        return np.asarray((np.square(x) - np.asarray(x)) * slope / (R * np.asarray(T)))

    @classmethod
    @plain_arguments
    def fit(
        cls, T: ArrayLike, p: ArrayLike, x: ArrayLike, a2: ArrayLike, sigma: ArrayLike, Tc: float, pc: float
    ) -> "AndbaevaCorrelation":
        """Fit all forms to isotherms, each of which includes its pure liquid (x = 0).

        The pure forms have four coefficients; with fewer than six isotherms only the first two are fitted.
        """
        points = split_isotherms(T, p, np.asarray(x) == 0, Tc)
        e, pure, excess = points.e, points.pure, (points.p - points.p_sat) / 1e6
        a2_mm2, sigma_mN_m = one_for_each("a2", a2, e) * 1e6, one_for_each("sigma", sigma, e) * 1e3
        a2_pure, a2_base = fit_power_law(e, a2_mm2, pure, (1, 12))
        sigma_pure, sigma_base = fit_power_law(e, sigma_mN_m, pure, (1, 5))
        percent, reduced = one_for_each("x", x, e) * 100, excess * 1e6 / pc
        return cls(
            Tc,
            pc,
            a2_pure,
            fit_linear([reduced, reduced * e], a2_mm2 - a2_base),
            sigma_pure,
            fit_linear([excess, excess * e], sigma_mN_m - sigma_base),
            fit_linear([percent, percent * e], sigma_mN_m - sigma_base),
        )


@plain_arguments
def virial_vapour_density(T: ArrayLike, p: ArrayLike, molar_mass: ArrayLike, B: ArrayLike) -> Array:
    """Equation 6, solved for the vapour's density in kg/m^3. B is its second virial coefficient in m^3/mol."""
    ideal = np.asarray(p) / (R * np.asarray(T))
    return np.asarray(2 * ideal * np.asarray(molar_mass) / (1 + np.sqrt(1 + 4 * np.asarray(B) * ideal)))


#: The printed coefficients, for isobutane/hydrogen from 298.15 to 348.15 K and up to 4 MPa.
ISOBUTANE_HYDROGEN = AndbaevaCorrelation(
    Tc=407.81,
    pc=3.629e6,
    a2_pure=(13.034, 0.937, 0.00593, 6209.91),
    A=(-0.25471, -0.11279),
    sigma_pure=(57.65, 1.290, -0.16908, 5.00549),
    P=(-0.24435, -0.25034),
    C=(-0.05413, -1.22219),
)
