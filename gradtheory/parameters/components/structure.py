"""A molecule's functional groups, and its subgroups in Dortmund UNIFAC."""

import collections
import re
from typing import Any

from ..memo import remembered

Counts = tuple[tuple[str, float], ...]

#: Each pattern claims its atoms, in this order, unless an earlier one has any of them.
FUNCTIONAL_GROUPS = {
    "water": "[OH2]",
    "acid": "[CX3](=O)[OH]",
    "amide NH": "[CX3](=O)[NX3;!H0]",
    "amide": "[CX3](=O)[NX3]",
    "ester": "[CX3](=O)[OX2]",
    "carbonyl": "[CX3]=O",
    "nitro": "[N+](=O)[O-]",
    "sulfoxide": "[$([SX3]),$([SX4]),$([N+][O-]),$([PX4]);!$(*[OH])]~[OX1]",
    "nitrile": "C#N",
    "phenol": "[OH;$(Oc)]",
    "hydroxyl": "[OH;$(O[#6,#7,#8,#15,#16])]",
    "ether": "[OX2;H0;!$(O[CX3]=O);!$(O[#7,#8,#14,#15,#16])]",
    "inert oxygen": "[#8X2;H0]",
    "aniline": "[#7X3;!H0;$([#7]~a),$(N[CX3]=O)]",  # and what is like it: pyrrole, and a urea's second nitrogen
    "amine NH2": "[NX3;H2,H3]",
    "amine NH": "[NX3;H1]",
    "amine": "[#7;X2,X3;!$([nX3]);!$(N[CX3]=O)]",
    "sulfur": "[#16]",
    "fluorine": "F",
    "halogen": "[Cl,Br,I]",
    "aromatic": "c",
    "olefin": "[CX3,CX2]",
    "ring": "[CX4;R]",
    "methyl": "[CX4;H3,H4]",
    "chain": "[CX4]",
    "other": "[!#1]",
}

_DMSO, _CH2, _THF, _DIOXOLANE, _TRIOXANE, _RING_CH2, _ETHYL_LACTAM = 67, 2, 27, 83, 84, 78, 87
_CH3, _AROMATIC_CH = 1, 9
#: For each functional group a subgroup, how many of it, and the carbons in that which the group lacks.
_NEAREST = {
    "acid": (42, 1, 0), "amide NH": (92, 1, 1), "amide": (101, 1, 2), "ester": (22, 1, 1), "carbonyl": (19, 1, 1),
    "nitro": (55, 1, 1), "sulfoxide": (_DMSO, 1, 2), "nitrile": (41, 1, 1), "phenol": (17, 1, 1),
    "hydroxyl": (81, 1, 0), "ether": (25, 1, 1), "inert oxygen": (_CH2, 0.5, 0), "aniline": (36, 1, 1),
    "amine NH2": (29, 1, 1), "amine NH": (32, 1, 1), "amine": (35, 1, 1), "sulfur": (123, 1, 1),
    "fluorine": (75, 0.5, 0.5), "halogen": (44, 1, 1), "aromatic": (_AROMATIC_CH, 1, 0), "olefin": (6, 0.5, 0),
    "ring": (_RING_CH2, 1, 0), "methyl": (_CH3, 1, 0), "chain": (_CH2, 1, 0), "other": (_CH2, 1, 0),
}  # fmt: skip


def molecule_of(smiles: str | None) -> Any:
    """Return None for what is no SMILES. RDKit alone would drop what follows a blank, and foreign letters at an end."""
    from rdkit import Chem, rdBase

    if not smiles or not re.fullmatch(r"[!-~]+", smiles):
        return None
    with rdBase.BlockLogs():
        return Chem.MolFromSmiles(smiles)


@remembered
def holds(smiles: str | None, smarts: str) -> bool:
    from rdkit import Chem

    molecule = molecule_of(smiles)
    return molecule is not None and bool(molecule.HasSubstructMatch(Chem.MolFromSmarts(smarts)))


@remembered
def log_partition(smiles: str) -> float:
    """Return Wildman and Crippen's estimate of log10 of the partition between octanol and water."""
    from rdkit.Chem import rdMolDescriptors

    return float(rdMolDescriptors.CalcCrippenDescriptors(molecule_of(smiles))[0])


def functional_groups(smiles: str | None) -> Counts:
    from rdkit import Chem

    molecule, claimed, counts = molecule_of(smiles), set[int](), collections.Counter[str]()
    for name, smarts in FUNCTIONAL_GROUPS.items() if molecule else ():
        for atoms in molecule.GetSubstructMatches(Chem.MolFromSmarts(smarts)):
            if claimed.isdisjoint(atoms):
                claimed.update(atoms)
                counts[name] += 1
    return tuple(sorted(counts.items()))


def _by_patterns(smiles: str | None) -> dict[int, float]:
    from thermo.group_contribution.group_contribution_base import smarts_fragment_priority
    from thermo.unifac import DOUFSG

    # The tables have dimethyl sulfoxide as a whole only. A longer one is taken as that, with its chains beside it.
    if smiles and re.fullmatch(r"[C()]+S\(=O\)[C()]+", smiles):
        return {_DMSO: 1, _CH2: smiles.count("C") - 2}
    if (molecule := molecule_of(smiles)) is None:
        return {}
    # thermo's pattern for this lactam lacks the nitrogen, so it would take lactones and cyclic carbonates too.
    catalog = [group for number, group in DOUFSG.items() if number != _ETHYL_LACTAM or "N" in (smiles or "")]
    found = smarts_fragment_priority(catalog=catalog, rdkitmol=molecule)
    counts = dict(found[0]) if found[3] else {}
    # thermo's patterns give a ring's ether the half-carbons of trioxane, where DDBST gives it two whole ones.
    if 0 < counts.get(_TRIOXANE, 0) <= counts.get(_RING_CH2, 0):
        counts[_THF] = counts.pop(_TRIOXANE)
        counts[_RING_CH2] -= counts[_THF]
    elif (counts.get(_TRIOXANE), counts.get(_RING_CH2)) == (2, 1):
        counts |= {_DIOXOLANE: 2, _TRIOXANE: 0, _RING_CH2: 0}
    return counts


def unifac_groups(cas: str | None, smiles: str | None) -> Counts:
    """Return DDBST's assignment, or else what thermo's patterns find, by subgroup number. It is empty if both fail."""
    from thermo.unifac import UNIFAC_group_assignment_DDBST

    counts = (cas and UNIFAC_group_assignment_DDBST(cas, "MODIFIED_UNIFAC")) or _by_patterns(smiles)
    return tuple((str(number), count) for number, count in sorted(counts.items()) if count)


def nearest_unifac_groups(groups: Counts) -> Counts:
    """Return the subgroups that are most like a molecule's functional groups, for one that UNIFAC cannot cut up."""
    counts = collections.defaultdict[int, float](float)
    for name, count in groups:
        number, share, carbons = _NEAREST[name]
        counts[number] += share * count
        counts[_CH2] -= carbons * count
    for number in (_RING_CH2, _AROMATIC_CH, _CH3):  # the carbons that those hold must come from somewhere
        taken = min(max(-counts[_CH2], 0.0), counts[number])
        counts[number], counts[_CH2] = counts[number] - taken, counts[_CH2] + taken
    return tuple((str(number), count) for number, count in sorted(counts.items()) if count > 0)
