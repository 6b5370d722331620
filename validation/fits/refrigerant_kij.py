"""Fit gradtheory/parameters/data/refrigerant_kij.json to measured bubble pressures. No surface tension enters.

python -m validation.fits.refrigerant_kij FOLDER

Each pair gets a line in T. The table in the docs also judges each other source of kij on pairs that it did not see.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import gradtheory as gt
from gradtheory.parameters.pairs.eppr78 import group_contribution
from gradtheory.parameters.pairs.refrigerant_kij import TABLE, Fit, fitted_curve, kij_by_analogy, kind
from validation import publish

SCATTER = 0.01  # in ln p; larger misfits count less than their square
SLOPE_PENALTY = 0.1  # a slope of 0.02 for 100 K costs as much as a misfit of 0.2 % at every point
LARGEST_MEDIAN = 0.08  # data that no kij follows more closely are faulty
DOUBTED = {
    ("29118-25-0", "359-35-3"): "it needs kij = 0.11, and every other HFO/HFC pair less than 0.04",
    ("115-25-3", "76-19-7"): "it needs kij = -0.06, and every other pair of perfluorocarbons 0.00 to 0.02",
}


class Pair:
    def __init__(self, names, points):
        self.components = [gt.Component.from_name(name) for name in names]
        self.mixture = gt.Mixture(self.components, kij=0.0)
        self.T, self.p = points.T_K.to_numpy(), points.p_MPa.to_numpy() * 1e6
        self.x = np.column_stack([points.x_1, 1 - points.x_1])
        self.sources = sorted(points.source.unique())

    def misfit(self, kij):
        """Return ln(p / measured p), which is NaN where the model has no bubble point."""
        solved = self.mixture.solve(T=self.T, x=self.x, method=None, vary={"kij": kij + np.zeros_like(self.T)})
        return np.where(solved.ok, np.log(solved.p / self.p), np.nan)

    def median(self, kij):
        misfit = np.abs(self.misfit(kij))
        return np.median(np.where(np.isnan(misfit), np.inf, misfit))

    def fit(self):
        start = min(np.arange(-0.1, 0.26, 0.05), key=self.median)
        used, hundreds = np.isfinite(self.misfit(start)), (self.T - (self.T.min() + self.T.max()) / 2) / 100

        def residuals(line):
            misfit = self.misfit(line[0] + line[1] * hundreds)[used]
            misfit = np.where(np.isnan(misfit), 0.05, misfit)
            softened = misfit * np.sqrt(2 / (1 + np.hypot(1, misfit / SCATTER)))
            return np.append(softened / np.sqrt(used.sum()), SLOPE_PENALTY * line[1])

        kij, slope = least_squares(residuals, [start, 0.0], x_scale=0.01).x
        names, cas, kinds = zip(*((one.name, one.cas, kind(one)) for one in self.components), strict=True)
        span = [self.T.min(), self.T.max()]
        return Fit(names, cas, kinds, round(kij, 4), round(slope / 100, 6), span, len(self.T), self.sources)


def measured_pairs():
    """Yield every pair but those of two hydrocarbons, which E-PPR78 has within 1 %."""
    table = pd.read_csv(Path(sys.argv[1], "vle_refrigerants.csv"))
    table = table[(table.x_1 > 0) & (table.x_1 < 1)]
    for names, points in table.groupby([table.cas_1.fillna(table.component_1), table.cas_2.fillna(table.component_2)]):
        pair = Pair(names, points)
        if {kind(component) for component in pair.components} != {"hydrocarbon"}:
            yield pair


def misfits(pair, fit, others):
    """Return the misfit with each source of kij that covers the pair."""
    groups, analogy = group_contribution(*pair.components), kij_by_analogy(*pair.components, others)
    found = {"The pair's own fit (not a prediction)": pair.misfit(fitted_curve(fit)(pair.T)), "0": pair.misfit(0.0)}
    found["The default, with the pair left out"] = pair.misfit(groups(pair.T) if groups else analogy or 0.0)
    if groups:
        found["E-PPR78, where it has the groups"] = pair.misfit(groups(pair.T))
    if analogy is not None:
        found["Similar pairs, with the pair left out"] = pair.misfit(analogy)
        found["0, for those pairs"] = found["0"]
    return found


def report(fitted, aside):
    by_source = {}
    for pair, fit in fitted + aside:
        for source, misfit in misfits(pair, fit, [other for _, other in fitted if other is not fit]).items():
            by_source.setdefault(source, []).append(100 * np.abs(np.expm1(misfit)))
    rows = []
    for source, parts in by_source.items():
        percent = np.concatenate(parts)
        row = {"kij": source, "Pairs": len(parts), "Points": len(percent), "Refused": int(np.isnan(percent).sum())}
        rows.append(row | {"Median, %": np.nanmedian(percent), "Mean, %": np.nanmean(percent)})
    publish.table("refrigerant-kij", rows, digits=1)


if __name__ == "__main__":
    publish.require_folder()
    fitted, aside = [], []
    for pair in measured_pairs():
        fit = pair.fit()
        median = pair.median(fitted_curve(fit)(pair.T))
        if doubt := DOUBTED.get(fit.cas, f"the median misfit is {median:.0%}" * bool(median > LARGEST_MEDIAN)):
            print(f"Set aside {'/'.join(fit.names)}: {doubt}", file=sys.stderr)
        (aside if doubt else fitted).append((pair, fit))
    TABLE.write_text("[\n" + ",\n".join(json.dumps(fit._asdict()) for _, fit in fitted) + "\n]\n", encoding="utf-8")
    report(fitted, aside)
