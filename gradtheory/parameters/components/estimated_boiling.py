"""The last resort for a small organic molecule: its boiling point from its functional groups."""

import math

from .better_tension import tables
from .structure import functional_groups

HOTTEST = 600.0  # K; few of the liquids that the groups were fitted to boil higher


def estimated_boiling_point(smiles: str | None) -> float | None:
    """The square of a boiling point is nearly a sum over groups. Salts and odd elements have no estimate."""
    if not smiles or "." in smiles or "[" in smiles.replace("[C@H]", "").replace("[C@@H]", ""):
        return None
    groups, weights = dict(functional_groups(smiles)), tables()["boiling point"]
    if "other" in groups or sum(groups.values()) < 3 or groups.keys() - weights.keys():
        return None
    Tb = 400 * math.sqrt(max(weights["1"] + sum(weights[name] * count for name, count in groups.items()), 0.0))
    return Tb if 0 < Tb < HOTTEST else None
