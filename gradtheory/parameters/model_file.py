"""The saved form of a mixture. It holds the curves themselves, so sigma does not move with thermo's tables."""

import dataclasses
import itertools
import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, checked
from ..file_kinds import MODEL
from ..files import PathLike, write_text
from ..kernels.layout import MAX_COMPONENTS
from .components.component import Component
from .curve import Curve
from .model import Model
from .pairs import BETA_RANGE, check_beta
from .records import Caveat, PairParameters, PureParameters

FORMAT, VERSION = "gradtheory-model", 1
LATER_FIELDS = ("smiles",)  # which the files of release 0.1.0 lack
ABOUT = (
    "SI units. A value that depends on T names an entry of 'curves': each line is a piece's start and the four "
    "coefficients of a cubic in the distance from it, and the last line is the end. "
    "kappa at a state is kappa(T) * anchor(min(T, cap(gap in packing fraction)))."
)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _limit(value: float | None) -> float:
    return math.inf if value is None else float(value)


def _encode(record: Any, label: str, curves: dict[str, Any]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for field in dataclasses.fields(record):
        value = getattr(record, field.name)
        if isinstance(value, Curve) and len(value.coefficients) == 1 and value == Curve.line(value.coefficients[0, 0]):
            value = float(value.coefficients[0, 0])
        elif isinstance(value, Curve):
            pieces = np.column_stack([value.breaks[:-1], value.coefficients]).tolist()
            curves[f"{field.name}:{label}"] = [
                *([_finite(number) for number in piece] for piece in pieces),
                [value.span[1]],
            ]
            value = {"curve": f"{field.name}:{label}"}
        elif field.name == "caveats":
            value = [item._replace(T_low=_finite(item.T_low), T_high=_finite(item.T_high))._asdict() for item in value]
        entry[field.name] = value
    return entry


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
    text = json.dumps(
        document | {"components": components, "pairs": pairs, "curves": curves}, indent=2, ensure_ascii=False
    )
    one_line = re.sub(r"\[\n[-+.,\de\snul]*\]", lambda numbers: "[" + " ".join(numbers[0][1:-1].split()) + "]", text)
    write_text(path, MODEL, one_line + "\n")


def _curve(value: Any, curves: dict[str, Any]) -> Curve:
    if not isinstance(value, dict):
        return Curve.line(checked("A constant curve", value, -1e300, 1e300))
    *pieces, (end,) = curves[value["curve"]]
    table = np.array(pieces, dtype=float)
    curve = Curve(np.append(table[:, 0], float(end)), table[:, 1:])
    if table.shape[1] != 5 or not np.all(np.diff(curve.breaks) > 0):
        raise ValueError(f"the curve {value['curve']} is malformed")
    return curve


def _decode(kind: type, entry: dict[str, Any], curves: dict[str, Any]) -> Any:
    values = {}
    for field in dataclasses.fields(kind):
        value = entry.get(field.name, field.default) if field.name in LATER_FIELDS else entry[field.name]
        if field.type is Curve or (isinstance(value, dict) and field.name != "sources"):
            value = _curve(value, curves)
        elif field.name == "caveats":
            value = tuple(
                Caveat(item["text"], _limit(item["T_low"]), _limit(item["T_high"]), item["about"]) for item in value
            )
        elif isinstance(value, list):
            value = tuple(tuple(item) if isinstance(item, list) else item for item in value)
        values[field.name] = value
    return kind(**values)


def _model(document: dict[str, Any]) -> Model:
    curves, entries = document["curves"], document["components"]
    components = tuple(_decode(Component, entry, curves) for entry in entries)
    names = [component.name for component in components]
    if not 1 <= len(set(names)) == len(names) <= MAX_COMPONENTS:
        raise ValueError(f"it needs 1 to {MAX_COMPONENTS} components of different names")
    listed = {frozenset(entry["components"]): entry for entry in document["pairs"]}
    pairs = {
        (i, j): _decode(PairParameters, listed[frozenset((names[i], names[j]))], curves)
        for i, j in itertools.combinations(range(len(names)), 2)
    }
    for pair in pairs.values():
        checked("beta", pair.beta, *BETA_RANGE)
    check_beta(pairs, len(names))
    pure = tuple(_decode(PureParameters, entry["model"], curves) for entry in entries)
    return Model(components, document["eos"], document["influence"], pure, pairs)


def read_model(path: PathLike) -> Model:
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read the model {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a saved model: it is not JSON ({error}).") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a saved model: its 'format' is not {FORMAT!r}.")
    if document.get("version") != VERSION:
        raise InputError(
            f"{path} has format version {document.get('version')!r}; this release reads up to {VERSION}. Upgrade "
            "gradtheory."
        )
    try:
        return _model(document)
    except (LookupError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"The model {path} is damaged: {cause}.") from None
