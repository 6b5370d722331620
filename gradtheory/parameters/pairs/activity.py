"""kij and crowding of a polar pair, from the activity coefficients of UNIFAC and, where measured, bubble pressures.

validation/fits/polar_equilibria.py makes data/polar_equilibria.json.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...kernels.model.free_energy import CRITICAL_PACKING
from ..basis import Basis, Kind, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Array, Curve
from ..memo import json_table, remembered
from ..pure import polar
from ..pure.water import is_water
from ..records import Caveat, PairParameters, PureParameters
from . import unifac
from .asked import Asked
from .dilute import potentials
from .miscibility import are_taken_to_mix


def fractions(logits: Array) -> Array:
    """Return a binary's mole fractions along a last axis, from ln(x1 / x2)."""
    return np.asarray(1 / (1 + np.exp(-np.stack([logits, -logits], axis=-1))))


TABLE = DATA / "polar_equilibria.json"
measured = json_table(TABLE)

UNIFAC = {
    Origin.GROUPS: "UNIFAC (Dortmund; Constantinescu and Gmehling 2016)",
    Origin.FILLED_GROUPS: "UNIFAC (Dortmund, with gaps machine-learned by Hayer, Hasse and Jirasek's UNIFAC 2.0)",
}
LOGITS = np.linspace(-6, 6, 31)
COMPOSITIONS = fractions(LOGITS)
#: ln gamma counts by this, which is less where the component is dilute and its gamma large and uncertain.
WEIGHTS = 0.8 * COMPOSITIONS**0.3 * COMPOSITIONS.prod(axis=1, keepdims=True) ** 0.1
LEAST_STABILITY, FIRMNESS = 0.04, 30.0  # that liquids which mix are held to, and how firmly
TIE_WEIGHT = 100.0  # on the difference in ln activity between two liquids that are to coexist
PRESSURE = 1e6
COLDEST, HOTTEST, NODES = 270.0, 430.0, 5  # K; UNIFAC's data lie between
DOUBTFUL = 0.95  # the stable part below which liquids that are taken to mix get a warning
MARGIN = 30.0  # K past those before a result is flagged
#: Pulls kij and the two tau towards 0, since a liquid alone can hardly tell their sum from kij.
RESTRAINT = np.array([0.1, 0.07, 0.07])
LONGEST_STEP = np.array([0.15, 3.0, 3.0])


class Target(NamedTuple):
    """What a pair is matched to. Each array has a row for each T."""

    T: Array
    ln_gamma: Array  # at COMPOSITIONS
    mixing: Array  # whether the liquid is kept from splitting
    ties: Array  # the logits of two liquids that are to coexist; twice 0 if there are none


def ln_activity_coefficients(
    components: Sequence[Component], pure: Sequence[PureParameters], T: Array, settings: Array, x: Array
) -> Array:
    """Return the model's ln gamma for each T, with its own compositions, kij and two tau; NaN if it boils."""
    x = np.concatenate([x, np.broadcast_to(np.eye(2), (len(T), 2, 2))], axis=1)
    psi, packing = potentials(components, pure, T, PRESSURE, settings, x)
    psi[packing <= CRITICAL_PACKING] = np.nan
    return np.asarray(psi[:, :-2] - psi[:, [-2, -1], [0, 1]][:, None])


def stability(ln_gamma: Array) -> Array:
    """Return d ln(activity) / d ln x between the compositions: 1 if ideal, and negative where the liquid splits."""
    return np.asarray(1 + np.diff(ln_gamma[..., 0] - ln_gamma[..., 1]) / np.diff(LOGITS))


def _misfits(found: Array, settings: Array, target: Target, x: Array) -> Array:
    """Return for some trials at each T the weighted deviations, the restraints and, last, the margins of stability.

    `found` is ln gamma at x: COMPOSITIONS, and then the ties' ends. No other liquid may lie below their tangent.
    """
    ln_gamma, ln_activity = found[:, :, :-2], found + np.log(x)[:, None]
    deviations = ((ln_gamma - target.ln_gamma[:, None]) * WEIGHTS).reshape(*found.shape[:2], -1)
    imbalance = TIE_WEIGHT * (ln_activity[:, :, -1] - ln_activity[:, :, -2])
    heights = ((ln_activity[:, :, 1:-2] - ln_activity[:, :, -1:]) * COMPOSITIONS[1:]).sum(axis=-1)
    margins = (stability(ln_gamma) - LEAST_STABILITY) * target.mixing[:, None, None]
    margins = np.where((np.diff(target.ties) > 0)[:, None], heights, margins)
    return np.concatenate([deviations, imbalance, RESTRAINT * settings, FIRMNESS * margins], axis=2)


def _counting(misfits: Array) -> Array:
    """Return which misfits count: all but the margins that are positive."""
    return np.asarray((misfits < 0) | (np.arange(misfits.shape[-1]) < misfits.shape[-1] - len(LOGITS) + 1))


def _cost(misfits: Array) -> Array:
    return np.asarray((misfits**2 * _counting(misfits)).sum(axis=-1))


def _best_step(misfits: Array, slopes: Array) -> Array:
    """Return the step of least cost if the misfits are linear. Whole steps would cycle as margins come and go."""
    step, parts = np.zeros(slopes.shape[:2]), 0.5 ** np.arange(12)
    for _ in range(20):
        now = misfits + np.einsum("tk,tkm->tm", step, slopes)
        counted = slopes * _counting(now)[:, None]
        newton = -np.linalg.solve(counted @ counted.transpose(0, 2, 1), counted @ now[..., None])[..., 0]
        trials = now[:, None] + parts[:, None] * np.einsum("tk,tkm->tm", newton, slopes)[:, None]
        step += parts[_cost(trials).argmin(axis=1), None] * newton
        if np.abs(newton).max(initial=0.0) < 1e-6:
            break
    return step


def matched(components: Sequence[Component], pure: Sequence[PureParameters], target: Target) -> Array:
    """Return for each T the kij and the two tau that come nearest to a target. ln gamma is nearly linear in them."""
    T = target.T
    x = np.concatenate([np.broadcast_to(COMPOSITIONS, (len(T), *COMPOSITIONS.shape)), fractions(target.ties)], axis=1)
    best, step, least = np.zeros((len(T), 3)), np.zeros((len(T), 3)), np.full(len(T), np.inf)
    for _ in range(40):
        trials = (best + step)[:, None] + np.vstack([np.zeros(3), 1e-4 * np.eye(3)])
        found = ln_activity_coefficients(components, pure, np.repeat(T, 4), trials.reshape(-1, 3), np.repeat(x, 4, 0))
        misfits = _misfits(found.reshape(len(T), 4, -1, 2), trials, target, x)
        better = np.isfinite(misfits).all(axis=(1, 2)) & (_cost(misfits[:, 0]) < least)
        best[better], least[better], step = trials[better, 0], _cost(misfits[better, 0]), step / 4
        step[better] = _best_step(misfits[better, 0], (misfits[better, 1:] - misfits[better, :1]) / 1e-4)
        step /= np.maximum(np.abs(step / LONGEST_STEP).max(axis=1, keepdims=True), 1)
        if np.abs(step / LONGEST_STEP).max() < 1e-4:
            break
    return np.where(np.isfinite(least)[:, None], best, np.nan)


def temperatures(components: Sequence[Component], count: int = NODES) -> Array:
    """Return the temperatures at which a pair is matched: where UNIFAC holds and both are liquids."""
    hottest = min(HOTTEST, 0.85 * min(component.Tc for component in components))
    return np.linspace(min(COLDEST, hottest - 80), hottest, count)


def target_coefficients(components: Sequence[Component], T: Array, correction: Sequence[float] = (0, 0, 0)) -> Array:
    """Return UNIFAC's ln gamma, plus those of gE / RT = x1 x2 (A + B (x1 - x2) + C (350 K / T - 1))."""
    found = unifac.ln_activity_coefficients(components, T[:, None], COMPOSITIONS)
    (A, B, C), (x1, x2) = correction, COMPOSITIONS.T
    even = (A + C * (350 / T - 1))[:, None]
    return np.asarray(found + np.stack([x2**2 * (even + B * (4 * x1 - 1)), x1**2 * (even - B * (4 * x2 - 1))], axis=-1))


def stable_parts(components: Sequence[Component], T: Array) -> Array:
    """Return the part of UNIFAC's excess Gibbs energy at which the liquids just mix."""
    return np.asarray(1 / np.maximum(1 - stability(target_coefficients(components, T)).min(axis=1), 1e-3))


def stable_part_at(components: Sequence[Component], T: float) -> float:
    return float(stable_parts(components, np.array([T]))[0])


def following(components: Sequence[Component], pure: Sequence[PureParameters], target: Target) -> PairParameters | None:
    """Return the curves that follow a target from UNIFAC, or None if the model has no such liquids."""
    T, settings = target.T, matched(components, pure, target)
    if not np.isfinite(settings).all():
        return None
    kij, second_in_first, first_in_second = (Curve.through(T, values) for values in settings.T)
    names = f"{components[0].name}/{components[1].name}"
    text = f"kij of {names} follows UNIFAC from {T[0]:.0f} to {T[-1]:.0f} K, and is extrapolated."
    kind = Kind.PLAIN_AQUEOUS if any(map(is_water, components)) else Kind.PLAIN_ORGANIC
    origin = Origin.FILLED_GROUPS if unifac.is_filled(components) else Origin.GROUPS
    basis = Basis(origin, f"matched to {UNIFAC[origin]}", kind, (float(T[0]), float(T[-1])))
    caveat = Caveat(text, T[0] - MARGIN, T[-1] + MARGIN, "kij")
    return PairParameters(kij, basis, (caveat,), second_in_first=second_in_first, first_in_second=first_in_second)


def from_coefficients(
    components: Sequence[Component], pure: Sequence[PureParameters], correction: Sequence[float] = (0, 0, 0)
) -> PairParameters | None:
    """Return the curves that follow the corrected UNIFAC, or None if the model has no such liquids."""
    T = temperatures(components)
    # Whether a pair mixes is decided on UNIFAC as it is, so that a correction cannot flip it.
    stable_part = stable_parts(components, T)
    mixing = np.array([are_taken_to_mix(components, part) for part in stable_part.tolist()])
    target = Target(T, target_coefficients(components, T, correction), mixing, np.zeros((len(T), 2)))
    pair = following(components, pure, target)
    if pair is None or not (mixing & (stable_part < DOUBTFUL))[1]:
        return pair
    names = f"{components[0].name}/{components[1].name}"
    text = f"UNIFAC splits {names} into two liquids, but is often wrong about such pairs, so they are taken to mix."
    return dataclasses.replace(pair, caveats=(*pair.caveats, Caveat(text, about="mixing")))


@remembered
def _polar_pair(
    first: Component, second: Component, first_pure: PureParameters, second_pure: PureParameters, fit: Any
) -> PairParameters | None:
    pair = from_coefficients((first, second), (first_pure, second_pure), fit["correction"] if fit else (0, 0, 0))
    if pair is None or not fit:
        return pair
    credit = f"fitted to {fit['points']} bubble pressures, over {UNIFAC[pair.kij_basis.origin]}"
    basis = Basis(Origin.PHASES, credit, pair.kind, tuple(fit["T_K"]))
    return dataclasses.replace(pair, kij_basis=basis, caveats=pair.caveats[:1])


def pair_key(first: Component, second: Component) -> str:
    return f"{first.cas} {second.cas}"


def isotopes(asked: Asked) -> PairParameters | None:
    if asked.associating and all(item.functional_groups == polar.HEAVY_WATER for item in asked.components):
        return PairParameters(kij_basis=Basis(Origin.RULE, "0 between isotopes", Kind.OTHER))
    return None


def is_covered(asked: Asked) -> bool:
    """Tell whether a pair has a polar liquid, no gas, and only groups that UNIFAC knows."""
    has_polar = asked.associating and any(map(polar.is_polar_liquid, asked.components))
    return has_polar and unifac.covers(asked.components) and min(item.Tc for item in asked.components) >= 300


def polar_pair(asked: Asked) -> PairParameters | None:
    if not is_covered(asked):
        return None
    return _polar_pair(*asked.components, *asked.pure, measured().get(pair_key(*asked.components)))
