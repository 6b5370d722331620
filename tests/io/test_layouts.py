"""Tables as journals print them and as people lay them out. Each must read as the plain table does."""

import io

import numpy as np
import pandas as pd
import pytest
from conftest import DATA
from hypothesis import given
from hypothesis import strategies as st

import gradtheory as gt
from gradtheory.io import batch, batch_file, read_measurements, text_source

INPUTS, LIQUIDS = DATA / "inputs", ["heptane", "toluene"]
A, B, C, D = (298.15, 0.25, 24.62), (298.15, 0.5, 22.51), (308.15, 0.25, 23.5), (308.15, 0.5, 21.4)
LAST = (308.15, 0.75, 19.93)
FILES = {
    "temperature_once.csv": [A, B, (298.15, 0.75, 20.9), C, D, LAST],
    "merged_percent.xls": [A, B, C, D],
    "bare_percent.csv": [(298.15, 0.005, 27.8), A, B, LAST],
    **dict.fromkeys(["plus_minus.csv", "parentheses.csv", "footnote.csv", "space_aligned.txt"], (A, B, LAST)),
    **dict.fromkeys(["merged_header.xlsx", "named_percent.csv", "old_excel.xls", "libreoffice.ods"], (A, B)),
    **dict.fromkeys(
        ["merged_temperature.xlsx", "column_per_temperature.csv", "block_per_temperature.csv"], (A, B, C, D)
    ),
}
HEAD = "T/K,x1,sigma/(mN/m)\n"
ROWS = "298.15,0.25,24.62\n298.15,0.5,22.51\n308.15,0.25,23.5\n308.15,0.5,21.4\n"
PERCENT = ROWS.replace("0.25", "25").replace("0.5", "50")
BOTH = ROWS.replace("0.25", "0.25,0.75").replace("0.5,", "0.5,0.5,")
WIDE, COLD, WARM = "0.25,24.62,23.5\n0.5,22.51,21.4\n", "0.25,24.62\n0.5,22.51\n", "0.25,23.5\n0.5,21.4\n"
HALVES = "0.25,24.62,0.25,23.5\n0.5,22.51,0.5,21.4\n"
ONCE = "298.15,0.25,24.62\n{0},0.5,22.51\n308.15,0.25,23.5\n{0},0.5,21.4\n"
X = "x1,sigma (mN/m)\n"
LAYOUTS = {
    "columns in Celsius": "x1,σ (mN/m) at 25 °C,σ (mN/m) at 35 °C\n" + WIDE,
    "columns with T first": "x1,T = 298.15 K: γ/(mN/m),T = 308.15 K: γ/(mN/m)\n" + WIDE,
    "columns with T inside": "x1,sigma(298.15 K) / mN m-1,sigma(308.15 K) / mN m-1\n" + WIDE,
    "columns in snake case": "x_1,sigma_mN_m_298.15K,sigma_mN_m_308.15K\n" + WIDE,
    "columns under a group": "x1,sigma (mN/m),\n,298.15 K,308.15 K\n" + WIDE,
    "columns under a raised group": ",sigma (mN/m),\nx1,T = 298.15 K,T = 308.15 K\n" + WIDE,
    "columns under T/K": "Surface tension in mN/m\n,T/K,\nx1,298.15,308.15\n" + WIDE,
    "columns under a title": "Table 2. Surface tensions σ/(mN·m⁻¹)\n\nx1,298.15 K,308.15 K\n" + WIDE,
    "a column for each x": "T/K,σ (mN/m) x1 = 0.25,σ (mN/m) x1 = 0.5\n298.15,24.62,22.51\n308.15,23.5,21.4\n",
    "halves under T": "T = 298.15 K,,T = 308.15 K,\nx1,σ (mN/m),x1,σ (mN/m)\n" + HALVES,
    "halves over T": "x1,σ (mN/m),x1,σ (mN/m)\nT = 298.15 K,,T = 308.15 K,\n" + HALVES,
    "halves": f"{HEAD[:-1]},{HEAD}298.15,0.25,24.62,308.15,0.25,23.5\n298.15,0.5,22.51,308.15,0.5,21.4\n",
    "blocks of T/K": f"{X}T/K = 298.15\n{COLD}T/K = 308.15\n{WARM}",
    "blocks of bare T": f"{X},25 °C\n{COLD}\n,308.15 K\n{WARM}",
    "blocks of T and p": f"{X}T = 298.15 K, p = 0.1 MPa\n{COLD}T = 308.15 K, p = 0.1 MPa\n{WARM}",
    "blocks with headers": f"T = 298.15 K\n{X}{COLD}\nT = 308.15 K\n{X}{WARM}",
    "blocks with uncertain T": f"{X}T = (298.15 ± 0.01) K\n{COLD}T = (308.15 ± 0.01) K\n{WARM}",
    "blocks of x": "T/K,σ (mN/m)\nx1 = 0.25\n298.15,24.62\n308.15,23.5\nx1 = 0.5\n298.15,22.51\n308.15,21.4\n",
    "blocks with commas": f"{X}T = 298.15 K\n{COLD}T = 308.15 K\n{WARM}".replace(",", ";").replace(".", ","),
    "blocks from a PDF": f"{X}T = 298.15 K\n{COLD}T = 308.15 K\n{WARM}a u(T) = 0.01 K.".replace(",", " "),
    "single spaces": "T (K) x1 σ (mN/m)\n" + ROWS.replace(",", " ").replace("24.62", "24.62 ± 0.03"),
    "spaces and T once": "T (K)    x1     σ (mN/m)\n" + ONCE.format(" " * 6).replace(",", "   "),
    "Markdown": "".join(f"| {line.replace(',', ' | ')} |\n" for line in f"{HEAD}---,:--:,---\n{ROWS}".split()),
    "T once": HEAD + ONCE.format(""),
    "x once": f"{HEAD}298.15,0.25,24.62\n308.15,,23.5\n298.15,0.5,22.51\n308.15,,21.4\n",
    **{f"ditto {mark}": HEAD + ONCE.format(mark) for mark in ('"', '""""', "〃", "ditto", "''")},
    **{f"mark {mark}": HEAD + ROWS.replace("24.62", f"24.62{mark}") for mark in ("*", "a", "ᵇ", "¹", " [12]", "^2")},
    "marks in the header": "T/K*,x1,σᵃ/(mN/m)\n" + ROWS,
    "a power of ten": HEAD + ROWS.replace("0.25", "2.5×10⁻¹"),
    "units in cells": HEAD + ROWS.replace("298.15", "298.15 K"),
    "notes": f"{HEAD}{ROWS}\na Standard uncertainties are u(T) = 0.01 K, u(x) = 0.001\nSource: Smith\n",
    "a comment and a mean": HEAD + ROWS.replace("308.15,0.25", "# next day\n308.15,0.25") + "Mean,0.375,23\n",
    "a header on each page": HEAD + ROWS.replace("308.15,0.25", f"Table 1 (continued)\n{HEAD}308.15,0.25"),
    **{
        name: f"T/K,{name},sigma/(mN/m)\n{PERCENT}"
        for name in ("x1", "100 x1", "10² x1", "x1·100", "mol% heptane", "Heptane [mole %]", "heptane %", "heptane")
    },
    "a name before its fraction": "T/K,heptane mole fraction,sigma/(mN/m)\n" + ROWS,
    "bare names": "T/K,heptane,toluene,sigma/(mN/m)\n" + BOTH,
    "three rows": "T,Liquid mole fraction,,sigma\n,heptane,toluene,\nK,-,-,mN/m\n" + BOTH,
    "a group over symbols": "Conditions,Mole fraction,,Result\nT/K,x1,x2,sigma/(mN/m)\n" + BOTH,
    "phases over names": "T/K,Liquid,,sigma/(mN/m)\n,heptane,toluene,\n" + BOTH,
    "one name under a group": "T/K,Mole fraction,sigma/(mN/m)\n,heptane,\n" + ROWS,
    "one name without its x": "T/K,x_heptane,toluene,sigma/(mN/m)\n" + BOTH,
    "units twice": "T/K,x1 (mol%),sigma/(mN/m)\nK,%,mN/m\n" + PERCENT,
    "T in a row of its own": f"{HEAD}298.15,,\n,0.25,24.62\n,0.5,22.51\n308.15,,\n,0.25,23.5\n,0.5,21.4\n",
    "headings as well as T": HEAD + "T = 298.15 K\n" + ROWS.replace("308.15,0.25", "T = 308.15 K\n308.15,0.25"),
    "blocks under comments": f"# T = 298.15 K\n{X}{COLD}# T = 308.15 K\n{WARM}",
    "columns under a row of T": "T/K,298.15,308.15\nx1,σ (mN/m),σ (mN/m)\n" + WIDE,
    "measured beside calculated": "T/K,x1,σ (mN/m),\n,,exp.,calc.\n" + ROWS.replace("\n", ",20\n"),
    "a note with a year": HEAD + ROWS + "Measured by J. Smith, 2019\n",
    "a Chinese header": "温度/K,x1,表面张力/(mN/m)\n" + ROWS,
}


def read(tmp_path, text, components=LIQUIDS):
    (tmp_path / "table").write_text(text, encoding="utf-8")
    (data,) = read_measurements(tmp_path / "table", components)
    return data


def solved(tmp_path, content, components, **options):
    (tmp_path / "table").write_bytes(content.encode() if isinstance(content, str) else content)
    output = io.BytesIO()
    summary = batch_file(tmp_path / "table", output, components, **options)
    return pd.read_csv(io.BytesIO(output.getvalue())), " ".join(summary.notes)


def assert_points(data, points):
    np.testing.assert_allclose(sorted(zip(data.T, data.x[:, 0], data.sigma * 1e3, strict=True)), sorted(points))


@pytest.mark.parametrize("name", FILES)
def test_each_file_gives_the_result_of_the_plain_table(tmp_path, name):
    assert_points(*read_measurements(INPUTS / name, LIQUIDS), FILES[name])
    T, x, _ = np.transpose(FILES[name])
    expected = gt.Mixture(LIQUIDS).surface_tension(T=T, x=np.transpose([x, 1 - x]))
    np.testing.assert_allclose(solved(tmp_path, (INPUTS / name).read_bytes(), LIQUIDS)[0].sigma_mN_m, expected * 1e3)


@pytest.mark.parametrize("block", [text_source.BLOCK, 70])
@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_reads_as_the_plain_table(tmp_path, monkeypatch, name, block):
    monkeypatch.setattr(text_source, "BLOCK", block)
    assert_points(read(tmp_path, LAYOUTS[name]), [A, B, C, D])


@pytest.mark.parametrize(
    "text",
    [
        "T/K,IFT (mN/m) 2 MPa,IFT (mN/m) 40 bar\n320,18,15\n340,17,14\n",
        "T/K,IFT (mN/m)\np = 2 MPa\n320,18\n340,17\np = 4 MPa\n320,15\n340,14\n",
        "p/MPa,T/K,IFT (mN/m)\n2,320,18\n,340,17\n4,320,15\n,340,14\n",
    ],
)
def test_isobars(tmp_path, text):
    data = read(tmp_path, text, ["CO2", "decane"])
    np.testing.assert_allclose(
        [data.T, data.p / 1e6, data.sigma * 1e3], [[320, 340] * 2, [2, 2, 4, 4], [18, 17, 15, 14]]
    )


@pytest.mark.parametrize(
    "top", ["Heptane + toluene at 298.15 K and 0.1 MPa\n" + X, "Temperature:,25 °C\n" + X, "x1,σ (mN/m) at 25 °C\n"]
)
def test_one_temperature_may_stand_above_the_table(tmp_path, top):
    with pytest.warns(gt.GradTheoryWarning, match="conditions that stand above"):
        assert_points(read(tmp_path, top + COLD), [A, B])


def test_a_group_gives_its_basis_and_phase(tmp_path):
    data = read(tmp_path, ",Mass fraction,Vapour\nT/K,x1,hexane (mol %)\n300,0.167976,90\n", ["hexane", "decane"])
    np.testing.assert_allclose([data.x[0, 0], data.y[0, 0]], [0.25, 0.9], atol=2e-6)


@pytest.mark.parametrize(
    ("cell", "uncertainty"),
    [("24.62 ± 0.03", 0.03), ("24.62+/-0.03", 0.03), ("24.62(3)", 0.03), ("24.62 (12)", 0.12), ("24.62 (0.03)", 0.03),
     ("2.462e1(3)", 0.03), ("24.62 ± 1 %", 0.2462), ("24,62 ± 0,03", 0.03), ("24.62(3)ᵃ", 0.03)],
)  # fmt: skip
def test_a_value_with_its_uncertainty(tmp_path, cell, uncertainty):
    data = read(tmp_path, f"T/K\tx1\tsigma/(mN/m)\n298\t1\t{cell}\n")
    np.testing.assert_allclose([data.sigma * 1e3, data.sigma_uncertainty * 1e3], [[24.62], [uncertainty]])


@given(st.lists(st.integers(2, 6), min_size=1, max_size=6), st.integers(130, 200))
def test_a_temperature_written_once_reaches_across_chunks(tmp_path, monkeypatch, lengths, block):
    monkeypatch.setattr(text_source, "BLOCK", block)
    rows = [f"{300 + k if j == 0 else ''},0.1,0.{j + 1},20\n" for k, n in enumerate(lengths) for j in range(n)]
    data = read(tmp_path, "T/K,p/MPa,x1,sigma/(mN/m)\n" + "".join(rows))
    assert data.T.tolist() == [300 + k for k, n in enumerate(lengths) for _ in range(n)]


def test_a_missing_measurement_is_not_filled_in(tmp_path):
    data = read(
        tmp_path, "T/K,p/MPa,x1,sigma/(mN/m)\n344,2,0.2,15\n344,4,,12\n344,6,0.5,\n344,,0.6,6\n", ["CO2", "decane"]
    )
    assert [np.isnan(values).sum() for values in (data.p, data.x[:, 0], data.sigma)] == [1, 1, 1]
    assert np.isnan(read(tmp_path, "T/K,p/bar\n371.5,1\n380,\n390,\n", ["heptane"]).p[1:]).all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("T/K,p/MPa,x1\n298,0.1,0.2\n298,0.1,0.3\n,0.1,0.4\n", "data row 3: The column 'T/K' is blank"),
        (HEAD + "298,0.2,24\nhexane + decane\n298,0.2,21\n", "'hexane \\+ decane'"),
        (HEAD + "298,0.2,24\nT/°C,x1,sigma/(mN/m)\n25,0.2,21\n", "second header"),
        (HEAD + "25 C,0.2,24\n", "'25 C'"),
        ("T/K,p/Pa,x1\n298,10⁵,0.2\n", "'10⁵'"),
        (f"From 298.15 K to 308.15 K\n{X}{COLD}", "does not fix a state"),
        (f"{X}T = 298.15 K\n{COLD}T = 308.15 K with salt\n{WARM}", "not understood"),
        (f"Table 3c: results\n{X}{COLD}", "does not fix a state"),
        (f"Calibrated at 20 °C\n{X}{COLD}", "does not fix a state"),
        ("x1,298.15 K,308.15 K\n" + WIDE, "does not say what its columns hold"),
        ("T/K x1 sigma/(mN/m)\n298.15 0.25 24.62\n0.5 22.51\n", "fewer cells"),
        ("T/K,x1,kij\n298,0.2,0.1\n", "'kij' is not used"),
        ("T/K,x1\n298,0.1\n298,0.2\n298,0.5\n298,0.8\n298,5\n", "past 1"),
        ("T/K,x_heptane (mol%),x_tolune (mol%)\n298,20,80\n", "'tolune' is no known component"),
        ("T/K,heptane (vol%),toluene (wt%)\n298,20,80\n", "another basis"),
        ("T/K,heptane,toluene\n298,about 1,99\n", "'about 1'"),
        ("T/K,heptane,toluene,benzene\n298,20,70,10\n", "not among"),
    ],
)
def test_what_could_be_misread_is_refused_by_name(tmp_path, text, cause):
    with pytest.raises(gt.InputError, match=cause):
        read(tmp_path, text)


def test_a_name_without_a_state_is_a_row_and_a_note_is_not(tmp_path):
    table, notes = solved(tmp_path, "well,T_K,x1\nA 1,300,0.5\nB 2,,\nNote: B 2 was shut in,,\n", LIQUIDS)
    assert (table.well.tolist(), "was shut in" in notes) == (["A 1", "B 2"], True)


def test_a_row_that_is_solved_for_its_missing_temperature_says_so(tmp_path):
    table, _ = solved(tmp_path, "T_K,p_bar,x1\nn/a,1,0.5\n300,1,0.5\n", LIQUIDS)
    assert ["without T" in str(text) for text in table.warnings] == [True, False]


def test_bare_component_columns_are_a_feed(tmp_path):
    mixture = gt.Mixture(["N2", "CO2", "C1", "C3", "C10"])
    expected = 1e3 * mixture.surface_tension(T=679.67 / 1.8, p=2500 * 6894.757293, z=[0.005, 0.025, 0.8, 0.07, 0.1])
    table, notes = solved(tmp_path, (INPUTS / "wells.csv").read_bytes(), None)
    frame = batch(pd.read_csv(INPUTS / "wells.csv").assign(No=1, S=2, Re=3, porosity=12))
    assert [table.sigma_mN_m[0], frame.sigma_mN_m[0]] == pytest.approx([expected] * 2)
    assert "the feed" in notes
    assert "per cent" in notes


@pytest.mark.parametrize("form", ["z_{} (mol%)", "{} (mol%)", "{}", "Z_{}"])
def test_a_plus_fraction_must_be_defined(tmp_path, form):
    names = ["C1", "C3", "nC5"]
    text = (INPUTS / "plus_fraction.csv").read_text(encoding="utf-8")
    for name in [*names, "C7+"]:
        text = text.replace(f"z_{name} (mol%)", form.format(name))
    for components in (None, names):
        with pytest.raises(gt.InputError, match=r"C7\+:M=110g/mol,SG=0.74"):
            solved(tmp_path, text, components)
    plus = gt.Component.petroleum_fraction("C7+", molar_mass=0.110, specific_gravity=0.74)
    expected = gt.Mixture([*names, plus]).surface_tension(
        T=459.67 / 1.8, p=600 * 6894.757293, z=[0.88, 0.08, 0.03, 0.01]
    )
    assert solved(tmp_path, text, [*names, plus])[0].sigma_mN_m[0] == pytest.approx(1e3 * expected)


@pytest.mark.parametrize("name", ["kij", "k_ij", "K12", "kij (CO2/decane)", "BIP", "beta_12", "β", "x"])
def test_an_unused_fraction_or_parameter_shows_in_each_row(tmp_path, name):
    table, _ = solved(tmp_path, f"T_K,p_MPa,{name}\n344,8,0.1\n344,4,0.2\n", ["CO2", "decane"])
    assert all(repr(name) in text and "not used" in text for text in table.warnings)


@pytest.mark.parametrize("name", ["year", "yield (%)", "T_r", "run", "x_calc", "depth"])
def test_other_columns_are_the_users_own(tmp_path, name):
    table, _ = solved(tmp_path, f"T_K,p_MPa,{name}\n344,8,0.1\n", ["CO2", "decane"])
    assert (table.status[0], "not used" in str(table.warnings[0])) == ("ok", False)


@pytest.mark.parametrize("unit", ["°C", "C"])
@pytest.mark.parametrize(
    ("encoding", "text"),
    [("gbk", "第二次测量"), ("cp932", "二回目のテスト"), ("cp949", "두 번째 측정"), ("cp950", "第二次測量"),
     ("cp1251", "второй опыт"), ("cp1252", "Größe, déjà mesurée")],
)  # fmt: skip
def test_code_pages(tmp_path, encoding, text, unit):
    table, notes = solved(tmp_path, f'T ({unit}),x1,note\n25,0.5,"{text}"\n'.encode(encoding), LIQUIDS)
    assert (table.note[0], table.status[0], "--encoding" in notes) == (text, "ok", True)


def test_a_file_from_chinese_windows(tmp_path, binary):
    table, _ = solved(tmp_path, (INPUTS / "chinese_windows.csv").read_bytes(), binary)
    assert table.note[0].startswith("监倦")
    assert table.sigma_mN_m[0] == pytest.approx(1e3 * binary.surface_tension(T=298.65, p=39.2e5))
