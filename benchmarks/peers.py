"""Time gradtheory beside phasepy, NeqSim and FeOs in one run, on one thread.

python -m venv peers && peers/bin/pip install 'numpy<2.4' phasepy==0.0.56 neqsim feos
python benchmarks/peers.py peers/bin/python
"""

import json
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from common import OIL, best_time, binary_states, oil_states

import gradtheory as gt

HERE = Path(__file__).parent
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS", "FEOS_MAX_THREADS"), "1")
PEER_STATES = 10  # the first rows of our batch


def describe(mixture, **state):
    """Return a state with the very parameters that we use there, and sigma to 1e-10."""
    found, n = mixture.interface(**state, tolerance=1e-10), len(mixture.names)
    values, pairs = mixture.parameters(found.T), {"kij": np.zeros((n, n)), "beta": np.zeros((n, n))}
    for name, parameter in mixture.model.parameters.items():
        if parameter.kind in pairs:
            pairs[parameter.kind][parameter.members] = pairs[parameter.kind][parameter.members[::-1]] = values[
                name
            ].value
    constants = {
        key: [values[f"{key}:{name}"].value for name in mixture.names] for key in ("Tc", "pc", "omega", "shift")
    }
    arrays = pairs | {
        "kappa": np.diag(found.kappa),
        "x": found.x,
        "y": found.y,
        "z": np.array(state.get("z", (found.x + found.y) / 2)),
    }
    return (
        constants
        | {key: array.tolist() for key, array in arrays.items()}
        | {"T": found.T, "p": found.p, "sigma": found.sigma}
    )


def run_peer(python, peer, states):
    job = json.dumps({"peer": peer, "states": states})
    done = subprocess.run(
        [python, HERE / "peer_worker.py"],
        input=job,
        text=True,
        stdout=subprocess.PIPE,
        check=True,
        env=os.environ | ONE_THREAD,
    )
    return json.loads(done.stdout.splitlines()[-1])


def compare(python, title, mixture, batch, peers, plain=None, shared=PEER_STATES):
    """`plain` is the nearest model that phasepy has too, if that is not the mixture's own."""
    count = len(batch["T"])
    if "z" not in batch:  # the peers flash a feed, so we do too
        split = mixture.solve(**batch, method=None)
        batch = batch | {"z": (split.x + split.y) / 2}
    batch = batch | {"z": np.broadcast_to(batch["z"], (count, len(mixture.names)))}
    rows = [{key: value[row].tolist() for key, value in batch.items()} for row in range(shared)]
    in_batch = best_time(lambda: mixture.surface_tension(**batch, threads=1), 30, time.thread_time) / count
    ours = best_time(lambda: [mixture.interface(**row) for row in rows], 30, time.thread_time) / shared
    error = np.abs(mixture.surface_tension(**batch) / mixture.surface_tension(**batch, tolerance=1e-10) - 1).max()
    print(f"\n{title}\n  gradtheory {ours * 1e6:10.1f} us a call, {in_batch * 1e6:.1f} in a batch, error {error:.0e}")
    states = [describe(plain or mixture, **row) for row in rows]
    for peer in peers:
        theirs = run_peer(python, peer, states)
        total, accuracy = (
            theirs["flash"] + theirs["interface"],
            f", worst error {theirs['error']:.0e}" if "error" in theirs else "",
        )
        print(
            f"  {peer:10} {total * 1e6:10.1f} us a state, {theirs['interface'] * 1e6:.0f} of it the interface{accuracy}"
        )
        if "sigma" in theirs:
            print(f"  {'':10} first state: {theirs['sigma']:.4g} N/m, ours {mixture.surface_tension(**rows[0]):.4g}")
        print(f"  {'':10} {total / ours:10.0f} times our single call, {total / in_batch:.0f} times our batch")


def beta_cases():
    for case in json.loads((HERE.parent / "tests" / "data" / "cases.json").read_text()):
        if np.any(case["beta"]) and not any(part["name"] in ("water", "methanol") for part in case["components"]):
            mixture = gt.Mixture(
                [gt.Component(**part) for part in case["components"]], kij=case["kij"], beta=case["beta"]
            )
            yield case["name"], mixture, {key: np.full(100, case[key]) for key in ("T", "p")}


def start_up(python, mixture):
    command = [
        sys.executable,
        "-m",
        "gradtheory",
        "predict",
        *mixture.names,
        "--T",
        "298.15K",
        "--p",
        "3.929MPa",
    ]
    ours = best_time(lambda: subprocess.run(command, capture_output=True, check=True))
    state = [describe(mixture, T=298.15, p=3.929e6)]
    theirs = best_time(lambda: run_peer(python, "phasepy_once", state))
    print(f"\nProcess start to answer\n  gradtheory {ours:.2f} s, phasepy {theirs:.2f} s: {ours / theirs:.2f} times")


if __name__ == "__main__":
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    peers_python, names = sys.argv[1], ["isobutane", "hydrogen"]
    binary, cubic = gt.Mixture(names), gt.Mixture(names, eos="vtpr")
    compare(peers_python, "Isobutane/hydrogen", binary, binary_states(4000), ["phasepy", "neqsim", "feos"], cubic)
    compare(peers_python, "Five components", gt.Mixture(OIL), oil_states(500), ["phasepy"], gt.Mixture(OIL, eos="vtpr"))
    random = np.random.default_rng(0)
    wet = {"T": random.uniform(320, 370, 100), "p": random.uniform(5e6, 20e6, 100)}
    compare(peers_python, "CO2/water", gt.Mixture(["CO2", "water"]), wet, ["neqsim_cpa"], shared=2)
    for case in beta_cases():
        compare(peers_python, *case, ["phasepy"], shared=1)
    start_up(peers_python, cubic)
