import numpy as np
import pytest
import thermo
from conftest import reference
from oracle import Oracle

import gradtheory as gt


def thermo_flash(mixture, T, **state):
    parts = mixture.components
    constants = {"Tcs": [c.Tc for c in parts], "Pcs": [c.pc for c in parts], "omegas": [c.omega for c in parts]}
    package = thermo.ChemicalConstantsPackage(MWs=[c.molar_mass * 1e3 for c in parts], **constants)
    options = constants | {"kijs": Oracle(mixture, T).kij.tolist()}
    phases = {"gas": thermo.CEOSGas(thermo.PR78MIX, options), "liquid": thermo.CEOSLiquid(thermo.PR78MIX, options)}
    flasher = thermo.FlashVL(package, thermo.PropertyCorrelationsPackage(package, skip_missing=True), **phases)
    flasher.PT_SS_TOL = 1e-24
    return flasher.flash(T=T, **state)


@pytest.mark.parametrize(
    ("names", "T", "p", "z"),
    [
        (["isobutane", "hydrogen"], 298.15, 3.9e6, [0.7, 0.3]),
        (["methane", "hydrogen"], 95.0, 4e6, [0.3, 0.7]),
        (["CO2", "decane"], 344.3, 8e6, [0.85, 0.15]),
        (["nitrogen", "methane", "propane", "hexane", "eicosane"], 350.0, 7e6, [0.1, 0.5, 0.1, 0.2, 0.1]),
    ],
)
def test_flash_matches_thermo(names, T, p, z):
    mixture = gt.Mixture(names, eos="pr")
    ours = mixture.interface(T=T, p=p, z=z)
    theirs = sorted(thermo_flash(mixture, T, P=p, zs=z).phases, key=lambda phase: -phase.rho_mass())
    for phase, other in zip((ours.dense, ours.light), theirs, strict=True):
        np.testing.assert_allclose(phase.x, other.zs, rtol=1e-6)
        assert phase.molar_density == pytest.approx(other.rho(), rel=1e-6)


@pytest.mark.parametrize(("key", "vapour_fraction"), [("x", 0), ("y", 1)])
def test_bubble_and_dew_points_match_thermo_and_invert(key, vapour_fraction):
    mixture, z = gt.Mixture(["propane", "pentane", "toluene"], eos="pr"), [0.3, 0.3, 0.4]
    found = mixture.interface(T=360, **{key: z})
    assert found.p == pytest.approx(thermo_flash(mixture, 360.0, VF=vapour_fraction, zs=z).P, rel=1e-6)
    assert mixture.interface(p=found.p, **{key: z}).T == pytest.approx(360, rel=1e-10)


@pytest.mark.parametrize("reduced", [0.3, 0.7, 0.99, 0.99999])
def test_saturation_matches_thermo_and_inverts(reduced):
    mixture = gt.Mixture(["propane"], eos="pr")
    (c,) = mixture.components
    found = mixture.interface(T=reduced * c.Tc)
    assert found.p == pytest.approx(
        thermo.PR78(c.Tc, c.pc, c.omega, T=found.T, P=1e5).Psat(found.T, polish=True), rel=1e-7
    )
    assert mixture.interface(p=found.p).T == pytest.approx(found.T, rel=1e-10)


def test_retrograde_dew_point_is_the_second_branch():
    mixture, state = reference("methane/decane")
    upper = mixture.interface(**state)
    assert mixture.interface(T=upper.T, y=upper.y, branch=1).p == pytest.approx(upper.p, rel=1e-8)
    assert mixture.interface(T=upper.T, y=upper.y).p < 0.1 * upper.p
    with pytest.raises(gt.SinglePhaseError, match="branch"):
        mixture.interface(T=upper.T, y=upper.y, branch=2)


@pytest.mark.parametrize("below", [0.05, 1e-4])
def test_both_sides_of_an_azeotrope_can_be_asked_for(below):
    mixture, x = gt.Mixture(["CO2", "ethane"], kij=0.13), np.linspace(0.5, 0.8, 301)
    line = mixture.solve(T=250, x=np.column_stack([x, 1 - x]))
    assert line.ok.all()
    top = np.argmax(line.p)
    assert line.y[top, 0] == pytest.approx(x[top], abs=1e-3)
    first, second = (mixture.interface(T=250, p=line.p[top] * (1 - below), branch=k) for k in (0, 1))
    assert first.x[0] < first.y[0] < x[top] < second.y[0] < second.x[0]
    assert any("Another two-phase split" in text for text in first.warnings)


def test_a_binary_finds_its_two_liquids():
    found = gt.Mixture(["hexane", "water"], kij=0.5, beta=0.5).interface(T=298.15, p=1e5)
    assert found.x["water"] > 0.999
    assert found.y["hexane"] > 0.99
    assert found.light.mass_density == pytest.approx(655, rel=0.01)


def test_a_flash_whose_k_values_have_far_to_go():
    feed = {"methanol": 0.158, "helium": 0.182, "R125": 0.227, "CO2": 0.001, "water": 0.084, "eicosane": 0.348}
    assert gt.Mixture(list(feed)).solve(T=235, p=6.6e6, z=feed).status == "three_phases"


def test_three_phases_are_refused_by_name():
    with pytest.raises(gt.ThreePhaseError, match="Three phases"):
        gt.Mixture(["methane", "decane", "water"], kij={("methane", "water"): 0.5, ("decane", "water"): 0.5}).interface(
            T=300, p=5e6, z=[0.4, 0.3, 0.3]
        )
    with pytest.raises(gt.ThreePhaseError, match="two liquids"):
        gt.Mixture(["hexane", "water"], kij=0.5).interface(T=300, x=[0.5, 0.5])


def test_a_metastable_split_is_not_returned():
    """Just above the three-phase pressure, vapour over either liquid still solves the equations."""
    mixture = gt.Mixture(["hexane", "water"], kij=0.5)
    found = mixture.interface(T=350, p=1.8e5, z=[0.5, 0.5])
    assert found.light.mass_density > 500
    assert Oracle(mixture, 350).least_distance(found.y, found.p) > -1e-9


@pytest.mark.parametrize("key", ["x", "y"])
def test_boundaries_hold_up_to_the_critical_point(key):
    mixture = reference("methane/decane")[0]
    near = mixture.interface(T=310.9, p=critical_pressure(mixture, 310.9) * (1 - 1e-5))
    again = mixture.interface(T=near.T, **{key: getattr(near, key)}, branch=int(key == "y"))
    assert near.sigma < 1e-9
    assert again.p == pytest.approx(near.p, rel=1e-8)
    assert again.sigma == pytest.approx(near.sigma, rel=1e-3, abs=0)


def critical_pressure(mixture, T):
    p = np.linspace(1e6, 1e8, 20)
    for _ in range(6):
        last = np.flatnonzero(mixture.solve(T=T, p=p, method=None).ok)[-1]
        p = np.linspace(p[last], p[last + 1], 20)
    return p[0]


def test_sigma_vanishes_at_the_critical_point_with_the_mean_field_exponent():
    mixture = reference("methane/decane")[0]
    distance = np.array([1e-2, 1e-3])
    sigma = mixture.surface_tension(T=310.9, p=critical_pressure(mixture, 310.9) * (1 - distance))
    assert np.log10(sigma[0] / sigma[1]) == pytest.approx(1.5, abs=0.01)


def test_a_bubble_point_in_a_narrow_window_is_found():
    """Helium dissolves less as the liquid cools, so this liquid is stable over a few kelvin only."""
    mixture = gt.Mixture(["helium", "heptane"])
    found = mixture.interface(T=173.925, p=0.49)
    assert mixture.interface(p=0.49, x=found.x).T == pytest.approx(173.925, rel=1e-8)


def test_thirty_components_and_the_ends_of_the_pressure_range():
    cuts = [
        gt.Component.petroleum_fraction(f"cut {k}", molar_mass=0.08 + 0.005 * k, specific_gravity=0.7 + 0.005 * k)
        for k in range(29)
    ]
    mixture = gt.Mixture(["hydrogen", *cuts], kij=0.02)
    for T, p, z in ((400, 1e8, [0.9, *[0.1 / 29] * 29]), (200, 1e-3, [1e-2, *[0.99 / 29] * 29])):
        found = mixture.interface(T=T, p=p, z=z)
        np.testing.assert_allclose(*Oracle(mixture, T).ln_fugacities(np.array([found.x, found.y]), p), atol=1e-7)
    with pytest.raises(gt.InputError, match="1 to 30 components"):
        gt.Mixture(["hydrogen", "methane", *cuts])


@pytest.mark.parametrize("phase", "xy")
@pytest.mark.parametrize(
    ("names", "p", "z"),
    [(["methane", "CO2"], 60e5, 0.99), (["methane", "H2S"], 90e5, 0.98), (["nitrogen", "ethane"], 60e5, 0.9999)],
)
def test_above_the_envelope_a_boundary_between_liquids_is_no_bubble_or_dew_point(names, p, z, phase):
    with pytest.raises(gt.SinglePhaseError, match="no bubble or dew point"):
        gt.Mixture(names).interface(p=p, **{phase: [z, 1 - z]})


def test_a_liquid_that_splits_before_it_boils_still_says_so():
    for state in ({"T": 300.0}, {"p": 1e5}):
        with pytest.raises(gt.ThreePhaseError, match="splits into two liquids"):
            gt.Mixture(["water", "decane"]).interface(x=[0.5, 0.5], **state)


@pytest.mark.parametrize(
    ("names", "z"), [(["methane", "decane"], [0.98, 0.02]), (["methane", "propane", "heptane"], [0.7, 0.2, 0.1])]
)
@pytest.mark.parametrize("phase", "xy")
@pytest.mark.parametrize("line", [{"T": np.linspace(200, 480, 40)}, {"p": np.linspace(1e6, 35e6, 40)}])
def test_a_boundary_warns_just_where_it_has_a_second_branch(names, z, phase, line):
    first, second = (gt.Mixture(names).solve(**line, **{phase: z}, method=None, branch=k) for k in (0, 1))
    warned = sum(mask for text, mask in first.warnings.items() if "second such boundary" in text)
    assert np.all(warned == second.ok)
    assert second.ok.any() or phase == "x" or "p" in line


@pytest.mark.parametrize("gas", ["helium", "hydrogen", "nitrogen", "methane"])
def test_a_gas_over_a_liquid_is_stable_and_is_the_flash_of_its_middle(gas):
    random, solved = np.random.default_rng(len(gas)), 0
    for solvent in ("propane", "hexane", "toluene", "eicosane"):
        mixture = gt.Mixture([gas, solvent], eos="vtpr", kij=random.uniform(-0.1, 0.3))
        light, heavy = (component.Tc for component in mixture.components)
        T, p = random.uniform(max(1.31 * light, 0.4 * heavy), 0.95 * heavy, 20), 10 ** random.uniform(5, 7.3, 20)
        found = mixture.solve(T=T, p=p, method=None)
        T, p, x, y = (values[found.ok] for values in (T, p, found.x, found.y))
        flashed = mixture.solve(T=T, p=p, z=(x + y) / 2, method=None)
        np.testing.assert_allclose([flashed.x, flashed.y], [x, y], rtol=1e-9)
        assert Oracle(mixture, T[0]).least_distance(x[0], p[0]) > -1e-7
        solved += len(T)
    assert solved > 40


@pytest.mark.parametrize("gas", ["hydrogen", "methane", "CO2", "propane"])
def test_the_direct_flash_of_a_binary_agrees_with_the_general_one(gas):
    random = np.random.default_rng(0)
    state, z = {"T": random.uniform(230, 520, 300), "p": 10 ** random.uniform(4, 7.6, 300)}, random.random(300)
    direct = gt.Mixture([gas, "decane"]).solve(**state, z=np.column_stack([z, 1 - z]), method=None)
    general = gt.Mixture([gas, "decane", "octane"]).solve(**state, z=np.column_stack([z, 1 - z, 0 * z]), method=None)
    assert (direct.status == general.status).all()
    assert 50 < direct.ok.sum() < 290
    np.testing.assert_allclose(direct.y, general.y[:, :2], rtol=1e-9)
    np.testing.assert_allclose(direct.amounts, general.amounts, atol=1e-9)
