import dataclasses
from html.parser import HTMLParser

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import gradtheory as gt
from gradtheory.validation import Measurements, andbaeva, baidakov, capillary, isobutane_hydrogen, validate

RADII = [0.6393e-3, 0.2297e-3, 0.09607e-3]


def test_the_default_model_predicts_the_isobutane_table():
    (row,) = validate().summary.itertuples()
    assert (row.points, row.failures) == (29, 0)
    assert row.sigma_aad < 2.1
    assert row.a2_aad < 1.1


def test_the_summary_counts_failures_and_sets_small_tensions_apart(binary):
    T, p = np.array([300, 310, 400, 300]), np.array([2e6, 2e6, 4e6, 1e3])
    sigma = binary.surface_tension(T=T, p=p, errors="nan") / [1.02, 0.96, 0.5, 1]
    (row,) = validate(Measurements(binary.names, T=T, p=p, sigma=[*sigma[:3], 0.01])).summary.itertuples()
    assert (row.points, row.failures, row.small_points) == (4, 1, 1)
    np.testing.assert_allclose(
        [row.sigma_aad, row.sigma_bias, row.sigma_worst, row.small_mad_mN_m], [3, -1, -4, 500 * sigma[2]]
    )


def test_the_mole_average_is_that_of_the_pure_fluids():
    pure = [gt.Mixture([name]).surface_tension(T=300) for name in ("hexane", "toluene")]
    data = Measurements(["hexane", "toluene"], T=300, x=[0.25, 0.75], sigma=np.dot([0.25, 0.75], pure))
    assert validate(data, "mole-average").summary.sigma_aad[0] < 1e-9


def test_the_report_is_self_contained_and_users_text_stays_text(tmp_path):
    hostile = "<script>alert(1)</script> $\\x$"
    data = dataclasses.replace(
        isobutane_hydrogen(),
        components=(gt.Component.from_name("isobutane").replace(name=hostile), "hydrogen"),
        source=hostile,
    )
    validate(data, {hostile: "default", "parachor": "parachor"}).write_report(tmp_path / "report.html")
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = (
        lambda tag, attributes: tags.append((tag, dict(attributes))),
        texts.append,
    )
    parser.feed((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert not {"script", "link", "a"} & {tag for tag, _ in tags}
    assert [attributes["src"][:14] for _, attributes in tags if "src" in attributes] == ["data:image/png"] * 3
    assert f"Data: {hostile}" in texts
    assert any(text.startswith("E-PPR78") for text in texts)


def test_andbaevas_equations_deviate_from_her_table_as_printed_and_refit_closely():
    data, printed = isobutane_hydrogen(), andbaeva.ISOBUTANE_HYDROGEN
    T, p, x = data.T, data.p, data.x[:, 1]
    p_sat = np.array([p[T == value].min() for value in T])

    def values(form):
        return np.array(
            [form.a2(T, p, p_sat), form.sigma_from_pressure(T, p, p_sat), form.sigma_from_composition(T, x)]
        )

    np.testing.assert_allclose(
        100 * np.abs([data.a2, data.sigma, data.sigma] / values(printed) - 1).max(axis=1),
        [0.99, 1.31, 0.95],
        atol=0.015,
    )
    refit = andbaeva.AndbaevaCorrelation.fit(T, p, x, data.a2, data.sigma, printed.Tc, printed.pc)
    np.testing.assert_allclose(values(refit), values(printed), rtol=0.007)
    slope = (printed.sigma_from_composition(300, 0.021) - printed.sigma_from_composition(300, 0.019)) / 0.002
    assert printed.adsorption(300, 0.02) == pytest.approx(-0.02 * 0.98 * slope / (8.314462618 * 300), rel=1e-6, abs=0)


def test_the_virial_density_solves_equation_6():
    rho = andbaeva.virial_vapour_density(300, 3e5, 0.058, -6e-4) / 0.058
    assert rho * 8.314462618 * 300 * (1 - 6e-4 * rho) == pytest.approx(3e5)


def test_methane_against_what_baidakov_gives():
    mixture, T = gt.Mixture(["methane", "hydrogen"]), np.linspace(95, 176, 28)
    pure = mixture.solve(T=T, x=[1, 0])
    assert np.abs(pure.sigma / baidakov.BaidakovCorrelation.methane("sigma").pure(T) - 1).mean() < 0.012
    np.testing.assert_allclose(pure.p, baidakov.vapour_pressure(T), rtol=0.01)
    found = mixture.solve(T=T[:, None], p=np.linspace(1.01 * pure.p, 4e6, 20, axis=1))
    assert np.all(np.diff(found.sigma) < 0)
    assert np.all(np.diff(found.capillary_constant) < 0)
    assert 0.04 < found.x[..., 1].max() < 0.045


def test_made_up_coefficients_of_table_2_are_compared_and_fitted_back():
    made_up = (-0.3, -22.0, 5.0, 12.0)
    data = baidakov.from_table_2(sigma=made_up)
    e, d = 1 - 95 / 190.54, (4e6 - baidakov.vapour_pressure(95)) / 4.598e6
    by_hand = 40.92 * e**1.258 * (1 - 0.095 * e) + (-0.3 - 22 * e**2) * d + (5 + 12 * e) * e**2 * d**2
    assert data.sigma[7] == pytest.approx(by_hand / 1e3)
    refit = baidakov.BaidakovCorrelation.fit("sigma", data.T, data.p, data.sigma, baidakov.TC, baidakov.PC)
    np.testing.assert_allclose(refit.coefficients, made_up, rtol=1e-5)
    assert validate(data).summary.loc[0, ["points", "failures"]].tolist() == [56, 0]


def apex_radius(r, a):
    """Integrate the Young-Laplace equation over the meniscus's angle, for complete wetting."""

    def wall(b):
        def slopes(angle, point):
            return np.array([np.cos(angle), np.sin(angle)]) / (2 / b + 2 * point[1] / a**2 - np.sin(angle) / point[0])

        return solve_ivp(slopes, (1e-6, np.pi / 2), [1e-6 * b, 0], rtol=1e-10, atol=1e-16).y[0, -1] - r

    return brentq(wall, r, 20 * r, xtol=1e-15)


@pytest.mark.parametrize("x", [0.1, 0.5, 1, 2, 3, 4])
def test_lanes_formulas_match_the_young_laplace_equation(x):
    assert capillary.lane(x) == pytest.approx(apex_radius(x, 1.0) / x, rel=1e-5 if x <= 2 else 1e-4)


def test_heights_give_back_a2_and_sigma_with_the_scatter_of_a_simulation():
    heights = np.array([3.832e-6 / apex_radius(r, np.sqrt(3.832e-6)) for r in RADII])
    result = capillary.reduce_rise(
        RADII, heights[1:] - heights[0], 541.6, radius_uncertainty=2e-7, height_uncertainty=3e-5, gravity=9.8162
    )
    assert result.a2 == pytest.approx(3.832e-6, rel=1e-5)
    assert result.sigma == pytest.approx(10.19e-3, rel=1e-3)
    random = np.random.default_rng(0)
    trials = [(RADII + random.normal(0, 2e-7, 3), heights + random.normal(0, 3e-5, 3)) for _ in range(300)]
    assert np.std([capillary.reduce_rise(r, h[1:] - h[0]).a2 for r, h in trials]) == pytest.approx(
        result.a2_uncertainty, rel=0.12
    )
    assert result.sigma_uncertainty / result.sigma == pytest.approx(result.a2_uncertainty / result.a2)
    with pytest.raises(gt.InputError, match="narrower"):
        capillary.reduce_rise(RADII, heights[0] - heights[1:])
