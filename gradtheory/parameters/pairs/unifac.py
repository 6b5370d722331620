"""Activity coefficients by modified UNIFAC (Dortmund). validation/fits/fluids.py copies the tables from thermo."""

from collections.abc import Sequence

import numpy as np

from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Array
from ..memo import json_table

TABLE = DATA / "unifac.json"
#: Each subgroup's main group, R and Q, and the three coefficients of each directed pair of main groups.
tables = json_table(TABLE)


def _main_groups(components: Sequence[Component]) -> set[int]:
    return {tables()["subgroups"][group][0] for component in components for group, _ in component.unifac_groups}


def covers(components: Sequence[Component]) -> bool:
    """Tell whether every component has its groups, and every pair of those its coefficients."""
    if not all(
        item.unifac_groups and dict(item.unifac_groups).keys() <= tables()["subgroups"].keys() for item in components
    ):
        return False
    mains = _main_groups(components)
    return all(f"{m} {n}" in tables()["pairs"] for m in mains for n in mains if m != n)


def is_filled(components: Sequence[Component]) -> bool:
    """Tell whether any two groups lack published coefficients, and have those that a neural network filled in.

    A molecule whose subgroups are only the nearest to its own is as doubtful.
    """
    mains = _main_groups(components)
    return any("unifac_groups" in item.sources for item in components) or any(
        n in tables()["filled"].get(str(m), ()) for m in mains for n in mains
    )


def ln_activity_coefficients(components: Sequence[Component], T: Array, x: Array) -> Array:
    """Return ln gamma, for temperatures and mole fractions that broadcast, with components along the last axis."""
    counts = [dict(component.unifac_groups) for component in components]
    groups = sorted(set().union(*counts))
    nu = np.array([[own.get(group, 0.0) for group in groups] for own in counts])
    main, R, Q = np.array([tables()["subgroups"][group] for group in groups]).T
    coefficients = [[tables()["pairs"].get(f"{m:.0f} {n:.0f}", [0, 0, 0]) for n in main] for m in main]
    a, b, c = np.moveaxis(np.array(coefficients), -1, 0)
    at = T[..., None, None]
    psi = np.exp(-(a / at + b + c * at))

    def ln_group_coefficients(areas: Array) -> Array:
        theta = areas / areas.sum(axis=-1, keepdims=True)
        around = np.einsum("...m,...mk->...k", theta, psi)
        return np.asarray(Q * (1 - np.log(around) - np.einsum("...km,...m->...k", psi, theta / around)))

    alone = np.stack([ln_group_coefficients(own * Q) @ own for own in nu], axis=-1)
    residual = ln_group_coefficients(x @ nu * Q) @ nu.T - alone
    r, q = nu @ R, nu @ Q
    volume, reduced, area = (own / (x @ own)[..., None] for own in (r, r**0.75, q))
    combinatorial = 1 - reduced + np.log(reduced) - 5 * q * (1 - volume / area + np.log(volume / area))
    return np.asarray(combinatorial + residual)
