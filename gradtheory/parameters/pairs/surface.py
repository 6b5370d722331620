"""The surface factor of a pair of liquids: ln(sigma / sigma without it), against the liquid's ln(x1 / x2).

It is a sum of five shapes that vanish for the pure liquids, with weights that are linear in the pair's functional
groups and a few of its properties. A pair that was measured adds five bumps. The sum is then held to what a curve of
tensions can do. validation/fits/surface.py makes data/surface.json.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...kernels.layout import R
from ..basis import Basis, Kind, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..components.structure import log_partition
from ..curve import Array
from ..memo import json_table, remembered
from ..pure import polar
from ..pure.water import is_water
from ..records import SURFACE_LOGITS, PairParameters, PureParameters
from . import curves, unifac
from .activity import fractions, pair_key
from .asked import Asked
from .butler import butler_tension, molar_areas
from .curves import FRACTIONS, HUMP, bridged
from .with_water import partner

TABLE = DATA / "surface.json"
tables = json_table(TABLE)

ROOM_T, OTHER_T, LOWEST_TC = 300.0, (280.0, 345.0), 400.0  # K: where the shapes are drawn, and the bounds hold too
CONSTANT = 3.0  # the trait that every pair has
BUMPS, BUMP_WIDTH = np.array([-9.0, -6.0, -3.0, 0.0, 3.0]), 2.5  # in ln(x1 / x2)
#: How far ln sigma may go below the lower pure liquid's, above the higher one's, and above the line between them. Of
#: the measured organic pairs, one in thirty goes further. There is no such room once the pure tensions differ twofold.
BELOW, ABOVE, BULGE, TWOFOLD = 0.05, 0.02, 0.05, np.log(2.0)
UNLIKE = np.log(1.3)  # chosen: from this ratio of the pure tensions on, a curve has no plateau
STEADY = 0.2  # the part of the plain adsorption isotherm's fall that any curve has
BEFORE_SATURATION = 4.0  # in ln x: a solute has done half of its work no sooner than this
HYDROPHILIC = -1.5  # the log P below which a solute, as glycerol or a sugar, is not drawn to water's surface
#: The 90 % half-width of ln sigma has three parts: a level, one that goes with the curve's slope or, in water, with its
#: root, and one with the scatter between rival isotherms. They are rounded from a fit to pairs left out.
DOUBTS = {"organic": (0.045, 0.3, 1.1), "aqueous": (0.0, 0.27, 1.2)}
MEASURED, BLUR = 0.5, 1.0  # what is left of that among a pair's own points; the ln(x1 / x2) over which it is smoothed


class Survey(NamedTuple):
    """What the factor is made from, along the logits, for a pair whose first liquid has the lower tension."""

    kind: str
    traits: dict[str, float]
    shapes: Array  # a column for each
    bumps: Array
    plain: Array  # ln sigma without the factor
    floor: Array  # of the factor's logarithm
    ceiling: Array
    rises: Array  # the most that it may rise from each composition to the next


def _traits(components: Sequence[Component], tensions: Array, volumes: Array, dilute: Array) -> dict[str, float]:
    properties = {"ln ratio of tensions": np.log(tensions[1] / tensions[0]), "ln tension": np.log(tensions[0] / 0.025)}
    shares: dict[str, float] = {}
    for k, (side, component) in enumerate(zip(("low", "high"), components, strict=True)):
        properties |= {f"{side}: ln volume": np.log(volumes[k] / 1e-4), f"{side}: ln gamma": np.arcsinh(dilute[k])}
        size = sum(count for _, count in component.functional_groups)
        shares |= {f"{side}: {group}": count / size for group, count in component.functional_groups}
    # The scales say how freely the fit may use each trait. Past the training data a property is held.
    held = {name: 0.5 * float(np.clip(value, -3.5, 3.5)) for name, value in properties.items()}
    return {"1": CONSTANT} | held | shares


def _between(tensions: Array, preference: float) -> Array:
    """Return ln sigma of Eberhart's isotherm, in which the surface prefers the first liquid by exp(preference)."""
    return np.asarray(np.log(fractions(SURFACE_LOGITS + preference) @ tensions))


def _preference(components: Sequence[Component], tensions: Array, volumes: Array) -> float:
    """The numbers are rounded from fits to two thirds of the papers. In water it is Traube's rule."""
    size = float(np.log(volumes[0] / volumes[1]))
    if any(map(is_water, components)):
        return float(np.clip(1.5 + 1.3 * size + 2 * log_partition(str(components[0].smiles)), 0, 12))
    return size + 1.5 * float(np.log(tensions[1] / tensions[0]))


def _bounds(components: Sequence[Component], tensions: Array, volumes: Array, plains: Array) -> tuple[Array, ...]:
    """Return the factor's floor, ceiling and rises, from ln sigma without it at ROOM_T and then at the others."""
    (low, high), is_aqueous = np.log(tensions), any(map(is_water, components))
    room = 0.0 if is_aqueous else max(1 - (high - low) / TWOFOLD, 0.0)
    by_moles, by_volume = _between(tensions, 0.0), _between(tensions, float(np.log(volumes[0] / volumes[1])))
    floor = np.full(len(HUMP), low - room * BELOW)
    if is_aqueous and log_partition(str(components[0].smiles)) < HYDROPHILIC:
        floor = np.minimum(by_moles, by_volume)
    bulge = 0.0 if is_aqueous else BULGE * HUMP
    ceiling = np.minimum(np.maximum(by_moles, by_volume) + bulge, high + room * ABOVE)
    allowed = STEADY * np.diff(_between(tensions, _preference(components, tensions, volumes)))
    allowed += 4 * room * BELOW * np.diff(FRACTIONS[:, 0])
    rises = allowed - np.diff(plains).max(axis=0)
    if rises.sum() < 0:  # the curve moves too far with T for one factor to suit all
        rises = allowed - np.diff(plains[0])
    return floor - plains[0], ceiling - plains[0], rises


def _survey(components: Sequence[Component], plains: Array, tensions: Array, volumes: Array) -> Survey:
    T, plain, dilute, butler = np.full(len(FRACTIONS), ROOM_T), plains[0], np.zeros(2), 0 * plains[0]
    if unifac.covers(components):
        dilute = unifac.ln_activity_coefficients(components, T[:2], np.eye(2)[::-1]).diagonal()
        found = butler_tension(components, T, FRACTIONS, *(np.tile(own, (len(T), 1)) for own in (tensions, volumes)))
        butler = bridged(np.log(np.maximum(found, 0.5 * tensions[0])) - plain)
    isotherms = (
        _between(tensions, own) for own in (_preference(components, tensions, volumes), np.log(volumes[0] / volumes[1]))
    )
    shapes = [HUMP / 4, -np.gradient(plain, SURFACE_LOGITS), butler, *(own - plain for own in isotherms)]
    # Langmuir's share of the surface that the first liquid covers, with Butler's slope at infinite dilution.
    affinity = np.clip(molar_areas(volumes)[0] * (tensions[1] - tensions[0]) / (R * ROOM_T) + dilute[0], 0, 12)
    reach = FRACTIONS[:, 1] * fractions(SURFACE_LOGITS + affinity)[:, 0] ** 0.7
    bumps = reach[:, None] * np.exp(-0.5 * ((SURFACE_LOGITS[:, None] - BUMPS) / BUMP_WIDTH) ** 2)
    kind = "aqueous" if any(map(is_water, components)) else "organic"
    traits = _traits(components, tensions, volumes, dilute)
    return Survey(kind, traits, np.column_stack(shapes), bumps, plain, *_bounds(components, tensions, volumes, plains))


@remembered
def surveyed(
    first: Component, second: Component, first_pure: PureParameters, second_pure: PureParameters, pair: PairParameters
) -> tuple[Survey, int] | None:
    """Return a pair's survey and the step, 1 or -1, that puts it in the given order; None unless both are liquids."""
    components, pure = (first, second), (first_pure, second_pure)
    if min(first.Tc, second.Tc) < LOWEST_TC or not (first.functional_groups and second.functional_groups):
        return None
    tensions, volumes = curves.pure_liquids(components, pure, ROOM_T)
    plains = np.array([curves.ln_tensions(components, pure, pair, T) for T in (ROOM_T, *OTHER_T)])
    if not np.isfinite(tensions).all() or np.isnan(plains[0]).all():
        return None
    plains[0, [0, -1]], step = np.log(tensions[::-1]), 1 if tensions[0] < tensions[1] else -1
    whole = np.array([bridged(own) for own in plains if np.isfinite(own[[0, -1]]).all()])
    survey = _survey(components[::step], whole[:, ::step], tensions[::step], volumes[::step])
    if len(split := SURFACE_LOGITS[np.isnan(plains[0, ::step])]):
        earliest = _between(tensions[::step], BEFORE_SATURATION - split[0]) - survey.plain
        survey = survey._replace(floor=np.maximum(survey.floor, np.minimum(np.minimum(earliest, 0), survey.ceiling)))
    return survey, step


def by_groups(survey: Survey, weights: Mapping[str, Sequence[float]]) -> Array:
    return survey.shapes @ sum(
        value * np.array(weights[name]) for name, value in survey.traits.items() if name in weights
    )


def bounded(survey: Survey, values: Array) -> Array:
    if survey.plain[0] - survey.plain[-1] > UNLIKE:
        values = curves.without_plateau(survey.plain + np.clip(values, survey.floor, survey.ceiling)) - survey.plain
    for _ in range(3):  # each bound may undo a little of the other
        values = curves.with_rises_below(np.clip(values, survey.floor, survey.ceiling), survey.rises)
    return np.asarray(np.clip(values, survey.floor, survey.ceiling))


def _smoothed(values: Array) -> Array:
    weights = np.exp(-0.5 * ((SURFACE_LOGITS[:, None] - SURFACE_LOGITS) / BLUR) ** 2) * np.gradient(SURFACE_LOGITS)
    return np.asarray(weights @ values / weights.sum(axis=1))


def doubt(survey: Survey, values: Array, measured: Sequence[float] | None) -> Array:
    """Return how far the factor's logarithm may be off. `measured` is the span of logits of the pair's own points."""
    slope = np.abs(np.gradient(survey.plain + values, SURFACE_LOGITS))
    rivals = np.std([0 * values, *survey.shapes[:, 2:4].T], axis=0)
    parts = HUMP / (HUMP + 0.1), _smoothed(np.sqrt(slope) if survey.kind == "aqueous" else slope), _smoothed(rivals)
    found = np.linalg.norm(np.column_stack(parts) * DOUBTS[survey.kind], axis=1)
    if measured:
        outside = np.abs(SURFACE_LOGITS - np.clip(SURFACE_LOGITS, measured[0], measured[1]))
        found *= 1 - (1 - MEASURED) * np.exp(-0.5 * (outside / BLUR) ** 2)
    return np.asarray(found)


def with_surface(
    components: Sequence[Component],
    pure: Sequence[PureParameters],
    pair: PairParameters,
    table: Mapping[str, Any] | None = None,
) -> PairParameters:
    """Return the pair with its surface factor, if it is of two liquids."""
    if not (found := surveyed(components[0], components[1], pure[0], pure[1], pair)):
        return pair
    (survey, step), table = found, table or tables()
    values, kind = by_groups(survey, table[survey.kind]), Kind(survey.kind)
    checked_as = kind if unifac.covers(components) else Kind.OTHER
    basis = Basis(Origin.RULE, f"learned from the tensions of other {kind} pairs", checked_as)
    if fit := table["pairs"].get(pair_key(*components[::step])):
        values = values + survey.bumps @ fit["bumps"]
        credit = f"fitted to tensions: {fit['points']} points of this pair"
        basis = Basis(Origin.TENSIONS, credit, kind, tuple(fit["T_K"]))
    values = bounded(survey, values)
    doubts = doubt(survey, values, fit and fit["logits"])[::step][1:-1].round(5).tolist()
    return dataclasses.replace(curves.with_factor(pair, values[::step], basis), surface_doubt=(0.0, *doubts, 0.0))


def has_polar_liquid(asked: Asked) -> bool:
    """Water counts as one, but not beside its isotopes, nor beside the gases and oils that have their own source."""
    if any(map(is_water, asked.components)) and any(map(partner, asked.components)):
        return False
    is_water_alone = all(item.functional_groups == polar.HEAVY_WATER for item in asked.components)
    return asked.associating and any(map(polar.is_polar_liquid, asked.components)) and not is_water_alone


def with_liquid_factor(asked: Asked, pair: PairParameters) -> PairParameters:
    """The factor was learned on top of the anchored kappa, and says nothing of any other."""
    if asked.learned and has_polar_liquid(asked) and all(own.anchored for own in asked.pure):
        return with_surface(asked.components, asked.pure, pair)
    return pair
