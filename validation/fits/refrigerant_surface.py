"""Fit gradtheory/parameters/data/refrigerant_surface.json to tension_refrigerants.csv, and judge it.

python -m validation.fits.refrigerant_surface FOLDER
"""

import functools

import numpy as np
import pandas as pd

import gradtheory as gt
from gradtheory.measurements import SMALL_SIGMA
from gradtheory.parameters.pairs import refrigerant_surface as model
from gradtheory.parameters.pairs.activity import pair_key
from validation import publish
from validation.robust import robust

SCATTER, USUAL_GROWTH = 0.02, 0.5


@functools.cache
def sets():
    """Return each blend's points, with its components in the order of their CAS numbers."""
    found = []
    for data in publish.literature("tension_refrigerants"):
        components = sorted(gt.Mixture(data.components, surface="none").components, key=lambda item: item.cas)
        found.append((components, data.arranged_for(gt.Mixture(components, surface="none"))))
    return found


def solved(components, data, rule, pairs=(), **options):
    model.tables().update(rule=rule, pairs=dict(pairs))
    return data.solve(gt.Mixture(components, **options)).solutions


def misfits(components, data, *arguments, **options):
    return np.log(solved(components, data, *arguments, **options).sigma / data.sigma)[data.sigma > SMALL_SIGMA]


def fit_rule(some):
    """Fit the one weight, with each blend counting alike: two of them hold most of the points."""

    def misfit(values):
        rule = {"weights": [values[0], 0, 0], "growth": USUAL_GROWTH}
        return np.concatenate(
            [np.resize(misfits(*own, rule), 60 * (len(own[1]) // 60 + 1))[:: len(own[1]) // 60 + 1] for own in some]
        )

    return {"weights": [*robust(misfit, [1.0], SCATTER), 0.0, 0.0], "growth": USUAL_GROWTH}


def fit_pair(components, data, rule):
    def entry(values):
        return {"weights": [rule["weights"][0], *values[:2]], "growth": min(max(values[2], 0.0), 2.0)}

    def misfit(values):
        held = 0.01 * (np.array(values) - [0, 0, USUAL_GROWTH])
        return np.append(misfits(components, data, entry(values)), held)

    names = "/".join(item.name for item in components)
    about = {"pair": names, "points": len(data), "T_K": [round(data.T.min()), round(data.T.max())]}
    return about | entry(robust(misfit, [0.0, 0.0, USUAL_GROWTH], SCATTER))


def left_out():
    """Yield each blend's solutions by a rule that did not see it, and its measured tensions."""
    shipped = dict(model.tables())
    for own in sets():
        yield solved(*own, fit_rule([other for other in sets() if other is not own])), own[1].sigma
    model.tables().update(shipped)


def row(name, parts):
    parts = [100 * np.abs(np.expm1(part)) for part in parts]
    worst, (components, _) = max(zip(map(np.nanmean, parts), sets(), strict=True), key=lambda item: item[0])
    cells = {"Model": name, "Mean over points": pd.Series(np.concatenate(parts)).mean()}
    cells["Mean over blends"] = np.mean(list(map(np.nanmean, parts)))
    return cells | {"Worst blend": f"{worst:.1f} ({'/'.join(item.name for item in components)})"}


if __name__ == "__main__":
    rule = fit_rule(sets())
    pairs = {pair_key(*own[0]): fit_pair(*own, rule) for own in sets() if len(own[0]) == 2}
    publish.write_sections(model.TABLE, {"rule": rule, "pairs": pairs})
    rows = [row("Shipped (a fit)", [misfits(*own, rule, pairs) for own in sets()])]
    rows.append(
        row("Each blend left out", [np.log(found.sigma / sigma)[sigma > SMALL_SIGMA] for found, sigma in left_out()])
    )
    rows.append(row("No factor", [misfits(*own, rule, surface="none") for own in sets()]))
    publish.table("refrigerant-tensions", rows, digits=1)
