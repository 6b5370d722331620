"""Read the sheet of a workbook that holds a table."""

import itertools
import zipfile
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError, choose
from .header_rows import NAMES_A_UNIT, find_header
from .headers import recognise
from .layouts import arranged
from .source import HEADER_SEARCH_ROWS, Chunk, Source, chunk_of, damage_named, no_header
from .workbooks import Sheet, ods_sheets, xls_sheets, xlsx_sheets

MOST_MEGABYTES = 200  # unpacked
CHUNK_ROWS = 8192
MOST_ODS_ROWS = 50_000  # where only the first rows are wanted, since ods is parsed as a whole


def _sheets(path: Path, old: bool, most_ods_rows: int | None = None) -> dict[str, Sheet]:
    if old:
        return xls_sheets(path)
    with zipfile.ZipFile(path) as archive:
        megabytes, names = sum(entry.file_size for entry in archive.infolist()) / 1e6, archive.namelist()
        if megabytes > MOST_MEGABYTES:
            raise InputError(
                f"{path.name} unpacks to {megabytes:.0f} MB, and the limit for xlsx and ods is {MOST_MEGABYTES} MB. "
                "Save it as CSV."
            )
        if "content.xml" in names:
            if most_ods_rows and archive.read("content.xml").count(b"</table:table-row>") > most_ods_rows:
                raise InputError(
                    f"{path.name} is too long: the limit for an ods workbook with a composition is {most_ods_rows} "
                    "rows in all. Save the composition on its own."
                )
            return ods_sheets(archive)
        if "[Content_Types].xml" not in names or "xl/workbook.bin" in names:
            raise InputError(
                f"{path.name} is a zip archive, but not xlsx or ods. Unpack it, or save it as xlsx or CSV."
            )
        return xlsx_sheets(path, archive)


def all_sheets(path: Path, old: bool, most_rows: int) -> list[tuple[str, list[list[str]], bool]]:
    """Return each sheet's name, its first rows that are not empty, and whether it is hidden."""
    with damage_named(path, "a workbook"):
        return [
            (name, list(itertools.islice(filter(any, sheet.rows()), most_rows)), sheet.hidden)
            for name, sheet in _sheets(path, old, MOST_ODS_ROWS).items()
        ]


def _chunks(path: Path, kind: str, sheet: Sheet, skip: int, width: int) -> Iterator[Chunk]:
    with damage_named(path, kind):
        rows = itertools.islice(sheet.rows(), skip, None)
        for count in itertools.count(1):
            if not (some := list(itertools.islice(rows, CHUNK_ROWS))):
                break
            yield chunk_of(some, width, min(count * CHUNK_ROWS / sheet.length, 1.0) if sheet.length else 0.0)


def open_sheet(path: Path, wanted: str | None, old: bool) -> Source:
    kind = "an old Excel workbook" if old else "an xlsx or ods workbook"
    with damage_named(path, kind):
        sheets = _sheets(path, old)
        names = [choose("sheet", wanted, sheets)] if wanted else list(sheets)
        tops = {name: list(itertools.islice(sheets[name].rows(), HEADER_SEARCH_ROWS)) for name in names}
    headers = {name: header for name in names if (header := find_header(tops[name])).score}
    # A sheet that names T or p goes before one that may only be notes or a summary.
    tables = [
        name
        for name, header in headers.items()
        if any(column and column.quantity in ("T", "p") for column in map(recognise, header.names))
    ]
    tables = tables or [name for name, header in headers.items() if header.score > NAMES_A_UNIT] or list(headers)
    tables = [name for name in tables if not sheets[name].hidden] or tables
    if not tables:
        raise no_header(path.name)
    if len(tables) > 1:
        raise InputError(f"{path.name} has tables on the sheets {', '.join(tables)}: pick one with --sheet.")
    name, header = tables[0], headers[tables[0]]
    filled = (k + 1 for row in tops[name][header.end :] for k, cell in enumerate(row) if cell)
    columns = header.names + [""] * (max(filled, default=0) - len(header.names))
    source = Source(path.name, columns, _chunks(path, kind, sheets[name], header.end, len(columns)), ".")
    if others := [other for other in headers if other != name and headers[other].score > NAMES_A_UNIT]:
        source.note(f"The sheet {name!r} is read, and not {', '.join(map(repr, others))}; --sheet overrides that.")
    if sheets[name].hidden and not wanted:
        source.note(f"The sheet {name!r}, which is read, is hidden.")
    return arranged(source, header)
