"""Put a mesh's nodes on the right side of a jump, which Newton's steps cannot carry them across."""

import math

from ..model.fluid import Fluid
from ..model.free_energy import new_point
from ..runtime.compiler import kernel
from ..runtime.stack import size
from .bulk import Bulk, plane_of
from .elements import RAREST, Mesh
from .plane import NOWHERE, new_node, settle


@kernel
def _settle_node(fluid: Fluid, bulk: Bulk, mesh: Mesh, k: int, neighbour: int) -> None:
    point, node, nothing, least = new_point(), new_node(), new_node(), math.inf
    node.s, nothing.s = plane_of(fluid, mesh.rho[k]), NOWHERE
    for start in (k, neighbour):
        for i in range(size(fluid)):
            point.ln_rho[i] = math.log(mesh.rho[start, i])
        if settle(fluid, bulk, point, 1e-12, nothing, node) and node.potential < least:
            least = node.potential
            for i in range(size(fluid)):
                mesh.rho[k, i] = max(node.rho[i], RAREST)


@kernel
def settle_nodes(fluid: Fluid, bulk: Bulk, mesh: Mesh) -> None:
    """Move each free node of a sphere, at its own s, to the lowest of its own branch and its neighbours'."""
    last = len(mesh.rho) - 1
    for k in range(last - 1, -1, -1):
        _settle_node(fluid, bulk, mesh, k, k + 1)
    for k in range(1, last):
        _settle_node(fluid, bulk, mesh, k, k - 1)
