"""Move the surface's parameters to where the prior and some measured tensions together put them."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from ..parameters.calibration import Part
from ..parameters.curve import Array
from ..parameters.model import Model
from ..solver.interval import Doubts, modes
from .bayes import Problem
from .surface_changes import changed, ln_tensions, surface_shape, without_bumps

MATTERS = 0.05  # the share of a point's doubt from which a part is moved
#: The most that one standard deviation may move the logarithm of each kind of part, however little sigma follows it.
LARGEST = {"tension": 0.7, "surface": 0.7, "demixing": 1.5}
PROBE, ROUNDS, SETTLED = 0.05, 12, 0.01


class Sample:
    """Solved states in groups that each have a model. The models differ only in their brine."""

    def __init__(self, groups: Sequence[tuple[Model, Array]], earlier: Mapping[Part, Array]) -> None:
        self.groups, self.doubts = groups, [Doubts(*group) for group in groups]
        self.whole = np.concatenate([own.whole for own in self.doubts])
        amplitudes = {
            part: np.concatenate([own.amplitudes[part] for own in self.doubts]) for part in self.doubts[0].amplitudes
        }
        self.amplitudes = {
            part: own for part, own in amplitudes.items() if part in earlier or np.any(own > MATTERS * self.whole)
        }
        self.modes = {part: np.vstack([own.modes(part) for own in self.doubts]) for part in self.amplitudes}
        count = len(next(iter(earlier.values()), ()))
        self._earlier = np.hstack(
            [earlier.get(part, np.zeros((count, own.shape[1]))) for part, own in self.modes.items()]
        )

    def problem(self, misfits: Array, uncertainties: Array, amplitudes: Mapping[Part, Array] | None = None) -> Problem:
        effects = [(amplitudes or self.amplitudes)[part][:, None] * own for part, own in self.modes.items()]
        return Problem(np.hstack(effects), misfits, uncertainties, self.whole, self._earlier)

    def by_part(self, columns: Array) -> dict[Part, Array]:
        ends = np.cumsum([own.shape[1] for own in self.modes.values()])[:-1]
        return dict(zip(self.modes, np.split(columns, ends, axis=-1), strict=True))


class Update:
    """Gauss and Newton's method on the modes' weights. The phases do not depend on those, so they are solved once."""

    def __init__(self, sample: Sample) -> None:
        self.sample, pairs = sample, sample.groups[0][0].pairs
        self._shapes = {
            part: surface_shape(pairs[part.members[0], part.members[1]], part.members, sample.doubts)
            for part in sample.modes
            if part.kind == "surface"
        }
        self._start = self._ln_tensions({})
        self._gains = {part: self._gain({}, self._start, part) for part in sample.modes}
        # Each part's scatter is that which gives sigma its doubt at these states.
        self._scales = {
            part: min(
                float(np.linalg.norm(sample.amplitudes[part]) / (np.linalg.norm(gain) + 1e-12)), LARGEST[part.kind]
            )
            for part, gain in self._gains.items()
        }

    def _ln_tensions(self, changes: Mapping[Part, Array]) -> Array:
        return np.concatenate(
            [ln_tensions(changed(model, changes, self._shapes), rows) for model, rows in self.sample.groups]
        )

    def _gain(self, changes: Mapping[Part, Array], base: Array, part: Part) -> Array:
        """Return how ln sigma follows a part's logarithm. A state that fails in the probe does not move it."""
        (common, *bumps), step = modes(self.sample.groups[0][0], part, np.ones(1))[0], PROBE
        probe = np.append(step / common, np.zeros(len(bumps)))
        gain = (self._ln_tensions({**changes, part: changes.get(part, 0.0) + probe}) - base) / step
        return np.asarray(np.where(np.isnan(gain), 0.0, gain))

    def _changes(self, weights: Array) -> dict[Part, Array]:
        return {part: self._scales[part] * own for part, own in self.sample.by_part(weights).items()}

    def solve(self, ln_measured: Array, uncertainties: Array, spread: float, unresolved: float) -> dict[Part, Array]:
        """Return the likeliest change of each part."""
        problem = self.sample.problem(ln_measured - self._start, uncertainties)

        def cost(weights: Array, found: Array) -> float:
            terms = (ln_measured - found) / problem.noise(unresolved), weights / spread, problem.earlier @ weights
            return float(sum(own @ own for own in terms))

        weights, found, gains = np.zeros(problem.effects.shape[1]), self._start, dict(self._gains)
        for _ in range(ROUNDS):
            amplitudes = {part: self._scales[part] * gain for part, gain in gains.items()}
            linear = self.sample.problem(ln_measured - found, uncertainties, amplitudes)
            from_start = linear._replace(misfits=linear.misfits + linear.effects @ weights)
            step = from_start.weights(spread, unresolved) - weights
            before = cost(weights, found)
            for trial in weights + step * np.array([1, 0.5, 0.2, 0.05])[:, None]:
                if cost(trial, moved := self._ln_tensions(self._changes(trial))) < before:
                    weights, found = trial, moved
                    break
            if before - cost(weights, found) < SETTLED * max(1.0, 0.1 * before):
                break
            gains |= {
                part: self._gain(self._changes(weights), found, part) for part in gains if part.kind == "demixing"
            }
        return self._changes(weights)

    def applied(self, model: Model, changes: Mapping[Part, Array]) -> Model:
        return without_bumps(model, dataclasses.replace(changed(model, changes, self._shapes), calibration=None))
