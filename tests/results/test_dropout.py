"""Water, methanol or glycol dropping out of a liquid or a dense gas, checked by flashes on both sides."""

import json

import numpy as np
import pytest
from envelope_checks import sides_disagree

import gradtheory as gt

pytestmark = pytest.mark.filterwarnings("ignore::gradtheory.GradTheoryWarning")

PIPELINE = {"CO2": 0.9975, "water": 0.0025}
FEEDS = {
    "CO2": (PIPELINE, 100e5),
    "CO2 that is denser than water": ({"CO2": 0.9995, "water": 0.0005}, 150e5),
    "impure CO2": ({"CO2": 0.96, "nitrogen": 0.025, "methane": 0.014, "water": 0.001}, 120e5),
    "LPG": ({"propane": 0.6, "butane": 0.3998, "water": 0.0002}, 50e5),
    "dense natural gas": ({"methane": 0.8, "ethane": 0.12, "propane": 0.0799, "water": 0.0001}, 200e5),
    "glycol": ({"CO2": 0.995, "ethylene glycol": 0.005}, 300e5),
    "methanol": ({"ethane": 0.97, "methanol": 0.03}, 100e5),
    "refrigerant": ({"R134a": 0.997, "water": 0.003}, 50e5),
}


def splits(mixture, z, T, p):
    return (mixture.solve(T=T, p=p, z=z, method=None).status == "ok").tolist()


def says(result, words):
    return any(words in text for text in result.warnings)


@pytest.mark.parametrize(("z", "p"), FEEDS.values(), ids=FEEDS)
def test_the_dew_point_is_where_flashes_begin_to_split(z, p):
    mixture = gt.Mixture(list(z))
    found = mixture.interface(p=p, y=z)
    assert splits(mixture, z, found.T + np.array([-0.01, 0.01]), p) == [True, False]
    assert found.sigma == pytest.approx(mixture.interface(T=found.T - 0.01, p=p, z=z).sigma, rel=1e-3)
    by_quality = mixture.interface(p=p, z=z, q=1)
    assert (by_quality.T, by_quality.q) == (found.T, found.q)
    np.testing.assert_allclose(found.y if found.q else found.x, list(z.values()), rtol=1e-9)
    isotherm = [mixture.solve(T=found.T, y=z, branch=k, method=None).p for k in range(3)]
    assert pytest.approx(p, rel=1e-5) in isotherm


@pytest.mark.parametrize(("z", "p"), FEEDS.values(), ids=FEEDS)
def test_the_envelope_holds_that_dew_point(z, p):
    mixture = gt.Mixture(list(z))
    found, T = mixture.envelope(z, method=None), mixture.solve(p=p, y=z, method=None).T
    assert pytest.approx(p, rel=0.02) in found.pressures_at(T)
    assert "stalled" not in found.endings
    assert not sides_disagree(mixture, found, every=2)[0]


def test_a_co2_pipeline(cli):
    code, out, _ = cli("predict CO2 water --y 0.9975,0.0025 --p 100bar")
    assert code == 0
    assert "at 28" in out
    code, out, _ = cli("envelope CO2 water --z 0.9975,0.0025 --json")
    dense = [row for row in json.loads(out)["rows"] if row["p_MPa"] > 8]
    assert code == 0
    assert {row["kind"] for row in dense} == {"dew"}
    assert all(280 < row["T_K"] < 290 and 15 < row["sigma_mN_m"] < 40 for row in dense)


def test_the_result_says_that_its_feed_is_no_vapour():
    mixture = gt.Mixture(list(PIPELINE))
    liquid, gas = (mixture.interface(p=p, y=PIPELINE) for p in (100e5, 10e5))
    assert pytest.approx(283, abs=4) == liquid.T  # NeqSim
    assert says(liquid, "drops out")
    assert not says(gas, "drops out")
    with pytest.raises(gt.SinglePhaseError, match="Give it as y"):
        mixture.interface(p=100e5, x=PIPELINE)


def test_a_single_phase_is_told_where_its_water_drops_out():
    with pytest.raises(gt.SinglePhaseError, match=r"At this p the nearest boundary is a dew point, at 28") as caught:
        gt.Mixture(list(PIPELINE)).interface(T=300, p=100e5, z=PIPELINE)
    assert "reaches only" not in str(caught.value)


@pytest.mark.parametrize("line", [{"p": np.linspace(10e5, 90e5, 17)}, {"T": np.linspace(275, 288, 14)}])
def test_a_gas_warns_of_the_dew_point_of_its_liquid(line):
    mixture = gt.Mixture(list(PIPELINE))
    first, second = (mixture.solve(**line, y=PIPELINE, method=None, branch=k) for k in (0, 1))
    warned = sum(mask for text, mask in first.warnings.items() if "second such boundary" in text)
    assert 0 < second.ok.sum() < len(second.ok)
    assert np.all(warned == second.ok)


def test_an_envelope_from_above_the_three_phase_point_keeps_the_liquids_dew_curve():
    mixture, z = gt.Mixture(list(PIPELINE)), [0.9985, 0.0015]
    found = mixture.envelope(z, p_min=50e5, method=None)
    assert found.endings == ("low_pressure", "open")
    assert set(found.kind[found.curve == 1]) == {"dew"}
    assert pytest.approx(mixture.interface(p=50e5, y=z, branch=1).T) == found.T[-1]
    assert mixture.envelope(z, p_min=90e5, method=None).endings == ("open",)


def test_a_trace_of_water_sets_the_dew_point_of_a_natural_gas():
    z = np.array([0.92, 0.05, 0.03, 150e-6])
    found = gt.Mixture(["methane", "ethane", "propane", "water"]).interface(p=60e5, z=z / z.sum(), q=1)
    assert pytest.approx(274.1, abs=0.5) == found.T  # NeqSim
