"""From a SMILES, however it is spelled, to the compound that the tables have for it."""

import functools
import re

from ...errors import InputError
from .names import Match
from .shipped import tables
from .structure import molecule_of

_PREFIX = re.compile(r"(?i)smiles\s*=\s*(.*)")
#: What no name or formula that is also a SMILES has: CO and COS are formulas, and PCP is a name.
_SIGNS = re.compile(r"[=#@\[(/\\\d]|CC")
#: A text of nothing but a SMILES's symbols, with a chain, a branch or a bond that a formula such as C4F8 lacks.
_LOOKALIKE = re.compile(r"(?=.*(?:CC(?!l)|cc|C\(|[=#]))(?:Cl|Br|[BCNOPSFIcnops\d=#()/\\.%-]|\[[^][]*\])+")
_ADVICE = "Check its rings, brackets and valences."


def smiles_in(query: str, bare: bool = False) -> str | None:
    """Return the SMILES of a text that says it is one, or if it may be `bare`, of one that can be nothing else."""
    if match := _PREFIX.fullmatch(query):
        if molecule_of(match[1]) is None:
            raise InputError(f"{match[1]!r} is no valid SMILES. {_ADVICE}")
        return match[1]
    return query if bare and _SIGNS.search(query) and molecule_of(query) else None


def refuse_mistyped(query: str) -> None:
    """Raise if a text that names nothing seems meant as a SMILES."""
    if _LOOKALIKE.fullmatch(query) and molecule_of(query) is None:
        raise InputError(f"Unknown component {query!r}: it is no known name, and no valid SMILES. {_ADVICE}") from None


def canonical(smiles: str) -> str:
    from rdkit import Chem

    return str(Chem.MolToSmiles(molecule_of(smiles)))


def _key(smiles: str | None) -> str:
    """Return the InChIKey, whose first 14 letters stand for the skeleton."""
    from rdkit import Chem, rdBase

    with rdBase.BlockLogs():
        return str(Chem.MolToInchiKey(molecule) if (molecule := molecule_of(smiles)) else "")


@functools.cache
def _shipped() -> dict[str, str]:
    return {cas: _key(record["smiles"]) for cas, record in tables()["fluids"].items() if cas[-1].isdigit()}


def _tabulated(key: str) -> dict[str, str]:
    """Return the records of one skeleton, those with the most measurements first."""
    from chemicals import critical, interface, miscdata
    from chemicals.identifiers import get_pubchem_db

    database = get_pubchem_db()
    database.finish_loading()
    records = [own for own in database.CAS_index.values() if (own.InChI_key or "")[:14] == key[:14]]
    known = interface.sigma_data_Jasper_Lange, critical.critical_data_CRC, miscdata.CRC_organic_data
    records.sort(key=lambda own: ([own.CASs not in table.index for table in known], own.CAS))
    return {own.CASs: _key(own.smiles) for own in records}


def _flat(smiles: str) -> str:
    """Return the key without the stereochemistry. Isotopes and charges stay."""
    return _key(re.sub(r"[@/\\]", "", smiles))


def known_structure(smiles: str) -> Match | None:
    """Return the very compound or else, loosely, one that differs only in its stereochemistry."""
    from chemicals.identifiers import get_pubchem_db

    if not (key := _key(smiles)):
        return None
    if exact := [cas for cas, own in _shipped().items() if own == key]:
        return Match(exact[0])
    relatives = {cas: own for cas, own in _shipped().items() if own[:14] == key[:14]}
    for cas, own in (relatives | _tabulated(key)).items():
        structure = tables()["fluids"][cas]["smiles"] if cas in relatives else get_pubchem_db().search_CAS(cas).smiles
        is_unstated = key == _flat(smiles) or own == _flat(structure)
        if own == key or (is_unstated and _flat(structure) == _flat(smiles)):
            return Match(cas, loose=own != key)
    return None
