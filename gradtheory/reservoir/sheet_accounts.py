"""Account for each row and column of a sheet that has numbers: it is used, named, or refused."""

import math
import re
from collections.abc import Mapping

from ..io.ledger import Ledger
from ..io.numbers import BLANKS
from .sheet_cells import Cells, Entry, Given
from .sheet_layout import Stream
from .sheet_names import compounds_in, is_component, meaning_of
from .sheet_remarks import FIGURE, OF_A_COMPOUND, TOTAL, Coverage, could_be_part, has_figure, is_positive, label_of
from .sheet_words import (
    AMOUNT_IN_TEXT,
    ASIDE,
    PER_VOLUME,
    PROPERTIES,
    is_number,
    is_unit,
    labels,
    measure_of,
    quantity_of,
)


def _fits(entry: Entry) -> bool:
    """Whether the molar mass of a row without an amount is what it seems."""
    if not is_component(entry.names):
        return True
    if (stated := entry.properties.get("molar_mass")) is None:
        return False
    if compound := meaning_of(entry.names).compound:
        return any(math.isclose(stated.value, compound.molar_mass * per, rel_tol=0.03) for per in (1, 1000))
    return stated.value > 70 or len(entry.properties) > 1


class Accounts:
    """The ledgers of one stream's rows and columns."""

    def __init__(self, cells: Cells, table: Mapping[int, list[str]]) -> None:
        self.cells, self.layout, self.main, self._length = cells, cells.layout, cells.main, len(table)
        kinds = ("column", "row") if self.layout.transposed else ("row", "column")
        self.rows = Ledger(cells.file, kinds[0], {i: label_of(row) for i, row in table.items() if has_figure(row)})
        self.columns = Ledger[int](cells.file, kinds[1], {})
        #: The rows that are no components, to be judged when the fluid is known.
        self.outside: list[tuple[int, list[str]]] = []
        self.cure = (
            f"Write its amount in the column {self.layout.header[self.main]!r}, in that column's unit or like "
            "'150 ppm mol'; if it is no further part of the fluid, delete it."
        )

    def use(self, given: Given) -> None:
        self.rows.use([] if given.row is None else [given.row])
        self.columns.use([] if given.column is None else [given.column])

    def set_aside(self, i: int, row: list[str], text: str) -> None:
        """Keep words that may give an amount."""
        self.rows.unused[i] = text[:60]
        self.outside.append((i, row))

    def take_margin(self, row: list[str]) -> None:
        """Keep what stands to the right of a component's amount and gives that of another, as a row of its own."""
        for k in range(self.main + 1, len(row)):
            is_labelled = any(map(is_positive, row[k + 1 : k + 2])) and not is_unit(row[k])
            if labels([row[k]]) and (is_labelled or AMOUNT_IN_TEXT.search(row[k])) and compounds_in(row[k]):
                own = [""] * len(row)
                own[k : k + 2] = row[k : k + 2]
                self.set_aside(self._length + len(self.outside), own, row[k])

    def without_amount(self, i: int, row: list[str], entry: Entry) -> None:
        """Account for a component's row that has no amount in this stream."""
        header, amounts, cell = self.layout.header, self.layout.columns["amount"], row[self.main]
        is_blank = cell.lower() in BLANKS
        for k, other in enumerate(row):
            is_aside = ASIDE.search(header[k]) or OF_A_COMPOUND.search(header[k])
            if k == self.main or k in self.cells.companions or is_aside:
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
                self.rows.object_to(i, f"Its number stands under {header[k]!r}. {self.cure}")
                return
        if re.fullmatch(r"(?i)tr\.?|traces?|n/?a|nan|none|null", cell):
            self.rows.unused[i] = label_of(self.layout.names(row))
            self.rows.explain(i, "no number is given, so the amount is taken as 0")
        elif is_blank and entry.properties and not any(is_number(row[k]) for k in amounts):
            self.rows.explain(i, "no amount is given")
            if not _fits(entry):
                self.rows.object_to(i, f"Its amount may have slipped into another column. {self.cure}")
        else:
            self.rows.use([i])

    def _has_per_cent(self, k: int) -> bool:
        """Whether a column in ppm belongs to another stream."""
        others = (Stream("", self.layout, other) for other in self.layout.columns["amount"] if other != self.main)
        return any(k in other.companions() for other in others)

    def open_columns(self, body: list[list[str]]) -> None:
        """Enter each column that has numbers in the components' rows, and gave none of their amounts."""
        lacking = [row for row in body if not is_positive(row[self.main])]
        in_use = {self.main} | {k for k in self.cells.companions if any(is_positive(row[k]) for row in lacking)}
        self.columns.unused = {
            k: text or f"number {k + 1}"
            for k, text in enumerate(self.layout.header)
            if k not in in_use and any(is_number(row[k]) for row in body)
        }

    def object_to_strays(self, table: Coverage, shortfall: float) -> None:
        """Object to each column, and each row outside the table, that could be a further part of the fluid."""
        for k, header in self.columns.unused.items():
            if measure_of(header).is_for_traces and compounds_in(header) - table.listed and not ASIDE.search(header):
                self.columns.object_to(k, f"Give that compound a row of its own. {self.cure}")
        for i, row in self.outside:
            if any(map(is_number, row)) and not any(map(is_positive, row)):
                self.rows.use([i])  # all of its amounts are 0
            elif self._fills(row, shortfall) or could_be_part(row, table):
                self.rows.object_to(i, f"Move it among the components, above any total. {self.cure}")

    def _fills(self, row: list[str], shortfall: float) -> bool:
        if not is_positive(row[self.main]) or any(map(TOTAL.match, row)):
            return False
        value = self.cells.value(row[self.main])
        return value is not None and math.isclose(value, shortfall, rel_tol=0.005)
