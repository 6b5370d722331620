"""Tables for people. On a terminal, a wide one is cut into blocks of columns; in a pipe, each row stays one line."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

GAP = "  "
NARROWEST_TEXT = 24


class Column(NamedTuple):
    cells: list[str]  # the first is the header
    is_text: bool

    @property
    def width(self) -> int:
        return max(map(len, self.cells))


def _cell(value: Any, digits: int) -> str:
    if value is None or value != value:
        return ""
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def _width(columns: list[Column]) -> int:
    return sum(column.width + len(GAP) for column in columns) - len(GAP)


def _blocks(columns: list[Column], keys: int, room: int) -> Iterator[list[Column]]:
    """Yield columns that fit side by side, each time after the keys. A text that comes last needs only some room."""
    block = columns[:keys]
    for column in columns[keys:]:
        needed = min(column.width, NARROWEST_TEXT) if column.is_text and column is columns[-1] else column.width
        if len(block) > keys and _width(block) + len(GAP) + needed > room:
            yield block
            block = columns[:keys]
        block.append(column)
    yield block


def _lines(block: list[Column], room: int) -> Iterator[str]:
    aligned = [[(str.ljust if item.is_text else str.rjust)(cell, item.width) for cell in item.cells] for item in block]
    indent = _width(block) - block[-1].width
    for *first, last in zip(*aligned, strict=True):
        if block[-1].is_text and indent + len(last.rstrip()) > room:
            last = f"\n{' ' * indent}".join(textwrap.wrap(last, max(room - indent, NARROWEST_TEXT)))
        yield GAP.join([*first, last]).rstrip()


def print_table(
    rows: Iterable[Mapping[str, Any]], title: str = "", digits: int = 5, keys: int = 1, piped_width: int = sys.maxsize
) -> None:
    """Print aligned columns, leaving out the empty ones. The first `keys` columns are repeated in each block."""
    rows, room = list(rows), shutil.get_terminal_size((piped_width, 24)).columns
    columns = []
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        if any(cells := [_cell(value, digits) for value in values]):
            columns.append(Column([name, *cells], any(isinstance(value, str) for value in values)))
    for line in title.splitlines():
        print(textwrap.fill(line, room))
    for block in _blocks(columns, keys, room) if columns else ():
        print(*_lines(block, room), "", sep="\n")
