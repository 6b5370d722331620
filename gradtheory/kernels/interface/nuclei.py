"""Entry points for critical nuclei and spinodals.

A state comes as a row of `layout` with T, p and the metastable phase's mole fractions. That row becomes the flat
interface at the same T and liquid composition, and the nucleus has a row of its own.
"""

import math
from enum import IntEnum

from .. import layout
from ..equilibrium.boundary import is_denser
from ..equilibrium.metastable import (
    LOWEST_PRESSURE,
    MIXED_STARTS,
    SAME_PHASE,
    coexist,
    find_spinodal,
    set_metastable,
    try_phase,
)
from ..equilibrium.states import read_row, write_row
from ..layout import AVOGADRO, P_MAX, P_MIN, Note, R, Status
from ..model.fluid import Fluid, attach, constant, new_fluid
from ..model.free_energy import Point, copy_point, new_point, separation
from ..model.influence import influence_matrix, resists_demixing, set_influence
from ..runtime.compiler import associating, inlined, kernel
from ..runtime.entries import entry
from ..runtime.stack import Series, Table, Vector, new_heap, new_table, new_vector, release, size
from .bulk import new_bulk
from .refinement import polish, tabulate
from .sphere import excess_moles, lacks_barrier, solve_sphere
from .tension import WORST_ERROR

# Columns of a nucleus's row. IS_BUBBLE is given. The work is in J, and OVERPRESSURE is the inner bulk phase's p less
# the outer's. From PARTS on come the outer densities, the inner ones, and the excess molecules.
OUTCOME, REMARKS, IS_BUBBLE, WORK, WORK_ERROR, OVERPRESSURE, PLOTTED, PARTS = range(8)


class Outcome(IntEnum):
    """Why a state has no nucleus, where no `Status` says it."""

    STABLE = 100
    PAST_SPINODAL = 101
    OTHER_KIND = 102
    NUCLEUS_FAILED = 103
    NO_LIMIT = 104
    NO_BARRIER = 105


@kernel
def _read_state(fluid: Fluid, state: Vector, has_T: bool, has_p: bool, liquid: bool, phase: Point) -> int:
    if has_p and not (LOWEST_PRESSURE if liquid else P_MIN) <= state[layout.PRESSURE] <= P_MAX:
        return Status.BAD_PRESSURE.value
    status = read_row(fluid, state, has_T, False, phase)
    if status == Status.OK.value and has_T and associating():
        for i in range(size(fluid)):
            if not constant(fluid, layout.COLDEST, i) <= fluid.T <= constant(fluid, layout.HOTTEST, i):
                return Status.BRINE_RANGE.value
    return status


@kernel
def _take_influence(fluid: Fluid, dense: Point, light: Point, liquid: Point, vapour: Point) -> tuple[bool, bool]:
    """Set kappa as on the flat interface of this liquid, so that a large nucleus has its tension and Tolman length.

    Return whether kappa is positive, and whether there is such an interface. Without one, the two phases set kappa.
    """
    copy_point(fluid, dense, liquid)
    copy_point(fluid, light, vapour)
    if coexist(fluid, liquid, vapour):
        return set_influence(fluid, liquid.rho, vapour.rho), True
    return set_influence(fluid, dense.rho, light.rho), False


@inlined
def _store(fluid: Fluid, values: Vector, part: int, scale: float, row: Vector) -> None:
    for column in range(fluid.total):
        row[PARTS + part * fluid.total + column] = 0.0
    for i in range(size(fluid)):
        row[PARTS + part * fluid.total + int(fluid.column[i])] = scale * values[i]


@kernel
def _solve_for(
    fluid: Fluid, outer: Point, inner: Point, tolerance: float, state: Vector, row: Vector, nodes: Table
) -> int:
    """Solve for the nucleus of one inner phase, and store it unless the row has one of less work. Return a status."""
    liquid, vapour, bulk, excess = new_point(), new_point(), new_bulk(), new_vector()
    dense, light = (outer, inner) if row[IS_BUBBLE] else (inner, outer)
    usable, flat = _take_influence(fluid, dense, light, liquid, vapour)
    if not usable:
        return Status.BAD_PARAMETER.value
    if not influence_matrix(fluid):
        return Status.INDEFINITE_KAPPA.value
    if lacks_barrier(fluid, outer):
        return Outcome.NO_BARRIER.value
    heap, RT = new_heap(), R * fluid.T
    found = solve_sphere(fluid, heap, bulk, outer, inner, tolerance)
    solved = found.error < WORST_ERROR * found.work
    if solved and not row[WORK] <= found.work * RT:
        row[WORK], row[WORK_ERROR] = found.work * RT, found.error * RT
        row[OVERPRESSURE] = found.overpressure * RT
        row[REMARKS] = Note.LOOSE.value * (found.error > 2 * tolerance * found.work)
        row[REMARKS] += Note.RIVAL_PROFILES.value * found.rivals
        row[REMARKS] += Note.PATH_JUMPS.value * (found.jumps > 0 and not resists_demixing(fluid))
        excess_moles(fluid, found.mesh, excess)
        _store(fluid, outer.rho, 0, 1.0, row)
        _store(fluid, inner.rho, 1, 1.0, row)
        _store(fluid, excess, 2, AVOGADRO, row)
        status = Status.OK.value if flat else Status.NO_BOUNDARY.value
        write_row(fluid, state, status, vapour.pressure * RT, liquid, vapour, False)
        if len(nodes):
            row[PLOTTED] = tabulate(fluid, heap, polish(fluid, heap, bulk, found.mesh, tolerance), nodes)
    release(heap)
    return Status.OK.value if solved else Outcome.NUCLEUS_FAILED.value


@inlined
def _is_new(fluid: Fluid, phase: Point, known: Table, count: int) -> bool:
    """Tell whether a phase differs from so many known ones, and add it to them."""
    other, new = new_point(), True
    for k in range(count):
        for i in range(size(fluid)):
            other.rho[i] = known[k, i]
        new &= separation(fluid, phase, other) > SAME_PHASE
    for i in range(size(fluid)):
        known[count, i] = phase.rho[i]
    return new


@kernel
def _solve_state(fluid: Fluid, tolerance: float, state: Vector, row: Vector, nodes: Table) -> int:
    """Find each phase that can form, and keep the nucleus of least work. Return a status."""
    outer, inner, bubble = new_point(), new_point(), row[IS_BUBBLE] > 0
    status = _read_state(fluid, state, True, True, bubble, outer)
    if status != Status.OK.value:
        return status
    if not set_metastable(fluid, outer, state[layout.PRESSURE] / (R * fluid.T), bubble):
        return Outcome.PAST_SPINODAL.value
    heap, count, other_kind, failures = new_heap(), 0, False, 0
    known = new_table(heap, MIXED_STARTS + size(fluid), size(fluid))
    for number in range(len(known)):
        if not try_phase(fluid, outer, number, inner):
            continue
        if is_denser(fluid, outer, inner) != bubble:
            other_kind = True
        elif _is_new(fluid, inner, known, count):
            found = _solve_for(fluid, outer, inner, tolerance, state, row, nodes)
            count, failures, status = count + 1, failures + (found != Status.OK.value), max(status, found)
    release(heap)
    if count == 0:
        return Outcome.OTHER_KIND.value if other_kind else Outcome.STABLE.value
    if failures == count or status == Outcome.NO_BARRIER.value:
        return status
    row[REMARKS] = int(row[REMARKS]) | Note.RIVAL_PROFILES.value * (failures > 0)
    row[REMARKS] += Note.OTHER_BRANCH.value * (count > 1 or other_kind) + state[layout.NOTES]
    return Status.OK.value


@entry("the nucleus solver")
def nucleus_rows(table: Table, curves: Series, tolerance: float, states: Table, rows: Table, nodes: Table) -> None:
    """Solve each state. If `nodes` has room, it receives r and the densities of the components that are present."""
    fluid = new_fluid()
    attach(fluid, table, curves)
    for r in range(len(rows)):
        rows[r, OUTCOME] = _solve_state(fluid, tolerance, states[r], rows[r], nodes)
        if rows[r, OUTCOME] != Status.OK.value:
            states[r, layout.STATUS] = Status.NO_BOUNDARY.value
            for column in range(WORK, PARTS + 3 * fluid.total):
                rows[r, column] = math.nan


@entry("the spinodal")
def spinodal_rows(table: Table, curves: Series, finds_T: bool, liquid: Series, states: Table) -> None:
    """Fill in each state's T or p at its spinodal, or NaN if it has none."""
    fluid, phase = new_fluid(), new_point()
    attach(fluid, table, curves)
    for r in range(len(states)):
        state, found = states[r], math.nan
        state[layout.STATUS] = _read_state(fluid, state, not finds_T, finds_T, liquid[r] > 0, phase)
        if state[layout.STATUS] == Status.OK.value:
            found = find_spinodal(fluid, phase, state[layout.PRESSURE], finds_T, liquid[r] > 0)
        state[layout.TEMPERATURE if finds_T else layout.PRESSURE] = found
