"""Fractions as people write them: 0.7, 70%, 70 wt%, 150 ppm."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError
from ..kernels.equilibrium.states import SUM_TOLERANCE

NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:nan|inf))"
_PARTS = {"%": 100.0, "ppm": 1e6, "ppb": 1e9}
_WORDS = {"mole": "mol mole molar mol/mol", "mass": "wt w weight mass w/w m/m wt/wt", "volume": "vol v volume v/v"}
_BASES = {word: basis for basis, words in _WORDS.items() for word in words.split()}
_UNIT = re.compile(r"([a-z/]*?)(%|ppm|ppb)([a-z/]*)")
PLAIN_PPM = "ppm and ppb are taken to be by moles. By mass, write ppmw."


class Share(NamedTuple):
    number: float
    parts: float = 1.0  # of the whole
    basis: str | None = None  # if it is written out

    @property
    def value(self) -> float:
        return self.number / self.parts


def share_unit(text: str) -> tuple[float, str | None] | None:
    """Return how many of a unit such as wt%, % v/v or ppm make the whole, and its basis; None if it is no such unit."""
    match = _UNIT.fullmatch(re.sub(r"[-\s.()_]", "", text.lower()))
    if match is None or ((word := match[1] + match[3]) and word not in _BASES):
        return None
    return _PARTS[match[2]], _BASES.get(word)


def read_share(what: str, text: str) -> Share:
    if match := re.fullmatch(rf"({NUMBER})\s*(.*)", text.strip()):
        if not match[2]:
            return Share(float(match[1]))
        if unit := share_unit(match[2]):
            return Share(float(match[1]), *unit)
    raise InputError(f"{what} must be a number, as in 0.7, 70%, 70wt%, 70mol%, 70vol% or 150ppm; not {text!r}.")


def _with_last_unit(shares: list[Share]) -> list[Share]:
    """Read 70,30wt% as 70wt%,30wt%, if that makes a whole. Short of one, its comma may be a decimal mark."""
    if any(share.parts != 1 for share in shares[:-1]):
        return shares
    spread = [shares[-1]._replace(number=share.number) for share in shares]
    misfit, plain_misfit = (abs(sum(share.value for share in way) - 1) for way in (spread, shares))
    return spread if misfit <= min(plain_misfit, SUM_TOLERANCE) else shares


def common_basis(what: str, shares: Sequence[Share], by_mass: bool) -> tuple[str, list[str]]:
    """Return the one basis of several shares, and what was assumed. A plain % or ppm goes with the others."""
    usual = "mass" if by_mass else "mole"
    written = {share.basis for share in shares if share.basis}
    if len(written) > 1:
        raise InputError(
            f"{what} mixes shares by {' and by '.join(sorted(written))}. Give all in wt%, all in mol% or all in vol%."
        )
    basis = next(iter(written), usual)
    if basis != usual and by_mass:
        raise InputError(f"{what} is by {basis}, so leave `by_mass` out.")
    if basis != usual and any(share.parts == 1 and share.number for share in shares):
        raise InputError(
            f"{what} mixes shares by {basis} with plain mole fractions. Write the unit after each number, and a "
            "decimal point, as in 70.5wt%,29.5wt%."
        )
    doubtful = not written and not by_mass and any(share.parts > 100 for share in shares)
    return basis, [PLAIN_PPM] if doubtful else []


def read_shares(what: str, texts: Sequence[str], by_mass: bool) -> tuple[list[float], str, list[str]]:
    """Return the fractions of one composition, their basis, and what was assumed."""
    shares = _with_last_unit([read_share(what, text) for text in texts])
    return [share.value for share in shares], *common_basis(what, shares, by_mass)


def holds_texts(given: Any) -> bool:
    """Tell whether a list or a mapping of fractions has a text with a unit in it."""
    items = list(given.values()) if isinstance(given, Mapping) else given
    if not isinstance(items, list | tuple):
        return False
    return any(isinstance(item, str) and re.search("(?i)%|pp[mb]", item) for item in items)
