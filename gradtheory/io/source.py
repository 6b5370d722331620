"""A table that is open for reading, whatever its file format."""

import contextlib
import dataclasses
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..errors import InputError, suggest
from ..parameters.curve import Array
from .headers import Column
from .numbers import read_numbers
from .units import Unit, tidy

HEADER_SEARCH_ROWS = 200
CHUNK_ROWS = 65_536
SAMPLE_ROWS = 2000


class ReadOptions(NamedTuple):
    """What a file does not say about itself. Each is worked out if it is left as None."""

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    #: The columns of a table, or the lines above it, that are not to be read.
    ignore: Sequence[str] = ()


class Chunk(NamedTuple):
    columns: list[pa.Array]
    overlong: list[int]  # rows with more cells than the header; the surplus is kept in their last cell
    progress: float  # the part of the file that has been read

    @property
    def size(self) -> int:
        return len(self.columns[0])

    def part(self, rows: Sequence[int]) -> "Chunk":
        overlong, places = np.flatnonzero(np.isin(rows, self.overlong)).tolist(), pa.array(rows, pa.int64())
        return Chunk([column.take(places) for column in self.columns], overlong, self.progress)

    def rows(self, chosen: Sequence[int] | None = None) -> list[list[str]]:
        columns = (self if chosen is None else self.part(chosen)).columns
        return [list(row) for row in zip(*(column.to_pylist() for column in columns), strict=True)]


class _Peeked(Iterator[Chunk]):
    def __init__(self, chunks: Iterator[Chunk], width: int) -> None:
        self.first = next((chunk for chunk in chunks if chunk.size), None) or chunk_of([], width, 1.0)
        self._all = itertools.chain([self.first], chunks)

    def __next__(self) -> Chunk:
        return next(self._all)


@dataclass
class Source:
    name: str
    header: list[str]
    chunks: Iterator[Chunk]
    decimal: str | None = None  # the mark that the format suggests
    notes: list[str] = field(default_factory=list)
    #: The columns that are set aside, with the names under which they are written out. Their header is blank.
    aside: Mapping[int, str] = field(default_factory=dict)
    #: The lines above the header that state an amount or a condition which the rows did not take.
    titles: Sequence[str] = ()

    @property
    def written_header(self) -> list[str]:
        return [self.aside.get(k, name) for k, name in enumerate(self.header)]

    def without(self, columns: Mapping[int, str]) -> "Source":
        header = ["" if k in columns else name for k, name in enumerate(self.header)]
        return dataclasses.replace(self, header=header, aside={**self.aside, **columns})

    def ignoring(self, names: Sequence[str] | str) -> "Source":
        """Set aside the columns of these names, and the titles that start with one."""
        source = self
        for name in [names] if isinstance(names, str) else names:
            plain = tidy(name).lower()
            columns = {k: own for k, own in enumerate(self.header) if tidy(own or f"column_{k + 1}").lower() == plain}
            titles = [line for line in source.titles if not tidy(line).lower().startswith(plain)]
            if not columns and len(titles) == len(source.titles):
                raise InputError(f"{self.name} has no column {name!r} to ignore.{suggest(name, self.header)}")
            source = dataclasses.replace(source.without(columns), titles=titles)
        return source

    def numbers(self, k: int, count: int = SAMPLE_ROWS) -> Array:
        """Return a column's first values, with NaN for what is no number. The decimal mark is only a guess."""
        cells = self.peek().columns[k][:count]
        return read_numbers(cells, ",", False, Column("x", Unit(0.01))).values if len(cells) else np.empty(0)

    def peek(self) -> Chunk:
        """Return the first chunk that has rows, or an empty one, and leave it to be read."""
        if not isinstance(self.chunks, _Peeked):
            self.chunks = _Peeked(self.chunks, len(self.header))
        return self.chunks.first

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def refusal(self, k: int, problem: str) -> InputError:
        return InputError(f"{self.name}: the column {self.header[k]!r} {problem}")


@contextlib.contextmanager
def damage_named(path: Path, kind: str) -> Iterator[None]:
    """Blame the input for whatever its format's library raises: each passes on errors of many kinds."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{path.name} cannot be read as {kind}: it is damaged, encrypted or of another kind "
            f"({str(error).strip()[:120] or type(error).__name__}). Save it again, or as CSV."
        ) from None


def no_header(name: str) -> InputError:
    return InputError(f"{name} has no header that names T or p with a unit, such as 'T_K', 'T (°C)' or 'p, MPa'.")


def chunk_of(rows: Sequence[Sequence[str]], width: int, progress: float, joint: str = ",") -> Chunk:
    """Return rows of text as columns, without the empty rows."""
    kept: list[Sequence[str]] = []
    overlong = []
    for row in rows:
        if not "".join(row).strip():
            continue
        if len(row) > width and "".join(row[width:]).strip():
            overlong.append(len(kept))
            row = [*row[: width - 1], joint.join(row[width - 1 :])]
        kept.append(row if len(row) == width else [*row, *[""] * width][:width])
    return Chunk(
        [pa.array(cells, pa.string()) for cells in (zip(*kept, strict=True) if kept else [()] * width)],
        overlong,
        progress,
    )
