"""Fit gradtheory/parameters/data/polar_equilibria.json to measured bubble pressures. No surface tension enters.

python -m validation.fits.polar_equilibria FOLDER

Each pair gets three numbers that correct UNIFAC's excess Gibbs energy; the package then matches its model to that.
"""

import dataclasses
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import gradtheory as gt
from gradtheory.parameters.pairs import activity
from validation import publish

TRUST = np.array([0.05, 0.1, 0.03])  # holds the corrections near 0 where the data say little


def misfits(mixture, points):
    """Return ln(model / measured) of the bubble pressure, or NaN where the model has none."""
    found = mixture.solve(T=points.T_K.to_numpy(), x=points[["x_1", "x_2"]].to_numpy(), method=None)
    return np.log(found.p / (1e6 * points.p_MPa.to_numpy()))


def corrected(mixture, correction):
    pair = activity.from_coefficients(mixture.components, mixture.model.pure, correction)
    return gt.Mixture.from_model(dataclasses.replace(mixture.model, pairs={(0, 1): pair}))


def fit_pair(mixture, points):
    some = points.iloc[:: 1 + len(points) // 40]

    def misfit(shifted):
        found = misfits(corrected(mixture, shifted - 1), some)
        return np.append(np.where(np.isnan(found), 0.1, found), TRUST * (shifted - 1))

    options = {"loss": "soft_l1", "f_scale": 0.02, "diff_step": 1e-2, "xtol": 1e-2, "ftol": 1e-2, "max_nfev": 8}
    return (least_squares(misfit, np.ones(3), **options).x - 1).round(3).tolist()


def pairs():
    """Yield each pair's mixed points, with its components in the order of their CAS numbers."""
    points = pd.read_csv(Path(sys.argv[1], "bubble_pressures.csv")).query("0 < x_1 < 1")
    swapped = points.rename(columns=lambda name: name.translate(str.maketrans("12", "21")))
    yield from pd.concat([points, swapped]).query("cas_1 < cas_2").groupby(["cas_1", "cas_2"])


if __name__ == "__main__":
    publish.require_folder()
    activity.measured().clear()
    table, deviations = {}, {"UNIFAC alone (a prediction)": [], "Default (a fit)": [], "VTPR": []}
    for names, points in pairs():
        mixture = best = gt.Mixture(names)
        if mixture.model.pairs[0, 1].kij_basis.origin in activity.UNIFAC:
            entry = {"pair": "/".join(mixture.names), "correction": fit_pair(mixture, points), "points": len(points)}
            entry |= {"T_K": [round(points.T_K.min()), round(points.T_K.max())], "sources": sorted(set(points.source))}
            table[activity.pair_key(*mixture.components)], best = entry, corrected(mixture, entry["correction"])
        for found, model in zip(deviations.values(), (mixture, best, gt.Mixture(names, eos="vtpr")), strict=True):
            found.extend(100 * np.abs(np.expm1(misfits(model, points))))
    lines = (f"  {json.dumps(key)}: {json.dumps(entry)}" for key, entry in table.items())
    activity.TABLE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    rows = [
        {"Model": name, "Points": len(found), "Refused": np.isnan(found).sum()}
        | {"Median": np.nanmedian(found), "Mean": np.nanmean(found)}
        for name, found in deviations.items()
    ]
    publish.table("bubble-pressures", rows, digits=1)
