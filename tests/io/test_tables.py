"""Reading tables as people save them."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import gradtheory as gt
from gradtheory.io import ReadOptions, read_measurements, sheet_source, text_source

NAMES = ["isobutane", "hydrogen"]
RUSSIAN = "Опыт 3, изобутан\nT, °C;p, бар;σ, мН/м;примечание\n25;39,29;9,14;первый\n\n45,0;17,11;7,46;второй\n;;;\n"
VARIANTS = {
    "clean": b"T_K,p_MPa,sigma_mN_m\n298.15,3.929,9.14\n318.15,1.711,7.46\n",
    "case, BOM and CRLF": "T_k,P_MPA,SIGMA_MN_M\r\n298.15,3.929,9.14\r\n318.15,1.711,7.46".encode("utf-8-sig"),
    "old Mac": b"T/K,p/kPa,gamma/(N/m)\r298.15,3929,0.00914\r318.15,1711,7.46E-3\r",
    "American": b"Temperature [F],P [psia],IFT (dyn/cm)\n77,569.853272,9.14\n113,248.159570,7.46\n",
    "gauge": b"t (degC),p (barg),surface tension (mN m-1)\n25,38.27675,9.14\n45,16.09675,7.46\n",
    "gauge in words": b"t (degC),Pressure gauge (bar),sigma_mN_m\n25,38.27675,9.14\n45,16.09675,7.46\n",
    "cp1251": RUSSIAN.replace("σ", "sigma").encode("cp1251"),
    "Russian UTF-8": RUSSIAN.encode(),
    "cp1252": "Größe;T (°C);p, MPa;sigma (mN/m)\né;25;3,929;9,14\nü;45;1,711;7,46\n".encode("cp1252"),
    "UTF-16 TSV": "T (°C)\tp, MPa\tσ, mN·m⁻¹\n25\t3.929\t9.14\n45\t1.711\t7.46\n".encode("utf-16"),
    "UTF-16 without a mark": "T_K\tp_MPa\tsigma_mN_m\n298.15\t3.929\t9.14\n318.15\t1.711\t7.46\n".encode("utf-16-be"),
    "thousands": b'T_K,p_Pa,sigma_mN_m\n298.15,"3,929,000",9.14\n318.15,1 711 000,7.46\n',
    "German thousands": b"sep=;\nT_K;p_kPa;sigma_mN_m\n298,15;3.929,0;9,14\n318,15;1.711;7,46\n",
    "quoted decimal commas": b'T_K,p_MPa,sigma_mN_m\n"298,15","3,929","9,14"\n"318,15","1,711","7,46"\n',
    "units in a second row": b"T,p,sigma\n(K),(MPa),(mN/m)\n298.15,3.929,9.14\n318.15,1.711,7.46\n",
    "aligned with spaces": b"T_K     p_MPa  sigma_mN_m\n298.15  3.929  9.14\n318.15  1.711  7.46\n",
    "a title with T, p": b"T, p, sigma\n\n T_K , p_MPa , sigma_mN_m ,\n 298.15 , 3.929 , 9.14 ,\n318.15,1.711,7.46",
}


def read(tmp_path, content, components=NAMES, **options):
    (tmp_path / "table").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_measurements(tmp_path / "table", components, ReadOptions(**options))


def assert_clean(data):
    np.testing.assert_allclose(
        [data.T, data.p, data.sigma], [[298.15, 318.15], [3.929e6, 1.711e6], [9.14e-3, 7.46e-3]], rtol=1e-8
    )


def workbook(sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell in sheet["D"]:
            cell.number_format = "0.00%"
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("name", VARIANTS)
def test_each_variant_reads_as_the_clean_file(tmp_path, name):
    assert_clean(*read(tmp_path, VARIANTS[name]))


def test_blocks_may_end_anywhere(tmp_path, monkeypatch):
    monkeypatch.setattr(text_source, "BLOCK", 7)
    assert_clean(
        *read(
            tmp_path, 'T_K,p_MPa,sigma_mN_m,note\n298.15,3.929,9.14,"two\nlines,\nor three"\n,,,\n318.15,1.711,7.46,\n'
        )
    )


def test_a_table_pasted_from_a_russian_paper(tmp_path):
    header = "T , К\tp , МПа\tx , моль %\ty , моль %\ta^2 , мм ²\t$\\Delta\\rho$, кг/м ³\tσ , мН/м"
    with pytest.warns(gt.GradTheoryWarning, match="fraction of hydrogen"):
        (data,) = read(
            tmp_path,
            f"Таблица 2. Температура T , давление p\n\n{header}\n298.15\t3.929\t2.777\t98.45\t3.552\t524.2\t9.14\n"
            "318.15\t1.711\t1.098\t79.54\t3.041\t500.0\t7.46\n",
        )
    assert_clean(data)
    np.testing.assert_allclose([data.x[:, 1], data.a2], [[0.02777, 0.01098], [3.552e-6, 3.041e-6]])


def test_a_workbook_with_a_title_text_numbers_and_percent_cells(tmp_path):
    rows = [
        ["Run 3"],
        [],
        ["T (°C)", "p, MPa", "σ, mN/m", "x_hydrogen, mol %"],
        [25, 3.929, "9,14", 0.02777],
        [],
        ["45", 1.711, 7.46, 0.01098],
    ]
    (data,) = read(tmp_path, workbook({"notes": [["nothing here"]], "data": rows}))
    assert_clean(data)
    np.testing.assert_allclose(data.x[:, 1], [0.02777, 0.01098])
    with pytest.raises(gt.InputError, match="--sheet"):
        read(tmp_path, workbook({"a": rows[:4], "b": rows}))
    assert_clean(*read(tmp_path, workbook({"a": rows[:4], "b": rows}), sheet="b"))


def test_a_workbook_past_the_limit_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet_source, "MOST_MEGABYTES", 1)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2_000_000)
    with pytest.raises(gt.InputError, match="limit for xlsx"):
        read(tmp_path, content.getvalue())


def test_parquet(tmp_path):
    assert_clean(*read(tmp_path, pd.read_csv(io.BytesIO(VARIANTS["clean"])).to_parquet()))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("x_hexane,x_decane", "0.25,0.75"),
        ("x1", "0.25"),
        ("x_2 (mol %)", "75"),
        ("X(Hexane),x(n-C10)", "0.25,0.75"),
        ("xC10", "0.75"),
        ("mole fraction of hexane", "25%"),
        ("w_hexane", "0.167976"),
        ("x hexane [wt%],x decane [wt%]", "16.7976,83.2024"),
        ("x_decane_mass_percent", "83.2024"),
        ("x(hexane) / mol/mol", "0.25"),
    ],
)
def test_fractions_by_name_or_number_by_mole_or_mass(tmp_path, header, cells):
    (data,) = read(tmp_path, f"year,T_K,{header}\n2020,300,{cells}\n", ["hexane", "decane"])
    np.testing.assert_allclose(data.x, [[0.25, 0.75]], atol=2e-6)


def test_a_table_may_name_its_components(tmp_path):
    rows = "hexane,decane,,300,0.2,0.8,\ndecane,hexane,,300,0.7,0.3,\nhexane,decane,toluene,300,0.2,0.3,0.5\n"
    binary, ternary = read(tmp_path, f"component_1,component_2,component_3,T_K,x_1,x_2,x_3\n{rows}", None)
    assert (binary.name, binary.x.tolist(), ternary.name) == (
        "hexane/decane",
        [[0.2, 0.8], [0.3, 0.7]],
        "hexane/decane/toluene",
    )
    assert read(tmp_path, "T_K,x_hexane,x_decane\n300,0.2,0.8\n", None)[0].name == "hexane/decane"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("T_K,p\n300,3\n", r"column 'p' has no unit.*'p \(MPa\)'"),
        ("T_K,p (furlongs)\n300,3\n", "does not fix a state.*furlongs\\)' is not understood"),
        ("T_K;p_kPa\n300;3.929\n", "--decimal"),
        ("T_K,T_C,p_MPa\n300,27,3\n", "both hold T"),
        ("T_K,x\n300,0.01\n", "column 'x' does not say whose"),
        ("T_K,x_water\n300,0.01\n", "not among isobutane, hydrogen"),
        ("T_K,x_1 (vol %)\n300,1\n", "all by mole or all by mass"),
        ("T_K\tp_kPa\n300\t3,929\n", "--decimal"),
        ("T_K,p_MPa\n300,3\n300,abc\n", "data row 2: 'abc'"),
        ("T_K,p_MPa\n298,15,3,9\n", "more cells than the header"),
        ('T_K,p_MPa,note\n300,3,"open\n310,3,x\n', "quotation mark"),
        ("T_K,p_MPa\n", "no rows"),
        ("", "no header"),
        (b"PK\x03\x04broken", "xlsx"),
        (b"\xd0\xcf\x11\xe0", "old Excel"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(gt.InputError, match=cause):
        read(tmp_path, content)


def test_an_index_that_parquet_holds_as_a_range_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr("gradtheory.io.tables.CHUNK_ROWS", 2)
    frame = pd.DataFrame({"p_bar": 1.0, "x_heptane": 0.5, "sigma_mN_m": 20.0}, pd.RangeIndex(300, 330, 10, name="T_K"))
    frame.to_parquet(tmp_path / "data.parquet")
    (data,) = read_measurements(tmp_path / "data.parquet", ["heptane", "toluene"])
    assert data.T.tolist() == [300, 310, 320]


def test_a_truth_value_in_parquet_is_no_number(tmp_path):
    pd.DataFrame({"T_K": [300.0], "x_heptane": [True], "sigma_mN_m": [20.0]}).to_parquet(tmp_path / "data.parquet")
    with pytest.raises(gt.InputError, match="not clearly a number"):
        read_measurements(tmp_path / "data.parquet", ["heptane", "toluene"])


@pytest.mark.parametrize(("text", "encoding"), [('\ufeff"T, C"\n25\n', "utf-8"), ("T_C\n25\n\x1a", None)])
def test_the_marks_at_a_files_start_and_end_are_no_text(tmp_path, text, encoding):
    (tmp_path / "data.csv").write_bytes(text.encode())
    (data,) = read_measurements(tmp_path / "data.csv", ["water"], ReadOptions(encoding))
    assert data.T == pytest.approx([298.15])
