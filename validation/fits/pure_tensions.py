"""Fit gradtheory/parameters/data/pure_tensions.json to pure liquids: tension_pure.csv and the ends of the mixture data.

python -m validation.fits.pure_tensions FOLDER

The estimate and the boiling point are fitted to these and to the liquids of Jasper's and the VDI's tables in thermo.
"""

import contextlib
import functools
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from chemicals import interface

import gradtheory as gt
from gradtheory.parameters.basis import Origin
from gradtheory.parameters.components import better_tension, constants, homologues, liquid, lookup
from validation import publish
from validation.robust import huber_weights, left_out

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
def measurements():
    """Return each pure liquid's points below 0.95 Tc."""
    publish.require_folder()
    parts = [pd.read_csv(Path(sys.argv[1], "tension_pure.csv")).rename(columns={"cas_1": "cas"})]
    for name in WITH_ENDS:
        table = pd.read_csv(Path(sys.argv[1], f"tension_{name}.csv"))
        parts += [table[table[f"x_{k}"] == 1].rename(columns={f"cas_{k}": "cas"}) for k in "123" if f"x_{k}" in table]
    points = pd.concat(parts)[["source", "cas", "T_K", "sigma_mN_m"]].drop_duplicates(["source", "cas", "T_K"])
    Tc = points.cas.map(lambda cas: (unimproved(cas) or {"Tc": 0.0})["Tc"])
    return points[(points.T_K < 0.95 * Tc) & (points.T_K > 0.2 * Tc)].reset_index(drop=True)


def departures(fields, points):
    return np.log(1e-3 * points.sigma_mN_m.to_numpy() / better_tension.continued(fields, points.T_K.to_numpy()))


def is_outvoted(fields, found, T, weights):
    """Tell whether a lone paper is far from thermo's table, and the estimate sides with the table."""
    estimate = liquid.estimated_tension(fields, constants.boiling_point(fields["cas"]))[0]
    estimated = better_tension.with_better_estimate(fields | {"tension": estimate, "tension_measured": False}, weights)
    third = np.log(better_tension.continued(estimated, T) / better_tension.continued(fields, T)).mean()
    return abs(found.mean()) > DISPUTED and abs(third) < abs(third - found.mean())


def fit_liquid(fields, points, weights):
    """Return a level and a slope, held towards the curve as it is. A paper far from the rest counts for little."""
    is_wax = homologues.carbon_number(fields["smiles"]) >= homologues.HEAVY and not fields["tension_measured"]
    if fields.get("tension_origin") == Origin.REFERENCE or is_wax:
        return None  # it rests on many papers already
    T, found, papers = points.T_K.to_numpy(), departures(fields, points), pd.get_dummies(points.source).to_numpy(float)
    if fields["tension_measured"] and papers.shape[1] == 1 and is_outvoted(fields, found, T, weights):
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


def fit_liquids(points, weights):
    bases = {cas: better_tension.with_better_estimate(unimproved(cas), weights) for cas in set(points.cas)}
    return {cas: fit for cas, own in points.groupby("cas") if (fit := fit_liquid(bases[cas], own, weights))}


def known_liquids():
    listed = {*interface.sigma_data_Jasper_Lange.index, *interface.sigma_data_VDI_PPDS_11.index, *measurements().cas}
    return [fields for fields in map(unimproved, sorted(listed)) if fields]


@functools.cache
def estimate_errors():
    """Return each liquid's features, and ln(measured / estimate) near room temperature."""
    rows = {}
    for fields in known_liquids():
        estimate = liquid.estimated_tension(fields, constants.boiling_point(fields["cas"]))[0]
        points = measurements()[(measurements().cas == fields["cas"]) & (measurements().T_K < 0.8 * fields["Tc"])]
        T = np.clip(min(298.15, 0.6 * fields["Tc"]), *fields["tension"].span)
        if (features := better_tension.estimate_features(fields, estimate)) and len(points):
            rows[fields["cas"]] = features | {"y": np.median(departures(fields | {"tension": estimate}, points))}
        elif features and fields["tension_measured"]:
            rows[fields["cas"]] = features | {"y": np.log(fields["tension"](T) / estimate(T))}
    table = pd.DataFrame.from_dict(rows, orient="index").fillna(0.0).sort_index(axis=1)
    return table.drop(columns="y"), table.y


def fit_estimate(features, errors):
    return huber_weights(features, errors, scale=0.03, ridge=0.02)


def fit_boiling_point(features, squares):
    return huber_weights(features, squares, scale=0.05, ridge=0.01)


def boiling_points():
    """Return each liquid's groups, and the square of its boiling point in units of 400 K."""
    rows = {
        fields["cas"]: {"1": 1, **dict(fields["functional_groups"]), "y": (Tb / 400) ** 2}
        for fields in known_liquids()
        if fields["cas"] in estimate_errors()[1] and (Tb := constants.boiling_point(fields["cas"]))
    }
    table = pd.DataFrame.from_dict(rows, orient="index").fillna(0.0).sort_index(axis=1)
    return table.drop(columns="y"), table.y


def papers_left_out(weights):
    """Return ln(measured / model) of each paper's points, before and after a fit to the liquid's other papers."""
    before, after = [], []
    for cas, points in measurements().groupby("cas"):
        base = better_tension.with_better_estimate(unimproved(cas), weights)
        for source, own in points.groupby("source") if points.source.nunique() > 1 else ():
            if fit := fit_liquid(base, points[points.source != source], weights):
                before.append(np.median(np.abs(departures(unimproved(cas), own))))
                after.append(np.median(np.abs(departures(better_tension.with_measurements(base, fit), own))))
    return np.array(before), np.array(after)


def row(name, before, after):
    cells = (f"{100 * np.mean(np.abs(d)):.1f} / {100 * np.median(np.abs(d)):.1f}" for d in (before, after))
    return {"Left out": name, "Cases": len(before)} | dict(zip(["thermo alone", "Default"], cells, strict=True))


if __name__ == "__main__":
    groups, squares = boiling_points()
    table = {"boiling point": fit_boiling_point(groups, squares).round(4).to_dict()}
    table["estimate"] = fit_estimate(*estimate_errors()).round(4).to_dict()
    fits = fit_liquids(measurements(), table["estimate"])
    lines = ",\n".join(f"{json.dumps(cas)}: {json.dumps(fit)}" for cas, fit in fits.items())
    head = ",\n".join(f"{json.dumps(key)}: {json.dumps(weights)}" for key, weights in table.items())
    better_tension.TABLE.write_text(f'{{{head},\n"liquids": {{\n{lines}\n}}}}\n', encoding="utf-8")
    features, errors = estimate_errors()
    missed = errors - left_out(fit_estimate, features, errors)
    new = [not unimproved(cas)["tension_measured"] for cas in errors.index]
    rows = [row("A paper, of a liquid that has others", *papers_left_out(table["estimate"]))]
    rows += [row("A liquid for which thermo has no measurement", errors[new], missed[new])]
    publish.table("pure-fits", rows)
    Tb_errors = 400 * (np.sqrt(left_out(fit_boiling_point, groups, squares).clip(0)) - np.sqrt(squares))
    print(f"{len(fits)} liquids fitted; boiling points left out miss by {Tb_errors.abs().mean():.0f} K")
