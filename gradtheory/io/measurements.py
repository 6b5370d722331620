"""Measurements from a user's table or ThermoML file."""

import collections
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files import PathLike
from ..parameters.component import Component
from ..parameters.curve import Array
from ..solutions import STANDARD_GRAVITY, warn
from ..studies.measurements import Measurements
from .headers import SCALARS
from .reader import StateReader
from .source import ReadOptions
from .tables import is_xml, open_table
from .thermoml import read_thermoml


def _components(given: Sequence[str | Component], known: Sequence[Component] = ()) -> list[Component]:
    own = {item.name.lower(): item for item in known}
    return [
        item if isinstance(item, Component) else own.get(item.lower()) or Component.from_name(item) for item in given
    ]


def _read_table(
    path: Path, components: Sequence[Component] | None, options: ReadOptions, gravity: float, state: str | None
) -> list[Measurements]:
    reader = StateReader(open_table(path, options), list(SCALARS), components, options.decimal)
    reader.check_states()
    parts: dict[tuple[Component, ...], list[dict[str, Array]]] = collections.defaultdict(list)
    done = 0
    for cells in reader.cells():
        for names, rows in reader.systems(cells):
            places = reader.components or [_components([name], components or ())[0] if name else None for name in names]
            if not any(places):
                raise InputError(f"{path.name}, data row {done + rows[0] + 1}: no component is named.")
            parts[tuple(item for item in places if item)].append(reader.arrays(cells, rows, places))
        if cells.problems:
            row = min(cells.problems)
            raise InputError(f"{path.name}, data row {done + row + 1}: {cells.problems[row]} Mend or remove the row.")
        done += cells.count
    if not parts:
        raise InputError(f"{path.name} has a header but no rows.")
    warn(reader.notes, depth=4)
    joined = {
        system: {key: np.concatenate([part[key] for part in found]) for key in found[0]}
        for system, found in parts.items()
    }
    return [
        Measurements(system, source=path.name, gravity=gravity, state=state, **arrays)
        for system, arrays in joined.items()
    ]


def read_measurements(
    path: PathLike,
    components: Sequence[str | Component] | None = None,
    options: ReadOptions | None = None,
    gravity: float = STANDARD_GRAVITY,
    state: str | None = None,
) -> list[Measurements]:
    """Read CSV, TSV, xlsx, Parquet or ThermoML, and return one data set for each system in it.

    `components` is needed only if the file does not name them. `gravity` is that at which a^2 was measured.
    """
    path = Path(path)
    if is_xml(path):
        return read_thermoml(path)
    return _read_table(path, _components(components) if components else None, options or ReadOptions(), gravity, state)
