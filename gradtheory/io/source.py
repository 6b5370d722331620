"""A table that is open for reading, whatever its file format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from ..errors import InputError

HEADER_SEARCH_ROWS = 200
CHUNK_ROWS = 65_536


class ReadOptions(NamedTuple):
    """What a file does not say about itself. Each is worked out if it is left as None."""

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None


class Chunk(NamedTuple):
    columns: list[pa.Array]
    overlong: list[int]  # rows with more cells than the header; the surplus is kept in their last cell
    progress: float  # the part of the file that has been read


@dataclass
class Source:
    name: str
    header: list[str]
    chunks: Iterator[Chunk]
    decimal: str | None = None  # the mark that the format suggests
    notes: list[str] = field(default_factory=list)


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
