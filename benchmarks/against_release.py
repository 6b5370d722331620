"""Time this checkout beside release 0.1.0 in one run, on one thread, and write the table into docs/performance.md.

python benchmarks/against_release.py [--release PATH] [--cold] [--only WORD...]

Each side is a process of its own. They take turns, and the median CPU time of each counts.
"""

import argparse
import functools
import io
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from common import OIL, binary_states, cut_states, methane_with_cuts, oil_states

import gradtheory as gt

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "e2d0329"
TURNS = 25
CALLS = 300
COMMANDS = [
    "isobutane hydrogen --T 25C --p 3.9MPa",
    "heptane toluene --T 25C --x 0.5,0.5",
    "hexane benzene --T 25C --x 0.5,0.5",
    "methane propane decane --T 50C --p 5MPa --z 0.5,0.2,0.3",
    "methane propane decane --T 50C --x 0.3,0.2,0.5",
    "methane decane --T 50C --p 5MPa --beta 0.2",
    "methane propane decane --T 50C --p 5MPa --z 0.5,0.2,0.3 --beta 0.2",
]


def batch(components, states, **options):
    mixture = gt.Mixture(components, **options)
    return functools.partial(mixture.surface_tension, **states, threads=1), len(states["T"])


def single_calls():
    mixture, states = gt.Mixture(["isobutane", "hydrogen"]), binary_states(CALLS)
    pairs = list(zip(states["T"].tolist(), states["p"].tolist(), strict=True))
    return lambda: [mixture.interface(T=T, p=p) for T, p in pairs], CALLS


def warm(count, low=280):
    return {"T": np.linspace(low, low + 40, count)}


#: Each makes a task, and says how many states it solves.
WORKLOADS = {
    "Pure saturation (isobutane)": lambda: batch(["isobutane"], warm(4000)),
    "Gas over a liquid (isobutane/hydrogen)": lambda: batch(["isobutane", "hydrogen"], binary_states(4000)),
    "Binary bubble point (heptane/decane)": lambda: batch(["heptane", "decane"], warm(1000) | {"x": [0.5, 0.5]}),
    "Binary dew point (heptane/decane)": lambda: batch(["heptane", "decane"], warm(1000) | {"y": [0.5, 0.5]}),
    "Binary searched over all compositions (CO2/decane)": lambda: batch(["CO2", "decane"], warm(500, 310) | {"p": 5e6}),
    "Flash of five components": lambda: batch(OIL, oil_states(500)),
    "Flash of ten components": lambda: batch(methane_with_cuts(10), cut_states(10, 200)),
    "Flash of thirty components": lambda: batch(methane_with_cuts(30), cut_states(30, 24)),
    "β = 0.2 (methane/decane)": lambda: batch(["methane", "decane"], warm(100, 310) | {"p": 5e6}, beta=0.2),
    "One `interface()` call (isobutane/hydrogen)": single_calls,
}


def serve():
    """Answer each workload's number on stdin with the microseconds that one of its states took."""
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    prepared = functools.cache(lambda number: list(WORKLOADS.values())[number]())
    for line in sys.stdin:
        task, count = prepared(int(line))
        start = time.thread_time()
        task()
        print((time.thread_time() - start) / count * 1e6, flush=True)


def in_checkout(path, **variables):
    return {"cwd": path, "env": os.environ | {"PYTHONPATH": str(path), "OPENBLAS_NUM_THREADS": "1"} | variables}


def warm_rows(checkouts, words):
    command, pipes = [sys.executable, Path(__file__).resolve(), "--serve"], dict.fromkeys(("stdin", "stdout"), -1)
    old, new = (subprocess.Popen(command, text=True, bufsize=1, **pipes, **in_checkout(path)) for path in checkouts)

    def ask(side, number):
        print(number, file=side.stdin)
        return float(side.stdout.readline())

    with old, new:
        for number, title in enumerate(WORKLOADS):
            if not words or any(word in title for word in words):
                yield title, *np.median([(ask(old, number), ask(new, number)) for _ in range(TURNS)], axis=0)


def cold_rows(checkouts):
    """Run the commands one after another, each side from an empty cache."""

    def seconds(path, cache, arguments):
        command, start = [sys.executable, "-m", "gradtheory", "predict", *arguments.split()], time.perf_counter()
        place = in_checkout(path, GRADTHEORY_CACHE_DIR=cache, NUMBA_CACHE_DIR=cache)
        subprocess.run(command, capture_output=True, check=True, **place)
        return time.perf_counter() - start

    total = np.zeros(2)
    with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as new:
        for arguments in COMMANDS:
            times = [seconds(path, cache, arguments) for path, cache in zip(checkouts, (old, new), strict=True)]
            total += times
            yield f"`{arguments}`", *times
    yield "All seven", *total


def report(heading, unit, rows, write):
    """Print a table as its rows come. In the docs it replaces the one that has the same heading."""
    lines = [f"| {heading} | 0.1.0, {unit} | Now, {unit} | Times as fast |", "| --- | --- | --- | --- |"]
    print(*lines, sep="\n")
    for title, old, new in rows:
        shown = (f"{value:.1f}" if value < 100 else f"{value:.0f}" for value in (old, new, old / new))
        lines.append(f"| {title} | {' | '.join(shown)} |")
        print(lines[-1], flush=True)
    if write:
        page = ROOT / "docs" / "performance.md"
        text, found = re.subn(rf"{re.escape(lines[0])}\n(\|.*\n)+", "\n".join(lines) + "\n", page.read_text("utf-8"))
        if not found:
            raise SystemExit(f"{page} has no table that starts with {lines[0]}")
        page.write_text(text, "utf-8")


def unpack_release(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return Path(folder)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--release", type=Path, help=f"a checkout of 0.1.0; by default {RELEASE} is unpacked")
    parser.add_argument("--cold", action="store_true", help="also time seven commands from an empty cache")
    parser.add_argument("--only", nargs="+", help="time the workloads with these words, and leave the docs alone")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        return serve()
    if options.release and not (options.release / "gradtheory" / "__init__.py").is_file():
        parser.error(f"{options.release} is no checkout of gradtheory")
    with tempfile.TemporaryDirectory() as folder:
        checkouts = (options.release or unpack_release(folder)).resolve(), ROOT
        report("Kind of state", "µs", warm_rows(checkouts, options.only), not options.only)
        if options.cold:
            report("`gradtheory predict`", "s", cold_rows(checkouts), not options.only)


if __name__ == "__main__":
    main()
