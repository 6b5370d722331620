"""gradtheory batch"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..file_kinds import RESULTS
from ..wording import say
from . import checks
from . import options as o
from .output import ROWS_FAILED, print_json, progress_bar


def batch(
    *,
    file: Annotated[Path, typer.Argument(help="CSV, TSV, xlsx, xls, ods or Parquet, with units in the header.")],
    components: o.Components = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv, .tsv, .xlsx, .json or .parquet file.")
    ] = None,
    model: o.MixtureOptions,
    method: o.Method = "gradient",
    branch: o.Branch = 0,
    all_interfaces: Annotated[
        bool, typer.Option("--all-interfaces", help="Solve three phases too, with a named row for each interface.")
    ] = False,
    reading: o.TableOptions,
    run: o.RunOptions,
    units: o.Units = None,
    as_json: o.Json = False,
) -> int:
    """Solve every row of a table, and write it with the results added.

    The output is CSV on stdout unless -o is given. The exit code is 3 if any row has no result.
    """
    from ..io import batch_file
    from ..io.shown_units import read_display
    from ..io.tables import first_bytes
    from ..solver.execution import running

    # Building the mixture may compile, so what can be checked without it comes first.
    checks.outputs([file, *model.inputs], None, (output, RESULTS))
    first_bytes(file)
    read_display(units, {}, False)
    checks.numbers(reading.conditions())
    options = model.arguments()
    mixture = model.mixture_if_named(components)
    with progress_bar("solving", total=1.0) as update, running(run.threads, run.scheduler):
        summary = batch_file(
            file,
            output or sys.stdout.buffer,
            mixture,
            kind="json" if as_json and not output else None,
            read=reading.read_options(),
            progress=lambda part: update(completed=part),
            method=method,
            branch=branch,
            units=units,
            all_interfaces=all_interfaces,
            state=reading.state,
            **reading.conditions(),
            **({} if mixture else options),
        )
    sys.stdout.flush()
    if as_json and output:
        print_json("batch", summary._asdict() | {"output": str(output)})
    for text in summary.notes:
        say(f"note: {text}")
    for text, count in summary.warnings.items():
        say(f"warning: {count} of {summary.rows} rows: {text}")
    if "three_phases" in summary.statuses and not all_interfaces:
        say("note: --all-interfaces solves the feeds that have three phases, with a row for each interface.")
    say(f"{summary.rows} rows: " + ", ".join(f"{count} {status}" for status, count in summary.statuses.items()))
    return ROWS_FAILED if summary.failures else 0
