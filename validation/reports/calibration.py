"""Judge calibrations on the points that they did not see, from a model that saw nothing of the pair or its papers.

python -m validation.reports.calibration FOLDER
"""

import contextlib
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import gradtheory as gt
from validation import publish
from validation.fits import crude_oils as fit_crude_oils
from validation.fits import surface as fit_surface

FEWEST = 7  # mixed points in an isotherm


def judged(mixture, seen, unseen):
    """Return the unseen points' deviations and half-widths. A refused calibration leaves the model as it was."""
    if len(seen):
        with contextlib.suppress(gt.InputError):
            state = {"T": seen.T_K.to_numpy(), "x": seen[["x_1", "x_2"]].to_numpy()}
            mixture = mixture.calibrated(sigma=1e-3 * seen.sigma_mN_m.to_numpy(), **state)
    return compared(fit_surface.solve(mixture, unseen), 1e-3 * unseen.sigma_mN_m.to_numpy())


def compared(found, measured):
    width = np.log(found.sigma_interval[:, 1] / found.sigma)
    return pd.DataFrame({"off": found.sigma / measured - 1, "width": width}).dropna()


def crude_rule(mixture, ends, middle, unseen):
    """The rival: ln(measured / model) is a line between the ends, plus a parabola through the point between."""
    seen = pd.concat([ends, middle])
    terms = [np.column_stack([own.x_1, own.x_2, own.x_1 * own.x_2]) for own in (seen, unseen)]
    misfits = np.log(1e-3 * seen.sigma_mN_m / fit_surface.solve(mixture, seen).sigma).fillna(0.0)
    sigma = fit_surface.solve(mixture, unseen).sigma * np.exp(terms[1] @ np.linalg.lstsq(terms[0], misfits)[0])
    return pd.DataFrame({"off": 1e3 * sigma / unseen.sigma_mN_m - 1, "width": np.nan}).dropna(subset="off")


def spread_over(points, count):
    """Return points that divide an isotherm's list evenly."""
    return points.iloc[(np.arange(1, count + 1) * len(points)) // (count + 1)]


def trials(mixture, points, pure):
    """Yield a name and its result, for the isotherm nearest 25 C of one paper."""
    isotherms = [own.sort_values("x_1") for _, own in points.groupby(points.T_K.round()) if own.x_1.nunique() >= FEWEST]
    if not isotherms:
        return
    own = min(isotherms, key=lambda own: abs(own.T_K.mean() - 298.15))
    ends = pure[(pure.T_K - own.T_K.mean()).abs() < 0.5].drop_duplicates("x_1")
    if len(ends) < 2:
        return
    middle = spread_over(own, 1)
    yield "No point", judged(mixture, own[:0], own)
    for name, count in (("One point", 1), ("Two points", 2), ("Five points", 5)):
        yield name, judged(mixture, seen := spread_over(own, count), own.drop(seen.index))
    yield "Both ends and one point", judged(mixture, pd.concat([ends, middle]), own.drop(middle.index))
    yield "… by a line and a parabola", crude_rule(mixture, ends, middle, own.drop(middle.index))
    if len(others := points.drop(own.index)):
        yield "Other isotherms, before", judged(mixture, own[:0], others)
        yield "… after one whole isotherm", judged(mixture, pd.concat([ends, own]), others)


def pure_points(kind):
    table = pd.read_csv(Path(sys.argv[1], f"tension_{kind}.csv")).query("x_1 * x_2 == 0")
    swapped = table.rename(columns=lambda name: name.translate(str.maketrans("12", "21")))
    return pd.concat([table, swapped], ignore_index=True)


def liquids(held_out):
    pure = {kind: pure_points(kind) for kind in fit_surface.KINDS}
    keys = ["source", "cas_1", "cas_2"]
    for kind, way, points, mixture in held_out:
        for paper, own in points.groupby(keys) if way == "papers" and mixture else ():
            ends = pure[kind][(pure[kind][keys] == paper).all(axis=1)]
            for name, found in trials(mixture, own, ends):
                yield found.assign(kind=kind, trial=name, outer=fit_surface.is_outer(points), paper=paper[0])


def crudes():
    """Each oil's warmest tension against water, and its others."""
    oils = {}
    for found, point in fit_crude_oils.left_out():
        if found.ok.all():
            oils.setdefault(point.oil, []).append((found, 1e-3 * point.sigma_mN_m))
    for states in oils.values():
        (first, sigma), *others = sorted(states, key=lambda own: -own[0].T.item())
        for found, measured in (
            own
            for own in others
            if own[0].T.item() < first.T.item() - 5
            and own[0].model.names == first.model.names
            and own[0].model.salts == first.model.salts
        ):
            seen, unseen = ({"T": own.T, "p": own.p, "z": (own.x + own.y) / 2} for own in (first, found))
            mixture = gt.Mixture.from_model(first.model)
            with contextlib.suppress(gt.InputError):
                mixture = mixture.calibrated(sigma=sigma, uncertainty="5 %", **seen)
            yield compared(found, measured).assign(kind="crude", trial="A crude against water, before")
            yield compared(mixture.solve(**unseen), measured).assign(kind="crude", trial="… after one other T")
            yield pd.DataFrame({"off": [sigma / measured - 1]}).assign(
                kind="crude", trial="… taking that value as it is"
            )


def cells(own):
    percent, inside = 100 * own.off.abs(), np.abs(np.log1p(own.off)) <= own.width
    found = {"Points": len(own), "Mean, %": percent.mean(), "Median, %": percent.median()}
    return found | (
        {"Half-width, %": 100 * own.width.median(), "Inside, %": 100 * inside.mean()} if own.width.notna().any() else {}
    )


def report(results):
    rows = []
    for kind, own in results.groupby("kind", sort=False):
        for name, part in own.groupby("trial", sort=False):
            rows.append({"Kind": kind, "Calibrated on": name} | cells(part))
            if name.startswith("Both"):
                rows.append({"Kind": kind, "Calibrated on": "… the outer third"} | cells(part[part.outer.astype(bool)]))
                if (doubted := part.paper.isin(fit_surface.SET_ASIDE)).any():
                    rows.append({"Kind": kind, "Calibrated on": "… less the doubted papers"} | cells(part[~doubted]))
    publish.table("calibration", rows, digits=1)


def figure():
    """The points are made up: the measurements are not ours to publish."""
    state = {"T": 298.15, "x": [[0, 1], [0.5, 0.5], [1, 0]], "sigma": [0.0424, 0.0335, 0.0230]}
    publish.figure("calibration", gt.studies.calibrate(gt.Mixture(["acetone", "aniline"]), **state).figure())


if __name__ == "__main__":
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    report(pd.concat([*liquids(fit_surface.held_out()), *crudes()], ignore_index=True))
    figure()
