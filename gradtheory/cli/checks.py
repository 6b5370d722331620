"""Refuse wrong options at once. Building a mixture may compile for a minute, so they are checked against its draft."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..typed import feeds
from ..typed.fractions import mole_fractions
from .options import StateOptions

if TYPE_CHECKING:
    from ..mixture import Mixture


def numbers(given: Mapping[str, Any]) -> None:
    import numpy as np

    from ..solver.checks import check_some

    for key, values in given.items():
        check_some(key, np.asarray(values))


def typed(draft: "Mixture", given: StateOptions) -> dict[str, Any]:
    """Check each option on its own, and return them."""
    phases = {key: mole_fractions(draft, key, texts, given.by_mass)[0] for key, texts in given.phases.items()}
    numbers(found := given.numbers() | phases)
    return found


def state(draft: "Mixture", given: StateOptions) -> dict[str, Any]:
    """Check that the options fix a state. Return it, with a stand-in for any fractions that a fluid implies."""
    from ..solver.states import States

    found, ingredients = feeds.with_own_temperature(draft, typed(draft, given), given.phases), draft.ingredients
    if ingredients and not given.phases:
        feeds.check_implied(draft, ingredients, found.keys())
        found["x" if len(found) == 1 and found.keys() <= {"T", "p"} else "z"] = ingredients.fractions[0]
    first = {key: value[0] if getattr(value, "ndim", 0) > (key in "xyz") else value for key, value in found.items()}
    States.read(draft.model, first, branch=given.branch)
    return found


def feed(draft: "Mixture", given: StateOptions) -> None:
    """Check the options of a command that follows one feed."""
    found = typed(draft, given)
    if "z" not in found and len(draft.names) > 1:
        feeds.feed(draft, None)
    if "z" in found and found["z"].ndim > 1:
        raise InputError("--z takes one composition here, not a range.")
