"""The range that holds the true sigma nine times in ten. validation/fits/interval.py fits its widths.

Its half-width in ln sigma joins three parts in quadrature: the doubt about the pure liquids, by the quality of their
data; what mixing does to sigma, by the class of each pair; and a part for a pair that is unchecked at this state.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..kernels import layout
from ..parameters.basis import Kind, Origin
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.records import PairParameters
from .checks_made import QUALITIES, TWO_LIQUIDS, tables
from .evidence import BLOCK_ROWS, MATTERS, standing, surveyed

MEASURED = 3  # how many of the qualities rest on measurements
LIQUIDS = (Kind.ORGANIC, Kind.AQUEOUS)
FILLED = "organic, filled groups"  # too few aqueous pairs have those to be a class
CLASSES = (
    *(Kind.HYDROCARBONS, Kind.LIGHT_GASES, Kind.REFRIGERANTS, Kind.GAS_WATER, *TWO_LIQUIDS),
    *(f"{kind}{variety}" for variety in ("", ", trained", ", no surface factor") for kind in LIQUIDS),
    FILLED,
    "unknown",
)
#: Chosen, not fitted: the least half-width of an unchecked mixture, and how much it grows for each step from the data.
UNCHECKED_WIDTH, GROWTH, MOST_GROWTH = 0.2, 0.1, 1.5
TRACE, LEAST_EFFECT = 0.01, 1e-3  # a mole fraction; and the error of the pure tensions in `effect`
WIDEST = np.log(10.0)


class Terms(NamedTuple):
    """What the half-width of each state is made from."""

    qualities: Array  # the interface's share of each of QUALITIES
    reach: Array  # how far T is outside the pure tensions' data, as a part of Tc
    nearness: Array  # to a critical point; it goes as 1 / (1 - T / Tc) for a pure fluid
    classes: Array  # the share of each of CLASSES among the pairs
    effect: Array  # |ln(sigma / mole average of the pure tensions)|
    dilution: Array  # near 1 where the dense phase is nearly pure; an effect there rests on a trace's adsorption
    mixed: Array  # 0 for a pure fluid, and soon 1
    doubt: Array  # 0 among the data, and from 1 on where a pair that matters is unchecked


def classes_of(pair: PairParameters) -> tuple[str, str, str]:
    """Return a pair's class under a gas, away from its own tensions and among them; and its class between liquids."""
    away = among = pair.kind if pair.kind in CLASSES else "unknown"
    if pair.kind in LIQUIDS:
        is_filled = pair.kind == Kind.ORGANIC and pair.kij_basis.origin == Origin.FILLED_GROUPS
        away, among = FILLED if is_filled else away, f"{away}, trained"
    return away, among, pair.demixing_basis.kind if pair.demixing_basis.kind in TWO_LIQUIDS else away


def terms(model: Model, rows: Array) -> Terms:
    """Return the terms of rows that all have a result."""
    found, n = standing(model, rows), len(model.names)
    places = [[CLASSES.index(name) for name in classes_of(pair)] for pair in model.pairs.values()]
    away, among, between = np.eye(len(CLASSES))[np.array(places, dtype=int).reshape(-1, 3).T]
    distant, liquids = np.minimum(found.from_own, 1.0), found.two_liquids[:, None]
    under_gas = (found.weights * distant) @ away + (found.weights * (1 - distant)) @ among
    steps = np.where(found.from_any < 1, found.from_any**4, np.minimum(1 + GROWTH * (found.from_any - 1), MOST_GROWTH))
    dense = np.exp(rows[:, layout.LN_RHO : layout.LN_RHO + n])
    return Terms(
        found.shares @ np.eye(len(QUALITIES))[[QUALITIES.index(name) for name in surveyed(model).qualities]],
        (found.shares * found.outside).sum(axis=1),
        found.gap**-2,
        (1 - liquids) * under_gas + liquids * (found.weights @ between),
        found.effect,
        (dense.max(axis=1) / dense.sum(axis=1)) ** 4,
        found.mixed,
        np.minimum(
            (found.weights * steps).sum(axis=1) / (2 * MATTERS), (steps * (found.weights > 0)).max(axis=1, initial=0)
        ),
    )


def half_widths(found: Terms, table: Mapping[str, Any]) -> Array:
    slope, dilute_slope, level, trace_slope, relief = (found.classes @ [table["pairs"][name] for name in CLASSES]).T
    doubts = found.qualities * [table["pure"][name] for name in QUALITIES]
    # Papers on pure liquids scatter more than those on some kinds of mixture. An estimate's error stays whole.
    scatter = doubts[:, :MEASURED].sum(axis=1) + table["nearness"] * found.nearness
    pure = scatter * (1 + (relief - 1) * found.mixed) + doubts[:, MEASURED:].sum(axis=1) + table["reach"] * found.reach
    mixing = (slope + dilute_slope * found.dilution) * found.effect + level * found.mixed
    # A trace adsorbs in proportion to its activity coefficient, so a small effect may be a large one that was missed.
    solutes = 1 - found.dilution**0.25
    mixing += trace_slope * np.sqrt(np.maximum(found.effect - LEAST_EFFECT, 0)) / (1 + solutes / TRACE)
    unchecked = found.doubt * (UNCHECKED_WIDTH * found.mixed + 0.5 * found.effect)
    return np.asarray(np.minimum(np.sqrt(pure**2 + mixing**2 + unchecked**2), WIDEST))


def sigma_interval(model: Model, rows: Array, method: str | None) -> Array:
    """Return each row's low and high end, or NaN. A baseline method was not calibrated, so its pairs are unknown."""
    interval, known = np.full((len(rows), 2), np.nan), np.flatnonzero(rows[:, layout.SIGMA] > 0)
    for start in range(0, len(known), BLOCK_ROWS):
        block = known[start : start + BLOCK_ROWS]
        found = terms(model, rows[block])
        if method != "gradient":
            found = found._replace(classes=np.broadcast_to(np.eye(len(CLASSES))[-1], found.classes.shape))
        interval[block] = rows[block, layout.SIGMA, None] * np.exp(half_widths(found, tables())[:, None] * [-1, 1])
    return interval
