"""Mixtures whose ingredients may be blends."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .errors import InputError, checked
from .mixture import Mixture
from .parameters.components.blends import named_blend
from .parameters.components.component import Component
from .parameters.curve import Array
from .parameters.feed import Ingredients, identify, laid_out

Ingredient = str | Component
Parts = dict[Component, float]  # mole fractions


def is_blend(ingredient: Ingredient) -> bool:
    return isinstance(ingredient, str) and named_blend(ingredient) is not None


def parts_of(ingredient: Ingredient) -> Parts:
    if isinstance(ingredient, Component):
        return {ingredient: 1.0}
    known = named_blend(ingredient) if isinstance(ingredient, str) else None
    if known is None:
        return {Component.from_name(ingredient): 1.0}
    shares = {Component.from_name(name): share for name, share in known.shares.items()}
    moles = {part: share / part.molar_mass if known.by_mass else share for part, share in shares.items()}
    return {part: amount / sum(moles.values()) for part, amount in moles.items()}


def named_parts(ingredients: Sequence[Ingredient]) -> dict[str, Parts]:
    found = {getattr(ingredient, "name", ingredient): parts_of(ingredient) for ingredient in ingredients}
    if len(found) < len(ingredients):
        raise InputError("An ingredient is repeated. List it once.")
    return found  # type: ignore[return-value]


def distinct(ingredients: Sequence[Parts]) -> list[Component]:
    """Return each compound once. Where one has constants of the user's own, they hold for it in every ingredient."""
    components: list[Component] = []
    for part in (part for parts in ingredients for part in parts):
        place = identify(components, part)
        if place is None:
            components.append(part)
        elif len(part.sources) < len(components[place].sources) or part.kappa or part.shift:
            components[place] = part
    return components


def with_ingredients(mixture: Mixture, ingredients: Mapping[str, Parts], T: float | None = None) -> Mixture:
    rows = [laid_out(mixture.components, parts) for parts in ingredients.values()]
    mixture.ingredients = Ingredients(tuple(ingredients), np.array(rows), T)
    return mixture


def mixed(ingredients: Sequence[Ingredient], **model: Any) -> Mixture:
    """Return the mixture of all the ingredients' components, which remembers the ingredients."""
    named = named_parts(ingredients)
    mixture = Mixture(distinct(list(named.values())), **model)
    return with_ingredients(mixture, named)


def blend(name: str | Mapping[Ingredient, float], *, by_mass: bool = False, **model: Any) -> tuple[Mixture, Array]:
    """Return a named blend's mixture and its mole fractions.

    Args:
        name: an ASHRAE number of the 400 or 500 series, or "air"; or the amounts of several blends and components.
        by_mass: whether those amounts are masses, not moles.
        model: further arguments of `Mixture`.

    >>> mix, z = blend("R410A")
    >>> mix.names, z.round(4).tolist()
    (('R32', 'R125'), [0.6976, 0.3024])
    """
    if not isinstance(name, str | Mapping) or not name:
        raise InputError(f"A blend is a name such as 'R410A', or a mapping of ingredients to amounts; not {name!r}.")
    given = name if isinstance(name, Mapping) else {name: 1.0}
    amounts = np.array([checked(f"The amount of {key}", amount, 0, 1e30) for key, amount in given.items()])
    if not amounts.any():
        raise InputError("Every amount of the blend is 0.")
    mixture = mixed(list(given), **model)
    assert mixture.ingredients is not None
    rows = mixture.ingredients.fractions
    moles = (amounts / (rows @ [part.molar_mass for part in mixture.components]) if by_mass else amounts) @ rows
    z = moles / moles.sum()
    if len(given) > 1:
        mixture.ingredients = Ingredients(("blend",), z[None].copy())
    return mixture, z
