"""Solve a user's table: every row in, every row out, in order, with the user's own columns kept."""

import contextlib
import inspect
import itertools
import os
import queue
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError, choose
from ..file_kinds import RESULTS
from ..files import PathLike, check_output, check_stream, replacing
from ..mixture import Mixture
from ..parameters.components.component import Component
from ..parameters.pure.anchoring import EQUATIONS
from ..results.display import USUAL
from ..results.solutions import warn
from ..solver.states import QUALITIES, STATE_KEYS
from .added_columns import with_conditions, with_feed
from .reader import Cells, StateReader
from .results import ResultMaker
from .shown_units import table_display
from .source import ReadOptions, Source
from .tables import frame_source, open_table
from .writers import WRITERS

if TYPE_CHECKING:
    import pandas as pd

Components = Mixture | Sequence[str | Component] | None
MODEL_OPTIONS = tuple(inspect.signature(Mixture).parameters)[1:]


class Summary(NamedTuple):
    statuses: dict[str, int]
    warnings: dict[str, int]
    notes: list[str]

    @property
    def rows(self) -> int:
        return sum(self.statuses.values())

    @property
    def failures(self) -> int:
        return self.rows - self.statuses.get("ok", 0)


def _own_names(source: Source, added: Sequence[str]) -> list[str]:
    """Return names for the user's columns that clash with none of the added ones, nor with each other."""
    names: list[str] = []
    header = source.written_header
    for k, original in enumerate(header):
        name = original or f"column_{k + 1}"
        while name in added or name in names or (name != original and name in header):
            name = f"input_{name}"
        if original and name != original:
            source.notes.append(f"The column {original!r} is kept as {name!r}, since its name is taken.")
        names.append(name)
    return names


def _prepare(
    source: Source, mixture: Components, decimal: str | None, options: dict[str, Any]
) -> tuple[ResultMaker, list[str]]:
    """Return the maker of results, and the names under which the user's columns are written."""
    model = {key: options.pop(key) for key in MODEL_OPTIONS if key in options}
    units, source = options.pop("units", None), with_conditions(source, options.pop("T", None), options.pop("p", None))
    all_interfaces = bool(options.pop("all_interfaces", False))
    if unknown := options.keys() - {"state", "method", "branch", "tolerance"}:
        raise InputError(f"Unknown option {', '.join(sorted(unknown))}.")
    if isinstance(mixture, Mixture) and model:
        raise InputError(f"A Mixture has its own {', '.join(model)}; give either it or components.")
    if mixture is not None and not isinstance(mixture, Mixture):
        mixture = Mixture(mixture, **model)
    source, has_brine = with_feed(source, mixture), bool(mixture.salts if mixture else model.get("salts"))
    components = mixture.components if mixture else None
    reader = StateReader(source, ("T", "p", *QUALITIES), components, decimal, options.get("state"), has_brine)
    reader.check_states()
    if mixture is None:
        choose("eos", model.get("eos") or "auto", ("auto", *EQUATIONS))
    display = table_display(units, [*(column for _, column in reader.scalars.values()), *reader.fractions.values()])
    if display.sigma != USUAL.sigma:
        raise InputError("A table of results always has sigma in mN/m; leave the unit of tension out.")
    maker = ResultMaker(reader, mixture, model, options, display, all_interfaces)
    return maker, _own_names(source, maker.names)


def _summary(maker: ResultMaker) -> Summary:
    maker.reader.close(maker.used or STATE_KEYS)
    return Summary(dict(maker.statuses), dict(maker.warnings), maker.reader.source.notes)


def _own_columns(cells: Cells, kind: str) -> list[pa.Array]:
    """Return the user's columns. Those of the state get a decimal point, or become numbers in a format with types."""
    columns = list(cells.chunk.columns)
    for k, read in cells.numbers.items():
        data = columns[k].buffers()[2] if pa.types.is_string(columns[k].type) else None
        if kind == "parquet" or not (kind in ("csv", "tsv") or read.annotated):
            columns[k] = pa.array(read.values, from_pandas=True)
        elif data is not None and b"," in data.to_pybytes():
            plain = pa.array(read.values, from_pandas=True).cast(pa.string())
            if read.annotated:
                plain = pc.if_else(pc.match_substring_regex(columns[k], r"[^-+\d\s.,eE]"), None, plain)
            columns[k] = pc.coalesce(plain, columns[k])
    return columns


def _repeated(columns: Sequence[pa.Array], owners: Any) -> list[pa.Array]:
    return [column if owners is None else column.take(owners) for column in columns]


class _Stop(Exception):
    """Ends a writer whose chunks will not be finished."""


def _write_behind(write: Callable[[Iterable[Any]], None], chunks: Iterable[Any]) -> None:
    """Write on another thread while this one solves the next chunk, and stays free to answer Ctrl-C."""
    waiting: queue.Queue[Any] = queue.Queue(maxsize=2)
    errors: list[BaseException] = []

    def received() -> Iterator[Any]:
        while (chunk := waiting.get()) is not None and not errors:
            yield chunk
        if errors:
            raise _Stop

    def run() -> None:
        try:
            write(received())
        except BaseException as error:
            errors.append(error)

    def send(chunk: Any) -> None:
        while not errors:
            with contextlib.suppress(queue.Full):
                return waiting.put(chunk, timeout=0.1)
        raise errors[0]

    writer = threading.Thread(target=run, daemon=True)
    writer.start()
    try:
        for chunk in chunks:
            send(chunk)
        send(None)
        writer.join()
    except BaseException as error:
        errors.append(error)
        with contextlib.suppress(queue.Full):
            waiting.put_nowait(None)
        writer.join(timeout=0.5)
        raise
    if errors:
        raise errors[0]


@contextlib.contextmanager
def _opened(output: PathLike | BinaryIO) -> Iterator[BinaryIO]:
    if isinstance(output, str | os.PathLike):
        with replacing(output, RESULTS) as scratch, scratch.open("wb") as file:
            yield file
    else:
        yield output


def batch_file(
    path: PathLike,
    output: PathLike | BinaryIO,
    mixture: Components = None,
    *,
    kind: str | None = None,
    read: ReadOptions | None = None,
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> Summary:
    """Solve a table of any length in chunks, and write it atomically to a file, or else to a binary stream.

    `kind` is "csv", "tsv", "xlsx", "json" or "parquet"; by default the output's suffix. `progress` is told the part of
    the input that is done. For `mixture` and the options, see `batch`.
    """
    read = read or ReadOptions()
    if isinstance(output, str | os.PathLike):
        kind = choose("output format", kind or Path(output).suffix[1:], WRITERS)
        check_output(output, RESULTS, [path])
    else:
        kind = choose("output format", kind or "csv", WRITERS)
        check_stream(output, path)
    maker, names = _prepare(open_table(path, read), mixture, read.decimal, options)

    def chunks() -> Iterator[list[pa.Array]]:
        for cells in maker.reader.cells():
            added, owners = maker.columns(cells)
            yield _repeated(_own_columns(cells, kind), owners) + added
            if progress:
                progress(cells.chunk.progress)

    with _opened(output) as file:
        # The first chunk is solved before anything is written, so that most faults leave no half a table.
        rest = chunks()
        if (first := next(rest, None)) is None:
            raise InputError(f"{Path(path).name} has a header but no rows.")
        _write_behind(lambda ready: WRITERS[kind](file, names + maker.names, ready), itertools.chain([first], rest))
    return _summary(maker)


def batch(
    table: "pd.DataFrame",
    mixture: Components = None,
    *,
    decimal: str | None = None,
    ignore: Sequence[str] = (),
    **options: Any,
) -> "pd.DataFrame":
    """Return the table with sigma_mN_m, the rest of each state, the densities and a status added.

    Args:
        table: its headers name quantities and units, as in "T_K", "p (bar)" or "x_methane, mol %".
        mixture: a `Mixture`, its components, or None if the table names them.
        ignore: the columns that are not to be read.
        options: `T` and `p` for all rows, in K and Pa; `eos`, `kij` and the rest as for `Mixture`; `method`,
            `branch` and `tolerance` as for `Mixture.interface`; `state`, such as "T,p", for rows that give more than is
            needed; and `units` for the added T, p and fractions: "typed" for those of the table, or as in "C,bar,mass".
            With `all_interfaces=True`, a state of three phases gets a row for each interface.
    """
    source = frame_source(table, ReadOptions(ignore=ignore))
    maker, names = _prepare(source, mixture, decimal, options)
    added = dict.fromkeys([*names[len(source.header) :], *maker.names], pa.array([], pa.float64()))
    for cells in maker.reader.cells():
        columns, owners = maker.columns(cells)
        added = dict(zip(added, _repeated(cells.chunk.columns[len(source.header) :], owners) + columns, strict=True))
        table = table if owners is None else table.iloc[owners]
    summary = _summary(maker)
    warn([*summary.notes, *(f"{count} of {summary.rows} rows: {text}" for text, count in summary.warnings.items())])
    if summary.failures:
        warn([f"{summary.failures} of {summary.rows} rows have no result; see the columns status and reason."])
    renamed = zip(table.columns, source.written_header, names, strict=False)
    labels = [label if name == own else name for label, own, name in renamed]
    return table.set_axis(labels, axis=1).assign(
        **{name: column.to_numpy(zero_copy_only=False) for name, column in added.items()}
    )
