"""The parachor rule of Weinaug and Katz, as a baseline: sigma^(1/4) = sum P_i (rho_i,dense - rho_i,light)."""

import numpy as np

from ..kernels import layout
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.saturated import coldest, saturated

HOTTEST = 0.9  # T/Tc above which a parachor is held


def add_parachor_tension(model: Model, rows: Array) -> None:
    """Fill in sigma. A parachor that is not given is that of the model's pure fluid, so both rest on the same data."""
    solved, n = np.flatnonzero(rows[:, layout.STATUS] == 0), len(model.components)
    rho, root = np.exp(rows[solved, layout.LN_RHO :]), np.zeros(len(solved))
    for i, (component, pure) in enumerate(zip(model.components, model.pure, strict=True)):
        if component.parachor is not None:
            root += component.parachor * (rho[:, i] - rho[:, n + i])
            continue
        own = saturated(
            component, pure, np.clip(rows[solved, layout.TEMPERATURE], coldest(component, pure), HOTTEST * component.Tc)
        )
        root += own.sigma**0.25 * (rho[:, i] - rho[:, n + i]) / (own.liquid - own.vapour)
    rows[solved, layout.SIGMA], rows[solved, layout.SIGMA_ERROR] = root**4, 1e-8 * root**4
    rows[solved[np.isnan(root)], layout.STATUS] = layout.Status.BAD_PARAMETER
