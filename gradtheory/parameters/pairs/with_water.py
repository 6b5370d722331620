"""Water's pairs with gases and hydrocarbons, from the fits in data/water.json."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..basis import Basis, Kind, Origin
from ..components.component import Component
from ..curve import Array, Curve
from ..pure.correlations import covolume
from ..pure.water import CO2, HYDROGEN, coldness, fits, is_water
from ..records import PairParameters, PureParameters, extrapolation
from .asked import Asked

GAS_TC = (10.0, 310.0)  # K; the gases that are like those measured over water: not helium, and up to ethane
HELD_OUTSIDE = (250.0, 640.0)  # K; kij and beta keep their end values
MARGIN = 20.0  # K past the data before a result is flagged
LARGEST = 1.2  # the size of hexadecane, past which trends in kij and beta are not followed
HEXANE_COVOLUME, HEXANE_TC, HYDROGEN_TC = 1.08e-4, 507.8, 33.145
#: A solute's own share of the energy of its bond with water is small, so the bond has about half of water's.
SOLVATION_ENERGY = 1000.0

#: mN/m against water near 25 C, on which the rule for beta is calibrated: hexane, decane, hexadecane, benzene, toluene.
HANDBOOK_TENSIONS = {"110-54-3": 50.5, "124-18-5": 52.0, "544-76-3": 53.0, "71-43-2": 35.0, "108-88-3": 35.5}
AMBIENT = (298.15, 298.15), (101325.0, 101325.0)  # their T and p


class Partner(NamedTuple):
    """How a component meets water.

    kij sets how much water it takes up, and tau how much of it dissolves. Both are polynomials in `coldness`, and so
    is the angle whose cosine is 1 - beta.
    """

    kij: Sequence[float]
    tau: Sequence[float]
    acceptors: float
    acceptor_volume: float
    angle: Sequence[float]
    kij_basis: Basis
    beta_basis: Basis


def hydrocarbon_traits(component: Component) -> dict[str, float]:
    """Return a hydrocarbon's size, the shares of its carbons in rings, and its count of aromatic carbons."""
    counts = dict(component.groups)
    carbons = sum(counts.values()) + counts.get("C2H4", 0)
    aromatic = sum(count for group, count in counts.items() if "aro" in group)
    double = sum(count for group, count in counts.items() if "alken" in group) + 2 * counts.get("C2H4", 0)
    naphthenic = sum(count for group, count in counts.items() if "cycl" in group)
    return {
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


def _hydrocarbon_angle(component: Component) -> list[float]:
    """Below hexane the angle goes over to hydrogen's, in ln Tc: the lighter a gas, the less it is drawn to water."""
    angles = fits()["angles"]
    traits = hydrocarbon_traits(component) if component.family in ("hydrocarbon", "fraction") else {}
    known = {"size": min(max(traits.get("size", 0.0), 0.0), LARGEST), "aromatic": traits.get("aromatic", 0.0)}
    liquid = np.array(_by_rule(angles["hydrocarbons"], known)[:2])
    lightness = min(max(math.log(component.Tc / HEXANE_TC) / math.log(HYDROGEN_TC / HEXANE_TC), 0.0), 1.0)
    return list(((1 - lightness) * liquid + lightness * np.array(angles[HYDROGEN])).tolist())


def _angle(component: Component, solvates: bool) -> tuple[Sequence[float], Basis]:
    angles = fits()["angles"]
    if component.cas in angles:
        T, p = (tuple(span) for span in fits()["tensions"][component.cas])
        return angles[component.cas], Basis(Origin.TENSIONS, "fitted to tensions against water", Kind.GAS_WATER, T, p)
    if component.cas in HANDBOOK_TENSIONS:
        credit = "fitted to tensions against water in handbooks, with four other liquids"
        return _hydrocarbon_angle(component), Basis(Origin.TENSIONS, credit, Kind.OIL_WATER, *AMBIENT)
    if solvates and component.family not in ("hydrocarbon", "fraction"):
        return angles[CO2], Basis(Origin.RULE, "that of carbon dioxide, which also bonds with water", Kind.OTHER)
    if component.Tc < 0.9 * HEXANE_TC:
        kind = Kind.GAS_WATER if GAS_TC[0] < component.Tc < GAS_TC[1] else Kind.OTHER
        return _hydrocarbon_angle(component), Basis(Origin.RULE, "between hydrogen's and hexane's, in ln Tc", kind)
    credit = "calibrated on handbook tensions of alkanes and aromatics"
    return _hydrocarbon_angle(component), Basis(Origin.RULE, credit, Kind.OIL_WATER, *AMBIENT)


def partner(component: Component) -> Partner | None:
    """Return a component's parameters with water, or None if it is neither a known gas nor a hydrocarbon."""
    if gas := fits()["gases"].get(component.cas):
        angle, beta_basis = _angle(component, gas["acceptor_volume"] > 0)
        basis = Basis(Origin.PHASES, f"fitted to {gas['fitted_to']}", T=tuple(gas["T_K"]))
        acceptors = 2.0 if gas["acceptor_volume"] > 0 else 0.0
        return Partner(gas["kij"], gas["tau"], acceptors, gas["acceptor_volume"], angle, basis, beta_basis)
    if component.family not in ("hydrocarbon", "fraction") or not component.groups:
        return None
    rule, traits, (angle, beta_basis) = fits()["hydrocarbons"], hydrocarbon_traits(component), _angle(component, False)
    kij = _by_rule(rule["kij"], traits | {"size": min(traits["size"], LARGEST)})
    shares = {trait: traits[trait] * traits["volume"] for trait in ("naphthenic", "olefinic", "aromatic")}
    tau = _by_rule(rule["tau"], traits | shares)
    volume = rule["acceptor_volume"] * HEXANE_COVOLUME / covolume(component)
    basis = Basis(Origin.RULE, f"a rule in size and rings, fitted to {rule['fitted_to']}", T=tuple(rule["T_K"]))
    return Partner(kij, tau, traits["aromatic_carbons"] / 3, volume, angle, basis, beta_basis)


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


def beta_at(angle: Sequence[float], T: Array) -> Array:
    return np.asarray(1 - np.cos(np.clip(in_coldness(angle, T), 0, np.pi / 2)))


def gas_or_oil(asked: Asked) -> PairParameters | None:
    """Return the parameters of water and a gas or a hydrocarbon."""
    wet = [is_water(component) for component in asked.components]
    if not asked.associating or sum(wet) != 1 or (found := partner(asked.components[wet[0]])) is None:
        return None
    breaks = np.geomspace(*HELD_OUTSIDE, 5)
    pair = PairParameters(
        Curve.fit(lambda T: in_coldness(found.kij, T), breaks, floor=1.0),
        found.kij_basis,
        (extrapolation(asked.names, found.kij_basis, MARGIN),),
        second_in_first=Curve.fit(lambda T: in_coldness(found.tau, T), breaks, floor=1.0),
    )
    if asked.learned:
        beta = Curve.fit(lambda T: beta_at(found.angle, T) * (1 - 1e-7), breaks, floor=1.0)
        pair = dataclasses.replace(pair, beta=beta, beta_basis=found.beta_basis)
    return pair if wet[0] else pair.reversed()
