"""From the keywords of an Eclipse 300 deck to a model with exactly its equation of state."""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..io.units import ATMOSPHERE
from ..kernels.layout import MAX_COMPONENTS, OMEGA_A, OMEGA_B, T_MAX, T_MIN, R
from ..kernels.model.fluid import alpha_slope
from ..mixture import Mixture
from ..parameters.basis import Basis, Kind, Origin
from ..parameters.components import liquid, names, shipped
from ..parameters.components.component import Component
from ..parameters.components.petroleum import LEVELLED, PASCAL_PER_PSI, RANKINE_PER_KELVIN, as_real_oil
from ..parameters.curve import Array, Curve
from ..parameters.feed import identify
from ..parameters.model import Model
from ..parameters.pairs.demixing import beside_water
from ..parameters.pairs.with_water import partner
from ..parameters.pure import correlations
from ..parameters.pure.water import is_water
from ..parameters.records import PairParameters
from .deck_keywords import UNIT_SYSTEMS, Keywords, Record, read_keywords
from .notes import one_note
from .pseudo import misfit, with_one_caveat

PARACHOR_UNIT = 1e-6 * 1e-3**0.25  # (dyn/cm)^(1/4) cm3/mol, in every system of units
_PASCAL = {"METRIC": 1e5, "FIELD": PASCAL_PER_PSI, "LAB": ATMOSPHERE, "PVT-M": ATMOSPHERE}
_WITH_DEFAULTS = ("BIC", "SSHIFT", "OMEGAA", "OMEGAB")
HIGHEST_BAR = 230.0  # water's pc; in psia that of any light component is higher
LIGHT = (10.0, 150.0)  # g/mol: above hydrogen and helium, whose pc is low


class Species(NamedTuple):
    """A component as the deck has it. Its a and b are these factors times Peng and Robinson's, with this m in alpha."""

    component: Component
    a_factor: float
    b_factor: float
    m: float


class Deck(NamedTuple):
    file: str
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
        compound = Component.from_name(name) if shipped.shipped_match(name) or names.listed(name) else None
    except InputError:
        return None
    return compound if compound and abs(compound.molar_mass / molar_mass - 1) < 0.005 else None


def _slope(omega: float, corrected: bool) -> float:
    """Return m of Peng and Robinson's 1976 alpha, or of their 1978 one above omega = 0.49 with PRCORR."""
    if corrected and omega > 0.49:
        return 0.379642 + omega * (1.48503 + omega * (-0.164423 + 0.016666 * omega))
    return 0.37464 + omega * (1.54226 - 0.26992 * omega)


def _component(file: str, units: str, name: str, **constants: Any) -> Component:
    compound = _known(name, constants["molar_mass"])
    sources = dict.fromkeys(constants, file)
    # A heavy cut may share its name and its molar mass with an n-alkane, and little else.
    if compound and compound.molar_mass < LIGHT[1] / 1000 and (fault := misfit(compound, constants)):
        raise InputError(f"{file}: {units} does not fit its TCRIT and PCRIT: {fault}. Check their units.")
    if compound and abs(compound.Tc / constants["Tc"] - 1) < 0.02:
        return compound.replace(**constants, sources=compound.sources | sources)
    return Component(
        name, **constants, family="fraction", sources=sources | {"identity": f"pseudo-component of {file}"}
    )


def _species(values: _Values, n: int, units: str) -> list[Species]:
    labels = values.record("CNAMES") or [None] * n
    if len(labels) != n:
        raise InputError(f"{values.file}: CNAMES has {len(labels)} names, and needs {n}.")
    Tc = values.numbers("TCRIT", n) / (RANKINE_PER_KELVIN if units == "FIELD" else 1.0)
    pc, omega, grams = values.numbers("PCRIT", n) * _PASCAL[units], values.numbers("ACF", n), values.numbers("MW", n)
    factors = [values.numbers(key, n, usual) / usual for key, usual in (("OMEGAA", OMEGA_A), ("OMEGAB", OMEGA_B))]
    a, b = (np.where(np.abs(factor - 1) < 1e-7, 1.0, factor) for factor in factors)
    if not np.all((pc > 0) & (grams > 0) & (Tc > 0) & (np.minimum(a, b) > 0.2) & (np.maximum(a, b) < 5)):
        raise InputError(
            f"{values.file}: TCRIT, PCRIT and MW must be positive, OMEGAA near 0.457 and OMEGAB near 0.078."
        )
    shifts = values.numbers("SSHIFT", n, 0.0) * b * OMEGA_B * R * Tc / pc
    parachors, species = values.numbers("PARACHOR", n, 0.0) * PARACHOR_UNIT, []
    for i, label in enumerate(labels):
        constants = {"Tc": Tc[i], "pc": pc[i], "omega": omega[i], "molar_mass": grams[i] / 1000, "shift": shifts[i]}
        name = label or f"component {i + 1}"
        component = _component(values.file, units, name, **constants, parachor=parachors[i] or None)
        species.append(Species(component, float(a[i]), float(b[i]), _slope(component.omega, "PRCORR" in values.flags)))
    return species


def read_deck(path: Path, text: str, region: str | None) -> Deck:
    values = _Values(path.name, read_keywords(path, text), region)
    equation = str((values.record("EOS") or ["PR"])[0] or "PR").upper()
    if equation != "PR":
        raise InputError(
            f"{path.name}: EOS {equation} is not supported, and its constants do not carry over to Peng-Robinson. "
            "Export the fluid for PR."
        )
    values.numbers("TCRIT", len(values.record("TCRIT")))  # says so if there is none
    n = values.count()
    units = values.units(float(values.numbers("PCRIT", n).max()))
    triangle = [(j, i) for i in range(n) for j in range(i)]
    kij = dict(zip(triangle, values.numbers("BIC", len(triangle), 0.0).tolist(), strict=True))
    T = float(values.numbers("RTEMP", 1)[0]) if any(values.record("RTEMP")) else None
    if T is not None:
        T = (T + 459.67) / RANKINE_PER_KELVIN if units == "FIELD" else T + 273.15
    species, z = _species(values, n, units), values.feed(n)
    return Deck(path.name, species, kij, z, T, one_note(path.name, values.notes + values.ledger.close()))


def _equivalent(species: Species) -> Component:
    """Return the plain Peng-Robinson fluid with the same a(T) and b, on whose critical point kappa is anchored.

    There is one, since sqrt(a) is linear in sqrt(T) in both.
    """
    component, a, b, m = species
    slope = m * math.sqrt(a / b)
    Tc = component.Tc * a / b * ((1 + m) / (1 + slope)) ** 2
    omegas = np.linspace(-0.6, 2.5, 3101)
    omega = float(np.interp(slope, [alpha_slope(omega) for omega in omegas.tolist()], omegas))
    plain = component.replace(Tc=Tc, pc=component.pc * Tc / (b * component.Tc), omega=omega, sources=component.sources)
    if plain.tension is not None and abs(Tc / component.Tc - 1) < 0.02:
        return plain
    tension, source = liquid.estimated_tension(vars(plain) | {"family": "fraction", "Zc": None}, None)
    sources = plain.sources | {"tension": f"{source}, {LEVELLED}"}
    return plain.replace(tension=as_real_oil(tension, Tc), tension_measured=False, sources=sources)


def _attraction(species: Species) -> Curve:
    """Return the deck's a(T) over that which the kernels make of the same constants."""
    component, factor, _, m = species
    usual = alpha_slope(component.omega)
    if math.isclose(m, usual, rel_tol=1e-12):
        return Curve.line(factor)

    def ratio(T: Array) -> Array:
        root = 1 - np.sqrt(T / component.Tc)
        return np.asarray(factor * ((1 + m * root) / (1 + usual * root)) ** 2)

    return Curve.fit(ratio, np.geomspace(T_MIN, min(correlations.hottest(component), T_MAX), 9), rtol=1e-10)


def _beside_water(other: Component, pair: PairParameters, is_clean: bool) -> PairParameters:
    """Give the pair the lambda that it has with association. Without, that was never checked."""
    return beside_water(other, pair, is_clean).of_kind(Kind.OTHER)


def deck_model(deck: Deck, others: Sequence[Component], **options: Any) -> Model:
    """Return the deck's model. Those of the other components that it lacks come last, with the default kij."""
    if taken := [key for key in ("eos", "kij", "salts") if key in options]:
        raise InputError(
            f"{deck.file} has its own equation of state, so it cannot be combined with {', '.join(taken)}."
        )
    own = [species.component for species in deck.species]
    added = [other for other in others if identify(own, other) is None]
    kij = {(own[i].name, own[j].name): value for (i, j), value in deck.kij.items()}
    plain = [*map(_equivalent, deck.species), *added]
    model = Mixture(plain, eos="vtpr", kij=kij, **options).model
    pure = [
        dataclasses.replace(usual, attraction=_attraction(species), covolume_factor=species.b_factor)
        for usual, species in zip(model.pure, deck.species, strict=False)
    ]
    pairs = dict(model.pairs)
    for members in itertools.combinations(range(len(own)), 2):
        pairs[members] = dataclasses.replace(
            pairs[members], kij_basis=Basis(Origin.USER, deck.file, pairs[members].kind)
        )
    for members, pair in pairs.items():  # a deck's equation is VTPR, but not by the user's choice
        dry = [plain[i] for i in members if not is_water(plain[i])]
        is_free = Origin.USER not in (pair.beta_basis.origin, pair.demixing_basis.origin)
        if len(dry) == 1 and is_free and (partner(dry[0]) or dry[0].family == "fraction"):
            pairs[members] = _beside_water(dry[0], pair, options.get("surface") == "none")
    model = dataclasses.replace(model, components=(*own, *added), pure=(*pure, *model.pure[len(own) :]), pairs=pairs)
    return with_one_caveat(model, [i for i in range(len(own)) if not plain[i].tension_measured])
