"""The memory that kernels work in. Each function here is plain Python; `lowering` gives its compiled form.

Structs, vectors and matrices live on the stack until the function that made them returns, and start uninitialised.
They hold as many components as the capacity that the kernel is linked for.
Series and tables know their size. They are a caller's arrays, or else live on a `Heap`.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Annotated, Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..layout import MAX_COMPONENTS

Array = NDArray[np.float64]
Vector = Annotated[Array, "vector"]  # a number for each component; a series or a table's row will do
Matrix = Annotated[Array, "matrix"]
Series = Annotated[Array, "series"]
Table = Annotated[Array, "table"]
Pointer = Annotated[Array, "pointer"]  # a reference to numbers that are held elsewhere

Fields = TypeVar("Fields")
Sized = TypeVar("Sized", bound=Array)

#: The class that each allocator makes.
ALLOCATORS: dict[Callable[[], Any], type] = {}


class Shared:
    """The base of a struct that is common to all lanes."""


def new_vector() -> Vector:
    return np.full(MAX_COMPONENTS, np.nan)


def new_octet() -> Vector:
    """Return room for eight numbers, however many components there are."""
    return np.full(8, np.nan)


def new_matrix() -> Matrix:
    return np.full((MAX_COMPONENTS, MAX_COMPONENTS), np.nan)


def allocator(fields: type[Fields]) -> Callable[[], Fields]:
    """Return a function that makes a struct of the class's fields."""
    makers: dict[Any, Callable[[], Any]] = {Vector: new_vector, Matrix: new_matrix}

    def new() -> Fields:
        hints = fields.__annotations__.items()
        return cast(Fields, SimpleNamespace(**{name: makers.get(hint, lambda: np.nan)() for name, hint in hints}))

    ALLOCATORS[new] = fields
    return new


def size(struct: Any) -> int:
    """Return a struct's field `n`, in a form from which the compiler can tell that it is within the capacity."""
    return int(struct.n)


def set_products(target: Vector, start: int, stop: int, *factors: Vector | float) -> None:
    """Set a range of the target to a b + c d + ..., where each factor is a number or a vector.

    This and `dot` work on whole blocks of SIMD lanes, so their vectors and matrix rows must be on the stack.
    """
    parts = [factor[start:stop] if isinstance(factor, np.ndarray) else factor for factor in factors]
    target[start:stop] = sum(first * second for first, second in zip(parts[::2], parts[1::2], strict=True))


def dot(first: Vector, second: Vector, count: int) -> float:
    return cast(float, first[:count] @ second[:count])


def flat(array: Array) -> Pointer:
    """Return the numbers of a series or a table, one after another."""
    return array.reshape(-1)


def width(table: Table) -> int:
    return int(table.shape[1])


def head(array: Sized, count: int) -> Sized:
    """Return the start of a series or a table."""
    return cast(Sized, array[:count])


class Heap(Shared):
    """Holds series and tables until it is released. Unlike other structs it starts empty."""

    top: int  # the address of its newest block
    free: int  # and of the room that is left in that
    left: int  # bytes


new_heap = allocator(Heap)


def new_series(heap: Heap, length: int) -> Series:
    return np.full(length, np.nan)


def new_table(heap: Heap, rows: int, columns: int) -> Table:
    return np.full((rows, columns), np.nan)


def release(heap: Heap) -> None:
    """Free all that was made on the heap."""
