import pytest
from CoolProp import CoolProp

import gradtheory as gt


def is_loose(component):
    return any("If that is what you mean" in text for text in component.warnings)


@pytest.mark.parametrize(
    ("query", "cas"),
    [
        ("Isobutane", "75-28-5"),
        ("75-28-5", "75-28-5"),
        ("R600a", "75-28-5"),
        ("CO2", "124-38-9"),
        ("R-744", "124-38-9"),
        ("R125", "354-33-6"),
        ("HFC-32", "75-10-5"),
        ("C1", "74-82-8"),
        ("n-C10", "124-18-5"),
        ("C2H5OH", "64-17-5"),
        ("h2", "1333-74-0"),
        ("CO", "630-08-0"),
        ("CO₂", "124-38-9"),
        ("(CH3)2CO", "67-64-1"),
        ("HCOOH", "64-18-6"),
        ("He4", "7440-59-7"),
        ("helium-4", "7440-59-7"),
        ("³He", "14762-55-1"),
        ("D2O", "7789-20-0"),
        ("normal hydrogen", "1333-74-0"),
        ("hydrogen gas", "1333-74-0"),
        ("anhydrous ammonia", "7664-41-7"),
        ("CarbonDioxide", "124-38-9"),
        ("EthylAcetate", "141-78-6"),
        ("c-hexane", "110-82-7"),
        ("22-dim-C3", "463-82-1"),
        ("2.3-DM-C6", "584-94-1"),
        ("nC7-Benzene", "1078-71-3"),
        ("iC4", "75-28-5"),
        ("n-C7H16", "142-82-5"),
        ("R-1234ze(Z)", "29118-25-0"),
        ("butan-1-ol", "71-36-3"),
        ("n-butanol", "71-36-3"),
        ("methylene chloride", "75-09-2"),
        ("CO2.FLD", "124-38-9"),
        ("isobutan.fld", "75-28-5"),
        ("C1CC6.FLD", "108-87-2"),
    ],
)
def test_names_formulas_and_numbers(query, cas):
    found = gt.Component.from_name(query)
    assert found.cas == cas
    assert not is_loose(found)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("isobutan", "Did you mean 'isobutane'"),
        ("C4H10", "butane; isobutane"),
        ("R410A", "blend"),
        ("natural gas", "mixture"),
        ("decalin", "one isomer"),
        ("", "a name"),
        ("1", "Unknown"),
        ("C7+", r"petroleum_fraction\('C7\+'"),
        ("C20 plus", "petroleum fraction"),
        ("Na+", "an ion"),
        ("H", "atomic"),
        ("(CH3)2CHOH", "several compounds"),
        ("Tween 20", "polymer"),
        ("HD", "another formula"),
        ("TEA", "'triethylamine' or 'triethanolamine'"),
        ("DMI", "no abbreviation that is known"),
        ("def", "no abbreviation that is known"),
        ("dichloroethylene", "no double bond"),
        *(
            (name, "polymer")
            for name in ("polystyrene", "polyethylene glycol", "PEG 400", "poly(vinyl chloride)", "9003-53-6")
        ),
        *(
            (name, "solution")
            for name in ("vinegar", "aqueous ammonia", "formalin", "hydrochloric acid", "ethanol 96%")
        ),
        *((name, "mixture") for name in ("flue gas", "water gas", "coal gas", "fusel oil", "Dowtherm A", "R729")),
    ],
)
def test_a_name_that_is_unknown_or_ambiguous_is_refused(query, cause):
    with pytest.raises(gt.InputError, match=cause):
        gt.Component.from_name(query)


@pytest.mark.parametrize(
    ("query", "cas"),
    [
        ("wood alcohol", "67-56-1"),
        ("styropol", "100-42-5"),
        ("CH3NC", "75-05-8"),
        ("dioxane", "123-91-1"),
        ("TCE", "79-01-6"),
        ("2-butene", "624-64-6"),
        ("C6F14", "355-42-0"),
        ("orthodeuterium", "7782-39-0"),
    ],
)
def test_a_loose_synonym_says_what_it_was_taken_for(query, cas):
    found = gt.Component.from_name(query)
    assert is_loose(found)
    assert f"CAS {cas}" in found.warnings[-1]


@pytest.mark.parametrize(
    ("short", "name"),
    [
        *[("IPA", "isopropanol"), ("DCM", "dichloromethane"), ("acn", "acetonitrile"), ("EG", "ethylene glycol")],
        *[("MPG", "propylene glycol"), ("n-BuAc", "butyl acetate"), ("EtOAc", "ethyl acetate"), ("MEK", "2-butanone")],
        *[("PGME", "1-methoxy-2-propanol"), ("PnB", "1-butoxy-2-propanol"), ("DMSO", "dimethyl sulfoxide")],
    ],
)
def test_a_solvent_goes_by_its_abbreviation(short, name):
    found = gt.Component.from_name(short)
    assert found.cas == gt.Component.from_name(name).cas
    assert not is_loose(found)


def test_a_stereo_prefix_is_neither_an_ion_nor_a_refrigerant():
    assert gt.Component.from_name("(S)-2-hydroxypropanoic acid").molar_mass == pytest.approx(0.09008, rel=1e-3)
    assert gt.Component.from_name("(R)-2-butanol").molar_mass == pytest.approx(0.07412, rel=1e-3)


@pytest.mark.parametrize("fluid", sorted(CoolProp.FluidsList()))
def test_every_name_in_coolprop_is_that_fluid(fluid):
    for name in {fluid, *CoolProp.get_aliases(fluid)} - {"C2H6O"}:  # which is dimethyl ether too
        if CoolProp.get_fluid_param_string(fluid, "pure") == "false":
            with pytest.raises(gt.InputError, match=r"mixture|blend"):
                gt.Component.from_name(name)
            continue
        found = gt.Component.from_name(name)
        assert found.cas == CoolProp.get_fluid_param_string(fluid, "CAS").rstrip("op")
        assert found.molar_mass == pytest.approx(CoolProp.PropsSI("M", fluid), rel=1e-3)
        assert found.Tc == pytest.approx(CoolProp.PropsSI("Tcrit", fluid), rel=6e-3)


def test_parahydrogen_has_its_own_critical_point_and_tension():
    mixture = gt.Mixture(["parahydrogen"])
    assert mixture.components[0].Tc == pytest.approx(CoolProp.PropsSI("Tcrit", "ParaHydrogen"), rel=1e-4)
    for T in (15, 20, 30):
        assert mixture.surface_tension(T=T) == pytest.approx(
            CoolProp.PropsSI("I", "T", T, "Q", 0, "ParaHydrogen"), rel=1e-3
        )


def test_the_spelling_that_a_plus_fraction_is_shown_works(cli):
    code, _, error = cli("predict methane C7+ --T 50C --p 5MPa")
    assert code == 1
    (spelling,) = (word.rstrip(",") for word in error.split() if word.startswith("C7+:"))
    assert cli(f"predict methane {spelling} --T 50C --p 5MPa")[0] == 0
