"""Baidakov, Kaverin and Grishina 2017: all that can be compared without its tables. Needs no outside data."""

import numpy as np

import gradtheory as gt
from gradtheory.figures.style import axis_label, colours, legend_beside, new_figure
from gradtheory.results.solutions import STANDARD_GRAVITY
from gradtheory.validation import baidakov
from gradtheory.validation.datasets import URAL_GRAVITY
from validation import publish

mixture, T = gt.Mixture(["methane", "hydrogen"]), np.linspace(*baidakov.T_RANGE, 82)
pure = mixture.solve(T=T, x=[1, 0])
ratios = {
    "σ, equation 5": pure.sigma / baidakov.BaidakovCorrelation.methane("sigma").pure(T),
    "a², equation 4": pure.capillary_constant
    * STANDARD_GRAVITY
    / URAL_GRAVITY
    / baidakov.BaidakovCorrelation.methane("a2").pure(T),
    "vapour pressure, equation 6": pure.p / baidakov.vapour_pressure(T),
}
rows = []
for name, ratio in ratios.items():
    percent = 100 * (ratio - 1)
    worst = np.argmax(np.abs(percent))
    rows.append(
        {
            "Pure methane": name,
            "AAD": np.abs(percent).mean(),
            "Bias": percent.mean(),
            "Worst": percent[worst],
            "At T, K": round(T[worst]),
        }
    )
publish.table("methane-pure", rows)

drawing, (tension, capillary) = new_figure(2)
rows = []
for kelvin, colour in zip((95, 110, 125, 140, 155, 165, 176), colours(7), strict=True):
    p = np.linspace(1.0001 * mixture.interface(T=kelvin, x=[1, 0]).p, baidakov.P_TOP, 60)
    found = mixture.solve(T=kelvin, p=p)
    tension.plot(p / 1e6, found.sigma * 1e3, color=colour, label=f"{kelvin} K")
    capillary.plot(p / 1e6, found.capillary_constant * 1e6, color=colour)
    falls = bool(np.all(np.diff(found.sigma) < 0) and np.all(np.diff(found.capillary_constant) < 0))
    rows.append(
        {
            "T, K": kelvin,
            "σ pure, mN/m": found.sigma[0] * 1e3,
            "σ at 4 MPa": found.sigma[-1] * 1e3,
            "σ at 4 MPa with λ = 1": 1e3 * mixture.solve(T=kelvin, p=p[-1], vary={"demixing": 1.0}).sigma.item(),
            "a² at 4 MPa, mm²": found.capillary_constant[-1] * 1e6,
            "H₂ in the liquid at 4 MPa, mol %": 100 * found.x[-1, 1],
            "σ and a² fall monotonically": "yes" if falls else "no",
        }
    )
tension.set(xlabel=axis_label("p"), ylabel=axis_label("sigma"))
capillary.set(xlabel=axis_label("p"), ylabel=axis_label("a2"))
drawing.suptitle("methane + hydrogen: predictions, not measurements", fontsize=10)
legend_beside(capillary, list(tension.lines), "T")
publish.table("methane-predictions", rows)
publish.figure("methane_hydrogen", drawing)
