"""Lines of states along which either T or p is fixed, and where a fixed composition boils on them.

The coordinate u is ln p, or -10 ln T. Either way it grows towards the liquid, and moves fugacities about equally.
"""

import math

from .. import layout
from ..layout import P_MAX, P_MIN, T_MAX, T_MIN, R, Status
from ..model.fluid import Fluid, constant, set_temperature, wilson_ln_k
from ..model.free_energy import Point, copy_point, evaluate, modulus, new_point, stiffness, total_density
from ..model.phase import copy_composition, root_kind, set_phase
from ..model.roots import LIQUID, VAPOUR, are_distinct
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import (
    Vector,
    allocator,
    size,
)
from .stability import plane_distance

T_SCALE = 10.0
NUDGE = 1e-6  # step in u of a finite difference


class Line:
    isobaric: int
    p: float
    low: float  # the range of u that is searched
    high: float


new_line = allocator(Line)


@kernel
def start_line(fluid: Fluid, line: Line, T: float, p: float) -> None:
    """Set up the isotherm through T, or, if T is NaN, the isobar through p."""
    line.isobaric, line.p = math.isnan(T), p
    line.low, line.high = math.log(P_MIN), math.log(P_MAX)
    if line.isobaric:
        coldest, hottest = math.inf, 0.0
        for i in range(size(fluid)):
            coldest = min(coldest, constant(fluid, layout.TC, i))
            hottest = max(hottest, constant(fluid, layout.TC, i))
        line.low = -T_SCALE * math.log(min(1.3 * hottest, T_MAX))
        line.high = -T_SCALE * math.log(max(0.2 * coldest, 0.1 * hottest, T_MIN))


@kernel
def move(fluid: Fluid, line: Line, u: float) -> float:
    """Go to u, and return p/RT there, or NaN where the parameters are not defined."""
    if not line.isobaric:
        line.p = math.exp(u)
    elif not set_temperature(fluid, math.exp(-u / T_SCALE)):
        return math.nan
    return line.p / (R * fluid.T)


@inlined
def position(fluid: Fluid, line: Line) -> float:
    """Return the u that was last moved to."""
    return -T_SCALE * math.log(fluid.T) if line.isobaric else math.log(line.p)


@kernel
def wilson_point(fluid: Fluid, line: Line, feed: Point, sign: float) -> float:
    """Return Wilson's estimate of u at the bubble point (sign 1) or the dew point (sign -1)."""
    u = line.low if sign > 0 else line.high
    for _ in range(40):
        T, p = (math.exp(-u / T_SCALE), line.p) if line.isobaric else (fluid.T, math.exp(u))
        total = slope = 0.0
        for i in range(size(fluid)):
            term = feed.x[i] * math.exp(min(max(sign * wilson_ln_k(fluid, i, T, p), -600.0), 600.0))
            heat = 5.373 * (1 + constant(fluid, layout.OMEGA, i)) * constant(fluid, layout.TC, i) / (T * T_SCALE)
            total += term
            slope += term * (heat if line.isobaric else 1.0)
        step = sign * math.log(total) * total / slope
        u = min(max(u + min(step, 5.0 if line.isobaric else math.inf), line.low), line.high)
        if abs(step) < 1e-3 or not line.isobaric:
            break
    return u


@kernel
def distance_slope(fluid: Fluid, line: Line, u: float, phase: Point, known: Point) -> float:
    """Return d/du of a phase's distance from a known phase's tangent plane, both compositions held."""
    volume, inside = _volumes(fluid, phase, known)
    pressure = line.p / (R * fluid.T)
    if not line.isobaric:
        return pressure * (volume - inside)
    # The densities are held and the pressure is restored to first order: near a critical point a root would vanish.
    moved, moved_known = new_point(), new_point()
    copy_point(fluid, phase, moved)
    copy_point(fluid, known, moved_known)
    pressure = move(fluid, line, u + NUDGE)
    usable = evaluate(fluid, moved) and evaluate(fluid, moved_known)
    move(fluid, line, u)
    change = plane_distance(fluid, moved, moved_known) - plane_distance(fluid, phase, known)
    change += (pressure - moved.pressure) * volume - (pressure - moved_known.pressure) * inside
    return change / NUDGE if usable else math.nan


@kernel
def _add_response(fluid: Fluid, phase: Point, moved: Point, pressure: float, scale: float, slopes: Vector) -> None:
    """Add a multiple of the change in mu from a phase to its moved copy, once that is brought to the pressure."""
    strain = (pressure - moved.pressure) / modulus(fluid, phase)
    for i in range(size(fluid)):
        slopes[i] += scale * (moved.mu[i] - phase.mu[i] + strain * stiffness(fluid, phase, i))


@kernel
def potential_slopes(fluid: Fluid, line: Line, u: float, phase: Point, known: Point, slopes: Vector) -> None:
    """Fill in d/du of each mu of a phase less that of a known phase, both compositions held."""
    moved, pressure = new_point(), move(fluid, line, u + NUDGE)
    for i in range(size(fluid)):
        slopes[i] = 0.0
    for side in range(2):
        source = known if side else phase
        copy_point(fluid, source, moved)
        evaluate(fluid, moved)
        _add_response(fluid, source, moved, pressure, (-1.0 if side else 1.0) / NUDGE, slopes)
    move(fluid, line, u)


@inlined
def _volumes(fluid: Fluid, phase: Point, known: Point) -> tuple[float, float]:
    """Return the phase's molar volume, and the volume that its molecules take up in the known phase."""
    inside = 0.0
    for i in range(size(fluid)):
        inside += phase.x[i] * stiffness(fluid, known, i)
    return 1 / total_density(fluid, phase.rho), inside / modulus(fluid, known)


@kernel
def equal_gibbs_point(fluid: Fluid, line: Line, liquid: Point, vapour: Point) -> tuple[float, bool]:
    """Find where the two roots of the liquid's composition have one Gibbs energy.

    Return u and whether two roots exist there. If not, u is where the one root has the critical packing fraction, or
    an end of the line.
    """
    copy_composition(fluid, liquid, vapour)
    low, high = line.low, line.high
    u = wilson_point(fluid, line, liquid, 1.0)
    converged = False
    for _ in range(120):
        pressure = move(fluid, line, u)
        set_phase(fluid, liquid, pressure, LIQUID)
        set_phase(fluid, vapour, pressure, VAPOUR)
        if are_distinct(liquid.packing, vapour.packing):
            if converged:
                return u, True
            excess = plane_distance(fluid, vapour, liquid)
            step = -excess / distance_slope(fluid, line, u, vapour, liquid)
            converged = abs(step) < 1e-10
            too_high = excess > 0
        else:
            too_high = root_kind(liquid) == LIQUID
            step, converged = -0.1 if too_high else 0.1, False
        low, high = (low, u) if too_high else (u, high)
        if high - low < 1e-13 and not converged:
            break
        u = u + step if converged or low < u + step < high else 0.5 * (low + high)
    return u, False


@kernel
def saturate(fluid: Fluid, line: Line, liquid: Point, vapour: Point) -> int:
    """Solve a pure fluid's saturation."""
    margin = 1 - (line.p / constant(fluid, layout.PC, 0) if line.isobaric else fluid.T / constant(fluid, layout.TC, 0))
    if margin <= 0:
        return Status.SUPERCRITICAL.value
    liquid.x[0], liquid.ln_x[0] = 1.0, 0.0
    if equal_gibbs_point(fluid, line, liquid, vapour)[1]:
        return Status.OK.value
    return Status.NEAR_CRITICAL.value if margin < 1e-4 else Status.OUT_OF_RANGE.value
