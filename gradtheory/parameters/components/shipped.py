"""Common fluids as the look-up found them, so that they need no thermo. validation/fits/fluids.py makes the files."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..basis import Origin
from ..curve import Curve
from ..memo import json_table
from .fields import Fields

DATA = Path(__file__).parents[1] / "data"
RECORDS, CURVES = DATA / "fluids.json", DATA / "fluid_curves.npy"
#: The records by CAS number, and their spellings: those that hold in any letter case, and the exact.
tables = json_table(RECORDS)
VERSION = 1

# A row for each break of a curve. A piece's slope follows from the next row's value, so that the pieces always meet.
_BREAK = np.dtype([("T", "<f8"), ("value", "<f8"), ("square", "<f4"), ("cube", "<f4")])
_LISTS = ("warnings", "vapour_pressure")
_CURVE_FIELDS = ("tension", "liquid_volume")


def _rows(curve: Curve) -> np.ndarray:
    rows = np.zeros(len(curve.breaks), _BREAK)
    rows["T"], rows["value"] = curve.breaks, curve(curve.breaks)
    rows["square"][:-1], rows["cube"][:-1] = curve.coefficients[:, 2:].T
    return rows


def _curve(first: int, end: int) -> Curve:
    rows = np.load(CURVES, mmap_mode="r")[first:end]
    T, value, square, cube = (np.array(rows[name], dtype=float) for name in ("T", "value", "square", "cube"))
    widths, square, cube = np.diff(T), square[:-1], cube[:-1]
    return Curve(
        T, np.column_stack([value[:-1], np.diff(value) / widths - widths * (square + widths * cube), square, cube])
    )


def shipped_match(name: str) -> tuple[str, bool] | None:
    """Return the CAS number that a usual spelling stands for, and whether the match is loose."""
    if name in tables()["fluids"]:
        return name, False
    entry = tables()["exact"].get(name) or tables()["any_case"].get(name.lower())
    return entry and (entry[0], entry[1])


def shipped_compound(cas: str) -> Fields | None:
    record = tables()["fluids"].get(cas)
    if record is None:
        return None
    curves = {key: _curve(*record[key]) for key in _CURVE_FIELDS if record.get(key)}
    counts = {key: tuple(map(tuple, record[key])) for key in ("groups", "functional_groups", "unifac_groups")}
    origin = {"tension_origin": Origin(record.get("tension_origin", Origin.TABLE))}
    return {**record, **curves, **counts, **origin} | {key: tuple(record[key]) for key in _LISTS if key in record}


def write(compounds: Mapping[str, Fields], spellings: Mapping[str, Mapping[str, Any]], about: str) -> None:
    """Replace the files. Each record has a line of its own, so that a change can be read."""
    records, rows = {}, np.zeros(0, _BREAK)
    for cas, fields in compounds.items():
        records[cas] = dict(fields)
        for key in _CURVE_FIELDS:
            if fields.get(key) is not None:
                first, rows = len(rows), np.concatenate([rows, _rows(fields[key])])
                records[cas][key] = first, len(rows)

    def section(entries: Mapping[str, Any]) -> str:
        lines = (f"{json.dumps(key)}:{json.dumps(entry, separators=(',', ':'))}" for key, entry in entries.items())
        return "{\n" + ",\n".join(lines) + "\n}"

    sections = ",\n".join(f'"{key}":{section(entries)}' for key, entries in {"fluids": records, **spellings}.items())
    RECORDS.write_text(f'{{"version":{VERSION},"about":{json.dumps(about)},\n{sections}}}\n', encoding="utf-8")
    np.save(CURVES, rows, allow_pickle=False)
