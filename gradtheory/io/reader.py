"""Make sense of a table's columns: which hold the state, in what units, and for which components."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..errors import InputError, choose
from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..parameters.pure.water import is_water
from ..solver.bases import BY_GAS_VOLUME, BY_VOLUME, is_gas_analysis
from ..solver.mixed_states import PERMANENT_GAS
from ..solver.states import QUALITIES, STATE_KEYS
from . import leftovers
from .compositions import complete, moistened
from .fraction_columns import FractionColumns, place_of
from .gaps import NAMES, Filler
from .headers import FRACTIONS, Column, recognise_all
from .ledger import Ledger
from .numbers import Numbers, decimal_marks, read_numbers
from .quality_columns import quality_columns
from .salt_columns import SaltColumns
from .scalar_columns import naming_columns, scalar_columns, unread_headers, with_uncertainty
from .source import SAMPLE_ROWS, Chunk, Source
from .units import Unit, tidy

NO_TEMPERATURE = "A row without T is solved at the temperature at which it boils or condenses."
_PAIR_PARAMETER = re.compile(
    r"(?i)(k[ _]?\(?(i,?j|[1-9][,_]?[1-9])|bip|binary[ _]interaction|beta|β|demixing)(ij|\d\d)?(?![^\W_]).*"
)
PAST_A_FRACTION = 1.5  # a value just over 1 is more likely a slip than a per cent


class Cells(NamedTuple):
    """A chunk with the numbers of its known columns, in the user's units, and what is wrong with any of its rows."""

    chunk: Chunk
    numbers: dict[int, Numbers]
    problems: dict[int, str]

    @property
    def rows(self) -> int:
        return self.chunk.size


class StateReader:
    """Reads the states of a table whose components are given, named in each row, or named in its header."""

    def __init__(
        self,
        source: Source,
        quantities: Sequence[str],
        components: Sequence[Component] | None,
        decimal: str | None,
        state: str | None = None,
        has_brine: bool = False,
    ) -> None:
        """`has_brine` says that the caller has given the salts of all rows."""
        self.source, self._has_brine = source, has_brine
        self._decimal, self._mixed = decimal and choose("decimal mark", decimal, ".,"), False
        self._scaled: set[str] = set()  # the phases whose scale is settled
        self._has_footnote = False
        #: What casts doubt on every row's result.
        self.doubts: list[str] = []
        self._columns = leftovers.column_ledger(source)
        self._titles = Ledger(source.name, "line", dict(enumerate(source.titles)))
        columns, notes = recognise_all(source.header, "sigma" in quantities)
        source.notes += notes
        columns = quality_columns(source, columns, quantities, self._columns)
        if "sigma" in quantities:
            columns = with_uncertainty(source, columns)
        self.scalars = scalar_columns(source, columns, quantities, self._columns)
        self.naming = naming_columns(columns, components is not None)
        found_fractions = FractionColumns(source, columns, components, bool(self.naming), state)
        #: `components` is None if each row names its own.
        self.fractions, self.components = found_fractions.used, found_fractions.components
        self.salts = SaltColumns(source.header)
        self._account(found_fractions.suspect, components is not None)
        self._filler = self._gap_filler(state)

    def _gap_filler(self, state: str | None) -> Filler:
        groups = {NAMES: [k for places in self.naming for k in places]}
        if len(self.components or self.naming) > 1:  # a pure fluid's row is whole with either
            groups |= {key: [k] for key, (k, _) in self.scalars.items() if key in ("T", "p", *QUALITIES)}
        groups |= {phase: [k for k, item in self.fractions.items() if item.quantity == phase] for phase in FRACTIONS}
        return Filler(self.source, groups, [k for key, (k, _) in self.scalars.items() if key not in groups], state)

    def _account(self, suspect: Collection[int], components_given: bool) -> None:
        """Refuse a table whose unused columns could be part of the fluid or the weights."""
        ledger = self._columns
        ledger.use(k for places in self.naming for k in places)
        ledger.use(k for key, (k, _) in self.scalars.items() if key not in STATE_KEYS)
        taken = {*self.fractions, *(k for k, _ in self.scalars.values())}
        for k, name in list(ledger.unused.items()):
            if k in taken:
                continue
            if _PAIR_PARAMETER.fullmatch(tidy(name)):
                self.doubts.append(f"The column {name!r} is not used: give it as an option, the same for all rows.")
                ledger.use([k])
            elif leftovers.is_of_brine(name):
                if not components_given and self.components and not any(map(is_water, self.components)):
                    ledger.object_to(k, f"A brine needs water: give each component with -c. {leftovers.IGNORE}")
            elif "sigma" in self.scalars and "sigma_uncertainty" not in self.scalars and leftovers.is_of_weights(name):
                ledger.object_to(k, leftovers.WEIGHT_CURE)
            elif k in suspect or leftovers.is_of_fluid(name):
                ledger.object_to(k, leftovers.FLUID_CURE)
        ledger.close()

    def _account_for_brine(self) -> None:
        """Once a row has water, refuse what could be its salts and is not used."""
        self._columns.use(self.salts.used)
        if self._has_brine:
            return
        for k, name in self._columns.unused.items():
            if k not in self.fractions and leftovers.is_of_brine(name):
                self._columns.object_to(k, leftovers.BRINE_CURE)
        for k, line in self._titles.unused.items():
            if not self.salts.used and leftovers.is_of_brine(line):
                self._titles.object_to(k, leftovers.BRINE_CURE)
        self._columns.close()
        self._titles.close()

    def close(self, used: Collection[str] = STATE_KEYS) -> None:
        """Name what was not used, once all rows are read. `used` has the quantities that fixed any row's state."""
        state = {k: column.quantity for k, column in [*self.scalars.values(), *self.fractions.items()]}
        self._columns.use(k for k, quantity in state.items() if quantity in used)
        for k in state:
            self._columns.explain(k, "the state is fixed without; --state chooses otherwise")
        self.source.notes += self._columns.close() + self._titles.close()

    def _doubt(self, text: str) -> None:
        if text not in self.doubts:
            self.doubts.append(text)

    def _settle_decimal(self, chunk: Chunk, used: Sequence[int]) -> None:
        texts = [chunk.columns[k] for k in used if pa.types.is_string(chunk.columns[k].type)]
        proven, doubtful = decimal_marks(
            {cell for column in texts for cell in column[:SAMPLE_ROWS].to_pylist() if cell}
        )
        usual = self.source.decimal
        if len(proven) == 1:
            self._decimal = proven.pop()
            self._mixed = self._decimal == "," and usual == "."
            return
        if doubtful and not proven and ("," in doubtful) != (usual == ","):
            raise InputError(
                f"{self.source.name}: {doubtful!r} may have a decimal mark or a thousands mark. Say which with "
                "--decimal , or --decimal ."
            )
        self._decimal, self._mixed = usual or ".", True

    def _read(self, chunk: Chunk, k: int, column: Column) -> Numbers:
        return read_numbers(chunk.columns[k], str(self._decimal), self._mixed, column)

    def _settle_scale(self, phase: str, chunk: Chunk, numbers: dict[int, Numbers]) -> None:
        """Read a phase's fractions as per cent if many are past 1. The first rows that have any decide for all."""
        places = [k for k, item in self.fractions.items() if item.quantity == phase and item.unit == Unit(1.0)]
        largest = np.fmax.reduce([numbers[k].values for k in places]) if places else np.empty(0)
        if not len(largest := largest[(largest > 0) & (largest <= 100)]):
            return
        is_percent = np.mean(largest > 1) >= 1 / 3 and largest.max() > PAST_A_FRACTION
        names = ", ".join(repr(self.source.header[k]) for k in places)
        if is_percent and phase in self._scaled:
            raise InputError(f"{self.source.name}: {names} starts as fractions and goes on as per cent. Use one scale.")
        if is_percent:
            self.source.note(f"The values of {names} run past 1, so all of them are read as per cent.")
            for k in places:
                self.fractions[k] = self.fractions[k]._replace(unit=Unit(0.01))
                numbers[k] = self._read(chunk, k, self.fractions[k])
        elif largest.max() > PAST_A_FRACTION:
            self._doubt(f"Some values of {names} are past 1, and the rest are read as fractions: for per cent, add %.")
        self._scaled.add(phase)

    def _unreadable(self, chunk: Chunk, k: int, row: int) -> str:
        cell = chunk.columns[k][row].as_py()
        where = f"{cell!r} in the column {self.source.header[k]!r}"
        if str(cell).startswith("="):
            return f"{where} is a formula without a saved value: open the file in a spreadsheet and save it."
        return f"{where} is not clearly a number."

    def _numbers(self, chunk: Chunk) -> dict[int, Numbers]:
        used = dict(self.scalars.values()) | self.fractions
        used |= dict.fromkeys(self.salts.amounts, Column("salt", Unit(1.0)))
        if self._decimal is None:
            self._settle_decimal(chunk, list(used))
        numbers = {k: self._read(chunk, k, column) for k, column in used.items()}
        for phase in FRACTIONS:
            self._settle_scale(phase, chunk, numbers)
        return numbers

    def _note_assumptions(self, numbers: dict[int, Numbers], problems: dict[int, str]) -> None:
        if self.fractions and {"T", "p"} <= self.scalars.keys():
            T, p = (numbers[self.scalars[key][0]].values for key in "Tp")
            if set(np.flatnonzero(np.isnan(T) & ~np.isnan(p)).tolist()) - problems.keys():
                self.source.note(NO_TEMPERATURE)
        for read in numbers.values():
            if read.marked and not self._has_footnote:
                self._has_footnote = True
                self.source.note(f"A footnote mark after a number, as in {read.marked!r}, is passed over.")

    def cells(self) -> Iterator[Cells]:
        for raw in self.source.chunks:
            if not raw.size:
                continue
            chunk, problems = self._filler.filled(raw)
            problems |= dict.fromkeys(chunk.overlong, "The row has more cells than the header.")
            numbers = self._numbers(chunk)
            for k, read in numbers.items():
                for row in read.unread:
                    problems[row] = f"{problems.get(row, '')} {self._unreadable(chunk, k, row)}".strip()
            self._note_assumptions(numbers, problems)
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

    def brines(
        self, cells: Cells, rows: NDArray[np.intp], components: Sequence[Component]
    ) -> Iterator[tuple[dict[str, float] | None, NDArray[np.intp]]]:
        """Yield each brine of some rows, None if the table gives none, with its rows. A bad one is their problem."""
        wet = any(map(is_water, components))
        if wet:
            self._account_for_brine()
        if not (wet and self.salts.amounts):
            yield None, rows
            return
        amounts = {k: read.values for k, read in cells.numbers.items()}
        for brine, some in self.salts.brines(cells.chunk.columns, amounts, rows):
            if isinstance(brine, InputError):
                cells.problems.update(dict.fromkeys(some.tolist(), str(brine)) | cells.problems)
            else:
                yield brine, some

    def labels(self, cells: Cells, row: int) -> list[str]:
        """Return what a row calls its components: their names, where it has those beside CAS numbers."""
        return [str(cells.chunk.columns[candidates[-1]][row].as_py() or "").strip() for candidates in self.naming]

    def _unlabelled(self, k: int, components: Sequence[Component], T: Array | None) -> int | None:
        """Return whose fraction a bare x or y is, if that is plain: a dissolved gas's. None means it is not needed."""
        if len(components) == 1:
            return 0
        name, phase = self.source.header[k], self.fractions[k].quantity
        example = f"'{phase}_{components[0].name}'"
        if len(components) != 2 or T is None or "p" not in self.scalars or phase == "z":
            raise self.source.refusal(k, f"does not say whose fraction it is. Rename it, as in {example}.")
        gas = int(components[1].Tc < components[0].Tc)
        if np.any(T < PERMANENT_GAS * components[gas].Tc):
            self._columns.use([k])
            self._doubt(f"The column {name!r} names no component and is not used: name one, as in {example}.")
            return None
        self.source.note(f"The column {name!r} is taken as the fraction of {components[gas].name}.")
        return gas

    def _owner(self, k: int, places: Sequence[Component | None], T: Array | None) -> int | None:
        """Return the position of a fraction's component among those that a row has, or None if it is not there."""
        components, label = [item for item in places if item], self.fractions[k].label
        if not label:
            return self._unlabelled(k, components, T)
        if not label.isdigit():
            return place_of(label, components)
        owner = places[int(label) - 1] if 0 < int(label) <= len(places) else None
        return None if owner is None else components.index(owner)

    def _basis(self, column: Column, components: Sequence[Component]) -> str:
        if column.basis != "volume":
            return column.basis
        is_gas = column.dry or is_gas_analysis(column.quantity, components)
        self.source.note(BY_GAS_VOLUME if is_gas else BY_VOLUME)
        return "mole" if is_gas else "volume"

    def _phase(
        self, phase: str, cells: Cells, rows: NDArray[np.intp], places: Sequence[Component | None], T: Array | None
    ) -> Array | None:
        components = [item for item in places if item]
        fractions, stray = np.full((len(rows), len(components)), np.nan), np.zeros(len(rows), dtype=bool)
        taken: dict[int, str] = {}  # the basis of each component
        for k, column in self.fractions.items():
            if column.quantity != phase or column.unit is None:
                continue
            values = column.unit.to_si(cells.numbers[k].values[rows])
            if (place := self._owner(k, places, T)) is None:
                if column.label:
                    stray |= values > 0
                continue
            basis = self._basis(column, components)
            if place in taken or set(taken.values()) - {basis}:
                raise self.source.refusal(
                    k, "repeats a fraction or has another basis. Give each component once, all by mole, mass or volume."
                )
            fractions[:, place], taken[place] = values, basis
        for row in rows[stray].tolist():
            cells.problems.setdefault(row, f"The row has a fraction {phase} for a component that it does not name.")
        return complete(fractions, components, next(iter(taken.values()))) if taken else None

    def arrays(self, cells: Cells, rows: NDArray[np.intp], places: Sequence[Component | None]) -> dict[str, Array]:
        """Return the rows' quantities in SI units. `places` has the component, if any, of each numbered column."""
        found = {
            quantity: column.unit.to_si(cells.numbers[k].values[rows])
            for quantity, (k, column) in self.scalars.items()
            if column.unit
        }
        if "sigma" in self.scalars and "sigma_uncertainty" not in self.scalars:
            k, column = self.scalars["sigma"]
            spreads = cells.numbers[k].uncertainties
            found["sigma_uncertainty"] = found["sigma"] * np.nan
            if spreads is not None and column.unit:
                found["sigma_uncertainty"] = column.unit.to_si(spreads[rows])
        phases = {phase: self._phase(phase, cells, rows, places, found.get("T")) for phase in "xyz"}
        if dry := [k for k, column in self.fractions.items() if column.dry]:
            if phases["z"] is None or not {"T", "p"} <= found.keys() or not any(map(is_water, filter(None, places))):
                raise self.source.refusal(dry[0], "is of a dry gas, which needs T, p and water as a component.")
            phases["z"] = moistened(phases["z"], [item for item in places if item], found["T"], found["p"])
        return found | {phase: values for phase, values in phases.items() if values is not None}

    def check_states(self) -> None:
        """Refuse a table in which no row can fix a state."""
        n, given = len(self.components or ()), self.scalars.keys() & {"T", "p"}
        if not given or not (self.fractions or n < 2 or (n == 2 and len(given) == 2)):
            needs = ("T and p, or " if n == 2 else "") + "T or p with fractions such as x_1 or x_methane"
            hints = (
                f" {name!r} is not understood: write just the name and a unit, as in 'T (°C)', 'p (bar)' or 'p (barg)'."
                for quantity in sorted({"T", "p"} - given)
                for name in unread_headers(self.source.header, quantity)
            )
            raise InputError(
                f"{self.source.name} does not fix a state: it needs {needs}, with units. Its columns are "
                f"{self.source.header}.{next(hints, ' --T and --p give a value for all rows.')}"
            )
