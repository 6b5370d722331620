"""Hydrogen in hydrocarbons: kij sets how it is drawn to a surface, and crowding how much of it dissolves.

validation/fits/hydrogen_crowding.py makes data/hydrogen_crowding.json from solubilities alone.
"""

import numpy as np

from ..basis import Basis, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Curve
from ..memo import json_table
from ..pure.water import HYDROGEN
from ..records import PairParameters
from .asked import Asked, plain_kind
from .eppr78 import group_contribution

TABLE = DATA / "hydrogen_crowding.json"
fits = json_table(TABLE)
KIJ_AT = 0.6  # T/Tc of the solvent. Held there, kij leaves the change with T to tau, which is alike in all solvents.
MIDDLE, SPAN = 0.7, (0.25, 1.0)  # T/Tc about which tau is a line, and outside which it is held


def hydrogen_pair(solvent: Component, gas: Component) -> PairParameters | None:
    if solvent.family not in ("hydrocarbon", "fraction") or (estimate := group_contribution(solvent, gas)) is None:
        return None
    kij, rule = float(estimate(KIJ_AT * solvent.Tc)), fits()["rule"]
    own = fits()["solvents"].get(solvent.cas, {"offset": 0.0, "slope": 0.0})
    middle, slope = rule["constant"] + rule["per_kij"] * kij + own["offset"], rule["slope"] + own["slope"]
    ends = np.array(SPAN) * solvent.Tc
    tau = Curve(ends, np.array([[middle + slope * (SPAN[0] - MIDDLE), slope / solvent.Tc, 0.0, 0.0]]))
    credit, kind = f"E-PPR78 at {KIJ_AT} Tc; crowding", plain_kind(solvent, gas)
    basis = Basis(Origin.RULE, f"{credit} by a rule that was fitted to solubilities in other solvents", kind)
    if "T_K" in own:
        credit = f"{credit} fitted to {own['points']} solubilities ({own['sources']})"
        basis = Basis(Origin.PHASES, credit, kind, tuple(own["T_K"]))
    return PairParameters(Curve.line(kij + own.get("kij_offset", 0.0)), basis, second_in_first=tau)


def in_hydrocarbon(asked: Asked) -> PairParameters | None:
    """Return the parameters of hydrogen with a hydrocarbon or a fraction. They go with hydrogen's own attraction."""
    solvent, gas = asked.by_weight
    if not asked.associating or gas.cas != HYDROGEN or not any(own.extended for own in asked.pure):
        return None
    pair = hydrogen_pair(solvent, gas)
    return pair.reversed() if pair and asked.components[0] is gas else pair
