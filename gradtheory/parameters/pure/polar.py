"""A polar liquid's bonding sites, from its functional groups, and its attraction, from its vapour pressure."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from ...kernels.layout import R
from ..basis import Basis, Origin
from ..components.component import Component
from ..components.volatility import estimated_coefficients, wagner_pressure
from ..curve import Array
from ..memo import remembered
from ..records import PLAIN, POLAR_LIQUID_TC, PureParameters
from . import water
from .attraction import anchored_attraction, with_critical_point

REFERENCE_T = 300.0
LEAST_PRESSURE = 1e-14  # Pa, to which the vapour pressure is followed
HEAVY_WATER = (("water", 1),)  # its groups; light water has a module of its own
WEAKENINGS = (1.0, 0.5, 0.2, 0.05)


class Sites(NamedTuple):
    """A group's one donor and one acceptor. A strength is the root of a bond's Delta with its like, in cm3/mol."""

    donor: float
    acceptor: float
    energy: float  # J/mol


# Not fitted. The hydroxyl is that of the alcohols in simplified CPA (Kontogeorgis et al. 1999); the others are set
# beside it in the order of their groups' acidity and basicity. A pair's kij and crowding make up for the rest.
SITES = {
    "hydroxyl": Sites(50, 50, 21000),
    "phenol": Sites(90, 15, 18000),
    "acid": Sites(110, 70, 25000),
    "amine NH2": Sites(3, 120, 12000),
    "amine NH": Sites(2, 110, 12000),
    "aniline": Sites(8, 20, 12000),
    "amide NH": Sites(25, 110, 18000),
    "amine": Sites(0, 80, 12000),
    "amide": Sites(0, 110, 12000),
    "sulfoxide": Sites(0, 130, 12000),
    "carbonyl": Sites(0, 25, 6000),
    "ester": Sites(0, 15, 6000),
    "ether": Sites(0, 15, 6000),
    "nitrile": Sites(0, 20, 6000),
}
#: The strength of the one acceptor of a molecule that has none of those groups. Without it a solvent can take up as
#: much water as it does only by way of a false phase of both. They are chosen, not fitted.
FAINT = {"nitro": 10.0, "fluorine": 4.0} | dict.fromkeys(("halogen", "sulfur", "inert oxygen", "aromatic"), 8.0)
FAINT_ENERGY = 2000.0


def is_polar_liquid(component: Component) -> bool:
    """Tell whether a component is neither a hydrocarbon nor a gas or refrigerant, and has a known structure."""
    groups = dict(component.functional_groups)
    solvent = component.family == "halocarbon" and "fluorine" not in groups and component.Tc > 450
    return bool(groups) and (solvent or (component.family == "polar" and component.Tc > POLAR_LIQUID_TC))


def _sites(component: Component, weakening: float, b: float) -> PureParameters:
    """Lump a molecule's groups into one kind of donor and one of acceptor, of the same total strength."""
    if not weakening:
        return PLAIN
    if component.functional_groups == HEAVY_WATER:
        return water.sites()
    found = [(count, SITES[group]) for group, count in component.functional_groups if group in SITES]
    if not found:
        return PLAIN
    counts, (donor, acceptor, energy) = np.array([count for count, _ in found]), np.array([own for _, own in found]).T
    bond_energy = float(np.average(energy, weights=counts * (donor + acceptor)))

    def lumped(strengths: Array) -> tuple[float, float]:
        if not strengths.any():
            return 0.0, 0.0
        mean = float(np.average(strengths, weights=counts * strengths))
        volume = weakening * 1e-6 * mean**2 / (b * math.expm1(bond_energy / (R * REFERENCE_T)))
        return float(counts @ strengths / mean), volume

    (donors, donor_volume), (acceptors, acceptor_volume) = lumped(donor), lumped(acceptor)
    return PureParameters(
        donors=donors,
        acceptors=acceptors,
        bond_energy=bond_energy,
        donor_volume=donor_volume,
        acceptor_volume=acceptor_volume,
    )


def with_faint_acceptor(component: Component, pure: PureParameters) -> PureParameters:
    """Give a molecule without sites one acceptor, which changes nothing unless a donor is near."""
    if {"ester", "inert oxygen"} <= dict(component.functional_groups).keys():  # a carbonate counts as two esters
        return dataclasses.replace(pure, acceptors=pure.acceptors + 1)
    strength = max((FAINT.get(group, 0.0) for group, _ in component.functional_groups), default=0.0)
    if pure.acceptors or not strength or component.family not in ("polar", "halocarbon"):
        return pure
    volume = 1e-6 * strength**2 / (pure.covolume(component) * math.expm1(FAINT_ENERGY / (R * REFERENCE_T)))
    basis = pure.association_basis.changed("a faint acceptor, from its functional groups")
    return dataclasses.replace(
        pure, acceptors=1.0, acceptor_volume=volume, bond_energy=FAINT_ENERGY, association_basis=basis
    )


def vapour_pressure(component: Component, T: Array) -> Array:
    coefficients = component.vapour_pressure or tuple(estimated_coefficients(component.omega))
    return wagner_pressure(coefficients, T, component.Tc, component.pc)


@remembered
def anchored(component: Component, delta: float = PLAIN.delta) -> PureParameters | None:
    """Return a component's sites, a and b. Bonds that alone would hold the liquid too tightly are weakened.

    It is None if even without bonds no a gives the vapour pressure, which is then at odds with the constants.
    """
    T = component.Tc * np.arange(0.25, 0.9, 0.01)
    coldest = float(T[vapour_pressure(component, T) > LEAST_PRESSURE].min(initial=T[-1]))
    pressure = component.source("vapour_pressure") if component.vapour_pressure else "Ambrose and Walton's estimate"
    for weakening in (*WEAKENINGS, 0.0):
        sites = dataclasses.replace(_sites(component, weakening, PLAIN.covolume(component)), delta=delta)
        if sites.donors:  # the volumes are parts of b, which shrinks with them
            b = with_critical_point(component, sites).covolume(component)
            sites = dataclasses.replace(_sites(component, weakening, b), delta=delta)
        try:
            pure = anchored_attraction(component, sites, lambda T: vapour_pressure(component, T), coldest)
        except ArithmeticError:
            continue
        basis = Basis(Origin.PHASES, f"a matches the vapour pressure ({pressure})", T=(coldest, component.Tc))
        if sites.acceptors:
            basis = basis.changed(f"sites from its functional groups, at {weakening:.0%} of their strength")
        return dataclasses.replace(pure, association_basis=basis)
    return None
