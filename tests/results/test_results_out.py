"""Results as tables, formulas and figures."""

import io
import json
import math

import numpy as np
import pandas as pd
import pytest
from chemicals import EQ106, REFPROP_sigma
from matplotlib.figure import Figure

import gradtheory as gt
from gradtheory import studies
from gradtheory.figures.style import plain, printed
from gradtheory.io import batch
from gradtheory.validation import isobutane_hydrogen

# Three phases, gas over water, and one gas.
T, FEEDS = [320.0, 330.0, 600.0], [[0.4, 0.2, 0.4], [0.5, 0.0, 0.5], [0.98, 0.01, 0.01]]
NAMES = ("gas/oil", "gas/water", "oil/water")


@pytest.fixture(scope="module")
def wet():
    return gt.Mixture(["methane", "decane", "water"])


def test_a_batch_of_interfaces_is_its_single_states(wet):
    with pytest.warns(gt.GradTheoryWarning, match="1 of 3 states"):
        found = wet.interfaces(T=T, p=5e6, z=FEEDS)
    assert found.names == NAMES
    for k in (0, 1):
        one = wet.interfaces(T=T[k], p=5e6, z=FEEDS[k])
        for name, own in one.items():
            assert (found[name].sigma[k], found[name].evidence[k]) == (own.sigma, own.evidence)
        assert {name: own[k] for name, own in found.amounts.items() if own[k]} == pytest.approx(dict(one.amounts))
    assert found["water/oil"].status.tolist() == ["ok", "absent", found.status[2]]
    assert np.isnan(found["oil/water"].sigma[1:]).all()
    assert np.isnan(found["gas/glycol"].sigma).all()
    frame = found.to_frame()
    assert frame.T_K.tolist() == T
    np.testing.assert_array_equal(frame["sigma_oil/water_N_m"], found["oil/water"].sigma)
    with pytest.raises(gt.InputError, match="watr"):
        found["oil/watr"]


def test_a_grid_of_three_phases_is_the_same_on_any_number_of_threads(wet):
    state = {"T": [[310.0], [330.0]], "p": np.linspace(2e6, 8e6, 5), "z": FEEDS[0]}
    with gt.running(threads=1):
        alone = wet.interfaces(**state)
    with gt.running(threads=3):
        np.testing.assert_array_equal(wet.interfaces(**state)["gas/oil"].sigma, alone["gas/oil"].sigma)
    assert np.all(np.diff(alone["gas/oil"].sigma) < 0)
    np.testing.assert_allclose(sum(alone.amounts.values()), np.ones((2, 5)))
    assert len(alone.figure().axes[0].lines) == 6


def test_a_table_gets_a_row_for_each_interface_only_if_asked(wet, cli, tmp_path):
    table = pd.DataFrame(FEEDS, columns=[f"z_{name}" for name in wet.names]).assign(T_K=T, p_bar=50, well=list("abc"))
    table.loc[3] = table.loc[0].to_dict() | {"T_K": -5.0, "well": "d"}
    table.to_csv(tmp_path / "wet.csv", index=False)
    _, out, said = cli("batch wet.csv")
    assert pd.read_csv(io.StringIO(out)).status[0] == "three_phases"
    assert "--all-interfaces" in said
    for found in (
        pd.read_csv(io.StringIO(cli("batch wet.csv --all-interfaces")[1])),
        batch(table, all_interfaces=True),
    ):
        assert "".join(found.well) == "aaabcd"
        assert found.interface.tolist()[:4] == [*NAMES, "gas/water"]
        one = wet.interfaces(T=T[0], p=5e6, z=FEEDS[0])
        assert found.sigma_mN_m.tolist()[:3] == pytest.approx([1e3 * own.sigma for own in one])
        assert found.amount_dense.tolist()[0] == pytest.approx(one.amounts["oil"])


def test_a_range_names_each_interface(cli):
    rows = json.loads(cli("predict methane decane water --T 320K,330K --p 5MPa --z 0.4,0.2,0.4 --json")[1])["rows"]
    assert [(row["T_K"], row["interface"]) for row in rows] == [(T, name) for T in (320, 330) for name in NAMES]


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json", "parquet"])
def test_predict_writes_a_grid_and_keeps_the_states_that_fail(binary, cli, tmp_path, kind):
    readers = {"csv": pd.read_csv, "xlsx": pd.read_excel, "parquet": pd.read_parquet}
    readers["json"] = lambda path: pd.DataFrame(json.loads(path.read_text())["rows"])
    assert cli(f"predict isobutane hydrogen --T 300K --p 1MPa -o out.{kind}")[0] == 0
    assert cli(f"predict isobutane hydrogen --T 300K,500K --p 1MPa:3MPa:3 -o out.{kind}")[0] == 3
    table = readers[kind](tmp_path / f"out.{kind}")
    assert table[["T_K", "p_MPa"]].to_numpy().tolist() == [[T, p] for T in (300, 500) for p in (1, 2, 3)]
    np.testing.assert_allclose(table.sigma_mN_m[:3], 1e3 * binary.surface_tension(T=300, p=[1e6, 2e6, 3e6]))
    assert table.sigma_mN_m[3:].isna().all()
    assert all(table.reason[3:])


def test_predict_writes_over_nothing_of_the_users(cli, tmp_path):
    (tmp_path / "mine.csv").write_text("a,b\n1,2\n")
    assert cli("predict R32 --T 0C -o mine.csv")[0] == 1
    assert (tmp_path / "mine.csv").read_text() == "a,b\n1,2\n"


@pytest.mark.parametrize("form", ["powers", "dippr106", "polynomial"])
@pytest.mark.parametrize(("name", "span"), [("R407C", (230, 340)), ("water", (280, 600)), ("R32", (270, 290))])
def test_a_formula_is_as_close_as_it_says_also_in_other_programs(name, span, form):
    mixture, x = gt.blend({name: 1})
    found, T = mixture.correlation(T=span, form=form), np.random.default_rng(0).uniform(*span, 30)
    assert np.abs(found(T) / mixture.surface_tension(T=T, x=x) - 1).max() < 1.05 * found.worst_deviation + 1e-6 < 0.01
    assert eval(found.formula, {"pow": math.pow, "T": T[0]}) == pytest.approx(found(T[0]), rel=1e-9)
    if function := {"powers": REFPROP_sigma, "dippr106": EQ106}.get(form):
        assert function(T[0], found.Tc, *found.coefficients.values()) == pytest.approx(found(T[0]), rel=1e-9)


def test_a_formula_minds_its_range(cli):
    mixture = gt.Mixture("R32")
    with pytest.raises(gt.SinglePhaseError, match="tensions from 300 to 351"):
        mixture.correlation(T=(300, 400))
    with pytest.raises(gt.InputError, match="range"):
        mixture.correlation(T=300)
    with pytest.warns(gt.GradTheoryWarning, match="extrapolated"):
        mixture.correlation(T=(240, 300))(330)
    content = json.loads(cli("correlation R32 --T -20C:50C --Tc 351.3K --json")[1])
    assert list(content["forms"]) == ["powers", "dippr106", "polynomial"]
    assert content["forms"]["powers"]["Tc_K"] == 351.3


def test_each_result_draws_itself_and_is_a_table(binary, wet, tmp_path):
    one, three = binary.interface(T=300.0, p=3e6), wet.interfaces(T=T[0], p=5e6, z=FEEDS[0])
    fit = studies.fit(binary, isobutane_hydrogen(), "kij", cross_validate=False)
    batches = binary.solve(T=[[290.0], [320.0]], p=[2e6, 3e6, 4e6]), gt.Mixture("R32").correlation(T=(250, 300))
    bubbles = gt.Mixture("pentane").nucleus(T=400, p=[-1e6, -2e6]), gt.Mixture("pentane").nucleus(T=400, p=-1e6)
    for result in (one, one.profile(), three, fit, *batches, *bubbles, bubbles[1].profile()):
        assert isinstance(figure := result.plot(), Figure)
        assert figure.axes[0].lines
        assert len(result.to_frame())
    assert three.to_frame().sigma_N_m["oil/water"] == three["oil/water"].sigma
    np.testing.assert_array_equal(one.profile().to_frame().density_hydrogen_mol_m3, one.profile().rho[:, 1])
    assert three.plot(tmp_path / "three.png").get_figwidth() < 7.5
    assert (tmp_path / "three.png").exists()


def test_names_are_printed_as_a_paper_would():
    assert printed("kappa:CO2") == "κ of CO₂"
    assert plain("H2S + N2 + CaCl2 + R32 + C7+ + C10 + HFO-1234yf") == "H₂S + N₂ + CaCl₂ + R32 + C7+ + C10 + HFO-1234yf"
