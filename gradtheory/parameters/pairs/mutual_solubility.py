"""Water with a polar liquid that does not mix with it. The model is made to hold their two mutual solubilities.

Those are UNIFAC's, with a correction to each limiting ln gamma: one from the liquid's groups, and one of its own if it
was measured. validation/fits/mutual_solubility.py makes data/mutual_solubility.json.
"""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from ..basis import Basis, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Array
from ..memo import json_table, remembered
from ..pure.polar import SITES
from ..pure.water import is_water
from ..records import PairParameters, PureParameters
from . import activity, unifac
from .asked import Asked
from .miscibility import are_taken_to_mix

TABLE = DATA / "mutual_solubility.json"
tables = json_table(TABLE)

ROOM_T, NODES = 300.0, 9
SIZE = 4.0  # of a solute against water, in the shape of the correction
#: ln(x_solute / x_water), close together where a gap may end, and far out where ln activity is straight.
LOGITS = np.concatenate([[-60.0, -20.0, -14.0], np.arange(-11.0, 8.0, 0.1), [10.0, 30.0]])
#: A correction is five numbers: for the solute in water 1, c and c^2, and for water in it 1 and c; c = ROOM_T / T - 1.
TERMS = 5
#: The most water that a solvent without polar groups holds at ROOM_T: about as much as chloroform.
#: UNIFAC gives some of them ten times that.
DRIEST = 0.007


def uncorrected(solute: Component, water: Component, T: Array, logits: Array = LOGITS) -> Array:
    """Return UNIFAC's ln gamma of the solute and of water, at each T and logit."""
    return unifac.ln_activity_coefficients((solute, water), T[:, None], activity.fractions(logits))


def added(correction: Sequence[float] | Array, T: Array, logits: Array = LOGITS) -> Array:
    """Return what a correction adds to those. It is Margules's form in volume fractions."""
    c, phi = ROOM_T / T[:, None] - 1, activity.fractions(logits + np.log(SIZE))[:, 0]
    a, b = (correction[0] + c * (correction[1] + c * correction[2])) / SIZE, correction[3] + c * correction[4]
    solute = SIZE * (1 - phi) ** 2 * (a + 2 * (b - a) * phi)
    return np.stack([solute, phi**2 * (b + 2 * (a - b) * (1 - phi))], axis=-1)


def tie_line(ln_gamma: Array) -> Array:
    """Return the logits of the two liquids that coexist, from ln gamma at LOGITS; or twice 0 if they mix."""
    ln_activity = ln_gamma + np.log(activity.fractions(LOGITS))
    exchange = ln_activity[:, 0] - ln_activity[:, 1]
    if not len(falls := np.flatnonzero(np.diff(exchange) < 0)):
        return np.zeros(2)
    # On each stable branch both activities follow from their difference. The branches meet where water's are equal.
    branches = slice(falls[0] + 1), slice(falls[-1] + 1, None)
    shared = np.linspace(exchange[falls[-1] + 1], exchange[falls[0]], 100)
    aqueous, organic = (np.interp(shared, exchange[own], ln_activity[own, 1]) for own in branches)
    meeting = np.interp(0.0, aqueous - organic, shared)
    return np.array([np.interp(meeting, exchange[own], LOGITS[own]) for own in branches])


def traits(solute: Component, water: Component) -> dict[str, float]:
    """Return what the correction from groups is linear in."""
    (in_water, _), (_, in_solute) = uncorrected(solute, water, np.array([ROOM_T]), LOGITS[[0, -1]])[0]
    groups = dict(solute.functional_groups)
    # UNIFAC adds a second polar group as it does the first, and one on a ring as one on a chain.
    polar = sum(count for group, count in groups.items() if group in SITES)
    on_ring = polar if "aromatic" in groups else 0
    joint = {"further polar groups": 2 * max(polar - 1, 0), "polar groups on a ring": on_ring}
    return {"1": 3.0, "ln gamma in water": in_water / 3, "ln gamma of water": in_solute} | groups | joint


def by_groups(known: Mapping[str, float], weights: Mapping[str, Sequence[float]]) -> Array:
    found = sum((value * np.array(weights[name]) for name, value in known.items() if name in weights), np.zeros(TERMS))
    if not known.keys() & {*SITES, "nitro"}:
        found[3] = max(found[3], -np.log(DRIEST) - known["ln gamma of water"])
    return found


@remembered
def corrected_pair(
    solute: Component, water: Component, pure: tuple[PureParameters, ...], correction: tuple[float, ...]
) -> PairParameters | None:
    T = activity.temperatures((solute, water), NODES)
    ties = np.array(list(map(tie_line, uncorrected(solute, water, T) + added(correction, T))))
    ln_gamma = uncorrected(solute, water, T, activity.LOGITS) + added(correction, T, activity.LOGITS)
    return activity.following((solute, water), pure, activity.Target(T, ln_gamma, ties[:, 0] == ties[:, 1], ties))


def _ordered(asked: Asked) -> int:
    """Return the step that puts water last."""
    return -1 if is_water(asked.components[0]) else 1


def splits_from_water(asked: Asked) -> bool:
    """Tell whether a pair is water and a liquid that was measured, or is expected, not to mix with it."""
    solute, water = asked.components[:: _ordered(asked)]
    if not (is_water(water) and activity.is_covered(asked)):
        return False
    stable_part = activity.stable_part_at((solute, water), ROOM_T)
    return solute.cas in tables()["liquids"] or not are_taken_to_mix((solute, water), stable_part)


def beside_water(asked: Asked) -> PairParameters | None:
    step = _ordered(asked)
    (solute, water), pure = asked.components[::step], asked.pure[::step]
    fit = tables()["liquids"].get(solute.cas)
    if not splits_from_water(asked) or (not fit and activity.pair_key(*asked.components) in activity.measured()):
        return None
    correction = fit["correction"] if fit else by_groups(traits(solute, water), tables()["groups"]).tolist()
    if (pair := corrected_pair(solute, water, pure, tuple(correction))) is None:
        return None
    basis = pair.kij_basis.changed("corrected by a rule that was fitted to other liquids' mutual solubilities")
    if fit:
        credit = f"fitted to {fit['points']} mutual solubilities, over {activity.UNIFAC[basis.origin]}"
        basis = Basis(Origin.PHASES, credit, basis.kind, tuple(fit["T_K"]))
    pair = dataclasses.replace(pair, kij_basis=basis)
    return pair if step == 1 else pair.reversed()
