"""A mixture's surface, updated by tensions. The "measurements" here are made up from the model."""

import dataclasses
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gradtheory as gt
from gradtheory import studies
from gradtheory.parameters.records import Caveat
from gradtheory.studies.bayes import Problem

T = 298.15
GRID = np.linspace(0, 1, 21)


def liquids(x):
    return np.column_stack([x, np.subtract(1, x)])


def widths(found):
    return np.log(found.sigma_interval[..., 1] / found.sigma)


@pytest.fixture(scope="module")
def start():
    return gt.Mixture(["acetone", "aniline"])


def truth(mixture, x):
    return mixture.surface_tension(T=T, x=liquids(x)) * np.exp(
        0.01 - 0.02 * np.array(x) + 0.04 * np.sin(np.pi * np.array(x))
    )


@pytest.fixture(scope="module")
def better(start):
    return start.calibrated(T=T, x=liquids([0, 0.5, 1]), sigma=truth(start, [0, 0.5, 1]))


def test_three_points_bring_the_curve_near_and_the_band_around_it(start, better):
    before, after = (own.solve(T=T, x=liquids(GRID)) for own in (start, better))
    off = np.abs(np.log(after.sigma / truth(start, GRID)))
    assert off.mean() < 0.3 * np.abs(np.log(before.sigma / truth(start, GRID))).mean()
    assert np.all(off < widths(after))
    assert np.all(widths(after) < widths(before))
    assert widths(after)[10] < 0.35 * widths(before)[10]
    assert (before.evidence[10], after.evidence[10]) == ("predicted", "fitted")


def test_the_phases_stay_exactly_as_they_were(start, better):
    before, after = (own.solve(T=[[280], [350]], x=liquids(GRID)) for own in (start, better))
    for key in ("p", "y", "mass_densities"):
        np.testing.assert_array_equal(getattr(before, key), getattr(after, key))


def test_the_band_opens_again_away_from_the_measured_temperature(better):
    found = better.solve(T=[T, 330, 400], x=[0.5, 0.5])
    assert np.all(np.diff(widths(found)) > 0.005)
    assert found.evidence[-1] != "fitted"


def test_many_noisy_points_pin_the_curve(start):
    random = np.random.default_rng(1)
    x = random.uniform(0, 1, 1000)
    pinned = start.calibrated(T=T, x=liquids(x), sigma=truth(start, x) * random.normal(1, 0.005, len(x)))
    found = pinned.solve(T=T, x=liquids(GRID[1:-1]))
    np.testing.assert_allclose(found.sigma, truth(start, GRID[1:-1]), rtol=0.003)
    assert widths(found).max() < 0.01


def test_an_uncertain_point_moves_it_less(start):
    old = start.surface_tension(T=T, x=[0.5, 0.5])
    sure, unsure, same = (
        start.calibrated(T=T, x=[0.5, 0.5], sigma=1.05 * old, uncertainty=own).surface_tension(T=T, x=[0.5, 0.5]) / old
        for own in (None, "10 %", 0.105 * old)
    )
    assert 1 < unsure < 1.02 < 1.045 < sure < 1.05
    assert same == pytest.approx(unsure)


def test_a_second_calibration_keeps_what_the_first_showed(start, better):
    twice = better.calibrated(T=T, x=[0.2, 0.8], sigma=truth(start, [0.2]))
    once = start.calibrated(T=T, x=liquids([0, 0.5, 1, 0.2]), sigma=truth(start, [0, 0.5, 1, 0.2]))
    first, second = (own.solve(T=T, x=liquids(GRID)) for own in (once, twice))
    np.testing.assert_allclose(first.sigma, second.sigma, rtol=0.004)
    np.testing.assert_allclose(widths(first), widths(second), rtol=0.4)
    assert len(twice.calibration.points) == 4


@pytest.mark.parametrize(
    ("factor", "reason"), [(1e3, "check its unit"), (1e-3, "check its unit"), (1.12, "other points")]
)
def test_a_point_that_cannot_be_right_is_named_and_left_out(start, factor, reason):
    sigma = truth(start, GRID) * np.where(np.arange(21) == 7, factor, 1)
    with pytest.warns(gt.GradTheoryWarning, match=f"point 8 .*{reason}"):
        found = studies.calibrate(start, T=T, x=liquids(GRID), sigma=sigma)
    assert np.flatnonzero(~found.points.used).tolist() == [7]
    assert found.mixture.surface_tension(T=T, x=liquids(GRID))[7] == pytest.approx(truth(start, GRID)[7], rel=0.005)


def test_points_count_once_and_series_are_paired_by_label(start, better):
    with pytest.raises(gt.InputError, match="already"):
        better.calibrated(T=T, x=liquids([0, 0.5, 1]), sigma=truth(start, [0, 0.5, 1]))
    labelled = {"sigma": pd.Series({"b": 0.0315, "a": 0.034}), "uncertainty": pd.Series({"b": 1e-3, "a": 1e-4})}
    found = start.calibrated(T=pd.Series({"a": 293.0, "b": 313.0}), x=[0.5, 0.5], **labelled).calibration.points
    assert [(own.T, own.sigma, own.uncertainty) for own in found] == [(293, 0.034, 1e-4), (313, 0.0315, 1e-3)]


def test_a_table_of_brines_gives_a_model_that_takes_any_salt(cli, tmp_path):
    (tmp_path / "b.csv").write_text("T_C,p_bar,NaCl (mol/kg),sigma_mN_m\n50,100,0,35\n50,100,1,36.5\n50,100,3,39.5\n")
    assert cli("calibrate b.csv -c water -c CO2 -o model.json --plot b.png")[0] == 0
    found = json.loads(cli("predict --model model.json --T 50C --p 100bar --salt NaCl=3mol/kg --json")[1])
    assert found["sigma_mN_m"] == pytest.approx(39.5, rel=0.015)


def test_a_point_without_two_phases_is_named(start):
    with pytest.warns(gt.GradTheoryWarning, match=r"point 2 \(900 K"):
        start.calibrated(T=[T, 900], x=[0.5, 0.5], sigma=[0.033, 0.01])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sigma": 33.0}, "check its unit"),
        ({}, "either as `sigma`|either as sigma"),
        ({"sigma": -0.03}, "negative"),
        ({"sigma": 0.033, "uncertainty": -1.0}, "negative"),
        ({"sigma": [0.03, 0.03, 0.03], "T": [T, 300]}, r"shape \(3,\)"),
        ({"sigma": np.full((3, 2), 0.033), "T": [[T], [300]], "x": liquids([0.4, 0.5, 0.6])}, "shape"),
        ({"sigma": 0.033, "uncertainty": 0.1}, "Check its unit"),
        ({"sigma": 0.033, "interface": "oil/water"}, "no such interface"),
        ({"sigma": 0.033, "method": "butler"}, "without method"),
    ],
)
def test_bad_input_is_refused(start, arguments, message):
    with pytest.raises(gt.InputError, match=message):
        start.calibrated(**{"T": T, "x": [0.5, 0.5]} | arguments)


def test_one_point_puts_no_bump_into_an_aqueous_curve():
    mixture, x = gt.Mixture(["pyridine", "water"]), np.append(0, np.geomspace(1e-6, 1, 40))
    higher = mixture.calibrated(T=T, x=[0.002, 0.998], sigma=0.0715)
    assert np.diff(higher.surface_tension(T=T, x=liquids(x))).max() < 3e-5


@pytest.mark.parametrize(
    ("names", "options", "state", "factor"),
    [
        (["heptane"], {}, {"T": 300.0}, 1.03),
        (["isobutane", "hydrogen"], {}, {"T": 300.0, "p": 4e6}, 0.96),
        (["water", "CO2"], {"salts": {"NaCl": 1.0}}, {"T": 323.0, "p": 8e6}, 1.08),
        (["toluene", "water"], {}, {"T": T, "p": 1e5}, 0.85),
        (["methane", "butane", "decane"], {}, {"T": 320.0, "p": 5e6, "z": [0.5, 0.2, 0.3]}, 1.04),
    ],
)
def test_any_kind_of_state_is_followed(names, options, state, factor):
    mixture = gt.Mixture(names, **options)
    before = mixture.interface(**state)
    after = mixture.calibrated(**state, sigma=factor * before.sigma).interface(**state)
    assert np.log(after.sigma / before.sigma) / np.log(factor) == pytest.approx(0.93, abs=0.13)
    assert after.dense.mass_density == pytest.approx(before.dense.mass_density, rel=1e-12)
    assert np.ptp(after.sigma_interval) < 0.7 * np.ptp(before.sigma_interval)


def test_measured_tensions_answer_a_warning_about_kappa():
    model, T = gt.Mixture(["heptane"]).model, [290.0, 300.0, 310.0]
    pure = dataclasses.replace(model.pure[0], caveats=(Caveat("A guess.", about="kappa"), Caveat("It is impure.")))
    start = gt.Mixture.from_model(dataclasses.replace(model, pure=(pure,)))
    data = studies.Measurements(["heptane"], T=T, sigma=1.01 * start.surface_tension(T=T))
    assert "A guess." in start.interface(T=300).warnings
    for mixture in (start.calibrated(data), studies.fit(start, data, "kappa", cross_validate=False).mixture):
        assert list(mixture.interface(T=300).warnings) == ["It is impure."]


def test_one_interface_of_three_is_named():
    mixture, state = gt.Mixture(["methane", "decane", "water"]), {"T": 320.0, "p": 5e6, "z": [0.4, 0.2, 0.4]}
    with pytest.raises(gt.InputError, match="three phases"):
        mixture.calibrated(**state, sigma=0.045)
    before, after = (
        own.interfaces(**state) for own in (mixture, mixture.calibrated(**state, sigma=0.045, interface="oil/water"))
    )
    assert after["oil/water"].sigma == pytest.approx(0.045, rel=0.02)
    assert mixture.next_measurement(**state).interface in before.names
    assert after["gas/oil"].sigma == pytest.approx(before["gas/oil"].sigma, rel=0.02)


def test_it_is_saved_whole_and_its_record_is_sealed(better, tmp_path):
    better.save(path := tmp_path / "model.json")
    loaded = gt.Mixture.load(path)
    np.testing.assert_array_equal(*(own.solve(T=310, x=liquids(GRID)).sigma_interval for own in (better, loaded)))
    assert loaded.calibration.points == better.calibration.points
    assert "calibrated on 3 tensions" in loaded.parameters()["kappa:acetone"].source
    document = json.loads(path.read_text())
    document["calibration"]["spread"] = 0.1
    path.write_text(json.dumps(document))
    with pytest.raises(gt.InputError, match="calibration was changed"):
        gt.Mixture.load(path)


def test_a_parameter_that_is_then_set_by_hand_opens_the_band(better):
    assert better.adjusted({"kij": 0.02}).calibration is None


def test_the_next_state_lies_in_the_gap_and_narrows_the_band_as_promised(start):
    x = [0, 0.05, 0.1, 0.2, 1]
    known = start.calibrated(T=T, x=liquids(x), sigma=truth(start, x))
    planned = known.next_measurement(T=T)
    assert 0.4 < planned.state["x"][0] < 0.9
    then = known.calibrated(**planned.state, sigma=planned.sigma).next_measurement(T=T)
    assert then.half_width == pytest.approx(planned.half_width_after, rel=0.2)
    assert planned.half_width_after < 0.8 * planned.half_width
    assert known.next_measurement(T=(T, 350), x=[0.1, 0.9]).state["T"] > 320
    assert 0.3 <= known.next_measurement(T=T, x=(0.3, 0.4)).state["x"][0] <= 0.4
    weighed = known.next_measurement(T=T, x=[0.4, 0.6], by_mass=True)
    assert weighed.state["x"] == pytest.approx([0.4, 0.6])
    assert known.interface(**weighed.state).sigma == pytest.approx(weighed.sigma, rel=1e-3)
    with pytest.raises(gt.InputError, match="No state"):
        known.next_measurement(T=(900, 950))


def test_the_command_reads_a_table_and_its_model_works_in_others(start, better, cli, tmp_path):
    x = [0, 0.5, 1]
    table = pd.DataFrame(
        {"T_C": 25, "x_acetone": x, "x_aniline": np.subtract(1, x), "sigma_mN_m": 1e3 * truth(start, x)}
    )
    table.to_csv(tmp_path / "mine.csv", index=False)
    code, printed, _ = cli("calibrate mine.csv -o model.json --plot band.png --next-T 25C:60C:3")
    assert code == 0
    assert "3 of 3 points" in printed
    assert "Measure next at T = " in printed
    assert (tmp_path / "band.png").stat().st_size > 10_000
    found, expected = (
        json.loads(cli("predict --model model.json --T 25C --x 0.3,0.7 --json")[1]),
        better.interface(T=T, x=[0.3, 0.7]),
    )
    assert found["sigma_interval_mN_m"] == pytest.approx(1e3 * np.array(expected.sigma_interval))
    assert start.calibrated(table).surface_tension(T=T, x=[0.3, 0.7]) == pytest.approx(expected.sigma)
    assert json.loads(cli("calibrate mine.csv --json --uncertainty 0.3mN/m")[1])["points"][0][
        "uncertainty_mN_m"
    ] == pytest.approx(0.3)


def test_fit_says_when_tensions_have_moved_the_phases(binary):
    p = np.array([1e6, 2e6, 3e6, 4e6])
    data = studies.Measurements(binary.names, T=300.0, p=p, sigma=binary.solve(T=300.0, p=p, vary={"kij": 0.2}).sigma)
    assert any("calibrated" in text for text in studies.fit(binary, data, "kij").warnings)
    assert not any("calibrated" in text for text in studies.fit(binary, data, "kappa:isobutane").warnings)


@given(st.integers(0, 1000), st.integers(1, 5))
def test_the_update_is_that_of_the_textbook(seed, count):
    random = np.random.default_rng(seed)
    effects, misfits, noise = random.normal(size=(count, 4)), random.normal(size=count), random.uniform(0.1, 1, count)
    problem = Problem(effects, misfits, noise, np.zeros(count), np.zeros((0, 4)))
    gain = 4 * effects.T @ np.linalg.inv(4 * effects @ effects.T + np.diag(noise**2))
    np.testing.assert_allclose(problem.weights(2.0, 0.15), gain @ misfits, atol=1e-9)
    rows = problem.information(0.15)
    np.testing.assert_allclose(
        np.linalg.inv(np.eye(4) / 4 + rows.T @ rows), 4 * (np.eye(4) - gain @ effects), atol=2e-3
    )


def test_a_calibrated_liquid_of_ones_own_no_longer_lacks_a_tension():
    own = gt.Mixture([gt.Component("own", 540.0, 2.7e6, 0.35, 0.1)])
    assert any("No measured tension" in text for text in own.interface(T=300).warnings)
    better = own.calibrated(T=300, sigma=1.02 * own.surface_tension(T=300))
    assert not any("No measured tension" in text for text in better.interface(T=300).warnings)
