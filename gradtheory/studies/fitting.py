"""Fit kij, beta, lambda, kappa and the shift to measurements."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from ..errors import ConvergenceError, InputError
from ..io.measurements import as_measurements
from ..measurements import average_deviation, deviations, isotherm_numbers
from ..mixture import Mixture
from ..parameters.basis import Origin
from ..parameters.curve import Array
from ..parameters.model import UNITS, Model, basis_field
from ..parameters.records import Caveat
from ..results.notebook import Drawn
from ..results.solutions import warn
from .objective import Objective, unknown

MOST_FOLDS = 20  # more isotherms are held out in bands of neighbours
MARGIN = 20.0  # K past the data before a fitted mixture warns
NOTICEABLE = 0.005  # a relative change in the phases
KIJ_STARTS = np.array([-0.6, -0.4, -0.3, -0.2, -0.15, -0.1, -0.05, 0.05, 0.1, 0.15, 0.2, 0.3, 0.45])


@dataclass(frozen=True, eq=False)
class Fit(Drawn):
    """The fitted `mixture`, and how well it is known.

    `parameters` has each fitted `setting` (see `Mixture.solve`), and the `value` and `standard_error` that it gives at
    `T`, the data's mean. `deviations` has each quantity's AAD in % `before` and `after` the fit, and `held_out`: with
    each isotherm predicted from a fit to the others. Only that last one measures prediction.
    """

    mixture: Mixture
    parameters: pd.DataFrame
    correlation: pd.DataFrame
    deviations: pd.DataFrame
    T: float
    warnings: tuple[str, ...]
    _objective: Any = dataclasses.field(default=None, repr=False)

    def _validation(self) -> Any:
        from ..validation import validate

        return validate(self._objective.data, {"fitted": self.mixture, "starting": self._objective.mixture})

    def to_frame(self) -> pd.DataFrame:
        """Return every point, beside the fitted and the starting model."""
        return self._validation().points

    def figure(self) -> Any:
        """Draw the data with the fitted and the starting model."""
        return self._validation().figure()


def _minimise(objective: Objective, start: Array, used: Any) -> Any:
    return least_squares(
        lambda scaled: objective(scaled)[used],
        start,
        lambda scaled: objective.jacobian(scaled)[used],
        bounds=objective.bounds,
        ftol=1e-8,
        xtol=1e-7,
        gtol=1e-12,
        max_nfev=100,
    )


def _may_leave_zero(model: Model, names: Sequence[str]) -> bool:
    """Tell whether the beta among these can each rise alone: those with the pivot always can."""
    betas = [model.parameter(name) for name in names if name.startswith("beta")]
    return model.has_beta or all(any(model.pure[i].pivot for i in item.members) for item in betas)


def _start(objective: Objective, used: Any) -> Array:
    """Scan each kij first: its start may split a liquid, and a point without a result gives no slope to follow."""
    best = np.array(
        [
            max(item.start, min(0.05, item.high)) if item.name.startswith(("beta", "demixing")) else item.start
            for item in objective.unknowns
        ]
    )
    best /= objective.scales
    for k, item in enumerate(objective.unknowns):
        if item.name.startswith("kij:"):
            candidates = np.tile(best, (len(KIJ_STARTS) + 1, 1))
            candidates[1:, k] = np.clip(KIJ_STARTS, item.low, item.high) / item.scale
            best = min(candidates, key=lambda scaled: float(np.sum(objective(scaled)[used] ** 2)))
    return best


def _deviations(objective: Objective, scaled: Array | None) -> tuple[dict[str, Array], Any]:
    """Return each quantity's relative deviation at the points of all data sets, and which points have no result."""
    mixture, parts, failed = objective.mixture, [], []
    for points in objective.data:
        solved = points.solve(mixture, vary=None if scaled is None else objective.settings(scaled))
        parts.append(deviations(points.paired(mixture, solved)))
        failed.append(~solved.solutions.ok)
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}, np.concatenate(failed)


def _held_out(objective: Objective, best: Array, T: Array) -> tuple[dict[str, Array], Any] | None:
    folds = isotherm_numbers(T)
    folds = folds * min(MOST_FOLDS, folds.max() + 1) // (folds.max() + 1)
    found, failed = _deviations(objective, best)
    for fold in range(folds.max() + 1):
        used = folds[objective.points] != fold
        if used.sum() <= len(best):
            return None
        predicted, lost = _deviations(objective, _minimise(objective, best, used).x)
        failed[folds == fold] = lost[folds == fold]
        for key, values in predicted.items():
            found[key][folds == fold] = values[folds == fold]
    return found, failed


def _covariance(result: Any, solved: Any) -> Array:
    """Return the covariance of the scaled settings. A direction that the data do not feel gets a huge variance."""
    _, singular, directions = np.linalg.svd(result.jac, full_matrices=False)
    variance = np.sum(result.fun[solved] ** 2) / max(solved.sum() - len(singular), 1)
    flat = singular < 1e-6 * max(singular.max(), 1e-3)
    spread = np.where(flat, 1e12, variance / np.where(flat, 1.0, singular) ** 2)
    return np.asarray(directions.T * spread @ directions)


def _doubts(objective: Objective, result: Any, errors: Array, correlation: Array) -> list[str]:
    names, texts = [item.name for item in objective.unknowns], []
    for k, name in enumerate(names):
        if not errors[k] < max(1.0, abs(result.x[k])):
            texts.append(
                f"The data cannot fix {name}: its standard error is as large as any likely value. Leave it out."
            )
        elif np.abs(objective.bounds[:, k] - result.x[k]).min() < 1e-4:
            texts.append(f"{name} ended on a bound, so the data do not fix it and its standard error means little.")
        texts += [
            f"The data cannot tell {other} from {name} (correlation {correlation[k, j]:.3f})."
            for j, other in enumerate(names[:k])
            if abs(correlation[k, j]) > 0.99
        ]
    return texts if result.success else [*texts, "The fit stopped before it converged."]


def _fitted_model(objective: Objective, best: Array, T: Array) -> Model:
    """Return the model with the settings built in. A fitted pair's warnings give way to the range of its data."""
    sources = "; ".join(dict.fromkeys(points.source for points in objective.data if points.source)) or "the user's data"
    model = objective.mixture.model.adjusted(
        objective.settings(best), f"fitted to {', '.join(sorted(objective.quantities))} of {sources}"
    )
    pairs, pure, span = dict(model.pairs), list(model.pure), (float(T.min()), float(T.max()))
    p = np.concatenate([points.p[~np.isnan(points.p)] for points in objective.data])
    fit: dict[str, Any] = {"T": span, "p": (float(p.min()), float(p.max())) if len(p) else None}
    fit["origin"] = Origin.USER_TENSIONS if {"sigma", "a2"} & objective.quantities else Origin.PHASES
    for _, kind, members in (model.parameter(item.name) for item in objective.unknowns):
        if len(members) == 1:
            key, own = f"{kind}_basis", pure[members[0]]
            basis = dataclasses.replace(getattr(own, key), **fit)
            kept = [other for other in own.caveats if other.about != kind or basis.origin != Origin.USER_TENSIONS]
            pure[members[0]] = dataclasses.replace(own, caveats=tuple(kept), **{key: basis})
            continue
        members, key = (min(members), max(members)), basis_field(kind)
        pair, basis = pairs[members], dataclasses.replace(getattr(pairs[members], key), **fit)
        text = f"{model.label(members)} was fitted {basis.temperatures}, and is extrapolated."
        caveat = Caveat(text, span[0] - MARGIN, span[1] + MARGIN, "kij")
        kept = [other for other in pair.caveats if other != caveat and not (kind == "kij" == other.about)]
        pairs[members] = dataclasses.replace(pair, caveats=(*kept, caveat), **{key: basis})
    return dataclasses.replace(model, pure=tuple(pure), pairs=pairs)


def _moved_phases(objective: Objective, model: Model) -> list[str]:
    """Warn if tensions alone have bent the phase equilibrium or the densities."""
    if objective.quantities - {"sigma", "a2"}:
        return []
    moves: dict[str, float] = {}
    for points in objective.data:
        old, new = (points.solve(own, method=None).solutions for own in (objective.mixture, Mixture.from_model(model)))
        for name, key in (("pressure", "p"), ("liquid's composition", "x"), ("densities", "mass_densities")):
            before, after = getattr(old, key), getattr(new, key)
            known = (before > 0) & (after > 0)
            moves[name] = max(moves.get(name, 0.0), np.abs(after[known] / before[known] - 1).max(initial=0.0))
    if not (name := next((name for name, move in moves.items() if move > NOTICEABLE), "")):
        return []
    return [
        f"This fit to tensions alone moves the phases: the {name} by up to {100 * moves[name]:.3g} %. To leave them as "
        "they are, use `Mixture.calibrated`; or else fit to measured phases too."
    ]


def _parameter_table(objective: Objective, model: Model, best: Array, errors: Array, T: float) -> pd.DataFrame:
    rows = {}
    for (name, setting), error in zip(objective.settings(best).items(), errors * objective.scales, strict=True):
        parameter = model.parameter(name)
        value = model.value(parameter, T)
        error *= value / setting if parameter.kind == "kappa" else 1.0
        rows[name] = {
            "value": value,
            "standard_error": error,
            "unit": UNITS.get(parameter.kind, ""),
            "setting": setting,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")


def fit(
    mixture: Mixture,
    data: Any,
    parameters: str | Sequence[str] = ("kij",),
    weights: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    cross_validate: bool = True,
    **reading: Any,
) -> Fit:
    """Fit parameters by bounded least squares on relative deviations.

    Args:
        data: `Measurements`, a path or a DataFrame, or a list of those.
        parameters: any of `kij:a/b`, `kij_slope:a/b` (linear in T), `beta:a/b`, `demixing:a/b`, `kappa:a`, `shift:a`.
            kij and the shift get an offset and kappa a factor, so a constant kij stays constant. A fitted beta takes
            the place of a default lambda.
        weights: by quantity: "sigma", "a2", "p", "x", "y", "liquid_density". By default each data set is fitted to its
            sigma, else to its a2, else to its phase equilibrium.
        bounds: by name, on the value at the data's mean T. Those of kij hold before a fitted slope is added.
        reading: further arguments of `gradtheory.io.read_measurements`, such as a `T` for all rows.
    """
    data = [points.arranged_for(mixture) for points in as_measurements(data, mixture, **reading)]
    limits = {mixture.model.parameter(name).name: pair for name, pair in dict({} if bounds is None else bounds).items()}
    names = [
        mixture.model.parameter(name).name for name in ([parameters] if isinstance(parameters, str) else parameters)
    ]
    if not data or not names or len(set(names)) < len(names) or limits.keys() - set(names):
        raise InputError(
            "A fit needs data and at least one parameter; name none twice, and bound only those that are fitted."
        )
    if len(mixture.names) > 2 and not _may_leave_zero(mixture.model, names):
        raise InputError(
            "With three or more components one beta cannot leave 0 alone. Start from a mixture with beta > 0 for "
            "all pairs."
        )
    T = np.concatenate(
        [np.where(np.isnan(points.T), points.solve(mixture, method=None).solutions.T, points.T) for points in data]
    )
    if not len(known_T := T[~np.isnan(T)]):
        raise InputError("No point has a temperature, measured or solved. Check the components and the units.")
    mean_T = float(known_T.mean())
    objective = Objective(mixture, data, [unknown(mixture, name, limits.get(name), mean_T) for name in names], weights)
    result = _minimise(objective, _start(objective, slice(None)), slice(None))
    solved = objective.solved(result.x)
    if solved.sum() <= len(names):
        raise ConvergenceError(
            "Hardly any point has two phases, whatever kij is tried. Check the components and the units."
        )

    covariance = _covariance(result, solved)
    errors = np.sqrt(np.diag(covariance))
    correlation = covariance / np.maximum(np.outer(errors, errors), 1e-300)
    stages = {"before": _deviations(objective, None), "after": _deviations(objective, result.x)}
    texts = _doubts(objective, result, errors, correlation)
    for points in data:
        known = points.sigma_uncertainty[points.sigma > 0] > 0
        if known.any() and not known.all():
            texts.append(
                f"{np.sum(~known)} tensions of {points.name} have no uncertainty, so none is used as a weight."
            )
    if cross_validate and (held_out := _held_out(objective, result.x, T)):
        stages["held_out"] = held_out
    elif cross_validate:
        texts.append("There are too few isotherms to hold one out, so nothing shows how well this fit predicts.")
    if not solved.all():
        texts.append(f"{np.sum(~solved)} of {len(solved)} fitted values have no two-phase result even after the fit.")

    table = pd.DataFrame(
        {
            stage: {key: average_deviation(values) for key, values in found.items()}
            for stage, (found, _) in stages.items()
        }
    )
    table = table.dropna(how="all").rename_axis("quantity")
    table.loc["failed points"] = [failed.sum() for _, failed in stages.values()]
    model = _fitted_model(objective, result.x, known_T)
    texts += _moved_phases(objective, model)
    warn(texts)
    return Fit(
        Mixture.from_model(model, objective.mixture.ingredients),
        _parameter_table(objective, model, result.x, errors, mean_T),
        pd.DataFrame(correlation, index=names, columns=names),
        table,
        mean_T,
        tuple(texts),
        objective,
    )
