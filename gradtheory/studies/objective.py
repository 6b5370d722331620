"""What a fit minimises: weighted relative deviations from measurements, as a function of scaled settings."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError, checked, choose
from ..measurements import QUANTITIES, SMALL_SIGMA, Measurements
from ..mixture import Mixture
from ..parameters.curve import Array
from ..quantities import in_si
from ..results.solutions import Mask

PENALTY = 1.0  # a point without a result counts as 100 % off, so that a fit gains nothing by losing it
STEP = 1e-4  # of a parameter's scale, for the Jacobian


class Unknown(NamedTuple):
    """A setting to fit (see `Mixture.solve`). `scale` is a change that would matter."""

    name: str
    start: float
    low: float
    high: float
    scale: float


def unknown(mixture: Mixture, name: str, bounds: tuple[float, float] | None, T: float) -> Unknown:
    """Return a parameter's setting, within `bounds` on its value at T."""
    parameter = mixture.model.parameter(name)
    b = float(mixture.model.covolumes[parameter.members[0]])
    kinds = {
        "kij": (-1.0, 1.0, 0.1),
        "kij_slope": (-0.03, 0.03, 1e-3),
        "beta": (0.0, 1.0, 0.1),
        "demixing": (0.0, 100.0, 0.3),
        "crowding": (-20.0, 20.0, 1.0),
        "kappa": (1e-3, 1e3, 1.0),
        "shift": (-b, 0.5 * b, 0.1 * b),
    }
    if parameter.kind not in kinds:
        raise InputError(f"{parameter.name} cannot be fitted; {', '.join(kinds)} can.")
    low, high, scale = kinds[parameter.kind]
    if bounds is not None:
        value = mixture.model.value(parameter, T)
        limits, origin, unit = (-10.0, 10.0), value, 1.0  # an offset
        if parameter.kind in ("beta", "demixing"):
            limits, origin = (low, high), 0.0
        elif parameter.kind == "kappa":
            limits, origin, unit = (low * value, high * value), 0.0, value
        low, high = (
            (checked(f"A bound of {parameter.name}", bound, *limits) - origin) / unit
            for bound in in_si(parameter.name, bounds)
        )
        if not low < high:
            raise InputError(f"The lower bound of {parameter.name} must be below the upper one.")
    return Unknown(parameter.name, min(max(mixture.model.setting(parameter), low), high), low, high, scale)


def _default_weights(measured: Mapping[str, Array]) -> dict[str, float]:
    """Fit a data set to its tensions if it has any, else to its capillary constants, else to all the rest."""
    present = [key for key in QUANTITIES if not np.isnan(measured[key]).all()]
    return dict.fromkeys(present[:1] if {"sigma", "a2"} & set(present) else present, 1.0)


def _size(key: str, measured: Array, sigma_uncertainty: Array) -> Array:
    """Return what a quantity's differences are divided by. Tensions count by their uncertainties, if all have one."""
    if key == "y":
        return np.ones(len(measured))
    if key != "sigma":
        return measured
    size, known = np.maximum(measured, SMALL_SIGMA), measured > 0
    if np.all(sigma_uncertainty[known] > 0):
        return np.asarray(sigma_uncertainty / np.mean((sigma_uncertainty / size)[known]))
    return size


class Objective:
    """Residuals for every measured value of weight above zero."""

    def __init__(
        self,
        mixture: Mixture,
        data: Sequence[Measurements],
        unknowns: Sequence[Unknown],
        weights: Mapping[str, float] | None,
    ) -> None:
        self.mixture, self.data, self.unknowns = mixture, data, unknowns
        self.scales = np.array([item.scale for item in unknowns])
        self.bounds = np.array([[item.low, item.high] for item in unknowns]).T / self.scales
        given = {
            choose("quantity", key, QUANTITIES): checked(f"The weight of {key}", value, 0, 1e9)
            for key, value in ({} if weights is None else weights).items()
        }
        self.factors = [self._factors(points, given) for points in data]
        self.quantities = {key for factors in self.factors for key in factors}
        offsets = np.cumsum([0, *map(len, data)])
        places = [
            offset + np.flatnonzero(factor)
            for offset, factors in zip(offsets, self.factors, strict=False)
            for factor in factors.values()
        ]
        #: For each residual, its point's position among the points of all data sets.
        self.points = np.concatenate([np.empty(0, dtype=int), *places])
        if len(self.points) <= len(unknowns):
            raise InputError(
                f"{len(self.points)} measured values cannot fix {len(unknowns)} parameters. Check the columns and "
                "the weights."
            )

    def _factors(self, points: Measurements, weights: Mapping[str, float]) -> dict[str, Array]:
        """Return what turns each quantity's differences into residuals; 0 where it is not measured."""
        measured = {
            key: pair[0] for key, pair in points.paired(self.mixture, points.solve(self.mixture, method=None)).items()
        }
        factors = {}
        for key, weight in (weights or _default_weights(measured)).items():
            known = measured[key] > 0
            if weight and known.any():
                size = _size(key, measured[key], points.sigma_uncertainty)
                factors[key] = np.divide(weight, size, out=np.zeros(len(points)), where=known)
        return factors

    def settings(self, scaled: Array) -> dict[str, float]:
        return {item.name: value for item, value in zip(self.unknowns, (scaled * self.scales).tolist(), strict=True)}

    def _residuals(self, scaled: Array) -> tuple[Array, Array]:
        """Return the residuals, NaN where there is no result, and the penalty that stands in for each."""
        residuals, penalties = [], []
        for points, factors in zip(self.data, self.factors, strict=True):
            method = "gradient" if factors.keys() & {"sigma", "a2"} else None
            solved = points.solve(self.mixture, vary=self.settings(scaled), method=method, tolerance=1e-7)
            pairs = points.paired(self.mixture, solved)
            for key, factor in factors.items():
                measured, predicted = pairs[key]
                residuals.append(((predicted - measured) * factor)[factor > 0])
                penalties.append((PENALTY * measured * factor)[factor > 0])
        return np.concatenate(residuals), np.concatenate(penalties)

    def solved(self, scaled: Array) -> Mask:
        return np.asarray(~np.isnan(self._residuals(scaled)[0]))

    def __call__(self, scaled: Array) -> Array:
        residuals, penalties = self._residuals(scaled)
        return np.where(np.isnan(residuals), penalties, residuals)

    def jacobian(self, scaled: Array) -> Array:
        """Return differences within the bounds. A point without a result has no slope."""
        columns = []
        for move in STEP * np.eye(len(scaled)):
            behind, ahead = (np.clip(scaled + sign * move, *self.bounds) for sign in (-1, 1))
            slope = (self._residuals(ahead)[0] - self._residuals(behind)[0]) / (ahead - behind).sum()
            columns.append(np.where(np.isnan(slope), 0.0, slope))
        return np.column_stack(columns)
