"""States with water whose potential is rough within an element, although the densities look smooth there."""

import json

import pytest
from conftest import DATA

import gradtheory as gt

STATES = json.loads((DATA / "rough_profiles.json").read_text())


@pytest.mark.parametrize("case", STATES["flashes"])
def test_sigma_error_covers_a_finer_solve(case):
    mixture, state = gt.Mixture(case["names"]), {key: case[key] for key in "Tpz"}
    found, finer = mixture.interface(**state), mixture.interface(**state, tolerance=1e-9)
    assert abs(found.sigma - finer.sigma) < found.sigma_error < 2e-6 * found.sigma


@pytest.mark.parametrize("case", STATES["bubbles"])
def test_work_error_covers_a_finer_solve(case):
    mixture, state = gt.Mixture(case["names"], salts=case["salts"]), {key: case[key] for key in "Tpx"}
    found, finer = mixture.nucleus(**state), mixture.nucleus(**state, tolerance=1e-8)
    assert abs(found.work - finer.work) < found.work_error < 2e-6 * found.work


def test_the_work_is_smooth_just_past_the_saturation_of_a_second_liquid():
    """It goes as the inverse square of the overpressure there, so steeply that differences in p make it look rough."""
    y = 1.4055890281738224e-08
    found = gt.Mixture(["eicosane", "R32"]).nucleus(T=297.07918, p=[1.677e6, 1.6782e6, 1.6794e6], y=[y, 1 - y])
    low, middle, high = found.sigma
    assert middle == pytest.approx((low + high) / 2, rel=1e-5)


@pytest.mark.parametrize(("T", "p"), [(328.0, 9.6e6), (378.0, 12e6), (360.0, 4e6)])
def test_a_film_of_oil_between_gas_and_water_finds_its_thickness(T, p):
    mixture = gt.Mixture(["methane", "propane", "toluene", "nonane", "water"])
    state = {"T": T, "p": p, "z": [0.4, 0.1, 0.1, 0.15, 0.25]}
    found, finer = (mixture.interfaces(**state, tolerance=tolerance)["gas/water"] for tolerance in (1e-6, 1e-8))
    assert abs(found.sigma - finer.sigma) < found.sigma_error < 2e-6 * found.sigma
    assert finer.sigma_error < 2e-8 * finer.sigma
