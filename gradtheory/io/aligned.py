"""Split lines whose cells are set apart by spaces, as in a table that was pasted from a PDF."""

import re
from collections.abc import Sequence

from ..errors import InputError
from .conditions import heading
from .headers import recognise

_GAP_CELL = re.compile(r'"[^"]+"(?!\S)|\S+(?:(?:[^\S\t]|\s*(?:±|\+/-)\s*)\S+)*')
_WORD = re.compile(r'"[^"\s][^"]*"(?!\S)|(?:\([^()]*\)|\[[^\[\]]*\]|\s*(?:±|\+/-|=|/)\s*|\S)+')
_NUMBER = re.compile(r'[-+−]?[.,]?\d|["〃”»–—-]$')
_PLAIN = re.compile(r"[\w\s.,+-]*")


def _text(cell: str) -> str:
    return cell[1:-1] if len(cell) > 2 and cell[0] == cell[-1] == '"' else cell.strip()


def split_at_gaps(line: str) -> list[str]:
    """Split where there are two spaces or more."""
    return [_text(cell) for cell in _GAP_CELL.findall(line)]


def split_at_spaces(line: str) -> list[str]:
    """Split at every space, but keep a unit with its name and an uncertainty with its number."""
    cells: list[str] = []
    for word in map(_text, _WORD.findall(line)):
        joined = f"{cells[-1]} {word}" if cells else ""
        column = recognise(joined) if joined and not _NUMBER.match(joined) else None
        names_unit = column and column.unit and not column.label and not recognise(word)
        is_unit = bool(heading([joined])) and not word[0].isdigit()
        if cells and (word[:1] in ("(", "[", "%") or names_unit or is_unit or joined.lower() == "surface tension"):
            cells[-1] = joined
        else:
            cells.append(word)
    return cells


class Aligned:
    """Splits the rows under one header."""

    def __init__(self, file: str, names: Sequence[str], header_line: str) -> None:
        self.file, self.width = file, len(names)
        self.known = [k for k, name in enumerate(names) if recognise(name)]
        spans = [match.span() for match in _GAP_CELL.finditer(header_line.expandtabs())]
        self.spans = spans if len(spans) == self.width else []

    def _by_position(self, line: str) -> list[str] | None:
        """Put each cell under the one name that it overlaps."""
        cells = [""] * self.width
        for match in _GAP_CELL.finditer(line.expandtabs()):
            under = [k for k, (start, end) in enumerate(self.spans) if start < match.end() and match.start() < end]
            if len(under) != 1 or cells[under[0]]:
                return None
            cells[under[0]] = _text(match[0])
        return cells

    def cells(self, line: str) -> list[str]:
        words = line.split()
        if len(words) == self.width and _PLAIN.fullmatch(line) and all(_NUMBER.match(words[k]) for k in self.known):
            return words if words[-1][-1].isdigit() or not heading([line]) else [line.strip()]
        if not words or heading([line]):
            return [line.strip()]
        if len(cells := split_at_gaps(line)) == self.width:
            return cells
        if len(cells) > 1 and (placed := self._by_position(line)):
            return placed
        cells = split_at_spaces(line)
        numbers = sum(bool(_NUMBER.match(cell)) for cell in cells)
        if numbers < len(self.known) and 2 * numbers <= len(cells):
            return [line.strip()]  # words, not a row
        if len(cells) >= self.width or len(cells) > max(self.known, default=self.width):
            return cells
        raise InputError(
            f"{self.file}: the line {line.strip()!r} has fewer cells than the header, and its spaces do not show "
            "which is missing. Fill it in, or write - there."
        )
