"""Which columns of a table hold a vapour quality, and whether it is by moles or by mass."""

import re
from collections.abc import Sequence

import numpy as np

from ..solver.states import QUALITIES
from .headers import Column
from .ledger import Ledger
from .numbers import read_numbers
from .source import SAMPLE_ROWS, Source
from .units import Unit


def quality_columns(
    source: Source, columns: dict[int, Column], wanted: Sequence[str], ledger: Ledger[int]
) -> dict[int, Column]:
    """Return a table's columns without those that only share a quality's name, such as a heat flux q."""
    kept = {k: item for k, item in columns.items() if item.quantity in wanted or item.quantity not in QUALITIES}
    for k, column in list(kept.items()):
        if column.quantity not in QUALITIES or column.stated:
            continue
        name, cells = source.header[k], source.peek().columns[k][:SAMPLE_ROWS]
        values = read_numbers(cells, ",", False, column).values if len(cells) else np.empty(0)
        values = (column.unit or Unit(1.0)).to_si(values[~np.isnan(values)])
        if len(values) and np.mean((values >= 0) & (values <= 1)) > 0.5:
            other = "q_mole" if column.basis == "mass" else "q_mass"
            source.note(
                f"The column {name!r} is read as the vapour's share by {column.basis}. If not, name it {other}."
            )
            continue
        del kept[k]
        if len(values) and not re.fullmatch("(?i)q", name.strip()):
            ledger.explain(k, "a quality runs from 0 to 1; for per cent, add %")
    return kept
