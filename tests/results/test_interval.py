"""The range in which the true sigma lies nine times in ten."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import gradtheory as gt
from gradtheory.figures.interface import curves_figure
from gradtheory.validation import isobutane_hydrogen

HALF = {"T": 298.15, "x": [0.5, 0.5]}


def width(found):
    low, high = found.sigma_interval
    assert low < found.sigma < high
    return np.log(high / low) / 2


def test_it_holds_most_measurements_that_took_no_part_in_it(binary):
    data = isobutane_hydrogen()
    low, high = data.solve(binary).solutions.sigma_interval.T
    assert np.mean((low < data.sigma) & (data.sigma < high)) >= 0.8
    assert np.median(high / low) < 1.15


def test_a_batch_gives_what_single_states_give_and_nan_without_a_result(binary):
    found = binary.solve(T=[[300.0, 330.0, 500.0]], p=3e6)
    assert found.sigma_interval.shape == (1, 3, 2)
    np.testing.assert_allclose(found.sigma_interval[0, 1], binary.interface(T=330.0, p=3e6).sigma_interval, rtol=1e-12)
    assert np.isnan(found.sigma_interval[0, 2]).all()
    assert np.isnan(binary.solve(T=300.0, p=3e6, method=None).sigma_interval).all()
    np.testing.assert_array_equal(found.to_frame()[["sigma_low_N_m", "sigma_high_N_m"]], found.sigma_interval[0])


def test_it_is_wider_the_less_is_known():
    heptane = gt.Component.from_name("heptane")
    mine = gt.Component("mine", heptane.Tc, heptane.pc, heptane.omega, heptane.molar_mass)
    measured = width(gt.Mixture(["heptane", "toluene"]).interface(**HALF))
    assert width(gt.Mixture([mine, "toluene"]).interface(**HALF)) > 2 * measured
    assert width(gt.Mixture(["heptane", "toluene"]).interface(**HALF, method="parachor")) > measured
    pure = gt.Mixture("heptane")
    assert width(pure.interface(T=535.0)) > 1.5 * width(pure.interface(T=300.0))
    trained, plain = (gt.Mixture(["ethanol", "water"], surface=s) for s in ("auto", "none"))
    assert width(trained.interface(T=298.15, x=[0.5, 0.5])) < width(plain.interface(T=298.15, x=[0.5, 0.5]))


def test_that_of_a_measured_pair_has_neither_a_bulge_nor_a_waist():
    x = np.array([0.02, 0.1, 0.3, 0.5, 0.7])
    found = gt.Mixture(["2-propanol", "water"]).solve(T=298.15, x=np.column_stack([x, 1 - x]))
    widths = np.log(found.sigma_interval[:, 1] / found.sigma)
    assert widths.max() < min(0.12, 3 * widths.min())


def test_it_goes_over_into_that_of_the_pure_fluid():
    alone = gt.Mixture("heptane").interface(T=298.15).sigma_interval
    for trace in (0.0, 1e-9):
        found = gt.Mixture(["heptane", "toluene"]).interface(T=298.15, x=[1 - trace, trace])
        assert found.sigma_interval == pytest.approx(alone, rel=1e-5)


def test_predict_and_batch_show_it(binary, cli, tmp_path):
    low, high = (1e3 * end for end in binary.interface(T=300.0, p=3e6).sigma_interval)
    command = "predict isobutane hydrogen --T 300K --p 3MPa"
    assert f"{low:.4g} to {high:.4g} mN/m" in cli(command)[1]
    assert json.loads(cli(f"{command} --json")[1])["sigma_interval_mN_m"] == pytest.approx([low, high])
    (tmp_path / "states.csv").write_text("T_K,p_MPa\n300,3\n")
    row = pd.read_csv(io.StringIO(cli("batch states.csv -c isobutane -c hydrogen")[1])).iloc[0]
    assert (row.sigma_low_mN_m, row.sigma_high_mN_m, row.in_training) == (pytest.approx(low), pytest.approx(high), "no")


def test_a_plot_shades_it(binary):
    p = np.linspace(1e6, 4e6, 5)
    found = binary.solve(T=300.0, p=p)
    (band,) = curves_figure("", "p", {"": (p, found.sigma)}, bands={"": found.sigma_interval}).axes[0].collections
    assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(1e3 * found.sigma_interval.max())


@pytest.mark.parametrize(("name", "handbook"), [("chloroform", 31.6), ("1-octanol", 8.5), ("1-butanol", 1.8)])
def test_it_is_wide_enough_between_water_and_a_polar_liquid(name, handbook):
    low, high = gt.Mixture([name, "water"]).interface(T=298.15, p=1e5).sigma_interval
    assert low < 1e-3 * handbook < high
