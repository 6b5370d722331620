"""Judge whether a line around a report's table is a remark, or a part of the fluid that the table lacks."""

import contextlib
import re
from typing import NamedTuple

from ..errors import InputError
from ..parameters.components.component import Component
from .sheet_names import compounds_in, is_component, meaning_of, span_of
from .sheet_words import ASIDE, is_header, is_number, is_unit, labels, measure_of, without_unit

TOTAL = re.compile(r"(?i)\W*(?:(?:sub-? ?|grand )?totals?|sum|summe|итого|всего|сумма|σ)\b(.*)")
BRACKETS = re.compile(r" ?\(.*?\)")
_TRAITS = (
    r"temp\w*|press\w*|dew ?point|boil\w*|tb|nbp|[vz]c|heat\w*|calor\w*|btu|[ghln][hc]v|wobbe|compress\w*|viscos\w*"
    r"|factor|number|no\.|nr|id|index|time|parachor|shift|cas"
)
#: What reports say of each compound, and of the sample, other than an amount.
OF_A_COMPOUND = re.compile(rf"(?i)\b(?:{_TRAITS}|no|peak|rt|retention)(?!\w)|^#")
OF_THE_SAMPLE = re.compile(
    rf"(?i)\b(?:{_TRAITS}|gpm|ratio|gor|cgr|rvp|date|depth|sample|cylinder|well|report|page|job|rate|z)(?!\w)"
)
#: A number with any unit, but no date and no name such as 2-methylpentane.
FIGURE = re.compile(r"[>~≈]? ?[-+]?\d*[.,]?\d+ ?[^\W\d_].*|[-+]?\d[\d.,]* ?°.*")
_UNNAMED_PART = re.compile(r"(?i)\b(?:unknowns?|unidentified|others?|residue|heavies)\b|^air$")


class Coverage(NamedTuple):
    """What the rows of a table stand for."""

    listed: set[str]  # CAS numbers
    heaviest: int  # carbon number
    cuts_from: int | None  # the carbon number from which cuts and a plus fraction hold every hydrocarbon

    def holds(self, compound: Component) -> bool:
        if compound.cas in self.listed:
            return True
        # Benzene, the lightest for its carbon number, has 13 g/mol for each.
        is_heavy = self.cuts_from is not None and compound.molar_mass > 0.013 * self.cuts_from
        return is_heavy and compound.family == "hydrocarbon"


def is_positive(cell: str) -> bool:
    return is_number(cell) and not cell.startswith("<") and bool(re.match(r"[^a-zA-Z]*[1-9]", cell))


def has_figure(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    return any(map(is_number, filled)) or (any(map(FIGURE.fullmatch, filled[1:])) and not is_header(row))


def label_of(row: list[str]) -> str:
    words = [cell for k, cell in enumerate(labels(row)) if not is_unit(cell) and not (k and FIGURE.fullmatch(cell))]
    return " ".join(words or filter(None, row))[:60]


def could_be_part(row: list[str], table: Coverage) -> bool:
    """Whether a row outside the table may give the amount of something that the table lacks."""
    text = " ".join(filter(None, row))
    name, _ = without_unit(re.split(r"[:=;]", label_of(row))[0].strip())
    is_trace = measure_of(text).is_for_traces
    if ASIDE.search(name) or (not is_trace and OF_THE_SAMPLE.search(BRACKETS.sub("", text))):
        return False
    if span := span_of([name]):
        return span[0] > table.heaviest
    if has_figure(row) and is_component([name]) and (compound := meaning_of([name]).compound):
        return not table.holds(compound)
    with contextlib.suppress(InputError):
        if mentioned := compounds_in(text):
            return not all(table.holds(Component.from_name(cas)) for cas in mentioned)
    return is_trace or (has_figure(row) and not TOTAL.match(name) and _UNNAMED_PART.search(name) is not None)
