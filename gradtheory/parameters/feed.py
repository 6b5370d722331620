"""What a mixture was made of, when some of its ingredients are mixtures themselves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .components.component import Component
from .curve import Array
from .pairs.given import index_of
from .pure.water import HYDROGEN


@dataclass(frozen=True, eq=False)
class Ingredients:
    #: Empty for a deck that has no composition.
    names: tuple[str, ...]
    #: A row of the components' mole fractions for each ingredient.
    fractions: Array
    #: A reservoir's temperature, if its file has one.
    T: float | None = None

    @property
    def main(self) -> int:
        """The position of the ingredient with the most components."""
        return int(np.argmax(np.count_nonzero(self.fractions, axis=1)))

    def feed(self, share: float | Array) -> Array:
        """Return the mole fractions of one or two ingredients, with this share of the main one."""
        own = np.asarray(share)[..., None]
        return np.asarray(own * self.fractions[self.main] + (1 - own) * self.fractions[-1 - self.main])


def _is_same(first: Component, second: Component) -> bool:
    """Hydrogen's spin isomers share its CAS number, and differ in what they were looked up as."""
    if first.cas == second.cas == HYDROGEN:
        return len({item.sources["identity"] for item in (first, second) if "identity" in item.sources}) < 2
    return bool(first.cas) and first.cas == second.cas


def identify(components: Sequence[Component], wanted: Component) -> int | None:
    """Return the position of the same compound, under whatever name."""
    for i, component in enumerate(components):
        if component.name.lower() == wanted.name.lower() or _is_same(component, wanted):
            return i
    return None


def laid_out(components: Sequence[Component], parts: Mapping[Component, float]) -> Array:
    """Return the amounts of some components in the order of all."""
    row = np.zeros(len(components))
    for part, amount in parts.items():
        place = identify(components, part)
        row[index_of(components, part) if place is None else place] += amount
    return row
