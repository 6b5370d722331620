"""Time gradtheory against itself: threads, components, batch size, studies and start-up.

python benchmarks/scaling.py [SECTION...]
"""

import subprocess
import sys
import time
import warnings

from common import best_time, binary_states, cut_states, methane_with_cuts

import gradtheory as gt
from gradtheory import studies

BINARY = ["isobutane", "hydrogen"]
STATE = {"T": 298.15, "p": 3.929e6}


def per_state(mixture, threads=1, repeats=3, **state):
    clock = time.thread_time if threads == 1 else time.perf_counter
    return best_time(lambda: mixture.surface_tension(**state, threads=threads), repeats, clock) / len(state["T"])


def threads():
    mixture, state = gt.Mixture(BINARY), binary_states(400_000)
    one, two = (per_state(mixture, count, 5, **state) for count in (1, 2))
    print(f"one thread {one * 1e6:.2f} us, two {two * 1e6:.2f} us: {one / two:.2f} times")


def components():
    for n in (2, 3, 5, 10, 20, 30):
        cost = per_state(gt.Mixture(methane_with_cuts(n)), **cut_states(n, 4000 // n))
        print(f"{n:3} components {cost * 1e6:9.1f} us")


def sizes():
    mixture = gt.Mixture(BINARY)
    for power in range(3, 8):
        state = binary_states(10**power)
        start = time.thread_time()
        mixture.surface_tension(**state, threads=1)
        cost = per_state(mixture, **state) if power < 6 else (time.thread_time() - start) / 10**power
        print(f"1e{power} states {cost * 1e6:6.2f} us each")


def sobol():
    mixture = gt.Mixture(BINARY)
    values = mixture.parameters(STATE["T"])
    names = [f"{kind}:{name}" for kind in ("Tc", "pc", "omega", "kappa") for name in BINARY] + [
        "shift:isobutane",
        "kij:isobutane/hydrogen",
    ]
    ranges = {name: sorted([0.99 * values[name].value, 1.01 * values[name].value]) for name in names}
    evaluations = studies.sobol(mixture, ranges, 8192, **STATE).evaluations
    study = best_time(lambda: studies.sobol(mixture, ranges, 8192, **STATE), 3)
    plain = per_state(mixture, None, **binary_states(evaluations)) * evaluations
    print(
        f"{len(ranges)} parameters, {evaluations} evaluations: {study:.2f} s, {study / plain:.2f} times a plain batch"
    )


def start_up():
    command = [sys.executable, "-m", "gradtheory", "--help"]
    print(f"--help {best_time(lambda: subprocess.run(command, capture_output=True, check=True)):.2f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    for section in (threads, components, sizes, sobol, start_up):
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"\n# {section.__name__}", flush=True)
            section()
