"""Read the amount and the properties that one row of a sheet gives for a stream."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from ..errors import InputError
from ..io.headers import Column
from ..io.numbers import decimal_marks, read_numbers
from ..io.units import Unit
from .sheet_layout import Stream
from .sheet_remarks import is_positive
from .sheet_words import (
    CONSTANTS,
    PROPERTIES,
    Measure,
    is_number,
    is_unit,
    measure_of,
    quantity_of,
    split_amount,
    without_unit,
)

LARGEST_SHORTFALL = 0.02  # of the amounts' sum
NOTHING = re.compile(r"(?i)<.*|tr\.?|traces?|nil|n\.?d\.?|bdl|not detected")
BALANCE = re.compile(r"(?i)bal\.?|balance|rest|remainder")
_STATED = re.compile(r"(?i)([^\W\d][^=:,;()]*?(?:\([^()]*\))?) ?[=:] ?(-?[\d.,]*\d)|\b(MW|SG|API) (\d[\d.]*)")


class Amount(NamedTuple):
    value: float  # infinite for "the balance"
    measure: Measure  # without a scale, the sum decides between per cent and fractions


class Given(NamedTuple):
    """A property, the words that name it and its unit, and where it stands."""

    value: float
    label: str
    row: int | None = None
    column: int | None = None


@dataclass
class Entry:
    names: list[str]
    amount: Amount
    properties: dict[str, Given] = field(default_factory=dict)


class Cells:
    """The columns of one stream, and how their numbers are written."""

    def __init__(self, file: str, stream: Stream, decimal: str | None) -> None:
        self.file, self.layout, self.main, self.companions = file, stream.layout, stream.column, stream.companions()
        proven, _ = decimal_marks(cell for row in self.layout.rows for cell in row if is_number(cell))
        self._mixed = len(proven) == 2 and not decimal
        self._decimal = decimal or (proven.pop() if len(proven) == 1 else self.layout.decimal)

    def value(self, cell: str) -> float | None:
        """Return NaN for a blank, and None for what is not clearly a number."""
        read = read_numbers(pa.array([cell]), self._decimal, self._mixed, Column("z", Unit(0.01)))
        return None if read.unread else float(read.values[0])

    def number(self, cell: str, what: str, signed: bool = False) -> float:
        value = self.value(cell)
        if value is None or math.isinf(value) or (value < 0 and not signed):
            least = "" if signed else " of at least 0"
            raise InputError(f"{self.file}: {cell!r}, {what}, is not clearly a number{least}.")
        return value

    def amount_in(self, cell: str, outer: Measure, name: str) -> Amount:
        if BALANCE.fullmatch(cell):
            return Amount(math.inf, outer)
        text, own = split_amount(cell)
        value = 0.0 if NOTHING.fullmatch(cell) else self.number(text, f"the amount of {name}")
        return Amount(0.0 if math.isnan(value) else value, own.within(outer))

    def _row_unit(self, row: list[str]) -> Measure:
        """Return the unit that a row gives beside its amount or after its name."""
        for k, cell in enumerate(row):
            if k in self.layout.naming and any(unit := without_unit(cell)[1]):
                return unit
            is_remark = not re.search(r"\d", cell) and measure_of(cell).is_trace  # such as "value in ppm"
            is_remark = is_remark and not any(map(is_number, row[k + 1 : k + 2]))
            if k != self.main and (is_unit(cell) or is_remark):
                return measure_of(cell)
        return Measure()

    def _companion_unit(self, k: int) -> Measure:
        """A column headed per cent may hold fractions, and the reverse."""
        measure = measure_of(self.layout.header[k])
        cells = [split_amount(row[k])[0] for row in self.layout.rows if is_positive(row[k])]
        values = [self.number(cell, f"in {self.layout.header[k]!r}", signed=True) for cell in cells]
        if not measure.is_trace and sum(values) > 10:
            return measure._replace(scale=0.01)
        if not measure.is_trace and len(values) > 1 and math.isclose(sum(values), 1, rel_tol=LARGEST_SHORTFALL):
            return measure._replace(scale=1.0)
        return measure

    def amount(self, row: list[str], name: str, section: Measure) -> Amount:
        """Return a row's amount, from the stream's column in ppm or on another basis if its own has none."""
        own = self.amount_in(row[self.main], self._row_unit(row).within(section), name)
        for k in self.companions:
            is_trace = measure_of(self.layout.header[k]).is_trace
            if not row[k] or (own.value and not is_trace):
                continue
            other = self.amount_in(row[k], self._companion_unit(k), name)
            if other.value and not own.value:
                return other
            if other.value and other.measure.basis in (None, own.measure.basis) and not own.measure.is_trace:
                self._check_agreement(row[self.main], own, other, name)
        return own

    def _check_agreement(self, cell: str, own: Amount, trace: Amount, name: str) -> None:
        digits = len(match[1]) if (match := re.search(r"[.,](\d+)", cell)) else 0
        fraction = trace.value * (trace.measure.scale or 1)
        scales = [own.measure.scale] if own.measure.scale else [0.01, 1.0]
        if not any(math.isclose(own.value, fraction / scale, rel_tol=0.05, abs_tol=10**-digits) for scale in scales):
            raise InputError(f"{self.file}: {name} has two amounts that differ, {cell} and {1e6 * fraction:g} ppm.")

    def properties(self, row: list[str], name: str, header: list[str]) -> dict[str, Given]:
        found = {}
        for key in PROPERTIES:
            places = [k for k, text in enumerate(header) if quantity_of(text) == key]
            places = [k for k in places if k in self.layout.numeric] or [k for k in places if key in CONSTANTS]
            if not places:
                continue
            # With several streams, a property is that of the nearest column.
            k = min(places, key=lambda k: abs(k - self.main - 0.6))
            cell, label = row[k], header[k]
            if key in CONSTANTS and (match := re.fullmatch(r"(.*\d) ?(°?[a-zA-Z]+)", cell)):
                cell, label = match[1], f"{key} {match[2]}"
            value = self.number(cell, f"the {label} of {name}", signed=key in CONSTANTS)
            if value > 0 or (key in CONSTANTS and not math.isnan(value)):
                found[key] = Given(value, label, column=k)
        if not any(given.value for key, given in found.items() if key in CONSTANTS):  # zeros in place of blanks
            return {key: given for key, given in found.items() if key not in CONSTANTS}
        return found

    def stated(self, text: str) -> dict[str, Given]:
        """Return the properties in a text such as "C7+ (MW = 152, SG = 0.79)"."""
        pairs = [(match[1] or match[3], match[2] or match[4]) for match in _STATED.finditer(text)]
        return {
            str(quantity_of(label)): Given(self.number(value, label, signed=True), label)
            for label, value in pairs
            if quantity_of(label) in PROPERTIES
        }
