"""Put a calibration's modes into a model's own parameters, and find how sigma follows them."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..kernels import layout
from ..parameters.calibration import Part
from ..parameters.curve import Array, Curve
from ..parameters.model import Model
from ..parameters.pairs import curves
from ..parameters.pairs.given import DEMIXING_RANGE
from ..parameters.pairs.surface import ROOM_T, STEADY, UNLIKE
from ..parameters.records import SURFACE_LOGITS, PairParameters
from ..solver.execution import add_tensions
from ..solver.interval import Doubts, modes
from ..solver.states import Recipe

LEAST_DEMIXING = 0.02  # it is lambda plus this that changes by a factor, so that it can leave 0
LARGEST_FACTOR = 2.0  # of a surface factor's logarithm

_ON_PHASES = Recipe("bubble", True, "gradient", 0, 1e-5)


def ln_tensions(model: Model, rows: Array) -> Array:
    """Return ln sigma on phases that are already solved; NaN where there is none."""
    rows = rows.copy()
    rows[:, layout.SIGMA] = np.nan
    add_tensions(model, _ON_PHASES, rows)
    return np.log(np.where((rows[:, layout.STATUS] == 0) & (rows[:, layout.SIGMA] > 0), rows[:, layout.SIGMA], np.nan))


def surface_shape(pair: PairParameters, members: tuple[int, ...], doubts: Sequence[Doubts]) -> Array:
    """Return how freely a factor moves at each logit: as its doubt, or else fully from the most mixed point inwards."""
    if pair.surface_doubt:
        return np.asarray(np.divide(pair.surface_doubt, max(*pair.surface_doubt, 1e-9)))
    x = np.vstack([own.standing.liquid[:, members] for own in doubts])
    most = np.max(4 * x.prod(axis=1) / np.maximum(x.sum(axis=1), 1e-100) ** 2)
    return np.asarray(np.pad(np.tanh(curves.HUMP / max(most, 1e-5))[1:-1], 1))


def _along_T(model: Model, part: Part, old: Curve, weights: Array, moved: Callable[[Array, Array], Array]) -> Curve:
    grid = max(model.components[i].Tc for i in part.members) * np.geomspace(0.15, 1.6, 13)
    breaks = np.union1d(old.breaks, np.clip(grid, layout.T_MIN, layout.T_MAX))
    floor = LEAST_DEMIXING if part.kind == "demixing" else 0.0
    return Curve.fit(lambda T: moved(old(T), modes(model, part, T) @ weights), breaks, floor, rtol=1e-6)


def _demixing(old: Array, change: Array) -> Array:
    return np.asarray(np.clip((old + LEAST_DEMIXING) * np.exp(change) - LEAST_DEMIXING, *DEMIXING_RANGE))


def changed(model: Model, weights: Mapping[Part, Array], shapes: Mapping[Part, Array]) -> Model:
    """Return the model with each part's logarithm moved by a sum of its modes."""
    pure, pairs = list(model.pure), dict(model.pairs)
    for part, own in weights.items():
        i, j = part.members[0], part.members[-1]
        if part.kind == "tension":
            kappa = _along_T(model, part, pure[i].kappa, own, lambda old, change: old * np.exp(2 * change))
            pure[i] = dataclasses.replace(pure[i], kappa=kappa)
        elif part.kind == "demixing":
            demixing = _along_T(model, part, pairs[i, j].demixing, own, _demixing)
            pairs[i, j] = dataclasses.replace(pairs[i, j], demixing=demixing)
        else:
            values = np.add(pairs[i, j].surface or 0.0, shapes[part] * (modes(model, part, SURFACE_LOGITS) @ own))
            pairs[i, j] = _with_factor(pairs[i, j], values)
    return dataclasses.replace(model, pure=tuple(pure), pairs=pairs)


def _with_factor(pair: PairParameters, values: Array) -> PairParameters:
    inner = np.clip(values[1:-1], -LARGEST_FACTOR, LARGEST_FACTOR).tolist()
    return dataclasses.replace(pair, surface=(0.0, *inner, 0.0))


def _curve(model: Model, members: tuple[int, int], T: float) -> Array:
    pure = [dataclasses.replace(model.pure[i], pivot=False) for i in members]
    return curves.ln_tensions([model.components[i] for i in members], pure, model.pairs[members], T)


def without_bumps(before: Model, after: Model) -> Model:
    """Keep the tension of two unlike liquids falling from one to the other. A few points cannot show that it does."""
    pairs = dict(after.pairs)
    for members, pair in after.pairs.items():
        if not pair.surface_doubt or pair.surface == before.pairs[members].surface:
            continue
        old, new = (_curve(model, members, ROOM_T) for model in (before, after))
        if abs(new[-1] - new[0]) > UNLIKE:
            step = 1 if new[-1] < new[0] else -1
            old, new, factor = curves.bridged(old)[::step], curves.bridged(new)[::step], np.array(pair.surface[::step])
            rises = np.maximum(STEADY * np.diff(old), np.diff(old)) - np.diff(new - factor)
            pairs[members] = (
                _with_factor(pair, curves.with_rises_below(factor, rises)[::step]) if rises.sum() > 0 else pair
            )
    return dataclasses.replace(after, pairs=pairs)


def _answered(record: Any, kind: str, credit: str) -> Any:
    """Return a component's or a pair's parameters with the credit, and without the warnings that it answers."""
    caveats = tuple(caveat for caveat in record.caveats if caveat.about != kind)
    key = f"{kind}_basis"
    return dataclasses.replace(record, caveats=caveats, **{key: getattr(record, key).changed(credit)})


def credited(model: Model, parts: Sequence[Part], credit: str) -> Model:
    """Return the model with each moved parameter's record saying so."""
    pure, pairs = list(model.pure), dict(model.pairs)
    for kind, members in parts:
        i, j = members[0], members[-1]
        if kind == "tension":
            pure[i] = _answered(pure[i], "kappa", credit)
        else:
            pairs[i, j] = _answered(pairs[i, j], kind, credit)
    return dataclasses.replace(model, pure=tuple(pure), pairs=pairs)
