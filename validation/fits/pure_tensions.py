"""Fit gradtheory/parameters/data/pure_tensions.json to pure liquids: tension_pure.csv and the ends of the mixture data.

python -m validation.fits.pure_tensions FOLDER
"""

import contextlib
import functools
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import gradtheory as gt
from gradtheory.parameters.basis import Origin
from gradtheory.parameters.components import better_tension, from_structure, homologues, lookup
from gradtheory.parameters.components.compound import estimated_tension
from validation import publish

WITH_ENDS = ("organic", "aqueous", "hydrocarbons", "ternary")
#: Standard deviations of ln sigma: of a point, of a whole paper, and of a curve before any paper is seen.
POINT, PAPER, TABULATED, ESTIMATED = 0.004, 0.012, 0.03, 0.1
#: Likewise of its slope, for 50 K: of a curve, and of a paper that spans 50 K.
SLOPE, PAPER_SLOPE = 0.02, 0.02
WORTHWHILE, DISPUTED = 0.003, 0.05


@functools.cache
def unimproved(cas):
    with contextlib.suppress(gt.InputError):
        return lookup.tabulated(cas)


@functools.cache
def papers():
    publish.require_folder()
    parts = [pd.read_csv(Path(sys.argv[1], "tension_pure.csv")).rename(columns={"cas_1": "cas"})]
    for name in WITH_ENDS:
        table = pd.read_csv(Path(sys.argv[1], f"tension_{name}.csv"))
        parts += [table[table[f"x_{k}"] == 1].rename(columns={f"cas_{k}": "cas"}) for k in "123" if f"x_{k}" in table]
    return pd.concat(parts)[["source", "cas", "T_K", "sigma_mN_m"]].drop_duplicates(["source", "cas", "T_K"])


@functools.cache
def measurements():
    """Return each pure liquid's points below 0.95 Tc."""
    points = papers()
    Tc = points.cas.map(lambda cas: (unimproved(cas) or {"Tc": 0.0})["Tc"])
    return points[(points.T_K < 0.95 * Tc) & (points.T_K > 0.2 * Tc)].reset_index(drop=True)


def departures(fields, points):
    return np.log(1e-3 * points.sigma_mN_m.to_numpy() / better_tension.continued(fields, points.T_K.to_numpy()))


def without_own_value(fields):
    """Return a liquid whose tension is estimated as if the estimate had never seen a measurement of it."""
    curve, table = estimated_tension(fields)[0], from_structure.tables()
    factor = np.exp(-table["own"][table["cas"] == fields["cas"]].sum())
    return fields | {"tension": curve.scaled(factor), "tension_measured": False}


def unseen(cas):
    """Return a liquid as it would be without any of the papers."""
    fields = unimproved(cas)
    is_wax = homologues.carbon_number(fields["smiles"]) >= homologues.HEAVY
    return fields if fields["tension_measured"] or is_wax else without_own_value(fields)


def is_outvoted(fields, found, T):
    """Tell whether a lone paper is far from thermo's table, and the estimate sides with the table."""
    estimated = without_own_value(fields)
    third = np.log(better_tension.continued(estimated, T) / better_tension.continued(fields, T)).mean()
    return abs(found.mean()) > DISPUTED and abs(third) < abs(third - found.mean())


def fit_liquid(fields, points):
    """Return a level and a slope, held towards the curve as it is. A paper far from the rest counts for little."""
    is_wax = homologues.carbon_number(fields["smiles"]) >= homologues.HEAVY and not fields["tension_measured"]
    if fields.get("tension_origin") == Origin.REFERENCE or is_wax:
        return None  # it rests on many papers already
    T, found, papers = points.T_K.to_numpy(), departures(fields, points), pd.get_dummies(points.source).to_numpy(float)
    if fields["tension_measured"] and papers.shape[1] == 1 and is_outvoted(fields, found, T):
        return None
    span = [round(T.min(), 1), round(T.max(), 1)]
    terms = np.column_stack([np.ones(len(points)), better_tension.tilt(T, *span)])
    prior = TABULATED if fields["tension_measured"] else ESTIMATED
    best = np.array([np.median(found @ papers / papers.sum(axis=0)), 0.0])
    within = (papers @ papers.T) * np.outer(*[terms[:, 1] - papers @ (terms[:, 1] @ papers / papers.sum(axis=0))] * 2)
    for _ in range(10):
        offsets = (found - terms @ best) @ papers / papers.sum(axis=0)
        shared = papers * (PAPER**2 + offsets**2) @ papers.T + (PAPER_SLOPE / max(np.ptp(T) / 50, 0.2)) ** 2 * within
        weighted = np.linalg.solve(shared + POINT**2 * np.eye(len(points)), terms).T
        held = np.diag([1 / (prior**2 + best[0] ** 2), SLOPE**-2])
        best = np.linalg.solve(weighted @ terms + held, weighted @ found)
    low, high = fields["tension"].span
    if fields["tension_measured"] and np.abs(terms @ best).max() < WORTHWHILE and low <= span[0] <= span[1] <= high:
        return None
    fit = {"name": fields["name"], "level": round(best[0], 4), "slope": round(best[1], 4), "T_K": span}
    return fit | {"points": len(points), "sources": sorted(set(points.source))}


def fit_liquids(points):
    return {cas: fit for cas, own in points.groupby("cas") if (fit := fit_liquid(unimproved(cas), own))}


def papers_left_out():
    """Return ln(measured / model) of each paper's points, before and after a fit to the liquid's other papers."""
    before, after = [], []
    for cas, points in measurements().groupby("cas"):
        base = unseen(cas)
        for source, own in points.groupby("source") if points.source.nunique() > 1 else ():
            if fit := fit_liquid(base, points[points.source != source]):
                before.append(np.median(np.abs(departures(base, own))))
                after.append(np.median(np.abs(departures(better_tension.with_measurements(base, fit), own))))
    return np.array(before), np.array(after)


def row(name, before, after):
    cells = (f"{100 * np.mean(np.abs(d)):.1f} / {100 * np.median(np.abs(d)):.1f}" for d in (before, after))
    return {"Left out": name, "Cases": len(before)} | dict(
        zip(["Without papers", "With the others"], cells, strict=True)
    )


if __name__ == "__main__":
    publish.write_sections(better_tension.TABLE, {"liquids": fit_liquids(measurements())})
    publish.table("pure-fits", [row("A paper, of a liquid that has others", *papers_left_out())])
