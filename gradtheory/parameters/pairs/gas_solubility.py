"""A gas in a polar solvent: kij and crowding from a rule, and from the pair's own solubilities if it was measured.

The rule gives ln of Ostwald's coefficient, the dilute gas's concentration in the liquid over that in the vapour, from
the solvent's groups and tension and the gas's size and Tc. The crowding is then set so that the model has it.
validation/fits/gas_solubility.py makes data/gas_solubility.json. No tension of a mixture enters.
"""

import dataclasses
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..basis import Basis, Kind, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Array, Curve
from ..memo import json_table, remembered
from ..pure.correlations import covolume
from ..pure.polar import is_polar_liquid
from ..pure.saturated import saturated
from ..pure.water import CO2
from ..records import Caveat, PairParameters, PureParameters, extrapolation
from .activity import PRESSURE, pair_key
from .asked import Asked
from .dilute import ENDS, potentials

TABLE = DATA / "gas_solubility.json"
tables = json_table(TABLE)

MIDDLE_T, HELD_OUTSIDE, MARGIN = 320.0, (200.0, 520.0), 40.0  # K
HEAVIEST_TC = 375.0  # K; from butane on, UNIFAC has a hydrocarbon
H2S, N2O = "7783-06-4", "10024-97-2"
#: The gases that bond with a solvent, each with the measured one that it is taken for.
ACIDS = {CO2: CO2, N2O: CO2, H2S: H2S}
#: The other gases that the rule holds for, beside the light hydrocarbons: H2, D2, N2, O2, CO and the noble gases.
INERT: tuple[str, ...] = ("1333-74-0", "7782-39-0", "7727-37-9", "7782-44-7", "630-08-0")
INERT += ("7440-59-7", "7440-01-9", "7440-37-1", "7439-90-9", "7440-63-3")
#: A pair's terms: kij, the gas's tau in the solvent and the solvent's tau in the gas, each followed by its slope.
TERMS, TAU = 6, 2


class Survey(NamedTuple):
    """What the rule knows of a pair."""

    traits: dict[str, float]
    ln_ostwald: float  # at MIDDLE_T, if all terms are 0
    slopes: Array  # of that in each term


def coldness(T: Array) -> Array:
    return MIDDLE_T / T - 1


def as_pair(terms: Sequence[float] | Array) -> PairParameters:
    """Return the pair of a solvent and then a gas. The slopes are in `coldness`."""
    T = np.geomspace(*HELD_OUTSIDE, 9)
    kij, tau, reverse = (
        Curve.through(T, value + slope * coldness(T), -slope * MIDDLE_T / T**2)
        for value, slope in np.reshape(terms, (3, 2))
    )
    return PairParameters(kij, second_in_first=tau, first_in_second=reverse)


def _of_solvent(solvent: Component, tension: float, volume: float) -> dict[str, float]:
    size = sum(count for _, count in solvent.functional_groups)
    properties = {"tension": 2.5 * math.log(tension / 0.028), "volume": math.log(volume / 1.2e-4)}
    held = {name: float(np.clip(value, -2.0, 2.5)) for name, value in properties.items()}
    return {"1": 2.0} | held | {group: 2 * count / size for group, count in solvent.functional_groups}


def _of_gas(gas: Component) -> dict[str, float]:
    """The sizes say how freely the fit may use each trait."""
    if gas.cas in ACIDS:
        return {"any": 1.0, "acid": 1.0, ACIDS[gas.cas]: 1.0}
    area = (covolume(gas) / 2.7e-5) ** (2 / 3)
    return {"any": 1.0, "inert": 1.0, "Tc": gas.Tc / 200 - 1, "area": area - 1, str(gas.cas): 0.2}


@remembered
def surveyed(solvent: Component, gas: Component, pure: tuple[PureParameters, ...]) -> Survey | None:
    T, steps = np.full(3, MIDDLE_T), np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0]])
    psi = potentials((solvent, gas), pure, T, PRESSURE, steps, ENDS[None, :1])[0][:, 0, 1]
    liquid = saturated(solvent, pure[0], np.array([MIDDLE_T]))
    if not np.isfinite([*psi, liquid.sigma[0]]).all():
        return None
    ln_ostwald, of_solvent = np.log(liquid.liquid) - psi, _of_solvent(solvent, liquid.sigma[0], 1 / liquid.liquid[0])
    traits = {f"{first}, {second}": a * b for first, a in _of_gas(gas).items() for second, b in of_solvent.items()}
    traits |= {f"{first}, level": 10 * a for first, a in _of_gas(gas).items() if first in ("acid", "inert", "Tc")}
    by_kij, by_tau = ln_ostwald[1:] - ln_ostwald[0]
    return Survey(traits, float(ln_ostwald[0]), np.array([by_kij, 0.0, by_tau, 0.0, 0.0, 0.0]))


def by_rule(survey: Survey, weights: Mapping[str, Sequence[float]]) -> Array:
    """Return the terms. In the place of tau, the weights are those of ln Ostwald."""
    terms = np.sum(
        [value * np.array(weights[name]) for name, value in survey.traits.items() if name in weights], axis=0
    )
    wanted, terms[TAU] = terms[TAU], 0.0
    terms[TAU] = (wanted - survey.ln_ostwald - survey.slopes @ terms) / survey.slopes[TAU]
    return np.asarray(terms)


def is_gas(component: Component) -> bool:
    is_light = component.family == "hydrocarbon" and component.Tc < HEAVIEST_TC
    return is_light or component.cas in (*ACIDS, *INERT)


def _described(asked: Asked, pair: PairParameters, fit: Mapping[str, Any] | None) -> PairParameters:
    if fit:
        basis = Basis(Origin.PHASES, f"fitted to {fit['points']} solubilities", Kind.OTHER, tuple(fit["T_K"]))
        return dataclasses.replace(pair, kij_basis=basis, caveats=(extrapolation(asked.names, basis, MARGIN),))
    basis = Basis(Origin.RULE, "a rule that was fitted to solubilities of gases in other solvents", Kind.OTHER)
    text = f"The solubility of {asked.names} is predicted from other pairs, and may be a third off."
    return dataclasses.replace(pair, kij_basis=basis, caveats=(Caveat(text, about="kij"),))


def in_solvent(asked: Asked) -> PairParameters | None:
    step = -1 if asked.components[0].Tc < asked.components[1].Tc or is_gas(asked.components[0]) else 1
    (solvent, gas), pure = asked.components[::step], asked.pure[::step]
    if not (asked.associating and is_polar_liquid(solvent)):
        return None
    if fit := tables()["pairs"].get(pair_key(solvent, gas)):
        terms = np.array(fit["terms"])
    elif is_gas(gas) and re.search("C(?!l)|c", solvent.smiles or "") and (survey := surveyed(solvent, gas, pure)):
        terms = by_rule(survey, tables()["rule"])  # it was learned from organic solvents
    else:
        return None
    pair = _described(asked, as_pair(terms), fit)
    return pair if step == 1 else pair.reversed()
