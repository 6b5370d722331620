"""Mixtures that go by a name: refrigerant blends and air."""

import functools
import re
from typing import NamedTuple

from ...errors import InputError, suggest
from .shipped import DATA
from .spellings import squash

TABLE = DATA / "blends.txt"

_NUMBER = re.compile(r"(?:r|refrigerant|hfc|hcfc|cfc|hfo|hc|freon)([45]\d\d[a-z]?)(?:mix|ppf)?")


class Blend(NamedTuple):
    shares: dict[str, float]
    by_mass: bool


AIR = Blend({"nitrogen": 0.7812, "oxygen": 0.2096, "argon": 0.0092}, False)  # dry; Lemmon et al. 2000


@functools.cache
def refrigerant_blends() -> dict[str, Blend]:
    rows = (line.split() for line in TABLE.read_text(encoding="utf-8").splitlines() if not line.startswith("#"))
    return {
        number: Blend(
            {name: float(part) / 100 for name, part in zip(names.split("/"), parts.split("/"), strict=True)}, True
        )
        for number, names, parts in rows
    }


def named_blend(name: str) -> Blend | None:
    """Return the blend that a name stands for, or None if it is not written like a blend's."""
    squashed, known = squash(re.sub("[‐‑–−]", "-", name)), refrigerant_blends()
    if squashed in ("air", "dryair", "r729", "airmix"):
        return AIR
    if not (match := _NUMBER.fullmatch(squashed)):
        return None
    number = "R" + match[1].upper()
    family = [number] if number in known else [other for other in known if other[:-1] == number]
    if len(family) == 1:
        return known[family[0]]
    if family:
        raise InputError(f"{name} stands for several blends: say which of {', '.join(family)}.")
    raise InputError(
        f"The blend {name} has no composition here: name its components and give their fractions."
        + suggest(number, known)
    )
