"""The ions of a water analysis, their names, and their pairing into salts."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple


class Ion(NamedTuple):
    words: str
    charge: int
    molar_mass: float
    like: tuple[str, ...] = ()  # the ions that stand in for it, the nearest first


#: In the order of pairing. Chloride goes to the rarer cations first, since their chlorides are the best known.
IONS = {
    "Ca": Ion("calcium", 2, 0.040078, ("Mg",)), "Sr": Ion("strontium", 2, 0.08762, ("Ca", "Mg")),
    "Ba": Ion("barium", 2, 0.137327, ("Ca", "Mg")), "Fe": Ion("iron", 2, 0.055845, ("Mg",)),
    "Mn": Ion("manganese", 2, 0.054938, ("Mg",)), "Zn": Ion("zinc", 2, 0.06538, ("Mg",)),
    "Mg": Ion("magnesium", 2, 0.024305), "Li": Ion("lithium", 1, 0.006941), "Cs": Ion("caesium", 1, 0.132905, ("K",)),
    "NH4": Ion("ammonium", 1, 0.018039, ("K",)), "K": Ion("potassium", 1, 0.039098), "Na": Ion("sodium", 1, 0.02299),
    "Cl": Ion("chloride", -1, 0.035453), "SO4": Ion("sulfate", -2, 0.096062),
    "Br": Ion("bromide", -1, 0.079904, ("Cl",)), "I": Ion("iodide", -1, 0.126904, ("Br", "Cl")),
    "NO3": Ion("nitrate", -1, 0.062004, ("Cl",)), "F": Ion("fluoride", -1, 0.018998, ("Cl",)),
    "CH3COO": Ion("acetate", -1, 0.059044, ("Cl",)), "HCO3": Ion("bicarbonate", -1, 0.061017),
    "CO3": Ion("carbonate", -2, 0.060009),
}  # fmt: skip
CATIONS, ANIONS = ([name for name, ion in IONS.items() if ion.charge * sign > 0] for sign in (1, -1))

_PLAIN = str.maketrans("₂₃₄²³⁺⁻−", "23423+--", " _^")


def _in_formula(ion: str, count: int) -> str:
    if count == 1:
        return ion
    return f"({ion}){count}" if len(ion) > 2 else f"{ion}{count}"  # an element has at most two letters


class Pairing(NamedTuple):
    """A salt, as its two ions."""

    cation: str
    anion: str

    @property
    def charge(self) -> int:
        """The equivalents in a mole."""
        return math.lcm(*(abs(IONS[ion].charge) for ion in self))

    @property
    def counts(self) -> list[int]:
        return [self.charge // abs(IONS[ion].charge) for ion in self]

    @property
    def molar_mass(self) -> float:
        return sum(count * IONS[ion].molar_mass for ion, count in zip(self, self.counts, strict=True))

    @property
    def formula(self) -> str:
        return "".join(map(_in_formula, self, self.counts))

    @property
    def words(self) -> str:
        return " ".join(IONS[ion].words for ion in self)

    def stand_ins(self) -> Iterator["Pairing"]:
        """Yield this salt, and then those that may stand in for it, the nearest first."""
        cations, anions = ((ion, *IONS[ion].like) for ion in self)
        yield from itertools.starmap(Pairing, itertools.product(cations, anions))
        yield from (Pairing("Na", anion) for anion in anions)


PAIRINGS = {own.formula: own for own in itertools.starmap(Pairing, itertools.product(CATIONS, ANIONS))}


def _plain(text: object) -> str:
    plain = str(text).lower().translate(_PLAIN)
    return plain.replace("sulph", "sulf").replace("hydrogencarbonate", "bicarbonate").replace("cesium", "caesium")


_SALT_NAMES = {_plain(text): name for name, own in PAIRINGS.items() for text in (name, own.words)}


def salt_name(text: object) -> str | None:
    """Return the key in PAIRINGS that a formula or a name stands for."""
    return _SALT_NAMES.get(_plain(text).replace("-", ""))


def ion_name(text: object) -> str | None:
    """Return the key in IONS that a symbol or a name stands for. A charge that is written must be its own."""
    for name, ion in IONS.items():
        sign, size = "\\+" if ion.charge > 0 else "-", abs(ion.charge)
        charge = f"{sign}{{{size}}}|{size}{sign}|{sign}{size}"
        if re.fullmatch(rf"(?:{name.lower()}|{ion.words}s?)(?:{charge}|\((?:{charge})\))?(?:ions?)?", _plain(text)):
            return name
    return None


def paired(equivalents: Mapping[str, float]) -> dict[Pairing, float]:
    """Return the equivalents of each salt that ions of balanced charge make."""
    left, found = dict.fromkeys(IONS, 0.0) | dict(equivalents), {}
    for own in PAIRINGS.values():
        if (amount := min(left[own.cation], left[own.anion])) > 1e-12 * sum(equivalents.values()):
            found[own] = amount
            left[own.cation] -= amount
            left[own.anion] -= amount
    return found
