"""The stable two-phase split of a feed at given temperature and pressure."""

import math

from ..layout import Status
from ..model.fluid import Fluid
from ..model.free_energy import Point, copy_point, new_point, separation
from ..model.newton import factor, largest, safe_length, substitute
from ..model.phase import composition_response, gibbs, set_phase
from ..model.roots import SAME, STABLE
from ..runtime.compiler import inlined, kernel, unrolled
from ..runtime.stack import (
    Vector,
    allocator,
    new_matrix,
    new_vector,
    size,
)
from .stability import ENERGY_NOISE, UNSTABLE, least_distance, nearby_distance, plane_distance


class Split:
    ln_k: Vector  # ln(x_i of the second phase / x_i of the first)
    first_share: float  # both shares are kept, since either may be 1e-20
    second_share: float


new_split = allocator(Split)


@unrolled
def _minor_share(fluid: Fluid, z: Vector, k: Vector) -> float:
    """Return the root of Rachford and Rice's equation in (0, 1/2], or 0 if it lies below."""
    at_zero = top = 0.0
    for i in range(size(fluid)):
        at_zero += z[i] * (k[i] - 1)
        top = max(top, k[i] - 1)
    if not at_zero > 0:
        return 0.0
    if size(fluid) == 2:
        return min(-at_zero / ((k[0] - 1) * (k[1] - 1)), 0.5)
    low, high, share = 0.0, 0.5, 0.0
    for _ in range(100):
        value = slope = 0.0
        for i in range(size(fluid)):
            term = (k[i] - 1) / (1 + share * (k[i] - 1))
            value += z[i] * term
            slope -= z[i] * term * term
        if value > 0:
            low = share
        else:
            high = share
        # Newton on value * (share - pole), which is nearly straight.
        step = -value / (slope + value / (share + 1 / top))
        share += step
        if not low <= share <= high:
            share = 0.5 * (low + high)
        elif abs(step) < 1e-9 * share:
            break
    return share


@unrolled
def _divide(fluid: Fluid, pressure: float, feed: Point, split: Split, first: Point, second: Point, kind: int) -> float:
    """Divide the feed by the split's K values. Return the change in Gibbs energy, or infinity if K divides nothing."""
    n, k, middle = size(fluid), new_vector(), 0.0
    for i in range(n):
        k[i] = math.exp(min(max(split.ln_k[i], -300.0), 300.0))
        middle += feed.x[i] * (k[i] - 1) / (k[i] + 1)
    major, minor, sign = first, second, 1.0
    if middle > 0:
        major, minor, sign = second, first, -1.0
        for i in range(n):
            k[i] = 1 / k[i]
    share = _minor_share(fluid, feed.x, k)
    if not share > 0:
        return math.inf
    for i in range(n):
        dilution = 1 + share * (k[i] - 1)
        major.x[i] = feed.x[i] / dilution
        minor.x[i] = major.x[i] * k[i]
        major.ln_x[i] = feed.ln_x[i] - math.log(dilution) - max(sign * split.ln_k[i] - 300, 0.0)
        minor.ln_x[i] = major.ln_x[i] + sign * split.ln_k[i]
    split.first_share, split.second_share = (share, 1 - share) if middle > 0 else (1 - share, share)
    set_phase(fluid, major, pressure, kind)
    set_phase(fluid, minor, pressure, kind)
    return (1 - share) * plane_distance(fluid, major, feed) + share * plane_distance(fluid, minor, feed)


@inlined
def _newton_step(fluid: Fluid, split: Split, first: Point, second: Point, step: Vector, damped: bool) -> None:
    """Turn the substitution step for ln K into Newton's step on the Gibbs energy."""
    n, shares = size(fluid), split.first_share * split.second_share
    matrix, other, weight = new_matrix(), new_matrix(), new_vector()
    composition_response(fluid, first, matrix)
    composition_response(fluid, second, other)
    for i in range(n):
        feed = split.first_share * first.x[i] + split.second_share * second.x[i]
        weight[i] = first.x[i] * second.x[i] / feed
    for i in range(n):
        for j in range(n):
            matrix[i, j] = (split.second_share * matrix[i, j] + split.first_share * other[i, j]) * weight[j]
        matrix[i, i] += 1
    if shares < 1e-12:
        return  # the matrix is singular to round-off, and substitution is all that so small a phase needs
    # Where the Hessian is indefinite, damping (Levenberg) keeps a near-critical split from creeping along a valley.
    damping = 0.0
    for _ in range(12):
        for i in range(n):
            for j in range(n):
                other[i, j] = matrix[i, j]
            other[i, i] += damping
        if factor(fluid, other) > 0 or not damped:
            break
        damping = max(4 * damping, 1e-6)
    substitute(fluid, other, step)
    transfer = 0.0
    for i in range(n):
        transfer += weight[i] * step[i]
    for i in range(n):
        step[i] -= transfer


@unrolled
def _minimise(
    fluid: Fluid, pressure: float, feed: Point, split: Split, first: Point, second: Point, energy: float
) -> float:
    """Minimise the Gibbs energy from a division of the feed. Return its change, or infinity on failure."""
    n = size(fluid)
    origin, step, gradient = new_vector(), new_vector(), new_vector()
    if not energy < math.inf:
        return math.inf
    for iteration in range(300):
        for i in range(n):
            origin[i], gradient[i] = split.ln_k[i], second.mu[i] - first.mu[i]
            step[i] = -gradient[i]
        mismatch = largest(fluid, gradient)
        if mismatch < 2e-14 and iteration > 0:
            return energy
        if mismatch < 0.5 or iteration > 3:
            _newton_step(fluid, split, first, second, step, iteration > 8)
        # A heavy alkane's ln K against water can have hundreds to go, so a long search takes longer steps.
        length, previous = safe_length(fluid, step, gradient, max(1.0, iteration - 20.0)), energy
        for attempt in range(40):
            if attempt == 12:
                length = 1.0
                for i in range(n):
                    step[i] = -gradient[i]
            for i in range(n):
                split.ln_k[i] = origin[i] + length * step[i]
            kind = SAME if attempt == 0 and mismatch < 0.1 and largest(fluid, step) < 0.1 else STABLE
            energy = _divide(fluid, pressure, feed, split, first, second, kind)
            if energy < previous + ENERGY_NOISE:
                break
            length *= 0.4
        if not energy < previous + ENERGY_NOISE or separation(fluid, first, second) < 1e-5:
            return math.inf
        if largest(fluid, step) < (1e-8 if split.first_share * split.second_share > 1e-12 else 1e-12):
            return energy
    return math.inf


@kernel
def _grow(fluid: Fluid, pressure: float, feed: Point, seed: Point, first: Point, second: Point) -> float:
    """Split the feed, starting from a little of a seed phase that lies below its tangent plane."""
    split, drive = new_split(), -plane_distance(fluid, seed, feed)
    for _ in range(30):
        for i in range(size(fluid)):
            split.ln_k[i] = seed.ln_x[i] - feed.ln_x[i] + drive
        energy = _divide(fluid, pressure, feed, split, first, second, STABLE)
        if energy < 1e-14:
            break  # below the feed's energy, so descent cannot end on the trivial solution
        drive *= 0.3
    return _minimise(fluid, pressure, feed, split, first, second, energy)


@kernel
def _exchange(fluid: Fluid, pressure: float, feed: Point, third: Point, first: Point, second: Point) -> bool:
    """Try a third phase in place of either of the two, and return whether that lowered the Gibbs energy."""
    one, other, split = new_point(), new_point(), new_split()
    for attempt in range(3):
        if attempt < 2:
            kept = first if attempt == 0 else second
            for i in range(size(fluid)):
                split.ln_k[i] = third.ln_x[i] - kept.ln_x[i]
            energy = _divide(fluid, pressure, feed, split, one, other, STABLE)
            energy = _minimise(fluid, pressure, feed, split, one, other, energy)
        elif plane_distance(fluid, third, feed) < 0:
            energy = _grow(fluid, pressure, feed, third, one, other)
        else:
            break
        # A split's energy is the height of its tangent plane at the feed.
        lowering = plane_distance(fluid, feed, first) - plane_distance(fluid, feed, one)
        if energy < math.inf and lowering < -1e-13 * (1 + abs(gibbs(fluid, feed))):
            copy_point(fluid, one, first)
            copy_point(fluid, other, second)
            return True
    return False


@kernel
def flash(fluid: Fluid, pressure: float, feed: Point, first: Point, second: Point) -> int:
    """Split a feed of given x and ln_x into two phases that no third phase can improve on."""
    seed = new_point()
    set_phase(fluid, feed, pressure, STABLE)
    splits = least_distance(fluid, pressure, feed, feed, seed) < UNSTABLE
    if not (splits or nearby_distance(fluid, pressure, feed, feed, seed) < UNSTABLE):
        return Status.SINGLE_PHASE.value
    if not _grow(fluid, pressure, feed, seed, first, second) < math.inf:
        return Status.EQUILIBRIUM_FAILED.value
    for _ in range(8):
        if not least_distance(fluid, pressure, first, second, seed) < 100 * UNSTABLE:
            return Status.OK.value
        if not _exchange(fluid, pressure, feed, seed, first, second):
            break
    return Status.THREE_PHASES.value


@kernel
def lever(fluid: Fluid, feed: Point, first: Point, second: Point) -> tuple[float, float]:
    """Return both phases' shares of the moles, from the component that shows even a share of 1e-20."""
    best = 0
    for i in range(1, size(fluid)):
        if abs(first.x[i] - second.x[i]) * feed.x[best] > abs(first.x[best] - second.x[best]) * feed.x[i]:
            best = i
    z, x, y = feed.x[best], first.x[best], second.x[best]
    return min(max((z - y) / (x - y), 0.0), 1.0), min(max((z - x) / (y - x), 0.0), 1.0)
