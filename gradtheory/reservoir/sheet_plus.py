"""Gather what the lines around a sheet's table say of its plus fraction."""

import re
from typing import NamedTuple

from .sheet_cells import Cells, Entry, Given
from .sheet_names import ALKANES, compounds_in, span_of
from .sheet_remarks import BRACKETS
from .sheet_words import PROPERTIES, is_number, labels, quantity_of, split_amount


class Remark(NamedTuple):
    quantity: str
    owner: str  # the words that say whose it is
    given: Given


def _owned_values(cells: Cells, row: list[str], heading: list[str]) -> list[tuple[str, str]]:
    """Return the numbers of a remark, each with the words that say whose it is."""
    values, heads = [cell for cell in row if is_number(cell)], [cell for cell in heading[1:] if cell]
    text, value = " ".join(labels(row)), row[cells.main] if is_number(row[cells.main]) else values[0]
    if re.search(r"(?i)\+|plus|sample|total|fluid|whole|overall", text):
        return [(text, value)]
    if len(heads) > 1 and any(span_of([head]) for head in heads):  # a block with a column for each fraction
        if len(heads) == len(values):
            return list(zip(heads, values, strict=True))
        return [(head, cell) for head, cell in zip(heading, row, strict=True) if is_number(cell)]
    return [(" ".join([text, *heading]), value)]


def _only_seems_so(cells: Cells, row: list[str], names: str) -> bool:
    """Whether a name that reads like a property is a component's: a cut called PC, or "Water (by density)"."""
    if names.upper() == "PC":
        return sum(map(is_number, row)) > 2
    if cells.stated(names):
        return True  # "C7+ (MW = 152)", beside its amount
    bare = BRACKETS.sub("", names)
    return quantity_of(bare) not in PROPERTIES and not span_of([bare]) and bool(compounds_in(bare))


def remarks_in(cells: Cells, row: list[str], heading: list[str]) -> list[Remark]:
    """Return what a line such as "Molecular weight of C7+, 152" says; of any other line, nothing."""
    text = " ".join(labels(row))
    if not any(map(is_number, row)):
        return [Remark(key, " ".join([text, *heading]), given) for key, given in cells.stated(text).items()]
    names = " ".join(cells.layout.names(row)) or text
    key = quantity_of(names)
    if key not in PROPERTIES or _only_seems_so(cells, row, names):
        return []
    return [
        Remark(str(key), owner, Given(cells.number(split_amount(value)[0], text, signed=True), text))
        for owner, value in _owned_values(cells, row, heading)
    ]


def describe_plus_fraction(entries: list[Entry], remarks: list[Remark]) -> None:
    """Fill in what its own row lacks. Of two remarks on one quantity, the first holds."""
    for entry in entries:
        if (span := span_of(entry.names)) and span[1] is None:
            word = ALKANES.get(span[0], "plus fraction")
            own = re.compile(rf"(?i)c ?{span[0]} ?(?:\+|plus)|\b{word}s?[ -]?(?:\+|plus)|plus[ -]fraction")
            found = {key: given for key, owner, given in reversed(remarks) if own.search(owner)}
            entry.properties = found | entry.properties
