"""Print the constants of R244bb and R1233xf for gradtheory/parameters/components/supplement.py.

python -m validation.fits.r244bb FOLDER

No table that we can open has them. Joback's groups give the critical point from the boiling point, and the two boiling
points are fitted, with three kij, to the bubble pressures of these fluids with each other and with R1234yf.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from chemicals import LK_omega
from scipy.optimize import least_squares
from thermo import Joback

import gradtheory as gt
from validation import publish

SMILES = {
    "2-chloro-1,1,1,2-tetrafluoropropane": "CC(F)(Cl)C(F)(F)F",
    "2-chloro-3,3,3-trifluoro-1-propene": "C=C(Cl)C(F)(F)F",
}


def estimate(name, Tb):
    groups = Joback(SMILES[name])
    Tc, pc = Joback.Tc(groups.counts, Tb), Joback.Pc(groups.counts, groups.atom_count)
    component = gt.Component(name, Tc, pc, LK_omega(Tb, Tc, pc), groups.MW / 1000, kappa=2e-19, shift=0.0)
    return component, 1 / Joback.Vc(groups.counts)


def misfit(values, table):
    own = {name: estimate(name, Tb)[0] for name, Tb in zip(SMILES, values, strict=False)}
    parts = []
    for kij, (names, points) in zip(values[2:], table.groupby(["component_1", "component_2"]), strict=True):
        mixture = gt.Mixture([own.get(name, name) for name in names], kij=kij)
        solved = mixture.solve(T=points.T_K.to_numpy(), x=np.c_[points.x_1, 1 - points.x_1], method=None)
        parts.append(np.log(solved.p / 1e6 / points.p_MPa.to_numpy()))
    return np.concatenate(parts)


if __name__ == "__main__":
    publish.require_folder()
    table = pd.read_csv(Path(sys.argv[1], "vle_refrigerants.csv"))
    fit = least_squares(misfit, [287.0, 287.0, 0.0, 0.0, 0.0], args=(table[table.component_2.isin(SMILES)],))
    print(f"Mean misfit of {len(fit.fun)} pressures: {np.abs(fit.fun).mean():.2%}")
    for name, Tb in zip(SMILES, fit.x, strict=False):
        print(f"Tb = {Tb:.1f} K;", *estimate(name, Tb))
