"""Fit gradtheory/parameters/data/hydrogen_kij.json to measured solubilities. No surface tension enters.

python -m validation.fits.hydrogen_kij FOLDER
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import gradtheory as gt
from gradtheory.parameters.pairs.eppr78 import group_contribution
from gradtheory.parameters.pairs.hydrogen_kij import TABLE

P_RANGE_MPA, HOTTEST = (0.5, 15.0), 0.95


def fit_solvent(cas, points):
    components = [gt.Component.from_name(name) for name in (cas, "hydrogen")]
    mixture = gt.Mixture(components, kij=group_contribution(*components))
    points = points[points.p_MPa.between(*P_RANGE_MPA) & (points.T_K < HOTTEST * components[0].Tc) & (points.x_2 > 0)]
    T, p = points.T_K.to_numpy(), points.p_MPa.to_numpy() * 1e6
    from_middle = T - (T.min() + T.max()) / 2

    def misfit(line):
        offset = np.polynomial.polynomial.polyval(from_middle / 100, line)
        solved = mixture.solve(T=T, p=p, method=None, vary={"kij": offset})
        return np.where(solved.ok, np.log(solved.x[:, 1] / points.x_2.to_numpy()), 1.0)

    # The robust loss keeps the scatter between laboratories from steering the fit.
    fit = least_squares(misfit, np.zeros(2 if np.ptp(T) > 30 else 1), loss="soft_l1", f_scale=0.05)
    return {
        "solvent": components[0].name,
        "offset": round(fit.x[0], 4),
        "slope_per_K": round(fit.x[1] / 100, 6) if len(fit.x) > 1 else 0.0,
        "T_K": [T.min(), T.max()],
        "points": len(T),
        "sources": ", ".join(sorted(points.source.unique())),
    }


if __name__ == "__main__":
    table = {
        cas: fit_solvent(cas, points)
        for cas, points in pd.read_csv(Path(sys.argv[1], "hydrogen_vle.csv")).groupby("cas_1")
    }
    lines = (f"  {json.dumps(cas)}: {json.dumps(fit)}" for cas, fit in table.items())
    TABLE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
