"""From what people call a fluid to its record in `chemicals`, whose own search takes R744 for a platinum salt."""

import contextlib
import re
from typing import Any

from ...errors import InputError, suggest
from .petroleum import FUELS

# ASHRAE Standard 34 numbers of pure fluids.
REFRIGERANTS = {
    "11": "75-69-4", "12": "75-71-8", "13": "75-72-9", "13b1": "75-63-8", "13i1": "2314-97-8", "14": "75-73-0",
    "20": "67-66-3", "21": "75-43-4", "22": "75-45-6", "23": "75-46-7", "30": "75-09-2", "32": "75-10-5",
    "40": "74-87-3", "41": "593-53-3", "50": "74-82-8", "113": "76-13-1", "114": "76-14-2", "115": "76-15-3",
    "116": "76-16-4", "123": "306-83-2", "124": "2837-89-0", "125": "354-33-6", "134": "359-35-3",
    "134a": "811-97-2", "141b": "1717-00-6", "142b": "75-68-3", "143a": "420-46-2", "150": "107-06-2",
    "152a": "75-37-6", "160": "75-00-3", "161": "353-36-6", "170": "74-84-0", "e170": "115-10-6", "218": "76-19-7",
    "227ea": "431-89-0", "236ea": "431-63-0", "236fa": "690-39-1", "245ca": "679-86-7", "245fa": "460-73-1",
    "c270": "75-19-4", "290": "74-98-6", "c318": "115-25-3", "365mfc": "406-58-6", "600": "106-97-8",
    "600a": "75-28-5", "601": "109-66-0", "601a": "78-78-4", "610": "60-29-7", "611": "107-31-3", "702": "1333-74-0",
    "704": "7440-59-7", "717": "7664-41-7", "718": "7732-18-5", "720": "7440-01-9", "728": "7727-37-9",
    "732": "7782-44-7", "740": "7440-37-1", "744": "124-38-9", "744a": "10024-97-2", "764": "7446-09-5",
    "1123": "359-11-5", "1132a": "75-38-7", "1150": "74-85-1", "1216": "116-15-4", "1233zd(e)": "102687-65-0",
    "1233zd": "102687-65-0", "1234yf": "754-12-1", "1234ze(e)": "29118-24-9", "1234ze": "29118-24-9",
    "1234ze(z)": "29118-25-0", "1243zf": "677-21-4", "1270": "115-07-1", "1336mzz(z)": "692-49-9",
}  # fmt: skip

# As process engineers use them; `chemicals` lacks these or takes them for something else.
ABBREVIATIONS = {
    "dme": "115-10-6", "thf": "109-99-9", "meg": "107-21-1", "deg": "111-46-6", "teg": "112-27-6", "pg": "57-55-6",
    "mea": "141-43-5", "dea": "111-42-2", "mdea": "105-59-9",
}  # fmt: skip

# `chemicals` answers several of these with one pure compound.
MIXTURES = {
    "air", "natural gas", "lng", "cng", "lpg", "biogas", "syngas", "gasoline", "petrol", "naphtha", "petroleum ether",
    "ligroin", "benzine", "crude oil", "oil", "petroleum", "mineral oil", "paraffin", "jet fuel", "brine", "seawater",
    "xylene", "xylenes", "hexanes", "heptanes", "pentanes", "butanes", "cresol", "turpentine", "white spirit",
    "octanes", "nonanes", "decanes", "butenes", "cresols", "decalin", "decahydronaphthalene",
}  # fmt: skip

_REFRIGERANT = re.compile(r"(?:r|hfc|hcfc|cfc|hfo|hcfo|hc|freon)[- ]?([ce]?\d+[a-z\d]*(?:\([ez]\))?)")
_ALKANE = re.compile(r"(?:n-?)?c([1-9]\d?)")
_FORMULA = re.compile(r"(?:[A-Z][a-z]?\d*)+")


def _search(query: str) -> Any:
    from chemicals.identifiers import search_chemical

    try:
        return search_chemical(query)
    except (ValueError, LookupError):
        return None


def _fluids() -> list[Any]:
    """Return the records of compounds whose critical point was measured."""
    from chemicals import critical
    from chemicals.identifiers import check_CAS, get_pubchem_db

    tables = (critical.critical_data_IUPAC, critical.critical_data_CRC, critical.critical_data_PSRKR4)
    numbers = {str(cas) for table in tables for cas in table.index} | set(REFRIGERANTS.values())
    records = (get_pubchem_db().search_CAS(cas) for cas in sorted(numbers) if check_CAS(cas))
    return [record for record in records if record]


def _by_formula(formula: str, found: Any) -> Any:
    """Return the one fluid of this formula. `found` is what `chemicals` takes it for, which ignores isomers."""
    from chemicals.elements import serialize_formula

    try:
        plain = serialize_formula(formula)
    except ValueError:
        return found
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


def is_loose(query: str, record: Any) -> bool:
    """Tell whether the user may have meant another compound, as by an abbreviation."""
    from chemicals.elements import serialize_formula

    if re.fullmatch(r"\d+-\d\d-\d", query):
        return bool(query != record.CASs)  # it lists the numbers of mixtures as synonyms of one component
    if query.isalpha() and len(query) <= 4 and (query.isupper() or query.lower() != record.common_name.lower()):
        with contextlib.suppress(ValueError):
            return bool(serialize_formula(query) != record.formula)
        return True
    isomer = re.fullmatch(r"(?:cis|trans|[omp]|\d(?:,\d)+)-(.+)", record.common_name.lower())
    return isomer is not None and isomer[1] == query.lower()


def find_record(query: str) -> Any:
    """Return the `chemicals` record of the one pure compound that a name stands for."""
    lower = " ".join(query.lower().split())
    if lower in MIXTURES:
        raise InputError(
            f"{query!r} is a mixture: name its components or one isomer, or describe it as a petroleum fraction."
        )
    if match := _REFRIGERANT.fullmatch(lower):
        if match[1] not in REFRIGERANTS:
            if re.fullmatch(r"[45]\d\d[a-z]?", match[1]):
                raise InputError(f"{query} is a blend: name its components and give their fractions.")
            hint = suggest("r" + match[1], ("R" + number for number in REFRIGERANTS))
            raise InputError(f"Unknown refrigerant number {query!r}: give its name or CAS number.{hint}")
        record = _search(REFRIGERANTS[match[1]])
    elif match := _ALKANE.fullmatch(lower):
        record = _search("smiles=" + "C" * int(match[1]))
    elif lower.replace(".", "").isdigit():
        record = None
    else:
        record, formula = _search(ABBREVIATIONS.get(lower, query)), query.upper() if query.islower() else query
        if _FORMULA.fullmatch(formula) and not formula.isalpha():
            record = _by_formula(formula, record)
    if record is None and re.search(r"[a-z]{2}\d*\s*[,;/+]\s*[a-z]", lower):
        raise InputError(f"Unknown component {query!r}. If those are several, give each on its own.")
    if record is None:
        known = [*(fluid.common_name for fluid in _fluids()), *FUELS]
        raise InputError(f"Unknown component {query!r}.{suggest(query, known) or ' Try its CAS number.'}")
    return record
