"""The factor study of Zhu, Duan, Yang and Lin (Fuel, 2014): does sigma depend more on liquid density or on kij?"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..errors import InputError
from ..measurements import Measurements, average_deviation, deviations
from ..mixture import Mixture
from .fitting import fit

INFLUENCE = "lin-duan-min"  # the paper's own
EQUILIBRIUM = {"p": 1.0, "x": 1.0, "y": 1.0}


def _equilibrium_kij(components: Sequence[object], equilibrium: Measurements) -> tuple[object, str]:
    """Return kij fitted to the equilibrium data or, if there are none, from E-PPR78, which was fitted to such data."""
    plain = Mixture(components, eos="pr", influence=INFLUENCE, kij=0.0)  # type: ignore[arg-type]
    points = equilibrium.arranged_for(plain)
    pairs = points.paired(plain, points.solve(plain, method=None))
    mixed = ~np.isin(points.x[:, 0], (0, 1))
    if sum(np.sum(~np.isnan(pairs[key][0][mixed])) for key in EQUILIBRIUM) < 3:
        automatic = Mixture(plain.components, eos="pr", influence=INFLUENCE).model.pairs[0, 1]
        return automatic.kij, str(automatic.kij_basis)
    kij = float(fit(plain, points, "kij", EQUILIBRIUM, cross_validate=False).parameters.value.iloc[0])
    return kij, f"{kij:.4f}, fitted to phase equilibrium"


def _pure_density_deviation(mixture: Mixture, T: np.ndarray) -> float:
    """Return the AAD of the pure liquids' densities at these temperatures, wherever thermo has measured ones."""
    found = [np.empty(0)]
    for component, x in zip(mixture.components, np.eye(2), strict=True):
        if (volume := component.liquid_volume) is not None:
            known = T[(volume.span[0] - 2 <= T) & (T <= volume.span[1] + 2)]
            found.append(mixture.solve(T=known, x=x, method=None).molar_densities[:, 0] * volume(known) - 1)
    return average_deviation(np.concatenate(found))


def factor_study(data: Measurements, equilibrium: Measurements | None = None) -> pd.DataFrame:
    """Compare PR with VTPR, and kij = 0 with kij from phase equilibrium, on a binary's measured tensions.

    Each row has the AAD in % of sigma and, where `data` or `equilibrium` has them, of bubble pressure, compositions and
    liquid density. `pure_density` is the same for the pure liquids, which are known even when the mixture's is not.
    """
    if len(data.components) != 2:
        raise InputError(f"The factor study is for binaries, and {data.name} is not one.")
    kij, source = _equilibrium_kij(data.components, data if equilibrium is None else equilibrium)
    rows = []
    for eos in ("pr", "vtpr"):
        for label, value in {"0": 0.0, source: kij}.items():
            mixture = Mixture(data.components, eos=eos, influence=INFLUENCE, kij=value)
            sets = [points.arranged_for(mixture) for points in (data, equilibrium) if points is not None]
            solved = [points.solve(mixture) for points in sets]
            found = [deviations(points.paired(mixture, result)) for points, result in zip(sets, solved, strict=True)]
            row: dict[str, object] = {
                "eos": eos,
                "kij": label,
                "points": len(data),
                "failures": sum(int(np.sum(~result.solutions.ok)) for result in solved),
            }
            row |= {key: average_deviation(np.concatenate([part[key] for part in found])) for key in found[0]}
            rows.append(row | {"pure_density": _pure_density_deviation(mixture, data.T)})
    return pd.DataFrame(rows)
