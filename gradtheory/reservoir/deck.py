"""From the keywords of an Eclipse 300 deck to its components, each with its cubic equation."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels.layout import MAX_COMPONENTS, R
from ..parameters.components import names, shipped
from ..parameters.components.component import Component
from ..parameters.components.petroleum import PASCAL_PER_PSI, RANKINE_PER_KELVIN
from ..parameters.curve import Array
from ..parameters.pure.cubics import PENG_ROBINSON, SOAVE, Cubic
from ..parameters.pure.water import is_water
from ..quantities import ATMOSPHERE
from .deck_keywords import UNIT_SYSTEMS, Keywords, Record, read_keywords
from .notes import one_note
from .pseudo import misfit

PARACHOR_UNIT = 1e-6 * 1e-3**0.25  # (dyn/cm)^(1/4) cm3/mol, in every system of units
_PASCAL = {"METRIC": 1e5, "FIELD": PASCAL_PER_PSI, "LAB": ATMOSPHERE, "PVT-M": ATMOSPHERE}
_WITH_DEFAULTS = ("BIC", "SSHIFT", "OMEGAA", "OMEGAB")
HIGHEST_BAR = 230.0  # water's pc; in psia that of any light component is higher
LIGHT = (10.0, 150.0)  # g/mol: above hydrogen and helium, whose pc is low


class Species(NamedTuple):
    """A component as the deck has it, with its own OMEGAA and OMEGAB."""

    component: Component
    cubic: Cubic


class Deck(NamedTuple):
    file: str
    eos: str  # "vtpr" or "srk"
    species: list[Species]
    kij: dict[tuple[int, int], float]
    z: Array | None
    T: float | None
    notes: list[str]


class _Values:
    """The records of one equation-of-state region."""

    def __init__(self, file: str, keywords: Keywords, region: str | None) -> None:
        self.file, self.records, self.flags = file, keywords.records, keywords.flags
        self.ledger, self.notes = keywords.ledger, list[str]()
        # An empty last record may be only a slash too many.
        regions = max((k + 1 for own in self.records.values() for k, one in enumerate(own) if one), default=1)
        differing = [key for key in self.records if any(self._of(key, k) != self._of(key, 0) for k in range(regions))]
        if region not in [str(k + 1) for k in range(regions)] and (differing or region is not None):
            listing = f", which differ in {', '.join(differing)}" if differing else ""
            raise InputError(f"{file} has the regions 1 to {regions}{listing}: pick one by its number, with --stream.")
        self.region = int(region or 1) - 1
        if differing:
            self.notes.append(f"its regions differ in {', '.join(differing)}, and only number {region} is used")
        if blank := [key for key in _WITH_DEFAULTS if self._of(key, 0) and not self.record(key)]:
            self.notes.append(f"{file}: region {region} leaves {', '.join(blank)} empty, so the defaults are used.")
        if "ZMFVD" in differing and len(differing) > 1 and not self.record("ZI"):
            self.notes.append(
                f"{file}: the tables of ZMFVD are for equilibration regions, which EOSNUM and EQLNUM may pair "
                f"otherwise than by number. Check that table {region} belongs to this equation of state."
            )

    def _of(self, keyword: str, region: int) -> Record:
        """Return a region's record. An empty one stands for the defaults, or without any for the record before."""
        records = self.records.get(keyword, [[]])[: region + 1]
        return records[-1] if keyword in _WITH_DEFAULTS else next(filter(None, reversed(records)), [])

    def record(self, keyword: str) -> Record:
        return self._of(keyword, self.region)

    def numbers(self, keyword: str, count: int, default: float | None = None) -> Array:
        record = self.record(keyword)
        if not record and default is None:
            raise InputError(f"{self.file} has no {keyword}, which the equation of state needs.")
        if len(record) > count or (default is None and (len(record) < count or None in record)):
            given = sum(item is not None for item in record) if len(record) <= count else len(record)
            raise InputError(f"{self.file}: {keyword} has {given} values, and needs {count}.")
        if 0 < len(record) < count:
            self.notes.append(f"{self.file}: {keyword} has {len(record)} of {count} values; the rest are defaults.")
        padded = [*record, *[None] * (count - len(record))]
        return np.array([default if item is None else self._number(keyword, item) for item in padded], dtype=float)

    def _number(self, keyword: str, item: str) -> float:
        try:
            if math.isfinite(value := float(item.upper().replace("D", "E"))):
                return value
        except ValueError:
            pass
        raise InputError(f"{self.file}: {item!r} in {keyword} is not a number. Is a slash missing?")

    def count(self) -> int:
        stated = {int(self.numbers(key, 1)[0]) for key in ("NCOMPS", "COMPS") if self.record(key)}
        count = min(stated, default=len(self.record("TCRIT")))
        if len(stated) > 1 or not 1 <= count <= MAX_COMPONENTS:
            found = " and ".join(map(str, sorted(stated or {count})))
            raise InputError(f"{self.file} has {found} components, and a mixture has 1 to {MAX_COMPONENTS}.")
        return count

    def units(self, highest_pc: float) -> str:
        """A file that is made to be included often leaves its units to the main deck."""
        stated = {flag for flag in self.flags if flag in UNIT_SYSTEMS} | {
            str(item).upper() for item in self.record("FILEUNIT")
        }
        implied = "FIELD" if highest_pc > HIGHEST_BAR else "METRIC"
        if not stated:
            self.notes.append(f"it names no units, so {implied} is assumed, as its critical pressures suggest")
            return implied
        units = stated.pop()
        if stated or units not in _PASCAL or (implied == "FIELD" and units != "FIELD"):
            raise InputError(
                f"{self.file} says {' and '.join(sorted({units, *stated}))}, but needs one system of units that fits "
                f"a PCRIT of {highest_pc:g}."
            )
        n = self.count()
        grams = self.numbers("MW", n)
        light = self.numbers("PCRIT", n)[(grams > LIGHT[0]) & (grams < LIGHT[1])]
        if units == "FIELD" and light.size and light.max() <= HIGHEST_BAR:
            raise InputError(
                f"{self.file} says FIELD, which does not fit its critical pressures: a PCRIT of {light.max():g} is in "
                "bar or atm, not psia. If the deck is in bar, K and °C, write METRIC."
            )
        return units

    def _leave_out_depths(self, reason: str) -> None:
        if self.record("ZMFVD"):
            self.ledger.unused["ZMFVD"] = "ZMFVD"
            self.ledger.explain("ZMFVD", reason)

    def feed(self, n: int) -> Array | None:
        """Return ZI, or else the composition of ZMFVD if it is the same at every depth."""
        if self.record("ZI"):
            z = self.numbers("ZI", n)
            self._leave_out_depths("ZI is the composition")
        elif rows := len(self.record("ZMFVD")) // (n + 1):
            table = self.numbers("ZMFVD", rows * (n + 1)).reshape(rows, -1)[:, 1:]
            if np.ptp(table, axis=0).any():
                self._leave_out_depths("its composition varies with depth")
                return None
            z = table[0]
        else:
            self._leave_out_depths("it is too short for a composition")
            return None
        if z.min() < 0 or not z.any():
            raise InputError(f"{self.file}: the composition must be at least 0, and not all 0.")
        if abs(z.sum() - 1) > 1e-4:
            self.notes.append(f"{self.file}: the composition adds up to {z.sum():.6g}, and is normalised.")
        return np.asarray(z / z.sum())


def _known(name: str, molar_mass: float) -> Component | None:
    """Return the compound that the deck means, if its name and its molar mass agree on one."""
    try:
        name = "water" if name.upper() in ("WAT", "AQUA") else name
        compound = Component.from_name(name) if shipped.shipped_match(name) or names.listed(name) else None
    except InputError:
        return None
    return compound if compound and abs(compound.molar_mass / molar_mass - 1) < 0.005 else None


def _slope_of_1976(omega: float) -> float:
    return 0.37464 + omega * (1.54226 - 0.26992 * omega)


def _corrected_slope(omega: float) -> float:
    """Return m of Peng and Robinson's 1978 alpha, which PRCORR takes from omega = 0.49 on."""
    if omega > 0.49:
        return 0.379642 + omega * (1.48503 + omega * (-0.164423 + 0.016666 * omega))
    return _slope_of_1976(omega)


def _cubic(values: _Values) -> Cubic:
    equation = str((values.record("EOS") or ["PR"])[0] or "PR").upper()
    if equation not in ("PR", "SRK"):
        raise InputError(f"{values.file}: EOS {equation} is not supported. Export the fluid for PR or SRK.")
    if equation == "SRK":
        return SOAVE
    return PENG_ROBINSON._replace(slope=_corrected_slope if "PRCORR" in values.flags else _slope_of_1976)


def _component(file: str, units: str, name: str, **constants: Any) -> Component:
    compound = _known(name, constants["molar_mass"])
    if compound and is_water(compound):
        return compound
    sources = dict.fromkeys(constants, file)
    # A heavy cut may share its name and its molar mass with an n-alkane, and little else.
    if compound and compound.molar_mass < LIGHT[1] / 1000 and (fault := misfit(compound, constants)):
        raise InputError(f"{file}: {units} does not fit its TCRIT and PCRIT: {fault}. Check their units.")
    if compound and abs(compound.Tc / constants["Tc"] - 1) < 0.02:
        return compound.replace(**constants, sources=compound.sources | sources)
    return Component(
        name, **constants, family="fraction", sources=sources | {"identity": f"pseudo-component of {file}"}
    )


def _species(values: _Values, n: int, units: str, cubic: Cubic) -> list[Species]:
    labels = values.record("CNAMES") or [None] * n
    if len(labels) != n:
        raise InputError(f"{values.file}: CNAMES has {len(labels)} names, and needs {n}.")
    Tc = values.numbers("TCRIT", n) / (RANKINE_PER_KELVIN if units == "FIELD" else 1.0)
    pc, omega, grams = values.numbers("PCRIT", n) * _PASCAL[units], values.numbers("ACF", n), values.numbers("MW", n)
    usual = {"OMEGAA": cubic.omega_a, "OMEGAB": cubic.omega_b}
    factors = [values.numbers(key, n, value) / value for key, value in usual.items()]
    a, b = (np.where(np.abs(factor - 1) < 1e-7, 1.0, factor) for factor in factors)
    if not np.all((pc > 0) & (grams > 0) & (Tc > 0) & (np.minimum(a, b) > 0.2) & (np.maximum(a, b) < 5)):
        raise InputError(
            f"{values.file}: TCRIT, PCRIT and MW must be positive, OMEGAA near {cubic.omega_a:.3f} and OMEGAB near "
            f"{cubic.omega_b:.3f}."
        )
    shifts = values.numbers("SSHIFT", n, 0.0) * b * cubic.omega_b * R * Tc / pc
    parachors, species = values.numbers("PARACHOR", n, 0.0) * PARACHOR_UNIT, []
    for i, label in enumerate(labels):
        constants = {"Tc": Tc[i], "pc": pc[i], "omega": omega[i], "molar_mass": grams[i] / 1000, "shift": shifts[i]}
        name = label or f"component {i + 1}"
        component = _component(values.file, units, name, **constants, parachor=parachors[i] or None)
        own = cubic._replace(omega_a=float(a[i]) * cubic.omega_a, omega_b=float(b[i]) * cubic.omega_b)
        species.append(Species(component, own))
    return species


def read_deck(path: Path, text: str, region: str | None) -> Deck:
    values = _Values(path.name, read_keywords(path, text), region)
    cubic = _cubic(values)
    values.numbers("TCRIT", len(values.record("TCRIT")))  # says so if there is none
    n = values.count()
    units = values.units(float(values.numbers("PCRIT", n).max()))
    triangle = [(j, i) for i in range(n) for j in range(i)]
    kij = dict(zip(triangle, values.numbers("BIC", len(triangle), 0.0).tolist(), strict=True))
    T = float(values.numbers("RTEMP", 1)[0]) if any(values.record("RTEMP")) else None
    if T is not None:
        T = (T + 459.67) / RANKINE_PER_KELVIN if units == "FIELD" else T + 273.15
    species, z, eos = _species(values, n, units, cubic), values.feed(n), "srk" if cubic == SOAVE else "vtpr"
    if any(is_water(own.component) for own in species):
        values.notes.append("its water gets this package's model of water, in place of its constants and its BIC")
    return Deck(path.name, eos, species, kij, z, T, one_note(path.name, values.notes + values.ledger.close()))
