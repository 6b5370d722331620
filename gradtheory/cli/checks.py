"""Refuse wrong options at once. Building a mixture may compile for a minute, so they are checked against its draft."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..file_kinds import POINTS, RESULTS, Kind
from ..files import PathLike, check_distinct, check_output
from ..typed import feeds
from ..typed.fractions import mole_fractions
from ..typed.series import ranged_keys
from .options import StateOptions

if TYPE_CHECKING:
    from ..mixture import Mixture


def outputs(inputs: Sequence[PathLike | None], plot: Path | None, *files: tuple[Path | None, Kind]) -> None:
    """Refuse a picture or a file that could not be written, or would replace an input or one of the others."""
    check_distinct(plot, *(path for path, _ in files))
    if plot:
        from ..figures.style import check_picture

        check_picture(plot, inputs)
    for path, kind in files:
        if path and kind in (RESULTS, POINTS):
            from ..io.writers import check_table

            check_table(path, kind, inputs)
        elif path:
            check_output(path, kind, inputs)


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
    first = found | {key: found[key][0] for key in ranged_keys(found)}
    States.read(draft.model, first, branch=given.branch)
    return found


def feed(draft: "Mixture", given: StateOptions) -> None:
    """Check the options of a command that follows one feed."""
    found = typed(draft, given)
    if "z" not in found and len(draft.names) > 1:
        feeds.feed(draft, None)
    if "z" in ranged_keys(found):
        raise InputError("--z takes one composition here, not a range.")
