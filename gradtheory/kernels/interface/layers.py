"""Signs that an interface may hold a layer of something like a third liquid, and so have more than one profile."""

from ..equilibrium.metastable import set_packing, settle_beside
from ..model.fluid import Fluid
from ..model.free_energy import Point, new_point, separation
from ..model.phase import normalise
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Table, Vector, size
from .bulk import Bulk, plane_of

FIRM_DEMIXING = 0.05  # a lambda from which a change of composition is far from free
LAYER_PACKING = 0.4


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


@kernel
def find_layer(fluid: Fluid, bulk: Bulk, layer: Point) -> bool:
    """Search for a third liquid with the phases' chemical potentials, at whatever pressure.

    It starts from the low phase, condensed, and from what both phases hold; each without the high one's main component.
    """
    low, high = new_point(), new_point()
    for i in range(size(fluid)):
        low.rho[i], high.rho[i], low.mu[i] = bulk.low[i], bulk.high[i], bulk.mu[i]
    for start in range(1 + (size(fluid) > 2)):
        for i in range(size(fluid)):
            layer.ln_x[i] = bulk.ln_low[i] + 0.5 * start * (bulk.ln_high[i] - bulk.ln_low[i])
        layer.ln_x[_main_component(fluid, bulk.high)] -= 10
        normalise(fluid, layer)
        set_packing(fluid, layer, 0.8)
        if settle_beside(fluid, low, layer) and separation(fluid, layer, high) > 0.01:
            return True
    return False
