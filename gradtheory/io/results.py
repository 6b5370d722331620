"""The columns that a batch adds to a table."""

import collections
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..errors import InputError
from ..file_kinds import RESULTS_COLUMN
from ..kernels import layout
from ..mixture import Mixture
from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..parameters.pairs.given import index_of
from ..results.display import Display
from ..results.many_interfaces import ManyInterfaces
from ..results.solutions import Mask, Solutions, Solved, solve_mixed
from ..solver.amounts import QUALITY_COLUMNS
from ..solver.evidence import LEVELS, verdicts
from ..solver.messages import FAILURES
from ..solver.mixed_states import WAYS
from ..solver.states import DEFAULT_TOLERANCE, QUALITIES
from ..solver.under_gas import INERT_PRESSURE
from ..wording import for_reader
from .reader import NO_TEMPERATURE, Cells, StateReader

FORMAT_VERSION = 1
TEXTS = ("evidence", "in_training", "solved_from", "status", "reason", "warnings")
#: What all interfaces add. The amounts are shares of the feed's moles.
NAMES, AMOUNTS = ("interface", "dense_phase"), ("amount_dense", "amount_light")
UNUSED_PRESSURE = (
    "The given p is not used, and is far from the pressure at which this composition has two phases at T. For a "
    "binary at the given p, use --state T,p."
)
UNUSED_QUALITY = (
    "The given quality is not used, and is not that of this state. It fixes a state with a feed z and one of T and p; "
    "where a row has both, use --state T,z,q or the like."
)


class Texts:
    """A column of few different texts."""

    def __init__(self, count: int) -> None:
        self.codes, self.known = np.zeros(count, dtype=np.int32), {"": 0}

    def put(self, rows: Any, texts: Sequence[str], codes: Any = 0) -> None:
        self.codes[rows] = np.array([self.known.setdefault(text, len(self.known)) for text in texts])[codes]

    def put_joined(self, rows: Any, flags: Mapping[str, Mask]) -> None:
        """Give each row all the texts whose mask holds for it."""
        codes, joined = np.zeros(len(rows), dtype=np.intp), [""]
        for text, mask in flags.items():
            kinds, codes = np.unique(2 * codes + mask, return_inverse=True)
            pairs = (divmod(kind, 2) for kind in kinds.tolist())
            joined = [f"{joined[earlier]} {text}".strip() if holds else joined[earlier] for earlier, holds in pairs]
        self.put(rows, joined, codes)

    def array(self) -> pa.Array:
        return pa.DictionaryArray.from_arrays(self.codes, list(self.known))


def _put_verdicts(texts: Mapping[str, Texts], rows: NDArray[np.intp], solved: Solved) -> None:
    found = solved.solutions
    status = found.rows[:, layout.STATUS].astype(int)
    texts["evidence"].put(rows, [*LEVELS, ""], verdicts(found.model, found.rows, found.method).levels)
    texts["in_training"].put(rows, [", ".join(found.trained_pairs) or "no"])
    texts["solved_from"].put(rows, [way.replace(",", " ") for way in WAYS], solved.way)
    texts["status"].put(rows, [code.name.lower() for code in layout.Status], status)
    texts["reason"].put(rows, [for_reader(FAILURES[code][1]) if code else "" for code in layout.Status], status)
    if faults := found.fraction_faults():
        texts["reason"].put(rows[list(faults)], list(faults.values()), slice(None))


class ResultMaker:
    """Solves the chunks of one table, and keeps count."""

    def __init__(
        self,
        reader: StateReader,
        mixture: Mixture | None,
        model: Mapping[str, Any],
        solving: Mapping[str, Any],
        display: Display,
        all_interfaces: bool = False,
    ) -> None:
        self.reader, self.mixture, self.model, self.solving = reader, mixture, model, solving
        self.display = display
        #: How many rows of results one of the table's may have.
        self._places = 3 if all_interfaces else 1
        self.statuses: collections.Counter[str] = collections.Counter()
        self.warnings: collections.Counter[str] = collections.Counter()
        #: The quantities that have fixed any row's state.
        self.used: set[str] = set()
        self._systems: dict[tuple[str, ...], tuple[Mixture, list[Component | None]] | InputError] = {}
        self.labels = [item.name for item in reader.components or ()] or [str(k + 1) for k in range(len(reader.naming))]
        given = {*reader.scalars, *(column.quantity for column in reader.fractions.values())}
        # Where a table gives more than a state needs, the model's value may differ from the user's, so both are shown.
        surplus = bool(reader.naming) or len(given - {"z", *QUALITIES}) > min(len(self.labels), 2)
        shown = [key for key in ("T", "p", *("xy" if len(self.labels) > 1 else "")) if key not in given or surplus]
        if not given.isdisjoint(("z", *QUALITIES)):
            shown += [key for key in QUALITY_COLUMNS.values() if key not in given or {"T", "p"} <= given]
        self._prefixes = {key: "model_" if key in given else "" for key in shown}
        self.numeric = self._numeric_names()
        self._amounts = [*AMOUNTS] if all_interfaces else []
        self._texts = [*NAMES, *TEXTS] if all_interfaces else [*TEXTS]
        self.names = [*self.numeric, *self._amounts, *self._texts, RESULTS_COLUMN]

    def _numeric_names(self) -> list[str]:
        names = ["sigma_mN_m", "sigma_error_mN_m", "sigma_low_mN_m", "sigma_high_mN_m"]
        for key, prefix in self._prefixes.items():
            if key in ("T", "p"):
                names.append(getattr(self.display, key).column(prefix + key))
            elif key in ("x", "y"):
                names += [self.display.fraction_column(f"{prefix}{key}_{label}") for label in self.labels]
            else:
                names.append(prefix + ("q_mole" if key == "q" else key))
        return [*names, "density_dense_kg_m3", "density_light_kg_m3"]

    def _numeric_values(self, found: Solutions, order: Sequence[int | None]) -> list[Any]:
        """Return the columns of `numeric`. `order` has the position in the mixture, if any, of each label."""
        columns: list[Any] = [1e3 * found.sigma, 1e3 * found.sigma_error, *(1e3 * found.sigma_interval.T)]
        for key in self._prefixes:
            values = getattr(found, key)
            if key in ("T", "p"):
                columns.append(getattr(self.display, key).of(values))
            elif key in ("x", "y"):
                shown = self.display.fractions(values, found.model.components)
                columns += [np.nan if place is None else shown[:, place] for place in order]
            else:
                columns.append(values)
        return [*columns, *found.mass_densities.T]

    def _system(self, names: tuple[str, ...]) -> tuple[Mixture, list[Component | None]]:
        named = [name for name in names if name]
        mixture = self.mixture or Mixture(list(self.reader.components or named), **self.model)
        if not self.reader.naming:
            return mixture, list(mixture.components)
        places = [mixture.components[index_of(mixture.components, name)] if name else None for name in names]
        if not len(named) == len({item.name for item in places if item}) == len(mixture.names):
            raise InputError(f"The row is of {'/'.join(named)}, but the model is of {'/'.join(mixture.names)}.")
        return mixture, places

    def _cached_system(self, names: tuple[str, ...]) -> tuple[Mixture, list[Component | None]] | InputError:
        if names not in self._systems:
            try:
                self._systems[names] = self._system(names)
            except InputError as error:
                if not self.reader.naming:
                    raise
                self._systems[names] = error
        return self._systems[names]

    def _solve(
        self,
        cells: Cells,
        rows: NDArray[np.intp],
        mixture: Mixture,
        places: list[Component | None],
        numbers: dict[str, Array],
        texts: dict[str, Texts],
    ) -> None:
        arrays = self.reader.arrays(cells, rows, places)
        order = [None if item is None else mixture.names.index(item.name) for item in places]
        if cells.problems:
            sound = ~np.isin(rows, list(cells.problems))
            rows, arrays = rows[sound], {key: values[sound] for key, values in arrays.items()}
        to_mixture = np.argsort([k for k in order if k is not None])
        solved = solve_mixed(
            mixture.model,
            {key: values[:, to_mixture] if key in "xyz" else values for key, values in arrays.items()},
            **self.solving,
        )
        if self._amounts:
            many = ManyInterfaces(solved.solutions, self.solving.get("tolerance", DEFAULT_TOLERANCE))
            rows = (
                self._places * rows[many.states] + np.arange(len(many.states)) - many.states.searchsorted(many.states)
            )
            solved = Solved(many.each, solved.way[many.states])
            arrays = {key: values[many.states] for key, values in arrays.items()}
            for name, values in zip(AMOUNTS, many.shares.T, strict=True):
                numbers[name][rows] = values
            for name, labels in zip(NAMES, (many.labels, many.sides[:, 0]), strict=True):
                texts[name].put(rows, labels.tolist() or [""], np.arange(len(rows)))
        self.used.update(key for way in np.unique(solved.way) for key in WAYS[way].split(",") if key)
        for name, values in zip(self.numeric, self._numeric_values(solved.solutions, order), strict=True):
            numbers[name][rows] = values
        _put_verdicts(texts, rows, solved)
        if flags := self._flags(solved, arrays):
            self.warnings.update({text: int(mask.sum()) for text, mask in flags.items()})
            texts["warnings"].put_joined(rows, flags)

    def _flags(self, solved: Solved, given: Mapping[str, Array]) -> dict[str, Mask]:
        """Return each warning with its rows: the model's, and those on what a row gave in vain or left out."""
        found, own = solved.solutions, {}
        if "p" in given and solved.from_("T,x", "T,y").any():
            above = given["p"] - found.p
            under_air = solved.from_("T,x") & (above > 0) & (above < INERT_PRESSURE)
            own[UNUSED_PRESSURE] = solved.from_("T,x", "T,y") & ~under_air & (np.abs(above) > 0.2 * found.p)
            self.used.add("p")  # for this check
        if "T" in given:
            own[NO_TEMPERATURE] = solved.from_("p,x", "p,y") & np.isnan(given["T"])
        for key in given.keys() & QUALITIES:
            unused = found.ok & ~np.isnan(given[key]) & ~(abs(getattr(found, key) - given[key]) < 0.02)
            own[UNUSED_QUALITY] = unused | own.get(UNUSED_QUALITY, False)
        own |= {text: np.ones(found.shape, dtype=bool) for text in self.reader.doubts}
        flags = {for_reader(text): mask for text, mask in found.warnings.items()}
        return flags | {text: mask for text, mask in own.items() if mask.any()}

    def columns(self, cells: Cells) -> tuple[list[pa.Array], NDArray[np.intp] | None]:
        """Return the added columns of a chunk, in the order of `names`; and with all interfaces, whose each row is."""
        count = self._places * cells.rows
        numbers = {name: np.full(count, np.nan) for name in (*self.numeric, *self._amounts)}
        texts = {name: Texts(count) for name in self._texts}
        for names, rows in self.reader.systems(cells):
            system = self._cached_system(names)
            if isinstance(system, InputError):
                cells.problems.update(dict.fromkeys(rows.tolist(), str(system)))
                continue
            for salts, some in self.reader.brines(cells, rows, system[0].components):
                try:
                    mixture = system[0].with_salts(salts)
                except InputError as error:
                    cells.problems.update(dict.fromkeys(some.tolist(), str(error)))
                else:
                    self._solve(cells, some, mixture, system[1], numbers, texts)
        if cells.problems:
            wrong = self._places * np.array(list(cells.problems))
            texts["status"].put(wrong, ["bad_input"])
            texts["reason"].put(wrong, list(cells.problems.values()), slice(None))
        owners = None
        if self._amounts:
            filled = np.flatnonzero(texts["status"].codes)
            owners, numbers = filled // self._places, {name: values[filled] for name, values in numbers.items()}
            for column in texts.values():
                column.codes = column.codes[filled]
        counts = np.bincount(texts["status"].codes).tolist()
        self.statuses.update(
            {status: count for status, count in zip(texts["status"].known, counts, strict=False) if count}
        )
        version = pa.array(np.full(len(texts["status"].codes), FORMAT_VERSION, dtype=np.int8))
        return [
            *(pa.array(values, from_pandas=True) for values in numbers.values()),
            *(column.array() for column in texts.values()),
            version,
        ], owners
