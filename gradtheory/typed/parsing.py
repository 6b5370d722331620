"""From the words of a command line to mixtures, states and data sets."""

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError, checked, choose
from .series import read_series

if TYPE_CHECKING:
    from ..io.source import ReadOptions
    from ..measurements import Measurements
    from ..mixture import Mixture
    from ..parameters.components.component import Component

# Each key's argument of Component, and its kind of unit.
_CONSTANTS = {
    "M": ("molar_mass", "molar mass"),
    "MW": ("molar_mass", "molar mass"),
    "API": ("specific_gravity", None),
    "density": ("specific_gravity", "density"),
    "SG": ("specific_gravity", None),
    "Tb": ("boiling_point", "temperature"),
    "Tc": ("Tc", "temperature"),
    "pc": ("pc", "pressure"),
    "omega": ("omega", None),
    "kappa": ("kappa", None),
    "shift": ("shift", "molar volume"),
}


def number(what: str, text: str, kind: str | None = None) -> float:
    """Return a number in SI units. It must have a unit if `kind` names one."""
    if kind:
        from ..io.units import quantity

        return quantity(what, text, kind)
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{what} must be a number, not {text!r}.") from None


def assignment(option: str, text: str, example: str) -> tuple[str, str]:
    name, sign, value = text.rpartition("=")
    if not (name and sign and value):
        raise InputError(f"{option} takes a name and a value, as in {example}; not {text!r}.")
    return name.strip(), value.strip()


def assignments(option: str, texts: Sequence[str], example: str) -> dict[str, str]:
    """Return each name's value. A name that comes twice is refused, since one of its values would be lost."""
    given: dict[str, str] = {}
    for text in texts:
        name, value = assignment(option, text, example)
        if name in given:
            raise InputError(f"{option} names {name} twice.")
        given[name] = value
    return given


def _constant(name: str, key: str, text: str) -> float:
    from ..parameters.components.petroleum import WATER_DENSITY, gravity_of_api

    is_weight = key == "MW" and text[-1] in "0123456789."  # a molecular weight has no unit
    value = number(f"{key} of {name}", f"{text}g/mol" if is_weight else text, _CONSTANTS[key][1])
    if key == "API":
        return gravity_of_api(value)
    return value / WATER_DENSITY if key == "density" else value


def component(text: str) -> "str | Component":
    from ..parameters.components.component import Component

    if re.fullmatch(r"[-+]?[\d.]+(?:[CKF%]|[kM]?Pa|bar|atm|wt%|mol%|vol%)", text):
        raise InputError(f"{text!r} is a value, not a component. Join a list with commas alone, as in 0C,10C,25C.")
    if re.fullmatch(r"(?i)[kmg]?pa|bar[ag]?|atm|psi[ag]?|°?[ckf]|[a-z.]*%[a-z/]*|pp[mb][vw]?", text):
        raise InputError(f"{text!r} is a unit, not a component. Write it right after its number: 39bar, 25C, 70wt%.")
    name, _, rest = text.partition(":")
    if not re.match(r"\s*[A-Za-z]+\s*=", rest) or name.count("[") > name.count("]"):  # a SMILES may hold both signs
        return text
    given: dict[str, Any] = {}
    for part in rest.split(","):
        key, value = assignment(name, part, "M=200g/mol")
        key = choose(f"constant of {name}", key, _CONSTANTS)
        if (argument := _CONSTANTS[key][0]) in given:
            raise InputError(f"The {argument.replace('_', ' ')} of {name} is given twice.")
        given[argument] = _constant(name, key, value)
    if "specific_gravity" in given:
        fraction = {key: given.pop(key) for key in ("specific_gravity", "molar_mass", "boiling_point") if key in given}
        return Component.petroleum_fraction(name, **fraction).replace(**given)
    if "boiling_point" in given:
        raise InputError(f"The fraction {name} needs its specific gravity, as SG=0.82 or API=41.")
    if given.keys() >= {"Tc", "pc", "omega", "molar_mass"}:
        return Component(name, **given)
    return Component.from_name(name, **given)


def pair_values(option: str, texts: Sequence[str]) -> Any:
    def value(text: str) -> float | str:
        return text if text.isalpha() and (option == "--kij" or text.lower() == "auto") else number(option, text)

    if len(texts) == 1 and "=" not in texts[0]:
        return value(texts[0])
    pairs = assignments(option, texts, "methane/decane=0.04")
    if single := [name for name in pairs if name.count("/") != 1]:
        raise InputError(f"{single[0]!r} is no pair. Name two components, as in {option} methane/decane=0.04.")
    return {tuple(name.split("/")): value(text) for name, text in pairs.items()}


def salts(texts: Sequence[str]) -> Any:
    if len(texts) == 1 and "=" not in texts[0] and texts[0].lower().startswith("sea"):
        return texts[0]
    parts = [part for text in texts for part in re.split(r"[,;+](?=\s*[A-Za-z(])", text)]
    return assignments("--salt", parts, "NaCl=1mol/kg")


def mixture(names: Sequence[str] | None, file: Path | None, options: dict[str, Any]) -> "Mixture":
    from ..blends import is_blend, mixed, named_parts, with_ingredients
    from ..mixture import Mixture
    from ..parameters.pairs.given import index_of

    if file is None:
        if not names:
            raise InputError("Name the components, or give a saved mixture with --model or a file with --fluid.")
        given = [component(name) for name in names]
        return mixed(given, **options) if any(map(is_blend, given)) else Mixture(given, **options)
    if others := options.keys() - {"salts"}:
        listing = ", ".join(f"`{name}`" for name in sorted(others))
        raise InputError(f"--model holds every parameter, so it cannot be combined with {listing}. Leave one out.")
    loaded = Mixture.load(file).with_salts(options.get("salts"))
    if names and any(map(is_blend, names)):
        return with_ingredients(loaded, named_parts(names))
    if names and [index_of(loaded.components, name) for name in names] != list(range(len(loaded.names))):
        raise InputError(f"{file} is of {', '.join(loaded.names)}, in that order. Leave the components out.")
    return loaded


def measured_saturation(text: str) -> dict[str, float]:
    p, _, T = text.partition("@")
    given = {"saturation_pressure": number("--psat", p, "pressure")}
    return given | ({"T": number("The temperature of --psat", T, "temperature")} if T else {})


def values(option: str, text: str, kind: str | None) -> Any:
    """Return one number, or the array of a list of numbers and ranges."""
    series = read_series(option, text)
    return series.values([number(option, part, kind) for part in series.texts])


def conditions(T: str | None, p: str | None) -> dict[str, Any]:
    scalars = {"T": (T, "temperature"), "p": (p, "pressure")}
    return {key: values(f"--{key}", text, kind) for key, (text, kind) in scalars.items() if text is not None}


def data_sets(
    sources: Sequence[str],
    components: "Sequence[str | Component] | Mixture | None",
    read: "ReadOptions",
    gravity: float,
    way: str | None,
    conditions: dict[str, float],
) -> "list[Measurements]":
    """Return the measurements in files, or of bundled data sets."""
    from ..io.measurements import read_measurements
    from ..validation.datasets import BUNDLED

    found = []
    for source in sources:
        if source in BUNDLED and not Path(source).exists():
            if conditions:
                raise InputError(f"{source} has its own T and p. Leave --T and --p out.")
            found.append(dataclasses.replace(BUNDLED[source](), state=way))
        elif not Path(source).exists():
            raise InputError(f"{source} is neither a file nor a bundled data set ({', '.join(BUNDLED)}).")
        else:
            gravity = checked("--gravity", gravity, 1, 30, "m/s2")
            found += read_measurements(source, components, read, gravity, way, **conditions)
    return found
