"""The default kij of refrigerants, against CoolProp's mixture models."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import gradtheory as gt
from gradtheory.parameters.pairs.refrigerant_kij import fits, kind


def kij(*names, T=280.0, **options):
    return gt.Mixture(names, **options).parameters(T)["kij:" + "/".join(names)]


@pytest.mark.parametrize(
    ("first", "second", "source", "tolerance"),
    [
        ("R32", "R1234yf", "fitted to", 0.02),
        ("R134a", "Propane", "fitted to", 0.03),
        ("R125", "Propane", "fitted to", 0.04),
        ("R134a", "IsoButane", "E-PPR78", 0.05),
        ("R134a", "R1234yf", "estimated from", 0.03),
        ("R125", "R1234yf", "estimated from", 0.03),
    ],
)
def test_bubble_pressures_are_coolprops(first, second, source, tolerance):
    assert kij(first, second).source.startswith(source)
    for T, x in [(260, 0.3), (280, 0.5), (300, 0.8)]:
        expected = PropsSI("P", "T", T, "Q", 0, f"{first}[{x}]&{second}[{1 - x}]")
        assert gt.Mixture([first, second]).interface(T=T, x=[x, 1 - x]).p == pytest.approx(expected, rel=tolerance)


def test_a_fit_holds_in_any_order_and_equation_and_is_flagged_far_from_its_data():
    assert kij("R32", "propane") == kij("propane", "R32", eos="pr")
    mixture = gt.Mixture(["R32", "R1234yf"])
    assert not mixture.interface(T=280, x=[0.5, 0.5]).warnings
    assert any("extrapolated" in text for text in mixture.interface(T=200, x=[0.5, 0.5]).warnings)
    assert kij("R32", "R1234yf", T=150).value == kij("R32", "R1234yf", T=200).value


def test_the_tables_kinds_are_the_codes():
    for fit in fits():
        assert [kind(gt.Component.from_name(cas)) for cas in fit.cas] == fit.kinds
        assert -0.15 < fit.kij < 0.25


def test_kinds():
    expected = {"R22": "HCFC", "R12": "CFC", "R14": "PFC", "R23": "HFC", "R1234yf": "HFO", "toluene": None}
    expected |= {"cyclopropane": "hydrocarbon", "R13I1": None, "chloroform": None, "water": None}
    assert {name: kind(gt.Component.from_name(name)) for name in expected} == expected


@pytest.mark.parametrize("names", [("SO2", "CO2"), ("N2O", "nitrogen"), ("R152a", "pentane"), ("R218", "hexane")])
def test_groups_that_thermos_patterns_miss(names):
    assert kij(*names).source == "E-PPR78"


@pytest.mark.parametrize("name", ["2-chloro-1,1,1,2-tetrafluoropropane", "HCFO-1233xf"])
def test_fluids_with_estimated_constants_say_so(name):
    found = gt.Mixture([name]).interface(p=101325)
    assert np.isclose(found.T, 286.5, atol=2)
    assert any("critical point" in text and "estimate" in text for text in found.warnings)
