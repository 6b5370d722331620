"""The names that laboratories give to compounds and groups."""

import pytest
from sheet_checks import DRY, GAS, GROUPS, SPELLINGS, assert_note, assert_same, read

import gradtheory as gt


@pytest.mark.parametrize(("name", "cell"), SPELLINGS)
def test_names(name, cell):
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
def test_the_more_specific_of_two_names_holds(cells, name):
    sheet = read(f"Symbol,Name,Mole %\nC1,Methane,99\n{cells},1\n")
    assert_same(sheet.compounds, {"methane": 99, name: 1})
    assert not sheet.notes


def test_names_are_kept_and_others_still_find_the_component(tmp_path):
    (tmp_path / "a.csv").write_text('Component,Mole %\nMethane (C1),80\nButanes,15\n"Pentane, iso",4\nO2/Ar,1\n')
    mixture, _ = gt.read_fluid(tmp_path / "a.csv", kij={("Methane", "Butane"): 0.03})
    assert mixture.names == ("Methane (C1)", "Butanes", "Pentane, iso", "O2/Ar")
    assert mixture.parameters()["kij:Methane (C1)/Butanes"].value == 0.03


def test_a_stand_in_adds_to_the_compounds_own_row():
    sheet = read(f"{GAS}Xylenes,0.02\nm-Xylene,0.01\nn-Hexane,0.01\nC6+ (50/25/25),0.04\n")
    assert_same(sheet.compounds, DRY | {"m-xylene": 0.03, "nC6": 0.03, "nC7": 0.01, "nC8": 0.01})
    assert [part.name for part in sheet.compounds][3:5] == ["m-Xylene", "n-Hexane"]
    assert_note(sheet.notes, "Xylenes.*50/25/25 of n-hexane")
