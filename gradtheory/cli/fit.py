"""gradtheory fit"""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import choose
from ..file_kinds import MODEL
from ..typed import parsing
from ..wording import say
from . import checks
from . import options as o
from .options import working
from .output import print_json, records
from .tables import print_table

FIT_HELP = "Once for each: kij (default), kij_slope, demixing, beta, kappa:NAME, shift:NAME; or a pair's, as kij:a/b."


def _bounds(texts: list[str]) -> dict[str, tuple[float, float]]:
    bounds = {}
    for name, span in parsing.assignments("--bound", texts, "beta=0:0.5").items():
        low, _, high = span.partition(":")
        bounds[name] = parsing.number("--bound", low), parsing.number("--bound", high)
    return bounds


def _weights(texts: list[str]) -> dict[str, float]:
    given = parsing.assignments("--weight", texts, "sigma=1")
    return {name: parsing.number("--weight", value) for name, value in given.items()}


def fit(
    *,
    data: Annotated[list[str], typer.Argument(help="Tables, ThermoML files, or isobutane-hydrogen.")],
    components: o.Components = None,
    parameters: Annotated[list[str] | None, typer.Option("--fit", "--parameter", help=FIT_HELP)] = None,
    weight: Annotated[
        list[str] | None, typer.Option(help="Of a quantity, as sigma=1 or x=0.2: sigma, a2, p, x, y, liquid_density.")
    ] = None,
    bound: Annotated[list[str] | None, typer.Option(help="On a value at the data's mean T, as beta=0:0.5.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Save the fitted mixture, for --model.")] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Save a picture of the data with the model, fitted and not.")
    ] = None,
    cross_validate: Annotated[bool, typer.Option(help="Predict each isotherm from a fit to the others.")] = True,
    model: o.MixtureOptions,
    reading: o.DataOptions,
    run: o.RunOptions,
    as_json: o.Json = False,
) -> None:
    """Fit kij, demixing, beta, kappa or the shift to tensions, capillary constants or phase equilibrium.

    For tensions alone, `calibrate` is better. If the data hold several systems, --components picks one.
    """
    from .. import studies
    from ..parameters.model import PAIR_BLOCKS, PURE_ROWS

    checks.outputs([*data, *model.inputs], plot, (output, MODEL))
    for name in parameters or ():  # before the mixture, whose building may compile
        choose("parameter", name.partition(":")[0], [*PURE_ROWS, *PAIR_BLOCKS])
    weights, bounds = _weights(weight or []), _bounds(bound or [])
    start, usable = o.mixture_with_data(data, components, model, reading)
    with working("fitting", run):
        result = studies.fit(start, usable, parameters or "kij", weights, bounds, cross_validate)
    if output:
        result.mixture.save(output)
        say(f"wrote {output}")
    if plot:
        result.plot(plot)
        say(f"wrote {plot}")
    tables = {
        "parameters": result.parameters,
        "correlation": result.correlation.rename_axis("parameter"),
        "deviations": result.deviations,
    }
    if as_json:
        print_json(
            "fit",
            {"components": start.names, "T_K": result.T}
            | {key: records(table) for key, table in tables.items()}
            | {"warnings": result.warnings},
        )
        return
    print_table(
        records(tables["parameters"]),
        f"{'/'.join(start.names)}, {sum(map(len, usable))} points; values at {result.T:.2f} K; "
        "a setting is the offset or factor that was put on the starting model",
    )
    if len(result.parameters) > 1:
        print_table(records(tables["correlation"].round(3)), "Correlation")
    print_table(
        records(result.deviations.round(2)), "AAD in %; held_out predicts each isotherm from a fit to the others"
    )
