"""Entry points that add sigma to rows whose equilibrium is solved."""

import math

import numpy as np

from ..layout import SIGMA, SIGMA_ERROR, STATUS, Note, R, Status
from ..model.batch import Batch, Request, add_note, for_each_row
from ..model.fluid import Fluid
from ..model.influence import distance, influence_matrix, resists_demixing
from ..runtime.compiler import Variant, inlined, kernel
from ..runtime.stack import (
    Vector,
    new_heap,
    release,
)
from .boundary_value import solve_profile
from .bulk import STRAIGHT_BELOW, Bulk, load_bulk, new_bulk
from .linear import linear_tension
from .path import careful_tension, smooth_tension

WORST_ERROR = 1e-2  # relative; a result that is less certain is refused


@kernel
def _begin(fluid: Fluid, row: Vector, bulk: Bulk) -> bool:
    """Load a row that still needs its sigma, and return whether there is one to solve."""
    if row[STATUS] != Status.OK.value or not math.isnan(row[SIGMA]):
        return False
    if not load_bulk(fluid, row, bulk):
        row[STATUS] = Status.BAD_PARAMETER.value
    return row[STATUS] == Status.OK.value


@inlined
def _finish(fluid: Fluid, row: Vector, sigma: float, error: float, tolerance: float) -> None:
    if not error < WORST_ERROR * sigma:
        row[STATUS] = Status.INTERFACE_FAILED.value
        return
    row[SIGMA], row[SIGMA_ERROR] = sigma * R * fluid.T, error * R * fluid.T
    add_note(row, Note.LOOSE.value * (error > 2 * tolerance * sigma))


@for_each_row("the interface solver")
def path_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Solve a row if every beta and lambda in it is 0. It fails at any sign of a second branch."""
    bulk = new_bulk()
    if _begin(fluid, row, bulk) and not resists_demixing(fluid):
        sigma, error = smooth_tension(fluid, bulk, request.tolerance)
        _finish(fluid, row, sigma, error, request.tolerance)


@for_each_row("the interface solver for paths that jump")
def careful_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Solve a row at which `path_rows` has failed."""
    if row[STATUS] == Status.INTERFACE_FAILED.value:
        bulk, row[STATUS] = new_bulk(), Status.OK.value
        load_bulk(fluid, row, bulk)
        sigma, error, jumps = careful_tension(fluid, bulk, request.tolerance)
        add_note(row, Note.PATH_JUMPS.value * jumps)
        _finish(fluid, row, sigma, error, request.tolerance)


@kernel
def _critical_tension(fluid: Fluid, bulk: Bulk, tolerance: float) -> tuple[float, float]:
    """Beside a critical point, beta and lambda only stretch the free path, up to the square of the separation."""
    stretch = distance(fluid, bulk.low, bulk.high) / (bulk.s_high - bulk.s_low)
    sigma, error = smooth_tension(fluid, bulk, tolerance)
    if error == math.inf:
        sigma, error, _ = careful_tension(fluid, bulk, tolerance)
    return stretch * sigma, stretch * (error + 10 * (stretch * bulk.close) ** 2 * sigma)


@inlined
def _begin_with_matrix(fluid: Fluid, row: Vector, bulk: Bulk) -> bool:
    if not _begin(fluid, row, bulk):
        return False
    if not influence_matrix(fluid):
        row[STATUS] = Status.INDEFINITE_KAPPA.value
    return row[STATUS] == Status.OK.value


@for_each_row("the interface solver for beta or demixing")
def profile_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Solve a row that `path_rows` has left."""
    bulk, heap = new_bulk(), new_heap()
    if not _begin_with_matrix(fluid, row, bulk):
        return
    if 0 < bulk.close < STRAIGHT_BELOW:
        sigma, error = _critical_tension(fluid, bulk, request.tolerance)
    else:
        _, sigma, error, notes = solve_profile(fluid, heap, bulk, request.tolerance)
        release(heap)
        add_note(row, notes)
    _finish(fluid, row, sigma, error, request.tolerance)


@for_each_row("linear gradient theory")
def linear_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Solve a row by linear gradient theory."""
    bulk = new_bulk()
    if _begin_with_matrix(fluid, row, bulk):
        sigma, error = linear_tension(fluid, bulk, request.tolerance)
        _finish(fluid, row, sigma, error, request.tolerance)


def gradient_rows(variant: Variant, batch: Batch) -> None:
    """Solve each row by the simplest kernel that can. One that no row needs is not compiled."""
    rows = batch.rows
    path_rows(variant, batch)
    if len(rows) == 1 and not math.isnan(rows.item(SIGMA)):
        return  # NumPy's overhead would show on a single state
    statuses = rows[np.isnan(rows[:, SIGMA]), STATUS]
    if np.any(statuses == Status.INTERFACE_FAILED):
        careful_rows(variant, batch)
    if not statuses.all():
        profile_rows(variant, batch)
