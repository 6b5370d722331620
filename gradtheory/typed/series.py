"""Several values in one option: lists, ranges and both, as in 0C,10C:50C:5."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError

MOST_STEPS = 100_000
_NUMBER = re.compile(r"([-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)")


class Series(NamedTuple):
    texts: list[str]  # each value and each end of a range, with its unit
    counts: list[int]  # 1 for a value, or the steps of a range

    def values(self, numbers: Sequence[float]) -> Any:
        """Return one number or an array, from the numbers that the texts stand for."""
        import numpy as np

        if self.counts == [1]:
            return numbers[0]
        rest = iter(numbers)
        return np.hstack([next(rest) if n == 1 else np.linspace(next(rest), next(rest), n) for n in self.counts])


def ranged_keys(state: Mapping[str, Any]) -> list[str]:
    """Return the quantities that have several values. One composition is already an array."""
    return [key for key, value in state.items() if getattr(value, "ndim", 0) > (1 if key in ("x", "y", "z") else 0)]


def _unit(text: str) -> str | None:
    """Return what follows the number, or None if there is no number."""
    return match[2] if (match := _NUMBER.fullmatch(text)) else None


def _refuse_decimal_commas(option: str, text: str) -> None:
    """Refuse what reads as well with a decimal comma as with a list's: 25,5C or 20,5,30,5C, but not 0,10,25C."""
    if "." in text or not (doubt := re.search(r"(?:^|[,;\s])([-+−]?\d+),(\d+)([^,;:]*)", text)):
        return
    whole = [int(number.replace("−", "-")) for number in re.findall(r"(?:^|,)([-+−]?\d+)", text)]
    in_order = whole in (sorted(set(whole)), sorted(set(whole), reverse=True))
    if len(whole) > 2 and in_order and not re.search(r";|,0\d", text):
        return
    first, second, unit = doubt.groups()
    listed = f"{first}{unit},{second}{unit}" if unit else f"{first}.0,{second}.0"
    raise InputError(
        f"{option} {text} may have a decimal comma. For one value write a decimal point, as in {first}.{second}{unit}; "
        f"for several, write {listed}."
    )


def _with_last_unit(option: str, texts: list[str]) -> list[str]:
    """Give all the numbers a unit that is written once, at the end."""
    *others, last = map(_unit, texts)
    if not last or not others or "" not in others:
        return texts
    if set(others) != {""}:
        raise InputError(
            f"{option} has a unit after some of its numbers. Write it after each, or once at the end; and write "
            "decimals with a decimal point."
        )
    return [text + last for text in texts[:-1]] + texts[-1:]


def read_series(option: str, text: str) -> Series:
    texts, counts = list[str](), list[int]()
    for item in re.split("[,;]", text):
        parts = [part.strip() for part in item.split(":")]
        if len(parts) > 1 and (len(parts) != 3 or not parts[2].isdecimal() or not 2 <= int(parts[2]) <= MOST_STEPS):
            raise InputError(
                f"{option} {item!r} is not a range. Write FIRST:LAST:COUNT with a decimal point, as in 0.5MPa:4MPa:20, "
                f"and with 2 to {MOST_STEPS} steps."
            )
        texts += parts[:2]
        counts.append(int(parts[2]) if len(parts) > 1 else 1)
    if sum(counts) > MOST_STEPS:
        raise InputError(f"{option} has more than {MOST_STEPS} values; put them in a table for `gradtheory batch`.")
    _refuse_decimal_commas(option, text)
    if re.fullmatch(r"0?\.\d+:[\d.]+%:\d+", text):  # from a plain fraction to a percentage
        return Series(texts, counts)
    return Series(_with_last_unit(option, texts), counts)
