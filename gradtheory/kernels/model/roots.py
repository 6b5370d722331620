"""The packing fraction b/v of a fixed composition at given pressure, without the shift.

theta is a/(bRT) and pressure_b is pb/RT. A lone root serves for every kind.
"""

import math
from typing import NamedTuple

from ..runtime.compiler import associating, inlined, kernel
from ..runtime.stack import Vector, new_vector, size
from .association import CONTACT, Bonds, ln_bonded, solve_bonds
from .fluid import Fluid, cubic
from .free_energy import CRITICAL_PACKING

VAPOUR, LIQUID, STABLE, SAME = range(4)  # SAME is the root that a phase had before a small change
DENSE_START = 0.8  # above the middle root at any pressure that is not negative
DENSEST_VAPOUR = 0.5  # a search for a vapour that ends above this has found the only root


@inlined
def _cubic_root(k3: float, k2: float, k1: float, k0: float, low: float, high: float, root: float) -> float:
    """Return the root of a cubic that rises through zero between low and high, by Halley's method."""
    for _ in range(100):
        value = k0 + root * (k1 + root * (k2 + root * k3))
        slope = k1 + root * (2 * k2 + 3 * k3 * root)
        if value > 0:
            high = root
        else:
            low = root
        step = value * slope / (slope * slope - value * (k2 + 3 * k3 * root))
        root -= step
        if not low <= root <= high:
            root = 0.5 * (low + high)
        elif abs(step) < 1e-7 * root and abs(value) < 2e-7 * root * slope:
            break
    return root


@inlined
def _nearby_root(k3: float, k2: float, k1: float, k0: float, root: float) -> float:
    """Return a root that a few of Halley's steps reach where the cubic rises nearly straight, or else 0."""
    for _ in range(3):
        value, bend = k0 + root * (k1 + root * (k2 + root * k3)), k2 + 3 * k3 * root
        slope = k1 + root * (k2 + bend)
        if not (slope > 0 and abs(value * bend) < 0.1 * slope * slope):
            break
        step = value * slope / (slope * slope - value * bend)
        root -= step
        if abs(step) < 1e-6 * root and abs(step * bend) < 3e-6 * slope:
            return root
    return 0.0


@inlined
def _gibbs_of_root(fluid: Fluid, packing: float, theta: float, pressure_b: float) -> float:
    wide, narrow = cubic(fluid)
    attraction = math.log((1 + wide * packing) / (1 + narrow * packing)) / (wide - narrow)
    return math.log(packing / (1 - packing)) - theta * attraction + pressure_b / packing


@inlined
def cubic_packing(fluid: Fluid, theta: float, pressure_b: float, kind: int, before: float) -> float:
    """Return the root of plain Peng-Robinson."""
    k3, k2, k1, k0 = theta - 1 - pressure_b, 2 - theta + 3 * pressure_b, 1 - pressure_b, -pressure_b
    if kind == SAME:
        root = _nearby_root(k3, k2, k1, k0, before)
        if root > 0:
            return root
    wanted = kind if kind != SAME else (LIQUID if before > CRITICAL_PACKING else VAPOUR)
    discriminant = k2 * k2 - 3 * k3 * k1
    if not (discriminant > 0 and k2 < 0 < k1 and k3 > 0):
        return _cubic_root(k3, k2, k1, k0, 0.0, 1.0, pressure_b / (1 + pressure_b))
    spread = math.sqrt(discriminant)
    peak, trough = k1 / (spread - k2), (spread - k2) / (3 * k3)
    depth = -(k0 + trough * (k1 + trough * (k2 + trough * k3)))
    has_liquid = depth > 0 and trough < 1
    has_vapour = not has_liquid or k0 + peak * (k1 + peak * (k2 + peak * k3)) > 0
    liquid = vapour = 0.0
    if has_liquid and (wanted != VAPOUR or not has_vapour):
        rise = math.sqrt(depth / (spread + k3 * math.sqrt(depth / spread)))
        liquid = _cubic_root(k3, k2, k1, k0, trough, 1.0, min(trough + rise, 1.0))
    if has_vapour and (wanted != LIQUID or not has_liquid):
        vapour = _cubic_root(k3, k2, k1, k0, 0.0, min(peak, 1.0), min(pressure_b / k1, 0.9 * peak, 0.9))
    if liquid > 0 and vapour > 0:
        lower = _gibbs_of_root(fluid, liquid, theta, pressure_b) < _gibbs_of_root(fluid, vapour, theta, pressure_b)
        return liquid if lower else vapour
    return liquid + vapour


class Isotherm(NamedTuple):
    b: float
    theta: float
    tau: float  # crowding adds tau packing^2 to the free energy of a mole
    pressure_b: float


@inlined
def _bonds_at(fluid: Fluid, x: Vector, b: float, packing: float) -> Bonds:
    rho = new_vector()
    for i in range(size(fluid)):
        rho[i] = packing / b * x[i]
    return solve_bonds(fluid, rho, 1 - CONTACT * packing)


@inlined
def _load(fluid: Fluid, x: Vector, line: Isotherm, packing: float) -> tuple[float, float]:
    """Return the part of pressure_b that the cubic's terms must bear, and its slope."""
    load, slope = line.pressure_b - 2 * line.tau * packing**3, -6 * line.tau * packing**2
    if associating():
        (u, v, f_uu, f_vv), W = _bonds_at(fluid, x, line.b, packing), 1 - CONTACT * packing
        load += line.b * u * v
        slope += line.b * (2 * W * u * v - f_vv * v * v - f_uu * u * u) / (packing * (W * W - f_uu * f_vv))
    return load, slope


@kernel
def _general_root(fluid: Fluid, x: Vector, line: Isotherm, packing: float) -> float:
    """Return the root that Newton's method finds from a start, on the cubic under a load that varies.

    Like the cubic that is concave on the vapour's side and convex on the liquid's, so no step passes a root of the
    start's own side. If that side has none, there is only one, and the bracket finds it.
    """
    low, high, (wide, narrow) = 0.0, 1.0, cubic(fluid)
    for _ in range(100):
        load, load_slope = _load(fluid, x, line, packing)
        free, Q = 1 - packing, (1 + wide * packing) * (1 + narrow * packing)
        value = Q * (packing - load * free) - line.theta * packing * packing * free
        Q_slope = wide + narrow + 2 * wide * narrow * packing
        slope = Q_slope * (packing - load * free) + Q * (1 + load - load_slope * free)
        slope -= line.theta * packing * (2 - 3 * packing)
        low, high = (low, packing) if value > 0 else (packing, high)
        step = value / slope
        packing -= step
        if not (slope > 0 and low <= packing <= high and packing > 0):
            packing = 0.5 * (low + high)
        elif abs(step) < 1e-8 * packing:
            break
    return packing


@inlined
def _gibbs_of_general_root(fluid: Fluid, x: Vector, line: Isotherm, packing: float) -> float:
    total = _gibbs_of_root(fluid, packing, line.theta, line.pressure_b) + line.tau * packing**2
    if associating():
        bonds = _bonds_at(fluid, x, line.b, packing)
        total += bonds.u * bonds.v * (1 - CONTACT * packing) * line.b / packing
        for i in range(size(fluid)):
            total -= x[i] * ln_bonded(fluid, bonds, i)
    return total


@inlined
def general_packing(fluid: Fluid, x: Vector, line: Isotherm, kind: int, before: float) -> float:
    """Return the root of any cubic, with association or crowding. The vapour's search starts from hard spheres."""
    if kind == SAME:
        return _general_root(fluid, x, line, before)
    if kind == LIQUID:
        return _general_root(fluid, x, line, DENSE_START)
    vapour = _general_root(fluid, x, line, line.pressure_b / (1 + line.pressure_b))
    if kind == VAPOUR or vapour > DENSEST_VAPOUR:
        return vapour
    liquid = _general_root(fluid, x, line, DENSE_START)
    if not are_distinct(liquid, vapour):
        return vapour
    lower = _gibbs_of_general_root(fluid, x, line, liquid) < _gibbs_of_general_root(fluid, x, line, vapour)
    return liquid if lower else vapour


@inlined
def are_distinct(liquid: float, vapour: float) -> bool:
    """Tell whether two searches found two roots, and not the same one twice."""
    return liquid > vapour * (1 + 1e-6)
