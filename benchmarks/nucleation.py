"""Solve seeded random metastable states, with barriers from 1 to 1e4 kT, check the answers, and time a binary.

python benchmarks/nucleation.py [STATES] [SEED]
"""

import collections
import sys
import warnings

import numpy as np
from common import best_time
from stress import POOL, fractions

import gradtheory as gt

EACH = 10  # states for each mixture
BARRIERS = (1.0, 1e4)
SEARCHED = (20.0, 200.0)  # the barriers whose rates a search for the limit is given
STEP = 1e-3  # of the way to saturation or the spinodal


def random_mixture(random):
    n = random.choice([1, 2, 3, 4, 6, 10], p=[0.12, 0.45, 0.18, 0.12, 0.08, 0.05])
    names = random.choice(POOL, n, replace=False).tolist()
    if "water" not in names and random.random() < 0.12:
        names[0] = "water"
    options = {"beta": 10 ** random.uniform(-3, -0.3)} if random.random() < 0.25 else {}
    if "water" in names and not options and random.random() < 0.2:
        options["salts"] = {"NaCl": round(random.uniform(0.5, 4), 1)}
    return gt.Mixture(names, **options)


def saturated_states(random, mixture, key):
    """Return T, the composition and the pressure of bubble or dew points. Half are the phases of a flash."""
    Tc = np.array([component.Tc for component in mixture.components])
    z = fractions(random, len(Tc), 3 * EACH)
    T = np.maximum(z @ Tc, 0.7 * Tc.max()) * random.uniform(0.45, 1.0, len(z))
    if len(Tc) > 1 and random.random() < 0.5:
        found = mixture.solve(T=T, p=10 ** random.uniform(5, 7.6, len(z)), z=z, method=None)
    else:
        found = mixture.solve(T=T, **{key: z}, method=None)
    kept = np.flatnonzero(found.ok)[:EACH]
    return T[kept], getattr(found, key)[kept], found.p[kept]


def metastable_states(random, mixture):
    """Return states between saturation and the spinodal, and how far each p is from the nearer.

    Bisection aims each at a barrier that is even in its logarithm. Where it meets a failure, that state is kept.
    """
    key = "xy"[random.integers(2)]
    T, z, saturated = saturated_states(random, mixture, key)
    spinodal = mixture.spinodal(T=T, **{key: z})
    kept = (saturated - spinodal) * (1 if key == "x" else -1) > 0
    T, z, slow, fast = T[kept], z[kept], saturated[kept], spinodal[kept]
    wanted, ends = np.exp(random.uniform(*np.log(BARRIERS), len(T))), np.array([slow, fast])
    for _ in range(9):
        p = (slow + fast) / 2 if key == "x" else np.sqrt(slow * fast)
        found = mixture.nucleus(T=T, p=p, **{key: z}, errors="nan", tolerance=1e-3)
        failed, higher = found.status == "nucleus_failed", ~(found.barrier < wanted) & (found.status != "no_barrier")
        slow, fast = np.where(higher | failed, p, slow), np.where(~higher | failed, p, fast)
    kept = ~((found.barrier < BARRIERS[0]) | (found.barrier > BARRIERS[1]) | (found.status == "no_barrier"))
    return {"T": T[kept], "p": p[kept], key: z[kept]}, np.abs(ends - p).min(axis=0)[kept]


def is_rough(mixture, state, work, span):
    """Tell where the work jumps along p.

    It diverges at the saturation of the phase that forms, which may be far nearer than the dew point that set the span.
    So the work's own slope limits the step too.
    """

    def beside(step):
        return (
            mixture.nucleus(**state | {"p": state["p"] + way * step}, errors="nan", tolerance=1e-4).work
            for way in (-1, 1)
        )

    low, high = beside(STEP * span)
    low, high = beside(STEP * span * np.fmin(1, 20 * STEP * work / np.abs(high - low)))
    return np.abs(low + high - 2 * work) > 0.01 * work


def limit_faults(mixture, state, found, counts):
    """Search for each state again from its own rate. It must be the limit, or the other limit that a warning names.

    A frozen liquid is not sought where a warmer one has the rate.
    """
    rows, faults = np.flatnonzero((found.barrier > SEARCHED[0]) & (found.barrier < SEARCHED[1])), {}
    given = {key: values[rows] for key, values in state.items()}
    freezing = np.array([component.freezing_point or 0 for component in mixture.components])
    for key in "Tp":
        limit = mixture.nucleation_limit(**given | {key: None}, rate=found.rate[rows], errors="nan")
        slack = 100 if key == "p" and "x" in state else 0  # Pa; a liquid's p may be near 0
        met = np.isclose([getattr(limit, key), limit.other_limit], given[key], rtol=1e-4, atol=slack).any(axis=0)
        frozen = (key == "T" and "x" in state) and given["T"] < np.minimum(freezing[given["x"].argmax(axis=1)], limit.T)
        faults[f"a search misses this {key}"] = np.isin(np.arange(len(found.ok)), rows[~(met | frozen)])
        counts["limits searched for"] += len(rows)
        counts["limits with another"] += int(np.isfinite(limit.other_limit).sum())
    return faults


def check(mixture, state, span, counts):
    found = mixture.nucleus(**state, errors="nan")
    finer = mixture.nucleus(**state, errors="nan", tolerance=1e-8)
    counts.update(f"status: {status}" for status in found.status)
    counts.update(f"{kind}s" for kind in found.kind)
    counts.update(f"barriers from 1e{int(power)} kT" for power in np.log10(found.barrier[found.ok]))
    flagged = np.any([~found.ok, *(mask for text, mask in found.flags.items() if "Several" in text)], axis=0)
    counts["flagged as having rivals"] += int((flagged & found.ok).sum())
    counts["above twice the tolerance"] += int((found.work_error > 2e-6 * found.work).sum())
    faults = {"not solved": ~found.ok}
    faults["work_error does not cover a finer solve"] = (
        np.abs(found.work - finer.work) > found.work_error + finer.work_error
    )
    faults["the work is not smooth in p"] = is_rough(mixture, state, found.work, span)
    faults |= limit_faults(mixture, state, found, counts)
    for name, wrong in faults.items():
        counts[name] += int(wrong.sum())
        for row in np.flatnonzero(wrong):
            beta = next((pair.beta.constant for pair in mixture.model.pairs.values()), 0.0)
            one = {key: values[row].tolist() for key, values in state.items()}
            print(
                f"# {name} ({found.status[row]}{', flagged' * int(flagged[row])}): {mixture}, beta {beta}, {one}",
                flush=True,
            )
    return len(found.ok)


def time_binaries():
    cases = {
        "isobutane/hydrogen bubble": (["isobutane", "hydrogen"], {"T": 345.0, "p": 1e5, "x": [0.97, 0.03]}),
        "water/CO2 bubble": (["water", "CO2"], {"T": 300.0, "p": -5e7, "x": [0.98, 0.02]}),
        "water/nitrogen droplet": (["water", "nitrogen"], {"T": 280.0, "p": 1e5, "y": [0.05, 0.95]}),
    }
    for label, (names, state) in cases.items():
        mixture = gt.Mixture(names)
        seconds = best_time(lambda mixture=mixture, state=state: mixture.nucleus(**state), 30)
        print(f"{seconds * 1e3:10.2f}  ms for one {label}")


def main(target=5000, seed=0):
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    random, counts, total = np.random.default_rng(seed), collections.Counter(), 0
    while total < target:
        mixture = random_mixture(random)
        total += check(mixture, *metastable_states(random, mixture), counts)
    for label, count in [("states", total), *sorted(counts.items())]:
        print(f"{count:10}  {label}")
    time_binaries()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
