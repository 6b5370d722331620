"""Conditions that a title, a heading or a header states for many rows, as in "T = 298.15 K" or "at 5 MPa"."""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

from .headers import FRACTIONS, recognise
from .units import tidy

_NUMBER = r"(?P<number>[-+]?\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?)(?: ?± ?\d+(?:[.,]\d+)?\)?)?"
_UNIT = (
    r"(?: ?_?(?P<unit>(?i:(?:° ?|deg ?)?[kcfrкс]|(?:[kmgh]?pa|m?bar|psi|atm|[км]па|бар)(?: ?\([ag]\)|[ag])?"
    r"|(?:(?:mol|wt|mass) ?)?%))(?![^\W_]|/))?"
)
_NAME = r"(?P<name>(?<![^\W_])[^\W\d][\w+-]*(?: ?/ ?°?\w+| ?\([^()=]+\)| ?\[[^\[\]=]+\])?)"
_FORMS = (
    re.compile(rf"{_NAME} ?(?P<sign>[=:]) ?\(?{_NUMBER}{_UNIT}"),
    re.compile(rf"{_NAME} \(?{_NUMBER}{_UNIT}"),
    re.compile(rf"(?<![^\W_])(?<![.,(]\d)(?<!\d[.,]){_NUMBER}{_UNIT}"),
)
_FILLERS = re.compile(r"(?i)(?<![^\W_])(?:at|and|for|isotherm|isobar|при)(?![^\W_])|@|[(\[][\s,;]*[)\]]")
_UNCERTAINTY = re.compile(r"(?i)(?<!\w)u[_ ]?[rc]? ?\([^()]*\) ?= ?[\d.,]+")


class Condition(NamedTuple):
    quantity: str
    header: str  # of a column that would hold it
    value: str


def _condition(match: re.Match[str]) -> Condition | None:
    parts = match.groupdict()
    for name in [parts["name"]] if "name" in parts else ["T", "p"]:
        header = f"{name} ({parts['unit']})" if parts["unit"] else name
        column = recognise(header)
        if (
            column
            and column.unit
            and column.quantity in ("T", "p", *(FRACTIONS if "sign" in parts and column.label else ()))
        ):
            return Condition(column.quantity + column.label, header, parts["number"])
    return None


@functools.lru_cache(maxsize=1024)
def split_conditions(text: str) -> tuple[tuple[Condition, ...], str]:
    """Return the conditions that a text states, and the rest of it."""
    found = []

    def taken(match: re.Match[str]) -> str:
        if (condition := _condition(match)) is None:
            return match[0]
        found.append(condition)
        return " "

    if len(text) > 500 or not re.search(r"\d", text):
        return (), text
    rest = _UNCERTAINTY.sub("u", tidy(text))
    for form in _FORMS:
        rest = form.sub(taken, rest)
    rest = " ".join(_FILLERS.sub(" ", rest).split())
    if rest.count(")") > rest.count("("):  # its partner went with the number
        rest = rest.removesuffix(")")
    return (tuple(found), rest.strip(" ,;:_#=")) if found else ((), text)


def heading(row: Sequence[str]) -> tuple[Condition, ...]:
    """Return the conditions of a row that states each of them once, and nothing else."""
    found, rest = split_conditions(" ".join(cell for cell in row if cell.strip()))
    return found if not rest.strip("()[]., ") and len({item.quantity for item in found}) == len(found) else ()
