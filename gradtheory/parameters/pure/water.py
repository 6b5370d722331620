"""Water with association.

validation/fits/water.py makes the numbers in data/water.json, which says what each was fitted to.
"""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from ..basis import Basis, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Array, Curve
from ..memo import json_table, remembered
from ..records import PLAIN, PureParameters
from .attraction import anchored_attraction

TABLE = DATA / "water.json"
fits = json_table(TABLE)
WATER, HYDROGEN, CO2 = "7732-18-5", "1333-74-0", "124-38-9"

COLDEST = 200.0  # K; supercooled water is followed this far, for nucleation
# Wagner and Pruss, J. Phys. Chem. Ref. Data 22 (1993) 783: powers of 1 - T/Tc in (T/Tc) ln(p/pc).
_SATURATION = {1: -7.85951783, 1.5: 1.84408259, 3: -11.7866497, 3.5: 22.6807411, 4: -15.9618719, 7.5: 1.80122502}


def is_water(component: Component) -> bool:
    return component.cas == WATER


def coldness(T: Array) -> Array:
    return 350 / T - 1


def vapour_pressure(T: Array, Tc: float = 647.096, pc: float = 22.064e6) -> Array:
    return np.asarray(
        pc * np.exp(Tc / T * sum(factor * (1 - T / Tc) ** power for power, factor in _SATURATION.items()))
    )


def _cold_tension(T: Array) -> Array:
    """The form of IAPWS R1-76, which measurements bear out to 248 K. Below that it is an extrapolation."""
    t = 1 - T / 647.096
    return np.asarray(t**1.256 * (1 - 0.625 * t))


def _cold_volume(T: Array) -> Array:
    """Wolk and Strey, J. Phys. Chem. B 105 (2001) 11683: the density falls from liquid's towards amorphous ice's."""
    return np.asarray(1 / (0.08 * np.tanh((T - 225) / 46.2) + 0.7415 * (1 - T / 647.15) ** 0.33 + 0.32))


def _carried_down(curve: Curve, shape: Callable[[Array], Array]) -> Curve:
    join = curve.breaks[:1]
    if join[0] <= COLDEST:
        return curve
    cold = Curve.fit(lambda T: shape(T) * curve(join) / shape(join), [COLDEST, join[0]])
    return Curve(np.append(cold.breaks[:-1], curve.breaks), np.vstack([cold.coefficients, curve.coefficients]))


def supercooled(component: Component) -> Component:
    """Return water with its looked-up tension and volume carried on to COLDEST."""
    shapes = {"tension": (_cold_tension, "IAPWS's form"), "liquid_volume": (_cold_volume, "Wolk and Strey 2001")}
    curves: dict[str, Any] = {}
    sources = dict(component.sources)
    for key, (shape, credit) in shapes.items():
        if key in sources and (curve := getattr(component, key)) is not None:
            curves[key], sources[key] = _carried_down(curve, shape), f"{sources[key]}; {credit} down to {COLDEST:g} K"
    return dataclasses.replace(component, **curves, sources=sources)


def sites() -> PureParameters:
    energy, volume = fits()["water"]["bond_energy"], fits()["water"]["bond_volume"]
    return PureParameters(donors=2, acceptors=2, bond_energy=energy, donor_volume=volume, acceptor_volume=volume)


@remembered
def _bonded(component: Component, sites: PureParameters) -> PureParameters:
    pure = anchored_attraction(component, sites, lambda T: vapour_pressure(T, component.Tc, component.pc), COLDEST)
    source = "two donors and two acceptors; a and b match the critical point and the vapour pressure (Wagner and Pruss)"
    return dataclasses.replace(pure, association_basis=Basis(Origin.PHASES, source, T=(COLDEST, component.Tc)))


def bonded(component: Component, delta: float = PLAIN.delta) -> PureParameters:
    """Return water's sites, a and b."""
    return _bonded(component, dataclasses.replace(sites(), delta=delta))
