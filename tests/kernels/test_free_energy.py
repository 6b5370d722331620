import functools

import numpy as np
import pytest
from conftest import CASES, reference
from hypothesis import given
from hypothesis import strategies as st
from oracle import Oracle

import gradtheory as gt
from gradtheory.kernels.interface import quadrature
from gradtheory.kernels.interface.structure import free_energy_at


def evaluate(mixture, T, rho):
    mu, hessian = np.empty(len(rho)), np.empty((len(rho), len(rho)))
    return free_energy_at(*mixture.model.packed, T, rho, mu, hessian), mu, hessian


@functools.cache
def model(name):
    if name in CASES:
        return reference(name)[0]
    return gt.Mixture(name.split(), eos="cpa", salts={"NaCl": 2.0} if "decane" in name else {})


@pytest.mark.parametrize(
    "name", ["isobutane/hydrogen, translated", "five components", "water CO2", "H2S water decane toluene hydrogen"]
)
@given(T=st.floats(80, 700), ln_packing=st.floats(-15, -0.3), seed=st.integers(0, 10**6))
def test_derivatives_match_an_independent_free_energy_and_differences(name, T, ln_packing, seed):
    mixture = model(name)
    oracle = Oracle(mixture, T)
    x = np.random.default_rng(seed).dirichlet(np.ones(len(oracle.b))) + 1e-3
    rho = x * np.exp(ln_packing) / (x @ (oracle.b - oracle.c))
    pressure, mu, hessian = evaluate(mixture, T, rho)

    np.testing.assert_allclose(mu, oracle.potentials(rho) / oracle.RT, rtol=1e-7, atol=1e-7)
    assert pressure == pytest.approx(rho @ mu - oracle.free_energy(rho) / oracle.RT, abs=1e-7 * rho.sum())
    for j, move in enumerate(np.diag(1e-5 * rho)):
        difference = (evaluate(mixture, T, rho + move)[1] - evaluate(mixture, T, rho - move)[1]) / 2e-5
        np.testing.assert_allclose(hessian[:, j] * rho[j], difference, rtol=1e-6, atol=1e-7)


def test_a_state_past_close_packing_has_no_value():
    assert np.isnan(evaluate(reference("methane/decane")[0], 300.0, np.array([1e5, 1e4]))[0])


def test_the_quadrature_has_the_degree_of_kronrods_rule():
    moments = quadrature.NODES ** np.arange(32)[:, None]
    np.testing.assert_allclose(moments @ quadrature.WEIGHTS, 1 / np.arange(1, 33), rtol=1e-13)
    np.testing.assert_allclose(moments[:20] @ quadrature.ERROR_WEIGHTS, 0, atol=1e-15)
    np.testing.assert_allclose(moments[:19] @ quadrature.ODD_ERROR_WEIGHTS, 0, atol=1e-15)
