"""The units and the basis of composition in which results are shown."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..parameters.components.component import Component
from ..solver.bases import mass_fractions


class ShownUnit(NamedTuple):
    """SI value = scale * number + offset."""

    label: str
    scale: float
    offset: float = 0.0

    def of(self, value: Any) -> Any:
        number = (value - self.offset) / self.scale if self.scale >= 1 else (value - self.offset) * (1 / self.scale)
        return np.round(number, 10) if self.offset else number  # so that 25 C comes back as 25

    def text(self, value: float, digits: int = 6) -> str:
        return f"{self.of(value):.{digits}g} {self.label}"

    def column(self, name: str) -> str:
        return f"{name}_{self.label.replace('/', '_')}"


class Display(NamedTuple):
    T: ShownUnit = ShownUnit("K", 1.0)
    p: ShownUnit = ShownUnit("MPa", 1e6)
    sigma: ShownUnit = ShownUnit("mN/m", 1e-3)
    by_mass: bool = False

    def fractions(self, by_mole: Any, components: Sequence[Component]) -> Any:
        """Convert along the last axis. The sum is kept, so that a wrong one is still seen."""
        return mass_fractions(np.asarray(by_mole), components) if self.by_mass else by_mole

    def fraction_column(self, name: str) -> str:
        return f"{name}_mass" if self.by_mass else name


USUAL = Display()
