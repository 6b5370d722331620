"""Find the composition among the rows of a laboratory's sheet: its header, and what each column holds."""

import csv
import functools
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..io.aligned import split_at_gaps
from ..io.encodings import STRAY_BYTES, find_encoding
from ..io.sheet_source import all_sheets
from ..io.tables import OLD_EXCEL, first_bytes
from ..io.text_source import DELIMITERS
from ..io.units import tidy

Rows = list[list[str]]

MOST_ROWS, MOST_BYTES = 1000, 1 << 22
#: Tried in this order, since "mol wt" is no amount.
_QUANTITIES = {
    "molar_mass": r"\bm\.? ?w\b|\bmm\b|^m\b(?!\S)|^m ?[(,/]"
    r"|\bmol(?:e|ar|ecular|\.)? ?(?:weight|wt|mass)|g ?/ ?k?mol|мол\w*\.? масса",
    "api": r"\bapi\b",
    "gravity": r"\bs\.? ?g\b|\bgravity|\bsp\.? ?gr|\brel\w*\.? dens|^γ",
    "density": r"\bdens|\brho\b|^ρ|плотность",
    "moles": r"\bmol(?:e|es|ar)?\b|\bmol(?:e?frac|pct)|^zi?\b|\bмол",
    "mass": r"\b(?:wt|weight|mass)\b|^wi?\b|\bмас",
    "amount": r"^(?:composition|fraction|amount|content|per ?cent)\b\W*$|^\W*%\W*$",
}
AMOUNTS = ("moles", "mass", "amount")
_WHOLE_FLUID = re.compile(r"(?i)well ?stream|reservoir|recombined|feed|overall|пластов")
_UNIT = re.compile(r"(?i)g ?/|lb ?/|^[(\[]")
_NAMING = re.compile(r"(?i)compo(?:nent|und)|name|species|symbol|formula|компонент")
_NUMBER = re.compile(r"[<'’]? ?[-+]?[\d.,][\d.,'’ ]*(?:[eE][-+]?\d+)? ?%?")


@dataclass(frozen=True)
class Layout:
    name: str  # of the workbook's sheet
    header: list[str]
    rows: Rows  # those below the header
    decimal: str = "."
    hidden: bool = False

    @functools.cached_property
    def columns(self) -> dict[str, list[int]]:
        """The columns of each quantity that hold any number."""
        found: dict[str, list[int]] = {}
        for k, text in enumerate(self.header):
            if (quantity := quantity_of(text)) and any(is_number(row[k]) for row in self.rows):
                found.setdefault(quantity, []).append(k)
        return found

    @property
    def score(self) -> int:
        """The number of rows with a name and an amount."""
        columns = self.columns
        amounts = [k for quantity in AMOUNTS for k in columns.get(quantity, ())]
        named = [row for row in self.rows if self.names(row)] if amounts else []
        return max((sum(is_number(row[k]) for row in named) for k in amounts), default=0)

    @functools.cached_property
    def _naming(self) -> list[int]:
        first = min(k for places in self.columns.values() for k in places)
        return [
            k for k, text in enumerate(self.header) if k < first or (_NAMING.search(text) and not quantity_of(text))
        ]

    def names(self, row: list[str]) -> list[str]:
        return labels([row[k] for k in self._naming])


def quantity_of(text: str) -> str | None:
    plain = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text).lower()
    return next((quantity for quantity, pattern in _QUANTITIES.items() if re.search(pattern, plain)), None)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def labels(cells: list[str]) -> list[str]:
    return [cell for cell in cells if re.search(r"[^\W\d_]", cell) and not is_number(cell)]


def is_header(row: list[str]) -> bool:
    return not any(map(is_number, row)) and any(quantity_of(cell) or _UNIT.search(cell) for cell in row[1:])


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


def _layouts(name: str, raw: Rows, decimal: str, hidden: bool = False) -> Iterator[Layout]:
    """Yield each way to read the rows, with the components down a column or along a row."""
    kept = [[tidy(cell) for cell in row] for row in raw if "".join(row).strip()]
    width = max(map(len, kept), default=0)
    rows = [row + [""] * (width - len(row)) for row in kept]
    for table in (rows, [list(column) for column in zip(*rows, strict=True)]):
        for end in range(1, len(table)):
            if any(map(is_number, table[end - 1])) or not any(table[end - 1][1:]):
                continue
            if is_header(next((row for row in table[end:] if any(row[1:])), [])):
                continue
            above = itertools.takewhile(
                lambda row: not any(map(is_number, row)), reversed(table[max(end - 3, 0) : end])
            )
            header = list(above)[::-1]
            while len(header) > 1 and sum(map(bool, header[0])) < 3 and header[0][0].endswith(":"):
                del header[0]  # a remark such as "Sample: 7B"
            yield Layout(name, _stacked(header), table[end:], decimal, hidden)


def _text_layouts(text: str) -> Iterator[Layout]:
    for delimiter in DELIMITERS:
        try:
            rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
        except csv.Error:
            continue
        yield from _layouts("", rows[:MOST_ROWS], "," if delimiter == ";" else ".")
    if not any(delimiter in text for delimiter in "\t;|"):
        yield from _layouts("", list(map(split_at_gaps, text.splitlines()[:MOST_ROWS])), ".")


def read_text(path: Path, encoding: str | None = None) -> str:
    first_bytes(path)  # which words the errors of a file that cannot be read
    content = path.read_bytes()
    encoding = encoding or find_encoding(path, content[: 1 << 16], lambda _: 0)[0]
    try:
        return content.decode(encoding, STRAY_BYTES if encoding == "utf-8" else "strict").rstrip("\x1a")
    except (LookupError, UnicodeError):
        raise InputError(f"{path.name} is not a text in {encoding}. Save it as UTF-8.") from None


def is_workbook(path: Path) -> bool:
    return first_bytes(path).startswith((b"PK\x03\x04", OLD_EXCEL))


def find_layouts(path: Path, encoding: str | None) -> list[Layout]:
    """Return the composition of a text file, or that of each sheet of a workbook that has one."""
    if is_workbook(path):
        sheets = all_sheets(path, first_bytes(path).startswith(OLD_EXCEL), MOST_ROWS)
        ways = [list(_layouts(name, rows, ".", hidden)) for name, rows, hidden in sheets]
    else:
        ways = [list(_text_layouts(read_text(path, encoding)[:MOST_BYTES]))]
    best = [max(layouts, key=lambda layout: layout.score) for layouts in ways if layouts]
    if found := [layout for layout in best if layout.score]:
        return found
    raise InputError(
        f"{path.name} is neither an Eclipse 300 deck nor a composition sheet. A sheet has a component a row, under a "
        "header such as 'Component, Mole %, MW, SG'."
    )


def choose_stream(file: str, layouts: list[Layout], wanted: str | None) -> tuple[Layout, str, int]:
    """Return the sheet, the basis and the column of the amounts. Moles go before mass."""
    streams = [
        (f"{layout.name * (len(layouts) > 1)} {layout.header[k]}".strip(), layout, basis, k)
        for layout in layouts
        for basis in AMOUNTS
        for k in layout.columns.get(basis, ())
    ]
    if wanted is None:
        shown = [stream for stream in streams if not stream[1].hidden] or streams
        chosen = [stream for stream in shown if _WHOLE_FLUID.search(stream[0])] or shown
    else:
        chosen = [stream for stream in streams if stream[0].lower() == wanted.lower()]
        chosen = chosen or [stream for stream in streams if wanted.lower() in f"{stream[1].name} {stream[0]}".lower()]
    if len({id(stream[1]) for stream in chosen}) == 1:
        chosen = [stream for stream in chosen if stream[2] == chosen[0][2]]
    if len(chosen) != 1:
        listing = ", ".join(repr(stream[0]) for stream in streams)
        raise InputError(f"{file} has the compositions {listing}: pick one by a part of its name, with --stream.")
    return chosen[0][1:]
