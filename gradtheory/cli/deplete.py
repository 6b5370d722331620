"""gradtheory deplete"""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import InputError, choose
from ..file_kinds import POINTS
from ..typed import feeds, parsing
from ..wording import say
from . import checks
from . import options as o
from .output import ROWS_FAILED, print_json, records
from .tables import print_table

P_HELP = "The steps, as 300bar,200bar or 300bar:50bar:6. By default, 20 from the saturation pressure."


def deplete(
    *,
    components: o.Names = None,
    T: o.Temperature = None,
    p: Annotated[list[str] | None, Option("--p", "-p", "--P", help=P_HELP)] = None,
    z: Annotated[list[str] | None, Option("--z", help="The feed, unless a blend or --fluid has it.")] = None,
    kind: Annotated[str, Option(help="cce (constant composition), cvd (constant volume) or both.")] = "both",
    model: o.MixtureOptions,
    method: o.Method = "gradient",
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the table to .csv, .tsv, .xlsx, .json or .parquet.")
    ] = None,
    plot: Annotated[Path | None, Option(help="Save a picture of the tension and the liquid's volume.")] = None,
    units: o.Units = None,
    as_json: o.Json = False,
) -> int:
    """Follow the tension and the liquid dropout as the pressure on a fluid falls.

    The exit code is 3 if any pressure has no result.
    """
    import pandas as pd

    from ..io.writers import write_points
    from ..reservoir import depletion

    kind = choose("kind of depletion", kind, [*depletion.KINDS, "both"])
    checks.outputs(model.inputs, plot, (output, POINTS))
    given = o.StateOptions(T, ";".join(p) if p else None, z=z)
    pressures = given.numbers().get("p")
    kelvin = None if T is None else parsing.number("--T", T, "temperature")
    display = given.display(units)
    checks.feed(draft := model.draft(components), given)
    if T is None and (draft.ingredients is None or draft.ingredients.T is None):
        raise InputError("A depletion needs its temperature, as in --T 90C.")
    mixture = model.mixture(components)
    feed = feeds.feed(mixture, z)
    runs = [
        depletion.deplete(mixture, feed, T=kelvin, p=pressures, kind=one, method=method)
        for one in (depletion.KINDS if kind == "both" else [kind])
    ]
    tables, first = {run.kind: run.to_frame(display) for run in runs}, runs[0]
    if output:
        write_points(pd.concat(tables, names=["kind"]).reset_index("kind"), output)
        say(f"wrote {output}")
    if plot:
        from ..figures.depletion import depletion_figure
        from ..figures.style import save_figure

        save_figure(depletion_figure(runs, display), plot)
    if as_json:
        head = {"components": mixture.names, "T_K": first.T, "saturation": first.saturation.kind}
        head |= {"saturation_pressure_MPa": first.saturation.p / 1e6}
        texts = list(dict.fromkeys(text for run in runs for text in run.warnings))
        print_json("deplete", head | {key: records(table) for key, table in tables.items()} | {"warnings": texts})
    else:
        print(f"At {display.T.text(first.T)} the {first.saturation.kind} is {display.p.text(first.saturation.p, 5)}.\n")
        for key, table in tables.items():
            print_table(records(table), depletion.KINDS[key].capitalize(), digits=4)
    return 0 if all(run.ok.all() for run in runs) else ROWS_FAILED
