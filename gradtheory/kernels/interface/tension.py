"""Entry points that add sigma to rows whose equilibrium is solved. They take arguments as in `equilibrium`."""

import math

from ..equilibrium.states import add_note, apply_changes
from ..layout import SIGMA, SIGMA_ERROR, STATUS, Note, R, Status
from ..model.fluid import Fluid, attach, new_fluid
from ..model.influence import has_beta, influence_matrix, squared_length
from ..runtime.compiler import entry, inlined, kernel
from ..runtime.stack import Array, Slots, new_matrix, new_vector, size
from .boundary_value import solve_profile
from .bulk import STRAIGHT_BELOW, Bulk, load_bulk, new_bulk
from .linear import linear_tension
from .path import FAILED, JUMPED, path_tension

WORST_ERROR = 1e-2  # relative; a result that is less certain is refused


@kernel
def _begin(fluid: Fluid, row: Array, bulk: Bulk) -> bool:
    """Load a row that still needs its sigma, and return whether there is one to solve."""
    if row[STATUS] != Status.OK.value or not math.isnan(row[SIGMA]):
        return False
    if not load_bulk(fluid, row, bulk):
        row[STATUS] = Status.BAD_PARAMETER.value
    return row[STATUS] == Status.OK.value


@inlined
def _finish(fluid: Fluid, row: Array, sigma: float, error: float, tolerance: float) -> None:
    if not error < WORST_ERROR * sigma:
        row[STATUS] = Status.INTERFACE_FAILED.value
        return
    row[SIGMA], row[SIGMA_ERROR] = sigma * R * fluid.T, error * R * fluid.T
    add_note(row, Note.LOOSE.value * (error > 2 * tolerance * sigma))


@entry("the interface solver")
def path_rows(
    slots: Slots, table: Array, curves: Array, targets: Array, values: Array, rows: Array, tolerance: float
) -> int:
    """Solve the rows in which every beta is 0, and return how many others are left."""
    fluid = new_fluid(slots)
    attach(fluid, table, curves)
    bulk, left = new_bulk(fluid), 0
    for r in range(len(rows)):
        apply_changes(fluid, targets, values, r)
        if not _begin(fluid, rows[r], bulk):
            continue
        if has_beta(fluid):
            left += 1
        else:
            outcome, sigma, error = path_tension(fluid, bulk, tolerance)
            add_note(rows[r], Note.PATH_JUMPS.value * (outcome == JUMPED))
            _finish(fluid, rows[r], sigma, math.inf if outcome == FAILED else error, tolerance)
    return left


@kernel
def _critical_tension(fluid: Fluid, bulk: Bulk, kappa: Array, tolerance: float) -> tuple[float, float]:
    """Beside a critical point, beta only stretches the path for beta = 0, up to the square of the separation."""
    difference = new_vector(fluid)
    for i in range(size(fluid)):
        difference[i] = bulk.high[i] - bulk.low[i]
    stretch = math.sqrt(squared_length(fluid, kappa, difference)) / (bulk.s_high - bulk.s_low)
    outcome, sigma, error = path_tension(fluid, bulk, tolerance)
    error += 10 * (stretch * bulk.close) ** 2 * sigma
    return stretch * sigma, math.inf if outcome == FAILED else stretch * error


@entry("the interface solver for beta > 0")
def profile_rows(
    slots: Slots, table: Array, curves: Array, targets: Array, values: Array, rows: Array, tolerance: float
) -> None:
    """Solve the rows that `path_rows` has left."""
    fluid = new_fluid(slots)
    attach(fluid, table, curves)
    bulk, kappa = new_bulk(fluid), new_matrix(fluid)
    for r in range(len(rows)):
        apply_changes(fluid, targets, values, r)
        if not _begin(fluid, rows[r], bulk):
            continue
        if not influence_matrix(fluid, kappa):
            rows[r, STATUS] = Status.INDEFINITE_KAPPA.value
            continue
        if 0 < bulk.close < STRAIGHT_BELOW:
            sigma, error = _critical_tension(fluid, bulk, kappa, tolerance)
        else:
            _, sigma, error, rivals = solve_profile(fluid, bulk, kappa, tolerance)
            add_note(rows[r], Note.RIVAL_PROFILES.value * rivals)
        _finish(fluid, rows[r], sigma, error, tolerance)


@entry("linear gradient theory")
def linear_rows(
    slots: Slots, table: Array, curves: Array, targets: Array, values: Array, rows: Array, tolerance: float
) -> None:
    """Solve the rows by linear gradient theory."""
    fluid = new_fluid(slots)
    attach(fluid, table, curves)
    bulk, kappa = new_bulk(fluid), new_matrix(fluid)
    for r in range(len(rows)):
        apply_changes(fluid, targets, values, r)
        if not _begin(fluid, rows[r], bulk):
            continue
        if influence_matrix(fluid, kappa):
            sigma, error = linear_tension(fluid, bulk, kappa, tolerance)
            _finish(fluid, rows[r], sigma, error, tolerance)
        else:
            rows[r, STATUS] = Status.INDEFINITE_KAPPA.value
