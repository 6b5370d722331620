"""Which of a table's columns hold T, p and what was measured, and which name a row's components."""

import itertools
import re
from collections.abc import Sequence

from .headers import SCALARS, SPREAD, Column, after_name, recognise
from .ledger import Ledger
from .source import Source
from .units import find_unit, tidy

_EXAMPLES = {"temperature": "K", "pressure": "MPa", "tension": "mN/m", "area": "mm2", "density": "kg/m3"}
_BARE_SPREAD = re.compile(rf"(?i)(?:{SPREAD}|u)(?![^\W_])(.*)")


def unread_headers(header: Sequence[str], quantity: str) -> list[str]:
    """Return the headers that start like the quantity's, but go on with something other than a unit."""
    return [name for name in header if after_name(name, quantity) and not recognise(name)]


def with_uncertainty(source: Source, columns: dict[int, Column]) -> dict[int, Column]:
    """Take a bare "± (mN/m)" or "SD" right after the tension as its own. Without a unit it has the tension's."""
    header, columns = source.header, dict(columns)
    k = next((k for k, column in columns.items() if column.quantity == "sigma"), None)
    if k is None:
        return columns
    if k + 1 < len(header) and (bare := _BARE_SPREAD.fullmatch(tidy(header[k + 1]))):
        unit = find_unit(bare[1], "tension")
        if unit or not bare[1]:
            columns[k + 1] = Column("sigma_uncertainty", unit)
    for j, column in columns.items():
        if column.quantity == "sigma_uncertainty" and column.unit is None:
            columns[j] = column._replace(unit=columns[k].unit)
            source.note(f"The column {header[j]!r} is read as the uncertainty of {header[k]!r}, in its unit.")
    return columns


def scalar_columns(
    source: Source, columns: dict[int, Column], quantities: Sequence[str], ledger: Ledger[int]
) -> dict[str, tuple[int, Column]]:
    """Return the one column of each quantity that the table has, with its position."""
    scalars, header = {}, source.header
    for quantity in quantities:
        found = [k for k, column in columns.items() if column.quantity == quantity]
        if not found:
            continue
        k = found[0]
        if len(found) > 1:
            raise source.refusal(k, f"and {header[found[1]]!r} both hold {quantity}. Rename one of them.")
        if columns[k].unit is None:
            example = f"{header[k]} ({_EXAMPLES[SCALARS[quantity][0]]})"
            raise source.refusal(k, f"has no unit. Add it to the header, as in {example!r}.")
        if quantity in SCALARS and re.search(r"(?i)[ _]in(?![^\W_])", header[k]):
            for name in unread_headers(header, quantity):  # "in" may lead up to the unit, or mean an inlet
                source.note(f"{quantity} is read from {header[k]!r}, not from {name!r}.")
                ledger.use([header.index(name)])
        scalars[quantity] = k, columns[k]
    return scalars


def naming_columns(columns: dict[int, Column], components_given: bool) -> list[list[int]]:
    """Return, for each component of a row, the columns that may name it, with CAS numbers first."""
    naming = sorted(
        (int(column.label or 0), column.quantity, k)
        for k, column in columns.items()
        if column.quantity in ("cas", "component")
    )
    numbered = [entry for entry in naming if entry[0]]
    if numbered or components_given:
        naming = numbered
    return [[k for _, _, k in group] for _, group in itertools.groupby(naming, lambda entry: entry[0])]
