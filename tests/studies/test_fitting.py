import numpy as np
import pytest

import gradtheory as gt
from gradtheory import studies
from gradtheory.validation import isobutane_hydrogen

NAMES = ["methane", "decane"]
T, P = np.repeat([300.0, 340.0, 380.0], 8), np.tile(np.linspace(1e6, 15e6, 8), 3)


def synthetic(truth, noise, seed=0):
    found, random = truth.solve(T=T, p=P), np.random.default_rng(seed)
    x = found.x[:, 0] * (1 + noise * random.normal(size=len(T)))
    tensions = studies.Measurements(NAMES, T=T, p=P, sigma=found.sigma * (1 + noise * random.normal(size=len(T))))
    return tensions, studies.Measurements(NAMES[::-1], T=T, p=P, x=np.column_stack([1 - x, x]), state="T,p")


def test_a_bound_is_on_the_value_not_on_the_offset(binary):
    with pytest.warns(gt.GradTheoryWarning, match="ended on a bound"):
        result = studies.fit(binary, isobutane_hydrogen(), bounds={"kij": (0.0, 0.1)}, cross_validate=False)
    assert result.parameters.value.iloc[0] == pytest.approx(0.1, abs=1e-5)


def test_synthetic_data_give_back_their_parameters_within_the_errors():
    truth = {"kij": 0.04, "kij_slope": 2e-4, "beta": 0.25, "kappa:decane": 1.1}
    start = gt.Mixture(NAMES, kij=0.0)
    result = studies.fit(start, synthetic(start.adjusted(truth), 0.003), list(truth), cross_validate=False)
    expected = [start.adjusted(truth).model.value(start.model.parameter(name), result.T) for name in truth]
    assert np.all(np.abs(result.parameters.value - expected) < 3 * result.parameters.standard_error)
    assert np.all(result.parameters.standard_error < 0.2 * np.abs(expected))
    assert result.deviations.after["sigma"] < 0.4 < 2 < result.deviations.before["sigma"]


def test_standard_errors_match_the_scatter_of_repeated_fits():
    fits = [
        studies.fit(
            gt.Mixture(NAMES, kij=0.0), synthetic(gt.Mixture(NAMES, kij=0.05), 0.01, seed)[0], cross_validate=False
        )
        for seed in range(30)
    ]
    values, errors = (
        np.array([result.parameters[key].iloc[0] for result in fits]) for key in ("value", "standard_error")
    )
    assert values.std() == pytest.approx(errors.mean(), rel=0.3)
    assert values.mean() == pytest.approx(0.05, abs=errors.mean())


def test_capillary_constants_and_densities_fix_a_shift():
    start = gt.Mixture(NAMES)
    found = start.adjusted({"shift:decane": 3e-6}).solve(T=T, p=P)
    data = studies.Measurements(NAMES, T=T, p=P, a2=found.capillary_constant, liquid_density=found.mass_densities[:, 0])
    result = studies.fit(start, data, "shift:decane", weights={"a2": 1, "liquid_density": 2})
    assert result.parameters.setting.iloc[0] == pytest.approx(3e-6, rel=1e-4)


def test_parameters_that_the_data_cannot_fix_are_named():
    equilibrium = synthetic(gt.Mixture(NAMES), 0.01)[1]
    with pytest.warns(gt.GradTheoryWarning, match="cannot fix kappa:decane"):
        studies.fit(gt.Mixture(NAMES), equilibrium, ["kij", "kappa:decane"], cross_validate=False)
    with pytest.warns(gt.GradTheoryWarning, match="ended on a bound"):
        result = studies.fit(gt.Mixture(NAMES, kij=0.0), equilibrium, bounds={"kij": (0.1, 0.3)}, cross_validate=False)
    assert result.parameters.value.iloc[0] == pytest.approx(0.1, abs=1e-5)


def test_the_held_out_error_is_that_of_separate_fits(binary):
    data, errors = isobutane_hydrogen(), []
    for kelvin in np.unique(data.T):
        others, held = data.select(data.T != kelvin), data.select(data.T == kelvin)
        mixture = studies.fit(binary, others, "kij_slope", cross_validate=False).mixture
        errors += list(held.solve(mixture).solutions.sigma / held.sigma - 1)
    held_out = studies.fit(binary, data, "kij_slope").deviations.held_out["sigma"]
    assert held_out == pytest.approx(100 * np.mean(np.abs(errors)), rel=1e-3)
    assert held_out < 1


def test_a_fit_starts_from_a_kij_that_splits_the_liquid_and_answers_the_warnings():
    names, x = ["ethanol", "water"], np.column_stack([np.linspace(0.1, 0.9, 6), np.linspace(0.9, 0.1, 6)])
    data = studies.Measurements(names, T=300, x=x, sigma=gt.Mixture(names, kij=-0.12).surface_tension(T=300, x=x))
    result = studies.fit(gt.Mixture(names, eos="vtpr"), data)
    assert result.deviations.loc["failed points"].tolist() == [pytest.approx(5, abs=1), 0]
    assert result.parameters.value.iloc[0] == pytest.approx(-0.12, abs=1e-4)
    assert "too few isotherms" in result.warnings[0]
    assert not any("guess" in text or "polar" in text for text in result.mixture.interface(T=300, x=x[-1]).warnings)
    assert any("extrapolated" in text for text in result.mixture.interface(T=380, x=x[-1]).warnings)


def test_the_factor_study_finds_the_model_that_made_the_data():
    x = np.column_stack([np.linspace(0.05, 0.5, 6), np.linspace(0.95, 0.5, 6)])
    found = gt.Mixture(NAMES, influence="lin-duan-min", kij=0.06).solve(T=320, x=x)
    table = studies.factor_study(
        studies.Measurements(
            NAMES, T=320, x=x, y=found.y, p=found.p, sigma=found.sigma, liquid_density=found.mass_densities[:, 0]
        )
    )
    assert table.kij[3].startswith("0.0600")
    assert (table.loc[3, ["sigma", "p", "y", "liquid_density"]] < 1e-3).all()
    assert (table.sigma[:3] > 1).all()
    assert table.p[1] < 1e-3 < 1 < table.liquid_density[1]
