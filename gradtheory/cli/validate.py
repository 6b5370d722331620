"""gradtheory validate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..file_kinds import POINTS, REPORT
from ..typed import parsing
from ..wording import say
from . import checks
from . import options as o
from .options import working
from .output import ROWS_FAILED, print_json, records
from .tables import print_table

if TYPE_CHECKING:
    from ..results.display import Display
    from ..validation import Comparison, Validation

MOST_POINTS_SHOWN = 100
MODEL_HELP = (
    "Once for each model: a saved mixture, or default, untrained, vtpr, solubility, lin-duan-min, miqueu, zhu, pr, "
    "linear, parachor, butler or mole-average."
)
TABLE_2_HELP = "b1,b2,d1,d2 for {} from Table 2 of Baidakov 2017, for those who have the paper."


def _print_points(item: "Comparison", display: "Display") -> None:
    import numpy as np

    table = item.points(display).drop(columns=["system", "model", "solved_from", "reason", "warnings"])
    measured = {key for key, (values, _) in item.pairs.items() if not np.isnan(values).all()}
    # Tensions are shown alone. The other quantities are shown only where no tension was measured.
    unshown = item.pairs.keys() - {"sigma", "a2"}
    if measured.isdisjoint({"sigma", "a2"}):
        unshown -= measured
    starts = tuple(f"{key}_{part}" for key in unshown for part in ("measured", "predicted", "deviation"))
    table = table[[name for name in table if not name.startswith((*starts, "sigma_uncertainty"))]]
    for key, unit in {"sigma": display.sigma.label, "a2": "mm2"}.items():
        suffix = unit.replace("/", "_")
        labels = {f"{key}_measured_{suffix}": f"{key}, {unit}", f"{key}_predicted_{suffix}": f"{key} predicted"}
        labels[f"{key}_deviation_percent"] = f"{key} dev, %"
        table = table.round({f"{key}_deviation_percent": 2}).rename(columns=labels)
    print_table(records(table), f"{item.data.name}, {item.model} model: measured against predicted", keys=3)


def _print(result: "Validation", display: "Display", every_point: bool) -> None:
    summary = result.summary
    print("Data: " + "\n      ".join(dict.fromkeys(item.data.source for item in result.comparisons)) + "\n")
    if every_point or summary.points.sum() <= MOST_POINTS_SHOWN:
        for item in result.comparisons:
            _print_points(item, display)
    title = "Deviations in %; those of sigma and a2 are over the points above 1 mN/m"
    print_table(records(summary.round(2)), title, keys=2)
    if summary.system.nunique() > 1:
        print_table(records(result.overall.round(2)), "All systems together")


def _display(units: str | None, sources: list[str], reading: o.DataOptions) -> "Display":
    """Return the units to show. Those that count as typed are the first table's."""
    from ..io.headers import recognise_all
    from ..io.shown_units import table_display
    from ..io.tables import is_xml, open_table

    tables = [path for path in map(Path, sources if units else ()) if path.is_file() and not is_xml(path)]
    header = open_table(tables[0], reading.read_options()).header if tables else []
    return table_display(units, recognise_all(header, True)[0].values())


def _write(result: "Validation", display: "Display", report: Path | None, output: Path | None) -> None:
    from ..io.writers import write_points

    if output:
        write_points(result.points_in(display), output)
        say(f"wrote {output}")
    if report:
        result.write_report(report)
        say(f"wrote {report}")


def _print_json(result: "Validation", display: "Display", warnings: list[str]) -> None:
    points = result.points.assign(**result.points_in(display))
    tables = {"summary": result.summary, "overall": result.overall, "points": points}
    sources = {item.data.name: item.data.source for item in result.comparisons}
    print_json(
        "validate", {key: records(table) for key, table in tables.items()} | {"sources": sources, "warnings": warnings}
    )


def _factor_studies(data: list[Any], as_json: bool) -> int:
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
        print_table(rows, "AAD in %, with the influence parameter of Lin, Duan and Min", digits=3, keys=3)
    if failures := sum(row["failures"] for row in rows):
        say(f"warning: The four models have no result at {failures} points. Run without --factors to see reasons.")
    return ROWS_FAILED if failures else 0


def _models(names: list[str], components: list[str], settings: o.FluidOptions) -> tuple[dict[str, Any], Any]:
    """Return the models by their labels, and what a table is of: a mixture, components, or None if it must say."""
    from ..blends import is_blend, mixed
    from ..mixture import Mixture

    options = settings.arguments()
    models: dict[str, Any] = {
        name: Mixture.load(name) if Path(name).is_file() or name.endswith(".json") else name for name in names
    }
    if fluid := settings.reservoir_fluid(components):
        return models | {str(settings.fluid): fluid}, fluid
    if options or not models:
        models[" ".join(f"{key}={value}" for key, value in options.items()) or "default"] = options
    if not components:
        return models, next((item for item in models.values() if isinstance(item, Mixture)), None)
    given = [parsing.component(name) for name in components]
    if any(map(is_blend, given)):
        return models, mixed(given, **options)
    return models, Mixture(given, **options) if "salts" in options else given


def _unused_constants(sets: list[Any], known: Any) -> list[str]:
    own = [item for item in known if not isinstance(item, str)] if isinstance(known, list) else []
    return [
        f"{points.name} names its own components, so the constants given for {item.name} do not count there. Give a "
        "saved model that has them as --model."
        for points in sets
        for item in own
        if item not in points.components
    ]


def validate(
    *,
    data: Annotated[
        list[str] | None, typer.Argument(help="Tables, ThermoML files, or isobutane-hydrogen (the default).")
    ] = None,
    components: o.Components = None,
    model: Annotated[list[str] | None, typer.Option(help=MODEL_HELP)] = None,
    settings: o.FluidOptions,
    report: Annotated[Path | None, typer.Option(help="Write one self-contained HTML page.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write every point to .csv, .tsv, .xlsx, .json or .parquet.")
    ] = None,
    points: Annotated[bool, typer.Option("--points", help="Print every point, also of long data sets.")] = False,
    factors: Annotated[
        bool, typer.Option("--factors", help="Run Zhu's factor study: PR or VTPR, kij 0 or fitted.")
    ] = False,
    baidakov_a2: Annotated[str | None, typer.Option(help=TABLE_2_HELP.format("a2 in mm2"))] = None,
    baidakov_sigma: Annotated[str | None, typer.Option(help=TABLE_2_HELP.format("sigma in mN/m"))] = None,
    reading: o.DataOptions,
    run: o.RunOptions,
    units: o.Units = None,
    as_json: o.Json = False,
) -> int:
    """Compare one or several models with measurements. The exit code is 3 if any point has no result."""
    from .. import validation
    from ..results.solutions import warn
    from ..validation.baidakov import from_table_2

    checks.outputs([*(data or ()), *(model or ()), settings.fluid], None, (report, REPORT), (output, POINTS))
    if factors and (model or settings.arguments() or settings.fluid or report or output):
        raise InputError("--factors has its own four models, and writes no file.")
    models, known = _models(model or [], components or [], settings)
    table_2 = {
        key: [parsing.number(f"--baidakov-{key}", part) for part in text.split(",")]
        for key, text in {"a2": baidakov_a2, "sigma": baidakov_sigma}.items()
        if text
    }
    sets = reading.data_sets(data or ([] if table_2 else list(validation.BUNDLED)), known)
    sets += [from_table_2(**table_2)] if table_2 else []
    display = _display(units, data or [], reading)
    with working("solving", run):
        if factors:
            return _factor_studies(sets, as_json)
        result = validation.validate(sets, models)
    has_deviations = any(column.endswith(("_aad", "_mad_mN_m")) for column in result.summary)
    if not has_deviations and not result.summary.failures.any():
        raise InputError(
            "The data hold nothing to compare with. Name a measured column and its unit, as in 'sigma (mN/m)'."
        )
    texts = [
        f"{item.data.name}, {item.model}: {text}"
        for item in result.comparisons
        for text in (*item.failures, *item.warnings)
    ]
    texts += _unused_constants(sets, known)
    warn(texts)
    _write(result, display, report, output)
    if as_json:
        _print_json(result, display, texts)
    else:
        _print(result, display, points)
    return ROWS_FAILED if result.summary.failures.any() else 0
