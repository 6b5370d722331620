"""What a kernel uses to solve several alike problems at once, one in each SIMD lane. As plain Python it has one lane.

In a kernel under `@in_lanes`, and in all that it calls, every float holds a number for each lane. So do its vectors,
matrices and structs. Integers, pointers, series, tables and shared structs are common to the lanes.
"""

from collections.abc import Iterable
from typing import Annotated, TypeVar

import numpy as np

from .stack import Array, Heap

Number = TypeVar("Number", int, float)

Each = Annotated[int, "each"]  # an index that differs by lane. It picks a number for each from a series or a table
Truth = Annotated[bool, "truth"]  # a comparison's outcome in each lane; `if` does not take it
Sheets = Annotated[Array, "sheets"]  # a table for each lane of a loop, indexed first by what `each` yields


def each(count: int) -> Iterable[Each]:
    """Count from 0, an index to a lane. Spare lanes repeat the last."""
    return range(count)


def where(condition: Truth, chosen: Number, other: Number) -> Number:
    """Choose without a branch. Both are worked out."""
    return chosen if condition else other


def everywhere(condition: Truth) -> bool:
    return condition


def anywhere(condition: Truth) -> bool:
    return condition


def new_sheets(heap: Heap, count: int, rows: int, columns: int) -> Sheets:
    return np.full((count, rows, columns), np.nan)
