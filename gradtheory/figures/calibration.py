"""Measured tensions with the model and its band, before and after a calibration."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..measurements import group_numbers
from ..mixture import Mixture
from ..parameters.brine.salts import in_words
from ..results.solutions import Solutions
from .style import axis_label, colours, draw_band, legend_beside, new_figure, plain, state_title

MOST_CURVES, STEPS = 6, 120
PRESSED, T_MARGIN = 3e5, 15.0  # Pa from which points are drawn against p; K that a curve goes past them


def _along(points: Any, names: Sequence[str]) -> tuple[str, Any]:
    """Return the quantity that the points differ in most, as "T", "p" or a component, and its values."""
    x = points[[f"x_{name}" for name in names]]
    spans, is_mixed = x.max() - x.min(), x.max(axis=1).min() < 0.995
    is_pressed = len(names) > 1 and points.p_Pa.max() > PRESSED and spans.max() < 0.5
    if is_pressed and (points.p_Pa.max() > 1.5 * points.p_Pa.min() or np.ptp(points.T_K) < 2):
        return "p", 1e-6 * points.p_Pa
    if is_pressed:
        return "T", points.T_K
    if spans.max() > 0.02 or (len(names) == 2 and is_mixed and np.ptp(points.T_K) < 2):
        name = names[0] if len(names) == 2 else str(spans.idxmax()).removeprefix("x_")
        return name, points[f"x_{name}"]
    return "T", points.T_K


def _curve(mixture: Mixture, along: str, points: Any) -> tuple[Any, Solutions] | None:
    """Return a fine curve through the points' states, where those say what lies between them."""
    T, steps = float(points.T_K.mean()), np.linspace(0, 1, STEPS)
    if len(mixture.names) > 2:
        return None
    if along == "p":
        p = np.geomspace(0.8 * points.p_Pa.min(), 1.1 * points.p_Pa.max(), STEPS)
        return 1e-6 * p, mixture.solve(T=T, p=p)
    if along != "T":
        x = np.sin(np.pi / 2 * steps) ** 2
        return x, mixture.solve(T=T, x=np.column_stack([x, 1 - x]))
    grid = np.interp(steps, (0, 1), (points.T_K.min() - T_MARGIN, points.T_K.max() + T_MARGIN))
    if len(mixture.names) == 1:
        return grid, mixture.solve(T=grid)
    if np.ptp(points.p_Pa) < 1e-3 * points.p_Pa.max() and points.p_Pa.min() > 9e4:
        return grid, mixture.solve(T=grid, p=float(points.p_Pa.mean()))
    return grid, mixture.solve(T=grid, x=points[[f"x_{name}" for name in mixture.names]].mean().to_numpy())


def _draw_model(axes: Axes, mixture: Mixture, stage: str, along: str, points: Any, colour: Any) -> None:
    if (curve := _curve(mixture, along, points)) and np.isfinite(curve[1].sigma).any():
        axes.plot(curve[0], 1e3 * curve[1].sigma, color=colour)
        draw_band(axes, curve[0], curve[1].sigma_interval, colour)
        return
    sigma, half_width = 1e3 * points[f"{stage}_N_m"], points[f"half_width_{stage}"]
    ends = sigma * np.exp(-half_width), sigma * np.exp(half_width)
    axes.vlines(points.place, *ends, color=colour, alpha=0.25, linewidth=7)
    axes.plot(points.place, sigma, "_", color=colour, markersize=9)


def calibration_figure(start: Mixture, end: Mixture, points: Any, salts: Sequence[Mapping[str, float]]) -> Figure:
    """`points` is the table of a calibration, and `salts` has the brine of each of its sets."""
    along, places = _along(points[points.used], start.names)
    brines = [in_words(own) if own else "" for own in salts]
    used = points[points.used].assign(place=places, brine=lambda own: [brines[k] for k in own["set"]])
    used["isotherm"] = 0 if along == "T" else group_numbers(used.T_K.to_numpy(), 1.0, 2.0)
    groups = [own for _, own in used.groupby(["brine", "isotherm"])]
    shown = [groups[k] for k in np.unique(np.linspace(0, len(groups) - 1, MOST_CURVES).round().astype(int))]
    figure, panels = new_figure(2, width=4.8)
    panels[1].sharey(panels[0])
    for axes, stage, mixture in zip(panels, ("before", "after"), (start, end), strict=True):
        entries = []
        for own, colour in zip(shown, colours(len(shown)), strict=True):
            _draw_model(axes, mixture.with_salts(salts[own["set"].iloc[0]] or None), stage, along, own, colour)
            label = ", ".join(filter(None, ["" if along == "T" else f"{own.T_K.mean():.1f} K", own.brine.iloc[0]]))
            style = {"color": colour, "markersize": 4, "markerfacecolor": "white", "label": plain(label or "measured")}
            entries.append(axes.errorbar(own.place, 1e3 * own.sigma_N_m, 1e3 * own.uncertainty_N_m, fmt="o", **style))
        axes.set(xlabel=axis_label(along) if along in ("T", "p") else axis_label("x", along))
        axes.set_title(f"{stage.capitalize()} calibration", fontsize=10)
    panels[0].set_ylabel(axis_label("sigma"))
    hidden = len(points) - sum(map(len, shown))
    notes = "Circles: measured\nLines: model\nShaded: 90 % interval"
    if hidden:
        notes += f"\nPoints not shown: {hidden}"
    legend_beside(panels[1], entries, notes)
    figure.suptitle(plain(state_title(start.names, {})), fontsize=10)
    return figure
