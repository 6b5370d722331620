import pint
import pytest
from thermo.electrochem import Laliberte_density

import gradtheory as gt
from gradtheory.parameters.brine.salts import SALTS, added_volume, read_salts, water_activity

CAS = {"NaCl": "7647-14-5", "KCl": "7447-40-7", "CaCl2": "10043-52-4", "MgCl2": "7786-30-3", "Na2SO4": "7757-82-6"}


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
    mass = sum(molality * SALTS[name].molar_mass for name, molality in read_salts("Sea water").items())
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
        ({"NaBr": 1}, "Unknown salt"),
        ({"NaCl": 1, "nacl": 1}, "twice"),
        (1.0, "mapping"),
    ],
)
def test_bad_salts_are_refused(salts, cause):
    with pytest.raises(gt.InputError, match=cause):
        read_salts(salts)


@pytest.mark.parametrize("name", SALTS)
def test_the_volume_of_a_salt_is_thermos(name):
    mass = 1.5 * SALTS[name].molar_mass
    volume = 1 / Laliberte_density(310.0, [], []) + added_volume({name: 1.5}, 310.0)
    assert (1 + mass) / volume == pytest.approx(Laliberte_density(310.0, [mass / (1 + mass)], [CAS[name]]), rel=1e-5)


def test_saturated_brine_has_its_known_humidity():
    assert water_activity({"NaCl": 6.15}) == pytest.approx(0.753, abs=0.002)  # the fixed point of hygrometers
