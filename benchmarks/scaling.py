"""Time gradtheory against itself: threads, components, batch size, call overhead, studies, the floor and a first run.

python benchmarks/scaling.py [SECTION...]
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from common import OIL, best_time, binary_states, oil_states

import gradtheory as gt
from gradtheory import studies
from gradtheory.kernels.model.fluid import attach, new_fluid, set_temperature
from gradtheory.kernels.model.free_energy import evaluate, new_point
from gradtheory.kernels.runtime import compiler
from gradtheory.kernels.runtime.stack import Series, Table
from gradtheory.solver.execution import solve_rows
from gradtheory.solver.states import States

BINARY = ["isobutane", "hydrogen"]
STATE = {"T": 298.15, "p": 3.929e6}


def per_state(mixture, threads=1, repeats=3, **state):
    return best_time(lambda: mixture.surface_tension(**state, threads=threads), repeats) / len(state["T"])


def kinds():
    T = np.linspace(280, 320, 20_000)
    workloads = {
        "pure saturation": (["isobutane"], {"T": T}),
        "binary T, p with a permanent gas": (BINARY, binary_states(len(T))),
        "binary T, p, searched in full (CO2/decane)": (["CO2", "decane"], {"T": T + 30, "p": 5e6}),
        "binary bubble point (heptane/decane)": (["heptane", "decane"], {"T": T, "x": [0.5, 0.5]}),
        "binary with a jump (methane/water)": (["methane", "water"], {"T": T[::10], "p": 1e7}),
        "five-component flash": (OIL, oil_states(len(T))),
    }
    for title, (names, state) in workloads.items():
        print(f"{per_state(gt.Mixture(names), **state) * 1e6:8.1f} us  {title}")


def threads():
    mixture, state = gt.Mixture(BINARY), binary_states(400_000)
    one, two = (per_state(mixture, count, 5, **state) for count in (1, 2))
    print(f"one thread {one * 1e6:.2f} us, two {two * 1e6:.2f} us: {one / two:.2f} times")


def components():
    """Flash methane with a spread of hydrocarbons up to about C16."""
    methane = gt.Component.from_name("methane")
    for n in (2, 3, 5, 10, 20, 30):
        masses = np.linspace(0.220, 0.080, n - 1)
        cuts = [
            gt.Component.petroleum_fraction(f"cut {k}", molar_mass=M, specific_gravity=0.62 + M)
            for k, M in enumerate(masses.tolist())
        ]
        state = oil_states(4000 // n) | {"z": [0.6, *[0.4 / (n - 1)] * (n - 1)]}
        print(f"{n:3} components {per_state(gt.Mixture([methane, *cuts]), **state) * 1e6:9.1f} us")


def sizes():
    mixture = gt.Mixture(BINARY)
    for power in range(3, 8):
        state = binary_states(10**power)
        start = time.perf_counter()
        mixture.surface_tension(**state, threads=1)
        cost = per_state(mixture, **state) if power < 6 else (time.perf_counter() - start) / 10**power
        print(f"1e{power} states {cost * 1e6:6.2f} us each")


def overhead():
    mixture = gt.Mixture(BINARY)
    states = States.read(mixture.model, {key: np.full(5000, value) for key, value in STATE.items()})
    kernel = (
        best_time(lambda: solve_rows(mixture.model.packed, states.recipe, states.targets, *states.rows(0, 5000))) / 5000
    )
    call = best_time(lambda: [mixture.interface(**STATE) for _ in range(5000)]) / 5000
    print(f"interface() {call * 1e6:.1f} us, of which the kernels {kernel * 1e6:.1f} us")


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


@compiler.entry("the benchmark")
def chain(table: Table, curves: Series, rho: Series, count: int) -> float:
    """Evaluate the free energy over and over, each time at densities that depend on the last result."""
    model, point = new_fluid(), new_point()
    attach(model, table, curves)
    model.n = len(rho)
    for i in range(len(rho)):
        model.column[i], point.rho[i] = i, rho[i]
    set_temperature(model, 320.0)
    for _ in range(count):
        for i in range(len(rho)):
            point.ln_rho[i] = math.log(point.rho[i])
        evaluate(model, point)
        point.rho[0] = rho[0] + 1e-6 * point.mu[0] + point.hessian[0, 0]
    return point.pressure


def floor():
    script = Path(__file__).with_name("evaluations.py")
    counts = json.loads(subprocess.check_output([sys.executable, script], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}))
    for names, state in ((BINARY, binary_states(50_000)), (OIL, oil_states(10_000))):
        mixture, count = gt.Mixture(names), counts[str(len(names))]
        rho = np.full(len(names), 1000.0)
        one = best_time(lambda mixture=mixture, rho=rho: chain(*mixture.model.packed, rho, 10**6)) / 1e6
        least, cost = one * sum(count.values()), per_state(mixture, **state)
        print(
            f"{len(names)} components: {count} evaluations of {one * 1e9:.0f} ns: {least * 1e6:.1f} us; a state "
            f"takes {cost / least:.1f} times that"
        )


def first_run():
    command = [sys.executable, "-m", "gradtheory", "predict", *BINARY, "--T", "25C", "--p", "3.9MPa"]
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        subprocess.run(command, env=os.environ | {"GRADTHEORY_CACHE_DIR": cache}, capture_output=True, check=True)
        print(f"predict with empty caches {time.perf_counter() - start:.0f} s")
    print(
        f"--help {best_time(lambda: subprocess.run([*command[:3], '--help'], capture_output=True, check=True)):.2f} s"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    for section in (kinds, threads, components, sizes, overhead, sobol, floor, first_run):
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"\n# {section.__name__}", flush=True)
            section()
