"""Remember slow look-ups in memory and on disk, for as long as this code and the libraries stay the same."""

import dataclasses
import functools
import hashlib
import itertools
import json
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from ..kernels.runtime import store
from .curve import Curve

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_LIBRARIES = ("thermo", "chemicals", "rdkit", "pint", "numpy")
_MOST_IN_MEMORY = 4096
MOST_BYTES, TRIM_EVERY = 200_000_000, 500  # on disk, and the new entries after which that is checked again
_saved = itertools.count()


@functools.cache
def _versions() -> str:
    stamps = list(map(store.stamp, _LIBRARIES))
    return repr((stamps, store.fingerprint(Path(__file__).parent), store.fingerprint(Path(store.__file__).parents[1])))


def json_table(path: Path) -> Callable[[], dict[str, Any]]:
    """Return a function that gives a file's contents, and reads it once."""
    return functools.cache(lambda: dict(json.loads(path.read_bytes())))


def _identity(value: Any) -> str:
    if isinstance(value, Curve):
        return hashlib.sha256(value.packed().tobytes()).hexdigest()
    if dataclasses.is_dataclass(value):
        return repr([_identity(getattr(value, field.name)) for field in dataclasses.fields(value)])
    return repr(list(map(_identity, value))) if type(value) is tuple else repr(value)


def remembered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Cache a function whose arguments are plain values, curves, or tuples and dataclasses of those."""
    seen: dict[str, Any] = {}
    source = hashlib.sha256(function.__code__.co_code).hexdigest()

    @functools.wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        key = repr((function.__qualname__, source, [_identity(value) for value in args], kwargs, _versions()))
        entry = seen.get(key) or store.load("parameters", key)
        if entry is None:
            entry = (function(*args, **kwargs),)
            store.save("parameters", key, pickle.dumps(entry))
            if next(_saved) % TRIM_EVERY == 0:
                store.trim("parameters", MOST_BYTES)
        if len(seen) < _MOST_IN_MEMORY:
            seen[key] = entry
        return cast(Result, entry[0])

    return wrapper
