"""Which figure each kind of result draws of itself."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..errors import InputError
from ..parameters.curve import Array
from ..results.correlation import FORMS, Correlation
from ..results.envelope import Envelope
from ..results.interface import Interface
from ..results.interfaces import Interfaces
from ..results.many_interfaces import ManyInterfaces
from ..results.nucleus import Nuclei, Nucleus
from ..results.profile import Profile, RadialProfile
from ..results.solutions import Solutions
from .envelope import envelope_figure
from .interface import curves_figure, profile_figure
from .nucleus import nucleus_figure, radial_figure, range_figure
from .style import LINES, SCALES, axis_label, colours, draw_band, new_figure, plain, state_title

MOST_CURVES = 24


@functools.singledispatch
def figure_of(result: Any) -> Figure:
    raise TypeError(f"There is no figure of a {type(result).__name__}.")


for kind in (Interface, Interfaces, Profile):
    figure_of.register(kind, profile_figure)
figure_of.register(Envelope, envelope_figure)
figure_of.register(Nucleus, nucleus_figure)
figure_of.register(RadialProfile, radial_figure)


def _varied(found: Solutions) -> dict[tuple[str, str], Array]:
    """Return each given quantity that varies, with a row for each curve. A composition counts by one component."""
    columns = {}
    for key in found.given:
        values, name = found.as_given(key), ""
        if key in "xyz":
            k = int(np.argmax(np.ptp(values, axis=0).round(9)))
            values, name = values[:, k], found.model.names[k]
        if np.ptp(values) > 0:
            columns[key, name] = SCALES.get(key, 1.0) * values.reshape(-1, found.shape[-1])
    return columns


def _batch_figure(named: Mapping[str, Solutions]) -> Figure:
    """Draw against what varies along the last axis, with a curve for each place along the others."""
    first = next(iter(named.values()), None)
    varied = _varied(first) if first and first.shape and len(first.rows) else {}
    if first is None or not (along := next((key for key, own in varied.items() if np.ptp(own, axis=1).all()), None)):
        raise InputError(
            "A figure needs states with a tension, and a T, p or composition that varies on the last axis."
        )
    held = {key: own[:, 0] for key, own in varied.items() if not np.ptp(own, axis=1).any()}
    if len(varied[along]) * len(named) > MOST_CURVES:
        raise InputError(
            f"That would be more than {MOST_CURVES} curves. Draw from `to_frame()`, or solve fewer states."
        )
    rows = [[f"{own[k]:.5g}" for own in held.values()] for k in range(len(varied[along]))]
    titles = [axis_label(*key) for key in held]
    if len(set(map(tuple, rows))) < len(rows):  # what is held does not tell them apart
        rows, titles = [[*row, str(k)] for k, row in enumerate(rows, 1)], [*titles, "Row"]
    curves, bands = {}, {}
    for name, found in named.items():
        for k, places in enumerate(varied[along]):
            order, label = np.argsort(places), ", ".join(filter(None, [name, *rows[k]]))
            curves[label] = places[order], found.sigma.reshape(-1, len(places))[k, order]
            bands[label] = found.sigma_interval.reshape(-1, len(places), 2)[k, order]
    curves = {label: own for label, own in curves.items() if np.isfinite(own[1]).any()}
    constant = {key: first.as_given(key)[0] for key in first.given if key not in {key for key, _ in varied}}
    names = [f"{name} with salts" if first.model.salts and name == "water" else name for name in first.model.names]
    return curves_figure(state_title(names, constant), axis_label(*along), curves, ", ".join(titles), bands)


figure_of.register(Solutions, lambda found: _batch_figure({"": found}))
figure_of.register(ManyInterfaces, lambda found: _batch_figure(dict(found.items())))


@figure_of.register
def _nuclei_figure(found: Nuclei) -> Figure:
    """Draw the barrier against T, or else against p."""
    if np.ndim(found.T) != 1:
        raise InputError("A figure of nuclei needs one row of states.")
    key = "T" if np.nanmax(found.T) > np.nanmin(found.T) else "p"
    return range_figure(found, key, getattr(found, key) * SCALES.get(key, 1.0), None)


@figure_of.register(Correlation)
def correlation_figure(*formulas: Correlation) -> Figure:
    """Draw the model with its band, and how far each formula is from it."""
    found, (figure, (tension, deviation)) = formulas[0].solutions, new_figure(2, height=3.3, width=3.6)
    tension.plot(found.T, 1e3 * found.sigma, color="black")
    draw_band(tension, found.T, found.sigma_interval, "black")
    tension.set(xlabel=axis_label("T"), ylabel=f"{axis_label('sigma')}, model\nshaded: 90 % interval")
    for own, colour, line in zip(formulas, colours(len(formulas)), LINES, strict=False):
        label = FORMS[own.form][0].partition(",")[0]
        deviation.plot(found.T, 100 * (own(found.T) / found.sigma - 1), line, color=colour, label=label)
    deviation.axhline(0, color="0.4", linewidth=0.8)
    deviation.set(xlabel=axis_label("T"), ylabel="Formula less model (%)")
    deviation.legend(frameon=False, fontsize=8)
    figure.suptitle(plain(state_title(found.model.names, {})), fontsize=10)
    return figure
