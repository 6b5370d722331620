"""Phase envelopes, and what else the tracer is used for."""

import json
import re

import numpy as np
import pytest
from conftest import DATA
from CoolProp import CoolProp
from envelope_checks import critical_errors, sides_disagree

import gradtheory as gt
from gradtheory.cli import run
from gradtheory.figures.envelope import envelope_figure, tension_map

pytestmark = pytest.mark.filterwarnings("ignore::gradtheory.GradTheoryWarning")

GAS, FEED = ["methane", "propane", "hexane"], np.array([0.7, 0.2, 0.1])
NARROW = json.loads((DATA / "narrow_windows.json").read_text())


@pytest.fixture(scope="module")
def mixture():
    return gt.Mixture(GAS, eos="vtpr", kij=0.0)


@pytest.fixture(scope="module")
def envelope(mixture):
    return mixture.envelope(FEED)


def says(envelope, words):
    return any(words in text for text in envelope.warnings)


def test_the_curves_join_at_the_critical_point(envelope):
    (k,) = np.flatnonzero(envelope.kind == "critical")
    assert envelope.closed
    assert (set(envelope.kind[:k]), set(envelope.kind[k + 1 :])) == ({"dew"}, {"bubble"})
    assert envelope.critical == (envelope.T[k], envelope.p[k])
    assert envelope.sigma[k] == 0 < np.delete(envelope.sigma, k).min()
    np.testing.assert_allclose(envelope.p[[0, -1]], 1e5)
    np.testing.assert_allclose(np.concatenate([envelope.y[: k + 1], envelope.x[k:]]) / FEED, 1, rtol=1e-10)
    assert envelope.to_frame().sigma_N_m.tolist() == envelope.sigma.tolist()


def test_each_bubble_point_is_that_of_the_line_search(mixture, envelope):
    bubble = envelope.kind == "bubble"
    found = mixture.solve(T=envelope.T[bubble], x=FEED)
    np.testing.assert_allclose(envelope.p[bubble], found.p, rtol=1e-7)
    np.testing.assert_allclose(envelope.sigma[bubble], found.sigma, rtol=1e-4)


def test_no_split_lies_past_the_cricondenbar_or_the_cricondentherm(mixture, envelope):
    (T, p), nudge = envelope.cricondenbar, np.array([1 - 1e-5, 1 + 1e-5])
    around = np.linspace(0.99, 1.01, 41)[:, None]
    assert mixture.solve(T=T * around, p=p * nudge, z=FEED, method=None).ok.any(axis=0).tolist() == [True, False]
    T, p = envelope.cricondentherm
    assert mixture.solve(T=T * nudge, p=p * around, z=FEED, method=None).ok.any(axis=0).tolist() == [True, False]


def test_the_critical_point_is_that_of_coolprops_peng_robinson():
    names, z = ["Methane", "n-Butane"], [0.6, 0.4]
    keys = {"Tc": "Tcrit", "pc": "pcrit", "omega": "acentric", "molar_mass": "molar_mass"}
    own = [gt.Component(name, **{k: CoolProp.PropsSI(v, f"PR::{name}") for k, v in keys.items()}) for name in names]
    state = CoolProp.AbstractState("PR", "&".join(names))
    state.set_mole_fractions(z)
    (theirs,) = (point for point in state.all_critical_points() if point.stable and point.p > 0)
    found = gt.Mixture(own, eos="pr", kij=0.0).envelope(z, method=None).critical
    assert found == pytest.approx((theirs.T, theirs.p), rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_flashes_and_the_oracle_agree_with_any_envelope(seed):
    random = np.random.default_rng(seed)
    pool = ["hydrogen", "nitrogen", "CO2", "methane", "ethane", "propane", "hexane", "toluene", "decane", "water"]
    mixture = gt.Mixture(random.choice(pool, random.integers(2, 7), replace=False).tolist())
    found = mixture.envelope(random.dirichlet(np.ones(len(mixture.names))), method=None)
    wrong, checked = sides_disagree(mixture, found, every=2)
    assert "stalled" not in found.endings
    assert not wrong
    assert checked > 10
    assert all(error < 1e-4 for error in critical_errors(mixture, found))


def test_a_pure_fluid_is_its_vapour_pressure_twice():
    propane = gt.Mixture("propane")
    for found in (propane.envelope(), gt.Mixture(["methane", "propane"]).envelope({"propane": 1})):
        for point in (found.critical, found.cricondenbar, found.cricondentherm):
            assert point == pytest.approx((propane.components[0].Tc, propane.components[0].pc), rel=1e-7)
        plain = found.kind != "critical"
        np.testing.assert_allclose(found.p[plain], propane.solve(T=found.T[plain]).p, rtol=1e-8)


@pytest.mark.parametrize(("names", "kij", "z"), [(["CO2", "ethane"], 0.13, 0.67), (["R32", "R125"], 0.0, 0.7)])
def test_azeotropes_and_narrow_blends_close(names, kij, z):
    mixture = gt.Mixture(names, eos="vtpr", kij=kij)
    found = mixture.envelope([z, 1 - z], p_min=1e6)
    assert found.closed
    assert critical_errors(mixture, found) == [pytest.approx(0, abs=1e-5)]
    assert not sides_disagree(mixture, found, every=1)[0]


def test_hydrogen_opens_the_envelope():
    found = gt.Mixture(["hydrogen", "isobutane"], eos="vtpr", kij=0.2).envelope([0.3, 0.7])
    assert found.endings == ("open",)
    assert found.cricondenbar is None
    assert found.p[-1] == pytest.approx(1e8)
    assert says(found, "is open")


def test_a_wet_gas_turns_onto_waters_dew_curve():
    mixture, z = gt.Mixture(["methane", "propane", "heptane", "water"]), [0.85, 0.1, 0.049, 0.001]
    found = mixture.envelope(z, method=None)
    ((T, p),) = found.three_phase_points
    assert found.x[0, 3] < 0.01 < 0.99 < found.x[-1, 3]
    assert says(found, "third phase")
    assert says(found, "leave the water out")
    assert mixture.solve(T=T - 0.5, p=0.99 * p, z=z, method=None).status == "three_phases"


def test_a_liquid_that_splits_ends_the_envelope():
    mixture = gt.Mixture(["CO2", "ethane"], eos="vtpr", kij=0.16)
    found = mixture.envelope([0.6, 0.4])
    assert found.endings == ("two_liquids",)
    assert says(found, "third phase")
    assert mixture.solve(T=found.T[-1] + np.array([-0.01, 0.01]), x=[0.6, 0.4]).status.tolist() == ["feed_splits", "ok"]


def test_a_condensate_keeps_its_cricondenbar_where_cold_liquids_would_open_it():
    found = gt.Mixture(["methane", "propane", "decane"], eos="vtpr", kij=0.04).envelope([0.9, 0.07, 0.03], method=None)
    assert found.endings == ("no_vapour",)
    assert found.cricondenbar.p == pytest.approx(found.p.max(), rel=1e-3)


def test_brine_is_traced_only_where_its_model_holds():
    found = gt.Mixture(["methane", "water"], salts={"NaCl": 1.0}).envelope([0.99999, 0.00001], method=None)
    assert "brine_range" in found.endings
    assert found.states.ok.all()
    assert says(found, "left out")


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({}, gt.InputError, "needs the feed"),
        ({"z": [70, 20, 10]}, gt.InputError, "z = .*percentages"),
        ({"z": [0, 0, 0]}, gt.InputError, "sum to 0"),
        ({"z": [FEED, FEED]}, gt.InputError, "one feed"),
        ({"z": FEED, "p_min": -1}, gt.InputError, "p must be"),
        ({"z": FEED, "p_min": 5e7}, gt.SinglePhaseError, "Lower `p_min`"),
    ],
)
def test_bad_requests_are_refused(mixture, arguments, error, words):
    with pytest.raises(error, match=words):
        mixture.envelope(**arguments)


@pytest.mark.parametrize("case", NARROW, ids=lambda case: "/".join(case["names"][:3]))
def test_a_boundary_in_a_narrow_window_is_found(case):
    kij = {tuple(pair.split("/")): lambda T, value=value: value for pair, value in case["kij"].items()}
    mixture, (held, phase) = gt.Mixture(case["names"], eos="vtpr", kij=kij), case["given"]
    found = [mixture.solve(**{held: case[held], phase: case[phase]}, branch=k, method=None) for k in (0, 1)]
    assert any((one.T, one.p) == pytest.approx((case["T"], case["p"]), rel=1e-6) for one in found)


def test_both_dew_points_just_below_the_cricondentherm_are_found():
    mixture, z = gt.Mixture(["nitrogen", "hexane"], eos="vtpr", kij=0.1), [0.175, 0.825]
    top = mixture.envelope(z, method=None).cricondentherm
    T = top.T * (1 - np.geomspace(1e-7, 1e-4, 7))
    lower, upper = (mixture.solve(T=T, y=z, branch=branch, method=None).p for branch in (0, 1))
    assert np.all((lower < top.p) & (top.p < upper))
    middle = mixture.solve(T=T, p=(lower + upper) / 2, z=z, method=None)
    assert mixture.solve(T=T, z=z, q=(1 + middle.q) / 2, method=None).ok.all()


def test_a_single_phase_is_told_its_nearest_boundaries(mixture):
    with pytest.raises(gt.SinglePhaseError) as caught:
        mixture.interface(T=380, p=1e5, z=FEED)
    p, T = (float(re.search(rf"dew point, at ([\d.]+) {unit}", str(caught.value))[1]) for unit in ("MPa", "K"))
    assert (p * 1e6, T) == pytest.approx((mixture.interface(T=380, y=FEED).p, mixture.interface(p=1e5, y=FEED).T), 1e-4)
    with pytest.raises(gt.SinglePhaseError, match="envelope reaches only"):
        mixture.surface_tension(T=450, y=FEED)
    with pytest.raises(gt.SinglePhaseError) as caught:
        mixture.surface_tension(T=[380], p=1e5, z=FEED)
    assert "nearest" not in str(caught.value)


def test_a_binary_is_told_its_nearest_pressure():
    with pytest.raises(gt.SinglePhaseError) as caught:
        gt.Mixture(["R32", "R125"], kij=0.0).interface(T=280, p=1e5)
    told = float(re.search(r"two phases is ([\d.]+) MPa", str(caught.value))[1])
    assert told * 1e6 == pytest.approx(gt.Mixture("R125").interface(T=280).p, rel=1e-4)


def test_the_lines_of_the_map_have_their_tension(mixture, envelope):
    (lines,) = (item for item in envelope_figure(envelope).axes[0].collections if hasattr(item, "levels"))
    assert len(lines.levels) > 5
    for level, path in zip(lines.levels, lines.get_paths(), strict=True):
        T, p = path.vertices[::10].T
        assert np.nanmedian(mixture.solve(T=T, p=p * 1e6, z=FEED).sigma) * 1e3 == pytest.approx(level, rel=0.01)


def test_a_pure_fluids_map_is_its_curve():
    found = gt.Mixture("propane").envelope()
    assert tension_map(found).T.tolist() == found.T.tolist()
    assert len(envelope_figure(found).axes[0].texts) > 5


def test_the_command(envelope, capsys, tmp_path):
    words = ["envelope", *GAS, "--z", "0.7,0.2,0.1", "--kij", "0", "--units", "C,bar"]
    assert run([*words, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["critical"]["p_bar"] == pytest.approx(envelope.critical.p / 1e5)
    assert [row["sigma_mN_m"] for row in printed["rows"]] == pytest.approx(envelope.sigma * 1e3)
    assert run([*words, "--plot", str(tmp_path / "map.svg")]) == 0
    assert f"cricondentherm  {envelope.cricondentherm.T - 273.15:.5g} C" in capsys.readouterr().out
    assert (tmp_path / "map.svg").stat().st_size > 10_000


def test_a_flash_finds_the_shallow_split_under_a_narrow_top():
    mixture, z = gt.Mixture(["toluene", "ethane"], eos="vtpr"), [0.00506, 0.99494]
    T, p = mixture.envelope(z, method=None).cricondenbar
    assert mixture.solve(T=T, p=p * (1 - np.geomspace(1e-5, 1e-2, 10)), z=z, method=None).ok.all()


@pytest.mark.parametrize(
    ("names", "z"),
    [(["eicosane", "methane"], [0.0716, 0.9284]), (["eicosane", "H2S", "ethane", "butane"], [0.07, 0.42, 0.41, 0.1])],
)
def test_a_critical_point_that_is_neared_slowly_is_passed(names, z):
    mixture = gt.Mixture(names, eos="vtpr")
    found = mixture.envelope(z, method=None)
    assert "stalled" not in found.endings
    assert critical_errors(mixture, found)[0] < 1e-5


def test_the_command_takes_a_blend_by_name_or_by_mass(capsys):
    found = []
    for words in (["R410A"], ["R32", "R125", "--z", "50%", "--by-mass"]):
        assert run(["envelope", *words, "--json"]) == 0
        found.append(json.loads(capsys.readouterr().out)["critical"]["T_K"])
    assert found[0] == pytest.approx(found[1], rel=1e-9)
    assert found[0] == pytest.approx(CoolProp.PropsSI("Tcrit", "R410A"), abs=1.0)


def test_an_isobar_that_grazes_the_cricondenbar_has_its_bubble_points():
    mixture, x = gt.Mixture(["benzene", "H2S"], eos="vtpr"), [0.3208, 0.6792]
    top = mixture.envelope(x, method=None).cricondenbar
    T = top.T + np.geomspace(3e-5, 1e-2, 6)
    found = mixture.solve(p=mixture.solve(T=T, x=x, method=None).p, x=x, method=None)
    np.testing.assert_allclose(found.T, top.T, atol=0.02)


@pytest.mark.parametrize(
    ("names", "z"), [(["methanol", "butane"], [0.35, 0.65]), (["CO2", "nitrogen"], [0.9995, 0.0005])]
)
def test_flashes_split_an_azeotropic_or_nearly_pure_feed_up_to_its_critical_point(names, z):
    mixture = gt.Mixture(names)
    assert not sides_disagree(mixture, mixture.envelope(z, method=None), every=1)[0]


def test_a_lean_gas_turns_onto_the_shallow_third_phase_beside_its_critical_point():
    names = ["methane", "nitrogen", "CO2", "ethane", "propane", "isobutane", "butane", "isopentane", "pentane"]
    percent = np.array([96.218, 0.346, 0.815, 1.4, 0.496, 0.196, 0.145, 0.089, 0.053, 0.242])
    found = gt.Mixture([*names, "hexane"]).envelope(percent / 100)
    assert found.closed
    assert np.all(found.sigma[found.kind != "critical"] > 0)
    assert found.critical == pytest.approx(found.three_phase_points[0], rel=0.01)


@pytest.mark.parametrize("name", ["pentane", "methane", "decane", "CO2", "water", "R134a", "toluene"])
def test_a_pure_fluids_envelope_goes_no_further_than_its_critical_point(name):
    found = gt.Mixture(name).envelope(method=None)
    assert not says(found, "goes further")
    assert found.cricondenbar.p >= found.p.max()


def test_a_curve_that_passes_the_cricondenbar_is_named():
    found = gt.Mixture(["CO2", "water"]).envelope([0.9975, 0.0025], method=None)
    assert says(found, "cricondenbar is only a local maximum")
    assert not says(found, "cricondentherm is only")
