"""The one style of every figure, and the saving of any."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from ..errors import InputError
from ..file_kinds import PICTURE, PICTURE_MARK
from ..files import PathLike, check_output, replacing
from ..parameters.curve import Array
from ..results.display import USUAL, Display
from ..solver.states import QUALITIES

DPI = 300
_WRITTEN_BY_PILLOW = ("jpg", "jpeg", "tif", "tiff", "webp", "gif", "avif")
MARKERS = "os^Dv<>p"
LINES: tuple[Any, ...] = ("-", "--", ":", "-.")
LEGEND_ROWS = 14
#: From SI to the units of `axis_label`.
SCALES = {"sigma": 1e3, "a2": 1e6, "p": 1e-6}
_FORMULA = re.compile(r"(?<![\w-])(?:[HNOD]2|(?:(?:C[la]?|Na?|Mg|[HOSDFK])\d{0,2}){2,})(?![\w+-])")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SYMBOLS = {"Tc": "$T_c$", "pc": "$p_c$", "omega": "ω", "kappa": "κ", "beta": "β", "demixing": "λ", "kij": "$k_{ij}$"}
_SYMBOLS |= {"shift": "volume shift", "kij_slope": "slope in $k_{ij}$"}
_LABELS = {
    "sigma": "Surface tension σ (mN/m)",
    "a2": "Capillary constant a² (mm²)",
    "T": "Temperature T",
    "p": "Pressure p",
    "q": "Vapour fraction q, by moles",
    "q_mass": "Vapour quality, by mass",
    "liquid_density": "Liquid density (kg/m³)",
}


def new_figure(panels: int = 1, height: float = 3.8, width: float = 5.2, across: int = 3) -> tuple[Figure, list[Axes]]:
    """Return a figure and its panels, of the given size in inches, with at most so many side by side."""
    columns = min(panels, across)
    rows = -(-panels // columns)
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    found = [figure.add_subplot(rows, columns, k + 1) for k in range(panels)]
    for axes in found:
        axes.tick_params(direction="in", top=True, right=True)
        axes.ticklabel_format(useOffset=False)
    return figure, found


def axis_label(key: str, component: str = "", display: Display = USUAL) -> str:
    """Return a quantity's name and unit. x, y and z are the fractions of a component."""
    if key in ("T", "p"):
        unit = getattr(display, key).label
        return f"{_LABELS[key]} ({'°' if unit in ('C', 'F', 'R') else ''}{unit})"
    return _LABELS.get(key) or f"{'Mass' if display.by_mass else 'Mole'} fraction {key} of {plain(component)}"


def state_title(names: Sequence[str], held: Mapping[str, Any], display: Display = USUAL) -> str:
    """Return the name of a mixture, with the T, p or mole fractions that are held."""
    parts = []
    for key, value in held.items():
        if key in "Tp":
            parts.append(f"{key} = {getattr(display, key).text(value, 5)}")
        elif key in QUALITIES:
            parts.append(f"{key} = {value:.4g}")
        else:
            fractions = ", ".join(f"{part:.3g}" for part in value) if len(names) <= 6 else "constant"
            parts.append(f"{key} by mole = {fractions}" if display.by_mass else f"{key} = {fractions}")
    system = " + ".join(names) if len(names) <= 6 else f"{len(names)} components"
    return f"{system} at {'; '.join(parts)}" if parts else system


def colours(count: int) -> list[Any]:
    """Return colours that keep their order in grey print and to the colour-blind."""
    return [matplotlib.colormaps["viridis"](0.68 * k / max(count - 1, 1)) for k in range(count)]


def legend_beside(axes: Axes, entries: Sequence[Any], title: str = "") -> None:
    """Put the legend where it covers no data. Of very many entries it lists the last, and evenly spaced others."""
    shown = entries[:: -(-len(entries) // LEGEND_ROWS)]
    shown = [*shown, entries[-1]] if shown[-1] is not entries[-1] else shown
    style: dict[str, Any] = {"frameon": False, "fontsize": 8, "title_fontsize": 8, "alignment": "left"}
    axes.legend(handles=shown, title=title, loc="center left", bbox_to_anchor=(1, 0.5), **style)


def plain(text: str) -> str:
    """Return a user's text as a label that Matplotlib neither typesets as mathematics nor hides.

    A chemical formula gets its subscripts.
    """
    return _FORMULA.sub(lambda found: found[0].translate(_LOWERED), text).replace("$", r"\$").lstrip("_")


def printed(parameter: str) -> str:
    """Return a parameter's name as a paper would print it, as "κ of CO₂" for `kappa:CO2`."""
    kind, _, owner = parameter.partition(":")
    return _SYMBOLS.get(kind, plain(kind)) + (f" of {plain(owner)}" if owner else "")


def check_picture(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> str:
    """Return the format that a picture's name asks for, if it may be written."""
    check_output(path, PICTURE, inputs)
    kind = Path(path).suffix.lstrip(".").lower()
    if kind not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"Cannot tell the picture format of {path}: end its name in .png, .svg or .pdf.")
    return kind


def save_figure(figure: Figure, path: PathLike) -> None:
    kind = check_picture(path)
    mark = {"comment": PICTURE_MARK, "software": PICTURE_MARK, "xmp": PICTURE_MARK.encode()}
    options: dict[str, Any] = {"pil_kwargs": mark} if kind in _WRITTEN_BY_PILLOW else {}
    # Journals refuse the Type 3 fonts that are Matplotlib's default.
    with replacing(path, PICTURE) as scratch, matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
        figure.savefig(scratch, format=kind, dpi=DPI, **options)


def draw_band(axes: Axes, places: Array, interval: Array, colour: Any) -> None:
    """Shade the 90 % interval of sigma. Where it is very wide it does not stretch the axis."""
    limits = axes.dataLim.frozen()
    axes.fill_between(places, *(1e3 * interval.T), color=colour, alpha=0.18, linewidth=0)
    axes.dataLim.intervaly = np.clip(axes.dataLim.intervaly, 0, 1.25 * limits.y1)


def has_band(axes: Axes) -> bool:
    return any(isinstance(item, PolyCollection) for item in axes.collections)
