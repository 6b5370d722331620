"""Petroleum fractions from molar mass or boiling point and specific gravity (Soreide 1989; Twu 1984).

The correlations are in degrees Rankine, psia, g/mol and ft3/lbmol.
"""

import math
from pathlib import Path

import numpy as np

from ...errors import InputError, checked
from ...kernels.layout import R
from ..curve import Curve
from ..memo import json_table, remembered
from .fields import Fields

TABLE = Path(__file__).parents[1] / "data" / "crude_oils.json"
#: What validation/fits/crude_oils.py fitted.
fits = json_table(TABLE)
KNEE = 12
HEAVY_TC = (680.0, 730.0)  # K; the levelling sets in between kerosene and the lightest of the measured oils
LEVELLED = "for a heavy cut levelled off to the tensions of dead oils"

STANDARD_T = 288.706  # 60 F, at which a specific gravity is measured
RANKINE_PER_KELVIN = 1.8
PASCAL_PER_PSI = 6894.757293168
M3_MOL_PER_FT3_LBMOL = 0.028316846592 / 453.59237
WATER_DENSITY = 999.016  # kg/m3 at 60 F, the reference of specific gravity

MOLAR_MASS_RANGE, USUAL_MOLAR_MASS = (0.07, 0.6), 0.4
GRAVITY_RANGE, USUAL_WATSON_K = (0.6, 1.15), (9.7, 13.3)
ALKANE_WATSON_K, BENZENE_WATSON_K = 12.7, 9.8
_SUBGROUPS = {"CH3": "1", "CH2": "2", "CHaro": "9", "Caro": "10"}  # their numbers in Dortmund UNIFAC

# Leybovych and Yevstigneyev 2019: molar mass in kg/mol (Table 3) and density in kg/m3 (Table 1).
FUELS = {
    "kerosene": (0.162, 840.0),
    "diesel": (0.144, 847.0),
    "fuel oil": (0.310, 930.0),
    "LVGO": (0.250, 892.0),
    "HVGO": (0.350, 973.0),
    "GDAR": (1.678, 922.0),
    "ABVB": (1.700, 1050.0),
}
_OTHER_NAMES = {
    "kerosine": "kerosene",
    "diesel fuel": "diesel",
    "light virgin gas oil": "LVGO",
    "heavy virgin gas oil": "HVGO",
    "gudao atmospheric residuum": "GDAR",
    "athabasca bitumen vacuum bottoms": "ABVB",
}


def fuel_name(name: str) -> str | None:
    """Return the key in FUELS that a name stands for."""
    plain = " ".join(name.lower().replace("_", " ").replace("-", " ").split())
    return ({fuel.lower(): fuel for fuel in FUELS} | _OTHER_NAMES).get(plain)


def named_fuel(name: str) -> Fields | None:
    fuel = fuel_name(name)
    if fuel is None:
        return None
    molar_mass, density = FUELS[fuel]
    found = characterise(name.strip(), density / WATER_DENSITY, molar_mass, None)
    paper = "Leybovych and Yevstigneyev 2019"
    identity = f"{fuel} of {paper}: {molar_mass * 1000:g} g/mol, {density:g} kg/m3"
    return found | {"sources": found["sources"] | {"identity": identity, "molar_mass": paper}}


def gravity_of_api(degrees: float) -> float:
    return 141.5 / (131.5 + checked("An API gravity", degrees, -8, 104))


def soreide_boiling_point(M: float, S: float) -> float:
    return 1928.3 - 1.695e5 * math.pow(M, -0.03522) * math.pow(S, 3.266) * math.exp(
        -4.922e-3 * M - 4.7685 * S + 3.462e-3 * M * S
    )


def twu_critical_point(Tb: float, S: float) -> tuple[float, float, float]:
    """Return Tc, pc and Vc: those of the n-alkane of the same boiling point, corrected for gravity."""

    def correction(f: float) -> float:
        return ((1 + 2 * f) / (1 - 2 * f)) ** 2

    Tc0 = Tb / (0.533272 + 1.91017e-4 * Tb + 7.79681e-8 * Tb**2 - 2.84376e-11 * Tb**3 + 9.59468e27 / Tb**13)
    u, q = 1 - Tb / Tc0, math.sqrt(Tb)
    Vc0 = (1 - (0.419869 - 0.505839 * u - 1.56436 * u**3 - 9481.7 * u**14)) ** -8
    S0 = 0.843593 - 0.128624 * u - 3.36159 * u**3 - 13749.5 * u**12
    pc0 = (3.83354 + 1.19629 * math.sqrt(u) + 34.8888 * u + 36.1952 * u**2 + 104.193 * u**4) ** 2

    D = math.expm1(5 * (S0 - S))
    Tc = Tc0 * correction(D * (-0.362456 / q + (0.0398285 - 0.948125 / q) * D))
    D = math.expm1(4 * (S0**2 - S**2))
    Vc = Vc0 * correction(D * (0.46659 / q + (-0.182421 + 3.01721 / q) * D))
    D = math.expm1(0.5 * (S0 - S))
    f = D * (2.53262 - 46.1955 / q - 0.00127885 * Tb + (-11.4277 + 252.14 / q + 0.00230535 * Tb) * D)
    return Tc, pc0 * (Tc / Tc0) * (Vc0 / Vc) * correction(f), Vc


def _molar_mass_at(name: str, boiling_point: float, S: float) -> float:
    from scipy.optimize import brentq

    low, high = (soreide_boiling_point(1000 * M, S) / RANKINE_PER_KELVIN for M in MOLAR_MASS_RANGE)
    checked(f"At this gravity, the boiling point of {name}", boiling_point, math.ceil(low), math.floor(high), "K")
    return float(
        brentq(lambda M: soreide_boiling_point(1000 * M, S) - boiling_point * RANKINE_PER_KELVIN, *MOLAR_MASS_RANGE)
    )


def groups(molar_mass: float, watson_k: float) -> Fields:
    """Return the groups of E-PPR78 and UNIFAC for an alkyl chain and an aromatic ring, as the Watson factor says."""
    carbons = molar_mass / 0.0138
    aromatic = min(max((ALKANE_WATSON_K - watson_k) / (ALKANE_WATSON_K - BENZENE_WATSON_K), 0.0), 1.0)
    ends = min((2 - aromatic) / carbons, 1 - aromatic)
    shares = {"CH2": 1 - aromatic - ends, "CH3": ends, "CHaro": aromatic * 5 / 6, "Caro": aromatic / 6}
    counts = {group: share * carbons for group, share in shares.items() if share > 0}
    return {
        "groups": tuple(counts.items()),
        "unifac_groups": tuple((_SUBGROUPS[group], count) for group, count in counts.items()),
    }


def as_real_oil(tension: Curve, Tc: float) -> Curve:
    """Return a heavy cut's tension levelled off as real oils' are, whose lightest chains cover the surface."""
    factor = (1 + (float(tension(STANDARD_T)) / fits()["ceiling"]) ** KNEE) ** (-1 / KNEE)
    return tension.scaled(float(np.interp(Tc, HEAVY_TC, (1.0, factor))))


def api_tension(Tc: float, watson_k: float) -> Curve:
    """Return the tension of API procedure 10A3.2."""
    return Curve.fit(lambda T: 0.6737 / watson_k * (1 - T / Tc) ** 1.232, [0.2 * Tc, 0.99 * Tc])


@remembered
def characterise(
    name: str,
    gravity: float,
    molar_mass: float | None,
    boiling_point: float | None,
    heaviest: float = MOLAR_MASS_RANGE[1],
) -> Fields:
    """`heaviest` lets the tail of a plus fraction pass the range in which the correlations were checked."""
    from chemicals import LK_omega

    S = checked(f"The specific gravity of {name}", gravity, *GRAVITY_RANGE)
    sources = dict.fromkeys(("Tc", "pc", "Zc"), "Twu 1984") | {"omega": "Lee-Kesler"}
    sources["tension"] = f"estimate of API procedure 10A3.2, {LEVELLED}"
    if boiling_point is not None:
        implied = _molar_mass_at(name, checked(f"The boiling point of {name}", boiling_point, 250, 1000, "K"), S)
        if molar_mass is None:
            molar_mass, sources["molar_mass"] = implied, "Soreide 1989, from the boiling point"
    elif molar_mass is None:
        raise InputError(f"The fraction {name} needs its `molar_mass` or its `boiling_point` too.")
    M = checked(
        f"Within the range of the petroleum correlations, the molar mass of {name}",
        molar_mass,
        MOLAR_MASS_RANGE[0],
        heaviest,
        "kg/mol",
    )
    Tb = soreide_boiling_point(1000 * M, S) if boiling_point is None else boiling_point * RANKINE_PER_KELVIN

    watson_k = math.cbrt(Tb) / S
    if not USUAL_WATSON_K[0] - 0.7 < watson_k < USUAL_WATSON_K[1] + 0.7:
        raise InputError(
            f"No petroleum fraction is like {name}: its Watson factor would be {watson_k:.1f}. Check its gravity."
        )
    Tc, pc, Vc = twu_critical_point(Tb, S)
    Tb, Tc, pc, Vc = Tb / RANKINE_PER_KELVIN, Tc / RANKINE_PER_KELVIN, pc * PASCAL_PER_PSI, Vc * M3_MOL_PER_FT3_LBMOL
    unusual = M > USUAL_MOLAR_MASS or not USUAL_WATSON_K[0] <= watson_k <= USUAL_WATSON_K[1]
    edge = f"{name} ({M * 1000:.0f} g/mol, Watson factor {watson_k:.1f}) is at the edge of the petroleum correlations."
    return {
        "name": name,
        "Tc": Tc,
        "pc": pc,
        "omega": LK_omega(Tb, Tc, pc),
        "molar_mass": M,
        "Zc": pc * Vc / (R * Tc),
        "family": "fraction",
        "tension": as_real_oil(api_tension(Tc, watson_k), Tc),
        "tension_measured": False,
        **groups(M, watson_k),
        "sources": sources | {"identity": f"petroleum fraction, specific gravity {S:.4g}, boiling at {Tb:.1f} K"},
        "warnings": (edge,) if unusual else (),
    }
