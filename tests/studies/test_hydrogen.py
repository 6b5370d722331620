import math
import sys

import numpy as np
import pytest
from chemicals.interface import API10A32
from CoolProp.CoolProp import PropsSI
from scipy.optimize import minimize_scalar

import gradtheory as gt
from gradtheory import hydrogen
from gradtheory.parameters.components import petroleum

GAS_CONSTANT = PropsSI("GAS_CONSTANT", "Hydrogen") / PropsSI("M", "Hydrogen")


def test_twus_check_value():
    np.testing.assert_allclose(petroleum.twu_critical_point(510 * 1.8, 1.097)[:2], [1380.3, 556.8], atol=0.06)


@pytest.mark.parametrize(
    ("molar_mass", "gravity", "boiling_point", "measured"),
    [
        (0.1002, 0.6882, 371.6, 19.7),
        (0.1423, 0.7342, 447.3, 23.4),
        (0.1703, 0.7526, 489.5, 24.9),
        (0.0921, 0.8719, 383.8, 27.9),
    ],
    ids=["heptane", "decane", "dodecane", "toluene"],
)
def test_a_fraction_has_the_tension_of_the_compound_that_it_describes(molar_mass, gravity, boiling_point, measured):
    for known in ({"molar_mass": molar_mass}, {"boiling_point": boiling_point}):
        fraction = gt.Component.petroleum_fraction("cut", specific_gravity=gravity, **known)
        assert 1e3 * gt.Mixture([fraction]).surface_tension(T=298.15) == pytest.approx(measured, rel=0.04)
        assert fraction.molar_mass == pytest.approx(molar_mass, rel=0.1)  # Soreide is 9.6 % low for toluene


@pytest.mark.parametrize(("name", "molar_mass", "gravity"), [("decane", 0.1423, 0.7342), ("toluene", 0.0921, 0.8719)])
def test_a_fraction_dissolves_gases_as_that_compound_does(name, molar_mass, gravity):
    fraction = gt.Component.petroleum_fraction("cut", molar_mass=molar_mass, specific_gravity=gravity)
    for gas in ("hydrogen", "methane", "CO2"):
        as_fraction, as_itself = (
            gt.Mixture([solvent, gas]).interface(T=330, p=3e6).x[1] for solvent in (fraction, name)
        )
        assert as_fraction == pytest.approx(as_itself, rel=0.12)


def test_fuels_by_name_and_the_range_of_the_correlations():
    for name, watson in (("kerosene", 11.35), ("diesel", 11.1)):
        mixture = gt.Mixture([name])
        assert 1e3 * mixture.surface_tension(T=298.15) == pytest.approx(
            API10A32(298.15, mixture.components[0].Tc, watson), rel=0.05
        )
    with pytest.raises(gt.InputError, match="range of the petroleum correlations"):
        gt.Mixture(["GDAR", "hydrogen"])
    assert "edge" in gt.Component.petroleum_fraction("heavy", molar_mass=0.5, specific_gravity=0.93).warnings[0]


@pytest.mark.parametrize(
    ("fuel", "printed"), [("kerosene", 0.363), ("diesel", 0.405), ("Fuel Oil", 0.309), ("GDAR", 0.097)]
)
def test_table_3_to_its_printed_digits(fuel, printed):
    assert round(hydrogen.fuel_solubility(fuel, T=298, p=101325), 3) == printed


def test_the_regressions_warn_and_refuse(recwarn):
    hydrogen.fuel_solubility("diesel", T=[300, 330], p=101325)
    hydrogen.fuel_solubility("kerosene", T=400, p=1e7)
    assert len(recwarn) == 0
    with pytest.warns(gt.GradTheoryWarning, match="extrapolated"):
        hydrogen.fuel_solubility("diesel", T=330, p=5e6)
    with pytest.warns(gt.GradTheoryWarning, match="contradict"):
        hydrogen.fuel_solubility("HVGO", T=400, p=5e6)
    for fuel, T, p in (
        ("LVGO", 520, 5e6),
        ("HVGO", 610, 5e6),
        ("ABVB", 435, 5e6),
        ("ABVB", 500, 5e7),
        ("GDAR", 400, 5e7),
    ):
        with pytest.raises(gt.InputError, match="negative"):
            hydrogen.fuel_solubility(fuel, T=T, p=p)


def test_data_at_1_atm_do_not_cover_a_vacuum(recwarn):
    hydrogen.fuel_solubility("kerosene", T=400, p=[4.7e6, 30.1e6])
    hydrogen.fuel_solubility("diesel", T=300, p=1e5)
    assert len(recwarn) == 0
    for fuel in ("diesel", "fuel oil"):
        with pytest.warns(gt.GradTheoryWarning, match="extrapolated"):
            hydrogen.fuel_solubility(fuel, T=300, p=1e3)


def test_warnings_point_at_the_caller(recwarn):
    hydrogen.fuel_solubility("HVGO", T=300, p=5e6)
    hydrogen.nozzle_flow(T0=300, p0=7e7, diameter=2e-3)
    assert [warning.filename for warning in recwarn] == [__file__] * 3


def test_litres_convert_to_a_mole_fraction_and_back():
    gas, fuel = 0.405 / 22.414, 847 / 144
    assert hydrogen.mole_fraction("diesel", 0.405) == pytest.approx(gas / (gas + fuel), rel=1e-4)
    x = gt.Mixture(["diesel", "hydrogen"]).interface(T=333.15, p=5e6).x[1]
    assert hydrogen.mole_fraction("diesel", hydrogen.eos_solubility("diesel", T=333.15, p=5e6)) == pytest.approx(x)


def test_check_values_of_the_critical_flow_factor():
    found = hydrogen.critical_flow_factor(T0=[[150], [300]], p0=[0.1e6, 10e6, 70e6, 100e6])
    np.testing.assert_allclose(
        found, [[0.70356, 0.70567, 0.62707, 0.58730], [0.68642, 0.67921, 0.63207, 0.61032]], atol=2e-5
    )


def test_it_tends_to_the_ideal_gas_value_where_the_heat_capacity_is_constant():
    gamma = PropsSI("Cpmass", "T", 550, "P", 100, "Hydrogen") / PropsSI("Cvmass", "T", 550, "P", 100, "Hydrogen")
    ideal = math.sqrt(gamma * (2 / (gamma + 1)) ** ((gamma + 1) / (gamma - 1)))
    assert hydrogen.critical_flow_factor(T0=600, p0=100) == pytest.approx(ideal, abs=1e-4)


@pytest.mark.parametrize(("T0", "p0"), [(150, 1e8), (200, 2.5e6), (300, 7e7), (600, 1e5)])
def test_it_is_the_greatest_mass_flux_on_the_isentrope(T0, p0):
    s0, h0, rho0 = (PropsSI(key, "T", T0, "P", p0, "Hydrogen") for key in "SHD")
    search = minimize_scalar(
        lambda rho: -rho * math.sqrt(2 * (h0 - PropsSI("H", "D", rho, "S", s0, "Hydrogen"))),
        bounds=(0.5 * rho0, 0.95 * rho0),
    )
    assert hydrogen.critical_flow_factor(T0=T0, p0=p0) == pytest.approx(
        -search.fun * math.sqrt(GAS_CONSTANT * T0) / p0, rel=1e-6
    )


def test_the_mass_flow_satisfies_equations_1_to_5():
    flow = hydrogen.nozzle_flow(T0=300, p0=7e7, diameter=2e-4)
    assert flow.reynolds == pytest.approx(
        4 * flow.mass_flow / (math.pi * 2e-4 * PropsSI("V", "T", 300, "P", 7e7, "Hydrogen"))
    )
    assert flow.real_discharge_coefficient == pytest.approx(0.9985 - 3.412 / math.sqrt(flow.reynolds))
    assert flow.ideal_mass_flow == pytest.approx(math.pi * 1e-8 * 0.687473 * 7e7 / math.sqrt(GAS_CONSTANT * 300))
    assert flow.ideal_discharge_coefficient == pytest.approx(flow.mass_flow / flow.ideal_mass_flow)
    with pytest.warns(gt.GradTheoryWarning, match="ISO 9300"):
        hydrogen.nozzle_flow(T0=300, p0=7e7, diameter=2e-3)
    with pytest.raises(gt.InputError, match="150 to 600"):
        hydrogen.critical_flow_factor(T0=100, p0=1e6)


def test_without_coolprop_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "CoolProp", None)
    with pytest.raises(gt.InputError, match=r"\[nozzle\]"):
        hydrogen.critical_flow_factor(T0=300, p0=1e6)
