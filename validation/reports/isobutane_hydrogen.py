"""Andbaeva and Khotienkova 2023: the table, its correlations and the adsorption of hydrogen. Needs no outside data."""

import numpy as np

import gradtheory as gt
from gradtheory.figures.style import axis_label, colours, new_figure
from gradtheory.figures.validation import isotherm_figure
from gradtheory.validation import isobutane_hydrogen, validate
from gradtheory.validation.andbaeva import ISOBUTANE_HYDROGEN as PRINTED
from gradtheory.validation.andbaeva import AndbaevaCorrelation
from validation import publish

data, mixture = isobutane_hydrogen(), gt.Mixture(["isobutane", "hydrogen"])
T, p, x = data.T, data.p, data.x[:, 1]
p_sat = np.array([p[(T == value) & (x == 0)][0] for value in T])

result = validate(data, ["default", "solubility", "zhu", "pr", "linear", "parachor", "mole-average"])
columns = {
    "model": "Model",
    "sigma_aad": "σ AAD",
    "sigma_bias": "σ bias",
    "sigma_worst": "σ worst",
    "a2_aad": "a² AAD",
    "a2_bias": "a² bias",
    "a2_worst": "a² worst",
}
publish.table("isobutane-models", result.summary[list(columns)].rename(columns=columns))
publish.figure("isobutane_hydrogen", isotherm_figure(result.comparisons[0]))

refit = AndbaevaCorrelation.fit(T, p, x, data.a2, data.sigma, PRINTED.Tc, PRINTED.pc)
equations = {
    "3, a²(T, p)": (0.99, data.a2, lambda form: form.a2(T, p, p_sat)),
    "7, σ(T, p)": (1.31, data.sigma, lambda form: form.sigma_from_pressure(T, p, p_sat)),
    "8, σ(T, x)": (0.76, data.sigma, lambda form: form.sigma_from_composition(T, x)),
}
publish.table(
    "isobutane-equations",
    [
        {
            "Equation": name,
            "Worst deviation, as the paper states": stated,
            "With its coefficients": 100 * np.abs(measured / value(PRINTED) - 1).max(),
            "Refitted": 100 * np.abs(measured / value(refit) - 1).max(),
            "Refit against printed": 100 * np.abs(value(refit) / value(PRINTED) - 1).max(),
        }
        for name, (stated, measured, value) in equations.items()
    ],
)

drawing, (axes,) = new_figure()
rows = []
for kelvin, colour in zip(np.unique(T), colours(len(np.unique(T))), strict=True):
    chosen = (T == kelvin) & (x > 0)
    grid = np.linspace(1.01 * p_sat[chosen][0], p[chosen][-1], 40)
    ours = [1e6 * mixture.interface(T=kelvin, p=value).relative_adsorption("isobutane")[1] for value in grid]
    theirs = PRINTED.adsorption(kelvin, x[chosen]) * 1e6
    axes.plot(grid / 1e6, ours, color=colour, label=f"{kelvin} K")
    axes.plot(p[chosen] / 1e6, theirs, "o", color=colour, markerfacecolor="none")
    rows.append(
        {
            "T, K": kelvin,
            "p, MPa": p[chosen][-1] / 1e6,
            "Gradient theory, µmol/m²": ours[-1],
            "Equation 13, µmol/m²": theirs[-1],
        }
    )
axes.set(xlabel=axis_label("p"), ylabel="Relative adsorption of hydrogen (µmol/m²)")
axes.set_title("lines: gradient theory; circles: equation 13", fontsize=9)
axes.legend(frameon=False, title="T")
publish.table("isobutane-adsorption", rows)
publish.figure("isobutane_adsorption", drawing)
