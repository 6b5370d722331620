import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import gradtheory as gt
from gradtheory.parameters.components import constants
from gradtheory.parameters.components.homologues import alkane_constants


def test_heavy_alkanes_follow_their_series():
    alkanes = [gt.Component.from_name(f"n-C{n}") for n in (24, 28, 30, 31, 33, 36, 37, 41, 48)]
    assert np.all(np.diff([alkane.omega for alkane in alkanes]) > -0.02)
    for alkane in alkanes:
        found = gt.Mixture([alkane]).interface(T=373.15)
        assert 23e-3 < found.sigma < 25.5e-3  # C24 has 23.4 mN/m, and C32 and C60 have 25
        assert 740 < found.dense.mass_density < 790


@pytest.mark.parametrize(("carbons", "name"), [(12, "dodecane"), (16, "hexadecane"), (20, "eicosane")])
def test_the_series_holds_for_alkanes_that_were_measured(carbons, name):
    measured, series = gt.Component.from_name(name), alkane_constants(carbons)
    assert series["Tc"] == pytest.approx(measured.Tc, rel=0.015)
    assert series["pc"] == pytest.approx(measured.pc, rel=0.1)
    assert series["omega"] == pytest.approx(measured.omega, abs=0.03)


def test_an_alkane_past_the_series_is_refused():
    with pytest.raises(gt.InputError, match="no sound value"):
        gt.Component.from_name("C80")


@pytest.mark.parametrize(
    ("name", "boiling_point"),
    [
        ("MDEA", 520),
        ("2-phenylethanol", 492),
        ("ethyl lactate", 427.6),
        ("1,6-dibromohexane", 517),
        ("cyclohexene", 356.1),
    ],
)
def test_records_that_mix_their_sources_boil_where_they_should(name, boiling_point):
    assert gt.Mixture([name]).interface(p=101325).T == pytest.approx(boiling_point, abs=4)


def test_a_Zc_that_omega_belies_is_passed_over():
    assert gt.Component.from_name("propylenediamine").critical_compressibility < 0.3  # tabulated as 0.341
    assert gt.Component.from_name("acetonitrile").Zc == pytest.approx(0.183, abs=0.005)


def test_a_narrow_measurement_scales_the_estimate_and_warns_beyond():
    mixture = gt.Mixture(["1,4-butanediol"])
    assert mixture.surface_tension(T=298.15) == pytest.approx(44.8e-3, rel=0.003)
    assert not any("extrapolated" in text for text in mixture.interface(T=298.15).warnings)
    assert any("extrapolated" in text for text in mixture.interface(T=400).warnings)


def test_an_inorganic_liquid_has_its_handbook_density():
    assert gt.Mixture(["sulfuric acid"]).interface(T=298.15).dense.mass_density == pytest.approx(1830, rel=0.003)


@pytest.mark.parametrize("name", ["IsoButane", "HydrogenChloride", "CO2", "R1234yf", "n-Perfluorohexane", "Hydrogen"])
def test_the_freezing_point_is_the_triple_point(name):
    assert gt.Component.from_name(name).freezing_point == pytest.approx(PropsSI("Ttriple", name), abs=1.2)


def test_helium_does_not_freeze():
    assert gt.Component.from_name("helium").freezing_point is None


def test_a_table_is_cut_where_it_leaves_the_others():
    found = gt.Mixture(["SO2"]).interface(T=409)
    assert found.sigma == pytest.approx(2.45e-3, rel=0.1)  # Somayajulu has 2.4 mN/m and the VDI Heat Atlas 2.5
    assert any("extrapolated" in text for text in found.warnings)


def test_of_two_tables_that_disagree_the_plausible_one_is_used():
    assert gt.Mixture(["diiodomethane"]).surface_tension(T=293.15) == pytest.approx(50.8e-3, rel=0.02)


def test_a_table_that_is_passed_over_is_named():
    assert any("in doubt, as thermo's Fit 2023" in text for text in gt.Component.from_name("dimethylamine").warnings)


def test_an_omega_from_groups_is_still_an_estimate_once_it_is_lowered():
    omega = f"{constants.FROM_GROUPS}, {constants.LOWERED}"
    assert constants.is_estimated({"Tc": "chemicals CRC", "pc": "chemicals CRC", "omega": omega})
