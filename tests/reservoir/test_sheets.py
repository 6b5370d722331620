"""Composition sheets as laboratories save them, and the splitting of plus fractions."""

import csv
import io
import json

import numpy as np
import openpyxl
import pytest
from conftest import DATA
from hypothesis import given
from hypothesis import strategies as st

import gradtheory as gt
from gradtheory.io import ReadOptions
from gradtheory.reservoir.cuts import Cut, lump, lumped, split
from gradtheory.reservoir.sheet import read_sheet

SHEET = DATA / "inputs" / "composition_sheet.csv"
PLAIN = "Component,Mole %,MW,SG\nC1,80,,\niC4,10,,\nC7+,10,152,0.791\n"
SAME = {
    "semicolons": "Well 7;;;\n\nKomponente;Mol-%;MW;SG\nC1;80,0;;\niC4;10,0;;\nC7+;10,0;152;0,791\nSumme;100;;\n",
    "units below": "Component,Amount,Molecular Weight,Density\n,mol %,g/mol,kg/m3\nMethane,80,16.04,\n"
    "i-Butane,10,58.1,563\n"
    "Heptanes plus,10,152,790.22\n",
    "fractions": "name\tmole_fraction\tmolar_mass\tAPI\nCH4\t0.8\t\t\nisobutane\t0.1\t\t\nC7 +\t0.1\t152\t47.387\n",
    "two names": "Symbol,Name,Mol%,MW,SG\nH2S,Hydrogen sulfide,<0.01,,\nC1,Methane,80%,,\nC4,i-Butane,10%,,\n"
    "C7+,Heptanes plus,10%,152,0.791\n,,100%,,\n",
    "brackets": "Component,Mole %,MW,SG\nHydrocarbons,,,\nMethane (C1),80,,\niC4 i-Butane,10,,\n"
    "Heptanes plus (C7+),10,152,0.791\n",
    "lines below": "Component,Mole %\nC1,80\niC4,10\nC7+,10\nTotal,100\n\nC7+ molecular weight,152\n"
    "C7+ specific gravity,0.791\n",
    "a block below": "Component,Mole %\nC1,80\niC4,10\nC7+,10\nTotal,100\nFluid molecular weight,33.8\n"
    "Properties of heptanes plus\nMolecular weight,152\nDensity (g/cm3),0.79022\n",
    "subtotals": "Component,Mole %,MW,SG\nC1,80,,\niC4,10,,\nC7+,10,,\nTotal,100,,\nC7+,10,152,0.791\n"
    "C10+,4,200,0.82\n",
    "streams": ",Separator gas,,Wellstream,,,\nComponent,Mol %,Wt %,Mol %,Wt %,MW,SG\nC1,95,80,80,38,,\n"
    "iC4,5,20,10,17,,\n"
    "C7+,0,0,10,45,152,0.791\n",
    "by mass": "Component,Weight %,Mol wt,SG\nC1,37.9183,,\niC4,17.1724,,\nC7+,44.9093,152,0.791\n",
    "along a row": "Component,C1,iC4,C7+\nMole %,80,10,10\nMW,,,152\nSG,,,0.791\n",
    "names last": "SG,MW,Mole %,Component\n,,80,C1\n,,10,iC4\n0.791,152,10,C7+\n",
    "aligned": "Component       Mole %    MW     SG\nMethane         80\ni-Butane        10\n"
    "Heptanes plus   10        152    0.791\n",
}  # fmt: skip
UNUSED = {
    "a block below": "row 'Fluid molecular weight' is",
    "subtotals": "row 'C10+' is",
    "streams": "columns 'Separator gas Mol %', 'Separator gas Wt %', 'Wellstream Wt %' are",
}


def read(tmp_path, text, encoding="utf-8", stream=None):
    (tmp_path / "sheet.csv").write_text(text, encoding=encoding)
    return read_sheet(tmp_path / "sheet.csv", stream, ReadOptions())


def assert_plain(sheet, unused=None):
    assert {part.cas: z for part, z in sheet.compounds.items()} == pytest.approx({"74-82-8": 0.8, "75-28-5": 0.1}, 1e-4)
    assert [cut[1:5] for cut in sheet.cuts] == [pytest.approx((0.1, 0.152, 0.791, 7), rel=1e-4)]
    assert sheet.notes == ([f"sheet.csv: the {unused} not used."] if unused else [])


@pytest.mark.parametrize("name", SAME)
def test_layouts(tmp_path, name):
    assert_plain(read(tmp_path, SAME[name]), UNUSED.get(name))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_encodings(tmp_path, encoding):
    assert_plain(read(tmp_path, "Sample at 100 °C\n" + PLAIN, encoding))


def test_a_workbook_with_a_cover(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Report", 17])
    sheet = book.create_sheet("Composition")
    for row in csv.reader(io.StringIO(PLAIN)):
        sheet.append([None, *(float(cell) if cell[:1].isdigit() else cell for cell in row)])
    book.save(tmp_path / "report.xlsx")
    assert_plain(read_sheet(tmp_path / "report.xlsx", None, ReadOptions()))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("C1,80", "C1,70", "adds up to 90"),
        ("C1,80", "C1,#DIV/0!", "the amount of C1"),
        ("iC4,10", "iC4,-10", "the amount of iC4"),
        ("iC4,10,", "iC4,10,72", "the sheet gives it 72 g/mol"),
        ("iC4", "methane", "the same compound"),
        ("iC4", "C8", "overlaps"),
        ("iC4", "", "names no component"),
        ("152", "", "needs its molar mass"),
        ("0.791", "0,791", "more cells than the header"),
        ("0.791", "7.91", "specific gravity of C7"),
        ("Mole %", "Price", "neither"),
    ],
)
def test_faults_are_named(tmp_path, old, new, cause):
    with pytest.raises(gt.InputError, match=cause):
        read(tmp_path, PLAIN.replace(old, new))


def test_one_of_several_streams_must_be_picked(tmp_path):
    text = SAME["streams"].replace("Wellstream", "Separator oil")
    with pytest.raises(gt.InputError, match="--stream"):
        read(tmp_path, text)
    assert_plain(read(tmp_path, text, stream="oil"), UNUSED["streams"].replace("Wellstream", "Separator oil"))


@given(st.integers(6, 36), st.floats(1.02, 2.2), st.floats(0.75, 0.95), st.floats(0.5, 4), st.integers(1, 12))
def test_splitting_and_lumping_keep_moles_mass_and_volume(first, ratio, gravity, shape, count):
    plus = Cut("plus", 0.3, 0.014 * first * ratio, gravity, first, None)
    cuts = lump(split(plus, shape), count)
    assert len(cuts) <= count
    assert lumped(cuts)[1:5] == pytest.approx(plus[1:5], rel=1e-10)


def test_a_shape_of_one_is_exponential():
    amounts = np.array([cut.amount for cut in split(Cut("C7+", 1, 0.152, 0.79, 7, None), 1.0)[:-1]])
    np.testing.assert_allclose(amounts[1:] / amounts[:-1], np.exp(-14 / (152 - 92)))


def test_a_cut_has_its_gravity_as_a_liquid():
    mixture, _ = gt.read_fluid(SHEET, cuts=1)
    liquid = gt.Mixture(mixture.components[-1]).interface(T=288.706).dense
    assert liquid.mass_density == pytest.approx(0.791 * 999.016, rel=1e-3)


def test_an_extended_analysis_is_lumped_to_fit(tmp_path):
    rows = "".join(f"C{n},1,,\n" for n in range(6, 36))
    (tmp_path / "long.csv").write_text(f"Component,Mole %,MW,SG\nC1,65,,\nBenzene,2,,\n{rows}C36+,3,650,0.95\n")
    mixture, z = gt.read_fluid(tmp_path / "long.csv")
    assert mixture.names[:3] == ("C1", "Benzene", "C6")
    assert len(z) == 11
    assert z[3:].sum() == pytest.approx(0.32)
    assert mixture.interface(T=370, p=1e7, z=z).sigma == pytest.approx(
        mixture.surface_tension(T=370, p=1e7, z=z, method="parachor"), rel=0.2
    )


@pytest.mark.parametrize("p", [330e5, 380e5])
def test_tuning(p):
    mixture, z = gt.read_fluid(SHEET, saturation_pressure=p, T=373.15)
    assert mixture.solve(T=373.15, p=[0.9999 * p, 1.0001 * p], z=z).status.tolist() == ["ok", "single_phase"]


def test_tuning_that_cannot_work_is_refused():
    with pytest.raises(gt.InputError, match="temperature"):
        gt.read_fluid(SHEET, saturation_pressure=3e7)
    with pytest.raises(gt.InputError, match="Untuned, it is"):
        gt.read_fluid(SHEET, saturation_pressure=3e5, T=373.15)


def test_a_near_critical_condensate_is_always_flashed():
    mixture, z = gt.read_fluid(SHEET)
    found = mixture.solve(T=np.linspace(280, 450, 18)[:, None], p=np.linspace(2.8e7, 3.6e7, 41), z=z, method=None)
    assert set(found.status.ravel()) == {"ok", "single_phase"}


def test_commands(cli, tmp_path):
    mixture, z = gt.read_fluid(SHEET)
    sigma = 1e3 * mixture.surface_tension(T=373.15, p=2e7, z=z)
    (tmp_path / "in.csv").write_text(f"T_K,p_MPa,sigma_mN_m\n373.15,20,{sigma}\n")

    def result(command):
        return json.loads(cli(f"{command} --json --fluid", SHEET)[1])

    assert result("predict --T 100C --p 200bar")["sigma_mN_m"] == pytest.approx(sigma)
    assert result("sensitivity --T 100C --p 200bar --sweep T=370K:380K:2")["sigma_mN_m"] == pytest.approx(sigma)
    assert result("batch in.csv")["rows"][0]["sigma_mN_m"] == pytest.approx(sigma)
    assert result("validate in.csv")["summary"][0]["sigma_aad"] < 1e-3
    assert result("predict --psat 340bar@100C")["p_MPa"] == pytest.approx(34)
    assert len(result("predict water --T 100C --p 200bar")["interfaces"]) == 3
    assert "--z" in cli("predict CO2 --T 100C --p 200bar --fluid", SHEET)[2]
    assert "goes with --fluid" in cli("predict methane --T 100K --cuts 3")[2]


def test_field_units_of_a_fraction(cli):
    words = ("a:M=152g/mol,SG=0.8", "b:MW=152,API=45.375", "c:MW=152lb/lbmol,density=49.8933lb/ft3")
    values = {row["parameter"]: row["value"] for row in json.loads(cli("components --json", *words)[1])["parameters"]}
    assert [values["Tc:b"], values["Tc:c"]] == pytest.approx([values["Tc:a"]] * 2, rel=1e-6)
    assert "given twice" in cli("components a:MW=152,SG=0.8,API=45")[2]
