"""Labelled arrays, Pint quantities, and what is said of a composition that is refused."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gradtheory as gt
from gradtheory import hydrogen, studies
from gradtheory.validation import Measurements
from gradtheory.validation.andbaeva import ISOBUTANE_HYDROGEN

Q = pint.UnitRegistry().Quantity
T, P = pd.Series([300.0, 320, 340], list("abc")), pd.Series([2e6, 3e6, 4e6], list("abc"))
X = pd.DataFrame({"isobutane": [0.99, 0.98, 0.96], "hydrogen": [0.01, 0.02, 0.04]}, list("abc"))


@given(st.permutations("abc"), st.permutations("abc"))
def test_series_are_paired_by_their_labels(binary, first, second):
    kij = pd.Series([0.0, 0.1, 0.2], list("abc"))
    expected = binary.solve(T=T.to_numpy(), p=P.to_numpy(), vary={"kij": kij.to_numpy()}).sigma
    found = binary.solve(T=T[first], p=P[second], vary=kij.to_frame("kij")).to_frame()
    assert found.sigma_N_m.to_dict() == dict(zip("abc", expected, strict=True))


@pytest.mark.parametrize(
    "x",
    [
        X.iloc[::-1, ::-1],
        X.iloc[::-1].set_axis([0, 1], axis=1),
        X.rename(columns={"isobutane": "R600a", "hydrogen": "H2"}).iloc[:, ::-1],
        X.rename(columns=lambda name: f"x_{name.upper()}").iloc[:, ::-1],
        {"hydrogen": X.hydrogen[::-1], "75-28-5": X.isobutane},
        [row[::-1] for _, row in X.iterrows()],
        X.iloc[:, ::-1].to_dict("records"),
    ],
)
def test_fractions_are_read_by_their_labels(binary, x):
    assert binary.surface_tension(T=T, x=x).tolist() == binary.surface_tension(T=T.values, x=X.values).tolist()
    assert Measurements(("isobutane", "hydrogen"), T=T, x=x).x.tolist() == X.values.tolist()


def test_a_result_keeps_its_labels_in_a_mixture_of_another_order(binary):
    found = binary.interface(T=300, p=3e6)
    assert gt.Mixture(["H2", "R600a"]).interface(T=300, x=found.x).p == pytest.approx(3e6)


def test_measurements_studies_and_formulas_align_too(binary):
    points = Measurements(binary.components, T=T, p=P[::-1], x=X.where(T < 330, axis=0)[["hydrogen"]])
    assert points.p.tolist() == P.tolist()
    assert np.isnan(points.x[2]).all()
    sweep = studies.sweep(binary, {"T": [300]}, T=310, x=X.loc["a"][::-1])
    assert sweep.sigma[0] == binary.surface_tension(T=300, x=[0.99, 0.01])
    for formula in (
        lambda T, p: hydrogen.fuel_solubility("kerosene", T=T, p=p),
        lambda T, p: ISOBUTANE_HYDROGEN.sigma_from_pressure(T, p, 1e6),
    ):
        assert formula(T, P[::-1]).tolist() == formula(T.values, P.values).tolist()


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        ({"T": T, "p": P.reset_index(drop=True)}, "indexes of T and p differ"),
        ({"T": T, "p": P.set_axis(list("aab"))}, "indexes of T and p differ"),
        ({"T": 300, "x": pd.Series([0.2, 0.2, 0.6], ["hydrogen", "hydrogen", "isobutane"])}, "twice"),
        ({"T": 300, "x": pd.Series([0.01, 0.99], [1, 0])}, "out of order"),
        ({"T": 300, "x": pd.Series([0.01, 0.99], ["hydrogen", 0])}, "not in the mixture"),
        ({"T": Q(3, "bar"), "p": 3e6}, "does not convert to K"),
        ({"T": Q(300, "delta_degC"), "p": 3e6}, "difference"),
        ({"T": [Q(25, "degC"), 30], "p": 3e6}, "some have none"),
        ({"T": 300, "x": Q([999, 1], "g/kg")}, "by mole"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(binary, state, cause):
    with pytest.raises(gt.InputError, match=cause):
        binary.solve(**state)


def test_pint_quantities_are_converted(binary):
    warm, high, state = Q(77, "degF"), Q(39, "bar"), {"T": 298.15, "p": 3.9e6}
    sigma = binary.surface_tension(**state)
    assert binary.interface(T=warm, p=high).sigma == pytest.approx(sigma)
    assert binary.surface_tension(T=[warm, Q(25, "degC")], p=Q([3.9], "MPa")) == pytest.approx([sigma] * 2)
    assert binary.interface(T=warm, x=Q([98, 2], "percent")).x[1] == pytest.approx(0.02)
    assert binary.derivatives(T=warm, p=high) == pytest.approx(binary.derivatives(**state), rel=1e-4)
    assert binary.adjusted({"pc:hydrogen": Q(13, "bar")}).parameters(warm)["pc:hydrogen"].value == 13e5
    assert Measurements("isobutane", T=warm, sigma=Q(10, "dyn/cm")).sigma == pytest.approx([0.01])
    spread = studies.propagate(binary, {"T": Q(0.9, "degF")}, 10, T=warm, p=high).linear_std
    assert spread == pytest.approx(studies.propagate(binary, {"T": 0.5}, 10, **state).linear_std, rel=1e-4)
    flow = hydrogen.nozzle_flow(T0=warm, p0=high, diameter=Q(1, "mm"))
    assert flow == pytest.approx(hydrogen.nozzle_flow(T0=298.15, p0=3.9e6, diameter=1e-3))
    mine = gt.Component("mine", Tc=Q(100, "degC"), pc=high, omega=0.1, molar_mass=Q(58, "g/mol"))
    assert (mine.Tc, mine.pc, mine.molar_mass) == pytest.approx((373.15, 3.9e6, 0.058))


@pytest.mark.parametrize(
    ("x", "words"),
    [
        ([0.96, 0.02], "sum to 0.98, but must sum to 1. Add the missing component, or divide each by 0.98."),
        ([0.98, 0.07], "sum to 1.05, but must sum to 1. Look for a mistyped one"),
        ([98, 2], "sum to 100, but must sum to 1. If they are percentages"),
        ([1.02, -0.02], "not negative, and one is -0.02"),
    ],
)
def test_a_refused_composition_is_told_its_sum_and_the_cure(binary, cli, x, words):
    with pytest.raises(gt.InputError, match=words):
        binary.interface(T=300, x=x)
    with pytest.warns(gt.GradTheoryWarning, match=words):
        binary.surface_tension(T=300, x=[[1, 0], x], errors="nan")
    assert words in binary.solve(T=[[300], [310]], x=[[1, 0], x]).reasons[1, 1]
    for temperature in ("300K", "300K:310K:2"):
        assert words in cli(f"predict isobutane hydrogen --T {temperature} --x {x[0]},{x[1]}")[2]


def test_each_row_of_a_table_is_told_its_own_sum(cli):
    Path("in.csv").write_text("T_K,x_isobutane,x_hydrogen\n300,1,0\n300,0.3,0.3\n300,0.96,0.02\n")
    reasons = pd.read_csv(io.StringIO(cli("batch in.csv")[1])).reason
    assert "sum to 0.6," in reasons[1]
    assert "divide each by 0.98" in reasons[2]
