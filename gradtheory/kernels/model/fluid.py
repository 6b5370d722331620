"""One row's parameters: the components that are present, at the row's temperature."""

import math
from typing import NamedTuple

from .. import layout
from ..layout import KIJ_REFERENCE_T, OMEGA_A, OMEGA_B, PENG_ROBINSON, PURE_ROWS, R
from ..runtime.compiler import associating, extended, inlined, kernel, unrolled
from ..runtime.lanes import where
from ..runtime.stack import (
    Matrix,
    Pointer,
    Series,
    Shared,
    Table,
    Vector,
    allocator,
    flat,
    new_vector,
    size,
    width,
)

STRONGEST_BOND = 25.0  # in RT


class Fluid(Shared):
    n: int  # components present
    total: int  # components in the model table
    table: Pointer
    curves: Pointer
    column: Vector  # each present component's column of the table
    T: float
    delta: float  # of the cubic; set only if the variant is extended
    other_delta: float
    b: Vector  # covolume, m3/mol
    c: Vector  # volume shift, m3/mol
    a: Matrix  # (1 - k_ij) sqrt(a_i a_j) / RT, m3/mol
    crowding: Matrix  # s of `crowding`, a row for each solute; set only if the variant is extended
    crowds: int  # whether any is not 0
    root_kappa: Vector  # sqrt(kappa_i / RT)
    kappa: Matrix  # over RT; set by `influence_matrix`, as is lambda
    demixing: Matrix  # lambda
    demixes: int  # whether any is positive
    change: Vector  # each component's share of the change in occupied volume across the interface
    donors: Vector  # sites on a molecule; these and the strengths are set only if the variant is associating
    acceptors: Vector
    donor_strength: Vector  # sqrt(m3/mol)
    acceptor_strength: Vector


new_fluid = allocator(Fluid)


class Cubic(NamedTuple):
    """The attraction's denominator is (v + wide b) (v + narrow b)."""

    wide: float
    narrow: float


@inlined
def cubic(fluid: Fluid) -> Cubic:
    if extended():
        return Cubic(fluid.delta, fluid.other_delta)
    return Cubic(PENG_ROBINSON, 2 - PENG_ROBINSON)


@inlined
def attach(fluid: Fluid, table: Table, curves: Series) -> None:
    fluid.n, fluid.total = 1, width(table)
    fluid.table = flat(table)
    fluid.curves = flat(curves)


@inlined
def constant(fluid: Fluid, row: int, i: int) -> float:
    return fluid.table[row * fluid.total + int(fluid.column[i])]


@inlined
def pair_constant(fluid: Fluid, block: int, i: int, j: int) -> float:
    return constant(fluid, PURE_ROWS + block * fluid.total + int(fluid.column[i]), j)


@kernel
def curve_value(fluid: Fluid, offset: float, at: float) -> float:
    """Evaluate a piecewise cubic, stored as its count of pieces, its breaks and four coefficients a piece."""
    curves, breaks = fluid.curves, int(offset) + 1
    pieces = int(curves[breaks - 1])
    at = min(max(at, curves[breaks]), curves[breaks + pieces])
    piece, span = 0, pieces
    while span > 1:
        half = span >> 1
        piece = where(curves[breaks + piece + half] <= at, piece + half, piece)
        span -= half
    d, k = at - curves[breaks + piece], breaks + pieces + 1 + 4 * piece
    return curves[k] + d * (curves[k + 1] + d * (curves[k + 2] + d * curves[k + 3]))


@inlined
def alpha_slope(omega: float) -> float:
    """Return m of Peng and Robinson's 1978 alpha function."""
    if omega <= 0.491:
        return 0.37464 + omega * (1.54226 - 0.26992 * omega)
    return 0.379642 + omega * (1.48503 + omega * (-0.164423 + 0.016666 * omega))


@inlined
def _set_sites(fluid: Fluid, i: int) -> None:
    fluid.donors[i], fluid.acceptors[i] = constant(fluid, layout.DONORS, i), constant(fluid, layout.ACCEPTORS, i)
    # The cap is far below any freezing point; it keeps searches that pass through there finite.
    bond = fluid.b[i] * math.expm1(min(constant(fluid, layout.BOND_ENERGY, i) / (R * fluid.T), STRONGEST_BOND))
    fluid.donor_strength[i] = math.sqrt(constant(fluid, layout.DONOR_VOLUME, i) * bond)
    fluid.acceptor_strength[i] = math.sqrt(constant(fluid, layout.ACCEPTOR_VOLUME, i) * bond)


@inlined
def _set_crowding(fluid: Fluid) -> bool:
    usable, fluid.crowds = True, 0
    for i in range(size(fluid)):
        for j in range(size(fluid)):
            tau = 0.0
            if i != j:
                tau = curve_value(fluid, pair_constant(fluid, layout.CROWDING_CURVE, i, j), fluid.T)
                tau += pair_constant(fluid, layout.CROWDING_OFFSET, i, j)
            fluid.crowding[j, i] = math.copysign(math.sqrt(abs(tau)), tau) * fluid.b[i]
            fluid.crowds |= tau != 0
            usable &= math.isfinite(tau)
    return usable


@unrolled
def set_temperature(fluid: Fluid, T: float) -> bool:
    """Fill in a, b and c, and return whether they describe a fluid."""
    fluid.T = T
    root_a, usable = new_vector(), True
    if extended():
        fluid.delta = constant(fluid, layout.DELTA, 0)
        fluid.other_delta = (1 - fluid.delta) / (1 + fluid.delta)
    for i in range(size(fluid)):
        Tc, m = constant(fluid, layout.TC, i), alpha_slope(constant(fluid, layout.OMEGA, i))
        volume = R * Tc / constant(fluid, layout.PC, i)
        root_a[i] = math.sqrt(OMEGA_A * volume * Tc / T) * abs(1 + m * (1 - math.sqrt(T / Tc)))
        fluid.b[i] = OMEGA_B * volume
        if extended():
            attraction = curve_value(fluid, constant(fluid, layout.ATTRACTION_CURVE, i), T)
            root_a[i] *= math.sqrt(attraction * constant(fluid, layout.ATTRACTION_FACTOR, i))
            fluid.b[i] *= constant(fluid, layout.COVOLUME_FACTOR, i)
        if associating():
            _set_sites(fluid, i)
        fluid.c[i] = curve_value(fluid, constant(fluid, layout.SHIFT_CURVE, i), T)
        fluid.c[i] += constant(fluid, layout.SHIFT_OFFSET, i)
        fluid.a[i, i] = root_a[i] * root_a[i]
        usable &= (Tc > 0) & (fluid.b[i] > 0) & (fluid.c[i] < fluid.b[i]) & math.isfinite(root_a[i])
        for j in range(i):
            kij = curve_value(fluid, pair_constant(fluid, layout.KIJ_CURVE, j, i), T)
            kij += pair_constant(fluid, layout.KIJ_OFFSET, j, i)
            kij += pair_constant(fluid, layout.KIJ_SLOPE, j, i) * (T - KIJ_REFERENCE_T)
            fluid.a[i, j] = fluid.a[j, i] = (1 - kij) * root_a[i] * root_a[j]
            usable &= math.isfinite(kij)
    return usable and (not extended() or _set_crowding(fluid))


@inlined
def wilson_ln_k(fluid: Fluid, i: int, T: float, p: float) -> float:
    """Return Wilson's estimate of ln(y_i / x_i)."""
    slope = 5.373 * (1 + constant(fluid, layout.OMEGA, i))
    return math.log(constant(fluid, layout.PC, i) / p) + slope * (1 - constant(fluid, layout.TC, i) / T)
