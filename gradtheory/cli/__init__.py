"""The `gradtheory` command. Each command imports what it needs when it runs, so that --help is quick."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from .. import __version__
from ..errors import GradTheoryError, GradTheoryWarning, InputError
from ..wording import on_command_line, say
from . import (
    batch,
    calibrate,
    components,
    correlation,
    deplete,
    envelope,
    fit,
    hydrogen,
    nucleate,
    predict,
    sensitivity,
    serve,
    validate,
)
from .options import with_groups
from .pipes import Forgiving, quiet_when_cut

ERROR, USAGE, INTERRUPTED = 1, 2, 130

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    predict.predict,
    envelope.envelope,
    batch.batch,
    correlation.correlation,
    serve.serve,
    deplete.deplete,
    nucleate.nucleate,
    validate.validate,
    calibrate.calibrate,
    fit.fit,
    sensitivity.sensitivity,
    components.components,
):
    app.command()(quiet_when_cut(with_groups(command)))
app.add_typer(hydrogen.app, name="hydrogen")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gradtheory {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Surface tension and interface structure of fluid mixtures, from gradient theory.

    Try: gradtheory predict isobutane hydrogen --T 25C --p 3.9MPa
    """


def _check_repeats(arguments: Sequence[str]) -> None:
    """Refuse an option that takes one value and is given several, of which only the last would count."""
    command: Any = typer.main.get_command(app)
    for word in arguments:
        command = getattr(command, "commands", {}).get(word, command)
    # A value may be joined to its option, as in --T=25C and -T25C.
    flags = [word.partition("=")[0] if word.startswith("--") else word[:2] for word in arguments]
    for option in command.params:
        is_single = option.param_type_name == "option" and not (option.multiple or option.is_flag)
        if is_single and sum(map(flags.count, option.opts)) > 1:
            listing = " For several values, join them, as in --T 0C,10C." if option.name in ("T", "p") else ""
            raise InputError(f"{option.opts[0]} is given more than once.{listing}")


def run(arguments: Sequence[str]) -> int:
    """Run a command and return its exit code. An error or a warning is one line on stderr."""
    said = set()

    def show(message: Any, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"warning: {message}")

    with warnings.catch_warnings(action="always", category=GradTheoryWarning), on_command_line():
        warnings.showwarning = show
        try:
            _check_repeats(arguments)
            return int(app(list(arguments), prog_name="gradtheory", standalone_mode=False) or 0)
        except (GradTheoryError, OSError) as error:
            say("error: " + " ".join(str(error).split()))
            return ERROR
        except MemoryError:
            say("error: There is not enough memory. Use fewer samples or states, or a table, which `batch` streams.")
            return ERROR
        except (KeyboardInterrupt, typer.Abort):
            return INTERRUPTED
        except Exception as error:
            # Typer does not export the base class of its usage errors.
            if not hasattr(error, "format_message"):
                raise
            text = error.format_message()
            say(text if text.startswith("Usage:") else f"error: {text} See --help.")
            return USAGE


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    sys.stderr = Forgiving(sys.stderr)
    code = run(sys.argv[1:])
    if code == INTERRUPTED:
        say("interrupted; no file was changed by the unfinished step")
        os._exit(code)  # solver threads need not finish their chunks
    sys.exit(code)
