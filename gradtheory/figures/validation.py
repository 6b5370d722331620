"""Figures of a model against measurements."""

import itertools
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..errors import InputError
from ..measurements import deviations
from ..parameters.curve import Array
from ..solver.mixed_states import lightest
from ..validation.comparison import Comparison
from ..validation.series import Axis, Series, along, split_series
from .style import LINES, MARKERS, SCALES, axis_label, colours, draw_band, has_band, legend_beside, new_figure, plain

SERIES_A_PANEL, MOST_PANELS = 8, 6
CROSSES = "x+12"  # the marker that stands in for each of LINES
_SYMBOLS = {"sigma": "σ", "a2": "a²", "p": "p", "x": "x", "y": "y", "liquid_density": "liquid density"}


def main_quantities(comparison: Comparison) -> list[str]:
    """Return the measured quantities worth a figure: the tensions, or else the phase equilibrium."""
    measured = [key for key in _SYMBOLS if not np.isnan(comparison.pairs[key][0]).all()]
    return [key for key in measured if key in ("sigma", "a2")] or measured[:1]


def _quantity_label(comparison: Comparison, quantity: str) -> str:
    return axis_label(quantity, comparison.mixture.names[lightest(comparison.mixture.model)])


def _places(comparison: Comparison, axis: Axis) -> Array:
    return along(axis, comparison.state(axis.key)) * SCALES.get(axis.key, 1.0)


def _span(values: Array, style: str) -> str:
    """Return the value that is held, or the range over which it drifts."""
    known = values[~np.isnan(values)]
    return "–".join(dict.fromkeys(format(end, style) for end in (known.min(), known.max()))) if len(known) else "?"


def _held_in_words(names: Sequence[str], axis: Axis, series: Sequence[Series]) -> tuple[str, list[str]]:
    """Return the title of a legend, which says what is held, and each series' values."""
    titles, columns = [], []
    for key in series[0].held:
        values = [item.held[key] for item in series]
        if key in "Tp":
            titles.append({"T": "T (K)", "p": "p (MPa)"}[key])
            means = (np.mean(part) * SCALES.get(key, 1.0) for part in values)
            columns.append([format(mean, ".2f" if key == "T" else ".4g").replace("nan", "?") for mean in means])
        elif len(names) == 2:
            i = int(np.median(np.concatenate(values)[:, 0]) > 0.95)  # the digits of a dilute solute say more
            titles.append(key + "₁₂"[i])
            columns.append([_span(part[:, i], ".3g" if 0 < part[0, i] < 0.01 else ".3f") for part in values])
        else:
            shown = [i for i in range(len(names)) if key != axis.key or i != axis.component]
            order = " : ".join(key + "₁₂₃₄"[i] for i in shown) if len(names) <= 4 else ""
            titles.append(order or "composition")
            ratios = (" : ".join(f"{value:.3f}" for value in part.mean(axis=0)[shown]) for part in values)
            columns.append(
                [
                    text.replace("nan", "?") if order else f"no. {item.points[0] + 1}"
                    for text, item in zip(ratios, series, strict=True)
                ]
            )
    return plain("; ".join(titles)), ["; ".join(parts) for parts in zip(*columns, strict=True)] or ["measured"]


def _draw_measured(axes: Axes, comparison: Comparison, quantity: str, places: Array, points: Any, **style: Any) -> None:
    scale, errors = SCALES.get(quantity, 1.0), comparison.data.sigma_uncertainty[points]
    bars = errors * scale if quantity == "sigma" and not np.isnan(errors).all() else None
    values = comparison.pairs[quantity][0][points] * scale
    axes.errorbar(
        places[points],
        values,
        bars,
        linestyle="",
        markerfacecolor="none",
        markersize=5 if len(places) < 120 else 3.5,
        elinewidth=0.8,
        capsize=2,
        **style,
    )


def _draw_model(axes: Axes, comparison: Comparison, quantity: str, axis: Axis, series: Series, **style: Any) -> None:
    """Draw the model's curve, and the first model's interval; or, where it has none, crosses at the measured states."""
    scale = SCALES.get(quantity, 1.0)
    fine = comparison.at(series.curve) if series.curve else None
    if fine and fine.solved.solutions.ok.sum() > 1:
        axes.plot(_places(fine, axis), fine.pairs[quantity][1] * scale, linewidth=1.2, **style)
        if quantity == "sigma" and style["linestyle"] == LINES[0] and comparison.method == "gradient":
            draw_band(axes, _places(fine, axis), fine.solved.solutions.sigma_interval, style["color"])
    elif comparison.solved.solutions.ok[series.points].any():
        marker = CROSSES[LINES.index(style["linestyle"])]
        values = comparison.pairs[quantity][1][series.points] * scale
        axes.plot(_places(comparison, axis)[series.points], values, marker, color=style["color"], markersize=4)


def _model_label(model: Comparison, points: Any) -> str:
    failed = np.sum(~model.solved.solutions.ok[points])
    return f"{plain(model.model)} model" + (f"\n(no result at {failed} of {len(points)})" if failed else "")


def _model_keys(axes: Axes, models: Sequence[Comparison], points: Any) -> list[Line2D]:
    """Return the legend's entries for the models, with a line, a cross or both, as they are drawn."""
    styles, markers = {line.get_linestyle() for line in axes.lines}, {line.get_marker() for line in axes.lines}
    return [
        Line2D([], [], color="black", linewidth=1.2, markersize=4, label=_model_label(model, points),
               linestyle=line if styles - {"None"} else "", marker=marker if marker in markers else "")
        for model, line, marker in zip(models, itertools.cycle(LINES), itertools.cycle(CROSSES))
    ]  # fmt: skip


def _draw_panel(axes: Axes, models: Sequence[Comparison], quantity: str, axis: Axis, series: Sequence[Series]) -> None:
    first = models[0]
    names, places = first.mixture.names, _places(first, axis)
    points = np.concatenate([item.points for item in series])
    title, labels = _held_in_words(names, axis, series)
    for item, label, colour, marker in zip(series, labels, colours(len(series)), itertools.cycle(MARKERS)):
        _draw_measured(axes, first, quantity, places, item.points, color=colour, marker=marker, label=label)
        for model, line in zip(models, itertools.cycle(LINES)):
            _draw_model(axes, model, quantity, axis, item, color=colour, linestyle=line)
    axes.set(xlabel=axis_label(axis.key, names[axis.component]), ylabel=_quantity_label(first, quantity))
    numbered = [f"{name} ({i})" for i, name in enumerate(names, 1)] if 1 < len(names) <= 4 else names
    axes.set_title(plain(textwrap.fill(" + ".join(numbered), 52, max_lines=3, break_on_hyphens=False)), fontsize=9)
    band = [Patch(color="0.8", label=f"90 % interval of\nthe {plain(first.model)} model")] if has_band(axes) else []
    legend_beside(axes, [*axes.containers, *_model_keys(axes, models, points), *band], title and f"Measured at {title}")


def isotherm_figure(*comparisons: Comparison) -> Figure:
    """Draw each data set as the isotherms, isopleths or isobars that it was measured in, with each model's curves.

    Error bars are the standard uncertainties of the data, where they have any.
    """
    rows = []
    for _, group in itertools.groupby(comparisons, lambda item: (id(item.origin), item.mixture.names)):
        if quantities := main_quantities((models := list(group))[0]):
            axis, series = split_series(models[0])
            panels = min(-(-len(series) // SERIES_A_PANEL), MOST_PANELS)
            size = -(-len(series) // panels)
            rows += [(models, quantities, axis, series[k : k + size]) for k in range(0, len(series), size)]
    if not rows:
        raise InputError("The data hold no measured quantity to draw.")
    jobs = [(models, quantity, axis, part) for models, quantities, axis, part in rows for quantity in quantities]
    figure, panels_drawn = new_figure(len(jobs), width=6.2, across=2)
    for axes, job in zip(panels_drawn, jobs, strict=True):
        _draw_panel(axes, *job)
    return figure


def parity_figure(comparisons: Sequence[Comparison]) -> Figure:
    """Draw predicted against measured values, and the deviations, for several models on one data set."""
    first = comparisons[0]
    quantity, axis = main_quantities(first)[0], split_series(first)[0]
    figure, (parity, deviation) = new_figure(2)
    for comparison, marker in zip(comparisons, itertools.cycle(MARKERS)):
        measured, predicted = (values * SCALES.get(quantity, 1.0) for values in comparison.pairs[quantity])
        style: dict[str, Any] = {"marker": marker, "linestyle": "", "markersize": 4, "markerfacecolor": "none"}
        parity.plot(measured, predicted, label=f"{plain(comparison.model)} model", **style)
        places = _places(comparison if comparison.origin is not first.origin else first, axis)
        deviation.plot(places, 100 * deviations(comparison.pairs)[quantity], **style)
    parity.axline((float(np.nanmean(measured)),) * 2, slope=1, color="grey", linewidth=0.8)
    name = _quantity_label(first, quantity)
    parity.set(xlabel=f"{name}, measured", ylabel=f"{name}, model")
    parity.set_aspect("equal", adjustable="datalim")
    parity.legend(fontsize=8)
    deviation.axhline(0, color="grey", linewidth=0.8)
    deviation.set(xlabel=axis_label(axis.key, first.mixture.names[axis.component]))
    deviation.set(ylabel=f"Deviation of {_SYMBOLS[quantity]} from measured (%)")
    return figure
