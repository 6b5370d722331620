"""Read a laboratory's composition sheet into compounds and petroleum cuts."""

import itertools
import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError, checked
from ..io.ledger import Ledger
from ..io.source import ReadOptions
from ..parameters.components.component import Component
from ..parameters.components.petroleum import GRAVITY_RANGE
from .cuts import Cut, carbon_atoms, soreide_gravity, usual_molar_mass
from .notes import named, one_note
from .pseudo import with_constants
from .sheet_accounts import Accounts
from .sheet_amounts import Portion, mole_fractions
from .sheet_cells import Cells, Entry, Given
from .sheet_layout import MOST_ROWS, Layout, Stream, choose_stream, find_layouts
from .sheet_names import Carbons, Meaning, is_component, meaning_of
from .sheet_properties import constants_of, gravity_of, molar_mass_of
from .sheet_remarks import Coverage
from .sheet_rows import RowReader
from .sheet_words import CONSTANTS, measure_of

_HEXANES_PLUS = {"n-hexane": 60.0, "n-heptane": 30.0, "n-octane": 10.0}  # by moles
_OWN_SPLIT = re.compile(r"(\d[\d.]*)[/:-](\d[\d.]*)[/:-](\d[\d.]*)")


class Sheet(NamedTuple):
    """Mole fractions that add up to 1."""

    compounds: dict[Component, float]
    cuts: list[Cut]
    notes: list[str]


class _Row(NamedTuple):
    meaning: Meaning
    portion: Portion

    @property
    def stands_in(self) -> bool:
        return bool(self.meaning.stand_in) or len(self.portion.members) > 1


def _meaning(entry: Entry) -> Meaning:
    """A name that is unknown, or whose compound has another molar mass, may be the sheet's own pseudo-component."""
    stated = molar_mass_of(entry.properties)
    is_described = stated and (gravity_of(entry.properties) or entry.properties.keys() >= set(CONSTANTS))
    try:
        meaning = meaning_of(entry.names)
    except InputError:
        if is_described:
            return Meaning(entry.names[0])
        raise
    if meaning.compound is None or stated is None or math.isclose(stated, meaning.compound.molar_mass, rel_tol=0.03):
        return meaning
    if is_described:
        return Meaning(entry.names[0])
    if meaning.stand_in and math.isclose(stated, meaning.compound.molar_mass, rel_tol=0.3):
        return meaning  # a group's mean
    identity = meaning.compound.source("identity")
    raise InputError(f"{meaning.name} is taken as {identity}, but the sheet gives it {1000 * stated:g} g/mol.")


class _Builder:
    """Turns entries into components and cuts, and claims the properties that it takes."""

    def __init__(self, accounts: Accounts, meanings: list[Meaning], entries: list[Entry]) -> None:
        self.accounts, self.notes = accounts, list[str]()
        pairs = zip(meanings, entries, strict=True)
        self.known = [(meaning.compound, entry.properties) for meaning, entry in pairs if meaning.compound]

    def _cut(self, name: str, span: Carbons, properties: dict[str, Given], constants: dict[str, float]) -> Cut:
        (first, last), molar_mass = span, molar_mass_of(properties)
        if 0 < first < 6:
            raise InputError(
                f"{name} starts below C6, where a petroleum fraction does not hold. List its light compounds."
            )
        if molar_mass is None:
            if last is None:
                raise InputError(f"The plus fraction {name} needs its molar mass. Give it in a column MW.")
            molar_mass = float(np.mean([usual_molar_mass(carbons) for carbons in range(first, max(first, last) + 1)]))
        checked(f"The molar mass of {name}", 1000 * molar_mass, 70, 1200, "g/mol")
        if found := gravity_of(properties):
            gravity = checked(f"The specific gravity of {name}", found[0], *GRAVITY_RANGE)
            self.accounts.use(found[1])
        else:
            gravity = float(soreide_gravity(molar_mass))
            if last is None:
                self.notes.append(f"{name} has no specific gravity, so {gravity:.3f} is assumed")
        return Cut(name, 0.0, molar_mass, gravity, first, last, tuple(constants.items()))

    def _hexanes_plus(self, meaning: Meaning) -> list[tuple[Component | Cut, float]]:
        own = _OWN_SPLIT.search(meaning.name)
        shares = [float(share) for share in own.groups()] if own else list(_HEXANES_PLUS.values())
        checked(f"The sum of the split in {meaning.name!r}", sum(shares), 98, 102)
        self.notes.append(
            f"{meaning.name} has no molar mass, so it is taken as {'/'.join(f'{share:g}' for share in shares)} of "
            "n-hexane, n-heptane and n-octane by moles"
        )
        compounds = map(Component.from_name, _HEXANES_PLUS)
        return [(compound, share / sum(shares)) for compound, share in zip(compounds, shares, strict=True)]

    def portion(self, meaning: Meaning, entry: Entry) -> Portion:
        properties, file = entry.properties, self.accounts.cells.file
        constants, molar_mass = constants_of(properties, self.known), molar_mass_of(properties)
        gravity, span = gravity_of(properties), meaning.carbons or (0, 0)
        for key in properties.keys() & {"molar_mass", *CONSTANTS}:
            self.accounts.use(properties[key])
        if meaning.compound:
            compound = with_constants(meaning.compound, constants, file) if constants else meaning.compound
            return Portion([(compound, 1.0)], entry.amount, gravity and gravity[0])
        if span == (6, None) and not (molar_mass or constants or (gravity and gravity[0] < 2)):
            return Portion(self._hexanes_plus(meaning), entry.amount)
        is_petroleum = span[0] >= 6 or (not span[0] and gravity and (molar_mass or 0) >= 0.07)
        if molar_mass and len(constants) == len(CONSTANTS) and not is_petroleum:
            sources = dict.fromkeys(("identity", "molar_mass", *CONSTANTS), file)
            own = Component(meaning.name, constants["Tc"], constants["pc"], constants["omega"], molar_mass)
            return Portion([(own.replace(sources=sources), 1.0)], entry.amount, gravity and gravity[0])
        return Portion([(self._cut(meaning.name, span, properties, constants), 1.0)], entry.amount)


def _check_overlap(meanings: list[Meaning]) -> None:
    spans = [(meaning.carbons, meaning.name) for meaning in meanings if meaning.carbons]
    spans.sort(key=lambda item: (item[0][0], item[0][1] is not None))
    for ((_, last), name), ((first, _), following) in itertools.pairwise(spans):
        if last is None or last >= first:
            raise InputError(f"{name} overlaps {following}. Move a subtotal below a row 'Total'.")


def _check_subtotals(rows: list[_Row], shortfall: float) -> None:
    """Refuse a group that is too small to spoil the sum, but only repeats the compounds that are listed beside it."""
    for row in rows:
        if not (row.stands_in or row.meaning.carbons) or not math.isclose(
            row.portion.amount.value, -shortfall, rel_tol=0.02
        ):
            continue
        own = row.portion.members[0][0].molar_mass
        low, high = (own - 0.001, own + 0.001) if row.meaning.stand_in else (0.077, math.inf)
        members = [other for other in rows if other is not row and low < other.portion.members[0][0].molar_mass < high]
        if math.isclose(sum(other.portion.amount.value for other in members), -shortfall, rel_tol=0.02):
            listing = ", ".join(other.meaning.name for other in members)
            raise InputError(f"{row.meaning.name} seems to be the sum of {listing}. Move it below a row 'Total'.")


def _merged(rows: list[_Row], moles: list[float]) -> Sheet:
    """A stand-in adds to the same compound, whose own row names it."""
    shares = [
        (item, share * part, row.stands_in)
        for row, share in zip(rows, moles, strict=True)
        for item, part in row.portion.members
    ]
    chosen: dict[str, Component] = {}
    for item, _, stands_in in sorted(shares, key=lambda share: share[2]):
        if isinstance(item, Component):
            key = item.cas or item.name.lower()
            if key in chosen and not stands_in:
                raise InputError(f"{chosen[key].name} and {item.name} are the same compound. List it once.")
            chosen.setdefault(key, item)
    sheet = Sheet({}, [], [])
    for item, share, _ in shares:
        if isinstance(item, Cut):
            sheet.cuts.append(item._replace(amount=share))
        else:
            compound = chosen[item.cas or item.name.lower()]
            sheet.compounds[compound] = sheet.compounds.get(compound, 0.0) + share
    return sheet


def _name_notes(rows: list[_Row]) -> list[str]:
    notes = []
    if groups := [f"{row.meaning.name!r} as {row.meaning.stand_in}" for row in rows if row.meaning.stand_in]:
        notes.append(f"one compound stands in for a group: {', '.join(groups)}")
    if unread := [
        f"{word!r} ({row.meaning.name})"
        for row in rows
        for word in row.meaning.unread
        if not (len(row.portion.members) > 1 and _OWN_SPLIT.fullmatch(word))
    ]:
        notes.append(f"these words of the names are not understood, and are ignored: {', '.join(unread)}")
    return notes


def _coverage(rows: list[_Row], sheet: Sheet) -> Coverage:
    listed = {compound.cas for compound in sheet.compounds if compound.cas}
    spans = [row.meaning.carbons for row in rows if row.meaning.carbons]
    if any(last is None for _, last in spans):
        return Coverage(listed, 1000, min(first for first, _ in spans))
    carbons = map(carbon_atoms, sheet.compounds)
    return Coverage(listed, max([0, *carbons, *(last or 0 for _, last in spans)]), None)


def _drop_contributions(entries: list[Entry]) -> None:
    """Leave out properties that are each row's share in the whole gas's, as a chromatograph prints them."""
    total, fits = sum(entry.amount.value for entry in entries if not entry.amount.measure.is_trace), []
    for entry in entries:
        stated = entry.properties.get("molar_mass")
        if stated and is_component(entry.names) and (compound := meaning_of(entry.names).compound):
            share = 1000 * compound.molar_mass * entry.amount.value / (total or 1)
            fits.append(math.isclose(stated.value, share, rel_tol=0.02, abs_tol=0.01))
    if len(fits) > 1 and all(fits):
        for entry in entries:
            entry.properties = {key: given for key, given in entry.properties.items() if given.column is None}


def _other_sheets(file: str, stream: Stream, layouts: list[Layout], unsearched: list[str]) -> list[str]:
    names = [layout.name for layout in layouts if layout is not stream.layout] + unsearched
    ledger = Ledger(file, "sheet", {name: name for name in names})
    for name in unsearched:
        ledger.explain(name, f"longer than {MOST_ROWS} rows")
    return ledger.close()


def read_sheet(path: Path, stream: str | None, options: ReadOptions) -> Sheet:
    file, (layouts, unsearched) = path.name, find_layouts(path, options.encoding)
    chosen = choose_stream(file, layouts, stream or options.sheet)
    reader = RowReader(Cells(file, chosen, options.decimal))
    entries, accounts = reader.read(), reader.accounts
    accounts.rows.close()  # a row that cannot be read is the cause, and a short sum only its effect
    with named(file):
        _drop_contributions(entries)
        meanings = list(map(_meaning, entries))
        _check_overlap(meanings)
        builder = _Builder(accounts, meanings, entries)
        rows = [_Row(one, builder.portion(one, entry)) for one, entry in zip(meanings, entries, strict=True)]
        notes = reader.notes + _name_notes(rows) + builder.notes
        scale = measure_of(chosen.header).scale or 0.01
        fractions = mole_fractions([row.portion for row in rows], chosen.header, scale, notes)
        _check_subtotals(rows, fractions.shortfall)
        sheet = _merged(rows, fractions.moles.tolist())
        for entry in entries:
            if fractions.by_liquid_volume and (found := gravity_of(entry.properties)):
                accounts.use(found[1])
    accounts.object_to_strays(_coverage(rows, sheet), fractions.shortfall)
    notes += [*accounts.rows.close(), *accounts.columns.close(), *_other_sheets(file, chosen, layouts, unsearched)]
    return sheet._replace(notes=one_note(file, notes))
