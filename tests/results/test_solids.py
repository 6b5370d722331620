"""The warnings of ice, hydrate and solid CO2, against curves that were made elsewhere."""

import numpy as np
import pytest
from chemicals.iapws import iapws11_Psub
from CoolProp import CoolProp

import gradtheory as gt


def warned(mixture, word, **state):
    found = mixture.solve(**state, method=None)
    assert found.ok.all()
    return [word in text and "metastable" in text for text in found.warning_texts]


@pytest.mark.parametrize(
    ("salt", "fluid", "share"), [("NaCl", "MNA", 0.1), ("NaCl", "MNA", 0.2), ("CaCl2", "MCA", 0.25)]
)
def test_a_brine_is_solved_down_to_its_own_freezing_point(salt, fluid, share):
    T = CoolProp.PropsSI("T_freeze", "T", 290, "P", 1e5, f"INCOMP::{fluid}[{share}]")
    brine = gt.Mixture(["water", "nitrogen"], salts={salt: f"{100 * share} wt%"})
    assert warned(brine, "Ice", T=[T - 1.5, T + 1.5], p=1e5) == [True, False]


def test_antifreeze_is_not_warned_of_until_it_freezes():
    T = CoolProp.PropsSI("T_freeze", "T", 290, "P", 1e5, "INCOMP::MEG[0.3]")
    assert warned(gt.Mixture(["water", "MEG"]), "Ice", T=[T - 3, T + 3], x=[0.7, 0.3], by_mass=True) == [True, False]


def test_a_dry_gas_has_ice_only_above_the_vapour_pressure_of_ice():
    # A trace of decane gives the gas an interface.
    mixture, frost = gt.Mixture(["hydrogen", "decane", "water"]), iapws11_Psub(250.0) / 1e5
    z = [[1 - 1e-4 - share, 1e-4, share] for share in (0.95 * frost, 1.05 * frost)]
    assert warned(mixture, "Ice", T=250, p=1e5, z=z) == [False, True]


def test_carbon_dioxide_freezes_on_its_melting_curve():
    T = CoolProp.AbstractState("HEOS", "CO2").melting_line(CoolProp.iT, CoolProp.iP, 1e7)
    assert warned(gt.Mixture(["CO2", "helium"]), "Solid carbon", T=[T - 2, T + 0.5], p=1e7) == [True, False]


def test_hydrate_follows_the_inhibitor():
    """The temperatures are NeqSim's, whose correlation is another."""
    mixture = gt.Mixture(["methane", "water", "MEG"])
    for share, T in ((0.0, 285.9), (0.07, 272.1)):
        z = [0.5, 0.5 - share, share]
        assert warned(mixture, "hydrate", T=T + np.array([-2, 2]), p=1e7, z=z) == [True, False]


def test_one_state_warns_and_a_gas_that_fills_no_cage_does_not():
    with pytest.warns(gt.GradTheoryWarning, match="hydrate is likely"):
        gt.Mixture(["water", "CO2"]).interface(T=276, p=3e6)
    assert warned(gt.Mixture(["water", "hydrogen"]), "hydrate", T=[276], p=3e7) == [False]
