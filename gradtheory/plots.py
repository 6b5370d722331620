"""Figures of single interfaces and of isotherms, and the saving of any figure."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from .errors import InputError
from .file_kinds import PICTURE, PICTURE_MARK
from .files import PathLike, check_output, replacing
from .interface import Interface
from .parameters.curve import Array

DPI = 300
_WRITTEN_BY_PILLOW = ("jpg", "jpeg", "tif", "tiff", "webp", "gif", "avif")


def new_figure(panels: int = 1, height: float = 3.8) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(5.2 * panels, height), layout="constrained")
    return figure, list(figure.subplots(1, panels, squeeze=False)[0])


def plain(text: str) -> str:
    """Return a user's text as a label that Matplotlib neither typesets as mathematics nor hides."""
    return text.replace("$", r"\$").lstrip("_")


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


def draw_profile(axes: Axes, state: Interface) -> None:
    profile, reach = state.profile(), 2.5 * state.thickness
    for k, (name, rho) in enumerate(zip(profile.names, profile.rho.T, strict=True)):
        axes.plot(profile.z * 1e9, rho / 1e3, ("-", "--", ":")[k // 10], label=plain(name))
    axes.set(xlabel="z, nm", ylabel="density, mol/L", xlim=(-max(reach * 1e9, 1), max(reach * 1e9, 1)))
    axes.set_title(f"{state.T:.5g} K, {state.p / 1e6:.4g} MPa: σ = {state.sigma * 1e3:.4g} mN/m", fontsize=10)
    if (n := len(profile.names)) > 5:
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize=7, ncols=1 + n // 18)
    else:
        axes.legend(frameon=False)


def profile_figure(state: Interface) -> Figure:
    figure, (axes,) = new_figure()
    draw_profile(axes, state)
    return figure


def curves_figure(title: str, along: str, curves: Mapping[str, tuple[Array, Array]]) -> Figure:
    """Plot sigma (N/m) against one quantity. States without a result leave a gap."""
    figure, (axes,) = new_figure()
    for label, (values, sigma) in curves.items():
        axes.plot(values, sigma * 1e3, marker="." if len(sigma) <= 50 else "", label=plain(label))
    axes.set(xlabel=plain(along), ylabel="predicted σ, mN/m", title=plain(title))
    if any(curves):
        axes.legend(frameon=False)
    return figure
