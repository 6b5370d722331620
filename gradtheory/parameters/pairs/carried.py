"""Carry a pair's defaults over to fluids of other constants, as a deck has them, or to Soave's equation."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..basis import Origin
from ..components.component import Component
from ..curve import Array, Curve
from ..pure import correlations
from ..pure.cubics import cohesion
from ..records import PLAIN, PairParameters, PureParameters
from .asked import Asked
from .dilute import ENDS, potentials, settings_of

DENSE = 3e7  # Pa, at which any gas is dense and none near its critical point
NODES, SPAN = 12, (240.0, 570.0)  # K

Fluids = tuple[Sequence[Component], Sequence[PureParameters]]


def to_soave(asked: Asked, pair: PairParameters) -> PairParameters:
    """Keep the excess Gibbs energy at infinite pressure, as Jaubert and Privat (2010) do for E-PPR78."""
    if asked.eos != "srk" or pair.kij_basis.origin == Origin.NONE:
        return pair

    def kij(T: Array) -> Array:
        d1, d2 = (cohesion(item, PLAIN, T) for item in asked.components)
        e1, e2 = (cohesion(item, own, T) for item, own in zip(asked.components, asked.pure, strict=True))
        return np.asarray(((d1 - d2) ** 2 + 2 * pair.kij(T) * d1 * d2 - (e1 - e2) ** 2) / (2 * e1 * e2))

    Tc = max(item.Tc for item in asked.components)
    top = min(1.3 * Tc, *map(correlations.hottest, asked.components))
    curve = Curve.fit(kij, [min(0.2 * Tc, top / 2), top], floor=1.0, rtol=1e-6)
    return dataclasses.replace(pair, kij=curve, kij_basis=pair.kij_basis.changed("converted to Soave's equation"))


def _dilute_coefficients(fluids: Fluids, T: Array, settings: Array) -> Array:
    """Return ln gamma of each component dilute in the other."""
    psi = potentials(*fluids, T, DENSE, settings, ENDS[None])[0]
    return np.asarray(psi[:, [0, 1], [1, 0]] - psi[:, [1, 0], [1, 0]])


def with_same_ends(pair: PairParameters, old: Fluids, new: Fluids) -> PairParameters:
    """Move kij, and the second component's crowding in the first, until each dissolves in the other as it did."""
    T = np.linspace(SPAN[0], min(SPAN[1], 0.9 * old[0][0].Tc), NODES)
    settings = settings_of(pair, T)
    wanted = _dilute_coefficients(old, T, settings)
    # At infinite dilution both are linear in kij and tau.
    found = _dilute_coefficients(new, T, settings)
    slopes = np.stack([_dilute_coefficients(new, T, settings + step) - found for step in np.eye(3)[:2]], axis=-1)
    kij, tau = (settings[:, :2] + np.linalg.solve(slopes, (wanted - found)[..., None])[..., 0]).T
    basis = pair.kij_basis.changed("moved to keep both solubilities with the deck's constants")
    return dataclasses.replace(pair, kij=Curve.through(T, kij), second_in_first=Curve.through(T, tau), kij_basis=basis)
