"""The demixing term, against a separate solver and against what must hold of it."""

import json

import numpy as np
import pytest
from conftest import DATA
from hypothesis import given
from hypothesis import strategies as st
from oracle import Oracle

import gradtheory as gt
from gradtheory.kernels.layout import AVOGADRO
from gradtheory.studies import Measurements, elasticities, fit

CASES = {case["name"]: case for case in json.loads((DATA / "demixing.json").read_text())}
GAS = {"T": 320.0, "p": 8e6}


def case(name, order=slice(None), **changes):
    found = CASES[name]
    options = {key: np.array(found[key])[order, order] for key in ("kij", "beta", "demixing")}
    state = {key: found[key] for key in "Tp" if key in found} | {
        key: found[key][order] for key in "xyz" if key in found
    }
    return gt.Mixture([gt.Component(**item) for item in found["components"]][order], **options | changes), state


def gas_over_oil(**changes):
    return case("gas over a liquid", **changes)[0]


def densities(phase):
    return phase.molar_density * np.asarray(phase.x)


def potentials(mixture, found):
    return Oracle(mixture, found.T).potentials(densities(found.light))


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)], ids=["forward", "reversed"])
@pytest.mark.parametrize("name", CASES)
def test_case_of_an_independent_solver(name, order):
    mixture, state = case(name, order)
    assert mixture.surface_tension(**state) == pytest.approx(CASES[name]["expected"]["sigma"], rel=2e-6)


def test_it_vanishes_with_lambda_at_the_rate_of_its_derivative():
    plain = gas_over_oil(demixing=0)
    slope, free = plain.derivatives(**GAS)["demixing:methane/decane"], plain.surface_tension(**GAS, tolerance=1e-10)
    found = plain.solve(**GAS, vary={"demixing": [1e-12, 1e-4]}, tolerance=1e-10).sigma
    assert found[0] == pytest.approx(free, rel=1e-9)
    assert (found[1] - free) / 1e-4 == pytest.approx(slope, rel=2e-3)


@pytest.mark.parametrize("trace", [1e-30, 0.0])
def test_a_trace_changes_nothing(trace):
    binary = gas_over_oil()
    third = gt.Component("third", 370, 4.2e6, 0.15, 0.044, kappa=1e-19, shift=0)
    ternary = gt.Mixture([*binary.components, third], kij={("methane", "decane"): 0.04}, demixing=1.0)
    found = ternary.interface(**GAS, z=[0.6, 0.4, trace])
    assert found.sigma == pytest.approx(binary.surface_tension(**GAS), rel=2e-6)
    if trace:
        dilute = ternary.interface(**GAS, z=[0.6, 0.4, 1e-9])
        assert found.relative_adsorption()[2] / trace == pytest.approx(dilute.relative_adsorption()[2] / 1e-9, rel=1e-4)
    assert binary.surface_tension(T=320, x=[trace, 1.0]) == pytest.approx(
        gt.Mixture(binary.components[1]).surface_tension(T=320), rel=2e-6
    )


@given(part=st.floats(0.01, 0.99), strength=st.floats(0.01, 5), between=st.floats(0, 5))
def test_a_component_split_in_two_changes_nothing(part, strength, between):
    binary = gas_over_oil(demixing=strength)
    gas, oil = binary.components
    kij, demixing = np.zeros((3, 3)), np.full((3, 3), between) * (1 - np.eye(3))
    kij[0, 1:] = kij[1:, 0] = 0.04
    demixing[0, 1:] = demixing[1:, 0] = strength
    split = gt.Mixture([gas, oil, oil.replace(name="twin")], kij=kij, demixing=demixing)
    found = split.surface_tension(**GAS, z=[0.6, 0.4 * part, 0.4 * (1 - part)])
    assert found == pytest.approx(binary.surface_tension(**GAS), rel=2e-6)


@pytest.mark.parametrize("name", CASES)
def test_the_first_integral_holds_along_the_profile(name):
    mixture, state = case(name)
    found = mixture.interface(**state)
    profile, root = found.profile(), np.sqrt(np.diag(found.kappa))
    rho, z = profile.rho, profile.z
    slope, q = np.gradient(rho, z, axis=0), np.sqrt(root * rho)
    turns = q[:, :, None] * np.gradient(q, z, axis=0)[:, None, :]
    gradient = 0.5 * np.einsum("ki,ij,kj->k", slope, found.kappa, slope)
    gradient += 0.25 * np.einsum(
        "ij,kij->k", np.array(CASES[name]["demixing"]), (turns - turns.transpose(0, 2, 1)) ** 2
    )
    oracle, mu = Oracle(mixture, found.T), potentials(mixture, found)
    some = slice(10, -10, 97)
    potential = np.array([oracle.free_energy(node) for node in rho[some]]) - rho[some] @ mu + found.p
    np.testing.assert_allclose(gradient[some], potential, atol=1e-3 * gradient.max())
    assert 2 * np.trapezoid(gradient, z) == pytest.approx(found.sigma, rel=1e-4)


@pytest.mark.parametrize("name", ["gas over a liquid", "gas over water", "with beta"])
def test_gibbs_adsorption_equation(name):
    mixture, state = case(name)
    low, found, high = (mixture.interface(**state | {"p": state["p"] * k}, tolerance=1e-10) for k in (0.998, 1, 1.002))
    change = potentials(mixture, high) - potentials(mixture, low)
    assert high.sigma - low.sigma == pytest.approx(-np.asarray(found.relative_adsorption()) @ change, rel=1e-4)


@pytest.mark.parametrize("name", ["demixing:methane/decane", "beta:methane/decane"])
def test_derivatives_against_differences(name):
    mixture = gas_over_oil(beta=0.2, demixing=0.2)
    low, high = mixture.solve(**GAS, vary={name: [0.199, 0.201]}, tolerance=1e-10).sigma
    assert mixture.derivatives(**GAS)[name] == pytest.approx((high - low) / 0.002, rel=1e-4)
    assert name in elasticities(mixture, **GAS).index


def test_the_straight_line_pays_for_demixing_too():
    free, found = gas_over_oil(demixing=0), gas_over_oil()
    straight = found.interface(**GAS, method="linear")
    assert straight.sigma > max(found.surface_tension(**GAS), free.surface_tension(**GAS, method="linear"))
    profile = straight.profile()
    parts = np.sum(straight.kappa * profile.gradient_products()), np.sqrt(np.prod(np.diag(straight.kappa)))
    assert parts[0] + parts[1] * profile.turning(0, 1) == pytest.approx(straight.sigma, rel=1e-4)


def test_sigma_keeps_its_power_law_up_to_a_critical_point():
    """Within 3e-4 of it the mesh gives way to a rescaled path."""
    mixture = gas_over_oil()
    low, high = 8e6, 60e6
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if mixture.solve(T=320, p=middle, method=None).ok else (low, middle)
    found = mixture.solve(T=320, p=low * (1 - np.array([1e-4, 1e-6, 1e-8])))
    assert np.ptp(np.log(found.sigma / np.abs(np.diff(found.mass_densities)[:, 0]) ** 3)) < 0.01


def test_large_bubbles_tend_to_the_flat_tension_with_the_tolman_slope_and_the_rigidity():
    mixture, state = gas_over_oil(), {"T": 320, "x": [0.2, 0.8], "tolerance": 1e-10}
    flat = mixture.interface(**state)
    found = mixture.nucleus(**state, p=flat.p - 2 * flat.sigma / 1e-7 * np.arange(1, 6))
    sigma, slope, bend, _ = np.polynomial.polynomial.polyfit(-1e-9 / found.radius, found.sigma, 3)
    assert sigma == pytest.approx(flat.sigma, rel=1e-6)
    assert -1e-9 * slope / (2 * sigma) == pytest.approx(flat.tolman_length, rel=3e-3, abs=0)
    assert 1e-18 * bend == pytest.approx(flat.rigidity + flat.tolman_length**2 * sigma, rel=5e-3, abs=0)


def test_the_nucleation_theorem_holds():
    mixture, state = gas_over_oil(), {"T": 320, "x": [0.2, 0.8], "tolerance": 1e-10}
    low, found, high = (mixture.nucleus(**state, p=p) for p in (-8.01e6, -8e6, -7.99e6))
    oracle = Oracle(mixture, 320)

    change = (oracle.potentials(densities(high.outer)) - oracle.potentials(densities(low.outer))) / AVOGADRO
    assert high.work - low.work == pytest.approx(-np.asarray(found.excess_molecules) @ change, rel=3e-4, abs=0)


def test_an_envelope_has_it():
    mixture = gt.Mixture(["methane", "propane"], demixing=1.0)
    table = mixture.envelope(z=[0.5, 0.5]).to_frame()
    point = table[table.kind == "bubble"].iloc[5]
    assert point.sigma_N_m == pytest.approx(mixture.surface_tension(T=point.T_K, x=[0.5, 0.5]), rel=1e-5)


def test_a_fit_finds_it_again_and_a_file_keeps_it(tmp_path):
    p = np.linspace(2e6, 12e6, 6)
    sigma = gas_over_oil(demixing=0.4).surface_tension(T=320, p=p)
    data = Measurements(("methane", "decane"), T=np.full(6, 320.0), p=p, sigma=sigma)
    fit(gas_over_oil(demixing=0), data, "demixing").mixture.save(tmp_path / "fitted.json")
    loaded = gt.Mixture.load(tmp_path / "fitted.json")
    assert loaded.parameters()["demixing:methane/decane"].value == pytest.approx(0.4, rel=1e-3)
    assert loaded.surface_tension(T=320, p=p[-1]) == pytest.approx(sigma[-1], rel=1e-4)


def test_the_command_takes_it(cli):
    expected = 1e3 * gt.Mixture(["methane", "decane"], demixing=0.5).surface_tension(**GAS)
    for given_as in ("0.5", "decane/methane=0.5"):
        out = cli(f"predict methane decane --T 320K --p 8MPa --demixing {given_as} --json")[1]
        assert json.loads(out)["sigma_mN_m"] == pytest.approx(expected)


@pytest.mark.parametrize("bad", [-0.1, np.nan, 1e3, "strong", [[0, 1], [2, 0]], {("methane", "water"): 1}])
def test_a_wrong_lambda_is_refused(bad):
    with pytest.raises(gt.InputError, match=r"demixing|not in the mixture"):
        gt.Mixture(["methane", "decane"], demixing=bad)


def test_a_negative_lambda_in_a_batch_has_no_result():
    assert gas_over_oil().solve(**GAS, vary={"demixing": [-1.0, np.nan, 1.0]}).ok.tolist() == [False, False, True]


def test_a_jump_that_no_lambda_resists_still_warns():
    state = {"T": 300.0, "p": 1e5}
    wet = gt.Mixture(["water", "hexane", "methane"], eos="vtpr", demixing={("hexane", "methane"): 1.0})
    found = wet.interface(**state, z=[0.5, 0.5, 1e-7], tolerance=1e-10)
    assert any("jumps" in text for text in found.warnings)
    resisted = gt.Mixture(wet.components, eos="vtpr", demixing=1.0).interface(**state, z=[0.5, 0.5, 1e-7])
    assert not any("jumps" in text for text in resisted.warnings)
    assert resisted.sigma > 3 * found.sigma


def test_two_liquids_that_only_a_trace_of_helium_parts_are_solved_and_warn():
    mixture = gt.Mixture(["hydrogen", "acetone", "isobutane", "R125", "helium"], demixing={("acetone", "isobutane"): 0})
    found = mixture.interfaces(T=138.5176, p=77887.6, z=[0.40859, 0.00368, 0.3247, 0.19467, 0.06836])
    liquids = found["oil 1/oil 2"]
    assert 0 < liquids.sigma < 1e-3
    assert any("jumps" in text for text in liquids.warnings)
