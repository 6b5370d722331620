"""The one loop over the rows of a batch. See `layout` for the table and the rows."""

from collections.abc import Callable
from typing import NamedTuple

from ..layout import NOTES
from ..runtime.compiler import Variant, inlined
from ..runtime.entries import entry
from ..runtime.stack import Series, Table, Vector
from .fluid import Fluid, attach, new_fluid


class Request(NamedTuple):
    """What is asked of every row."""

    has_T: bool = True  # else p is given
    bubble: bool = True
    branch: int = 0
    tolerance: float = 1e-6
    by_mass: bool = False  # of a quality


class Batch(NamedTuple):
    """Before row r is solved, `table.flat[targets] = values[r]`, which gives each row its own parameters."""

    table: Table
    curves: Series
    targets: Series
    values: Table
    rows: Table
    request: Request


RowSolver = Callable[[Fluid, Request, Vector], None]
BatchSolver = Callable[[Variant, Batch], None]


def for_each_row(purpose: str) -> Callable[[RowSolver], BatchSolver]:
    """Make an entry point for a batch from a kernel that solves one row in place."""

    def decorate(solve_row: RowSolver) -> BatchSolver:
        def solve_rows(batch: Batch) -> None:
            fluid = new_fluid()
            attach(fluid, batch.table, batch.curves)
            for r in range(len(batch.rows)):
                for k in range(len(batch.targets)):
                    fluid.table[int(batch.targets[k])] = batch.values[r, k]
                solve_row(fluid, batch.request, batch.rows[r])

        solve_rows.__module__, solve_rows.__qualname__ = solve_row.__module__, f"{inlined(solve_row).__name__}.rows"
        return entry(purpose)(solve_rows)

    return decorate


@inlined
def add_note(row: Vector, note: int) -> None:
    row[NOTES] = int(row[NOTES]) | note
