"""A pair's tension against its liquid's composition, at SURFACE_LOGITS, and the bounds that any such curve keeps."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ...kernels import layout
from ...kernels.equilibrium.states import boundary_rows
from ...kernels.interface.tension import gradient_rows
from ...kernels.model.batch import Request
from ..basis import Basis
from ..components.component import Component
from ..curve import Array
from ..pure.saturated import saturated
from ..records import SURFACE_LOGITS, PairParameters, PureParameters, new_rows, pack
from .activity import fractions

FRACTIONS = fractions(SURFACE_LOGITS)
HUMP = 4 * FRACTIONS.prod(axis=1)
DILUTE = -2.0  # in ln(x1 / x2)
LARGEST = 1.0  # of a factor's logarithm


def pure_liquids(components: Sequence[Component], pure: Sequence[PureParameters], T: float) -> Array:
    """Return the tensions, and the volumes."""
    liquids = [saturated(item, own, np.array([T])) for item, own in zip(components, pure, strict=True)]
    return np.array([(liquid.sigma[0], 1 / liquid.liquid[0]) for liquid in liquids]).T


def bubble_rows(
    components: Sequence[Component], pure: Sequence[PureParameters], pair: PairParameters, T: float
) -> Array:
    """Return the solved bubble point of each composition."""
    model = pack(components, pure, {(0, 1): pair}).with_all_terms()  # as the finished one is, so it is compiled once
    rows = new_rows(len(FRACTIONS), 2)
    rows[:, layout.TEMPERATURE], rows[:, layout.LN_RHO : layout.LN_RHO + 2] = T, FRACTIONS
    batch = model.batch(rows, Request(bubble=True, tolerance=1e-4))
    boundary_rows(model.variant, batch)
    gradient_rows(model.variant, batch)
    return rows


def ln_tensions(
    components: Sequence[Component], pure: Sequence[PureParameters], pair: PairParameters, T: float
) -> Array:
    """Return ln sigma at each composition; NaN where the liquid splits."""
    rows = bubble_rows(components, pure, pair, T)
    return np.log(np.where(rows[:, layout.STATUS] == 0, rows[:, layout.SIGMA], np.nan))


def bridged(values: Array) -> Array:
    known = np.isfinite(values)
    return np.interp(SURFACE_LOGITS, SURFACE_LOGITS[known], values[known]) if known.any() else np.zeros(len(values))


def _falling(values: Array) -> Array:
    """Return the nearest values that never rise, by the min-max formula of isotonic regression."""
    sums, places = np.append(0.0, np.cumsum(values)), np.arange(len(values))
    counts = places + 1 - places[:, None]
    means = np.where(counts > 0, (sums[1:] - sums[:-1, None]) / np.maximum(counts, 1), -np.inf)
    highest = np.maximum.accumulate(means[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.where(counts > 0, highest, np.inf).min(axis=0))


def with_rises_below(values: Array, rises: Array) -> Array:
    """Return the nearest values that are 0 at both ends and rise by no more than so much, whose sum must allow that."""
    room = np.append(0.0, np.cumsum(rises))
    return np.asarray(np.clip(_falling(values - room), -room[-1], 0.0) + room)


def without_plateau(values: Array) -> Array:
    """Return the highest ln sigma below these whose fall only slackens as a dilute first liquid is added."""
    x = FRACTIONS[SURFACE_LOGITS < DILUTE, 0]
    ends, own = np.triu_indices(len(x), 1), values[: len(x)]
    chords = [np.interp(x, x[[i, j]], own[[i, j]], np.inf, np.inf) for i, j in zip(*ends, strict=True)]
    return np.append(np.min(chords, axis=0), values[len(x) :])


def with_factor(pair: PairParameters, values: Array, basis: Basis) -> PairParameters:
    inner = np.clip(values[1:-1], -LARGEST, LARGEST).round(9).tolist()
    return dataclasses.replace(pair, surface=(0.0, *inner, 0.0), surface_basis=basis)
