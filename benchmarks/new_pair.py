"""Time `predict` for pairs of common fluids that the cache has not seen, and again once it has."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

PAIRS = [
    ("heptane", "toluene"),
    ("hexane", "benzene"),
    ("R32", "R125"),
    ("CarbonDioxide", "n-C10"),
    ("R1234yf", "R134a"),
    ("ethanol", "acetone"),
    ("propane", "n-butane"),
    ("cyclohexane", "dodecane"),
    ("isooctane", "p-xylene"),
]


def seconds(pair, cache):
    command = [sys.executable, "-m", "gradtheory", "predict", *pair, "--T", "20C", "--x", "0.5,0.5"]
    start = time.perf_counter()
    subprocess.run(command, env=os.environ | {"GRADTHEORY_CACHE_DIR": cache}, check=True, capture_output=True)
    return time.perf_counter() - start


with tempfile.TemporaryDirectory() as folder:
    seconds(("pentane", "octane"), folder)  # compiles the kernels
    ratios = []
    for names in PAIRS:
        first, warm = seconds(names, folder), statistics.median(seconds(names, folder) for _ in range(3))
        ratios.append(first / warm)
        print(f"{' '.join(names):24} new {first:.3f} s, warm {warm:.3f} s, ratio {ratios[-1]:.2f}")
print(f"Median ratio {statistics.median(ratios):.2f}")
