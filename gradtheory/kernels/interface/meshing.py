"""Meshes: a first one along a sketch of the profile, and finer ones from it."""

import math

from ..model.fluid import Fluid
from ..model.free_energy import evaluate, new_point
from ..model.influence import distance, local_metric
from ..model.newton import factor_hessian, substitute
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Heap, Series, Table, Vector, new_matrix, new_series, new_vector, size
from .bulk import blend, plane_of
from .elements import (
    BARYCENTRIC,
    DEGREE,
    GROUP,
    NODES,
    POINTS,
    RAREST,
    Mesh,
    count_elements,
    length,
    new_mesh,
    position,
)

TAIL_ENERGY = 3e-3  # the part of the energy on each side that is not counted to the interface's core
CORE_ELEMENTS = 4
MOST_FIRST_ELEMENTS = 64
TAIL_GROWTH = 3.0
TAIL_FIRST = 1.5  # the longest first element of a tail, in those of the core
TAIL_START, TAIL_DECAYS = 0.6, 6.0  # a tail reaches so many elements of the core, and so many lengths of decay


@kernel
def decay_length(fluid: Fluid, rho: Vector) -> float:
    """Return an upper bound on the length over which a disturbance of a bulk phase dies away."""
    n, point, matrix, column = size(fluid), new_point(), new_matrix(), new_vector()
    blend(fluid, rho, rho, 0.0, point)
    evaluate(fluid, point)
    factor_hessian(fluid, point, matrix)
    metric, trace = new_matrix(), 0.0
    local_metric(fluid, point.rho, metric)
    for j in range(n):
        for i in range(n):
            column[i] = metric[i, j]
        substitute(fluid, matrix, column)
        trace += point.rho[j] * column[j]
    return math.sqrt(trace)


@inlined
def _stride(fluid: Fluid, sketch: Table, k: int) -> float:
    """Return the distance from a sketch's row k to the next."""
    start, end = new_vector(), new_vector()
    for i in range(size(fluid)):
        start[i], end[i] = sketch[k, 1 + i], sketch[k + 1, 1 + i]
    return distance(fluid, start, end)


@inlined
def _where(sketch: Table, running: Series, level: float) -> float:
    """Return the z at which a running sum along the sketch reaches a level."""
    k = 0
    while k < len(sketch) - 2 and running[k + 1] < level:
        k += 1
    return sketch[k, 0] + (sketch[k + 1, 0] - sketch[k, 0]) * (level - running[k]) / (running[k + 1] - running[k])


@kernel
def _measure(fluid: Fluid, sketch: Table, energy: Series, way: Series) -> tuple[float, float]:
    """Return the ends of the core, which holds all of the energy but its tails.

    `way` receives a running sum from 0 to 2, half of z in the core and half of the change in density.
    """
    last = len(sketch) - 1
    energy[0] = way[0] = 0.0
    for k in range(last):
        stride = _stride(fluid, sketch, k)
        energy[k + 1], way[k + 1] = energy[k] + stride * stride / (sketch[k + 1, 0] - sketch[k, 0]), way[k] + stride
    start = _where(sketch, energy, TAIL_ENERGY * energy[last])
    end = _where(sketch, energy, (1 - TAIL_ENERGY) * energy[last])
    for k in range(last + 1):
        way[k] = way[k] / way[last] + min(max((sketch[k, 0] - start) / (end - start), 0.0), 1.0)
    return start, end


@inlined
def _count_tail(first: float, reach: float) -> int:
    """Return how many growing elements cover a reach."""
    count = math.log(1 + (TAIL_GROWTH - 1) * reach / (TAIL_FIRST * first)) / math.log(TAIL_GROWTH)
    return 1 + int(count) if 0 < count < MOST_FIRST_ELEMENTS else 1


@kernel
def _fill(fluid: Fluid, sketch: Table, mesh: Mesh) -> None:
    """Give the nodes the densities of a sketch, and the ends those of its ends."""
    k, last = 0, len(sketch) - 1
    for e in range(count_elements(mesh)):
        for a in range(DEGREE):
            z = position(mesh, e, a)
            while k < last - 1 and sketch[k + 1, 0] < z:
                k += 1
            part = min(max((z - sketch[k, 0]) / (sketch[k + 1, 0] - sketch[k, 0]), 0.0), 1.0)
            for i in range(size(fluid)):
                mesh.rho[DEGREE * e + a, i] = max((1 - part) * sketch[k, 1 + i] + part * sketch[k + 1, 1 + i], RAREST)
    for i in range(size(fluid)):
        mesh.rho[0, i], mesh.rho[len(mesh.rho) - 1, i] = max(sketch[0, 1 + i], RAREST), max(sketch[last, 1 + i], RAREST)


@kernel
def first_mesh(fluid: Fluid, heap: Heap, sketch: Table, decays: tuple[float, float], spherical: bool) -> Mesh:
    """Return a coarse mesh for a sketch, whose rows hold z and the densities. `decays` are the lengths of its tails."""
    way = new_series(heap, len(sketch))
    start, end = _measure(fluid, sketch, new_series(heap, len(sketch)), way)
    first = (end - start) / CORE_ELEMENTS
    inner, outer = (
        start if spherical else TAIL_START * first + TAIL_DECAYS * decays[0],
        TAIL_START * first + TAIL_DECAYS * decays[1],
    )
    before, after = _count_tail(first, inner), _count_tail(first, outer)
    core = CORE_ELEMENTS + (-before - after) % GROUP
    mesh = new_mesh(heap, before + core + after, size(fluid), spherical)
    for e in range(before + 1):
        mesh.edges[before - e] = start - inner * ((TAIL_GROWTH**e - 1) / (TAIL_GROWTH**before - 1))
    for e in range(1, core):
        mesh.edges[before + e] = _where(sketch, way, 2 * e / core)
    for e in range(after + 1):
        mesh.edges[before + core + e] = end + outer * (TAIL_GROWTH**e - 1) / (TAIL_GROWTH**after - 1)
    _fill(fluid, sketch, mesh)
    return mesh


@kernel
def _interpolate(fluid: Fluid, mesh: Mesh, e: int, x: float, rho: Vector) -> None:
    """Fill in the densities a part x through an element: its polynomials', unless they near zero or close packing."""
    n, first, line, a = size(fluid), DEGREE * e, new_vector(), 0
    while a < DEGREE - 1 and NODES[a + 1] <= x:
        a += 1
    part, total = (x - NODES[a]) / (NODES[a + 1] - NODES[a]), 0.0
    for i in range(n):
        line[i], rho[i] = (1 - part) * mesh.rho[first + a, i] + part * mesh.rho[first + a + 1, i], 0.0
    for b in range(POINTS):
        weight = BARYCENTRIC[b] / (x - NODES[b] if x != NODES[b] else 1e-100)
        total += weight
        for i in range(n):
            rho[i] += weight * mesh.rho[first + b, i]
    s, free, taken = plane_of(fluid, rho) / total, 1.0, 0.0
    for i in range(n):
        behind, ahead = mesh.rho[first + a, i], mesh.rho[first + a + 1, i]
        rho[i] /= total
        if not 0.7 * min(behind, ahead) < rho[i] < 1.3 * max(behind, ahead):
            rho[i] = behind * (ahead / behind) ** part
        free -= (fluid.b[i] - fluid.c[i]) * line[i]
    # s is smooth even where the densities jump.
    scale = s / plane_of(fluid, rho) if abs(s / plane_of(fluid, line) - 1) < 0.3 else 1.0
    for i in range(n):
        rho[i] *= scale
        taken += (fluid.b[i] - fluid.c[i]) * (rho[i] - line[i])
    if taken > 0.3 * free:
        for i in range(n):
            rho[i] = line[i]


@kernel
def divide(fluid: Fluid, heap: Heap, old: Mesh, parts: Series, before: bool, after: bool) -> Mesh:
    """Cut each element into so many equal parts, and perhaps add an element of bulk before and after."""
    count, last = int(before) + int(after), count_elements(old)
    for e in range(last):
        count += int(parts[e])
    mesh, new = new_mesh(heap, count, size(fluid), old.spherical), int(before)
    for k in range(len(mesh.rho)):
        for i in range(size(fluid)):
            mesh.rho[k, i] = old.rho[0 if k <= DEGREE * before else DEGREE * last, i]
    for e in range(last):
        for part in range(int(parts[e])):
            mesh.edges[new] = old.edges[e] + part / parts[e] * length(old, e)
            for a in range(DEGREE):
                if parts[e] > 1 and part + a > 0:
                    _interpolate(fluid, old, e, (part + NODES[a]) / parts[e], mesh.rho[DEGREE * new + a])
                else:
                    for i in range(size(fluid)):
                        mesh.rho[DEGREE * new + a, i] = old.rho[DEGREE * e + a, i]
            new += 1
    mesh.edges[new] = old.edges[last]
    if before:
        mesh.edges[0] = old.edges[0] - TAIL_GROWTH * length(old, 0)
    if after:
        mesh.edges[count] = old.edges[last] + TAIL_GROWTH * length(old, last - 1)
    return mesh


@kernel
def divide_evenly(fluid: Fluid, heap: Heap, mesh: Mesh, count: int) -> Mesh:
    parts = new_series(heap, count_elements(mesh))
    for e in range(len(parts)):
        parts[e] = count
    return divide(fluid, heap, mesh, parts, False, False)
