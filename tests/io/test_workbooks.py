"""What workbooks and Parquet files hold besides plain values."""

import io
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest
from conftest import DATA

import gradtheory as gt
from gradtheory.io import batch_file, read_measurements
from gradtheory.io.sheet_source import all_sheets

LIQUIDS = ["heptane", "toluene"]


def saved(path, rows, formats=(), merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, style in dict(formats).items():
        book.active[cell].number_format = style
    for span in merged:
        book.active.merge_cells(span)
    book.save(path)
    return path


def edited(source, target, member, change):
    content = io.BytesIO(source.read_bytes())
    with zipfile.ZipFile(content) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == member else old.read(name))
    return target


@pytest.mark.parametrize("header", ["x1 (mol %)", "x1"])
@pytest.mark.parametrize(
    ("style", "x"), [("0.0%", 0.1), (r"0.0\%", 0.001), ('0.0" %"', 0.001), ('0.0%" mol"', 0.1), ("[Red]0%", 0.1)]
)
def test_a_per_cent_is_what_the_cell_shows(tmp_path, header, style, x):
    (data,) = read_measurements(saved(tmp_path / "a.xlsx", [["T_K", header], [300, 0.1]], {"B2": style}), LIQUIDS)
    assert data.x[0, 0] == pytest.approx(x)


@pytest.mark.parametrize(
    ("style", "value", "shown"),
    [
        ('[<=1]0%;0"%"', 0.25, "25%"),
        ('[<=1]0%;0"%"', 25, "25%"),
        ("0.0;-0.0%", 0.25, "0.25"),
        ('0%;-0%;"a;b"', -0.25, "-25%"),
        ("0.0,", 101325, "101.325"),
        ('#,##0.0,," MPa"', 5e6, "5"),
        ("#,##0.00", 101325, "101325"),
        ('_(* #,##0_);_(* \\(#,##0\\);_(* "-"_);_(@_)', 1234, "1234"),
    ],
)
def test_a_number_is_scaled_by_the_part_of_its_format_that_applies(tmp_path, style, value, shown):
    ((_, rows, _),) = all_sheets(saved(tmp_path / "a.xlsx", [[value]], {"A1": style}), False, 1)
    assert rows == [[shown]]


def test_excels_extensions_and_line_breaks_pass_quietly(tmp_path, recwarn):
    lists = '<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    path = saved(tmp_path / "a.xlsx", [["T_x000D_\n(K)", "x1"], [300, 0.1]])
    edited(path, path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace("</worksheet>", lists))
    assert read_measurements(path, LIQUIDS)[0].T.tolist() == [300]
    assert not recwarn


def with_hidden_sheet(path, hidden, shown):
    book = openpyxl.Workbook()
    for name, rows in (("old feed", hidden), ("new", shown)):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book["old feed"].sheet_state = "hidden"
    book.save(path)
    return path


def test_a_visible_sheet_goes_before_a_hidden_one(tmp_path):
    path = with_hidden_sheet(tmp_path / "a.xlsx", *([["T_K", "x1"], [T, 0.1]] for T in (300, 310)))
    with pytest.warns(gt.GradTheoryWarning, match="and not 'old feed'"):
        assert read_measurements(path, LIQUIDS)[0].T.tolist() == [310]
    with_hidden_sheet(path, [["T_K", "x1"], [300, 0.1]], [])
    with pytest.warns(gt.GradTheoryWarning, match="is hidden"):
        assert read_measurements(path, LIQUIDS)[0].T.tolist() == [300]
    with_hidden_sheet(path, *([["Component", "Mole %"], ["C1", z], ["C3", 100 - z]] for z in (10, 25)))
    assert [gt.read_fluid(path, stream=stream)[1][0] for stream in (None, "old")] == pytest.approx([0.25, 0.1])


def test_ods_hides_a_sheet_by_its_style(tmp_path):
    style = (
        '<office:automatic-styles xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"><style:style '
        'style:name="ta2"><style:table-properties table:display="false"/></style:style></office:automatic-styles>'
    )
    sheet = (
        '</table:table><table:table table:name="old" table:style-name="ta2"><table:table-row>'
        '<table:table-cell office:value-type="float" office:value="0.5"><text:p>0.5 % mol</text:p></table:table-cell>'
        "</table:table-row></table:table>"
    )

    def change(xml):
        return xml.replace("<office:automatic-styles/>", style).replace("</table:table>", sheet)

    first, second = all_sheets(edited(DATA / "inputs/libreoffice.ods", tmp_path / "a", "content.xml", change), False, 1)
    assert (first[2], second) == (False, ("old", [["0.5%"]], True))


def test_ods_line_breaks_and_tabs_set_words_apart(tmp_path):
    sheet = (
        '</table:table><table:table table:name="words"><table:table-row><table:table-cell office:value-type="string">'
        "<text:p>T<text:line-break/><text:span>in<text:tab/>K</text:span></text:p><text:p>wet</text:p>"
        "</table:table-cell></table:table-row></table:table>"
    )
    path = edited(
        DATA / "inputs/libreoffice.ods", tmp_path / "a", "content.xml", lambda xml: xml.replace("</table:table>", sheet)
    )
    assert all_sheets(path, False, 1)[1][1] == [["T in K\nwet"]]


def test_xls_tells_a_time_of_day_from_a_date():
    rows = all_sheets(DATA / "inputs/times_and_hidden.xls", True, 9)[1][1]
    assert [row[0] for row in rows[1:]] == ["09:30:00", "00:00:00", "2024-03-01", "2024-03-01 12:00:00"]


def test_a_hidden_xls_sheet_gives_way_to_a_visible_one():
    path = DATA / "inputs/times_and_hidden.xls"
    assert [(name, hidden) for name, _, hidden in all_sheets(path, True, 1)] == [("old", True), ("new", False)]
    assert read_measurements(path, LIQUIDS)[0].T.tolist() == [300, 301, 302, 303]


def test_a_streamed_xlsx_and_a_long_ods_meet_the_limits_of_a_composition(tmp_path):
    book = openpyxl.Workbook(write_only=True)  # which states no dimensions
    sheet = book.create_sheet("gas")
    for row in (["Component", "Mole %"], ["C1", 75], ["C3", 25]):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert gt.read_fluid(tmp_path / "a.xlsx")[1].tolist() == [0.75, 0.25]
    rows = "<table:table-row></table:table-row>" * 50_001 + "</table:table>"
    path = edited(
        DATA / "inputs/libreoffice.ods", tmp_path / "a", "content.xml", lambda xml: xml.replace("</table:table>", rows)
    )
    with pytest.raises(gt.InputError, match=r"limit .* is 50000 rows"):
        gt.read_fluid(path)


def test_a_formula_counts_only_with_its_saved_value(tmp_path):
    path = saved(tmp_path / "a.xlsx", [["T_C", "x1"], [25, 0.5], ["=A2+10", "=B2"]])

    def holding(value):
        def change(xml):
            return xml.replace("<v />", "<v></v>").replace("<v/>", "<v></v>").replace("<v></v>", f"<v>{value}</v>")

        return edited(path, tmp_path / f"{value}.xlsx", "xl/worksheets/sheet1.xml", change)

    for unsaved in (path, holding(0)):
        assert batch_file(unsaved, io.BytesIO(), LIQUIDS).statuses == {"ok": 1, "bad_input": 1}
        with pytest.raises(gt.InputError, match=r"'=A2\+10'.*without a saved value"):
            read_measurements(unsaved, LIQUIDS)
    assert read_measurements(holding(1), LIQUIDS)[0].T.tolist() == [298.15, 274.15]


def test_merged_cells_are_filled_whatever_their_pattern(tmp_path):
    rows = [["T_K", "x1"], [300, 0.1], [300, 0.2], [310, 0.3], [None, 0.4]]
    assert read_measurements(saved(tmp_path / "a.xlsx", rows, merged=["A4:A5"]), LIQUIDS)[0].T[3] == 310


def test_a_workbook_with_a_merged_header_over_a_column_for_each_temperature(tmp_path):
    rows = [
        ["Table 2"],
        ["x1", "σ/(mN/m)"],
        [None, "T = 298.15 K", "T = 308.15 K"],
        [0.25, 24.62, 23.5],
        ["a Mean of two runs"],
    ]
    (data,) = read_measurements(saved(tmp_path / "a.xlsx", rows, merged=["A1:C1", "A2:A3", "B2:C2", "A5:C5"]), LIQUIDS)
    np.testing.assert_allclose([data.T, data.x[:, 0], data.sigma], [[298.15, 308.15], [0.25, 0.25], [0.02462, 0.0235]])


def test_ods_with_merged_repeated_and_per_cent_cells(tmp_path):
    def cell(value, kind="float", more=""):
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}" {more}/>'

    rows = (
        "<table:table-row>" + cell(310, more='table:number-rows-spanned="2"') + cell(0.25, "percentage") + cell(20)
        + "</table:table-row><table:table-row><table:covered-table-cell/>"
        + cell(1, more='table:number-columns-repeated="2"')
        + '</table:table-row><table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row></table:table>'
    )  # fmt: skip
    path = edited(
        DATA / "inputs/libreoffice.ods", tmp_path / "a", "content.xml", lambda xml: xml.replace("</table:table>", rows)
    )
    (data,) = read_measurements(path, LIQUIDS)
    np.testing.assert_allclose([data.T[2:], data.x[2:, 0], data.sigma[2:]], [[310, 310], [0.25, 1], [0.02, 0.001]])


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json", "parquet"])
@pytest.mark.parametrize("text", [pa.large_string(), pa.string_view(), pa.dictionary(pa.int32(), pa.string())], ids=str)
def test_parquet_with_any_type_of_text(tmp_path, text, kind):
    columns = {"component_1": ["hexane", "decane"], "T_K": ["300,5", "310"], "note": ["a, b", None]}
    pyarrow.parquet.write_table(
        pa.table({key: pa.array(cells, text) for key, cells in columns.items()}), tmp_path / "a"
    )
    assert batch_file(tmp_path / "a", tmp_path / f"out.{kind}").statuses == {"ok": 2}
    assert [data.T[0] for data in read_measurements(tmp_path / "a")] == [300.5, 310]


@pytest.mark.parametrize("name", ["a.parquet", "old_excel.xls", "libreoffice.ods", "merged_header.xlsx"])
def test_a_damaged_input_is_blamed_and_not_the_output(tmp_path, name):
    if name == "a.parquet":
        pyarrow.parquet.write_table(pa.table({"T_K": np.linspace(300, 310, 99)}), tmp_path / name)
        content = (tmp_path / name).read_bytes()
        content = content[:4] + b"\xff" * 200 + content[204:]
    else:
        content = (DATA / "inputs" / name).read_bytes()[:1000]
    (tmp_path / name).write_bytes(content)
    with pytest.raises(gt.InputError, match=f"^{name} cannot be read"):
        batch_file(tmp_path / name, tmp_path / "out.csv", ["hexane"])
