"""Pairs that form ions, which the model does not have."""

import dataclasses

from ..basis import Kind
from ..components.component import Component
from ..components.structure import holds
from ..records import Caveat, PairParameters
from .asked import Asked

WEAK_ACIDS = ("124-38-9", "7783-06-4", "7446-09-5")  # CO2, H2S, SO2
MINERAL_ACIDS = (
    "7664-39-3", "7647-01-0", "10035-10-6", "10034-85-2", "7697-37-2", "7664-93-9", "7664-38-2", "7601-90-3",
    "75-75-2", "1493-13-6",
)  # fmt: skip  # HF, HCl, HBr, HI, HNO3, H2SO4, H3PO4, HClO4, and methanesulfonic and triflic acid

# A nitrogen is a base only while it keeps its lone pair: an acyl, an oxygen, a halogen or a CF2 beside it takes that.
_FREE = "NX3;+0;!$(N-[#6,#7,#15,#16]=[O,S]);!$(N-[O,F,Cl,Br,Si]);!$(N-C(F)F)"
_AMINE = f"[{_FREE};!$(N-a)]"  # ammonia too
_WEAK_BASE = f"[$([nX2]),$([{_FREE};!$(N(-a)-a)])]"  # pyridine and aniline too, which leave the weak acids alone


def protonates(acid: Component, base: Component) -> bool:
    # The groups rule most pairs out without loading RDKit. An amino acid has neutralised itself.
    groups = dict(base.functional_groups)
    if "acid" in groups or not any(group.startswith(("amine", "aniline")) for group in groups):
        return False
    if acid.cas in MINERAL_ACIDS or "acid" in dict(acid.functional_groups):
        return holds(base.smiles, _WEAK_BASE)
    return acid.cas in WEAK_ACIDS and holds(base.smiles, _AMINE)


def with_reactions(asked: Asked, pair: PairParameters) -> PairParameters:
    first, second = asked.components
    if not (protonates(first, second) or protonates(second, first)):
        return pair
    caveat = Caveat(f"The acid and the base in {asked.names} react. The model has no ions, so sigma may be far off.")
    return dataclasses.replace(pair, caveats=(*pair.caveats, caveat)).of_kind(Kind.REACTING)
