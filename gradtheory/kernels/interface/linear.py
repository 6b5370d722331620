"""Linear gradient theory (Zuo and Stenby 1996): the densities are forced onto the straight line between the phases."""

import math

from ..model.fluid import Fluid
from ..model.free_energy import evaluate, new_point
from ..model.influence import local_metric
from ..runtime.compiler import kernel
from ..runtime.stack import (
    dot,
    new_matrix,
    new_vector,
    size,
)
from .bulk import Bulk, blend, precise_potential
from .quadrature import ERROR_WEIGHTS, NODES, WEIGHTS


@kernel
def linear_tension(fluid: Fluid, bulk: Bulk, tolerance: float) -> tuple[float, float]:
    """Return sigma / RT and its error. Panels shrink towards both ends, where a density may be almost zero."""
    point, difference, metric = new_point(), new_vector(), new_matrix()
    for i in range(size(fluid)):
        difference[i] = bulk.high[i] - bulk.low[i]
    value = error = 0.0
    for doubling in range(9):
        panels, value, error = 2**doubling, 0.0, 0.0
        for panel in range(panels):
            mismatch = 0.0
            for k in range(len(NODES)):
                u = (panel + NODES[k]) / panels
                blend(fluid, bulk.low, bulk.high, u * u * (3 - 2 * u), point)
                evaluate(fluid, point)
                local_metric(fluid, point.rho, metric)
                square = 0.0
                for i in range(size(fluid)):
                    square += difference[i] * dot(metric[i], difference, size(fluid))
                height = (
                    6 * u * (1 - u) / panels * math.sqrt(2 * max(precise_potential(fluid, bulk, point) * square, 0.0))
                )
                value += WEIGHTS[k] * height
                mismatch += ERROR_WEIGHTS[k] * height
            error += abs(mismatch)
        if error < max(tolerance, bulk.noise) * value:
            break
    return value, error + bulk.noise * value
