import json

import pytest

import gradtheory as gt

X = [0.3, 0.7]


@pytest.fixture(scope="module")
def liquid():
    return gt.Mixture(["heptane", "toluene"])


def test_under_air_a_liquid_has_the_tension_of_its_bubble_point(liquid):
    found, bubble = liquid.interface(T=293.15, p=101325.0, x=X), liquid.interface(T=293.15, x=X)
    assert (found.sigma, found.p, found.warnings) == (bubble.sigma, bubble.p, bubble.warnings)
    assert liquid.interface(T=293.15, p=bubble.p, x=X).sigma == bubble.sigma
    slopes = liquid.derivatives(T=293.15, p=101325.0, x=X)
    assert slopes == liquid.derivatives(T=293.15, x=X) | {"p": 0.0}


def test_a_liquid_that_boils_is_told_where(liquid):
    with pytest.raises(gt.SinglePhaseError, match=f"boils at {liquid.interface(p=1e5, x=X).T:.5g} K"):
        liquid.interface(T=400, p=1e5, x=X)


@pytest.mark.parametrize("method", ["gradient", "parachor"])
def test_each_state_of_a_batch_has_its_own_verdict(liquid, method):
    found = liquid.solve(T=293.15, p=[1e2, 1e5, 1e6, -1], x=X, method=method)
    assert found.status.tolist() == ["boils", "ok", "ok", "bad_pressure"]
    assert "boils" in found.reasons[0]
    assert ["Name the gas" in text for text in found.warning_texts] == [False, False, True, False]
    assert found.sigma[1] == found.sigma[2] == liquid.surface_tension(T=293.15, x=X, method=method)


def test_a_range_shows_the_given_pressure_beside_the_bubble_pressure(cli, liquid):
    code, out, _ = cli("predict heptane toluene --T 20C --p 1bar:2bar:2 --x 0.3 --json")
    rows = json.loads(out)["rows"]
    assert (code, [row["p_MPa"] for row in rows]) == (0, [0.1, 0.2])
    assert rows[1]["p_bubble_MPa"] == pytest.approx(liquid.interface(T=293.15, x=X).p / 1e6)
