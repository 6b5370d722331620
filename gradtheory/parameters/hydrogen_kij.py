"""Corrections to E-PPR78's kij of hydrogen, fitted to measured solubilities by validation/fit_hydrogen_kij.py."""

import json
from pathlib import Path

from .components.component import Component
from .curve import Curve
from .records import Caveat, PairParameters

TABLE = Path(__file__).with_name("data") / "hydrogen_kij.json"
# In heavier solvents the correction mends the solubility but makes the tension too high; see docs/validation.md.
BY_DEFAULT = ("74-82-8", "74-84-0")
MARGIN = 20.0  # K past the data before a result is flagged


def fitted_hydrogen_kij(solvent: Component, gas: Component, estimate: Curve, everywhere: bool) -> PairParameters | None:
    """Return the corrected kij, or None if the pair has no correction."""
    fit = json.loads(TABLE.read_text(encoding="utf-8")).get(solvent.cas)
    if gas.cas != "1333-74-0" or fit is None or not (everywhere or solvent.cas in BY_DEFAULT):
        return None
    low, high = fit["T_K"]
    span = f"from {low:.0f} to {high:.0f} K" if high > low else f"at {low:.0f} K"
    return PairParameters(
        estimate.plus_line(fit["offset"], fit["slope_per_K"], (low + high) / 2),
        f"E-PPR78, corrected by a fit to solubilities {span} ({fit['sources']})",
        (
            Caveat(
                f"kij of {solvent.name}/{gas.name} was fitted {span}, and is extrapolated.",
                low - MARGIN,
                high + MARGIN,
                "kij",
            ),
        ),
    )
