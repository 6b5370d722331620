"""Fit gradtheory/parameters/data/mutual_solubility.json to lle_organic_water.csv, and judge it. No tension enters.

python -m validation.fits.mutual_solubility FOLDER
"""

import contextlib
import functools
from typing import NamedTuple
from unittest import mock

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import gradtheory as gt
from gradtheory.parameters.pairs import activity, unifac
from gradtheory.parameters.pairs import mutual_solubility as rule
from gradtheory.parameters.pure import polar, water
from validation import publish
from validation.fits.water import component, read
from validation.robust import huber_weights

AQUEOUS_BELOW = 0.125  # the solute's mole fraction, in the data
SCATTER, UNSPLIT = 0.1, 3.0  # in ln(x1 / x2): between laboratories, and what a missed split counts as
TRUST = np.array(
    [0.03, 0.03, 0.005, 0.05, 0.05]
)  # holds a liquid near its groups' correction where its data say little
#: Tables of tie lines end at four decimals, and give up to a thousandfold too much where a solubility is below this.
RESOLVED = 2.5e-4
#: Its anisole is 500 times as soluble as another paper's methylanisole, and takes up a thirtieth of the water.
SET_ASIDE = ("10.1016/j.fluid.2014.07.004", "100-66-3")
RIDGE, FOLDS = 2.0, 10


class Liquid(NamedTuple):
    solute: gt.Component
    points: pd.DataFrame
    ln_gamma: np.ndarray  # UNIFAC's at each point's T
    traits: dict
    trusted: np.ndarray  # the points that are fitted; all are judged


@functools.cache
def measurements():
    points = read("lle_organic_water").query("0 < x_1 < 1")
    return points.assign(side=(points.x_1 > AQUEOUS_BELOW).astype(int), logit=np.log(points.x_1 / (1 - points.x_1)))


@functools.cache
def liquids():
    found, solvent = [], component("water")
    for cas, points in measurements().query(f"T_K < {activity.HOTTEST + 15}").groupby("cas_1"):
        with contextlib.suppress(gt.InputError):
            if polar.is_polar_liquid(solute := component(cas)) and unifac.covers((solute, solvent)):
                ln_gamma = rule.uncorrected(solute, solvent, points.T_K.to_numpy())
                expected = np.exp([rule.tie_line(own)[0] for own in ln_gamma])
                doubted = (points.side == 0) & (points.x_1.round(4) == points.x_1) & (expected < RESOLVED)
                doubted |= (points.source == SET_ASIDE[0]) & (cas == SET_ASIDE[1])
                found.append(Liquid(solute, points, ln_gamma, rule.traits(solute, solvent), ~doubted.to_numpy()))
    return found


def fit_liquid(liquid, prior):
    T, side, logit = (liquid.points[key].to_numpy()[liquid.trusted] for key in ("T_K", "side", "logit"))

    def misfit(correction):
        ties = np.reshape([*map(rule.tie_line, liquid.ln_gamma[liquid.trusted] + rule.added(correction, T))], (-1, 2))
        found = np.where(ties[:, 0] < ties[:, 1], ties[np.arange(len(T)), side] - logit, UNSPLIT)
        return np.append(found, TRUST * (correction - prior))

    start = prior  # a point without a split has no slope to follow
    while (misfit(start) == UNSPLIT).any() and start[0] < prior[0] + 3:
        start = start + np.array([0.4, 0, 0, 0.2, 0])
    return least_squares(misfit, start, loss="soft_l1", f_scale=SCATTER, x_scale=1 / TRUST, ftol=1e-3).x


def fit_groups(some, corrections):
    """Return each trait's weights. A liquid counts for a side only if that was measured, and for a slope over 20 K."""
    features, weights = pd.DataFrame([liquid.traits for liquid in some]).fillna(0.0), {}
    for k, side in enumerate((0, 0, 0, 1, 1)):
        spans = [
            np.ptp(T) if len(T := item.points.T_K[item.trusted & (item.points.side == side)]) else -1 for item in some
        ]
        is_slope = k not in (0, 3)
        used, columns = np.array(spans) >= (20 if is_slope else 0), ["1"] if is_slope else features.columns
        weights[k] = huber_weights(features.loc[used, columns], pd.Series(corrections[used, k]), 0.5, RIDGE)
    return {name: own.round(4).tolist() for name, own in pd.DataFrame(weights).fillna(0.0).iterrows()}


def entry(liquid, groups):
    correction, T = fit_liquid(liquid, rule.by_groups(liquid.traits, groups)), liquid.points.T_K[liquid.trusted]
    found = {"name": liquid.solute.name, "correction": correction.round(3).tolist(), "points": len(T)}
    return found | {
        "T_K": [round(T.min()), round(T.max())],
        "sources": sorted(set(liquid.points.source[liquid.trusted])),
    }


def deviations(points):
    """Return |ln(model / measured)| of the lesser component's fraction, or infinity where the model has no split."""
    solute, T = component(points.cas_1.iloc[0]), points.T_K.to_numpy()
    # Many rows give 1 atm, or the pressure of three phases, for two liquids.
    boiling = water.vapour_pressure(T) + np.fmin(gt.Mixture([solute]).solve(T=T, method=None).p, solute.pc)
    mixture = gt.Mixture([solute, component("water")], surface="none")
    state = {"T": T, "p": np.fmax(1e6 * points.p_MPa.to_numpy(), 1.3 * boiling + 1e5), "method": None}
    found, points = mixture.solve(**state), points.assign(twice=mixture.solve(**state, branch=1).ok)
    ratios = np.where(
        points.side,
        np.fmin(found.x[:, 1], found.y[:, 1]) / (1 - points.x_1),
        np.fmin(found.x[:, 0], found.y[:, 0]) / points.x_1,
    )
    return points.assign(off=np.where(found.ok, np.abs(np.log(ratios)), np.inf))


def row(name, parts):
    points = pd.concat(parts)
    factors = np.exp(points.groupby("side").off.median())
    cells = {"Model": name, "Liquids": points.cas_1.nunique(), "Points": len(points)}
    cells |= {"No split": int(np.isinf(points.off).sum()), "A second split": int(points.twice.sum())}
    by_liquid = np.exp(points[np.isfinite(points.off)].groupby(["side", "cas_1"]).off.mean().groupby("side").mean())
    return cells | {
        name: f"{factors[k]:.2f} / {by_liquid[k]:.2f}" for k, name in enumerate(("In water", "Water in it"))
    }


def report(alone):
    table, every, unseen = dict(rule.tables()), liquids(), []
    rows = [row("Polar liquids, as shipped (a fit)", [deviations(liquid.points) for liquid in every])]
    fold = np.random.default_rng(0).permutation(len(every)) % FOLDS
    for k in range(FOLDS):
        kept = [liquid for liquid, own in zip(every, fold, strict=True) if own != k]
        rule.tables().update(groups=fit_groups(kept, alone[fold != k]), liquids={})
        unseen += [deviations(liquid.points) for liquid, own in zip(every, fold, strict=True) if own == k]
    rows.append(row("Each left out (a prediction)", unseen))
    with mock.patch.object(rule, "splits_from_water", return_value=False):
        rows.append(row("Matched to UNIFAC as other pairs are", [deviations(liquid.points) for liquid in every]))
    rule.tables().update(table)
    others = []
    for _, points in measurements().drop(pd.concat([liquid.points for liquid in every]).index).groupby("cas_1"):
        with contextlib.suppress(gt.InputError):
            others.append(deviations(points))
    rows.append(row("Hydrocarbons, gases, hotter points and what UNIFAC lacks (not fitted here)", others))
    publish.table("mutual-solubility", rows)


if __name__ == "__main__":
    publish.require_folder()
    alone = np.array([fit_liquid(liquid, np.zeros(rule.TERMS)) for liquid in liquids()])
    groups = fit_groups(liquids(), alone)
    table = {
        "groups": groups,
        "liquids": {item.solute.cas: entry(item, groups) for item in liquids() if item.trusted.any()},
    }
    publish.write_sections(rule.TABLE, table)
    rule.tables.cache_clear()
    report(alone)
