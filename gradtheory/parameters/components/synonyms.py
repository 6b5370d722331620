"""Judge what the search of `chemicals` found. Its synonyms are whatever anyone sent to PubChem."""

import re
from typing import Any

from .spellings import squash

# A part of a name, what the SMILES of a compound so named must hold, and what is wrong if it does not.
_IMPLIED = (
    (r"(?<!methyl)ene$", r"=|c", "has no double bond"),
    (r"yne$", r"#", "has no triple bond"),
    (r"anol$|alcohol$", r"O", "has no oxygen"),
    (r"anone$|anal$|aldehyde$", r"=O|O=", "has no carbonyl group"),
    (r"amine$|amino|nitro|nitrile$", r"[Nn]", "has no nitrogen"),
    (r"chlor(?:o|ide)", r"Cl", "has no chlorine"),
    (r"brom(?:o|ide)", r"Br", "has no bromine"),
    (r"fluor(?:o|ide)", r"F", "has no fluorine"),
    (r"iod(?:o|ide)", r"I", "has no iodine"),
    (r"deuter|triti[ou]|-d\d+\b|\b1[3-8][cno]\d?\b|^[a-z]+(?:on|gen|ium|ine)[- ]\d{1,3}$", r"\[\d", "is no isotope"),
)


def formula_of(text: str) -> str | None:
    """Return a formula in the order of `chemicals`, or None if the text is not one."""
    from chemicals.elements import nested_formula_parser, periodic_table, serialize_formula

    if not re.fullmatch(r"(?:\(?[A-Z][a-z]?\d*(?:\)\d*)?)+", text) or text.count("(") != text.count(")"):
        return None
    try:
        known = all(
            symbol in periodic_table or symbol in ("D", "T") for symbol in nested_formula_parser(text, check=False)
        )
        return serialize_formula(text) if known else None
    except (ValueError, LookupError):
        return None


def handbook_names(cas: str) -> list[str]:
    """Return what the edited tables of constants call a compound."""
    from chemicals import critical, miscdata

    columns = (
        miscdata.heos_data["name"],
        miscdata.CRC_organic_data["Name"],
        miscdata.CRC_inorganic_data["Chemical"],
        critical.critical_data_IUPAC["Chemical"],
        critical.critical_data_CRC["Chemical"],
        critical.critical_data_PSRKR4["Chemical"],
        critical.critical_data_Yaws["Chemical"],
    )
    names = (column.get(cas if column.index.dtype.kind != "i" else int(cas.replace("-", ""))) for column in columns)
    return [name.strip() for name in names if isinstance(name, str)]


def _signature(name: str) -> tuple[list[str], list[str]]:
    """Return what 1-butanol and butan-1-ol share, or ethylbenzene and "benzene, ethyl-"."""
    name = re.sub(r"\(e\)", "trans", re.sub(r"\(z\)", "cis", name.lower())).replace("sulph", "sulf")
    return sorted(re.findall(r"[a-z]", name)), sorted(re.findall(r"\d", name))


def is_firm(query: str, record: Any) -> bool:
    """Tell whether a name is the record's own identifier, formula or name, or a handbook's name for it."""
    lower, common = query.lower(), record.common_name.lower()
    if re.fullmatch(r"\d+-\d\d-\d", query):
        return bool(query == record.CASs)  # it lists the numbers of mixtures as synonyms of one component
    if lower.startswith(("inchi=", "inchikey=", "smiles=", "pubchem=")):
        return True
    if (formula := formula_of(query.upper() if query.islower() else query)) and formula == formula_of(record.formula):
        # With two carbons there may be isomers, and one that is spelled out, as by CH3NC, need not be this one.
        plain = lower == record.formula.lower() and handbook_names(record.CASs)
        return bool(not re.search(r"C\d", formula) or plain or lower in map(str.lower, record.synonyms))
    if query.isalpha() and len(query) <= 4:
        return bool(lower == common)
    isomer = re.fullmatch(r"(?:cis|trans|[omp]|\d(?:,\d)+)-(.+)", common)
    if isomer and squash(isomer[1]) == squash(query):
        return False
    spellings = [lower, *(re.sub(r"\bn-", prefix, lower) for prefix in ("", "1-"))]
    names = [_signature(name) for name in (common, record.iupac_name or "", *handbook_names(record.CASs))]
    return any(_signature(spelling) in names for spelling in spellings)


def contradiction(query: str, record: Any) -> str | None:
    """Say why a compound cannot be what a loose synonym names."""
    lower = query.lower()
    # Three capitals or more, such as CCO or DCB, are as likely a SMILES or an abbreviation as a formula.
    capitals = query.isalpha() and query.isupper() and len(query) > 2
    formula = formula_of(re.sub(r"^([A-Z][a-z])-(?=\d+$)", r"\1", query))
    if query != record.smiles and not capitals and formula not in (None, formula_of(record.formula)):
        return "has another formula"
    for part, structure, cause in _IMPLIED if record.smiles else ():
        if re.search(part, lower) and not re.search(structure, record.smiles):
            return cause
    return None
