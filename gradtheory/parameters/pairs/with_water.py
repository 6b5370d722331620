"""Water's pairs with gases and hydrocarbons, from the fits in data/water.json."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..basis import Basis, Origin
from ..components.component import Component
from ..curve import Array, Curve
from ..pure.correlations import covolume
from ..pure.water import coldness, fits, is_water
from ..records import ZERO, PairParameters, PureParameters, extrapolation
from .activity import ln_activity_coefficients
from .asked import Asked

HELD_OUTSIDE = (250.0, 640.0)  # K; kij, tau and lambda keep their end values
MARGIN = 20.0  # K past the data before a result is flagged
LARGEST = 1.2  # the size of hexadecane, past which trends in kij and lambda are not followed
HEXANE_COVOLUME = 1.08e-4
#: A solute's own share of the energy of its bond with water is small, so the bond has about half of water's.
SOLVATION_ENERGY = 1000.0

#: Bounds on ln gamma in water near room T, at no carbons and for each: about those of fused rings, and of alkanes. They
#: are chosen. The rule was fitted to single rings and short chains, and alone would dissolve a heavy aromatic cut.
LEAST_REPULSION, MOST_REPULSION, BOUNDED_FROM = (3.3, 0.75), (9.0, 0.95), 9


class Partner(NamedTuple):
    """How a component meets water.

    kij sets how much water it takes up, and tau how much of it dissolves. Both are polynomials in `coldness`.
    """

    kij: Sequence[float]
    tau: Sequence[float]
    acceptors: float
    acceptor_volume: float
    kij_basis: Basis


def hydrocarbon_traits(component: Component) -> dict[str, float]:
    """Return a hydrocarbon's size, the shares of its carbons in rings, and its count of aromatic carbons."""
    counts = dict(component.groups)
    carbons = sum(counts.values()) + counts.get("C2H4", 0)
    aromatic = sum(count for group, count in counts.items() if "aro" in group)
    double = sum(count for group, count in counts.items() if "alken" in group) + 2 * counts.get("C2H4", 0)
    naphthenic = sum(count for group, count in counts.items() if "cycl" in group)
    return {
        "carbons": carbons,
        "volume": covolume(component) / HEXANE_COVOLUME,
        "size": math.log(covolume(component) / HEXANE_COVOLUME),
        "naphthenic": naphthenic / carbons,
        "olefinic": double / carbons,
        "aromatic": aromatic / carbons,
        "aromatic_carbons": aromatic,
    }


def _by_rule(rule: dict[str, Sequence[float]], traits: dict[str, float]) -> list[float]:
    terms = np.zeros(3)
    for trait, coefficients in rule.items():
        terms[: len(coefficients)] += traits.get(trait, 1.0) * np.array(coefficients)
    return list(terms.tolist())


def partner(component: Component) -> Partner | None:
    """Return a component's parameters with water, or None if it is neither a known gas nor a hydrocarbon."""
    if gas := fits()["gases"].get(component.cas):
        basis = Basis(Origin.PHASES, f"fitted to {gas['fitted_to']}", T=tuple(gas["T_K"]))
        acceptors = 2.0 if gas["acceptor_volume"] > 0 else 0.0
        return Partner(gas["kij"], gas["tau"], acceptors, gas["acceptor_volume"], basis)
    if component.family not in ("hydrocarbon", "fraction") or not component.groups:
        return None
    rule, traits = fits()["hydrocarbons"], hydrocarbon_traits(component)
    kij = _by_rule(rule["kij"], traits | {"size": min(traits["size"], LARGEST)})
    shares = {trait: traits[trait] * traits["volume"] for trait in ("naphthenic", "olefinic", "aromatic")}
    tau = _by_rule(rule["tau"], traits | shares)
    volume = rule["acceptor_volume"] * HEXANE_COVOLUME / covolume(component)
    basis = Basis(Origin.RULE, f"a rule in size and rings, fitted to {rule['fitted_to']}", T=tuple(rule["T_K"]))
    return Partner(kij, tau, traits["aromatic_carbons"] / 3, volume, basis)


def solvated(component: Component, pure: PureParameters) -> PureParameters:
    """Give a component the acceptor sites with which it bonds to water."""
    found = partner(component)
    if found is None or not found.acceptors:
        return pure
    return dataclasses.replace(
        pure,
        acceptors=found.acceptors,
        acceptor_volume=found.acceptor_volume,
        bond_energy=SOLVATION_ENERGY,
        association_basis=found.kij_basis.changed("acceptors only"),
    )


def in_coldness(coefficients: Sequence[float], T: Array) -> Array:
    return np.asarray(np.polynomial.polynomial.polyval(coldness(T), coefficients))


def _within_bounds(components: Sequence[Component], pure: Sequence[PureParameters], found: Partner) -> Curve:
    """Return what a hydrocarbon's tau in water needs more to keep its solubility within bounds. Water comes first."""
    oil = components[1]
    if oil.family not in ("hydrocarbon", "fraction") or (carbons := hydrocarbon_traits(oil)["carbons"]) < BOUNDED_FROM:
        return ZERO
    T = np.linspace(HELD_OUTSIDE[0], min(550.0, 0.85 * oil.Tc), 7)
    settings = np.column_stack([in_coldness(found.kij, T), in_coldness(found.tau, T), 0 * T])
    dilute = np.broadcast_to([1 - 1e-12, 1e-12], (len(T), 1, 2))
    plain, more = (
        ln_activity_coefficients(components, pure, T, settings + np.array([0, step, 0]), dilute)[:, 0, 1]
        for step in (0, 1)
    )
    fading = 1 - ((T - 310) / 330) ** 2  # as hot water turns into a solvent
    low, high = (fading * (first + each * carbons) for first, each in (LEAST_REPULSION, MOST_REPULSION))
    needed = (np.clip(plain, low, high) - plain) / (more - plain)
    return Curve.through(T, needed) if np.isfinite(needed).all() and needed.any() else ZERO


def gas_or_oil(asked: Asked) -> PairParameters | None:
    """Return the parameters of water and a gas or a hydrocarbon."""
    step = 1 if is_water(asked.components[0]) else -1
    water, other = asked.components[::step]
    if not (asked.associating and is_water(water)) or (found := partner(other)) is None:
        return None
    breaks, bounded = np.geomspace(*HELD_OUTSIDE, 5), _within_bounds((water, other), asked.pure[::step], found)
    pieces = breaks if bounded is ZERO else np.union1d(bounded.breaks, HELD_OUTSIDE)
    pair = PairParameters(
        Curve.fit(lambda T: in_coldness(found.kij, T), breaks, floor=1.0),
        found.kij_basis,
        (extrapolation(asked.names, found.kij_basis, MARGIN),),
        second_in_first=Curve.fit(lambda T: in_coldness(found.tau, T) + bounded(T), pieces, floor=1.0),
    )
    return pair if step == 1 else pair.reversed()
