"""The model "cpa": which components gain from it, and their parameters in it."""

import dataclasses
from collections.abc import Collection, Sequence

from .components.component import Component
from .pairs import with_water
from .pure import polar, water
from .pure.anchoring import QUANTUM_TC, resolve_pure
from .records import PLAIN, Caveat, PureParameters

CONSTANTS = ("Tc", "pc", "omega")


def _as_looked_up(component: Component) -> bool:
    """Tell whether nothing of a component is the user's own, which they would have chosen for VTPR."""
    return component.kappa is None and component.shift is None and all(key in component.sources for key in CONSTANTS)


def _is_quantum(component: Component) -> bool:
    return component.Tc < QUANTUM_TC and component.cas is not None


def is_bonding(component: Component) -> bool:
    return water.is_water(component) or polar.is_polar_liquid(component)


def gains_from_association(components: Sequence[Component]) -> bool:
    changed = [item for item in components if is_bonding(item) or _is_quantum(item)]
    return bool(changed) and all(map(_as_looked_up, changed))


def bonded(component: Component, influence: str, delta: float = PLAIN.delta) -> PureParameters | None:
    """Return the parameters of a fluid whose a is anchored on its vapour pressure, or None if none gives that."""
    if water.is_water(component):
        return resolve_pure(water.supercooled(component), "cpa", influence, water.bonded(component, delta))
    bulk = polar.anchored(component.replace(kappa=None, shift=None), delta)
    return bulk and resolve_pure(component, "cpa", influence, bulk)


def _pure(component: Component, influence: str, plain: bool) -> PureParameters:
    if is_bonding(component) or (_is_quantum(component) and component.vapour_pressure and not plain):
        if pure := bonded(component, influence):
            return pure
        usual = resolve_pure(component, "vtpr", influence)
        text = f"The vapour pressure of {component.name} is at odds with its constants, so it is left as in VTPR."
        return dataclasses.replace(usual, caveats=(*usual.caveats, Caveat(text)))
    return with_water.solvated(component, resolve_pure(component, "vtpr", influence))


def with_sites(
    components: Sequence[Component], influence: str, pivots: Sequence[bool], chosen: Collection[int], asked_for: bool
) -> tuple[PureParameters, ...]:
    """Return each component's parameters. One that gains nothing is as in VTPR, but may accept bonds.

    A kij that the user gave keeps its meaning. So the components that are `chosen` for one get no faint acceptor; and
    hydrogen, helium or neon among them is as in VTPR, unless this model was `asked_for`.
    """
    found = []
    for i, component in enumerate(components):
        pure = _pure(component, influence, i in chosen and not asked_for)
        if i not in chosen:
            pure = polar.with_faint_acceptor(component, pure)
        found.append(dataclasses.replace(pure, pivot=pivots[i]))
    return tuple(found)
