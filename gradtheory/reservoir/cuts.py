"""Split a plus fraction by Whitson's gamma distribution (1983), and lump cuts. Moles, mass and volume are kept."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..parameters.components.component import Component
from ..parameters.curve import Array

CARBON = 0.014  # kg/mol from one carbon number to the next
USUAL_FACTOR = 0.285  # in Soreide's gravities: 0.27 is paraffinic and 0.31 aromatic
TAIL = 1e-3  # the share of a plus fraction's mass that its last slice holds
HEAVIEST_SLICE = 1.2  # kg/mol
#: g/mol of the cuts C6 to C21 (Katz and Firoozabadi 1978); later ones follow 14 n - 4.
_MOLAR_MASSES = (84, 96, 107, 121, 134, 147, 161, 175, 190, 206, 222, 237, 251, 263, 275, 291)


class Cut(NamedTuple):
    name: str
    amount: float  # moles
    molar_mass: float
    gravity: float
    first: int = 0  # carbon numbers, if they are known
    last: int | None = 0  # None in a cut that is open at the heavy end
    constants: tuple[tuple[str, float], ...] = ()  # Tc, pc or omega of its own, with which it is not split or lumped


def usual_molar_mass(carbons: int) -> float:
    return (_MOLAR_MASSES[carbons - 6] if carbons < 6 + len(_MOLAR_MASSES) else 14 * carbons - 4) / 1000


def carbon_atoms(compound: Component) -> int:
    return len(re.findall(r"C(?!l)|c", compound.smiles or ""))


def soreide_gravity(molar_mass: float | Array, factor: float = USUAL_FACTOR) -> Array:
    return np.asarray(0.2855 + factor * (1000 * molar_mass - 66) ** 0.13)


def _label(first: int, last: int | None) -> str:
    if last is None:
        return f"C{first}+"
    return f"C{first}-C{last}" if last > first else f"C{first}"


def lumped(cuts: Sequence[Cut]) -> Cut:
    if len(cuts) == 1:
        return cuts[0]
    moles, mass = sum(cut.amount for cut in cuts), sum(cut.amount * cut.molar_mass for cut in cuts)
    volume = sum(cut.amount * cut.molar_mass / cut.gravity for cut in cuts)
    first, ends = min(cut.first for cut in cuts), [cut.last for cut in cuts]
    last = None if None in ends else max(end or 0 for end in ends)
    name = _label(first, last) if first else f"{cuts[0].name} to {cuts[-1].name}"
    return Cut(name, moles, mass / moles, mass / volume, first, last)


def split(plus: Cut, shape: float) -> list[Cut]:
    """Return a slice for each carbon number. A `shape` of 1 is the exponential distribution."""
    from scipy.optimize import brentq
    from scipy.special import gammaincc, gammainccinv

    lightest = CARBON * plus.first - 0.006
    if plus.molar_mass < lightest - CARBON / 2:
        raise InputError(
            f"{plus.name} cannot have {1000 * plus.molar_mass:g} g/mol: it starts near {1000 * lightest:g} g/mol."
        )
    scale = (plus.molar_mass - lightest) / shape
    reach = min(scale * gammainccinv(shape + 1, TAIL), HEAVIEST_SLICE - lightest)
    if plus.molar_mass < lightest + CARBON / 4 or reach < CARBON:
        return [plus]
    edges = np.append(np.arange(0, reach, CARBON) / scale, np.inf)
    shares = -np.diff(gammaincc(shape, edges))
    masses = lightest - shape * scale * np.diff(gammaincc(shape + 1, edges)) / shares

    def excess_volume(factor: float) -> float:
        return float(shares @ (masses / soreide_gravity(masses, factor)) - plus.molar_mass / plus.gravity)

    gravities = soreide_gravity(masses, brentq(excess_volume, 0.05, 1.0, xtol=1e-14))
    slices: list[Cut] = []
    for carbons, (share, mass, gravity) in enumerate(zip(shares, masses, gravities, strict=True), plus.first):
        last = carbons if len(slices) < len(shares) - 1 else None
        slices.append(
            Cut(_label(carbons, last), plus.amount * float(share), float(mass), float(gravity), carbons, last)
        )
    return slices


def lump(cuts: Sequence[Cut], count: int) -> list[Cut]:
    """Return at most so many cuts, whose bounds rise in equal ratios of molar mass (Whitson 1983)."""
    ordered = sorted(cuts, key=lambda cut: cut.molar_mass)
    if len(ordered) <= count:
        return ordered
    bounds = np.geomspace(ordered[0].molar_mass, ordered[-1].molar_mass, count + 1)[1:-1]
    groups = itertools.groupby(ordered, lambda cut: int(np.searchsorted(bounds, cut.molar_mass)))
    return [lumped(list(group)) for _, group in groups]
