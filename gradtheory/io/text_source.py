"""Read CSV and its kin in chunks, in whichever encoding and with whichever delimiter they were saved."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ..errors import InputError
from .aligned import Aligned, split_at_gaps, split_at_spaces
from .encodings import STRAY_BYTES, find_encoding
from .header_rows import Header, find_header
from .layouts import arranged
from .source import HEADER_SEARCH_ROWS, Chunk, Source, chunk_of, no_header

BLOCK = 1 << 21  # characters
SAMPLE = 1 << 18  # bytes
DELIMITERS = ("\t", ";", ",", "|")


def _with_dittos(text: str, delimiter: str) -> str:
    """Keep quotation marks that each stand alone in a cell from being read as quotes: they are ditto marks."""
    if '"' not in text:
        return text
    edge = re.escape(delimiter) + r"\r\n"
    marked, count = re.subn(rf'(?<![^{edge}]) *" *(?![^{edge}])', "〃", text)
    return marked if count == text.count('"') else text


def _layout(text: str) -> tuple[Header, str, int]:
    """Return the best header, the delimiter, and the number of lines up to the header's end."""
    found = []
    for delimiter in DELIMITERS:
        reader, rows, ends = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter), [], [0]
        try:
            for row in itertools.islice(reader, HEADER_SEARCH_ROWS):
                rows.append(row)
                ends.append(reader.line_num)
        except csv.Error:
            pass  # the rows so far may still hold the header
        header = find_header(rows)
        found.append((header, delimiter, ends[header.end]))
    lines = list(itertools.islice(io.StringIO(text, newline=""), HEADER_SEARCH_ROWS))
    for split in (split_at_gaps, split_at_spaces):
        header = find_header([split(line) for line in lines])
        # Spaces delimit only where nothing else does.
        if not any(other.score and len(other.names) > 1 and other.end >= header.end for other, _, _ in found[:4]):
            found.append((header, " ", header.end))
    return max(found, key=lambda layout: layout[0].score)


def _regular_block(block: str, delimiter: str, width: int, progress: float) -> Chunk | None:
    """Parse a block without quotes quickly, or return None if its rows are not all alike."""
    if '"' in block:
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


def _chunks(path: Path, encoding: str, errors: str, delimiter: str, skip: int, names: list[str]) -> Iterator[Chunk]:
    size, width = max(path.stat().st_size, 1), len(names)
    try:
        with path.open("rb") as raw, io.TextIOWrapper(raw, encoding, errors, newline="") as file:
            top = [file.readline() for _ in range(skip)]
            aligned = Aligned(path.name, names, top[-1]) if delimiter == " " else None
            # Files of DOS end in Ctrl-Z.
            while block := (file.read(BLOCK) + file.readline()).rstrip("\x1a"):
                progress = raw.tell() / size
                if aligned:
                    yield chunk_of(list(map(aligned.cells, block.splitlines())), width, progress, " ")
                    continue
                block = _with_dittos(block, delimiter)
                if chunk := _regular_block(block, delimiter, width, progress):
                    yield chunk
                    continue
                lines, rows = io.StringIO(block, newline="").readlines(), []
                # A quoted cell may run on past the block.
                reader = csv.reader(itertools.chain(lines, file), delimiter=delimiter, strict=True)
                while reader.line_num < len(lines):
                    rows.append(next(reader))
                yield chunk_of(rows, width, progress, delimiter)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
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
    guessed = False
    if not encoding:
        encoding, guessed = find_encoding(path, sample, lambda text: _layout(text)[0].score)
    errors = STRAY_BYTES if guessed and encoding == "utf-8" else "strict"
    try:
        text = sample.decode(encoding, "replace" if errors == "strict" else errors)
    except (LookupError, UnicodeError):
        raise InputError(f"Unknown encoding {encoding!r}; try utf-8, cp1251, cp1252 or gbk.") from None
    # An encoding that the user names may leave the byte order mark in, where it would hide an opening quote.
    header, delimiter, skip = _layout(text.removeprefix("\ufeff"))
    reading = "utf-8 mixed with cp1252" if errors == STRAY_BYTES else encoding
    notes = [f"{path.name} is not UTF-8 and is read as {reading}; --encoding overrides that."] if guessed else []
    if not header.score:
        raise InputError(" ".join([str(no_header(path.name)), *notes]))
    chunks = _chunks(path, encoding, errors, delimiter, skip, header.names)
    return arranged(Source(path.name, header.names, chunks, {";": ",", ",": "."}.get(delimiter), notes), header)
