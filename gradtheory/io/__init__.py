"""Users' tables, units and ThermoML. One reader serves `batch`, `validate` and `fit`.

Names are imported on first use, so that reading a unit does not load pandas.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .batches import batch, batch_file
    from .measurements import read_measurements
    from .source import ReadOptions
    from .thermoml import read_thermoml

__all__ = ["ReadOptions", "batch", "batch_file", "read_measurements", "read_thermoml"]

_HOMES = {
    "ReadOptions": "source",
    "batch": "batches",
    "batch_file": "batches",
    "read_measurements": "measurements",
    "read_thermoml": "thermoml",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
