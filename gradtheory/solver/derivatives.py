"""Derivatives of sigma with respect to the state and the parameters, by finite differences."""

from typing import Any

import numpy as np

from ..kernels import layout
from ..parameters.curve import Array
from ..parameters.model import Model
from .execution import solved_rows
from .states import States

FIRST_STEP, SHRINK = 2e-3, 3.0
ROUNDS = 4  # each has three steps, and starts where the last one ended
ACCURACY = 1e-5


def _scale(model: Model, row: Array, name: str) -> tuple[float, float]:
    """Return a name's setting, and the size against which steps are measured."""
    if name in ("T", "p"):
        value = float(row[layout.TEMPERATURE if name == "T" else layout.PRESSURE])
        return value, value
    parameter = model.parameter(name)
    setting = model.setting(parameter)
    if parameter.kind == "shift":
        return setting, model.covolumes[parameter.members[0]]
    return setting, setting if parameter.kind in ("Tc", "pc") else 1.0


def _differences(
    model: Model, row: Array, state: dict[str, Any], branch: int, names: list[str], step: float
) -> tuple[Array, Array]:
    """Return d sigma / d(name / scale) by extrapolated central differences, and an estimate of its error."""
    steps = step / SHRINK ** np.arange(3)
    moves = np.stack([steps, -steps], axis=-1)
    settings = {}
    for k, name in enumerate(names):
        setting, scale = _scale(model, row, name)
        settings[name] = np.full((len(names), 3, 2), setting)
        settings[name][k] += scale * moves
    moved = {key: settings.pop(key) for key in ("T", "p") if key in settings}
    states = States.read(model, state | moved, branch=branch, tolerance=1e-10, vary=settings)
    sigma = solved_rows(model, states)[:, layout.SIGMA].reshape(states.shape)
    central = (sigma[..., 0] - sigma[..., 1]) / (2 * steps)
    coarse, fine = (central[:, 1:] + np.diff(central) / (SHRINK**2 - 1)).T
    return fine, np.where(np.isnan(fine - coarse), np.inf, np.abs(fine - coarse) / 10)


def derivatives(model: Model, row: Array, state: dict[str, Any], branch: int) -> tuple[dict[str, float], list[str]]:
    """Return the derivatives at a solved row by name, but for beta and lambda, and their warnings."""
    if all(state.get(key) is not None for key in "Tpx"):  # the gas above a liquid has no part in its tension
        found, doubts = derivatives(model, row, state | {"p": None}, branch)
        return found | {"p": 0.0}, doubts
    names = [key for key in ("T", "p") if state.get(key) is not None]
    names += [
        name
        for name, parameter in model.parameters.items()
        if parameter.kind not in ("beta", "demixing", "kij_slope", "crowding")
    ]
    if int(row[layout.NOTES]) & layout.Note.SATURATED:
        state = state | {"p": row[layout.PRESSURE]}
    slopes, errors = np.full(len(names), np.nan), np.full(len(names), np.inf)

    def unsettled() -> Any:
        return np.flatnonzero(~(errors < ACCURACY * np.maximum(np.abs(slopes), 1e-3 * row[layout.SIGMA])))

    for attempt in range(ROUNDS):
        if len(pending := unsettled()):
            step = FIRST_STEP / SHRINK ** (2 * attempt)
            slope, error = _differences(model, row, state, branch, [names[k] for k in pending], step)
            better = error < errors[pending]
            slopes[pending[better]], errors[pending[better]] = slope[better], error[better]

    found = {}
    for name, slope_value in zip(names, slopes.tolist(), strict=True):
        if name.startswith("kappa:"):
            unit = model.value(model.parameter(name), row[layout.TEMPERATURE], model.packing_gap(row))
        else:
            unit = _scale(model, row, name)[1]
        found[name] = slope_value / unit
    listing = ", ".join(names[k] for k in unsettled())
    text = (
        f"The derivatives for {listing} are not good to {ACCURACY:g}: the state is at a kink or at the edge of the "
        "two-phase region."
    )
    return found, [text] if listing else []
