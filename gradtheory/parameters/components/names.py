"""From what people call a fluid to its CAS number. The search of `chemicals` alone takes R744 for a platinum salt."""

import functools
import re
from typing import Any, NamedTuple

from ...errors import InputError, suggest
from .abbreviations import AMBIGUOUS, SOLVENTS, USUAL_MEANINGS, is_abbreviation
from .blends import named_blend
from .impure import MIXTURES, refuse_impure
from .petroleum import FUELS
from .spellings import EXACT, REFRIGERANTS, SPELLINGS, squash
from .supplement import SUPPLEMENT
from .synonyms import contradiction, formula_of, is_firm

_REFRIGERANT = re.compile(r"(?:r|refrigerant|hfc|hcfc|cfc|hfo|hcfo|hc|freon)([ce]?\d+[a-z\d]*)")
_ALKANE = re.compile(r"(?:n-?)?c([1-9]\d?)|n-?c([1-9]\d?)h(\d+)")
_STATE = re.compile(r"(?i)(?:liquid|gaseous|pure|anhydrous) (.+)|(.+?),? (?:gas|vapou?r|liquid|anhydrous)")
_TYPOGRAPHY = str.maketrans("₀₁₂₃₄₅₆₇₈₉³⁴‐‑–−", "012345678934----")


LOOSE = "spelling"  # a key among the sources of a component whose name may mean another


class Match(NamedTuple):
    """The compound that a name stands for. It is loose if the user may have meant another."""

    cas: str
    loose: bool = False


def plain_name(query: str) -> str:
    """Return a name without the subscripts, dashes and odd spaces that come with a copy from a paper.

    The name of one of REFPROP's fluid files stands for its fluid.
    """
    name = " ".join(query.translate(_TYPOGRAPHY).split())
    return name[:-4].upper() if name.upper().endswith(".FLD") else name


def listed(query: str) -> Match | None:
    """Return what this package's own tables take a name for."""
    squashed = squash(query)
    if query in SUPPLEMENT or squashed in SPELLINGS:
        return Match(SPELLINGS.get(squashed, query))
    if query in EXACT:
        return Match(EXACT[query])
    if squashed in SOLVENTS:
        return Match(SOLVENTS[squashed])
    if squashed in USUAL_MEANINGS:
        return Match(USUAL_MEANINGS[squashed], loose=True)
    if squashed in AMBIGUOUS:
        meanings = " or ".join(map(repr, AMBIGUOUS[squashed]))
        raise InputError(f"{query!r} stands for several compounds. Did you mean {meanings}? Give the full name.")
    if named_blend(query):
        raise InputError(f"{query} is a blend, not one compound. `gradtheory.blend({query!r})` gives its mixture.")
    match = _REFRIGERANT.fullmatch(squashed)
    if match is None or squashed in MIXTURES or query.startswith("("):  # (R)-2-butanol is no refrigerant
        return None
    if match[1] in REFRIGERANTS:
        return Match(REFRIGERANTS[match[1]])
    hint = suggest("r" + match[1], ("R" + number for number in REFRIGERANTS))
    raise InputError(f"Unknown refrigerant number {query!r}: give its name or CAS number.{hint}")


def search(query: str) -> Any:
    from chemicals.identifiers import search_chemical

    try:
        return search_chemical(query)
    except (ValueError, LookupError):
        return None


@functools.cache
def _fluids() -> list[Any]:
    """Return the records of compounds whose critical point was measured."""
    from chemicals import critical
    from chemicals.identifiers import check_CAS, get_pubchem_db

    tables = (critical.critical_data_IUPAC, critical.critical_data_CRC, critical.critical_data_PSRKR4)
    numbers = {str(cas) for table in tables for cas in table.index} | set(REFRIGERANTS.values())
    records = (get_pubchem_db().search_CAS(cas) for cas in sorted(numbers) if check_CAS(cas))
    return [record for record in records if record]


def _is_well_known(cas: str) -> bool:
    return any(fluid.CASs == cas for fluid in _fluids())


def _by_formula(formula: str, found: Any) -> Any:
    """Return the one fluid of this formula. `found` is what `chemicals` takes it for, which ignores isomers."""
    plain = formula_of(formula)
    isomers = {fluid.CASs: fluid for fluid in _fluids() if fluid.formula == plain}
    if len(isomers) < 2:
        return next(iter(isomers.values()), found)
    # A formula such as C2H5OH spells out the structure, and is listed as that compound's synonym.
    named = [
        fluid for fluid in isomers.values() if formula != plain and formula.lower() in map(str.lower, fluid.synonyms)
    ]
    if len(named) == 1:
        return named[0]
    listing = "; ".join(sorted((fluid.common_name for fluid in isomers.values()), key=len)[:6])
    raise InputError(f"The formula {formula} fits several compounds ({listing}): give a name or a CAS number.")


def _record(query: str) -> Any:
    from chemicals.identifiers import get_pubchem_db

    if query.replace(".", "").isdigit():
        return None
    record, formula = search(query), query.upper() if query.islower() and not query.isalpha() else query
    if formula_of(formula) and (record is None or record.smiles != query):
        return _by_formula(formula, record)
    if record is not None and record.charge and formula_of(query) is None:
        return get_pubchem_db().search_name(query.lower()) or None  # it reads (S)-2-pinene as the ion S(2-)
    return record or search(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", query))


def _unknown(query: str) -> InputError:
    if re.search(r"[a-z]{2}\d*\s*[,;/+]\s*[a-z]", query.lower()):
        return InputError(f"Unknown component {query!r}. If those are several, give each on its own.")
    known = [*(fluid.common_name for fluid in _fluids()), *FUELS]
    return InputError(f"Unknown component {query!r}.{suggest(query, known) or ' Try its full name or CAS number.'}")


def _without_state(query: str) -> Match | None:
    """Take "hydrogen gas" for hydrogen, but not "water gas" for water or "natural gas" for anything."""
    state = _STATE.fullmatch(query)
    if state is None or query.lower() == "water gas":
        return None
    try:
        match = listed(state[1] or state[2]) or searched(state[1] or state[2])
    except InputError:
        return None
    return None if match.loose else match


def searched(query: str) -> Match:
    """Return the one pure compound that a name stands for in the tables of `chemicals`."""
    if match := _without_state(query):
        return match
    refuse_impure(query)
    alkane = _ALKANE.fullmatch(query.lower())
    if alkane and (alkane[1] or int(alkane[3]) == 2 * int(alkane[2]) + 2):
        record = search("smiles=" + "C" * int(alkane[1] or alkane[2]))
    else:
        alkane, record = None, _record(query)
    if record is None:
        raise _unknown(query)
    refuse_impure(query, record.CASs)
    if record.common_name.startswith("atomic "):
        raise InputError(f"{query!r} is {record.common_name}, not a fluid. Name the molecule, as in H2.")
    if alkane or is_firm(query, record):
        return Match(record.CASs)
    if record.charge:
        raise InputError(f"{query!r} is taken for an ion ({record.common_name}). Give the full name or the CAS number.")
    if cause := contradiction(query, record):
        raise InputError(
            f"{query!r} is listed only as a synonym of {record.common_name} ({record.formula}, CAS {record.CASs}), "
            f"which {cause}. Give the full name or the CAS number of the compound that you mean."
        )
    if is_abbreviation(query) and formula_of(query) != record.formula and not _is_well_known(record.CASs):
        raise InputError(
            f"{query!r} is no abbreviation that is known here; the database lists it for {record.common_name} (CAS "
            f"{record.CASs}). Give the full name or the CAS number of the compound that you mean."
        )
    return Match(record.CASs, loose=True)
