"""Solve seeded random states of every kind, and check samples of the answers independently.

python benchmarks/stress.py [STATES] [SEED] [SHARE FROM GAS PLANTS]
"""

import collections
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import gradtheory as gt
from gradtheory.kernels.layout import NOTES, Note
from gradtheory.parameters.basis import Origin

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from envelope_checks import are_two_liquids
from oracle import Oracle

POOL = [
    "hydrogen", "helium", "nitrogen", "CO2", "H2S", "methane", "ethane", "propane", "isobutane", "butane", "pentane",
    "hexane", "heptane", "decane", "dodecane", "hexadecane", "eicosane", "benzene", "toluene", "p-xylene", "R32",
    "R134a", "R125", "R1234yf", "methanol", "ethanol", "acetone", "water",
]  # fmt: skip
INHIBITORS = ["MEG", "DEG", "TEG", "methanol", "ethanol"]
GAVE_UP = ("equilibrium_failed", "interface_failed", "near_critical")
ONE_PHASE = ("single_phase", "supercritical")
EACH = 8  # states of one kind for each mixture


def fractions(random, n, count):
    z = random.dirichlet(np.full(n, random.choice([0.5, 1.0, 3.0])), count) + 1e-12
    z *= np.where(random.random(z.shape) < 0.02, 1e-8, 1.0)
    return z / z.sum(1, keepdims=True)


def ordinary_states(random, mixture):
    n, Tc = len(mixture.names), np.array([component.Tc for component in mixture.components])
    z = fractions(random, n, EACH)
    T = np.maximum(z @ Tc, 0.6 * Tc.max()) * random.uniform(0.45, 1.1, EACH)
    p = 10 ** np.where(random.random(EACH) < 0.3, random.uniform(-3, 8, EACH), random.uniform(4, 7.5, EACH))
    if n == 1:
        return [{"T": T}, {"p": p}]
    dew = mixture.solve(T=T, y=z, method=None).p
    inside = np.where(np.isfinite(dew), np.minimum(dew * 10 ** random.exponential(0.7, EACH), 0.99e8), p)
    states = [{"T": T, "x": z}, {"T": T, "y": z}, {"p": p, "x": z}, {"p": p, "y": z}]
    states += [{"T": T, "p": pressure, "z": z} for pressure in (p, inside)]
    return states + [{"T": T, "p": pressure} for pressure in (p, inside) if n == 2]


def plant_case(random):
    """Return a wet gas with condensate, an inhibitor and perhaps salt, and states of its separators."""
    gases, oils = (
        random.choice(names, random.integers(2, 6), replace=False).tolist() for names in (POOL[2:10], POOL[10:20])
    )
    parts = list(dict.fromkeys(["methane", *gases])), oils, ["water", *random.choice(INHIBITORS, 1).tolist()]
    shares = random.dirichlet([8, 1.5, 1], EACH)
    z = np.hstack([shares[:, [k]] * fractions(random, len(names), EACH) for k, names in enumerate(parts)])
    z[:, 0] += random.uniform(0, 3, EACH)
    salts = {"NaCl": random.uniform(0, 3), "CaCl2": random.uniform(0, 0.5)} if random.random() < 0.3 else None
    state = {"T": random.uniform(245, 380, EACH), "p": 10 ** random.uniform(5, 7.4, EACH), "z": z / z.sum(1)[:, None]}
    return gt.Mixture([name for names in parts for name in names], salts=salts), state


def critical_point(mixture, z):
    """Return T and p where the bubble points of z end with both phases alike, or None."""
    Tc = [component.Tc for component in mixture.components]
    T = np.linspace(0.7 * min(Tc), 1.02 * max(Tc), 8)
    for _ in range(6):
        solved = mixture.solve(T=T, x=z, method=None)
        last = np.flatnonzero(solved.ok)
        if len(last) == 0 or last[-1] == len(T) - 1:
            return None
        point, (dense, light) = (T[last[-1]], solved.p[last[-1]]), solved.mass_densities[last[-1]]
        T = np.linspace(T[last[-1]], T[last[-1] + 1], 8)
    return point if dense - light < 0.03 * dense else None


def near_critical_states(random, mixture):
    n, count = len(mixture.names), 2 * EACH
    z = fractions(random, n, 1)[0]
    point = (mixture.components[0].Tc, mixture.components[0].pc) if n == 1 else critical_point(mixture, z)
    if point is None:
        return []
    T, p = (
        value * (1 + random.choice([-1, -1, 1], count) * 10 ** random.uniform(-4, np.log10(0.02), count))
        for value in point
    )
    if n == 1:
        return [{"T": T}, {"p": p}]
    z = np.tile(z, (count, 1))
    states = [
        {"T": T, "x": z},
        {"T": T, "y": z, "branch": 1},
        {"p": p, "x": z},
        {"p": p, "y": z},
        {"T": T, "p": p, "z": z},
    ]
    return [*states, {"T": T, "p": p}] if n == 2 else states


def one_state(state, row):
    return {key: value[row] if np.ndim(value) else value for key, value in state.items()}


class Tally:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed + 1)
        self.counts, self.statuses = collections.Counter(), collections.Counter()
        self.worst = collections.defaultdict(float)

    def check(self, name, passed, mixture, state):
        self.counts[name, "checked"] += 1
        if not passed:
            self.counts[name, "failed"] += 1
            pairs = mixture.model.pairs.values()
            beta = next((pair.beta.constant for pair in pairs if pair.beta_basis.origin == Origin.USER), "auto")
            own = (pair.demixing.constant for pair in pairs if pair.demixing_basis.origin == Origin.USER)
            given = {key: np.asarray(value).tolist() for key, value in state.items()}
            print(f"# {name}: {(list(mixture.names), beta, next(own, 'auto'), given)}", flush=True)

    def solve(self, mixture, state, group):
        solved = mixture.solve(**state)
        start = time.perf_counter()
        mixture.solve(**state)  # the first call may have compiled
        self.worst["seconds for one batch"] = max(self.worst["seconds for one batch"], time.perf_counter() - start)
        self.statuses.update(solved.status.tolist())
        self.counts[group, "states"] += len(solved.sigma)
        self.counts["beta > 0", "states"] += int(solved.ok.sum()) * mixture.model.has_beta
        demixes = any(pair.demixing.constant != 0 for pair in mixture.model.pairs.values())
        self.counts["lambda > 0", "states"] += int(solved.ok.sum()) * demixes
        self.counts["with association", "states"] += int(solved.ok.sum()) * mixture.model.packed.variant.associating
        assert np.array_equal(solved.ok, solved.sigma > 0), "a result without a number, or the reverse"
        finer = mixture.solve(**state, tolerance=1e-9 if mixture.model.resists_demixing else 1e-11)
        straight = mixture.solve(**state, method="linear")
        flagged = solved.rows[:, NOTES].astype(int) & (Note.LOOSE | Note.RIVAL_PROFILES) > 0
        self.counts["flagged as loose or as having rivals", "states"] += int(flagged.sum())
        for row, status in enumerate(solved.status):
            one = one_state(state, row)
            if status == "ok" or status in GAVE_UP:
                self.check("two-phase states solved", status == "ok", mixture, one | {"status": status})
            if status == "ok":
                error = abs(solved.sigma[row] - finer.sigma[row])
                self.check("sigma_error covers a finer solve", error <= solved.sigma_error[row], mixture, one)
                close = error <= 1e-5 * solved.sigma[row] or flagged[row]
                self.check("sigma within 1e-5 of a finer solve, or flagged", close, mixture, one)
                below = not solved.sigma[row] > straight.sigma[row] * (1 + 1e-5) + solved.sigma_error[row]
                self.check("sigma no higher than on the straight line", below, mixture, one)
            if status == "three_phases" and "z" in state:
                self.three_phases(mixture, one)
            if len(mixture.names) > 1 and self.random.random() < (0.03 if status == "ok" else 0.1):
                self.audit(mixture, one, status)
        if "z" in state and solved.ok.any():
            self.ask_again(mixture, solved)

    def three_phases(self, mixture, state):
        try:
            found = mixture.interfaces(**state)
        except gt.ThreePhaseError:
            self.counts["four phases", "states"] += 1
        except gt.GradTheoryError as error:
            self.check("three-phase states solved", False, mixture, state | {"error": str(error)[-90:]})
        else:
            self.check("three-phase states solved", True, mixture, state)
            feed = sum(found.amounts[name] * np.asarray(phase.x) for name, phase in found.phases.items())
            self.check("three phases add up to the feed", np.allclose(feed, state["z"], 1e-6, 0), mixture, state)

    def ask_again(self, mixture, solved):
        """Every phase that a flash finds beside a vapour is a bubble or dew point, which no search may deny."""
        T, p, x, y = (values[solved.ok] for values in (solved.T, solved.p, solved.x, solved.y))
        states = [{"T": T, "x": x}, {"T": T, "y": y}, {"p": p, "x": x}, {"p": p, "y": y}]
        liquids = are_two_liquids(mixture, solved)
        for state in [*states, {"T": T, "p": p}] if len(mixture.names) == 2 else states:
            for row, status in enumerate(mixture.solve(**state, method=None).status):
                if liquids[row] and state.keys() != {"T", "p"}:
                    continue
                self.check(
                    "a flash's state is found again",
                    status == "ok",
                    mixture,
                    one_state(state, row) | {"status": status, "at": [T[row], p[row]]},
                )

    def audit(self, mixture, state, status):
        if status == "ok":
            found = mixture.interface(**state)
            oracle = Oracle(mixture, found.T)
            phase = max(found.x, found.y, key=np.min)
            self.check(
                "splits are stable by brute force", oracle.least_distance(phase, found.p) > -1e-7, mixture, state
            )
            if len(found.x) == 2 and not mixture.model.resists_demixing and found.sigma > 1e-6:
                error = abs(oracle.binary_tension(found) / found.sigma - 1)
                self.check("sigma within 1e-5 of a search of whole planes", error < 1e-5, mixture, state)
        elif status in ONE_PHASE and {"T", "p"} <= state.keys():
            oracle = Oracle(mixture, state["T"])
            feeds = [state["z"]] if "z" in state else fractions(self.random, 2, 6)
            stable = all(oracle.least_distance(z, state["p"]) > -1e-9 for z in feeds)
            self.check("single phases are stable by brute force", stable, mixture, state)


def main(target=100_000, seed=0, plant_share=0.05):
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    random, tally = np.random.default_rng(seed), Tally(seed)
    while (total := tally.statuses.total()) < target:
        if tally.counts["in a gas plant", "states"] < plant_share * total or plant_share == 1:
            tally.solve(*plant_case(random), "in a gas plant")
            continue
        n = random.choice(np.arange(1, 11), p=np.array([6, 34, 15, 10, 9, 6, 5, 5, 5, 5]) / 100)
        beta = 10 ** random.uniform(-4, -0.2) if random.random() < 0.05 else 0.0
        demixing = 10 ** random.uniform(-3, 0.7) if random.random() < 0.15 else "auto"
        names = random.choice(POOL, n, replace=False).tolist()
        mixture = gt.Mixture(names, beta=beta or "auto", demixing=demixing)
        near = tally.counts["near a critical point", "states"] < 0.22 * total
        for state in (near_critical_states if near else ordinary_states)(random, mixture):
            tally.solve(mixture, state, "near a critical point" if near else "elsewhere")
    print(f"{total} states")
    for label, value in [*sorted(tally.counts.items()), *tally.statuses.most_common(), *tally.worst.items()]:
        print(f"{value:10.6g}  {label if isinstance(label, str) else ': '.join(label)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), *map(float, sys.argv[3:]))
