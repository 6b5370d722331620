import json
import re
from pathlib import Path

import pandas as pd
import pytest

import gradtheory as gt
from gradtheory.io import batch, read_measurements
from gradtheory.studies import fit
from gradtheory.validation import validate

PAIR, STATE = ["water", "hydrogen"], {"T_K": 320.0, "p_MPa": 10.0}


def sigma(salts):
    return 1e3 * gt.Mixture(PAIR, salts=salts).surface_tension(T=320, p=1e7)


@pytest.mark.parametrize(
    ("columns", "salts"),
    [
        ({"molality_NaCl": 2.0, "molality_KCl": None}, {"NaCl": 2}),
        ({"NaCl (mol/kg)": 2.0}, {"NaCl": 2}),
        ({"m(NaCl)/mol·kg⁻¹": 2.0}, {"NaCl": 2}),
        ({"mNaCl": 2.0}, {"NaCl": 2}),
        ({"NaCl_mol_kg": 2.0}, {"NaCl": 2}),
        ({"Sodium chloride, wt %": 10.0, "CaCl2 [g/L]": 20.0}, {"NaCl": "10wt%", "CaCl2": "20g/L"}),
        ({"salinity (ppm NaCl)": 35000}, {"NaCl": "35000ppm"}),
        ({"salt": "KCl", "molality_salt": 2.0}, {"KCl": 2}),
        ({"Salt": "", "Molality": 0.0}, {}),
        ({"Salt": "KCl", "Salinity (g/L)": 20.0}, {"KCl": "20g/L"}),
        ({"TDS (mg/L)": 19e4}, {"TDS": "190g/L"}),
        ({"Salinity (psu)": 30.0}, {"salinity": "30psu"}),
        ({"MgSO4 (mg/L)": 9e4, "NaHCO3 (mg/L)": 2e4}, {"MgSO4": "90g/L", "NaHCO3": "20g/L"}),
        (
            {"K (Mg/L)": 3900, "Mg2+ [meq/L]": 10, "SO₄²⁻, ppm": 5280},
            {"K": "3.9g/L", "Mg": "5mmol/L", "SO4": "5.28g/kg"},
        ),
    ],
)
def test_salt_columns_give_each_row_its_brine(columns, salts):
    (row,) = batch(pd.DataFrame([STATE | columns]), PAIR).itertuples()
    assert row.sigma_mN_m == pytest.approx(sigma(salts), rel=1e-12)
    assert "not used" not in row.warnings


def test_a_bad_brine_fails_its_own_row_only():
    found = batch(pd.DataFrame(STATE | {"NaCl (mol/kg)": [0, 9, None, -1, 2]}), PAIR)
    assert found.status.tolist() == ["ok", "bad_input", "bad_input", "bad_input", "ok"]
    assert found.sigma_mN_m[[0, 4]].tolist() == pytest.approx([sigma({}), sigma({"NaCl": 2})])


@pytest.mark.parametrize("header", ["NaCl", "Na", "TDS", "Ca (mg/L as CaCO3)", "molality"])
def test_a_column_that_looks_like_salt_stops_a_wet_table_and_is_named_in_a_dry_one(header):
    table = pd.DataFrame([STATE | {header: 1.0}])
    with pytest.raises(gt.InputError, match=re.escape(f"{header!r} is not used")):
        batch(table, PAIR)
    with pytest.warns(gt.GradTheoryWarning, match=re.escape(f"{header!r} is not used")):
        assert batch(table, ["decane", "hydrogen"]).status[0] == "ok"


def test_a_table_and_a_mixture_may_not_give_different_brines():
    found = batch(pd.DataFrame(STATE | {"NaCl (mol/kg)": [1, 2]}), gt.Mixture(PAIR, salts={"NaCl": 2}))
    assert found.status.tolist() == ["bad_input", "ok"]


def test_measurements_in_brines_are_compared_and_fitted_each_in_its_own(tmp_path):
    table = pd.DataFrame(STATE | {"NaCl (mol/kg)": [0, 2, 2], "sigma_mN_m": [sigma({"NaCl": m}) for m in (0, 2, 2)]})
    table.to_csv(tmp_path / "brines.csv", index=False)
    sets = read_measurements(tmp_path / "brines.csv", PAIR)
    assert [(points.name, len(points)) for points in sets] == [
        ("water/hydrogen", 1),
        ("water/hydrogen, NaCl 2 mol/kg", 2),
    ]
    assert validate(sets).summary.sigma_aad.max() < 1e-4
    start = gt.Mixture(PAIR).adjusted({"kappa:water": 1.1})
    assert fit(start, sets, "kappa:water", cross_validate=False).parameters.setting.iloc[0] == pytest.approx(
        1 / 1.1, 5e-3
    )


def test_a_gas_may_be_given_dry():
    table = pd.DataFrame([STATE | {"y_dry_CO2": 0.3, "y_dry_methane": 0.7}])
    (row,) = batch(table, ["water", "CO2", "methane"]).itertuples()
    assert row.y_CO2 / (row.y_CO2 + row.y_methane) == pytest.approx(0.3, abs=2e-3)


@pytest.mark.parametrize(
    ("option", "salts"),
    [
        ("--salt NaCl=1mol/kg --salt CaCl2=2wt%", {"NaCl": 1, "CaCl2": "2wt%"}),
        ("--salt NaCl=1mol/kg,KCl=5g/L", {"NaCl": 1, "KCl": "5g/L"}),
        ("--salt Na=60g/L,Ca=2g/L --salt Cl=96g/L", {"Na": "60g/L", "Ca": "2g/L", "Cl": "96g/L"}),
        ("--salt seawater", "seawater"),
    ],
)
def test_the_salt_option(cli, option, salts):
    _, out, err = cli(f"predict water hydrogen --T 320K --p 10MPa --json {option}")
    assert json.loads(out)["sigma_mN_m"] == pytest.approx(sigma(salts))
    assert "no ions" in err
    Path("states.csv").write_text("T_K,p_MPa\n320,10\n")
    row = cli(f"batch states.csv -c water -c hydrogen {option}")[1].splitlines()[1]
    assert float(row.split(",")[2]) == pytest.approx(sigma(salts))


@pytest.mark.parametrize("name", ["NaCl", "calcium chloride", "brine", "seawater", "salt"])
def test_a_salt_as_a_component_points_to_the_option(cli, name):
    code, _, err = cli("predict water", name, "--T", "25C")
    assert (code, "--salt" in err) == (1, True)
