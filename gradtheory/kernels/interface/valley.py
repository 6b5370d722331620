"""The middle of a thick layer, where the energy density is far below that of the interfaces on both sides.

The layer's thickness is so soft a mode, and along so curved a way, that Newton's steps only creep. So each interface is
tethered, and the elements between them are stretched instead.
"""

import math

from ..runtime.compiler import inlined, kernel
from ..runtime.stack import Table, allocator
from .elements import Mesh, count_elements, length

DEPTH = 0.03  # of the lower peak of the energy density
LEAST_PEAK = 1e-4  # of the higher one; below that it is a ripple in a tail
ENOUGH = 4  # elements; fewer would grow too long
FIRST_STRIDE = 30.0  # times what would be best if the densities stayed


class Search:
    stride: float  # the last change in thickness
    has_turned: int


new_search = allocator(Search)


@inlined
def _density(mesh: Mesh, energies: Table, e: int) -> float:
    return (energies[e, 0] + energies[e, 1]) / length(mesh, e)


@kernel
def find_valley(mesh: Mesh, energies: Table) -> tuple[int, int]:
    """Return the range of the elements in the valley. It is empty if there is none."""
    count, top = count_elements(mesh), 0
    for e in range(count):
        top = e if _density(mesh, energies, e) > _density(mesh, energies, top) else top
    for way in (-1, 1):
        lowest, peak, height = math.inf, top, LEAST_PEAK * _density(mesh, energies, top)
        for e in range(top + way, count if way > 0 else -1, way):
            density = _density(mesh, energies, e)
            if density > height and DEPTH * density > lowest:
                peak, height = e, density
            lowest = min(lowest, abs(density))
        if peak != top and not mesh.spherical:
            start, stop = min(peak, top), max(peak, top) + 1
            while _density(mesh, energies, start) > DEPTH * height:
                start += 1
            while _density(mesh, energies, stop - 1) > DEPTH * height:
                stop -= 1
            return start, stop
    return 0, 0


@kernel
def stretch_valley(mesh: Mesh, energies: Table, valley: tuple[int, int], allowed: float, search: Search) -> float:
    """Return how much energy another thickness may save, and move towards that if it is more than is allowed.

    Stretching by t gives G / t + V t. The strides grow until the force turns, and then shrink.
    """
    gradient = potential = 0.0
    for e in range(valley[0], valley[1]):
        gradient, potential = gradient + energies[e, 0], potential + energies[e, 1]
    width, excess = mesh.edges[valley[1]] - mesh.edges[valley[0]], gradient - potential
    if search.stride == 0:
        stride = FIRST_STRIDE * width * excess / (gradient + abs(potential))
    elif search.stride * excess < 0:
        stride, search.has_turned = -0.4 * search.stride, True
    else:
        stride = search.stride * (0.7 if search.has_turned else 3.0)
    stride = min(max(stride, -0.5 * width), width)
    gain = abs(excess * stride / width) if search.has_turned else abs(excess)
    if gain > allowed:
        search.stride, origin = stride, mesh.edges[valley[0]]
        for e in range(valley[0] + 1, len(mesh.edges)):
            mesh.edges[e] += stride * min((mesh.edges[e] - origin) / width, 1.0)
    return gain
