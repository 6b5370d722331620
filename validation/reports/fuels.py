"""Leybovych 2019's Table 3, petroleum fractions, and Ding 2014's chart of C*. Needs no outside data."""

import numpy as np
from chemicals.interface import API10A32

import gradtheory as gt
from gradtheory import hydrogen
from gradtheory.figures.style import colours, legend_beside, new_figure
from gradtheory.parameters.components import petroleum
from validation import publish

TABLE_3 = {
    "kerosene": 0.363,
    "diesel": 0.405,
    "fuel oil": 0.309,
    "LVGO": 0.359,
    "HVGO": 0.198,
    "GDAR": 0.097,
    "ABVB": 0.099,
}
WITHIN_RANGE = {
    "kerosene": (373, 10),
    "diesel": (323, 0.101325),
    "fuel oil": (523, 20),
    "LVGO": (423, 5),
    "HVGO": (423, 5),
}
GRAVITIES = {"heptane": 0.6882, "decane": 0.7342, "dodecane": 0.7526, "toluene": 0.8719}

rows = []
for fuel, printed in TABLE_3.items():
    row = {"Fuel": fuel, "Table 3": printed, "Regression": hydrogen.fuel_solubility(fuel, T=298, p=101325)}
    if fuel in WITHIN_RANGE:
        T, p = WITHIN_RANGE[fuel]
        ratio = hydrogen.fuel_solubility(fuel, T=T, p=p * 1e6) / hydrogen.eos_solubility(fuel, T=T, p=p * 1e6)
        row |= {
            "Equation of state": hydrogen.eos_solubility(fuel, T=298, p=101325),
            "Regression / EOS within its range": f"{ratio:.2f} at {T} K, {p:.3g} MPa",
        }
    rows.append(row)
publish.table("fuel-solubility", rows, digits=3)

rows = []
for name, gravity in GRAVITIES.items():
    known = gt.Component.from_name(name)
    fraction = gt.Component.petroleum_fraction(name, molar_mass=known.molar_mass, specific_gravity=gravity)
    rows.append(
        {
            "Fluid": name,
            "As a fraction, mN/m": 1e3 * gt.Mixture([fraction]).surface_tension(T=298.15),
            "Reference": 1e3 * float(known.tension(298.15)),
            "Kind": "measured",
        }
    )
for name in ("kerosene", "diesel"):
    molar_mass, density = petroleum.FUELS[name]
    gravity = density / petroleum.WATER_DENSITY
    watson = np.cbrt(petroleum.soreide_boiling_point(1e3 * molar_mass, gravity)) / gravity
    estimate = API10A32(298.15, gt.Component.from_name(name).Tc, watson)  # in mN/m, whatever its documentation says
    rows.append(
        {
            "Fluid": name,
            "As a fraction, mN/m": 1e3 * gt.Mixture([name]).surface_tension(T=298.15),
            "Reference": estimate,
            "Kind": "API 10A3.2 estimate",
        }
    )
publish.table(
    "fractions", [row | {"Difference, %": 100 * (row["As a fraction, mN/m"] / row["Reference"] - 1)} for row in rows]
)

drawing, (axes,) = new_figure(width=6.2)
p0 = np.linspace(0.1e6, 100e6, 60)
for T0, colour in zip((150, 200, 250, 300, 400, 600), colours(6), strict=True):
    axes.plot(p0 / 1e6, hydrogen.critical_flow_factor(T0=T0, p0=p0), color=colour, label=f"{T0} K")
axes.axhline(hydrogen.IDEAL_FLOW_FACTOR, color="grey", linestyle=":", label="the paper's ideal C*")
axes.set(xlabel="Stagnation pressure p₀ (MPa)", ylabel="Critical flow factor C*")
legend_beside(axes, list(axes.lines), "T₀")
publish.figure("critical_flow_factor", drawing)
