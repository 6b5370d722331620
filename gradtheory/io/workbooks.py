"""The sheets of xlsx, xls and ods workbooks, as rows of text."""

import datetime
import functools
import io
import itertools
import operator
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

Range = tuple[int, int, int, int]  # first row, end row, first column, end column, from 0
MOST_CELLS = 20_000_000  # of an ods sheet, in which one cell can stand for any number of repeats
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
_ODS = {key: f"{{urn:oasis:names:tc:opendocument:xmlns:{key}:1.0}}" for key in ("office", "style", "table", "text")}
_SHEET_DATA = re.compile(rb"<(\w+:)?sheetData\b")
_SECTION = re.compile(r'(?:^|;)((?:"[^"]*"|[\\_*].|[^;])*)')
_CONDITION = re.compile(r"\[([<>=]+)([-+.\deE]+)\]")
_COMPARE = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "<>": operator.ne}
_COMPARE |= {">": operator.gt, ">=": operator.ge}


class Sheet(NamedTuple):
    rows: Callable[[], Iterator[list[str]]]
    length: int  # 0 if it is not known
    hidden: bool


@functools.lru_cache(maxsize=256)
def _sections(number_format: str) -> list[tuple[str, float, float, str]]:
    """Return each part of a format: the comparison and bound that select it, and the factor and sign that it shows."""
    parts, sections = _SECTION.findall(number_format)[:3], []
    for k, part in enumerate(parts):
        usual = (">" if len(parts) == 3 else ">=", "0") if k == 0 else ("<", "0")
        comparison, bound = match.groups() if (match := _CONDITION.search(part)) else usual
        codes = _LITERALS.sub("", part)
        thousands = len(commas[1]) if (commas := re.search(r"[0#?](,+)(?![,0#?])", codes)) else 0
        sign = "%" if "%" in re.sub(r"(?<!\\)[_*].", "", part) else ""  # in quotes it is written, and does not scale
        sections.append((comparison, float(bound), (100 if "%" in codes else 1) / 1000**thousands, sign))
    return sections


def _text(value: Any, number_format: str = "") -> str:
    """Return what a cell holds. Per cents and thousands are given as its user sees them, which a header refers to."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and ("%" in number_format or "," in number_format):
        *first, last = _sections(number_format)
        *_, factor, sign = next((part for part in first if _COMPARE[part[0]](value, part[1])), last)
        if sign or factor != 1:
            return f"{value * factor:.15g}{sign}"
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _unmerged(rows: Iterable[list[str]], ranges: Iterable[Range]) -> Iterator[list[str]]:
    """Repeat a merged cell down its range. Only a number is repeated across it: text is a title or a group's name."""
    waiting, active = sorted(ranges, reverse=True), list[tuple[Range, str]]()
    for k, row in enumerate(rows):
        while waiting and waiting[-1][0] <= k:
            span = waiting.pop()
            active.append((span, row[span[2]] if span[2] < len(row) else ""))
        active = [(span, text) for span, text in active if k < span[1]]
        for (first, _, start, end), text in active:
            if k == first or any(row):
                end = end if re.fullmatch(r"[-+.\deE%]+", text) else start + 1
                row += [""] * (end - len(row))
                row[start:end] = [text] * (end - start)
        yield row


def _quietly(rows: Iterator[list[str]]) -> Iterator[list[str]]:
    """Silence openpyxl, which warns as it streams that it would not save a sheet's drop-down lists and the like."""
    while True:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            some = list(itertools.islice(rows, 256))
        if not some:
            return
        yield from some


def _xlsx_sheet(path: Path, sheet: Any, content: bytes, stale: bool) -> Sheet:
    from openpyxl.utils.cell import range_boundaries

    # In its streaming mode, openpyxl tells neither of merged cells nor of which values come from formulas.
    merged = map(range_boundaries, map(bytes.decode, re.findall(rb'mergeCell ref=["\']([A-Z0-9:]+)', content)))
    ranges = [(top - 1, bottom, left - 1, right) for left, top, right, bottom in merged]
    has_formulas, length = re.search(rb"<(?:\w+:)?f[ >/]", content) is not None, sheet.max_row or 0

    def text(cell: Any, written: Any) -> str:
        # Programs that do not calculate save no value, or 0 with a request to calculate on opening.
        unsaved = (cell.value is None and cell.data_type != "str") or (stale and cell.value == 0)
        if unsaved and written is not None and written.data_type == "f":
            return str(getattr(written.value, "text", written.value))
        return _text(cell.value, cell.number_format or "").replace("_x000D_", "")  # an escaped carriage return

    def rows() -> Iterator[list[str]]:
        sheet.reset_dimensions()  # some programs write wrong ones, which would cut rows off
        formulas: Any = itertools.repeat(itertools.repeat(None))
        if has_formulas:
            twin = _load_xlsx(path, values=False)[sheet.title]
            twin.reset_dimensions()
            formulas = twin.iter_rows()
        pairs = zip(sheet.iter_rows(), formulas, strict=False)
        return _unmerged(_quietly(list(map(text, *pair)) for pair in pairs), ranges)

    return Sheet(rows, length, sheet.sheet_state != "visible")


def _with_dimensions(path: Path) -> io.BytesIO:
    """Return a workbook in which each sheet states its length: else openpyxl parses all of it, only to learn that."""
    with zipfile.ZipFile(path) as archive:
        lacking = []
        for name in archive.namelist():
            with archive.open(name) as member:
                top = member.read(1 << 16)
            if name.endswith(".xml") and _SHEET_DATA.search(top) and b"dimension " not in top:
                lacking.append(name)
        if not lacking:
            return io.BytesIO(path.read_bytes())
        mended = io.BytesIO()
        with zipfile.ZipFile(mended, "w") as copy:
            for name in archive.namelist():
                content = archive.read(name)
                if name in lacking:
                    length = min(max(content.count(b"row>"), 1), 1 << 20)
                    content = _SHEET_DATA.sub(rb'<\1dimension ref="A1:A%d"/>\g<0>' % length, content, count=1)
                copy.writestr(name, content)
    return mended


def _load_xlsx(path: Path, values: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return openpyxl.load_workbook(_with_dimensions(path), read_only=True, data_only=values)


def xlsx_sheets(path: Path, archive: zipfile.ZipFile) -> dict[str, Sheet]:
    book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    stale = re.search(rb'fullCalcOnLoad="(?:1|true)"', book) is not None
    return {
        sheet.title: _xlsx_sheet(path, sheet, archive.read(sheet._worksheet_path), stale)
        for sheet in _load_xlsx(path, values=True).worksheets
    }


def xls_sheets(path: Path) -> dict[str, Sheet]:
    import xlrd

    book = xlrd.open_workbook(path, formatting_info=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _text(cell.value, (style and style.format_str) or "").removesuffix(".0")
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return _text(moment.time() if 0 <= cell.value < 1 else moment)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def opened(sheet: Any) -> Sheet:
        def rows() -> Iterator[list[str]]:
            return _unmerged((list(map(text, row)) for row in sheet.get_rows()), sheet.merged_cells)

        return Sheet(rows, sheet.nrows, sheet.visibility != 0)

    return {sheet.name: opened(sheet) for sheet in book.sheets()}


def _ods_words(element: Any) -> str:
    gaps = [_ODS["text"] + tag for tag in ("s", "tab", "line-break")]
    parts = ((" " if child.tag in gaps else _ods_words(child)) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(parts)


def _ods_text(cell: Any) -> str:
    kind, value = (cell.get(_ODS["office"] + key) for key in ("value-type", "value"))
    shown = "\n".join(map(_ods_words, cell.findall(_ODS["text"] + "p")))
    if shown.startswith(("#", "Err:")) and cell.get(_ODS["table"] + "formula"):
        return shown
    if value is not None and kind != "string":
        if kind == "percentage":
            return _text(float(value), "%")
        return f"{value}%" if "%" in shown else value
    if kind == "date":
        return _text(datetime.datetime.fromisoformat(cell.get(_ODS["office"] + "date-value")))
    if kind == "boolean":
        return cell.get(_ODS["office"] + "boolean-value").upper()
    if kind is None and not len(cell):
        return cell.get(_ODS["table"] + "formula", "").removeprefix("of:")
    return shown or cell.get(_ODS["office"] + "string-value", "")


def _ods_sheet(table: Any, hidden: bool) -> Sheet:
    def count(element: Any, what: str) -> int:
        return int(element.get(f"{_ODS['table']}number-{what}", 1))

    rows: list[list[str]] = []
    ranges, size = [], 0
    for element in table.iter(_ODS["table"] + "table-row"):
        row, column = list[str](), 0
        for cell in element:
            repeats, down, across = (
                count(cell, key) for key in ("columns-repeated", "rows-spanned", "columns-spanned")
            )
            if column + max(repeats, across) > MOST_CELLS:
                raise ValueError("a row is too long")
            if text := _ods_text(cell):
                row += [""] * (column - len(row)) + [text] * repeats
                if down * across > 1:
                    ranges.append((len(rows), len(rows) + down, column, column + across))
            column += repeats
        # The empty rest of a sheet is one row that is repeated a million times.
        repeats = count(element, "rows-repeated") if row else min(count(element, "rows-repeated"), 1000)
        if (size := size + repeats * max(len(row), 1)) > MOST_CELLS:
            raise ValueError(f"it has more than {MOST_CELLS} cells")
        rows += [row] * repeats
    return Sheet(lambda: _unmerged(map(list, rows), ranges), len(rows), hidden)


def ods_sheets(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    from defusedxml import ElementTree

    content, table = ElementTree.fromstring(archive.read("content.xml")), _ODS["table"]
    styles = content.iterfind(f".//{_ODS['style']}table-properties[@{table}display='false']/..")
    hiding = {style.get(_ODS["style"] + "name") for style in styles}
    return {
        sheet.get(table + "name"): _ods_sheet(sheet, sheet.get(table + "style-name") in hiding)
        for sheet in content.iterfind(f"{_ODS['office']}body/*/{table}table")
    }
