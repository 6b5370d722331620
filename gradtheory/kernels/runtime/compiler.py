"""The decorators that mark kernels. Nothing is compiled until an entry point is called.

A kernel's annotations are its signature, so each is compiled on its own and then linked with the others. With
NUMBA_DISABLE_JIT=1 the kernels run as plain Python, for debugging.

A struct that comes first, as the fluid does, must not be changed through another argument.
"""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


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
    in_lanes: bool

    def widened(self) -> "Kernel":
        """Return the copy that a caller in lanes uses."""
        return self if self.in_lanes else self._replace(symbol=f"{self.symbol}.lanes", in_lanes=True)


KERNELS: dict[Callable[..., Any], Kernel] = {}


def _mark(function: Function, inline: bool = False, unroll: bool = False, in_lanes: bool = False) -> Function:
    KERNELS[function] = Kernel(function, f"{function.__module__}:{function.__qualname__}", inline, unroll, in_lanes)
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


def in_lanes(function: Function) -> Function:
    """Mark an `unrolled` kernel that solves several problems at once. See `lanes`."""
    return _mark(function, unroll=True, in_lanes=True)


def referenced(function: Callable[..., Any]) -> Iterator[Any]:
    """Yield what a function takes from its module and its closure."""
    yield from (function.__globals__[name] for name in function.__code__.co_names if name in function.__globals__)
    yield from (cell.cell_contents for cell in function.__closure__ or ())


def as_called(function: Callable[..., Any], caller: Kernel) -> Kernel:
    return KERNELS[function].widened() if caller.in_lanes else KERNELS[function]


@functools.cache
def callees(caller: Kernel) -> tuple[Kernel, ...]:
    return tuple(
        as_called(value, caller) for value in referenced(caller.function) if callable(value) and value in KERNELS
    )


def reachable(start: Kernel, only_inlined: bool = False) -> list[Kernel]:
    """Return a kernel and all that it calls, directly or not."""
    found = [start]
    for caller in found:
        found += [callee for callee in callees(caller) if callee not in found and (callee.inline or not only_inlined)]
    return found


def is_record(hint: Any) -> bool:
    """Tell whether an annotation is a named tuple, which is passed by value."""
    return isinstance(hint, type) and issubclass(hint, tuple)
