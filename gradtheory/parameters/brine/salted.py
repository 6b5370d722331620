"""Brine as water with other anchors, so that it stays within the one free energy and every solver takes it.

There are no ions. Correlations give the brine's vapour pressure, density and tension, and how much less of each other
component it dissolves. Water's attraction, shift and kappa, and the solutes' crowding in it, are then moved until the
model gives those. validation/fits/water.py makes the numbers under "brine" in data/water.json.
"""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.polynomial import Chebyshev

from ...errors import InputError
from ..components.component import Component
from ..components.structure import log_partition
from ..curve import Array, Curve
from ..model import Model
from ..pairs import with_water
from ..pairs.dilute import crowding_for, ln_henry
from ..pure import water
from ..pure.attraction import matching_factors
from ..pure.polar import is_polar_liquid
from ..pure.saturated import saturated
from ..records import Caveat, PairParameters, PureParameters
from .analysis import Brine
from .ions import PAIRINGS
from .salts import T_RANGE, WATER_MOLAR_MASS, added_volume, dissolved_mass, in_words, salting_out, water_activity

# Each correction is smooth in T, so it is found at these temperatures and interpolated.
NODES = np.mean(T_RANGE) + np.ptp(T_RANGE) / 2 * np.cos(np.linspace(np.pi, 0, 15))
NOTICEABLE = 1e-4  # N/m


def tension_rise(molalities: Mapping[str, float], T: Array) -> Array:
    """Return the N/m that salts add to water's tension: linear in each, with one slope in T for all.

    A salt that was not measured counts as the chloride of its charge, as Li et al. (2012) found for those that were.
    """
    fit = water.fits()["brine"]
    slopes = {name: fit["tension_slopes"]["NaCl" if PAIRINGS[name].charge == 1 else "CaCl2"] for name in molalities}
    rise = sum(molality * (slopes | fit["tension_slopes"])[name] for name, molality in molalities.items())
    return np.asarray(1e-3 * rise * (1 + fit["tension_warming"] * (T - 298.15)))


def sechenov_constant(component: Component, T: Array) -> Array:
    """Return log10 of the solubility in water over that in one molal NaCl."""
    if coefficients := water.fits()["brine"]["sechenov"].get(component.cas):
        return with_water.in_coldness(coefficients, T)
    if is_polar_liquid(component) and component.smiles:  # Ni and Yalkowsky, Int. J. Pharm. 254 (2003) 167
        return np.full_like(T, max(0.114 + 0.04 * log_partition(component.smiles), 0.0))
    # Soreide and Whitson, Fluid Phase Equilib. 77 (1992) 217, with the boiling point from Edmister's equation.
    boiling_point = component.Tc / (1 + 3 * math.log10(component.pc / 101325) / (7 * (1 + component.omega)))
    fahrenheit = 1.8 * T - 459.67
    warming = np.polynomial.polynomial.polyval(fahrenheit, [0.13163, -7.692e-4, 2.6614e-6, -2.612e-9])
    return np.asarray(warming + 4.45e-4 * boiling_point)


def salting_strength(molalities: Mapping[str, float]) -> float:
    """Return the factor on a Sechenov constant. Schumpe's ion parameters turn each salt into NaCl."""
    fit = water.fits()["brine"]
    factors = {name: fit["divalent"] if name in ("CaCl2", "MgCl2") else 1.0 for name in molalities}
    as_nacl = sum(molality * factors[name] * salting_out(name) for name, molality in molalities.items())
    as_nacl /= salting_out("NaCl")
    return float(as_nacl * (1 + fit["levelling"]) / (1 + fit["levelling"] * as_nacl))


def _corrected(curve: Curve, values: Array, combine: Callable[[Array, Array], Array], floor: float = 0.0) -> Curve:
    correction = Chebyshev.fit(NODES, values, len(NODES) - 1)
    return Curve.fit(lambda T: combine(curve(T), correction(T)), np.linspace(*T_RANGE, 9), floor)


def _brine(component: Component, fresh: PureParameters, molalities: Brine, label: str) -> PureParameters:
    before = saturated(component, fresh, NODES)
    factors = matching_factors(component, fresh.without_kappa(), NODES, water_activity(molalities) * before.p)
    brine = dataclasses.replace(fresh, attraction=_corrected(fresh.attraction, factors, np.multiply))
    volume = 1 / before.liquid + WATER_MOLAR_MASS * added_volume(molalities, NODES)
    excess = 1 / saturated(component, brine.without_kappa(), NODES).liquid - volume
    brine = dataclasses.replace(brine, shift=_corrected(fresh.shift, excess, np.add, fresh.covolume(component)))
    ratio = (before.sigma + tension_rise(molalities, NODES)) / saturated(component, brine, NODES).sigma
    text = (
        "The salts act through correlations for the brine's tension, density, vapour pressure and salting-out, since "
        "the model of water has no ions. Mole fractions leave the salt out."
    )
    notes = list(molalities.notes)
    others = {
        name: molality for name, molality in molalities.items() if name not in water.fits()["brine"]["tension_slopes"]
    }
    if tension_rise(others, NODES).max() > NOTICEABLE:
        notes.append(
            f"No tension with {', '.join(others)} was fitted to, so each counts as the chloride of its charge."
        )
    return dataclasses.replace(
        brine,
        kappa=_corrected(fresh.kappa, ratio**2, np.multiply),
        salt_mass=WATER_MOLAR_MASS * dissolved_mass(molalities),
        T_low=T_RANGE[0],
        T_high=T_RANGE[1],
        shift_basis=fresh.shift_basis.changed(f"moved to the density of {label} (Laliberte 2009)"),
        kappa_basis=fresh.kappa_basis.changed(f"moved to the tension of {label} (a fit to measured brines)"),
        association_basis=fresh.association_basis.changed(f"a moved to the activity of {label} (Pitzer)"),
        caveats=(*fresh.caveats, *map(Caveat, [text, *notes])),
    )


def _salted_out(
    components: Sequence[Component],
    fresh: Sequence[PureParameters],
    brine: Sequence[PureParameters],
    pair: PairParameters,
    molalities: Mapping[str, float],
) -> PairParameters:
    """Return the pair of water and a solute with the crowding that gives Henry's constant in the brine."""
    wanted = ln_henry(components, fresh, pair, NODES)
    wanted += math.log(10) * sechenov_constant(components[1], NODES) * salting_strength(molalities)
    tau = _corrected(pair.second_in_first, crowding_for(components, brine, pair, NODES, wanted), np.add, 1.0)
    return dataclasses.replace(pair, second_in_first=tau)


def water_among(components: Sequence[Component]) -> int:
    """Return the position of the one component that salts can dissolve in."""
    wet = [i for i, component in enumerate(components) if water.is_water(component)]
    if len(wet) != 1:
        raise InputError("Salts need water as one of the components. Add it, or leave `salts` out.")
    return wet[0]


def salted(model: Model, molalities: Brine) -> Model:
    """Return the model with its water turned into brine."""
    if model.salts:
        given = in_words(molalities) if molalities else "fresh water"
        raise InputError(f"The model is of a brine ({in_words(dict(model.salts))}), and cannot be made {given}.")
    w, label = water_among(model.components), in_words(molalities)
    fresh, pairs = model.pure[w], dict(model.pairs)
    brine = _brine(model.components[w], fresh, molalities, label)
    for members, pair in model.pairs.items():
        if w in members:
            solute, first = sum(members) - w, members[0] == w
            both, own = (model.components[w], model.components[solute]), model.pure[solute]
            moved = _salted_out(both, (fresh, own), (brine, own), pair if first else pair.reversed(), molalities)
            basis = pair.kij_basis.changed(f"crowding moved to the salting-out of {label}")
            pairs[members] = dataclasses.replace(moved if first else moved.reversed(), kij_basis=basis)
    pure = (*model.pure[:w], brine, *model.pure[w + 1 :])
    return dataclasses.replace(model, pure=pure, pairs=pairs, salts=tuple(molalities.items()))
