"""gradtheory envelope"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import checked
from ..typed import feeds, parsing
from . import checks
from . import options as o
from .output import ROWS_FAILED, as_rows, print_json
from .tables import print_table

if TYPE_CHECKING:
    from ..results.display import Display
    from ..results.envelope import Envelope


def _shown(source: Any, display: "Display", keys: tuple[str, ...]) -> dict[str, Any]:
    return {getattr(display, key).column(key): getattr(display, key).of(getattr(source, key)) for key in keys}


def _rows(found: "Envelope", *displays: "Display") -> list[dict[str, Any]]:
    columns: dict[str, Any] = {"kind": found.kind}
    for display in displays:
        columns |= _shown(found, display, ("T", "p", "sigma"))
    dense, light = found.states.mass_densities.T
    columns |= {"density_dense_kg_m3": dense, "density_light_kg_m3": light}
    return as_rows(columns)


def _as_json(found: "Envelope", display: "Display") -> dict[str, Any]:
    from ..results.display import USUAL

    def place(point: Any) -> Any:
        return point and _shown(point, USUAL, ("T", "p")) | _shown(point, display, ("T", "p"))

    content = {"components": found.model.names, "z": found.z, "eos": found.model.eos, "method": found.method}
    content |= {"closed": found.closed, "endings": found.endings}
    content |= {name: place(getattr(found, name)) for name in ("critical", "cricondenbar", "cricondentherm")}
    content |= {name: [*map(place, getattr(found, name))] for name in ("critical_points", "three_phase_points")}
    rows = zip(_rows(found, USUAL, display), found.curve, found.x, found.y, strict=True)
    return content | {"rows": [row | {"curve": k, "x": x, "y": y} for row, k, x, y in rows], "warnings": found.warnings}


def envelope(
    *,
    components: o.Names = None,
    z: Annotated[list[str] | None, typer.Option("--z", help="The feed, unless a blend or --fluid has it.")] = None,
    by_mass: Annotated[bool, typer.Option("--by-mass", help="The given fractions are by mass.")] = False,
    p_min: Annotated[str, typer.Option(help="The pressure at which the curves start and end.")] = "1bar",
    model: o.MixtureOptions,
    method: o.Method = "gradient",
    plot: Annotated[Path | None, typer.Option(help="Save the map of T and p, with lines of equal tension.")] = None,
    units: o.Units = None,
    as_json: o.Json = False,
) -> int:
    """Trace a feed's dew and bubble curves, with the tension along them.

    It also gives the critical point, the cricondenbar and the cricondentherm, and warns if the envelope is open or
    meets a third phase. The exit code is 3 if a curve is incomplete or a point has no tension.
    """
    from ..kernels.layout import P_MAX, P_MIN

    checks.outputs(model.inputs, plot)
    lowest = checked("--p-min", parsing.number("--p-min", p_min, "pressure"), P_MIN, P_MAX, "Pa")
    given = o.StateOptions(p=p_min, z=z, by_mass=by_mass)
    display = given.display(units)
    checks.feed(model.draft(components), given)
    mixture = model.mixture(components)
    feed = feeds.feed(mixture, z, by_mass) if z or len(mixture.names) > 1 else None
    found = mixture.envelope(feed, p_min=lowest, method=method)
    if plot:
        from ..figures.envelope import envelope_figure
        from ..figures.style import save_figure

        save_figure(envelope_figure(found, display), plot)
    if as_json:
        print_json("envelope", _as_json(found, display))
    else:
        print_table(_rows(found, display), keys=3)
        print(found.summary(display))
    return 0 if found.states.ok.all() and "stalled" not in found.endings else ROWS_FAILED
