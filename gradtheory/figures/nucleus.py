"""Figures of a critical nucleus, and of a range of them."""

import numpy as np
from matplotlib.figure import Figure

from ..parameters.curve import Array
from ..results.display import USUAL, Display
from ..results.nucleus import Nuclei, Nucleus
from ..results.profile import RadialProfile
from .style import LINES, axis_label, legend_beside, new_figure, plain, state_title

FAINT = 2e-3  # of the greatest departure from the outer phase; the picture ends there


def radial_figure(profile: RadialProfile) -> Figure:
    """Draw each density from the centre outwards."""
    figure, (axes,) = new_figure(width=6.4)
    for k, (name, rho) in enumerate(zip(profile.names, profile.rho.T, strict=True)):
        axes.plot(profile.r * 1e9, rho / 1e3, LINES[k % len(LINES)], label=plain(name))
    departure = np.abs(profile.rho - profile.rho[-1]).sum(axis=1)
    reach = 1.2 * profile.r[departure > FAINT * departure.max()][-1]
    axes.set(xlabel="Distance from the centre r (nm)", ylabel="Molar density (mol/L)", xlim=(0, reach * 1e9))
    legend_beside(axes, list(axes.lines))
    return figure


def nucleus_figure(found: Nucleus) -> Figure:
    """Draw the profile with the surface of tension."""
    (axes,) = (figure := radial_figure(found.profile())).axes
    axes.axvline(found.radius * 1e9, color="grey", linewidth=0.8, label="surface of tension")
    where = f"T = {found.T:.5g} K, p = {found.p / 1e6:.4g} MPa"
    axes.set_title(f"Critical {found.kind} at {where}: {found.barrier:.4g} kT", fontsize=10)
    legend_beside(axes, list(axes.lines))
    return figure


def range_figure(found: Nuclei, key: str, places: Array, sought: str | None, display: Display = USUAL) -> Figure:
    """Draw along one quantity the T or p that was sought, with the spinodal; or else the barrier by each theory."""
    figure, (axes,) = new_figure(width=6.4)
    if sought:
        unit = getattr(display, sought)
        curves = {"limit": unit.of(getattr(found, sought)), "spinodal": unit.of(getattr(found, f"spinodal_{sought}"))}
        axes.set_ylabel(axis_label(sought, display=display))
    else:
        curves = {"gradient": found.barrier, "Helfrich": found.helfrich.barrier, "classical": found.classical.barrier}
        axes.set(ylabel="Barrier W / kT", yscale="log" if found.ok.any() else "linear")
    order = np.argsort(places)  # a list may come in any order
    for (label, values), line in zip(curves.items(), LINES, strict=False):
        axes.plot(places[order], values[order], line, label=label)
    axes.set_xlabel(axis_label(key, found.names[0], display._replace(by_mass=False)))
    axes.set_title(plain(f"{state_title(found.names, {})}, predicted"), fontsize=9)
    legend_beside(axes, list(axes.lines))
    return figure
