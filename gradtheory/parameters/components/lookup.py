"""From a name to a component's fields."""

import contextlib
import re
import warnings
from collections.abc import Iterator

from ...errors import InputError
from ..brine.ions import salt_name
from ..memo import remembered
from .better_tension import improved
from .compound import read_compound, read_structure
from .fields import NAME, Fields, finished
from .names import LOOSE, Match, listed, plain_name, searched
from .shipped import shipped_compound, shipped_match
from .smiles import canonical, known_structure, refuse_mistyped, smiles_in


@contextlib.contextmanager
def _reading_tables() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResourceWarning)  # thermo leaves its data files open
        yield


@remembered
def _searched(name: str) -> Match | str:
    """Return the compound, or the SMILES of one that is in no table."""
    with _reading_tables():
        if smiles := smiles_in(name, bare=True):
            return known_structure(smiles) or canonical(smiles)
        try:
            return searched(name)
        except InputError:
            refuse_mistyped(name)
            raise


@remembered
def _structure(smiles: str) -> Fields:
    with _reading_tables():
        return read_structure(smiles)


@remembered
def _compound(cas: str) -> Fields:
    with _reading_tables():
        return read_compound(cas)


def tabulated(cas: str) -> Fields:
    """Return a compound as thermo's tables have it."""
    return shipped_compound(cas) or _compound(cas)


def look_up(query: str) -> Fields:
    """Return the fields of the compound that a name, formula, refrigerant number, CAS number or SMILES stands for."""
    plain = plain_name(query)
    if (salt := salt_name(plain)) or re.fullmatch(r"(?i)(table )?salt|brine|(sea|salt) ?water", plain):
        salts = "seawater" if plain.lower().startswith("sea") else {salt or "NaCl": "1mol/kg"}
        raise InputError(f"{query!r} is no component of a fluid. For a brine, name water and add `salts={salts!r}`.")
    stated = smiles_in(query)
    known = None if stated else listed(plain) or shipped_match(plain)
    match = known or _searched(query if stated else plain)
    if not isinstance(match, str):
        match = Match(*match)
    try:
        fields = finished(_structure(match) if isinstance(match, str) else improved(tabulated(match.cas)))
    except InputError as error:
        raise InputError(str(error).replace(NAME, repr(query))) from None
    name = fields["name"] if query == fields["cas"] or match == Match(query) else stated or query
    doubts = [text.replace(NAME, name) for text in fields["warnings"]]
    sources = dict(fields["sources"])
    if isinstance(match, Match) and match.loose:
        sources[LOOSE] = "a synonym, or a name with several meanings"
        doubts.append(f"{query} is taken as {sources['identity']}. If that is what you mean, give this CAS number.")
    return fields | {"name": name, "warnings": tuple(doubts), "sources": sources}
