"""From columns of fractions to whole compositions."""

from collections.abc import Sequence

import numpy as np

from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..parameters.pure.water import is_water, vapour_pressure
from ..solver.bases import mole_fractions, mole_fractions_by_volume


def complete(fractions: Array, components: Sequence[Component], basis: str) -> Array:
    """Return mole fractions from a row a point and a column a component, with NaN where none is given.

    One missing fraction is the remainder; several are 0.
    """
    missing = np.isnan(fractions)
    remainder = 1 - np.nansum(fractions, axis=1, keepdims=True)
    remainder[remainder <= 1e-14] = 0.0  # rounding, or a sum past 1
    filling = np.where(missing.sum(axis=1, keepdims=True) == 1, remainder, 0.0)
    whole = np.where(missing.all(axis=1, keepdims=True), np.nan, np.where(missing, filling, fractions))
    if basis == "volume":
        return mole_fractions_by_volume(whole, components)
    return mole_fractions(whole, components) if basis == "mass" else whole


def moistened(gas: Array, components: Sequence[Component], T: Array, p: Array) -> Array:
    """Return feeds of a dry gas with enough water to leave a liquid, and too little to wash much of the gas out."""
    with np.errstate(invalid="ignore", divide="ignore"):  # a T or p out of range fails in its own row
        share = np.fmin(0.1 + 1.2 * vapour_pressure(T) / p, 0.95)[:, None]
    return np.asarray((1 - share) * gas + share * np.array([is_water(item) for item in components]))
