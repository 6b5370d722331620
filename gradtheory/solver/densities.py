"""Where a liquid's density may be more than 3 % off. The tests check both rules against CoolProp.

The densities are not corrected: they are those of the free energy, which the profile and the amounts share.
"""

import numpy as np
from numpy.typing import NDArray

from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.pure.polar import is_polar_liquid
from ..parameters.pure.water import is_water

MIXED = (0.1, 0.2)  # the least shares by mass of water and of polar solutes at which their contraction shows

NEAR_CRITICAL = "Near a critical point the liquid's density may be 3 to 22 % low. Sigma does not share that error."
AQUEOUS = "Water and a polar solute contract more than the model has it, so the liquid's density may be 2 to 4 % low."


def density_warnings(model: Model, rho: Array) -> dict[str, NDArray[np.bool_]]:
    """Return each warning with the states that it may hold for, from the densities of both phases of each."""
    filled = rho @ np.array(model.expanded_volumes)
    flags = {NEAR_CRITICAL: filled.max(axis=1) < 1}
    if model.is_aqueous:
        water = np.array([is_water(item) for item in model.components])
        solutes = np.array([is_polar_liquid(item) for item in model.components]) & ~water
        masses = rho * model.molar_masses
        shares = masses / masses.sum(axis=2, keepdims=True)
        flags[AQUEOUS] = ((filled > 1) & (shares @ water > MIXED[0]) & (shares @ solutes > MIXED[1])).any(axis=1)
    return flags
