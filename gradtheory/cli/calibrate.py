"""gradtheory calibrate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..errors import InputError
from ..file_kinds import MODEL
from ..wording import say
from . import checks
from . import options as o
from .output import print_json, records
from .tables import print_table

if TYPE_CHECKING:
    from ..mixture import Mixture
    from ..results.planning import NextMeasurement

MOST_ROWS = 40  # of the printed table; beyond that only the points that were not used
NEXT = "Say which state to measure next, among these"


def _ranges(mixture: "Mixture", state: o.StateOptions) -> dict[str, Any]:
    if state.phases or mixture.ingredients or len(mixture.names) > 2:
        return state.arguments(mixture)
    return state.numbers()


def _next_in_words(found: "NextMeasurement") -> str:
    units, parts = {"T": " K", "p": " Pa"}, []
    for key, value in found.state.items():
        if key in ("x", "y", "z"):
            parts.append(f"{key} = " + ", ".join(f"{fraction:.4g}" for fraction in value))
        else:
            parts.append(f"{key} = {value:.6g}{units.get(key, '')}")
    return (
        f"Measure next at {'; '.join(parts)}, where {found.interface} has about {1e3 * found.sigma:.4g} mN/m. "
        f"Over the range, the half-width would go from {100 * found.half_width:.2g} "
        f"to {100 * found.half_width_after:.2g} %."
    )


def _shown(points: Any) -> Any:
    """Return the table in the units that people read."""
    table = points.drop(columns="set").rename(columns=lambda name: name.replace("_N_m", "_mN_m"))
    table[[name for name in table if name.endswith("_mN_m")]] *= 1e3
    table[["half_width_before", "half_width_after"]] *= 100
    return table.assign(p_Pa=table.p_Pa / 1e6).rename(
        columns={"p_Pa": "p_MPa"} | {f"half_width_{stage}": f"half_width_{stage}_%" for stage in ("before", "after")}
    )


def _print_points(table: Any, names: tuple[str, ...]) -> None:
    used = table[table.used]
    shown = table if len(table) <= MOST_ROWS else table[~table.used]
    columns = [name for name in ("source", "salt_mol_kg") if table[name].nunique() > 1]
    columns += ["point", "T_K", "p_MPa", f"x_{names[0]}", "sigma_mN_m", "before_mN_m", "after_mN_m", "used"]
    print_table(records(shown[columns]), digits=4)
    print(f"{'/'.join(names)}, calibrated on {len(used)} of {len(table)} points.")
    for stage, remark in (("before", ""), ("after", " That is a fit, not a prediction.")):
        off = 100 * (used[f"{stage}_mN_m"] / used.sigma_mN_m - 1).abs().mean()
        width = used[f"half_width_{stage}_%"].median()
        print(f"{stage.capitalize()}: {off:.2g} % off in the mean, with a half-width of {width:.2g} % there.{remark}")


def calibrate(
    *,
    data: Annotated[list[str], Argument(help="Tables or ThermoML files of measured tensions.")],
    components: o.Components = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Save the calibrated mixture, for --model.")] = None,
    plot: Annotated[Path | None, Option(help="Save a picture of the data and the band, before and after.")] = None,
    uncertainty: Annotated[
        str | None, Option(help="The standard one, for points that state none: 0.2mN/m or 1%. By default 0.5 %.")
    ] = None,
    interface: Annotated[str | None, Option(help="Which was measured where there are three phases: oil/water.")] = None,
    next_T: Annotated[str | None, Option("--next-T", help=f"{NEXT}: 10C:60C:6.")] = None,
    next_p: Annotated[str | None, Option(help=f"{NEXT} pressures.")] = None,
    next_x: Annotated[list[str] | None, Option(help=f"{NEXT} liquids, as for --x. A binary's are all tried.")] = None,
    next_z: Annotated[list[str] | None, Option(help=f"{NEXT} feeds.")] = None,
    model: o.MixtureOptions,
    reading: o.DataOptions,
    as_json: o.Json = False,
) -> None:
    """Update a mixture's tension and its interval with your own measurements, from one up. The phases do not move."""
    from .. import studies

    checks.outputs([*data, *model.inputs], plot, (output, MODEL))
    if (next_x or next_z) and not (next_T or next_p):
        raise InputError("--next-x and --next-z need --next-T or --next-p.")
    start, sets = o.mixture_with_data(data, components, model, reading)
    ranges = _ranges(start, o.StateOptions(next_T, next_p, x=next_x, z=next_z)) if next_T or next_p else None
    found = studies.calibrate(start, sets, uncertainty=uncertainty, interface=interface)
    if output:
        found.mixture.save(output)
        say(f"wrote {output}")
    if plot:
        from ..figures.style import save_figure

        save_figure(found.figure(), plot)
        say(f"wrote {plot}")
    planned = found.mixture.next_measurement(**ranges, interface=interface) if ranges else None
    table = _shown(found.points)
    if as_json:
        content = {"components": start.names, "points": records(table), "next": planned and planned._asdict()}
        print_json("calibrate", content | {"warnings": found.warnings})
        return
    _print_points(table, start.names)
    if planned:
        print(_next_in_words(planned))
    if not output:
        say("note: nothing was saved; add -o model.json, and use that with --model.")
