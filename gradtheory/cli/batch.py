"""gradtheory batch"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from . import options as o
from . import parsing
from .output import print_json, progress_bar, say
from .predict import ROWS_FAILED


def batch(
    file: Annotated[Path, typer.Argument(help="CSV, TSV, xlsx or Parquet, with units in the header.")],
    components: o.Components = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv, .tsv, .xlsx, .json or .parquet file.")
    ] = None,
    model: o.ModelFile = None,
    eos: o.Eos = None,
    influence: o.Influence = None,
    kij: o.Kij = None,
    beta: o.Beta = None,
    method: o.Method = "gradient",
    branch: o.Branch = 0,
    state: o.State = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    sheet: o.Sheet = None,
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
) -> int:
    """Solve every row of a table, and write it with the results added.

    The output is CSV on stdout unless -o is given. The exit code is 3 if any row has no result.
    """
    from ..files import check_output
    from ..io import ReadOptions, batch_file
    from ..solver.execution import running

    if output:
        check_output(output, [file, model])
    options = parsing.model_options(eos, influence, kij, beta)
    mixture = parsing.mixture(components, model, options) if components or model else None
    with progress_bar("solving", total=1.0) as update, running(threads, scheduler):
        summary = batch_file(
            file,
            output or sys.stdout.buffer,
            mixture,
            kind="json" if as_json and not output else None,
            read=ReadOptions(encoding, decimal, sheet),
            progress=lambda part: update(completed=part),
            method=method,
            branch=branch,
            state=state,
            **({} if mixture else options),
        )
    sys.stdout.flush()
    if as_json and output:
        print_json("batch", summary._asdict() | {"output": str(output)})
    for text in summary.notes:
        say(f"note: {text}")
    for text, count in summary.warnings.items():
        say(f"warning: {count} of {summary.rows} rows: {text}")
    say(f"{summary.rows} rows: " + ", ".join(f"{count} {status}" for status, count in summary.statuses.items()))
    return ROWS_FAILED if summary.failures else 0
