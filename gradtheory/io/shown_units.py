"""Read a wish for the units of results, such as "bar,C,mass" or "typed"."""

from collections.abc import Iterable, Mapping

from ..errors import InputError
from ..results.display import USUAL, Display, ShownUnit
from .headers import Column
from .units import Unit, find_unit

#: Each quantity's kind, and the spellings under which its units are shown.
_SHOWN = {
    "T": ("temperature", "K C F R"),
    "p": ("pressure", "Pa hPa kPa MPa GPa bar mbar atm psi mmHg torr inHg kgf/cm2 barg mbarg psig kPag MPag"),
    "sigma": ("tension", "mN/m N/m"),
}


def _labelled(key: str, unit: Unit, label: str = "") -> ShownUnit:
    kind, spellings = _SHOWN[key]
    label = next((name for name in spellings.split() if find_unit(name, kind) == unit), label)
    if not label:
        raise InputError(
            f"The unit of {key} has no short name. Name one for the results: {', '.join(spellings.split())}."
        )
    return ShownUnit(label, *unit)


def read_display(wish: str | None, typed: Mapping[str, Unit], typed_by_mass: bool) -> Display:
    """Return what is wished for. "typed" stands for the units and the basis of the input; other words go before it."""
    words = [word.strip() for word in (wish or "").split(",") if word.strip()]
    units: dict[str, ShownUnit] = {}
    by_mass = None
    for word in words:
        if word.lower() in ("mass", "mole"):
            by_mass = word.lower() == "mass"
        elif word.lower() != "typed":
            found = {key: unit for key, (kind, _) in _SHOWN.items() if (unit := find_unit(word, kind))}
            if not found:
                raise InputError(f"{word!r} is not typed, mass, mole, or a unit of temperature, pressure or tension.")
            units |= {key: _labelled(key, unit, word) for key, unit in found.items()}
    if "typed" in map(str.lower, words):
        units |= {key: _labelled(key, unit) for key, unit in typed.items() if key in _SHOWN and key not in units}
        if by_mass is None:
            by_mass = typed_by_mass
    return USUAL._replace(**units, by_mass=bool(by_mass))


def table_display(wish: str | None, columns: Iterable[Column]) -> Display:
    """Return what is wished for, where the input is a table with these columns."""
    columns = list(columns)
    typed = {column.quantity: column.unit for column in columns if column.unit}
    return read_display(wish, typed, any(column.basis == "mass" for column in columns))
