"""States of a mixture whose ingredients are blends or a reservoir fluid, in which fractions may be left out."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..wording import say
from .fractions import mole_fractions

if TYPE_CHECKING:
    from ..mixture import Mixture
    from ..parameters.feed import Ingredients
    from ..results.many_interfaces import ManyInterfaces
    from ..results.solutions import Solutions

SHARES = (0.999, 0.99, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.01, 0.001)  # of the main ingredient
SAMPLED = 12  # values of a range


def typed(mixture: "Mixture", key: str, texts: Sequence[str], by_mass: bool = False) -> Any:
    """Return the mole fractions that --x, --y or --z gives, and say what was assumed."""
    found, notes = mole_fractions(mixture, key, texts, by_mass)
    for text in notes:
        say(f"note: {text}")
    return found


def _excess_feed(mixture: "Mixture", ingredients: "Ingredients", T: Any, p: Any) -> Any:
    """Return a feed of two ingredients that splits, with as much of the blend as may be: it then keeps its make-up."""
    import numpy as np

    T, p = (np.ravel(values)[:: math.ceil(np.size(values) / SAMPLED)] for values in (T, p))
    feeds = ingredients.feed(np.array([1.0, *SHARES]))
    status = mixture.solve(T=T[:, None, None], p=p[:, None], z=feeds, method=None).status
    # Beside a blend that splits on its own, the other ingredient must add a phase.
    fitting = (status[..., 1:] == "three_phases") | ((status[..., 1:] == "ok") & (status[..., :1] != "ok"))
    if not fitting.any() and (status == "ok").any():
        raise InputError(f"The result depends on the amounts of {' and '.join(ingredients.names)}: give them with --z.")
    best = int(np.argmax(fitting.sum(axis=(0, 1))))
    say(f"note: the feed is {100 * SHARES[best]:g} mol % {ingredients.names[ingredients.main]}; --z sets another.")
    return feeds[best + 1]


def _saturated(mixture: "Mixture", z: Any, T: Any) -> dict[str, Any]:
    """Return a reservoir fluid at its saturation pressure, which for a condensate is a dew point."""
    import numpy as np

    from ..reservoir.saturation import saturation

    found = saturation(mixture, float(np.ravel(T)[0]), z)
    return {found.phase: z} | ({"branch": found.branch} if found.branch else {})


def _no_composition(mixture: "Mixture", options: str) -> InputError:
    names = ", ".join(mixture.names)
    return InputError(f"The deck has no composition (ZI). Give the fractions of {names} with {options}.")


def check_implied(mixture: "Mixture", ingredients: "Ingredients", keys: Collection[str]) -> None:
    """Refuse a state without fractions, unless the ingredients imply them."""
    count = len(ingredients.names)
    if not count:
        raise _no_composition(mixture, "--x, --y or --z")
    if not keys:
        raise InputError("Give --T or --p for the saturated liquid, both for a flash, or one of them with a quality.")
    if count > 2 or (count == 2 and not {"T", "p"} <= set(keys)):
        other = "both --T and --p, or " if count == 2 else ""
        raise InputError(f"Give {other}the fractions of {', '.join(ingredients.names)} with --x, --y or --z.")


def _implied(mixture: "Mixture", ingredients: "Ingredients", state: dict[str, Any]) -> dict[str, Any]:
    flashed = state.keys() >= {"T", "p"}
    if len(ingredients.names) == 2:
        return {"z": _excess_feed(mixture, ingredients, state["T"], state["p"])}
    (z,) = ingredients.fractions
    if flashed or state.keys() & {"q", "q_mass"}:
        return {"z": z}
    if ingredients.names == ("fluid",) and "T" in state:
        return _saturated(mixture, z, state["T"])
    return {"x": z}


def with_own_temperature(mixture: "Mixture", state: dict[str, Any], phases: Collection[str]) -> dict[str, Any]:
    """Add the T of a fluid's file, unless the state is fixed without it."""
    T = mixture.ingredients.T if mixture.ingredients else None
    seeks_T = "q_mass" in state or ("p" in state and not {"q", "x", "y"}.isdisjoint([*state, *phases]))
    return state if T is None or seeks_T else {"T": T} | state


def say_own_temperature(T: float) -> None:
    say(f"note: T is the fluid's own, {T:.6g} K.")


def completed(
    mixture: "Mixture", state: dict[str, Any], phases: Mapping[str, Sequence[str] | None], by_mass: bool
) -> dict[str, Any]:
    """Add the components' mole fractions to T, p or q. Those that a fluid implies may bring a `branch`."""
    ingredients = mixture.ingredients
    given = {key: typed(mixture, key, texts, by_mass) for key, texts in phases.items() if texts}
    had_T, state = "T" in state, with_own_temperature(mixture, state, given)
    if "T" in state and not had_T:
        say_own_temperature(state["T"])
    if given or ingredients is None:
        return state | given
    check_implied(mixture, ingredients, state.keys())
    return state | _implied(mixture, ingredients, state)


def feed(mixture: "Mixture", texts: Sequence[str] | None, by_mass: bool = False) -> Any:
    """Return the mole fractions that --z gives, or else those of the one blend or fluid."""
    if texts:
        return typed(mixture, "z", texts, by_mass)
    ingredients = mixture.ingredients
    if ingredients and not ingredients.names:
        raise _no_composition(mixture, "--z")
    if ingredients is None or len(ingredients.names) > 1:
        raise InputError(f"Give the fractions of {', '.join((ingredients or mixture).names)} with --z.")
    return ingredients.fractions[0]


def split_three_phases(found: "Solutions", **options: float) -> "ManyInterfaces | None":
    """Return every interface by name if any of the feeds has three phases; else the solutions are all there is."""
    from ..results.many_interfaces import ManyInterfaces

    return ManyInterfaces(found, **options) if "z" in found.given and "three_phases" in found.status else None
