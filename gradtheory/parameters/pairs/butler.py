"""Butler's equation for a monolayer: sigma = sigma_i + (RT / A_i) ln(a_i in the surface / a_i in the liquid).

The activities are those of Dortmund UNIFAC, and the areas those of close-packed spheres of the liquid's volume.
"""

from collections.abc import Sequence

import numpy as np

from ...kernels.layout import AVOGADRO, R
from ..components.component import Component
from ..curve import Array
from . import unifac

PACKING = 1.091
MOST_STEPS, SETTLED = 500, 1e-10  # the last in N/m


def molar_areas(volumes: Array) -> Array:
    return np.asarray(PACKING * np.cbrt(AVOGADRO * volumes**2))


def _ln_fractions(ln_weights: Array, areas: Array, sigma: Array) -> tuple[Array, Array]:
    """Return the sigma at which the fractions exp(ln_weights + areas sigma) sum to 1, and their logarithms."""
    for _ in range(50):
        ln_x = ln_weights + areas * sigma
        largest = ln_x.max(axis=-1, keepdims=True)
        parts = np.exp(ln_x - largest)
        total = parts.sum(axis=-1, keepdims=True)
        step = (largest + np.log(total)) * total / (parts * areas).sum(axis=-1, keepdims=True)
        sigma = sigma - step
        if not (np.abs(step) > 1e-14).any():
            break
    return sigma, ln_x


def butler_tension(components: Sequence[Component], T: Array, x: Array, tensions: Array, volumes: Array) -> Array:
    """Return sigma for rows of mole fractions and of the pure liquids' tensions and volumes; NaN if it is unsettled.

    A surface layer may split as a liquid does. So the layer is started from each pure liquid, and the lowest is taken.
    """
    areas = molar_areas(volumes) / (R * T[:, None])
    with np.errstate(divide="ignore"):
        ln_bulk = np.log(x) + unifac.ln_activity_coefficients(components, T, x) - areas * tensions
    layer = np.broadcast_to(np.eye(len(components))[:, None], (len(components), *x.shape))
    sigma = np.zeros((*layer.shape[:2], 1))
    for _ in range(MOST_STEPS):
        before = sigma
        sigma, ln_layer = _ln_fractions(ln_bulk - unifac.ln_activity_coefficients(components, T, layer), areas, sigma)
        layer = (layer + 2 * np.exp(ln_layer)) / 3  # whole steps swing where the components attract each other
        if not (np.abs(sigma - before) > SETTLED).any():
            break
    return np.asarray(np.where(np.abs(sigma - before) < 1e3 * SETTLED, sigma, np.nan).min(axis=0)[:, 0])
