"""Polar liquids' activities, and which of them mix."""

import numpy as np
import pytest
from thermo.unifac import DOUFIP2016, DOUFSG, UNIFAC

import gradtheory as gt
from gradtheory.parameters.components import structure
from gradtheory.parameters.pairs import unifac
from gradtheory.parameters.pairs.reactions import protonates

X = np.column_stack([np.linspace(0.02, 0.98, 25), np.linspace(0.98, 0.02, 25)])


def thermo_gammas(components, T, x):
    groups = [{int(number): count for number, count in item.unifac_groups} for item in components]
    model = UNIFAC.from_subgroups(T, list(x), groups, subgroups=DOUFSG, interaction_data=DOUFIP2016, version=1)
    return np.array(model.gammas())


@pytest.mark.parametrize("names", [("ethanol", "water"), ("acetone", "chloroform", "toluene"), ("aniline", "hexane")])
def test_unifac_agrees_with_thermo(names):
    components, rng = [gt.Component.from_name(name) for name in names], np.random.default_rng(0)
    T, x = rng.uniform(280, 400, 5), rng.dirichlet(np.ones(len(names)), 5)
    expected = [thermo_gammas(components, *state) for state in zip(T, x, strict=True)]
    np.testing.assert_allclose(np.exp(unifac.ln_activity_coefficients(components, T, x)), expected, rtol=1e-5)


@pytest.mark.parametrize("names", [("acetone", "chloroform"), ("1-hexanol", "toluene")])
def test_bubble_pressures_follow_raoults_law_with_unifac(names):
    mixture = gt.Mixture(names)
    pure = mixture.solve(T=320.0, x=np.eye(2), method=None).p
    expected = [x * thermo_gammas(mixture.components, 320.0, x) @ pure for x in X]
    np.testing.assert_allclose(mixture.solve(T=320.0, x=X, method=None).p, expected, rtol=0.06)


def test_ethanol_and_water_boil_at_their_azeotrope():
    found = gt.Mixture(["ethanol", "water"]).solve(p=101325, x=X, method=None)
    lowest = np.argmin(found.T)
    assert (found.T[lowest], X[lowest, 0]) == (pytest.approx(351.3, abs=0.8), pytest.approx(0.89, abs=0.1))


@pytest.mark.parametrize(
    "names",
    [("water", name) for name in ("1-propanol", "acetone", "acetic acid", "glycerol", "triethanolamine")]
    + [("ethanol", "hexane"), ("ethanol", "isooctane")],
)
def test_liquids_that_mix_do(names):
    assert gt.Mixture(names).solve(T=[[288.0], [303.0], [330.0]], x=X, method=None).ok.all()


@pytest.mark.parametrize("names", [("1-butanol", "water"), ("ethyl acetate", "water"), ("methanol", "heptane")])
def test_liquids_that_split_do(names):
    with pytest.raises(gt.GradTheoryError, match="two liquids"):
        gt.Mixture(names).interface(T=298.15, x=[0.3, 0.7])


def test_butanol_and_water_dissolve_in_each_other_as_handbooks_say():
    found = gt.Mixture(["1-butanol", "water"]).interface(T=298.15, p=1e5)
    assert (found.x[0], found.y[0]) == (pytest.approx(0.019, rel=0.4), pytest.approx(0.49, rel=0.3))


def test_a_choice_that_was_made_for_vtpr_still_gets_it():
    names, mine = ["ethanol", "hexane"], gt.Component.from_name("ethanol", omega=0.64)
    assert gt.Mixture(names).model.eos == "cpa"
    for mixture in (gt.Mixture(names, kij=0.05), gt.Mixture(names, eos="vtpr"), gt.Mixture([mine, "hexane"])):
        pair = mixture.model.pairs[0, 1]
        assert (mixture.model.eos, pair.crowded, pair.surface) == ("vtpr", False, ())


@pytest.mark.parametrize("names", [("CO2", "monoethanolamine"), ("ammonia", "acetic acid")])
def test_an_acid_with_a_base_warns(names):
    assert any("react" in caveat.text for caveat in gt.Mixture(names).model.caveats)


@pytest.mark.parametrize(
    ("acid", "bases", "others"),
    [
        ("CO2", "ammonia MDEA piperazine", "NO2 NF3 N2O pyridine aniline DMF acetonitrile perfluorotributylamine"),
        ("acetic acid", "pyridine aniline triethylamine", "NO2 pyrrole NMP nitrobenzene 624-83-9"),
        ("hydrogen bromide", "ammonia pyridine", "NF3 nitrogen"),
        ("ethanol", "", "ammonia"),
    ],
)
def test_only_a_real_base_reacts(acid, bases, others):
    for name in [*bases.split(), *others.split()]:
        assert protonates(*map(gt.Component.from_name, (acid, name))) == (name in bases.split()), name


@pytest.mark.parametrize(
    ("smiles", "groups"),
    [
        ("OO", {"hydroxyl": 2}),
        ("COC(=O)OC", {"ester": 1, "inert oxygen": 1, "methyl": 2}),
        ("c1ccoc1", {"aromatic": 4, "inert oxygen": 1}),
        ("NC(N)=O", {"amide NH": 1, "aniline": 1}),
        ("CN(CCO)CCO", {"amine": 1, "hydroxyl": 2, "chain": 4, "methyl": 1}),
    ],
)
def test_functional_groups_are_what_their_names_say(smiles, groups):
    assert dict(structure.functional_groups(smiles)) == groups


def test_a_cyclic_carbonate_is_no_lactam():
    assert "87" not in dict(structure.unifac_groups("0-00-0", "CC1COC(=O)O1"))


def test_heavy_water_in_water_lies_between_the_two():
    light, half, heavy = gt.Mixture(["water", "D2O"]).surface_tension(T=298.15, x=[[1, 0], [0.5, 0.5], [0, 1]])
    assert half == pytest.approx((light + heavy) / 2, rel=0.005)


def test_the_advice_to_give_a_kij_keeps_association():
    (text,) = (caveat.text for caveat in gt.Mixture(["R125", "methanol"]).model.caveats if "guess" in caveat.text)
    assert "together with `eos='cpa'`" in text
