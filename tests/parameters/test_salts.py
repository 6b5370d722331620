import re

import numpy as np
import pint
import pytest
from chemicals.elements import molecular_weight, nested_formula_parser
from hypothesis import given
from hypothesis import strategies as st
from thermo.electrochem import Laliberte_data, Laliberte_density

import gradtheory as gt
from gradtheory.parameters.brine.analysis import read_salts
from gradtheory.parameters.brine.ions import ANIONS, CATIONS, IONS, PAIRINGS
from gradtheory.parameters.brine.salts import SALTS, added_volume, water_activity

CAS = dict(zip(Laliberte_data.Formula, Laliberte_data.index, strict=True))


@pytest.mark.parametrize(
    "amount",
    [
        1,
        "1mol/kg",
        "1000 mmol/kg",
        "5.5216 wt%",
        "5.5216 wt. %",
        "55216ppm",
        "55.216 g/kg",
        "57.25 g/L",
        "0.9796 mol/L",
        pint.Quantity(1, "mol/kg"),
        pint.Quantity(57.25, "kg/m^3"),
    ],
    ids=str,
)
def test_one_molal_in_every_unit(amount):
    assert read_salts({"sodium chloride": amount}) == {"NaCl": pytest.approx(1.0, rel=2e-3)}


def test_per_cent_is_of_the_whole_brine():
    found = read_salts({"nacl": "10 wt%", "CaCl₂": "5 wt%"})
    assert found == pytest.approx({"NaCl": 100 / 58.443 / 0.85, "CaCl2": 50 / 110.984 / 0.85})


def test_seawater_has_its_salinity():
    mass = sum(molality * PAIRINGS[name].molar_mass for name, molality in read_salts("Sea water").items())
    assert mass / (1 + mass) == pytest.approx(0.035, abs=2e-4)


@pytest.mark.parametrize(
    ("salts", "cause"),
    [
        ({"NaCl": 7}, "past the model's range"),
        ({"NaCl": 4, "CaCl2": 3}, "past the model's range"),
        ({"NaCl": "120 wt%"}, "past the model's range"),
        ({"NaCl": -1}, "molality of NaCl"),
        ({"NaCl": float("nan")}, "molality of NaCl"),
        ({"NaCl": "1"}, "needs a number and one of"),
        ({"NaCl": "1 M"}, "needs a number and one of"),
        ({"AlCl3": 1}, "Unknown salt"),
        ({"Ca+": 1}, "Unknown salt"),
        ({"TDS": 35}, "needs a number and one of"),
        ({"Na": "60 mg/L", "Cl": "93 g/L"}, "charge balance.* -99.8 %, which no brine has"),
        ({"NaCl": 1, "nacl": 1}, "twice"),
        (1.0, "mapping"),
    ],
)
def test_bad_salts_are_refused(salts, cause):
    with pytest.raises(gt.InputError, match=cause):
        read_salts(salts)


@pytest.mark.parametrize("name", SALTS)
def test_the_volume_of_a_salt_is_thermos(name):
    mass = 1.5 * PAIRINGS[name].molar_mass
    volume = 1 / Laliberte_density(310.0, [], []) + added_volume({name: 1.5}, 310.0)
    assert (1 + mass) / volume == pytest.approx(Laliberte_density(310.0, [mass / (1 + mass)], [CAS[name]]), rel=2e-5)


def test_saturated_brine_has_its_known_humidity():
    assert water_activity({"NaCl": 6.15}) == pytest.approx(0.753, abs=0.002)  # the fixed point of hygrometers


def test_every_salt_has_the_mass_of_its_formula():
    for formula, salt in PAIRINGS.items():
        assert 1e3 * salt.molar_mass == pytest.approx(molecular_weight(nested_formula_parser(formula)), rel=3e-4)


@pytest.mark.parametrize(
    "ions",
    [
        {"Na": 1.0, "Ca": 0.1, "Cl": 1.2},
        {"Na+": "22.43 g/L", "Ca2+": "3911 mg/L", "Cl⁻": "41.51 g/L"},
        {"sodium": "975.7 meq/L", "calcium": "195.1 meq/L", "chloride": "1170.8 meq/L"},
        {"Na": "21497 ppm", "Ca++": "3747 ppm", "Cl": "39780 ppm"},
        {"Ca": 0.1, "Cl": 1.2},
        {"CaCl2": 0.1, "TDS": "6.502 wt%"},
    ],
    ids=str,
)
def test_one_brine_as_laboratories_report_it(ions):
    assert read_salts(ions) == pytest.approx({"NaCl": 1.0, "CaCl2": 0.1}, rel=4e-3)


@given(st.dictionaries(st.sampled_from(CATIONS + ANIONS), st.floats(1e-4, 0.04), min_size=1))
def test_pairing_keeps_the_greater_charge(ions):
    ions = {name: amount for name, amount in ions.items() if name not in ("Na", "Cl")} or {"K": 0.1}
    charges = [sum(abs(IONS[name].charge) * ions.get(name, 0) for name in side) for side in (CATIONS, ANIONS)]
    found = read_salts(ions)
    assert sum(PAIRINGS[name].charge * molality for name, molality in found.items()) == pytest.approx(max(charges))


@pytest.mark.parametrize(
    ("salts", "note"),
    [
        ({"Na": 1.0, "Cl": 0.8}, r"\+11.1 %, and Cl was added to close it; past 5 % an analysis is in doubt"),
        ({"Na": 1.0, "Sr": 0.01, "Cl": 1.02}, "CaCl2 for SrCl2"),
        ({"TDS": "50 g/L"}, "NaCl stands in"),
        ({"salinity": "20 psu"}, "salts of seawater stand in"),
        ({"Na": "1 g/L", "Cl": "1.54 g/L", "TDS": "5 g/L"}, "makes up 51 % of the stated total"),
        ({"MgSO4": 0.5}, "No tension with MgSO4"),
    ],
)
def test_a_result_says_what_stood_in_for_what(salts, note):
    found = gt.Mixture(["water", "CO2"], salts=salts).solve(T=320, p=5e6)
    assert any(re.search(note, text) for text in found.warnings)


@pytest.mark.parametrize(("solvent", "share"), [("MEG", 0.3), ("TEG", 0.15), ("methanol", 0.3)])
def test_brine_stays_one_liquid_with_an_inhibitor(solvent, share):
    fresh, salty = (
        gt.Mixture(["methane", "water", solvent], salts=salts).interface(
            T=255, p=2e6, z=[0.5, 0.5 - share / 2, share / 2]
        )
        for salts in (None, {"NaCl": 2.5})
    )
    assert salty.x["methane"] < 0.97 * fresh.x["methane"]
    assert 40 < salty.dense.mass_density - fresh.dense.mass_density < 90


def test_a_polynomial_serves_as_kappa_in_a_brine():
    gases = [gt.Component.from_name("methane", kappa=kappa) for kappa in (np.polynomial.Polynomial([2e-20]), 2e-20)]
    found, expected = (gt.Mixture(["water", gas], salts={"NaCl": 1}).surface_tension(T=320, p=5e6) for gas in gases)
    assert found == pytest.approx(expected, rel=1e-9)
    assert len(set(gases)) == 2  # a blend keeps its parts by component
