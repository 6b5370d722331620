"""The learned factor on kappa, and Butler's equation beside it."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import fsolve
from test_polar_equilibria import thermo_gammas

import gradtheory as gt
from gradtheory.parameters.records import SURFACE_LOGITS

T = 298.15


@pytest.fixture(scope="module")
def both():
    return gt.Mixture(["ethanol", "heptane"]), gt.Mixture(["ethanol", "heptane"], surface="none")


@given(st.integers(8, 18))
def test_the_factor_scales_sigma_and_the_width_and_leaves_the_phases_alone(both, node):
    x = 1 / (1 + np.exp(-SURFACE_LOGITS[node]))
    learned, plain = (mixture.interface(T=T, x=[x, 1 - x]) for mixture in both)
    factor = np.exp(both[0].model.pairs[0, 1].surface[node])
    assert factor != 1
    assert (learned.p, *learned.y) == (plain.p, *plain.y)
    assert learned.sigma / plain.sigma == pytest.approx(factor, rel=1e-5)
    assert learned.thickness / plain.thickness == pytest.approx(factor, rel=1e-3)


def test_it_vanishes_for_the_pure_liquids(both):
    x = [[1, 0], [1 - 1e-10, 1e-10], [1e-10, 1 - 1e-10], [0, 1]]
    np.testing.assert_allclose(*(mixture.surface_tension(T=T, x=x) for mixture in both), rtol=1e-9)


def test_it_all_but_vanishes_between_two_liquids():
    learned, plain = (gt.Mixture(["methanol", "heptane"], surface=s).interface(T=280, p=1e5) for s in ("auto", "none"))
    assert learned.sigma == pytest.approx(plain.sigma, rel=0.01)


def test_the_order_of_the_components_and_a_trace_of_a_third_do_not_matter():
    alone = gt.Mixture(["ethanol", "water"]).surface_tension(T=T, x=[0.1, 0.9])
    assert gt.Mixture(["water", "ethanol"]).surface_tension(T=T, x=[0.9, 0.1]) == pytest.approx(alone, rel=3e-6)
    three = gt.Mixture(["water", "methanol", "ethanol"])
    assert three.surface_tension(T=T, x=[0.9, 1e-9, 0.1]) == pytest.approx(alone, rel=3e-6)


@pytest.mark.parametrize(("x", "handbook"), [(0.0417, 47.5), (0.144, 33.0), (0.37, 26.2)])
def test_aqueous_ethanol_has_its_known_tension(x, handbook):
    found = gt.Mixture(["ethanol", "water"]).interface(T=T, x=[x, 1 - x])
    assert 1e3 * found.sigma == pytest.approx(handbook, rel=0.06)


def test_a_result_says_whether_it_is_a_fit(cli):
    def trained(*names, **options):
        return gt.Mixture(names, **options).model.trained_pairs

    assert trained("ethanol", "water") == ("ethanol/water",)
    assert trained("water", "CO2", "nitrogen") == ("water/CO2",)
    assert trained("acetone", "aniline") == trained("ethanol", "water", surface="none") == ()
    assert trained("isobutane", "hydrogen") == trained("methane", "hydrogen") == trained("R32", "propane") == ()
    assert trained("water", "hexane", "octane") == ("water/hexane",)
    assert not gt.Mixture(["ethanol", "water"]).solve(T=T, x=[0.1, 0.9], method="butler").in_training
    command = "predict ethanol water --T 25C --x 0.1,0.9"
    assert json.loads(cli(f"{command} --json")[1])["in_training"] is True
    assert json.loads(cli(f"{command} --json --surface none")[1])["in_training"] is False


def test_one_option_turns_off_all_that_was_fitted_to_tensions():
    mixture = gt.Mixture(["water", "ethanol", "CO2", "R32", "R125"], surface="none")
    assert not mixture.model.has_beta
    assert not any(pair.surface for pair in mixture.model.pairs.values())


def test_a_saved_model_keeps_the_factor_and_an_edit_of_it_counts(both, tmp_path):
    path, state = tmp_path / "model.json", {"T": T, "x": [0.3, 0.7]}
    both[0].save(path)
    assert gt.Mixture.load(path).surface_tension(**state) == both[0].surface_tension(**state)
    document = json.loads(path.read_text())
    document["pairs"][0]["surface"] = []
    path.write_text(json.dumps(document))
    assert gt.Mixture.load(path).surface_tension(**state) == both[1].surface_tension(**state)
    document["pairs"][0]["surface"] = [0.0, 0.1, 0.0]
    path.write_text(json.dumps(document))
    with pytest.raises(gt.InputError, match="27 numbers"):
        gt.Mixture.load(path)


def test_butlers_equation_agrees_with_a_direct_solve_on_thermos_unifac():
    mixture, x = gt.Mixture(["ethanol", "water"]), np.array([0.1, 0.9])
    pure = mixture.solve(T=T, x=np.eye(2))
    areas = 1.091 * 6.02214076e23 ** (1 / 3) * pure.molar_densities[:, 0] ** (-2 / 3)

    def tensions(share):
        layer = np.array([share[0], 1 - share[0]])
        ratio = layer * thermo_gammas(mixture.components, T, layer) / (x * thermo_gammas(mixture.components, T, x))
        return pure.sigma + 8.314462618 * T / areas * np.log(ratio)

    expected = tensions(fsolve(lambda share: 1e3 * np.diff(tensions(share)), 0.6))[0]
    assert mixture.surface_tension(T=T, x=x, method="butler") == pytest.approx(expected, rel=1e-5)
    np.testing.assert_allclose(mixture.surface_tension(T=T, x=np.eye(2), method="butler"), pure.sigma, rtol=1e-6)


def test_butlers_equation_says_where_it_does_not_hold():
    with pytest.raises(gt.InputError, match="lacks groups"):
        gt.Mixture(["argon", "decane"]).interface(T=T, p=1e6, method="butler")
    with pytest.raises(gt.InputError, match="each component as a liquid"):
        gt.Mixture(["propane", "decane"]).interface(T=400, x=[0.2, 0.8], method="butler")
    with pytest.raises(gt.InputError, match="no density profile"):
        gt.Mixture(["heptane", "toluene"]).interface(T=T, x=[0.5, 0.5], method="butler").profile()
