"""The decorators that mark kernels. Nothing is compiled until an entry point is called.

A kernel's annotations are its signature, so each is compiled on its own and then linked with the others. With
NUMBA_DISABLE_JIT=1 the kernels run as plain Python, for debugging.

A struct that comes first, as the fluid does, must not be changed through another argument.
"""

import ctypes
import functools
import os
from collections.abc import Callable, Iterator
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar, cast, get_type_hints

import numpy as np

from .stack import Series, Table, Vector

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


class Variant(NamedTuple):
    """What is constant when kernels are linked."""

    capacity: int
    associating: bool = False
    extended: bool = False


def associating() -> bool:
    """Tell a kernel its variant. Where such a switch is off, the branch is gone from the machine code."""
    return True  # plain Python has one variant, and the general one is right for all


def extended() -> bool:
    """Tell whether the model has more than plain Peng-Robinson: anchored a and b, crowding, or association."""
    return True


SWITCHES = (associating, extended)


class Kernel(NamedTuple):
    function: Callable[..., Any]
    symbol: str
    inline: bool
    unroll: bool


KERNELS: dict[Callable[..., Any], Kernel] = {}


def _mark(function: Function, inline: bool = False, unroll: bool = False) -> Function:
    KERNELS[function] = Kernel(function, f"{function.__module__}:{function.__qualname__}", inline, unroll)
    return function


def kernel(function: Function) -> Function:
    """Mark a function that only kernels call."""
    return _mark(function)


def inlined(function: Function) -> Function:
    """Mark a small `kernel` that is compiled into each of its callers."""
    return _mark(function, inline=True)


def unrolled(function: Function) -> Function:
    """Mark a hot `kernel` that takes the fluid first and leaves its count of components alone.

    For a capacity of 2 it is compiled for one component and for two, with that count as a constant.
    """
    return _mark(function, unroll=True)


def referenced(function: Callable[..., Any]) -> Iterator[Any]:
    """Yield what a function takes from its module and its closure."""
    yield from (function.__globals__[name] for name in function.__code__.co_names if name in function.__globals__)
    yield from (cell.cell_contents for cell in function.__closure__ or ())


@functools.cache
def callees(caller: Kernel) -> tuple[Kernel, ...]:
    return tuple(KERNELS[value] for value in referenced(caller.function) if callable(value) and value in KERNELS)


def reachable(start: Kernel, only_inlined: bool = False) -> list[Kernel]:
    """Return a kernel and all that it calls, directly or not."""
    found = [start]
    for caller in found:
        found += [callee for callee in callees(caller) if callee not in found and (callee.inline or not only_inlined)]
    return found


def is_record(hint: Any) -> bool:
    """Tell whether an annotation is a named tuple, which is passed by value."""
    return isinstance(hint, type) and issubclass(hint, tuple)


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
