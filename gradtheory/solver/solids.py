"""Where ice, a gas hydrate or solid CO2 is more stable than the fluids. The solid is only looked for, not modelled.

Each is compared with its host's activity in the solved phases, so salts, inhibitors and a dry gas all count. Hydrates
follow the correlation of Munck, Skjold-Jorgensen and Rasmussen, Chem. Eng. Sci. 43 (1988) 2661.
"""

import functools
import math
import weakref
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from ..kernels import layout
from ..kernels.equilibrium.potentials import DENSITY, potential_rows
from ..kernels.layout import R
from ..kernels.model.batch import Request
from ..parameters.brine.salts import water_activity
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.pure.saturated import saturated
from ..parameters.pure.water import CO2, WATER
from ..parameters.records import KernelModel, new_rows, pack
from ..quantities import ATMOSPHERE

METHANE, ETHANE, PROPANE, ISOBUTANE, BUTANE = "74-82-8", "74-84-0", "74-98-6", "75-28-5", "106-97-8"
N2, H2S = "7727-37-9", "7783-06-4"
_METASTABLE = "likely to form here, so this state is metastable. The solid is not modelled."


class Cage(NamedTuple):
    per_water: float  # cages for each molecule
    guests: Mapping[str, tuple[float, float]]  # Langmuir's constant is A / T exp(B / T), per atm


class Solid(NamedTuple):
    """A solid, or a hydrate's empty lattice, less its liquid host at T0 and no pressure. J, mol, K and m3."""

    warning: str
    host: str
    hottest: float  # at which it is stable at any pressure that is solved
    T0: float
    potential: float
    enthalpy: float
    heat_capacity: float
    volume: float
    cages: tuple[Cage, ...] = ()


_HYDRATE = f"A gas hydrate is {_METASTABLE}"
SOLIDS = (
    Solid(f"Ice is {_METASTABLE}", WATER, 273.1, 273.15, 0.0, -6009.0, -39.16, 1.6e-6),
    # Rounded values at the triple point. The tests hold them against the melting and the sublimation curve.
    Solid(f"Solid carbon dioxide is {_METASTABLE}", CO2, 238.0, 216.59, 4.3, -8875.0, -20.0, -8.2e-6),
    Solid(_HYDRATE, WATER, 315.0, 273.15, 1264.0, -4858.0, -39.16, 4.6e-6, (
        Cage(1 / 23, {METHANE: (7.228e-4, 3187), N2: (1.617e-3, 2905), CO2: (2.474e-4, 3410), H2S: (2.5e-5, 4568)}),
        Cage(3 / 23, {METHANE: (2.335e-2, 2653), N2: (6.078e-3, 2431), CO2: (4.246e-2, 2813), H2S: (1.634e-2, 3737),
                      ETHANE: (3.039e-3, 3861)}),
    )),
    Solid(_HYDRATE, WATER, 315.0, 273.15, 883.0, -5201.0, -39.16, 5.0e-6, (
        Cage(2 / 17, {METHANE: (2.207e-4, 3453), N2: (1.742e-4, 3082), CO2: (8.45e-5, 3615), H2S: (2.98e-5, 4878)}),
        Cage(1 / 17, {METHANE: (0.1, 1916), N2: (0.018, 1728), CO2: (0.851, 2025), H2S: (0.0872, 2633),
                      ETHANE: (0.24, 2967), PROPANE: (5.455e-3, 4638), ISOBUTANE: (0.1893, 3800),
                      BUTANE: (3.051e-2, 3699)}),
    )),
)  # fmt: skip


def _potentials(packed: KernelModel, T: Array, rho: Array) -> Array:
    """Return ln(fugacity / RT) of each component; -inf if it is absent."""
    n, rows = rho.shape[1], new_rows(len(T), rho.shape[1])
    rows[:, layout.TEMPERATURE], rows[:, DENSITY], rows[:, layout.LN_RHO + n :] = T, rho.sum(axis=1), -np.inf
    rows[:, layout.LN_RHO : layout.LN_RHO + n] = rho / rows[:, DENSITY, None]
    potential_rows(packed.variant, packed.batch(rows, Request()))
    return rows[:, layout.LN_RHO + n :]


class Screen:
    """The solids that a model's components can form."""

    def __init__(self, model: Model) -> None:
        self._own, self._packed = list(zip(model.components, model.pure, strict=True)), model.packed
        self._ln_salt = math.log(water_activity(dict(model.salts)))
        self.places = {str(component.cas): i for i, component in enumerate(model.components)}
        self.solids = [
            solid
            for solid in SOLIDS
            if solid.host in self.places and (not solid.cages or solid.cages[-1].guests.keys() & self.places.keys())
        ]
        self.hottest = max((solid.hottest for solid in self.solids), default=0.0)
        self.liquid = functools.cache(self._liquid)

    def _liquid(self, host: str) -> tuple[Polynomial, float]:
        """Return T ln(fugacity) of the pure host at no pressure, against T; and its molar volume."""
        component, pure = self._own[self.places[host]]
        T = np.linspace(*((235.0, 320.0) if host == WATER else (170.0, 240.0)), 8)
        states = saturated(component, pure.without_kappa(), T)
        packed = pack([component], [pure], {})._replace(variant=self._packed.variant)  # so one kernel serves both
        mu = _potentials(packed, T, states.liquid[:, None])[:, 0] + np.log(R * T) - states.p / (states.liquid * R * T)
        return Polynomial.fit(T, T * (mu - self._ln_salt * (host == WATER)), 2), float(1 / states.liquid[4])

    def drive(self, solid: Solid, T: Array, p: Array, ln_fugacities: Array) -> Array:
        """Return the host's chemical potential in the fluids less that in the solid, over RT."""
        (reference, volume), T0 = self.liquid(solid.host), solid.T0
        ln_activity = ln_fugacities[:, self.places[solid.host]] - (reference(T) + volume * p / R) / T
        excess = solid.potential * T / T0 + solid.enthalpy * (1 - T / T0) + solid.volume * p
        excess += solid.heat_capacity * (T - T0 - T * np.log(T / T0))
        for cage in solid.cages:
            filling = sum(
                A / (T * ATMOSPHERE) * np.exp(B / T + ln_fugacities[:, self.places[guest]])
                for guest, (A, B) in cage.guests.items()
                if guest in self.places
            )
            excess -= R * T * cage.per_water * np.log1p(filling)
        return np.asarray(ln_activity - excess / (R * T))


_screens: weakref.WeakKeyDictionary[Model, Screen] = weakref.WeakKeyDictionary()


def screened(model: Model) -> Screen:
    if (screen := _screens.get(model)) is None:
        screen = _screens[model] = Screen(model)
    return screen


def solid_warnings(model: Model, rows: Array) -> dict[str, NDArray[np.bool_]]:
    """Return a warning for each solid that would form in any solved row, with its rows."""
    screen, flags = screened(model), dict[str, NDArray[np.bool_]]()
    if not len(cold := np.flatnonzero((rows[:, layout.STATUS] == 0) & (rows[:, layout.TEMPERATURE] < screen.hottest))):
        return flags
    T, p = rows[cold, layout.TEMPERATURE], rows[cold, layout.PRESSURE]
    rho = np.exp(rows[cold, layout.LN_RHO : layout.LN_RHO + len(model.names)])
    ln_fugacities = _potentials(model.packed, T, rho) + np.log(R * T)[:, None]
    for solid in screen.solids:
        with np.errstate(over="ignore"):
            forms = (T < solid.hottest) & (screen.drive(solid, T, p, ln_fugacities) > 0)
        flags.setdefault(solid.warning, np.zeros(len(rows), dtype=bool))[cold] |= forms
    return flags
