"""A table that is open for reading, whatever its file format."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..errors import InputError

HEADER_SEARCH_ROWS = 200
CHUNK_ROWS = 65_536
SAMPLE_ROWS = 2000


class ReadOptions(NamedTuple):
    """What a file does not say about itself. Each is worked out if it is left as None."""

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None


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


@dataclass
class Source:
    name: str
    header: list[str]
    chunks: Iterator[Chunk]
    decimal: str | None = None  # the mark that the format suggests
    notes: list[str] = field(default_factory=list)

    def peek(self) -> Chunk:
        """Return the first chunk that has rows, or an empty one, and leave it to be read."""
        first = next((chunk for chunk in self.chunks if chunk.size), None) or chunk_of([], len(self.header), 1.0)
        self.chunks = itertools.chain([first], self.chunks)
        return first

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
