"""A molecule as numbers, from which its liquid is estimated."""

import collections
import functools
import math
from typing import Any

from .structure import molecule_of

#: Counted wherever they occur, on top of the atoms that they are made of.
FRAGMENTS = {
    "acid": "[CX3](=O)[OH]", "ester": "[#6][CX3](=O)[OX2][#6]", "formate": "[CH](=O)[OX2][#6]",
    "carbonate": "[OX2][CX3](=O)[OX2]", "anhydride": "C(=O)OC(=O)", "lactone": "[C;R](=O)[O;R]",
    "amide": "[CX3](=O)[NX3;H0]", "amide NH": "[CX3](=O)[NX3;!H0]", "acyl halide": "[CX3](=O)[F,Cl,Br]",
    "aldehyde": "[#6][CH]=O", "phenol": "c[OH]", "primary alcohol": "[CH2,CH3][OH]", "tertiary alcohol": "[CX4;H0][OH]",
    "chelated hydroxyl": "[OH][#6]~[#6]~[#8,#7]", "glyme": "[OX2][CX4][CX4][OX2]", "acetal": "[OX2][CX4][OX2]",
    "aryl ether": "c[OX2][#6]", "aniline": "c[NX3;+0]", "nitro": "[#6][N+](=O)[O-]", "nitrate": "O[N+](=O)[O-]",
    "N-N": "[#7]~[#7]", "N-O": "[#7;+0]~[#8]", "O-O": "OO", "S-S": "SS", "cumulated": "*=[CX2]=*", "S=O": "[#16]~[OX1]",
    "P=O": "[#15]~[OX1]", "P-O": "[#15][OX2]", "Si-O": "[Si]O", "siloxane": "[Si]O[Si]", "Si-C": "[Si][#6]",
    "CF3": "[CX4](F)(F)F", "CF2": "[CX4;$(C(F)F);!$(C(F)(F)F)]", "CH beside F": "[CX4;!H0;$(CF),$(CC(F)F)]",
    "fluoroether": "[OX2;$(OCF)]", "aryl fluoride": "cF", "aryl halide": "c[Cl,Br,I]", "vinyl halide": "C=C[F,Cl,Br,I]",
    "twin halogens": "[#6;$(*([Cl,Br,I])[Cl,Br,I])]", "fused": "[a;R2]", "bridge": "[A;R2,R3]", "biaryl": "a!@a",
    "small ring": "[r3,r4]", "five ring": "[r5]", "ortho": "[!#1;!R]a:a[!#1;!R]", "crowded": "[CX4;D3,D4][CX4;D3,D4]",
    "conjugated": "[CX3,CX2]=,#*-[$([CX3,CX2]),a]", "chain": "[CH2;!R;$(C([CH2;!R])[CH2;!R])]",
    "methyl on a heteroatom": "[CH3][!#6]",
}  # fmt: skip
ELEMENTS = ("C", "N", "O", "F", "Si", "P", "S", "Cl", "Br", "I", "B")


@functools.cache
def _patterns() -> dict[str, Any]:
    from rdkit import Chem

    return {name: Chem.MolFromSmarts(smarts) for name, smarts in FRAGMENTS.items()}


def _kind(atom: Any) -> str:
    """Name an atom by its element, its bonds and its hydrogens. The rare elements go by their symbol alone."""
    symbol, hydrogens = atom.GetSymbol(), atom.GetTotalNumHs(includeNeighbors=True)
    if symbol not in ("C", "N", "O", "S"):
        return str(symbol)
    order = max((bond.GetBondTypeAsDouble() for bond in atom.GetBonds()), default=1.0)
    if atom.GetIsAromatic():
        bonds = "aromatic"
    elif order == 1:
        bonds = "ring" if atom.IsInRing() else "single"
    else:
        bonds = "double" if order == 2 else "triple"
    return f"{symbol}H{hydrogens} {bonds}"


def fault(smiles: str | None) -> str | None:
    """Return a clause on why a structure is no neutral organic molecule that the estimates hold for."""
    if (molecule := molecule_of(smiles)) is None or not molecule.GetNumAtoms():
        return "is no valid SMILES"
    atoms = list(molecule.GetAtoms())
    if "." in str(smiles):
        return "is a salt or a mixture, not one molecule"
    if sum(atom.GetFormalCharge() for atom in atoms) or any(atom.GetNumRadicalElectrons() for atom in atoms):
        return "is an ion or a radical"
    symbols = {atom.GetSymbol() for atom in atoms} - {"H"}
    if "C" not in symbols or len(atoms) < 2:
        return "is no organic molecule"
    if others := sorted(symbols - set(ELEMENTS)):
        return f"holds {' and '.join(others)}, of which too few liquids were measured"
    return None


def counts(smiles: str) -> dict[str, float]:
    """Return how many atoms of each kind, fragments and rings a molecule has."""
    molecule = molecule_of(smiles)
    atoms = [atom for atom in molecule.GetAtoms() if atom.GetAtomicNum() > 1]
    found = collections.Counter(map(_kind, atoms)) + collections.Counter(atom.GetSymbol() + " atoms" for atom in atoms)
    found.update({name: len(molecule.GetSubstructMatches(pattern)) for name, pattern in _patterns().items()})
    found["atoms"], found["rings"] = len(atoms), molecule.GetRingInfo().NumRings()
    found["hydrogens"] = sum(atom.GetTotalNumHs(includeNeighbors=True) for atom in atoms)
    found["donors"] = sum(atom.GetSymbol() in ("N", "O") and atom.GetTotalNumHs() > 0 for atom in atoms)
    return {name: float(count) for name, count in found.items() if count}


def bulk_properties(smiles: str) -> dict[str, float]:
    """Return the molar mass in g/mol, and RDKit's estimates of log P, the refractivity and the polar area."""
    from rdkit.Chem import Descriptors, rdMolDescriptors

    molecule = molecule_of(smiles)
    log_p, refractivity = rdMolDescriptors.CalcCrippenDescriptors(molecule)
    area = rdMolDescriptors.CalcTPSA(molecule)
    return {"mass": Descriptors.MolWt(molecule), "log P": log_p, "refractivity": refractivity, "polar area": area}


def shape(smiles: str) -> dict[str, float]:
    """Return how flexible, long, branched and charged a molecule is, for each atom but hydrogen."""
    from rdkit import Chem
    from rdkit.Chem import rdMolDescriptors, rdPartialCharges

    molecule = molecule_of(smiles)
    whole, bonds_apart, size = Chem.AddHs(molecule), Chem.GetDistanceMatrix(molecule), molecule.GetNumAtoms()
    rdPartialCharges.ComputeGasteigerCharges(whole)
    charges = (atom.GetDoubleProp("_GasteigerCharge") for atom in whole.GetAtoms())
    totals = {
        "rotors": rdMolDescriptors.CalcNumRotatableBonds(molecule),
        "length": bonds_apart.mean() * size**0.2,
        "ends": sum(atom.GetDegree() == 1 for atom in molecule.GetAtoms()),
        "charges": sum(charge**2 for charge in charges if math.isfinite(charge)),  # some bonds have no parameters
        "connectivity": rdMolDescriptors.CalcChi1v(molecule),
        "gauche pairs": (bonds_apart == 3).sum(),
    }
    return {name: float(total / size) for name, total in totals.items()}
