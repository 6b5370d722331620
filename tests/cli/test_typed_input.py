import json
from pathlib import Path

import numpy as np
import pytest

import gradtheory as gt
from gradtheory.typed import parsing
from gradtheory.typed.fractions import mole_fractions, quality

PAIR = "heptane toluene"


def as_json(cli, command):
    code, out, err = cli(f"{command} --json")
    assert code == 0, err
    return json.loads(out)


def read(names, text, key="x", by_mass=False):
    mixture = parsing.mixture(names.split(), None, {"eos": "pr", "influence": "miqueu"})
    return mole_fractions(mixture, key, [text], by_mass)


def moles(masses):
    return gt.blend(masses, by_mass=True, eos="pr", influence="miqueu")[1]


@pytest.mark.parametrize(
    "text",
    [
        *("70wt%,30wt%", "70 wt% 30 wt%", "70,30wt%", "70mass%", "70%w/w;30%w/w", "70 Wt.-%, 30%", "700000ppmw"),
        *("toluene=30wt%,C7=70wt%", "toluene=30,heptane=70wt%"),
    ],
)
def test_shares_of_the_mass(text):
    assert read(PAIR, text) == (pytest.approx(moles({"heptane": 7, "toluene": 3})), [])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.7,30mol%", 0.7),
        ("0.005,99.5%", 0.005),
        ("0.01,99.99%", 1e-4),
        ("150ppm", 150e-6),
        ("0.999,1000ppm", 0.999),
    ],
)
def test_shares_of_the_moles(text, expected):
    found, notes = read(PAIR, text)
    assert found == pytest.approx([expected, 1 - expected])
    assert bool(notes) == ("ppm" in text)


def test_shares_of_a_volume_are_moles_in_a_gas():
    found, notes = read(PAIR, "50vol%")
    assert found == pytest.approx(moles({"heptane": 683.8, "toluene": 866.9}), rel=2e-3)
    assert "unmixed liquids" in notes[0]
    for names, key in ((PAIR, "y"), ("methane propane", "z"), ("methane nitrogen", "x")):
        found, notes = read(names, "90vol%,10vol%", key)
        assert found == pytest.approx([0.9, 0.1])
        assert "by moles" in notes[0]


@pytest.mark.parametrize("text", ["80wt%", "propane=20wt%,R410A=80wt%", "40wt%,40wt%,20wt%"])
def test_shares_of_blends(text):
    assert read("R410A propane", text)[0] == pytest.approx(moles({"R410A": 8, "propane": 2}))


@pytest.mark.parametrize("text", ["20wt%:80wt%:2", "20:80wt%:2", "toluene=80:20wt%:2"])
def test_a_range_of_shares(text):
    expected = [moles({"heptane": share, "toluene": 10 - share}) for share in (2, 8)]
    assert read(PAIR, text)[0] == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("70wt%,30vol%", "all in wt%"),
        ("0.7,30wt%", "unit after each"),
        ("12,5wt%", "decimal point"),
        ("heptane=1,5", "decimal point"),
        ("heptane=0.5,C7=0.5", "twice"),
        ("70kg", "70wt%"),
        ("0.1,0.2,0.7", "each of heptane, toluene"),
    ],
)
def test_doubtful_shares_are_refused(text, cure):
    with pytest.raises(gt.InputError, match=cure):
        read(PAIR, text)


@pytest.mark.parametrize(
    ("command", "key"),
    [
        (f"predict {PAIR} --T 25C --x", "sigma_mN_m"),
        (f"predict {PAIR} --T 25C --p 1atm --x", "sigma_mN_m"),
        (f"sensitivity {PAIR} --T 25C --sweep kij=0.01 --y", "sigma_mN_m"),
        (f"envelope {PAIR} --z", "z"),
        ("deplete methane decane --T 60C --p 50bar --kind cce --z", "saturation_pressure_MPa"),
        (f"nucleate {PAIR} --T 480K --p -2MPa --x", "barrier_kT"),
    ],
)
def test_every_command_takes_shares_of_the_mass(cli, command, key):
    first = moles(dict(zip(command.split()[1:3], (2, 8), strict=True)))[0]
    expected = as_json(cli, f"{command} {first}")[key]
    assert as_json(cli, f"{command} 20wt%,80wt%")[key] == pytest.approx(expected, rel=1e-6)


def test_results_can_be_shown_on_the_typed_basis(cli):
    assert as_json(cli, f"predict {PAIR} --T 25C --x 70wt% --units typed")["x_mass"] == pytest.approx([0.7, 0.3])


@pytest.mark.parametrize(
    ("text", "celsius"),
    [
        ("0C,10C,25C", [0, 10, 25]),
        ("0,10,25C", [0, 10, 25]),
        ("25C,5C", [25, 5]),
        ("25, 5C", [25, 5]),
        ("-5.5,5C", [-5.5, 5]),
        ("0:20C:3", [0, 10, 20]),
        ("-40F,0C:20C:3,303.15K", [-40, 0, 10, 20, 30]),
    ],
)
def test_lists_and_ranges(text, celsius):
    assert parsing.values("--T", text, "temperature") - 273.15 == pytest.approx(celsius)


@pytest.mark.parametrize(
    "text", ["25,5C", "-5,5C", "20,5,30,5C", "20,5C,30,5C", "20,5;30,5C", "0,5C:4C:3", "1,000,000K", "10C,20,5C"]
)
def test_a_decimal_comma_is_never_a_list(text):
    with pytest.raises(gt.InputError, match="decimal point"):
        parsing.values("--T", text, "temperature")


def test_qualities():
    assert quality("q", "30wt%", False) == quality("q", "0.3", True) == ("q_mass", 0.3)
    assert quality("q", "0,50,100%", False)[1].tolist() == [0, 0.5, 1]
    assert quality("q", "0.2:80%:2", False)[1].tolist() == [0.2, 0.8]
    for text, cure in (("0,1", "0.0,1.0"), ("30vol%", "mol% or wt%")):
        with pytest.raises(gt.InputError, match=cure):
            quality("q", text, False)


def test_lists_are_solved_in_their_order_and_drawn(cli, binary):
    rows = as_json(cli, "predict isobutane hydrogen --T 20C:30C:2 --p 30bar,10bar,20bar --plot lists.svg")["rows"]
    expected = binary.surface_tension(T=[[293.15], [303.15]], p=[3e6, 1e6, 2e6])
    assert [row["sigma_mN_m"] for row in rows] == pytest.approx(1e3 * expected.ravel())
    assert all(f"{p} MPa" in Path("lists.svg").read_text() for p in (1, 2, 3))


def test_a_list_is_drawn_over_its_whole_span(cli, monkeypatch):
    figures = []
    monkeypatch.setattr("gradtheory.figures.style.save_figure", lambda figure, _: figures.append(figure))
    assert cli("predict R32 --T 280K,300K,260K,270K --plot list.png")[0] == 0
    assert figures[0].axes[0].lines[0].get_xdata()[[0, -1]].tolist() == [260, 300]
