"""Michelsen's tangent-plane test: is there a phase of lower Gibbs energy?"""

import math

from ..layout import R
from ..model.fluid import Fluid, wilson_ln_k
from ..model.free_energy import Point, copy_point, evaluate, modulus, new_point, separation, total_density
from ..model.newton import factor, factor_hessian, largest, safe_length, substitute
from ..model.phase import composition_response, normalise, root_kind, set_phase
from ..model.roots import LIQUID, SAME, STABLE, VAPOUR
from ..runtime.compiler import inlined, kernel, unrolled
from ..runtime.stack import (
    Matrix,
    new_matrix,
    new_vector,
    set_products,
    size,
)

UNSTABLE = -1e-12  # a tangent-plane distance below this is more than round-off
ENERGY_NOISE = 3e-13  # a line search lets the energy rise by this much
TRIVIAL = math.inf  # the distance reported for a trial that ends on a known phase
MIXED_TRIALS = 4
SOFT = 0.5  # a least pivot below this is near the spinodal
SQUEEZABLE = 0.2  # dp/drho over an ideal gas's; less than this is near a critical point
SQUEEZE = 0.7  # in ln rho
ALIKE = 0.4  # in ln of the fugacity coefficients
THIN = 0.04  # the packing fraction of a gas that is too near to ideal to have a rival

# What a descent is for. ON_THE_WAY needs the distance only as well as Newton's method does to bring it to zero, and
# leaves a better ln_x. ROUGH needs its sign. FIRM is that beside phases which are far from their spinodals.
EXACT, ON_THE_WAY, ROUGH, FIRM = range(4)


@inlined
def plane_distance(fluid: Fluid, trial: Point, known: Point) -> float:
    """Return the trial's Gibbs energy above the plane that is tangent at a known phase."""
    total = 0.0
    for i in range(size(fluid)):
        total += trial.x[i] * (trial.mu[i] - known.mu[i])
    return total


@inlined
def _falls_into(fluid: Fluid, trial: Point, known: Point, distance: float) -> bool:
    """Tell whether the trial is on a known phase, or in the quadratic bowl around it."""
    gap = separation(fluid, trial, known)
    if gap > 0.05:
        return False
    bowl = 0.0
    for i in range(size(fluid)):
        bowl += 0.5 * (trial.x[i] - known.x[i]) * (trial.mu[i] - known.mu[i])
    return gap < 2e-5 or abs(distance - bowl) < 0.1 * bowl


@inlined
def newton_matrix(fluid: Fluid, phase: Point, matrix: Matrix) -> float:
    """Factor the Hessian of the tangent-plane distance. Return its least pivot, which is 0 on the spinodal."""
    composition_response(fluid, phase, matrix)
    for i in range(size(fluid)):
        set_products(matrix[i], 0, size(fluid), matrix[i], phase.x, 1.0, phase.x)
        matrix[i, i] += 1
    return factor(fluid, matrix)


@inlined
def _heads_for(fluid: Fluid, trial: Point, known: Point) -> bool:
    """Tell whether the trial's fugacity coefficients are so like a known phase's that substitution leads it there."""
    miss = 0.0
    for i in range(size(fluid)):
        miss = max(miss, abs(trial.mu[i] - trial.ln_x[i] - known.mu[i] + known.ln_x[i]))
    return miss < ALIKE and root_kind(trial) == root_kind(known)


@unrolled
def descend(fluid: Fluid, pressure: float, trial: Point, kind: int, first: Point, second: Point, aim: int) -> float:
    """Move a trial from its ln_x to the nearest minimum of the distance from the plane of two known phases.

    Return that distance, or TRIVIAL. The `aim` says how soon the search may stop.
    """
    n = size(fluid)
    gradient, step, origin, matrix = new_vector(), new_vector(), new_vector(), new_matrix()
    previous, length, reach = math.inf, 1.0, math.inf
    for i in range(n):
        origin[i], step[i] = trial.ln_x[i], 0.0
    for iteration in range(200):
        set_products(trial.ln_x, 0, n, 1.0, origin, length, step)
        normalise(fluid, trial)
        set_phase(fluid, trial, pressure, SAME if reach < 0.05 and length == 1 and kind != STABLE else kind)
        distance = plane_distance(fluid, trial, first)
        if not distance < previous + ENERGY_NOISE and length > 1e-6 and reach > 1e-7:
            length *= 0.3
            continue
        if aim == FIRM and distance > 0 and (_heads_for(fluid, trial, first) or _heads_for(fluid, trial, second)):
            return TRIVIAL
        if _falls_into(fluid, trial, first, distance) or _falls_into(fluid, trial, second, distance):
            return TRIVIAL
        if reach <= 1e-7:
            break
        for i in range(n):
            origin[i], gradient[i] = trial.ln_x[i], trial.mu[i] - first.mu[i] - distance
            step[i] = -gradient[i]
        previous, length, reach = distance, 1.0, math.inf
        is_far = largest(fluid, gradient) > 1
        if iteration == 0 and is_far and largest(fluid, trial.x) > 0.98:
            continue  # nearly pure, where Newton's step is plain substitution
        pivot = newton_matrix(fluid, trial, matrix)
        if pivot < 0.02 and is_far:
            continue  # far from convex, where that is the safer step
        substitute(fluid, matrix, step)
        length, reach = safe_length(fluid, step, gradient, 3.0), largest(fluid, step)
        if reach < 1e-13 or (aim >= ROUGH and pivot > 0.2 and reach < 0.1 and abs(distance) > 0.02):
            break
        if aim == ON_THE_WAY and pivot > 0.2 and reach < 0.1 and reach**3 < 0.1 * distance**2:
            for i in range(n):
                distance += 0.5 * trial.x[i] * gradient[i] * step[i]
                trial.ln_x[i] += step[i]
            break
    return distance


@inlined
def start_trial(fluid: Fluid, pressure: float, number: int, first: Point, second: Point, trial: Point) -> int:
    """Set the composition of one trial phase, and return its kind of root."""
    dense, light = (first, second) if first.packing > second.packing else (second, first)
    for i in range(size(fluid)):
        if number == 0:  # the ideal gas of the same fugacities
            trial.ln_x[i] = first.mu[i]
        elif number == 1:
            trial.ln_x[i] = light.ln_x[i] - wilson_ln_k(fluid, i, fluid.T, pressure * R * fluid.T)
        elif number == 2:
            trial.ln_x[i] = dense.ln_x[i] + wilson_ln_k(fluid, i, fluid.T, pressure * R * fluid.T)
        elif number == 3:
            trial.ln_x[i] = 0.5 * (first.ln_x[i] + second.ln_x[i])
        else:
            trial.ln_x[i] = 0.0 if i == number - MIXED_TRIALS else min(dense.ln_x[i], -7.0)
    return VAPOUR if number == 0 or number == 2 else LIQUID


@inlined
def _is_squeezable(fluid: Fluid, phase: Point) -> bool:
    return modulus(fluid, phase) < SQUEEZABLE * total_density(fluid, phase.rho)


@unrolled
def is_firm(fluid: Fluid, phase: Point) -> bool:
    """Tell whether a phase is so far from its spinodal that no other can be close to it."""
    return not _is_squeezable(fluid, phase) and newton_matrix(fluid, phase, new_matrix()) > SOFT


@kernel
def _squeeze(fluid: Fluid, known: Point, change: float, trial: Point) -> bool:
    """Set a trial's ln_x from a state of other density with a known phase's mu. Return False if there is none.

    Newton's method comes in from a changed ln rho, so it meets the outer of two wells first, however close they are.
    """
    n, matrix, step = size(fluid), new_matrix(), new_vector()
    for i in range(n):
        trial.ln_rho[i], step[i] = known.ln_rho[i] + change, 0.0
    for _ in range(40):
        for i in range(n):
            trial.ln_rho[i] += step[i] / max(1.0, 2 * largest(fluid, step))
            trial.rho[i], trial.ln_x[i] = math.exp(trial.ln_rho[i]), trial.ln_rho[i]
        if not evaluate(fluid, trial):
            break
        set_products(step, 0, n, 1.0, known.mu, -1.0, trial.mu)
        factor_hessian(fluid, trial, matrix)
        substitute(fluid, matrix, step)
        if separation(fluid, trial, known) < 1e-3:
            break
        if largest(fluid, step) < 1e-5:
            return True
    return False


@kernel
def _squeezed_distance(fluid: Fluid, pressure: float, known: Point, other: Point, found: Point) -> float:
    """Search for a phase that differs from a known one in density but hardly in composition.

    A nearly pure or azeotropic fluid has one beside its critical point, where it has a single root, so that trials of
    other compositions step over it.
    """
    for change in (SQUEEZE, -SQUEEZE):
        if _squeeze(fluid, known, change, found):
            distance = descend(fluid, pressure, found, STABLE, known, other, ROUGH)
            if distance < UNSTABLE:
                return distance
    return TRIVIAL


@kernel
def least_distance(fluid: Fluid, pressure: float, first: Point, second: Point, found: Point) -> float:
    """Search for a new phase beside two in equilibrium, which may be one and the same.

    Return the first distance below UNSTABLE, or else the least of the minima; `found` is that phase.
    """
    least, trial, aim = TRIVIAL, new_point(), ROUGH
    if first.packing != second.packing and is_firm(fluid, first) and is_firm(fluid, second):
        aim = FIRM
    for number in range(MIXED_TRIALS + size(fluid)):
        kind = start_trial(fluid, pressure, number, first, second, trial)
        if aim == FIRM and kind == VAPOUR and min(first.packing, second.packing) < THIN:
            continue
        distance = descend(fluid, pressure, trial, kind, first, second, aim)
        if distance < least:
            least = distance
            copy_point(fluid, trial, found)
            if least < UNSTABLE:
                return least
    for known, other in ((first, second), (second, first)):
        if _is_squeezable(fluid, known):
            distance = _squeezed_distance(fluid, pressure, known, other, trial)
            if distance < UNSTABLE:
                copy_point(fluid, trial, found)
                return distance
        if first.packing == second.packing:
            break  # one phase, given twice
    return least


@kernel
def nearby_distance(fluid: Fluid, pressure: float, feed: Point, other: Point, found: Point) -> float:
    """Search close to a feed that is near its spinodal, where the trials from afar step over a shallow minimum.

    `other` is a phase in equilibrium with it, or the feed again.
    """
    matrix, way = new_matrix(), new_vector()
    if not newton_matrix(fluid, feed, matrix) < SOFT:
        return TRIVIAL
    for i in range(size(fluid)):
        way[i] = wilson_ln_k(fluid, i, fluid.T, pressure * R * fluid.T)
    for _ in range(2):  # inverse iteration, for the change of composition that costs least
        mean = 0.0
        for i in range(size(fluid)):
            mean += feed.x[i] * way[i]
        for i in range(size(fluid)):
            way[i] -= mean
        substitute(fluid, matrix, way)
    for length in (0.4, -0.4):
        for i in range(size(fluid)):
            found.ln_x[i] = feed.ln_x[i] + length * way[i] / largest(fluid, way)
        distance = descend(fluid, pressure, found, STABLE, feed, other, ROUGH)
        if distance < UNSTABLE:
            return distance
    return TRIVIAL


@kernel
def has_third_phase(fluid: Fluid, pressure: float, first: Point, second: Point, found: Point) -> bool:
    """Search for a phase below two that are in equilibrium, from afar and then close to each."""
    return (
        least_distance(fluid, pressure, first, second, found) < 100 * UNSTABLE
        or nearby_distance(fluid, pressure, first, second, found) < 100 * UNSTABLE
        or nearby_distance(fluid, pressure, second, first, found) < 100 * UNSTABLE
    )
