"""Measurements from a user's table or ThermoML file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..files import PathLike
from ..measurements import Measurements
from ..mixture import Mixture
from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..solutions import STANDARD_GRAVITY, warn
from .feed_columns import with_feed
from .headers import SCALARS
from .reader import StateReader
from .source import ReadOptions, Source
from .tables import is_xml, open_table
from .thermoml import read_thermoml


def _component(name: str, label: str, known: Sequence[Component]) -> Component:
    """Return the component that a row names: one of those that were given, or else one that is looked up."""
    for item in known:
        if item.name.lower() in (name.lower(), label.lower()) or item.cas == name:
            return item
    return Component.from_name(name).replace(name=label or name)


def _read_table(
    source: Source, components: Sequence[Component] | None, options: ReadOptions, gravity: float, state: str | None
) -> list[Measurements]:
    reader = StateReader(source, list(SCALARS), components, options.decimal, state)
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
            raise InputError(f"{source.name}: {reader.doubts[0]} If it does not matter, remove the column.")
        done += cells.rows
    if not systems:
        raise InputError(f"{source.name} has a header but no rows.")
    warn(reader.notes, depth=4)
    found = []
    for system, salts, parts in systems.values():
        joined: dict[str, Any] = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        found.append(
            Measurements(tuple(system), source=source.name, gravity=gravity, state=state, salts=salts, **joined)
        )
    return found


def read_measurements(
    path: PathLike,
    components: Sequence[str | Component] | Mixture | None = None,
    options: ReadOptions | None = None,
    gravity: float = STANDARD_GRAVITY,
    state: str | None = None,
) -> list[Measurements]:
    """Read CSV, TSV, a workbook, Parquet or ThermoML, and return one data set for each system in it.

    `components` is needed only if the file does not name them; a blend's `Mixture` also brings its fractions.
    `gravity` is that at which a^2 was measured.
    """
    path = Path(path)
    if is_xml(path):
        return read_thermoml(path)
    ingredients = getattr(components, "ingredients", None)
    listed = components.components if isinstance(components, Mixture) else components
    given = [item if isinstance(item, Component) else Component.from_name(item) for item in listed or ()]
    options = options or ReadOptions()
    return _read_table(with_feed(open_table(path, options), ingredients), given or None, options, gravity, state)
