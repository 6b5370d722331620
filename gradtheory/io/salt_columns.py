"""A table's brines: a column for each salt or ion, a total, or one that names the salt beside its amount."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..errors import InputError
from ..parameters.brine.analysis import TOTAL, read_salts, salt_unit, solute_name
from ..parameters.brine.ions import ANIONS, CATIONS, IONS, ion_name, salt_name
from ..parameters.curve import Array
from .units import tidy

_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_CATION_WORDS, _ANION_WORDS = (
    "|".join(IONS[ion].words.replace("sulf", "sul(?:f|ph)") for ion in ions) for ions in (CATIONS, ANIONS)
)
_CATIONS, _ANIONS = (
    "|".join("[ _-]?".join(re.findall(r"[A-Z][a-z]?|\d", ion)) for ion in ions) for ions in (CATIONS, ANIONS)
)
_FORMULA = rf"(?:{_CATIONS}|\(NH4\))(?:[ _-]?2)?[ _-]?(?:(?:{_ANIONS})(?:[ _-]?2)?|\((?:{_ANIONS})\)2)"  # Na Cl is NaCl
_PREFIXED = rf"(?i)(?:{_START}|(?<=^[mbcw]))"
_NAMED = re.compile(rf"{_PREFIXED}({_FORMULA}|(?:{_CATION_WORDS})[ _](?:{_ANION_WORDS})){_END}")
_ION = re.compile(
    rf"{_PREFIXED}((?:{_CATION_WORDS}|{_ANION_WORDS}|{'|'.join(IONS)})s?(?: ?\^?(?:\d?[-+]+\d?))?(?: ions?)?){_END}"
)
_UNNAMED = re.compile(rf"(?i){_START}(salt|salinity|brine|tds|total[ _]dissolved[ _]solids){_END}|^(?=molality)")
_FILLER = re.compile(
    rf"(?i){_START}(molality|concentration|conc\.?|content|salinity|salt|name|type|of|in|tds|total|dissolved){_END}"
    r"|^[ _]*[mbcw](?![^\W_]|/)"
)


class SaltColumn(NamedTuple):
    salt: str | None  # None if the header names none
    unit: str | None


def _rest(text: str, match: re.Match[str]) -> str:
    return _FILLER.sub("", f"{text[: match.start()]} {text[match.end() :]}").strip(" _,;:/()[]")


def _unit(text: str, match: re.Match[str]) -> str | None:
    if rest := _rest(text, match):
        return salt_unit(re.sub(r"(?i)[ ·]+(kg|l)-1$", r"/\1", rest))
    return "mol/kg" if "molality" in text.lower() or text[: match.start()].strip("_( ") in ("m", "b") else None


def _ion_column(text: str) -> SaltColumn | None:
    """A symbol may mean much else, as K and Mg/L do, so it needs a brine's unit beside it."""
    for match in _ION.finditer(text):
        ion, unit = ion_name(match[1]), _unit(text, match)
        if ion and unit and not (len(match[1]) == 1 and _rest(text, match) in ("%", "")):
            return SaltColumn(ion, unit)
    return None


def salt_column(header: str) -> SaltColumn | None:
    """Return what a header such as "NaCl (wt %)", "molality_KCl", "Ca2+ (mg/L)" or "salinity, g/L" says."""
    text = tidy(header)
    for match in _NAMED.finditer(text):
        salt, unit = salt_name(match[1]), _unit(text, match)
        if salt and (unit or match[1] == salt or len(match[1]) > 3):  # "kf" is no formula
            return SaltColumn(salt, unit)
    if (column := _ion_column(text)) or not (unnamed := _UNNAMED.search(text)):
        return column
    is_total = solute_name(unnamed[1]) == TOTAL
    unit = "g/kg" if is_total and _rest(text, unnamed).lower() == "ppt" else _unit(text, unnamed)
    if unit or not _rest(text, unnamed):  # "brine density" is the user's own
        return SaltColumn(TOTAL if is_total and unit else None, unit)
    return None


class SaltColumns:
    """The columns that give a brine."""

    def __init__(self, header: Sequence[str]) -> None:
        found = {k: column for k, name in enumerate(header) if (column := salt_column(name))}
        names = (k for k in found if re.fullmatch(r"(?i)(salt|brine)([ _](name|type))?", tidy(header[k])))
        self.naming = next(names, None)
        if self.naming is not None and all(column.salt in (None, TOTAL) for column in found.values()):
            found = {k: column._replace(salt=None) for k, column in found.items()}  # the salinity is of the named salt
        self.amounts = {
            k: column for k, column in found.items() if column.unit and (column.salt or self.naming is not None)
        }
        self.used = list(self.amounts)
        if self.naming is not None and any(column.salt is None for column in self.amounts.values()):
            self.used.append(self.naming)

    def _brine(self, amounts: Sequence[float], named: str) -> dict[str, float]:
        given: dict[str, str] = {}
        for column, amount in zip(self.amounts.values(), amounts, strict=True):
            if amount and (salt := column.salt or named) in given:
                raise InputError(f"The salt {salt} is given twice.")
            if amount:
                given[column.salt or named] = f"{amount!r} {column.unit}"
        return read_salts(given)

    def brines(
        self, columns: Sequence[pa.Array], numbers: Mapping[int, Array], rows: NDArray[np.intp]
    ) -> Iterator[tuple[dict[str, float] | InputError, NDArray[np.intp]]]:
        """Yield each brine among some rows, or what is wrong with it, and the rows that have it."""
        amounts = np.column_stack([numbers[k][rows] for k in self.amounts])
        names = pa.array([""] * len(rows)) if self.naming is None else columns[self.naming].take(rows)
        names = names.cast(pa.string()).fill_null("").dictionary_encode()
        # A blank is no salt, but a row of blanks may mean "as above", or "not known".
        blank = np.isnan(amounts).all(axis=1)
        table = np.column_stack([np.where(np.isnan(amounts), 0.0, amounts), blank, names.indices.to_numpy()])
        kinds, places = np.unique(table, axis=0, return_inverse=True)
        for number, (*values, is_blank, name) in enumerate(kinds.tolist()):
            try:
                if is_blank:
                    raise InputError("The row gives no amount of salt: write 0 for fresh water.")
                brine: dict[str, float] | InputError = self._brine(values, names.dictionary[int(name)].as_py().strip())
            except InputError as error:
                brine = error
            yield brine, rows[places.ravel() == number]
