"""Measured tensions, each beside the phases that the model has at its state."""

import re
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import GradTheoryError, GradTheoryWarning, InputError
from ..io.measurements import as_measurements
from ..kernels import layout
from ..mixture import Mixture
from ..parameters.calibration import LEAST_UNCERTAINTY, USUAL_UNCERTAINTY
from ..parameters.curve import Array
from ..quantities import SI_UNITS
from ..results.solutions import Solutions
from ..solver.arguments import as_numbers
from ..solver.labels import Alignment
from ..solver.states import STATE_KEYS

TYPED = "the given values"


class Observed(NamedTuple):
    """Points that share a source and a brine."""

    source: str
    mixture: Mixture
    rows: Array
    given: dict[str, Array]  # T and p, for a point without a result
    sigma: Array
    uncertainty: Array
    faults: list[str]  # why each cannot be used; mostly empty
    notes: list[str]


def standard_uncertainty(sigma: Array, given: Any) -> Array:
    """Return N/m for each tension, from N/m or a text such as "2 %". Where there is none, or 0, it is the usual one."""
    if isinstance(given, str) and (percent := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*", given)):
        given = sigma * float(percent[1]) / 100
    values = as_numbers("uncertainty", np.nan if given is None else given, SI_UNITS["sigma"])
    if values.size not in (1, sigma.size) or np.any((values < 0) | np.isinf(values)):
        raise InputError("`uncertainty` needs one value, or one for each tension; none may be negative or infinite.")
    return np.where(values.ravel() > 0, values.ravel(), np.maximum(USUAL_UNCERTAINTY * sigma, LEAST_UNCERTAINTY))


def _of_three_phases(mixture: Mixture, found: Solutions, k: int, interface: str | None) -> Array | str:
    """Return the row of the named interface, or why there is none."""
    if not interface:
        return "It has three phases. Name the interface that was measured, as oil/water."
    state = {key: found.as_given(key)[k] for key in "Tpz"}
    try:
        with warnings.catch_warnings(action="ignore", category=GradTheoryWarning):
            row = mixture.interfaces(**state)[interface]._row
    except GradTheoryError as error:
        return str(error)
    return "The third phase wets it, so measure the other two." if int(row[layout.NOTES]) & layout.Note.WETTED else row


def _observed(source: str, found: Solutions, sigma: Array, uncertainty: Array, interface: Any) -> Observed:
    mixture, rows, faults = Mixture.from_model(found.model), found.rows.copy(), found.reasons.ravel().tolist()
    names: Sequence[Any] = [interface] * len(rows) if interface is None or isinstance(interface, str) else interface
    if len(names) != len(rows):
        raise InputError("`interface` needs one name, or one for each tension.")
    for k in np.flatnonzero(rows[:, layout.STATUS] == layout.Status.THREE_PHASES).tolist():
        if "z" in found.given and isinstance(row := _of_three_phases(mixture, found, k, names[k]), str):
            faults[k] = row
        elif "z" in found.given:
            rows[k], faults[k] = row, ""
    for k in np.flatnonzero(~(sigma > 0)).tolist():
        faults[k] = faults[k] or "It has no tension above 0."
    return Observed(source, mixture, rows, {key: found.as_given(key) for key in "Tp"}, sigma, uncertainty, faults, [])


def typed(mixture: Mixture, sigma: Any, uncertainty: Any, interface: Any, state: dict[str, Any]) -> Observed:
    """Return tensions whose states are given as for `Mixture.solve`. Several may share one state."""
    if unknown := state.keys() - {*STATE_KEYS, "by_mass", "branch"}:
        raise InputError(f"A measured state is given as for `solve`, without {', '.join(sorted(unknown))}.")
    aligned = Alignment().of_all({key: value for key, value in state.items() if key in STATE_KEYS} | {"sigma": sigma})
    measured = as_numbers("sigma", aligned.pop("sigma"))
    found = mixture.solve(**state | aligned)
    if np.any((measured < 0) | np.isinf(measured)):
        raise InputError("A measured `sigma` is negative or infinite.")
    if len(found.rows) == 1 < measured.size:
        found = Solutions(found.model, found.rows.repeat(measured.size, 0), (measured.size,), found.given)
    if measured.size != len(found.rows) or not measured.size:
        raise InputError(f"`sigma` has {measured.size} values for {len(found.rows)} states.")
    return _observed(TYPED, found, measured.ravel(), standard_uncertainty(measured.ravel(), uncertainty), interface)


def read(mixture: Mixture, data: Any, uncertainty: Any, interface: Any, reading: dict[str, Any]) -> list[Observed]:
    """Return the tensions of measurements, files or DataFrames. `uncertainty` is for those that state none."""
    sets = []
    for points in as_measurements(data, mixture, **reading):
        points = points.arranged_for(mixture)
        solved = points.solve(mixture)
        a2, predicted = points.paired(mixture, solved)["a2"]
        sigma = np.where(np.isnan(points.sigma), solved.solutions.sigma * a2 / predicted, points.sigma)
        stated = np.where(
            points.sigma_uncertainty > 0, points.sigma_uncertainty, standard_uncertainty(sigma, uncertainty)
        )
        sets.append(_observed(points.source or points.name, solved.solutions, sigma, stated, interface))
        if np.any(np.isnan(points.sigma) & (sigma > 0)):
            sets[-1].notes.append("Capillary constants were turned into tensions with the model's densities.")
    return sets
