"""Write a table chunk by chunk, as CSV, TSV, JSON, Parquet or xlsx."""

import contextlib
import datetime
import json
import math
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError, choose
from ..file_kinds import POINTS, POINTS_COLUMN, RESULTS, RESULTS_COLUMN, Kind
from ..files import PathLike, check_output, replacing
from .results import FORMAT_VERSION

Chunks = Iterable[Sequence[pa.Array]]
Writer = Callable[[BinaryIO, Sequence[str], Chunks], None]

POINTS_VERSION = 1
SHEET_ROWS, SHEET_CELL = 1_048_576, 32_767
_FORMULA_START = r"^\s*[=+\-@]\s*\S"
_NUMBER = r"^\s*[-+]?[\d.,]+([eE][-+]?\d+)?\s*%?$"


def _holds(texts: pa.Array, characters: str) -> bool:
    """Tell quickly whether any cell may hold one of the characters."""
    data = texts.buffers()[2]
    content = data.to_pybytes() if data is not None else b""
    return any(character.encode() in content for character in characters)


def _csv_cells(column: pa.Array, delimiter: str) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        return _csv_cells(column.dictionary, delimiter).take(column.indices).fill_null("")
    try:
        texts = column.cast(pa.string()).fill_null("")
    except pa.ArrowException:
        texts = pa.array(["" if value is None else str(value) for value in column.to_pylist()], pa.string())
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return texts
    if _holds(texts, "=+-@"):
        # An apostrophe makes a spreadsheet show the text instead of running it.
        risky = pc.and_not(pc.match_substring_regex(texts, _FORMULA_START), pc.match_substring_regex(texts, _NUMBER))
        texts = pc.if_else(risky, pc.binary_join_element_wise("'", texts, ""), texts)
    if _holds(texts, f'{delimiter};"\r\n'):
        quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
        texts = pc.if_else(pc.match_substring_regex(texts, f'[{delimiter};"\r\n]'), quoted, texts)
    return texts


def _delimited(delimiter: str) -> Writer:
    def write(file: BinaryIO, names: Sequence[str], chunks: Chunks) -> None:
        file.write((delimiter.join(_csv_cells(pa.array(names, pa.string()), delimiter).to_pylist()) + "\n").encode())
        for columns in chunks:
            cells = [_csv_cells(column, delimiter) for column in columns]
            lines = pc.binary_join_element_wise(
                *cells[:-1], pc.binary_join_element_wise(cells[-1], "\n", ""), delimiter
            )
            _, offsets, data = lines.buffers()
            file.write(memoryview(data)[: np.frombuffer(offsets, np.int32)[len(lines)]])

    return write


def _typed(value: Any) -> Any:
    """Return a cell for a format that has types. Text becomes a number only if that loses nothing, as 007 would."""
    if isinstance(value, str) and re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", value, re.ASCII) and len(value) <= 15:
        return value if value.endswith("0") and "." in value and not value.endswith(".0") else json.loads(value)
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _rows(chunks: Chunks) -> Iterable[list[Any]]:
    for columns in chunks:
        yield from (
            [_typed(value) for value in row] for row in zip(*(column.to_pylist() for column in columns), strict=True)
        )


def _json(file: BinaryIO, names: Sequence[str], chunks: Chunks) -> None:
    kind, version = ("points", POINTS_VERSION) if names[-1] == POINTS_COLUMN else ("results", FORMAT_VERSION)
    file.write(f'{{"format": "gradtheory-{kind}", "version": {version}, "rows": ['.encode())
    for count, row in enumerate(_rows(chunks)):
        text = json.dumps(dict(zip(names, row, strict=True)), ensure_ascii=False, default=str)
        file.write(f"{',' if count else ''}\n{text}".encode())
    file.write(b"\n]}\n")


def _parquet(file: BinaryIO, names: Sequence[str], chunks: Chunks) -> None:
    import pyarrow.parquet

    def table(columns: Sequence[pa.Array]) -> pa.Table:
        return pa.table(
            [column.dictionary_decode() if pa.types.is_dictionary(column.type) else column for column in columns],
            names=list(names),
        )

    tables = map(table, chunks)
    first = next(tables, table([pa.array([], pa.string())] * len(names)))
    with pyarrow.parquet.ParquetWriter(file, first.schema) as writer:
        writer.write_table(first)
        for following in tables:
            writer.write_table(following)


def _sheet_value(value: Any) -> Any:
    """Give dates and truth values, which are read as text, their type again."""
    if isinstance(value, str) and re.fullmatch(r"(19|2\d)\d\d-\d\d-\d\d( \d\d:\d\d:\d\d)?", value):
        with contextlib.suppress(ValueError):
            return (datetime.datetime if " " in value else datetime.date).fromisoformat(value)
    return value == "TRUE" if value in ("TRUE", "FALSE") else value


def _xlsx(file: BinaryIO, names: Sequence[str], chunks: Chunks) -> None:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("results")

    def cell(value: Any) -> Any:
        if (typed := _sheet_value(value)) is None or isinstance(typed, int | float):
            return typed
        if isinstance(typed, datetime.date) and getattr(typed, "tzinfo", None) is None:
            return typed
        if len(text := ILLEGAL_CHARACTERS_RE.sub(lambda match: f"_x{ord(match[0]):04X}_", str(value))) > SHEET_CELL:
            raise InputError(
                f"A cell is longer than the {SHEET_CELL} characters that xlsx holds. Write CSV or Parquet."
            )
        result = WriteOnlyCell(sheet, text)
        result.data_type = "s"  # never a formula
        return result if text else None

    try:
        sheet.append([cell(name) for name in names])
        for count, row in enumerate(_rows(chunks), 2):
            if count > SHEET_ROWS:
                raise InputError(f"A sheet holds {SHEET_ROWS} rows, and the table is longer. Write CSV or Parquet.")
            sheet.append([cell(value) for value in row])
    except BaseException:
        sheet.close()
        raise
    book.save(file)


WRITERS: dict[str, Writer] = {
    "csv": _delimited(","),
    "tsv": _delimited("\t"),
    "json": _json,
    "parquet": _parquet,
    "xlsx": _xlsx,
}


def check_table(path: PathLike, kind: Kind, inputs: Iterable[PathLike | None] = ()) -> Writer:
    """Return the writer that a file's name asks for, if a table of this kind may be written there."""
    check_output(path, kind, inputs)
    return WRITERS[choose("output format", Path(path).suffix[1:], WRITERS)]


def write_frame(table: Any, file: BinaryIO, write: Writer) -> None:
    write(file, list(table), [[pa.array(table[name].tolist(), from_pandas=True) for name in table]])


def _save_frame(table: Any, path: PathLike, kind: Kind) -> None:
    write = check_table(path, kind)
    with replacing(path, kind) as scratch, scratch.open("wb") as file:
        write_frame(table, file, write)


def write_points(points: Any, path: PathLike) -> None:
    """Write the DataFrame of a validation's points."""
    _save_frame(points.assign(**{POINTS_COLUMN: POINTS_VERSION}), path, POINTS)


def write_results(table: Any, path: PathLike) -> None:
    """Write a DataFrame of results as CSV, TSV, xlsx, JSON or Parquet, by the name's ending."""
    _save_frame(table.assign(**{RESULTS_COLUMN: FORMAT_VERSION}), path, RESULTS)
