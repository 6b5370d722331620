"""Each column of a table is used, named once, or refused."""

import io
import re
import warnings
from pathlib import Path

import pandas as pd
import pytest
from conftest import DATA
from hypothesis import given
from hypothesis import strategies as st

import gradtheory as gt
from gradtheory.io import ReadOptions, batch, batch_file, read_measurements
from gradtheory.studies import fit
from gradtheory.validation import validate

INPUTS = DATA / "inputs"
WET = ["water", "CO2"]


def run(path, mixture=None, **options):
    output = io.BytesIO()
    summary = batch_file(path, output, mixture, **options)
    return pd.read_csv(io.BytesIO(output.getvalue())), summary


def said(call):
    """Return a call's result, or None if it is refused, and all that it had to say."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            return call(), " ".join(str(item.message) for item in caught)
        except gt.InputError as error:
            return None, str(error)


@pytest.mark.parametrize(
    "name",
    ["boron (mg/L)", "Br-", "ionic strength", "SDS (mM)", "surfactant (ppm)", "x_oil",
     "methanol", "glycol conc", "volume fraction", "inhibitor (wt%)"],
)  # fmt: skip
def test_what_could_be_part_of_the_fluid_is_refused_until_it_is_set_aside(name):
    table = pd.DataFrame({"T_K": [320.0], "p_MPa": [5.0], name: [0.5]})
    with pytest.raises(gt.InputError, match=re.escape(repr(name))):
        batch(table, WET)
    found = batch(table, WET, ignore=[name])
    assert found[name][0] == 0.5
    assert found.sigma_mN_m[0] == pytest.approx(1e3 * gt.Mixture(WET).surface_tension(T=320, p=5e6))


@pytest.mark.parametrize(
    "name", ["depth (m)", "K (mD)", "z (mm)", "density (g/L)", "yield (%)", "u(T) (K)", "W/(m K)", "run", "Re"]
)
def test_any_other_column_of_numbers_is_named_once(binary, name):
    table = pd.DataFrame({"well": ["A", "B"], "T_K": [300, 310], "p_MPa": [3, 3], name: [0.5, 0.7]})
    found, text = said(lambda: batch(table, binary))
    assert (found.status.tolist(), text.count(repr(name)), "well" in text) == (["ok", "ok"], 1, False)


def test_a_known_column_that_fixes_no_state_is_named():
    assert "'p_bar' is not used" in said(lambda: batch(pd.DataFrame({"T_K": [300], "p_bar": [50]}), ["decane"]))[1]


BASE = {"T (K)": 320.0, "p (bar)": 50.0, "methane (mol%)": 60.0, "propane (mol%)": 15.0, "decane (mol%)": 25.0}
WORDS = st.sampled_from(["iso", "inlet", "2", "lab", "dry", "total", "cyclo", "(a)", "max", "+"])
NAMES = st.sampled_from(["water", "H2S", "NaCl", "Ba", "C7+", "tracer", "depth", "T", "p", "x", "z_4", "q"])
UNITS = st.sampled_from(["", " (ppm)", " (mol%)", " (wt%)", " (mg/L)", " (m)", " (K)", " (bar)"])


@given(st.data())
def test_a_column_that_is_added_renamed_or_qualified_moves_the_result_or_is_spoken_of(data):
    mixture, columns = gt.Mixture(["methane", "propane", "decane"]), dict(BASE)
    before, usual = said(lambda: batch(pd.DataFrame([BASE]), mixture))
    if data.draw(st.booleans()):
        name = data.draw(NAMES) + data.draw(UNITS)
        columns.setdefault(name, data.draw(st.sampled_from([1e-4, 0.5, 150.0])))
    else:
        old, word = data.draw(st.sampled_from(list(BASE))), data.draw(WORDS)
        forms = [f"{word} {old}", f"{old} {word}", old.replace(" (", f", {word} ("), old.replace(" (", f"_{word} (")]
        name = data.draw(st.sampled_from(forms))
        columns = {name if key == old else key: value for key, value in columns.items()}
    after, text = said(lambda: batch(pd.DataFrame([columns]), mixture))
    if len(columns) > len(BASE):
        assert text != usual
    elif after is not None and repr(name) not in text:
        assert after.sigma_mN_m[0] == before.sigma_mN_m[0]


def test_a_title_with_an_amount_is_named_and_one_of_a_brine_is_refused(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("Brine of 1.5 mol/kg NaCl\nT_K,p_MPa\n320,5\n")
    with pytest.raises(gt.InputError, match="the line 'Brine of"):
        run(path, WET)
    assert run(path, WET, read=ReadOptions(ignore=["brine of"]))[1].notes == []
    assert "'Brine of 1.5 mol/kg NaCl' is not used" in run(path, WET, salts={"NaCl": 1.5})[1].notes[0]


def test_salts_may_be_spelled_with_spaces_and_give_one_warning_for_the_table():
    table, summary = run(INPUTS / "spaced_salts.csv", WET)
    brine = gt.Mixture(WET, salts={"NaCl": 1.25, "CaCl2": "5500mg/L"})
    assert table.sigma_mN_m[0] == pytest.approx(1e3 * brine.surface_tension(T=323.65, p=100.5e5))
    assert (summary.notes, list(summary.warnings.values())) == ([], [2])


@pytest.mark.parametrize("name", ["ions.csv", "tds.csv", "mgso4.csv"])
def test_a_brine_is_never_taken_for_fresh_water(name):
    brine = run(INPUTS / name, WET)[0]
    assert (brine.density_dense_kg_m3 > 1020).all()
    assert brine.warnings.str.contains("brine").all()


def test_a_gas_that_adds_up_without_water_stands_over_it():
    mixture = gt.Mixture([*WET, "N2"])
    table, summary = run(INPUTS / "stream.csv", mixture)
    plain = batch(pd.DataFrame({"T_C": [50], "p_bar": [150], "y_dry_CO2": [0.95], "y_dry_N2": [0.05]}), mixture)
    assert table.sigma_mN_m[0] == pytest.approx(plain.sigma_mN_m[0])
    assert "dry gas" in " ".join(summary.notes)


def test_volume_per_cent_is_of_the_unmixed_liquids_or_else_of_a_gas():
    table, summary = run(INPUTS / "vol.csv")
    moles = [40 * 0.7893 / 46.068, 60 * 0.9982 / 18.015]
    plain = gt.Mixture(["ethanol", "water"]).surface_tension(T=293.15, x=[n / sum(moles) for n in moles])
    assert table.sigma_mN_m[0] == pytest.approx(1e3 * plain, rel=3e-4)
    assert "unmixed liquids" in " ".join(summary.notes)
    gas = pd.DataFrame({"T_K": [250], "p_bar": [30], "methane (vol%)": [80], "propane (ppmv)": [2e5]})
    plain = gt.Mixture(["methane", "propane"]).surface_tension(T=250, p=30e5, z=[0.8, 0.2])
    assert batch(gas).sigma_mN_m[0] == pytest.approx(1e3 * plain)


@pytest.mark.parametrize("name", ["u(IFT) (mN/m)", "IFT std", "± (mN/m)", "SD", "Δγ / mN m-1", "IFT_err (N/m)"])
def test_an_uncertainty_goes_by_any_name_of_the_tension(name):
    table = pd.read_csv(INPUTS / "ift_uncertainty.csv").rename(columns={"u(IFT) (mN/m)": name})
    (points,) = read_measurements(table, ["CO2", "decane"])
    assert points.sigma_uncertainty[-1] == pytest.approx(50 if "(N/m)" in name else 0.05)


@pytest.mark.parametrize("name", ["weight", "u(IFT) (%)", "rel. error", "95% CI"])
def test_what_could_be_the_weights_is_refused(name):
    table = pd.read_csv(INPUTS / "ift_uncertainty.csv").rename(columns={"u(IFT) (mN/m)": name})
    with pytest.raises(gt.InputError, match="The weights come from"):
        read_measurements(table, ["CO2", "decane"])


def test_fit_and_validate_take_a_path_or_a_frame():
    mixture, path = gt.Mixture(["CO2", "decane"]), INPUTS / "ift_uncertainty.csv"
    plain = pd.read_csv(path).rename(columns={"u(IFT) (mN/m)": "u(sigma) (mN/m)"})
    fits = [fit(mixture, data, cross_validate=False).parameters.value.iloc[0] for data in (path, plain)]
    assert fits[0] == fits[1] > 0.05
    summaries = [validate(str(path), mixture), validate(plain.set_index("T (K)"), components=mixture.names)]
    assert summaries[0].summary.sigma_aad[0] == summaries[1].summary.sigma_aad[0]
    with pytest.warns(gt.GradTheoryWarning, match="1 tensions of CO2/decane have no uncertainty"):
        fit(mixture, plain.replace(50, None).astype(float), cross_validate=False)


def test_a_conductivity_is_no_mass_fraction():
    (points,), text = said(lambda: read_measurements(INPUTS / "conductivity_column.csv", "decane"))
    assert (points.sigma.tolist(), "ThermalConductivity" in text) == ([0.0238, 0.0219], True)


def test_conditions_for_a_whole_file(cli):
    code, _, error = cli("validate -c water --T 25C", INPUTS / "drop_timeline.csv")
    assert (code, error.count("'Time [s]', 'Volume [m3]' are not used")) == (0, 1)
    Path("feeds.csv").write_text("methane,decane\n0.5,0.5\n")
    table = pd.read_csv(io.StringIO(cli("batch feeds.csv --T 300K --p 5MPa")[1]))
    assert table.sigma_mN_m[0] == pytest.approx(1e3 * gt.Mixture(["methane", "decane"]).surface_tension(T=300, p=5e6))
    assert "has its own T" in cli("batch -c water --T 25C", INPUTS / "tds.csv")[2]


@pytest.mark.parametrize("table", ["T_C\n0\n10\n", "T_C,q_mole\n0,0.5\n"])
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_results_that_are_run_again_take_the_new_fluid(tmp_path, table, suffix):
    (tmp_path / "0.csv").write_text(table)
    last = tmp_path / "0.csv"
    for number, name in enumerate(["R410A", "R454B", "R407C", "R410A"], 1):
        mixture, output = gt.blend(name)[0], tmp_path / f"{number}.{suffix}"
        assert run(last, mixture)[0].sigma_mN_m.tolist() == run(tmp_path / "0.csv", mixture)[0].sigma_mN_m.tolist()
        batch_file(last, output, mixture)
        last = output


def test_results_of_release_0_2_0_do_not_keep_their_fluid():
    old, mixture = pd.read_csv(DATA / "results_v1_blend.csv"), gt.blend("R454B")[0]
    again = batch(old, mixture)
    assert again.sigma_mN_m.tolist() == batch(old[["T_C"]], mixture).sigma_mN_m.tolist()
    assert again.earlier_x_1.tolist() == old.x_1.tolist()
    with pytest.raises(gt.InputError, match="composition of an earlier batch, of R32, R125"):
        batch(old, ["R32", "R1234yf"])
    assert batch(old, ["R32", "R125"]).status.tolist() == ["ok", "ok"]


def test_a_liquid_under_air_is_not_warned_of_its_pressure():
    table = pd.DataFrame({"T_C": [20, 20, 120], "p_bar": [1, 50, 1], "x_heptane": [0.5] * 3})
    assert ["p is not used" in text for text in batch(table, ["heptane", "toluene"]).warnings] == [False, True, True]


def test_an_option_that_is_given_twice_is_refused(cli):
    assert "--T is given more than once" in cli("predict R32 --T 0C -T 10C")[2]
