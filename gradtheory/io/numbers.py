"""Numbers as people type them: with either decimal mark, thousands set apart, an uncertainty or a footnote mark."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..parameters.curve import Array
from .headers import SCALARS, Column
from .units import find_unit, tidy

BLANKS = {"", "-", "–", "—", "na", "n/a", "nan", "none", "null"}
_OTHER = {".": ",", ",": "."}
_POWER = re.compile(r"(?<=\d)\s*[×x·⋅*]\s*10(?:([⁻⁺]?[⁰¹²³⁴-⁹]+)|\^?([-−]\d+|(?<=\^)\d+))")
_RAISED = re.compile(r"(?<=[\d)])\s*(?:[⁰¹²³⁴-⁹⁻ᵃᵇᶜᵈᵉᶠᵍʰ⁽⁾]+|\^\{?\w\}?)")
_CELL = re.compile(
    r"\(?([-+]?[\d.,](?:[\d.,'’]| (?=\d))*(?:[eE][-+]?\d+)?)"
    r"(?: ?\(?(?:±|\+/?-) ?([\d.,]+(?:[eE][-+]?\d+)?)\)?| ?\(([\d.,]+)\))? ?(.*)"
)
_MARK = re.compile(r"[*†‡§]+(?:,[*†‡§]+)*|[a-e](?:,[a-e])*\)?|\([a-e]\)|\[\w{1,3}\]")
_PERCENT = re.compile(r"(?i)(mole?|wt|mass)?\.? ?%")


def _pattern(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER[mark]} '’]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER}


def _readings(text: str) -> dict[str, float]:
    """Return a cell's value under each decimal mark that can make sense of it."""
    marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
    return {mark: float(re.sub(f"[{_OTHER[mark]} '’]", "", text).replace(",", ".")) for mark in marks}


class Numbers(NamedTuple):
    values: Array
    unread: list[int]  # the positions of the cells that cannot be read
    uncertainties: Array | None = None
    annotated: bool = False  # whether some cell holds more than its number
    marked: str = ""  # a cell with a footnote mark


class _Parts(NamedTuple):
    number: str
    spread: str  # after ±, or in brackets
    bracketed: bool
    suffix: str


def _parts(cell: str) -> _Parts | None:
    # Superscripts go first: made plain, they would pass for digits.
    text = _POWER.sub(lambda match: "e" + tidy(match[1] or match[2]), cell.strip())
    if _RAISED.search(text) and re.fullmatch(r"10\W*", _RAISED.sub("", text)):
        return None
    match = _CELL.fullmatch(tidy(_RAISED.sub("*", text)).lstrip("'"))
    return match and _Parts(match[1], match[2] or match[3] or "", bool(match[3]), match[4])


def decimal_marks(cells: Iterable[str]) -> tuple[set[str], str | None]:
    """Return the marks that some cell proves to be decimal, and a cell such as 1,234 that reads both ways."""
    proven, doubtful = set[str](), None
    for cell in cells:
        parts = _parts(cell)
        for readings in map(_readings, parts[:2] if parts else ()):
            if len(readings) == 1:
                proven |= readings.keys()
            elif len(set(readings.values())) == 2 and (doubtful is None or "," in cell):
                doubtful = cell
    return proven, doubtful


def _number(text: str, mark: str, mixed: bool) -> float | None:
    """In a file with `mixed` marks, 1,234 is not read."""
    readings = _readings(text)
    if not readings or (mixed and len(readings) == 2 and _OTHER[mark] in text):
        return None
    return readings.get(mark, next(iter(readings.values())))


def _suffix_factor(suffix: str, column: Column) -> float | None:
    """Return the factor that a unit or a footnote mark after a number stands for, or None if it is neither."""
    if column.quantity in SCALARS:
        if suffix and (unit := find_unit(suffix, SCALARS[column.quantity][0])):
            return 1.0 if unit == column.unit else None
    elif column.unit and (match := _PERCENT.fullmatch(suffix)):
        basis = "mole" if (match[1] or "").lower().startswith("mol") else "mass"
        return 0.01 / column.unit.scale if not match[1] or basis == column.basis else None
    return 1.0 if not suffix or _MARK.fullmatch(suffix) else None


def _read_cell(cell: str, mark: str, mixed: bool, column: Column) -> tuple[float, float, bool] | None:
    """Return a cell's number, its uncertainty and whether it has a footnote mark, or None if it cannot be read."""
    if tidy(cell).lower() in BLANKS:
        return np.nan, np.nan, False
    parts = _parts(cell)
    if parts is None or (value := _number(parts.number, mark, mixed)) is None:
        return None
    spread = _number(parts.spread, mark, False) if parts.spread else np.nan
    relative = bool(parts.spread) and parts.suffix == "%" and column.quantity in SCALARS
    if spread is None or (factor := 1.0 if relative else _suffix_factor(parts.suffix, column)) is None:
        return None
    if relative:
        spread *= abs(value) / 100
    elif parts.bracketed and parts.spread.isdigit():  # in units of the last digit
        digits = re.search(r"(?:[.,](\d*))?(?:[eE](.+))?$", parts.number)
        spread *= 10.0 ** (int(digits[2] or 0) - len(digits[1] or "")) if digits else 1.0
    return factor * value, factor * spread, bool(_MARK.fullmatch(parts.suffix))


def plain_numbers(cells: pa.Array, mark: str) -> Array | None:
    """Return a column's numbers quickly, or None unless each cell is empty or just a number."""
    if pa.types.is_boolean(cells.type):  # Arrow would cast them to 1 and 0
        return None
    if pa.types.is_string(cells.type):
        if mark == "," and pc.any(pc.match_substring(cells, ".")).as_py():
            return None
        cells = cells if mark == "." else pc.replace_substring(cells, ",", ".")
        cells = pc.if_else(pc.equal(cells, ""), None, cells)
    try:
        return cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowException:
        return None


def read_numbers(cells: pa.Array, mark: str, mixed: bool, column: Column) -> Numbers:
    """Return a column's numbers in the unit of its header, with NaN for a blank."""
    if (values := plain_numbers(cells, mark)) is not None:
        return Numbers(values, [])
    if not pa.types.is_string(cells.type):
        cells = pa.array(["" if value is None else str(value) for value in cells.to_pylist()], pa.string())
    distinct = cells.dictionary_encode(null_encoding="encode")
    texts, places = [cell or "" for cell in distinct.dictionary.to_pylist()], distinct.indices.to_numpy()
    read = [_read_cell(cell, mark, mixed, column) for cell in texts]
    unread = np.flatnonzero(np.array([item is None for item in read], dtype=bool)[places]).tolist()
    values, spreads, marks = np.array([item or (np.nan, np.nan, False) for item in read], dtype=float).T
    return Numbers(
        values[places],
        unread,
        None if np.isnan(spreads).all() else spreads[places],
        bool(unread or marks.any() or not np.isnan(spreads).all()),
        texts[int(marks.argmax())] if marks.any() else "",
    )
