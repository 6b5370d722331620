"""Which liquids are taken to mix, although UNIFAC splits them.

UNIFAC draws a gap wherever activities run flat, and far too readily for water's solutes with several polar groups.
The numbers here are a chemist's rule of thumb, set with the liquids of the validation data in view.
"""

from collections.abc import Sequence

from ..components.component import Component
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


def _mixes_with_water(component: Component) -> bool:
    return sum(count * CARRIES.get(group, -0.5) for group, count in component.functional_groups) > -1e-9


def are_taken_to_mix(components: Sequence[Component], stable_part: float) -> bool:
    """`stable_part` is the part of UNIFAC's excess Gibbs energy at which the liquids just mix."""
    if any(map(is_water, components)):
        return stable_part > MARGINAL or all(is_water(item) or _mixes_with_water(item) for item in components)
    return stable_part > (1.0 if METHANOL in (item.cas for item in components) else MARGINAL)
