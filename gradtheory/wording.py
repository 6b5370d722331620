"""One message for two readers: those who call the library, and those who type commands.

A message names an argument or a call in backticks, as Python spells it: "give `eos='cpa'`". That is how it is raised,
cached and saved. Whatever shows a message passes it through `for_reader`, and on the command line it then reads
"give --eos cpa". Backticks around anything that is not listed here are left alone.
"""

import contextlib
import contextvars
import math
import re
import sys
from collections.abc import Iterator, Mapping
from typing import Any

_PLAIN = "T p x y z q q_mass by_mass eos influence kij beta demixing surface method branch p_min rate uncertainty"
#: The option for each argument.
OPTIONS = {name: "--" + name.replace("_", "-") for name in _PLAIN.split()} | {"salts": "--salt"}
#: What stands for a call or another name on the command line. {} is a call's first argument.
COUNTERPARTS = {
    "Component": "NAME:Tc=408K,pc=36.3bar,omega=0.18,M=58.1g/mol",
    "Component.petroleum_fraction": "{}:M=110g/mol,SG=0.74",
    "Mixture.interfaces": "`gradtheory predict`",
    "Mixture.calibrated": "`gradtheory calibrate`",
    "gradtheory.blend": "`gradtheory components {}`",
    "molar_mass": "M",
    "boiling_point": "Tb",
    "sigma_error": "the numerical error in the output of --json",
    "work_error": "the numerical error in the output of --json",
}
MARKED = re.compile(r"`(?P<name>[\w.]+)(?:=(?P<value>[^`]+)|\((?:'(?P<first>[^'`]*)')?[^`]*\))?`")
# Models that release 0.2.0 saved hold these in their caveats, without backticks and under a checksum.
_UNMARKED = {"give eos='cpa',": "give `eos='cpa'`,", "kij together with eos 'cpa',": "`kij` together with `eos='cpa'`,"}

_typing = contextvars.ContextVar("gradtheory.on_command_line", default=False)
_heard: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("gradtheory.heard", default=None)


@contextlib.contextmanager
def on_command_line() -> Iterator[None]:
    token = _typing.set(True)
    try:
        yield
    finally:
        _typing.reset(token)


def _as_typed(marked: re.Match[str]) -> str:
    name, value = marked["name"], marked["value"]
    if name in COUNTERPARTS:
        return COUNTERPARTS[name].format(marked["first"])
    if name not in OPTIONS:
        return marked[0]
    if value in (None, "True"):
        return OPTIONS[name]
    # {('a', 'b'): 0.1} is typed a/b=0.1, {'NaCl': '1mol/kg'} NaCl=1mol/kg, and [0.3, 0.7] 0.3,0.7.
    value = re.sub(r"\('([^']*)', '([^']*)'\)", r"\1/\2", value)
    return OPTIONS[name] + " " + re.sub(r"[][{}' ]", "", value).replace(":", "=")


def for_reader(text: str) -> str:
    """Return a message in the words of whoever reads it now."""
    if not _typing.get():
        return text
    for unmarked, marked in _UNMARKED.items():
        text = text.replace(unmarked, marked)
    return MARKED.sub(_as_typed, text)


@contextlib.contextmanager
def listening() -> Iterator[list[str]]:
    """Collect what is said inside the block, instead of printing it."""
    token = _heard.set(heard := list[str]())
    try:
        yield heard
    finally:
        _heard.reset(token)


def say(text: str) -> None:
    if (heard := _heard.get()) is None:
        print(for_reader(text), file=sys.stderr, flush=True)
    else:
        heard.append(text)


def as_plain(value: Any) -> Any:
    """Return a result as JSON holds it, with its messages in the reader's words. NaN and infinity are None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str):
        return for_reader(value)
    if isinstance(value, Mapping):
        return {str(key): as_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
