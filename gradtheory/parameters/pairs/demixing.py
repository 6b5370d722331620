"""A pair's lambda, from what its two molecules are.

Against water it falls as the other molecule bonds more, and as heat loosens water's network. Among hydrocarbons and
their gases it is 0. validation/fits/demixing.py makes data/demixing.json; gases and crude oils have their own fits.
"""

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np

from ..basis import Basis, Kind, Origin
from ..components import petroleum
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Curve
from ..memo import json_table
from ..pure import polar, water
from ..pure.correlations import covolume
from ..records import Caveat, PairParameters
from . import activity, henry, miscibility, surface
from .asked import Asked
from .gas_solubility import is_gas
from .mutual_solubility import ROOM_T, splits_from_water
from .with_water import HELD_OUTSIDE, HEXANE_COVOLUME, hydrocarbon_traits, partner

TABLE = DATA / "demixing.json"
fits = json_table(TABLE)

HELIUM = "7440-59-7"
GAS_TC = (10.0, 310.0)  # K; the gases that are like those measured over water: not helium, and up to ethane
HEXANE_TC, HYDROGEN_TC, LIQUID_TC = 507.8, 33.145, 457.0
# Chosen, not fitted.
COOLING = 1.0  # the power of ROOM_T / T
DONORS = 0.01  # an alcohol or an acid turns its head to the water; this little only keeps its profile from jumping
#: ln(b / hexane's), and what it counts as. Past hexadecane it falls back, or long chains would not level off.
SIZES = (-2.0, 1.1, 1.6), (-2.0, 1.1, 0.0)
MIXING = {"organic": 1.0, "aqueous": 0.3}  # the best of 0, 0.1, 0.3 and 1 under the surface factor
LOOSE_TENSION, WATER_TENSION = 0.030, 0.072  # N/m; between them another liquid's share of water's lambda rises to 1
FULL_SPLIT = 0.45  # the stable part of UNIFAC's excess Gibbs energy below which two liquids have all of that share

SURFACTANTS = (
    "Against water, a petroleum fraction has the tension of real crude oils, which their natural surfactants halve. "
    "`surface='none'` gives that of a clean hydrocarbon."
)


class Strength(NamedTuple):
    """lambda = at_room_T (ROOM_T / T)^cooling."""

    at_room_T: float
    cooling: float = COOLING


def _of_liquid(component: Component) -> float:
    rule = fits()["liquids"]
    sites = [polar.SITES[name] for name, _ in component.functional_groups if name in polar.SITES]
    if any(site.donor for site in sites):
        return DONORS
    if sites:
        level = rule["acceptors"]
    elif component.family in ("hydrocarbon", "fraction") and component.groups:
        level = np.interp(hydrocarbon_traits(component)["aromatic"], (0, 0.85), (rule["alkanes"], rule["polarisable"]))
    else:
        level = rule["polarisable"]
    size = np.interp(math.log(covolume(component) / HEXANE_COVOLUME), *SIZES)
    return float(level * math.exp(rule["size"] * size))


def _basis(spans: dict[str, Any], component: Component, kind: Kind, credit: str, if_own: str = "") -> Basis:
    """Return the record of a fit. It is only a rule for a component that has no T and p of tensions in `spans`."""
    if component.cas not in spans:
        return Basis(Origin.RULE, credit, kind)
    T, p = spans[component.cas]
    return Basis(Origin.TENSIONS, credit + if_own, kind, tuple(T), tuple(p))


def _of_gas(component: Component) -> tuple[Strength, Basis]:
    gases, spans, found = water.fits()["demixing"], water.fits()["tensions"], partner(component)
    if component.cas in spans:
        basis = _basis(spans, component, Kind.GAS_WATER, "fitted to tensions against water")
        return Strength(*gases[component.cas]), basis
    if found and found.acceptors and component.family != "hydrocarbon":
        basis = Basis(Origin.RULE, "that of carbon dioxide, which also bonds with water", Kind.OTHER)
        return Strength(*gases[water.CO2]), basis
    level = np.interp(math.log(component.Tc), np.log([HYDROGEN_TC, HEXANE_TC]), (0, 1))
    strength = Strength(float((1 - level) * gases[water.HYDROGEN][0] + level * fits()["liquids"]["alkanes"]))
    kind = Kind.GAS_WATER if GAS_TC[0] < component.Tc < GAS_TC[1] else Kind.OTHER
    return strength, Basis(Origin.RULE, "between hydrogen's and hexane's, in ln Tc", kind)


def against_water(component: Component) -> tuple[Strength, Basis]:
    """Return a clean component's lambda with water."""
    is_light = component.Tc < LIQUID_TC and component.family != "fraction"
    if is_light and (partner(component) or component.family == "gas"):
        return _of_gas(component)
    credit = "a rule in bonding and size, fitted to tensions of liquids against water"
    kind = Kind.OIL_WATER if component.Tc >= LIQUID_TC else Kind.OTHER
    basis = _basis(fits()["liquids fitted to"], component, kind, credit, ", this one among them")
    return Strength(_of_liquid(component)), basis


def _with(pair: PairParameters, strength: Strength, basis: Basis) -> PairParameters:
    curve = Curve.line(strength.at_room_T)
    if strength.cooling:
        curve = Curve.fit(lambda T: strength.at_room_T * (ROOM_T / T) ** strength.cooling, HELD_OUTSIDE, rtol=1e-7)
    return dataclasses.replace(pair, demixing=curve, demixing_basis=basis)


def _beside_water(other: Component, pair: PairParameters, is_clean: bool) -> PairParameters:
    """Give water and a gas or an immiscible liquid their lambda."""
    if other.family != "fraction" or is_clean:
        return _with(pair, *against_water(other))
    basis = Basis(Origin.RULE, "fitted to the tensions of crude oils and distillates against water", Kind.CRUDE_WATER)
    caveat = Caveat(SURFACTANTS, about="demixing")
    pair = dataclasses.replace(pair, caveats=(*pair.caveats, caveat))
    return _with(pair, Strength(petroleum.fits()["demixing"]), basis)


def with_water(asked: Asked, pair: PairParameters) -> PairParameters:
    others = [item for item in asked.components if not water.is_water(item)]
    if not (asked.associating and asked.demixes and len(others) == 1):
        return pair
    if partner(others[0]) or others[0].family == "halocarbon" or splits_from_water(asked) or henry.applies(asked):
        return _beside_water(others[0], pair, not asked.learned)
    return pair


def _apartness(asked: Asked, other: Component) -> float:
    """Return 1 if the other component stays out of the polar liquid, and 0 if it mixes or nothing is known."""
    if is_gas(other):
        return 1.0
    if not activity.is_covered(asked):
        return 1.0 if partner(other) else 0.0
    if other.family == "polar":
        return 0.0
    stable_part = activity.stable_part_at(asked.components, ROOM_T)
    return float(np.interp(stable_part, (FULL_SPLIT, miscibility.MARGINAL), (1, 0)))


def with_cohesive_liquid(asked: Asked, pair: PairParameters) -> PairParameters:
    """Give a glycol or the like, beside a gas or a liquid that it does not mix with, a share of water's lambda.

    The gases need it too, or a thin layer of one would join the two liquids at no cost.
    """
    tensions = [float(item.tension(ROOM_T)) if item.tension else 0.0 for item in asked.components]
    other, cohesive = (asked.components[k] for k in np.argsort(tensions))
    if not (asked.associating and asked.learned and polar.is_polar_liquid(cohesive)) or water.is_water(cohesive):
        return pair
    share = np.interp(max(tensions), (LOOSE_TENSION, WATER_TENSION), (0, 1)) * _apartness(asked, other)
    if not share:
        return pair
    strength = against_water(other)[0]
    basis = Basis(Origin.RULE, "a share of that with water, by the polar liquid's own tension; not fitted")
    return _with(pair, strength._replace(at_room_T=float(share) * strength.at_room_T), basis)


def with_mixing_liquid(asked: Asked, pair: PairParameters) -> PairParameters:
    """Give a polar liquid its lambda with another that it mixes with. For two that split it is far too much."""
    is_liquid = all(item.Tc >= surface.LOWEST_TC for item in asked.components)
    if pair.demixing.constant != 0 or not (asked.learned and is_liquid and surface.has_polar_liquid(asked)):
        return pair
    kind = "aqueous" if any(map(water.is_water, asked.components)) else "organic"
    if kind == "organic" and activity.is_covered(asked):
        stable_part = activity.stable_part_at(asked.components, activity.COLDEST)
        if not miscibility.are_taken_to_mix(asked.components, stable_part):
            return pair
    return _with(pair, Strength(MIXING[kind], 0.0), Basis(Origin.RULE, f"that of {kind} liquids that mix"))


def with_helium(asked: Asked, pair: PairParameters) -> PairParameters:
    others = [item for item in asked.components if item.cas != HELIUM]
    if not (asked.associating and asked.learned and len(others) == 1) or water.is_water(others[0]):
        return pair
    credit = "fitted to tensions of helium over hydrogen and deuterium"
    basis = _basis(fits()["helium fitted to"], others[0], Kind.OTHER, credit)
    return _with(pair, Strength(fits()["helium"]["all"], 0.0), basis)
