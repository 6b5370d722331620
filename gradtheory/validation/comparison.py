"""Compare one model with one data set, point by point and in summary."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import choose
from ..kernels import layout
from ..measurements import SMALL_SIGMA, Measurements, average_deviation, deviations
from ..mixture import Mixture
from ..parameters.curve import Array
from ..results.display import USUAL, Display, ShownUnit
from ..results.solutions import Solutions, Solved
from ..solver.mixed_states import WAYS

#: Named models, as arguments of `Mixture` and a method. The last four are baselines.
MODELS: dict[str, dict[str, Any]] = {
    "default": {},
    "untrained": {"surface": "none"},
    "vtpr": {"eos": "vtpr"},
    "solubility": {"kij": "solubility"},
    "lin-duan-min": {"influence": "lin-duan-min"},
    "miqueu": {"influence": "miqueu"},
    "zhu": {"influence": "lin-duan-min", "kij": 0.0},
    "pr": {"eos": "pr", "influence": "lin-duan-min", "kij": 0.0},
    "linear": {"method": "linear"},
    "parachor": {"method": "parachor"},
    "butler": {"method": "butler"},
    "mole-average": {"method": "mole-average"},
}

LISTED_POINTS = 8

ModelChoice = str | Mixture | Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Comparison:
    """One data set against one model."""

    model: str
    mixture: Mixture
    method: str
    data: Measurements
    solved: Solved
    pairs: dict[str, tuple[Array, Array]]
    #: The data set as it was given, before it was arranged for the mixture.
    origin: Measurements | None = None

    def at(self, states: Measurements) -> "Comparison":
        """Return the same model at other states."""
        return _evaluate(states, self.model, self.mixture, self.method)

    @property
    def failures(self) -> list[str]:
        """Why points have no result, and which they are, counted from 1."""
        found, texts = self.solved.solutions, []
        for status in dict.fromkeys(found.status[~found.ok]):
            points = np.flatnonzero(found.status == status)
            listing = ", ".join(map(str, points[:LISTED_POINTS] + 1))
            if len(points) > LISTED_POINTS:
                listing += ", ..."
            reasons = " ".join(list(dict.fromkeys(found.reasons[points]))[:2])
            texts.append(f"{len(points)} of {len(self.data)} points have no result (no. {listing}): {reasons}")
        return texts

    @property
    def warnings(self) -> list[str]:
        return [f"{mask.sum()} of {mask.size} points: {text}" for text, mask in self.solved.solutions.warnings.items()]

    def summary(self) -> dict[str, Any]:
        """Return counts and deviations in %. Those of sigma and a2 are over the points above 1 mN/m."""
        failures = int(np.sum(~self.solved.solutions.ok))
        row: dict[str, Any] = {
            "system": self.data.name,
            "model": self.model,
            "points": len(self.data),
            "failures": failures,
        }
        for key, values in deviations(self.pairs).items():
            known = 100 * values[~np.isnan(values)]
            if len(known):
                row[f"{key}_aad"] = average_deviation(values)
            if len(known) and key in ("sigma", "a2"):
                row |= {f"{key}_bias": known.mean(), f"{key}_worst": known[np.argmax(np.abs(known))]}
        measured, predicted = self.pairs["sigma"]
        small = (measured <= SMALL_SIGMA) & ~np.isnan(predicted)
        if small.any():
            row |= {
                "small_points": int(small.sum()),
                "small_mad_mN_m": 1e3 * np.abs(predicted - measured)[small].mean(),
            }
        return row

    def state(self, key: str) -> Array:
        """Return T, p or a composition of each point: as measured, or else as solved."""
        given = getattr(self.data, key)
        return np.asarray(
            given if key == "z" else np.where(np.isnan(given), getattr(self.solved.solutions, key), given)
        )

    def _state_columns(self, display: Display) -> dict[str, Array]:
        columns = {getattr(display, key).column(key): getattr(display, key).of(self.state(key)) for key in "Tp"}
        n = len(self.mixture.names)
        for key in ["x", *(key for key in "yz" if self.solved.from_(*(way for way in WAYS if key in way)).any())]:
            shown = display.fractions(self.state(key), self.mixture.components)
            columns |= {display.fraction_column(f"{key}_{i + 1}"): shown[:, i] for i in range(1 if n == 2 else n)}
        return columns

    def points(self, display: Display = USUAL) -> pd.DataFrame:
        """Return a row for each point, in the units that its columns name.

        x_measured and y_measured are mole fractions of the component of lowest Tc.
        """
        found, relative = self.solved.solutions, deviations(self.pairs)
        table: dict[str, Any] = {"system": self.data.name, "model": self.model} | self._state_columns(display)
        table["solved_from"] = np.array(WAYS)[self.solved.way]
        units = {
            "sigma": display.sigma,
            "a2": ShownUnit("mm2", 1e-6),
            "p": display.p,
            "liquid_density": ShownUnit("kg/m3", 1.0),
        }
        for key, pair in self.pairs.items():
            if key in ("sigma", "a2") or not np.isnan(pair[0]).all():
                for name, values in zip((f"{key}_measured", f"{key}_predicted"), pair, strict=True):
                    table |= {units[key].column(name): units[key].of(values)} if key in units else {name: values}
                table[f"{key}_deviation_percent"] = 100 * relative[key]
        if not np.isnan(self.data.sigma_uncertainty).all():
            table[display.sigma.column("sigma_uncertainty")] = display.sigma.of(self.data.sigma_uncertainty)
        return pd.DataFrame(table | {"status": found.status, "reason": found.reasons, "warnings": found.warning_texts})


def _mole_average(mixture: Mixture, solved: Solved) -> Solved:
    """Average the model's pure tensions over the dense phase. A supercritical component counts as 0."""
    found, rows = solved.solutions, solved.solutions.rows.copy()
    rows[:, layout.SIGMA] = 0.0
    for x, pure in zip(found.x.T, np.eye(len(mixture.names)), strict=True):
        own = mixture.solve(T=found.T, x=pure)
        rows[:, layout.SIGMA] += x * np.where(
            np.isin(own.status, ("supercritical", "near_critical")) | (x == 0), 0.0, own.sigma
        )
    rows[found.ok & np.isnan(rows[:, layout.SIGMA]), layout.STATUS] = layout.Status.OUT_OF_RANGE
    return solved._replace(solutions=Solutions(mixture.model, rows, found.shape, method="mole-average"))


def compare(data: Measurements, label: str, model: ModelChoice) -> Comparison:
    if isinstance(model, Mixture):
        mixture, method = model, "gradient"
    else:
        options = dict(MODELS[choose("model", model, MODELS)] if isinstance(model, str) else model)
        method = options.pop("method", "gradient")
        mixture = Mixture(data.components, **options)
    return _evaluate(data, label, mixture, method)


def _evaluate(origin: Measurements, label: str, mixture: Mixture, method: str) -> Comparison:
    data, mixture = origin.arranged_for(mixture), mixture.with_salts(origin.salts)
    if method == "mole-average":
        solved = _mole_average(mixture, data.solve(mixture, method=None))
    else:
        solved = data.solve(mixture, method=method)
    return Comparison(label, mixture, method, data, solved, data.paired(mixture, solved), origin)
