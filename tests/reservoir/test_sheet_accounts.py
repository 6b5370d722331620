"""Every row and column of a sheet is used, named once, or refused."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sheet_checks import DRY, GAS, SPELLINGS, assert_note, assert_same, read

import gradtheory as gt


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
def test_what_is_not_used_is_named_once(text, note):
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
def test_what_could_be_part_of_the_fluid_is_refused(text, cause):
    with pytest.raises(gt.InputError, match=cause):
        read(text)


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
def test_a_further_row_is_used_rightly_or_spoken_of(spelling, unit, column, place, value, total):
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
def test_a_further_column_is_spoken_of(name, place, values):
    rows = [line.split(",") for line in GAS.splitlines()]
    for row, cell in zip(rows, [name, *values], strict=True):
        row.insert(place, str(cell))
    try:
        sheet = read("\n".join(map(",".join, rows)))
    except gt.InputError:
        return
    assert_same(sheet.compounds, DRY)
    assert_note(sheet.notes, "the column .* is not used")
