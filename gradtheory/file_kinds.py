"""The kinds of file that gradtheory writes, and how an earlier one is known by its content."""

import functools
import gzip
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

HEAD_BYTES = 1 << 20
#: The last column of each kind of table. It holds the format's version.
RESULTS_COLUMN, POINTS_COLUMN = "gradtheory_format", "gradtheory_points_format"
#: What is put into the picture formats that Matplotlib does not sign.
PICTURE_MARK = "Drawn by gradtheory"

_SIGNED_BY_MATPLOTLIB = re.compile(
    rb"\x89PNG.{,200}Software\0Matplotlib"
    rb"|%PDF-1\.4\n%\xac\xdc \xab\xba"
    rb"|<\?xml.{,200}<svg xmlns:xlink.{,2000}<dc:title>Matplotlib v"
    rb"|(%!PS.{,1000})?%% ?Creator: Matplotlib",
    re.DOTALL,
)
_UNSIGNED_PICTURE = re.compile(rb"\xff\xd8\xff|II\*\0|MM\0\*|GIF8|RIFF....WEBP|....ftypavi", re.DOTALL)
_JPEG_OF_RELEASE_0_1 = b"\xff\xd8\xff\xe0\0\x10JFIF\0\1\1\1\0\x82\0\x82"  # known by its 130 dpi


class Kind(NamedTuple):
    name: str
    recognises: Callable[[Path], bool]

    def describes(self, path: Path) -> bool:
        try:
            return self.recognises(path)
        except Exception:  # each format's reader has errors of its own, and a file that cannot be read is not ours
            return False


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def _is_model(path: Path) -> bool:
    return bool(b"gradtheory-model" in _head(path) and json.loads(path.read_bytes())["format"] == "gradtheory-model")


def _is_report(path: Path) -> bool:
    return bool(re.match(rb"<!DOCTYPE html>.{,400}<title>gradtheory validation</title>", _head(path), re.DOTALL))


def _is_picture(path: Path) -> bool:
    head = _head(path)
    if head.startswith(b"\x1f\x8b"):
        with gzip.open(path) as file:
            head = file.read(HEAD_BYTES)
    if _UNSIGNED_PICTURE.match(head):
        return head.startswith(_JPEG_OF_RELEASE_0_1) or PICTURE_MARK.encode() in path.read_bytes()
    return bool(_SIGNED_BY_MATPLOTLIB.match(head))


def _last_sheet_column(path: Path) -> object:
    """Return the last header of a workbook's only sheet; nothing if someone added a sheet, or cells to its right."""
    import openpyxl

    with path.open("rb") as file:
        book = openpyxl.load_workbook(file, read_only=True)
        return next(book.active.values)[-1] if len(book.sheetnames) == 1 else None


def _is_table(json_format: str, column: str, path: Path) -> bool:
    """Tell whether the mark is still the last column. Columns after it are someone's own work."""
    head = _head(path)
    if head.startswith(b"PK\x03\x04"):
        return _last_sheet_column(path) == column
    if head.startswith(b"PAR1"):
        import pyarrow.parquet

        return bool(pyarrow.parquet.read_schema(path).names[-1] == column)
    header = re.split(rb"[\r\n]", re.sub(rb'"[^"]*"', b"", head), maxsplit=1)[0]
    return (
        head.startswith(f'{{"format": "{json_format}"'.encode()) or re.split(rb"[,\t]", header)[-1] == column.encode()
    )


MODEL = Kind("a saved model", _is_model)
REPORT = Kind("a report", _is_report)
PICTURE = Kind("a figure", _is_picture)
RESULTS = Kind("a table of results", functools.partial(_is_table, "gradtheory-results", RESULTS_COLUMN))
POINTS = Kind("a table of points", functools.partial(_is_table, "gradtheory-points", POINTS_COLUMN))
