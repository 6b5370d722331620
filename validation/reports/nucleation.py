"""Compare water's measured nucleation rates with ours, and predict how hydrogen lowers limits of superheat.

python -m validation.reports.nucleation FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import gradtheory as gt
from gradtheory.figures.style import colours, new_figure
from validation import publish

THEORIES = {"Gradient theory": lambda found: found, "Helfrich": lambda found: found.helfrich}
THEORIES["Classical"] = lambda found: found.classical
HYDROGEN, ATMOSPHERE = np.array([0, 0.005, 0.01, 0.02, 0.04]), 101325.0


def water_rates():
    """Return the measurements, with each theory's log10 of the rate. The carrier gas is left out."""
    publish.require_folder()
    data, water = pd.read_csv(Path(sys.argv[1], "nucleation_water.csv")), gt.Mixture("water")
    T = data["T_K"].to_numpy()
    found = water.nucleus(T=T, p=data["S"].to_numpy() * water.solve(T=T, method=None).p, y=1)
    data = data.assign(measured=np.log10(data["J_per_cm3_s"] * 1e6), isotherm=(data["T_K"] / 10).round() * 10)
    return data.assign(**{name: theory(found).log10_rate for name, theory in THEORIES.items()})


def water_table(data):
    errors = data[list(THEORIES)].sub(data["measured"], axis=0)
    rows = [
        {"T, K": f"{data['T_K'][part.index].mean():.0f}", "Points": len(part), **part.mean()}
        for _, part in errors.groupby(data["isotherm"])
    ]
    rows.append({"T, K": "mean absolute error", "Points": len(data), **errors.abs().mean()})
    trends = {name: 10 * np.polyfit(data["T_K"], errors[name], 1)[0] for name in THEORIES}
    return [*rows, {"T, K": "trend in 10 K", "Points": len(data), **trends}]


def water_figure(data):
    figure, (axes,) = new_figure(width=6.2)
    for (T, part), colour in zip(data.groupby("isotherm"), colours(data["isotherm"].nunique()), strict=True):
        axes.plot(part["S"], part["measured"], "o", color=colour, markersize=3, label=f"{T:.0f} K, measured")
        # T varies a little along an isotherm, so a straight line in ln S stands for each theory's points.
        ends = np.log([part["S"].min(), part["S"].max()])
        for name, line in zip(THEORIES, ("-", "--", ":"), strict=True):
            axes.plot(np.exp(ends), np.polyval(np.polyfit(np.log(part["S"]), part[name], 1), ends), line, color=colour)
    for name, line in zip(THEORIES, ("-", "--", ":"), strict=True):
        axes.plot([], [], line, color="grey", label=name)
    axes.set(xlabel="Saturation ratio S", ylabel="log₁₀ of the rate in 1/(m³ s)")
    axes.legend(frameon=False, fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def superheat_table():
    table = {"Hydrogen, mol %": [f"{100 * x:g}" for x in HYDROGEN]}
    for name in ("isobutane", "methane"):
        x = np.column_stack([1 - HYDROGEN, HYDROGEN])
        found = gt.Mixture([name, "hydrogen"]).nucleation_limit(p=ATMOSPHERE, x=x, rate=1e12)
        table |= {f"{name.capitalize()}: limit, K": found.T, f"{name.capitalize()}: spinodal, K": found.spinodal_T}
    return table


if __name__ == "__main__":
    rates = water_rates()
    publish.table("water nucleation", water_table(rates), 1)
    publish.figure("water_nucleation", water_figure(rates))
    publish.table("superheat with hydrogen", superheat_table(), 1)
