"""Figures of sensitivity studies."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..parameters.model import UNITS
from .style import SCALES, axis_label, new_figure, plain, printed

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
    names = [printed(name) for name in shown.index]
    axes.barh(names, shown, label="parameter up")
    axes.barh(names, -shown, label="parameter down")
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_xlabel(label)
    _finish(axes, title)
    return figure


def sobol_figure(indices: Any, title: str = "") -> Figure:
    table = indices.table.iloc[:MOST_BARS].iloc[::-1]
    figure, (axes,) = new_figure(height=1.5 + 0.36 * len(table))
    places = np.arange(len(table))
    for offset, key, label in ((0.2, "first", "first order"), (-0.2, "total", "total")):
        axes.barh(places + offset, table[key], 0.4, label=label)
        axes.hlines(places + offset, table[f"{key}_low"], table[f"{key}_high"], color="black", linewidth=1)
    axes.set_yticks(places, [printed(name) for name in table.index])
    axes.set_xlabel(f"Share of the variance of σ (black lines: {indices.confidence:.0%} intervals)")
    _finish(axes, title)
    return figure


def sweep_figure(table: pd.DataFrame, title: str = "") -> Figure:
    """Draw sigma against each parameter's own values, in panels that share their scale."""
    parts = list(table.groupby("parameter", sort=False))
    figure, panels = new_figure(len(parts), height=3.2, width=5.2 if len(parts) == 1 else 3.4, across=2)
    for k, (axes, (name, own)) in enumerate(zip(panels, parts, strict=True)):
        kind, shown = name.partition(":")[0], own.sort_values("value")
        unit = {"p": "MPa", "pc": "MPa", "kappa": "J m⁵/mol²", "shift": "m³/mol"}.get(kind, UNITS.get(kind))
        axes.plot(shown.value * (SCALES["p"] if unit == "MPa" else 1), 1e3 * shown.sigma, marker=".")
        axes.set_xlabel(axis_label(name) if name in ("T", "p") else printed(name) + (f" ({unit})" if unit else ""))
        if k:
            axes.sharey(panels[0])
            axes.autoscale()
        if k % 2 == 0:
            axes.set_ylabel(axis_label("sigma"))
    figure.suptitle(plain(textwrap.fill(title, 64, max_lines=3)), fontsize=9)
    return figure
