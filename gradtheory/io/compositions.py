"""From columns of fractions to whole compositions."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..parameters.water import is_water, vapour_pressure

POURING_T = 293.15  # K, at which the volumes of unmixed liquids are meant
GAS_TC = 310.0  # K; what lies below, as CO2 and ethane do, is measured out as a gas
BY_VOLUME = "Per cent by volume is taken to be of the unmixed liquids at 20 C."
BY_GAS_VOLUME = "Per cent by volume is taken to be by moles, as in a gas."


def complete(fractions: Array, components: Sequence[Component], basis: str) -> Array:
    """Return mole fractions from a row a point and a column a component, with NaN where none is given.

    One missing fraction is the remainder; several are 0.
    """
    missing = np.isnan(fractions)
    remainder = 1 - np.nansum(fractions, axis=1, keepdims=True)
    filling = np.where(
        missing.sum(axis=1, keepdims=True) == 1, np.maximum(remainder, 0.0) * (np.abs(remainder) > 1e-14), 0.0
    )
    whole = np.where(missing.all(axis=1, keepdims=True), np.nan, np.where(missing, filling, fractions))
    if basis == "volume":
        return mole_fractions_by_volume(whole, components)
    return mole_fractions(whole, components) if basis == "mass" else whole


def _reweighted(given: Array, per_mole: Sequence[float]) -> Array:
    """Convert along the last axis. The fractions keep their sum, so a wrong one is still seen."""
    moles = given / per_mole
    with np.errstate(invalid="ignore", divide="ignore"):
        scale = given.sum(axis=-1, keepdims=True) / moles.sum(axis=-1, keepdims=True)
    return np.where(np.isfinite(scale), moles * scale, given)


def mole_fractions(by_mass: Array, components: Sequence[Component]) -> Array:
    return _reweighted(by_mass, [component.molar_mass for component in components])


def is_gas_analysis(phase: str, components: Sequence[Component]) -> bool:
    """Tell whether shares by volume are shares by moles: in a vapour y, and in a feed z that holds a gas."""
    return phase == "y" or (phase == "z" and any(component.Tc < GAS_TC for component in components))


def mole_fractions_by_volume(by_volume: Array, components: Sequence[Component]) -> Array:
    """Convert shares of the liquids' volumes before they are mixed."""
    volumes = []
    for component in components:
        if component.Tc < GAS_TC or component.liquid_volume is None:
            raise InputError(
                f"{component.name} has no known volume as a liquid at 20 C, so vol% says nothing. Give the fractions "
                "all by mole or all by mass."
            )
        volumes.append(float(component.liquid_volume(POURING_T)))
    return _reweighted(by_volume, volumes)


def moistened(gas: Array, components: Sequence[Component], T: Array, p: Array) -> Array:
    """Return feeds of a dry gas with enough water to leave a liquid, and too little to wash much of the gas out."""
    with np.errstate(invalid="ignore", divide="ignore"):  # a T or p out of range fails in its own row
        share = np.fmin(0.1 + 1.2 * vapour_pressure(T) / p, 0.95)[:, None]
    return np.asarray((1 - share) * gas + share * np.array([is_water(item) for item in components]))
