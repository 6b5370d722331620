"""The map of T and p: an envelope, with lines of equal tension inside it."""

import itertools
import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from ..mixture import Mixture
from ..parameters.curve import Array
from ..results.display import USUAL, Display
from ..results.envelope import Envelope
from ..results.solutions import Mask
from .style import axis_label, colours, new_figure, plain, state_title

COLUMNS, ROWS = 100, 70  # of the flashes inside; half as many of each where they need a mesh
THIN = 0.04  # an envelope with less of the picture than this has its tensions written along the curve
_CURVES = {"dew": ("--", "dew curve"), "bubble": ("-", "bubble curve"), "two liquids": (":", "two liquids")}
_MARKS = {"critical point": "o", "cricondenbar": "^", "cricondentherm": ">", "three phases": "s"}


class TensionMap(NamedTuple):
    """States inside an envelope and on it, in SI units. sigma is NaN where `three_phases` or without a result."""

    T: Array
    p: Array
    sigma: Array
    three_phases: Array


def _ceiling(envelope: Envelope) -> float:
    """Return the highest pressure to show, so that an open curve does not dwarf the rest."""
    special = max((point.p for _, point in envelope.landmarks), default=np.inf)
    return float(min(1.08 * envelope.p.max(), 3 * special))


def _inside(envelope: Envelope, T: float, spacing: float) -> Array:
    """Return pressures on an isotherm, with some between each two boundaries however close those are."""
    bottom, top = envelope.p.min(), min(_ceiling(envelope), envelope.p.max())
    if envelope.endings[-1:] in (("two_liquids",), ("no_vapour",)) and envelope.T[-1] > T:
        top = min(top, envelope.p[-1])  # above it there is no vapour
    edges = [bottom, *(p for p in envelope.pressures_at(T) if bottom < p < top), top]
    counts = [max(4, round((high - low) / spacing)) for low, high in itertools.pairwise(edges)]
    parts = [np.linspace(*ends, count)[1:-1] for ends, count in zip(itertools.pairwise(edges), counts, strict=True)]
    return np.concatenate([[bottom], *parts, [top]])


def tension_map(envelope: Envelope) -> TensionMap:
    """Flash the feed all over its envelope, up to the pressure that the figure shows."""
    top, coarse = _ceiling(envelope), 2 if envelope.model.resists_demixing else 1
    columns = np.linspace(envelope.T.min(), envelope.T.max(), COLUMNS // coarse)[:-1]
    pressures = [_inside(envelope, T, coarse * top / ROWS) for T in columns]
    T, p = np.repeat(columns, [len(column) for column in pressures]), np.concatenate(pressures)
    found = Mixture.from_model(envelope.model).solve(T=T, p=p, z=envelope.z, method=envelope.method)
    split, shown = ~np.isin(found.status, ["single_phase", "supercritical"]), envelope.p < 1.2 * top
    split &= np.count_nonzero(envelope.z) > 1
    inside = (T, p, found.sigma, found.status == "three_phases")
    edge = (envelope.T, envelope.p, envelope.sigma, np.zeros(len(shown)))
    return TensionMap(*(np.append(one[split], other[shown]) for one, other in zip(inside, edge, strict=True)))


def _levels(sigma: Array) -> Array:
    """Return round tensions, with smaller ones towards a critical point."""
    even = np.asarray(MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(*np.nanpercentile(sigma, [0, 95])))
    levels = np.unique([*even, *((even[1] - even[0]) * np.array([0.1, 0.5]))])
    return np.asarray(levels[(levels > np.nanmin(sigma)) & (levels < np.nanmax(sigma))])


def _mesh(envelope: Envelope, states: TensionMap, display: Display) -> tuple[Triangulation, Mask, float]:
    """Return the triangles within the envelope, which of them hold two phases, and their part of the picture."""
    T, p = states.T / np.ptp(states.T), states.p / np.ptp(states.p)
    corners = Triangulation(T, p).triangles
    middles = {"T": states.T[corners].mean(axis=1), "p": states.p[corners].mean(axis=1), "z": envelope.z}
    status = Mixture.from_model(envelope.model).solve(**middles, method=None).status
    within = np.isin(status, ["ok", "three_phases"])
    sides = np.stack([np.diff(T[corners]), np.diff(p[corners])], axis=1)
    area = float(np.abs(np.linalg.det(sides))[within].sum() / 2) if np.count_nonzero(envelope.z) > 1 else 0.0
    mesh = Triangulation(display.T.of(states.T), display.p.of(states.p), corners, ~within)
    return mesh, (status == "ok") & ~np.isnan(states.sigma[corners]).any(axis=1), area


def _write_along(axes: Axes, envelope: Envelope, levels: Array, display: Display) -> None:
    """Mark where the tension passes each level, on the curve of higher pressure."""
    chosen = np.isin(envelope.kind, ["bubble", "critical"]) if "bubble" in envelope.kind else envelope.kind == "dew"
    T, p, sigma = (getattr(display, key).of(getattr(envelope, key)[chosen]) for key in ("T", "p", "sigma"))
    for level, colour in zip(levels, colours(len(levels)), strict=True):
        for k in np.flatnonzero((sigma[:-1] - level) * (sigma[1:] - level) < 0):
            part = (level - sigma[k]) / (sigma[k + 1] - sigma[k])
            place = (T[k] + part * (T[k + 1] - T[k]), p[k] + part * (p[k + 1] - p[k]))
            axes.plot(*place, ".", color=colour, zorder=3)
            axes.annotate(f"{level:g}", place, (-3, 3), textcoords="offset points", ha="right", color=colour, size=8)


def _draw_tensions(axes: Axes, envelope: Envelope, display: Display) -> None:
    states = tension_map(envelope)
    mesh, two_phases, area = _mesh(envelope, states, display)
    if states.three_phases.any():
        axes.tricontourf(mesh, states.three_phases, [0.5, 1.5], colors="0.88")
        axes.fill([], [], color="0.88", label="three phases inside")
    known = ~np.isnan(states.sigma)
    if not known.any() or not len(levels := _levels(sigma := display.sigma.of(states.sigma))):
        return
    if area < THIN or not two_phases.any():
        _write_along(axes, envelope, levels, display)
    else:
        mesh = Triangulation(mesh.x, mesh.y, mesh.triangles, ~two_phases)
        lines = axes.tricontour(mesh, sigma, levels, colors=colours(len(levels)), linewidths=0.9)
        reached = np.vstack([path.vertices for path in lines.get_paths()])
        if not envelope.closed and len(reached):  # an open curve runs on far past the last contour
            marks = [display.p.of(point.p) for _, point in envelope.landmarks]
            axes.set_ylim(top=min(axes.get_ylim()[1], 1.15 * max(reached[:, 1].max(), *marks, -np.inf)))
        axes.clabel(lines, fmt="%g", fontsize=8)
    style = "." if area < THIN else "-"
    axes.plot([], [], style, color=colours(3)[1], linewidth=0.9, label=f"σ, {display.sigma.label}")


def envelope_figure(envelope: Envelope, display: Display = USUAL) -> Figure:
    """Draw the envelope and its special points, with lines of equal tension if it has tensions."""
    figure, (axes,) = new_figure(height=4.4, width=7.2)
    T, p, kind = display.T.of(envelope.T), display.p.of(envelope.p), envelope.kind
    axes.set(xlabel=axis_label("T", display=display), ylabel=axis_label("p", display=display))
    axes.set(xlim=(T.min() - 0.04 * np.ptp(T), T.max() + 0.04 * np.ptp(T)))
    axes.set(ylim=display.p.of(np.array([0.0, _ceiling(envelope)])))
    for name, (style, label) in _CURVES.items():
        # A stretch runs on to the next point, so that no gap is left where the kind changes.
        drawn = (kind == name) | np.append(False, kind[:-1] == name) | (kind == "critical")
        for curve in np.unique(envelope.curve[kind == name]):
            axes.plot(T, np.where(drawn & (envelope.curve == curve), p, np.nan), style, color="black", label=label)
    if envelope.method:
        _draw_tensions(axes, envelope, display)
    for name, point in reversed(envelope.landmarks):
        face = "black" if name == "critical point" else "white"
        place = display.T.of(point.T), display.p.of(point.p)
        axes.plot(*place, _MARKS[name], color="black", markerfacecolor=face, label=name, zorder=4)
    entries = {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    axes.legend(entries.values(), entries, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8)
    title = state_title(envelope.model.names, {"z": envelope.z} if 1 < len(envelope.z) <= 6 else {}, display)
    if not envelope.closed:
        title += ": not closed"
    axes.set_title(plain(textwrap.fill(title, 76, max_lines=3)), fontsize=9)
    return figure
