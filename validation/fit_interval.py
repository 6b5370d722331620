"""Fit gradtheory/parameters/data/interval.json, so that nine in ten held-out deviations lie within the interval.

python validation/fit_interval.py FOLDER

The isobutane/hydrogen table takes no part; it only checks the result.
"""

import json

import fit_pure_tensions
import fit_surface
import numpy as np
import pandas as pd
import publish
from robust import left_out
from scipy.optimize import minimize

import gradtheory as gt
from gradtheory.measurements import SMALL_SIGMA
from gradtheory.parameters.components import better_tension
from gradtheory.solver import interval
from gradtheory.validation import BUNDLED

COVERAGE = 0.9
MIXTURES = {"hydrocarbons": "tension_hydrocarbons", "light gases": "tension_light_gases"}
MIXTURES |= {"refrigerants": "tension_refrigerants", "gas or oil with water": "tension_gas_water"}


def sample(found, measured, system):
    """Return the terms, |ln(measured / model)| and the system of each state with a result above 1 mN/m."""
    used = found.ok & (np.asarray(measured) > SMALL_SIGMA) & (found.sigma > 0)
    off = np.abs(np.log(np.asarray(measured)[used] / found.sigma[used]))
    return interval.terms(found.model, found.rows[used]), off, np.full(len(off), system)


def joined(samples):
    terms, off, systems = zip(*samples, strict=True)
    return interval.Terms(*map(np.concatenate, zip(*terms, strict=True))), np.concatenate(off), np.concatenate(systems)


def pure_samples():
    """Yield each paper's pure liquids against a model that did not see it: with the other papers, and with none."""
    features, errors = fit_pure_tensions.estimate_errors()
    factors = np.exp(left_out(fit_pure_tensions.fit_estimate, features, errors))
    for cas, points in fit_pure_tensions.measurements().groupby("cas"):
        fields, trials = fit_pure_tensions.unimproved(cas), []
        if not fields["tension_measured"] and cas in factors:
            fields = fields | {"tension": fields["tension"].scaled(factors[cas])}
        trials.append((gt.Mixture(gt.Component(**fields)), points))
        if cas in better_tension.tables()["liquids"] and points.source.nunique() > 1:
            trials += [
                (gt.Mixture(fit_surface.without_papers(cas, [key])), own) for key, own in points.groupby("source")
            ]
        if fields["family"] == "polar":
            trials.append((gt.Mixture(cas, influence="miqueu"), points))
        for mixture, own in trials:
            found = sample(mixture.solve(T=own.T_K.to_numpy()), 1e-3 * own.sigma_mN_m, cas)
            yield f"pure, {interval.quality(mixture.components[0], mixture.model.pure[0])}", found


def of_sets(sets, **options):
    for data in sets:
        mixture = gt.Mixture(data.components, **options).with_salts(data.salts)
        data = data.arranged_for(mixture)
        found = data.solve(mixture).solutions
        if (mixed := found.x.max(axis=1) < 1).any():
            yield sample(found, np.where(mixed, data.sigma, 0.0), "/".join(sorted(mixture.names)))


def liquid_samples(mixture, points):
    if mixture:
        yield sample(fit_surface.solve(mixture, points), 1e-3 * points.sigma_mN_m, "/".join(mixture.names))


def mixture_samples():
    for name, file in MIXTURES.items():
        yield from ((name, found) for found in of_sets(publish.literature(file)))
    yield from (("unknown", found) for found in of_sets(publish.literature("tension_gas_water"), surface="none"))
    for kind, way, points, mixture in fit_surface.held_out():
        yield from ((kind + ", trained" * (way == "one paper"), found) for found in liquid_samples(mixture, points))
    for case in fit_surface.cases():
        for name, options in ((f"{case.kind}, no surface factor", {"surface": "none"}), ("unknown", {"eos": "vtpr"})):
            yield from (
                (name, found) for found in liquid_samples(fit_surface.built(case.points, **options), case.points)
            )


def pinball(widths, off):
    """The loss whose least lies at the wanted quantile. In logarithms, it weighs narrow and wide states alike."""
    excess = np.log(off + 1e-5) - np.log(widths)
    return np.maximum(COVERAGE * excess, (COVERAGE - 1) * excess).mean()


def fitted(make_table, start, terms, off):
    def loss(logs):
        return pinball(interval.half_widths(terms, make_table(np.exp(logs).tolist())), off)

    options = {"xatol": 1e-3, "fatol": 1e-7, "maxfev": 3000, "adaptive": True}
    return make_table(np.exp(minimize(loss, np.log(start), method="Nelder-Mead", options=options).x).round(5).tolist())


def fit_pure(terms, off):
    def table(values):
        pure = {
            "pure": dict(zip(interval.QUALITIES, values, strict=False)),
            "reach": values[-2],
            "nearness": values[-1],
        }
        return pure | {"pairs": dict.fromkeys(interval.KINDS, (0.0, 0.0, 0.0, 1.0))}

    return fitted(table, [0.02, 0.03, 0.05, 0.15, 0.4, 0.3, 0.002], terms, off)


def fit_kind(table, kind, terms, off):
    """A pair of another kind, in a sample of this one, counts as of this one. The pure part keeps at least half."""

    def make(values):
        return table | {"pairs": dict.fromkeys(interval.KINDS, (*values[:3], min(max(values[3], 0.5), 1.0)))}

    return table | {"pairs": table["pairs"] | {kind: fitted(make, [0.1, 0.1, 0.02, 0.8], terms, off)["pairs"][kind]}}


def part(terms, off, rows):
    return interval.Terms(*(values[rows] for values in terms)), off[rows]


def unseen_coverage(table, kind, terms, off, systems):
    """Return the share of points in an interval whose widths were fitted to other systems."""
    fold, inside = pd.factorize(systems)[0] % 5, np.zeros(len(off), dtype=bool)
    for k in set(fold) if fold.any() else ():
        widths = interval.half_widths(
            part(terms, off, fold == k)[0], fit_kind(table, kind, *part(terms, off, fold != k))
        )
        inside[fold == k] = off[fold == k] <= widths
    return 100 * inside.mean()


def row(name, table, terms, off):
    widths = interval.half_widths(terms, table)
    cells = {"Class": name, "Points": len(off), "Inside, %": 100 * np.mean(off <= widths)}
    return cells | {"Median half-width, %": 100 * np.median(widths), "Median deviation, %": 100 * np.median(off)}


def calibrate(named_samples):
    samples = {}
    for name, found in named_samples:
        samples.setdefault(name, []).append(found)
    samples = {name: joined(found) for name, found in samples.items()}
    table = fit_pure(*joined(found for name, found in samples.items() if name.startswith("pure"))[:2])
    for kind in interval.KINDS:
        table = fit_kind(table, kind, *samples[kind][:2])
    interval.TABLE.write_text(json.dumps(table, indent=1) + "\n", encoding="utf-8")
    rows = [row(f"pure, {name}", table, *samples[f"pure, {name}"][:2]) for name in interval.QUALITIES]
    rows += [
        row(kind, table, *samples[kind][:2])
        | {"Inside, systems left out of the widths": unseen_coverage(table, kind, *samples[kind])}
        for kind in interval.KINDS
    ]
    hydrogen = [load() for load in BUNDLED.values()]
    rows.append(row("isobutane/hydrogen (a check)", table, *joined(of_sets(hydrogen))[:2]))
    publish.table("interval", rows, digits=1)


if __name__ == "__main__":
    calibrate([*pure_samples(), *mixture_samples()])
