"""gradtheory validate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options as o
from . import parsing
from .output import print_json, print_table, records, say, working

if TYPE_CHECKING:
    from ..validation import Validation

MOST_POINTS_SHOWN = 100
MODEL_HELP = (
    "Once for each model: a saved mixture, or default, solubility, lin-duan-min, miqueu, zhu, pr, linear, parachor or "
    "mole-average."
)
TABLE_2_HELP = "b1,b2,d1,d2 for {} from Table 2 of Baidakov 2017, for those who have the paper."


def _print(result: "Validation", every_point: bool) -> None:
    points, summary = result.points, result.summary
    print("Data: " + "\n      ".join(dict.fromkeys(item.data.source for item in result.comparisons)) + "\n")
    if every_point or len(points) <= MOST_POINTS_SHOWN:
        for item in result.comparisons:
            table = item.points().drop(columns=["system", "model", "solved_from", "reason"])
            for key, unit, name in (("sigma", "mN_m", "mN/m"), ("a2", "mm2", "mm2")):
                labels = {
                    f"{key}_measured_{unit}": f"{key}, {name}",
                    f"{key}_predicted_{unit}": f"{key} predicted",
                    f"{key}_deviation_percent": f"{key} dev, %",
                }
                table = table.round({f"{key}_deviation_percent": 2}).rename(columns=labels)
            print_table(records(table), f"{item.data.name}, {item.model} model: measured against predicted")
    print_table(records(summary.round(2)), "Deviations in %; those of sigma and a2 are over the points above 1 mN/m")
    if summary.system.nunique() > 1:
        print_table(records(result.overall.round(2)), "All systems together")


def _factor_studies(data: list[Any], as_json: bool) -> None:
    from ..errors import InputError
    from ..studies import factor_study

    binaries = [points for points in data if len(points.components) == 2]
    if not binaries:
        raise InputError("The factor study is for binaries, and the data hold none.")
    if len(binaries) < len(data):
        say(f"note: {len(data) - len(binaries)} data sets are not binaries, and are left out of the factor study.")
    rows = [{"system": points.name} | row for points in binaries for row in records(factor_study(points))]
    if as_json:
        print_json("factor-study", {"rows": rows})
    else:
        print_table(rows, "AAD in %, with the influence parameter of Lin, Duan and Min", digits=3)


def validate(
    *,
    data: Annotated[
        list[str] | None, typer.Argument(help="Tables, ThermoML files, or isobutane-hydrogen (the default).")
    ] = None,
    components: o.Components = None,
    model: Annotated[list[str] | None, typer.Option(help=MODEL_HELP)] = None,
    settings: o.ModelOptions,
    report: Annotated[Path | None, typer.Option(help="Write one self-contained HTML page.")] = None,
    points: Annotated[bool, typer.Option("--points", help="Print every point, also of long data sets.")] = False,
    factors: Annotated[
        bool, typer.Option("--factors", help="Run Zhu's factor study: PR or VTPR, kij 0 or fitted.")
    ] = False,
    baidakov_a2: Annotated[str | None, typer.Option(help=TABLE_2_HELP.format("a2 in mm2"))] = None,
    baidakov_sigma: Annotated[str | None, typer.Option(help=TABLE_2_HELP.format("sigma in mN/m"))] = None,
    reading: o.DataOptions,
    run: o.RunOptions,
    as_json: o.Json = False,
) -> None:
    """Compare one or several models with measurements."""
    from .. import validation
    from ..errors import InputError
    from ..file_kinds import REPORT
    from ..files import check_output
    from ..mixture import Mixture
    from ..solutions import warn
    from ..validation.baidakov import from_table_2

    if report:
        check_output(report, REPORT, [*(data or ()), *(model or ())])
    options = settings.arguments()
    if factors and (model or options or report):
        raise InputError("--factors has its own four models and no report.")
    models: dict[str, Any] = {
        name: Mixture.load(name) if Path(name).is_file() or name.endswith(".json") else name for name in model or ()
    }
    if options or not models:
        models[" ".join(f"{key}={value}" for key, value in options.items()) or "default"] = options
    saved = [item for item in models.values() if isinstance(item, Mixture)]
    known = [parsing.component(name) for name in components] if components else saved[0].components if saved else None

    table_2 = {
        key: [parsing.number(f"--baidakov-{key}", part) for part in text.split(",")]
        for key, text in {"a2": baidakov_a2, "sigma": baidakov_sigma}.items()
        if text
    }
    sets = reading.data_sets(data or ([] if table_2 else list(validation.BUNDLED)), known)
    sets += [from_table_2(**table_2)] if table_2 else []
    with working("solving", run):
        if factors:
            return _factor_studies(sets, as_json)
        result = validation.validate(sets, models)
    if (
        not any(column.endswith(("_aad", "_mad_mN_m")) for column in result.summary)
        and not result.summary.failures.any()
    ):
        raise InputError(
            "The data hold nothing to compare with. Name a measured column and its unit, as in 'sigma (mN/m)'."
        )
    texts = [f"{item.data.name}, {item.model}: {text}" for item in result.comparisons for text in item.warnings]
    warn(texts)
    if report:
        result.write_report(report)
        say(f"wrote {report}")
    if as_json:
        tables = {"summary": result.summary, "overall": result.overall, "points": result.points}
        sources = {item.data.name: item.data.source for item in result.comparisons}
        print_json(
            "validate", {key: records(table) for key, table in tables.items()} | {"sources": sources, "warnings": texts}
        )
    else:
        _print(result, points)
    return None
