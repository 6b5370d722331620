"""Fit gradtheory/parameters/data/hydrogen_crowding.json to measured solubilities. No surface tension enters.

python -m validation.fits.hydrogen_crowding FOLDER
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import gradtheory as gt
from gradtheory.parameters.pairs import hydrogen_crowding as model
from validation import publish

FITS = model.fits()
P_RANGE_MPA, HOTTEST = (0.5, 15.0), 0.95
TRUST = (0.3, 0.03, 0.3)  # how firmly a solvent's own numbers are held to the rule
# Only these were measured up to their critical pressures, which tell kij from crowding.
OWN_KIJ = ("74-82-8", "74-84-0")


def solubilities():
    points = pd.read_csv(Path(sys.argv[1], "hydrogen_vle.csv"))
    Tc = points.cas_1.map({cas: gt.Component.from_name(cas).Tc for cas in points.cas_1.unique()})
    points = points.assign(reduced=points.T_K / Tc)
    return points[points.p_MPa.between(*P_RANGE_MPA) & (points.reduced < HOTTEST) & (points.x_2 > 0)]


def misfits(points, **options):
    """Return ln(model / measured) of hydrogen's mole fraction. A state without two phases is far off."""
    found = pd.Series(np.nan, points.index)
    for cas, group in points.groupby("cas_1"):
        solved = gt.Mixture([cas, "hydrogen"], **options).solve(T=group.T_K, p=1e6 * group.p_MPa, method=None)
        found[group.index] = np.where(solved.ok, np.log(solved.x[:, 1] / group.x_2), 1.0)
    return found


def fit_in_place(misfit, start):
    """Leave the table at the best values, which `misfit` writes into it."""
    misfit(least_squares(misfit, start, loss="soft_l1", f_scale=0.05, diff_step=1e-4, xtol=1e-4).x.round(4))


def fit_rule(points):
    """Fit the rule for all solvents. Each counts as the root of its number of points."""
    points = points.groupby("cas_1", group_keys=False)[points.columns].apply(
        lambda part: part.iloc[:: 1 + len(part) // 30]
    )
    weights, FITS["solvents"] = points.groupby("cas_1").T_K.transform("size") ** -0.25, {}

    def misfit(values):
        FITS["rule"] = dict(zip(("constant", "per_kij", "slope"), values.tolist(), strict=True))
        return weights * misfits(points)

    fit_in_place(misfit, [0.7, -1.6, 1.5])


def fit_solvent(cas, points):
    about = {"solvent": points.component_1.iloc[0], "T_K": [points.T_K.min(), points.T_K.max()], "points": len(points)}
    about["sources"] = ", ".join(sorted(points.source.unique()))

    def misfit(values):
        own = zip(("offset", "slope", "kij_offset"), (values - 1).round(9).tolist(), strict=False)
        FITS["solvents"][cas] = dict(own) | about
        return np.append(misfits(points), (values - 1) * TRUST[: len(values)])

    fit_in_place(misfit, [0.6, 1.0, 1.08] if cas in OWN_KIJ else [1.0, 1.0])


def summary(values):
    percent = 100 * np.abs(np.expm1(values))
    return f"{percent.mean():.1f} / {percent.median():.1f}"


if __name__ == "__main__":
    publish.require_folder()
    points, unseen = solubilities(), {}
    for cas, own in points.groupby("cas_1"):
        fit_rule(points[points.cas_1 != cas])
        unseen[cas] = misfits(own)
    fit_rule(points)
    rows = []
    for cas, own in sorted(points.groupby("cas_1"), key=lambda item: gt.Component.from_name(item[0]).Tc):
        fit_solvent(cas, own)
        row = {"Hydrogen in": own.component_1.iloc[0], "Points": len(own), "Default (a fit)": summary(misfits(own))}
        rows.append(
            row | {"The rule, this solvent left out": summary(unseen[cas]), "VTPR": summary(misfits(own, eos="vtpr"))}
        )
    publish.table("solubility", rows)
    lines = (f"  {json.dumps(cas)}: {json.dumps(fit)}" for cas, fit in FITS["solvents"].items())
    text = f'{{"rule": {json.dumps(FITS["rule"])},\n"solvents": {{\n' + ",\n".join(lines) + "\n}}\n"
    model.TABLE.write_text(text, encoding="utf-8")
