"""Which liquids are taken to mix, although UNIFAC splits them.

UNIFAC draws a gap wherever activities run flat, and far too readily for water's solutes with several polar groups.
The numbers here are a chemist's rule of thumb, set with the liquids of the validation data in view.
"""

from collections.abc import Sequence

from ..components.component import Component
from ..components.structure import holds
from ..pure.water import is_water

#: A split counts as marginal if it goes when the excess Gibbs energy is cut to this part.
MARGINAL = 0.845
METHANOL = "67-56-1"  # its own group was fitted to its splits with alkanes, which are marginal and real

#: How many carbons of a chain each group carries into water in all proportions; a negative number weighs as carbons.
CARRIES = {
    "hydroxyl": 3.3, "phenol": 2.0, "acid": 3.2, "ether": 2.7, "ester": 0.5, "carbonyl": 2.0, "nitrile": 1.0,
    "amine NH2": 5.5, "amine NH": 5.5, "amine": 5.5, "aniline": 2.0, "amide NH": 5.0, "amide": 5.0, "sulfoxide": 6.0,
    "methyl": -1.0, "chain": -1.0, "ring": -0.65, "olefin": -0.8, "aromatic": -0.7, "halogen": -1.5, "sulfur": -1.0,
    "inert oxygen": 1.0,
}  # fmt: skip


#: A lactone's ester is far more polar than a chain's.
LACTONE, LACTONE_CARRIES = "[#6][C;R](=O)[O;R]", 3.0
#: Beside an aromatic or a polar liquid only a glycol or its like splits, so between others a far deeper gap is false.
DEEP, GLYCOL_TENSION = 0.6, 0.036


def _mixes_with_water(component: Component) -> bool:
    groups = dict(component.functional_groups)
    carried = sum(count * CARRIES.get(group, -0.5) for group, count in groups.items())
    if {"ester", "ring"} <= groups.keys() and holds(component.smiles, LACTONE):
        carried += LACTONE_CARRIES
    return carried > -1e-9


def _is_sociable(component: Component) -> bool:
    """Tell whether a liquid is neither like an oil or a silicone, nor held together like a glycol."""
    groups = dict(component.functional_groups)
    size, tension = sum(groups.values()), component.tension
    inert = sum(
        groups.get(name, 0) for name in ("methyl", "chain", "ring", "olefin", "fluorine", "other", "inert oxygen")
    )
    return inert < 0.85 * size and tension is not None and float(tension(300.0)) < GLYCOL_TENSION


def are_taken_to_mix(components: Sequence[Component], stable_part: float) -> bool:
    """`stable_part` is the part of UNIFAC's excess Gibbs energy at which the liquids just mix."""
    if any(map(is_water, components)):
        return stable_part > MARGINAL or all(is_water(item) or _mixes_with_water(item) for item in components)
    if all(map(_is_sociable, components)):
        return stable_part > DEEP
    return stable_part > (1.0 if METHANOL in (item.cas for item in components) else MARGINAL)
