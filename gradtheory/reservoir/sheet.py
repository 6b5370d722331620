"""Read a laboratory's composition sheet into compounds and petroleum cuts."""

import itertools
import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..errors import InputError, checked
from ..io.headers import Column
from ..io.numbers import decimal_marks, read_numbers
from ..io.source import ReadOptions
from ..io.units import Unit
from ..parameters.components.component import Component
from ..parameters.components.petroleum import GRAVITY_RANGE, WATER_DENSITY, gravity_of_api
from .cuts import Cut, soreide_gravity, usual_molar_mass
from .sheet_layout import Layout, choose_stream, find_layouts, is_header, is_number, labels, quantity_of

PROPERTIES = ("molar_mass", "gravity", "density", "api")
LARGEST_SHORTFALL = 0.02  # of the amounts' sum
_PLURALS = ("butanes", "pentanes", "hexanes", "heptanes", "octanes", "nonanes", "decanes", "undecanes", "dodecanes")
_TEENS = ("tri", "tetra", "penta", "hexa", "hepta", "octa", "nona")
_UNITS = ("do", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona")
_CARBONS = {
    name: carbons
    for carbons, name in enumerate(
        [
            *(*_PLURALS, *(f"{part}decanes" for part in _TEENS), "eicosanes", "heneicosanes"),
            *(*(f"{part}cosanes" for part in _UNITS), "triacontanes", "hentriacontanes"),
            *(f"{part}triacontanes" for part in _UNITS),
        ],
        4,
    )
}
_CUT = re.compile(r"c ?(\d+)(?: ?(?:-|–|to) ?c?(\d+))? ?(\+|-?plus|p|and heavier|& heavier)?(?: fraction)?\*?")
_TOTAL = re.compile(r"(?i)\W*(?:totals?|sum|summe|итого|всего|сумма|σ)\b")
_NOTHING = re.compile(r"(?i)<.*|tr\.?|trace|nil|n\.?d\.?|bdl")


class Sheet(NamedTuple):
    """Mole fractions that add up to 1."""

    compounds: dict[Component, float]
    cuts: list[Cut]
    notes: list[str]


class _Entry(NamedTuple):
    names: list[str]
    amount: float
    properties: dict[str, float]


def carbon_numbers(name: str) -> tuple[int, int | None] | None:
    """Return the first and the last carbon number of C7, C10-C12 or Hexanes. C7+ and Heptanes plus have no last."""
    plain = name.lower().replace("с", "c")
    if word := re.match(r"([a-z]+ane)(s|(?= ?(?:\+|-?plus)))", plain):
        plain = f"c{_CARBONS.get(word[1] + 's', '?')}{plain[word.end() :]}"
    if not (match := _CUT.fullmatch(plain)):
        return None
    return int(match[1]), None if match[3] else int(match[2] or match[1])


def _spellings(cells: list[str]) -> list[str]:
    """Return what a row is called: each cell, then the parts of one such as "Methane (C1)"."""
    parts = (
        part.strip() for cell in cells for part in re.split(r"[()]|, | [-–/] |(?<=[\d+]) (?!plus)| (?=[in]?C\d)", cell)
    )
    return list(dict.fromkeys([*cells, *filter(None, parts)]))


class _Reader:
    def __init__(self, file: str, layout: Layout, amounts: int, decimal: str | None) -> None:
        self.file, self.layout, self.amounts = file, layout, amounts
        self.notes: list[str] = []
        proven, _ = decimal_marks(cell for row in layout.rows for cell in row if is_number(cell))
        self.mixed = len(proven) == 2 and not decimal
        self.decimal = decimal or (proven.pop() if len(proven) == 1 else layout.decimal)
        # With several streams, a property is that of the nearest column.
        columns = layout.columns
        self.properties = {
            key: min(columns[key], key=lambda k: abs(k - amounts - 0.6)) for key in PROPERTIES if key in columns
        }

    def number(self, cell: str, what: str) -> float:
        read = read_numbers(pa.array([cell]), self.decimal, self.mixed, Column("z", Unit(0.01)))
        if read.unread or read.values[0] < 0 or np.isinf(read.values[0]):
            raise InputError(f"{self.file}: {cell!r}, {what}, is not clearly a number of at least 0.")
        return float(read.values[0])

    def entry(self, row: list[str], names: list[str]) -> _Entry:
        cell, header = row[self.amounts], self.layout.header
        amount = 0.0 if _NOTHING.fullmatch(cell) else self.number(cell, f"the amount of {names[0]}")
        given = {key: self.number(row[k], f"the {header[k]} of {names[0]}") for key, k in self.properties.items()}
        properties = {key: value for key, value in given.items() if value > 0}
        if math.isnan(amount) and re.search(r"(?i)n", cell):
            self.notes.append(f"{self.file}: the amount of {names[0]} is {cell!r}, and is taken as 0.")
        return _Entry(_spellings(names), 0.0 if math.isnan(amount) else amount, properties)

    def remark(self, row: list[str], heading: str) -> tuple[str, str, float] | None:
        """Return the quantity, the owner and the value of a line such as "Molecular weight of C7+, 152"."""
        text = " ".join(labels(row))
        values = [cell for cell in (row[self.amounts], *row) if is_number(cell)]
        values = values or re.findall(r"[=:] ?([\d.,]*\d)", text)
        if (quantity := quantity_of(text)) not in PROPERTIES or not values:
            return None
        return str(quantity), f"{text} {heading}", self.number(values[0], text)

    def entries(self) -> list[_Entry]:
        """Return the rows down to the total. Those below may describe the plus fraction."""
        entries, below, remarks, heading, ended = list[_Entry](), list[_Entry](), [], "", False
        for row in self.layout.rows:
            names = self.layout.names(row)
            if remark := self.remark(row, heading):
                remarks.append(remark)
            elif is_header(row) or not (row[self.amounts] or any(map(is_number, row))):
                heading = " ".join(row)
            elif any(map(_TOTAL.match, names)) or (not names and self._is_sum(row, entries)):
                ended = True
            elif ended:
                below += [self.entry(row, names)] if any(map(carbon_numbers, _spellings(names))) else []
            elif not names:
                raise InputError(f"{self.file}: the row {' '.join(row).strip()!r} names no component.")
            elif any(is_number(cell) for cell in row[len(self.layout.header) - self._spare() :]):
                raise InputError(
                    f"{self.file}: the row of {names[0]} has more cells than the header. Check its commas."
                )
            else:
                entries.append(self.entry(row, names))
        return [self._described(entry, below, remarks) for entry in entries]

    def _spare(self) -> int:
        """Return the number of columns past the header's last name."""
        return next(k for k, text in enumerate(reversed(self.layout.header)) if text)

    def _is_sum(self, row: list[str], entries: list[_Entry]) -> bool:
        total = sum(entry.amount for entry in entries)
        return math.isclose(self.number(row[self.amounts], "in a row without a name"), total, rel_tol=LARGEST_SHORTFALL)

    def _described(self, entry: _Entry, below: list[_Entry], remarks: list[tuple[str, str, float]]) -> _Entry:
        span = _span(entry)
        if span is None or span[1] is not None:
            return entry
        plural = next((name[:-1] for name, carbons in _CARBONS.items() if carbons == span[0]), "plus fraction")
        own = re.compile(rf"(?i)c ?{span[0]} ?(?:\+|plus)|\b{plural}s?[ -]?(?:\+|plus)|plus[ -]fraction")
        found = {quantity: value for quantity, owner, value in reversed(remarks) if own.search(owner)}
        for other in below:
            found |= other.properties if _span(other) == span else {}
        return entry._replace(properties=found | entry.properties)


def _span(entry: _Entry) -> tuple[int, int | None] | None:
    """Return the carbon numbers of a cut. C1 to C5 are compounds, and so is "C6, n-Hexane"."""
    span = next(filter(None, map(carbon_numbers, entry.names)), None)
    is_compound = any(re.match(r"(?i)n-|n[ -]?c\d", name) for name in entry.names)
    return None if span is None or is_compound or (span[0] < 6 and span[0] == span[1]) else span


def _gravity(name: str, properties: dict[str, float]) -> float | None:
    if "gravity" in properties or "density" in properties:
        value = properties.get("gravity") or properties["density"]
        # The ranges of a liquid's density in g/cm3, lb/ft3 and kg/m3 do not overlap.
        to_si = 1.0 if value > 100 else 16.018463 if value > 30 else 1000.0
        gravity = value if "gravity" in properties and value < 100 else value * to_si / WATER_DENSITY
        return checked(f"The specific gravity of {name}", gravity, *GRAVITY_RANGE)
    return gravity_of_api(properties["api"]) if "api" in properties else None


def _molar_mass(properties: dict[str, float]) -> float | None:
    value = properties.get("molar_mass")
    return value and (value / 1000 if value > 1.9 else value)  # in g/mol, or in kg/mol


def _cut(entry: _Entry, span: tuple[int, int | None], notes: list[str]) -> Cut:
    name, (first, last) = entry.names[0], span
    molar_mass, gravity = _molar_mass(entry.properties), _gravity(name, entry.properties)
    if 0 < first < 6:
        raise InputError(f"{name} starts below C6, where a petroleum fraction does not hold. List its light compounds.")
    if molar_mass is None:
        if last is None:
            raise InputError(f"The plus fraction {name} needs its molar mass. Give it in a column MW.")
        molar_mass = float(np.mean([usual_molar_mass(carbons) for carbons in range(first, max(first, last) + 1)]))
    checked(f"The molar mass of {name}", 1000 * molar_mass, 70, 1200, "g/mol")
    if gravity is None:
        gravity = float(soreide_gravity(molar_mass))
        notes += [f"{name} has no specific gravity, so {gravity:.3f} is assumed."] * (last is None)
    return Cut(name, entry.amount, molar_mass, gravity, first, last)


def _compound(entry: _Entry, notes: list[str]) -> Component:
    errors = []
    # "C4, i-Butane" is not C4.
    for name in sorted(entry.names, key=lambda name: carbon_numbers(name) in ((4, 4), (5, 5))):
        if name.lower() in _PLURALS[:2]:
            notes.append(f"{name} is taken as n-{name.lower()[:-1]}.")
            name = name[:-1]
        try:
            component = Component.from_name(name.replace("С", "C"))
        except InputError as error:
            errors.append(error)
            continue
        stated = _molar_mass(entry.properties)
        if stated is None or math.isclose(stated, component.molar_mass, rel_tol=0.03):
            return component
        identity = component.source("identity")
        errors.append(InputError(f"{name} is taken as {identity}, but the sheet gives it {1000 * stated:g} g/mol."))
    raise errors[0]


def _item(entry: _Entry, notes: list[str]) -> Component | Cut:
    if span := _span(entry):
        return _cut(entry, span, notes)
    try:
        return _compound(entry, notes)
    except InputError:
        if "molar_mass" in entry.properties and len(entry.properties) > 1:
            return _cut(entry, (0, 0), notes)
        raise


def _check_total(file: str, column: str, total: float, notes: list[str]) -> None:
    off = abs(total / (100 if total > 10 else 1) - 1)
    if not off <= LARGEST_SHORTFALL:
        raise InputError(
            f"{file}: the column {column!r} adds up to {total:.6g}, not 100 or 1. Look for a missing row, or for a "
            "subtotal such as C7+ beside the cuts that it sums."
        )
    if off > 1e-3:
        notes.append(f"{file}: the column {column!r} adds up to {total:.6g}, and is normalised.")


def _check_overlap(file: str, cuts: list[Cut]) -> None:
    numbered = sorted((cut for cut in cuts if cut.first), key=lambda cut: (cut.first, cut.last is not None))
    for cut, following in itertools.pairwise(numbered):
        if cut.last is None or cut.last >= following.first:
            raise InputError(f"{file}: {cut.name} overlaps {following.name}. Move a subtotal below a row 'Total'.")


def read_sheet(path: Path, stream: str | None, options: ReadOptions) -> Sheet:
    layout, basis, column = choose_stream(path.name, find_layouts(path, options.encoding), stream or options.sheet)
    reader = _Reader(path.name, layout, column, options.decimal)
    entries, notes = [entry for entry in reader.entries() if entry.amount], reader.notes
    if basis == "amount":
        notes.append(f"{path.name}: the column {layout.header[column]!r} is taken to be by moles.")
    try:
        items = [(_item(entry, notes), entry.amount) for entry in entries]
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    _check_overlap(path.name, [item for item, _ in items if isinstance(item, Cut)])
    _check_total(path.name, layout.header[column], sum(entry.amount for entry in entries), notes)
    moles = np.array([amount / item.molar_mass if basis == "mass" else amount for item, amount in items])
    sheet = Sheet({}, [], notes)
    for (item, _), share in zip(items, (moles / moles.sum()).tolist(), strict=True):
        if isinstance(item, Cut):
            sheet.cuts.append(item._replace(amount=share))
        elif twin := next((other for other in sheet.compounds if other.cas == item.cas), None):
            raise InputError(f"{path.name}: {twin.name} and {item.name} are the same compound. List it once.")
        else:
            sheet.compounds[item] = share
    return sheet
