"""How wide the interval is before any calibration. validation/fits/interval.py fits the widths.

The half-width in ln sigma joins two parts in quadrature: the doubt about the pure liquids, by the quality of their
data; and that about their mixing, by the class of each pair and by whether it is unchecked at this state.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..parameters.basis import Kind, Origin
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.records import SURFACE_LOGITS, PairParameters
from .checks_made import QUALITIES, TWO_LIQUIDS, tables
from .evidence import MATTERS, Standing, surveyed

MEASURED = 3  # how many of the qualities rest on measurements
LIQUIDS = (Kind.ORGANIC, Kind.AQUEOUS)
FILLED = "organic, filled groups"  # too few aqueous pairs have those to be a class
CLASSES = (
    *(Kind.HYDROCARBONS, Kind.LIGHT_GASES, Kind.REFRIGERANTS, Kind.GAS_WATER, *TWO_LIQUIDS),
    *(f"{kind}{variety}" for variety in ("", ", trained", ", no surface factor") for kind in LIQUIDS),
    FILLED,
    "unknown",
)
#: The classes whose pairs bring the shape of their own doubt.
SHAPED = (*LIQUIDS, *(f"{kind}, trained" for kind in LIQUIDS), FILLED)
#: Chosen, not fitted: the least half-width of an unchecked mixture, and how much it grows for each step from the data.
UNCHECKED_WIDTH, GROWTH, MOST_GROWTH = 0.2, 0.1, 1.5
TRACE, LEAST_EFFECT = 0.01, 1e-3  # a mole fraction; and the error of the pure tensions in `effect`
WIDEST = np.log(10.0)


class Terms(NamedTuple):
    """What the half-width of each state is made from."""

    qualities: Array  # the interface's share of each of QUALITIES
    estimates: Array  # the doubts that liquids known only by their structure bring, by their shares
    reach: Array  # how far T is outside the pure tensions' data, as a part of Tc
    nearness: Array  # to a critical point; it goes as 1 / (1 - T / Tc) for a pure fluid
    classes: Array  # the share of each of CLASSES among the pairs
    shaped: Array  # the doubts that pairs of liquids bring, in quadrature
    effect: Array  # |ln(sigma / mole average of the pure tensions)|
    dilution: Array  # near 1 where the dense phase is nearly pure; an effect there rests on a trace's adsorption
    mixed: Array  # 0 for a pure fluid, and soon 1
    doubt: Array  # 0 among the data, and from 1 on where a pair that matters is unchecked


def classes_of(pair: PairParameters) -> tuple[str, str, str]:
    """Return a pair's class under a gas, away from its own tensions and among them; and its class between liquids."""
    away = among = pair.kind if pair.kind in CLASSES else "unknown"
    if pair.kind in LIQUIDS and not pair.surface_doubt:  # as 0.2.0 saved it
        away = among = f"{away}, no surface factor"
    elif pair.kind in LIQUIDS:
        is_filled = pair.kind == Kind.ORGANIC and pair.kij_basis.origin == Origin.FILLED_GROUPS
        away, among = FILLED if is_filled else away, f"{away}, trained"
    return away, among, pair.demixing_basis.kind if pair.demixing_basis.kind in TWO_LIQUIDS else away


def _of_components(model: Model) -> tuple[Array, Array]:
    """Return for each component which of QUALITIES it has, or else the doubt of its estimate."""
    own = zip(model.components, model.pure, strict=True)
    doubts = np.array([(pure.kappa_basis.origin == Origin.ESTIMATE) * (item.tension_doubt or 0) for item, pure in own])
    qualities = np.eye(len(QUALITIES))[[QUALITIES.index(name) for name in surveyed(model).qualities]]
    return qualities * (doubts == 0)[:, None], doubts


def logits(x: Array, i: int, j: int) -> Array:
    return np.asarray(np.log(x[:, i] + 1e-300) - np.log(x[:, j] + 1e-300))


def _shaped(model: Model, found: Standing) -> Array:
    """Return each pair's doubt about its surface factor, weighted as the factor is."""
    doubts, x = np.zeros_like(found.weights), found.liquid
    for k, ((i, j), pair) in enumerate(model.pairs.items()):
        if pair.surface_doubt:
            doubts[:, k] = (x[:, i] + x[:, j]) ** 2 * np.interp(logits(x, i, j), SURFACE_LOGITS, pair.surface_doubt)
    return np.asarray(doubts * (1 - found.two_liquids[:, None]))


def terms(model: Model, found: Standing) -> Terms:
    places = [[CLASSES.index(name) for name in classes_of(pair)] for pair in model.pairs.values()]
    away, among, between = np.eye(len(CLASSES))[np.array(places, dtype=int).reshape(-1, 3).T]
    distant, liquids = np.minimum(found.from_own, 1.0), found.two_liquids[:, None]
    under_gas = (found.weights * distant) @ away + (found.weights * (1 - distant)) @ among
    steps = np.where(found.from_any < 1, found.from_any**4, np.minimum(1 + GROWTH * (found.from_any - 1), MOST_GROWTH))
    qualities, estimates = _of_components(model)
    return Terms(
        found.shares @ qualities,
        found.shares @ estimates,
        (found.shares * found.outside).sum(axis=1),
        found.gap**-2,
        (1 - liquids) * under_gas + liquids * (found.weights @ between),
        np.linalg.norm(_shaped(model, found), axis=1),
        found.effect,
        found.liquid.max(axis=1) ** 4,
        found.mixed,
        np.minimum(
            (found.weights * steps).sum(axis=1) / (2 * MATTERS), (steps * (found.weights > 0)).max(axis=1, initial=0)
        ),
    )


def _parts(found: Terms, table: Mapping[str, Any]) -> tuple[Array, Array, Array]:
    """Return the half-widths for the pure liquids, for the pairs that have a shape, and for the rest of mixing."""
    by_class = found.classes @ [table["pairs"][name] for name in CLASSES]
    slope, dilute_slope, level, trace_slope, relief, scale = by_class.T
    doubts = found.qualities * [table["pure"][name] for name in QUALITIES]
    # Papers on pure liquids scatter more than those on some kinds of mixture. An estimate's error stays whole.
    scatter = doubts[:, :MEASURED].sum(axis=1) + table["nearness"] * found.nearness
    pure = np.hypot(scatter * (1 + (relief - 1) * found.mixed) + doubts[:, MEASURED:].sum(axis=1), found.estimates)
    mixing = (slope + dilute_slope * found.dilution) * found.effect + level * found.mixed
    # A trace adsorbs in proportion to its activity coefficient, so a small effect may be a large one that was missed.
    solutes = 1 - found.dilution**0.25
    mixing += trace_slope * np.sqrt(np.maximum(found.effect - LEAST_EFFECT, 0)) / (1 + solutes / TRACE)
    unchecked = found.doubt * (UNCHECKED_WIDTH * found.mixed + 0.5 * found.effect)
    return pure + table["reach"] * found.reach, scale * found.shaped, np.hypot(mixing, unchecked)


def half_widths(found: Terms, table: Mapping[str, Any]) -> Array:
    return np.asarray(np.minimum(np.linalg.norm(_parts(found, table), axis=0), WIDEST))


def _shared_out(whole: Array, weights: Array) -> Array:
    return np.asarray(weights * (whole / np.maximum(np.linalg.norm(weights, axis=1), 1e-300))[:, None])


def budget(model: Model, found: Standing) -> Array:
    """Return the half-width that each component causes, and then each pair. They add up in quadrature."""
    own, table = terms(model, found), tables()
    (pure, shaped, rest), (qualities, estimates) = _parts(own, table), _of_components(model)
    doubts = qualities @ [table["pure"][name] for name in QUALITIES] + estimates + table["reach"] * found.outside
    pairs = np.hypot(_shared_out(shaped, _shaped(model, found)), _shared_out(rest, found.weights))
    return _shared_out(half_widths(own, table), np.hstack([_shared_out(pure, found.shares * doubts), pairs]))
