"""The learned factor on kappa, and Butler's equation beside it."""

import dataclasses
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import fsolve
from test_polar_equilibria import thermo_gammas

import gradtheory as gt
from gradtheory.parameters.pairs.curves import with_rises_below
from gradtheory.parameters.records import SURFACE_LOGITS

T = 298.15


def without_factor(mixture):
    pairs = {members: dataclasses.replace(pair, surface=()) for members, pair in mixture.model.pairs.items()}
    return gt.Mixture.from_model(dataclasses.replace(mixture.model, pairs=pairs))


@pytest.fixture(scope="module")
def both():
    learned = gt.Mixture(["ethanol", "heptane"])
    return learned, without_factor(learned)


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


@pytest.mark.parametrize("solute", ["acetone", "1-propanol", "pyridine", "2-butoxyethanol", "N-methylacetamide"])
@pytest.mark.parametrize("T", [285.0, 335.0])
def test_a_trace_lowers_waters_tension_from_the_first_molecule(solute, T):
    x = np.append(0, np.geomspace(1e-6, 0.01, 17))
    slopes = np.diff(gt.Mixture([solute, "water"]).surface_tension(T=T, x=np.column_stack([x, 1 - x]))) / np.diff(x)
    assert slopes.max() < 0
    assert slopes[0] < 0.3 * slopes.min()


@pytest.mark.parametrize(
    ("solute", "x"), [("sucrose", 0.001), ("sorbitol", 0.01), ("glucose", 0.01), ("glycerol", 0.01)]
)
def test_a_sugar_or_polyol_leaves_waters_tension_nearly_as_it_is(solute, x):
    assert gt.Mixture([solute, "water"]).surface_tension(T=T, x=[x, 1 - x]) == pytest.approx(0.072, rel=0.025)


@pytest.mark.parametrize(
    ("solute", "x"), [("gamma-butyrolactone", [0.05, 0.2, 0.5, 0.8]), ("ethyl acetate", [0.005, 0.014, 0.9])]
)
def test_liquids_that_mix_are_not_split(solute, x):
    assert gt.Mixture([solute, "water"]).solve(T=T, x=np.column_stack([x, np.subtract(1, x)])).ok.all()


@settings(max_examples=10)
@given(
    st.sampled_from(["acetonitrile", "aniline", "furfural", "1-hexanol", "DMSO"]),
    st.sampled_from(["MTBE", "anisole", "acetone", "chlorobenzene"]),
)
def test_an_organic_curve_stays_near_the_range_of_its_ends(first, second):
    x = np.linspace(0, 1, 15) ** 2
    sigma = gt.Mixture([first, second]).solve(T=T, x=np.column_stack([x, 1 - x])).sigma
    assert 0.94 * min(sigma[[0, -1]]) < np.nanmin(sigma) <= np.nanmax(sigma) < 1.03 * max(sigma[[0, -1]])


@given(st.integers(0, 1000))
def test_the_bound_on_rises_is_kept_and_leaves_alone_what_keeps_it(seed):
    random = np.random.default_rng(seed)
    rises = random.uniform(-0.01, 0.1, 26)
    found = with_rises_below(np.pad(random.normal(0, 0.2, 25), 1), rises)
    assert np.all(np.diff(found) <= rises + 1e-12)
    np.testing.assert_allclose(found[[0, -1]], 0, atol=1e-12)
    np.testing.assert_allclose(with_rises_below(found, rises), found, atol=1e-12)


def test_a_refrigerant_blend_gets_back_what_its_kij_takes_and_keeps_its_bubble_pressure():
    learned, plain = (
        gt.Mixture(["R32", "R1234yf"], surface=s).interface(T=293.15, x=[0.6, 0.4]) for s in ("auto", "none")
    )
    assert learned.p == pytest.approx(plain.p, rel=1e-12)
    assert 1.05 < learned.sigma / plain.sigma < 1.25
    assert learned.evidence == "fitted"


def test_a_result_says_whether_it_is_a_fit(cli):
    def trained(*names, **options):
        return gt.Mixture(names, **options).model.trained_pairs

    assert trained("ethanol", "water") == ("ethanol/water",)
    assert trained("water", "CO2", "nitrogen") == ("water/CO2",)
    assert trained("acetone", "aniline") == trained("ethanol", "water", surface="none") == ()
    assert trained("isobutane", "hydrogen") == trained("methane", "hydrogen") == trained("R32", "R152a") == ()
    assert trained("water", "hexane", "octane") == ("water/hexane",)
    assert not gt.Mixture(["ethanol", "water"]).solve(T=T, x=[0.1, 0.9], method="butler").in_training
    command = "predict ethanol water --T 25C --x 0.1,0.9"
    assert json.loads(cli(f"{command} --json")[1])["in_training"] is True
    assert json.loads(cli(f"{command} --json --surface none")[1])["in_training"] is False


def test_one_option_turns_off_all_that_was_fitted_to_tensions():
    mixture = gt.Mixture(["water", "ethanol", "CO2", "R32", "R125"], surface="none")
    assert not mixture.model.resists_demixing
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
