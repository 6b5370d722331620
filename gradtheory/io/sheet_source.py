"""Read a sheet of an xlsx workbook."""

import datetime
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError, choose
from .headers import find_header
from .source import HEADER_SEARCH_ROWS, Chunk, Source, chunk_of, no_header

MOST_MEGABYTES = 200  # unpacked
CHUNK_ROWS = 8192


def _text(cell: Any) -> str:
    value = cell.value
    if (
        isinstance(value, int | float)
        and not isinstance(value, bool)
        and "%" in cell.number_format
        and '"' not in cell.number_format
    ):
        return f"{value * 100:.15g}%"  # what its user sees, and what a header in % means
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs write wrong ones, which would cut rows off
    return ([_text(cell) for cell in row] for row in sheet.iter_rows())


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path.name} cannot be read as an xlsx workbook ({type(error).__name__}). Save it again, as xlsx or CSV."
    )


def _chunks(path: Path, book: Any, name: str, skip: int, width: int) -> Iterator[Chunk]:
    total, rows = book[name].max_row or 0, itertools.islice(_rows(book[name]), skip, None)
    try:
        for count in itertools.count(1):
            if not (some := list(itertools.islice(rows, CHUNK_ROWS))):
                break
            yield chunk_of(some, width, min(count * CHUNK_ROWS / total, 1.0) if total else 0.0)
    except Exception as error:  # openpyxl passes on the errors of its zip and XML readers
        raise _damaged(path, error) from None
    finally:
        book.close()


def open_sheet(path: Path, wanted: str | None) -> Source:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            megabytes = sum(entry.file_size for entry in archive.infolist()) / 1e6
        if megabytes <= MOST_MEGABYTES:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                book = openpyxl.load_workbook(path.open("rb"), read_only=True, data_only=True)
                tops = {
                    sheet.title: list(itertools.islice(_rows(sheet), HEADER_SEARCH_ROWS)) for sheet in book.worksheets
                }
    except Exception as error:
        raise _damaged(path, error) from None
    if megabytes > MOST_MEGABYTES:
        raise InputError(
            f"{path.name} unpacks to {megabytes:.0f} MB, and the limit for xlsx is {MOST_MEGABYTES} MB. Save it as CSV."
        )
    headers = {name: find_header(tops[name]) for name in ([choose("sheet", wanted, tops)] if wanted else tops)}
    tables = [name for name, (score, _, _) in headers.items() if score]
    if len(tables) != 1:
        book.close()
        raise (
            InputError(f"{path.name} has tables on the sheets {', '.join(tables)}: pick one with --sheet.")
            if tables
            else no_header(path.name)
        )
    _, skip, header = headers[tables[0]]
    width = max(
        k + 1 for row in tops[tables[0]][skip - 1 :] for k, cell in enumerate([*row]) if cell or k < len(header)
    )
    header += [""] * (width - len(header))
    return Source(path.name, header, _chunks(path, book, tables[0], skip, len(header)), ".")
