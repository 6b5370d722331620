"""The saved form of a mixture. It holds the curves themselves, so sigma does not move with thermo's tables.

What the solver reads may be edited, within the limits of the API. The rest records how those numbers were made. It is
sealed with checksums, as each curve is, since an edit there would have no effect or a wrong one.
"""

import dataclasses
import itertools
import json
import math
import re
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, checked, choose, suggest
from ...file_kinds import MODEL
from ...files import PathLike, write_text
from ...kernels.layout import MAX_COMPONENTS
from ..basis import Basis, Kind, Origin
from ..brine.analysis import read_salts
from ..calibration import Calibration
from ..components.component import Component
from ..curve import Curve
from ..model import Model
from ..pure.anchoring import EQUATIONS, INFLUENCE_MODELS
from ..records import ASSOCIATION_ROWS, Caveat, PairParameters, PureParameters
from .model_file_v1 import CURE, check_unsealed
from .model_file_v2 import as_version_3, with_records

FORMAT, VERSION = "gradtheory-model", 3
ABOUT = (
    "SI units. A value that depends on T names an entry of 'curves': each line is a piece's start and the four "
    "coefficients of a cubic in the distance from it, and the last line is the end. "
    "kappa at a state is kappa(T) * anchor(min(T, cap(gap in packing fraction))). "
    "Tc, pc, omega, molar_mass, and all under 'model' and 'pairs' may be set to other numbers; the rest is sealed."
)
SINCE_VERSION_2 = (
    "smiles",
    "parachor",
    "functional_groups",
    "unifac_groups",
    "vapour_pressure",
    "seals",
    "attraction",
    "association_basis",
    "salt_mass",
    "salts",
    "second_in_first",
    "first_in_second",
    "surface",
    "surface_basis",
    *ASSOCIATION_ROWS,
)
#: A file without one of these has its default.
OPTIONAL = ("delta", "tension_doubt", "surface_growth", "surface_doubt", "calibration")
UNSEALED = ("name", "Tc", "pc", "omega", "molar_mass", "sources")


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _table(curve: Curve) -> list[list[float | None]]:
    pieces = np.column_stack([curve.breaks[:-1], curve.coefficients]).tolist()
    return [*([_finite(number) for number in piece] for piece in pieces), [curve.span[1]]]


def _encode(record: Any, label: str, curves: dict[str, Any]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for field in dataclasses.fields(record):
        value = getattr(record, field.name)
        if isinstance(value, Curve) and value.constant is not None:
            value = value.constant
        elif isinstance(value, Curve):
            curves[f"{field.name}:{label}"] = _table(value)
            value = {"curve": f"{field.name}:{label}"}
        elif isinstance(value, Basis):
            value = dataclasses.asdict(value)
        elif field.name == "caveats":
            value = [item._replace(T_low=_finite(item.T_low), T_high=_finite(item.T_high))._asdict() for item in value]
        entry[field.name] = value
    return entry


def _checksum(value: Any) -> str:
    """Return a checksum that survives another program's way of writing numbers."""
    plain = json.loads(json.dumps(value), parse_int=float, parse_float=lambda text: float(text) + 0.0)
    return f"{zlib.crc32(json.dumps(plain, sort_keys=True).encode()):08x}"


def _seals(document: dict[str, Any]) -> dict[str, str]:
    sealed: dict[str, Any] = {
        key: document[key] for key in ("eos", "influence", "salts", "calibration") if key in document
    }
    for number, entry in enumerate(document["components"], 1):
        sealed |= {f"{key} of component {number}": entry[key] for key in entry if key not in (*UNSEALED, "model")}
    sealed |= {f"the curve {name}": table for name, table in document["curves"].items()}
    return {label: _checksum(value) for label, value in sealed.items()}


def write_model(model: Model, path: PathLike) -> None:
    curves: dict[str, Any] = {}
    components = []
    for component, pure in zip(model.components, model.pure, strict=True):
        # A given function of T is already among the resolved parameters, as a curve.
        given = {key: getattr(pure, key) for key in ("kappa", "shift") if callable(getattr(component, key))}
        constants = _encode(dataclasses.replace(component, **given), f"{component.name} (given)", curves)
        components.append(constants | {"model": _encode(pure, component.name, curves)})
    pairs = [
        {"components": [model.names[i], model.names[j]]} | _encode(pair, f"{model.names[i]}/{model.names[j]}", curves)
        for (i, j), pair in model.pairs.items()
    ]
    document = {"format": FORMAT, "version": VERSION, "about": ABOUT, "eos": model.eos, "influence": model.influence}
    document |= {"salts": dict(model.salts), "components": components, "pairs": pairs, "curves": curves}
    if model.calibration:
        document["calibration"] = model.calibration.as_document()
    text = json.dumps(document | {"seals": _seals(document)}, indent=2, ensure_ascii=False)
    one_line = re.sub(r"\[\n[-+.,\de\snul]*\]", lambda numbers: "[" + " ".join(numbers[0][1:-1].split()) + "]", text)
    write_text(path, MODEL, one_line + "\n")


def _typed(what: str, value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        wanted = {dict: "an object", list: "a list", str: "a text", bool: "true or false"}[kind]
        raise InputError(f"{what} must be {wanted}, not {value!r:.40}")
    return value


def _with_keys(what: str, entry: Any, keys: Iterable[str], version: int) -> dict[str, Any]:
    """Return an object that has just these keys, less those that its version did not have."""
    keys = list(keys)
    for key in _typed(what, entry, dict):
        if key not in keys:
            raise InputError(f"{what} has the unknown key {key!r}.{suggest(key, keys)}")
    for key in keys:
        if key not in entry and key not in OPTIONAL and not (version == 1 and key in SINCE_VERSION_2):
            raise InputError(f"{key!r} is missing from {what}")
    return dict(entry)


def _number(what: str, value: Any) -> float:
    return checked(what, value, -1e300, 1e300)


class _Reader:
    """Turns a document's entries into records, and checks each value's type."""

    def __init__(self, document: dict[str, Any]) -> None:
        self.curves, self.version = _typed("'curves'", document["curves"], dict), document["version"]

    def curve(self, what: str, value: Any) -> Curve:
        if not isinstance(value, dict):
            return Curve.line(_number(what, value))
        name = _typed(what, _with_keys(what, value, ["curve"], self.version)["curve"], str)
        if name not in self.curves:
            raise InputError(f"the curve {name} is missing")
        lines = [_typed(f"a line of {name}", line, list) for line in _typed(name, self.curves[name], list)]
        if len(lines) < 2 or list(map(len, lines)) != [5] * (len(lines) - 1) + [1]:
            raise InputError(f"the curve {name} is cut short or malformed")
        breaks = np.array([_number(f"a break of {name}", line[0]) for line in lines])
        if not np.all(np.diff(breaks) > 0):
            raise InputError(f"the pieces of the curve {name} are out of order")
        numbers = [[np.nan if item is None else _number(name, item) for item in line[1:]] for line in lines[:-1]]
        return Curve(breaks, np.array(numbers))

    def caveat(self, what: str, entry: Any) -> Caveat:
        entry = _with_keys(what, entry, Caveat._fields, self.version)
        low, high = (math.inf if entry[key] is None else _number(what, entry[key]) for key in ("T_low", "T_high"))
        return Caveat(_typed(what, entry["text"], str), low, high, _typed(what, entry["about"], str))

    def span(self, what: str, entry: Any) -> tuple[float, float] | None:
        if entry is None:
            return None
        if len(_typed(what, entry, list)) != 2 or not 0 <= _number(what, entry[0]) <= _number(what, entry[1]):
            raise InputError(f"a range in {what} must be two rising numbers, or null")
        return float(entry[0]), float(entry[1])

    def basis(self, what: str, entry: Any) -> Basis:
        entry = _with_keys(what, entry, [field.name for field in dataclasses.fields(Basis)], self.version)
        return Basis(
            Origin(choose(f"origin in {what}", entry["origin"], map(str, Origin))),
            _typed(what, entry["credit"], str),
            None if entry["kind"] is None else Kind(choose(f"kind in {what}", entry["kind"], map(str, Kind))),
            self.span(what, entry["T"]),
            self.span(what, entry["p"]),
            tuple(_typed(what, text, str) for text in _typed(what, entry["changes"], list)),
        )

    def group(self, what: str, entry: Any) -> tuple[str, float]:
        if len(_typed(what, entry, list)) != 2:
            raise InputError(f"each of the {what} must be a name and a count")
        _number(what, entry[1])
        return _typed(what, entry[0], str), entry[1]

    def value(self, what: str, field: dataclasses.Field[Any], value: Any) -> Any:
        if value is None and field.default is None:
            return None
        if field.type in (Curve, Curve | None) or (field.name in ("kappa", "shift") and isinstance(value, dict)):
            return self.curve(what, value)
        if field.type is Basis:
            return self.basis(what, value)
        if field.type is Origin:
            return Origin(choose(what, value, map(str, Origin)))
        if field.type in (str, str | None, bool):
            return _typed(what, value, bool if field.type is bool else str)
        if field.name == "sources":
            return {key: _typed(what, text, str) for key, text in _typed(what, value, dict).items()}
        items: dict[str, Any] = {
            "caveats": self.caveat,
            "groups": self.group,
            "warnings": lambda what, text: _typed(what, text, str),
        }
        items |= {"functional_groups": self.group, "unifac_groups": self.group, "vapour_pressure": _number}
        items |= {"surface": _number, "surface_doubt": _number}
        if field.name in items:
            return tuple(items[field.name](what, item) for item in _typed(what, value, list))
        return _number(what, value)

    def record(self, kind: type, owner: str, entry: Any, *other_keys: str) -> Any:
        fields = dataclasses.fields(kind)
        entry = _with_keys(owner, entry, [*(field.name for field in fields), *other_keys], self.version)
        given = (field for field in fields if field.name in entry)
        return kind(**{field.name: self.value(f"{field.name} of {owner}", field, entry[field.name]) for field in given})


def _pairs(reader: _Reader, entries: Any, names: list[str]) -> dict[tuple[int, int], PairParameters]:
    pairs = {}
    for entry in _typed("'pairs'", entries, list):
        members = _typed("a pair's components", _typed("a pair", entry, dict).get("components"), list)
        places = tuple(i for i, name in enumerate(names) if name in members)
        if not len(members) == len(places) == 2 or places in pairs:
            raise InputError(f"the pair {members} is repeated, or is not two of {', '.join(names)}")
        pair = reader.record(PairParameters, "/".join(members), entry, "components")
        pairs[places] = pair if members[0] == names[places[0]] else pair.reversed()
    for i, j in itertools.combinations(range(len(names)), 2):
        if (i, j) not in pairs:
            raise InputError(f"the pair {names[i]}/{names[j]} is missing")
    return dict(sorted(pairs.items()))


def _model(document: dict[str, Any]) -> Model:
    keys = ("format", "version", "about", "eos", "influence", "salts", "components", "pairs", "curves", "seals")
    _with_keys("the file", {"about": ""} | document, [*keys, "calibration"], document["version"])
    eos = choose("eos", document["eos"], EQUATIONS)
    influence = choose("influence model", document["influence"], INFLUENCE_MODELS)
    reader, entries = _Reader(document), _typed("'components'", document["components"], list)
    names = [_typed("a component's name", _typed("a component", entry, dict).get("name"), str) for entry in entries]
    if not 1 <= len({name.lower() for name in names}) == len(names) <= MAX_COMPONENTS:
        raise InputError(f"it needs 1 to {MAX_COMPONENTS} components of different names")
    pairs = _typed("'pairs'", document["pairs"], list)
    if document["version"] < 3:
        entries, pairs = as_version_3(entries, pairs)
    components = tuple(reader.record(Component, entry["name"], entry, "model") for entry in entries)
    pure = tuple(reader.record(PureParameters, f"the model of {entry['name']}", entry["model"]) for entry in entries)
    salts = read_salts(_typed("'salts'", document.get("salts", {}), dict))
    model = Model(components, eos, influence, pure, _pairs(reader, pairs, names), tuple(salts.items()))
    model.check()
    if "seals" not in document:
        if salts or eos == "cpa":
            raise InputError("version 1 has neither association nor salts")
        check_unsealed(model)
    else:
        for label, checksum in _seals({"salts": {}} | document).items():
            if _typed("'seals'", document["seals"], dict).get(label) != checksum:
                raise InputError(f"{label} was changed or cut short. {CURE}")
        if "calibration" in document:
            model = dataclasses.replace(model, calibration=Calibration.from_document(document["calibration"]))
    return with_records(model) if document["version"] < 3 else model


def _once_each(items: list[tuple[str, Any]]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, value in items:
        if key in entry:
            raise ValueError(f"it has the key {key!r} twice")
        entry[key] = value
    return entry


def read_model(path: PathLike) -> Model:
    try:
        document = json.loads(Path(path).read_bytes(), object_pairs_hook=_once_each)
    except OSError as error:
        raise InputError(f"Cannot read the model {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a saved model: it is not JSON ({error}).") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a saved model: its 'format' is not {FORMAT!r}.")
    if type(version := document.get("version")) is not int or not 1 <= version <= VERSION:
        raise InputError(
            f"{path} has format version {version!r}; this release reads 1 to {VERSION}. Upgrade gradtheory."
        )
    try:
        return _model(document)
    except (InputError, OverflowError) as error:
        raise InputError(f"The model {path} is damaged: {str(error).rstrip('.')}.") from None
