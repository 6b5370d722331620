"""Whole files as people bring them: sheets, workbooks and REFPROP mixtures."""

import json

import openpyxl
import pytest
from sheet_checks import GAS, INPUTS, WET, assert_note, assert_same, read

import gradtheory as gt
from gradtheory.io import ReadOptions
from gradtheory.reservoir.sheet import read_sheet


@pytest.mark.parametrize(
    ("file", "stream", "moles", "note"),
    [
        ("xylene_row.csv", None, {"C1": 93.92, "C2": 4, "C3": 2, "m-xylene": 0.08}, "'m,p-Xylene' as m-xylene"),
        ("isomer_suffix.csv", None, {"propane": 20, "isobutane": 80}, None),
        ("ppm_column.csv", None, WET, None),
        ("shifted_header.txt", "liquid", {"C1": 5, "C3": 15, "nC7": 80}, "'Wellstream Mole %', 'Gas Mole %' are not"),
        ("shifted_header.txt", None, {"C1": 45, "C3": 15, "nC7": 40}, "'Liquid Mole %', 'Gas Mole %' are not"),
        ("c6_plus.csv", None, {"C1": 94.7, "C2": 3.5, "C3": 1.5, "nC6": 0.18, "nC7": 0.09, "nC8": 0.03}, "60/30/10"),
        ("lab_groups.csv", None, {"C1": 95.9, "C2": 4, "2-methylpentane": 0.08, "m-xylene": 0.02}, "Other Hex.*Xyl"),
        ("blend.MIX", None, {"R32": 0.66, "R134a": 0.34}, None),
    ],
)
def test_files_as_people_bring_them(recwarn, file, stream, moles, note):
    mixture, z = gt.read_fluid(INPUTS / file, stream=stream)
    assert_same(dict(zip(mixture.components, z, strict=True)), moles)
    assert_note([str(warning.message) for warning in recwarn], note)


@pytest.mark.parametrize(
    ("file", "state", "plain"),
    [
        ("isomer_suffix.csv", "--T 40C", "propane isobutane --x 0.2,0.8"),
        ("blend.MIX", "--T 0C", "R32 R134a --x 0.66,0.34"),
        ("xylene_row.csv", "--p 30bar --q 1", "methane ethane propane m-xylene --z 93.92%,4%,2%,0.08%"),
    ],
)
def test_the_result_is_that_of_the_plain_fluid(cli, file, state, plain):
    found = json.loads(cli(f"predict {state} --json --fluid", INPUTS / file)[1])
    expected = json.loads(cli(f"predict {plain} {state} --json")[1])
    for key in ("T_K", "p_MPa", "sigma_mN_m"):
        assert found[key] == pytest.approx(expected[key], rel=1e-6)


def test_a_sheet_that_is_too_long_is_refused(tmp_path):
    for text in (GAS + "Neon,0\n" * 1000, GAS + "Neon,0\n" * 1_000_000, GAS + "," * 2000 + "1\n"):
        with pytest.raises(gt.InputError, match=r"limit .* is 1000 rows"):
            read(text)
    book = openpyxl.Workbook()
    for row in [["Component", "Mole %"], ["Methane", 100]]:
        book.active.append(row)
    signal = book.create_sheet("Signal")
    for k in range(1100):
        signal.append([k, 0.5])
    book.save(tmp_path / "a.xlsx")
    assert_note(read_sheet(tmp_path / "a.xlsx", None, ReadOptions()).notes, "'Signal' is not used .longer than 1000")
    book.active["A3000"], book.active["B3000"] = "Water", "150 ppm"
    book.save(tmp_path / "a.xlsx")
    assert len(read_sheet(tmp_path / "a.xlsx", None, ReadOptions()).compounds) == 2
    for _ in range(1000):
        book.active.append(["Neon", 0])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(gt.InputError, match="'Sheet' is too long"):
        read_sheet(tmp_path / "a.xlsx", None, ReadOptions())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("2\nR32", "3\nR32", "lists 2 fluids"), ("0.34", "0.14", "add up to 1"), ("R134A", "R32", "repeated")],
)
def test_faults_of_a_refprop_mixture(tmp_path, old, new, cause):
    (tmp_path / "blend.txt").write_text((INPUTS / "blend.MIX").read_text().replace(old, new))
    with pytest.raises(gt.InputError, match=cause):
        gt.read_fluid(tmp_path / "blend.txt")


def test_doubts_about_a_refprop_mixture(tmp_path):
    (tmp_path / "a.mix").write_text("Mine\n50 0 0 0\n2\nfluids\\C1CC6.FLD\n22DIMETHYLBUTANE.fld\n0.5d0\n0.5\n1 2 0.9\n")
    with pytest.warns(gt.GradTheoryWarning, match="states 50 g/mol.*the line '1 2 0.9' is not used"):
        mixture, _ = gt.read_fluid(tmp_path / "a.mix")
    assert [part.cas for part in mixture.components] == ["108-87-2", "75-83-2"]
