"""Read a mixture of REFPROP: a title, the blend's constants, a count, the fluids' files and their mole fractions."""

import math
import re

from ..errors import InputError
from ..io.ledger import Ledger
from ..parameters.components.component import Component
from .notes import named, one_note
from .sheet import Sheet

_FLUID_FILE = re.compile(r"(?i)(?:.*[\\/])?([^\\/]+)\.(?:fld|ppf)\b.*")
_SIGN = re.compile(r"(?im)^\s*\d+(?:[ \t]+!.*)?\s*[\r\n][^\r\n]*\.(?:fld|ppf)\b")
_NAMES = {"C1CC6": "methylcyclohexane", "C3CC6": "propylcyclohexane", "EGLYCOL": "ethylene glycol"}


def is_mix_file(name: str, text: str) -> bool:
    return name.lower().endswith(".mix") or _SIGN.search(text[:2000]) is not None


def _compound(name: str) -> Component:
    # A file's name has no room for the commas and the dash of 2,2-dimethylbutane.
    locants = re.fullmatch(r"(\d+)([A-Za-z]{5,})", name)
    spelled = f"{','.join(locants[1])}-{locants[2].lower()}" if locants else _NAMES.get(name.upper(), name)
    return Component.from_name(spelled).replace(name=name)


def _numbers(line: str) -> list[float]:
    """Return the numbers of a line as Fortran reads them, or none if it holds anything else."""
    try:
        return [float(word.upper().replace("D", "E")) for word in line.partition("!")[0].replace(",", " ").split()]
    except ValueError:
        return []


def _parts(lines: list[str], start: int) -> tuple[dict[Component, float], int]:
    """Return the fractions of the fluids that are listed from a line on, and the line after the last of them."""
    names = [match[1] for match in map(_FLUID_FILE.fullmatch, lines[start:]) if match]
    if _numbers(lines[start - 1]) != [len(names)]:
        raise InputError(f"it lists {len(names)} fluids, but the line before them says {lines[start - 1]!r}.")
    amounts, end = list[float](), start + len(names)
    while len(amounts) < len(names) and end < len(lines) and (numbers := _numbers(lines[end])):
        amounts, end = amounts + numbers, end + 1
    if len(amounts) != len(names) or min(amounts) < 0 or not math.isclose(sum(amounts), 1, abs_tol=0.02):
        listing = ", ".join(f"{amount:g}" for amount in amounts) or "none"
        raise InputError(f"its {len(names)} fluids need as many mole fractions that add up to 1, and have {listing}.")
    compounds = list(map(_compound, names))
    if len({compound.cas for compound in compounds}) < len(compounds):
        raise InputError("a fluid is repeated. List it once.")
    return {compound: amount for compound, amount in zip(compounds, amounts, strict=True) if amount}, end


def read_mix_file(file: str, text: str) -> Sheet:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    start = next((k for k in range(1, len(lines)) if _FLUID_FILE.fullmatch(lines[k])), None)
    with named(file):
        if start is None:
            raise InputError("a REFPROP mixture lists its fluids' files, such as R32.FLD, and this has none.")
        parts, end = _parts(lines, start)
    total, notes = sum(parts.values()), []
    if abs(total - 1) > 1e-3:
        notes.append(f"the fractions add up to {total:.6g}, and are normalised")
    grams = 1000 * sum(part.molar_mass * amount for part, amount in parts.items()) / total
    stated = _numbers(lines[start - 2])[:1] if start > 1 else []
    if any(stated) and not math.isclose(stated[0], grams, rel_tol=0.01):
        notes.append(f"it states {stated[0]:g} g/mol, but its fractions give {grams:.5g}; check that they are by moles")
    # A lone 0 ends the file. Anything else there changes REFPROP's own mixing rules.
    rest = {k: line for k, line in enumerate(lines) if k >= end and _numbers(line) != [0] and re.search(r"\d", line)}
    notes += Ledger(file, "line", rest).close()
    return Sheet({part: amount / total for part, amount in parts.items()}, [], one_note(file, notes))
