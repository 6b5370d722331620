"""Gases in polar solvents, and gases in water that have only a Henry's constant."""

import itertools

import numpy as np
import pytest

import gradtheory as gt
from gradtheory.parameters.basis import Origin

GASES = ("methane", "ethane", "propane", "CO2", "H2S", "nitrogen", "hydrogen", "carbon monoxide", "oxygen")


def henry(names, T, solvent=(1.0,)):
    """Return the first component's constant in Pa, from a bubble point."""
    x = np.insert(np.asarray(solvent) * (1 - 1e-7), 0, 1e-7, axis=-1)
    found = gt.Mixture(names).solve(T=T, x=x, method=None)
    return found.y[..., 0] * found.p / 1e-7


def test_methane_over_glycol():
    with pytest.warns(gt.GradTheoryWarning, match="unchecked"):
        found = gt.Mixture(["methane", "MEG"]).interface(T=298.15, p=1e7)
    assert found.x[0] == pytest.approx(0.011, rel=0.1)  # NeqSim's CPA
    assert found.sigma == pytest.approx(0.040, rel=0.2)  # and its linear gradient theory


@pytest.mark.parametrize(("gas", "solvent"), list(itertools.product(GASES, ("methanol", "DEG"))))
def test_no_gas_of_a_plant_has_a_guessed_kij(gas, solvent):
    mixture = gt.Mixture([gas, solvent])
    assert mixture.model.pairs[0, 1].kij_basis.origin in (Origin.PHASES, Origin.RULE)
    found = mixture.solve(T=[280, 330], p=3e5)
    assert found.ok.all()
    assert set(found.evidence) <= {"unchecked", "predicted"}


@pytest.mark.parametrize(("gas", "x"), [("nitrogen", 2.67e-4), ("hydrogen", 1.56e-4), ("H2S", 2.76e-2)])
def test_the_rule_is_near_another_model_in_methanol(gas, x):
    """x at 1 atm is from NeqSim's CPA, which the rule did not see for methanol."""
    assert 101325 / henry([gas, "methanol"], 298.15) == pytest.approx(x, rel=0.4)


@pytest.mark.parametrize(("gas", "solvent"), [("methane", "MEG"), ("CO2", "TEG"), ("nitrogen", "methanol")])
def test_a_mixed_solvent_goes_smoothly_from_one_end_to_the_other(gas, solvent):
    share = np.linspace(0, 1, 21)
    ln_henry = np.log(henry([gas, solvent, "water"], 310, np.column_stack([share, 1 - share])))
    assert ln_henry[[0, -1]] == pytest.approx(np.log([henry([gas, name], 310) for name in ("water", solvent)]))
    assert (np.diff(ln_henry) < 0).all()


def test_ammonia_in_water():
    found = gt.Mixture(["ammonia", "water"]).solve(T=293.15, x=[0.2, 0.8], method=None)
    assert found.p == pytest.approx(29.9e3, rel=0.05)  # Tillner-Roth's equation, in teqp


@pytest.mark.parametrize(("gas", "constant"), [("N2O", 228e6), ("R134a", 329e6), ("SF6", 22.4e9), ("ethene", 987e6)])
def test_a_gas_in_water_has_sanders_constant(gas, constant):
    assert henry([gas, "water"], 298.15) == pytest.approx(constant, rel=0.02)
    assert 0.066 < gt.Mixture([gas, "water"]).interface(T=298.15, p=1e5).sigma < 0.072
