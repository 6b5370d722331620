"""A pair's parameters when the user gives none: the first source that knows the pair."""

from collections.abc import Sequence
from dataclasses import replace

from . import activity, hydrogen_crowding, polar, surface, water
from .components.component import Component
from .curve import Curve
from .kij import automatic_kij
from .reactions import reactions
from .records import ZERO, Caveat, PairParameters, PureParameters

AQUEOUS_BETA = 0.1


def _with_water(components: Sequence[Component]) -> PairParameters | None:
    wet = [water.is_water(component) for component in components]
    if sum(wet) != 1:
        return None
    pair = water.pair_with_water(components[wet[0]], "/".join(component.name for component in components))
    return pair if pair is None or wet[0] else pair.reversed()


def with_aqueous_beta(pair: PairParameters) -> PairParameters:
    return replace(pair, beta=Curve.line(AQUEOUS_BETA), beta_source="the rule for water with a solute")


def _anchored(components: Sequence[Component], pure: Sequence[PureParameters]) -> bool:
    """The surface factor was learned on top of the anchored kappa, and says nothing of any other."""
    return all(own.anchored and item.kappa is None for item, own in zip(components, pure, strict=True))


def _of_polar_liquids(components: Sequence[Component], pure: Sequence[PureParameters], learned: bool) -> PairParameters:
    if all(item.functional_groups == polar.HEAVY_WATER for item in components):
        return PairParameters(kij_source="0 between isotopes")
    pair = automatic_kij(components[0], components[1], "auto")
    if not pair.kij_source.startswith("fitted to"):
        pair = activity.polar_pair(components, pure) or pair
    if any(map(water.is_water, components)):
        pair = with_aqueous_beta(pair)
    return surface.with_surface(components, pure, pair) if learned and _anchored(components, pure) else pair


def _are_refrigerants(components: Sequence[Component]) -> bool:
    families, (low, high) = {item.family for item in components}, sorted(item.Tc for item in components)
    return "halocarbon" in families and families <= {"halocarbon", "hydrocarbon"} and high < 1.4 * low


def _with_association(
    components: Sequence[Component], pure: Sequence[PureParameters], learned: bool
) -> PairParameters | None:
    pair = _with_water(components)
    if pair is None and any(own.extended for own in pure):  # the crowding goes with hydrogen's own attraction
        pair = hydrogen_crowding.hydrogen_pair(components)
    if pair is None and any(map(polar.is_polar_liquid, components)):
        pair = _of_polar_liquids(components, pure, learned)
    return pair if learned or pair is None else replace(pair, beta=ZERO, beta_source="default")


def _default(
    components: Sequence[Component], pure: Sequence[PureParameters], rule: str | None, eos: str, learned: bool
) -> PairParameters:
    if eos == "cpa" and (pair := _with_association(components, pure, learned)):
        return pair
    pair = automatic_kij(components[0], components[1], rule) if rule else PairParameters()
    if rule and learned and eos != "pr" and _are_refrigerants(components) and _anchored(components, pure):
        return surface.with_refrigerant_surface(components[0], components[1], pure[0], pure[1], pair)
    if not any(component.family == "polar" for component in components):
        return pair
    text = f"{'/'.join(item.name for item in components)} is a polar mixture, outside the validated domain: "
    if eos != "cpa" and any(map(polar.is_polar_liquid, components)):
        text += "leave out `eos` and `kij`, or give `eos='cpa'`, for association; or else "
    caveat = Caveat(f"{text}fit kij and beta to measurements.", about="domain")
    return replace(pair, caveats=(*pair.caveats, caveat))


def default_pair(
    components: Sequence[Component], pure: Sequence[PureParameters], rule: str | None, eos: str, learned: bool
) -> PairParameters:
    """Return the defaults of two components, which are the same to the last digit in either order.

    `rule` is None if the user's kij will take the place of this one. `learned` allows what was fitted to tensions.
    """
    if (str(components[0].cas), components[0].name) > (str(components[1].cas), components[1].name):
        return default_pair(components[::-1], pure[::-1], rule, eos, learned).reversed()
    pair = _default(components, [replace(own, pivot=False) if own.pivot else own for own in pure], rule, eos, learned)
    # A kij alone would choose VTPR, and lose association for every pair.
    advice = "Give `kij` together with `eos='cpa'`," if eos == "cpa" else "Give `kij`,"
    caveats = (caveat._replace(text=caveat.text.replace("Give `kij`,", advice)) for caveat in pair.caveats)
    return replace(pair, caveats=(*caveats, *reactions(components)))
