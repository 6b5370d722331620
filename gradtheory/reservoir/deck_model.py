"""A deck's model. Its dry fluid has exactly the deck's phases; water, and polar liquids that are added, have ours."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..mixture import Mixture
from ..parameters.association import bonded, is_bonding
from ..parameters.basis import Basis, Origin
from ..parameters.components import liquid, petroleum
from ..parameters.components.component import Component
from ..parameters.feed import identify
from ..parameters.model import Model
from ..parameters.pairs.carried import with_same_ends
from ..parameters.pure.cubics import PENG_ROBINSON, SOAVE, Cubic, on_cubic
from ..parameters.pure.water import is_water
from ..parameters.records import PureParameters
from .deck import Deck, Species
from .pseudo import with_one_caveat

LIGHT_ENDS, USUAL_WATSON_K = ("methane", "ethane", "propane", "butane"), 12.0
_ACCEPTORS = ("acceptors", "acceptor_volume", "bond_energy", "association_basis")


def _equivalent(species: Species, usual: Cubic) -> Component:
    """Return the fluid that has the same a(T) and b in the usual cubic, on whose critical point kappa is anchored.

    There is one, since sqrt(a) is linear in sqrt(T) in both.
    """
    component, cubic = species
    if is_water(component):
        return component
    a, b, m = cubic.omega_a / usual.omega_a, cubic.omega_b / usual.omega_b, cubic.slope(component.omega)
    slope = m * math.sqrt(a / b)
    Tc = component.Tc * a / b * ((1 + m) / (1 + slope)) ** 2
    omegas = np.linspace(-0.6, 2.5, 3101)
    omega = float(np.interp(slope, list(map(usual.slope, omegas.tolist())), omegas))
    plain = component.replace(Tc=Tc, pc=component.pc * Tc / (b * component.Tc), omega=omega, sources=component.sources)
    if plain.tension is not None and abs(Tc / component.Tc - 1) < 0.02:
        return plain
    tension, source = liquid.estimated_tension(vars(plain) | {"family": "fraction", "Zc": None}, None)
    sources = plain.sources | {"tension": f"{source}, {petroleum.LEVELLED}"}
    return plain.replace(tension=petroleum.as_real_oil(tension, Tc), tension_measured=False, sources=sources)


def _as_ours(component: Component) -> Component:
    """Return what stands for a component in our model of water: the compound, the nearest alkane, or a usual cut."""
    if component.cas:
        return Component.from_name(component.cas).replace(name=component.name)
    if component.family != "fraction" or component.groups:
        return component
    if component.molar_mass < petroleum.MOLAR_MASS_RANGE[0]:
        alkanes = map(Component.from_name, LIGHT_ENDS)
        return min(alkanes, key=lambda own: abs(own.molar_mass - component.molar_mass)).replace(name=component.name)
    return component.replace(shift=None, **petroleum.groups(component.molar_mass, USUAL_WATSON_K))


def _with_acceptors(pure: PureParameters, ours: PureParameters) -> PureParameters:
    """They bond only where there are donors, so the dry fluid stays as it is."""
    return dataclasses.replace(pure, pivot=False, **{key: getattr(ours, key) for key in _ACCEPTORS})


def _wetted(dry: Model, plain: Sequence[Component], wet: Sequence[int], count: int, options: dict[str, Any]) -> Model:
    """Give the wet components, and each pair that has one, the parameters of our own model."""
    others = {(plain[i].name, plain[j].name): 0.0 for i, j in dry.pairs if i not in wet and j not in wet}
    standing_in = [*map(_as_ours, plain[:count]), *plain[count:]]
    ours = Mixture(standing_in, eos="cpa", kij=others, **options).model
    pure, pairs = list(map(_with_acceptors, dry.pure, ours.pure)), dict(dry.pairs)
    for i in wet:
        if (own := bonded(plain[i], ours.influence, dry.pure[i].delta)) is None:
            raise InputError(f"The vapour pressure of {plain[i].name} is at odds with its constants.")
        pure[i] = dataclasses.replace(
            own if own.donors else _with_acceptors(own, ours.pure[i]), pivot=ours.pure[i].pivot
        )
    for members, pair in ours.pairs.items():
        if not set(members) & set(wet):
            continue
        # The solvent comes first: water, or else the polar liquid.
        order = sorted(members, key=lambda i: (not is_water(plain[i]), i not in wet))
        old = [ours.components[i] for i in order], [ours.pure[i] for i in order]
        new = [dry.components[i] for i in order], [pure[i] for i in order]
        if dry.eos == "srk" or not set(members) <= set(wet):
            is_turned = order[0] > order[1]
            pair = with_same_ends(pair.reversed() if is_turned else pair, old, new)
            pair = pair.reversed() if is_turned else pair
        pairs[members] = pair
    return dataclasses.replace(dry, eos="srk" if dry.eos == "srk" else "cpa", pure=tuple(pure), pairs=pairs)


def deck_model(deck: Deck, others: Sequence[Component], **options: Any) -> Model:
    """Return the deck's model. Those of the other components that it lacks come last, with the default kij."""
    salts, eos = options.pop("salts", None), str(options.pop("eos", None) or "auto").lower()
    taken = [] if eos in ("auto", deck.eos) else ["eos"]
    if "kij" in options:
        taken.append("kij")
    if taken:
        raise InputError(
            f"{deck.file} has its own equation of state, so it cannot be combined with {', '.join(taken)}."
        )
    own = [species.component for species in deck.species]
    added = [other for other in others if identify(own, other) is None]
    plain = [*(_equivalent(species, SOAVE if deck.eos == "srk" else PENG_ROBINSON) for species in deck.species), *added]
    wet = [i for i, item in enumerate(plain) if is_water(item) or (i >= len(own) and is_bonding(item))]
    kij = {(own[i].name, own[j].name): value for (i, j), value in deck.kij.items()}
    model = Mixture(plain, eos=deck.eos, kij=kij, **options).model
    pure, pairs = list(model.pure), dict(model.pairs)
    for i, species in enumerate(deck.species):
        exact = on_cubic(*species)
        pure[i] = dataclasses.replace(pure[i], attraction=exact.attraction, covolume_factor=exact.covolume_factor)
    for members in deck.kij:
        basis = Basis(Origin.USER, deck.file, pairs[members].kind)
        pairs[members] = dataclasses.replace(pairs[members], kij_basis=basis)
    model = dataclasses.replace(model, components=(*own, *added), pure=tuple(pure), pairs=pairs)
    if wet:
        model = _wetted(model, plain, wet, len(own), options)
    model = with_one_caveat(model, [i for i in range(len(own)) if not plain[i].tension_measured])
    return Mixture.from_model(model).with_salts(salts).model
