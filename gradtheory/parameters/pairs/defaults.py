"""A pair's parameters when the user gives none. A new source is one file, and one line in a list here."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..basis import Basis, Kind
from ..components.component import Component
from ..pure import polar
from ..records import Caveat, PairParameters, PureParameters
from . import (
    activity,
    carried,
    demixing,
    eppr78,
    gas_solubility,
    henry,
    hydrogen_crowding,
    hydrogen_kij,
    mutual_solubility,
    reactions,
    refrigerant_kij,
    refrigerant_surface,
    surface,
    with_water,
)
from .asked import Asked, plain_kind

#: The first of these that knows a pair gives its phases: kij and crowding.
SOURCES: tuple[Callable[[Asked], PairParameters | None], ...] = (
    with_water.gas_or_oil,
    hydrogen_crowding.in_hydrocarbon,
    activity.isotopes,
    gas_solubility.in_solvent,
    refrigerant_kij.fitted,
    mutual_solubility.beside_water,
    activity.polar_pair,
    hydrogen_kij.corrected,
    eppr78.from_groups,
    refrigerant_kij.estimated,
)
#: Each of these then adds what it has to say, most of them of the interface.
REFINEMENTS: tuple[Callable[[Asked, PairParameters], PairParameters], ...] = (
    carried.to_soave,
    henry.in_water,
    demixing.with_water,
    demixing.with_cohesive_liquid,
    demixing.with_helium,
    demixing.with_mixing_liquid,
    surface.with_liquid_factor,
    refrigerant_surface.with_refrigerant_factor,
    reactions.with_reactions,
)


def _unknown(asked: Asked) -> PairParameters:
    if asked.rule is None:
        return PairParameters(kij_basis=Basis(kind=plain_kind(*asked.components)))
    heavier, lighter = asked.by_weight
    text = f"kij of {heavier.name}/{lighter.name} is a guess of 0."
    if {heavier.family, lighter.family} == {"halocarbon", "hydrocarbon"}:
        text += " Such blends have been 8 to 23 % off."
    basis = Basis(credit="0, as none is known", kind=Kind.OTHER)
    return PairParameters(kij_basis=basis, caveats=(Caveat(f"{text} {asked.advice}", about="kij"),))


def default_pair(
    components: Sequence[Component],
    pure: Sequence[PureParameters],
    rule: str | None,
    eos: str,
    learned: bool,
    demixes: bool,
) -> PairParameters:
    """Return the defaults of two components, which are the same to the last digit in either order.

    `rule` is None if the user's kij will take the place of this one. The flags are those of `Asked`.
    """
    if (str(components[0].cas), components[0].name) > (str(components[1].cas), components[1].name):
        return default_pair(components[::-1], pure[::-1], rule, eos, learned, demixes).reversed()
    if eos == "cpa" and any(map(polar.is_polar_liquid, components)):
        rule = "auto"  # the crowding and the surface factor need the default kij, whichever is then used
    first, second = (replace(own, pivot=False) if own.pivot else own for own in pure)
    asked = Asked((components[0], components[1]), (first, second), eos, rule, learned, demixes)
    pair = next(filter(None, (source(asked) for source in SOURCES)), None) or _unknown(asked)
    for refine in REFINEMENTS:
        pair = refine(asked, pair)
    return pair
