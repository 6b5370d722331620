"""Published correlations for the volume shift and the influence parameter. t is 1 - T/Tc."""

import numpy as np

from ...kernels.layout import AVOGADRO, OMEGA_A, OMEGA_B, R
from ...kernels.model.fluid import alpha_slope
from ..components.component import Component
from ..curve import Array

_LIN_DUAN_MIN = np.array(
    [
        [-2.985, 4.332, 10.859, -1.990, 1.798],
        [-0.965, 1.405, 2.764, -0.963, 1.346],
        [-0.121, 0.156, 0.540, -0.123, 0.090],
    ]
)


def covolume(component: Component) -> float:
    return OMEGA_B * R * component.Tc / component.pc


def hottest(component: Component) -> float:
    """Return the temperature at which alpha has fallen to 0.04; past it, correlations that divide by a run away."""
    m = alpha_slope(component.omega)
    return component.Tc * (1 + 0.8 / m) ** 2 if m > 0 else np.inf


def kappa_scale(component: Component, T: Array) -> Array:
    """Return a(T) b^(2/3), to which both correlations relate kappa."""
    alpha = (1 + alpha_slope(component.omega) * (1 - np.sqrt(T / component.Tc))) ** 2
    return np.asarray(OMEGA_A * (R * component.Tc) ** 2 / component.pc * alpha * covolume(component) ** (2 / 3))


def lin_duan_shift(component: Component, T: Array) -> Array:
    """Lin and Duan, Fluid Phase Equilib. 233 (2005) 194."""
    Zc = component.critical_compressibility
    g1, g2 = -2.8431 * np.exp(-64.2184 * (0.3074 - Zc)) + 0.1735, -99.2558 + 301.6201 * Zc
    shape = g1 + (1 - g1) * np.exp(g2 * np.abs(1 - T / component.Tc))
    return np.asarray((0.3074 - Zc) * R * component.Tc / component.pc * shape)


def peneloux_shift(component: Component) -> float:
    """For Soave's equation. Peneloux, Rauzy and Freze, Fluid Phase Equilib. 8 (1982) 7, with Yamada and Gunn's Z_RA."""
    return 0.40768 * (0.29441 - (0.29056 - 0.08775 * component.omega)) * R * component.Tc / component.pc


def lin_duan_min_factor(component: Component, T: Array) -> Array:
    """Return kappa / (a b^(2/3)) below Tc. Lin, Duan and Min, Fluid Phase Equilib. 254 (2007) 75; non-polar terms."""
    Zc, omega, ln_t = component.critical_compressibility, component.omega, np.log(1 - T / component.Tc)
    k0, k1, k2 = _LIN_DUAN_MIN @ [1, Zc, Zc**2, omega, omega**2]
    return np.asarray(AVOGADRO ** (-2 / 3) * np.exp(k0 + k1 * ln_t + k2 * ln_t**2))


def miqueu_factor(component: Component, T: Array) -> Array:
    """Return kappa / (a b^(2/3)) at any temperature. Miqueu et al. 2003."""
    t = 1 - T / component.Tc
    return 1e-16 * (1 / (0.9051 + 1.5410 * component.omega) - t / (1.2326 + 1.3757 * component.omega))
