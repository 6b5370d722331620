"""The errors and the warning that gradtheory raises."""

import difflib
import numbers
from collections.abc import Iterable


class GradTheoryError(Exception):
    """The base of all errors. Each says what was wrong and what to try."""


class InputError(GradTheoryError, ValueError):
    """The input is malformed, or past the stated limits."""


class SinglePhaseError(GradTheoryError):
    """The state has no interface."""


class ThreePhaseError(GradTheoryError):
    """No two phases are stable on their own, so there is no one interface."""


class ConvergenceError(GradTheoryError):
    """The solver could not reach a result that it can vouch for."""


class GradTheoryWarning(UserWarning):
    """A result was computed, but needs care."""


def suggest(given: str, known: Iterable[str]) -> str:
    """Return a sentence with the known words nearest to a mistyped one, or nothing."""
    spellings = {word.lower(): word for word in known}
    close = difflib.get_close_matches(given.lower(), spellings, n=3, cutoff=0.7)
    return f" Did you mean {' or '.join(repr(spellings[word]) for word in close)}?" if close else ""


def choose(what: str, given: object, choices: Iterable[str]) -> str:
    """Return the choice that is named, in any letter case."""
    spellings = {choice.lower(): choice for choice in choices}
    if isinstance(given, str) and given.strip().lower() in spellings:
        return spellings[given.strip().lower()]
    listing = ", ".join(map(repr, spellings.values()))
    raise InputError(f"Unknown {what} {given!r}: choose from {listing}.{suggest(str(given), spellings.values())}")


def checked(what: str, value: object, low: float, high: float, unit: str = "") -> float:
    """Return a number that lies in its range."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not low <= float(value) <= high:
        raise InputError(f"{what} must be a number from {low:g} to {high:g} {unit}".rstrip() + f", not {value!r}.")
    return float(value)
