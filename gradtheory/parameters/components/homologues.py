"""Heavy n-alkanes, from the trend of their series. Some of their records have an omega of 0 and a Tc 130 K too high."""

import math

import numpy as np

from ..curve import Curve
from .fields import Fields
from .liquid import correlated_volume, measured_tension

HEAVY = 21  # carbons; up to here every n-alkane has its own measurements
REFERENCE_T = 400.0  # K, at which the series is compared
# Carbon numbers and CAS numbers of those with a measured tension, and of two with a reference equation of state.
_WITH_TENSION = {20: "112-95-8", 26: "630-01-3", 32: "544-85-4", 60: "7667-80-3"}
_WITH_VOLUME = {16: "544-76-3", 22: "629-97-0"}


def carbon_number(smiles: str | None) -> int:
    """Return the length of an n-alkane, or 0 for any other compound."""
    return len(smiles) if smiles and set(smiles) == {"C"} else 0


def alkane_constants(carbons: int) -> Fields:
    """Constantinou and Gani, AIChE J. 40 (1994) 1697; omega from Constantinou, Gani and O'Connell 1995."""

    def total(CH3: float, CH2: float) -> float:
        return 2 * CH3 + (carbons - 2) * CH2

    return {
        "Tc": 181.128 * math.log(total(1.6781, 3.4920)),
        "pc": 1e5 * (1.3705 + (total(0.019904, 0.010558) + 0.10022) ** -2),
        "omega": 0.4085 * math.log(total(0.29602, 0.14691) + 1.1507) ** (1 / 0.5050),
    }


def alkane_tension(carbons: int) -> float:
    """Return the tension at REFERENCE_T, from a line in n^(-2/3) through the homologues (LeGrand and Gaines 1969)."""
    curves = {n: measured_tension(cas, alkane_constants(n)["Tc"])[0] for n, cas in _WITH_TENSION.items()}
    known = {n: float(curve(REFERENCE_T)) for n, curve in curves.items() if curve and curve.span[1] >= REFERENCE_T}
    line = np.polyfit(np.array([*known]) ** (-2 / 3), [*known.values()], 1)
    return float(np.polyval(line, carbons ** (-2 / 3)))


def alkane_volume(carbons: int) -> Curve:
    """Return the liquid volume, to which each CH2 adds the same."""
    (short, first), (long, second) = (
        (n, correlated_volume(cas, 14.027 * n + 2.016, alkane_constants(n)["Tc"])[0]) for n, cas in _WITH_VOLUME.items()
    )
    if first is None or second is None:
        raise LookupError("thermo has no liquid volume of hexadecane or docosane")
    share = (carbons - short) / (long - short)
    return Curve.fit(lambda T: first(T) + share * (second(T) - first(T)), [second.span[0], 500.0])
