"""From fractions by mass or by volume to mole fractions."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..parameters.components.component import Component
from ..parameters.curve import Array

POURING_T = 293.15  # K, at which the volumes of unmixed liquids are meant
GAS_TC = 310.0  # K; what lies below, as CO2 and ethane do, is measured out as a gas
BY_VOLUME = "Per cent by volume is taken to be of the unmixed liquids at 20 C."
BY_GAS_VOLUME = "Per cent by volume is taken to be by moles, as in a gas."


def _reweighted(given: Array, per_mole: Sequence[float]) -> Array:
    """Convert along the last axis. The fractions keep their sum, so a wrong one is still seen."""
    moles = given / per_mole
    with np.errstate(invalid="ignore", divide="ignore"):
        scale = given.sum(axis=-1, keepdims=True) / moles.sum(axis=-1, keepdims=True)
    return np.where(np.isfinite(scale), moles * scale, given)


def mole_fractions(by_mass: Array, components: Sequence[Component]) -> Array:
    return _reweighted(by_mass, [component.molar_mass for component in components])


def mass_fractions(by_mole: Array, components: Sequence[Component]) -> Array:
    return _reweighted(by_mole, [1 / component.molar_mass for component in components])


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


def as_moles(given: Array, basis: str, phase: str, components: Sequence[Component]) -> tuple[Array, list[str]]:
    """Convert the x, y or z that is given by "mole", "mass" or "volume". Return with it what was assumed."""
    if basis != "volume":
        return (mole_fractions(given, components) if basis == "mass" else given), []
    if is_gas_analysis(phase, components) or all(component.Tc < GAS_TC for component in components):
        return given, [BY_GAS_VOLUME]
    return mole_fractions_by_volume(given, components), [BY_VOLUME]
