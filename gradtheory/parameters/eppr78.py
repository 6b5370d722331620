"""E-PPR78, the group-contribution kij(T) of Jaubert et al. validation/ship_fluids.py copies its table from thermo."""

import functools
import itertools
import json
from pathlib import Path

import numpy as np

from . import correlations
from .components.component import Component
from .curve import Array

TABLE = Path(__file__).with_name("data") / "eppr78.json"
REFERENCE_T = 298.15


@functools.cache
def _interactions() -> dict[frozenset[str], tuple[float, float]]:
    """Return A and B, in MPa, of each pair of groups that has them."""
    return {frozenset((first, second)): (A, B) for first, second, A, B in json.loads(TABLE.read_bytes())}


def _group_pairs(first: Component, second: Component) -> list[tuple[str, str]]:
    return list(itertools.combinations(sorted({group for group, _ in first.groups + second.groups}), 2))


def covers(first: Component, second: Component) -> bool:
    """Tell whether every pair of groups that matters is known; thermo would count a missing one as zero."""
    known = all(frozenset(pair) in _interactions() for pair in _group_pairs(first, second))
    return bool(first.groups and second.groups and known)


def _share(component: Component, group: str) -> float:
    counts = dict(component.groups)
    return counts.get(group, 0.0) / sum(counts.values())


def kij(first: Component, second: Component, T: Array) -> Array:
    """Return (E - (d1 - d2)^2) / (2 d1 d2), where d = sqrt(a) / b and E is the groups' interaction energy in Pa."""
    energy = np.zeros_like(T)
    for pair in _group_pairs(first, second):
        A, B = _interactions()[frozenset(pair)]
        if A:
            weight = np.prod([_share(first, group) - _share(second, group) for group in pair])
            energy -= 1e6 * weight * A * (REFERENCE_T / T) ** (B / A - 1)
    d1, d2 = (
        np.sqrt(correlations.kappa_scale(one, T) / correlations.covolume(one) ** (8 / 3)) for one in (first, second)
    )
    return np.asarray((energy - (d1 - d2) ** 2) / (2 * d1 * d2))
