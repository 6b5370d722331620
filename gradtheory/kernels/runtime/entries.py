"""The entry points through which Python calls kernels, by ctypes."""

import ctypes
import functools
import os
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar, cast, get_type_hints

import numpy as np

from .compiler import KERNELS, Variant, is_record, kernel
from .stack import Series, Table, Vector

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


_SCALARS: dict[Any, Any] = {float: ctypes.c_double, int: ctypes.c_int64, bool: ctypes.c_int8, type(None): None}
_DIMENSIONS: dict[Any, int] = {Vector: 0, Series: 1, Table: 2}


def _c_types(hint: Any) -> list[Any]:
    if is_record(hint):
        return [c_type for field in hint.__annotations__.values() for c_type in _c_types(field)]
    return [ctypes.c_void_p, *[ctypes.c_int64] * _DIMENSIONS[hint]] if hint in _DIMENSIONS else [_SCALARS[hint]]


_view = (ctypes.c_char * 0).from_buffer  # many times as fast as an array's own `ctypes`


def _flatten(dimensions: list[Any], values: Any, flat: list[Any]) -> list[Any]:
    """Append arguments as C takes them. `dimensions` is that of `_shapes`."""
    for k, wanted in enumerate(dimensions):
        value = values[k]
        if wanted is None:
            flat.append(value)
        elif type(wanted) is list:
            _flatten(wanted, value, flat)
        elif value.dtype.type is np.float64 and (flags := value.flags).c_contiguous and value.ndim == (wanted or 1):
            flat.append(ctypes.addressof(_view(value)) if flags.writeable else value.ctypes.data)
            flat += value.shape if wanted else ()
        else:
            raise TypeError(f"A kernel takes contiguous arrays of floats with {wanted or 1} dimensions.")
    return flat


_latest: tuple[Any, list[Any]] = (None, [])


def _flat_record(dimensions: list[Any], record: Any) -> list[Any]:
    """Flatten a record, which is likely to go through several entry points in turn."""
    global _latest
    latest = _latest
    if latest[0] is not record:
        latest = _latest = record, _flatten(dimensions, record, [])
    return latest[1]


def _shapes(hints: Any) -> list[Any]:
    """Return for each annotation the dimensions of its array, None for a number, or such a list for a record."""
    return [_shapes(hint.__annotations__.values()) if is_record(hint) else _DIMENSIONS.get(hint) for hint in hints]


def entry(
    purpose: str,
) -> Callable[[Callable[Arguments, Result]], Callable[Concatenate[Variant, Arguments], Result]]:
    """Mark a function that Python calls, with a `Variant` before its own arguments. It runs without the GIL."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Concatenate[Variant, Arguments], Result]:
        hints = get_type_hints(kernel(function), include_extras=True)
        result = _SCALARS[hints.pop("return")]
        shapes, c_types = _shapes(hints.values()), [c_type for hint in hints.values() for c_type in _c_types(hint)]
        one_record = len(shapes) == 1 and type(shapes[0]) is list

        @functools.cache
        def compiled(variant: Variant) -> Any:
            from .build import address_of

            return ctypes.CFUNCTYPE(result, *c_types)(address_of(KERNELS[function], variant, purpose))

        def call(variant: Variant, /, *arguments: Any) -> Any:
            if INTERPRETED:
                return KERNELS[function].function(*arguments)
            if len(arguments) != len(shapes):
                raise TypeError(f"{function.__name__} takes {len(shapes)} arguments after the variant.")
            flat = _flat_record(shapes[0], arguments[0]) if one_record else _flatten(shapes, arguments, [])
            return compiled(variant)(*flat)

        return cast(Any, call)

    return decorate
