"""Trace the envelopes of seeded mixtures, and check them by flashes and by an independent critical point.

python benchmarks/envelopes.py [MIXTURES] [SEED]
"""

import collections
import sys
import warnings
from pathlib import Path

import numpy as np
from stress import POOL, fractions

import gradtheory as gt

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from envelope_checks import critical_errors, sides_disagree, too_alike


def main(count=1000, seed=0):
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    random, counts, errors = np.random.default_rng(seed), collections.Counter(), []
    for number in range(count):
        n = random.integers(2, 16)
        # Half are of gases and hydrocarbons; the others may hold refrigerants, methanol and water too.
        mixture = gt.Mixture(random.choice(POOL if number % 2 else POOL[2:20], n, replace=False).tolist())
        z = fractions(random, n, 1)[0]
        found = mixture.envelope(z)
        wrong, checked = sides_disagree(mixture, found)
        own = critical_errors(mixture, found)
        errors += own
        counts[f"ends: {', '.join(found.endings)}"] += 1
        counts.update({"points": len(found.T), "points without sigma": int(np.isnan(found.sigma).sum())})
        counts["points too nearly pure to flash"] += int(np.sum(too_alike(found) & (found.kind != "critical")))
        counts.update({"points flashed on both sides": checked, "of those, disagree": len(wrong)})
        counts.update(
            {"envelopes with such a point": bool(wrong), "meet a third phase": bool(found.three_phase_points)}
        )
        # One smooth curve from a dew point to a bubble point must pass a critical point.
        lost = found.closed and not found.three_phase_points and not own
        counts["closed without a critical point"] += lost
        if wrong or lost or not found.states.ok.all() or "stalled" in found.endings or not max(own, default=0) < 1e-4:
            print(f"# {(list(mixture.names), z.tolist())}: {found.endings}, {wrong[:3]}, {own}", flush=True)
    for label, value in sorted(counts.items()):
        print(f"{value:8}  {label}")
    print(f"{len(errors):8}  critical points: median error {np.median(errors):.1e}, worst {np.max(errors):.1e}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
