"""Figures of sensitivity studies."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..studies.sobol import SobolIndices
from .style import new_figure, plain

MOST_BARS = 15
ELASTICITY = "Change of σ for 1 % of the parameter (%)"


def _finish(axes: Axes, title: str) -> None:
    axes.tick_params(axis="y", length=0)
    axes.legend(frameon=False, loc="lower right", fontsize=8)
    axes.set_title(plain(textwrap.fill(title, 50, max_lines=2)), fontsize=9)


def tornado_figure(effects: pd.Series, label: str, title: str = "") -> Figure:
    """Draw, largest first, what sigma does when each parameter rises and when it falls, to first order."""
    shown = effects[np.isfinite(effects)].sort_values(key=np.abs).iloc[-MOST_BARS:]
    figure, (axes,) = new_figure(height=1.5 + 0.26 * len(shown))
    names = [plain(name) for name in shown.index]
    axes.barh(names, shown, label="parameter up")
    axes.barh(names, -shown, label="parameter down")
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_xlabel(label)
    _finish(axes, title)
    return figure


def sobol_figure(indices: SobolIndices, title: str = "") -> Figure:
    table = indices.table.iloc[:MOST_BARS].iloc[::-1]
    figure, (axes,) = new_figure(height=1.5 + 0.36 * len(table))
    places = np.arange(len(table))
    for offset, key, label in ((0.2, "first", "first order"), (-0.2, "total", "total")):
        axes.barh(places + offset, table[key], 0.4, label=label)
        axes.hlines(places + offset, table[f"{key}_low"], table[f"{key}_high"], color="black", linewidth=1)
    axes.set_yticks(places, [plain(name) for name in table.index])
    axes.set_xlabel(f"Share of the variance of σ ({indices.confidence:.0%} intervals)")
    _finish(axes, title)
    return figure
