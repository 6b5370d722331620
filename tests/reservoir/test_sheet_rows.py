"""Every row and column of a sheet is used, named once, or refused. Each sheet is held against a plain one."""

import json
import re

import openpyxl
import pytest
from conftest import DATA
from hypothesis import given, settings
from hypothesis import strategies as st

import gradtheory as gt
from gradtheory.io import ReadOptions
from gradtheory.reservoir.sheet import read_sheet

INPUTS = DATA / "inputs"
GAS = "Component,Mole %\nMethane,92\nEthane,5\nPropane,3\n"
DRY = {"methane": 92, "ethane": 5, "propane": 3}
WET = DRY | {"water": 0.015}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("sheets") / "sheet.csv"

    def call(text, stream=None):
        path.write_text(text, encoding="utf-8")
        return read_sheet(path, stream, ReadOptions())

    return call


def assert_same(parts, moles, rel=1e-9):
    plain = {gt.Component.from_name(name).cas: amount / sum(moles.values()) for name, amount in moles.items()}
    assert {part.cas: share for part, share in parts.items()} == pytest.approx(plain, rel=rel)


def assert_note(notes, pattern):
    assert len(notes) == bool(pattern), notes
    assert not pattern or re.search(pattern, notes[0])


def molar_mass(name):
    return gt.Component.from_name(name).molar_mass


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


NAMES = {
    "isobutane": '"Butane, iso"|Butane (iso)|Butane (i-)|"Butane, iso-"|iso-Butane|Butane - iso|Butane iso|"C4, iso"|'
    'BUTANE (ISO)|Butane-iso|"Butane,iso"|Butane [i]|Butane (iC4)|C4 i-Butane|Isobutane (C4H10)|"Propane, 2-methyl-"',
    "butane": 'Nor-Butane|normal butane|"Butane, normal"|Butane (n)|n-Butane (n-C4)|C4|Butane*|Butane (1)',
    "neopentane": '"Pentane, neo"|Pentane (neo)|neo-C5|"Propane, 2,2-dimethyl-"|"2,2-Dimethylpropane"|'
    "2-2 Dimethylpropane",
    "o-xylene": '"Xylene, ortho"|Xylene (o)|"Xylenes, o-"|ortho-Xylene',
    "p-xylene": '"Xylene, para"|Xylene (p-)',
    "cyclohexane": 'Hexane (cyclo)|"C6, cyclo"|Cyclo-C6|Cyclohexane (C6)',
    "methylcyclopentane": 'M-C-Pentane|Mcyclo-C5|"Cyclopentane, methyl-"|Methyl Cyclopentane',
    "cis-2-butene": '"Butene, cis-2"|Butene (cis-2-)|"2-Butene, cis"|cis-2 Butene|c-2-Butene|cis-Butene-2',
    "trans-2-butene": '"Butene, trans-2"|2-Butene (trans)|t-2-Butene',
    "1-butene": '"Butene, 1-"|Butene-1',
    "1,3-butadiene": '"Butadiene, 1,3-"|"1,3-Butadiene"|"Butadiene 1,3"',
    "2-methylpentane": '"Hexane, iso"|iC6|"Pentane, 2-methyl"',
    "hexane": "n-Hexane (C6)|nC6|Hexane (n)|Hexane",
    "1634-04-4": "Methyl tert-butyl ether",
    "107-21-1": "Ethylene glycol (MEG)",
    "water": "Moisture|Water (H2O)|Water vapour",
    "CO2": "Carbon Dioxide (CO2)|CO2 - Carbon dioxide|Carbon dioxide CO2|СО2",
}
GROUPS = {
    "m-xylene": 'Xylenes|"m,p-Xylene"|m/p-Xylene|M+P-XYLENE|m & p-Xylenes|Meta/Para-xylene|"Xylene, m,p-"|'
    'Total xylenes|Xylenes (total)|"m- and p-Xylene"|"Xylene (m,p)"|p/m-Xylene|Xylene (mixed isomers)',
    "2-methylpentane": "Other Hexanes|i-Hexanes|Hexanes (other)|Hexane isomers|Other C6's",
    "2-methylhexane": "Other heptanes|iC7",
    "oxygen": "Oxygen/Argon|O2 + Ar|Argon / Oxygen|Oxygen & Argon (O2/Ar)",
    "butane": "Butanes|Butane (iso + n)",
}
SPELLINGS = [(name, cell) for name, cells in (*NAMES.items(), *GROUPS.items()) for cell in cells.split("|")]


@pytest.mark.parametrize(("name", "cell"), SPELLINGS)
def test_names(read, name, cell):
    sheet = read(f"{GAS}{cell},0.01\n")
    assert_same(sheet.compounds, DRY | {name: 0.01})
    assert [*sheet.compounds][-1].name == cell.strip('"')
    assert_note(sheet.notes, "stands in" if cell in GROUPS.get(name, "").split("|") else None)


@pytest.mark.parametrize(
    ("cells", "name"),
    [
        ("C4,i-Butane", "isobutane"),
        ("Butane,iso", "isobutane"),
        ("iC4,Butane", "isobutane"),
        ("C4H10,n-Butane", "butane"),
        ("Butane,75-28-5", "isobutane"),
        ("C6,Benzene", "benzene"),
        ("C7,Methylcyclohexane", "methylcyclohexane"),
        ("N2,Stickstoff", "nitrogen"),
    ],
)
def test_the_more_specific_of_two_names_holds(read, cells, name):
    sheet = read(f"Symbol,Name,Mole %\nC1,Methane,99\n{cells},1\n")
    assert_same(sheet.compounds, {"methane": 99, name: 1})
    assert not sheet.notes


def test_names_are_kept_and_others_still_find_the_component(tmp_path):
    (tmp_path / "a.csv").write_text('Component,Mole %\nMethane (C1),80\nButanes,15\n"Pentane, iso",4\nO2/Ar,1\n')
    mixture, _ = gt.read_fluid(tmp_path / "a.csv", kij={("Methane", "Butane"): 0.03})
    assert mixture.names == ("Methane (C1)", "Butanes", "Pentane, iso", "O2/Ar")
    assert mixture.parameters()["kij:Methane (C1)/Butanes"].value == 0.03


def test_a_stand_in_adds_to_the_compounds_own_row(read):
    sheet = read(f"{GAS}Xylenes,0.02\nm-Xylene,0.01\nn-Hexane,0.01\nC6+ (50/25/25),0.04\n")
    assert_same(sheet.compounds, DRY | {"m-xylene": 0.03, "nC6": 0.03, "nC7": 0.01, "nC8": 0.01})
    assert [part.name for part in sheet.compounds][3:5] == ["m-Xylene", "n-Hexane"]
    assert_note(sheet.notes, "Xylenes.*50/25/25 of n-hexane")


TRACES = {
    "in a cell": f"{GAS}Water,150 ppm\n",
    "with a basis": f"{GAS}Water,150 ppm (mol)\n",
    "by volume": f"{GAS}Water,150ppmv\n",
    "in ppb": f"{GAS}Water,150000 ppb\n",
    "in SI": f"{GAS}Water,150 µmol/mol\n",
    "after the name": f"{GAS}Water (ppmv),150\n",
    "after a comma": f'{GAS}"Water, ppm",150\n',
    "in the next cell": f"{GAS}Water,150,ppm\n",
    "under a heading": f"{GAS}Trace components (ppm)\nWater,150\n",
    "under a second header": f"{GAS}Component,ppm mol\nWater,150\n",
    "unit column": "Component,Result,Unit\nMethane,92,mol %\nEthane,5,mol %\nPropane,3,%mol\nWater,150,ppm mol\n"
    "H2S,ND,ppm\n",
    "units first": "Analyte;Units;Concentration\nMethane;mol%;92\nEthane;mol%;5,0\nPropane;mol%;3\nWater;ppmv;150\n",
    "rounded to 0": "Component,Mole %,ppmv\nMethane,92,\nEthane,5,\nPropane,3,\nWater,0.0,150\n",
    "fractions": "Component,Mole fraction,ppm\nMethane,0.92,\nEthane,0.05,\nPropane,0.03,\nWater,-,150\n",
    "aligned": "Component    Mole %     ppm\nMethane        92.0\nEthane          5.0\nPropane         3.0\n"
    "Water                   150\n",
    "along a row": "Component,Methane,Ethane,Propane,Water\nMole %,92,5,3,\nppm,,,,150\n",
}


@pytest.mark.parametrize("name", TRACES)
def test_traces(read, name):
    sheet = read(TRACES[name])
    assert_same(sheet.compounds, WET)
    assert not sheet.notes


def test_a_trace_on_another_basis_and_a_balance(read):
    sheet = read(f"{GAS}Water,150 ppmw\n")
    masses = [share * part.molar_mass for part, share in sheet.compounds.items()]
    assert masses[-1] / sum(masses) == pytest.approx(150e-6, rel=1e-3)
    sheet = read("Component,Weight %\nPropane,60\nButane,40\nWater,50 ppm\n")
    masses = {"propane": 60, "butane": 40, "water": 0.005}
    assert_same(sheet.compounds, {name: mass / molar_mass(name) for name, mass in masses.items()})
    assert_note(sheet.notes, "bare ppm, are taken to be by mass")
    assert_same(read("Component,ppm mol\nWater,150\nCO2,Balance\n").compounds, {"water": 150, "CO2": 999850})


def test_per_cent_by_volume(read):
    sheet = read(GAS.replace("Mole %", "Vol %"))
    assert_same(sheet.compounds, DRY)
    assert_note(sheet.notes, "is a gas")
    # Densities at 60 F, in kg/m3.
    moles = {"propane": 30 * 506.7 / molar_mass("propane"), "hexane": 70 * 663.4 / molar_mass("hexane")}
    for header in ("LV%", "Liq. Vol. %", "% v/v", "Volume fraction (%)"):
        sheet = read(f"Component,{header}\nPropane,30\nn-Hexane,70\n")
        assert_same(sheet.compounds, moles, rel=3e-3)
        assert_note(sheet.notes, "unmixed liquids")
    sheet = read("Component,LV %,MW,SG\nMethane,10,,\nC7+,90,150,0.8\n")
    assert sheet.cuts[0].amount / (1 - sheet.cuts[0].amount) == pytest.approx(90 * 0.8 / 150 / (3 / 16.043), rel=1e-3)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Tc (K),Pc (bar),Acentric factor", "700,15,0.8"),
        ("Critical Temperature °F,Critical Pressure psia,omega", "800.33,217.5566,0.8"),
        ("Tc_degC,Pcrit [MPa],ω", "426.85,1.5,0.8"),
        ("Tc (R),Pc (kPa),ACF", "1260,1500,0.8"),
        ("Tc,Pc,Acentric", "700 K,15 bar,0.8"),
    ],
)
@pytest.mark.parametrize("name", ["PC1", "C7+"])
def test_given_constants_are_used(tmp_path, recwarn, header, values, name):
    text = (INPUTS / "own_Tc.csv").read_text().replace("Tc (K),Pc (bar),Acentric factor", header)
    (tmp_path / "a.csv").write_text(text.replace("700,15,0.8", values).replace("PC1", name))
    mixture, z = gt.read_fluid(tmp_path / "a.csv")
    own = mixture.components[-1]
    assert (own.name, len(z), len(recwarn)) == (name, 7, 0)
    assert [own.Tc, own.pc, own.omega, own.molar_mass, z[-1]] == pytest.approx([700, 15e5, 0.8, 0.1525, 0.066])
    with pytest.raises(gt.InputError, match="not lumped"):
        gt.read_fluid(tmp_path / "a.csv", cuts=3)


def test_constants_of_known_compounds_show_their_unit(read):
    sheet = read("Component,Mole %,MW,Tc,Pc,omega\nMethane,90,16.04,-82,46.5,0.02\nLight ends,10,36,50,45,0.12\n")
    found = [(part.Tc, part.pc, part.omega) for part in sheet.compounds]
    assert found == [pytest.approx(values) for values in ((191.15, 46.5e5, 0.02), (323.15, 45e5, 0.12))]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (f"{GAS}Total,100\nMolecular weight,17.6\nHeating value,1090\n", "'Molecular weight', 'Heating value' are"),
        (f"{GAS}Gas gravity (air = 1),0.61\nWater dew point,-20\n", "'Gas gravity .*', 'Water dew point' are not"),
        (f"Pressure,50\n{GAS}", "the row 'Pressure' is not used"),
        (f"Well 7, sample 2\n{GAS}Total,100\nH2S,0\nNeon,<1 ppm\n", None),
        (f"{GAS}Total,100\nComponent,Wt %\nMethane,84\n", "the row 'Methane' is not used"),
        (f"{GAS}Pressure,50 bar\nNO,0\n", "the row 'Pressure' is not used"),
        (f"{GAS}Mercaptans (ppm),\n", "taken as a heading"),
        (f"{GAS}Water was not measured on 3 May 2021\n", None),
        ("Component,mol/mol\nMethane,0.92\nEthane,0.05\nPropane,0.03\n", None),
        (f"{GAS}Water,trace\n", "'Water' is not used .no number"),
        (GAS.replace("Propane", "Total C1 and C2,97\nPropane"), None),
        (GAS.replace("Methane", "Methane (dry)"), "not understood.*'dry'"),
        ("Component,Mole %,GPM,Wt %\nMethane,92,,84\nEthane,5,1.3,8.5\nPropane,3,0.8,7.5\n", "'GPM', 'Wt %' are not"),
        ("Name,Mol %,U (mol %),LOD ppm\nMethane,92,0.1,5\nEthane,5,0.1,5\nPropane,3,0.1,5\nH2S,,,5\n", "'LOD ppm'"),
        ("Component,Mole %,SG\nMethane,92,0.3\nEthane,5,0.356\nPropane,3,0.507\n", "the column 'SG' is not used"),
    ],
)  # fmt: skip
def test_what_is_not_used_is_named_once(read, text, note):
    sheet = read(text)
    assert_same(sheet.compounds, DRY)
    assert_note(sheet.notes, note)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{GAS}Total,100\nWater,0.015\n", "'Water' is not used, but may matter. Move it"),
        (f"{GAS}Total,100\nWater content,150 ppm\n", "'Water content' is not used, but may"),
        (f"{GAS}Total,100\nC6+,0.01\n", "'C6.' is not used, but may"),
        (f"{GAS}Total,100\nThiophene,0.01\n", "'Thiophene' is not used, but may"),
        (f"{GAS}Total,100\nUnidentified,0.01\n", "'Unidentified' is not used, but may"),
        (f"{GAS}Total,100\nAir,0.01\n", "'Air' is not used, but may"),
        (f"{GAS}Total,100\nH2S,4 ± 1 ppm\n", "'H2S' is not used, but may"),
        (GAS.replace("%", "%,H2O ppm").replace("92", "92,150"), "column 'H2O ppm' is not used, but may"),
        (f"H2S,4 ppm\n{GAS}", "'H2S' is not used, but may"),
        (f"{GAS}Note: contains 150 ppm of water\n", "'Note: contains.* is not used, but may"),
        ("Name,Mole %,Impurity,ppm\nMethane,95,Water,150\nEthane,5,H2S,4\n", "'Water', 'H2S' are not used, but"),
        (GAS.replace("%", "%,Remark").replace("92", "92,with 150 ppm water"), "'with 150 ppm water' is not used, but"),
        (f"{GAS}Water 0.015\n", "'Water 0.015' is not used, but may"),
        (f"{GAS}Water (lb/MMscf),7\n", "no share of the fluid"),
        (f"{GAS}H2S,5 mg/Nm3\n", "no share of the fluid"),
        (f"{GAS}Water,approx 150 ppm\n", "the amount of Water"),
        (f"{GAS}Water,,0.015\n", "more cells than the header"),
        (GAS.replace("%", "%,mg/m3") + "Water,0,110\n", "stands under 'mg/m3'"),
        (GAS.replace("%", "%,Remark") + "Water,,150 ppm\n", "stands under 'Remark'"),
        (GAS.replace("%", "%,MW") + "Water,,0.015\n", "slipped"),
        (GAS.replace("%", "%,ppm") + "Water,0.05,150\n", "two amounts"),
        (f'{GAS}"Butane, twisted",0.01\n', "'twisted' is not understood"),
        (f'{GAS}"Butane, ortho",0.01\n', "Unknown component 'Butane, ortho'"),
        (f'{GAS}"Nitrogen, Helium",0.01\n', "names both"),
        (f"{GAS[:-2]}2.97\nn-Hexane,0.02\nn-Heptane,0.01\nC6+,0.03\n", "seems to be the sum of n-Hexane, n-Heptane"),
        (f"{GAS}C6+,0.03\nC7,0.01\n", "overlaps"),
        ("Component,Vol %,MW,SG\nMethane,50,,\nC7+,50,150,0.8\n", "'Gas vol %' or 'Liquid vol %'"),
        ("Component,Mole %,Tc (K)\nMethane,100,343\n", "Tc of Methane would be 343 K"),
        ("Component,Mole %,MW,SG,Tc\nMethane,90,,,\nF1,10,150,0.8,650\n", "no unit of temperature"),
        ("Component,Liquid,Gas\nSymbol,Name,Mole %,Mole %\nC1,Methane,5,85\nC3,Propane,95,15\n", "shifted"),
        ("Symbol,Name,Mole %,Wt %\nMethane,92,86\nEthane,8,14\n", "shifted"),
    ],
)
def test_what_could_be_part_of_the_fluid_is_refused(read, text, cause):
    with pytest.raises(gt.InputError, match=cause):
        read(text)


def test_a_cut_may_have_a_name_like_a_remark(read):
    assert read("Component,Mole %,MW,SG\nC1,99.9,,\nWell fluid,0.1,150,0.8\n").cuts[0].name == "Well fluid"


def test_a_block_with_a_column_for_each_plus_fraction(read):
    sheet = read(
        "Component,Mole %,Wt %\nC1,90,40\nC10,4,20\nC11+,6,40\nTotal,100,100\nBenzene,0,0\n"
        "Properties,Whole sample,C7+,C11+\nMolecular weight,35,180,230\nDensity (g/cm3),0.4,0.81,0.84\n"
    )
    assert sheet.cuts[-1][2:4] == pytest.approx((0.23, 0.84), rel=2e-3)


def test_a_gas_report_with_each_rows_contribution_and_its_aromatics_below(read):
    sheet = read(
        "Site:  Mill 1     Date:  May\n\n"
        "Component     Mol. %    Mol. Wt.   Rel. density\n"
        "------------  ------    --------   ------------\n"
        "Methane         90.0      14.439         0.4985\n"
        "Ethane           9.5       2.857         0.0986\n"
        "Hexanes Plus     0.5       0.466         0.0161\n"
        "               100.0\n"
        "Benzene         0.02\n"
    )
    assert_same(sheet.compounds, {"C1": 90, "C2": 9.5, "nC6": 0.3, "nC7": 0.15, "nC8": 0.05})
    assert_note(sheet.notes, "'Benzene' is not used; the columns 'Mol. Wt.', 'Rel. density' are not used")


def test_a_sheet_that_is_too_long_is_refused(read, tmp_path):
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


UNITS = {"": 0.01, " mol %": 0.01, " ppm": 1e-6, " ppbv": 1e-9, " mg/m3": None, " drops": None}
COLUMNS = {"Mole %": 0.01, "ppm": 1e-6, "ppb mol": 1e-9, "GPM": None, "MW": None, "Remark": None, "": None}
ODD_NAMES = [(None, cell) for cell in ('"Butane, odd"', "Pentane (x)", "Sludge", "Total sulfur", "Molar mass", "m/z")]


@settings(max_examples=100)
@given(
    st.sampled_from(SPELLINGS + ODD_NAMES * 2),
    st.sampled_from([*UNITS]),
    st.sampled_from([*COLUMNS]),
    st.integers(0, 5),
    st.sampled_from([0.0001, 0.02]),
    st.booleans(),
)
def test_a_further_row_is_used_rightly_or_spoken_of(read, spelling, unit, column, place, value, total):
    (name, cell), lines = spelling, GAS.splitlines() + (["Total,100"] if total else [])
    if column != "Mole %":
        lines[0] += f",{column}"
    lines.insert(place, f"{cell},{value}{unit}" if column == "Mole %" else f"{cell},,{value}{unit}")
    try:
        sheet = read("\n".join(lines))
    except gt.InputError:
        return
    if len(sheet.compounds) == len(DRY):
        assert name is None  # a component is never left out with only a note
        assert cell.strip('"') in sheet.notes[0]
    else:
        assert_same(sheet.compounds, DRY | {name: 100 * value * (UNITS[unit] if unit else COLUMNS[column])})


@given(st.text("abcdmolwt%()/ ", max_size=8), st.integers(1, 2), st.lists(st.integers(1, 99), min_size=3, max_size=3))
def test_a_further_column_is_spoken_of(read, name, place, values):
    rows = [line.split(",") for line in GAS.splitlines()]
    for row, cell in zip(rows, [name, *values], strict=True):
        row.insert(place, str(cell))
    try:
        sheet = read("\n".join(map(",".join, rows)))
    except gt.InputError:
        return
    assert_same(sheet.compounds, DRY)
    assert_note(sheet.notes, "the column .* is not used")
