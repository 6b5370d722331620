"""What a result rests on: "fitted", "predicted" or "unchecked". The weakest part that matters to the interface decides.

A component counts by its share of the change in occupied volume across the interface. A pair counts by how much its two
components meet in the denser phase, or across the interface: more so under pressure, and between two liquids only so.
"""

import functools
import math
import weakref
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels import layout
from ..parameters.basis import Kind, Origin
from ..parameters.components.better_tension import GUGGENHEIM
from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..parameters.model import BLANK, Model
from ..parameters.pure.saturated import saturated
from ..parameters.records import Caveat, PureParameters
from . import checks_made
from .checks_made import Region

LEVELS = ("fitted", "predicted", "unchecked")
FITTED, PREDICTED, UNCHECKED = range(3)

MATTERS = 0.05  # the share from which a component or a pair does
HALF_MIXED = 0.005  # the sum of products of shares at which a fluid counts as half a mixture
NEARLY_PURE = (0.25, 0.02)  # below both, in how mixed it is and in ln sigma, mixing does not matter
REACH = (0.01, 0.1)  # of Tc past a pure tension's data, from which it is predicted, and unchecked
LIQUID_PACKING = (0.6, 0.75)  # between which the less packed phase comes to count as a liquid
PRESSING = 0.03  # the packing, of a gas at some 2 MPa, from which its pairs with the liquid come to count
LARGEST_EFFECT = 4.0
BLOCK_ROWS = 16_384
_REDUCED = np.concatenate([np.arange(0.15, 0.96, 0.02), [0.98, 0.995]])

_NOT_CHECKED = f"The model has not been checked against measured tensions of mixtures like {BLANK}"
_WHY_UNCHECKED = {
    Kind.POLAR: f"{BLANK} is a polar mixture, outside the validated domain",
    Kind.GIVEN: f"{_NOT_CHECKED}, with a kij, beta or lambda of your own",
}
_CURES = {Kind.POLAR: " For association, leave out `eos` and `kij`; or else fit kij and demixing to measurements."}


def _roots(component: Component, pure: PureParameters) -> tuple[Array, Array]:
    """Return T, and the pure tension to the power that makes it nearly straight."""
    T = component.Tc * _REDUCED
    sigma = saturated(component, pure, T).sigma
    return np.append(T[sigma > 0], component.Tc), np.append(sigma[sigma > 0], 0.0) ** (1 / GUGGENHEIM)


def _span(component: Component, pure: PureParameters) -> tuple[float, float]:
    low, high = pure.kappa_basis.T or (0.0, math.inf)
    return low, high if high < 0.95 * component.Tc else math.inf


class Survey:
    """What is the same for all states of a model."""

    def __init__(self, model: Model) -> None:
        self._own = own = list(zip(model.components, model.pure, strict=True))
        #: The members of each component, and then of each pair.
        self.owners: list[tuple[int, ...]] = [*((i,) for i in range(len(own))), *model.pairs]
        self.Tc = np.array([component.Tc for component in model.components])
        self.spans = np.array([_span(*item) for item in own])
        self.qualities = [checks_made.quality(*item) for item in own]
        self.pure_levels = np.array([self._pure_level(k) for k in range(len(own))])
        self.members = np.array(list(model.pairs), dtype=int).reshape(-1, 2).T
        self.own = [checks_made.own_regions(pair) for pair in model.pairs.values()]
        self.checked = [checks_made.checked_regions(pair, self.Tc[[*ij]].max()) for ij, pair in model.pairs.items()]
        self.known = [[*checked.values(), *own] for checked, own in zip(self.checked, self.own, strict=True)]
        self.atlas = checks_made.Atlas(self.own, self.known)
        self.safe = self._safe_region()
        regions = model.calibration.regions if model.calibration else {}
        #: Where each owner was calibrated, if anywhere.
        self.calibrated = [[Region(*regions[owner])] if owner in regions else [] for owner in self.owners]
        self.calibrations = checks_made.Atlas(self.calibrated, []) if regions else None

    def _pure_level(self, k: int) -> int:
        if not checks_made.is_checked(*self._own[k]):
            return UNCHECKED
        return PREDICTED if self.qualities[k] == "estimated" else FITTED

    def _safe_region(self) -> Region:
        """Return states under a gas that are certainly not unchecked, so that most need no closer look."""
        regions = [next((region for region in known if region.gas), None) for known in self.known]
        if UNCHECKED in self.pure_levels or not all(regions):
            return Region(math.inf, 0.0)
        reach = REACH[1] * self.Tc
        bounds = [Region((self.spans[:, 0] - reach).max(), (self.spans[:, 1] + reach).min())]
        bounds += [region.widened() for region in regions if region]
        return Region(max(b.T_low for b in bounds), min(b.T_high for b in bounds), min(b.p_high for b in bounds))

    @functools.cached_property
    def roots(self) -> list[tuple[Array, Array]]:
        return [_roots(*item) for item in self._own]


_surveys: weakref.WeakKeyDictionary[Model, Survey] = weakref.WeakKeyDictionary()


def surveyed(model: Model) -> Survey:
    if (survey := _surveys.get(model)) is None:
        survey = _surveys[model] = Survey(model)
    return survey


class Standing(NamedTuple):
    """How some solved states stand to the data. Each array has a row for each state."""

    liquid: Array  # the mole fractions of the more closely packed phase
    shares: Array  # of each component in the interface
    outside: Array  # how far T is past each one's measured tensions, as a part of its Tc
    gap: Array  # the phases' difference in occupied volume
    weights: Array  # of each pair, adding up to 1
    mixed: Array  # 0 for a pure fluid, and soon 1
    effect: Array  # |ln(sigma / mole average of the pure tensions)|
    two_liquids: Array  # from 0 to 1
    from_own: Array  # each pair's distance from its own tensions; infinite if it has none
    from_any: Array  # and from those or its kind's checks; past 1 if it is unchecked
    from_calibration: Array  # each component's distance from the user's tensions, and then each pair's

    @property
    def nearly_pure(self) -> NDArray[np.bool_]:
        return (self.mixed < NEARLY_PURE[0]) & (self.effect < NEARLY_PURE[1])


def _effect(survey: Survey, T: Array, dense: Array, liquid_light: Array, sigma: Array) -> Array:
    """Between two liquids, the one of higher tension counts."""
    pure = np.column_stack([np.interp(T, *roots) ** GUGGENHEIM for roots in survey.roots])
    average = np.maximum((dense * pure).sum(axis=1) / dense.sum(axis=1), (liquid_light * pure).sum(axis=1))
    return np.asarray(np.minimum(np.abs(np.log(np.maximum(average / sigma, 1e-300))), LARGEST_EFFECT))


def _as_shares(amounts: Array) -> Array:
    return np.asarray(amounts / np.maximum(amounts.sum(axis=1, keepdims=True), 1e-300))


def standing(model: Model, rows: Array) -> Standing:
    """Return the standing of rows that all have a positive sigma."""
    survey, T = surveyed(model), rows[:, layout.TEMPERATURE]
    dense, light = np.split(np.exp(rows[:, layout.LN_RHO :]), 2, axis=1)
    swapped = (dense @ model.covolumes < light @ model.covolumes)[:, None]
    dense, light = np.where(swapped, light, dense), np.where(swapped, dense, light)
    change, room, inner = (part * model.covolumes for part in (np.abs(dense - light), dense + light, dense))
    gap = change.sum(axis=1)
    room, inner = (part / part.sum(axis=1, keepdims=True) for part in (room, inner))
    i, j = survey.members
    meetings = inner[:, i] * room[:, j] + inner[:, j] * room[:, i]
    products = (room[:, i] * room[:, j]).sum(axis=1)
    two_liquids = np.interp(light @ model.covolumes, LIQUID_PACKING, (0, 1))
    across = np.maximum(-(dense - light)[:, i] * (dense - light)[:, j], 0) * model.covolumes[i] * model.covolumes[j]
    facing = np.maximum(two_liquids, 0.5 / (1 + PRESSING / (light @ model.covolumes + 1e-300)))[:, None]
    weights = _as_shares((1 - facing) * _as_shares(meetings) + facing * _as_shares(across))
    effect = np.zeros(len(rows))
    if model.pairs:
        liquid_light = light * (two_liquids / light.sum(axis=1))[:, None]
        effect = _effect(survey, T, dense, liquid_light, rows[:, layout.SIGMA]) * (products > 0)
    state = T, rows[:, layout.PRESSURE], two_liquids
    from_own, from_any = survey.atlas.distances(*state)
    nowhere = np.broadcast_to(math.inf, (len(rows), len(survey.owners)))
    return Standing(
        _as_shares(dense),
        change / gap[:, None],
        np.abs(T[:, None] - np.clip(T[:, None], *survey.spans.T)) / survey.Tc,
        gap,
        weights,
        products / (products + HALF_MIXED),
        effect,
        two_liquids,
        from_own,
        np.where(np.isinf(from_any), 1.001, from_any),
        survey.calibrations.distances(*state)[0] if survey.calibrations else nowhere,
    )


def _levels(survey: Survey, found: Standing) -> tuple[NDArray[np.intp], Array]:
    """Return the level and the share of each component, and then of each pair. What does not matter has -1."""
    pure = np.maximum(survey.pure_levels, np.searchsorted(REACH, found.outside))
    pairs = np.where(found.from_own <= 1, FITTED, np.where(found.from_any <= 1, PREDICTED, UNCHECKED))
    pairs = np.where(found.nearly_pure[:, None], np.minimum(pairs, PREDICTED), pairs)
    levels = np.where(found.from_calibration <= 1, FITTED, np.hstack([pure, pairs]))
    shares = np.hstack([found.shares, found.weights])
    # Many small parts of one level matter together.
    groups = levels + len(LEVELS) * (np.arange(levels.shape[1]) >= pure.shape[1])
    groups += 2 * len(LEVELS) * np.arange(len(levels))[:, None]
    matters = (np.bincount(groups.ravel(), shares.ravel())[groups] >= MATTERS) & (shares > 0)
    return np.where(matters, levels, -1), shares


class Verdicts(NamedTuple):
    levels: NDArray[np.intp]  # positions in LEVELS, or -1 without a tension
    #: The position in `Survey.owners` of what decided each.
    deciding: NDArray[np.intp]
    two_liquids: NDArray[np.bool_]


def verdicts(model: Model, rows: Array, method: str | None = "gradient") -> Verdicts:
    """Judge each row. What was fitted was gradient theory, so another method is at best a prediction."""
    found = Verdicts(np.full(len(rows), -1), np.zeros(len(rows), dtype=np.intp), np.zeros(len(rows), dtype=bool))
    known = np.flatnonzero((rows[:, layout.STATUS] == 0) & (rows[:, layout.SIGMA] > 0))
    for start in range(0, len(known), BLOCK_ROWS):
        block = known[start : start + BLOCK_ROWS]
        stands = standing(model, rows[block])
        levels, shares = _levels(surveyed(model), stands)
        is_pair = np.arange(levels.shape[1]) >= len(model.names)  # a pair says more than a component of its level
        if method != "gradient":
            levels[(levels == FITTED) & is_pair] = PREDICTED
        found.levels[block] = levels.max(axis=1)
        found.deciding[block] = (4 * levels + 2 * is_pair + shares).argmax(axis=1)
        found.two_liquids[block] = stands.two_liquids > 0.5
    return found


def _why_pure(model: Model, i: int, level: int) -> str:
    survey, basis, name = surveyed(model), model.pure[i].kappa_basis, model.names[i]
    if level == FITTED:
        return f"The tension of {name} follows measurements {basis.temperatures}"
    if level > survey.pure_levels[i]:
        how = "measured" if survey.pure_levels[i] == FITTED else "checked on its like"
        return f"The tension of {name} was {how} {basis.temperatures}, and is extrapolated"
    if basis.origin == Origin.USER:
        return f"The kappa of {name} is your own, and was not checked against measured tensions"
    checked = "that was checked on other liquids" if level == PREDICTED else "that was not checked on its like"
    return f"The tension of {name} comes from an estimate {checked}"


def _covered(region: Region) -> str:
    low, high = round(region.T_low), round(region.T_high)
    temperatures = f"from {low} to {high} K" if high > low else f"at {low} K"
    return f"{temperatures}, up to {region.p_high / 1e6:.2g} MPa" if region.p_high < math.inf else temperatures


def _why_pair(model: Model, k: int, level: int, two_liquids: bool) -> str:
    survey, pair = surveyed(model), list(model.pairs.values())[k]
    own = [region for region in survey.own[k] if region.suits(two_liquids)]
    kinds = [kind for kind, region in survey.checked[k].items() if region.suits(two_liquids)]
    if level == FITTED:
        return f"The model was fitted to tensions of {BLANK} {_covered((own or survey.own[k])[0])}"
    if level == PREDICTED:
        if kinds:
            return f"The kind of {BLANK} ({kinds[0]}) was checked on measurements that were left out of its fit"
        if own:
            return f"Gradient theory, but not this method, was fitted to tensions of {BLANK}"
        return "The fluid is nearly pure, so its pairs hardly count"
    if own or kinds:
        return f"{_NOT_CHECKED} at such a state"
    if survey.known[k]:
        return f"{_NOT_CHECKED} {'between two liquids' if two_liquids else 'under a gas'}"
    return _WHY_UNCHECKED.get(pair.kind, _NOT_CHECKED)


def _reason(model: Model, level: int, deciding: int, two_liquids: bool) -> tuple[str, tuple[int, ...]]:
    """Return a sentence with a blank for its pair, and that pair."""
    survey = surveyed(model)
    owner = survey.owners[deciding]
    if level == FITTED and (regions := survey.calibrated[deciding]):
        return f"The model of {BLANK} was calibrated on your tensions {_covered(regions[0])}.", owner
    if len(owner) == 1:
        return f"{_why_pure(model, deciding, level)}.", owner
    cure = _CURES.get(model.pairs[owner[0], owner[1]].kind, "") if level == UNCHECKED else ""
    return f"{_why_pair(model, deciding - len(model.names), level, two_liquids)}.{cure}", owner


def reason(model: Model, found: Verdicts, row: int = 0) -> str:
    """Return one line of why a state has its level."""
    text, owner = _reason(model, *(part[row].item() for part in found))
    return model.worded(Caveat(text), [owner])


def is_safe(
    model: Model, T: float | Array, p: float | Array, lighter_packing: float | Array
) -> bool | NDArray[np.bool_]:
    """Tell quickly whether a state is certainly not unchecked."""
    safe = surveyed(model).safe
    return (T >= safe.T_low) & (T <= safe.T_high) & (p <= safe.p_high) & (lighter_packing < LIQUID_PACKING[0])


def unchecked_warnings(model: Model, rows: Array) -> dict[str, NDArray[np.bool_]]:
    """Return a warning for each reason that any row is unchecked, with its rows."""
    found, groups = verdicts(model, rows), dict[str, tuple[list[tuple[int, ...]], NDArray[np.bool_]]]()
    codes = np.where(found.levels == UNCHECKED, 2 * found.deciding + found.two_liquids, -1)
    for code in np.unique(codes[codes >= 0]).tolist():
        text, owner = _reason(model, UNCHECKED, code // 2, bool(code % 2))
        owners, mask = groups.get(text, ([], np.zeros(len(rows), dtype=bool)))
        groups[text] = list(dict.fromkeys([*owners, owner])), mask | (codes == code)
    return {
        f"{model.worded(Caveat(text), owners)} The result is unchecked.": mask
        for text, (owners, mask) in groups.items()
    }
