"""The density profile across an interface or a nucleus, and the measures that are taken from it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..parameters.curve import Array
from ..parameters.model import Model
from .notebook import Drawn

if TYPE_CHECKING:
    import pandas as pd


class _Densities(Drawn):
    names: tuple[str, ...]
    rho: Array
    molar_masses: Array

    @property
    def molar_density(self) -> Array:
        return np.asarray(self.rho.sum(axis=1))

    @property
    def mass_density(self) -> Array:
        return self.rho @ self.molar_masses

    def _frame(self, place: dict[str, Array]) -> "pd.DataFrame":
        import pandas as pd

        each = {f"density_{name}_mol_m3": rho for name, rho in zip(self.names, self.rho.T, strict=True)}
        return pd.DataFrame(place | each | {"density_mol_m3": self.molar_density, "density_kg_m3": self.mass_density})


@dataclass(frozen=True, eq=False)
class Profile(_Densities):
    """Densities from the light phase to the dense one. z = 0 where the mass density is halfway.

    `z` is in m. `rho` is in mol/m3, with a row for each z and a column for each of `names`.
    """

    names: tuple[str, ...]
    z: Array
    rho: Array
    molar_masses: Array

    @classmethod
    def centred(cls, model: Model, z: Array, rho: Array) -> "Profile":
        masses = model.molar_masses
        return cls(model.names, z - cls(model.names, z, rho, masses).crossing(0.5), rho, masses)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each z, in the SI units that the columns name."""
        return self._frame({"z_m": self.z})

    def crossing(self, part: float) -> float:
        """Return the first z at which the mass density has made this part of its rise."""
        density = self.mass_density
        level = density[0] + part * (density[-1] - density[0])
        k = max(int(np.argmax(density >= level)), 1)
        return float(np.interp(level, density[k - 1 : k + 1], self.z[k - 1 : k + 1]))

    def gradient_products(self) -> Array:
        """Return the integrals of rho_i' rho_j' dz. Summed with kappa_ij they give sigma, less demixing's part."""
        change = np.diff(self.rho, axis=0)
        return np.asarray(change.T @ (change / np.diff(self.z)[:, None]))

    def turning(self, i: int, j: int) -> float:
        """Return the integral of rho_i rho_j (ln(rho_i / rho_j)' / 2)^2 dz.

        Times lambda_ij sqrt(kappa_i kappa_j), it is that pair's part of sigma.
        """
        first, second = np.sqrt(self.rho[:, [i, j]]).T
        return float(np.sum((first[:-1] * second[1:] - second[:-1] * first[1:]) ** 2 / np.diff(self.z)))


@dataclass(frozen=True, eq=False)
class RadialProfile(_Densities):
    """Densities from a nucleus's centre outwards: `rho` in mol/m3, with a row for each `r` in m."""

    names: tuple[str, ...]
    r: Array
    rho: Array
    molar_masses: Array

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each r, in the SI units that the columns name."""
        return self._frame({"r_m": self.r})
