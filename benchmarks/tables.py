"""Time `gradtheory batch` from CSV to CSV beside the solver alone, and compare threads with a Dask cluster.

python benchmarks/tables.py    (Linux or macOS; it writes about 2.5 GB to the temporary folder)
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from common import best_time, binary_states

import gradtheory as gt

MILLION = 10**6
# A child's peak memory starts from its parent's, so the command is started from a small process.
MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == 'darwin' else 1e3))"
)


def end_to_end(mixture):
    state = binary_states(MILLION)
    solver = best_time(lambda: mixture.surface_tension(**state), 2)
    body = "".join(f"{T:.3f},{p / 1e6:.5f}\n" for T, p in zip(state["T"].tolist(), state["p"].tolist(), strict=True))
    print(f"solver alone, {os.cpu_count()} threads: {solver:.1f} s for a million states")
    for millions in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "in.csv")
            source.write_text("T_K,p_MPa\n" + body * millions)
            command = [
                sys.executable,
                "-m",
                "gradtheory",
                "batch",
                source,
                "-c",
                "isobutane",
                "-c",
                "hydrogen",
                "-o",
                Path(folder, "out.csv"),
            ]
            start = time.perf_counter()
            megabytes = float(subprocess.check_output([sys.executable, "-c", MEASURE, *command]))
            seconds = time.perf_counter() - start
        print(
            f"{millions:2} million rows: {seconds:.1f} s, {seconds / millions / solver:.2f} times the solver's, "
            f"{megabytes:.0f} MB"
        )


def same_everywhere(mixture):
    from distributed import Client, LocalCluster

    state = binary_states(MILLION)
    results = {f"{count} threads": mixture.surface_tension(**state, threads=count) for count in (1, 2)}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        results["Dask"] = mixture.surface_tension(**state, scheduler=client)
        victim = next(iter(client.run(os.getpid).values()))
        threading.Timer(1.0, os.kill, (victim, 9)).start()
        results["Dask, one worker killed midway"] = mixture.surface_tension(**state, scheduler=client)
    for name, sigma in results.items():
        print(f"{name}: {'identical' if np.array_equal(sigma, results['1 threads']) else 'DIFFERENT'}")


if __name__ == "__main__":
    binary = gt.Mixture(["isobutane", "hydrogen"])
    end_to_end(binary)
    same_everywhere(binary)
