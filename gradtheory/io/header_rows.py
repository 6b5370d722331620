"""Find a table's header among its first rows. It may take up to three: groups, names and units."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..parameters.components.shipped import shipped_match
from .conditions import heading, split_conditions
from .headers import NO_PHASE, PHASE_WORD, SCALARS, Column, phase_and_name, recognise
from .numbers import BLANKS

Row = Sequence[str]
NAMES_A_UNIT = 3  # the score of a quantity with its unit
_ORIGINS = re.compile(r"(?i)(?:\W*(?:exp|meas|calc|pred|model|lit|this work)[a-z]*\b)+\W*")
_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")
_NUMBER = re.compile(r"\s*[-+−]?[\d.,]+(?:[eE][-+]?\d+)?\s*")


class Header(NamedTuple):
    score: int
    names: list[str]
    rows: list[list[str]]  # as they stand in the file
    above: list[list[str]]

    @property
    def end(self) -> int:
        return len(self.above) + len(self.rows)


def _column_score(column: Column | None) -> int:
    if column is None:
        return 0
    if column.quantity in SCALARS:
        return NAMES_A_UNIT if column.unit else 1
    scaled = column.unit is not None and column.unit.scale != 1
    return (
        (column.quantity != NO_PHASE)
        + column.stated
        + bool(column.quantity != NO_PHASE and column.label)
        + scaled
        + (column.basis != "mole")
    )


def _score(name: str) -> int:
    found, rest = split_conditions(name)
    return _column_score(recognise(rest)) + (NAMES_A_UNIT if found else 0)


def is_series(names: Row) -> bool:
    """Tell whether the columns differ in a condition, as one for each temperature does."""
    split = [split_conditions(name) for name in names]
    own = {found for found, rest in split if found and (not rest or recognise(rest))}
    return len(own) > 1 and len({tuple(item.quantity for item in found) for found in own}) == 1


def _names_a_composition(names: Row, columns: Sequence[Column | None]) -> bool:
    """Tell whether a row could head a table whose T and p are given for the whole file."""
    if any(map(_NUMBER.fullmatch, names)):
        return False
    if any(column and (column.stated or column.label or column.quantity == "salt") for column in columns):
        return True
    return sum(bool(shipped_match(name)) for name in names) > 1


def header_score(names: Row) -> int:
    """Return how much a row looks like a table's header."""
    if is_series(names):
        plain = [name for name in names if split_conditions(name)[1]]
        return sum(map(_score, names)) if any(recognise(split_conditions(name)[1]) for name in plain) else 0
    columns = [recognise(name) or recognise(split_conditions(name)[1]) for name in names]
    if not any(column and (column.quantity in ("T", "p", "sigma") or column.label.isdigit()) for column in columns):
        return int(_names_a_composition(names, columns))
    members = sum(bool(column and column.label) for column in map(phase_and_name, names))
    return 0 if heading(names) and not all(columns) else sum(map(_column_score, columns)) + members


def _refines(name: str, symbol: Column) -> bool:
    """Tell whether a longer name is still of the symbol's column, as "Mass fraction x1" is of "x1"."""
    column = recognise(split_conditions(name)[1])
    if column is None or column.label != symbol.label:
        return False
    return (column.quantity in SCALARS) == (symbol.quantity in SCALARS)


def _over_symbol(upper: str, lower: str, symbol: Column) -> str:
    if re.match(r"(?i)calc|pred|model|lit", upper) and symbol.quantity not in ("T", "p"):
        return f"{upper} {lower}"  # not a measurement
    if lower == "W" and not recognise(upper):
        return f"{upper} (W)"  # watts
    longer = [name for name in (f"{upper} {lower}", f"{lower} ({upper})") if _refines(name, symbol)]
    return max([*longer, lower] if PHASE_WORD.fullmatch(upper) else [lower, *longer], key=_score)


def _joined(upper: str, lower: str, carried: bool) -> str:
    """Return the name of a column from two of its cells. `carried` says that the upper stands further left."""
    unit = lower[1:-1].strip() if lower[:1] in ("(", "[") and lower[-1:] in (")", "]") else lower
    if not upper or upper == lower:
        return lower
    if unit.lower() in BLANKS:
        return upper
    if symbol := recognise(lower):
        return _over_symbol(upper, lower, symbol)
    group, both = recognise(upper), [f"{upper} ({unit})", f"{upper} {lower}", f"{lower} ({upper})"]
    if carried:
        is_member = split_conditions(lower)[0] or not re.search(r"[/(\[]", lower)
        return both[0] if PHASE_WORD.fullmatch(upper) else max([lower, *(both if is_member else ())], key=_score)
    if group and (group.label or (group.quantity in SCALARS and recognise(f"{group.quantity} ({unit})") == group)):
        return max([upper, *both], key=_score)
    return max(both if group else [*both, lower], key=_score)


def _stacked(upper: Row, lower: Row, below: Row) -> list[str]:
    """Join two rows of a header. A group's name also stands for the columns of numbers to its right."""
    names, group = [], ""
    for k in range(max(len(upper), len(lower))):
        top, bottom, value = (row[k].strip() if k < len(row) else "" for row in (upper, lower, below))
        group = top or (group if bottom and (not value or _STARTS_AS_NUMBER.match(value)) else "")
        is_title = k == 0 and not any(cell.strip() for cell in upper[1:]) and not split_conditions(bottom)[0]
        names.append(bottom if is_title and not _score(top) else _joined(group, bottom, not top))
    return names


def _continues(upper: Row, lower: Row) -> bool:
    """Tell whether a row can be the lower part of a header, and not data or a heading."""
    if not any(cell.strip() for cell in lower) or heading(lower) or heading(upper):
        return False
    keys = [name for name in upper if (column := recognise(name)) and column.quantity != "sigma"]
    if len(set(keys)) < len(keys) and any(split_conditions(cell)[0] for cell in lower):
        return False  # the headings of tables that stand side by side
    numeric = [k for k, cell in enumerate(lower) if _STARTS_AS_NUMBER.match(cell) and not recognise(cell)]
    if not numeric:
        return True
    names = _stacked(upper, lower, [])
    return is_series(names) and all(split_conditions(names[k])[0] for k in numeric)


def _is_data(row: Row) -> bool:
    return all(_NUMBER.fullmatch(cell) for cell in row if cell.strip())


def _spelled_out(row: Row) -> Row:
    """Write each condition of a row such as "T/K, 298.15, 308.15" in full."""
    name, *values = [cell.strip() for cell in row if cell.strip()] or [""]
    column = recognise(name) if len(values) > 1 and all(map(_NUMBER.fullmatch, values)) else None
    if column is None or column.quantity not in ("T", "p"):
        return row
    return [f"{name} = {cell.strip()}" if cell.strip() in values else "" for cell in row]


def find_header(rows: Sequence[Row]) -> Header:
    """Return the rows that name the most quantities. Its score is 0 if there is no header."""
    best = Header(0, [], [], [])
    for last, row in enumerate(rows):
        if not any(cell.strip() for cell in row) or (_is_data(row) and best.end != last):
            continue
        below = next((later for later in rows[last + 1 : last + 4] if sum(map(bool, later)) > 1), [])
        names = [cell.strip() for cell in row]
        for first in range(last, max(last - 3, -1), -1):
            if first < last:
                if not any(rows[first]) or not _continues(rows[first], names):
                    break
                names = _stacked(_spelled_out(rows[first]), names, below)
            score = header_score(names)
            # A row of dashes, repeated units or "exp" and "calc" adds no name, but is no data either.
            adds_nothing = names == best.names or (score == best.score and _ORIGINS.fullmatch(" ".join(row)))
            if score > best.score or (adds_nothing and (first, last) == (len(best.above), best.end)):
                parts = [list(part) for part in rows[: last + 1]]
                best = Header(score, names, parts[first:], parts[:first])
    return best
