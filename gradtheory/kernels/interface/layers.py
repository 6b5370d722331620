"""Signs that an interface may hold a layer of something like a third liquid, and so have more than one profile."""

import math

from ..equilibrium.metastable import set_packing, settle_beside
from ..model.fluid import Fluid, wilson_ln_k
from ..model.free_energy import Point, new_point, separation
from ..model.phase import normalise
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Table, Vector, dot, size
from .bulk import Bulk, plane_of

FIRM_DEMIXING = 0.05  # a lambda from which a change of composition is far from free
LAYER_PACKING = 0.4
TRACE = 1e-4


@inlined
def variation(rho: Table, i: int) -> float:
    total = 0.0
    for k in range(1, len(rho)):
        total += abs(rho[k, i] - rho[k - 1, i])
    return total


@kernel
def has_layer(fluid: Fluid, path: Table) -> bool:
    """Tell whether a path goes out of its way through something like a third liquid."""
    detour = 0.0
    for i in range(size(fluid)):
        detour += fluid.b[i] * (variation(path, i) - abs(path[len(path) - 1, i] - path[0, i]))
    return detour > 2 * LAYER_PACKING


@inlined
def _main_component(fluid: Fluid, rho: Vector) -> int:
    main = 0
    for i in range(size(fluid)):
        main = i if fluid.root_kappa[i] * rho[i] > fluid.root_kappa[main] * rho[main] else main
    return main


@kernel
def stands_apart(fluid: Fluid, bulk: Bulk) -> bool:
    """Tell whether a phase is mostly a component that has a lambda with every other, as water has with gas and oil."""
    for rho in (bulk.low, bulk.high):
        main = _main_component(fluid, rho)
        apart = fluid.root_kappa[main] * rho[main] > 0.5 * plane_of(fluid, rho)
        for i in range(size(fluid)):
            apart &= i == main or fluid.demixing[main, i] > FIRM_DEMIXING
        if apart:
            return True
    return False


@inlined
def may_hold_gas(fluid: Fluid, bulk: Bulk) -> bool:
    """Tell whether both phases are liquids, with a third component that may gather in the thin gap between them."""
    n = size(fluid)
    return n > 2 and min(dot(fluid.b, bulk.low, n), dot(fluid.b, bulk.high, n)) > LAYER_PACKING


@inlined
def _fullest_row(fluid: Fluid, path: Table, main: int) -> int:
    """Return the row of a path in which the components other than one take up the most room."""
    fullest, most = 0, 0.0
    for k in range(len(path)):
        room = 0.0
        for i in range(size(fluid)):
            room += 0.0 if i == main else fluid.b[i] * path[k, i]
        fullest, most = (k, room) if room > most else (fullest, most)
    return fullest


@kernel
def find_layer(fluid: Fluid, bulk: Bulk, path: Table, layer: Point) -> bool:
    """Search for a third liquid with the phases' chemical potentials, at whatever pressure.

    It starts from the low phase's dew, from what both phases hold, and from what a path gathers on its way. Each start
    has only a trace of the high phase's main component.
    """
    low, high, main = new_point(), new_point(), _main_component(fluid, bulk.high)
    for i in range(size(fluid)):
        low.rho[i], high.rho[i], low.mu[i] = bulk.low[i], bulk.high[i], bulk.mu[i]
    for start in range(1 if size(fluid) == 2 else 2 + (len(path) > 0)):
        for i in range(size(fluid)):
            if start == 0:
                layer.ln_x[i] = bulk.ln_low[i] - wilson_ln_k(fluid, i, fluid.T, 1e5)
            elif start == 1:
                layer.ln_x[i] = 0.5 * (bulk.ln_low[i] + bulk.ln_high[i])
            else:
                layer.ln_x[i] = math.log(max(path[_fullest_row(fluid, path, main), i], 1e-300))
        layer.ln_x[main] = -math.inf
        normalise(fluid, layer)
        layer.x[main], layer.ln_x[main] = TRACE, math.log(TRACE)
        set_packing(fluid, layer, 0.8)
        if settle_beside(fluid, low, layer) and separation(fluid, layer, high) > 0.01:
            return True
    return False
