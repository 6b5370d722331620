"""A metastable phase at any pressure, the phases that can form in it, and its spinodal."""

import math

from .. import layout
from ..layout import P_MAX, P_MIN, T_MIN, R
from ..model.fluid import Fluid, constant, set_temperature, wilson_ln_k
from ..model.free_energy import CRITICAL_PACKING, Point, copy_point, evaluate, modulus, new_point, separation, stiffness
from ..model.newton import factor_hessian, largest, safe_length, substitute
from ..model.phase import copy_composition, normalise
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import new_matrix, new_vector, size

LOWEST_PRESSURE = -2e9  # Pa; past the spinodal of any liquid
STRIDE = 0.03  # in packing fraction; a longer step might pass over an unstable range
SAME_PHASE = 1e-4  # in separation
MIXED_STARTS = 4
SCAN_POINTS = 300


@kernel
def set_packing(fluid: Fluid, phase: Point, packing: float) -> float:
    """Complete a phase from its x and ln_x, and return the slope of its pressure in the packing fraction."""
    n, b, c = size(fluid), 0.0, 0.0
    for i in range(n):
        b, c = b + fluid.b[i] * phase.x[i], c + fluid.c[i] * phase.x[i]
    density, phase.packing = packing / (b - c * packing), packing
    for i in range(n):
        phase.rho[i], phase.ln_rho[i] = density * phase.x[i], math.log(density) + phase.ln_x[i]
    evaluate(fluid, phase)
    return modulus(fluid, phase) * b / (packing * (b - c * packing))


@kernel
def _is_stable(fluid: Fluid, point: Point) -> bool:
    return factor_hessian(fluid, point, new_matrix()) > 0


@kernel
def _has_crossed(fluid: Fluid, phase: Point) -> bool:
    """Tell whether a would-be liquid is a gas, with an unstable range between it and the liquid."""
    denser = new_point()
    copy_composition(fluid, phase, denser)
    for k in range(12):
        packing = CRITICAL_PACKING + STRIDE * (4 - k)
        if packing < phase.packing:
            break
        set_packing(fluid, denser, packing)
        if not _is_stable(fluid, denser):
            return True
    return False


@kernel
def set_metastable(fluid: Fluid, phase: Point, pressure: float, liquid: bool) -> bool:
    """Complete a liquid or a vapour from its x and ln_x. Return False if it is past its spinodal."""
    low, high, b = 0.0, 1.0, 0.0
    for i in range(size(fluid)):
        b += fluid.b[i] * phase.x[i]
    packing, settled = 0.9 if liquid else min(pressure * b / (1 + pressure * b), STRIDE), False
    for _ in range(150):
        slope = set_packing(fluid, phase, packing)
        if not slope > 0:
            return False
        if settled:
            return _is_stable(fluid, phase) and not (liquid and _has_crossed(fluid, phase))
        low, high = (low, packing) if phase.pressure > pressure else (packing, high)
        step = min(max((pressure - phase.pressure) / slope, -STRIDE), STRIDE)
        settled = abs(step) < 1e-10 * packing
        packing = packing + step if settled or low < packing + step < high else 0.5 * (low + high)
    return False


@kernel
def settle_beside(fluid: Fluid, known: Point, trial: Point) -> bool:
    """Descend from a trial's ln_rho to a phase with the chemical potentials of a known one. Return if it is another."""
    n, gradient, step, origin, matrix = size(fluid), new_vector(), new_vector(), new_vector(), new_matrix()
    previous, part, settled = math.inf, 1.0, False
    for _ in range(200):
        for i in range(n):
            trial.rho[i] = math.exp(min(trial.ln_rho[i], 300.0))
        potential, density = -trial.pressure if evaluate(fluid, trial) else math.inf, 0.0
        for i in range(n):
            potential += trial.rho[i] * (trial.mu[i] - known.mu[i])
            density += trial.rho[i]
        if potential < previous:
            apart = separation(fluid, trial, known) > SAME_PHASE
            if settled or not apart:
                return apart
            for i in range(n):
                origin[i], gradient[i] = trial.ln_rho[i], trial.mu[i] - known.mu[i]
                step[i] = -gradient[i]
            pivot = factor_hessian(fluid, trial, matrix)
            substitute(fluid, matrix, step)
            previous, part = potential + 1e-11 * density, safe_length(fluid, step, gradient, 3.0)
            settled = pivot > 0 and largest(fluid, step) < 1e-8
        elif previous == math.inf or part < 1e-9:
            return False
        else:
            part *= 0.3
        for i in range(n):
            trial.ln_rho[i] = origin[i] + part * step[i]
    return False


@kernel
def try_phase(fluid: Fluid, known: Point, number: int, trial: Point) -> bool:
    """Search from one of MIXED_STARTS + n starts, and return whether it ends on a phase that can grow in the known."""
    ideal = 0.0
    for i in range(size(fluid)):
        ideal += fluid.b[i] * math.exp(min(known.mu[i], 300.0))
        if number < 2:  # the ideal gas of the same fugacities, thin and then dense
            trial.ln_x[i] = known.mu[i]
        elif number < MIXED_STARTS:
            trial.ln_x[i] = known.ln_x[i] - (number - 2) * wilson_ln_k(fluid, i, fluid.T, 1e5)
        else:
            trial.ln_x[i] = 0.0 if i == number - MIXED_STARTS else min(known.ln_x[i], -7.0)
    normalise(fluid, trial)
    packing = 0.85
    if number == 0:
        packing = min(max(ideal, 1e-200), 0.01)
    elif number == 1:
        packing = 0.3
    set_packing(fluid, trial, packing)
    return settle_beside(fluid, known, trial) and trial.pressure > known.pressure


@kernel
def coexist(fluid: Fluid, liquid: Point, other: Point) -> bool:
    """Move two phases of equal chemical potentials to equal pressures, at the liquid's composition."""
    n, moved, beside = size(fluid), new_point(), new_point()
    copy_point(fluid, liquid, moved)
    for _ in range(60):
        slope, free = 0.0, 1.0
        for i in range(n):
            slope += (other.rho[i] - liquid.rho[i]) * stiffness(fluid, liquid, i)
            free -= (fluid.b[i] - fluid.c[i]) * liquid.rho[i]
        step = min(max((liquid.pressure - other.pressure) / slope, -0.1), 0.2 * free)  # in ln rho
        settled = abs(step) < 1e-10
        for halving in range(13):
            if halving == 12:
                return False
            for i in range(n):
                moved.rho[i], moved.ln_rho[i] = liquid.rho[i] * math.exp(step), liquid.ln_rho[i] + step
                beside.ln_rho[i] = other.ln_rho[i]
            if evaluate(fluid, moved) and _is_stable(fluid, moved) and settle_beside(fluid, moved, beside):
                break
            step *= 0.5
        copy_point(fluid, moved, liquid)
        copy_point(fluid, beside, other)
        if settled:
            return True
    return False


@inlined
def _scanned(hottest: float, finds_T: bool, liquid: bool, part: float) -> float:
    """Return the T or p that lies a part of the way through a scan: from hot, or from the side that is stable."""
    if finds_T:
        return hottest * (max(0.05 * hottest, T_MIN) / hottest) ** (part * part)
    if liquid:
        return 1e6 * math.sinh((1 - part) * math.asinh(P_MAX / 1e6) + part * math.asinh(LOWEST_PRESSURE / 1e6))
    return P_MIN * (P_MAX / P_MIN) ** math.sqrt(part)


@kernel
def _holds(fluid: Fluid, phase: Point, p: float, finds_T: bool, liquid: bool, value: float) -> bool:
    if finds_T and not set_temperature(fluid, value):
        return False
    return set_metastable(fluid, phase, (p if finds_T else value) / (R * fluid.T), liquid)


@kernel
def find_spinodal(fluid: Fluid, phase: Point, p: float, finds_T: bool, liquid: bool) -> float:
    """Return the T at p, or the p at the fluid's T, at which a phase turns unstable; or NaN.

    The value lies on the metastable side, within round-off.
    """
    hottest = 0.0
    for i in range(size(fluid)):
        hottest = max(hottest, (1 - 1e-5) * constant(fluid, layout.TC, i))
    arriving = finds_T and liquid  # this scan starts past the spinodal
    before = _scanned(hottest, finds_T, liquid, 0.0)
    held = _holds(fluid, phase, p, finds_T, liquid, before)
    for k in range(1, SCAN_POINTS + 1):
        after = _scanned(hottest, finds_T, liquid, k / SCAN_POINTS)
        holds = _holds(fluid, phase, p, finds_T, liquid, after)
        if holds != held and holds == arriving:
            inside, outside = (after, before) if holds else (before, after)
            for _ in range(45):
                middle = 0.5 * (inside + outside)
                inside, outside = (
                    (middle, outside) if _holds(fluid, phase, p, finds_T, liquid, middle) else (inside, middle)
                )
            return inside
        before, held = after, holds
    return math.nan
