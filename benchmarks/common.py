"""What the benchmarks share: the workloads, and a timer."""

import time

import numpy as np

import gradtheory as gt

OIL = ["methane", "ethane", "propane", "pentane", "decane"]
OIL_FEED = [0.65, 0.08, 0.05, 0.07, 0.15]


def best_time(task, repeats=5, clock=time.perf_counter):
    """Return the least time of several runs, after one that warms the caches."""
    task()
    times = []
    for _ in range(repeats):
        start = clock()
        task()
        times.append(clock() - start)
    return min(times)


def binary_states(count):
    """Isobutane/hydrogen over the measured range, with T and p different in every row."""
    random = np.random.default_rng(0)
    return {"T": random.uniform(298.15, 348.15, count), "p": random.uniform(1.5e6, 4e6, count)}


def oil_states(count):
    random = np.random.default_rng(0)
    return {"T": random.uniform(320, 370, count), "p": random.uniform(5e6, 15e6, count), "z": OIL_FEED}


def methane_with_cuts(n):
    """Return methane and a spread of hydrocarbons up to about C16."""
    masses = np.linspace(0.220, 0.080, n - 1).tolist()
    cut = gt.Component.petroleum_fraction
    return ["methane", *(cut(f"cut {k}", molar_mass=M, specific_gravity=0.62 + M) for k, M in enumerate(masses))]


def cut_states(n, count):
    return oil_states(count) | {"z": [0.6, *[0.4 / (n - 1)] * (n - 1)]}
