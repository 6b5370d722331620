"""Numbers that carry their unit. Pint is never imported here: a quantity of any registry converts itself."""

import re
from typing import Any

import numpy as np

from .errors import InputError

ATMOSPHERE = 101325.0  # Pa

#: The SI unit of each argument, or of each kind of parameter. All others are pure numbers.
SI_UNITS = {
    **dict.fromkeys(("T", "T0", "Tc", "freezing_point", "boiling_point"), "K"),
    **dict.fromkeys(("p", "p0", "pc", "p_sat"), "Pa"),
    **dict.fromkeys(("sigma", "sigma_uncertainty"), "N/m"),
    **dict.fromkeys(("shift", "B"), "m**3/mol"),
    "a2": "m**2",
    "diameter": "m",
    "gravity": "m/s**2",
    "kappa": "J*m**5/mol**2",
    "kij_slope": "1/K",
    "liquid_density": "kg/m**3",
    "molar_mass": "kg/mol",
}
_BY_AMOUNT = re.compile(r"percent|permille|ppm|ppb|\w*mole?")


def _converted(what: str, given: Any, unit: str, difference: bool) -> Any:
    parts = [name for name, _ in given.unit_items()]
    if what in ("x", "y", "z") and not all(map(_BY_AMOUNT.fullmatch, parts)):
        raise InputError(f"{what} is in {given.units}, but it takes fractions by mole.")
    if unit == "K" and not difference and any(name.startswith("delta_") for name in parts):
        raise InputError(f"{what} is in {given.units}, which is a difference of temperatures and not a temperature.")
    try:
        zero = type(given)(0.0, given.units).m_as(unit) if difference else 0.0
        return given.m_as(unit) - zero
    except TypeError:  # Pint's DimensionalityError
        raise InputError(f"{what} is in {given.units}, which does not convert to {unit or 'a pure number'}.") from None


def in_si(what: str, given: Any, unit: str | None = None, difference: bool = False) -> Any:
    """Return a Pint quantity, or a list of them, as numbers in SI units. Anything else is returned as it is.

    The unit follows from the name, such as "p" or "Tc:methane". As a `difference`, 1 degC is 1 K.
    """
    unit = SI_UNITS.get(what.partition(":")[0], "") if unit is None else unit
    if hasattr(given, "m_as"):
        return _converted(what, given, unit, difference)
    if hasattr(column := getattr(given, "array", None), "quantity"):  # a Series of pint-pandas
        return _converted(what, column.quantity, unit, difference)  # type: ignore[union-attr]
    if isinstance(given, np.ndarray) and getattr(given, "unit", None) is not None:
        raise InputError(f"{what} carries a unit, but is no Pint quantity. Give plain numbers in {unit or 'SI units'}.")
    items = np.asarray(given).tolist() if getattr(getattr(given, "dtype", None), "kind", "") == "O" else given
    if isinstance(items, list | tuple) and not set(map(type, items)) <= {float, int}:
        if unit and len({hasattr(item, "m_as") for item in items}) > 1:
            raise InputError(f"Some values of {what} have a unit and some have none. Give each its unit.")
        return [in_si(what, item, unit, difference) for item in items]
    return given
