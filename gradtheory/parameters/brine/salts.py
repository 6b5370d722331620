"""The salts that a brine may hold, their amounts as people give them, and what is known of their solutions."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, checked, suggest
from ..curve import Array

T_RANGE = (273.15, 475.0)
WATER_MOLAR_MASS = 0.01801528
WATER_DENSITY, ROOM_TEMPERATURE = 998.2, 293.15  # at which g/L and mol/L are meant
DEBYE_HUECKEL = 0.3915  # for the osmotic coefficient at 25 C


class Salt(NamedTuple):
    words: str
    molar_mass: float
    ions: int  # in a formula unit
    charge: int  # of its cations together
    ionic_strength: int  # of one molal
    most: float  # mol/kg: the top of the data, or about saturation
    #: beta0, beta1 and C of Pitzer and Mayorga, J. Phys. Chem. 77 (1973) 2300.
    pitzer: tuple[float, float, float]
    #: The sum over its ions of h, L/mol, from Schumpe, Chem. Eng. Sci. 48 (1993) 153.
    salting_out: float
    #: c0 to c4 of Laliberte, J. Chem. Eng. Data 54 (2009) 1725, and the highest degC of their data.
    density: tuple[float, float, float, float, float, float]


SALTS = {
    "NaCl": Salt("sodium chloride", 0.058443, 2, 1, 1, 6.2, (0.0765, 0.2664, 0.00127), 0.1171 + 0.0334,
                 (-0.003241122, 0.06363543, 1.013714, 0.01459510, 3317.349, 140.0)),
    "KCl": Salt("potassium chloride", 0.074551, 2, 1, 1, 5.0, (0.04835, 0.2122, -0.00084), 0.0959 + 0.0334,
                (-0.8559289, 6.040736, 2.817874, 0.02539246, 2681.617, 125.0)),
    "CaCl2": Salt("calcium chloride", 0.110984, 3, 2, 3, 5.2, (0.3159, 1.614, -0.00034), 0.1771 + 2 * 0.0334,
                  (-9.728937, 14.70054, 4.190333, 0.03974036, 2708.128, 126.7)),
    "MgCl2": Salt("magnesium chloride", 0.095211, 3, 2, 3, 5.2, (0.35235, 1.6815, 0.00519), 0.1765 + 2 * 0.0334,
                  (-0.02150014, 0.04412021, 1.532276, -0.009807851, -3478.365, 98.67)),
    "Na2SO4": Salt("sodium sulfate", 0.142042, 3, 2, 3, 3.0, (0.01958, 1.113, 0.00497), 2 * 0.1171 + 0.1185,
                   (4.450254e-06, 9.120865e-06, 0.08403584, 0.004657675, 4349.505, 125.0)),
}  # fmt: skip

#: The main ions of Millero et al.'s reference seawater (Deep-Sea Res. I 55 (2008) 50), as these salts.
SEAWATER = {"NaCl": 0.4275, "KCl": 0.0106, "CaCl2": 0.0107, "MgCl2": 0.0547, "Na2SO4": 0.0293}

#: Each unit's basis, and its size in mol/kg of water, kg/kg of brine, or kg/m3 or mol/m3 of brine.
UNITS = {"mol/kg": ("molality", 1.0), "mmol/kg": ("molality", 1e-3), "molal": ("molality", 1.0)}
UNITS |= {"wt%": ("mass", 1e-2), "g/kg": ("mass", 1e-3), "ppm": ("mass", 1e-6), "mg/kg": ("mass", 1e-6)}
UNITS |= {"g/l": ("grams", 1.0), "kg/m3": ("grams", 1.0), "mg/l": ("grams", 1e-3), "mol/l": ("moles", 1e3)}
_SPELLINGS = {"%": "wt%", "mass%": "wt%", "%wt": "wt%", "%w/w": "wt%", "weight%": "wt%", "ppmw": "ppm"}
_SPELLINGS |= {"mol/kgw": "mol/kg", "mol/kgh2o": "mol/kg", "mol/kgwater": "mol/kg", "molkg-1": "mol/kg"}


def salt_name(text: object) -> str | None:
    """Return the key in SALTS that a formula or a name stands for."""
    plain = str(text).lower().replace("sulph", "sulf").translate(str.maketrans("₂₄", "24", " _-"))
    return next((name for name, salt in SALTS.items() if plain in (name.lower(), salt.words.replace(" ", ""))), None)


def salt_unit(text: str) -> str | None:
    """Return the key in UNITS that a unit stands for."""
    plain = re.sub(r"[\s.·*()\[\]]", "", text.lower().replace("_per_", "/").replace("_", "/").replace("³", "3"))
    plain = plain.replace("percent", "%").replace("pct", "%").replace("/%", "%")
    return plain if plain in UNITS else _SPELLINGS.get(plain)


def in_words(molalities: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {molality:.4g}" for name, molality in molalities.items()) + " mol/kg"


def added_volume(molalities: Mapping[str, float], T: Array) -> Array:
    """Return the m3 that the salts add to a kg of water. Past its data a salt's apparent volume is held."""
    masses = {name: molality * SALTS[name].molar_mass for name, molality in molalities.items()}
    salinity, volume = sum(masses.values()) / (1 + sum(masses.values())), np.zeros_like(T)
    for name, mass in masses.items():
        c0, c1, c2, c3, c4, hottest = SALTS[name].density
        t = hottest - np.logaddexp(0.0, (hottest + 273.15 - T) / 10) * 10  # a smooth min(t, hottest)
        volume += mass * (salinity + c2 + c3 * t) / ((c0 * salinity + c1) * np.exp(1e-6 * (t + c4) ** 2))
    return volume


def water_activity(molalities: Mapping[str, float]) -> float:
    """Return water's activity by Pitzer's equations at 25 C, each salt taken at the ionic strength of the whole."""
    strength = sum(molality * SALTS[name].ionic_strength for name, molality in molalities.items())
    root, osmotic = np.sqrt(strength), 0.0
    for name, molality in molalities.items():
        salt = SALTS[name]
        (beta0, beta1, C), alone, product = salt.pitzer, strength / salt.ionic_strength, salt.ions - 1
        phi = 1 - product * DEBYE_HUECKEL * root / (1 + 1.2 * root)
        phi += 2 * alone / salt.ions * (product * (beta0 + beta1 * np.exp(-2 * root)) + alone * product**1.5 * C)
        osmotic += salt.ions * molality * phi
    return float(np.exp(-WATER_MOLAR_MASS * osmotic))


def _amount(name: str, given: Any) -> tuple[str, float]:
    """Return the basis and the size of a salt's amount."""
    if hasattr(given, "m_as"):
        given = f"{given.magnitude} {given.units:~C}".replace("**", "")
    if not isinstance(given, str):
        return "molality", checked(f"The molality of {name}", given, 0, 1e3, "mol/kg")
    match = re.fullmatch(r"\s*(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+)\s*(.*)", given)
    unit = match and salt_unit(match[2])
    if not (match and unit):
        raise InputError(
            f"The amount of {name}, {given!r}, needs a number and one of mol/kg, wt%, g/kg, ppm, g/L, mg/L or mol/L."
        )
    return UNITS[unit][0], float(match[1]) * UNITS[unit][1]


def _molalities(amounts: Mapping[str, tuple[str, float]]) -> dict[str, float]:
    """Amounts by mass or volume are of the whole brine, so they are found by iteration."""
    found = dict.fromkeys(amounts, 0.0)
    for _ in range(200):
        mass = 1 + sum(molality * SALTS[name].molar_mass for name, molality in found.items())
        volume = 1 / WATER_DENSITY + float(added_volume(found, np.array(ROOM_TEMPERATURE)))
        last, found = found, {}
        for name, (basis, size) in amounts.items():
            per_kg = {"mass": mass, "grams": volume, "moles": volume}.get(basis, 1.0)
            found[name] = size * per_kg / (SALTS[name].molar_mass if basis in ("mass", "grams") else 1.0)
        if max(found.values()) > 50 or all(abs(found[name] - last[name]) < 1e-13 for name in found):
            break
    return found


def read_salts(given: Any) -> dict[str, float]:
    """Return mol for each kg of water, in the order of SALTS and without the salts that are absent."""
    if isinstance(given, str) and given.lower().replace(" ", "") == "seawater":
        return dict(SEAWATER)
    if given is not None and not hasattr(given, "items"):
        raise InputError(
            f"salts is a mapping such as {{'NaCl': 1.0}} in mol/kg of water, or 'seawater'; not {given!r}."
        )
    amounts: dict[str, tuple[str, float]] = {}
    for label, amount in () if given is None else given.items():
        if (name := salt_name(label)) is None:
            raise InputError(f"Unknown salt {label!r}: choose from {', '.join(SALTS)}.{suggest(str(label), SALTS)}")
        if name in amounts:
            raise InputError(f"The salt {name} is given twice.")
        amounts[name] = _amount(name, amount)
    found = _molalities(amounts) if amounts else {}
    if sum(molality / SALTS[name].most for name, molality in found.items()) > 1 + 1e-9:
        limits = ", ".join(f"{name} {salt.most:g}" for name, salt in SALTS.items())
        raise InputError(
            f"This brine ({in_words(found)}) is past the model's range. The limits in mol/kg of water are {limits}, "
            "and in a mixture the salts' shares of their limits must not pass 1 together."
        )
    return {name: found[name] for name in SALTS if found.get(name)}
