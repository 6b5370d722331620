"""Which components have bonding sites, and their parameters with them."""

import dataclasses
from collections.abc import Sequence

from . import water
from .components.component import Component
from .pure import resolve_pure
from .records import PureParameters

CONSTANTS = ("Tc", "pc", "omega")


def _as_looked_up(component: Component) -> bool:
    """Tell whether nothing of a component is the user's own, which they would have chosen for VTPR."""
    return component.kappa is None and component.shift is None and all(key in component.sources for key in CONSTANTS)


def gains_from_association(components: Sequence[Component]) -> bool:
    wet = [component for component in components if water.is_water(component)]
    others = [component for component in components if not water.is_water(component)]
    return len(wet) == 1 and _as_looked_up(wet[0]) and all(water.partner(component) for component in others)


def with_sites(components: Sequence[Component], influence: str, pivots: Sequence[bool]) -> tuple[PureParameters, ...]:
    """Return each component's parameters with association. One without donors is as in VTPR when it is alone."""
    found = []
    for component, pivot in zip(components, pivots, strict=True):
        if water.is_water(component):
            pure = resolve_pure(water.supercooled(component), "cpa", influence, water.bonded(component))
        else:
            pure = water.solvated(component, resolve_pure(component, "vtpr", influence))
        found.append(dataclasses.replace(pure, pivot=pivot))
    return tuple(found)
