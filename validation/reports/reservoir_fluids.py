"""Three reservoir fluids against their laboratories' reports. Makes the tables and the figure of docs/reservoir.md.

The numbers are those of the examples GASandOIL.dat and NS-OIL-1.dat in Steve Furnival's PVTfree.
"""

import tempfile
from pathlib import Path

import numpy as np

import gradtheory as gt
from gradtheory.figures.depletion import depletion_figure
from gradtheory.reservoir.saturation import saturation
from gradtheory.results.display import USUAL, ShownUnit
from validation import publish

PSI = 6894.757
NAMES = ("N2", "CO2", "C1", "C2", "C3", "iC4", "nC4", "iC5", "nC5", "C6", "C7+")
# Mole per cent; the plus fraction's g/mol and gravity; T in K and the measured saturation pressure in bar.
FLUIDS = {
    "Gas condensate": (
        "0.867 1.581 79.676 7.318 2.859 0.409 1.144 0.355 0.515 0.62 4.656",
        "134.6,0.7725",
        388.15,
        314.0,
    ),
    "Volatile oil": (
        "0.378 1.201 53.528 7.256 3.897 0.621 1.715 0.61 0.924 1.375 28.495",
        "233.5,0.8441",
        393.15,
        313.0,
    ),
    "North Sea oil": ("0.39 1.84 49.09 6.7 3.76 0.58 1.71 0.62 0.97 1.34 33", "243,0.8699", 413.71, 302.4),
}
# The condensate's constant-volume depletion: psia, and the liquid and the produced gas in per cent.
CVD = [
    (4207.5, 0.99, 5.46), (3640.4, 3.06, 15.65), (2918.1, 4.80, 30.48), (2323.5, 5.49, 44.11), (1747.7, 5.54, 57.56),
    (1171.9, 5.32, 71.39), (597.6, 4.88, 84.71),
]  # fmt: skip


def read(name, **options):
    amounts, plus, _, _ = FLUIDS[name]
    rows = [f"{component},{amount}" for component, amount in zip(NAMES, amounts.split(), strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fluid.csv")
        path.write_text("\n".join(["Component,Mole %,MW,SG", *rows]) + f",{plus}\n")
        return gt.read_fluid(path, **options)


def saturation_pressures():
    rows = []
    for name, (_, _, T, measured) in FLUIDS.items():
        rows.append({"Fluid": name, "Measured, bar": measured})
        for label, cuts in {"One C7+ cut": 1, "Split (default)": None, "20 cuts": 20}.items():
            mixture, z = read(name, cuts=cuts)
            rows[-1][label] = saturation(mixture, T, z).p / 1e5
    publish.table("saturation-pressures", rows, digits=0)


def depletion():
    (_, _, T, measured), (psia, liquid, produced) = FLUIDS["Gas condensate"], np.transpose(CVD)
    fluid = read("Gas condensate", T=T, saturation_pressure=1e5 * measured)
    found = gt.deplete(*fluid, p=psia * PSI, kind="cvd")
    columns = {"p, bar": np.round(found.p / 1e5).astype(int), "Liquid, %": 100 * found.liquid_volume}
    columns |= {"measured": [0, *liquid], "Produced, mol %": 100 * found.produced.sum(axis=1)}
    columns |= {"measured ": [0, *produced], "σ, mN/m": 1e3 * found.sigma, "parachor rule": 1e3 * found.sigma_parachor}
    publish.table("condensate-cvd", columns)
    runs = [gt.deplete(*fluid, kind=kind) for kind in ("cce", "cvd")]
    publish.figure("depletion", depletion_figure(runs, USUAL._replace(p=ShownUnit("bar", 1e5))))


if __name__ == "__main__":
    saturation_pressures()
    depletion()
