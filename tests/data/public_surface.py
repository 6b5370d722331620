"""List what a program may rely on: names, signatures, attributes, flags and JSON keys.

With a release on the path, `python public_surface.py > surface_VERSION.json` records it.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import typer.main

import gradtheory as gt
from gradtheory.cli import app, run

PACKAGES = ("", ".io", ".studies", ".validation", ".hydrogen")
#: What the docs import from further down.
DOCUMENTED = {
    ".validation.andbaeva": ["AndbaevaCorrelation"],
    ".validation.baidakov": ["BaidakovCorrelation"],
    ".validation.capillary": ["reduce_rise"],
    ".envelope_plot": ["envelope_figure"],
    ".cli": ["main"],
}
STATE = "isobutane hydrogen --T 25C --p 3.9MPa"
COMMANDS = (
    f"predict {STATE}",
    "predict isobutane hydrogen --T 25C --p 1MPa:2MPa:2",
    "batch in.csv -c isobutane -c hydrogen",
    "batch in.csv -c isobutane -c hydrogen -o out.csv",
    "validate",
    "validate --factors",
    "fit isobutane-hydrogen --fit kij_slope",
    f"sensitivity {STATE}",
    f"sensitivity {STATE} --sweep kij=0:0.2:2",
    f"sensitivity {STATE} --sobol T=20C:30C --sobol kij=0:0.2 --samples 16",
    f"sensitivity {STATE} --uncertainty T=1K --samples 16",
    "components isobutane hydrogen",
    "hydrogen solubility kerosene --T 100C --p 10MPa",
    "hydrogen nozzle --T0 300K --p0 70MPa --diameter 0.2mm",
    "predict water methane decane --T 300K --p 3MPa --z 0.4,0.3,0.3",
    "predict water CO2 --T 50C --p 10MPa --salt seawater",
    "predict R410A --T 0C --q 0.5",
    "envelope methane propane --z 0.7,0.3",
    "nucleate pentane --T 400K --p -1MPa",
    "nucleate pentane --p 1bar:2bar:2",
    "deplete --fluid well.csv --T 80C",
)


def parameters(function):
    """Return each parameter as its name, its kind, and whether it is required."""
    return [
        f"{item.name} {item.kind.name} {'required' if item.default is item.empty else 'optional'}"
        for item in inspect.signature(function).parameters.values()
    ]


def _public(names):
    return sorted({name for name in names if not name.startswith("_")})


def _exported():
    modules = {name: importlib.import_module(f"gradtheory{name}") for name in (*PACKAGES, *DOCUMENTED)}
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for key, module in modules.items()
        for name in DOCUMENTED.get(key) or module.__all__
    }


def _members(item):
    if isinstance(item, Mapping):
        return sorted(item)
    if not inspect.isclass(item):
        return []
    if issubclass(item, BaseException):
        return [base.__name__ for base in item.__mro__[1:-2]]
    fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
    return _public([*dir(item), *fields])


def names():
    """Return each exported name with its attributes; for a mapping its keys, and for an error its bases."""
    found = {name: _members(item) for name, item in _exported().items()}
    mixture, gas = gt.Mixture(["isobutane", "hydrogen"]), gt.Mixture(["methane", "propane"])
    with _scratch_folder():
        returned = {
            "Mixture()": mixture,
            "Mixture.interface()": mixture.interface(T=300, p=3e6),
            "Mixture.parameters()[name]": mixture.parameters()["Tc:isobutane"],
            "Mixture.solve()": mixture.solve(T=[300], p=3e6),
            "Mixture.interfaces()": mixture.interfaces(T=300, p=3e6, z=[0.5, 0.5]),
            "Mixture.envelope()": gas.envelope(z=[0.7, 0.3]),
            "Mixture.nucleus()": gt.Mixture(["pentane"]).nucleus(T=400, p=-1e6),
            "io.batch_file()": gt.io.batch_file("in.csv", "out.csv", mixture),
        }
    return found | {name: _public(dir(item)) for name, item in returned.items()}


def signatures():
    found = {}
    for name, item in _exported().items():
        if not callable(item) or (inspect.isclass(item) and issubclass(item, BaseException)):
            continue
        found[name] = parameters(item)
        for key in _members(item):
            if inspect.isfunction(member := getattr(item, key, None)) or inspect.ismethod(member):
                found[f"{name}.{key}"] = parameters(member)
    return found


def flags(command=None, path="gradtheory"):
    """Return each command's flags, with what each takes. An argument is known by its position."""
    command, listed = command or typer.main.get_command(app), []
    for k, item in enumerate(item for item in command.params if item.param_type_name == "argument"):
        listed.append(f"argument {k + 1}" + " repeated" * (item.nargs != 1) + " required" * item.required)
    for item in (item for item in command.params if item.param_type_name == "option"):
        takes = " VALUE" * (not item.is_flag) + " repeated" * item.multiple + " required" * item.required
        listed += [flag + takes for flag in (*item.opts, *item.secondary_opts)]
    found = {path: sorted(listed)}
    for name, child in getattr(command, "commands", {}).items():
        found |= flags(child, f"{path} {name}")
    return found


def _keys(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in (f"{path}.{key}", *_keys(item, f"{path}.{key}"))}
    return {found for item in value for found in _keys(item, f"{path}[]")} if isinstance(value, list) else set()


@contextlib.contextmanager
def _scratch_folder():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("in.csv").write_text("T_K,p_MPa\n300,3\n")
        Path("well.csv").write_text("Component,mol %\nC1,60\nC3,10\nnC6,30\n")
        yield


def json_keys(command):
    with _scratch_folder(), contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as printed:
        assert run([*command.split(), "--json"]) == 0, command
        printed.seek(0)
        document = json.load(printed)
    return sorted({f"format {document['format']}", *_keys(document)})


if __name__ == "__main__":
    keys = {command: json_keys(command) for command in COMMANDS}
    surface = {"names": names(), "signatures": signatures(), "flags": flags(), "json": keys}
    json.dump({"release": gt.__version__} | surface, sys.stdout, indent=1)
    print()
