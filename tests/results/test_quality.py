"""The phases' amounts, and states of given quality."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import gradtheory as gt
from gradtheory.cli import run
from gradtheory.io import batch
from gradtheory.io.headers import recognise

pytestmark = pytest.mark.filterwarnings("ignore::gradtheory.GradTheoryWarning")

OIL = ["methane", "butane", "decane"]
FEED = np.array([0.5, 0.3, 0.2])
CONDENSATE = np.array([0.9, 0.08, 0.02])


def masses(mixture):
    return np.array([component.molar_mass for component in mixture.components])


def test_amounts_close_the_balances_of_moles_mass_and_volume():
    mixture = gt.Mixture(OIL)
    s, M = mixture.interface(T=330, p=5e6, z=FEED), masses(mixture)
    np.testing.assert_allclose(s.amounts @ [s.x, s.y], FEED, rtol=1e-12)
    by_mass = [x * M / (x @ M) for x in (s.x, s.y, FEED)]
    np.testing.assert_allclose(s.amounts_by_mass @ by_mass[:2], by_mass[2], rtol=1e-12)
    held = s.amounts_by_volume @ [phase.molar_density * phase.x for phase in (s.dense, s.light)]
    np.testing.assert_allclose(held / held.sum(), FEED, rtol=1e-12)
    assert s.q_mass < s.q < s.q_volume
    frame = mixture.solve(T=330, p=[5e6, 9e7], z=FEED).to_frame()
    assert frame.loc[0, ["q_mole", "q_mass", "q_volume"]].tolist() == pytest.approx([s.q, s.q_mass, s.q_volume])
    assert frame.loc[1, ["q_mole", "q_mass", "q_volume"]].isna().all()


def test_three_phases_have_amounts_by_mass_and_volume():
    mixture, z = gt.Mixture(["methane", "decane", "water"]), np.array([0.4, 0.2, 0.4])
    found = mixture.interfaces(T=320, p=5e6, z=z)
    held = sum(found.amounts_by_volume[name] * phase.molar_density * phase.x for name, phase in found.phases.items())
    np.testing.assert_allclose(held / held.sum(), z, rtol=1e-9)
    assert found.amounts_by_mass["water"] == pytest.approx(0.4 * masses(mixture)[2] / (z @ masses(mixture)), rel=0.01)


def test_a_trace_of_liquid_keeps_its_digits():
    s = gt.Mixture(["methane", "eicosane"]).interface(T=250, p=1e5, z=[1, 1e-10])
    assert s.amounts[0] * s.x[1] + s.y[1] == pytest.approx(1e-10, rel=1e-9, abs=0)


def test_amounts_without_a_feed():
    mixture = gt.Mixture(["propane", "butane"])
    assert mixture.interface(T=300, x=[0.5, 0.5]).q_volume == 0
    assert mixture.interface(T=300, y=[0.5, 0.5]).q_mass == 1
    assert np.isnan(mixture.interface(T=300, p=6e5).q)
    assert np.isnan(gt.Mixture("propane").interface(T=300).q)


@pytest.mark.parametrize("key", ["q", "q_mass"])
@pytest.mark.parametrize("held", ["T", "p"])
def test_the_quality_of_any_flash_is_found_again(key, held):
    random, checked = np.random.default_rng(3), 0
    pool = ["hydrogen", "nitrogen", "CO2", "methane", "ethane", "propane", "hexane", "toluene", "decane"]
    for _ in range(12):
        mixture = gt.Mixture(random.choice(pool, random.integers(2, 6), replace=False).tolist(), eos="vtpr")
        z = random.dirichlet(np.ones(len(mixture.names)))
        flashed = mixture.solve(T=random.uniform(260, 480, 12), p=10 ** random.uniform(5, 7.2, 12), z=z, method=None)
        state = {name: getattr(flashed, name)[flashed.ok] for name in (held, key)}
        branches = [mixture.solve(**state, z=z, branch=branch, method=None) for branch in range(3)]
        misses = [abs(np.log(found.T * found.p / (flashed.T * flashed.p)[flashed.ok])) for found in branches]
        assert np.all(np.fmin.reduce(misses) < 1e-7), (mixture, z)
        checked += flashed.ok.sum()
    assert checked > 40


def test_the_ends_are_the_bubble_and_dew_points():
    mixture = gt.Mixture(OIL)
    found = mixture.solve(T=330, z=FEED, q=[0, 1e-12, 1 - 1e-12, 1])
    ends = [mixture.interface(T=330, **{key: FEED}).p for key in "xxyy"]
    np.testing.assert_allclose(found.p, ends, rtol=1e-9)


def test_an_azeotrope_boils_at_one_pressure():
    mixture = gt.Mixture(["CO2", "ethane"], eos="vtpr", kij=0.13)
    low, high = 0.4, 0.9
    for _ in range(45):
        x = (low + high) / 2
        s = mixture.interface(T=250, x=[x, 1 - x])
        low, high = (x, high) if s.y[0] > x else (low, x)
    found = mixture.solve(T=250, z=[x, 1 - x], q_mass=[0.1, 0.5, 0.9])
    np.testing.assert_allclose([found.p, found.sigma], [[s.p] * 3, [s.sigma] * 3], rtol=1e-8)
    np.testing.assert_allclose(found.q, [0.1, 0.5, 0.9], rtol=1e-8)


def test_a_pure_fluid_has_coolprops_void_fraction():
    s = gt.Mixture("R134a").interface(p=3e5, q_mass=0.02)
    assert s.q == 0.02
    whole, vapour = (PropsSI("D", "P", 3e5, "Q", q, "R134a") for q in (0.02, 1))
    assert s.q_volume == pytest.approx(0.02 * whole / vapour, rel=0.02)


def test_a_condensate_has_one_quality_twice():
    mixture = gt.Mixture(OIL)
    first, second = (mixture.interface(T=330, z=CONDENSATE, q=0.98, branch=branch) for branch in (0, 1))
    assert second.p > 2 * first.p
    assert any("another state" in text for text in first.warnings)
    assert [mixture.interface(T=330, p=s.p, z=CONDENSATE).q for s in (first, second)] == pytest.approx([0.98] * 2)
    with pytest.raises(gt.SinglePhaseError, match="never has that share"):
        mixture.interface(T=330, z=CONDENSATE, q=0.5)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"T": 330, "z": FEED, "q": 30}, "per cent"),
        ({"T": 330, "z": FEED, "q": np.nan}, "from 0"),
        ({"T": 330, "x": FEED, "q": 0.3}, "the feed `z`"),
        ({"T": 330, "p": 1e6, "z": FEED, "q": 0.3}, "one of `T` and `p`"),
        ({"T": 330, "z": FEED, "q": 0.3, "q_mass": 0.3}, "one of `q`"),
    ],
)
def test_a_bad_quality_is_refused(state, words):
    with pytest.raises(gt.InputError, match=words):
        gt.Mixture(OIL).interface(**state)


@pytest.mark.parametrize(
    ("flags", "key"),
    [(["--q", "0.3"], "q_mole"), (["--q-mass", "30%"], "q_mass"), (["--q", ".3", "--by-mass"], "q_mass")],
)
def test_predict_takes_a_quality(capsys, flags, key):
    assert run(["predict", *OIL, "--T", "330K", "--z", "0.1,0.3,0.6", *flags, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[key] == pytest.approx(0.3)


def test_predict_takes_a_range_of_qualities(capsys, tmp_path):
    words = ["predict", "R32", "R134a", "--p", "5bar:9bar:2", "--z", "0.5", "--q-mass", "0:1:3", "--json"]
    assert run([*words, "--plot", str(tmp_path / "q.svg")]) == 0
    assert [row["q_mass"] for row in json.loads(capsys.readouterr().out)["rows"]] == pytest.approx([0, 0.5, 1] * 2)


@pytest.mark.parametrize(
    ("header", "quantity", "scale"),
    [
        ("q", "q", 1), ("q_mole", "q", 1), ("q (mol/mol)", "q", 1), ("Vapour fraction", "q", 1),
        ("q_mass", "q_mass", 1), ("quality", "q_mass", 1), ("Vapor quality (%)", "q_mass", 0.01),
        ("q, wt %", "q_mass", 0.01), ("quality (kg/kg)", "q_mass", 1), ("quality by moles", "q", 1),
        ("Q", None, 0), ("q (W)", None, 0), ("q (kW/m2)", None, 0), ("q_volume", None, 0), ("quality flag", None, 0),
    ],
)  # fmt: skip
def test_headers_of_qualities(header, quantity, scale):
    column = recognise(header)
    assert ((column.quantity, column.unit.scale) if column else (None, 0)) == (quantity, scale)


def test_a_table_mixes_qualities_and_flashes_and_can_be_run_again():
    text = "T_K,p_MPa,q_mass,z_methane,z_butane,z_decane\n330,5,,.5,.3,.2\n330,,.1,.5,.3,.2\n,5,.1,.5,.3,.2"
    mixture, first = gt.Mixture(OIL), batch(pd.read_csv(io.StringIO(text)))
    assert first.solved_from.tolist() == ["T p z", "T z q_mass", "p z q_mass"]
    states = [{"T": 330, "p": 5e6}, {"T": 330, "q_mass": 0.1}, {"p": 5e6, "q_mass": 0.1}]
    assert first.q_mole.tolist() == pytest.approx([mixture.interface(**state, z=FEED).q for state in states])
    second = batch(first.assign(q_mass=[np.nan, 0.15, 0.15]))
    assert second.solved_from.tolist() == first.solved_from.tolist()
    assert second.model_q_mass[1:].tolist() == pytest.approx([0.15, 0.15])


def test_added_amounts_are_not_read_back():
    first = batch(pd.DataFrame({"T_K": [330.0], "p_MPa": [5.0], "z_methane": [0.6], "z_decane": [0.4]}))
    assert 0 < first.q_mass[0] < first.q_mole[0] < 1
    assert batch(first.assign(p_MPa=np.nan)).status.tolist() == ["incomplete"]


def test_a_table_says_how_it_read_a_quality():
    with pytest.warns(gt.GradTheoryWarning, match="share by mass"):
        found = batch(pd.DataFrame({"T_K": [280.0], "quality": [0.3]}), ["R134a"])
    assert found.q_volume[0] == gt.Mixture("R134a").interface(T=280, q=0.3).q_volume
    heat_flux = batch(pd.DataFrame({"T_K": [280.0], "q": [5000.0]}), ["R134a"])
    assert heat_flux.solved_from.tolist() == ["T"]
    unused = batch(pd.DataFrame({"T_K": [280.0], "x_R32": [0.5], "q_mass": [0.3]}), ["R32", "R134a"])
    assert "quality is not used" in unused.warnings[0]
