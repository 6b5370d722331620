"""The range that holds the true sigma nine times in ten, from the covariance of the surface's parameters.

Those are each component's tension along T, and each pair's surface factor along its composition and its lambda along T.
Each is a sum of modes whose weights are standard normal, scaled so that together they give the widths that were found
on data left out. A calibration adds what its measurements say of those weights.
"""

import functools

import numpy as np

from ..kernels import layout
from ..parameters.calibration import Calibration, Part
from ..parameters.curve import Array
from ..parameters.model import Model
from . import widths
from .checks_made import tables
from .evidence import BLOCK_ROWS, Standing, standing

NINE_IN_TEN = 1.645  # standard deviations
#: A part's modes: bumps at these centres and of this width, and one that is common to all states with this share of
#: the variance. Saved calibrations rest on them.
ALONG_T = np.linspace(-1.6, 0.2, 10), 0.2, 0.5  # in ln(T / Tc)
ALONG_X = np.linspace(-12, 12, 13), 2.0, 0.3  # in ln(x1 / x2)
BY_DEMIXING = 0.8  # lambda's share of a pair's variance under a gas, if it has one and no learned factor
#: The share of the doubt that comes back for each step from a calibration's T, p and salts; and such a step, in mol/kg.
DRIFT, SALT_STEP = 0.35, 1.0


def modes(model: Model, part: Part, at: Array) -> Array:
    """Return a part's modes at some T or logits. Their squares add up to 1."""
    centres, width, common = ALONG_X if part.kind == "surface" else ALONG_T
    if part.kind != "surface":
        at = np.log(at / max(model.components[i].Tc for i in part.members))
    bumps = np.exp(-0.5 * ((np.clip(at, centres[0] - width, centres[-1] + width)[:, None] - centres) / width) ** 2)
    bumps *= np.sqrt((1 - common) / (bumps**2).sum(axis=1, keepdims=True))
    return np.column_stack([np.full(len(at), np.sqrt(common)), bumps])


class Doubts:
    """What each part of a model adds to the standard deviation of ln sigma at some solved states, uncalibrated."""

    def __init__(self, model: Model, rows: Array) -> None:
        self.model, self.T, self.standing = model, rows[:, layout.TEMPERATURE], standing(model, rows)
        self._budget = widths.budget(model, self.standing) / NINE_IN_TEN
        self.whole = np.linalg.norm(self._budget, axis=1)

    @functools.cached_property
    def amplitudes(self) -> dict[Part, Array]:
        n = len(self.model.names)
        found = {Part("tension", (i,)): self._budget[:, i] for i in range(n)}
        for (members, pair), own in zip(self.model.pairs.items(), self._budget[:, n:].T, strict=True):
            under_gas = BY_DEMIXING * (pair.demixes and not pair.surface_doubt)
            share = np.maximum(self.standing.two_liquids, under_gas)
            found |= {Part("surface", members): own * np.sqrt(1 - share), Part("demixing", members): own * share**0.5}
        return found

    def modes(self, part: Part) -> Array:
        along_x = part.kind == "surface"
        return modes(self.model, part, widths.logits(self.standing.liquid, *part.members) if along_x else self.T)

    def effects(self, part: Part) -> Array:
        """Return what each of a part's modes does to ln sigma."""
        return np.asarray(self.amplitudes[part][:, None] * self.modes(part))

    def explained(self, calibration: Calibration) -> Array:
        """Return, for each state, numbers whose products are the covariance that a calibration takes away."""
        strengths = sum((own**2).sum(axis=1) for own in calibration.information.values())
        seen = sum(self.effects(part) @ own.T for part, own in calibration.information.items())
        return np.asarray(seen / np.sqrt(calibration.spread**-2 + strengths))

    def drift(self, calibration: Calibration) -> Array:
        """Return the doubt that returns away from a calibration's states, in ways that the modes cannot follow."""
        (low, high), salt = calibration.salt, sum(molality for _, molality in self.model.salts)
        steps = np.where(np.isinf(self.standing.from_calibration), 0, self.standing.from_calibration)
        steps = np.hypot(steps, max(low - salt, salt - high, 0) / SALT_STEP)
        return np.asarray(np.linalg.norm(self._budget * np.minimum(DRIFT * steps, 1), axis=1))

    def left(self) -> Array:
        """Return the standard deviation of ln sigma, after the model's calibration if it has one."""
        if not (calibration := self.model.calibration):
            return self.whole
        open_variance = np.maximum(self.whole**2 - (self.explained(calibration) ** 2).sum(axis=1), 0)
        variance = calibration.spread**2 * (open_variance + self.drift(calibration) ** 2)
        # Points that lay far off add that much doubt elsewhere, but do not multiply one that is large already.
        surplus = max(calibration.spread, calibration.unresolved) ** 2 - 1
        most = np.sqrt(self.whole**2 + surplus * np.minimum(self.whole, calibration.doubt) ** 2)
        return np.asarray(np.minimum(np.sqrt(variance + (calibration.unresolved * self.whole) ** 2), most))


def _of_baseline(model: Model, found: Standing) -> Array:
    """A baseline method was not checked as gradient theory was, so its pairs are unknown."""
    terms = widths.terms(model, found)
    unknown = np.broadcast_to(np.eye(len(widths.CLASSES))[-1], terms.classes.shape)
    return widths.half_widths(terms._replace(classes=unknown), tables())


def _half_widths(model: Model, rows: Array, method: str | None) -> Array:
    if method != "gradient":
        return _of_baseline(model, standing(model, rows))
    if model.calibration:
        return np.minimum(NINE_IN_TEN * Doubts(model, rows).left(), widths.WIDEST)
    return widths.half_widths(widths.terms(model, standing(model, rows)), tables())


def sigma_interval(model: Model, rows: Array, method: str | None) -> Array:
    """Return each row's low and high end, or NaN."""
    interval, known = np.full((len(rows), 2), np.nan), np.flatnonzero(rows[:, layout.SIGMA] > 0)
    for start in range(0, len(known), BLOCK_ROWS):
        block = known[start : start + BLOCK_ROWS]
        half_widths = _half_widths(model, rows[block], method)
        interval[block] = rows[block, layout.SIGMA, None] * np.exp(half_widths[:, None] * [-1, 1])
    return interval
