"""A separator of twelve components beside NeqSim's CPA: phases, water contents, tensions, hydrates and times.

python benchmarks/separator.py peers/bin/python    (see peers.py for that environment)
"""

import itertools
import sys
import warnings

import numpy as np
from common import best_time
from peers import run_peer

import gradtheory as gt

GAS = {"nitrogen": 1.0, "CO2": 2.5, "methane": 72.0, "ethane": 6.0, "propane": 3.5, "i-butane": 0.8, "n-butane": 1.2}
CONDENSATE = {"n-pentane": 1.0, "n-heptane": 2.0, "nC10": 3.0}
LIQUIDS = {"water": {"water": 7.0}, "60 wt % MEG": {"water": 4.87, "MEG": 2.13}}
LIQUIDS["30 wt % methanol"] = {"water": 5.64, "methanol": 1.36}
GRID = list(itertools.product((278.15, 298.15, 318.15, 338.15), (2e6, 5e6, 8e6, 11e6)))
METHODS = ("Linear Gradient Theory", "Parachor")
INTERFACES = ("gas/oil", "gas/aqueous", "oil/aqueous")


def spread(values, digits=1):
    return f"{np.min(values):.{digits}f} to {np.max(values):.{digits}f}"


def hydrate_temperature(mixture, p, z):
    low, high = 235.0, 305.0
    for _ in range(10):
        middle = (low + high) / 2
        forms = any("hydrate" in text for text in mixture.interfaces(T=middle, p=p, z=z, method="linear").warnings)
        low, high = (middle, high) if forms else (low, middle)
    return low


def compared(python, feed):
    mixture, z = gt.Mixture(list(feed)), np.array([*feed.values()]) / sum(feed.values())
    ours = [mixture.interfaces(T=T, p=p, z=z) for T, p in GRID]
    theirs = run_peer(python, "separator", [{"T": T, "p": p, "feed": feed, "methods": METHODS} for T, p in GRID])
    pairs, cells = list(zip(ours, theirs, strict=True)), {}
    for phase in ("gas", "oil", "aqueous"):
        ratios = [own.amounts[phase.replace("aqueous", "water")] / peer["amounts"][phase] for own, peer in pairs]
        cells[f"Moles of {phase}, over NeqSim's"] = spread(ratios, 3)
    for phase in ("gas", "oil"):
        ratios = [own.phases[phase].x["water"] / peer["water"][phase] for own, peer in pairs]
        cells[f"Water in the {phase}, over NeqSim's"] = spread(ratios, 2)
    for name in INTERFACES:
        cells[f"{name}, mN/m"] = spread([1e3 * own[name.replace("aqueous", "water")].sigma for own in ours])
        cells |= {
            f"{name}: NeqSim's {key.lower()}": spread([1e3 * peer[key][name] for peer in theirs]) for key in METHODS
        }
    pressures = (2e6, 5e6, 11e6)
    peer_T = run_peer(python, "hydrates", [{"T": 280.0, "p": p, "feed": feed} for p in pressures])
    cells["Hydrate temperature less NeqSim's, K"] = spread(
        [hydrate_temperature(mixture, p, z) - T for p, T in zip(pressures, peer_T, strict=True)]
    )
    own_time = best_time(lambda: [mixture.interfaces(T=T, p=p, z=z) for T, p in GRID], 1) / len(GRID)
    flash, linear = np.mean([(peer["flash"], peer[METHODS[0]]["time"]) for peer in theirs], axis=0)
    cells["ms for a state with its three tensions"] = f"{1e3 * own_time:.0f}"
    return cells | {"NeqSim's flash + linear theory, ms": f"{1e3 * flash:.0f} + {1e3 * linear:.0f}"}


if __name__ == "__main__":
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    columns = {name: compared(sys.argv[1], GAS | CONDENSATE | liquid) for name, liquid in LIQUIDS.items()}
    print("| | " + " | ".join(columns) + " |\n|" + " --- |" * (1 + len(columns)))
    for label in columns["water"]:
        print(f"| {label} | " + " | ".join(cells[label] for cells in columns.values()) + " |")
