"""Measurements from a user's table or ThermoML file."""

import dataclasses
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..files import PathLike
from ..measurements import Measurements
from ..mixture import Mixture
from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..results.solutions import STANDARD_GRAVITY, warn
from .added_columns import with_conditions, with_feed
from .headers import SCALARS
from .reader import StateReader
from .source import ReadOptions
from .tables import frame_source, is_xml, open_table
from .thermoml import read_thermoml

if TYPE_CHECKING:
    import pandas as pd

Components = Sequence[str | Component] | Mixture | None


def _component(name: str, label: str, known: Sequence[Component]) -> Component:
    """Return the component that a row names: one of those that were given, or else one that is looked up."""
    for item in known:
        if item.name.lower() in (name.lower(), label.lower()) or item.cas == name:
            return item
    return Component.from_name(name).replace(name=label or name)


def _read_table(
    reader: StateReader, components: Sequence[Component] | None, gravity: float, state: str | None
) -> list[Measurements]:
    source = reader.source
    reader.check_states()
    # Rows of the same components and brine form one data set, in whatever order each lists them.
    systems: dict[tuple[frozenset[str], str], tuple[list[Component], Any, list[dict[str, Array]]]] = {}
    done = 0
    for cells in reader.cells():
        for names, rows in reader.systems(cells):
            labelled = zip(names, reader.labels(cells, rows[0]), strict=True)
            places = reader.components or [
                _component(name, label, components or ()) if name else None for name, label in labelled
            ]
            present = [item for item in places if item]
            keys = [item.cas or item.name for item in present]
            if not 0 < len(keys) == len(set(keys)):
                raise InputError(f"{source.name}, data row {done + rows[0] + 1}: name each of its components once.")
            for salts, some in reader.brines(cells, rows, present):
                first, _, parts = systems.setdefault((frozenset(keys), str(salts)), (present, salts, []))
                order = [keys.index(item.cas or item.name) for item in first]
                arrays = reader.arrays(cells, some, places)
                parts.append({key: values[:, order] if values.ndim == 2 else values for key, values in arrays.items()})
        if cells.problems:
            row = min(cells.problems)
            raise InputError(f"{source.name}, data row {done + row + 1}: {cells.problems[row]} Mend or remove the row.")
        if reader.doubts:  # a measurement has no place for a warning of its own
            raise InputError(f"{source.name}: {reader.doubts[0]} If it does not matter, name it with --ignore.")
        done += cells.rows
    if not systems:
        raise InputError(f"{source.name} has a header but no rows.")
    reader.close()
    warn(source.notes, depth=4)
    found = []
    for system, salts, parts in systems.values():
        joined: dict[str, Any] = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        found.append(
            Measurements(tuple(system), source=source.name, gravity=gravity, state=state, salts=salts, **joined)
        )
    return found


def read_measurements(
    path: "PathLike | pd.DataFrame",
    components: Components = None,
    options: ReadOptions | None = None,
    gravity: float = STANDARD_GRAVITY,
    state: str | None = None,
    *,
    T: float | None = None,
    p: float | None = None,
) -> list[Measurements]:
    """Read a DataFrame, CSV, TSV, a workbook, Parquet or ThermoML, and return one data set for each system in it.

    `components` is needed only if the file does not name them; a blend's `Mixture` also brings its fractions.
    `gravity` is that at which a^2 was measured. `T` and `p` hold for all rows of a table that lacks them.
    """
    options = options or ReadOptions()
    if hasattr(path, "columns"):
        source = frame_source(path, options)
    elif not isinstance(path, str | os.PathLike):
        raise InputError(f"Measurements are read from a path or a DataFrame, not from {path!r:.60}.")
    elif is_xml(Path(path)):
        if T is not None or p is not None:
            raise InputError(f"{Path(path).name} is ThermoML, which states its own T and p.")
        return [dataclasses.replace(points, state=state) for points in read_thermoml(path)]
    else:
        source = open_table(path, options)
    mixture = components if isinstance(components, Mixture) else None
    listed: Any = mixture.components if mixture else components
    listed = [listed] if isinstance(listed, str | Component) else listed or ()
    given = [item if isinstance(item, Component) else Component.from_name(item) for item in listed] or None
    source, has_brine = with_feed(with_conditions(source, T, p), mixture), bool(mixture and mixture.salts)
    return _read_table(
        StateReader(source, list(SCALARS), given, options.decimal, state, has_brine), given, gravity, state
    )


def one_or_several(data: Any) -> list[Any]:
    """Return a list of sources of measurements. A path or a DataFrame is one, although it can be iterated."""
    is_one = isinstance(data, str | bytes) or hasattr(data, "columns") or not isinstance(data, Iterable)
    return [data] if is_one else list(data)


def as_measurements(data: Any, components: Components, **reading: Any) -> list[Measurements]:
    """Return the data sets of measurements, paths and DataFrames, given alone or in a list."""
    found = []
    for item in one_or_several(data):
        found += [item] if isinstance(item, Measurements) else read_measurements(item, components, **reading)
    return found
