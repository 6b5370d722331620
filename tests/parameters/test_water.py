import functools

import numpy as np
import pytest
from chemicals.iapws import iapws95_Psat, iapws95_rhol_sat
from chemicals.interface import sigma_IAPWS
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import Oracle

import gradtheory as gt

PARTNERS = ["hydrogen", "helium", "nitrogen", "oxygen", "argon", "CO", "CO2", "H2S", "methane", "propane", "decane"]
PARTNERS += ["cyclohexane", "toluene", "kerosene"]


@functools.cache
def wet(*names, salt=0.0):
    return gt.Mixture(["water", *names], salts={"NaCl": salt})


def test_pure_water_follows_iapws():
    T = np.linspace(274, 540, 12)
    found = wet().solve(T=T)
    np.testing.assert_allclose(found.p, np.vectorize(iapws95_Psat)(T), rtol=1e-4)
    np.testing.assert_allclose(found.mass_densities[:, 0], np.vectorize(iapws95_rhol_sat)(T), rtol=1e-4)
    np.testing.assert_allclose(found.sigma, np.vectorize(sigma_IAPWS)(T), rtol=1e-5)


def test_water_keeps_its_critical_point():
    near = wet().interface(T=647.05)
    assert near.p == pytest.approx(22.064e6, rel=1e-3)
    assert near.dense.mass_density < 1.15 * near.light.mass_density
    assert wet().solve(T=647.1).status == "supercritical"


@pytest.mark.parametrize(("names", "z"), [(["nitrogen"], [1.0]), (["nitrogen", "oxygen", "argon"], [0.78, 0.21, 0.01])])
def test_an_atmosphere_of_air_hardly_moves_the_tension(names, z):
    found = wet(*names).interface(T=298.15, p=101325, z=[1.0 / 2, *np.divide(z, 2)])
    assert 0.995 < found.sigma / sigma_IAPWS(298.15) < 1


# Henry's constants in GPa at 300 and 400 K, by IAPWS G7-04, as ln.
@pytest.mark.parametrize(
    ("gas", "ln_henry"),
    [
        ("helium", (2.6576, 2.1660)),
        ("nitrogen", (2.1716, 2.3509)),
        ("CO2", (-1.7508, -0.5450)),
        ("argon", (1.4061, 1.8079)),
    ],
)
def test_a_gas_dissolves_as_henrys_constant_says(gas, ln_henry):
    T = np.array([300.0, 400.0])
    found = wet(gas).solve(T=T, p=np.vectorize(iapws95_Psat)(T) + 2e4, method=None)
    np.testing.assert_allclose(np.log(found.y[:, 1] * found.p / found.x[:, 1] / 1e9), ln_henry, atol=0.1)


@pytest.mark.parametrize(
    ("oil", "low", "high"),
    [("hexane", 49, 53), ("octane", 50, 53), ("dodecane", 50, 53.5), ("benzene", 32, 36), ("toluene", 34, 37)],
)
def test_oils_land_on_their_calibration(oil, low, high):
    assert low < 1e3 * wet(oil).surface_tension(T=298.15, p=101325) < high


@pytest.mark.parametrize("other", ["CO2", "hydrogen", "toluene"])
def test_phases_are_in_equilibrium_and_stable_by_the_oracle(other):
    found = wet(other).interface(T=320, p=8e6)
    oracle = Oracle(wet(other), 320)
    dense, light = (
        oracle.potentials(np.asarray(phase.x) * phase.molar_density) for phase in (found.dense, found.light)
    )
    np.testing.assert_allclose(dense / oracle.RT, light / oracle.RT, atol=1e-8)
    assert oracle.least_distance(found.y, found.p) > -1e-7


def test_the_tension_without_beta_is_that_of_a_search_of_whole_planes():
    mixture = gt.Mixture(["water", "CO2"], beta=0)
    found = mixture.interface(T=450, p=8e6)
    assert Oracle(mixture, 450).binary_tension(found, planes=300, points=100) == pytest.approx(found.sigma, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "eos"),
    [
        ({}, "cpa"),
        ({"beta": 0.5}, "cpa"),
        ({"kij": 0.1, "eos": "cpa"}, "cpa"),
        ({"kij": 0.1}, "vtpr"),
        ({"kij": {("water", "CO2"): 0.1}}, "vtpr"),
        ({"influence": "miqueu"}, "vtpr"),
        ({"eos": "vtpr"}, "vtpr"),
    ],
)
def test_a_choice_that_was_made_for_vtpr_keeps_it(arguments, eos):
    assert gt.Mixture(["water", "CO2"], **arguments).model.eos == eos


@pytest.mark.parametrize("change", [{"kappa": 1.4e-20}, {"shift": 3e-6}, {"Tc": 650.0}])
def test_water_with_the_users_own_constants_keeps_vtpr(change):
    assert gt.Mixture([gt.Component.from_name("water", **change), "CO2"]).model.eos == "vtpr"


def test_association_changes_nothing_where_there_is_none():
    state = {"T": 320, "p": 5e6, "z": [0.5, 0.3, 0.2]}
    plain, asked = (gt.Mixture(["CO2", "toluene", "decane"], eos=eos) for eos in ("vtpr", "cpa"))
    assert asked.surface_tension(**state) == plain.surface_tension(**state)


@given(
    names=st.lists(st.sampled_from(PARTNERS), min_size=2, max_size=5, unique=True),
    T=st.floats(280, 450),
    seed=st.integers(0, 1000),
)
@settings(max_examples=12)
def test_the_kappa_matrix_of_any_set_is_positive_semidefinite(names, T, seed):
    z = np.append(1.0, np.random.default_rng(seed).dirichlet(np.ones(len(names)))) / 2
    for found in wet(*names).interfaces(T=T, p=2e7, z=z):
        root = np.sqrt(np.diag(found.kappa))
        assert np.linalg.eigvalsh(found.kappa / np.outer(root, root))[0] > -1e-12


@pytest.mark.parametrize(
    ("state", "vanishing"),
    [
        ({"T": 320, "p": 8e6, "z": {"water": 0.5, "CO2": 0.3, "hydrogen": 0.2}}, "decane"),
        ({"T": 320, "p": 8e6, "z": {"water": 0.5, "hydrogen": 0.5}}, "CO2"),
        ({"T": 320, "p": 8e6, "z": {"CO2": 0.3, "hydrogen": 0.3, "decane": 0.4}}, "water"),
    ],
)
def test_sigma_is_continuous_as_a_component_vanishes(state, vanishing):
    without = gt.Mixture(list(state["z"])).surface_tension(**state)
    mixture = wet("CO2", "hydrogen", "decane")
    for trace in (0.0, 1e-12):
        assert mixture.surface_tension(**state | {"z": state["z"] | {vanishing: trace}}) == pytest.approx(without, 1e-5)


def test_the_order_of_components_does_not_matter():
    state = {"T": 330, "p": 1e7, "z": {"water": 0.5, "CO2": 0.3, "methane": 0.2}}
    turned = gt.Mixture(["methane", "water", "CO2"], salts={"NaCl": 2.0})
    assert turned.surface_tension(**state) == pytest.approx(
        wet("CO2", "methane", salt=2.0).surface_tension(**state), 1e-5
    )


def test_derivatives_match_differences_of_adjusted_models():
    mixture, state = wet("CO2", "methane"), {"T": 330, "p": 1e7, "z": [0.5, 0.3, 0.2]}
    slopes = mixture.derivatives(**state)
    for name, step in {"demixing:water/CO2": 1e-3, "kij:water/methane": 1e-3}.items():
        middle = mixture.parameters(330)[name].value if name.startswith("demixing") else 0.0
        low, high = (
            mixture.adjusted({name: middle + k * step}).surface_tension(**state, tolerance=1e-9) for k in (-1, 1)
        )
        assert slopes[name] == pytest.approx((high - low) / (2 * step), rel=2e-3)


def test_brine_has_the_tension_density_and_vapour_pressure_of_handbooks():
    fresh, brine = (wet(salt=salt).interface(T=298.15) for salt in (0.0, 1.0))
    assert 1.5e-3 < brine.sigma - fresh.sigma < 1.9e-3
    assert brine.dense.mass_density == pytest.approx(1036.1, abs=0.3)
    assert brine.p / fresh.p == pytest.approx(0.9669, abs=2e-4)
    assert brine.light.mass_density == pytest.approx(0.9669 * fresh.light.mass_density, rel=1e-3)
    assert any("no ions" in text for text in brine.warnings)


@pytest.mark.parametrize("other", ["hydrogen", "CO2", "oxygen", "benzene"])
def test_salt_drives_a_solute_out_and_raises_the_tension(other):
    fresh, brine = (wet(other, salt=salt).interface(T=298.15, p=1e6) for salt in (0.0, 1.0))
    assert 0.07 < np.log10(fresh.x[1] / brine.x[1]) < 0.25
    assert 1e-3 < brine.sigma - fresh.sigma < 3e-3


def test_no_salt_and_a_trace_of_salt_are_fresh_water():
    fresh = wet("CO2").surface_tension(T=320, p=1e7)
    assert gt.Mixture(["water", "CO2"], salts={}).surface_tension(T=320, p=1e7) == fresh
    assert wet("CO2", salt=1e-9).surface_tension(T=320, p=1e7) == pytest.approx(fresh, rel=1e-5)


def test_brine_is_refused_outside_its_range_and_without_water():
    assert wet("CO2", salt=1.0).solve(T=[215, 300, 480], p=1e7).status.tolist() == ["brine_range", "ok", "brine_range"]
    assert wet(salt=1.0).solve(p=[1e5, 5e6]).status.tolist() == ["ok", "brine_range"]
    with pytest.raises(gt.InputError, match="need water"):
        gt.Mixture(["CO2", "decane"], salts={"NaCl": 1})


def test_a_saved_brine_gives_the_same_numbers(tmp_path):
    mixture, state = (
        gt.Mixture(["CO2", "water", "methane"], salts="seawater"),
        {"T": 320, "p": 1e7, "z": [0.2, 0.5, 0.3]},
    )
    mixture.save(tmp_path / "brine.json")
    loaded = gt.Mixture.load(tmp_path / "brine.json")
    before, after = mixture.interface(**state), loaded.interface(**state)
    assert (after.sigma, after.dense.mass_density, after.warnings) == (
        before.sigma,
        before.dense.mass_density,
        before.warnings,
    )
    assert loaded.salts == mixture.salts


def test_water_at_its_ice_point_is_not_said_to_be_frozen():
    pure = gt.Mixture(["water"])
    assert pure.interface(T=273.15).warnings == ()
    assert "Ice" in pure.interface(T=273.0).warnings[0]
