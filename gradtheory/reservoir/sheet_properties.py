"""The molar masses, gravities and critical constants that a sheet gives, in SI units."""

import math
from collections.abc import Sequence

from ..errors import InputError
from ..io.units import Unit, find_unit
from ..parameters.components.component import Component
from ..parameters.components.petroleum import WATER_DENSITY, gravity_of_api
from .sheet_cells import Given
from .sheet_words import CONSTANTS, after_quantity

AIR = 0.028964  # kg/mol
_KINDS = {"Tc": ("temperature", ("K", "C", "F", "R")), "pc": ("pressure", ("bar", "psi", "MPa", "kPa", "Pa", "atm"))}


def molar_mass_of(properties: dict[str, Given]) -> float | None:
    if "molar_mass" not in properties:
        return None
    value = properties["molar_mass"].value
    return value / 1000 if value > 1.9 else value  # in g/mol, or in kg/mol


def gravity_of(properties: dict[str, Given]) -> tuple[float, Given] | None:
    """Return the specific gravity as a liquid, and what it was taken from."""
    molar_mass = molar_mass_of(properties) or 0.0
    for key in ("gravity", "density"):
        # A gas analysis gives the vapour's gravity against air, which says no more than the molar mass.
        if (given := properties.get(key)) and not math.isclose(given.value, molar_mass / AIR, rel_tol=0.02):
            # The ranges of a liquid's density in g/cm3, lb/ft3 and kg/m3 do not overlap.
            if given.value > 100:
                return given.value / WATER_DENSITY, given
            if key == "gravity":
                return given.value, given
            return given.value * (16.018463 if given.value > 30 else 1000.0) / WATER_DENSITY, given
    return (gravity_of_api(properties["api"].value), properties["api"]) if "api" in properties else None


def _unit(key: str, given: Given, known: Sequence[tuple[Component, dict[str, Given]]]) -> Unit:
    """Return the unit in a constant's label, or else the one in which the known compounds have their usual values."""
    kind, usual = _KINDS[key]
    words = after_quantity(given.label, key)
    if words and (unit := find_unit(words, kind) or find_unit(words.split()[-1], kind)):
        return unit
    pairs = [(getattr(compound, key), own[key].value) for compound, own in known if key in own]
    misfits = {
        unit: sum(abs(unit.to_si(value) / true - 1) for true, value in pairs) / len(pairs)
        for name in usual
        if pairs and (unit := find_unit(name, kind))
    }
    if misfits and min(misfits.values()) < 0.05:
        return min(misfits, key=lambda unit: misfits[unit])
    raise InputError(f"{given.label!r} has no unit of {kind}. Write it like '{key} ({usual[0]})'.")


def constants_of(properties: dict[str, Given], known: Sequence[tuple[Component, dict[str, Given]]]) -> dict[str, float]:
    given = {key: properties[key] for key in CONSTANTS if key in properties}
    return {key: _unit(key, one, known).to_si(one.value) if key in _KINDS else one.value for key, one in given.items()}
