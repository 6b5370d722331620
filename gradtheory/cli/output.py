"""Results go to stdout, as a table or as JSON. Progress and warnings go to stderr."""

import contextlib
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..wording import as_plain

JSON_VERSION = 1
ROWS_FAILED = 3  # the exit code


def print_json(command: str, content: Mapping[str, Any]) -> None:
    """Print a command's result. A number that is missing or infinite is null."""
    print(json.dumps({"format": f"gradtheory-{command}", "version": JSON_VERSION} | as_plain(content), indent=2))


def records(frame: Any) -> list[dict[str, Any]]:
    """Return a DataFrame's rows, with its index if that has a name."""
    return list((frame.reset_index() if frame.index.name else frame).to_dict("records"))


def as_rows(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return columns of equal length as rows of plain Python values."""
    plain = [values.tolist() if hasattr(values, "tolist") else values for values in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*plain, strict=True)]


@contextlib.contextmanager
def progress_bar(description: str, total: float | None = None) -> Iterator[Callable[..., None]]:
    """Show a bar on a terminal. Yield a function that takes Rich's `advance` or `completed`."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    count = progress.TaskProgressColumn() if total else progress.TextColumn("{task.completed:,.0f} states")
    columns = (progress.TextColumn(description), progress.BarColumn(), count, progress.TimeElapsedColumn())
    with progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False
    ) as bar:
        task = bar.add_task(description, total=total)
        yield lambda **change: bar.update(task, **change)
