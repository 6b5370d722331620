"""The splits of a binary at given temperature and pressure, with no feed. Compositions are u = ln(x_0 / x_1)."""

import math

import numpy as np

from .. import layout
from ..layout import R, Status
from ..model.fluid import Fluid, constant, wilson_ln_k
from ..model.free_energy import Point, copy_point, new_point, separation
from ..model.phase import composition_response, set_phase
from ..model.roots import DENSEST_VAPOUR, LIQUID, SAME, STABLE, VAPOUR, are_distinct
from ..runtime.compiler import inlined, kernel, unrolled
from ..runtime.stack import (
    new_matrix,
)
from .flash import flash
from .stability import UNSTABLE, least_distance

GRID = np.sinh(np.linspace(-3.2, 3.2, 65)) * 2.6  # steps of 0.26 in the middle, out to x = 1e-14
GOLDEN = (3 - math.sqrt(5)) / 2
PERMANENT_GAS = 1.3  # above this T/Tc a component forms no liquid of its own, so there is at most one split
LEAP = 16  # nodes of the grid that the scan first tries to pass over
DILUTE_END, NEARLY_IDEAL = 4.0, 0.05  # in u, and in its slope
THIN_GAS, DILUTE, INSOLUBLE = 0.1, 0.25, 0.02  # a packing fraction and two mole fractions


@unrolled
def _place(fluid: Fluid, pressure: float, u: float, kind: int, phase: Point) -> float:
    """Make the phase of composition u. Return d(mu_0 - mu_1)/du, which is 1 if ideal and negative if unstable."""
    ratio = math.exp(-abs(u))
    major, minor = (0, 1) if u > 0 else (1, 0)
    phase.x[major] = 1 / (1 + ratio)
    phase.x[minor] = ratio * phase.x[major]
    phase.ln_x[major] = math.log(phase.x[major])
    phase.ln_x[minor] = phase.ln_x[major] - abs(u)
    set_phase(fluid, phase, pressure, kind)
    response = new_matrix()
    composition_response(fluid, phase, response)
    return 1 + phase.x[0] * phase.x[1] * (response[0, 0] + response[1, 1] - 2 * response[0, 1])


@inlined
def _nudge(phase: Point, du: float) -> None:
    """Change u at constant pressure, by so little that the first order is exact."""
    rho, hessian = phase.rho, phase.hessian
    first = rho[0] * (1 + hessian[0, 0] * rho[0] + hessian[0, 1] * rho[1])  # dp / d ln rho_0
    second = rho[1] * (1 + hessian[0, 1] * rho[0] + hessian[1, 1] * rho[1])
    ln_rho, ln_x = (du * second / (first + second), -du * first / (first + second)), (phase.x[1] * du, -phase.x[0] * du)
    for i in range(2):
        phase.mu[i] += ln_rho[i] + hessian[i, 0] * rho[0] * ln_rho[0] + hessian[i, 1] * rho[1] * ln_rho[1]
        phase.ln_rho[i] += ln_rho[i]
        phase.ln_x[i] += ln_x[i]
    for i in range(2):
        rho[i] *= 1 + ln_rho[i]
        phase.x[i] *= 1 + ln_x[i]


@inlined
def _composition(phase: Point) -> float:
    return phase.ln_x[0] - phase.ln_x[1]


@inlined
def _is_permanent(fluid: Fluid, gas: int) -> bool:
    return fluid.T > PERMANENT_GAS * constant(fluid, layout.TC, gas)


@kernel
def _gas_over_liquid(fluid: Fluid, pressure: float, gas: int, liquid: Point, vapour: Point) -> bool:
    """Solve for a gas dissolved in a liquid by Newton's method, and return whether the result is stable."""
    p, sign = pressure * R * fluid.T, 1.0 if gas == 0 else -1.0
    ln_k, k_gas = wilson_ln_k(fluid, 1 - gas, fluid.T, p), math.exp(min(wilson_ln_k(fluid, gas, fluid.T, p), 300.0))
    is_permanent = _is_permanent(fluid, gas)
    if ln_k > -0.02 or not (is_permanent or k_gas > 1.05):
        return False
    k = math.exp(ln_k)
    dissolved = (1 - k) / (max(k_gas, 3.0 * is_permanent) - k)
    u = sign * math.log(dissolved / (1 - dissolved))
    v = sign * math.log(1 / (k * (1 - dissolved)) - 1)
    converged, du, dv = False, math.inf, math.inf
    for _ in range(16):
        liquid_slope = _place(fluid, pressure, u, SAME if abs(du) < 1 else LIQUID, liquid)
        vapour_slope = _place(fluid, pressure, v, SAME if abs(dv) < 0.1 else VAPOUR, vapour)
        if not (liquid_slope > 0 and vapour_slope > 0):
            return False
        first, second = vapour.mu[0] - liquid.mu[0], vapour.mu[1] - liquid.mu[1]
        gap = vapour.x[0] * liquid.x[1] - vapour.x[1] * liquid.x[0]
        du = (vapour.x[0] * first + vapour.x[1] * second) / (liquid_slope * gap)
        dv = (liquid.x[0] * first + liquid.x[1] * second) / (vapour_slope * gap)
        converged = abs(du) < 3e-8 and abs(dv) < 3e-8
        if converged:
            _nudge(liquid, du)
            _nudge(vapour, dv)
            break
        u += min(max(du, -2.0), 2.0)
        v += min(max(dv, -2.0), 8.0) if gas == 0 else min(max(dv, -8.0), 2.0)
    if not converged or separation(fluid, liquid, vapour) < 0.05:
        return False
    # A third phase would be a liquid rich in the gas, which takes far more pressure, or a gas that dissolves better.
    is_plain = vapour.packing < THIN_GAS or (liquid.x[gas] < INSOLUBLE and vapour.x[gas] > 0.9)
    if is_permanent and is_plain and liquid.x[gas] < DILUTE:
        return True
    return not least_distance(fluid, pressure, liquid, vapour, new_point()) < 100 * UNSTABLE


@kernel
def _unstable_at_step(fluid: Fluid, pressure: float, low: float, high: float, feed: Point) -> bool:
    """Close in on the steepest change of density between two compositions; return whether `feed` is unstable there."""
    _place(fluid, pressure, low, STABLE, feed)
    low_packing = feed.packing
    _place(fluid, pressure, high, STABLE, feed)
    high_packing = feed.packing
    while abs(high_packing - low_packing) > 1e-3:
        middle = 0.5 * (low + high)
        if _place(fluid, pressure, middle, STABLE, feed) < 0 or high - low < 1e-9:
            return True
        if abs(feed.packing - low_packing) > abs(feed.packing - high_packing):
            high, high_packing = middle, feed.packing
        else:
            low, low_packing = middle, feed.packing
    return False


@kernel
def _unstable_in_dip(fluid: Fluid, pressure: float, low: float, best: float, high: float, feed: Point) -> bool:
    """Search a dip of the slope by golden sections; return whether `feed` is unstable there."""
    least = _place(fluid, pressure, best, STABLE, feed)
    while least >= 0 and high - low > 1e-5:
        probe = best + GOLDEN * (high - best if high - best > best - low else low - best)
        slope = _place(fluid, pressure, probe, STABLE, feed)
        if slope < least:
            low, high = (best, high) if probe > best else (low, best)
            best, least = probe, slope
        else:
            low, high = (low, probe) if probe > best else (probe, high)
    return least < 0


@kernel
def _volatility(fluid: Fluid, pressure: float, u: float) -> float:
    """Return ln(K_0 / K_1) between the two roots at u, which is 0 at an azeotrope, or NaN if there is one root."""
    liquid, vapour = new_point(), new_point()
    _place(fluid, pressure, u, VAPOUR, vapour)
    if vapour.packing > DENSEST_VAPOUR:
        return math.nan
    _place(fluid, pressure, u, LIQUID, liquid)
    if not are_distinct(liquid.packing, vapour.packing):
        return math.nan
    return (liquid.mu[0] - vapour.mu[0]) - (liquid.mu[1] - vapour.mu[1])


@kernel
def _azeotrope(fluid: Fluid, pressure: float, low: float, high: float, at_low: float) -> float:
    """Return the composition between low and high at which the volatility changes sign."""
    for _ in range(25):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if _volatility(fluid, pressure, middle) * at_low > 0 else (low, middle)
    return low


@inlined
def _is_idle(fluid: Fluid, pressure: float, last: float, slope: float, packing: float, u: float, feed: Point) -> bool:
    """Tell whether a node and a later composition are dilute, ideal and of one root, so that nothing lies between."""
    if not (abs(slope - 1) < NEARLY_IDEAL and min(abs(last), abs(u)) > DILUTE_END and last * u > 0):
        return False
    return abs(_place(fluid, pressure, u, STABLE, feed) - 1) < NEARLY_IDEAL and abs(feed.packing - packing) < 0.005


@kernel
def _next_split(fluid: Fluid, pressure: float, sign: float, start: float, first: Point, second: Point) -> int:
    """Find the first split beyond sign * u = start."""
    feed, status = new_point(), Status.SINGLE_PHASE.value
    before = last = start
    before_slope = last_slope = last_packing = last_volatility = math.nan
    node, leap = 0, LEAP
    while node < len(GRID):
        position = GRID[node] if last_slope == last_slope else max(start, GRID[0])
        if position < start or (position == last and last_slope == last_slope):
            node += 1
            continue
        far = min(node + leap, len(GRID) - 1)
        if _is_idle(fluid, pressure, sign * last, last_slope, last_packing, sign * GRID[far], feed):
            node, before_slope, last_volatility = far + 1, math.nan, math.nan
            last, last_packing, leap = GRID[far], feed.packing, 2 * leap
            continue
        leap = max(leap // 2, 2)
        volatility = _volatility(fluid, pressure, sign * position)
        if volatility * last_volatility < 0:
            # Both splits beside an azeotrope may lie within one step, so it becomes a node.
            position = sign * _azeotrope(fluid, pressure, sign * last, sign * position, last_volatility)
            volatility = math.nan
        slope = _place(fluid, pressure, sign * position, STABLE, feed)
        packing = feed.packing
        for test in range(3):
            if test == 0:
                low, high = min(sign * last, sign * position), max(sign * last, sign * position)
                steep = abs(packing - last_packing) > 0.02
                unstable = steep and _unstable_at_step(fluid, pressure, low, high, feed)
            elif test == 1:
                low, high = min(sign * before, sign * position), max(sign * before, sign * position)
                dips = last_slope < min(0.9, slope) and last_slope < before_slope
                unstable = dips and _unstable_in_dip(fluid, pressure, low, sign * last, high, feed)
            else:
                unstable = slope < 0 and _place(fluid, pressure, sign * position, STABLE, feed) < 0
            if unstable:
                outcome = flash(fluid, pressure, feed, first, second)
                if outcome == Status.OK.value:
                    return outcome
                status = Status.NEAR_CRITICAL.value if outcome == Status.SINGLE_PHASE.value else outcome
        before, before_slope = last, last_slope
        last, last_slope, last_packing, last_volatility = position, slope, packing, volatility
    return status


@inlined
def _lighter_component(fluid: Fluid) -> int:
    first, second = constant(fluid, layout.TC, 0), constant(fluid, layout.TC, 1)
    return 0 if first < second or (first == second and fluid.b[0] < fluid.b[1]) else 1


@kernel
def split_binary(fluid: Fluid, pressure: float, branch: int, first: Point, second: Point) -> tuple[int, bool]:
    """Find one split, counting from the side of higher Tc. Return a status and whether there are others."""
    gas = _lighter_component(fluid)
    if _is_permanent(fluid, gas) and branch == 0 and _gas_over_liquid(fluid, pressure, gas, first, second):
        return Status.OK.value, False

    one, other = new_point(), new_point()
    sign, start = 1.0 if gas == 0 else -1.0, -math.inf
    for number in range(branch + 2):
        status = _next_split(fluid, pressure, sign, start, one, other)
        if status != Status.OK.value:
            if number > branch:
                return Status.OK.value, branch > 0
            return Status.NO_SUCH_BRANCH.value if number > 0 and status == Status.SINGLE_PHASE.value else status, False
        if number == branch:
            copy_point(fluid, one, first)
            copy_point(fluid, other, second)
        start = max(sign * _composition(one), sign * _composition(other)) + 1e-8
    return Status.OK.value, True


@kernel
def flash_binary(fluid: Fluid, pressure: float, feed: Point, first: Point, second: Point) -> int:
    """Do as `flash` does. A stable split with the feed well between its phases is the answer, however found."""
    if _gas_over_liquid(fluid, pressure, _lighter_component(fluid), first, second):
        ends, u = (_composition(first), _composition(second)), _composition(feed)
        if min(ends[0], ends[1]) + 1e-6 < u < max(ends[0], ends[1]) - 1e-6:
            return Status.OK.value
    return flash(fluid, pressure, feed, first, second)
