"""One step along the curve on which a feed stands beside a trace of a new phase (after Michelsen 1980).

The unknowns are a_i = ln(rho_i of the new phase / rho_i of the feed), then ln of the feed's density, of T and of p.
With densities there is no root to choose, and all a_i vanish at a critical point but not at an azeotrope. So pure
fluids and azeotropes are traced like any other feed. One unknown is held to make the equations square.
"""

import math
from typing import NamedTuple

from ..layout import R
from ..model.fluid import Fluid, set_temperature
from ..model.free_energy import Point, evaluate, separation, stiffness
from ..model.newton import solve_dense
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Series, Table, Vector, new_series, new_table, size
from .saturation import T_SCALE

DENSITY, LN_T, LN_P, EXTRA = range(4)  # places after the a_i, and their count
NUDGE = 1e-6  # in ln T
NEAR_CRITICAL = 0.2  # separation


class Work(NamedTuple):
    jacobian: Table  # by columns
    step: Series


@inlined
def new_work(heap: Heap, n: int) -> Work:
    return Work(new_table(heap, n + EXTRA, n + EXTRA), new_series(heap, n + EXTRA))


@kernel
def _complete(fluid: Fluid, phase: Point) -> bool:
    """Fill in the rest of a phase from its ln_rho."""
    density, B, E = 0.0, 0.0, 1.0
    for i in range(size(fluid)):
        phase.rho[i] = math.exp(phase.ln_rho[i])
        density += phase.rho[i]
        B += fluid.b[i] * phase.rho[i]
        E += fluid.c[i] * phase.rho[i]
    phase.packing, ln_density = B / E, math.log(density)
    for i in range(size(fluid)):
        phase.x[i], phase.ln_x[i] = phase.rho[i] / density, phase.ln_rho[i] - ln_density
    return evaluate(fluid, phase)


@kernel
def place(fluid: Fluid, point: Vector, feed: Point, new: Point) -> float:
    """Put the fluid and both phases at a point. Return p / RT, or NaN if the model is not defined there."""
    n = size(fluid)
    usable, density, B, E = set_temperature(fluid, math.exp(point[n + LN_T])), math.exp(point[n + DENSITY]), 0.0, 1.0
    for i in range(n):
        feed.rho[i], feed.ln_rho[i] = density * feed.x[i], point[n + DENSITY] + feed.ln_x[i]
        new.ln_rho[i] = feed.ln_rho[i] + point[i]
        B += fluid.b[i] * feed.rho[i]
        E += fluid.c[i] * feed.rho[i]
    feed.packing = B / E
    usable = usable and evaluate(fluid, feed) and _complete(fluid, new)
    return math.exp(point[n + LN_P]) / (R * fluid.T) if usable else math.nan


@kernel
def locate(fluid: Fluid, p: float, feed: Point, new: Point, point: Series) -> None:
    """Do the reverse of `place`."""
    n = size(fluid)
    for i in range(n):
        point[i] = new.ln_rho[i] - feed.ln_rho[i]
    point[n + DENSITY], point[n + LN_T], point[n + LN_P] = feed.ln_rho[0] - feed.ln_x[0], math.log(fluid.T), math.log(p)


@kernel
def _residuals(fluid: Fluid, point: Series, feed: Point, new: Point, residuals: Vector) -> float:
    """Fill in the differences of mu, and each phase's excess pressure times b. Return p / RT as `place` does."""
    n, pressure = size(fluid), place(fluid, point, feed, new)
    for i in range(n):
        residuals[i] = new.mu[i] - feed.mu[i]
    residuals[n], residuals[n + 1] = (new.pressure - pressure) * fluid.b[0], (feed.pressure - pressure) * fluid.b[0]
    residuals[n + 2] = 0.0
    return pressure


@kernel
def _linearise(fluid: Fluid, work: Work, point: Series, held: int, feed: Point, new: Point) -> bool:
    """Fill in the Jacobian, and the residuals as the step. The last equation holds one unknown."""
    n, columns, ln_T = size(fluid), work.jacobian, point[size(fluid) + LN_T]
    point[n + LN_T] = ln_T + NUDGE
    usable = _residuals(fluid, point, feed, new, columns[n + LN_T]) > 0
    point[n + LN_T] = ln_T
    pressure = _residuals(fluid, point, feed, new, work.step)
    for i in range(n + EXTRA):
        columns[n + LN_T, i] = (columns[n + LN_T, i] - work.step[i]) / NUDGE
        columns[n + DENSITY, i] = columns[n + LN_P, i] = 0.0
    columns[n + LN_P, n] = columns[n + LN_P, n + 1] = -pressure * fluid.b[0]
    for j in range(n):
        for i in range(n):
            columns[j, i] = new.hessian[i, j] * new.rho[j]
        columns[j, j] += 1
        in_new, in_feed = stiffness(fluid, new, j), stiffness(fluid, feed, j)
        columns[j, n], columns[j, n + 1], columns[j, n + 2] = in_new * new.rho[j] * fluid.b[0], 0.0, 0.0
        columns[n + DENSITY, j] = in_new - in_feed
        columns[n + DENSITY, n] += columns[j, n]
        columns[n + DENSITY, n + 1] += in_feed * feed.rho[j] * fluid.b[0]
    columns[held, n + 2] = 1.0
    return usable and pressure > 0


@kernel
def correct(fluid: Fluid, work: Work, point: Series, held: int, feed: Point, new: Point) -> bool:
    """Bring a point and the phases onto the curve by Newton's method, and return whether that converged."""
    for _ in range(24):
        if not _linearise(fluid, work, point, held, feed, new):
            return False
        gap, reach, mismatch = separation(fluid, feed, new), 0.0, 0.0
        for i in range(len(point)):
            mismatch = max(mismatch, abs(work.step[i]))
        if mismatch < 1e-14 and gap > 1e-3:  # where the held unknown turns back, steps would be round-off alone
            return True
        solve_dense(work.jacobian, work.step)
        for i in range(len(point)):
            point[i] -= work.step[i]
            reach += abs(work.step[i])
        if not (gap > 1e-3 and reach < 30):
            return False
        if reach < 1e-9 + 1e-13 / gap**3:  # round-off grows towards a critical point
            return place(fluid, point, feed, new) > 0
    return False


@inlined
def weight(fluid: Fluid, point: Series, i: int) -> float:
    """Return how much a change in one unknown counts. Low pressures and traces are passed in long steps."""
    n = size(fluid)
    if i < n:
        return 0.7 / (1 + abs(point[i]))
    return T_SCALE if i == n + LN_T else min(max(0.17 * (point[n + LN_P] - 9.0), 0.15), 1.0)


@kernel
def find_tangent(fluid: Fluid, work: Work, point: Series, held: int, feed: Point, new: Point, tangent: Series) -> None:
    """Fill in the direction in which the held unknown grows. Its greatest weighted part is 1."""
    _linearise(fluid, work, point, held, feed, new)
    length = 0.0
    for i in range(len(point)):
        tangent[i] = 1.0 if i == len(point) - 1 else 0.0
    solve_dense(work.jacobian, tangent)
    for i in range(len(point)):
        length = max(length, abs(tangent[i]) * weight(fluid, point, i))
    scale(tangent, 1 / length)


@kernel
def scale(vector: Series, factor: float) -> None:
    for i in range(len(vector)):
        vector[i] *= factor


@kernel
def shifted(point: Series, tangent: Series, length: float, target: Series) -> None:
    for i in range(len(point)):
        target[i] = point[i] + length * tangent[i]


@kernel
def copy_unknowns(fluid: Fluid, source: Vector, target: Vector) -> None:
    for i in range(size(fluid) + EXTRA):
        target[i] = source[i]


@kernel
def fastest(fluid: Fluid, point: Series, tangent: Series, gap: float) -> int:
    """Return the unknown to hold. Near a critical point it is an a_i if possible, which bars the trivial solution."""
    best, most = 0, 0.0
    for i in range(len(point)):
        speed = abs(tangent[i]) * weight(fluid, point, i) * (100 if gap < NEAR_CRITICAL and i < size(fluid) else 1)
        best, most = (i, speed) if speed > most else (best, most)
    return best


@kernel
def overlap(fluid: Fluid, feed: Point, first: Series, second: Series) -> float:
    """Return the product of two sets of a_i, by the volume that each component occupies."""
    total = 0.0
    for i in range(size(fluid)):
        total += feed.x[i] * fluid.b[i] * first[i] * second[i]
    return total
