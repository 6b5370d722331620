import numpy as np
import pytest
from conftest import CASES, reference
from oracle import Oracle
from scipy.integrate import quad

import gradtheory as gt


def densities(phase):
    return phase.molar_density * phase.x


@pytest.mark.parametrize("name", CASES)
def test_the_profiles_gradient_integral_is_sigma(name):
    mixture, state = reference(name)
    found = mixture.interface(**state)
    profile = found.profile()
    assert np.all(np.diff(profile.z) > 0)
    assert np.sum(found.kappa * profile.gradient_products()) == pytest.approx(
        found.sigma, rel=1e-4 if CASES[name]["expected"]["path_jumps"] else 1e-5, abs=0
    )
    np.testing.assert_allclose(
        profile.molar_density[[0, -1]], [found.light.molar_density, found.dense.molar_density], rtol=1e-3
    )


@pytest.mark.parametrize(
    "name",
    ["isobutane/hydrogen", "methane/decane", "carbon dioxide/decane, beta", "methane/water", "methane/water, beta"],
)
def test_relative_adsorption_obeys_gibbs_equation(name):
    mixture, state = reference(name)
    low, high = (mixture.interface(T=state["T"], p=state["p"] * (1 + step), tolerance=1e-10) for step in (-1e-3, 1e-3))
    oracle = Oracle(mixture, state["T"])
    change = oracle.potentials(densities(high.light)) - oracle.potentials(densities(low.light))
    adsorption = mixture.interface(**state).relative_adsorption(reference=mixture.names[1])
    assert adsorption[0] == pytest.approx(-(high.sigma - low.sigma) / change[0], rel=1e-4, abs=0)
    assert adsorption[mixture.names[1]] == pytest.approx(0, abs=1e-18)


def test_thickness_of_a_pure_fluid_by_direct_quadrature():
    mixture, state = reference("pure")
    found, oracle = mixture.interface(**state), Oracle(mixture, state["T"])
    light, dense = found.light.molar_density, found.dense.molar_density
    (mu,) = oracle.potentials(np.array([light]))

    def dz(rho):
        return np.sqrt(found.kappa[0, 0] / 2 / (oracle.free_energy(np.array([rho])) - mu * rho + found.p))

    assert found.thickness == pytest.approx(
        quad(dz, *(light + part * (dense - light) for part in (0.1, 0.9)))[0], rel=1e-5, abs=0
    )
    assert found.enrichment[0] == 1


def test_the_volatile_component_is_enriched_and_the_solvent_is_not():
    found = gt.Mixture(["CO2", "decane"]).interface(T=344.3, p=2e6)
    assert found.enrichment["CO2"] > 1.3
    assert found.enrichment["decane"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("names", "state"),
    [(["methanol", "nitrogen"], {"T": 220.268307, "p": 178.58516}), (["CO2", "water"], {"T": 300, "p": 5e6})],
)
def test_a_jumping_path_gives_the_least_of_all_planes_and_warns(names, state):
    mixture = gt.Mixture(names, eos="vtpr")
    with pytest.warns(gt.GradTheoryWarning, match="give `demixing`"):
        found = mixture.interface(**state)
    assert found.sigma == pytest.approx(Oracle(mixture, found.T).binary_tension(found), rel=3e-6)


@pytest.mark.parametrize("name", ["isobutane/hydrogen", "five components", "methane/water"])
def test_small_beta_tends_to_the_result_for_zero(name):
    mixture, state = reference(name)
    zero = mixture.interface(**state, tolerance=1e-10).sigma
    excess = np.array(
        [reference(name, beta=beta)[0].interface(**state, tolerance=1e-9).sigma / zero - 1 for beta in (1e-4, 1e-6)]
    )
    # Linear in beta on a smooth path, and as its root where a jump opens into a thin layer.
    assert excess[0] / excess[1] == pytest.approx(10 if CASES[name]["expected"]["path_jumps"] else 100, rel=0.1)


def test_beta_changes_sigma_by_a_steady_factor_right_up_to_the_critical_point():
    plain, mixture = (gt.Mixture(["methane", "decane"], beta=beta) for beta in (0, 0.5))
    x, low, high = [0.85, 0.15], 300.0, 600.0
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if plain.solve(T=middle, x=x, method=None).ok else (low, middle)
    T = low * (1 - np.array([1e-3, 3e-4, 1e-4, 3e-5]))
    ratios = mixture.surface_tension(T=T, x=x) / plain.surface_tension(T=T, x=x)
    np.testing.assert_allclose(ratios, ratios[0], rtol=1e-3)
    found = mixture.interface(T=T[-1], x=x)
    assert np.sum(found.kappa * found.profile().gradient_products()) == pytest.approx(found.sigma, rel=1e-3, abs=0)


def test_a_profile_with_a_wetting_layer_warns_that_it_may_have_rivals():
    feed = {"methanol": 0.0545, "hexane": 0.5152, "p-xylene": 0.0518, "nitrogen": 0.12, "H2S": 0.2585}
    with pytest.warns(gt.GradTheoryWarning, match="locally stable"):
        gt.Mixture(list(feed), eos="vtpr", beta=0.0118).interface(T=215.7, p=2.46e5, z=feed)
    mixture, state = reference("methane/water, beta")
    assert not any("locally stable" in text for text in mixture.interface(**state).warnings)


def test_a_singular_kappa_matrix_works_and_an_indefinite_one_is_refused():
    mixture, state = reference("methane/decane, beta")
    methane, decane = mixture.components
    three = [methane, decane, decane.replace(name="twin")]
    pairs = [("methane", "decane"), ("methane", "twin")]
    split = gt.Mixture(three, kij=dict.fromkeys(pairs, 0.04), beta=dict.fromkeys(pairs, 0.2))
    assert split.interface(**state, z=[0.8, 0.15, 0.05]).sigma == pytest.approx(
        mixture.interface(**state).sigma, rel=1e-6
    )
    with pytest.raises(gt.InputError, match="positive semi-definite"):
        gt.Mixture(three, beta={pairs[0]: 0.2})


@pytest.mark.parametrize("name", CASES)
def test_sigma_error_covers_a_much_finer_solve(name):
    mixture, state = reference(name)
    rough = mixture.interface(**state, tolerance=1e-4)
    assert (
        abs(rough.sigma - mixture.interface(**state, tolerance=1e-10).sigma) <= rough.sigma_error < 2e-4 * rough.sigma
    )


@pytest.mark.parametrize(
    ("names", "beta", "state"),
    [
        (["water", "butane"], 1e-5, {"T": 300, "p": 5e6}),
        (["water", "propane"], 1e-6, {"T": 300, "p": 8e5}),
        (["decane", "eicosane"], 0.3, {"T": 250, "x": [0.5, 0.5]}),
    ],
)
def test_sigma_error_covers_thin_layers_and_thin_vapours(names, beta, state):
    mixture = gt.Mixture(names, eos="vtpr", beta=beta)
    found = mixture.interface(**state)
    assert abs(found.sigma - mixture.interface(**state, tolerance=1e-9).sigma) < found.sigma_error < 2e-6 * found.sigma
    assert np.sum(found.kappa * found.profile().gradient_products()) == pytest.approx(found.sigma, rel=1e-5)
    assert np.all(found.profile().rho > 0)


def test_linear_gradient_theory_is_the_straight_line_and_an_upper_bound():
    mixture, state = reference("methane/decane, beta")
    found, oracle = mixture.interface(**state, method="linear"), Oracle(mixture, state["T"])
    light, change = densities(found.light), densities(found.dense) - densities(found.light)
    mu, stiffness = oracle.potentials(light), change @ found.kappa @ change
    expected = quad(
        lambda t: np.sqrt(
            2 * stiffness * abs(oracle.free_energy(light + t * change) - (light + t * change) @ mu + found.p)
        ),
        0,
        1,
    )[0]
    assert found.sigma == pytest.approx(expected, rel=1e-6)
    assert found.sigma > mixture.interface(**state).sigma
    assert np.sum(found.kappa * found.profile().gradient_products()) == pytest.approx(found.sigma, rel=1e-5)


def test_the_parachor_rule_rests_on_the_same_pure_fluids():
    mixture = gt.Mixture(["heptane", "toluene"])
    pure = [mixture.interface(T=300, x=x) for x in np.eye(2)]
    parachors = [state.sigma**0.25 / (state.dense.molar_density - state.light.molar_density) for state in pure]
    found = mixture.interface(T=300, x=[0.4, 0.6], method="parachor")
    assert found.sigma == pytest.approx((parachors @ (densities(found.dense) - densities(found.light))) ** 4, rel=1e-7)
    with pytest.raises(gt.InputError, match="no density profile"):
        found.profile()


def test_an_interface_prints_its_values_with_units(binary):
    found = binary.interface(T=298.15, p=3.929e6)
    assert f"{found.sigma * 1e3:.5g} mN/m" in str(found)
    assert "x hydrogen" in str(found)
    assert found.capillary_constant == pytest.approx(
        2 * found.sigma / 9.80665 / (found.dense.mass_density - found.light.mass_density)
    )
