"""The range that holds the true sigma nine times in ten. validation/fit_interval.py makes its data/interval.json.

Its half-width in ln sigma joins two parts in quadrature. One is the doubt about the pure liquids, by the quality of
their data and their shares of the interface. The other grows with what mixing does to sigma, by the kind of each pair.
"""

import functools
import json
import weakref
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..kernels import layout
from ..parameters import water
from ..parameters.components.better_tension import GUGGENHEIM
from ..parameters.components.component import Component
from ..parameters.components.liquid import REFERENCE_TENSION
from ..parameters.components.shipped import DATA
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.records import PairParameters, PureParameters
from ..parameters.saturated import saturated

TABLE = DATA / "interval.json"

QUALITIES = ("reference", "fitted", "tabulated", "estimated", "unknown")
MEASURED = 3  # how many of those rest on measurements
KINDS = (
    "hydrocarbons",
    "light gases",
    "refrigerants",
    "gas or oil with water",
    "organic",
    "aqueous",
    "organic, trained",
    "aqueous, trained",
    "organic, no surface factor",
    "aqueous, no surface factor",
    "unknown",
)
GAS_TC = 400.0  # K
LARGEST_EFFECT, WIDEST = 4.0, np.log(10.0)
LIQUID_PACKING = (0.6, 0.75)  # between which the light phase comes to count as a liquid
HALF_MIXED = 0.005  # the sum of products of shares at which a fluid counts as half a mixture
_REDUCED = np.concatenate([np.arange(0.15, 0.96, 0.02), [0.98, 0.995]])


class Terms(NamedTuple):
    """What the half-width of each state is made from."""

    qualities: Array  # the interface's share of each of QUALITIES
    reach: Array  # how far T is outside the pure tensions' data, as a part of Tc
    nearness: Array  # to a critical point; it goes as 1 / (1 - T / Tc) for a pure fluid
    kinds: Array  # the share of each of KINDS among the pairs
    effect: Array  # |ln(sigma / mole average of the pure tensions)|
    dilution: Array  # near 1 where the dense phase is nearly pure; an effect there rests on a trace's adsorption
    mixed: Array  # 0 for a pure fluid, and soon 1


class _Profile(NamedTuple):
    """What the terms need of a model."""

    qualities: Array  # components by QUALITIES
    kinds: Array  # components by components by KINDS, with each pair once
    spans: Array
    roots: list[tuple[Array, Array]]  # T, and each pure tension to the power that makes it nearly straight


_profiles: weakref.WeakKeyDictionary[Model, _Profile] = weakref.WeakKeyDictionary()


@functools.cache
def widths() -> dict[str, Any]:
    return dict(json.loads(TABLE.read_bytes()))


def quality(component: Component, pure: PureParameters) -> str:
    if not pure.anchored:  # a correlation or the user's own kappa
        return "unknown" if component.family == "polar" else "estimated"
    if not component.tension_measured or any(text.startswith("The tabulated tension") for text in component.warnings):
        return "estimated"
    if "fitted to" in pure.kappa_source:
        return "fitted"
    return "reference" if any(name in pure.kappa_source for name in REFERENCE_TENSION) else "tabulated"


def kind(first: Component, second: Component, pair: PairParameters) -> str:
    families, wet = {first.family, second.family}, water.is_water(first) or water.is_water(second)
    liquids = "aqueous" if wet else "organic"
    if any("react" in caveat.text for caveat in pair.caveats):
        return "unknown"
    if pair.surface and "aprotic" not in pair.surface_source:
        return liquids + ", trained" * pair.trained
    if "UNIFAC" in pair.kij_source:
        return f"{liquids}, no surface factor"
    if wet:
        return "gas or oil with water" if pair.crowded and pair.beta.constant != 0 else "unknown"
    if families & {"polar", "unknown"} or pair.kij_source.startswith("0, as"):
        return "unknown"
    if "halocarbon" in families:
        return "refrigerants"
    return "light gases" if min(first.Tc, second.Tc) < GAS_TC else "hydrocarbons"


def _roots(component: Component, pure: PureParameters) -> tuple[Array, Array]:
    T = component.Tc * _REDUCED
    sigma = saturated(component, pure, T).sigma
    return np.append(T[sigma > 0], component.Tc), np.append(sigma[sigma > 0], 0.0) ** (1 / GUGGENHEIM)


def _span(component: Component, pure: PureParameters) -> tuple[float, float]:
    if not (pure.anchored and component.tension_measured and component.tension):
        return 0.0, np.inf
    low, high = component.tension.span
    return low, high if high < 0.95 * component.Tc else np.inf


def _profile(model: Model) -> _Profile:
    if model not in _profiles:
        own = list(zip(model.components, model.pure, strict=True))
        kinds = np.zeros((len(own), len(own), len(KINDS)))
        for (i, j), pair in model.pairs.items():
            kinds[i, j, KINDS.index(kind(model.components[i], model.components[j], pair))] = 1.0
        qualities = np.eye(len(QUALITIES))[[QUALITIES.index(quality(*item)) for item in own]]
        roots = [_roots(*item) for item in own] if model.pairs else []
        _profiles[model] = _Profile(qualities, kinds, np.array([_span(*item) for item in own]), roots)
    return _profiles[model]


def _effect(profile: _Profile, T: Array, dense: Array, liquid_light: Array, sigma: Array) -> Array:
    """Between two liquids, the one of higher tension counts."""
    pure = np.column_stack([np.interp(T, *roots) ** GUGGENHEIM for roots in profile.roots])
    average = np.maximum((dense * pure).sum(axis=1) / dense.sum(axis=1), (liquid_light * pure).sum(axis=1))
    return np.asarray(np.abs(np.log(np.maximum(average / sigma, np.exp(-LARGEST_EFFECT)))))


def terms(model: Model, rows: Array) -> Terms:
    """Return the terms of rows that all have a result."""
    profile, T, n = _profile(model), rows[:, layout.TEMPERATURE], len(model.components)
    dense, light = np.split(np.exp(rows[:, layout.LN_RHO :]), 2, axis=1)
    change, room = np.abs(dense - light) * model.covolumes, (dense + light) * model.covolumes
    gap, room = change.sum(axis=1, keepdims=True), room / room.sum(axis=1, keepdims=True)
    outside = np.abs(T[:, None] - np.clip(T[:, None], *profile.spans.T)) / [item.Tc for item in model.components]
    kinds = np.einsum("rjk,rj->rk", (room @ profile.kinds.reshape(n, -1)).reshape(len(rows), n, len(KINDS)), room)
    products = kinds.sum(axis=1)
    mixed = products / (products + HALF_MIXED)
    liquid_light = light * (np.interp(light @ model.covolumes, LIQUID_PACKING, (0, 1)) / light.sum(axis=1))[:, None]
    effect = _effect(profile, T, dense, liquid_light, rows[:, layout.SIGMA]) if n > 1 else np.zeros(len(rows))
    return Terms(
        change / gap @ profile.qualities,
        (change / gap * outside).sum(axis=1),
        gap[:, 0] ** -2,
        kinds / np.maximum(products, 1e-300)[:, None],
        np.minimum(effect, LARGEST_EFFECT) * (products > 0),
        (dense.max(axis=1) / dense.sum(axis=1)) ** 4,
        mixed,
    )


def half_widths(found: Terms, table: Mapping[str, Any]) -> Array:
    slope, dilute_slope, level, relief = (found.kinds @ [table["pairs"][name] for name in KINDS]).T
    doubts = found.qualities * [table["pure"][name] for name in QUALITIES]
    # Papers on pure liquids scatter more than those on some kinds of mixture. An estimate's error stays whole.
    scatter = doubts[:, :MEASURED].sum(axis=1) + table["nearness"] * found.nearness
    pure = scatter * (1 + (relief - 1) * found.mixed) + doubts[:, MEASURED:].sum(axis=1) + table["reach"] * found.reach
    mixing = (slope + dilute_slope * found.dilution) * found.effect + level * found.mixed
    return np.asarray(np.minimum(np.hypot(pure, mixing), WIDEST))


def sigma_interval(model: Model, rows: Array, method: str | None) -> Array:
    """Return each row's low and high end, or NaN. A baseline method was not calibrated, so its pairs are unknown."""
    interval, known = np.full((len(rows), 2), np.nan), rows[:, layout.SIGMA] > 0
    if known.any():
        found = terms(model, rows[known])
        if method != "gradient":
            found = found._replace(kinds=np.broadcast_to(np.eye(len(KINDS))[-1], found.kinds.shape))
        interval[known] = rows[known, layout.SIGMA, None] * np.exp(half_widths(found, widths())[:, None] * [-1, 1])
    return interval
