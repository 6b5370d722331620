import numpy as np
import pandas as pd
import pytest

import gradtheory as gt

BY_MASS = [0.7, 0.3]


@pytest.fixture(scope="module")
def liquid():
    return gt.Mixture(["heptane", "toluene"])


def moles(mixture, masses):
    amounts = np.divide(masses, [item.molar_mass for item in mixture.components])
    return amounts / amounts.sum(axis=-1, keepdims=True)


@pytest.mark.parametrize(
    "call",
    [
        lambda mix, w, **by: mix.interface(T=300.0, x=w, **by).sigma,
        lambda mix, w, **by: mix.interfaces(T=300.0, y=w, **by)[0].sigma,
        lambda mix, w, **by: mix.surface_tension(T=[300, 310], x=w, **by),
        lambda mix, w, **by: mix.solve(T=300.0, x=w, **by).sigma,
        lambda mix, w, **by: mix.derivatives(T=300.0, x=w, **by)["T"],
        lambda mix, w, **by: mix.envelope(w, method=None, **by).z,
        lambda mix, w, **by: mix.spinodal(T=450.0, x=w, **by),
        lambda mix, w, **by: gt.studies.sweep(mix, {"x:heptane": [0.5], "T": [310]}, T=300, x=w, **by).sigma.tolist(),
    ],
)
def test_every_method_takes_fractions_by_mass(liquid, call):
    expected = call(liquid, moles(liquid, BY_MASS))
    assert call(liquid, BY_MASS, by_mass=True) == pytest.approx(expected, rel=1e-7)
    assert call(liquid, ["70 wt%", "30 wt%"]) == pytest.approx(expected, rel=1e-7)


def test_masses_are_read_by_their_labels(liquid):
    T = pd.Series({"a": 300.0, "b": 320.0})
    w = pd.DataFrame({"toluene": [0.9, 0.3], "heptane": [0.1, 0.7]}, index=["b", "a"])
    expected = liquid.surface_tension(T=[300, 320], x=moles(liquid, [BY_MASS, [0.1, 0.9]]))
    assert liquid.surface_tension(T=T, x=w, by_mass=True) == pytest.approx(expected)
    assert liquid.interface(T=300, x={"toluene": "30 % w/w", "heptane": "70wt%"}).sigma == pytest.approx(expected[0])


def test_by_mass_holds_for_the_quality_too(liquid):
    assert liquid.interface(T=350.0, z=BY_MASS, q=0.3, by_mass=True).q_mass == pytest.approx(0.3)


def test_volumes_are_those_of_the_unmixed_liquids(liquid):
    with pytest.warns(gt.GradTheoryWarning, match="unmixed liquids"):
        found = liquid.interface(T=300, x=["50 vol%", "50 vol%"])
    assert found.x == pytest.approx(moles(liquid, [683.8, 866.9]), rel=2e-3)  # kg/m3 at 20 C


@pytest.mark.parametrize(
    ("x", "by_mass", "cure"),
    [
        (["70 wt%", "30 mol%"], False, "all in wt%"),
        (["70 wt%", 0.3], False, "unit after each"),
        (["70 mol%", "30 mol%"], True, "leave `by_mass` out"),
        ([0.7, 0.2], True, "sum to 0.9"),
    ],
)
def test_mixed_bases_and_wrong_sums_are_refused(liquid, x, by_mass, cure):
    with pytest.raises(gt.InputError, match=cure):
        liquid.interface(T=300, x=x, by_mass=by_mass)
