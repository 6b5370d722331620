"""A workbook whose cells ask the server for their tensions."""

from typing import Any

HEADER = ("Components", "T, °C", "p, bar", "Liquid's mole fraction of the first", "σ, mN/m", "Low", "High", "Evidence")
STATES = (
    ("water", 25, None, None),
    ("ethanol; water", 25, None, 0.1),
    ("isobutane; hydrogen", 25.5, 39.3, None),
    ("R410A", 5, None, None),
    ("water", 500, None, None),
)
NOTES = (
    "Run 'gradtheory serve', allow links if asked, and recalculate: Ctrl+Alt+F9, or Ctrl+Shift+F9 in LibreOffice.",
    "Low and High hold the true value nine times in ten. The last row is past water's critical point, so it fails.",
    "To see why a cell has an error, open its request in a browser.",
)
FIRST_ROW = 4


def _request(row: int) -> str:
    def part(key: str, column: str, unit: str) -> str:
        # A number becomes text with the user's own decimal mark.
        return f'IF({column}{row}="","","&{key}="&SUBSTITUTE({column}{row},",",".")&"{unit}")'

    parts = part("T", "B", "C"), part("p", "C", "bar"), part("x", "D", "")
    return f'=$B$1&"sigma?c="&_xlfn.ENCODEURL(A{row})&' + "&".join(parts)


def example_workbook(address: str) -> Any:
    import openpyxl
    from openpyxl.styles import Alignment, Font

    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Surface tension"
    for line in (("Server", address), (), (*HEADER, "Warnings", "Request")):
        sheet.append(line)
    for row, state in enumerate(STATES, FIRST_ROW):
        asked = [
            f'_xlfn.WEBSERVICE(J{row}&"&quantity={name}")' for name in ("sigma", "low", "high", "evidence", "warnings")
        ]
        numbers = [f'=_xlfn.NUMBERVALUE({call},".",",")' for call in asked[:3]]
        sheet.append([*state, *numbers, *(f"={call}" for call in asked[3:]), _request(row)])
        for column in "EFG":
            sheet[f"{column}{row}"].number_format = "0.00"
    for note in ("", *NOTES):
        sheet.append([note])
    for cell, width in zip(sheet[FIRST_ROW - 1], (24, 9, 9, 16, 10, 9, 9, 11, 30, 60), strict=True):
        cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True)
        sheet.column_dimensions[cell.column_letter].width = width
    return book
