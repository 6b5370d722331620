"""Figures of single interfaces, and of sigma along a range."""

import itertools
import textwrap
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..parameters.curve import Array
from ..results.interface import Interface
from ..results.interfaces import Interfaces
from ..results.profile import Profile
from .style import LINES, axis_label, colours, draw_band, legend_beside, new_figure, plain


def draw_densities(axes: Axes, profile: Profile) -> None:
    reach = max(2.5 * (profile.crossing(0.9) - profile.crossing(0.1)), 1e-9)
    # The bulk phases go on where the solved profile ends.
    z = np.concatenate([[min(-reach, profile.z[0])], profile.z, [max(reach, profile.z[-1])]])
    for k, (name, rho) in enumerate(zip(profile.names, profile.rho.T, strict=True)):
        axes.plot(z * 1e9, np.pad(rho, 1, "edge") / 1e3, LINES[(k + k // 10) % len(LINES)], label=plain(name))
    axes.set(xlabel="Position z (nm)", ylabel="Molar density (mol/L)", xlim=(-reach * 1e9, reach * 1e9))


def draw_profile(axes: Axes, state: Interface | Profile) -> None:
    draw_densities(axes, state.profile() if isinstance(state, Interface) else state)
    if isinstance(state, Interface):
        title = f"T = {state.T:.5g} K, p = {state.p / 1e6:.4g} MPa: σ = {state.sigma * 1e3:.4g} mN/m"
        axes.set_title(title, fontsize=10)
    if (n := len(state.names)) > 5:
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize=7, ncols=1 + n // 18)
    else:
        axes.set_ylim(top=axes.get_ylim()[1] * (1 + 0.08 * n))
        axes.legend(frameon=False, fontsize=8, loc="upper left")


def _three_profiles(found: Interfaces) -> Figure:
    """They fit the width of a page, with one legend below."""
    names = found[0].names
    figure, panels = new_figure(3, height=3.1 + 0.2 * -(-len(names) // 5), width=2.4)
    for k, (axes, (name, interface)) in enumerate(zip(panels, found.items(), strict=True)):
        draw_densities(axes, interface.profile())
        axes.set_title(f"{plain(name)}: {interface.sigma * 1e3:.3g} mN/m", fontsize=10)
        if k:
            axes.set_ylabel("")
    figure.suptitle(f"T = {found.T:.5g} K, p = {found.p / 1e6:.4g} MPa", fontsize=10)
    figure.legend(handles=list(panels[0].lines), loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def profile_figure(state: Interface | Interfaces | Profile) -> Figure:
    """Draw one interface, or a panel for each of three."""
    if isinstance(state, Interfaces) and len(state) > 1:
        return _three_profiles(state)
    figure, (axes,) = new_figure()
    draw_profile(axes, state[0] if isinstance(state, Interfaces) else state)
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
    lines = itertools.cycle(LINES if len(curves) > 4 else LINES[:1])  # past four, neighbours' colours are too alike
    for (label, (values, sigma)), colour, line in zip(curves.items(), colours(len(curves)), lines, strict=False):
        marker = "." if len(sigma) <= 25 else ""
        axes.plot(values, sigma * 1e3, color=colour, linestyle=line, marker=marker, label=plain(label))
        if bands and np.isfinite(sigma).any():
            draw_band(axes, values, bands[label], colour)
    axes.set(xlabel=along, ylabel=f"{axis_label('sigma')}, model" + ("\nshaded: 90 % interval" if bands else ""))
    axes.set_title(plain(textwrap.fill(title, 64, max_lines=3)), fontsize=9)
    if any(curves):
        legend_beside(axes, list(axes.lines), held)
    return figure
