"""Hydrogen in hydrocarbons: kij sets how it is drawn to a surface, and crowding how much of it dissolves.

validation/fit_hydrogen_crowding.py makes data/hydrogen_crowding.json from solubilities alone.
"""

import functools
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .components.component import Component
from .curve import Curve
from .kij import group_contribution
from .records import PairParameters
from .water import HYDROGEN

TABLE = Path(__file__).with_name("data") / "hydrogen_crowding.json"
KIJ_AT = 0.6  # T/Tc of the solvent. Held there, kij leaves the change with T to tau, which is alike in all solvents.
MIDDLE, SPAN = 0.7, (0.25, 1.0)  # T/Tc about which tau is a line, and outside which it is held


@functools.cache
def fits() -> dict[str, Any]:
    return dict(json.loads(TABLE.read_bytes()))


def hydrogen_pair(components: Sequence[Component]) -> PairParameters | None:
    """Return the parameters of hydrogen with a hydrocarbon or a fraction, in either order; else None."""
    if components[0].cas == HYDROGEN != components[1].cas:
        pair = hydrogen_pair(components[::-1])
        return pair and pair.reversed()
    solvent, gas = components
    estimate = (
        gas.cas == HYDROGEN and solvent.family in ("hydrocarbon", "fraction") and group_contribution(solvent, gas)
    )
    if not estimate:
        return None
    kij, rule = float(estimate(KIJ_AT * solvent.Tc)), fits()["rule"]
    own = fits()["solvents"].get(solvent.cas, {"offset": 0.0, "slope": 0.0})
    middle, slope = rule["constant"] + rule["per_kij"] * kij + own["offset"], rule["slope"] + own["slope"]
    ends = np.array(SPAN) * solvent.Tc
    tau = Curve(ends, np.array([[middle + slope * (SPAN[0] - MIDDLE), slope / solvent.Tc, 0.0, 0.0]]))
    source = f"E-PPR78 at {KIJ_AT} Tc; crowding by a rule that was fitted to solubilities in other solvents"
    if "T_K" in own:
        source = f"E-PPR78 at {KIJ_AT} Tc; crowding fitted to {own['points']} solubilities ({own['sources']})"
    return PairParameters(Curve.line(kij + own.get("kij_offset", 0.0)), source, second_in_first=tau)
