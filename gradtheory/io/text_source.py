"""Read CSV and its kin in chunks, in whichever encoding and with whichever delimiter they were saved."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ..errors import InputError
from .headers import find_header
from .source import HEADER_SEARCH_ROWS, Chunk, Source, chunk_of, no_header

BLOCK = 1 << 21  # characters
SAMPLE = 1 << 18  # bytes
DELIMITERS = ("\t", ";", ",", "|", " ")
CODE_PAGES = ("cp1252", "cp1251")
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter == " ", strict=strict)


def _layout(text: str) -> tuple[int, str, int, list[str]]:
    """Return the best header's score, the delimiter, the number of lines up to the header's end, and its cells."""
    found = []
    for delimiter in DELIMITERS:
        reader, rows, ends = _reader(io.StringIO(text, newline=""), delimiter), [], []
        try:
            for row in itertools.islice(reader, HEADER_SEARCH_ROWS):
                rows.append(row)
                ends.append(reader.line_num)
        except csv.Error:
            pass  # the rows so far may still hold the header
        score, end, cells = find_header(rows)
        found.append((score, delimiter, ends[end - 1] if score else 0, cells))
    return max(found, key=lambda layout: layout[0])


def _not_utf8(path: Path) -> bytes:
    """Return the first lines that are not UTF-8, if there are any."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        while block := file.read(BLOCK):
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                return b"\n".join(itertools.islice((line for line in block.splitlines() if not line.isascii()), 200))
    return decoder.getstate()[0]


def _encoding(path: Path, sample: bytes) -> tuple[str, bool]:
    """Return a file's encoding, and whether that is a guess."""
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding, False
    if sample.count(0) > len(sample) / 8:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be", False
    if not (foreign := _not_utf8(path)):
        return "utf-8", False
    # Russian words are runs of bytes above 0xBF; in Western text those are lone accented letters.
    runs = [len(run) for run in re.findall(rb"[\xc0-\xff]+", foreign)]
    cyrillic = sum(length for length in runs if length > 2) > sum(runs) / 2
    ranked = reversed(CODE_PAGES) if cyrillic else CODE_PAGES
    return max(ranked, key=lambda encoding: _layout(sample.decode(encoding, "replace"))[0]), True


def _regular_block(block: str, delimiter: str, width: int, progress: float) -> Chunk | None:
    """Parse a block without quotes quickly, or return None if its rows are not all alike."""
    if '"' in block or delimiter == " ":
        return None
    names = [str(k) for k in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=8 * BLOCK),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    columns, empty = [column.combine_chunks() for column in table.columns], pa.scalar(True)
    for column in columns:
        empty = pc.and_(empty, pc.equal(pc.utf8_trim_whitespace(column), ""))
        if not pc.any(empty).as_py():
            return Chunk(columns, [], progress)
    return Chunk([column.filter(pc.invert(empty)) for column in columns], [], progress)


def _chunks(path: Path, encoding: str, delimiter: str, skip: int, width: int) -> Iterator[Chunk]:
    size = max(path.stat().st_size, 1)
    try:
        with path.open("rb") as raw, io.TextIOWrapper(raw, encoding, newline="") as file:
            for _ in range(skip):
                file.readline()
            while block := file.read(BLOCK) + file.readline():
                progress = raw.tell() / size
                if chunk := _regular_block(block, delimiter, width, progress):
                    yield chunk
                    continue
                lines, rows = io.StringIO(block.rstrip("\x1a"), newline="").readlines(), []
                # A quoted cell may run on past the block.
                reader = _reader(itertools.chain(lines, file), delimiter, strict=True)
                while reader.line_num < len(lines):
                    rows.append(next(reader))
                yield chunk_of(rows, width, progress, delimiter)
    except UnicodeError:
        raise InputError(
            f"{path.name} is not {encoding} throughout. Save it as UTF-8, or name its encoding with --encoding."
        ) from None
    except csv.Error as error:
        last = f"after the row {delimiter.join(rows[-1])!r:.60}" if rows else "in its first row"
        raise InputError(
            f"{path.name} has a quotation mark that is unclosed or out of place, {last} ({error})."
        ) from None


def open_text(path: Path, encoding: str | None) -> Source:
    with path.open("rb") as file:
        sample = file.read(SAMPLE)
    encoding, guessed = (encoding, False) if encoding else _encoding(path, sample)
    try:
        score, delimiter, skip, header = _layout(sample.decode(encoding, "replace"))
    except (LookupError, UnicodeError):
        raise InputError(f"Unknown encoding {encoding!r}; try utf-8, cp1251 or cp1252.") from None
    if not score:
        raise no_header(path.name)
    notes = [f"{path.name} is not UTF-8 and is read as {encoding}; --encoding overrides that."] * guessed
    return Source(
        path.name,
        header,
        _chunks(path, encoding, delimiter, skip, len(header)),
        {";": ",", ",": "."}.get(delimiter),
        notes,
    )
