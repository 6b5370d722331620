"""Sort the rows of a sheet into components, totals and remarks, and account for each row and column with numbers."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from ..errors import InputError
from ..io.headers import Column
from ..io.ledger import Ledger
from ..io.numbers import BLANKS, decimal_marks, read_numbers
from ..io.units import Unit
from .sheet_layout import Stream
from .sheet_names import ALKANES, compounds_in, is_component, meaning_of, span_of
from .sheet_remarks import (
    BRACKETS,
    FIGURE,
    OF_A_COMPOUND,
    OF_THE_SAMPLE,
    TOTAL,
    Coverage,
    could_be_part,
    has_figure,
    is_positive,
    label_of,
)
from .sheet_words import (
    AMOUNT_IN_TEXT,
    ASIDE,
    CONSTANTS,
    PER_VOLUME,
    PROPERTIES,
    Measure,
    is_header,
    is_number,
    is_unit,
    labels,
    measure_of,
    quantity_of,
    split_amount,
    without_unit,
)

LARGEST_SHORTFALL = 0.02  # of the amounts' sum
_NOTHING = re.compile(r"(?i)<.*|tr\.?|traces?|nil|n\.?d\.?|bdl|not detected")
_BALANCE = re.compile(r"(?i)bal\.?|balance|rest|remainder")
_STATED = re.compile(r"(?i)([^\W\d][^=:,;()]*?(?:\([^()]*\))?) ?[=:] ?(-?[\d.,]*\d)|\b(MW|SG|API) (\d[\d.]*)")
_ENDS_IN_AN_AMOUNT = re.compile(r"[\s:=;]\d*[.,]\d+$|^\S+(?: \S+)?[\s:=;,]+\d+$")
_UNITS_TO_WRITE = "Write its amount in the column {!r}, in that column's unit or like '150 ppm mol'"
_OR_DELETE = "if it is no further part of the fluid, delete it."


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


class RowReader:
    """Reads one stream. Rows are counted from the header, so those above it have negative numbers."""

    def __init__(self, file: str, stream: Stream, decimal: str | None) -> None:
        self.file, self.layout, self.main = file, stream.layout, stream.column
        layout, self.companions = stream.layout, stream.companions()
        self.table = dict(enumerate([*layout.above, *layout.rows], -len(layout.above)))
        proven, _ = decimal_marks(cell for row in layout.rows for cell in row if is_number(cell))
        self.mixed = len(proven) == 2 and not decimal
        self.decimal = decimal or (proven.pop() if len(proven) == 1 else layout.decimal)
        kinds = ("column", "row") if layout.transposed else ("row", "column")
        numbered = {i: label_of(row) for i, row in self.table.items() if has_figure(row)}
        self.rows = Ledger(file, kinds[0], numbered)
        self.columns = Ledger[int](file, kinds[1], {})
        own = measure_of(stream.header)
        self.measure = self.section = own if own.is_trace else Measure(own.basis)
        self.entries: list[Entry] = []
        self.notes: list[str] = []
        self._remarks: list[tuple[str, str, Given]] = []  # the quantity, the words that say whose it is, the value
        self._outside: list[tuple[int, list[str]]] = []
        self._heading, self._header = list[str](), layout.header
        self._cure = f"{_UNITS_TO_WRITE.format(stream.header)}; {_OR_DELETE}"

    def number(self, cell: str, what: str, signed: bool = False) -> float:
        read = read_numbers(pa.array([cell]), self.decimal, self.mixed, Column("z", Unit(0.01)))
        if read.unread or math.isinf(read.values[0]) or (read.values[0] < 0 and not signed):
            least = "" if signed else " of at least 0"
            raise InputError(f"{self.file}: {cell!r}, {what}, is not clearly a number{least}.")
        return float(read.values[0])

    def _amount_in(self, cell: str, outer: Measure, name: str) -> Amount:
        if _BALANCE.fullmatch(cell):
            return Amount(math.inf, outer)
        text, own = split_amount(cell)
        value = 0.0 if _NOTHING.fullmatch(cell) else self.number(text, f"the amount of {name}")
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

    def _amount(self, row: list[str], name: str) -> Amount:
        """Return a row's amount, from the stream's column in ppm or on another basis if its own has none."""
        own = self._amount_in(row[self.main], self._row_unit(row).within(self.section), name)
        for k in self.companions:
            is_trace = measure_of(self.layout.header[k]).is_trace
            if not row[k] or (own.value and not is_trace):
                continue
            other = self._amount_in(row[k], self._companion_unit(k), name)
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

    def _properties(self, row: list[str], name: str) -> dict[str, Given]:
        found = {}
        for key in PROPERTIES:
            places = [k for k, text in enumerate(self._header) if quantity_of(text) == key]
            places = [k for k in places if k in self.layout.numeric] or [k for k in places if key in CONSTANTS]
            if not places:
                continue
            # With several streams, a property is that of the nearest column.
            k = min(places, key=lambda k: abs(k - self.main - 0.6))
            cell, label = row[k], self._header[k]
            if key in CONSTANTS and (match := re.fullmatch(r"(.*\d) ?(°?[a-zA-Z]+)", cell)):
                cell, label = match[1], f"{key} {match[2]}"
            value = self.number(cell, f"the {label} of {name}", signed=key in CONSTANTS)
            if value > 0 or (key in CONSTANTS and not math.isnan(value)):
                found[key] = Given(value, label, column=k)
        if not any(given.value for key, given in found.items() if key in CONSTANTS):  # zeros in place of blanks
            return {key: given for key, given in found.items() if key not in CONSTANTS}
        return found

    def _stated(self, text: str) -> dict[str, Given]:
        """Return the properties in a text such as "C7+ (MW = 152, SG = 0.79)"."""
        pairs = [(match[1] or match[3], match[2] or match[4]) for match in _STATED.finditer(text)]
        return {
            str(quantity_of(label)): Given(self.number(value, label, signed=True), label)
            for label, value in pairs
            if quantity_of(label) in PROPERTIES
        }

    def _owned_values(self, row: list[str], text: str) -> list[tuple[str, str]]:
        """Return the numbers of a remark, each with the words that say whose it is."""
        values, heads = [cell for cell in row if is_number(cell)], [cell for cell in self._heading[1:] if cell]
        if re.search(r"(?i)\+|plus|sample|total|fluid|whole|overall", text):
            heading = ""
        elif any(span_of([head]) for head in heads) and len(heads) > 1:  # a block with a column for each fraction
            if len(heads) == len(values):
                return list(zip(heads, values, strict=True))
            return [(head, cell) for head, cell in zip(self._heading, row, strict=True) if is_number(cell)]
        else:
            heading = " ".join(self._heading)
        return [(f"{text} {heading}", row[self.main] if is_number(row[self.main]) else values[0])]

    def _take_remark(self, i: int, row: list[str]) -> bool:
        """Keep a line such as "Molecular weight of C7+, 152" for the plus fraction, if that is what the row is."""
        text, has_values = " ".join(labels(row)), any(map(is_number, row))
        names = " ".join(self.layout.names(row)) or text
        if not has_values and (stated := self._stated(text)):
            found = [(key, f"{text} {' '.join(self._heading)}", given) for key, given in stated.items()]
        elif has_values and (key := quantity_of(names)) in PROPERTIES and not self._only_seems_so(row, names):
            found = [
                (str(key), owner, Given(self.number(split_amount(value)[0], text, signed=True), text))
                for owner, value in self._owned_values(row, text)
            ]
        else:
            return False
        self.rows.unused[i] = label_of(row)
        self._remarks += [(key, owner, given._replace(row=i)) for key, owner, given in found]
        return True

    def _only_seems_so(self, row: list[str], names: str) -> bool:
        """Whether a name that reads like a property is a component's: a cut called PC, or "Water (by density)"."""
        if names.upper() == "PC":
            return sum(map(is_number, row)) > 2
        if self._stated(names):
            return True  # "C7+ (MW = 152)", beside its amount
        bare = BRACKETS.sub("", names)
        return quantity_of(bare) not in PROPERTIES and not span_of([bare]) and bool(compounds_in(bare))

    def _take_heading(self, i: int, row: list[str]) -> None:
        """Note the unit or the columns that a row without numbers sets for those below, and any amount in its words."""
        self._heading, text = row, " ".join(filter(None, row))
        names = [without_unit(name)[0] for name in self.layout.names(row)]
        if AMOUNT_IN_TEXT.search(text) or _ENDS_IN_AN_AMOUNT.search(text):
            mentions = compounds_in(text) or AMOUNT_IN_TEXT.search(text) or span_of(re.split(r"[:=;]", text))
            if mentions:
                self.rows.unused[i] = text[:60]
                self._outside.append((i, row))
            return
        if i < 0:
            return
        if is_header(row) and any(quantity_of(cell) in PROPERTIES for cell in row[1:]):
            self._header = row
        unit = measure_of(row[self.main] or " ".join(row[k] for k in self.layout.naming))
        is_unit_line = unit.is_trace or unit.basis == PER_VOLUME or (unit.basis and unit.scale)
        if is_unit_line and (row[self.main] or not (names and is_component(names))):
            self.section = unit if unit.is_trace or unit.basis != self.measure.basis else self.measure
            if not row[self.main] and not re.search(r"(?i)trace|impurit|compo|contamin", text):
                # It may as well be an empty row, such as "Mercaptans (ppm)".
                self.notes.append(f"{text!r} is taken as a heading, whose unit holds for any rows below it")

    def _is_heading(self, row: list[str]) -> bool:
        if has_figure(row):
            return False
        cell = row[self.main]
        is_amount = _NOTHING.fullmatch(cell) or _BALANCE.fullmatch(cell) or re.match(r"[~≈≤]|(?:ca|approx)\b", cell)
        if AMOUNT_IN_TEXT.search(" ".join(row)) and self.layout.names(row) and cell:
            return False
        return not cell or cell == self.layout.header[self.main] or (is_header(row) and not is_amount)

    def _ends_table(self, row: list[str], names: list[str]) -> bool:
        """Whether a row is the total of the whole fluid. "Total inerts" is not, unless it is all that there is."""
        totals = [match for match in map(TOTAL.match, names) if match]
        if names and not totals:
            return False
        if any(not re.search(r"\w|^\W*sub", match[1]) and "sub" not in match[0].lower() for match in totals):
            return True
        if not is_positive(row[self.main]):
            return False
        value = self.number(split_amount(row[self.main])[0], "in a total")
        total = sum(entry.amount.value for entry in self.entries if not entry.amount.measure.is_trace)
        if not math.isclose(value, total, rel_tol=LARGEST_SHORTFALL):
            return False
        return not names or any(math.isclose(value, whole, rel_tol=1e-4) for whole in (1, 100))

    def _check_width(self, row: list[str], name: str) -> None:
        last = max(k for k, text in enumerate(self.layout.header) if text)
        if any(map(is_number, row[last + 1 :])):
            raise InputError(
                f"{self.file}: the row of {name} has more cells than the header. Check its commas, and that each name "
                "of the header stands over its column."
            )

    def _without_amount(self, i: int, row: list[str], entry: Entry) -> None:
        """Account for a component's row that has no amount in this stream."""
        header, amounts, cell = self.layout.header, self.layout.columns["amount"], row[self.main]
        is_blank = cell.lower() in BLANKS
        for k, other in enumerate(row):
            is_aside = ASIDE.search(header[k]) or OF_A_COMPOUND.search(header[k])
            if k == self.main or k in self.companions or is_aside:
                continue
            unit = measure_of(header[k])
            if k in amounts:
                strays = is_positive(other) and unit.is_trace and not self._has_per_cent(k)
            elif quantity_of(header[k]) in PROPERTIES:
                strays = False
            else:
                has_unit = AMOUNT_IN_TEXT.search(other) or (is_positive(other) and unit.basis == PER_VOLUME)
                is_figure = is_positive(other) or (k not in self.layout.naming and FIGURE.fullmatch(other))
                strays = bool(has_unit or (is_blank and is_figure and k >= min(self.layout.naming)))
                if strays and not has_unit and not unit.basis and not is_component(entry.names):
                    return  # some remark, which is named
            if strays:
                self.rows.unused[i] = label_of(self.layout.names(row))
                self.rows.object_to(i, f"Its number stands under {header[k]!r}. {self._cure}")
                return
        if re.fullmatch(r"(?i)tr\.?|traces?|n/?a|nan|none|null", cell):
            self.rows.unused[i] = label_of(self.layout.names(row))
            self.rows.explain(i, "no number is given, so the amount is taken as 0")
        elif is_blank and entry.properties and not any(is_number(row[k]) for k in amounts):
            self.rows.explain(i, "no amount is given")
            if not self._fits(entry):
                self.rows.object_to(i, f"Its amount may have slipped into another column. {self._cure}")
        else:
            self.rows.use([i])

    def _has_per_cent(self, k: int) -> bool:
        """Whether a column in ppm belongs to another stream."""
        others = (Stream("", self.layout, other) for other in self.layout.columns["amount"] if other != self.main)
        return any(k in other.companions() for other in others)

    def _fits(self, entry: Entry) -> bool:
        """Whether the molar mass of a row without an amount is what it seems."""
        if not is_component(entry.names):
            return True
        if (stated := entry.properties.get("molar_mass")) is None:
            return False
        if compound := meaning_of(entry.names).compound:
            return any(math.isclose(stated.value, compound.molar_mass * per, rel_tol=0.03) for per in (1, 1000))
        return stated.value > 70 or len(entry.properties) > 1

    def _take_margin(self, row: list[str]) -> None:
        """Keep what stands to the right of a component's amount and gives that of another, as a row of its own."""
        for k in range(self.main + 1, len(row)):
            is_labelled = any(map(is_positive, row[k + 1 : k + 2])) and not is_unit(row[k])
            if labels([row[k]]) and (is_labelled or AMOUNT_IN_TEXT.search(row[k])) and compounds_in(row[k]):
                place, own = len(self.table) + len(self._outside), [""] * len(row)
                own[k : k + 2] = row[k : k + 2]
                self.rows.unused[place] = row[k][:60]
                self._outside.append((place, own))

    def _take_component(self, i: int, row: list[str], names: list[str]) -> None:
        self._take_margin(row)
        self._check_width(row, names[0])
        stated = self._stated(" ".join(names))
        if stated:
            names = [re.split(r"(?i)[ ,;(]+(?=MW|SG|API|mol|sp|dens)", name)[0] for name in names]
        entry = Entry(names, self._amount(row, names[0]), stated | self._properties(row, names[0]))
        units = [row[k] for k in self.layout.unit_columns if row[k].lower() not in BLANKS and not is_unit(row[k])]
        if not entry.amount.value:
            self._without_amount(i, row, entry)
        elif entry.amount.measure.basis == PER_VOLUME or units:
            self.rows.object_to(i, f"Its unit is no share of the fluid. {self._cure}")
        else:
            self.rows.use([i])
            self.entries.append(entry)

    def _take_outside(self, i: int, row: list[str], names: list[str]) -> None:
        """Keep a row above the header or below the total, which may describe the plus fraction."""
        self._outside.append((i, row))
        if i >= 0 and (span := span_of(names)) and span[1] is None and not OF_THE_SAMPLE.search(" ".join(names)):
            for key, given in self._properties(row, names[0]).items():
                self._remarks.append((key, f"C{span[0]}+", given._replace(row=i)))

    def _is_of_the_sample(self, row: list[str], names: list[str]) -> bool:
        """Whether a row among the components is one such as "Pressure, 50". A cut with a molar mass has any name."""
        masses = self.layout.columns.get("molar_mass", ())
        is_cut = is_number(row[self.main]) and any(is_positive(row[k]) for k in masses)
        return len(names) == 1 and not is_cut and OF_THE_SAMPLE.search(BRACKETS.sub("", names[0])) is not None

    def _is_subtotal(self, row: list[str], names: list[str]) -> bool:
        """Whether a row such as "Total inerts" is the sum of the rows just above it."""
        if not any(map(TOTAL.match, names)) or not is_positive(row[self.main]):
            return False
        value, total = self._amount_in(row[self.main], self.section, names[0]).value, 0.0
        for count, entry in enumerate(reversed(self.entries)):
            total += entry.amount.value if entry.amount.measure.is_trace == self.section.is_trace else 0.0
            if math.isclose(value, total, rel_tol=2e-3) and (count or not is_component(names)):
                return True
        return False

    def read(self) -> list[Entry]:
        ended, body = False, []
        for i, row in self.table.items():
            names = [without_unit(name)[0] for name in self.layout.names(row)]
            if i == 0:
                self._heading = []
            if self._take_remark(i, row):
                continue
            if self._is_heading(row) or ((i < 0 or ended) and not has_figure(row)):
                self._take_heading(i, row)
            elif i >= 0 and not ended and self._ends_table(row, names):
                ended = True
                self.rows.use([i])
            elif i < 0 or ended or self._is_of_the_sample(row, names):
                self._take_outside(i, row, names)
            elif self._is_subtotal(row, names):
                self.rows.use([i])
            elif not names:
                raise InputError(f"{self.file}: the row {' '.join(row).strip()!r} names no component.")
            else:
                body.append(row)
                self._take_component(i, row, names)
        return self._finished(body)

    def _finished(self, body: list[list[str]]) -> list[Entry]:
        in_use = {self.main} | {k for k in self.companions if self._gave_amount(k, body)}
        self.columns.unused = {
            k: text or f"number {k + 1}"
            for k, text in enumerate(self.layout.header)
            if k not in in_use and any(is_number(row[k]) for row in body)
        }
        for entry in self.entries:
            if (span := span_of(entry.names)) and span[1] is None:
                word = ALKANES.get(span[0], "plus fraction")
                own = re.compile(rf"(?i)c ?{span[0]} ?(?:\+|plus)|\b{word}s?[ -]?(?:\+|plus)|plus[ -]fraction")
                found = {key: given for key, owner, given in reversed(self._remarks) if own.search(owner)}
                entry.properties = found | entry.properties
        return self.entries

    def _gave_amount(self, k: int, body: list[list[str]]) -> bool:
        return any(is_positive(row[k]) and not is_positive(row[self.main]) for row in body)

    def use(self, given: Given) -> None:
        self.rows.use([] if given.row is None else [given.row])
        self.columns.use([] if given.column is None else [given.column])

    def object_to_strays(self, table: Coverage, shortfall: float) -> None:
        """Object to each column, and each row outside the table, that could be a further part of the fluid."""
        for k, header in self.columns.unused.items():
            unit = measure_of(header)
            is_trace = unit.is_trace or unit.basis == PER_VOLUME
            if is_trace and compounds_in(header) - table.listed and not ASIDE.search(header):
                self.columns.object_to(k, f"Give that compound a row of its own. {self._cure}")
        for i, row in self._outside:
            if any(map(is_number, row)) and not any(map(is_positive, row)):
                self.rows.use([i])  # all of its amounts are 0
            elif self._fills(row, shortfall) or could_be_part(row, table):
                self.rows.object_to(i, f"Move it among the components, above any total. {self._cure}")

    def _fills(self, row: list[str], shortfall: float) -> bool:
        if not is_positive(row[self.main]) or any(map(TOTAL.match, row)):
            return False
        value = read_numbers(pa.array([row[self.main]]), self.decimal, self.mixed, Column("z", Unit(0.01))).values[0]
        return math.isclose(value, shortfall, rel_tol=0.005)
