"""Split the text of a composition sheet into cells."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from ..io.encodings import STRAY_BYTES, find_encoding
from ..io.tables import OLD_EXCEL, first_bytes
from ..io.text_source import DELIMITERS
from .sheet_words import is_header, is_number

Rows = list[list[str]]
Span = tuple[int, int]

_CELL = re.compile(r"\S+(?:(?: |\s*(?:±|\+/-)\s*)\S+)*")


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


def _places(spans: list[Span], columns: list[Span], has_numbers: bool) -> list[int] | None:
    """Return the column that each cell stands in, or None if its position does not tell."""
    places = []
    for start, end in spans:
        under = [k for k, (left, right) in enumerate(columns) if left < end and start < right]
        before = [k for k, (left, _) in enumerate(columns) if left <= start]
        if has_numbers and len(under) > 1:
            return None
        if has_numbers and not under:
            under = [min(range(len(columns)), key=lambda k: max(columns[k][0] - end, start - columns[k][1]))]
        places.append((under or before[-1:] or [0])[0])  # a stream's name is centred over several columns
    return places if len(set(places)) == len(places) else None


def _aligned(text: str) -> Rows:
    """Split at two spaces or more. A line with fewer cells than the header has them where they stand under it."""
    lines = [list(_CELL.finditer(line)) for line in text.splitlines()]
    rows = [[match[0].strip('"') for match in line] for line in lines]
    spans = [[match.span() for match in line] for line in lines]
    header = max((k for k, row in enumerate(rows) if is_header(row)), key=lambda k: len(rows[k]), default=None)
    if header is None:
        return rows
    width, full = len(rows[header]), [spans[header]]
    for row, own in zip(rows[header:], spans[header:], strict=True):
        if len(row) == width and any(map(is_number, row)):
            full.append(own)
    columns = [(min(own[k][0] for own in full), max(own[k][1] for own in full)) for k in range(width)]
    if any(columns[k][1] > columns[k + 1][0] for k in range(width - 1)):
        columns = spans[header]
        if not all(_places(own, columns, True) for own in full[:2]):
            return rows  # the spaces only set cells apart
    for k, row in enumerate(rows):
        is_title = len(row) == 1 and not is_number(row[0]) and spans[k][0][0] < columns[0][1]
        if len(row) < width and not is_title and (places := _places(spans[k], columns, any(map(is_number, row)))):
            cells = dict(zip(places, row, strict=True))
            rows[k] = [cells.get(place, "") for place in range(width)]
    return rows


def splittings(text: str) -> Iterator[tuple[Rows, str]]:
    """Yield the cells under each delimiter, and the decimal mark that goes with it."""
    for delimiter in DELIMITERS:
        try:
            rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
        except csv.Error:
            continue
        yield rows, "," if delimiter == ";" else "."
    if not any(delimiter in text for delimiter in "\t;|"):
        yield _aligned(text.replace("\xa0", " ")), "."
