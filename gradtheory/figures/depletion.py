"""The figure of a depletion."""

from collections.abc import Sequence
from typing import Any, Protocol

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ..parameters.curve import Array
from ..results.display import Display
from .style import MARKERS, axis_label, colours, new_figure


class Run(Protocol):
    """What is drawn of a `Depletion`."""

    @property
    def kind(self) -> str: ...
    @property
    def T(self) -> float: ...
    @property
    def saturation(self) -> Any: ...
    @property
    def p(self) -> Array: ...
    @property
    def sigma(self) -> Array: ...
    @property
    def sigma_parachor(self) -> Array: ...
    @property
    def liquid_volume(self) -> Array: ...


def depletion_figure(runs: Sequence[Run], display: Display) -> Figure:
    """Draw sigma, with the parachor's beside it, and the liquid's volume, for tests of one fluid at one temperature."""
    figure, (tension, liquid) = new_figure(2, width=4.6)
    for run, colour, marker in zip(runs, colours(3), MARKERS, strict=False):
        p, name = display.p.of(run.p), run.kind.upper()
        style = {"color": colour, "marker": marker if len(p) <= 40 else "", "markersize": 3.5, "label": name}
        tension.plot(p, run.sigma * 1e3, **style)
        tension.plot(p, run.sigma_parachor * 1e3, "--", color=colour, linewidth=1, label=f"{name}, parachor rule")
        liquid.plot(p, 100 * run.liquid_volume, **style)
    tension.set(yscale="log", ylabel=axis_label("sigma"))
    low, high = tension.get_ylim()
    tension.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,)))
    tension.yaxis.set_major_formatter("{x:g}")
    tension.yaxis.set_minor_formatter("")
    liquid.set(ylabel="Liquid (% of the volume at saturation)", ylim=(0, None))
    saturation = runs[0].saturation
    for axes in (tension, liquid):
        axes.axvline(display.p.of(saturation.p), color="0.4", linewidth=0.8, linestyle=":", label=saturation.kind)
        axes.set(xlabel=axis_label("p", display=display), xlim=(0, None))
        axes.legend(frameon=False, fontsize=8)
    tension.set_xlim(liquid.get_xlim())
    title = f"Depletion at {display.T.text(runs[0].T, 5)}; {saturation.kind} {display.p.text(saturation.p, 4)}"
    figure.suptitle(title, fontsize=10)
    return figure
