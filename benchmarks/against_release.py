"""Time this checkout beside release 0.2.0 in one run, on one thread, each with its own default model.

python benchmarks/against_release.py [--release PATH] [--seed N] [--cold] [--only WORD...]

Each side is a process of its own. They take turns at each mixture, and the least CPU time of each counts. A kind's
figures are medians over its mixtures.
"""

import argparse
import functools
import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from workloads import KINDS, THREE_PHASES, draw

import gradtheory as gt

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "42cf2e7"
TURNS = 5
COMMANDS = [
    "isobutane hydrogen --T 25C --p 3.9MPa",
    "heptane toluene --T 25C --x 0.5,0.5",
    "ethanol water --T 25C --x 0.2,0.8",
    "methane ethane CO2 water --T 50C --p 5MPa --z 0.4,0.05,0.05,0.5",
    "methane decane water --T 50C --p 5MPa --z 0.4,0.2,0.4",
]


def solve(mixture, states, every_interface):
    if not every_interface:
        mixture.surface_tension(**states, errors="nan")
    elif hasattr(gt, "ManyInterfaces"):
        mixture.interfaces(**states)
    else:
        for values in zip(*states.values(), strict=True):
            mixture.interfaces(**dict(zip(states, values, strict=True)))


def serve():
    """Answer each batch on stdin with the microseconds that one of its states took."""
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    mixture_of = functools.cache(gt.Mixture)
    while sys.stdin.buffer.peek():
        names, states, every_interface = pickle.load(sys.stdin.buffer)
        mixture, start = mixture_of(tuple(names)), time.process_time()
        with gt.running(threads=1):
            solve(mixture, states, every_interface)
        print((time.process_time() - start) / len(states["T"]) * 1e6, flush=True)


def in_checkout(path, **variables):
    return {"cwd": path, "env": os.environ | {"PYTHONPATH": str(path), "OPENBLAS_NUM_THREADS": "1"} | variables}


def warm_rows(checkouts, words, seed):
    command, pipes = [sys.executable, Path(__file__).resolve(), "--serve"], dict.fromkeys(("stdin", "stdout"), -1)
    old, new = (subprocess.Popen(command, **pipes, **in_checkout(path)) for path in checkouts)

    def ask(side, *task):
        pickle.dump(task, side.stdin)
        side.stdin.flush()
        return float(side.stdout.readline())

    def both(*task):
        return np.min([(ask(old, *task), ask(new, *task)) for _ in range(TURNS)], axis=0)

    with old, new:
        for kind in KINDS:
            if not words or any(word in kind for word in words):
                times = np.array([both(*batch, kind == THREE_PHASES) for batch in draw(kind, seed)])
                ratios = times[:, 0] / times[:, 1]
                yield kind, *np.median(times, axis=0), np.median(ratios), ratios.min()


def cold_rows(checkouts):
    """Run each command from an empty cache."""

    def seconds(path, arguments):
        command, start = [sys.executable, "-m", "gradtheory", "predict", *arguments.split()], time.perf_counter()
        with tempfile.TemporaryDirectory() as cache:
            subprocess.run(command, capture_output=True, check=True, **in_checkout(path, GRADTHEORY_CACHE_DIR=cache))
        return time.perf_counter() - start

    for arguments in COMMANDS:
        yield f"`{arguments}`", *(seconds(path, arguments) for path in checkouts)


def report(headings, rows):
    print(f"| {' | '.join(headings)} |\n|{' --- |' * len(headings)}")
    for title, *values in rows:
        print(
            f"| {title} | {' | '.join(f'{value:.3g}' if value < 100 else f'{value:.0f}' for value in values)} |",
            flush=True,
        )


def unpack_release(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return Path(folder)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--release", type=Path, help=f"a checkout of 0.2.0; by default {RELEASE} is unpacked")
    parser.add_argument("--seed", type=int, default=0, help="draws the mixtures and their states")
    parser.add_argument("--cold", action="store_true", help="time first answers from an empty cache instead")
    parser.add_argument("--only", nargs="+", help="time the kinds with these words")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        return serve()
    if options.release and not (options.release / "gradtheory" / "__init__.py").is_file():
        parser.error(f"{options.release} is no checkout of gradtheory")
    with tempfile.TemporaryDirectory() as folder:
        checkouts = (options.release or unpack_release(folder)).resolve(), ROOT
        if options.cold:
            report(["`gradtheory predict`", "0.2.0, s", "Now, s"], cold_rows(checkouts))
        else:
            headings = ["Kind of state", "0.2.0, µs", "Now, µs", "Times as fast", "At least"]
            report(headings, warm_rows(checkouts, options.only, options.seed))


if __name__ == "__main__":
    main()
