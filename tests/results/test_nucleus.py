import json

import numpy as np
import pytest
from conftest import DATA
from hypothesis import given
from hypothesis import strategies as st
from oracle import Oracle
from scipy.optimize import brentq
from shooting import shoot

import gradtheory as gt

BOLTZMANN, AVOGADRO = 1.380649e-23, 6.02214076e23
NUCLEI = {case["name"]: case for case in json.loads((DATA / "nuclei.json").read_text())}
#: Default models: a gas-supersaturated liquid, a stretched brine, and droplets with a carrier gas and of two liquids.
STATES = {
    "hydrogen": (["isobutane", "hydrogen"], {}, {"T": 345, "p": 1e5, "x": [0.97, 0.03]}),
    "brine": (["water", "CO2"], {"salts": {"NaCl": 1.0}}, {"T": 320, "p": -4e7, "x": [0.99, 0.01]}),
    "fog": (["water", "nitrogen"], {}, {"T": 280, "p": 1e5, "y": [0.05, 0.95]}),
    "alkanes": (["hexane", "heptane"], {"beta": 0.05}, {"T": 300, "p": 4e4, "y": [0.5, 0.5]}),
    "oil": (["methane", "propane", "pentane", "decane"], {}, {"T": 330, "p": 1e5, "x": [0.45, 0.15, 0.15, 0.25]}),
    "jump": (["water", "methane"], {"eos": "vtpr"}, {"T": 450, "p": -3e7, "x": [0.999, 0.001]}),
}


def case(name):
    if name in STATES:
        names, options, state = STATES[name]
        return gt.Mixture(names, **options), state
    given = NUCLEI[name]
    mixture = gt.Mixture([gt.Component(**part) for part in given["components"]], kij=given["kij"], beta=given["beta"])
    return mixture, {key: given[key] for key in "Tpxy" if key in given}


def densities(phase):
    return phase.molar_density * np.asarray(phase.x)


@pytest.mark.parametrize("name", NUCLEI)
def test_reference_nuclei(name):
    mixture, state = case(name)
    found, flat = mixture.nucleus(**state), mixture.interface(T=state["T"], x=state.get("x", [1.0]))
    ours = {key: getattr(found, key) for key in ("barrier", "sigma", "radius")}
    ours |= {"tolman_length": flat.tolman_length, "rigidity_over_kT": flat.rigidity / (BOLTZMANN * state["T"])}
    expected = NUCLEI[name]["expected"]
    assert {key: ours[key] for key in expected} == pytest.approx(expected, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("name", "helfrich", "classical"), [("pentane droplet", 23.07, 26.12), ("methane/pentane bubble", 26.23, 27.69)]
)
def test_the_baselines_are_those_of_the_reference_solver(name, helfrich, classical):
    mixture, state = case(name)
    found = mixture.nucleus(**state)
    assert (found.helfrich.barrier, found.classical.barrier) == pytest.approx((helfrich, classical), abs=0.006)


@pytest.mark.parametrize("name", ["pentane droplet", "pentane bubble"])
def test_a_pure_nucleus_by_shooting(name):
    mixture, state = case(name)
    constants = (NUCLEI[name]["components"][0][key] for key in ("Tc", "pc", "omega", "kappa"))
    expected, centre = shoot(*constants, state["T"], state["p"], droplet="y" in state)
    usual, fine = mixture.nucleus(**state), mixture.nucleus(**state, tolerance=1e-10)
    assert {key: getattr(fine, key) for key in expected} == pytest.approx(expected, rel=1e-8, abs=0)
    assert abs(usual.barrier / expected["barrier"] - 1) < usual.work_error / usual.work
    assert usual.profile().rho[0, 0] == pytest.approx(centre, rel=1e-6)


@pytest.mark.parametrize("name", [*NUCLEI, *STATES])
def test_both_expressions_for_the_work_hold_on_the_profile(name):
    mixture, state = case(name)
    found, oracle = mixture.nucleus(**state), Oracle(mixture, state["T"])
    r, rho, outer = found.profile().r, found.profile().rho, densities(found.outer)
    mu = oracle.potentials(outer)
    assert mu @ outer - oracle.free_energy(outer) == pytest.approx(state["p"], rel=1e-6)
    np.testing.assert_allclose(oracle.potentials(densities(found.inner)), mu, atol=1e-5)
    change, kappa = np.diff(rho, axis=0), found.flat.kappa
    squares, q = np.einsum("ki,ij,kj->k", change, kappa, change), np.sqrt(np.sqrt(np.diag(kappa)) * rho)
    for (i, j), pair in mixture.model.pairs.items():
        squares += pair.demixing(state["T"]) * (q[:-1, i] * q[1:, j] - q[:-1, j] * q[1:, i]) ** 2
    gradient = 4 * np.pi * np.sum(squares * np.diff(r**3 / 3) / np.diff(r) ** 2)
    potential = 4 * np.pi * np.trapezoid((oracle.free_energy(rho) - rho @ mu + state["p"]) * r**2, r)
    rel = 2e-3 if name == "jump" else 1e-4
    assert (gradient / 3, gradient / 2 + potential) == pytest.approx((found.work, found.work), rel=rel, abs=0)
    excess = 4 * np.pi * AVOGADRO * np.trapezoid((rho - outer) * r[:, None] ** 2, r, axis=0)
    np.testing.assert_allclose(found.excess_molecules, excess, rtol=10 * rel)


@pytest.mark.parametrize(
    ("name", "key"),
    [(name, "p") for name in (*NUCLEI, *STATES)] + [("methane/pentane bubble, beta", "x"), ("alkanes", "y")],
)
def test_the_nucleation_theorem(name, key):
    mixture, state = case(name)
    step = np.array([1e-4, -1e-4]) if key != "p" else 1e4 if "x" in state else 1e-4 * state["p"]
    low, high = (mixture.nucleus(**state | {key: state[key] + sign * step}, tolerance=1e-9) for sign in (-1, 1))
    oracle = Oracle(mixture, state["T"])
    change = (oracle.potentials(densities(high.outer)) - oracle.potentials(densities(low.outer))) / AVOGADRO
    assert high.work - low.work == pytest.approx(-mixture.nucleus(**state).excess_molecules @ change, rel=3e-4, abs=0)


@pytest.mark.parametrize("name", ["methane/pentane bubble, beta", "hydrogen", "brine", "oil", "jump"])
def test_large_bubbles_tend_to_the_flat_tension_with_the_tolman_slope_and_the_rigidity(name):
    mixture, state = case(name)
    state = {"T": state["T"], "x": [0.99999, 0.00001] if name == "jump" else state["x"]}
    flat = mixture.interface(**state, tolerance=1e-10)
    found = mixture.nucleus(**state, p=flat.p - 2 * flat.sigma / 1e-7 * np.arange(1, 6), tolerance=1e-10)
    sigma, slope, bend, _ = np.polynomial.polynomial.polyfit(-1e-9 / found.radius, found.sigma, 3)
    assert sigma == pytest.approx(flat.sigma, rel=1e-6)
    assert -1e-9 * slope / (2 * sigma) == pytest.approx(flat.tolman_length, rel=3e-3, abs=0)
    assert 1e-18 * bend == pytest.approx(flat.rigidity + flat.tolman_length**2 * sigma, rel=5e-3, abs=0)


def test_large_droplets_of_a_mixture_meet_the_helfrich_expansion():
    mixture = gt.Mixture(["methane", "pentane"])
    dew = mixture.interface(T=300, y=[0.95, 0.05])
    found = mixture.nucleus(T=300, p=1.02 * dew.p, y=dew.y, tolerance=1e-9)
    assert found.flat.sigma == pytest.approx(mixture.interface(T=300, x=found.inner.x).sigma, rel=1e-6)
    assert abs(found.helfrich.work - found.work) < 1e-3 * abs(found.classical.work - found.work)


@pytest.mark.parametrize("name", ["pentane bubble", "pentane droplet", "hydrogen", "methane/pentane bubble, beta"])
def test_the_work_vanishes_at_the_spinodal(name):
    mixture, state = case(name)
    spinodal = mixture.spinodal(**state | {"p": None})
    found = mixture.nucleus(**state | {"p": spinodal + (state["p"] - spinodal) * np.geomspace(1e-1, 1e-4, 4)})
    assert np.all(np.diff(found.barrier) < 0)
    assert found.barrier[-1] < 0.1
    # As the 3/2 power of the distance in density, which for a pure fluid is the root of that in p.
    power = np.log10(found.barrier[-2] / found.barrier[-1])
    assert power == pytest.approx(0.75 if len(mixture.names) == 1 else 1.5, abs=0.06)
    assert any("below kT" in text for text in found.warnings)


def test_the_spinodal_is_where_the_hessian_turns_singular():
    mixture, state = case("methane/pentane bubble")
    oracle, x = Oracle(mixture, state["T"]), np.array(state["x"])

    def determinant(density):
        steps = np.eye(2) * 1e-2
        return np.linalg.det([oracle.potentials(density * x + h) - oracle.potentials(density * x - h) for h in steps])

    rho = brentq(determinant, 7000, 11000) * x
    p = mixture.spinodal(T=state["T"], x=x)
    assert p == pytest.approx(oracle.potentials(rho) @ rho - oracle.free_energy(rho), rel=1e-6)
    assert mixture.spinodal(p=p, x=x) == pytest.approx(state["T"], rel=1e-9)


@pytest.mark.parametrize("sought", ["T", "p"])
@pytest.mark.parametrize("name", ["pentane bubble", "pentane droplet", "hydrogen", "brine", "fog"])
def test_the_limit_is_the_state_that_has_the_rate(name, sought):
    mixture, state = case(name)
    found = mixture.nucleation_limit(**state | {sought: None}, rate=mixture.nucleus(**state).rate)
    assert getattr(found, sought) == pytest.approx(state[sought], rel=1e-6, abs=10 * (sought == "p" and "x" in state))


def test_a_dilute_vapour_is_cooled_to_the_limit_that_it_has_without_its_carrier():
    carried = gt.Mixture(["water", "nitrogen"]).nucleation_limit(p=1e5, y=[1e-3, 1 - 1e-3])
    assert carried.T == pytest.approx(gt.Mixture("water").nucleation_limit(p=100, y=1).T, abs=1)


def test_the_prefactors_are_those_of_becker_and_doering_and_of_blander_and_katz():
    pentane, mass = gt.Mixture("pentane"), 0.0721488 / AVOGADRO
    for found in pentane.nucleus(T=400, p=-1e6), pentane.nucleus(T=300, p=2.5e5):
        outer, inner = found.outer.molar_density, found.inner.molar_density
        sites = AVOGADRO * (outer if found.kind == "bubble" else outer**2 / inner)
        assert found.rate == pytest.approx(
            sites * np.sqrt(2 * found.sigma / (np.pi * mass)) / np.exp(found.barrier), 1e-4
        )
    mixture, state = case("fog")
    alone = gt.Mixture("water").nucleus(T=state["T"], p=state["y"][0] * state["p"])
    assert mixture.nucleus(**state).prefactor == pytest.approx(alone.prefactor, rel=0.05)


def test_refusals_say_where_the_boundary_lies():
    mixture, state = case("pentane bubble")
    with pytest.raises(gt.SinglePhaseError, match=r"stable.*bubble point is at 1\.0419 MPa"):
        mixture.nucleus(**state | {"p": 2e6})
    with pytest.raises(gt.InputError, match=f"spinodal is at {mixture.spinodal(T=400) / 1e6:.6g} MPa"):
        mixture.nucleus(**state | {"p": -2e7})
    with pytest.raises(gt.InputError, match="past its spinodal"):
        mixture.nucleus(T=460, p=1e5, x=[1])  # the only root there is a vapour
    with pytest.raises(gt.SinglePhaseError, match="dew point"):
        mixture.nucleus(T=400, p=1e5, y=[1])
    with pytest.raises(gt.InputError, match="No metastable state"):
        mixture.nucleation_limit(p=1e5, rate=1e60)
    with pytest.raises(gt.InputError, match="No metastable state"):
        mixture.nucleation_limit(p=5e6)
    with pytest.raises(gt.InputError, match="has no barrier"):
        gt.Mixture(["methanol", "pentane"], eos="vtpr", kij=0.15).nucleus(T=276, p=-6.5e7, x=[0.999, 0.001])


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"T": 300, "p": 1e5}, "one composition"),
        ({"T": 300, "p": 1e5, "x": [0.5, 0.5], "y": [0.5, 0.5]}, "one composition"),
        ({"T": 300, "p": -1e5, "y": [0.5, 0.5]}, "p must be"),
        ({"T": -3, "p": 1e5, "x": [0.5, 0.5]}, "T must be"),
        ({"T": 300, "p": np.nan, "x": [0.5, 0.5]}, "p of a liquid"),
        ({"T": 300, "p": 1e5, "x": [50, 50]}, "percentages"),
        ({"T": [300, 310], "p": [1, 2, 3], "x": [0.5, 0.5]}, "broadcast"),
    ],
)
def test_bad_states_are_named(binary, state, words):
    with pytest.raises(gt.InputError, match=words):
        binary.nucleus(**state)


def test_arrays_keep_their_shape_and_name_what_they_refuse(binary):
    state = {"T": [[340], [345]], "p": [1e5, 9e6, -3e7], "x": {"isobutane": 0.97, "hydrogen": 0.03}}
    with pytest.raises(gt.SinglePhaseError, match="row 1"):
        binary.nucleus(**state)
    with pytest.warns(gt.GradTheoryWarning, match="2 of 6 states have no nucleus"):
        found = binary.nucleus(**state, errors="nan")
    assert found.status.tolist() == [["ok", "stable", "past_spinodal"]] * 2
    assert np.array_equal(np.isnan(found.helfrich.rate), ~found.ok)
    assert found[1, 0].work == found.work[1, 0] == binary.nucleus(T=345, p=1e5, x=state["x"]).work
    assert found.to_frame()["excess_hydrogen"].iloc[3] == found[1, 0].excess_molecules["hydrogen"]
    limits = binary.nucleation_limit(p=[1e5, 1e5, np.nan], x=[1, 0], rate=[1e6, 1e20, 1], errors="nan")
    assert limits.status.tolist() == ["ok", "ok", "bad_pressure"]
    assert limits.T[0] < limits.T[1] < limits.spinodal_T[1]
    assert binary.nucleus(T=[], p=1e5, x=[1, 0]).work.shape == (0,)


@given(st.floats(0.5, 0.97), st.floats(0, 0.25), st.floats(0.03, 0.97), st.sampled_from([0.0, 0.1]))
def test_the_error_covers_a_finer_solve_in_either_order_of_the_components(coldness, gas, depth, beta):
    mixture, swapped = (gt.Mixture(["methane", "decane"][::way], beta=beta) for way in (1, -1))
    state = {"T": 600 * coldness, "x": {"methane": gas, "decane": 1 - gas}}
    state["p"] = depth * mixture.spinodal(**state) + (1 - depth) * mixture.interface(**state).p
    found = mixture.nucleus(**state)
    assert abs(found.work - swapped.nucleus(**state, tolerance=1e-9).work) < found.work_error < 2e-6 * found.work


def test_supercooled_water_follows_its_anchors():
    T = np.array([217.0, 230, 245, 260])
    found = gt.Mixture("water").solve(T=T)
    t = 1 - T / 647.096
    np.testing.assert_allclose(found.sigma, 0.2358 * t**1.256 * (1 - 0.625 * t), rtol=1e-4)
    density = 80 * np.tanh((T - 225) / 46.2) + 741.5 * (1 - T / 647.15) ** 0.33 + 320
    np.testing.assert_allclose(found.mass_densities[:, 0], density, rtol=2e-3)


def test_the_command_gives_a_nucleus_a_limit_and_a_range(cli, tmp_path):
    code, out, _ = cli("nucleate pentane --T 400K --p -1MPa --json --plot bubble.png")
    assert code == 0
    assert json.loads(out)["barrier_kT"] == gt.Mixture("pentane").nucleus(T=400, p=-1e6).barrier
    code, out, _ = cli("nucleate isobutane hydrogen --p 1atm --x 0.98 --rate 1e10 --units C")
    assert (code, "critical bubble" in out, " 10.00 " in out, "spinodal" in out) == (0, True, True, True)
    code, out, _ = cli("nucleate pentane --p 1bar:50bar:3 --json --plot limits.png")
    assert (code, [row["status"] for row in json.loads(out)["rows"]]) == (3, ["ok", "ok", "no_limit"])
    assert cli("nucleate water --T 240K --p 400Pa:600Pa:3 --plot barriers.png")[0] == 0
    assert len(list(tmp_path.glob("*.png"))) == 3
    code, _, err = cli("nucleate pentane --T 400K --p 2MPa --x 1")
    assert (code, "bubble point" in err) == (1, True)
