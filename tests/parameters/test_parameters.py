import math

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator

import gradtheory as gt
from gradtheory.parameters.curve import Curve


@pytest.mark.parametrize(
    ("Tc", "pc", "omega", "Zc", "T", "shift", "kappa", "sigma"),
    [
        (190.564, 4599200, 0.01142, 0.28629, 120, -3.9728e-6, 2.0806e-20, 11.359e-3),
        (407.81, 3629000, 0.183532, 0.27586, 300, -5.4331e-6, 2.0859e-19, 9.751e-3),
        (617.699, 2101337, 0.4884, 0.24948, 400, 1.48277e-5, 1.1132e-18, 14.166e-3),
    ],
)
def test_check_values_of_the_lin_correlations(Tc, pc, omega, Zc, T, shift, kappa, sigma):
    mixture = gt.Mixture([gt.Component("a", Tc, pc, omega, 0.05, Zc=Zc)], influence="lin-duan-min")
    values = mixture.parameters(T)
    np.testing.assert_allclose(
        [values["shift:a"].value, values["kappa:a"].value, mixture.surface_tension(T=T)],
        [shift, kappa, sigma],
        rtol=1e-3,
    )


def test_check_values_for_hydrogen():
    values = gt.Mixture(["hydrogen", "decane"], influence="miqueu").parameters(300)
    assert values["kij:hydrogen/decane"].value == pytest.approx(0.304598, abs=1e-6)
    assert values["kij:hydrogen/decane"].source == "E-PPR78"
    assert values["kappa:hydrogen"].value == pytest.approx(1.6e-20, rel=0.04, abs=0)
    assert values["shift:hydrogen"].value == -4e-6


@pytest.mark.parametrize(
    "name", ["Hydrogen", "Nitrogen", "Methane", "Propane", "IsoButane", "Decane", "Toluene", "CO2", "R134a", "Methanol"]
)
def test_pure_fluids_match_coolprop_up_to_098_Tc(name):
    mixture = gt.Mixture([name])
    Tc = mixture.components[0].Tc
    T = np.linspace(max(PropsSI("Ttriple", name) + 0.5, 0.4 * Tc), 0.98 * Tc, 40)
    found = mixture.solve(T=T)
    np.testing.assert_allclose(found.sigma, PropsSI("I", "T", T, "Q", 0, name), rtol=0.01)
    if name != "Hydrogen":
        cold = T[T < 0.85 * Tc]
        np.testing.assert_allclose(
            found.molar_densities[: len(cold), 0], PropsSI("Dmolar", "T", cold, "Q", 0, name), rtol=2e-3
        )


def test_faults_in_the_source_tables_are_passed_over():
    assert gt.Mixture(["ethylcyclohexane"]).surface_tension(T=298.15) == pytest.approx(25.15e-3, rel=0.01)
    assert 860 < gt.Component.from_name("phenanthrene").Tc < 880
    assert 0.5e-3 < gt.Mixture(["ethanol"]).surface_tension(T=505) < 1.3e-3
    assert 0.01 < gt.Mixture(["1,1,2,2-tetrabromoethane"]).surface_tension(T=560) < 0.04


@pytest.mark.parametrize(
    ("names", "state", "cause"),
    [
        (["H2S", "hexane"], {"T": 330, "x": [0.1, 0.9]}, "polar mixture"),
        (["R32", "pentane"], {"T": 350, "x": [0.1, 0.9]}, "estimated from similar pairs"),
        (["hydrogen", "SO2"], {"T": 280, "p": 3e6}, "guess of 0"),
        (["octacosane"], {"T": 400}, "only an estimate"),
        (["benzene"], {"T": 270}, "freezing point"),
        (["nitrogen", "decane"], {"T": 300, "p": 3e6}, "not been checked"),
        (["cyclohexane", "argon"], {"T": 298, "p": 5e6}, "implausible"),
        (["CO2", "diesel"], {"T": 313, "p": 5e6}, "not been checked"),
        (["indene"], {"T": 298}, "% from the estimate"),
        (["p-cymene"], {"T": 520}, "extrapolated"),
        (["DME"], {"T": 298}, "CAS 115-10-6"),
        (["64742-49-0"], {"T": 298}, "CAS 107-83-5"),
        (["dichlorobenzene"], {"T": 350}, "taken as 1,"),
    ],
)
def test_a_result_outside_the_validated_domain_warns(names, state, cause):
    with pytest.warns(gt.GradTheoryWarning) as caught:
        found = gt.Mixture(names).interface(**state)
    assert any(cause in text for text in found.warnings)
    assert tuple(str(item.message) for item in caught) == found.warnings


@pytest.mark.parametrize(
    ("names", "T"), [(["isobutane", "hydrogen"], 320), (["methane", "hydrogen"], 95), (["methane", "decane"], 311)]
)
def test_a_result_inside_it_does_not(names, T):
    assert gt.Mixture(names).interface(T=T, p=3e6).warnings == ()


def test_pairs_with_the_same_doubt_share_one_warning():
    mixture = gt.Mixture(["nitrogen", "hexane", "decane", "toluene"])
    (text,) = mixture.solve(T=300, x=[[0.05, 0.95, 0, 0], [0.05, 0, 0.95, 0]]).warnings
    assert "each of nitrogen/hexane, nitrogen/decane" in text
    ((text, rows),) = mixture.solve(T=300, x=[[0, 0.5, 0.5, 0], [0.01, 0, 0, 0.99]]).warnings.items()
    assert "like nitrogen/toluene." in text
    assert rows.tolist() == [False, True]


def test_given_values_are_used_as_they_are_and_may_depend_on_T():
    def mixture(kij, kappa):
        return gt.Mixture(
            [gt.Component.from_name("decane", kappa=kappa, shift=1e-5), "methane"], kij={("CH4", "decane"): kij}
        )

    varying = mixture(lambda T: 0.02 * math.sqrt(T - 300), lambda T: 1e-18 * (T / 300) ** 0.3)
    for T in (304.0, 371.3):
        fixed = mixture(0.02 * math.sqrt(T - 300), 1e-18 * (T / 300) ** 0.3)
        assert varying.surface_tension(T=T, p=5e6) == pytest.approx(fixed.surface_tension(T=T, p=5e6), rel=1e-8)
    assert varying.parameters(320)["shift:decane"] == (1e-5, "m^3/mol", "given by the user")
    with pytest.raises(gt.InputError, match="undefined"):
        varying.interface(T=290, p=5e6)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"pc": 36.3}, "pc of"),
        ({"molar_mass": 58.1}, "kg/mol"),
        ({"Tc": math.nan}, "Tc of"),
        ({"kappa": -1e-19}, "kappa of"),
    ],
)
def test_constants_in_the_wrong_unit_are_refused(change, cause):
    with pytest.raises(gt.InputError, match=cause):
        gt.Component("mine", **{"Tc": 408, "pc": 3.63e6, "omega": 0.18, "molar_mass": 0.0581} | change)


@given(st.floats(1, 2000))
def test_a_curve_follows_a_function_with_a_kink(T):
    def function(values):
        return np.log(values) + np.abs(values - 333.3) / 100

    assert Curve.fit(function, [1, 2000], floor=1.0)(T) == pytest.approx(function(T), rel=1e-7, abs=1e-7)


@given(st.lists(st.tuples(st.floats(0.01, 10), st.floats(0.01, 10)), min_size=3, max_size=12))
def test_a_monotone_curve_is_scipys(steps):
    x, y = np.cumsum(steps, axis=0).T
    at = np.linspace(x[0], x[-1], 50)
    np.testing.assert_allclose(Curve.monotone(x, y)(at), PchipInterpolator(x, y)(at), rtol=1e-9)


TRIO = ["methane", "CO2", "decane"]
LABELLED = pd.DataFrame([[0, 0.1, 0.04], [0.1, 0, 0.12], [0.04, 0.12, 0]], index=TRIO, columns=TRIO)


@pytest.mark.parametrize("argument", ["kij", "beta"])
@pytest.mark.parametrize(
    "table",
    [
        LABELLED.iloc[::-1, ::-1],
        LABELLED.iloc[[1, 2, 0], [2, 1, 0]].rename(index={"CO2": "carbon dioxide"}, columns={"methane": "C1"}),
        LABELLED.iloc[::-1, ::-1].reset_index(drop=True),
        LABELLED.where(np.tri(3, k=-1, dtype=bool)).iloc[::-1],
        LABELLED.reindex(index=["ethane", *TRIO], columns=[*TRIO, "ethane"]),
        pd.Series({("decane", "CO2"): 0.12, ("methane", "decane"): 0.04, ("CO2", "methane"): 0.1}),
    ],
)
def test_a_labelled_table_of_pairs_is_read_by_its_labels(argument, table):
    values = gt.Mixture(TRIO, **{argument: table}).parameters()
    pairs = ["methane/CO2", "methane/decane", "CO2/decane"]
    assert [values[f"{argument}:{pair}"].value for pair in pairs] == [0.1, 0.04, 0.12]


def test_a_table_of_pairs_that_lacks_a_component_is_refused():
    with pytest.raises(gt.InputError, match="names decane 0 times"):
        gt.Mixture(TRIO, kij=LABELLED.rename(columns={"decane": "nonane"}))
