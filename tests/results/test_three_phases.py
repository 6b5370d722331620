import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import Oracle

import gradtheory as gt

STATE = {"T": 320, "p": 5e6, "z": [0.4, 0.2, 0.4]}


@pytest.fixture(scope="module")
def reservoir():
    return gt.Mixture(["methane", "decane", "water"])


@given(T=st.floats(290, 440), p=st.floats(1.5e6, 15e6), water=st.floats(0.4, 0.9))
@settings(max_examples=8)
def test_three_phases_balance_the_feed_share_their_potentials_and_obey_antonow(reservoir, T, p, water):
    z = np.array([0.7 * (1 - water), 0.3 * (1 - water), water])
    found, oracle = reservoir.interfaces(T=T, p=p, z=z), Oracle(reservoir, T)
    assert list(found.phases) == ["gas", "oil", "water"]
    np.testing.assert_allclose(sum(found.amounts[name] * phase.x for name, phase in found.phases.items()), z, rtol=1e-9)
    mu = [oracle.potentials(np.asarray(phase.x) * phase.molar_density) / oracle.RT for phase in found.phases.values()]
    assert np.ptp(mu, axis=0).max() < 1e-8
    least, middle, greatest = sorted(item.sigma for item in found)
    assert found.spreading_coefficient == pytest.approx(greatest - middle - least, abs=1e-12)
    assert found.spreading_coefficient <= 0


def test_each_interface_is_that_of_its_two_phases_alone(reservoir):
    found = reservoir.interfaces(**STATE)
    for name in ("gas/oil", "oil/water"):
        first, second = (np.asarray(found.phases[label].x) for label in name.split("/"))
        lean = (first + second) / 2 * np.where([name == "oil/water", False, name == "gas/oil"], 1 - 1e-5, 1.0)
        assert reservoir.surface_tension(T=320, p=5e6, z=lean / lean.sum()) == pytest.approx(found[name].sigma, 1e-4)
    assert found["water/oil"] is found[2]
    dry = gt.Mixture(["methane", "decane"]).surface_tension(T=320, p=5e6)
    assert found["gas/oil"].sigma == pytest.approx(dry, rel=0.01)


def test_a_layer_that_wets_is_named():
    found = gt.Mixture(["CO2", "decane", "water"]).interfaces(T=344, p=11e6, z=[0.55, 0.05, 0.4])
    assert found["gas/water"].sigma == found["gas/oil"].sigma + found["oil/water"].sigma
    assert (found.wetting_phase, found.spreading_coefficient) == ("oil", 0)
    assert any(text.startswith("gas/water: A layer") for text in found.warnings)


def test_two_phases_give_one_interface_and_their_amounts(reservoir):
    found = reservoir.interfaces(T=320, p=5e6, z=[0.25, 0, 0.75])
    assert found.names == ("gas/water",)
    assert found[0].sigma == reservoir.surface_tension(T=320, p=5e6, z=[0.25, 0, 0.75])
    assert found.amounts["gas"] == pytest.approx(0.25, abs=1e-3)


def test_one_interface_is_refused_with_the_way_to_all(reservoir):
    with pytest.raises(gt.ThreePhaseError, match="interfaces"):
        reservoir.interface(**STATE)
    with pytest.raises(gt.SinglePhaseError):
        reservoir.interfaces(T=700, p=1e5, z=[0.4, 0.2, 0.4])


def test_four_phases_are_refused():
    mixture = gt.Mixture(["water", "hexane", "perfluorohexane", "nitrogen"], eos="vtpr", kij=0.3)
    with pytest.raises(gt.ThreePhaseError, match="Four"):
        mixture.interfaces(T=290, p=1e6, z=[0.25] * 4)


def test_predict_gives_all_three(cli, reservoir, tmp_path):
    command = "predict methane decane water --T 320K --p 5MPa --z 0.4,0.2,0.4"
    code, out, _ = cli(command, "--plot", "profiles.png")
    assert (code, "spreading coefficient" in out, (tmp_path / "profiles.png").exists()) == (0, True, True)
    printed, found = json.loads(cli(command, "--json")[1]), reservoir.interfaces(**STATE)
    assert {name: item["sigma_mN_m"] for name, item in printed["interfaces"].items()} == {
        name: 1e3 * item.sigma for name, item in found.items()
    }
    assert printed["phases"]["oil"]["amount"] == found.amounts["oil"]


def test_a_glycol_is_named_so_and_answers_to_its_old_name_and_to_water():
    found = gt.Mixture(["methane", "decane", "water", "MEG"]).interfaces(T=303.15, p=7e6, z=[0.8, 0.1, 0.04, 0.06])
    assert found.names == ("gas/glycol", "gas/oil", "glycol/oil")
    assert found["oil/glycol"] is found["oil/water"] is found["oil 1/oil 2"]
    assert found.amounts["water"] == found.amounts["glycol"]
    assert 0.010 < found["oil/glycol"].sigma < found["gas/glycol"].sigma


@pytest.mark.parametrize(
    ("names", "interface"), [(["methane", "methanol"], "gas/methanol"), (["ethyl acetate", "water"], "oil/water")]
)
def test_a_solvent_has_its_own_name_unless_it_is_the_oil_beside_water(names, interface):
    assert gt.Mixture(names).interfaces(T=300, p=1e6).names == (interface,)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6])
def test_gas_against_water_is_not_caught_in_a_thick_layer_of_oil(tolerance):
    found = gt.Mixture(["methane", "decane", "water"]).interfaces(
        T=[[298.15], [340]], p=np.linspace(3e5, 1e7, 14), z=[1 / 3] * 3, tolerance=tolerance
    )
    sigma = found["gas/water"].sigma
    assert np.all(sigma < 0.98 * (found["gas/oil"].sigma + found["oil/water"].sigma))
    assert np.abs(np.diff(sigma, 2)).max() < 2e-4


@pytest.mark.parametrize("tolerance", [1e-3, 1e-4, 1e-6])
@pytest.mark.parametrize(
    ("names", "T", "p", "oil_water", "gas_water"),
    [  # the least that the paths for beta = 0 and the straight line lead to, at a tolerance of 1e-7
        (["hydrogen", "toluene", "hexane"], 302.5, 1.1e7, 0.03985328, 0.05620423),
        (["hydrogen", "benzene", "nonane"], 364.0, 6.56e6, 0.03466493, 0.04894988),
        (["CO2", "heptane", "dodecane"], 298.4, 3.9e6, 0.03334690, 0.04298062),
    ],
)
def test_a_film_of_gas_or_oil_on_water_grows_to_its_end(names, T, p, oil_water, gas_water, tolerance):
    found = gt.Mixture([*names, "water"]).interfaces(T=T, p=p, z=np.array([8, 3, 3, 8]) / 22, tolerance=tolerance)
    assert found["oil/water"].sigma == pytest.approx(oil_water, rel=2e-6)
    assert found["gas/water"].sigma == pytest.approx(gas_water, rel=2e-6)
