"""From columns of fractions to whole compositions."""

from collections.abc import Sequence

import numpy as np

from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..parameters.water import is_water, vapour_pressure


def complete(fractions: Array, components: Sequence[Component], by_mass: bool) -> Array:
    """Return mole fractions from a row a point and a column a component, with NaN where none is given.

    One missing fraction is the remainder; several are 0.
    """
    missing = np.isnan(fractions)
    remainder = 1 - np.nansum(fractions, axis=1, keepdims=True)
    filling = np.where(
        missing.sum(axis=1, keepdims=True) == 1, np.maximum(remainder, 0.0) * (np.abs(remainder) > 1e-14), 0.0
    )
    whole = np.where(missing.all(axis=1, keepdims=True), np.nan, np.where(missing, filling, fractions))
    return mole_fractions(whole, components) if by_mass else whole


def mole_fractions(by_mass: Array, components: Sequence[Component]) -> Array:
    """Convert mass fractions along the last axis. They keep their sum, so a wrong one is still seen."""
    moles = by_mass / [component.molar_mass for component in components]
    with np.errstate(invalid="ignore", divide="ignore"):
        scale = by_mass.sum(axis=-1, keepdims=True) / moles.sum(axis=-1, keepdims=True)
    return np.where(np.isfinite(scale), moles * scale, by_mass)


def moistened(gas: Array, components: Sequence[Component], T: Array, p: Array) -> Array:
    """Return feeds of a dry gas with enough water to leave a liquid, and too little to wash much of the gas out."""
    with np.errstate(invalid="ignore", divide="ignore"):  # a T or p out of range fails in its own row
        share = np.fmin(0.1 + 1.2 * vapour_pressure(T) / p, 0.95)[:, None]
    return np.asarray((1 - share) * gas + share * np.array([is_water(item) for item in components]))
