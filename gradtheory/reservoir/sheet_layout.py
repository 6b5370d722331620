"""Find the composition among the rows of a laboratory's sheet: its header, its streams, and what each column holds."""

import functools
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..io.sheet_source import all_sheets
from ..io.tables import OLD_EXCEL, first_bytes
from ..io.units import tidy
from .sheet_text import Rows, is_workbook, read_text, splittings
from .sheet_words import (
    AMOUNT_IN_TEXT,
    ASIDE,
    MASS,
    MOLES,
    is_header,
    is_number,
    is_unit,
    labels,
    measure_of,
    quantity_of,
    split_amount,
    stream_of,
)

MOST_ROWS, MOST_CHARACTERS = 1000, 4_000_000  # as many columns as rows
_WHOLE_FLUID = re.compile(r"(?i)well ?stream|reservoir|recombined|feed|overall|пластов")
_NAMING = re.compile(r"(?i)compo(?:nent|und)|name|species|symbol|formula|analyte|isomer|\bcas\b|компонент")
_UNITS = re.compile(r"(?i)\b(?:units?|uom|einheit)$|\bед\b")
_RESULT = re.compile(r"(?i)\b(?:results?|values?)$")


def _is_naming(header: str) -> bool:
    return _NAMING.search(header) is not None and not quantity_of(header)


@dataclass(frozen=True)
class Layout:
    name: str  # of the workbook's sheet
    header: list[str]
    rows: Rows  # those below the header
    above: Rows
    decimal: str = "."
    hidden: bool = False
    transposed: bool = False

    @functools.cached_property
    def numeric(self) -> list[int]:
        """The columns that hold any number."""
        return [k for k in range(len(self.header)) if any(is_number(row[k]) for row in self.rows)]

    @functools.cached_property
    def columns(self) -> dict[str, list[int]]:
        """The numeric columns of each quantity."""
        found: dict[str, list[int]] = {}
        for k, text in enumerate(self.header):
            quantity = quantity_of(text) or ("amount" if _RESULT.search(text) and self._has_units(k) else None)
            if quantity and any(is_number(row[k]) for row in self.rows):
                found.setdefault(quantity, []).append(k)
        return found

    def _has_units(self, k: int) -> bool:
        """Whether the rows say that a column "Result" holds amounts."""
        units = ([split_amount(row[k])[1], *map(measure_of, filter(is_unit, row))] for row in self.rows)
        return sum(any(unit.scale for unit in own) for own in units) > 1

    @functools.cached_property
    def score(self) -> int:
        """The number of rows with a name and an amount."""
        amounts = self.columns.get("amount", [])
        return sum(any(is_number(row[k]) for k in amounts) and bool(self.names(row)) for row in self.rows)

    @functools.cached_property
    def unit_columns(self) -> list[int]:
        return [k for k, text in enumerate(self.header) if _UNITS.search(text) and not quantity_of(text)]

    @functools.cached_property
    def naming(self) -> list[int]:
        first = min(k for places in self.columns.values() for k in places)
        named = [k for k, text in enumerate(self.header) if k < first or _is_naming(text)]
        return [k for k in named if k not in self.unit_columns]

    def has_own_names(self, k: int) -> bool:
        """Whether a column belongs to a second table, to the right of the first."""
        if k - 1 <= self.columns["amount"][0] or k - 1 in self.numeric or quantity_of(self.header[k - 1]):
            return False
        return any(is_number(row[k]) and len(row[k - 1]) > 1 and not is_unit(row[k - 1]) for row in self.rows)

    def names(self, row: list[str]) -> list[str]:
        return [cell for cell in labels([row[k] for k in self.naming]) if not is_unit(cell)]


class Stream(NamedTuple):
    """A column of amounts."""

    name: str
    layout: Layout
    column: int

    @property
    def header(self) -> str:
        return self.layout.header[self.column]

    @property
    def rank(self) -> tuple[bool, bool, int]:
        """Amounts go before their limits, per cent before ppm, and moles before mass and volume."""
        measure = measure_of(self.header)
        order = {MOLES: 0, MASS: 1, None: 2}.get(measure.basis, 3)
        return bool(ASIDE.search(self.header)), measure.is_trace, order

    def companions(self) -> list[int]:
        """Return the columns that give the same stream in other units, those in ppm first."""
        others = [Stream("", self.layout, k) for k in self.layout.columns["amount"] if k != self.column]
        others = [other for other in others if not ASIDE.search(other.header) and measure_of(other.header).scale]
        others = [other for other in others if not self.layout.has_own_names(other.column)]
        alone = all(other.rank != self.rank for other in others)
        found = []
        for other in sorted(others, key=lambda other: not measure_of(other.header).is_trace):
            is_same = stream_of(other.header) == stream_of(self.header) and other.rank != self.rank
            if is_same or (alone and measure_of(other.header).is_trace and not stream_of(other.header)):
                found.append(other.column)
        return found


def _stacked(rows: Rows) -> list[str]:
    """Join the rows of a header. A title is left out, and a group's name also stands for the columns to its right."""
    *upper, lowest = rows
    header = [""] * len(lowest)
    for row in (row for row in upper if any(row[1:])):
        is_group, cells = not any(map(quantity_of, row)), list(row)
        if is_group:
            cells[0] = ""
            for k in range(1, len(cells)):
                cells[k] = cells[k] or cells[k - 1]
        header = [f"{text} {cell}" for text, cell in zip(header, cells, strict=True)]
    return [f"{text} {cell}".strip() for text, cell in zip(header, lowest, strict=True)]


def _is_remark(row: list[str]) -> bool:
    """Whether a row above the header is one such as "Sample: 7B", and names no columns."""
    has_figure = any(AMOUNT_IN_TEXT.search(cell) or re.match(r"[\d.,]+ \w", cell) for cell in row[1:])
    if sum(map(bool, row)) < 3 and (row[0].endswith(":") or (row[0] and has_figure)):
        return True
    return ":" in row[0] and any(re.search(r"[a-z]:", cell) for cell in row[1:])


def _cell(text: str) -> str:
    """Undo typography, and the rules and bold type of a table that was drawn in text."""
    plain = tidy(text) if text else ""
    return "" if re.fullmatch(r"[-=_:+ ]{3,}|--", plain) else re.sub(r"^\*\*(.+)\*\*$", r"\1", plain)


def _layouts(name: str, raw: Rows, decimal: str, hidden: bool = False) -> Iterator[Layout]:
    """Yield each way to read the rows, with the components down a column or along a row."""
    kept = [cells for row in raw if any(cells := list(map(_cell, row)))]
    width = max(map(_width, kept), default=0)
    rows = [row[:width] + [""] * (width - len(row)) for row in kept]
    for transposed, table in enumerate((rows, [list(column) for column in zip(*rows, strict=True)])):
        for end in range(1, len(table)):
            if any(map(is_number, table[end - 1])) or not any(table[end - 1][1:]):
                continue
            if is_header(next((row for row in table[end:] if any(row[1:])), [])):
                continue
            above = itertools.takewhile(
                lambda row: not any(map(is_number, row)), reversed(table[max(end - 3, 0) : end])
            )
            header = list(above)[::-1]
            del header[: max((k + 1 for k, row in enumerate(header[:-1]) if _is_remark(row)), default=0)]
            titles = table[: end - len(header)] + [row for row in header if not any(row[1:])]
            yield Layout(name, _stacked(header), table[end:], titles, decimal, hidden, bool(transposed))


def _width(row: list[str]) -> int:
    return max((k + 1 for k, cell in enumerate(row) if cell.strip()), default=0)


def _is_too_long(rows: Rows) -> bool:
    return sum(map(any, rows)) > MOST_ROWS or any("".join(row[MOST_ROWS:]).strip() for row in rows)


def _too_long(what: str) -> InputError:
    return InputError(
        f"{what} is too long: the limit for a composition sheet is {MOST_ROWS} rows, {MOST_ROWS} columns and "
        f"{MOST_CHARACTERS // 1_000_000} MB. Save the composition on its own, with one row for each component."
    )


def _best(layouts: Iterator[Layout]) -> Layout | None:
    return max((layout for layout in layouts if layout.score), key=lambda layout: layout.score, default=None)


def _of_text(path: Path, encoding: str | None) -> Layout | None:
    text = read_text(path, encoding)
    if len(text) > MOST_CHARACTERS or sum(bool(line.strip(' \t,;|"')) for line in text.splitlines()) > MOST_ROWS:
        raise _too_long(path.name)
    ways = list(splittings(text))
    if any("".join(row[MOST_ROWS:]).strip() for rows, _ in ways for row in rows):
        raise _too_long(path.name)
    return _best(layout for rows, decimal in ways for layout in _layouts("", rows, decimal))


def find_layouts(path: Path, encoding: str | None) -> tuple[list[Layout], list[str]]:
    """Return the composition of a text, or of each sheet that has one; and the sheets that are too long to search."""
    found, unsearched = [], []
    if is_workbook(path):
        for name, rows, hidden in all_sheets(path, first_bytes(path).startswith(OLD_EXCEL), MOST_ROWS + 1):
            layout = _best(_layouts(name, [row[:MOST_ROWS] for row in rows], ".", hidden))
            if _is_too_long(rows):
                if layout:
                    raise _too_long(f"{path.name}: the sheet {name!r}")
                unsearched.append(name)
            elif layout:
                found.append(layout)
    elif layout := _of_text(path, encoding):
        found.append(layout)
    if found:
        return found, unsearched
    if unsearched:
        raise _too_long(f"{path.name}: the sheet {unsearched[0]!r}")
    raise InputError(
        f"{path.name} is neither an Eclipse 300 deck, a REFPROP mixture nor a composition sheet. A sheet has a "
        "component a row, under a header such as 'Component, Mole %, MW, SG'."
    )


def _sign_of_shift(layout: Layout) -> str | None:
    """Say what shows that a header has a cell too few or too many, so that names stand over the wrong numbers."""
    headers, last = [layout.header[k] for k in layout.columns["amount"]], _width(layout.header) - 1
    if twice := [text for text in headers if headers.count(text) > 1 and stream_of(text)]:
        return f"two columns are headed {twice[0]!r}"
    if any(row[last] for row in layout.rows):
        return None
    for k in layout.numeric:
        if k and _is_naming(layout.header[k]) and not labels([row[k] for row in layout.rows]):
            return f"{layout.header[k]!r} stands over numbers, and {layout.header[last]!r} over nothing"
    return None


def choose_stream(file: str, layouts: list[Layout], wanted: str | None) -> Stream:
    streams = [
        Stream(f"{layout.name} {layout.header[k]}" if len(layouts) > 1 else layout.header[k], layout, k)
        for layout in layouts
        for k in layout.columns["amount"]
    ]
    if wanted is None:
        shown = [stream for stream in streams if not stream.layout.hidden] or streams
        chosen = [stream for stream in shown if _WHOLE_FLUID.search(stream.name)] or shown
    else:
        chosen = [stream for stream in streams if stream.name.lower() == wanted.lower()]
        chosen = chosen or [one for one in streams if wanted.lower() in f"{one.layout.name} {one.name}".lower()]
    sheets = list({id(stream.layout): stream.layout for stream in chosen or streams}.values())
    if len(sheets) == 1:
        if sign := _sign_of_shift(sheets[0]):
            raise InputError(f"{file}: the header seems shifted, as {sign}. Put each name over its own column.")
        chosen = [stream for stream in chosen if stream.rank == min(other.rank for other in chosen)]
    if len(chosen) != 1:
        listing = ", ".join(repr(stream.name) for stream in streams)
        raise InputError(f"{file} has the compositions {listing}: pick one by a part of its name, with --stream.")
    return chosen[0]
