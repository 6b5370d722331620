"""A validation as one self-contained HTML page. Figures are embedded as images, and all text is escaped."""

import base64
import html
import io
import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .. import __version__
from ..errors import ConvergenceError
from ..figures.interface import draw_profile
from ..figures.style import LINES, new_figure
from ..figures.validation import isotherm_figure, main_quantities, parity_figure
from ..results.interface import Interface
from ..wording import for_reader
from .comparison import Comparison

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; margin: 2rem auto; max-width: 72rem; padding: 0 1rem; color: #1b1b1b }
h2 { border-top: 1px solid #ccc; padding-top: 1rem; overflow-wrap: anywhere } img { max-width: 100%; display: block }
.table { overflow-x: auto } table { border-collapse: collapse; font-size: 13px; margin: .5rem 0 }
th, td { padding: .2rem .6rem; text-align: left; border-bottom: 1px solid #e2e2e2 } th { background: #f3f3f3 }
td:not(:last-child) { white-space: nowrap } img { margin: 1rem 0 }
.warning { color: #8a4b00 } summary { cursor: pointer; margin: .4rem 0 }
"""
LEGEND = (
    "Deviations are model / measured - 1, in %: aad is their mean magnitude, bias their mean. Those of sigma and "
    "a2 are over the points above 1 mN/m; small_mad is the mean absolute deviation of the rest. A failure is a "
    "point without a result. Error bars, where the data have them, are standard uncertainties."
)


def _text(tag: str, text: str, attributes: str = "") -> str:
    return f"<{tag}{attributes}>{html.escape(text)}</{tag}>"


def _table(table: pd.DataFrame, digits: int = 4) -> str:
    shown = table.dropna(axis=1, how="all").rename(columns=lambda name: name.replace("_", " "))
    markup = shown.to_html(index=False, border=0, na_rep="", float_format=lambda value: f"{value:.{digits}g}")
    return f"<div class=table>{markup}</div>"


def _image(figure: Figure, description: str) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=150, metadata={"Software": None})
    encoded, width = base64.b64encode(picture.getvalue()).decode(), round(90 * figure.get_figwidth())
    return f'<img alt="{html.escape(description)}" width={width} src="data:image/png;base64,{encoded}">'


def _profiles(comparison: Comparison) -> str:
    """Draw the profiles of the mixed states of highest and lowest tension."""
    found = comparison.solved.solutions
    mixed = found.ok & (found.x.min(axis=1) > 0)
    rows = np.flatnonzero(mixed if mixed.any() else found.ok)
    if comparison.method != "gradient" or len(rows) == 0:
        return ""
    chosen = list(dict.fromkeys(rows[np.argsort(found.sigma[rows])][[-1, 0]]))
    figure, panels = new_figure(len(chosen), height=3.2)
    try:
        for axes, row in zip(panels, chosen, strict=True):
            draw_profile(axes, Interface(found.model, found.rows[row], "gradient"))
    except ConvergenceError as error:
        return _text("p", str(error), " class=warning")
    return _image(figure, "density profiles")


def _model_section(comparison: Comparison) -> Iterator[str]:
    yield _text("h3", f"Model: {comparison.model}")
    yield from (_text("p", for_reader(text), " class=warning") for text in (*comparison.failures, *comparison.warnings))
    yield _profiles(comparison)
    points = comparison.points()
    T = float(points.T_K.median()) if points.T_K.between(1, 2000).all() else 298.15
    parameters = pd.DataFrame(
        [{"parameter": name} | value._asdict() for name, value in comparison.mixture.parameters(T).items()]
    )
    yield (
        f"<details open><summary>Parameters at {T:.2f} K, and their sources</summary>{_table(parameters, 6)}</details>"
    )
    listing = _table(points.drop(columns=["system", "model", "warnings"]), 5)
    yield f"<details><summary>All {len(points)} points</summary>{listing}</details>"


def _system_section(comparisons: Sequence[Comparison]) -> Iterator[str]:
    data = comparisons[0].data
    yield _text("h2", data.name) + _text("p", f"Data: {data.source or 'given by the user'}")
    if main_quantities(comparisons[0]):
        for start in range(0, len(comparisons), len(LINES)):  # as many as their lines tell apart
            yield _image(isotherm_figure(*comparisons[start : start + len(LINES)]), "measured points and the models")
        yield _image(parity_figure(comparisons), "parity and deviations")
    for comparison in comparisons:
        yield from _model_section(comparison)


def render(compared: Sequence[Comparison], summary: pd.DataFrame, overall: pd.DataFrame) -> str:
    parts = [
        "<!DOCTYPE html><html lang=en><meta charset=utf-8><meta name=viewport content='width=device-width'>",
        "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; img-src data:; style-src "
        "'unsafe-inline'\">",
        f"<title>gradtheory validation</title><style>{STYLE}</style>",
        _text("h1", "Models against measurements") + _text("p", f"gradtheory {__version__}. {LEGEND}"),
        _table(summary, 3),
    ]
    systems = [list(group) for _, group in itertools.groupby(compared, lambda item: (item.data.name, item.data.source))]
    if len(systems) > 1:
        parts.append(_text("h3", "All systems together") + _table(overall, 3))
    for comparisons in systems:
        parts += _system_section(comparisons)
    return "\n".join([*parts, "</html>\n"])
