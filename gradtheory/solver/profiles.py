"""The densities across the interface of one solved row."""

from collections.abc import Mapping

import numpy as np

from ..errors import ConvergenceError
from ..kernels import layout
from ..kernels.interface import structure
from ..kernels.interface.bulk import STRAIGHT_BELOW
from ..kernels.interface.trace import AFTER_JUMP, DENSITIES, PART, POTENTIAL
from ..parameters.curve import Array
from ..parameters.model import Model, Parameter

NODES, MOST_NODES = 4000, 50_000
TAIL = 1e-7  # how near to the phases the profile ends
MESH_TOLERANCE = 1e-11  # of sigma; the densities themselves converge more slowly


def influence_matrix(model: Model, row: Array, settings: Mapping[Parameter, float] | None = None) -> Array:
    """Return kappa_ij at a solved row, in J m^5/mol^2, perhaps with other settings."""
    (variant, table, curves), T = model.packed, row[layout.TEMPERATURE]
    root = np.sqrt([pure.kappa_at(T, model.packing_gap(row)) for pure in model.pure])
    kappa, table = np.outer(root, root), table.copy()
    for (i, j), pair in model.pairs.items():  # the kernel leaves out the components that are absent
        kappa[[i, j], [j, i]] *= 1 - pair.beta(T)
    for parameter, setting in (settings or {}).items():
        table.flat[model.cell(parameter)] = setting
    structure.influence_of(variant, table, curves, row, kappa)
    return kappa


def _demixing_matrix(model: Model, T: float) -> Array:
    matrix = np.zeros((len(model.names),) * 2)
    for (i, j), pair in model.pairs.items():
        matrix[i, j] = matrix[j, i] = pair.demixing(T)
    return matrix


def _lengths(change: Array, rho: Array, kappa: Array, demixing: Array) -> Array:
    """Return the length of a change of densities, as the gradient energy weighs it at each row of rho."""
    shares, relative = rho * np.sqrt(np.diag(kappa)), change / rho
    square = np.full(len(rho), change @ kappa @ change)
    for i, j in np.argwhere(np.triu(demixing)):
        square += demixing[i, j] * shares[:, i] * shares[:, j] * (relative[:, i] - relative[:, j]) ** 2 / 4
    return np.sqrt(square)


def _along_path(
    model: Model, row: Array, light: Array, dense: Array, kappa: Array, demixing: Array, straight: bool
) -> tuple[Array, Array]:
    """Lay a path out in z by the first integral, which gives dz = |d rho|_kappa / sqrt(2 dOmega)."""
    s_low, s_high = sorted(float(np.sqrt(np.diag(kappa)) @ rho) for rho in (light, dense))
    # Where the phases are alike, the tails end before they are lost in round-off.
    tail = min(TAIL * max(1.0, 0.2 * s_high / (s_high - s_low)), 1e-2)
    ends = np.log(tail * min(1.0, s_low / (s_high - s_low))), -np.log(tail)
    # In the logit of the part of the way, dz per step is smooth and bounded right into both tails.
    logit = 3 * np.sinh(np.linspace(np.arcsinh(ends[0] / 3), np.arcsinh(ends[1] / 3), NODES))
    path = np.empty((2 * NODES, DENSITIES + len(light)))
    path = path[: structure.path_of(*model.packed, row, 1 / (1 + np.exp(-logit)), straight, path)]
    if len(path) == 0 or not np.all(path[:, POTENTIAL] > 0):
        raise ConvergenceError("The density profile did not converge, although sigma did. Try `demixing=1`.")
    part, length = path[:, PART], _lengths(dense - light, path[:, DENSITIES:], kappa, demixing)
    speed = length * part * (1 - part) / np.sqrt(2 * layout.R * row[layout.TEMPERATURE] * path[:, POTENTIAL])
    steps = np.diff(np.log(part / (1 - part))) * (speed[1:] + speed[:-1]) / 2
    # A jump has no width; it gets enough to keep z rising, and round-off out of the gradient integrals.
    steps = np.where(path[1:, AFTER_JUMP] > 0, 1e-9 * steps.sum(), np.maximum(steps, 1e-14 * steps.sum()))
    return np.append(0.0, np.cumsum(steps)), path[:, DENSITIES:]


def solve_profile(model: Model, row: Array, kappa: Array, straight: bool) -> tuple[Array, Array]:
    """Return z and the densities of a solved row, from its light phase to its dense one."""
    n = len(model.components)
    dense, light = np.exp(row[layout.LN_RHO :]).reshape(2, n)
    present = row[layout.LN_RHO : layout.LN_RHO + n] > -np.inf
    b, T = model.covolumes, row[layout.TEMPERATURE]
    critical = b @ np.abs(dense - light) < STRAIGHT_BELOW * b @ (dense + light)
    pairs = (pair for (i, j), pair in model.pairs.items() if present[i] and present[j])
    if straight or critical or not any(pair.demixing(T) or pair.beta(T) for pair in pairs):
        own = np.ix_(present, present)
        z, densities = _along_path(
            model, row, light[present], dense[present], kappa[own], _demixing_matrix(model, T)[own], straight
        )
    else:
        nodes = np.empty((MOST_NODES, 1 + present.sum()))
        nodes = nodes[: structure.profile_of(*model.packed, row, MESH_TOLERANCE, nodes)].copy()
        z, densities = nodes[:, 0], nodes[:, 1:]
    rho = np.zeros((len(z), n))
    rho[:, present] = densities
    if np.abs(rho[0] - light).sum() > np.abs(rho[0] - dense).sum():
        z, rho = -z[::-1], rho[::-1]
    return z, rho
