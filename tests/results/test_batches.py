import multiprocessing
import os
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import gradtheory as gt
from gradtheory import studies


def test_arrays_broadcast_and_match_single_states(binary):
    T, p = np.array([[300.0], [320.0]]), np.array([2e6, 3e6, 4e6])
    sigma = binary.surface_tension(T=T, p=p)
    assert sigma.tolist() == [[binary.interface(T=row, p=column).sigma for column in p] for row in T[:, 0]]
    assert binary.surface_tension(T=[], p=1e6).shape == (0,)
    with pytest.raises(gt.InputError, match="broadcast"):
        binary.surface_tension(T=[300, 310], p=p)


def test_the_first_bad_row_is_named_or_marked(binary):
    p = np.full(9000, 3e6)
    p[[7001, 8000]] = 1e3, -1
    with pytest.raises(gt.SinglePhaseError, match="row 7001"):
        binary.surface_tension(T=300, p=p)
    with pytest.warns(gt.GradTheoryWarning, match="1 of 9000 states: sigma is NaN") as caught:
        assert np.flatnonzero(np.isnan(binary.surface_tension(T=300, p=p, errors="nan"))).tolist() == [7001, 8000]
    assert len(caught) == 2
    assert binary.solve(T=300, p=p).status[[0, 7001, 8000]].tolist() == ["ok", "single_phase", "bad_pressure"]


def test_each_row_may_have_its_own_parameters(binary):
    vary = {
        "kij": [0.0, 0.1, -0.1],
        "kappa:hydrogen": [1.0, 0.5, 2.0],
        "beta": [0.0, 0.3, 0.0],
        "Tc:isobutane": [407.81, 410, 400],
        "shift:isobutane": [0, 1e-6, -1e-6],
    }
    sigma = binary.solve(T=300, p=3e6, vary=vary).sigma
    rows = [
        binary.adjusted({name: values[k] for name, values in vary.items()}).interface(T=300, p=3e6).sigma
        for k in range(3)
    ]
    np.testing.assert_allclose(sigma, rows, rtol=1e-9)
    assert binary.interface(T=300, p=3e6).sigma == sigma[0]


def isotherm(mixture, T):
    return mixture.surface_tension(T=T, p=np.linspace(2e6, 4e6, 2000))


def test_python_threads_and_worker_processes_get_the_same_numbers(binary):
    T = [300, 310, 320, 330]
    expected = [isotherm(binary, value) for value in T]
    assert isotherm(pickle.loads(pickle.dumps(binary)), 300).tolist() == expected[0].tolist()
    for pool in (ThreadPoolExecutor(4), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with pool:
            np.testing.assert_array_equal(list(pool.map(isotherm, [binary] * 4, T)), expected)


def test_a_dask_cluster_gives_the_same_numbers_even_if_a_worker_dies(binary, cli):
    from distributed import Client, LocalCluster

    state = {"T": np.linspace(300, 340, 400_000), "p": 3e6}
    expected, killed = binary.surface_tension(**state), threading.Event()
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        victim = next(iter(client.run(os.getpid).values()))

        def kill_once(_):
            if not killed.is_set():
                os.kill(victim, 9)
                killed.set()

        with gt.running(scheduler=cluster.scheduler_address, progress=kill_once):
            np.testing.assert_array_equal(binary.surface_tension(**state), expected)
        assert killed.is_set()

        local = studies.propagate(binary, {"T": 1.0}, 100, T=300, p=3e6)
        with gt.running(scheduler=client):
            assert studies.propagate(binary, {"T": 1.0}, 100, T=300, p=3e6).interval == local.interval
        with open("in.csv", "w") as file:
            file.write("T_K,p_MPa\n300,3\n310,0.01\n")
        command = "batch in.csv -c isobutane -c hydrogen"
        assert cli(command, "--scheduler", cluster.scheduler_address)[:2] == cli(command)[:2]


def test_a_scheduler_without_workers_is_said_to_have_none(binary, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr("gradtheory.solver.cluster.POLL_SECONDS", 0.05)
    monkeypatch.setattr("gradtheory.solver.cluster.PATIENCE_SECONDS", 0.2)
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster,
        pytest.warns(gt.GradTheoryWarning, match="no workers"),
        pytest.raises(gt.InputError, match="dask worker"),
    ):
        binary.surface_tension(T=[300, 310], p=3e6, scheduler=cluster.scheduler_address)
