"""The rule for lambda, and the phases and oils that it rests on. The liquids' values are round ones from handbooks."""

import numpy as np
import pytest

import gradtheory as gt

ROOM = {"T": 293.15, "p": 101325.0}


def strength(mixture, T=300.0):
    return float(mixture.model.pairs[0, 1].demixing(T))


def crude(molar_mass=0.25, gravity=0.87):
    return gt.Component.petroleum_fraction("crude", molar_mass=molar_mass, specific_gravity=gravity)


@pytest.mark.parametrize("name", ["R1234yf", "R1234ze(E)", "R227ea", "R32", "SF6"])
def test_a_refrigerant_has_one_against_water_whatever_is_known_of_its_solubility(name):
    assert 0.2 < strength(gt.Mixture([name, "water"])) < 1.2


def test_it_falls_as_the_other_molecule_bonds_more():
    names = ["hydrogen", "nitrogen", "methane", "hexane", "benzene", "CO2", "ethyl acetate", "1-butanol"]
    found = [strength(gt.Mixture([name, "water"])) for name in names]
    assert np.all(np.diff(found) < 0)
    assert strength(gt.Mixture(["ethanol", "water"])) == 0.3  # they mix


@pytest.mark.parametrize("names", [["methane", "decane"], ["isobutane", "hydrogen"], ["R32", "R125"]])
def test_hydrocarbons_and_their_gases_need_no_mesh(names):
    assert not gt.Mixture(names).model.resists_demixing


def test_a_beta_takes_its_place_however_it_is_given():
    default, state = gt.Mixture(["water", "CO2"]), {"T": 323.0, "p": 1e7}
    given = gt.Mixture(["water", "CO2"], beta=0.2)
    assert strength(default) > 0 == strength(given) == strength(gt.Mixture(["water", "CO2"], beta=0))
    expected = pytest.approx(given.surface_tension(**state), rel=1e-9)
    assert default.adjusted({"beta": 0.2}).surface_tension(**state) == expected
    assert default.solve(**state, vary={"beta": 0.2}).sigma == expected
    both = gt.Mixture(["water", "CO2"], beta=0.2, demixing=0.1)
    assert default.solve(**state, vary={"beta": 0.2, "demixing": 0.1}).sigma == both.surface_tension(**state)
    assert strength(both.adjusted({"beta": 0.3})) == 0.1


@pytest.mark.parametrize("options", [{"eos": "vtpr"}, {"eos": "pr"}, {"kij": 0.1}, {"surface": "none"}])
def test_a_model_that_the_user_chose_gets_none(options):
    assert strength(gt.Mixture(["water", "hexane"], **options)) == 0


@pytest.mark.parametrize("T", [298.0, 323.0, 373.0, 448.0])
def test_hydrogen_lowers_waters_tension_on_every_isotherm(T):
    assert np.all(np.diff(gt.Mixture(["water", "hydrogen"]).surface_tension(T=T, p=np.linspace(2e6, 45e6, 15))) < 0)


@pytest.mark.parametrize("name", ["pentane", "octane", "dodecane", "hexadecane", "eicosane"])
def test_an_alkanes_tension_against_water_falls_with_temperature(name):
    sigma = gt.Mixture(["water", name]).surface_tension(T=np.linspace(283, 423, 29), p=3e6)
    assert np.all(np.diff(sigma) < 0)
    assert 0.048 < sigma[2] < 0.058


@pytest.mark.parametrize(
    ("name", "handbook"),
    [("chloroform", 31.6), ("diethyl ether", 10.7), ("1-octanol", 8.5), ("cyclohexane", 50.2), ("p-xylene", 37.8)],
)
def test_liquids_that_were_in_no_fit_of_lambda(name, handbook):
    found = gt.Mixture([name, "water"]).interface(**ROOM)
    assert 1e3 * found.sigma == pytest.approx(handbook, abs=4)
    assert found.evidence == "predicted"


@pytest.mark.parametrize(
    ("name", "in_water", "water_in_it"),
    [("phenol", 0.017, 0.68), ("furfural", 0.017, 0.21), ("1-butanol", 0.02, 0.51), ("ethyl acetate", 0.017, 0.13)],
)
def test_mutual_solubilities(name, in_water, water_in_it):
    found = gt.Mixture([name, "water"]).solve(**ROOM, method=None)
    assert min(found.x[0], found.y[0]) == pytest.approx(in_water, rel=0.2)
    assert min(found.x[1], found.y[1]) == pytest.approx(water_in_it, rel=0.2)


@pytest.mark.parametrize(
    "name", ["nitromethane", "chloroform", "chlorobenzene", "carbon tetrachloride", "propylene carbonate"]
)
def test_water_and_a_solvent_split_once(name):
    mixture, state = gt.Mixture([name, "water"]), {"T": [283.0, 293.0, 320.0], "p": 3e5, "method": None}
    assert mixture.solve(**state).ok.all()
    assert not mixture.solve(**state, branch=1).ok.any()


def test_a_glycol_resists_an_alkane_but_methanol_hardly_does():
    found = gt.Mixture(["ethylene glycol", "hexane"]).interface(**ROOM)
    assert (0.01 < found.sigma < 0.022, found.evidence) == (True, "unchecked")
    assert gt.Mixture(["methanol", "hexane"]).surface_tension(**ROOM) < 1e-3


def test_helium_lowers_a_tension_less_than_without_it():
    state, pure = {"T": 18.0, "p": 6e5}, gt.Mixture("hydrogen").surface_tension(T=18.0)
    found, free = (gt.Mixture(["hydrogen", "helium"], demixing=value).interface(**state) for value in ("auto", 0))
    assert 1.3 < (pure - free.sigma) / (pure - found.sigma) < 2.2
    assert found.evidence == "fitted"


def test_a_crude_has_the_real_oils_level_says_so_and_can_be_cleaned():
    real, clean = (gt.Mixture([crude(), "water"], surface=kind).interface(T=288.0, p=1e5) for kind in ("auto", "none"))
    assert 0.02 < real.sigma < 0.028 < 0.04 < clean.sigma < 0.056
    assert [any("surfactants" in text for text in found.warnings) for found in (real, clean)] == [True, False]
    assert real.sigma_interval[0] < 0.016 < 0.033 < real.sigma_interval[1] < 0.05


def test_a_reservoir_fluid_has_it_too(tmp_path):
    (tmp_path / "dead.csv").write_text("Component,mol %,MW,SG\nC7+,100,230,0.865\n")
    found = {}
    for kind in ("auto", "none"):
        mixture, z = gt.read_fluid(tmp_path / "dead.csv", others=["water"], surface=kind)
        found[kind] = mixture.interface(T=288.0, p=1e5, z=[*z[:-1] / 2, 0.5])
    assert 0.02 < found["auto"].sigma < 0.028 < 0.04 < found["none"].sigma
    assert found["auto"].evidence == "predicted"
    assert mixture.surface_tension(T=288.0, x=z) == pytest.approx(0.0275, rel=0.08)


@pytest.mark.parametrize(("molar_mass", "gravity"), [(0.2, 0.85), (0.3, 1.0), (0.45, 0.95), (0.6, 0.9), (0.6, 1.1)])
def test_a_heavy_cut_neither_dissolves_in_water_nor_is_tense_against_air(molar_mass, gravity):
    found = gt.Mixture([crude(molar_mass, gravity), "water"]).solve(T=np.linspace(275, 420, 8), p=1e7, method=None)
    assert np.all(np.minimum(found.x[:, 0], found.y[:, 0]) < 1e-6)
    assert 0.025 < gt.Mixture(crude(molar_mass, gravity)).surface_tension(T=288.0) < 0.032


@pytest.mark.parametrize("oil", ["decane", "kerosene"])
def test_a_gas_does_not_join_a_glycol_and_an_oil_for_free(oil):
    found = gt.Mixture(["methane", oil, "MEG"]).interfaces(T=303.15, p=7e6, z=[0.8, 0.1, 0.1])
    assert all(0.005 < item.sigma < 0.04 for _, item in found.items())
