"""Look for impossible curves of tension against composition, in pairs drawn from the shipped liquids.

python -m validation.reports.curves [PAIRS [SEED]]
"""

import collections
import sys
import warnings

import numpy as np

import gradtheory as gt
from gradtheory.parameters.components.shipped import tables
from gradtheory.parameters.components.structure import log_partition
from validation import publish

X = np.concatenate([[0], np.geomspace(1e-6, 0.08, 22), np.linspace(0.12, 0.96, 15), [0.99, 1]])  # of the lower liquid
SPLITS = "Pairs that split"
BELOW, ABOVE, ROUNDING = 0.06, 0.03, 0.002  # in ln sigma


def faults(names, T):
    """Return what is wrong with a pair's curve at T, or None if it has no learned factor or no pure ends."""
    mixture = gt.Mixture(names)
    ends = mixture.solve(T=T, x=np.eye(2), tolerance=1e-5).sigma
    if not mixture.model.pairs[0, 1].surface_doubt or np.isnan(ends).any():
        return None
    step = 1 if ends[0] < ends[1] else -1
    sigma = mixture.solve(T=T, x=np.column_stack([X, 1 - X])[:, ::step], tolerance=1e-6).sigma
    x, curve = X[sigma > 0], np.log(sigma[sigma > 0] / ends.max())
    is_unlike, smiles = curve[-1] < -np.log(1.5), mixture.components[::step][0].smiles
    steepness = (-np.diff(curve) / np.diff(x))[(x[1:] < 0.08) & (x[1:] > 1e-5)]
    is_polyol = "water" in mixture.names and log_partition(smiles) < -1.5
    found = {
        "Leaves the range of its ends by over 6 % downwards or 3 % upwards": curve.min() < curve[-1] - BELOW
        or curve.max() > ABOVE,
        "A trace of a liquid of two thirds the tension or less makes a bump": is_unlike
        and (curve - np.minimum.accumulate(curve))[x < 0.3].max() > ROUNDING,
        "… or a plateau before the fall": is_unlike
        and np.any(steepness < 0.1 * np.maximum.accumulate(steepness[::-1])[::-1] - 0.01),
        "1 mol % of a sugar or polyol moves water's by over 3 %": is_polyol and np.abs(curve[x <= 0.01]).max() > 0.03,
    }
    return {name: bool(value) for name, value in ({SPLITS: np.isnan(sigma).any()} | found).items()}


def drawn(count=2400, seed=0):
    """Yield pairs with a polar liquid, and a T. A quarter have water."""
    fluids, random = tables()["fluids"], np.random.default_rng(seed)
    liquids = sorted(cas for cas, own in fluids.items() if own["Tc"] > 450 and own.get("functional_groups"))
    polar = [cas for cas in liquids if fluids[cas]["family"] == "polar" and fluids[cas]["name"] != "water"]
    for k in range(count):
        first, second = str(random.choice(polar)), str(random.choice(liquids)) if k % 4 else "water"
        if first != second:
            yield (first, second), random.uniform(283, 340)


if __name__ == "__main__":
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    counts = {False: collections.Counter(), True: collections.Counter()}
    for names, T in drawn(*map(int, sys.argv[1:])):
        if found := faults(names, T):
            counts[splits := found.pop(SPLITS)].update({"With a learned factor": 1} | found)
            if any(found.values()):
                print(names, round(T), splits, [name[:20] for name in found if found[name]], flush=True)
    rows = [
        {"Curves": name, "Pairs that mix": int(count), SPLITS: int(counts[True][name])}
        for name, count in counts[False].items()
    ]
    publish.table("impossible-curves", rows)
