"""What the benchmarks share: the workloads, and a timer."""

import time

import numpy as np

OIL = ["methane", "ethane", "propane", "pentane", "decane"]
OIL_FEED = [0.65, 0.08, 0.05, 0.07, 0.15]


def best_time(task, repeats=5):
    """Return the least time of several runs, after one that warms the caches."""
    task()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return min(times)


def binary_states(count):
    """Isobutane/hydrogen over the measured range, with T and p different in every row."""
    random = np.random.default_rng(0)
    return {"T": random.uniform(298.15, 348.15, count), "p": random.uniform(1.5e6, 4e6, count)}


def oil_states(count):
    random = np.random.default_rng(0)
    return {"T": random.uniform(320, 370, count), "p": random.uniform(5e6, 15e6, count), "z": OIL_FEED}
