"""A table's brines: a column for each salt, or one that names the salt beside one with its amount."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..errors import InputError
from ..parameters.brine.salts import SALTS, read_salts, salt_name, salt_unit
from ..parameters.curve import Array
from .units import tidy

_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_WORDS = (salt.words.replace("sulf", "sul(?:f|ph)").replace(" ", "[ _]") for salt in SALTS.values())
_FORMULAS = ("[ _-]?".join(re.findall(r"[A-Z][a-z]?|\d", name)) for name in SALTS)  # Na Cl is NaCl
_NAMED = re.compile(rf"(?i)(?:{_START}|(?<=^[mbcw]))({'|'.join([*_FORMULAS, *_WORDS])}){_END}")
_UNNAMED = re.compile(rf"(?i){_START}(salt|salinity|brine|tds){_END}|^(?=molality)")
_FILLER = re.compile(
    rf"(?i){_START}(molality|concentration|conc\.?|content|salinity|salt|name|type|of|in){_END}"
    r"|^[ _]*[mbcw](?![^\W_]|/)"
)


class SaltColumn(NamedTuple):
    salt: str | None  # None if the header names none
    unit: str | None


def salt_column(header: str) -> SaltColumn | None:
    """Return what a header such as "NaCl (wt %)", "molality_KCl" or "salinity, g/L" says."""
    text = tidy(header)
    match = _NAMED.search(text) or _UNNAMED.search(text)
    if match is None:
        return None
    rest = _FILLER.sub("", f"{text[: match.start()]} {text[match.end() :]}").strip(" _,;:/()[]")
    molal = "molality" in text.lower() or text[: match.start()].strip("_( ") in ("m", "b")
    implied = "mol/kg" if molal else None
    unit = salt_unit(re.sub(r"(?i)[ ·]+(kg|l)-1$", r"/\1", rest)) if rest else implied
    salt = salt_name(match[1])
    return SaltColumn(salt, unit) if salt or unit or not rest else None  # "brine density" is the user's own


class SaltColumns:
    """The columns that give a brine."""

    def __init__(self, header: Sequence[str]) -> None:
        found = {k: column for k, name in enumerate(header) if (column := salt_column(name))}
        names = (k for k in found if re.fullmatch(r"(?i)(salt|brine)([ _](name|type))?", tidy(header[k])))
        self.naming = next(names, None)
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
