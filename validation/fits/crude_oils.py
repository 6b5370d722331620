"""Fit gradtheory/parameters/data/crude_oils.json to dead oils against air and water, and judge it with oils left out.

python -m validation.fits.crude_oils FOLDER

Each oil is one petroleum fraction, from its API gravity and its mid boiling point. Where that is not known, it is taken
from a line through the other oils.
"""

import functools
import json
from unittest import mock

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

import gradtheory as gt
from gradtheory.parameters.components import petroleum
from validation import publish
from validation.fits.water import component, read

FITS, FOLDS, PRESSURE = petroleum.fits(), 5, 101325.0
LAMBDAS = np.geomspace(0.08, 0.3, 5)  # between which a tension is interpolated


def fraction(point):
    # The cache would not notice that the ceiling has moved.
    fields = petroleum.characterise.__wrapped__("oil", petroleum.gravity_of_api(point.API), None, point.T50_K)
    return gt.Component(**fields)


@functools.cache
def oils():
    points = read("tension_crude_oils")
    known = points.dropna(subset="T50_K").drop_duplicates("record")
    points["T50_K"] = points.T50_K.fillna(pd.Series(np.polyval(np.polyfit(known.API, known.T50_K, 1), points.API)))
    points["fold"] = points.oil.map(
        dict(zip(points.oil.unique(), np.arange(points.oil.nunique()) % FOLDS, strict=True))
    )
    return points.groupby("record", group_keys=False)[points.columns].filter(is_describable)


def is_describable(points):
    try:
        fraction(next(points.itertuples()))
    except gt.InputError as error:
        print(f"{points.oil.iloc[0]}, {len(points)} points, is refused: {error}")
        return False
    return True


def air_tensions(points, ceiling):
    with mock.patch.dict(FITS, ceiling=ceiling):
        return np.array([1e3 * float(fraction(point).tension(point.T_K)) for point in points.itertuples()])


def fit_ceiling(points):
    def misfit(ceiling):
        return np.abs(np.log(air_tensions(points, ceiling) / points.sigma_mN_m)).sum()

    return round(minimize_scalar(misfit, bounds=(0.025, 0.04), options={"xatol": 5e-5}).x, 4)


@functools.cache
def wet_oils():
    """Return the points against water, each one's mixture, and its ln sigma at LAMBDAS."""
    points, mixtures = oils().query("against != 'air'"), {}
    for (_, against), own in points.groupby(["record", "against"]):
        salts = "seawater" if against == "seawater" else None
        mixtures |= dict.fromkeys(
            own.index, gt.Mixture([component("water"), fraction(next(own.itertuples()))], salts=salts)
        )
    sigma = [mixtures[k].solve(T=T, p=PRESSURE, vary={"demixing": LAMBDAS}).sigma for k, T in points.T_K.items()]
    return points, mixtures, np.log(1e3 * np.array(sigma))


def fit_demixing(used):
    """Return the lambda at room T that leaves as many points above the model as below."""
    points, _, ln_sigma = wet_oils()
    needed = [
        np.interp(np.log(point.sigma_mN_m), own, np.log(LAMBDAS)) + np.log(point.T_K / 300)
        for point, own in zip(points.itertuples(), ln_sigma, strict=True)
    ]
    return round(float(np.exp(np.median(np.array(needed)[used]))), 3)


def left_out():
    """Return each point against water, solved with the lambda of other oils."""
    points, mixtures, _ = wet_oils()
    levels = [fit_demixing((points.fold != k).to_numpy()) for k in range(FOLDS)]
    return [
        (
            mixtures[point.Index].solve(
                T=[point.T_K], p=PRESSURE, vary={"demixing": levels[point.fold] * 300 / point.T_K}
            ),
            point,
        )
        for point in points.itertuples()
    ]


def row(name, points, found, before):
    def off(values):
        return 100 * np.abs(values / points.sigma_mN_m - 1)

    others = [points.sigma_mN_m[points.fold != k].median() for k in points.fold]
    ways = {"Oils left out": found, "The other oils' median": others, "Without the fit": before}
    cells = {
        "Against": name,
        "Points": len(points),
        "Oils": points.oil.nunique(),
        "Refused": int(np.isnan(found).sum()),
    }
    return cells | {key: f"{off(values).mean():.1f} / {off(values).median():.1f}" for key, values in ways.items()}


def report():
    air, unseen = oils().query("against == 'air'"), pd.Series(dtype=float)
    for k, own in air.groupby("fold"):
        unseen = pd.concat([unseen, pd.Series(air_tensions(own, fit_ceiling(air[air.fold != k])), own.index)])
    rows = [row("air", air, unseen[air.index].to_numpy(), air_tensions(air, 1.0))]
    points = wet_oils()[0]
    clean = [
        gt.Mixture([component("water"), fraction(point)], surface="none").surface_tension(T=point.T_K, p=PRESSURE)
        for point in points.itertuples()
    ]
    found = np.array([found.sigma[0] for found, _ in left_out()])
    publish.table("crude-oils", [*rows, row("water and seawater", points, 1e3 * found, 1e3 * np.array(clean))])


if __name__ == "__main__":
    publish.require_folder()
    FITS["ceiling"] = fit_ceiling(oils().query("against == 'air'"))
    FITS["T_K"] = [round(oils().T_K.min()), round(oils().T_K.max())]
    FITS["demixing"] = fit_demixing(slice(None))
    petroleum.TABLE.write_text(json.dumps(FITS) + "\n", encoding="utf-8")
    report()
