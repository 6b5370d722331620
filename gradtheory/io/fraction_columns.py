"""Decide which of a table's columns are fractions, of which components and phase, and which only look like them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..errors import InputError
from ..file_kinds import RESULTS_COLUMN
from ..parameters.components.component import Component
from ..parameters.components.shipped import shipped_match
from ..parameters.curve import Array
from ..parameters.pairs.given import index_of
from ..parameters.pure.water import is_water
from ..quantities import ATMOSPHERE
from ..solver.bases import GAS_TC
from .headers import FRACTIONS, NO_PHASE, Column, phase_and_name
from .leftovers import DERIVED, is_of_brine
from .source import Source
from .units import Unit, tidy

_PLUS_FRACTION = re.compile(r"(?i)n?c\d+ ?(\+|_?plus|p)|\w+anes?[ _]?(\+|plus)")
_FORMULA = re.compile(r"(?i)[in]?-?[chn]\w?\d+\w?")
_AMOUNT = re.compile(r"(?i)(phi|φ|ϕ)[ _]?\d|(?<![a-z])(frac|composition|mole ratio)")
MOST_HEAVIES = 0.2  # the share of a gas that may be less volatile than ethane


def known_component(label: str) -> Component | None:
    try:
        return Component.from_name(label)
    except InputError:
        return None


def place_of(label: str, components: Sequence[Component]) -> int | None:
    for spelling in dict.fromkeys([label, label.replace("_", " "), re.sub(r"(?i)[ _]?plus$", "+", label)]):
        try:
            return index_of(components, spelling)
        except InputError:
            continue
    return None


def _is_whole(columns: Iterable[Array], within: float = 0.03) -> bool:
    """Tell whether most rows sum to about 1 or 100."""
    sums = np.nansum(list(columns), axis=0)
    return bool(np.mean((np.abs(sums - 1) < within) | (np.abs(sums / 100 - 1) < within)) >= 0.5)


class FractionColumns:
    """Sorts the columns into `used`, by position, and `suspect`, which look as if they should count.

    `components` is None if the header names them, or if each row does (`by_row`).
    """

    def __init__(
        self,
        source: Source,
        columns: dict[int, Column],
        components: Sequence[Component] | None,
        by_row: bool,
        state: str | None,
    ) -> None:
        self.source, self.given = source, components
        # An ion in ppm reads like a fraction.
        self.columns = columns = {k: item for k, item in columns.items() if not self._is_ion(k, item)}
        self.suspect: set[int] = set()
        self.used = {k: column for k, column in columns.items() if column.quantity in FRACTIONS}
        own = {k: tidy(name) for k, name in enumerate(source.header) if k not in columns and name}
        own = {k: name for k, name in own.items() if not is_of_brine(name)}
        if RESULTS_COLUMN in source.header:  # the rest was added by an earlier batch
            end = next((k for k, name in own.items() if name.endswith("sigma_mN_m")), len(source.header))
            own = {k: name for k, name in own.items() if k < end}
        self._take_spelled(own)
        self._take_named({k: name for k, name in own.items() if k not in self.used}, by_row, state)
        for k, column in list(self.used.items()):
            if not self._is_component(column.label):
                del self.used[k]
                self._pass_over(k, column, strict=column.stated or column.quantity == "z")
        for k, name in own.items():
            is_amount = _AMOUNT.search(name) and not DERIVED.search(name)
            if k not in self.used and (is_amount or (len(name) > 2 and shipped_match(name))):
                self.suspect.add(k)
        self.components = None if by_row else tuple(components or self._from_header())
        if self.components is None:
            return
        for k in self.used:
            self._place(k, self.components)  # refuses a column of no component
        if self._is_dry_gas(self.components):
            self.used = {k: item._replace(quantity="z", dry=True) for k, item in self.used.items()}
            source.note("The fractions add up without water, so they are read as a dry gas that stands over water.")

    def _is_ion(self, k: int, column: Column) -> bool:
        if column.quantity != NO_PHASE or place_of(column.label, self.given or ()) is not None:
            return False
        return is_of_brine(self.source.header[k])

    def _is_dry_gas(self, components: Sequence[Component]) -> bool:
        """Tell whether water is a component, and the fractions at T and p are those of a whole gas without it."""
        phases = {item.quantity for item in self.used.values()}
        if not any(map(is_water, components)) or not self._has("T", "p") or phases not in ({"y"}, {"z"}):
            return False
        if any(item.dry or not item.label for item in self.used.values()) or self._has("q") or self._has("q_mass"):
            return False
        owners = {k: components[self._place(k, components)] for k in self.used}
        shares = {
            k: np.nansum([self.source.numbers(k)], axis=0) * (item.unit or Unit(1.0)).scale
            for k, item in self.used.items()
        }
        if any(map(is_water, owners.values())) or not _is_whole(shares.values(), 0.001):
            return False
        heavy = sum(share for k, share in shares.items() if owners[k].Tc > GAS_TC)
        return bool(np.all(heavy <= MOST_HEAVIES * sum(shares.values())))

    def _shares(self, k: int) -> Array | None:
        """Return a column's first numbers, if they could be fractions or per cent."""
        unit = self.columns[k].unit if k in self.columns else None
        values = self.source.numbers(k) * (unit.scale if unit else 1.0)
        given = values[~np.isnan(values)]
        return values if len(given) and np.mean((given >= 0) & (given <= 100)) > 0.9 else None

    def _is_component(self, label: str) -> bool:
        if not label or label.isdigit() or (self.given and place_of(label, self.given) is not None):
            return True
        return known_component(label) is not None

    def _is_name(self, text: str) -> bool:
        """Tell whether a bare header is a component's name. No, S and Re mostly mean other things."""
        if _PLUS_FRACTION.fullmatch(text) or any(item.name.lower() == text.lower() for item in self.given or ()):
            return True
        is_symbol = re.fullmatch(r"(?i)(?!he|ne|ar|kr|xe|co)[a-z]{1,2}\.?|[\W\d_]*", text)
        return not is_symbol and self._is_component(text)

    def _take_spelled(self, own: dict[int, str]) -> None:
        """Take headers that only a component's name shows to be fractions: "XH2" and "Liquid (heptane)"."""
        names = {item.name.lower() for item in self.given or ()}
        for k, name in own.items():
            phase, rest = name[0].lower(), name[1:]
            if phase in FRACTIONS and (rest.lower() in names or (_FORMULA.fullmatch(rest) and self._is_name(rest))):
                self.used[k] = Column(phase, Unit(1.0), rest)
            elif (column := phase_and_name(name)) and self._shares(k) is not None and self._is_name(column.label):
                self.used[k] = column

    def _take_named(self, own: dict[int, str], by_row: bool, state: str | None) -> None:
        named, phases = self._named(own), {item.quantity for item in self.used.values()}
        if named and not by_row and not any(self._is_component(item.label) for item in self.used.values()):
            # A component whose cells are blank or mistyped must not drop out of the composition.
            others = {k: name for k, name in own.items() if self._shares(k) is None and self._is_name(name)}
            self._adopt(named | {k: Column(NO_PHASE, Unit(1.0), name) for k, name in others.items()}, state)
        elif named and len(phases) == 1 and all(item.label[:1].isalpha() for item in self.used.values()):
            samples, first = {k: self.source.numbers(k) for k in {*self.used, *named}}, next(iter(self.used.values()))
            if _is_whole(samples.values()) and not _is_whole(samples[k] for k in self.used):  # they are the rest
                for k, item in named.items():
                    self.used[k] = (
                        item._replace(quantity=first.quantity) if item.stated else first._replace(label=item.label)
                    )
        for k in sorted(named.keys() - self.used.keys()):
            self._pass_over(k, named[k], strict=False)

    def _named(self, own: dict[int, str]) -> dict[int, Column]:
        """Return the columns that name a component, or a basis, but no phase."""
        named = {k: item for k, item in self.columns.items() if item.quantity == NO_PHASE}
        bare = {k: Column(NO_PHASE, Unit(1.0), name) for k, name in own.items() if self._shares(k) is not None}
        names = {item.name.lower() for item in self.given or ()}
        # Looking up a word that is no name is slow, so it is done only where the answer can matter.
        doubtful = not self.used and (len(bare) > 1 or not self._has("T", "p"))
        return {
            k: item
            for k, item in sorted((named | bare).items())
            if item.stated
            or item.label.lower() in names
            or _PLUS_FRACTION.fullmatch(item.label)
            or ((doubtful or k in named or _FORMULA.fullmatch(item.label)) and self._is_name(item.label))
        }

    def _has(self, *quantities: str) -> bool:
        return {column.quantity for column in self.columns.values()} >= set(quantities)

    def _phase(self, count: int, state: str | None) -> str:
        """Return the phase of fractions that name none: a feed at T and p, unless a liquid was measured."""
        if forced := [phase for phase in FRACTIONS if phase in (state or "").lower()]:
            return forced[0]
        if self._has("q") or self._has("q_mass"):
            return "z"
        if not self._has("T", "p"):
            return "x"
        k, column = next((k, column) for k, column in self.columns.items() if column.quantity == "p")
        under_air = column.unit and not np.any(np.abs(column.unit.to_si(self.source.numbers(k)) / ATMOSPHERE - 1) > 0.2)
        return "x" if self._has("sigma") and (count <= 2 or under_air) else "z"

    def _adopt(self, named: dict[int, Column], state: str | None) -> None:
        found = {k: item for k, item in named.items() if self._is_component(item.label)}
        if not found:
            return
        is_ours = self.given and all(place_of(item.label, self.given) is not None for item in found.values())
        is_clear = all(self.source.header[k] != item.label and k in self.columns for k, item in found.items())
        is_needed = not self._has("T", "p") or len(self.given or ()) > 2
        if not (_is_whole(map(self.source.numbers, named)) or (is_ours and (is_clear or is_needed)) or not self.given):
            return
        phase = self._phase(len(self.given or found), state)
        self.used |= {k: item._replace(quantity=phase) for k, item in named.items()}
        meaning = {"x": "the liquid", "y": "the vapour", "z": "the feed"}[phase]
        basis = next(iter(found.values())).basis
        self.source.note(
            f"The columns {', '.join(repr(self.source.header[k]) for k in named)} are read as {meaning}, by {basis}. "
            "To say otherwise, start each name with x_, y_ or z_."
        )

    def _pass_over(self, k: int, column: Column, strict: bool) -> None:
        """Stop at a column without which the composition is wrong, and remember one that may be meant to count."""
        label = column.label
        if _PLUS_FRACTION.fullmatch(label) and not self._is_component(label):
            raise self.source.refusal(
                k,
                f"is for {label}, which is not defined. Give every component with -c, and this one with its molar "
                f"mass and specific gravity, as in -c '{label}:M=110g/mol,SG=0.74'.",
            )
        if DERIVED.search(label) or (self._shares(k) is None and not (strict and column.stated)):
            return
        if strict and any(item.quantity == column.quantity and item.label for item in self.used.values()):
            raise self.source.refusal(
                k,
                f"looks like a fraction, but {label!r} is no known component. Define it with -c, or rename the column.",
            )
        self.suspect.add(k)

    def _from_header(self) -> list[Component]:
        labels = (column.label for column in self.used.values() if column.label and not column.label.isdigit())
        components = list({item.cas or item.name: item for item in map(known_component, labels) if item}.values())
        if len(components) < 2:
            raise InputError(
                f"{self.source.name} does not name its components. Give --components for each, or columns component_1, "
                "component_2, ..., or a fraction column such as x_methane for every component."
            )
        return components

    def _place(self, k: int, components: Sequence[Component]) -> int:
        """Return the position of a column's component, or 0 if it names none."""
        label = self.used[k].label
        if label.isdigit():
            if not 1 <= int(label) <= len(components):
                raise self.source.refusal(k, f"is for component {label}, but there are {len(components)}.")
            return int(label) - 1
        if (place := place_of(label, components) if label else 0) is None:
            names = ", ".join(item.name for item in components)
            raise self.source.refusal(k, f"is for a component that is not among {names}.")
        return place
