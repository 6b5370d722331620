import json
from pathlib import Path

import pytest
from conftest import DATA

import gradtheory as gt

STATE = "isobutane hydrogen --T 25C --p 3.9MPa"


def as_json(cli, command, *more):
    code, out, _ = cli(command, *more, "--json")
    assert code == 0
    return json.loads(out, parse_constant=pytest.fail)


@pytest.mark.parametrize("state", ["--T 25C --p 3.9MPa", "--T 298.15K --p 39bar", "--T 77°F --p 3900kpa"])
def test_predict_speaks_the_units_that_people_use(cli, binary, state):
    found, expected = as_json(cli, f"predict isobutane hydrogen {state}"), binary.interface(T=298.15, p=3.9e6)
    assert found["sigma_mN_m"] == pytest.approx(expected.sigma * 1e3, rel=1e-10)
    assert found["thickness_nm"] == pytest.approx(expected.thickness * 1e9)


def test_predict_prints_a_table_and_draws_the_profile(cli):
    code, out, _ = cli(f"predict {STATE} --plot profile.png")
    assert code == 0
    assert all(text in out for text in ("298.15 K and 3.9 MPa", "mN/m", "thickness", "CAS 75-28-5"))
    assert Path("profile.png").read_bytes().startswith(b"\x89PNG")


def test_ranges_keep_the_states_that_fail(cli):
    code, out, err = cli("predict isobutane hydrogen --T 25C:45C:2 --p 0.5MPa:4MPa:3 --json --plot isotherms.svg")
    assert code == 3
    assert [row["status"] for row in json.loads(out)["rows"]] == ["ok"] * 3 + ["single_phase", "ok", "ok"]
    assert "1 of 6 states" in err
    assert "318.15 K" in Path("isotherms.svg").read_text()


def test_a_range_of_composition_and_fractions_by_mass(cli):
    mixture = gt.Mixture(["heptane", "toluene"])
    rows = json.loads(cli("predict heptane toluene --T 300K:320K:2 --x 0:1:3 --json --plot x.png")[1])["rows"]
    expected = mixture.surface_tension(T=[[300], [320]], x=[[0, 1], [0.5, 0.5], [1, 0]])
    assert [row["sigma_mN_m"] for row in rows] == pytest.approx(1e3 * expected.ravel())
    found = json.loads(cli("predict heptane toluene --T 300K --x 50% --by-mass --json")[1])
    assert found["x"][0] == pytest.approx(92.138 / (92.138 + 100.202), rel=1e-5)
    code, _, err = cli("predict heptane toluene --T 300K --x nan,0.5 --by-mass")
    assert code == 1
    assert "must be numbers" in err


def test_fractions_pairs_and_pseudo_components(cli):
    cut = gt.Component.petroleum_fraction("cut", molar_mass=0.2, specific_gravity=0.82)
    expected = gt.Mixture([cut, "methane"], kij=0.05, beta=0.1).interface(T=333.15, x=[0.8, 0.2])
    for x in ("0.8,0.2", "0.8", "methane=20%,cut=0.8"):
        found = as_json(
            cli, f"predict cut:M=200g/mol,SG=0.82 methane --T 60C --x {x} --kij cut/methane=0.05 --beta 0.1"
        )
        assert found["p_MPa"] == pytest.approx(expected.p / 1e6)
        assert found["sigma_mN_m"] == pytest.approx(expected.sigma * 1e3)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("predict isobutane hydrogen --T 25C --p 1kPa", "single phase"),
        ("predict isobutane hydrogen --T 500K --p 3MPa", "critical"),
        ("predict isobutane hydrogen --T -5K --p 3MPa", "T must be"),
        ("predict isobutane hydrogen --T nanK --p 3MPa", "T must be"),
        ("predict isobutane hydrogen --T 25 --p 3MPa", "no unit"),
        ("predict isobutane hydrogen --T 25C --p 3,9MPa", "decimal point"),
        ("predict isobutane hydrogen --T 25C --p 3kg", "not a pressure"),
        ("predict isobutane hydrogen --T 25C --x 0.5,0.2", "sum to 1"),
        ("predict isobutane R600a --T 25C --x 0.5", "repeated"),
        ("predict isobutan --T 25C", "Did you mean"),
        (f"predict {STATE} --eos vtrp", "Unknown eos"),
        (f"predict {STATE} --plot nowhere/profile.png", "folder does not exist"),
        (f"predict {STATE} --colour", "--colour"),
        ("predict --model absent.json --T 25C", "Cannot read"),
        ("validate absent.csv", "neither a file"),
        ("validate --model defualt", "Did you mean 'default'"),
        ("fit isobutane-hydrogen --fit Tc:isobutane", "cannot be fitted"),
        (f"sensitivity {STATE} --sobol beta=5%", "is 0 here"),
        ("hydrogen solubility petrol --T 25C --p 1atm", "Unknown fuel"),
    ],
)
def test_an_error_is_one_line_that_names_its_cause(cli, command, cause):
    code, out, err = cli(command)
    (line,) = (line for line in err.splitlines() if "compiling" not in line)
    assert (code != 0, out) == (True, "")
    assert line.startswith("error: ")
    assert cause in line


def test_a_fitted_model_is_accepted_by_the_other_commands(cli):
    fitted = as_json(cli, "fit isobutane-hydrogen --fit kij_slope -o fitted.json")
    sigma = 1e3 * gt.Mixture.load("fitted.json").surface_tension(T=348.15, p=3.9e6)
    Path("in.csv").write_text("T_K,p_MPa\n348.15,3.9\n")
    for command in ("predict", "sensitivity"):
        assert as_json(cli, f"{command} --model fitted.json --T 75C --p 3.9MPa")["sigma_mN_m"] == pytest.approx(sigma)
    assert as_json(cli, "batch in.csv --model fitted.json")["rows"][0]["sigma_mN_m"] == pytest.approx(sigma)
    assert "fitted to sigma" in cli("components --model fitted.json")[1]
    before, after = (
        row["sigma_aad"] for row in as_json(cli, "validate --model default --model fitted.json")["summary"]
    )
    assert [before, after] == pytest.approx([fitted["deviations"][0][key] for key in ("before", "after")])
    assert as_json(cli, "fit isobutane-hydrogen --fit kij_slope --model fitted.json")["parameters"][0][
        "setting"
    ] == pytest.approx(0, abs=1e-6)
    assert "cannot be combined" in cli("predict --kij 0.1 --T 25C --p 3MPa --model", DATA / "model_v1.json")[2]


def test_validate_prints_every_bundled_point(cli):
    code, out, _ = cli("validate")
    assert code == 0
    assert sum(line.endswith(" ok") for line in out.splitlines()) == 29
    assert len(as_json(cli, "validate --factors")["rows"]) == 4
    assert as_json(cli, "validate --baidakov-sigma 0,-20,0,0")["summary"][0]["system"] == "methane/hydrogen"


def test_the_studies_read_spreads_with_units_and_draw(cli, binary):
    spread = as_json(cli, f"sensitivity {STATE} --uncertainty T=0.9F --samples 100 --plot tornado.png")
    assert spread["linear"]["std_mN_m"] == pytest.approx(-500 * binary.derivatives(T=298.15, p=3.9e6)["T"])
    indices = as_json(cli, f"sensitivity {STATE} --sobol T=20C:30C --sobol kij=1% --samples 64 --plot sobol.png")
    assert indices["ranges"]["T"] == pytest.approx([293.15, 303.15])
    assert indices["rows"][0]["total"] == pytest.approx(1, abs=0.05)
    assert (
        len(as_json(cli, f"sensitivity {STATE} --sweep kij=0:0.4:5 --sweep p=1MPa:4MPa:4 --plot sweep.png")["rows"])
        == 9
    )
    assert len(list(Path().glob("*.png"))) == 3


def test_the_hydrogen_commands(cli):
    assert as_json(cli, "hydrogen nozzle --T0 300K --p0 70MPa --diameter 0.2mm")[
        "critical_flow_factor"
    ] == pytest.approx(0.63207, abs=1e-5)
    residue = as_json(cli, "hydrogen solubility GDAR --T 298K --p 1atm")
    assert (round(residue["regression"]["litres_per_litre"], 3), residue["equation_of_state"]) == (0.097, None)
