"""The split of a feed into three phases at given temperature and pressure.

The unknowns are each phase's psi = mu - ln x. They fix the amounts and compositions through Michelsen's convex function
(Comput. Chem. Eng. 18 (1994) 545), so every step keeps the material balance, and is judged by the Gibbs energy.
"""

import math
from typing import NamedTuple

from ..layout import Status
from ..model.fluid import Fluid
from ..model.free_energy import Point, copy_point, new_point, separation
from ..model.newton import solve_dense, substitute
from ..model.phase import gibbs, normalise, set_phase
from ..model.roots import STABLE
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Series, Table, head, new_matrix, new_series, new_table, new_vector, size
from .stability import ENERGY_NOISE, FIRM, MIXED_TRIALS, ROUGH, descend, is_firm, newton_matrix, start_trial

LEAST_AMOUNT = 1e-30

Phases = tuple[Point, Point, Point]


class Work(NamedTuple):
    amounts: Series  # each phase's share of the moles
    psi: Table  # a row for each phase
    origin: Table
    step: Table
    weight: Table  # exp(-psi), scaled for each component
    columns: Table  # of a dense system
    right: Series


@inlined
def new_work(heap: Heap, n: int) -> Work:
    psi, origin, step = new_table(heap, 3, n), new_table(heap, 3, n), new_table(heap, 3, n)
    system, right = new_table(heap, n + 3, n + 3), new_series(heap, n + 3)
    return Work(new_series(heap, 3), psi, origin, step, new_table(heap, 3, n), system, right)


@inlined
def _blend(work: Work, i: int) -> float:
    total = 0.0
    for k in range(3):
        total += work.amounts[k] * work.weight[k, i]
    return total


@inlined
def _energy(fluid: Fluid, phases: Phases, work: Work) -> float:
    energy = 0.0
    for k in range(3):
        energy += work.amounts[k] * gibbs(fluid, phases[k])
    return energy


@kernel
def _share_out(fluid: Fluid, feed: Point, work: Work) -> None:
    """Minimise sum of amounts - sum z_i ln(sum of amount * weight_i) over amounts that are not negative."""
    amounts, step = work.amounts, head(work.right, 3)
    for _ in range(200):
        for k in range(3):
            step[k] = -1.0
            for m in range(3):
                work.columns[m, k] = 1e-14 * (m == k)
            for i in range(size(fluid)):
                pull = work.weight[k, i] / _blend(work, i)
                step[k] += feed.x[i] * pull
                for m in range(3):
                    work.columns[m, k] += feed.x[i] * pull * work.weight[m, i] / _blend(work, i)
        for k in range(3):
            # As in ln(amount), so that a phase that is not wanted shrinks without holding the others back.
            work.columns[k, k] += max(-step[k], 0.0) / amounts[k]
        solve_dense(work.columns, step)
        reach = 0.0
        for k in range(3):
            reach = max(reach, abs(step[k]) / max(amounts[k], 1e-14))
            amounts[k] = max(amounts[k] + step[k], 0.1 * amounts[k], LEAST_AMOUNT)
        if reach < 1e-11:
            break


@kernel
def _divide(fluid: Fluid, pressure: float, feed: Point, phases: Phases, work: Work) -> float:
    """Divide the feed by psi, and return its Gibbs energy."""
    least = new_vector()
    for i in range(size(fluid)):
        least[i] = min(work.psi[0, i], work.psi[1, i], work.psi[2, i])
        for k in range(3):
            work.weight[k, i] = math.exp(least[i] - work.psi[k, i])
    _share_out(fluid, feed, work)
    for k in range(3):
        for i in range(size(fluid)):
            phases[k].ln_x[i] = feed.ln_x[i] + least[i] - work.psi[k, i] - math.log(_blend(work, i))
        normalise(fluid, phases[k])
        set_phase(fluid, phases[k], pressure, STABLE)
    return _energy(fluid, phases, work)


@kernel
def _newton_step(fluid: Fluid, feed: Point, phases: Phases, work: Work) -> None:
    """Set the step in psi that leads to equal mu, by the linear response of each phase to them.

    The unknowns are the common mu, less those of the first phase, and the change of each amount.
    """
    n, matrix, response = size(fluid), new_matrix(), new_vector()
    for row in range(n + 3):
        work.right[row] = 0.0
        for column in range(n + 3):
            work.columns[column, row] = 0.0
    for k in range(3):
        phase = phases[k]
        newton_matrix(fluid, phase, matrix)
        for j in range(n):
            for i in range(n):
                response[i] = 1.0 * (i == j)
            substitute(fluid, matrix, response)
            gap = phase.mu[j] - phases[0].mu[j]
            for i in range(n):
                moved = work.amounts[k] * phase.x[i] / feed.x[i] * response[i]
                work.columns[j, i] += moved
                work.right[i] += moved * gap
            work.columns[n + k, j], work.columns[j, n + k] = phase.x[j] / feed.x[j], phase.x[j]
            work.right[n + k] += phase.x[j] * gap
    solve_dense(work.columns, work.right)
    for k in range(3):
        newton_matrix(fluid, phases[k], matrix)
        for i in range(n):
            response[i] = phases[0].mu[i] + work.right[i] - phases[k].mu[i]
        substitute(fluid, matrix, response)
        for i in range(n):
            work.step[k, i] = phases[0].mu[i] + work.right[i] - phases[k].ln_x[i] - response[i] - work.psi[k, i]


@kernel
def _substitution_step(fluid: Fluid, phases: Phases, work: Work) -> float:
    """Set the step to each phase's own psi, and return how far the phases' mu differ."""
    mismatch = 0.0
    for k in range(3):
        for i in range(size(fluid)):
            work.origin[k, i] = work.psi[k, i]
            work.step[k, i] = phases[k].mu[i] - phases[k].ln_x[i] - work.psi[k, i]
            mismatch = max(mismatch, abs(phases[k].mu[i] - phases[0].mu[i]))
    return mismatch


@kernel
def _search(fluid: Fluid, pressure: float, feed: Point, phases: Phases, work: Work) -> bool:
    """Take as much of the step as lowers the energy. If no part does, go back and return False."""
    previous, length = _energy(fluid, phases, work), 1.0
    for attempt in range(9):
        for k in range(3):
            for i in range(size(fluid)):
                work.psi[k, i] = work.origin[k, i] + length * work.step[k, i]
        if _divide(fluid, pressure, feed, phases, work) < previous + 30 * ENERGY_NOISE:
            break
        length *= 0.4 * (attempt < 7)
    return length > 0


@kernel
def _minimise(fluid: Fluid, pressure: float, feed: Point, phases: Phases, work: Work) -> bool:
    """Minimise the Gibbs energy from three phases, and return whether three distinct ones came to equilibrium."""
    for k in range(3):
        work.amounts[k] = 1 / 3
        for i in range(size(fluid)):
            work.psi[k, i] = phases[k].mu[i] - phases[k].ln_x[i]
    _divide(fluid, pressure, feed, phases, work)
    mismatch, stepped = math.inf, True
    for iteration in range(400):
        last, mismatch = mismatch, _substitution_step(fluid, phases, work)
        if mismatch < 1e-12 or 0.5 * last < mismatch < 1e-9:
            break
        all_present = min(work.amounts[0], work.amounts[1], work.amounts[2]) > 1e-13
        if stepped and iteration > 1 and mismatch < 1 and all_present:
            _newton_step(fluid, feed, phases, work)
        stepped = _search(fluid, pressure, feed, phases, work)
    least = 1.0
    for k in range(3):
        least = min(least, separation(fluid, phases[k], phases[(k + 1) % 3]))
    return mismatch < 1e-9 and least > 1e-4


@kernel
def _fourth_phase(fluid: Fluid, pressure: float, phases: Phases, found: Point) -> bool:
    """Search for a phase below the common tangent plane, from between each two of the three."""
    for k in range(3):
        first, second = phases[k], phases[(k + 1) % 3]
        aim = FIRM if is_firm(fluid, first) and is_firm(fluid, second) else ROUGH
        for number in range(MIXED_TRIALS + (size(fluid) if k == 0 else 0)):
            kind = start_trial(fluid, pressure, number, first, second, found)
            if descend(fluid, pressure, found, kind, first, second, aim) < -1e-8:
                return True
    return False


@kernel
def _exchange(fluid: Fluid, pressure: float, feed: Point, fourth: Point, phases: Phases, work: Work) -> bool:
    """Try a fourth phase in place of each of the three, and return whether that lowered the Gibbs energy."""
    kept, energy = (new_point(), new_point(), new_point()), _energy(fluid, phases, work)
    for k in range(3):
        copy_point(fluid, phases[k], kept[k])
    for replaced in range(3):
        for k in range(3):
            copy_point(fluid, fourth if k == replaced else kept[k], phases[k])
        if _minimise(fluid, pressure, feed, phases, work) and _energy(fluid, phases, work) < energy - 1e-12:
            return True
    return False


@kernel
def split_in_three(fluid: Fluid, pressure: float, feed: Point, phases: Phases, work: Work) -> int:
    """Solve from two phases and a third that lies below their tangent plane."""
    fourth, solved = new_point(), _minimise(fluid, pressure, feed, phases, work)
    for _ in range(6):
        if not _fourth_phase(fluid, pressure, phases, fourth):
            return Status.OK.value if solved else Status.EQUILIBRIUM_FAILED.value
        if not _exchange(fluid, pressure, feed, fourth, phases, work):
            break
        solved = True
    return Status.FOUR_PHASES.value if solved else Status.EQUILIBRIUM_FAILED.value
