"""How much of a profile's energy each element of its mesh gets wrong."""

import math

from ..model.fluid import Fluid
from ..model.influence import squared_length
from ..runtime.compiler import in_lanes, inlined, kernel, unrolled
from ..runtime.lanes import Each, each
from ..runtime.stack import Series, new_vector, size
from .demixing import demixing_mode
from .elements import DEGREE, NODES, POINTS, SLOPE_MODES, Mesh, combined, length, position, volume
from .functional import Terms
from .valley import ENOUGH, find_valley

SAFETY = 0.3  # on the imbalance and the unresolved gradient, whose sum is some 50 times a smooth profile's error
SUM_SAFETY = 0.05  # on the error of the potential's sum, which is taken from modes of its slope, six times its own
COARSE_VALLEY = 1e-3  # of the energy, for each element of a valley that has too few for its thickness to be searched


@unrolled
def _mode_energy(fluid: Fluid, terms: Terms, e: Each, mode: int) -> tuple[float, float]:
    """Return the square of a Legendre coefficient of an element's slope: in kappa, and in kappa's diagonal alone."""
    change, apart = new_vector(), 0.0
    for i in range(size(fluid)):
        change[i] = combined(SLOPE_MODES[mode], terms.rho, e, i)
        apart += fluid.kappa[i, i] * change[i] ** 2
    demixing = demixing_mode(fluid, terms.roots, e, mode) if fluid.demixes else 0.0
    return max(squared_length(fluid, change) - 1e-15 * apart, 0.0) + demixing, apart


@inlined
def _unresolved(fluid: Fluid, terms: Terms, e: Each, h: float, thickness: float) -> float:
    """Estimate the gradient energy in the degrees that an element lacks, from how its highest ones fall."""
    top, apart = _mode_energy(fluid, terms, e, DEGREE - 1)
    second = _mode_energy(fluid, terms, e, DEGREE - 2)[0]
    lower = _mode_energy(fluid, terms, e, DEGREE - 3)[0] + _mode_energy(fluid, terms, e, DEGREE - 4)[0]
    ratio = min(math.sqrt((top + second) / (lower + 1e-300)), 1.0)
    # A jump that kappa hardly sees costs more once it is resolved: the geometric mean of its two energies.
    hidden = 3 * math.sqrt(top * apart) * min(h / thickness, 1.0)
    return ratio * (max(top, hidden) + ratio * second) / h


@inlined
def _misintegrated(terms: Terms, e: Each, h: float) -> float:
    """Estimate the error of summing the potential at an element's nodes, from how its highest degrees fall.

    The sum is exact for five degrees more. The potential may be rough where the densities look smooth, as where one of
    them runs into zero. The imbalance feels that too, but it has a sign, and so can vanish by chance.
    """
    high = low = 0.0
    for mode in range(1, DEGREE):
        coefficient = 0.0
        for b in range(POINTS):
            coefficient += SLOPE_MODES[mode, b] * terms.potential[DEGREE * e + b]
        if mode < DEGREE - 2:
            low += coefficient**2
        else:
            high += coefficient**2
    return h * math.sqrt(high) * min(math.sqrt(high / (low + 1e-300)), 1.0) ** 3


@in_lanes
def _roughness(fluid: Fluid, mesh: Mesh, terms: Terms, thickness: float, errors: Series) -> None:
    for e in each(len(errors)):
        h = length(mesh, e)
        error = SAFETY * _unresolved(fluid, terms, e, h, thickness) + SUM_SAFETY * _misintegrated(terms, e, h)
        errors[e] = error * (mesh.edges[e] + 0.5 * h) ** 2 if mesh.spherical else error


@inlined
def _widening(mesh: Mesh, terms: Terms, e: int, a: int) -> float:
    """Return how a node's energy grows as it moves outwards."""
    if not mesh.spherical or e + a == 0:
        return 0.0
    return 2 * volume(mesh, e, a) * (terms.potential[DEGREE * e + a] + terms.steepness[e, a]) / position(mesh, e, a)


@kernel
def estimate(fluid: Fluid, mesh: Mesh, terms: Terms, energy: float, forces: Series, errors: Series) -> float:
    """Fill in each element's error, and return their sum.

    An exact profile's energy does not change as one element is stretched. On a flat interface that is the first
    integral: its gradient and potential energies are equal. In a sphere, what lies inside or outside must make room.
    A force that runs unchanged through several elements is the error of the one that it starts in.
    """
    steepest = gradient = total = inside = whole = 0.0
    for e in range(len(errors)):
        for a in range(POINTS):
            steepest = max(steepest, terms.steepness[e, a])
            gradient += terms.steepness[e, a] * length(mesh, e) / POINTS
            whole += _widening(mesh, terms, e, a)
    _roughness(fluid, mesh, terms, gradient / steepest, errors)
    for e in range(len(errors)):
        inwards = -length(mesh, e) * inside
        for a in range(POINTS):
            inwards += volume(mesh, e, a) * (terms.potential[DEGREE * e + a] - terms.steepness[e, a])
            inwards -= length(mesh, e) * (1 - NODES[a]) * _widening(mesh, terms, e, a)
            inside += _widening(mesh, terms, e, a)
        forces[e] = inwards / length(mesh, e)
    start, stop = find_valley(mesh, terms.energies)
    for e in range(len(errors)):
        if start <= e < stop < start + ENOUGH:
            errors[e] += COARSE_VALLEY * energy
        force = min(abs(forces[e]), abs(forces[e] + whole))
        if 0 < e < len(errors) - 1:
            force = min(force, 2 * max(abs(forces[e] - forces[e - 1]), abs(forces[e] - forces[e + 1])))
        errors[e] += SAFETY * force * length(mesh, e)
        total += errors[e]
    return total


@inlined
def cut_off(mesh: Mesh, terms: Terms, e: int, a: int, decay: float) -> float:
    """Estimate the error of ending the domain at a node, from the gradient that is left there."""
    area = position(mesh, e, a) ** 2 if mesh.spherical else 1.0
    return area * terms.steepness[e, a] * max(decay, 0.1 * length(mesh, e))
