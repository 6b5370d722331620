"""Fit gradtheory/parameters/data/interval.json, so that nine in ten held-out deviations lie within the interval.

python -m validation.fits.interval FOLDER

Each point counts once, against the model that saw least of it. The isobutane/hydrogen table takes no part; it only
checks the result.
"""

import json
import re

import numpy as np
import pandas as pd
from scipy.optimize import minimize

import gradtheory as gt
from gradtheory.measurements import SMALL_SIGMA
from gradtheory.parameters.basis import Kind
from gradtheory.parameters.components import better_tension
from gradtheory.parameters.components.fields import finished
from gradtheory.solver import checks_made, widths
from gradtheory.solver.evidence import standing
from gradtheory.validation import BUNDLED
from validation import publish
from validation.fits import crude_oils as fit_crude_oils
from validation.fits import demixing as fit_demixing
from validation.fits import pure_tensions as fit_pure_tensions
from validation.fits import refrigerant_surface as fit_refrigerants
from validation.fits import surface as fit_surface
from validation.fits import water as fit_water

COVERAGE = 0.9
MIXTURES = {"hydrocarbons": "tension_hydrocarbons", "light gases": "tension_light_gases"}
#: The classes whose states are pooled into the range in which a kind counts as checked.
POOLED = {
    Kind.HYDROCARBONS: ["hydrocarbons", "light gases"],
    Kind.LIGHT_GASES: ["hydrocarbons", "light gases"],
    Kind.REFRIGERANTS: ["refrigerants"],
    Kind.GAS_WATER: ["gas with water"],
    Kind.OIL_WATER: [Kind.OIL_WATER],
    Kind.CRUDE_WATER: [Kind.CRUDE_WATER],
    Kind.ORGANIC: ["organic", "organic, filled groups"],
    Kind.AQUEOUS: ["aqueous"],
    Kind.PLAIN_ORGANIC: ["organic, no surface factor"],
    Kind.PLAIN_AQUEOUS: ["aqueous, no surface factor"],
}
DILUTE = 0.01


def sample(found, measured, system):
    """Return the terms of each state with a result above 1 mN/m, and a table with |ln(measured / model)| as `off`."""
    used = found.ok & (np.asarray(measured) > SMALL_SIGMA) & (found.sigma > 0)
    points = pd.DataFrame({"off": np.abs(np.log(np.asarray(measured)[used] / found.sigma[used])), "system": system})
    Tc = max(component.Tc for component in found.model.components)
    points = points.assign(T=found.T[used], p=found.p[used], Tc=Tc, solute=1 - found.x[used].max(axis=1))
    terms = widths.terms(found.model, standing(found.model, found.rows[used]))
    return terms._replace(doubt=0 * terms.doubt), points  # these are the data that a state must be near


def joined(samples):
    terms, points = zip(*samples, strict=True)
    return widths.Terms(*map(np.concatenate, zip(*terms, strict=True))), pd.concat(points, ignore_index=True)


def pure_samples():
    """Yield each paper's pure liquids against a model that did not see it: with the other papers, and with none."""
    for cas, points in fit_pure_tensions.measurements().groupby("cas"):
        fields = fit_pure_tensions.unseen(cas)
        trials = [(gt.Mixture(gt.Component(**finished(fields | {"tension_doubt": None}))), points)]
        if cas in better_tension.tables()["liquids"] and points.source.nunique() > 1:
            trials += [
                (gt.Mixture(fit_surface.without_papers(cas, frozenset([key]))), own)
                for key, own in points.groupby("source")
            ]
        if fields["family"] == "polar":
            trials.append((gt.Mixture(cas, influence="miqueu"), points))
        for mixture, own in trials:
            found = sample(mixture.solve(T=own.T_K.to_numpy()), 1e-3 * own.sigma_mN_m, cas)
            yield f"pure, {checks_made.quality(mixture.components[0], mixture.model.pure[0])}", found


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


def water_samples():
    """Yield gases with their papers left out, and liquids and crude oils with themselves left out."""
    points, solved = fit_water.tensions(), []
    fit_water.held_out(
        points, fit_water.folds(points), fit_water.refit_tensions, lambda some: fit_water.tension_misfits(some, solved)
    )
    for found, own in solved:
        if len(found.model.names) > 1:
            yield Kind.GAS_WATER, sample(found, 1e-3 * own.sigma_mN_m, own.source.iloc[0])
    for found, point in fit_demixing.liquids_left_out():
        yield Kind.OIL_WATER, sample(found, [1e-3 * point.sigma_mN_m], point.cas_2)
    for point, found in fit_demixing.beside_methane():
        yield Kind.OIL_WATER, sample(found, [1e-3 * point.sigma_mN_m], point.cas_2)
    for found, point in fit_crude_oils.left_out():
        yield Kind.CRUDE_WATER, sample(found, [1e-3 * point.sigma_mN_m], point.oil)


def mixture_samples():
    yield from water_samples()
    for name, file in MIXTURES.items():
        yield from ((name, found) for found in of_sets(publish.literature(file)))
    for found, sigma in fit_refrigerants.left_out():
        yield (
            Kind.REFRIGERANTS,
            sample(found, np.where(found.x.max(axis=1) < 1, sigma, 0.0), "/".join(found.model.names)),
        )
    yield from (("unknown", found) for found in of_sets(publish.literature("tension_gas_water"), surface="none"))
    for kind, way, points, mixture in fit_surface.held_out():
        if way == "one paper" and points.source.iloc[0] in fit_surface.SET_ASIDE:
            continue  # the pair's other papers show that it is wrong
        if mixture:
            pair = mixture.model.pairs[0, 1]
            name = f"{kind}, trained" if way == "one paper" else widths.classes_of(pair)[0]
            if way == "no factor" or pair.surface:
                yield from ((name, found) for found in liquid_samples(mixture, points))
    for case in fit_surface.cases():
        yield from (
            ("unknown", found) for found in liquid_samples(fit_surface.built(case.points, eos="vtpr"), case.points)
        )


def pinball(half_widths, off):
    """The loss whose least lies at the wanted quantile. In logarithms, it weighs narrow and wide states alike."""
    excess = np.log(off + 1e-5) - np.log(half_widths)
    return np.maximum(COVERAGE * excess, (COVERAGE - 1) * excess).mean()


def fitted(make_table, start, terms, points):
    off = points.off.to_numpy()

    def loss(logs):
        return pinball(widths.half_widths(terms, make_table(np.exp(logs).tolist())), off)

    options = {"xatol": 1e-2, "fatol": 1e-6, "maxfev": 1500, "adaptive": True}
    return make_table(np.exp(minimize(loss, np.log(start), method="Nelder-Mead", options=options).x).round(5).tolist())


def fit_pure(terms, points):
    def table(values):
        pure = dict(zip(checks_made.QUALITIES, values, strict=False))
        pairs = dict.fromkeys(widths.CLASSES, (0.0, 0.0, 0.0, 0.0, 1.0, 1.0))
        return {"pure": pure, "reach": values[-2], "nearness": values[-1], "pairs": pairs}

    return fitted(table, [0.02, 0.03, 0.05, 0.15, 0.4, 0.3, 0.002], terms, points)


def fit_class(table, name, terms, points):
    """A pair of another class, in a sample of this one, counts as of this one. The pure part keeps at least half."""

    def make(values):
        relief = min(max(values[0], 0.5), 1.0)
        own = (
            (0.0, 0.0, values[1], 0.0, relief, values[2])
            if is_shaped
            else (*np.minimum(values[1:], 2).tolist(), relief, 1.0)
        )
        return table | {"pairs": dict.fromkeys(widths.CLASSES, own)}

    is_shaped = name in widths.SHAPED
    start = [0.8, 0.01, 1.0] if is_shaped else [0.8, 0.1, 0.1, 0.02, 0.1]
    return table | {"pairs": table["pairs"] | {name: fitted(make, start, terms, points)["pairs"][name]}}


def part(terms, points, rows):
    return widths.Terms(*(values[rows] for values in terms)), points[rows]


def unseen_coverage(table, name, terms, points):
    """Return the share of points in an interval whose widths were fitted to other systems."""
    fold, inside = pd.factorize(points.system)[0] % 5, np.zeros(len(points), dtype=bool)
    for k in set(fold) if fold.any() else ():
        own_terms, own = part(terms, points, fold == k)
        others = fit_class(table, name, *part(terms, points, fold != k))
        inside[fold == k] = own.off <= widths.half_widths(own_terms, others)
    return 100 * inside.mean()


def row(name, table, terms, points):
    found = widths.half_widths(terms, table)
    cells = {"Class": str(name), "Points": len(points), "Inside, %": 100 * np.mean(points.off <= found)}
    return cells | {"Median half-width, %": 100 * np.median(found), "Median deviation, %": 100 * points.off.median()}


def checked_range(kind, points):
    """Return the states between the outermost half per cents of a kind's checks. Liquids are at their own pressure."""
    T = points["T"] / points.Tc if kind in checks_made.REDUCED else points["T"]
    has_pressure = kind in (Kind.HYDROCARBONS, Kind.LIGHT_GASES, Kind.GAS_WATER, *checks_made.TWO_LIQUIDS)
    return {
        "T": T.quantile([0.005, 0.995]).round(3).tolist(),
        "p": round(points.p.quantile(0.995), -5) if has_pressure else None,
    }


def calibrate(named_samples):
    samples = {}
    for name, found in named_samples:
        samples.setdefault(name, []).append(found)
    samples = {name: joined(found) for name, found in samples.items()}
    table = fit_pure(*joined(found for name, found in samples.items() if name.startswith("pure")))
    for name in widths.CLASSES:
        table = fit_class(table, name, *samples[name])
    table["checked"] = {kind: checked_range(kind, joined(map(samples.get, names))[1]) for kind, names in POOLED.items()}
    checks_made.TABLE.write_text(re.sub(r"\s+(?=[-\d\]])", " ", json.dumps(table, indent=1)) + "\n", encoding="utf-8")
    checks_made.tables.cache_clear()

    rows = [row(f"pure, {name}", table, *samples[f"pure, {name}"]) for name in checks_made.QUALITIES]
    for name in widths.CLASSES:
        unseen = unseen_coverage(table, name, *samples[name])
        rows.append(row(name, table, *samples[name]) | {"Inside, systems left out of the widths": unseen})
    aqueous = samples["aqueous"]
    rows.append(
        row("aqueous, below 1 mol % of either", table, *part(*aqueous, (aqueous[1].solute < DILUTE).to_numpy()))
    )
    rows.append(row("isobutane/hydrogen (a check)", table, *joined(of_sets(load() for load in BUNDLED.values()))))
    publish.table("interval", rows, digits=1)
    ranges = [
        {
            "Kind": str(kind),
            "T": "{:.2f} to {:.2f} of the higher Tc" if kind in checks_made.REDUCED else "{:.0f} to {:.0f} K",
        }
        | {"Up to, MPa": check["p"] and check["p"] / 1e6}
        for kind, check in table["checked"].items()
    ]
    checks = table["checked"].values()
    publish.table(
        "checked", [own | {"T": own["T"].format(*check["T"])} for own, check in zip(ranges, checks, strict=True)], 1
    )


if __name__ == "__main__":
    calibrate([*pure_samples(), *mixture_samples()])
