"""A plain gas, the ways to spell further rows, and checks of a sheet against them."""

import re
import tempfile
from pathlib import Path

import pytest
from conftest import DATA

import gradtheory as gt
from gradtheory.io import ReadOptions
from gradtheory.reservoir.sheet import read_sheet

INPUTS = DATA / "inputs"
GAS = "Component,Mole %\nMethane,92\nEthane,5\nPropane,3\n"
DRY = {"methane": 92, "ethane": 5, "propane": 3}
WET = DRY | {"water": 0.015}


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


def read(text, stream=None):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "sheet.csv").write_text(text, encoding="utf-8")
        return read_sheet(path, stream, ReadOptions())


def assert_same(parts, moles, rel=1e-9):
    plain = {gt.Component.from_name(name).cas: amount / sum(moles.values()) for name, amount in moles.items()}
    assert {part.cas: share for part, share in parts.items()} == pytest.approx(plain, rel=rel)


def assert_note(notes, pattern):
    assert len(notes) == bool(pattern), notes
    assert not pattern or re.search(pattern, notes[0])


def molar_mass(name):
    return gt.Component.from_name(name).molar_mass
