"""States of a mixture whose ingredients are blends or a reservoir fluid, in which fractions may be left out."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from . import parsing
from .output import say

if TYPE_CHECKING:
    from ..mixture import Mixture
    from ..parameters.feed import Ingredients

SHARES = (0.999, 0.99, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.01, 0.001)  # of the main ingredient
SAMPLED = 12  # values of a range


def _fractions(option: str, texts: Sequence[str], mixture: "Mixture", names: Sequence[str], rows: Any) -> Any:
    """Return the components' fractions from those of the ingredients, or of the components themselves."""
    import numpy as np

    from ..parameters.components.spellings import squash
    from ..parameters.pairs import index_of

    n, k = len(mixture.names), len(names)
    given = parsing.fractions(option, texts, k if k > 1 else n)
    if isinstance(given, Mapping):
        own = dict(zip(map(squash, names), rows, strict=True))
        return sum(
            share * (own[squash(name)] if squash(name) in own else np.eye(n)[index_of(mixture.components, name)])
            for name, share in given.items()
        )
    if np.shape(given)[-1] == k > 1:
        return np.asarray(given) @ rows
    if k > 1 and len(given) != n:
        raise InputError(f"{option} needs a fraction for each of {', '.join(names)}; or of {', '.join(mixture.names)}.")
    return given


def _excess_feed(mixture: "Mixture", ingredients: "Ingredients", T: Any, p: Any) -> Any:
    """Return a feed of two ingredients that splits, with as much of the blend as may be: it then keeps its make-up."""
    import numpy as np

    T, p = (np.ravel(values)[:: -(-np.size(values) // SAMPLED)] for values in (T, p))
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


def _implied(mixture: "Mixture", ingredients: "Ingredients", state: dict[str, Any]) -> dict[str, Any]:
    flashed = state.keys() >= {"T", "p"}
    if len(ingredients.names) == 2 and flashed:
        return {"z": _excess_feed(mixture, ingredients, state["T"], state["p"])}
    if len(ingredients.names) > 1:
        other = "both --T and --p, or " * (len(ingredients.names) == 2)
        raise InputError(f"Give {other}the fractions of {', '.join(ingredients.names)} with --x, --y or --z.")
    (z,) = ingredients.fractions
    if flashed or state.keys() & {"q", "q_mass"}:
        return {"z": z}
    return _saturated(mixture, z, state["T"]) if ingredients.names == ("fluid",) and "T" in state else {"x": z}


def completed(
    mixture: "Mixture", state: dict[str, Any], phases: Mapping[str, Sequence[str] | None], by_mass: bool
) -> dict[str, Any]:
    """Add the components' fractions to T, p or q. They are by mass if the given ones are, and may bring a `branch`."""
    from ..display import USUAL

    ingredients, basis = mixture.ingredients, USUAL._replace(by_mass=by_mass)
    assert ingredients is not None
    if not ingredients.names and not any(phases.values()):
        raise _no_composition(mixture, "--x, --y or --z")
    seeks_T = "q_mass" in state or ("p" in state and ("q" in state or phases.get("x") or phases.get("y")))
    if ingredients.T is not None and "T" not in state and not seeks_T:
        state = {"T": ingredients.T} | state
        say(f"note: T is the fluid's own, {ingredients.T:.6g} K.")
    if given := {key: texts for key, texts in phases.items() if texts}:
        rows = basis.fractions(ingredients.fractions, mixture.components)
        return state | {
            key: _fractions(f"--{key}", texts, mixture, ingredients.names, rows) for key, texts in given.items()
        }
    if not state:
        raise InputError("Give --T or --p for the saturated liquid, both for a flash, or one of them with a quality.")
    implied = _implied(mixture, ingredients, state)
    return state | {
        key: basis.fractions(value, mixture.components) if key in "xyz" else value for key, value in implied.items()
    }


def feed(mixture: "Mixture", texts: Sequence[str] | None, by_mass: bool = False) -> Any:
    """Return the mole fractions that --z gives, or else those of the one blend or fluid."""
    from ..display import USUAL
    from ..io.compositions import mole_fractions
    from ..solver.states import as_fractions

    ingredients = mixture.ingredients
    if texts and by_mass:
        rows = ingredients and USUAL._replace(by_mass=True).fractions(ingredients.fractions, mixture.components)
        given = _fractions("--z", texts, mixture, ingredients.names, rows) if ingredients else feed(mixture, texts)
        return mole_fractions(as_fractions(mixture.model, "z", given), mixture.components)
    if texts and ingredients:
        return _fractions("--z", texts, mixture, ingredients.names, ingredients.fractions)
    if texts:
        return parsing.fractions("--z", texts, len(mixture.names))
    if ingredients and not ingredients.names:
        raise _no_composition(mixture, "--z")
    if ingredients is None or len(ingredients.names) > 1:
        raise InputError(f"Give the mole fractions of {', '.join((ingredients or mixture).names)} with --z.")
    return ingredients.fractions[0]
