"""Corrections to E-PPR78's kij of hydrogen, fitted to measured solubilities by validation/fits/hydrogen_kij.py."""

from ..basis import Basis, Origin
from ..components.shipped import DATA
from ..memo import json_table
from ..pure.water import HYDROGEN
from ..records import PairParameters, extrapolation
from .asked import Asked, plain_kind
from .eppr78 import group_contribution

TABLE = DATA / "hydrogen_kij.json"
fits = json_table(TABLE)
# In heavier solvents the correction mends the solubility but makes the tension too high; see docs/validation.md.
BY_DEFAULT = ("74-82-8", "74-84-0")
MARGIN = 20.0  # K past the data before a result is flagged


def corrected(asked: Asked) -> PairParameters | None:
    solvent, gas = asked.by_weight
    if gas.cas != HYDROGEN or not (asked.rule == "solubility" or (asked.rule and solvent.cas in BY_DEFAULT)):
        return None
    fit = fits().get(str(solvent.cas))
    if fit is None or (estimate := group_contribution(solvent, gas)) is None:
        return None
    low, high = fit["T_K"]
    credit = f"E-PPR78, corrected by a fit to solubilities ({fit['sources']})"
    basis = Basis(Origin.PHASES, credit, plain_kind(solvent, gas), (low, high))
    curve = estimate.plus_line(fit["offset"], fit["slope_per_K"], (low + high) / 2)
    return PairParameters(curve, basis, (extrapolation(f"{solvent.name}/{gas.name}", basis, MARGIN),))
