"""Choose the state whose measurement would narrow the interval most over a range."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels import layout
from ..parameters.calibration import UNRESOLVED, USUAL_UNCERTAINTY
from ..parameters.curve import Array
from ..parameters.model import Model
from ..solver.arguments import as_numbers
from ..solver.checks_made import NEAR_T
from ..solver.interval import NINE_IN_TEN, Doubts
from ..solver.states import NUMBERS, STATE_KEYS, States, as_fractions
from .display import Display
from .many_interfaces import ManyInterfaces
from .solutions import Solutions

STEPS, MOST_STATES = 9, 4000
#: Where compositions are tried between two: evenly, and closer near the ends, where a trace may do much.
_NEAR_END = np.array([0, 0.001, 0.003, 0.01, 0.02, 0.035])
SHARES = np.concatenate([_NEAR_END, np.linspace(0.05, 0.95, 19), 1 - _NEAR_END[::-1]])


class NextMeasurement(NamedTuple):
    """A `state` as `interface` takes it, the tension expected there, and the interval's half-width in ln sigma.

    That is the root mean square over the range: as it is now, and as it would then be.
    """

    state: dict[str, Any]
    sigma: float
    half_width: float
    half_width_after: float
    interface: str


def _values(model: Model, key: str, given: Any, by_mass: bool) -> Array:
    """Return the candidates for one quantity, along the first axis."""
    if key in NUMBERS:
        if isinstance(given, tuple) and len(given) == 2:
            return np.linspace(as_numbers(key, given[0]), as_numbers(key, given[1]), STEPS)
        return as_numbers(key, given).ravel()
    if isinstance(given, tuple) and len(given) == len(model.names) == 2 and all(isinstance(own, Real) for own in given):
        given = tuple([own, 1 - own] for own in given)
    if isinstance(given, tuple) and len(given) == 2 and all(np.ndim(own) or isinstance(own, Mapping) for own in given):
        first, last = (as_fractions(model, key, own, by_mass) for own in given)
        return np.asarray(first + SHARES[:, None] * (last - first))
    return as_fractions(model, key, given, by_mass).reshape(-1, len(model.names))


def _covariance(doubts: Doubts) -> Array:
    """Return that of ln sigma between the states, less the part that no measurement takes away."""
    effects = np.hstack([doubts.effects(part) for part, own in doubts.amplitudes.items() if own.any()])
    if not (calibration := doubts.model.calibration):
        return np.asarray(effects @ effects.T)
    explained, drift = doubts.explained(calibration), doubts.drift(calibration)
    alike = np.exp(-0.5 * (np.log(doubts.T / doubts.T[:, None]) / (2 * NEAR_T)) ** 2)
    covariance = effects @ effects.T - explained @ explained.T + np.outer(drift, drift) * alike
    return np.asarray(calibration.spread**2 * covariance)


def next_measurement(model: Model, ranges: Mapping[str, Any]) -> NextMeasurement:
    given, by_mass = {key: value for key, value in ranges.items() if value is not None}, ranges.get("by_mass", False)
    branch, interface = given.pop("branch", 0), given.pop("interface", None)
    if len(model.names) == 2 and given.keys() - {"by_mass"} in ({"T"}, {"p"}):
        given["x"] = ([0.0, 1.0], [1.0, 0.0])
    if by_mass and "q" in given:
        given["q_mass"] = given.pop("q")
    values = {key: _values(model, key, given.pop(key), by_mass) for key in STATE_KEYS if key in given}
    if (count := int(np.prod([len(own) for own in values.values()]))) > MOST_STATES:
        raise InputError(f"The ranges make {count} states; at most {MOST_STATES} can be compared.")
    places = np.indices([len(own) for own in values.values()]).reshape(len(values), count)
    grid = {key: own[chosen] for (key, own), chosen in zip(values.items(), places, strict=True)}
    states = States.read(model, given | grid | {"by_mass": False}, branch=branch, tolerance=1e-4)
    many = ManyInterfaces(Solutions.of(model, states), 1e-4)
    rows, wanted = many.each.rows, many.each.sigma > 0
    if interface:
        wanted &= many.each.sigma == many[interface].sigma[many.states]
    if not len(known := np.flatnonzero(wanted)):
        raise InputError(f"No state in that range has such an interface. {many.each.reasons[0]}".strip())
    doubts = Doubts(model, rows[known])
    covariance, unresolved = _covariance(doubts), model.calibration.unresolved if model.calibration else UNRESOLVED
    noise = USUAL_UNCERTAINTY**2 + (unresolved * doubts.whole) ** 2
    gains = (covariance**2).mean(axis=0) / (covariance.diagonal() + noise)
    best, variance = known[gains.argmax()], float(np.mean(doubts.left() ** 2))
    widths = NINE_IN_TEN * np.sqrt([variance, max(variance - gains.max(), 0)])
    state = {key: own[many.states[best]].tolist() for key, own in grid.items()}
    if by_mass:
        weighed = Display(by_mass=True).fractions
        state |= {key: weighed(state[key], model.components).tolist() for key in state.keys() & set("xyz")}
        state["by_mass"] = True
    return NextMeasurement(state, rows.item(best, layout.SIGMA), widths.item(0), widths.item(1), str(many.labels[best]))
