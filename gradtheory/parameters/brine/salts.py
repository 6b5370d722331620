"""The salts that have parameters of their own, and what is known of their solutions."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..curve import Array
from .ions import IONS, PAIRINGS

T_RANGE = (220.0, 475.0)  # from the eutectic of calcium chloride, below which no brine of these is a stable liquid
WATER_MOLAR_MASS = 0.01801528
DEBYE_HUECKEL = 0.3915  # for the osmotic coefficient at 25 C
COLDEST_DENSITY = -15.0  # degC, below which a salt's apparent volume is held


class Salt(NamedTuple):
    most: float  # mol/kg: the top of the data, or about saturation
    #: beta0, beta1 and C of Pitzer and Mayorga (1973, 1974), and for the carbonates of Harvie, Moller and Weare (1984).
    pitzer: tuple[float, float, float]
    #: c0 to c4 of Laliberte, J. Chem. Eng. Data 54 (2009) 1725, and the highest degC of their data.
    density: tuple[float, float, float, float, float, float]


SALTS = {
    "NaCl": Salt(6.2, (0.0765, 0.2664, 0.00127), (-0.003241122, 0.06363543, 1.013714, 0.01459510, 3317.349, 140.0)),
    "KCl": Salt(5.0, (0.04835, 0.2122, -0.00084), (-0.8559289, 6.040736, 2.817874, 0.02539246, 2681.617, 125.0)),
    "CaCl2": Salt(5.2, (0.3159, 1.614, -0.00034), (-9.728937, 14.70054, 4.190333, 0.03974036, 2708.128, 126.7)),
    "MgCl2": Salt(5.2, (0.35235, 1.6815, 0.00519), (-0.02150014, 0.04412021, 1.532276, -0.009807851, -3478.365, 98.67)),
    "Na2SO4": Salt(3.0, (0.01958, 1.113, 0.00497), (4.450254e-6, 9.120865e-6, 0.08403584, 0.004657675, 4349.505, 125)),
    "MgSO4": Salt(3.0, (0.221, 3.343, 0.025), (98.12017, 59.26576, -0.0303405, 0.0005036192, 1763.759, 125.0)),
    "K2SO4": Salt(1.0, (0.04995, 0.7793, 0.0), (7.105994e-6, 4.655587e-5, 0.3495668, 0.007510536, 4200.094, 98.67)),
    "NaHCO3": Salt(1.7, (0.0277, 0.0411, 0.0), (0.03773781, 0.007100297, 0.07357334, 0.001683698, 3291.384, 125.0)),
    "Na2CO3": Salt(2.5, (0.0399, 1.389, 0.0044), (5.454865e-7, 1.721549e-7, -0.08258502, 0.001688229, 4705.398, 100)),
    "NaBr": Salt(6.0, (0.0973, 0.2791, 0.00116), (23.76594, 210.7219, 2.010235, 0.01639412, 1941.829, 95.0)),
    "KBr": Salt(5.5, (0.0569, 0.2212, -0.0018), (-13.15139, 190.7454, 5.397386, 0.04026625, 2153.225, 95.0)),
    "LiCl": Salt(6.0, (0.1494, 0.3074, 0.00359), (1777.712, 208.0957, 0.09240329, -9.651382e-5, -303.2121, 127.05)),
    "NaNO3": Salt(6.0, (0.0068, 0.1783, -0.00072), (22.34993, 66.44787, 0.9898883, 0.009471651, 1971.551, 100.0)),
}
#: Each ion's h in L/mol, from Schumpe, Chem. Eng. Sci. 48 (1993) 153.
SALTING_OUT = {"Na": 0.1171, "K": 0.0959, "Li": 0.0691, "Ca": 0.1771, "Mg": 0.1765, "Cl": 0.0334, "Br": 0.0137}
SALTING_OUT |= {"NO3": 0.005, "SO4": 0.1185, "HCO3": 0.1372, "CO3": 0.1666}

#: The main ions of Millero et al.'s reference seawater (Deep-Sea Res. I 55 (2008) 50), as these salts.
SEAWATER = {"NaCl": 0.4275, "KCl": 0.0106, "CaCl2": 0.0107, "MgCl2": 0.0547, "Na2SO4": 0.0293}


def dissolved_mass(molalities: Mapping[str, float]) -> float:
    """Return the kg of salt for each kg of water."""
    return sum(molality * PAIRINGS[name].molar_mass for name, molality in molalities.items())


def salting_out(name: str) -> float:
    return sum(count * SALTING_OUT[ion] for ion, count in zip(PAIRINGS[name], PAIRINGS[name].counts, strict=True))


def in_words(molalities: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {molality:.4g}" for name, molality in molalities.items()) + " mol/kg"


def added_volume(molalities: Mapping[str, float], T: Array) -> Array:
    """Return the m3 that the salts add to a kg of water. Past its data a salt's apparent volume is held."""
    salinity, volume = 1 - 1 / (1 + dissolved_mass(molalities)), np.zeros_like(T)
    for name, molality in molalities.items():
        (c0, c1, c2, c3, c4, hottest), mass = SALTS[name].density, dissolved_mass({name: molality})
        t = hottest - np.logaddexp(0.0, (hottest + 273.15 - T) / 10) * 10  # a smooth min(t, hottest)
        t = COLDEST_DENSITY + np.logaddexp(0.0, (t - COLDEST_DENSITY) / 6) * 6
        volume += mass * (salinity + c2 + c3 * t) / ((c0 * salinity + c1) * np.exp(1e-6 * (t + c4) ** 2))
    return volume


def _ionic_strength(name: str) -> float:
    """Return that of one molal."""
    return PAIRINGS[name].charge * sum(abs(IONS[ion].charge) for ion in PAIRINGS[name]) / 2


def water_activity(molalities: Mapping[str, float]) -> float:
    """Return water's activity by Pitzer's equations at 25 C, each salt taken at the ionic strength of the whole."""
    strength = sum(molality * _ionic_strength(name) for name, molality in molalities.items())
    root, osmotic = np.sqrt(strength), 0.0
    for name, molality in molalities.items():
        (beta0, beta1, C), alone, counts = SALTS[name].pitzer, strength / _ionic_strength(name), PAIRINGS[name].counts
        charges, product = -math.prod(IONS[ion].charge for ion in PAIRINGS[name]), math.prod(counts)
        B = beta0 + beta1 * np.exp(-(1.4 if charges == 4 else 2.0) * root)
        phi = 1 - charges * DEBYE_HUECKEL * root / (1 + 1.2 * root)
        phi += 2 * alone / sum(counts) * (product * B + alone * product**1.5 * C)
        osmotic += sum(counts) * molality * phi
    return float(np.exp(-WATER_MOLAR_MASS * osmotic))
