"""From columns of fractions to whole compositions."""

from collections.abc import Sequence

import numpy as np

from ..parameters.components.component import Component
from ..parameters.curve import Array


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
