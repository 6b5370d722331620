"""Open a table by what it holds, not by how its name ends."""

from pathlib import Path

import pyarrow as pa

from ..errors import InputError
from ..files import PathLike
from .sheet_source import open_sheet
from .source import CHUNK_ROWS, Chunk, ReadOptions, Source
from .text_source import open_text

__all__ = ["ReadOptions", "first_bytes", "is_xml", "open_table"]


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


def _open_parquet(path: Path) -> Source:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(path)
    except pa.ArrowException as error:
        raise InputError(f"{path.name} is a damaged Parquet file: {error}") from None
    chunks = (
        Chunk(rows.columns, [], min(count * CHUNK_ROWS / file.metadata.num_rows, 1.0))
        for count, rows in enumerate(file.iter_batches(CHUNK_ROWS), 1)
    )
    return Source(path.name, file.schema_arrow.names, chunks, ".")


def open_table(path: PathLike, options: ReadOptions) -> Source:
    path = Path(path)
    start = first_bytes(path)
    if start.startswith(b"PK\x03\x04"):
        return open_sheet(path, options.sheet)
    if start.startswith(b"PAR1"):
        return _open_parquet(path)
    if start.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path.name} is an old Excel file, encrypted or compressed. Save it as plain xlsx or CSV.")
    if start.startswith(b'{"'):
        raise InputError(f"{path.name} is JSON, which is not read. Give CSV, TSV, xlsx or Parquet.")
    if is_xml(path):
        raise InputError(f"{path.name} is XML, not a table. ThermoML files are read by `validate` and `fit`.")
    return open_text(path, options.encoding)
