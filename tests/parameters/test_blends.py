"""Blends by name, against CoolProp."""

import contextlib
import io
import json

import numpy as np
import pandas as pd
import pytest
from CoolProp import QT_INPUTS, AbstractState
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

import gradtheory as gt
from gradtheory.blends import parts_of
from gradtheory.parameters.components.blends import refrigerant_blends


def test_every_blend_adds_up_and_is_coolprops_where_that_loads():
    compared = 0
    for name, known in refrigerant_blends().items():
        assert sum(known.shares.values()) == pytest.approx(1, abs=1e-12)
        with contextlib.suppress(ValueError):
            state = AbstractState("HEOS", f"{name}.mix")
            numbers = [get_fluid_param_string(fluid, "CAS") for fluid in state.fluid_names()]
            own = {part.cas: share for part, share in parts_of(name).items()}
            assert own == pytest.approx(dict(zip(numbers, state.get_mole_fractions(), strict=True)), abs=5e-4)
            compared += 1
    assert compared > 100


@pytest.mark.parametrize("name", ["R404A", "R407C", "R410A", "R507A"])
def test_tensions_are_coolprops(name):
    mixture, z = gt.blend(name)
    T = np.linspace(220, 0.9 * PropsSI("Tcrit", name), 8)
    middle = (mixture.surface_tension(T=T, x=z) + mixture.surface_tension(T=T, y=z)) / 2
    np.testing.assert_allclose(middle, PropsSI("I", "T", T, "Q", 0, name), rtol=0.025, atol=5e-5)


@pytest.mark.parametrize("name", ["R404A", "R407C", "R410A", "R448A", "R454B", "R513A"])
def test_bubble_pressures_are_coolprops(name):
    (mixture, z), state = gt.blend(name), AbstractState("HEOS", f"{name}.mix")
    state.update(QT_INPUTS, 0, 273.15)
    assert mixture.interface(T=273.15, x=z).p == pytest.approx(state.p(), rel=0.02)


def test_spellings_and_refusals():
    assert all(parts_of(name) == parts_of("R507A") for name in ("R507", "r-507a", "HFC 507A", "R‑507A"))
    for name, cause in {"R410": "R410A, R410B", "R400": "no composition", "R499Z": "no composition"}.items():
        with pytest.raises(gt.InputError, match=cause):
            gt.blend(name)
    with pytest.raises(gt.InputError, match=r"gradtheory\.blend\('air'\)"):
        gt.Mixture(["water", "air"])


def test_ingredients_share_their_components():
    mixture, z = gt.blend({"R410A": 1, "difluoromethane": 1}, by_mass=True)
    masses = z * [component.molar_mass for component in mixture.components]
    np.testing.assert_allclose(masses / masses.sum(), [0.75, 0.25])


@pytest.mark.parametrize(
    ("words", "ingredients", "state"),
    [
        ("R454B --T 10C", "R454B", {"T": 283.15, "x": ...}),
        ("R454B --T 10C --by-mass", "R454B", {"T": 283.15, "x": ...}),
        ("R407C --p 5bar --q 1", "R407C", {"p": 5e5, "y": ...}),
        ("R407C --p 5bar --y R407C=1", "R407C", {"p": 5e5, "y": ...}),
        ("R407C --T 0C --p 5bar", "R407C", {"T": 273.15, "p": 5e5, "z": ...}),
        ("R410A decane --T 300K --x 0.1", {"R410A": 0.1, "decane": 0.9}, {"T": 300, "x": ...}),
        ("R410A decane --T 300K --x decane=90%,r-410a=10% --by-mass", {"R410A": 1, "decane": 9}, {"T": 300, "x": ...}),
    ],
)
def test_predict(cli, words, ingredients, state):
    mixture, z = gt.blend(ingredients, by_mass="--by-mass" in words)
    expected = mixture.interface(**{key: z if value is ... else value for key, value in state.items()})
    assert json.loads(cli(f"predict {words} --json")[1])["sigma_mN_m"] == pytest.approx(1e3 * expected.sigma, rel=1e-6)


def test_water_under_air(cli):
    found = json.loads(cli("predict water air --T 25C --p 1atm --json")[1])
    assert found["sigma_mN_m"] == pytest.approx(71.97, rel=3e-3)
    assert found["y"][2] / found["y"][1] == pytest.approx(0.2096 / 0.7812, rel=1e-4)
    assert not found["warnings"]
    assert "fractions of water, air" in cli("predict water air --T 25C")[2]


def test_a_table_and_a_saved_model_take_the_blends_fractions(cli, tmp_path):
    (tmp_path / "in.csv").write_text("T_K\n260\n280\n")
    mixture, z = gt.blend("R410A")
    expected = 1e3 * mixture.surface_tension(T=[260, 280], x=z)
    mixture.save("model.json")
    for more in ("", "--model model.json"):
        found = pd.read_csv(io.StringIO(cli(f"batch in.csv -c R410A {more}")[1]))
        np.testing.assert_allclose(found.sigma_mN_m, expected)
    assert "not in the mixture" in cli("predict R454B --T 0C --model model.json")[2]


def test_spin_isomers_stay_apart_in_a_blend():
    mixture, z = gt.blend({"parahydrogen": 0.2, "orthohydrogen": 0.75, "p-H2": 0.05})
    assert z == pytest.approx([0.25, 0.75])
    raoult = z @ [gt.Mixture(name).interface(T=20).p for name in ("parahydrogen", "orthohydrogen")]
    assert mixture.interface(T=20, x=z).p == pytest.approx(raoult, rel=1e-3)


def test_an_adjusted_blend_keeps_its_composition():
    mixture, z = gt.blend("R410A")
    assert mixture.adjusted({"kij": 0.01}).ingredients.fractions[0] == pytest.approx(z)
