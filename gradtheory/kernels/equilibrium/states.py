"""Entry points that solve the phase equilibrium of every row of a batch, one for each kind of state."""

import math

from .. import layout
from ..layout import (
    DENSE_SHARE,
    LIGHT_SHARE,
    LN_RHO,
    NOTES,
    P_MAX,
    P_MIN,
    PRESSURE,
    SIGMA_ERROR,
    STATUS,
    T_MAX,
    T_MIN,
    TEMPERATURE,
    Note,
    R,
    Status,
)
from ..model.batch import Request, add_note, for_each_row
from ..model.fluid import Fluid, attach, constant, new_fluid, set_temperature
from ..model.free_energy import Point, new_point, separation
from ..model.phase import is_liquid, mean_constant
from ..runtime.compiler import extended, inlined, kernel
from ..runtime.entries import entry
from ..runtime.stack import (
    Series,
    Table,
    Vector,
    new_heap,
    release,
    size,
)
from .binary import flash_binary, split_binary
from .boundary import BUBBLE, DEW, REFINED_BELOW, find_boundary, has_next_boundary, is_denser, is_on_side
from .continuation import LN_P, place
from .crossings import crossings
from .dropout import drops_out
from .envelope import Path, trace
from .flash import flash, lever
from .quality import find_quality
from .saturation import Line, new_line, saturate, start_line
from .stability import least_distance
from .three_phases import new_work, split_in_three

ROUND_OFF = 2e-14  # in a chemical potential
MOST_NOISE = 1e-3  # a state whose sigma round-off would move by more than this part is refused
SUM_TOLERANCE = 0.011  # fractions that were rounded are scaled; others are refused


@inlined
def is_missed(status: float) -> bool:
    """Tell whether a status may come from a search that stepped over a boundary. It takes an array too."""
    return (status >= Status.NO_BOUNDARY.value) & (status <= Status.EQUILIBRIUM_FAILED.value)


@kernel
def read_row(fluid: Fluid, row: Vector, has_T: bool, has_p: bool, feed: Point) -> int:
    """Check a row, and load its fluid and feed without the absent components."""
    if has_T and not T_MIN <= row[TEMPERATURE] <= T_MAX:
        return Status.BAD_TEMPERATURE.value
    if has_p and not P_MIN <= row[PRESSURE] <= P_MAX:
        return Status.BAD_PRESSURE.value
    total, n = 0.0, 0
    for column in range(fluid.total):
        fraction = row[LN_RHO + column]
        total += fraction if fraction >= 0 else math.nan
        if fraction > 0:
            fluid.column[n], feed.x[n] = column, fraction
            n += 1
    if not abs(total - 1) <= SUM_TOLERANCE:
        return Status.BAD_FRACTIONS.value
    if abs(total - 1) > 1e-5:
        add_note(row, Note.NORMALISED.value)
    fluid.n = n
    for i in range(n):
        feed.x[i] /= total
        feed.ln_x[i] = math.log(feed.x[i])
    if has_T and not set_temperature(fluid, row[TEMPERATURE]):
        return Status.BAD_PARAMETER.value
    return Status.OK.value


@kernel
def write_row(fluid: Fluid, row: Vector, status: int, p: float, first: Point, second: Point, refined: bool) -> None:
    """Store a row's status and, if it is solved, its state. `refined` says that `critical` solves close phases."""
    if status == Status.OK.value:
        mismatch = 0.0
        for i in range(size(fluid)):
            mismatch += abs(first.mu[i] - second.mu[i])
            if extended() and not constant(fluid, layout.COLDEST, i) <= fluid.T <= constant(fluid, layout.HOTTEST, i):
                status = Status.BRINE_RANGE.value
        gap = separation(fluid, first, second)
        row[SIGMA_ERROR] = 10 * ROUND_OFF / gap**2 if refined and gap < REFINED_BELOW else ROUND_OFF / gap**3
        if not row[SIGMA_ERROR] < MOST_NOISE:
            status = Status.NEAR_CRITICAL.value
        elif not mismatch < 1e-8:
            status = Status.EQUILIBRIUM_FAILED.value
    elif status == Status.SINGLE_PHASE.value:
        hottest = 0.0
        for i in range(size(fluid)):
            hottest = max(hottest, constant(fluid, layout.TC, i))
        status = Status.SUPERCRITICAL.value if fluid.T >= hottest else status
    row[STATUS] = status
    if status == Status.OK.value:
        _write_state(fluid, row, p, first, second)


@kernel
def _write_state(fluid: Fluid, row: Vector, p: float, first: Point, second: Point) -> None:
    dense, light = (first, second) if is_denser(fluid, first, second) else (second, first)
    row[TEMPERATURE], row[PRESSURE] = fluid.T, p
    for column in range(2 * fluid.total):
        row[LN_RHO + column] = -math.inf
    for i in range(size(fluid)):
        row[LN_RHO + int(fluid.column[i])] = dense.ln_rho[i]
        row[LN_RHO + fluid.total + int(fluid.column[i])] = light.ln_rho[i]


@for_each_row("the saturation solver")
def saturation_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Solve a pure fluid at given T, or else p."""
    line, liquid, vapour = new_line(), new_point(), new_point()
    status = read_row(fluid, row, request.has_T, not request.has_T, liquid)
    if status == Status.OK.value:
        start_line(fluid, line, row[TEMPERATURE], row[PRESSURE])
        status = saturate(fluid, line, liquid, vapour)
    write_row(fluid, row, status, line.p, liquid, vapour, False)


@kernel
def _write_amounts(fluid: Fluid, row: Vector, feed: Point, first: Point, second: Point) -> None:
    dense, light = (first, second) if is_denser(fluid, first, second) else (second, first)
    row[DENSE_SHARE], row[LIGHT_SHARE] = lever(fluid, feed, dense, light)


@kernel
def _write_side(fluid: Fluid, row: Vector, feed: Point, new: Point) -> None:
    """Store which phase of a solved boundary is the feed. Liquid CO2 can be denser than the water that it drops."""
    denser = is_denser(fluid, feed, new)
    row[DENSE_SHARE], row[LIGHT_SHARE] = (1.0, 0.0) if denser else (0.0, 1.0)
    if drops_out(fluid, feed, new) and (denser or is_liquid(fluid, feed)):
        add_note(row, Note.DROPS_OUT.value)


@kernel
def _solve_boundary(fluid: Fluid, line: Line, bubble: bool, branch: int, feed: Point, row: Vector) -> None:
    """Solve and store the bubble or dew point of a row that was read."""
    new = new_point()
    if size(fluid) > 1:
        status = find_boundary(fluid, line, int(bubble), branch, feed, new)
        if status == Status.OK.value:
            _write_side(fluid, row, feed, new)
            if branch or has_next_boundary(fluid, line, bubble, feed):
                add_note(row, Note.OTHER_BOUNDARY.value)
    else:
        status = saturate(fluid, line, feed, new) if branch == 0 else Status.NO_SUCH_BRANCH.value
    write_row(fluid, row, status, line.p, feed, new, size(fluid) > 1)


@for_each_row("the bubble and dew point solver")
def boundary_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Solve a bubble or dew point at given T, or else p."""
    line, feed = new_line(), new_point()
    row[STATUS] = read_row(fluid, row, request.has_T, not request.has_T, feed)
    if row[STATUS] == Status.OK.value:
        start_line(fluid, line, row[TEMPERATURE], row[PRESSURE])
        row[DENSE_SHARE], row[LIGHT_SHARE] = (1.0, 0.0) if request.bubble else (0.0, 1.0)
        _solve_boundary(fluid, line, request.bubble, request.branch, feed, row)


@for_each_row("the tracer of envelopes")
def missed_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Look on the traced envelope for a bubble or dew point that the search along its line did not find."""
    if not (is_missed(row[STATUS]) and (row[LIGHT_SHARE] == 0 or row[LIGHT_SHARE] == 1)):
        return
    line, heap, feed, new, met = new_line(), new_heap(), new_point(), new_point(), 0
    read_row(fluid, row, request.has_T, not request.has_T, feed)
    T, p, side = row[TEMPERATURE], row[PRESSURE], BUBBLE if row[LIGHT_SHARE] == 0 else DEW
    start_line(fluid, line, T, p)
    found = crossings(fluid, heap, line, feed)
    for k in range(len(found)):
        place(fluid, found[k], feed, new)
        if is_on_side(fluid, side, feed, new):
            if met == request.branch:
                _write_side(fluid, row, feed, new)
                write_row(fluid, row, Status.OK.value, math.exp(found[k, size(fluid) + LN_P]), feed, new, True)
                row[TEMPERATURE if request.has_T else PRESSURE] = T if request.has_T else p
            met += 1
    add_note(row, Note.OTHER_BOUNDARY.value * (met > 1))
    release(heap)


@entry("the tracer of envelopes")
def envelope_rows(table: Table, curves: Series, rows: Table, path: Path) -> int:
    """Trace the envelope of the first row's feed from its pressure, fill a row for each point, and return their count.

    The row after those receives the status of the last search for a start. The path has room for the components that
    are present.
    """
    fluid, heap, feed, new, count = new_fluid(), new_heap(), new_point(), new_point(), 0
    attach(fluid, table, curves)
    status = read_row(fluid, rows[0], False, True, feed)
    if status == Status.OK.value:
        count, status = trace(fluid, heap, rows[0, PRESSURE], feed, path)
    notes = rows[0, NOTES]
    for k in range(count):
        place(fluid, path.points[k], feed, new)
        p, liquids = math.exp(path.points[k, size(fluid) + LN_P]), is_liquid(fluid, feed) and is_liquid(fluid, new)
        write_row(fluid, rows[k], Status.OK.value, p, feed, new, False)
        _write_state(fluid, rows[k], p, feed, new)
        rows[k, NOTES], path.marks[k, layout.LIQUIDS] = notes, liquids and not drops_out(fluid, feed, new)
        _write_side(fluid, rows[k], feed, new)
    rows[count, STATUS] = status
    release(heap)
    return count


@for_each_row("the solver for a given quality")
def quality_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Solve a feed at given quality and T, or else p."""
    line, feed, dense, light, q = new_line(), new_point(), new_point(), new_point(), row[LIGHT_SHARE]
    status = read_row(fluid, row, request.has_T, not request.has_T, feed)
    row[STATUS] = status if status != Status.OK.value or 0 <= q <= 1 else Status.BAD_QUALITY.value
    if row[STATUS] != Status.OK.value:
        return
    start_line(fluid, line, row[TEMPERATURE], row[PRESSURE])
    row[DENSE_SHARE] = 1 - q
    if size(fluid) == 1 or q == 0 or q == 1:
        _solve_boundary(fluid, line, q == 0, request.branch, feed, row)
        return
    status, others = find_quality(fluid, line, q, request.by_mass, request.branch, feed, dense, light)
    add_note(row, Note.OTHER_QUALITY.value * others)
    write_row(fluid, row, status, line.p, dense, light, False)
    if request.by_mass and status == Status.OK.value:
        dense_moles = (1 - q) / mean_constant(fluid, layout.MOLAR_MASS, dense)
        light_moles = q / mean_constant(fluid, layout.MOLAR_MASS, light)
        row[DENSE_SHARE] = dense_moles / (dense_moles + light_moles)
        row[LIGHT_SHARE] = light_moles / (dense_moles + light_moles)


@for_each_row("the solver for a binary at given T and p")
def binary_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Solve a binary at given T and p."""
    first, second = new_point(), new_point()
    status, p = read_row(fluid, row, True, True, first), row[PRESSURE]
    if status == Status.OK.value:
        status, others = split_binary(fluid, p / (R * fluid.T), request.branch, first, second)
        add_note(row, Note.OTHER_BRANCH.value * others)
    write_row(fluid, row, status, p, first, second, False)


@kernel
def _finish_flash(fluid: Fluid, row: Vector, status: int, feed: Point, first: Point, second: Point) -> None:
    """Store a flash. A pure feed is put at its saturation pressure, with a note."""
    line, p = new_line(), row[PRESSURE]
    if status == Status.OK.value and size(fluid) > 1:
        _write_amounts(fluid, row, feed, first, second)
    elif status == Status.OK.value:
        start_line(fluid, line, fluid.T, p)
        status, p = saturate(fluid, line, first, second), line.p
        add_note(row, Note.SATURATED.value)
    write_row(fluid, row, status, p, first, second, False)


@for_each_row("the flash")
def flash_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Flash a feed at given T and p."""
    feed, first, second = new_point(), new_point(), new_point()
    status = read_row(fluid, row, True, True, feed)
    if status == Status.OK.value and size(fluid) > 1:
        status = flash(fluid, row[PRESSURE] / (R * fluid.T), feed, first, second)
    _finish_flash(fluid, row, status, feed, first, second)


@for_each_row("the flash")
def binary_flash_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Do as `flash_rows` for a model of two components."""
    feed, first, second = new_point(), new_point(), new_point()
    status = read_row(fluid, row, True, True, feed)
    if status == Status.OK.value and size(fluid) == 2:
        status = flash_binary(fluid, row[PRESSURE] / (R * fluid.T), feed, first, second)
    _finish_flash(fluid, row, status, feed, first, second)


@entry("the flash for three phases")
def three_phase_rows(table: Table, curves: Series, rows: Table, amounts: Vector) -> None:
    """Solve three copies of a row whose flash met a third phase. Row k receives the two phases other than k."""
    fluid, heap, feed, phases = new_fluid(), new_heap(), new_point(), (new_point(), new_point(), new_point())
    attach(fluid, table, curves)
    read_row(fluid, rows[0], True, True, feed)
    p, work = rows[0, PRESSURE], new_work(heap, size(fluid))
    flash(fluid, p / (R * fluid.T), feed, phases[0], phases[1])
    least_distance(fluid, p / (R * fluid.T), phases[0], phases[1], phases[2])
    status = split_in_three(fluid, p / (R * fluid.T), feed, phases, work)
    for k in range(3):
        rows[k, NOTES], amounts[k] = rows[0, NOTES], work.amounts[k]
        write_row(fluid, rows[k], status, p, phases[(k + 1) % 3], phases[(k + 2) % 3], False)
    release(heap)
