"""Make sense of a table's columns: which hold the state, in what units, and for which components."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..errors import InputError, choose
from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..parameters.pairs import index_of
from ..solver.mixed_states import PERMANENT_GAS
from .compositions import complete
from .headers import SCALARS, Column, after_name, recognise, recognise_all
from .numbers import decimal_marks, read_numbers
from .source import Chunk, Source

_EXAMPLES = {"temperature": "K", "pressure": "MPa", "tension": "mN/m", "area": "mm2", "density": "kg/m3"}
SAMPLE_ROWS = 2000


class Cells(NamedTuple):
    """A chunk with the numbers of its known columns, in the user's units, and what is wrong with any of its rows."""

    chunk: Chunk
    numbers: dict[int, Array]
    problems: dict[int, str]

    @property
    def rows(self) -> int:
        return len(self.chunk.columns[0])


def _known_component(label: str) -> Component | None:
    try:
        return Component.from_name(label)
    except InputError:
        return None


class StateReader:
    """Reads the states of a table whose components are given, named in each row, or named in its header."""

    def __init__(
        self, source: Source, quantities: Sequence[str], components: Sequence[Component] | None, decimal: str | None
    ) -> None:
        self.source, self.notes = source, source.notes
        self._decimal, self._mixed = decimal and choose("decimal mark", decimal, ".,"), False
        columns, notes = recognise_all(source.header, "sigma" in quantities)
        self.notes += notes + [
            f"The column {name!r} is not used: give it as an option, the same for all rows."
            for name in source.header
            if name.lower() in ("kij", "k12", "beta")
        ]
        self.scalars = {quantity: found for quantity in quantities if (found := self._scalar(columns, quantity))}
        self.fractions = {k: column for k, column in columns.items() if column.quantity in ("x", "y", "z")}
        self.naming = self._naming(columns, components is not None)
        #: None if each row names its own.
        self.components = None if self.naming else tuple(components or self._from_header())
        if self.components:
            self.fractions = {
                k: column for k, column in self.fractions.items() if self._is_fraction(k, self.components)
            }
        else:
            self.fractions = {
                k: item
                for k, item in self.fractions.items()
                if item.label.isdigit() or not item.label or _known_component(item.label)
            }

    def _refuse(self, k: int, problem: str) -> InputError:
        return InputError(f"{self.source.name}: the column {self.source.header[k]!r} {problem}")

    def _unread(self, quantity: str) -> list[str]:
        """Return the headers that start like the quantity's, but go on with something other than a unit."""
        return [name for name in self.source.header if after_name(name, quantity) and not recognise(name)]

    def _scalar(self, columns: dict[int, Column], quantity: str) -> tuple[int, Column] | None:
        found = [k for k, column in columns.items() if column.quantity == quantity]
        if len(found) > 1:
            raise self._refuse(
                found[0], f"and {self.source.header[found[1]]!r} both hold {quantity}. Rename one of them."
            )
        if found and columns[found[0]].unit is None:
            example = f"{self.source.header[found[0]]} ({_EXAMPLES[SCALARS[quantity][0]]})"
            raise self._refuse(found[0], f"has no unit. Add it to the header, as in {example!r}.")
        if found and re.search(r"(?i)[ _]in(?![^\W_])", self.source.header[found[0]]):
            # "in" may lead up to the unit, or mean an inlet.
            self.notes += [
                f"{quantity} is read from {self.source.header[found[0]]!r}, not from {name!r}."
                for name in self._unread(quantity)
            ]
        return (found[0], columns[found[0]]) if found else None

    @staticmethod
    def _naming(columns: dict[int, Column], given: bool) -> list[list[int]]:
        """Return, for each component of a row, the columns that may name it, with CAS numbers first."""
        naming = sorted(
            (int(column.label or 0), column.quantity, k)
            for k, column in columns.items()
            if column.quantity in ("cas", "component")
        )
        numbered = [entry for entry in naming if entry[0]]
        return [
            [k for _, _, k in group]
            for _, group in itertools.groupby(numbered or ([] if given else naming), lambda entry: entry[0])
        ]

    def _from_header(self) -> list[Component]:
        found = (
            _known_component(column.label)
            for column in self.fractions.values()
            if column.label and not column.label.isdigit()
        )
        components = list({item.cas or item.name: item for item in found if item}.values())
        if len(components) < 2:
            raise InputError(
                f"{self.source.name} does not name its components. Give --components for each, or columns component_1, "
                "component_2, ..., or a fraction column such as x_methane for every component."
            )
        return components

    def _is_fraction(self, k: int, components: Sequence[Component]) -> bool:
        label = self.fractions[k].label
        if label.isdigit() and not 1 <= int(label) <= len(components):
            raise self._refuse(k, f"is for component {label}, but there are {len(components)}.")
        if not label or label.isdigit() or self._place(label, components) is not None:
            return True
        if _known_component(label):
            raise self._refuse(
                k, f"is for a component that is not among {', '.join(item.name for item in components)}."
            )
        self.notes.append(f"The column {self.source.header[k]!r} names no component, so it is not read as a fraction.")
        return False

    @staticmethod
    def _place(label: str, components: Sequence[Component]) -> int | None:
        for spelling in dict.fromkeys([label, label.replace("_", " ")]):
            try:
                return index_of(components, spelling)
            except InputError:
                continue
        return None

    def _settle_decimal(self, chunk: Chunk, used: Sequence[int]) -> None:
        texts = [chunk.columns[k] for k in used if pa.types.is_string(chunk.columns[k].type)]
        proven, doubtful = decimal_marks(
            {cell for column in texts for cell in column[:SAMPLE_ROWS].to_pylist() if cell}
        )
        self._mixed = len(proven) == 2
        if len(proven) == 1:
            self._decimal = proven.pop()
        elif doubtful and not proven and ("," in doubtful) != (self.source.decimal == ","):
            raise InputError(
                f"{self.source.name}: {doubtful!r} may have a decimal mark or a thousands mark. Say which with "
                "--decimal , or --decimal ."
            )
        else:
            self._decimal = ("," if "," in doubtful else ".") if doubtful and not proven else self.source.decimal or "."
            self._mixed |= not proven
        self._mixed |= self._decimal == "," and self.source.decimal == "."

    def cells(self) -> Iterator[Cells]:
        used = {**dict(self.scalars.values()), **self.fractions}
        for chunk in self.source.chunks:
            if len(chunk.columns[0]) == 0:
                continue
            if self._decimal is None:
                self._settle_decimal(chunk, list(used))
            numbers, problems = {}, dict.fromkeys(chunk.overlong, "The row has more cells than the header.")
            for k, column in used.items():
                percent = 0.01 / column.unit.scale if k in self.fractions and column.unit else None
                numbers[k], unread = read_numbers(chunk.columns[k], str(self._decimal), self._mixed, percent)
                for row in unread:
                    text = (
                        f"{chunk.columns[k][row].as_py()!r} in the column {self.source.header[k]!r} is not "
                        "clearly a number."
                    )
                    problems[row] = f"{problems.get(row, '')} {text}".strip()
            yield Cells(chunk, numbers, problems)

    def systems(self, cells: Cells) -> Iterator[tuple[tuple[str, ...], NDArray[np.intp]]]:
        """Yield the names in a row, blank where a place is unused, and the rows that have them."""
        if not self.naming:
            yield (), np.arange(cells.rows)
            return
        names = []
        for candidates in self.naming:
            texts = [pc.utf8_trim_whitespace(cells.chunk.columns[k].cast(pa.string())) for k in candidates]
            names.append(pc.coalesce(*(pc.if_else(pc.equal(text, ""), None, text) for text in texts), ""))
        keys = pc.binary_join_element_wise(*names, "\0").dictionary_encode()
        numbers = keys.indices.to_numpy()
        for number, key in enumerate(keys.dictionary.to_pylist()):
            yield tuple(key.split("\0")), np.flatnonzero(numbers == number)

    def labels(self, cells: Cells, row: int) -> list[str]:
        """Return what a row calls its components: their names, where it has those beside CAS numbers."""
        return [str(cells.chunk.columns[candidates[-1]][row].as_py() or "").strip() for candidates in self.naming]

    def _unlabelled(self, k: int, components: Sequence[Component], T: Array | None) -> int | None:
        """Return whose fraction a bare x or y is, if that is plain: a dissolved gas's. None means it is not needed."""
        if len(components) == 1:
            return 0
        fixed = len(components) == 2 and T is not None and "p" in self.scalars and self.fractions[k].quantity != "z"
        if T is None or not fixed:
            raise self._refuse(
                k,
                "does not say whose fraction it is. Rename it, as in "
                f"'{self.fractions[k].quantity}_{components[0].name}'.",
            )
        gas = int(components[1].Tc < components[0].Tc)
        plain = not np.any(T < PERMANENT_GAS * components[gas].Tc)
        meaning = (
            f"is taken as the fraction of {components[gas].name}" if plain else "names no component and is not used"
        )
        if (note := f"The column {self.source.header[k]!r} {meaning}.") not in self.notes:
            self.notes.append(note)
        return gas if plain else None

    def _phase(
        self, phase: str, cells: Cells, rows: NDArray[np.intp], places: Sequence[Component | None], T: Array | None
    ) -> Array | None:
        components = [item for item in places if item]
        fractions, stray = np.full((len(rows), len(components)), np.nan), np.zeros(len(rows), dtype=bool)
        taken: dict[int, int] = {}
        for k, column in self.fractions.items():
            if column.quantity != phase or column.unit is None:
                continue
            values = column.unit.to_si(cells.numbers[k][rows])
            if column.label.isdigit():
                owner = places[int(column.label) - 1] if 0 < int(column.label) <= len(places) else None
                place = None if owner is None else components.index(owner)
            else:
                place = self._place(column.label, components) if column.label else self._unlabelled(k, components, T)
            if place is None:
                stray |= (values > 0) & bool(column.label)
                continue
            if column.basis == "volume":
                raise self._refuse(k, "is by volume. Give the fractions all by mole or all by mass.")
            if place in taken or any(self.fractions[other].basis != column.basis for other in taken.values()):
                raise self._refuse(
                    k, "repeats a fraction or has another basis. Give each component once, all by mole or all by mass."
                )
            fractions[:, place], taken[place] = values, k
        for row in rows[stray].tolist():
            cells.problems.setdefault(row, f"The row has a fraction {phase} for a component that it does not name.")
        return complete(fractions, components, self.fractions[min(taken.values())].basis == "mass") if taken else None

    def arrays(self, cells: Cells, rows: NDArray[np.intp], places: Sequence[Component | None]) -> dict[str, Array]:
        """Return the rows' quantities in SI units. `places` has the component, if any, of each numbered column."""
        found = {
            quantity: column.unit.to_si(cells.numbers[k][rows])
            for quantity, (k, column) in self.scalars.items()
            if column.unit
        }
        phases = {phase: self._phase(phase, cells, rows, places, found.get("T")) for phase in "xyz"}
        return found | {phase: values for phase, values in phases.items() if values is not None}

    def check_states(self) -> None:
        """Refuse a table in which no row can fix a state."""
        n, given = len(self.components or ()), self.scalars.keys() & {"T", "p"}
        if not given or not (self.fractions or n < 2 or (n == 2 and len(given) == 2)):
            needs = "T and p, or " * (n == 2) + "T or p with fractions such as x_1 or x_methane"
            hints = (
                f" {name!r} is not understood: write just the name and a unit, as in 'T (°C)', 'p (bar)' or 'p (barg)'."
                for quantity in sorted({"T", "p"} - given)
                for name in self._unread(quantity)
            )
            raise InputError(
                f"{self.source.name} does not fix a state: it needs {needs}, with units. Its columns are "
                f"{self.source.header}.{next(hints, '')}"
            )
