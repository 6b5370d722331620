"""Figures of single interfaces, and of sigma along a range."""

import textwrap
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..parameters.curve import Array
from ..results.interface import Interface
from ..results.interfaces import Interfaces
from .style import LINES, axis_label, colours, draw_band, legend_beside, new_figure, plain


def draw_profile(axes: Axes, state: Interface) -> None:
    profile, reach = state.profile(), max(2.5 * state.thickness, 1e-9)
    # The bulk phases go on where the solved profile ends.
    z = np.concatenate([[min(-reach, profile.z[0])], profile.z, [max(reach, profile.z[-1])]])
    for k, (name, rho) in enumerate(zip(profile.names, profile.rho.T, strict=True)):
        axes.plot(z * 1e9, np.pad(rho, 1, "edge") / 1e3, LINES[(k + k // 10) % len(LINES)], label=plain(name))
    axes.set(xlabel="Position z (nm)", ylabel="Molar density (mol/L)", xlim=(-reach * 1e9, reach * 1e9))
    axes.set_title(f"T = {state.T:.5g} K, p = {state.p / 1e6:.4g} MPa: σ = {state.sigma * 1e3:.4g} mN/m", fontsize=10)
    if (n := len(profile.names)) > 5:
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize=7, ncols=1 + n // 18)
    else:
        axes.set_ylim(top=axes.get_ylim()[1] * (1 + 0.08 * n))
        axes.legend(frameon=False, fontsize=8, loc="upper left")


def profile_figure(state: Interface | Interfaces) -> Figure:
    """Draw one interface, or a panel for each of several."""
    named = dict(state.items()) if isinstance(state, Interfaces) else {"": state}
    figure, panels = new_figure(len(named))
    for axes, (name, interface) in zip(panels, named.items(), strict=True):
        draw_profile(axes, interface)
        if name:
            axes.set_title(f"{name}\n{axes.get_title()}", fontsize=10)
    return figure


def curves_figure(
    title: str,
    along: str,
    curves: Mapping[str, tuple[Array, Array]],
    held: str = "",
    bands: Mapping[str, Array] | None = None,
) -> Figure:
    """Plot sigma (N/m) against one quantity. States without a result leave a gap.

    `held` is the legend's title, and `bands` has the `sigma_interval` of each curve.
    """
    figure, (axes,) = new_figure(width=6.2 if any(curves) else 5.2)
    for (label, (values, sigma)), colour in zip(curves.items(), colours(len(curves)), strict=True):
        axes.plot(values, sigma * 1e3, color=colour, marker="." if len(sigma) <= 50 else "", label=plain(label))
        if bands and np.isfinite(sigma).any():
            draw_band(axes, values, bands[label], colour)
    axes.set(xlabel=along, ylabel=f"{axis_label('sigma')}, model" + ("\nshaded: 90 % interval" if bands else ""))
    axes.set_title(plain(textwrap.fill(title, 64, max_lines=3)), fontsize=9)
    if any(curves):
        legend_beside(axes, list(axes.lines), held)
    return figure
