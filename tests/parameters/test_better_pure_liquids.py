"""Pure liquids whose tension, density or boiling point the package improves on."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import gradtheory as gt
from gradtheory.parameters.components import better_tension


@pytest.mark.parametrize(
    ("name", "handbook"), [("benzyl alcohol", 38.5), ("1,2-dichloroethane", 31.9), ("123-11-5", 42.0)]
)
def test_a_wrong_table_gives_way_to_measurements_and_a_right_one_not_to_a_lone_paper(name, handbook):
    assert 1e3 * gt.Mixture(name).surface_tension(T=298.15) == pytest.approx(handbook, rel=0.04)


def test_every_fitted_curve_is_positive_and_falls():
    for cas in better_tension.tables()["liquids"]:
        curve = gt.Component.from_name(cas).tension
        sigma = curve(np.linspace(*curve.span, 50))
        assert sigma[-1] > 0, cas
        assert np.all(np.diff(sigma) < 0), cas


@pytest.mark.parametrize("name", ["hydrogen", "helium", "neon"])
def test_a_quantum_liquid_boils_where_it_should_with_its_density(name):
    found = gt.Mixture(name).interface(p=101325)
    assert found.T == pytest.approx(PropsSI("T", "P", 101325, "Q", 0, name), rel=2e-3)
    assert found.dense.mass_density == pytest.approx(PropsSI("D", "P", 101325, "Q", 0, name), rel=0.01)


@pytest.mark.parametrize("name", ["ethanol", "1-butanol", "acetic acid", "glycerol", "acetone", "aniline", "phenol"])
def test_an_associating_liquid_keeps_its_tension_up_to_its_critical_point(name):
    T = gt.Component.from_name(name).Tc * np.array([0.6, 0.8, 0.9, 0.95, 0.99, 0.998])
    found, plain = (gt.Mixture(name, eos=eos).surface_tension(T=T) for eos in ("auto", "vtpr"))
    np.testing.assert_allclose(found, plain, rtol=1e-5)


def test_a_vapour_pressure_that_no_attraction_gives_is_a_warning():
    odd = gt.Component.from_name("acetone")
    odd = odd.replace(vapour_pressure=(5.0, 0.0, 0.0, 0.0), sources=odd.sources)  # it rises as T falls
    found = gt.Mixture(odd).interface(T=300.0)
    assert found.sigma == gt.Mixture("acetone", eos="vtpr").surface_tension(T=300.0)
    assert any("at odds" in text for text in found.warnings)
