"""A gas or a refrigerant in water that has no fit of its own, but a known Henry's constant. Its crowding gives that.

validation/fits/henry.py makes data/henry.json from Sander's compilation (Atmos. Chem. Phys. 15 (2015) 4399).
"""

import dataclasses

import numpy as np

from ..basis import Basis, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Array, Curve
from ..memo import json_table, remembered
from ..pure.polar import is_polar_liquid
from ..pure.water import is_water
from ..records import PairParameters, PureParameters, extrapolation
from .activity import is_covered
from .asked import Asked
from .dilute import crowding_for
from .with_water import partner

TABLE = DATA / "henry.json"
tables = json_table(TABLE)
USUAL_KIJ = 0.2
ROOM_T, NODES, TRUSTED, MARGIN = 298.15, np.linspace(270.0, 470.0, 11), (275.0, 335.0), 20.0  # K


def ln_constant(at_room_T: float, heat: float, bend: float, T: Array) -> Array:
    """Return ln H in Pa. `heat` is that of solution over R, and `bend` times that is the heat capacity over R."""
    return np.asarray(at_room_T + heat * (1 / ROOM_T - 1 / T) - bend * heat * (np.log(T / ROOM_T) + ROOM_T / T - 1))


@remembered
def _crowding(components: tuple[Component, ...], pure: tuple[PureParameters, ...], pair: PairParameters) -> Curve:
    _, at_room_T, heat = tables()["gases"][components[1].cas]
    wanted = ln_constant(at_room_T, heat, tables()["shape"]["bend"], NODES)
    return Curve.through(NODES, pair.second_in_first(NODES) + crowding_for(components, pure, pair, NODES, wanted))


def applies(asked: Asked) -> bool:
    """A polar liquid that UNIFAC covers is left to that, which has all its compositions."""
    gases = [item for item in asked.components if not is_water(item)]
    if not (asked.associating and len(gases) == 1 and gases[0].cas in tables()["gases"]):
        return False
    return not (is_polar_liquid(gases[0]) and is_covered(asked))


def in_water(asked: Asked, pair: PairParameters) -> PairParameters:
    if not applies(asked) or pair.kij_basis.origin == Origin.PHASES:
        return pair
    step, kij = 1 if is_water(asked.components[0]) else -1, pair.kij_basis.credit
    if not (is_covered(asked) or partner(asked.components[::step][1])):  # E-PPR78 is for water without bonds
        pair, kij = dataclasses.replace(pair, kij=Curve.line(USUAL_KIJ)), "chosen between methane's and CO2's"
    ordered = pair if step == 1 else pair.reversed()
    basis = Basis(Origin.PHASES, f"{kij}; crowding matches Henry's constant (Sander 2015)", pair.kind, TRUSTED)
    kept = tuple(caveat for caveat in pair.caveats if caveat.about != "kij")
    moved = dataclasses.replace(
        ordered,
        second_in_first=_crowding(asked.components[::step], asked.pure[::step], ordered),
        kij_basis=basis,
        caveats=(*kept, extrapolation(asked.names, basis, MARGIN)),
    )
    return moved if step == 1 else moved.reversed()
