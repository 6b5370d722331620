"""From a sheet's amounts, by moles, mass or volume and in per cent or ppm, to mole fractions."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..parameters.components.component import Component
from ..parameters.components.petroleum import STANDARD_T, WATER_DENSITY
from ..parameters.curve import Array
from .cuts import Cut
from .sheet_cells import LARGEST_SHORTFALL, Amount
from .sheet_words import GAS_VOLUME, LIQUID_VOLUME, MASS, MOLES, VOLUME

_CO2 = "124-38-9"
#: Methane, ethane, nitrogen and CO2 are no ordinary liquids at 60 F. These are the gravities that the trade gives them.
_CONVENTIONAL_GRAVITIES = {"74-82-8": 0.3, "74-84-0": 0.356, "7727-37-9": 0.807, _CO2: 0.817}
_PENTANES_TC = 450.0  # K; a compound with a higher Tc is a liquid in the laboratory


class Portion(NamedTuple):
    """One row. A C6+ without properties has several members, each with its share of the row's moles."""

    members: list[tuple[Component | Cut, float]]
    amount: Amount
    gravity: float | None = None  # if the sheet gives one


class Fractions(NamedTuple):
    moles: Array
    shortfall: float  # of the amounts' sum, in the unit of their column
    by_liquid_volume: bool


def _liquid_volume(item: Component | Cut, stated: float | None) -> float:
    gravity = item.gravity if isinstance(item, Cut) else stated or _CONVENTIONAL_GRAVITIES.get(item.cas or "")
    if gravity:
        return item.molar_mass / (gravity * WATER_DENSITY)
    if isinstance(item, Component) and item.liquid_volume and item.liquid_volume.span[1] > STANDARD_T - 5:
        return float(item.liquid_volume(STANDARD_T))
    raise InputError(f"{item.name} has no liquid volume at 60 F. Give its SG, or the amounts by moles or by mass.")


def _per_mole(portion: Portion, basis: str) -> float:
    if basis == MASS:
        return sum(share * item.molar_mass for item, share in portion.members)
    if basis == LIQUID_VOLUME:
        return sum(share * _liquid_volume(item, portion.gravity) for item, share in portion.members)
    return 1.0


def _state(portions: list[Portion], shares: Array) -> str | None:
    """Return the volume that an analysis of this fluid would be by, or None if it could be either."""
    items = [portion.members[0][0] for portion in portions]
    gases = [isinstance(item, Component) and (item.Tc < STANDARD_T or item.cas == _CO2) for item in items]
    liquids = [isinstance(item, Cut) or item.Tc > _PENTANES_TC for item in items]
    if shares[gases].sum() > 0.25 * shares.sum() > shares[liquids].sum():
        return GAS_VOLUME
    return LIQUID_VOLUME if shares[gases].sum() < 0.05 * shares.sum() else None


def _shares(amounts: list[Amount], usual: float) -> tuple[Array, float]:
    """Return each amount as a part of 1, and the scale of those without a unit: the one that makes the sum fit."""
    balance = np.isinf([amount.value for amount in amounts])
    if balance.sum() > 1:
        raise InputError("Only one component can be the balance.")

    def scaled(scale: float) -> Array:
        return np.where(balance, 0.0, [amount.value * (amount.measure.scale or scale) for amount in amounts])

    scale = usual if balance.any() else min((usual, 0.01, 1.0), key=lambda one: abs(math.log(scaled(one).sum())))
    shares = scaled(scale)
    shares[balance] = max(1 - shares.sum(), 0.0)
    return shares, scale


def _bases(portions: list[Portion], shares: Array, column: str, notes: list[str]) -> tuple[list[str], str]:
    """Return the basis of each amount and of the bulk, and say where that had to be decided."""
    measures, state = [portion.amount.measure for portion in portions], _state(portions, shares)
    stated = [measure.basis for measure in measures]
    bulk = max(stated, key=lambda basis: shares[[own == basis for own in stated]].sum())
    if VOLUME in stated and state is None:
        raise InputError(
            "The amounts by volume could be those of gases or of liquids. Head them 'Gas vol %' or 'Liquid vol %', or "
            "give them by moles or by mass."
        )
    meant = {VOLUME: MOLES if state == GAS_VOLUME else LIQUID_VOLUME, GAS_VOLUME: MOLES}
    main = meant.get(bulk or "", bulk or MOLES)
    bases = [meant.get(basis, basis) if basis else main for basis in stated]
    if bulk is None:
        notes.append(f"the column {column!r} is taken to be by moles")
    elif None in stated and (main != MOLES or state != GAS_VOLUME):
        notes.append(f"amounts that name no basis, such as a bare ppm, are taken to be by {main}, like the rest")
    if bulk == VOLUME and main == MOLES:
        notes.append("the fluid is a gas, so per cent by volume is taken as per cent by moles")
    if LIQUID_VOLUME in bases:
        notes.append("volumes are taken as those of the unmixed liquids at 60 F (15.6 C)")
    return bases, main


def mole_fractions(portions: list[Portion], column: str, usual_scale: float, notes: list[str]) -> Fractions:
    if not portions:
        raise InputError(f"Every amount in the column {column!r} is 0.")
    stated, scale = _shares([portion.amount for portion in portions], usual_scale)
    bases, main = _bases(portions, stated, column, notes)
    weights = {basis: np.array([_per_mole(portion, basis) for portion in portions]) for basis in {*bases, main}}
    own = np.array([weights[basis][k] for k, basis in enumerate(bases)])
    # An amount on another basis depends on the whole fluid's molar mass or volume, and that a little on the amount.
    moles = np.where([basis == main for basis in bases], stated / own, 0.0)
    for _ in range(200 if len(weights) > 1 else 0):
        ratios = {basis: moles @ weight / (moles @ weights[main]) for basis, weight in weights.items()}
        moles = stated / own * [ratios[basis] for basis in bases]
    total = float(moles @ weights[main])
    if not abs(total - 1) <= LARGEST_SHORTFALL:
        raise InputError(
            f"the column {column!r} adds up to {total / scale:.6g}, not 100 or 1. Look for a missing row, or for a "
            "subtotal such as C7+ beside the cuts that it sums."
        )
    # Traces are reported on top of per cents that add up without them.
    bulk = float((moles * weights[main])[[not portion.amount.measure.is_trace for portion in portions]].sum())
    if min(abs(total - 1), abs(bulk - 1)) > 1e-3:
        notes.append(f"the column {column!r} adds up to {total / scale:.6g}, and is normalised")
    return Fractions(moles / moles.sum(), (1 - total) / scale, LIQUID_VOLUME in bases)
