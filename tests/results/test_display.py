"""Results as people use them: in their units, in their files, and within their terminal."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

import gradtheory as gt
from gradtheory.cli.tables import print_table

MASSES = (58.1222, 2.01588)
PAIR = "-c isobutane -c hydrogen"


def by_mass(x):
    return x[1] * MASSES[1] / (x[0] * MASSES[0] + x[1] * MASSES[1])


def test_predict_answers_in_what_was_typed(cli, binary):
    found = binary.interface(T=298.15, p=40.01325e5)
    out = cli("predict isobutane hydrogen --T 77F --p 39barg --units typed,mass,N/m")[1]
    assert all(text in out for text in ("at 77 F and 39 barg", f"{found.sigma:.5g} N/m", f"{by_mass(found.y):.5g}"))
    shown = json.loads(cli("predict isobutane hydrogen --T 25C --x 99.9% --by-mass --units typed,bar --json")[1])
    assert (shown["T_C"], shown["T_K"], *shown["x_mass"]) == pytest.approx((25, 298.15, 0.999, 0.001))
    assert shown["p_bar"] == pytest.approx(10 * shown["p_MPa"])
    lines = cli("predict isobutane hydrogen --T 25C --p 20bar:40bar:2 --units typed --plot p.svg")[1].splitlines()
    assert [line.split()[:2] for line in lines[:3]] == [["T_C", "p_bar"], ["25", "20"], ["25", "40"]]
    assert "Pressure p (bar)" in Path("p.svg").read_text()
    assert "'stone' is not typed" in cli("predict isobutane --T 25C --units stone")[2]


def test_batch_answers_in_the_units_of_the_table(cli):
    Path("in.csv").write_text("T (°C),p (psig),x_hydrogen (wt %)\n25,400,0.1\n")
    usual, typed = (pd.read_csv(io.StringIO(cli(f"batch in.csv {PAIR} {more}")[1])) for more in ("", "--units typed"))
    assert typed.model_p_psig[0] == pytest.approx((usual.model_p_MPa[0] * 1e6 - 101325) / 6894.757, rel=1e-6)
    assert typed.model_T_C[0] == 25
    assert typed.y_hydrogen_mass[0] == pytest.approx(by_mass([usual.y_isobutane[0], usual.y_hydrogen[0]]), rel=1e-4)
    typed.to_csv("again.csv", index=False)
    assert pd.read_csv(io.StringIO(cli(f"batch again.csv {PAIR}")[1])).sigma_mN_m[0] == usual.sigma_mN_m[0]


def test_validate_says_why_points_fail_and_writes_them_all(cli, binary):
    Path("in.csv").write_text("T (C),p (bar),sigma (mN/m)\n25,30,9.2\n25,0.1,9\n300,30,1\n")
    code, _, err = cli(f"validate in.csv {PAIR} -o points.xlsx --units typed")
    assert code == 3
    assert "1 of 3 points have no result (no. 2): There is a single phase" in err
    points = pd.read_excel("points.xlsx", engine="openpyxl")
    assert points[["T_C", "p_bar"]].values.tolist() == [[25, 30], [25, 0.1], [300, 30]]
    assert points.sigma_predicted_mN_m[0] == pytest.approx(1e3 * binary.surface_tension(T=298.15, p=3e6))
    assert points.reason.notna().tolist() == [False, True, True]
    assert cli(f"validate in.csv {PAIR} --json")[0] == cli(f"validate in.csv {PAIR} --factors")[0] == 3


def test_a_wide_table_fits_the_terminal_and_loses_nothing(capsys, monkeypatch):
    rows = [
        {"T_K": T} | {f"x_component{k}": T + k / 100 for k in range(24)} | {"why": "word " * 30} for T in (1.0, 2.0)
    ]
    monkeypatch.setenv("COLUMNS", "1000")
    print_table(rows)
    whole = capsys.readouterr().out
    monkeypatch.setenv("COLUMNS", "80")
    print_table(rows)
    cut = capsys.readouterr().out
    assert len(whole.splitlines()) == 4
    assert max(map(len, cut.splitlines())) <= 80
    assert (set(cut.split()), cut.count("word")) == (set(whole.split()), 60)
    assert all(block.startswith("T_K") for block in cut.strip().split("\n\n"))


def test_results_show_in_a_notebook_with_their_warnings_and_without_markup_of_the_user():
    mixture = gt.Mixture([gt.Component.from_name("isobutane").replace(name="<b>mine", tension=None), "methane"])
    state = {"T": 300.0, "p": 3e6}
    for result in (mixture.interface(**state), mixture.interfaces(**state), mixture.solve(T=[300.0, 600.0], p=3e6)):
        shown = result._repr_html_()
        assert "&lt;b&gt;mine" in shown
        assert "<b>" not in shown
        assert "only an estimate" in shown
    assert "single_phase" in shown or "supercritical" in shown
    assert "E-PPR78" in mixture._repr_html_()
