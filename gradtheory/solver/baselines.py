"""Other theories of the surface, on the model's own phases and pure liquids, so that all rest on the same data."""

import numpy as np

from ..errors import InputError
from ..kernels import layout
from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.pairs import unifac
from ..parameters.pairs.butler import butler_tension
from ..parameters.pure.saturated import coldest, saturated
from ..parameters.records import PureParameters

HOTTEST = 0.9  # T/Tc above which a parachor is held
DENSEST_VAPOUR = 0.1  # of the liquid's density; Butler's equation takes no account of the light phase


def _own_parachor(component: Component, pure: PureParameters, T: Array) -> Array:
    if component.parachor is not None:
        return np.full(len(T), component.parachor)
    own = saturated(component, pure, np.clip(T, coldest(component, pure), HOTTEST * component.Tc))
    return np.asarray(own.sigma**0.25 / (own.liquid - own.vapour))


def _parachor(model: Model, T: Array, dense: Array, light: Array) -> Array:
    """Weinaug and Katz: sigma^(1/4) = sum P_i (rho_i,dense - rho_i,light)."""
    parachors = [_own_parachor(*own, T) for own in zip(model.components, model.pure, strict=True)]
    return np.asarray((np.column_stack(parachors) * (dense - light)).sum(axis=1) ** 4)


def _butler(model: Model, T: Array, dense: Array, light: Array) -> Array:
    if not unifac.covers(model.components):
        raise InputError(f"Butler's equation needs UNIFAC, which lacks groups of {'/'.join(model.names)}.")
    liquids = [saturated(*own, T) for own in zip(model.components, model.pure, strict=True)]
    tensions, volumes = (
        np.column_stack(part) for part in zip(*((own.sigma, 1 / own.liquid) for own in liquids), strict=True)
    )
    sigma = butler_tension(model.components, T, dense / dense.sum(axis=1, keepdims=True), tensions, volumes)
    return np.where(
        (sigma > 0) & (model.mass_density(light) < DENSEST_VAPOUR * model.mass_density(dense)), sigma, np.nan
    )


#: Each baseline, and the status of a state for which it has no number.
BASELINES = {"parachor": (_parachor, layout.Status.BAD_PARAMETER), "butler": (_butler, layout.Status.NO_MONOLAYER)}


def add_baseline_tension(model: Model, rows: Array, method: str) -> None:
    solved, (tension, failure) = np.flatnonzero(rows[:, layout.STATUS] == 0), BASELINES[method]
    dense, light = np.split(np.exp(rows[solved, layout.LN_RHO :]), 2, axis=1)
    sigma = tension(model, rows[solved, layout.TEMPERATURE], dense, light)
    rows[solved, layout.SIGMA], rows[solved, layout.SIGMA_ERROR] = sigma, 1e-8 * sigma
    rows[solved[np.isnan(sigma)], layout.STATUS] = failure
