"""A lone component's saturated states, from the same kernels that solve mixtures."""

from typing import NamedTuple

import numpy as np

from ...kernels import layout
from ...kernels.equilibrium.states import saturation_rows
from ...kernels.interface.tension import gradient_rows
from ...kernels.model.batch import Request
from ..components.component import Component
from ..curve import Array
from ..records import ONE, PLAIN, PureParameters, new_rows, pack


class Saturated(NamedTuple):
    liquid: Array  # mol/m3
    vapour: Array
    sigma: Array
    p: Array


def saturated(component: Component, pure: PureParameters, T: Array, attraction: Array | None = None) -> Saturated:
    """Solve at each temperature. A state past the solver's limits is NaN, and so is sigma without a kappa.

    `attraction` gives each state its own factor on a, beside the curve.
    """
    rows = new_rows(len(T), 1)
    rows[:, layout.TEMPERATURE], rows[:, layout.LN_RHO] = T, 1.0
    model, request = pack([component], [pure], {}), Request(tolerance=1e-9)
    if attraction is None:
        batch = model.batch(rows, request)
    else:
        model = model.with_all_terms()
        batch = model.batch(rows, request, np.array([float(layout.ATTRACTION_FACTOR)]), attraction[:, None].copy())
    saturation_rows(model.variant, batch)
    if pure.kappa is not ONE:
        gradient_rows(model.variant, batch)
    rows[rows[:, layout.STATUS] != 0] = np.nan
    return Saturated(
        np.exp(rows[:, layout.LN_RHO]),
        np.exp(rows[:, layout.LN_RHO + 1]),
        rows[:, layout.SIGMA],
        rows[:, layout.PRESSURE],
    )


def coldest(component: Component, pure: PureParameters = PLAIN) -> float:
    """Return a temperature just above that at which the vapour pressure leaves the solver's range."""
    T = np.maximum(component.Tc * np.arange(0.15, 0.9, 0.01), layout.T_MIN)
    return float(T[np.isfinite(saturated(component, pure.without_kappa(), T).liquid)].min(initial=0.8 * component.Tc))
