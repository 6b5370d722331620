"""Sort the rows of a sheet into components, totals, headings and remarks."""

import math
import re

from ..errors import InputError
from ..io.numbers import BLANKS
from .sheet_accounts import Accounts
from .sheet_cells import BALANCE, LARGEST_SHORTFALL, NOTHING, Cells, Entry
from .sheet_names import compounds_in, is_component, span_of
from .sheet_plus import Remark, describe_plus_fraction, remarks_in
from .sheet_remarks import BRACKETS, OF_THE_SAMPLE, TOTAL, has_figure, is_positive, label_of
from .sheet_words import (
    AMOUNT_IN_TEXT,
    PER_VOLUME,
    PROPERTIES,
    Measure,
    is_header,
    is_number,
    is_unit,
    measure_of,
    quantity_of,
    split_amount,
    without_unit,
)

_ENDS_IN_AN_AMOUNT = re.compile(r"[\s:=;]\d*[.,]\d+$|^\S+(?: \S+)?[\s:=;,]+\d+$")


class RowReader:
    """Reads one stream. Rows are counted from the header, so those above it have negative numbers."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.layout, self.main = cells, cells.layout, cells.main
        self.table = dict(enumerate([*self.layout.above, *self.layout.rows], -len(self.layout.above)))
        self.accounts = Accounts(cells, self.table)
        own = measure_of(self.layout.header[self.main])
        self.measure = self.section = own if own.is_trace else Measure(own.basis)
        self.entries: list[Entry] = []
        self.notes: list[str] = []
        self._remarks: list[Remark] = []
        self._heading, self._header = list[str](), self.layout.header

    def _take_remarks(self, i: int, remarks: list[Remark]) -> None:
        self._remarks += [remark._replace(given=remark.given._replace(row=i)) for remark in remarks]

    def _take_heading(self, i: int, row: list[str], names: list[str]) -> None:
        """Note the unit or the columns that a row without numbers sets for those below, and any amount in its words."""
        self._heading, text = row, " ".join(filter(None, row))
        if AMOUNT_IN_TEXT.search(text) or _ENDS_IN_AN_AMOUNT.search(text):
            if compounds_in(text) or AMOUNT_IN_TEXT.search(text) or span_of(re.split(r"[:=;]", text)):
                self.accounts.set_aside(i, row, text)
            return
        if i < 0:
            return
        if is_header(row) and any(quantity_of(cell) in PROPERTIES for cell in row[1:]):
            self._header = row
        unit = measure_of(row[self.main] or " ".join(row[k] for k in self.layout.naming))
        is_unit_line = unit.is_for_traces or (unit.basis and unit.scale)
        if is_unit_line and (row[self.main] or not (names and is_component(names))):
            self.section = unit if unit.is_trace or unit.basis != self.measure.basis else self.measure
            if not row[self.main] and not re.search(r"(?i)trace|impurit|compo|contamin", text):
                # It may as well be an empty row, such as "Mercaptans (ppm)".
                self.notes.append(f"{text!r} is taken as a heading, whose unit holds for any rows below it")

    def _is_heading(self, row: list[str]) -> bool:
        if has_figure(row):
            return False
        cell = row[self.main]
        is_amount = NOTHING.fullmatch(cell) or BALANCE.fullmatch(cell) or re.match(r"[~≈≤]|(?:ca|approx)\b", cell)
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
        value = self.cells.number(split_amount(row[self.main])[0], "in a total")
        total = sum(entry.amount.value for entry in self.entries if not entry.amount.measure.is_trace)
        if not math.isclose(value, total, rel_tol=LARGEST_SHORTFALL):
            return False
        return not names or any(math.isclose(value, whole, rel_tol=1e-4) for whole in (1, 100))

    def _check_width(self, row: list[str], name: str) -> None:
        last = max(k for k, text in enumerate(self.layout.header) if text)
        if any(map(is_number, row[last + 1 :])):
            raise InputError(
                f"{self.cells.file}: the row of {name} has more cells than the header. Check its commas, and that "
                "each name of the header stands over its column."
            )

    def _take_component(self, i: int, row: list[str], names: list[str]) -> None:
        self.accounts.take_margin(row)
        self._check_width(row, names[0])
        stated = self.cells.stated(" ".join(names))
        if stated:
            names = [re.split(r"(?i)[ ,;(]+(?=MW|SG|API|mol|sp|dens)", name)[0] for name in names]
        amount = self.cells.amount(row, names[0], self.section)
        entry = Entry(names, amount, stated | self.cells.properties(row, names[0], self._header))
        units = [row[k] for k in self.layout.unit_columns if row[k].lower() not in BLANKS and not is_unit(row[k])]
        if not amount.value:
            self.accounts.without_amount(i, row, entry)
        elif amount.measure.basis == PER_VOLUME or units:
            self.accounts.rows.object_to(i, f"Its unit is no share of the fluid. {self.accounts.cure}")
        else:
            self.accounts.rows.use([i])
            self.entries.append(entry)

    def _take_outside(self, i: int, row: list[str], names: list[str]) -> None:
        """Keep a row above the header or below the total, which may describe the plus fraction."""
        self.accounts.outside.append((i, row))
        if i >= 0 and (span := span_of(names)) and span[1] is None and not OF_THE_SAMPLE.search(" ".join(names)):
            properties = self.cells.properties(row, names[0], self._header)
            self._take_remarks(i, [Remark(key, f"C{span[0]}+", given) for key, given in properties.items()])

    def _is_of_the_sample(self, row: list[str], names: list[str]) -> bool:
        """Whether a row among the components is one such as "Pressure, 50". A cut with a molar mass has any name."""
        masses = self.layout.columns.get("molar_mass", ())
        is_cut = is_number(row[self.main]) and any(is_positive(row[k]) for k in masses)
        return len(names) == 1 and not is_cut and OF_THE_SAMPLE.search(BRACKETS.sub("", names[0])) is not None

    def _is_subtotal(self, row: list[str], names: list[str]) -> bool:
        """Whether a row such as "Total inerts" is the sum of the rows just above it."""
        if not any(map(TOTAL.match, names)) or not is_positive(row[self.main]):
            return False
        value, total = self.cells.amount_in(row[self.main], self.section, names[0]).value, 0.0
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
            if remarks := remarks_in(self.cells, row, self._heading):
                self.accounts.rows.unused[i] = label_of(row)
                self._take_remarks(i, remarks)
            elif self._is_heading(row) or ((i < 0 or ended) and not has_figure(row)):
                self._take_heading(i, row, names)
            elif i >= 0 and not ended and self._ends_table(row, names):
                ended = True
                self.accounts.rows.use([i])
            elif i < 0 or ended or self._is_of_the_sample(row, names):
                self._take_outside(i, row, names)
            elif self._is_subtotal(row, names):
                self.accounts.rows.use([i])
            elif not names:
                raise InputError(f"{self.cells.file}: the row {' '.join(row).strip()!r} names no component.")
            else:
                body.append(row)
                self._take_component(i, row, names)
        self.accounts.open_columns(body)
        describe_plus_fraction(self.entries, self._remarks)
        return self.entries
