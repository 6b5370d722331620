"""A component: its constants, and what is known about its pure liquid."""

import dataclasses
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ...errors import InputError, checked
from ...quantities import in_si
from ..basis import Origin
from ..curve import Curve
from .fields import RANGES, usable_Zc
from .lookup import look_up
from .petroleum import characterise, named_fuel

OfTemperature = float | Callable[[float], float]

_OPTIONAL = ("kappa", "shift", "Zc", "freezing_point", "parachor")


@dataclass(frozen=True)
class Component:
    """A pure substance or pseudo-component, in SI units.

    `kappa` (J m^5/mol^2) and `shift` (m^3/mol, v = v_PR - shift) are numbers or functions of T, and are used as they
    are. Left out, they come from the mixture's model.

    >>> mine = Component("mine", Tc=407.81, pc=3.629e6, omega=0.184, molar_mass=0.0581222)
    >>> Component.from_name("R600a").cas
    '75-28-5'
    """

    name: str
    Tc: float
    pc: float
    omega: float
    molar_mass: float
    # Some functions have no hash, such as NumPy's polynomials.
    kappa: OfTemperature | None = field(default=None, hash=False)
    shift: OfTemperature | None = field(default=None, hash=False)
    _: KW_ONLY
    Zc: float | None = None
    freezing_point: float | None = None
    #: (N/m)^(1/4) m^3/mol, for method="parachor" alone. Left out, it is that of the model's pure fluid.
    parachor: float | None = field(default=None, repr=False)
    cas: str | None = None
    smiles: str | None = field(default=None, repr=False)
    #: "hydrocarbon", "fraction", "halocarbon", "gas", "polar" or "unknown".
    family: str = field(default="unknown", repr=False)
    #: E-PPR78 groups and their counts.
    groups: tuple[tuple[str, float], ...] = field(default=(), repr=False)
    #: Functional groups, and the numbers of Dortmund UNIFAC's subgroups, with their counts.
    functional_groups: tuple[tuple[str, float], ...] = field(default=(), repr=False)
    unifac_groups: tuple[tuple[str, float], ...] = field(default=(), repr=False)
    #: Wagner's coefficients, for the powers 1, 1.5, 2.5 and 5; empty if none was measured, or none is needed.
    vapour_pressure: tuple[float, ...] = field(default=(), repr=False)
    #: The pure surface tension (N/m) and saturated liquid volume (m^3/mol), over the temperatures where they hold.
    tension: Curve | None = field(default=None, repr=False)
    liquid_volume: Curve | None = field(default=None, repr=False)
    tension_measured: bool = field(default=True, repr=False)
    #: How good a measured tension is: a reference correlation, a fit to papers, a table, or one in doubt.
    tension_origin: Origin = field(default=Origin.TABLE, repr=False)
    #: For an estimate from the structure, the half-width in ln sigma that holds nine in ten.
    tension_doubt: float | None = field(default=None, repr=False)
    sources: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"A component's name must be a text, not {self.name!r}.")
        for key, limits in RANGES.items():
            value = getattr(self, key)
            if not ((value is None and key in _OPTIONAL) or (key in ("kappa", "shift") and callable(value))):
                object.__setattr__(self, key, checked(f"{key} of {self.name}", in_si(key, value), *limits))

    @classmethod
    def from_name(cls, name: str, **changes: Any) -> "Component":
        """Look a component up by name, formula, refrigerant number, CAS number, SMILES or fuel; then apply changes."""
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"A component is a name, a CAS number or a Component, not {name!r}.")
        return cls(**(named_fuel(name) or look_up(name.strip()))).replace(**changes)

    @classmethod
    def from_smiles(cls, smiles: str, name: str | None = None, **changes: Any) -> "Component":
        """Take a neutral organic molecule by its structure: with its measured data if it is known, or else estimated.

        >>> Component.from_smiles("c1ccccc1O").cas
        '108-95-2'
        """
        if not isinstance(smiles, str):
            raise InputError(f"A SMILES is a text, not {smiles!r}.")
        return cls.from_name(f"smiles={smiles.strip()}").replace(**changes, **({"name": name} if name else {}))

    @classmethod
    def petroleum_fraction(
        cls,
        name: str,
        *,
        specific_gravity: float,
        molar_mass: float | None = None,
        boiling_point: float | None = None,
    ) -> "Component":
        """Estimate a pseudo-component from its gravity and its molar mass (kg/mol), boiling point (K) or both."""
        molar_mass, boiling_point = in_si("molar_mass", molar_mass), in_si("boiling_point", boiling_point)
        return cls(**characterise(name, specific_gravity, molar_mass, boiling_point))

    def replace(self, **changes: Any) -> "Component":
        """Return a copy with other values. A mixture made from it anchors kappa and the shift anew."""
        unknown = changes.keys() - {entry.name for entry in dataclasses.fields(self)}
        if unknown:
            raise InputError(f"A component has no {', '.join(sorted(unknown))}; it has {', '.join(RANGES)}.")
        sources = {key: text for key, text in self.sources.items() if key not in changes}
        return dataclasses.replace(self, **{"sources": sources, **changes})

    def source(self, key: str) -> str:
        """Say where a constant came from."""
        return self.sources.get(key, "given by the user")

    @property
    def critical_compressibility(self) -> float:
        """Zc for the Lin correlations, which run away above 0.31; one that is absent or that high is estimated."""
        return usable_Zc(self.Zc, self.omega)
