"""A result says what it rests on."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import gradtheory as gt
from gradtheory.parameters.basis import Kind, Origin

ROOM, HALF = {"T": 298.15, "p": 1e5}, {"T": 298.15, "x": [0.5, 0.5]}


def width(found):
    low, high = found.sigma_interval
    return np.log(high / low) / 2


@pytest.mark.parametrize(
    ("names", "options", "state", "level"),
    [
        (["heptane"], {}, {"T": 300.0}, "fitted"),
        (["ethanol", "water"], {}, HALF, "fitted"),
        (["water", "CO2"], {}, {"T": 323.0, "p": 1e7}, "fitted"),
        (["water", "CO2"], {"salts": {"NaCl": 2.0}}, {"T": 323.0, "p": 1e7}, "fitted"),
        (["water"], {"salts": {"NaCl": 2.0}}, {"T": 300.0}, "fitted"),
        (["heptane", "toluene"], {}, HALF, "predicted"),
        (["isobutane", "hydrogen"], {}, {"T": 300.0, "p": 3e6}, "predicted"),
        (["R32", "R125"], {}, {"T": 273.0, "x": [0.5, 0.5]}, "predicted"),
        (["water", "H2S"], {}, {"T": 350.0, "p": 3e6}, "unchecked"),
        (["water", "decane"], {}, {"T": 423.0, "p": 2e7}, "unchecked"),
        (["methanol", "hexane"], {}, {"T": 280.0, "p": 1e5}, "unchecked"),
        (["helium", "argon"], {}, {"T": 110.0, "p": 3e6}, "unchecked"),
        (["ethanol", "water"], {}, {"T": 480.0, "x": [0.1, 0.9]}, "unchecked"),
        (["ethanol", "water"], {"beta": 0.5}, HALF, "unchecked"),
    ],
)
def test_the_level_follows_the_data_and_only_unchecked_warns_so(names, options, state, level):
    found = gt.Mixture(names, **options).interface(**state)
    assert found.evidence == level
    assert any("unchecked" in text for text in found.warnings) == (level == "unchecked")
    assert level in str(found)
    assert found.evidence_reason.endswith(".")
    assert level != "unchecked" or width(found) > 0.1


def test_the_interval_widens_away_from_the_data():
    mixture = gt.Mixture(["ethanol", "water"])
    widths = [width(mixture.interface(T=T, x=[0.1, 0.9])) for T in (300.0, 380.0, 420.0, 480.0)]
    assert np.all(np.diff(widths) > 0)


def test_the_weakest_pair_that_matters_decides():
    mixture, state = gt.Mixture(["water", "CO2", "H2S"]), {"T": 350.0, "p": 3e6}
    assert mixture.interface(**state, z=[0.5, 0.5 - 1e-6, 1e-6]).evidence == "fitted"
    sour = mixture.interface(**state, z=[0.5, 0.3, 0.2])
    assert sour.evidence == "unchecked"
    assert "water/H2S" in sour.evidence_reason


def test_a_batch_has_an_array_and_a_column_as_single_states_have_it():
    mixture, T = gt.Mixture(["ethanol", "water"]), np.array([[300.0, 480.0, 700.0]])
    found = mixture.solve(T=T, x=[0.1, 0.9])
    assert found.evidence.tolist() == [["fitted", "unchecked", ""]]
    assert found.to_frame().evidence.tolist() == ["fitted", "unchecked", ""]
    with pytest.warns(gt.GradTheoryWarning, match="unchecked"):
        mixture.surface_tension(T=T[0, :2], x=[0.1, 0.9])


def test_the_commands_show_it(cli, tmp_path):
    code, out, err = cli("predict water decane --T 423K --p 20MPa --json")
    assert (code, json.loads(out)["evidence"]) == (0, "unchecked")
    assert "unchecked" in err
    (tmp_path / "states.csv").write_text("T_K,p_MPa\n300,3\n")
    assert pd.read_csv(io.StringIO(cli("batch states.csv -c isobutane -c hydrogen")[1])).evidence[0] == "predicted"


def test_a_name_or_a_credit_cannot_change_it(tmp_path):
    gt.Mixture(["heptane", "toluene"]).save(path := tmp_path / "model.json")
    document = json.loads(path.read_text())
    document["pairs"][0]["kij_basis"]["credit"] = "fitted to tensions with UNIFAC; they react"
    path.write_text(json.dumps(document))
    before, after = (item.interface(**HALF) for item in (gt.Mixture(["heptane", "toluene"]), gt.Mixture.load(path)))
    assert (after.evidence, after.sigma_interval, after.warnings) == (before.evidence, before.sigma_interval, ())


def test_the_record_tells_unifacs_measured_groups_from_its_machine_learned_ones():
    measured, filled = (
        gt.Mixture(names).model.pairs[0, 1] for names in (["1-octanol", "nonane"], ["morpholine", "nitrobenzene"])
    )
    assert (measured.kij_basis.origin, measured.kind) == (Origin.GROUPS, Kind.ORGANIC)
    assert filled.kij_basis.origin == Origin.FILLED_GROUPS
    assert "UNIFAC 2.0" in str(filled.kij_basis)


@pytest.mark.parametrize("name", ["Methane", "Propane", "Hexane", "CO2", "R134a", "Water", "Methanol"])
def test_a_saturated_liquids_density_is_within_3_per_cent_or_says_so(name):
    mixture = gt.Mixture([name])
    for T in mixture.components[0].Tc * np.array([0.75, 0.85, 0.88, 0.9, 0.95, 0.99]):
        found = mixture.interface(T=T)
        off = found.dense.mass_density / PropsSI("D", "T", T, "Q", 0, name) - 1
        warned = any("density" in text for text in found.warnings)
        assert warned or abs(off) < 0.031
        assert warned == (T > 0.885 * mixture.components[0].Tc)


@pytest.mark.parametrize("share", [0.05, 0.15, 0.3, 0.55])
def test_an_aqueous_liquids_density_is_within_3_per_cent_or_says_so(share):
    found = gt.Mixture(["ethanol", "water"]).interface(T=293.15, x=[share, 1 - share], by_mass=True)
    off = found.dense.mass_density / PropsSI("D", "T", 293.15, "P", 1e5, f"INCOMP::MEA[{share}]") - 1
    assert any("density" in text for text in found.warnings) == (share > 0.2)
    assert -0.045 < off < 0 if share > 0.2 else abs(off) < 0.03


def test_a_gas_that_presses_on_a_measured_liquid_is_unchecked():
    found = gt.Mixture(["methane", "water", "MEG"]).solve(T=298.15, p=[1e4, 3e6], z=[0.5, 0.35, 0.15])
    assert found.evidence.tolist() == ["fitted", "unchecked"]
