"""A brine as people give it: salts, ions or a total, in any of the usual units."""

import collections
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, checked, suggest
from .ions import CATIONS, IONS, PAIRINGS, Pairing, ion_name, paired, salt_name
from .salts import SALTS, SEAWATER, added_volume, dissolved_mass, in_words

WATER_DENSITY, ROOM_TEMPERATURE = 998.2, 293.15  # at which a litre is meant
TOTAL, SALINITY = "TDS", "practical salinity"
#: The charge imbalances past which an analysis is doubted, as is usual, and refused.
DOUBTFUL, IMPOSSIBLE = 0.05, 0.25


class Amount(NamedTuple):
    of: str  # "kg", "mol" or "eq"
    per: str  # a kg of "water", a kg of "brine", or a "m3" of brine
    size: float


_OF = {"g": ("kg", 1e-3), "mol": ("mol", 1.0), "eq": ("eq", 1.0)}
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6}
UNITS = {
    f"{prefix}{unit}/{per}": Amount(of, basis, scale * size * volume)
    for unit, (of, size) in _OF.items()
    for prefix, scale in _PREFIXES.items()
    for per, basis, volume in (("l", "m3", 1e3), ("kgw", "water", 1.0), ("kg", "brine" if of == "kg" else "water", 1.0))
}
UNITS |= {"wt%": Amount("kg", "brine", 1e-2), "psu": Amount("kg", "brine", 1e-3)}
_SPELLINGS = dict.fromkeys(("%", "mass%", "%wt", "%w/w", "weight%"), "wt%") | {"molal": "mol/kg", "molkg-1": "mol/kg"}
_SPELLINGS |= {"ppm": "mg/kg", "ppmw": "mg/kg", "‰": "g/kg", "kg/m3": "g/l", "g/m3": "mg/l", "mol/m3": "mmol/l"}


class Brine(dict[str, float]):
    """Each salt's mol for each kg of water, and what was assumed on the way there."""

    notes: tuple[str, ...] = ()


def salt_unit(text: str) -> str | None:
    """Return the key in UNITS that a unit stands for."""
    plain = re.sub(r"[\s.·*()\[\]]", "", text.lower().replace("_per_", "/").replace("_", "/").replace("³", "3"))
    plain = plain.replace("percent", "%").replace("pct", "%").replace("/%", "%").replace("dm3", "l")
    plain = re.sub(r"kg(h2o|water)$", "kgw", re.sub("^[µμ]", "u", plain)).replace("val/", "eq/")
    return plain if plain in UNITS else _SPELLINGS.get(plain)


def solute_name(text: object) -> str | None:
    """Return the salt, the ion or the TOTAL that a text stands for."""
    is_total = re.fullmatch(r"(?i)tds|salinity|total[ _]dissolved[ _]solids", str(text).strip())
    return TOTAL if is_total else salt_name(text) or ion_name(text)


def _amount(name: str, given: Any) -> tuple[str, Amount]:
    """Return what is meant, since a salinity in psu is seawater's, and how much of it."""
    if hasattr(given, "m_as"):
        given = f"{given.magnitude} {given.units:~C}".replace("**", "")
    if not isinstance(given, str) and name != TOTAL:
        return name, Amount("mol", "water", checked(f"The molality of {name}", given, 0, 1e3, "mol/kg"))
    match = re.fullmatch(r"\s*(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+)\s*(.*)", str(given))
    unit = match and ("g/kg" if name == TOTAL and match[2].strip().lower() == "ppt" else salt_unit(match[2]))
    if not (match and unit) or (unit == "psu" and name != TOTAL):
        raise InputError(
            f"The amount of {name}, {given!r}, needs a number and one of mol/kg, wt%, g/kg, ppm, g/L, mg/L, mol/L or "
            "meq/L."
        )
    return SALINITY if unit == "psu" else name, UNITS[unit]._replace(size=float(match[1]) * UNITS[unit].size)


def _equivalents(name: str, amount: Amount, per_kg: Mapping[str, float]) -> float:
    """Return the equivalents in a kg of water. A total counts as NaCl."""
    solute = IONS.get(name) or PAIRINGS.get(name, PAIRINGS["NaCl"])
    in_one = {"kg": abs(solute.charge) / solute.molar_mass, "mol": abs(solute.charge), "eq": 1.0}[amount.of]
    return amount.size * in_one * per_kg[amount.per]


def _mass(salts: Mapping[Pairing, float]) -> float:
    return sum(equivalents / own.charge * own.molar_mass for own, equivalents in salts.items())


def _from_ions(ions: Mapping[str, float]) -> tuple[dict[Pairing, float], str]:
    """Return the salts, with sodium or chloride to balance the charge, and a sentence on that balance."""
    net = sum(amount if name in CATIONS else -amount for name, amount in ions.items())
    imbalance, filler = net / sum(ions.values()), "Cl" if net > 0 else "Na"
    text = f"The ions' charge balance, (cations - anions) / (cations + anions), is {round(100 * imbalance, 1) + 0:+} %"
    if filler in ions and abs(imbalance) > IMPOSSIBLE:
        raise InputError(f"{text}, which no brine has. Check each ion's unit, or leave {filler} out to have it added.")
    if abs(imbalance) >= 5e-4:
        text += f", and {filler} was added to close it"
    if filler in ions and abs(imbalance) > DOUBTFUL:
        text += f"; past {100 * DOUBTFUL:g} % an analysis is in doubt, so check it"
    return paired({**ions, filler: ions.get(filler, 0.0) + abs(net)}), f"{text}."


def _pairings(given: Mapping[str, float]) -> tuple[dict[Pairing, float], list[str]]:
    """Return the equivalents of each salt, from those of all that was given, and notes."""
    salts = collections.defaultdict(float, {PAIRINGS[name]: given[name] for name in given if name in PAIRINGS})
    ions, notes, nacl = {name: given[name] for name in given if name in IONS}, [], PAIRINGS["NaCl"]
    if ions:
        made, balance = _from_ions(ions)
        notes.append(balance)
        for own, amount in made.items():
            salts[own] += amount
    if not (total := _mass({nacl: given.get(TOTAL, 0.0) + given.get(SALINITY, 0.0)})):
        return salts, notes
    share = _mass(salts) / total
    if SALINITY in given and not salts:
        scale = total / dissolved_mass(SEAWATER)
        salts |= {PAIRINGS[name]: scale * PAIRINGS[name].charge * molality for name, molality in SEAWATER.items()}
        notes.append("The salts of seawater stand in for the salinity.")
    elif share < 1 and not ("NaCl" in given or {"Na", "Cl"} & ions.keys()):
        notes.append(f"NaCl stands in for {'the rest of ' if salts else ''}the dissolved solids.")
        salts[nacl] += (1 - share) * total / nacl.molar_mass
    else:
        notes.append(f"What is listed makes up {100 * share:.0f} % of the stated total, which is not used.")
    return salts, notes


def _stand_in(own: Pairing) -> Pairing:
    return next(other for other in own.stand_ins() if other.formula in SALTS)


def _as_known(salts: Mapping[Pairing, float]) -> Brine:
    """Return the molalities of the salts that have parameters. Each stands in for its like, charge for charge."""
    found = dict.fromkeys(SALTS, 0.0)
    for own, equivalents in salts.items():
        found[_stand_in(own).formula] += equivalents / _stand_in(own).charge
    return Brine({name: molality for name, molality in found.items() if molality})


def _brine(amounts: Mapping[str, Amount]) -> Brine:
    """Amounts by mass or volume are of the whole brine, so they are found by iteration."""
    per_kg = {"water": 1.0, "brine": 1.0, "m3": 1 / WATER_DENSITY}
    for _ in range(200):
        salts, notes = _pairings({name: _equivalents(name, amount, per_kg) for name, amount in amounts.items()})
        last, brine = per_kg, _as_known(salts)
        volume = 1 / WATER_DENSITY + float(added_volume(brine, np.array(ROOM_TEMPERATURE)))
        per_kg = {"water": 1.0, "brine": 1 + _mass(salts), "m3": volume}
        if max(brine.values()) > 50 or all(abs(per_kg[key] / last[key] - 1) < 1e-14 for key in last):
            break
    if amounts.keys() & IONS.keys():
        notes.append(f"They are paired as {in_words(brine)}.")
    if others := [own for own in salts if own.formula not in SALTS]:
        listing = ", ".join(f"{_stand_in(own).formula} for {own.formula}" for own in others)
        share = sum(salts[own] for own in others) / sum(salts.values())
        notes.append(
            f"Standing in, charge for charge: {listing}. That is {100 * share:.3g} % of the brine's charge, whose "
            "part in the density is then that of the stand-ins."
        )
    brine.notes = (" ".join(notes),) if notes else ()
    return brine


def read_salts(given: Any) -> Brine:
    """Return mol for each kg of water, in the order of SALTS and without the salts that are absent."""
    if isinstance(given, Brine) and given.notes:
        return given
    if isinstance(given, str) and given.lower().replace(" ", "") == "seawater":
        return Brine(SEAWATER)
    if given is not None and not hasattr(given, "items"):
        raise InputError(
            f"salts is a mapping such as {{'NaCl': 1.0}} in mol/kg of water, or 'seawater'; not {given!r}."
        )
    amounts: dict[str, tuple[str, Amount]] = {}
    for label, amount in () if given is None else given.items():
        if (name := solute_name(label)) is None:
            raise InputError(
                f"Unknown salt {label!r}: choose TDS, an ion among {', '.join(IONS)}, or a salt of two of those."
                + suggest(str(label), [*SALTS, *IONS])
            )
        if name in amounts:
            raise InputError(f"The salt {name} is given twice.")
        amounts[name] = _amount(name, amount)
    present = {name: amount for name, amount in amounts.values() if amount.size}
    found = _brine(present) if present else Brine()
    if sum(molality / SALTS[name].most for name, molality in found.items()) > 1 + 1e-9:
        limits = ", ".join(f"{name} {SALTS[name].most:g}" for name in found)
        raise InputError(
            f"This brine ({in_words(found)}) is past the model's range. The limits in mol/kg of water are {limits}, "
            "and in a mixture the salts' shares of their limits must not pass 1 together."
        )
    return found
