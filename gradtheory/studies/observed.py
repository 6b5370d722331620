"""Measured tensions, each beside the phases that the model has at its state."""

import inspect
import re
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..io.measurements import as_measurements, read_measurements
from ..io.units import quantity
from ..kernels import layout
from ..mixture import Mixture
from ..parameters.calibration import LEAST_UNCERTAINTY, USUAL_UNCERTAINTY
from ..parameters.curve import Array
from ..quantities import SI_UNITS
from ..results.many_interfaces import ManyInterfaces
from ..results.solutions import Solutions
from ..solver.arguments import as_numbers
from ..solver.labels import Alignment
from ..solver.states import STATE_KEYS

TYPED = "the given values"
THREE_PHASES = "It has three phases. Name the interface that was measured, as oil/water."
WETTED = "The third phase wets it, so measure the other two."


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
    """Return N/m for each tension, from N/m or a text as "2 %" or "0.1 mN/m". None, NaN or 0 is the usual one."""
    if isinstance(given, str) and (percent := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*", given)):
        given = sigma * float(percent[1]) / 100
    elif isinstance(given, str):
        given = quantity("`uncertainty`", given, "tension")
    values = as_numbers("uncertainty", np.nan if given is None else given, SI_UNITS["sigma"])
    if values.shape not in ((), (1,), sigma.shape) or np.any((values < 0) | np.isinf(values)):
        raise InputError("`uncertainty` needs one value, or one for each tension; none may be negative or infinite.")
    if np.any(values > sigma[sigma > 0].max(initial=LEAST_UNCERTAINTY)) and np.any(sigma > 0):
        raise InputError(f"`uncertainty` is {np.nanmax(values):g} N/m, more than any tension. Check its unit.")
    return np.where(values > 0, values, np.maximum(USUAL_UNCERTAINTY * sigma, LEAST_UNCERTAINTY)).ravel()


def _observed(source: str, found: Solutions, sigma: Array, uncertainty: Array, interface: Any) -> Observed:
    rows, faults = found.rows.copy(), found.reasons.ravel()
    faults[rows[:, layout.STATUS] == layout.Status.THREE_PHASES] = THREE_PHASES
    if interface is not None:
        if (names := np.ravel(interface)).size not in (1, len(rows)):
            raise InputError("`interface` needs one name, or one for each tension.")
        many = ManyInterfaces(found)
        for name in set(names.tolist()):
            own, chosen = many[name], np.broadcast_to(names == name, len(rows))
            rows[chosen], faults[chosen] = own.rows[chosen], own.reasons.ravel()[chosen]
        faults[rows[:, layout.NOTES].astype(int) & layout.Note.WETTED > 0] = WETTED
    faults[(faults == "") & ~(sigma > 0)] = "It has no tension above 0."
    given = {key: found.as_given(key) for key in "Tp"}
    return Observed(source, Mixture.from_model(found.model), rows, given, sigma, uncertainty, faults.tolist(), [])


def typed(mixture: Mixture, sigma: Any, uncertainty: Any, interface: Any, state: dict[str, Any]) -> Observed:
    """Return tensions whose states are given as for `Mixture.solve`. Several may share one state."""
    if unknown := state.keys() - {*STATE_KEYS, "by_mass", "branch"}:
        raise InputError(f"A measured state is given as for `solve`, without {', '.join(sorted(unknown))}.")
    given = {key: value for key, value in state.items() if key in STATE_KEYS}
    aligned = Alignment().of_all(given | {"sigma": sigma, "uncertainty": uncertainty})
    measured = np.atleast_1d(as_numbers("sigma", aligned.pop("sigma")))
    if np.any((measured < 0) | np.isinf(measured)):
        raise InputError("A measured `sigma` is negative or infinite.")
    spreads, found = standard_uncertainty(measured, aligned.pop("uncertainty")), mixture.solve(**state | aligned)
    try:
        places = np.broadcast_to(np.arange(len(found.rows)).reshape(found.shape), measured.shape).ravel()
    except ValueError:
        raise InputError(f"`sigma` has the shape {measured.shape}, and its states have {found.shape}.") from None
    given = {key: found.as_given(key)[places] for key in found.given}
    found = Solutions(found.model, found.rows[places], places.shape, given)
    return _observed(TYPED, found, measured.ravel(), spreads, interface)


def read(mixture: Mixture, data: Any, uncertainty: Any, interface: Any, reading: dict[str, Any]) -> list[Observed]:
    """Return the tensions of measurements, files or DataFrames. `uncertainty` is for those that state none."""
    if unknown := reading.keys() - inspect.signature(read_measurements).parameters.keys():
        raise InputError(f"A table takes no {', '.join(sorted(unknown))}. Its header says so, as in 'acetone, wt%'.")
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
