"""Figures of a model against measurements."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..measurements import deviations, isotherm_numbers
from ..parameters.curve import Array
from ..plots import new_figure, plain
from ..solver.mixed_states import lightest
from .comparison import Comparison

MOST_ISOTHERMS = 8
AXES = {"sigma": ("σ, mN/m", 1e3), "a2": ("a², mm²", 1e6), "p": ("p, MPa", 1e-6), "x": ("x", 1.0)}


def main_quantities(comparison: Comparison) -> list[str]:
    """Return the measured quantities worth a figure: the tensions, or else the phase equilibrium."""
    measured = [key for key in AXES if not np.isnan(comparison.pairs[key][0]).all()]
    return [key for key in measured if key in ("sigma", "a2")] or measured[:1]


def _abscissa(comparison: Comparison) -> tuple[str, Array]:
    data, gas = comparison.data, lightest(comparison.mixture.model)
    if len(data.components) == 1 or np.isnan(data.x).all() & np.isnan(data.p).all():
        return "T, K", comparison.solved.solutions.T
    if comparison.solved.from_("T,p", "T,p,z").any():
        return "p, MPa", np.where(np.isnan(data.p), comparison.solved.solutions.p, data.p) / 1e6
    return f"x of {plain(comparison.mixture.names[gas])}", data.x[:, gas]


def draw_isotherms(axes: Axes, comparison: Comparison, quantity: str) -> None:
    """Draw measurements as circles, and the model's values at the same states joined by lines."""
    (label, along), (name, factor) = _abscissa(comparison), AXES[quantity]
    measured, predicted = (values * factor for values in comparison.pairs[quantity])
    numbers = np.zeros(len(along), dtype=int) if label == "T, K" else isotherm_numbers(comparison.data.T)
    count = numbers.max() + 1
    for number in range(count):
        chosen = np.flatnonzero(numbers == number)
        chosen, colour = chosen[np.argsort(along[chosen])], colormaps["viridis"](0.85 * number / max(count - 1, 1))
        named = label != "T, K" and number % -(-count // MOST_ISOTHERMS) == 0
        legend = f"{comparison.data.T[chosen].mean():.2f} K" if named else None
        axes.plot(
            along[chosen], measured[chosen], "o", color=colour, markerfacecolor="none", markersize=5, label=legend
        )
        joined = len(comparison.data.components) <= 2 and len(chosen) > 1
        axes.plot(along[chosen], predicted[chosen], "-" if joined else "x", color=colour, linewidth=1.3)
    axes.set(xlabel=label, ylabel=name)
    axes.set_title(f"circles: measured; lines or crosses: {plain(comparison.model)} model", fontsize=9)
    if label != "T, K":
        axes.legend(frameon=False, fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5), handletextpad=0.1)


def isotherm_figure(comparison: Comparison) -> Figure:
    quantities = main_quantities(comparison)
    figure, panels = new_figure(len(quantities))
    for axes, quantity in zip(panels, quantities, strict=True):
        draw_isotherms(axes, comparison, quantity)
    return figure


def parity_figure(comparisons: Sequence[Comparison]) -> Figure:
    """Draw predicted against measured values, and the deviations, for several models on one data set."""
    quantity = main_quantities(comparisons[0])[0]
    (name, factor), (figure, (parity, deviation)) = AXES[quantity], new_figure(2)
    for comparison in comparisons:
        measured, predicted = (values * factor for values in comparison.pairs[quantity])
        label, along = _abscissa(comparison)
        parity.plot(measured, predicted, ".", label=plain(comparison.model))
        deviation.plot(along, 100 * deviations(comparison.pairs)[quantity], ".")
    parity.axline((float(np.nanmean(measured)),) * 2, slope=1, color="grey", linewidth=0.8)
    parity.set(xlabel=f"measured {name}", ylabel=f"model's {name}")
    parity.legend(frameon=False)
    deviation.axhline(0, color="grey", linewidth=0.8)
    deviation.set(xlabel=label, ylabel=f"deviation of {name.split(',')[0]}, %")
    return figure
