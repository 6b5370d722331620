"""Why a metastable state has no nucleus, with where its boundary lies, and what a nucleus's user should know."""

import math

from ..errors import ConvergenceError, GradTheoryError, InputError, SinglePhaseError
from ..kernels import layout
from ..kernels.equilibrium.metastable import LOWEST_PRESSURE
from ..kernels.interface.nuclei import Outcome
from ..kernels.layout import Note, Status
from ..parameters.model import Model
from .messages import FAILURES, fraction_fault
from .nuclei import Metastable, boundaries, spinodals

NOTES = {
    Note.PATH_JUMPS: (
        "The density path jumps between branches. Without beta or lambda that is free, so the work is the model's true "
        "minimum but physically too low; give `demixing`, fitted if you can."
    ),
    Note.OTHER_BRANCH: (
        "More than one new phase can form here. Of the bubbles in a liquid, or the droplets in a vapour, this is the "
        "one of least work."
    ),
    Note.LOOSE: "The numerical error of the work is above the tolerance; see `work_error`.",
    Note.NORMALISED: "The mole fractions did not quite sum to 1, and were scaled.",
    Note.RIVAL_PROFILES: (
        "Several nuclei may be critical here, as with and without a wetting layer. The work is the least that was "
        "found, and a lower one is not ruled out."
    ),
}
LOW_BARRIER = "The barrier is below kT, so the phase falls apart at once and the rate means little."
OTHER_LIMIT = (
    "Nuclei form at this rate at another T or p too, which the result gives as the other limit. Take the one "
    "that your process meets first."
)
SALTY_DROPLET = "The droplet is taken to be of the brine, although no salt comes from a vapour."

_ERRORS: dict[int, type[GradTheoryError]] = {
    Outcome.STABLE: SinglePhaseError,
    Outcome.PAST_SPINODAL: InputError,
    Outcome.OTHER_KIND: InputError,
    Outcome.NUCLEUS_FAILED: ConvergenceError,
    Outcome.NO_LIMIT: InputError,
    Outcome.NO_BARRIER: InputError,
}


def status_name(outcome: int) -> str:
    return (Outcome if outcome in _ERRORS else Status)(outcome).name.lower()


def error_kind(outcome: int) -> type[GradTheoryError]:
    return _ERRORS.get(outcome) or FAILURES[outcome][0]


def describe(state: Metastable) -> str:
    """Return what was given of one state, in words."""
    numbers = {"T": (state.T[0], "K"), "p": (state.p[0], "Pa"), "rate": (state.rate[0], "/(m3 s)")}
    words = [f"{key} = {value:.6g} {unit}" for key, (value, unit) in numbers.items() if not math.isnan(value)]
    listing = ", ".join(f"{part:.6g}" for part in state.fractions[0])
    return ", ".join([*words, f"{'x' if state.liquid[0] else 'y'} = [{listing}]"])


def _place(what: str, p: float, T: float) -> str:
    both = ((p / 1e6, "MPa at this T"), (T, "K at this p"))
    places = [f"{value:.6g} {where}" for value, where in both if not math.isnan(value)]
    return f"Its {what} is at {', and at '.join(places)}." if places else f"No {what} was found at this T or p."


def _saturation(model: Model, state: Metastable) -> str:
    liquid, found = bool(state.liquid[0]), []
    for has_T, column in ((True, layout.PRESSURE), (False, layout.TEMPERATURE)):
        (row,) = boundaries(model, state, has_T, liquid)
        found.append(math.nan if row[layout.STATUS] else row[column])
    return _place("bubble point" if liquid else "dew point", *found)


def _spinodal(model: Model, state: Metastable) -> str:
    return _place("spinodal", *(spinodals(model, state, finds_T)[0][0] for finds_T in (False, True)))


def reason(model: Model, state: Metastable, outcome: int) -> str:
    """Return why one state has no result."""
    liquid = bool(state.liquid[0])
    phase, nucleus = ("liquid", "bubble") if liquid else ("vapour", "droplet")
    if outcome == Outcome.STABLE:
        return f"The {phase} is stable, so no {nucleus} can grow in it. {_saturation(model, state)}"
    if outcome == Outcome.PAST_SPINODAL:
        return f"The {phase} is past its spinodal, where it falls apart with no barrier. {_spinodal(model, state)}"
    if outcome == Outcome.OTHER_KIND:
        kind, other, own = ("denser", "y", "x") if liquid else ("lighter", "x", "y")
        return f"No {nucleus} can grow here, but a {kind} phase can. For that give `{other}` in place of `{own}`."
    if outcome == Outcome.NO_LIMIT:
        return (
            f"No metastable state of this {phase} was found that forms {nucleus}s at this rate. They may form always "
            f"faster, always slower, or not at all, as above the critical point. {_spinodal(model, state)}"
        )
    if outcome == Outcome.NO_BARRIER:
        return f"This {phase} can change its composition at no cost, so it has no barrier. Give `demixing`."
    if outcome == Outcome.NUCLEUS_FAILED:
        return "The nucleus did not converge. Move the state away from saturation, the spinodal or the critical point."
    if outcome == Status.BAD_PRESSURE and liquid:
        return f"p of a liquid must be a pressure from {LOWEST_PRESSURE / 1e6:g} to {layout.P_MAX / 1e6:g} MPa."
    return fraction_fault(state.fractions[0].tolist()) if outcome == Status.BAD_FRACTIONS else FAILURES[outcome][1]
