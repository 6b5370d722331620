"""A vapour pressure as Wagner's four coefficients: (T/Tc) ln(p/pc) is their sum with powers of 1 - T/Tc."""

from collections.abc import Sequence

import numpy as np

from ..curve import Array
from .fields import Fields

POWERS = np.array([1, 1.5, 2.5, 5])
# Ambrose and Walton, Pure Appl. Chem. 61 (1989) 1395: a row for each power of omega.
_CORRESPONDING_STATES = np.array(
    [
        [-5.97616, 1.29874, -0.60394, -1.06841],
        [-5.03365, 1.11505, -5.41217, -7.46628],
        [-0.64771, 2.41539, -4.26979, 3.25259],
    ]
)
MEASURED = (
    "HEOS_FIT",
    "DIPPR_PERRY_8E",
    "WAGNER_POLING",
    "WAGNER_MCGARRY",
    "VDI_PPDS",
    "ANTOINE_POLING",
    "LANDOLT",
    "ANTOINE_WEBBOOK",
)
PULL = 2e-3  # towards corresponding states, which decide what the measurements leave open
LEAST_PRESSURE = 10.0  # Pa; below it correlations are seldom measured
WORST_MISFIT = 0.2  # in ln p; a correlation that cannot be joined to the critical point is passed over


def _terms(T: Array, Tc: float) -> Array:
    return np.asarray((1 - T[..., None] / Tc) ** POWERS * Tc / T[..., None])


def wagner_pressure(coefficients: Sequence[float], T: Array, Tc: float, pc: float) -> Array:
    return np.asarray(pc * np.exp(_terms(T, Tc) @ np.array(coefficients)))


def estimated_coefficients(omega: float) -> Array:
    return np.asarray(omega ** np.arange(3) @ _CORRESPONDING_STATES)


def vapour_pressure(fields: Fields) -> tuple[tuple[float, ...], str]:
    """Return the coefficients that follow thermo's best correlation of measurements, or nothing."""
    from thermo import VaporPressure

    correlations = VaporPressure(CASRN=fields["cas"])
    Tc, estimate = fields["Tc"], estimated_coefficients(fields["omega"])
    for method in (method for method in MEASURED if method in correlations.all_methods):
        low, high = correlations.T_limits[method]
        T = np.linspace(max(low, 0.3 * Tc), min(high, 0.98 * Tc), 40)
        p = np.array([correlations.calculate(at, method) for at in T.tolist()])
        if (kept := (p > LEAST_PRESSURE) & (T[0] < T[-1])).sum() < 5:
            continue
        terms, target = _terms(T[kept], Tc), np.log(p[kept] / fields["pc"])
        matrix = np.vstack([terms, PULL * np.eye(4) * np.sqrt(kept.sum())])
        found = estimate + np.linalg.lstsq(matrix, np.append(target - terms @ estimate, np.zeros(4)))[0]
        rising = np.all(np.diff(_terms(np.linspace(0.25, 1, 76) * Tc, Tc) @ found) > 0)
        if rising and np.abs(terms @ found - target).max() < WORST_MISFIT:
            return tuple(found.round(6).tolist()), f"thermo {method} from {T[kept][0]:.0f} to {T[-1]:.0f} K"
    return (), ""
