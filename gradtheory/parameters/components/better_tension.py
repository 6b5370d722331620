"""Improve a pure tension by what papers measured.

validation/fits/pure_tensions.py makes data/pure_tensions.json.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..basis import Origin
from ..curve import Array, Curve
from ..memo import json_table
from .fields import NAME, Fields
from .liquid import MARGIN, OUTLIER
from .shipped import DATA

TABLE = DATA / "pure_tensions.json"
tables = json_table(TABLE)

GUGGENHEIM = 11 / 9


def continued(fields: Fields, T: Array) -> Array:
    """Return a fluid's tension, carried past its ends by Guggenheim's power law."""
    nearest = np.clip(T, *fields["tension"].span)
    return np.asarray(fields["tension"](nearest) * ((fields["Tc"] - T) / (fields["Tc"] - nearest)) ** GUGGENHEIM)


def tilt(T: Array, low: float, high: float) -> Array:
    """Return T from the middle of the measurements, in units of 50 K. Past them it levels off."""
    width = max(high - low, 20.0)
    return np.asarray(width / 50 * np.tanh((T - (low + high) / 2) / width))


def with_measurements(fields: Fields, fit: Mapping[str, Any] | None) -> Fields:
    if fit is None:
        return fields
    (low, high), Tc, curve = fit["T_K"], fields["Tc"], fields["tension"]
    span = max(low - MARGIN * Tc, 0.2 * Tc), min(high + MARGIN * Tc, 0.99 * Tc)
    if fields["tension_measured"]:
        span = min(span[0], curve.span[0]), max(span[1], curve.span[1])
    breaks = sorted({*span, *curve.breaks[(curve.breaks > span[0] + 0.1) & (curve.breaks < span[1] - 0.1)]})
    curve = Curve.fit(lambda T: continued(fields, T) * np.exp(fit["level"] + fit["slope"] * tilt(T, low, high)), breaks)
    source = f"{fields['sources']['tension']}, fitted to {fit['points']} measurements from {low:.0f} to {high:.0f} K"
    # Papers answer a doubt that rested on the estimate alone, but not one between two of thermo's tables.
    is_disputed = fields.get("tension_origin") == Origin.DOUBTED and not fields.get("doubt_of_estimate")
    warnings = list(fields["warnings"])
    change = np.expm1(fit["level"] + fit["slope"] * tilt(np.array(span), low, high))
    if fields["tension_measured"] and np.abs(change).max() > OUTLIER:
        text = f"The tension of {NAME} follows recent papers, and is up to {max(change, key=abs):+.0%} from thermo's."
        warnings.append(text)
    fitted = {"tension": curve, "tension_measured": True, "sources": fields["sources"] | {"tension": source}}
    fitted |= {"tension_origin": Origin.DOUBTED if is_disputed else Origin.TENSIONS, "doubt_of_estimate": ""}
    fitted["tension_doubt"] = None
    return fields | fitted | {"warnings": tuple(warnings)}


def improved(fields: Fields) -> Fields:
    return with_measurements(fields, tables()["liquids"].get(fields["cas"]))
