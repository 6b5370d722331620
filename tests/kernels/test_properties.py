"""Identities that hold for any mixture, on seeded random ones."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import Oracle

import gradtheory as gt

POOL = [
    "hydrogen",
    "nitrogen",
    "CO2",
    "methane",
    "propane",
    "hexane",
    "decane",
    "toluene",
    "R134a",
    "methanol",
    "water",
]


@st.composite
def problems(draw):
    names = draw(st.lists(st.sampled_from(POOL), min_size=2, max_size=4, unique=True))
    z = np.array(draw(st.lists(st.floats(0.01, 1), min_size=len(names), max_size=len(names))))
    T = max(gt.Component.from_name(name).Tc for name in names) * draw(st.floats(0.5, 0.95))
    state = draw(
        st.sampled_from(
            [{"x": z / z.sum()}, {"y": z / z.sum()}, {"z": z / z.sum(), "p": 10 ** draw(st.floats(5, 7.3))}]
        )
    )
    return names, state | {"T": T}


def with_fractions(state, change):
    return {key: change(value) if key in "xyz" else value for key, value in state.items()}


def assert_same(first, second, rtol=2e-6):
    assert first.status == second.status
    np.testing.assert_allclose([first.sigma, first.p], [second.sigma, second.p], rtol=rtol)


@given(problems(), st.sampled_from([0.0, 0.0, 0.3]))
def test_the_order_of_components_does_not_matter(problem, beta):
    names, state = problem
    assert_same(
        gt.Mixture(names, beta=beta).solve(**state),
        gt.Mixture(names[::-1], beta=beta).solve(**with_fractions(state, np.flip)),
    )


@given(problems(), st.floats(0.01, 0.99))
def test_splitting_a_component_in_two_changes_nothing(problem, part):
    names, state = problem
    whole = [gt.Component.from_name(name) for name in names]
    kij = {(name, names[0]): 0.05 for name in names[1:]}
    split = gt.Mixture(
        [*whole, whole[0].replace(name="twin")],
        kij=kij | {(name, "twin"): 0.05 for name in names[1:]} | {(names[0], "twin"): 0},
    )
    halves = with_fractions(state, lambda z: [part * z[0], *z[1:], (1 - part) * z[0]])
    assert_same(gt.Mixture(whole, kij=kij).solve(**state), split.solve(**halves))


@given(problems())
def test_an_absent_component_changes_nothing(problem):
    names, state = problem
    without, absent = (
        gt.Mixture(names).solve(**state),
        gt.Mixture(["H2S", *names]).solve(**with_fractions(state, lambda z: [0, *z])),
    )
    assert_same(without, absent, rtol=1e-9)
    assert without.warnings.keys() == absent.warnings.keys()


@given(problems())
def test_every_verdict_survives_a_brute_force_search(problem):
    names, state = problem
    mixture = gt.Mixture(names)
    found, oracle = mixture.solve(**state), Oracle(mixture, state["T"])
    assume(found.ok or "z" in state)
    if found.ok:
        np.testing.assert_allclose(*oracle.ln_fugacities(np.array([found.x, found.y]), float(found.p)), atol=1e-7)
        assert oracle.least_distance(max(found.x, found.y, key=min), float(found.p)) > -1e-8
    else:
        assert (oracle.least_distance(state["z"], state["p"]) < -1e-8) == (found.status == "three_phases")


@pytest.mark.parametrize(
    ("names", "T", "top"),
    [(["isobutane", "hydrogen"], 320, 3e7), (["methane", "propane"], 280, 9e6), (["CO2", "decane"], 344, 1.2e7)],
)
def test_sigma_is_smooth_along_an_isotherm(names, T, top):
    sigma = gt.Mixture(names).surface_tension(T=T, p=np.linspace(1e6, top, 400))
    assert np.all(np.diff(sigma) < 0)
    assert np.abs(np.diff(sigma, 3)).max() < 2e-6 * sigma[0]


def test_sigma_has_no_step_where_T_crosses_a_critical_temperature():
    for influence in ("anchored", "lin-duan-min", "miqueu"):
        mixture = gt.Mixture(["methane", "propane"], influence=influence)
        sigma = mixture.surface_tension(T=mixture.components[0].Tc + np.linspace(-0.05, 0.05, 21), x=[0.3, 0.7])
        # Lin and Duan's shift has a cusp at Tc, so the slope may change there, but no interval may leave both slopes.
        change = np.diff(sigma)
        least, most = sorted(change[[0, -1]])
        assert np.all((change > 1.02 * least) & (change < 0.98 * most))


def test_a_row_does_not_depend_on_its_neighbours_or_on_threads():
    random, mixture = np.random.default_rng(1), gt.Mixture(["methane", "CO2", "decane"])
    T, z, order = random.uniform(200, 650, 600), random.dirichlet([0.5] * 3, 600), random.permutation(600)
    z[::7] = [0.5, 0, 0.5]
    for key in "xy":
        one = mixture.surface_tension(T=T, **{key: z}, errors="nan", threads=1)
        np.testing.assert_array_equal(
            mixture.surface_tension(T=T[order], **{key: z[order]}, errors="nan", threads=3), one[order]
        )
        np.testing.assert_array_equal(
            [mixture.surface_tension(T=T[k], **{key: z[k]}, errors="nan") for k in range(40)], one[:40]
        )
        assert 0 < np.isnan(one).sum() < 500
