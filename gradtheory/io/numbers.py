"""Numbers as people type them: with either decimal mark, and with thousands set apart."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..parameters.curve import Array
from .units import tidy

BLANKS = {"", "-", "–", "—", "na", "n/a", "nan", "none", "null"}
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER[mark]} '’]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER}


def _readings(text: str) -> dict[str, float]:
    """Return a cell's value under each decimal mark that can make sense of it."""
    marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
    return {mark: float(re.sub(f"[{_OTHER[mark]} '’]", "", text).replace(",", ".")) for mark in marks}


def decimal_marks(cells: Iterable[str]) -> tuple[set[str], str | None]:
    """Return the marks that some cell proves to be decimal, and a cell such as 1,234 that reads both ways."""
    proven, doubtful = set[str](), None
    for cell in cells:
        readings = _readings(tidy(cell).rstrip("% "))
        if len(readings) == 1:
            proven |= readings.keys()
        elif len(set(readings.values())) == 2 and (doubtful is None or "," in cell):
            doubtful = cell
    return proven, doubtful


def read_cell(cell: str, mark: str, mixed: bool, percent: float | None) -> float | None:
    """Return a cell's number, NaN if it is blank, or None if it cannot be read.

    In a file with `mixed` marks, 1,234 is not read. `percent` is the factor for a cell that ends in %, if it may.
    """
    text = tidy(cell)
    if text.lower() in BLANKS:
        return np.nan
    factor = 1.0
    if percent is not None and text.endswith("%"):
        text, factor = text[:-1].strip(), percent
    readings = _readings(text)
    if not readings or (mixed and len(readings) == 2 and _OTHER[mark] in text):
        return None
    return factor * readings.get(mark, next(iter(readings.values())))


def read_numbers(cells: pa.Array, mark: str, mixed: bool, percent: float | None) -> tuple[Array, list[int]]:
    """Return a column's numbers, and the positions of the cells that cannot be read."""
    if not pa.types.is_string(cells.type):
        return cells.cast(pa.float64()).to_numpy(zero_copy_only=False), []
    if mark == "." or not pc.any(pc.match_substring(cells, ".")).as_py():
        plain = cells if mark == "." else pc.replace_substring(cells, ",", ".")
        try:
            return pc.if_else(pc.equal(plain, ""), None, plain).cast(pa.float64()).to_numpy(zero_copy_only=False), []
        except pa.ArrowInvalid:
            pass
    distinct = cells.dictionary_encode(null_encoding="encode")
    values = [read_cell(cell or "", mark, mixed, percent) for cell in distinct.dictionary.to_pylist()]
    places = distinct.indices.to_numpy()
    unread = np.array([value is None for value in values], dtype=bool)
    return np.array(values, dtype=float)[places], np.flatnonzero(unread[places]).tolist()
