"""The surface factor of a pair of liquids: ln(sigma / sigma without it), against the liquid's ln(x1 / x2).

It is a sum of six shapes that vanish for the pure liquids. Their weights are linear in the pair's functional groups and
a few of its properties. A pair that was measured adds five bumps. validation/fits/surface.py makes data/surface.json.
"""

import dataclasses
import functools
import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...kernels import layout
from ...kernels.equilibrium.states import boundary_rows
from ...kernels.interface.tension import path_rows, profile_rows
from ...kernels.layout import R
from ...kernels.model.batch import Request
from ..basis import Basis, Kind, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Array, Curve
from ..memo import remembered
from ..pure import polar
from ..pure.saturated import saturated
from ..pure.water import is_water
from ..records import SURFACE_LOGITS, PairParameters, PureParameters, new_rows, pack
from . import unifac
from .activity import pair_key
from .asked import Asked
from .butler import butler_tension, molar_areas
from .with_water import partner

TABLE = DATA / "surface.json"

ROOM_T, LOWEST_TC = 300.0, 420.0  # K: where the shapes are drawn, and which components are then well below critical
REDUCED_T = 0.7  # of the lower Tc, in place of ROOM_T for refrigerants
AQUEOUS_BETA = 0.1
CONSTANT = 3.0  # the trait that every pair has
LARGEST = 0.5  # of the factor's logarithm
BUMPS, BUMP_WIDTH = np.array([-9.0, -6.0, -3.0, 0.0, 3.0]), 2.5  # in ln(x1 / x2)

FRACTIONS = 1 / (1 + np.exp(-np.column_stack([SURFACE_LOGITS, -SURFACE_LOGITS])))


class Survey(NamedTuple):
    """What the factor is made from, for a pair whose first liquid has the lower tension."""

    kind: str
    traits: dict[str, float]
    shapes: Array  # a column for each, at SURFACE_LOGITS
    bumps: Array


@functools.cache
def tables() -> dict[str, Any]:
    return dict(json.loads(TABLE.read_bytes()))


def _pure_liquids(components: Sequence[Component], pure: Sequence[PureParameters], T: float) -> Array:
    """Return the tensions, and the volumes."""
    liquids = [saturated(item, own, np.array([T])) for item, own in zip(components, pure, strict=True)]
    return np.array([(liquid.sigma[0], 1 / liquid.liquid[0]) for liquid in liquids]).T


def _plain_tensions(
    components: Sequence[Component], pure: Sequence[PureParameters], pair: PairParameters, T: float = ROOM_T
) -> Array:
    """Return sigma without the factor at each composition; NaN where the liquid splits."""
    model = pack(
        components, pure, {(0, 1): pair}
    ).with_all_terms()  # as the finished one is, so that it is compiled once
    rows = new_rows(len(FRACTIONS), 2)
    rows[:, layout.TEMPERATURE], rows[:, layout.LN_RHO : layout.LN_RHO + 2] = T, FRACTIONS
    batch = model.batch(rows, Request(bubble=True, tolerance=1e-4))
    for step in (boundary_rows, path_rows, *([profile_rows] if pair.resists_demixing else [])):
        step(model.variant, batch)
    return np.where(rows[:, layout.STATUS] == 0, rows[:, layout.SIGMA], np.nan)


def _bridged(values: Array) -> Array:
    known = np.isfinite(values)
    return np.interp(SURFACE_LOGITS, SURFACE_LOGITS[known], values[known]) if known.any() else np.zeros(len(values))


def _traits(components: Sequence[Component], tensions: Array, volumes: Array, dilute: Array) -> dict[str, float]:
    properties = {"ln ratio of tensions": np.log(tensions[1] / tensions[0]), "ln tension": np.log(tensions[0] / 0.025)}
    shares: dict[str, float] = {}
    for k, (side, component) in enumerate(zip(("low", "high"), components, strict=True)):
        properties |= {f"{side}: ln volume": np.log(volumes[k] / 1e-4), f"{side}: ln gamma": np.arcsinh(dilute[k])}
        size = sum(count for _, count in component.functional_groups)
        shares |= {f"{side}: {group}": count / size for group, count in component.functional_groups}
    # The scales say how freely the fit may use each trait. Past the training data a property is held.
    return (
        {"1": CONSTANT} | {name: 0.5 * float(np.clip(value, -3.5, 3.5)) for name, value in properties.items()} | shares
    )


def _survey(components: Sequence[Component], plain: Array, tensions: Array, volumes: Array) -> Survey:
    T, x = np.full(len(FRACTIONS), ROOM_T), FRACTIONS[:, 0]
    dilute = unifac.ln_activity_coefficients(components, T[:2], np.eye(2)[::-1]).diagonal()
    # Langmuir's share of the surface that the first liquid covers, with Butler's slope at infinite dilution.
    affinity = np.clip(molar_areas(volumes)[0] * (tensions[1] - tensions[0]) / (R * ROOM_T) + dilute[0], 0, 12)
    covered = 1 / (1 + np.exp(-SURFACE_LOGITS - affinity))
    butler = butler_tension(components, T, FRACTIONS, *(np.tile(own, (len(T), 1)) for own in (tensions, volumes)))
    ln_plain, ln_pure = _bridged(np.log(plain)), np.log(tensions)
    shapes = [
        x * (1 - x),
        covered * (1 - x),
        covered * (1 - covered),
        np.log(FRACTIONS @ tensions) - ln_plain,
        (ln_pure[1] - ln_plain) * (ln_plain - ln_pure[0]),
        _bridged(np.log(np.maximum(butler, 0.5 * tensions[0]) / plain)),
    ]
    bumps = ((1 - x) * covered**0.7)[:, None] * np.exp(-0.5 * ((SURFACE_LOGITS[:, None] - BUMPS) / BUMP_WIDTH) ** 2)
    kind = "aqueous" if any(map(is_water, components)) else "organic"
    return Survey(kind, _traits(components, tensions, volumes, dilute), np.column_stack(shapes), bumps)


@remembered
def surveyed(
    first: Component, second: Component, first_pure: PureParameters, second_pure: PureParameters, pair: PairParameters
) -> tuple[Survey, int] | None:
    """Return a pair's survey and the step, 1 or -1, that puts it in the given order; None unless both are liquids."""
    components, pure = (first, second), (first_pure, second_pure)
    if (
        min(first.Tc, second.Tc) < LOWEST_TC
        or not unifac.covers(components)
        or not (first.functional_groups and second.functional_groups)
    ):
        return None
    tensions, volumes = _pure_liquids(components, pure, ROOM_T)
    if not np.isfinite(tensions).all() or np.isnan(plain := _plain_tensions(components, pure, pair)).all():
        return None
    step = 1 if tensions[0] < tensions[1] else -1
    return _survey(components[::step], plain[::step], tensions[::step], volumes[::step]), step


def by_groups(survey: Survey, weights: Mapping[str, Sequence[float]]) -> Array:
    return survey.shapes @ sum(
        value * np.array(weights[name]) for name, value in survey.traits.items() if name in weights
    )


def with_surface(
    components: Sequence[Component],
    pure: Sequence[PureParameters],
    pair: PairParameters,
    table: Mapping[str, Any] | None = None,
) -> PairParameters:
    """Return the pair with its surface factor, if it is of two liquids that UNIFAC knows."""
    if not (found := surveyed(components[0], components[1], pure[0], pure[1], pair)):
        return pair
    (survey, step), table = found, table or tables()
    values, kind = by_groups(survey, table[survey.kind]), Kind(survey.kind)
    basis = Basis(Origin.RULE, f"learned from the tensions of other {kind} pairs", kind)
    if fit := table["pairs"].get(pair_key(*components[::step])):
        values = values + survey.bumps @ fit["bumps"]
        basis = Basis(
            Origin.TENSIONS, f"fitted to tensions: {fit['points']} points of this pair", kind, tuple(fit["T_K"])
        )
    return _finished(pair, values[::step], basis)


def _finished(pair: PairParameters, values: Array, basis: Basis) -> PairParameters:
    inner = np.clip(values[1:-1], -LARGEST, LARGEST).round(6).tolist()
    return dataclasses.replace(pair, surface=(0.0, *inner, 0.0), surface_basis=basis)


@remembered
def _with_refrigerant_surface(
    first: Component, second: Component, first_pure: PureParameters, second_pure: PureParameters, pair: PairParameters
) -> PairParameters:
    """Give back the part of sigma's sag below the mole average that gradient theory overstates for aprotic liquids."""
    components, pure, T = (first, second), (first_pure, second_pure), REDUCED_T * min(first.Tc, second.Tc)
    tensions, _ = _pure_liquids(components, pure, T)
    sag = _bridged(np.log(FRACTIONS @ tensions / _plain_tensions(components, pure, pair, T)))
    basis = Basis(Origin.RULE, "learned from the tensions of aprotic organic pairs", pair.kind)
    return _finished(pair, tables()["aprotic"]["share of the sag"] * sag, basis) if sag.any() else pair


def _has_polar_liquid(asked: Asked) -> bool:
    """Water counts as one, but not beside its isotopes, nor beside the gases and oils that have their own source."""
    if any(map(is_water, asked.components)) and any(map(partner, asked.components)):
        return False
    is_water_alone = all(item.functional_groups == polar.HEAVY_WATER for item in asked.components)
    return asked.associating and any(map(polar.is_polar_liquid, asked.components)) and not is_water_alone


def _is_anchored(asked: Asked) -> bool:
    """The factor was learned on top of the anchored kappa, and says nothing of any other."""
    return all(own.anchored for own in asked.pure)


def with_aqueous_beta(asked: Asked, pair: PairParameters) -> PairParameters:
    """Give water and a polar solute their beta, unless they have a lambda."""
    if pair.demixing.constant != 0 or not (
        asked.learned and _has_polar_liquid(asked) and any(map(is_water, asked.components))
    ):
        return pair
    basis = Basis(Origin.RULE, "the rule for water with a solute")
    return dataclasses.replace(pair, beta=Curve.line(AQUEOUS_BETA), beta_basis=basis)


def with_liquid_factor(asked: Asked, pair: PairParameters) -> PairParameters:
    if asked.learned and _has_polar_liquid(asked) and _is_anchored(asked):
        return with_surface(asked.components, asked.pure, pair)
    return pair


def with_refrigerant_factor(asked: Asked, pair: PairParameters) -> PairParameters:
    families, (heavier, lighter) = {item.family for item in asked.components}, asked.by_weight
    if not (asked.rule and asked.learned and asked.eos != "pr" and _is_anchored(asked)) or _has_polar_liquid(asked):
        return pair
    if "halocarbon" in families and families <= {"halocarbon", "hydrocarbon"} and heavier.Tc < 1.4 * lighter.Tc:
        return _with_refrigerant_surface(*asked.components, *asked.pure, pair)
    return pair
