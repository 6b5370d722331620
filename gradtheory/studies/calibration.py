"""Calibrate a mixture's surface on measured tensions. Its phases stay as they are."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..kernels import layout
from ..mixture import Mixture
from ..parameters.calibration import Calibration, Point
from ..parameters.curve import Array
from ..parameters.model import Model
from ..results.notebook import Drawn
from ..results.solutions import Mask, warn
from ..solver.evidence import MATTERS, surveyed
from ..solver.interval import NINE_IN_TEN, Doubts
from . import observed
from .observed import Observed
from .surface_changes import credited, ln_tensions
from .updating import Sample, Update

#: A point is no measurement of this mixture if it is off by this factor, and by this many standard deviations too.
ABSURD, UNUSUAL = 7.0, 4.0
LISTED = 5  # points in one warning
ODD, FAR = "It disagrees with the other points", "It disagrees with all that is known of such mixtures"


@dataclass(frozen=True, eq=False)
class Calibrated(Drawn):
    """The calibrated `mixture`, and the one at the `start`.

    `points` has each measurement, the model `before` and `after` with the half-width of its interval in ln sigma, and
    whether it was `used`, with a `note` if not. `after` is a fit, and does not show how well the model predicts.
    """

    mixture: Mixture
    start: Mixture
    points: pd.DataFrame
    warnings: tuple[str, ...]
    _sets: Sequence[Observed] = dataclasses.field(repr=False, default=())

    def to_frame(self) -> pd.DataFrame:
        return self.points

    def figure(self) -> Any:
        """Draw the points with the curve and its band, before and after."""
        from ..figures.calibration import calibration_figure

        return calibration_figure(self.start, self.mixture, self.points, [own.mixture.salts for own in self._sets])


def _table(sets: Sequence[Observed]) -> pd.DataFrame:
    parts = []
    for number, own in enumerate(sets):
        names, solved = own.mixture.names, own.rows[:, layout.STATUS] == 0
        rows = np.where(solved[:, None], own.rows, np.nan)
        dense = np.exp(rows[:, layout.LN_RHO : layout.LN_RHO + len(names)])
        columns: dict[str, Any] = {"source": own.source, "set": number, "point": 0}
        columns["T_K"] = np.where(solved, rows[:, layout.TEMPERATURE], own.given["T"])
        columns["p_Pa"] = np.where(solved, rows[:, layout.PRESSURE], own.given["p"])
        columns |= {f"x_{name}": dense[:, i] / dense.sum(axis=1) for i, name in enumerate(names)}
        columns |= {"salt_mol_kg": float(sum(own.mixture.salts.values())), "sigma_N_m": own.sigma}
        columns |= {"uncertainty_N_m": own.uncertainty, "before_N_m": rows[:, layout.SIGMA], "note": own.faults}
        parts.append(pd.DataFrame(columns))
    table = pd.concat(parts, ignore_index=True)
    return table.assign(point=table.groupby("source").cumcount() + 1)


def _is_known(points: pd.DataFrame, model: Model) -> Mask:
    """Tell which points the model was calibrated on before."""
    earlier = model.calibration.points if model.calibration else ()
    known = {tuple(np.array([own.T, own.p, own.salt, own.sigma], np.float32)) for own in earlier if own.used}
    rows = points[["T_K", "p_Pa", "salt_mol_kg", "sigma_N_m"]].to_numpy(np.float32)
    return np.array([tuple(row) in known for row in rows])


def _groups(sets: Sequence[Observed], points: pd.DataFrame, chosen: Mask) -> list[tuple[Model, Array]]:
    picks = [chosen[points["set"] == number] for number in range(len(sets))]
    return [(own.mixture.model, own.rows[pick]) for own, pick in zip(sets, picks, strict=True) if pick.any()]


def _named(points: pd.DataFrame) -> list[str]:
    """Return one sentence for each reason that points were not used."""
    texts = []
    for (source, note), own in points[points.note != ""].groupby(["source", "note"], sort=False):
        listed = [
            f"{point.point} ({point.T_K:.5g} K, {1e3 * point.sigma_N_m:.4g} mN/m"
            + (f" where the model has {1e3 * point.before_N_m:.4g})" if point.before_N_m > 0 else ")")
            for point in own.head(LISTED).itertuples()
        ]
        more = f" and {len(own) - LISTED} more" if len(own) > LISTED else ""
        texts.append(f"Not used, of {source}: point {', '.join(listed)}{more}. {note}")
    return texts


def _usable(points: pd.DataFrame) -> Mask:
    if not (usable := (points.note == "").to_numpy()).any():
        raise InputError(" ".join(["No point is left to calibrate on.", *_named(points)]))
    return np.asarray(usable)


def _screen(points: pd.DataFrame, sample: Sample) -> None:
    """Note the points that cannot be right."""
    own = points[_usable(points)]
    misfits = np.log(own.sigma_N_m / own.before_N_m).to_numpy()
    problem = sample.problem(misfits, (own.uncertainty_N_m / own.sigma_N_m).to_numpy())
    unusual = np.abs(misfits) > UNUSUAL * np.hypot(sample.whole, np.minimum(problem.uncertainties, 0.3))
    absurd = unusual & (np.abs(misfits) > math.log(ABSURD))
    kept = problem.agreeing(~absurd)
    points.loc[own.index[~kept], "note"] = f"{ODD if kept.any() else FAR}."
    points.loc[own.index[absurd], "note"] = f"{FAR}: check its unit, which in Python is N/m."


def _regions(sample: Sample, earlier: Calibration | None) -> dict[tuple[int, ...], Any]:
    """Return the states at which each component and pair mattered to a point."""
    regions: dict[tuple[int, ...], Any] = dict(earlier.regions if earlier else {})
    for (model, rows), doubts in zip(sample.groups, sample.doubts, strict=True):
        found = doubts.standing
        weights = np.where(found.nearly_pure[:, None], 0.0, found.weights)
        for owner, shares in zip(surveyed(model).owners, np.hstack([found.shares, weights]).T, strict=True):
            if (matters := shares >= MATTERS).any():
                T, p, liquids = doubts.T[matters], rows[matters, layout.PRESSURE], found.two_liquids[matters] > 0.5
                low, *others = regions.get(owner, (math.inf, 0.0, 0.0, False, False))
                own = float(T.max()), float(p.max()), not liquids.all(), bool(liquids.any())
                regions[owner] = min(low, float(T.min())), *map(max, others, own)
    return regions


def _recorded(points: pd.DataFrame, names: Sequence[str]) -> tuple[Point, ...]:
    own = points[(points.before_N_m > 0) & (points.sigma_N_m > 0)]
    fractions = map(tuple, own[[f"x_{name}" for name in names]].to_numpy().tolist())
    numbers = own[["source", "T_K", "p_Pa", "salt_mol_kg", "sigma_N_m", "uncertainty_N_m", "used"]].to_numpy().tolist()
    return tuple(Point(*row[:3], x, *row[3:]) for row, x in zip(numbers, fractions, strict=True))  # type: ignore[call-arg]


def _moved(model: Model, sample: Sample, points: pd.DataFrame) -> tuple[Model, list[tuple[Model, Array]]]:
    """Return the calibrated model, and each group's with its rows solved anew."""
    used, earlier = points[points.used], model.calibration
    ln_measured, uncertainties = np.log(used.sigma_N_m.to_numpy()), (used.uncertainty_N_m / used.sigma_N_m).to_numpy()
    spread, unresolved = sample.problem(ln_measured - np.log(used.before_N_m.to_numpy()), uncertainties).likeliest()
    if earlier:
        spread, unresolved = max(spread, earlier.spread), max(unresolved, earlier.unresolved)
    update = Update(sample)
    changes = update.solve(ln_measured, uncertainties, spread, unresolved)
    credit = (
        f"calibrated on {len(used)} {'tensions' if len(used) > 1 else 'tension'} of {'; '.join(used.source.unique())}"
    )
    distinct = {model, *(own for own, _ in sample.groups)}  # without a brine, a group's model is the mixture's
    moved = {own: credited(update.applied(own, changes), list(changes), credit) for own in distinct}

    groups = [(moved[own], rows.copy()) for own, rows in sample.groups]
    for own, rows in groups:
        rows[:, layout.SIGMA] = np.exp(ln_tensions(own, rows))
    misfits = ln_measured - np.log(np.concatenate([rows[:, layout.SIGMA] for _, rows in groups]))
    # The doubts follow sigma, so the covariance is that of the moved model. What it could not follow stays a doubt.
    after = Sample(groups, earlier.information if earlier else {})
    unresolved = max(unresolved, math.sqrt(max(np.mean((misfits**2 - uncertainties**2) / after.whole**2), 0)))
    information = after.by_part(after.problem(misfits, uncertainties).information(unresolved))
    record = (*(earlier.points if earlier else ()), *_recorded(points, model.names))
    calibration = Calibration(
        record, information, _regions(after, earlier), spread, unresolved, float(after.whole.max())
    )
    calibrated = {own: dataclasses.replace(own, calibration=calibration) for own in moved.values()}
    return calibrated[moved[model]], [(calibrated[own], rows) for own, rows in groups]


def calibrate(
    mixture: Mixture,
    data: Any = None,
    *,
    sigma: Any = None,
    uncertainty: Any = None,
    interface: Any = None,
    **state: Any,
) -> Calibrated:
    """Do what `Mixture.calibrated` does, and return the points with the model before and after too."""
    if (data is None) == (sigma is None):
        raise InputError("Give the measurements either as `sigma` with their states, or as a file or a table.")
    if data is None:
        sets = [observed.typed(mixture, sigma, uncertainty, interface, state)]
    elif not (sets := observed.read(mixture, data, uncertainty, interface, state)):
        raise InputError("There are no measurements to calibrate on.")
    points, earlier = _table(sets), mixture.model.calibration.information if mixture.model.calibration else {}
    points.loc[(points.note == "") & ~(points.before_N_m > 0), "note"] = "The model has no tension there."
    points.loc[_is_known(points, mixture.model), "note"] = "The model was calibrated on it already."
    _screen(points, Sample(_groups(sets, points, _usable(points)), earlier))
    points["used"] = used = _usable(points)
    sample = Sample(_groups(sets, points, used), earlier)
    model, groups = _moved(mixture.model, sample, points)

    points.loc[used, "after_N_m"] = np.concatenate([rows[:, layout.SIGMA] for _, rows in groups])
    for stage, doubts in (("before", sample.doubts), ("after", [Doubts(*group) for group in groups])):
        points.loc[used, f"half_width_{stage}"] = NINE_IN_TEN * np.concatenate([own.left() for own in doubts])
    texts = [*dict.fromkeys(note for own in sets for note in own.notes), *_named(points), *_unusual(points[used])]
    warn(texts, 4)
    return Calibrated(Mixture.from_model(model, mixture.ingredients), mixture, points, tuple(texts), sets)


def _unusual(points: pd.DataFrame) -> list[str]:
    """Name the point that is furthest from the model before, and after, if that is further than is likely."""
    texts, noise = [], points.uncertainty_N_m / points.sigma_N_m
    sentences = {
        "before": "Such mixtures are seldom so far off. It was used, but check the sample and the state.",
        "after": "The surface's parameters cannot follow it; the phases may be wrong there, which `fit` can mend.",
    }
    for stage, sentence in sentences.items():
        off = np.log(points.sigma_N_m / points[f"{stage}_N_m"])
        surprise = off.abs() / np.hypot(points[f"half_width_{stage}"] / NINE_IN_TEN, noise)
        if surprise.max() > UNUSUAL + 0.5 * math.log10(len(points)):
            point, share = points.loc[surprise.idxmax()], 100 * math.expm1(off[surprise.idxmax()])
            texts.append(f"Point {point.point} of {point.source} is {share:+.3g} % from the model {stage}. {sentence}")
    return texts
