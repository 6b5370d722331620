"""Fit gradtheory/parameters/data/surface.json to tension_organic.csv and tension_aqueous.csv, and judge it.

python -m validation.fits.surface FOLDER

Run fits/pure_tensions.py and fits/polar_equilibria.py first, and fits/interval.py after.
"""

import contextlib
import dataclasses
import functools
import sys
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import gradtheory as gt
from gradtheory.figures.interface import curves_figure
from gradtheory.parameters.basis import Origin
from gradtheory.parameters.components import better_tension
from gradtheory.parameters.components.fields import finished
from gradtheory.parameters.curve import Curve
from gradtheory.parameters.pairs import surface
from gradtheory.parameters.pairs.activity import pair_key
from gradtheory.parameters.pairs.asked import Asked
from gradtheory.parameters.pairs.defaults import REFINEMENTS
from gradtheory.parameters.pure import water
from gradtheory.parameters.pure.anchoring import anchored_on
from gradtheory.parameters.records import SURFACE_LOGITS, ZERO
from validation import publish
from validation.fits import pure_tensions as fit_pure_tensions
from validation.robust import huber_weights

#: Not trained on, but judged like the rest. docs/liquids.md gives the evidence.
SET_ASIDE = ("10.1016/j.fluid.2016.04.007", "10.1021/je800589e")
KINDS = ("organic", "aqueous")
SCALE, RIDGES, BUMP_RIDGE = 0.02, {"organic": 0.05, "aqueous": 0.2}, 0.02
BIN = 0.45  # in ln(x1 / x2); a pair's points in one bin count as their median


class Case(NamedTuple):
    """One pair's mixed points, its model without a surface factor, and what that factor would be made from."""

    kind: str
    points: pd.DataFrame
    plain: gt.Mixture | None
    survey: surface.Survey | None = None
    step: int = 1


def solve(mixture, points, **options):
    x = points.filter(regex=r"^x_\d").to_numpy()
    return mixture.solve(T=points.T_K.to_numpy(), x=x / x.sum(axis=1, keepdims=True), tolerance=1e-4, **options)


def with_pair(mixture, pair):
    return gt.Mixture.from_model(dataclasses.replace(mixture.model, pairs={(0, 1): pair}))


def plain_mixture(components):
    """Return the default model, less its surface factor."""
    mixture = gt.Mixture(components, surface="none")
    asked = Asked(mixture.components, mixture.model.pure, mixture.model.eos, "auto", learned=True, demixes=True)
    pair = mixture.model.pairs[0, 1]
    for refine in REFINEMENTS[: REFINEMENTS.index(surface.with_liquid_factor)]:
        pair = refine(asked, pair)
    return with_pair(mixture, pair)


def unpivoted(mixture):
    return [dataclasses.replace(own, pivot=False) for own in mixture.model.pure]


def with_factor(plain, table):
    return with_pair(plain, surface.with_surface(plain.components, unpivoted(plain), plain.model.pairs[0, 1], table))


def make_case(kind, names, points):
    try:
        plain = plain_mixture(names)
    except gt.InputError:
        return Case(kind, points, None)
    points = points.assign(misfit=np.log(1e-3 * points.sigma_mN_m / solve(plain, points).sigma))
    found = surface.surveyed(*plain.components, *unpivoted(plain), plain.model.pairs[0, 1])
    return Case(kind, points, plain, *(found or ()))


@functools.cache
def cases():
    publish.require_folder()
    found = []
    for kind in KINDS:
        points = pd.read_csv(Path(sys.argv[1], f"tension_{kind}.csv")).query("0 < x_1 < 1")
        swapped = points.rename(columns=lambda name: name.translate(str.maketrans("12", "21")))
        ordered = pd.concat([points, swapped]).query("cas_1 < cas_2")
        # Some papers repeat another's table, which would stay in the training when the other is left out.
        ordered = ordered.reset_index(drop=True)
        first = ordered.round({"T_K": 0, "x_1": 3}).groupby(["cas_1", "cas_2", "T_K", "x_1", "sigma_mN_m"]).source
        ordered = ordered[ordered.source == first.transform("min")]
        found += [make_case(kind, names, own) for names, own in ordered.groupby(["cas_1", "cas_2"])]
    return found


def at_points(columns, logits):
    return np.column_stack([Curve.through(SURFACE_LOGITS, column)(logits) for column in columns.T])


def binned(case, without=()):
    """Return the logit, misfit and weight of each bin to train on. A pair counts by the root of its points."""
    points = case.points[~case.points.source.isin([*SET_ASIDE, *without])].dropna(subset="misfit")
    points = points.assign(logit=case.step * np.log(points.x_1 / points.x_2))
    bins = points.groupby([(points.logit / BIN).round(), "source"]).misfit
    logits = points.groupby([(points.logit / BIN).round(), "source"]).logit.mean().to_numpy()
    return logits, bins.median().to_numpy(), bins.size().to_numpy() / np.sqrt(max(len(points), 1))


@functools.cache
def design(kind):
    """Return for each bin of a kind's pairs its products of traits and shapes; and its case, misfit and weight."""
    features, rows = [], []
    for number, case in enumerate(cases()):
        if case.kind == kind and case.survey:
            logits, misfits, weights = binned(case)
            shapes = at_points(case.survey.shapes, logits)
            products = {
                (trait, k): value * shape
                for trait, value in case.survey.traits.items()
                for k, shape in enumerate(shapes.T)
            }
            features.append(pd.DataFrame(products))
            rows.append(pd.DataFrame({"case": number, "misfit": misfits, "weight": weights}))
    return pd.concat(features, ignore_index=True).fillna(0.0).sort_index(axis=1), pd.concat(rows, ignore_index=True)


def fit_groups(kind, without=()):
    """Return each trait's weights on the shapes, fitted without some cases."""
    features, rows = design(kind)
    used = ~rows.case.isin(without)
    found = huber_weights(features[used], rows.misfit[used], SCALE, RIDGES[kind], rows.weight[used], rounds=8)
    return {trait: own.round(5).tolist() for trait, own in found.groupby(level=0)}


def fit_bumps(case, weights, without=()):
    """Return a table's entry for a measured pair, if it has points to train on."""
    logits, misfits, shares = binned(case, without)
    if not len(logits):
        return {}
    left = misfits - at_points(surface.by_groups(case.survey, weights)[:, None], logits)[:, 0]
    bumps = huber_weights(
        pd.DataFrame(at_points(case.survey.bumps, logits)), pd.Series(left), SCALE, BUMP_RIDGE, shares
    )
    used = case.points[~case.points.source.isin([*SET_ASIDE, *without])]
    components = case.plain.components[:: case.step]
    entry = {"pair": "/".join(item.name for item in components), "bumps": bumps.round(4).tolist(), "points": len(used)}
    return {
        pair_key(*components): entry
        | {"sources": sorted(set(used.source)), "T_K": [round(used.T_K.min()), round(used.T_K.max())]}
        | {"logits": [round(logits.min(), 1), round(logits.max(), 1)]}
    }


def write_table():
    table = {kind: fit_groups(kind) for kind in KINDS}
    table["pairs"] = {
        key: entry for case in cases() if case.survey for key, entry in fit_bumps(case, table[case.kind]).items()
    }
    publish.write_sections(surface.TABLE, table)
    surface.tables.cache_clear()


@functools.cache
def without_papers(cas, papers):
    """Return a component whose tension was fitted without some papers."""
    points = fit_pure_tensions.measurements().query("cas == @cas and source not in @papers")
    fields = fit_pure_tensions.unseen(cas)
    fit = fit_pure_tensions.fit_liquid(fields, points) if len(points) else None
    return gt.Component(**finished(better_tension.with_measurements(fields, fit)))


def on_other_pure_values(plain, papers):
    """Return a model whose pure tensions were fitted without some papers. Its phases do not depend on those."""
    components, pure, points = list(plain.components), list(plain.model.pure), fit_pure_tensions.measurements()
    for i, item in enumerate(plain.components):
        own = frozenset(points.source[points.cas == item.cas]) & set(papers)
        if own and item.tension_origin != Origin.REFERENCE:
            components[i] = without_papers(item.cas, own)
            pure[i] = anchored_on(components[i], pure[i], components[i].tension)
    return gt.Mixture.from_model(dataclasses.replace(plain.model, components=tuple(components), pure=tuple(pure)))


@functools.cache
def held_out():
    return list(_held_out())


def _held_out():
    """Yield a kind of pair, a way of leaving some of its points out of the training, those points and their model."""
    for kind in KINDS:
        own = {number: case for number, case in enumerate(cases()) if case.kind == kind}
        fitted_without = functools.cache(functools.partial(fit_groups, kind))
        for case in own.values():
            if case.plain is None:
                yield kind, "papers", case.points, None
                continue
            papers = set(case.points.source)
            weights = fitted_without(tuple(k for k, other in own.items() if papers & set(other.points.source)))
            for paper in sorted(papers) if case.survey else ():
                if others := fit_bumps(case, weights, [paper]):
                    points = case.points[case.points.source == paper]
                    plain = on_other_pure_values(case.plain, [paper])
                    yield kind, "one paper", points, with_factor(plain, {kind: weights, "pairs": others})
            plain = on_other_pure_values(case.plain, papers)
            yield kind, "papers", case.points, with_factor(plain, {kind: weights, "pairs": {}})
            yield (
                kind,
                "no factor",
                case.points,
                with_pair(plain, dataclasses.replace(plain.model.pairs[0, 1], beta=ZERO, demixing=ZERO)),
            )


def deviations(mixture, points, **options):
    """Return the absolute deviations in %, with NaN for a point that is refused."""
    with contextlib.suppress(gt.InputError):
        if mixture:
            return points.assign(
                off=100 * np.abs(1e3 * solve(mixture, points, **options).sigma / points.sigma_mN_m - 1)
            )
    return points.assign(off=np.nan)


def built(points, **options):
    with contextlib.suppress(gt.InputError):
        return gt.Mixture(points.filter(regex=r"^cas_\d").iloc[0].tolist(), **options)


def cell(parts):
    off = pd.concat(parts).off
    return f"{off.mean():.1f} / {off.median():.1f} / {100 * off.isna().mean():.1f}"


def is_outer(points):
    """Tell whether a pair is of the third that took no part in settling the model's form."""
    return zlib.crc32(points.source.min().encode()) % 3 == 0


def report():
    found = {}
    for kind, way, points, mixture in held_out():
        if way == "papers":
            for name, method in (("Default, papers left out", "gradient"), ("Butler, papers left out", "butler")):
                part = deviations(mixture, points, method=method)
                found.setdefault(name, {}).setdefault(kind, []).append(part)
                if is_outer(points):
                    found.setdefault(f"{name}: the outer third", {}).setdefault(kind, []).append(part)
    rivals = {
        "Butler": ({"surface": "none"}, "butler"),
        "Parachor": ({"surface": "none"}, "parachor"),
        '`surface="none"`': ({"surface": "none"}, "gradient"),
        '`eos="vtpr"`': ({"eos": "vtpr"}, "gradient"),
        "Default, as shipped (a fit; for ternaries, to their pairs alone)": ({}, "gradient"),
    }
    ternaries = pd.read_csv(Path(sys.argv[1], "tension_ternary.csv")).query("x_1 * x_2 * x_3 > 0")
    ternaries = ternaries[(ternaries != water.CO2).all(axis=1)]  # in aqueous amines it makes ions
    systems = [(case.kind, case.points) for case in cases()]
    systems += [("ternary", points) for _, points in ternaries.groupby(["cas_1", "cas_2", "cas_3"])]
    for name, (options, method) in rivals.items():
        for kind, points in systems:
            found.setdefault(name, {}).setdefault(kind, []).append(
                deviations(built(points, **options), points, method=method)
            )
    rows = []
    for name, parts in sorted(found.items(), key=lambda item: (0 if "left out" in item[0] else 1, "outer" in item[0])):
        parts["aqueous, less two papers"] = [part[~part.source.isin(SET_ASIDE)] for part in parts["aqueous"]]
        rows.append({"Model": name} | {kind.capitalize(): cell(parts[kind]) for kind in sorted(parts, key=len)})
    publish.table("liquid-tensions", rows)


def figure():
    """Draw the default model alone: the measurements are not ours to publish."""
    x = np.linspace(0, 1, 201) ** 2
    pairs = [("ethanol", "water"), ("methanol", "glycerol"), ("acetone", "aniline"), ("hexane", "1-octanol")]
    found = {"/".join(pair): gt.Mixture(pair).solve(T=298.15, x=np.column_stack([x, 1 - x])) for pair in pairs}
    found = {name + (", fitted" if own.in_training else ", predicted"): own for name, own in found.items()}
    curves, bands = (
        {name: (x, own.sigma) for name, own in found.items()},
        {name: own.sigma_interval for name, own in found.items()},
    )
    publish.figure("liquids", curves_figure("Liquids at 25 °C", "Mole fraction of the first", curves, bands=bands))


if __name__ == "__main__":
    write_table()
    report()
    figure()
