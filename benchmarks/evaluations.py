"""Count the free-energy evaluations of a state, by running the kernels as plain Python.

NUMBA_DISABLE_JIT=1 python benchmarks/evaluations.py
"""

import collections
import json
import sys

from common import OIL, binary_states, oil_states

import gradtheory as gt

ROWS = 40


def count(mixture, states):
    """Return the mean number of evaluations a state in the phase equilibrium, and in the interface."""
    calls = collections.Counter()

    def watch(frame, event, _):
        if event == "call" and frame.f_code.co_name == "evaluate":
            calls["equilibrium" if frame.f_back.f_code.co_name == "set_phase" else "interface"] += 1

    sys.setprofile(watch)
    mixture.surface_tension(**states, threads=1)
    sys.setprofile(None)
    return {stage: total / ROWS for stage, total in calls.items()}


if __name__ == "__main__":
    binary, oil = gt.Mixture(["isobutane", "hydrogen"]), gt.Mixture(OIL)
    print(json.dumps({"2": count(binary, binary_states(ROWS)), "5": count(oil, oil_states(ROWS))}))
