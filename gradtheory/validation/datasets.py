"""The measurements that ship with the package."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from ..measurements import Measurements

URAL_GRAVITY = 9.8162  # m/s2 in Yekaterinburg, where both hydrogen mixtures were measured


def isobutane_hydrogen_table() -> pd.DataFrame:
    """Return Table 2 of Andbaeva and Khotienkova 2023, as printed."""
    return pd.read_csv(Path(__file__).with_name("data") / "isobutane_hydrogen.csv")


def isobutane_hydrogen() -> Measurements:
    """Return its 29 points. Only a^2 was measured; the printed y is impossible at low pressure and is left out."""
    table = isobutane_hydrogen_table()
    x = table.x_hydrogen_mol_percent.to_numpy() / 100
    return Measurements(
        ("isobutane", "hydrogen"),
        T=table.T_K,
        p=table.p_MPa * 1e6,
        x=np.column_stack([1 - x, x]),
        sigma=table.sigma_mN_m / 1e3,
        a2=table.a2_mm2 / 1e6,
        sigma_uncertainty=0.034e-3,
        source="Andbaeva and Khotienkova 2023, doi:10.31857/S036767652370268X",
        gravity=URAL_GRAVITY,
    )


BUNDLED: dict[str, Callable[[], Measurements]] = {"isobutane-hydrogen": isobutane_hydrogen}
