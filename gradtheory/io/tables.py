"""Open a table by what it holds, not by how its name ends."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from ..errors import InputError
from ..files import PathLike
from .headers import recognise
from .sheet_source import open_sheet
from .source import CHUNK_ROWS, Chunk, ReadOptions, Source, damage_named
from .text_source import open_text

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["ReadOptions", "first_bytes", "frame_source", "is_xml", "open_table"]

OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def first_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file; save the table to one.")
        with path.open("rb") as file:
            return file.read(64)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def is_xml(path: Path) -> bool:
    return first_bytes(path).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def _as_text(column: pa.Array) -> pa.Array:
    """Give the many types of text one type, which is all that the rest knows."""
    column = column.dictionary_decode() if pa.types.is_dictionary(column.type) else column
    is_text = pa.types.is_large_string(column.type) or pa.types.is_string_view(column.type)
    return column.cast(pa.string()) if is_text else column


def _range_index(file: Any) -> dict[str, range]:
    """Return a named index of evenly spaced whole numbers, which pandas stores in the metadata and in no column."""
    levels = (file.schema_arrow.pandas_metadata or {}).get("index_columns", ())
    ranges = {
        str(level["name"]): range(level["start"], level["stop"], level["step"])
        for level in levels
        if isinstance(level, dict) and level["kind"] == "range" and level["name"] is not None
    }
    # A program that takes rows out may leave the metadata as they were.
    return {name: values for name, values in ranges.items() if len(values) == file.metadata.num_rows}


def _parquet_chunks(path: Path, file: Any, index: Iterable[range]) -> Iterator[Chunk]:
    with damage_named(path, "a Parquet file"):
        end = 0
        for rows in file.iter_batches(CHUNK_ROWS):
            start, end = end, end + rows.num_rows
            columns = [*map(_as_text, rows.columns), *(pa.array(values[start:end], pa.int64()) for values in index)]
            yield Chunk(columns, [], end / file.metadata.num_rows)


def _open_parquet(path: Path) -> Source:
    import pyarrow.parquet

    with damage_named(path, "a Parquet file"):
        file = pyarrow.parquet.ParquetFile(path)
        names = file.schema_arrow.names
        index = {name: values for name, values in _range_index(file).items() if name not in names}
        return Source(path.name, [*names, *index], _parquet_chunks(path, file, index.values()), ".")


def _arrow_column(column: "pd.Series") -> pa.Array:
    if column.dtype.kind in "fiu":
        return pa.array(column.to_numpy(dtype=float, na_value=float("nan")))
    return pa.array(column.astype(str).where(column.notna(), "").tolist(), pa.string())


def frame_source(table: "pd.DataFrame", options: ReadOptions) -> Source:
    """Return a DataFrame's columns, and after them each level of its index that names a quantity."""
    header = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in table.columns]
    columns = [_arrow_column(column) for _, column in table.items()]
    for name in table.index.names:
        if isinstance(name, str) and name not in header and recognise(name):
            header.append(name)
            columns.append(_arrow_column(table.index.get_level_values(name).to_series()))
    if not columns:
        raise InputError("The table has no columns.")
    return Source("The table", header, iter([Chunk(columns, [], 1.0)]), ".").ignoring(options.ignore)


def open_table(path: PathLike, options: ReadOptions) -> Source:
    return _open(Path(path), options).ignoring(options.ignore)


def _open(path: Path, options: ReadOptions) -> Source:
    start = first_bytes(path)
    if start.startswith((b"PK\x03\x04", OLD_EXCEL)):
        return open_sheet(path, options.sheet, start.startswith(OLD_EXCEL))
    if start.startswith(b"PAR1"):
        return _open_parquet(path)
    if start.startswith(b"\x1f\x8b"):
        raise InputError(f"{path.name} is compressed. Unpack it first.")
    if start.startswith(b'{"'):
        raise InputError(f"{path.name} is JSON, which is not read. Give CSV, TSV, a workbook or Parquet.")
    if is_xml(path):
        raise InputError(f"{path.name} is XML, not a table. ThermoML files are read by `validate` and `fit`.")
    return open_text(path, options.encoding)
