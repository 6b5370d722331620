"""What the figures hold, read back from their lines."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.collections import PolyCollection

from gradtheory.measurements import isotherm_numbers
from gradtheory.validation import Measurements, validate

NAMES = ("isobutane", "hydrogen")


def drawn(*arguments, **points):
    """Return the first panel, its model curves and its legend."""
    axes = validate(Measurements(NAMES, **points), *arguments).figure().axes[0]
    curves = [line.get_xydata() for line in axes.lines if line.get_linestyle() != "None"]
    legend = [text.get_text() for text in axes.get_legend().get_texts()]
    if axes.findobj(PolyCollection):
        assert legend.pop().startswith("90 % interval")
    return axes, curves, legend


def test_an_isotherm_that_wanders_is_one():
    T = np.array([272.32, 271.77, 285.35, 272.08, 272.1, np.nan, 285.76, 272.35])
    assert isotherm_numbers(T).tolist() == [0, 0, 1, 0, 0, 2, 1, 0]


@given(st.lists(st.floats(300, 310), min_size=1, max_size=60))
def test_isotherms_are_narrow_and_numbered_from_cold_to_hot(temperatures):
    T = np.sort(temperatures)
    numbers = isotherm_numbers(T)
    assert numbers[0] == 0
    assert set(np.diff(numbers)) <= {0, 1}
    assert not np.any(np.diff(numbers)[np.diff(T) == 0])
    assert max(np.ptp(T[numbers == number]) for number in numbers) <= 1


def test_the_model_is_a_curve_and_not_chords(binary):
    axes, (curve,), legend = drawn(T=[300.0, 300.2], p=[1e6, 4e6], sigma=0.009, sigma_uncertainty=2e-4)
    assert len(curve) > 100
    assert curve[:, 1] == pytest.approx(1e3 * binary.surface_tension(T=300.1, p=curve[:, 0] * 1e6))
    assert (axes.get_xlabel(), legend) == ("Pressure p (MPa)", ["300.10", "default model"])
    assert axes.containers[0].lines[2][0].get_segments()[0][:, 1] == pytest.approx([8.8, 9.2])


def test_isopleths_are_drawn_against_temperature_and_follow_their_drift(binary):
    T = np.tile(np.linspace(300, 340, 9), 2)
    x = np.repeat([0.01, 0.03], 9) * (1 + 1e-3 * (T - 300))
    axes, curves, legend = drawn(T=T, x={"isobutane": 1 - x, "hydrogen": x}, sigma=0.008)
    assert (axes.get_xlabel(), legend) == ("Temperature T (K)", ["0.030–0.031", "0.010", "default model"])
    assert curves[0][-1] == pytest.approx([340, 1e3 * binary.surface_tension(T=340, x=[1 - x[-1], x[-1]])])


def test_isotherms_of_crowded_compositions_are_not_taken_for_isopleths():
    T, x = np.repeat(np.linspace(300, 340, 8), 30), np.linspace(0.02, 0.03, 240).reshape(30, 8).T.ravel()
    axes, curves, _ = drawn(T=T, x={"isobutane": 1 - x, "hydrogen": x}, sigma=0.008)
    assert (axes.get_xlabel(), len(curves)) == ("Mole fraction x of hydrogen", 8)


def test_isobars_and_points_without_a_result_are_shown():
    axes, curves, legend = drawn(["default", "parachor"], T=[300, 320, 340, 500], p=3e6, sigma=0.008)
    assert (axes.get_xlabel(), len(curves)) == ("Temperature T (K)", 2)
    assert legend == ["3", "default model\n(no result at 1 of 4)", "parachor model\n(no result at 1 of 4)"]


@pytest.mark.parametrize(
    "points",
    [{"T": 300, "p": 3e6}, {"T": 300}, {"T": [300, np.nan], "p": [np.nan, 3e6]}, {"p": 3e6, "x": [[1, 0], [0.5, 0.2]]}],
)
def test_a_report_is_written_of_the_poorest_data(tmp_path, points):
    validate(Measurements(NAMES, sigma=0.009, **points)).write_report(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text().count("<img") >= 2


def test_commands_say_what_is_held_and_fit_draws_both_models(cli):
    assert cli("predict isobutane hydrogen --T 25C --p 1MPa:4MPa:3 --plot p.svg")[0] == 0
    assert all(text in Path("p.svg").read_text() for text in ("at T = 298.15 K", "Pressure p (MPa)"))
    assert cli("fit isobutane-hydrogen --no-cross-validate --plot fit.svg")[0] == 0
    assert all(f"{name} model" in Path("fit.svg").read_text() for name in ("fitted", "starting"))
    assert "same name" in cli("fit isobutane-hydrogen -o both.svg --plot both.svg")[2]


def test_rows_that_hold_nothing_different_each_get_a_curve(binary):
    found = binary.solve(T=300, p=[[1e6, 2e6], [3e6, 4e6]])
    (axes,) = found.figure().axes
    assert [line.get_label() for line in axes.lines] == ["1", "2"]
    np.testing.assert_allclose([line.get_ydata() for line in axes.lines], 1e3 * found.sigma)
