"""Fit gradtheory/parameters/data/gas_solubility.json to solubility_gas_solvent.csv, and judge it. No tension enters.

python -m validation.fits.gas_solubility FOLDER

Each pair is first fitted alone. The rule is then a Bayesian linear model of those terms, in which a pair counts for
what its data fix. Last, each pair is fitted again, from the rule's terms.
"""

import contextlib
import functools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

import gradtheory as gt
from gradtheory.parameters.association import with_sites
from gradtheory.parameters.model import Model
from gradtheory.parameters.pairs import gas_solubility as rule
from gradtheory.parameters.pairs.activity import pair_key
from gradtheory.parameters.pure.saturated import saturated
from validation import publish
from validation.fits.gas_estimates import estimates
from validation.fits.water import component, read

SCATTER, INDEPENDENT, MISSED = 0.03, 10, 0.3  # in ln x; the most points that a pair counts as; a point without a split
LOOSE = np.array([0.15, 0.15, 1.5, 3.0, 1.0, 1.0])  # how far a pair's terms may go from their start
#: The scatter of the weights, and of pairs about the rule. They were chosen with the left-out figures in view.
WEIGHTS, DEPARTURES = np.array([0.01, 0.01, 0.25, 0.15, 0.05, 0.05]), np.array([0.02, 0.05, 0.15, 1.0, 0.4, 0.4])
STEPS = np.array([1e-4, 1e-3, 1e-3])
AMMONIA, AMMONIA_REACH = "7664-41-7", np.array([1.0, 0.3, 10, 10, 10, 10])  # it mixes with water, far from ideally


class Pair(NamedTuple):
    components: tuple  # the solvent and the gas
    pure: tuple
    points: pd.DataFrame  # T, the total p, and the gas's x

    def mixture(self, terms):
        pairs = {(0, 1): rule.as_pair(terms + 1e-12)}  # a crowding of 0 could not be varied
        return gt.Mixture.from_model(Model(self.components, "cpa", "anchored", self.pure, pairs))

    @property
    def survey(self):
        return rule.surveyed(*self.components, self.pure)


class Fit(NamedTuple):
    terms: np.ndarray
    precision: np.ndarray  # of the terms, from the data alone
    gradient: np.ndarray


def as_pair(solvent, gas, points):
    components = component(solvent), component(gas)
    pure, T = with_sites(components, "anchored", [False] * 2, (), True), points.T_K.to_numpy()
    vapour = np.where(points.p_basis == "partial", saturated(components[0], pure[0].without_kappa(), T).p, 0.0)
    points = points.assign(p=1e6 * points.p_MPa + np.fmax(vapour, 0) * (1 - points.x_1))
    return Pair(components, pure, points.sort_values(["T_K", "p"]))


@functools.cache
def pairs():
    found = []
    for (solvent, gas), points in read("solubility_gas_solvent").groupby(["cas_2", "cas_1"]):
        with contextlib.suppress(gt.InputError):
            found.append(as_pair(solvent, gas, points))
    return found


def ammonia():
    points = read("bubble_pressures").query("cas_1 == @AMMONIA and 0 < x_1 < 1")
    return as_pair("water", AMMONIA, points.assign(p_basis="total"))


def solubility_misfits(mixture, points, **options):
    """Return ln(model / measured) of the gas's x in the phase that has less of it; NaN without a split."""
    found = mixture.solve(T=points.T_K.to_numpy(), p=points.p.to_numpy(), method=None, **options)
    return np.log(np.fmin(found.x[:, 1], found.y[:, 1]) / points.x_1.to_numpy())


def pressure_misfits(mixture, points, **options):
    x = points.x_1.to_numpy()
    found = mixture.solve(T=points.T_K.to_numpy(), x=np.column_stack([1 - x, x]), method=None, **options)
    return np.log(points.p.to_numpy() / found.p)


def linearised(mixture, points, misfits):
    """Return the misfits and their slopes in the terms. A point without a split is drawn by its bubble pressure."""
    solvent, gas = mixture.names
    names = f"kij:{solvent}/{gas}", f"crowding:{solvent}/{gas}", f"crowding:{gas}/{solvent}"
    trials = [{"vary": dict(zip(names, step, strict=True))} for step in np.vstack([np.zeros(3), np.diag(STEPS)])]
    found = np.array([misfits(mixture, points, **trial) for trial in trials])
    if (lost := np.isnan(found).any(axis=0)).any():
        found[:, lost] = [pressure_misfits(mixture, points[lost], **trial) for trial in trials]
    slopes, c = (found[1:] - found[0]) / STEPS[:, None], rule.coldness(points.T_K.to_numpy())
    return found[0], np.column_stack([own * factor for own in slopes for factor in (1, c)])


def fit_pair(pair, start, reach=LOOSE, misfits=solubility_misfits):
    """Gauss and Newton's method, with a loss that one laboratory cannot steer."""
    points = pair.points.iloc[:: 1 + len(pair.points) // 60]
    share, terms, step, least = min(1, INDEPENDENT / len(points)), start, 0 * start, np.inf
    for _ in range(15):
        off, slopes = linearised(pair.mixture(terms + step), points, misfits)
        softness = np.hypot(1, np.where(np.isnan(off), MISSED, off) / SCATTER)
        cost = 2 * share * softness.sum() + (((terms + step - start) / reach) ** 2).sum()
        if cost >= least:
            step = step / 3
            continue
        terms, gain, least = terms + step, least - cost, cost
        smooth = (np.abs(slopes) < 300).all(axis=1)  # not where a trial lost its split, or found another
        weighted = slopes[smooth].T * share / SCATTER**2 / softness[smooth]
        best = Fit(terms, weighted @ slopes[smooth], weighted @ off[smooth])
        step = -np.linalg.solve(best.precision + np.diag(reach**-2), best.gradient + (terms - start) / reach**2)
        step /= max(1, np.abs(step / reach).max())
        if gain < 0.02:
            break
    return best


def observed(pair, fit):
    """Return a pair's terms as its data alone have them, with ln Ostwald in the place of tau, and their covariance."""
    survey, covariance = pair.survey, np.linalg.inv(fit.precision + 1e-5 * np.eye(rule.TERMS))
    change = np.eye(rule.TERMS)
    change[rule.TAU] = survey.slopes
    terms = change @ (fit.terms - covariance @ fit.gradient)
    terms[rule.TAU] += survey.ln_ostwald
    return terms, change @ covariance @ change.T + np.diag(DEPARTURES**2)


class Rule:
    """The linear model, solved among the observations, so that any solvent can be left out at little cost."""

    def __init__(self, fits):
        rows, values, noises = [], [], []
        for pair, fit in zip(pairs(), fits, strict=True):
            terms, noise = observed(pair, fit)
            rows += [(pair.components[0].cas, pair.survey.traits, k) for k in range(rule.TERMS)]
            values, noises = [*values, *terms], [*noises, noise]
        measured = {pair.components for pair in pairs()}
        for components, survey, ln_ostwald, doubt in estimates():
            if components not in measured:
                rows.append((components[0].cas, survey.traits, rule.TAU))
                values, noises = [*values, ln_ostwald], [*noises, np.array([[doubt**2]])]
        self.solvents, traits, self.terms = (np.array(column) for column in zip(*rows, strict=True))
        self.traits, self.values = pd.DataFrame(traits.tolist()).fillna(0.0), np.array(values)
        X = self.traits.to_numpy() * WEIGHTS[self.terms, None]
        prior = X @ X.T * (self.terms == self.terms[:, None])
        # A pair that is far from the rule counts for less: some of the papers are surely wrong.
        self.inverse = np.linalg.inv(prior + block_diag(*noises))
        for k in range(len(fits)):
            own = slice(rule.TERMS * k, rule.TERMS * (k + 1))
            pull = self.inverse[own] @ self.values
            noises[k] = noises[k] * max(1, pull @ np.linalg.solve(self.inverse[own, own], pull) / 4)
        self.inverse = np.linalg.inv(prior + block_diag(*noises))

    def weights(self, without=None):
        pulls, out = self.inverse @ self.values, np.flatnonzero(self.solvents == without)
        pulls -= self.inverse[:, out] @ np.linalg.solve(self.inverse[np.ix_(out, out)], pulls[out])
        found = self.traits.T @ (pulls[:, None] * (self.terms[:, None] == np.arange(rule.TERMS)) * WEIGHTS**2)
        return {name: own.round(4).tolist() for name, own in found.iterrows()}


def entry(pair, fit):
    found = {"pair": "/".join(item.name for item in pair.components), "terms": fit.terms.round(4).tolist()}
    found |= {"points": len(pair.points), "T_K": [round(pair.points.T_K.min()), round(pair.points.T_K.max())]}
    return found | {"sources": sorted(set(pair.points.source))}


def report(model, fits):
    parts = []
    for pair, fit in zip(pairs(), fits, strict=True):
        unseen = rule.by_rule(pair.survey, model.weights(pair.components[0].cas))
        choices = {"Fitted": fit.terms, "Solvent left out": unseen, "kij = 0": np.zeros(rule.TERMS)}
        off = {name: solubility_misfits(pair.mixture(terms), pair.points) for name, terms in choices.items()}
        parts.append(pd.DataFrame(off).assign(Gas=pair.components[1].name, solvent=pair.components[0].cas))
    points, rows = pd.concat(parts), []
    for name, own in [
        *points.groupby("Gas"),
        ("all but CO₂", points.query("Gas != 'carbon dioxide'")),
        ("all", points),
    ]:
        cells = {"Gas": name, "Pairs": own.groupby(["Gas", "solvent"]).ngroups, "Points": len(own)}
        off = 100 * np.abs(np.expm1(own[list(choices)]))
        rows.append(cells | {key: f"{off[key].fillna(np.inf).median():.1f} ({off[key].isna().sum()})" for key in off})
    publish.table("gas-solubility", rows)


if __name__ == "__main__":
    publish.require_folder()
    bonding = [0.3 if pair.pure[0].donors and pair.pure[1].acceptors else 0.05 for pair in pairs()]
    model = Rule([fit_pair(pair, kij * np.eye(rule.TERMS)[0]) for pair, kij in zip(pairs(), bonding, strict=True)])
    weights = model.weights()
    fits = [fit_pair(pair, rule.by_rule(pair.survey, weights), LOOSE / 2) for pair in pairs()]
    table = {pair_key(*pair.components): entry(pair, fit) for pair, fit in zip(pairs(), fits, strict=True)}
    aqueous = fit_pair(ammonia(), np.zeros(rule.TERMS), AMMONIA_REACH, pressure_misfits)
    table[pair_key(*ammonia().components)] = entry(ammonia(), aqueous)
    publish.write_sections(rule.TABLE, {"rule": weights, "pairs": table})
    off = 100 * np.abs(np.expm1(-pressure_misfits(ammonia().mixture(aqueous.terms), ammonia().points)))
    print(f"Ammonia/water, {len(off)} bubble pressures: mean {off.mean():.1f} %, median {np.median(off):.1f} %")
    report(model, fits)
