import json
import sys

import numpy as np
import pytest
from conftest import CASES, reference
from scipy import stats

import gradtheory as gt
from gradtheory import studies
from gradtheory.studies.base_state import BaseState

STATE = {"T": 298.15, "p": 3.9e6}


def moved_sigma(name, parameter, step):
    """Solve a reference case anew, built from constants of which one is moved."""
    mixture, state = reference(name)
    kind, _, owner = parameter.partition(":")
    components, pairs = list(mixture.components), {key: np.array(CASES[name][key]) for key in ("kij", "beta")}
    if kind in state:
        state[kind] += step
    elif kind in pairs:
        i, j = map(mixture.names.index, owner.split("/"))
        pairs[kind][[i, j], [j, i]] += step
    else:
        i = mixture.names.index(owner)
        components[i] = components[i].replace(**{kind: getattr(components[i], kind) + step})
    return gt.Mixture(components, **pairs).surface_tension(**state, tolerance=1e-11)


@pytest.mark.parametrize("name", CASES)
def test_derivatives_match_differences_of_new_mixtures(name):
    mixture, state = reference(name)
    sigma, values = mixture.surface_tension(**state, tolerance=1e-11), mixture.parameters(state["T"])
    for parameter, slope in mixture.derivatives(**state).items():
        if (kind := parameter.partition(":")[0]) == "demixing":
            continue  # it has tests of its own
        scale = state.get(kind) or {"omega": 1, "kij": 1, "beta": 1, "shift": 3e-5}.get(kind) or values[parameter].value
        step = scale * (2e-5 if "0.999" in name and kind in ("T", "Tc") else 3e-4)
        if kind == "beta" and not values[parameter].value:
            if CASES[name]["expected"]["path_jumps"]:
                assert slope == np.inf
            if CASES[name]["expected"]["path_jumps"] or len(mixture.names) > 2:
                continue
            near, far = (moved_sigma(name, parameter, k * step) - sigma for k in (1, 2))
            expected = (4 * near - far) / (2 * step)
        else:
            near, far = (
                moved_sigma(name, parameter, k * step) - moved_sigma(name, parameter, -k * step) for k in (1, 2)
            )
            expected = (8 * near - far) / (12 * step)
        assert slope * scale == pytest.approx(expected * scale, rel=1e-5, abs=1e-7 * sigma), parameter


def test_beta_derivatives_of_five_components_sum_to_that_of_one_common_beta():
    mixture, state = reference("five components")
    zero, near, far = (
        reference("five components", beta=beta)[0].surface_tension(**state, tolerance=1e-11) for beta in (0, 3e-4, 6e-4)
    )
    total = sum(slope for name, slope in mixture.derivatives(**state).items() if name.startswith("beta"))
    assert total == pytest.approx((4 * near - far - 3 * zero) / 6e-4, rel=1e-5)


def test_elasticities_are_ranked_and_those_of_kappa_sum_to_a_half(binary):
    table = studies.elasticities(binary, **STATE)
    assert table.elasticity.abs().is_monotonic_decreasing
    assert table.elasticity[["kappa:isobutane", "kappa:hydrogen"]].sum() == pytest.approx(0.5, rel=1e-6)


def test_a_sweep_takes_values_and_keeps_the_rows_that_fail():
    binary = gt.Mixture(["isobutane", "hydrogen"], eos="vtpr")
    with pytest.warns(gt.GradTheoryWarning, match="1 of 2 samples have no interface"):
        table = studies.sweep(binary, {"kij": [0.0, 0.2], "p": [1e3, 2e6]}, **STATE)
    expected = [gt.Mixture(binary.names, kij=kij).surface_tension(**STATE) for kij in (0.0, 0.2)]
    np.testing.assert_allclose(table.sigma, [*expected, np.nan, binary.surface_tension(T=298.15, p=2e6)], rtol=1e-9)
    assert table.status.tolist() == ["ok", "ok", "single_phase", "ok"]


def test_sobol_indices_of_small_ranges_are_the_linear_shares(binary):
    table = studies.elasticities(binary, **STATE).loc[
        ["T", "Tc:isobutane", "pc:isobutane", "kappa:isobutane", "kij:isobutane/hydrogen"]
    ]
    result = studies.sobol(
        binary, {name: (0.999 * value, 1.001 * value) for name, value in table.value.items()}, 1000, **STATE
    )
    shares, found = table.elasticity**2 / np.sum(table.elasticity**2), result.table.loc[table.index]
    for key in ("first", "total"):
        np.testing.assert_allclose(found[key], shares, atol=0.01)
        assert np.all((found[f"{key}_low"] <= shares) & (shares <= found[f"{key}_high"]))
    assert (result.evaluations, result.failures) == (1024 * 7, {})


@pytest.mark.parametrize("failed", [0, 37])
def test_sobol_indices_count_each_complete_sample_once(binary, monkeypatch, failed):
    collect, kept = BaseState.collect, []

    def failing(self, blocks, sigma, consequence):
        failures = collect(self, blocks, sigma, consequence)
        sigma[-1, :failed] = np.nan
        kept.append(sigma[:, failed:].copy())
        return failures

    monkeypatch.setattr(BaseState, "collect", failing)
    table = studies.sobol(binary, {"T": (295, 305), "p": (1e6, 4e6)}, 128, **STATE).table.loc[["T", "p"]]
    (sigma,) = kept
    A, B, *mixed = sigma - sigma[:2].mean()
    expected = np.mean([B * (mixed - A), (A - mixed) ** 2 / 2], axis=-1) / np.var([A, B])
    np.testing.assert_allclose([table["first"], table["total"]], expected)
    if not failed:
        scipys = stats.sobol_indices(func={"f_A": sigma[:1], "f_B": sigma[1:2], "f_AB": sigma[2:, None]}, n=128)
        np.testing.assert_allclose(expected, [scipys.first_order, scipys.total_order])


def test_samples_that_leave_the_two_phase_region_are_counted(binary):
    p_sat = binary.interface(T=298.15, x=[1, 0]).p
    with pytest.warns(gt.GradTheoryWarning, match="no interface"):
        indices = studies.sobol(binary, {"p": (1e3, 4 * p_sat), "kij": (0.2, 0.3)}, 256, **STATE)
    assert indices.failures["single_phase"] == pytest.approx(indices.evaluations / 4, rel=0.03)
    with pytest.warns(gt.GradTheoryWarning, match="no interface"):
        spread = studies.propagate(binary, {"p": stats.uniform(1e3, 4 * p_sat)}, 2000, **STATE)
    assert spread.failures["single_phase"] == np.isnan(spread.samples).sum() == pytest.approx(500, rel=0.15)


def test_linear_and_monte_carlo_uncertainties_agree_and_repeat(binary):
    given = {"T": 0.2, "kij": 0.02, "kappa:isobutane": 2e-21}
    result = studies.propagate(binary, given, 20_000, seed=3, **STATE)
    assert result.std == pytest.approx(result.linear_std, rel=0.02)
    np.testing.assert_allclose(result.interval, result.linear_interval, atol=0.1 * result.std)
    assert studies.propagate(binary, given, 20_000, seed=3, **STATE).interval == result.interval


def test_scipys_newer_distributions_are_taken_too(binary):
    laws = stats.norm(298.5, 0.2), stats.Normal(mu=298.5, sigma=0.2)
    old, new = (studies.propagate(binary, {"T": law}, 2000, **STATE) for law in laws)
    assert new.linear_interval == pytest.approx(old.linear_interval)
    assert new.std == pytest.approx(old.linear_std, rel=0.05)
    old, new = (studies.sobol(binary, {"T": law, "p": (3.8e6, 4e6)}, 64, **STATE).table for law in laws)
    np.testing.assert_allclose(new, old, atol=1e-8)


def test_one_parameter_causes_all_the_variance(binary):
    table = studies.sobol(binary, {"T": (295, 305)}, 256, T=300, p=3e6).table
    assert table.loc["T", ["first", "total"]].tolist() == pytest.approx([1, 1], abs=0.02)


def test_samples_are_solved_in_blocks_that_change_nothing(binary, monkeypatch):
    def run():
        spread = studies.propagate(binary, {"p": 3e5}, 500, T=300, p=7e5)
        return spread, studies.sobol(binary, {"p": (3e5, 2e6), "T": (299, 301)}, 128, T=300, p=7e5)

    whole = run()
    for module in ("uncertainty", "sobol"):
        monkeypatch.setattr(sys.modules[f"gradtheory.studies.{module}"], "BLOCK_STATES", 64)
    spread, indices = run()
    assert np.array_equal(spread.samples, whole[0].samples, equal_nan=True)
    assert sum(spread.failures.values()) == np.isnan(spread.samples).sum() > 0
    assert (spread.mean, spread.std, *spread.interval) == pytest.approx(
        (np.nanmean(spread.samples), np.nanstd(spread.samples, ddof=1), *np.nanquantile(spread.samples, [0.025, 0.975]))
    )
    assert indices.table.equals(whole[1].table)


def test_a_lack_of_memory_is_an_error_in_words(binary, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("gradtheory.studies.base_state.BaseState.collect", exhausted)
    with pytest.raises(gt.InputError, match="not enough memory for 1,000 samples"):
        studies.propagate(binary, {"T": 1}, 1000, T=300, p=3e6)


def test_a_composition_can_be_uncertain(binary, cli):
    state = {"T": 300, "x": [0.97, 0.03]}
    slope = np.diff(binary.surface_tension(T=300, x=[[0.9701, 0.0299], [0.9699, 0.0301]]))[0] / 2e-4
    one = studies.propagate(binary, {"x:H2": 0.001}, 2000, **state)
    assert one.contributions["x:hydrogen"] == pytest.approx(slope * 0.001, rel=1e-3)
    # Normalised, x = b / (a + b), whose slopes are 0.97 and -0.03.
    both = studies.propagate(binary, {"x:hydrogen": 0.001, "x:isobutane": 0.03}, 2000, **state)
    assert both.linear_std == pytest.approx(-slope * np.hypot(0.97 * 0.001, 0.03 * 0.03), rel=1e-3)
    assert [one.std, both.std] == pytest.approx([one.linear_std, both.linear_std], rel=0.05)
    code, out, _ = cli("sensitivity isobutane hydrogen --T 300K --x 0.97 --uncertainty x:hydrogen=0.001 --json")
    assert (code, json.loads(out)["linear"]["std_mN_m"]) == (0, pytest.approx(1e3 * one.linear_std))
    with pytest.raises(gt.InputError, match="y is a result"):
        studies.propagate(binary, {"y:hydrogen": 0.001}, **state)


def test_the_other_fractions_keep_their_ratios():
    mixture = gt.Mixture(["methane", "propane", "decane"])
    swept = studies.sweep(mixture, {"x:methane": [0.2]}, T=320, x=[0.1, 0.3, 0.6])
    assert swept.sigma[0] == pytest.approx(mixture.surface_tension(T=320, x=[0.2, 0.8 / 3, 1.6 / 3]))
