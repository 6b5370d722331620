"""The cubic equations. The kernels work out Peng and Robinson's a and b, so another's are factors on those."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...kernels import layout
from ...kernels.model.fluid import alpha_slope
from ..components.component import Component
from ..curve import Array, Curve
from ..records import PLAIN, PureParameters
from . import correlations


class Cubic(NamedTuple):
    """a = omega_a (R Tc)^2 / pc [1 + m (1 - sqrt(T / Tc))]^2 and b = omega_b R Tc / pc, with m = slope(omega)."""

    omega_a: float
    omega_b: float
    delta: float
    slope: Callable[[float], float]


def _soave_slope(omega: float) -> float:
    return 0.48 + omega * (1.574 - 0.176 * omega)


PENG_ROBINSON = Cubic(layout.OMEGA_A, layout.OMEGA_B, layout.PENG_ROBINSON, alpha_slope)
SOAVE = Cubic(1 / (9 * (2 ** (1 / 3) - 1)), (2 ** (1 / 3) - 1) / 3, 1.0, _soave_slope)


def on_cubic(component: Component, cubic: Cubic) -> PureParameters:
    """Return the a, b and delta that a component has in a cubic."""
    if cubic == PENG_ROBINSON:
        return PLAIN
    factor, m, usual = cubic.omega_a / layout.OMEGA_A, cubic.slope(component.omega), alpha_slope(component.omega)

    def ratio(T: Array) -> Array:
        root = 1 - np.sqrt(T / component.Tc)
        return np.asarray(factor * ((1 + m * root) / (1 + usual * root)) ** 2)

    attraction = Curve.line(factor)
    if not np.isclose(m, usual, rtol=1e-12, atol=0):
        breaks = np.geomspace(layout.T_MIN, min(correlations.hottest(component), layout.T_MAX), 9)
        attraction = Curve.fit(ratio, breaks, floor=1e-3, rtol=1e-10)
    return PureParameters(attraction=attraction, covolume_factor=cubic.omega_b / layout.OMEGA_B, delta=cubic.delta)


def cohesion(component: Component, pure: PureParameters, T: Array) -> Array:
    """Return sqrt(a) / b, weighted so that its square is the energy of a unit of b at infinite pressure."""
    other = (1 - pure.delta) / (1 + pure.delta)
    weight = np.log((1 + pure.delta) / (1 + other)) / (pure.delta - other)
    b = correlations.covolume(component)
    a = correlations.kappa_scale(component, T) / b ** (2 / 3) * pure.attraction(T)
    return np.asarray(np.sqrt(weight * a / pure.covolume_factor) / b)
