"""How much there is of each phase: by moles, by mass and by volume."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..parameters.curve import Array

#: The attribute behind each column of a table or key of JSON.
QUALITY_COLUMNS = {"q_mole": "q", "q_mass": "q_mass", "q_volume": "q_volume"}


def reweighted(by_mole: Array, per_mole: Array) -> Array:
    """Turn the phases' shares of the moles, along the last axis, into shares of what a mole of each holds."""
    parts = by_mole * per_mole
    return np.asarray(parts / parts.sum(axis=-1, keepdims=True))


def amount_lines(*amounts: Iterable[float]) -> dict[str, list[float]]:
    """Return the lines of a summary for the amounts by moles, mass and volume; none if they are not fixed."""
    lines = {f"share of the {what}": list(row) for what, row in zip(("moles", "mass", "volume"), amounts, strict=True)}
    return {label: row for label, row in lines.items() if not np.isnan(row).any()}


class TwoAmounts:
    """The amounts of two phases. They are NaN where no feed fixes them, as for a binary at T and p."""

    def _bulk(self) -> tuple[Array, Array, Array]:
        """Return the shares of the moles, the molar and the mass densities, with the phases along a last axis."""
        raise NotImplementedError

    @property
    def amounts(self) -> Array:
        """The dense and the light phase's share of the moles, along a last axis."""
        return self._bulk()[0]

    @property
    def amounts_by_mass(self) -> Array:
        by_mole, molar, mass = self._bulk()
        return reweighted(by_mole, mass / molar)

    @property
    def amounts_by_volume(self) -> Array:
        by_mole, molar, _ = self._bulk()
        return reweighted(by_mole, 1 / molar)

    @property
    def q(self) -> Any:
        """The light phase's share of the moles."""
        return self.amounts[..., 1][()]

    @property
    def q_mass(self) -> Any:
        """The light phase's share of the mass: the quality of refrigeration and steam tables."""
        return self.amounts_by_mass[..., 1][()]

    @property
    def q_volume(self) -> Any:
        """The light phase's share of the volume: the void fraction without slip."""
        return self.amounts_by_volume[..., 1][()]
