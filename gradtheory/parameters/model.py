"""All parameters of a mixture, each under a name such as `Tc:isobutane` or `kij:isobutane/hydrogen`."""

import dataclasses
import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, checked, choose
from ..kernels import layout
from .basis import Basis, Origin
from .calibration import Calibration
from .components.component import Component
from .components.fields import RANGES
from .curve import Array, Curve
from .pairs.given import BETA_RANGE, DEMIXING_RANGE, KIJ_RANGE, check_beta, index_of
from .pure.polar import is_polar_liquid
from .pure.saturated import saturated
from .pure.water import is_water
from .records import SURFACE_LOGITS, Caveat, KernelModel, Pairs, PureParameters, pack

PURE_ROWS = {
    "Tc": layout.TC,
    "pc": layout.PC,
    "omega": layout.OMEGA,
    "kappa": layout.KAPPA_FACTOR,
    "shift": layout.SHIFT_OFFSET,
}
PAIR_BLOCKS = {"kij": layout.KIJ_OFFSET, "kij_slope": layout.KIJ_SLOPE, "beta": layout.BETA}
PAIR_BLOCKS |= {"crowding": layout.CROWDING_OFFSET, "demixing": layout.DEMIXING}
CURVE_RANGES: dict[str, Any] = {key: RANGES[key] for key in ("kappa", "shift")}
CURVE_RANGES |= {"anchor": (1e-40, 1e40), "cap": (layout.T_MIN, 1.5 * layout.T_MAX), "attraction": (1e-3, 10.0)}
NUMBER_RANGES: dict[str, Any] = {"covolume_factor": (0.2, 5.0), "bond_energy": (0, 1e5), "salt_mass": (0, 0.02)}
NUMBER_RANGES |= dict.fromkeys(("donors", "acceptors", "donor_volume", "acceptor_volume"), (0, 100))
NUMBER_RANGES["delta"] = (1.0, layout.PENG_ROBINSON)
NUMBER_RANGES |= dict.fromkeys(("T_low", "T_high"), (layout.T_MIN, layout.T_MAX))
SALTY = (0.05, 0.15)  # the packing fractions of water and its like between which it turns from a solute to brine
EXPANDED = 0.885  # T/Tc; from about 0.9 the model's saturated liquid is 3 % too light
BLANK, LISTED_PAIRS = "\0", 8  # in a warning
UNITS = {
    "T": "K",
    "p": "Pa",
    "Tc": "K",
    "pc": "Pa",
    "molar_mass": "kg/mol",
    "kappa": "J m^5/mol^2",
    "shift": "m^3/mol",
    "kij_slope": "1/K",
}


class Parameter(NamedTuple):
    """A parameter's full name, its kind, and the positions of its one or two components."""

    name: str
    kind: str
    members: tuple[int, ...]


def basis_field(kind: str) -> str:
    """Return the field that holds the record of a kind of parameter."""
    return "kij_basis" if kind in ("kij_slope", "crowding") else f"{kind}_basis"


def _moved(basis: Basis, how: str) -> Basis:
    return dataclasses.replace(basis.changed(how), origin=Origin.USER)


@dataclass(frozen=True, eq=False)
class Model:
    components: tuple[Component, ...]
    eos: str
    influence: str
    pure: tuple[PureParameters, ...]
    pairs: Pairs
    #: Each salt and its mol for each kg of water. They are already in the other parameters.
    salts: tuple[tuple[str, float], ...] = ()
    calibration: Calibration | None = None

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(component.name for component in self.components)

    @functools.cached_property
    def packed(self) -> KernelModel:
        return pack(self.components, self.pure, self.pairs)

    @functools.cached_property
    def covolumes(self) -> Array:
        return np.array([pure.covolume(item) for item, pure in zip(self.components, self.pure, strict=True)])

    @functools.cached_property
    def covolume_list(self) -> list[float]:
        return list(self.covolumes.tolist())

    @functools.cached_property
    def expanded_volumes(self) -> list[float]:
        """Each pure liquid's m3/mol at EXPANDED. A liquid that is less dense than these give is near-critical."""
        own = zip(self.components, self.pure, strict=True)
        liquids = (
            saturated(item, pure.without_kappa(), np.array([EXPANDED * item.Tc])).liquid[0] for item, pure in own
        )
        return [1 / float(rho) if rho > 0 else 2 * b for rho, b in zip(liquids, self.covolume_list, strict=True)]

    @functools.cached_property
    def is_aqueous(self) -> bool:
        """Whether it has water and a polar solute."""
        solutes = [item for item in self.components if not is_water(item)]
        return len(solutes) < len(self.components) and any(map(is_polar_liquid, solutes))

    @property
    def molar_masses(self) -> Array:
        """Each component's kg/mol. Water's takes in its salt."""
        return np.array([item.molar_mass + own.salt_mass for item, own in zip(self.components, self.pure, strict=True)])

    @functools.cached_property
    def has_beta(self) -> bool:
        return any(pair.beta.constant != 0 for pair in self.pairs.values())

    @functools.cached_property
    def resists_demixing(self) -> bool:
        return any(pair.resists_demixing for pair in self.pairs.values())

    @functools.cached_property
    def trained_pairs(self) -> tuple[str, ...]:
        return tuple(self.label(members) for members, pair in self.pairs.items() if pair.trained)

    @functools.cached_property
    def caveats(self) -> dict[Caveat, list[tuple[int, ...]]]:
        """Each caveat, with the components or pairs that have it. A pair's name is left blank; see `worded`."""
        found: dict[Caveat, list[tuple[int, ...]]] = {}
        for i, pure in enumerate(self.pure):
            for caveat in pure.caveats:
                found.setdefault(caveat, []).append((i,))
        for (i, j), pair in self.pairs.items():
            for caveat in pair.caveats:
                text = caveat.text.replace(self.label((i, j)), BLANK).replace(self.label((j, i)), BLANK)
                found.setdefault(caveat._replace(text=text), []).append((i, j))
        # What changed the equation goes first, as it may be the cause of all the rest.
        return dict(sorted(found.items(), key=lambda item: item[0].about != "equation"))

    def worded(self, caveat: Caveat, owners: Sequence[tuple[int, ...]]) -> str:
        """Return one warning for all the pairs that share a caveat."""
        listing = ", ".join(map(self.label, owners[:LISTED_PAIRS]))
        if len(owners) > LISTED_PAIRS:
            listing += f" and {len(owners) - LISTED_PAIRS} more"
        return caveat.text.replace(BLANK, f"each of {listing}" if len(owners) > 1 else listing)

    def label(self, members: tuple[int, ...]) -> str:
        return "/".join(self.names[i] for i in members)

    def _crowding(self, members: tuple[int, ...]) -> Curve:
        """Return tau of the second member dissolved in the first."""
        pair = self.pairs[min(members), max(members)]
        return pair.second_in_first if members[0] < members[1] else pair.first_in_second

    def _parameter(self, kind: str, members: tuple[int, ...]) -> Parameter:
        return Parameter(f"{kind}:{self.label(members)}", kind, members)

    @functools.cached_property
    def parameters(self) -> dict[str, Parameter]:
        every = [self._parameter(kind, (i,)) for kind in PURE_ROWS for i in range(len(self.components))]
        every += [
            self._parameter(kind, pair) for kind in ("kij", "kij_slope", "beta", "demixing") for pair in self.pairs
        ]
        both_ways = (members for pair in self.pairs for members in (pair, pair[::-1]))
        every += [
            self._parameter("crowding", members) for members in both_ways if self._crowding(members).constant != 0
        ]
        return {parameter.name: parameter for parameter in every}

    def parameter(self, name: str) -> Parameter:
        """Find a parameter. A pair may be named in either order, and in a binary `kij` or `beta` alone is enough."""
        if name in self.parameters:
            return self.parameters[name]
        prefix, _, owner = str(name).partition(":")
        kind = choose("parameter", prefix, [*PURE_ROWS, *PAIR_BLOCKS])
        candidates = [parameter for parameter in self.parameters.values() if parameter.kind == kind]
        if not owner and len(candidates) == 1:
            return candidates[0]
        if owner and (kind in PURE_ROWS or owner.count("/") == 1):
            parts = owner.split("/") if kind in PAIR_BLOCKS else [owner]
            members = tuple(index_of(self.components, part) for part in parts)
            found = self._parameter(kind, members if kind == "crowding" else tuple(sorted(members)))
            if found in candidates:
                return found
        example = f", as in {candidates[0].name!r}" if candidates else ", and this mixture has none"
        raise InputError(f"{name!r} does not say whose {kind} is meant{example}.")

    def cell(self, parameter: Parameter) -> int:
        """Return the parameter's flat position in the kernels' table."""
        n, kind, members = len(self.components), parameter.kind, parameter.members
        row = PURE_ROWS[kind] if kind in PURE_ROWS else layout.pair_row(PAIR_BLOCKS[kind], members[0], n)
        return row * n + members[-1]

    def displaced(self, given: Iterable[Parameter]) -> list[Parameter]:
        """Return each default lambda that becomes 0 when these are set: a pair that is given a beta has none."""
        kinds = {(parameter.kind, parameter.members) for parameter in given}
        return [
            self._parameter("demixing", members)
            for kind, members in sorted(kinds)
            if kind == "beta"
            and ("demixing", members) not in kinds
            and self.pairs[members[0], members[1]].demixes_by_default
        ]

    def setting(self, parameter: Parameter) -> float:
        """Return the number that `adjusted` and a batch's `vary` replace.

        For kappa that is a factor, 1. For shift, kij, kij_slope and crowding it is an offset, 0. For the rest it is the
        value; a beta or lambda that is set no longer depends on T.
        """
        if parameter.kind in ("beta", "demixing"):
            return self.value(parameter, layout.KIJ_REFERENCE_T)
        return float(self.packed.table.flat[self.cell(parameter)])

    def value(self, parameter: Parameter, T: float, packing_gap: float = 1.0) -> float:
        """Return the parameter's value at a state. The default gap is that of a state far from any critical point."""
        i, kind = parameter.members[0], parameter.kind
        if kind == "kappa":
            return float(self.pure[i].kappa_at(T, packing_gap))
        if kind == "shift":
            return float(self.pure[i].shift(T))
        if kind == "crowding":
            return float(self._crowding(parameter.members)(T))
        if kind in ("beta", "demixing"):
            return float(getattr(self.pairs[i, parameter.members[1]], kind)(T))
        if kind in ("kij", "kij_slope"):
            kij = self.pairs[i, parameter.members[1]].kij
            return float(kij(T) if kind == "kij" else (kij(T + 0.01) - kij(T - 0.01)) / 0.02)
        return self.setting(parameter)

    def packing_gap(self, row: Array) -> float:
        """Return the difference in sum b_i rho_i between the phases of a solved row."""
        dense, light = np.exp(row[layout.LN_RHO :]).reshape(2, -1)
        return abs(float((dense - light) @ self.covolumes))

    def mass_density(self, rho: Array) -> Array:
        """Return kg/m3 for densities along a last axis. Salt goes with the water where that is liquid."""
        total = sum(component.molar_mass * rho[..., i] for i, component in enumerate(self.components))
        for i, pure in enumerate(self.pure):
            if pure.salt_mass:
                solvents = self.covolumes * [k == i or own.donors > 0 for k, own in enumerate(self.pure)]
                total += pure.salt_mass * rho[..., i] * np.interp(rho @ solvents, SALTY, (0, 1))
        return np.asarray(total)

    def basis(self, parameter: Parameter) -> Basis:
        """Return what a parameter rests on."""
        i, kind = parameter.members[0], parameter.kind
        if kind in PAIR_BLOCKS:
            pair = self.pairs[min(parameter.members), max(parameter.members)]
            return dataclasses.replace(getattr(pair, basis_field(kind)), kind=pair.kind)
        if kind in ("kappa", "shift"):
            return self.pure[i].kappa_basis if kind == "kappa" else self.pure[i].shift_basis
        component = self.components[i]
        return Basis(Origin.TABLE if kind in component.sources else Origin.USER, component.source(kind))

    def source(self, parameter: Parameter) -> str:
        return str(self.basis(parameter))

    def adjusted(self, settings: Mapping[str, float], source: str) -> "Model":
        """Return the model with other settings. The curves of kappa, shift and kij are held when a constant moves."""
        components, pure, pairs = list(self.components), list(self.pure), dict(self.pairs)
        for name, setting in settings.items():
            parameter, number = self.parameter(name), checked(name, setting, -1e12, 1e12)
            i, j, kind = parameter.members[0], parameter.members[-1], parameter.kind
            if kind == "kappa":
                curve = pure[i].kappa.scaled(checked(f"The factor on {name}", number, 1e-6, 1e6))
                basis = _moved(pure[i].kappa_basis, f"times {number:.6g}, {source}")
                pure[i] = dataclasses.replace(pure[i], kappa=curve, kappa_basis=basis)
            elif kind == "shift":
                basis = _moved(pure[i].shift_basis, f"plus {number:.6g} m^3/mol, {source}")
                pure[i] = dataclasses.replace(pure[i], shift=pure[i].shift.plus_line(number), shift_basis=basis)
            elif kind == "beta":
                pairs[i, j] = pairs[i, j].with_beta(checked(name, number, *BETA_RANGE), Basis(Origin.USER, source))
            elif kind == "demixing":
                number = checked(name, number, *DEMIXING_RANGE)
                pairs[i, j] = pairs[i, j].with_demixing(number, Basis(Origin.USER, source))
            elif kind == "crowding":
                pair = pairs[i, j] if i < j else pairs[j, i].reversed()
                basis = _moved(pair.kij_basis, f"crowding plus {number:.6g}, {source}")
                pair = pair.with_kij(basis, second_in_first=pair.second_in_first.plus_line(number))
                pairs[min(i, j), max(i, j)] = pair if i < j else pair.reversed()
            elif kind in PAIR_BLOCKS:
                line = (number, 0.0) if kind == "kij" else (0.0, number, layout.KIJ_REFERENCE_T)
                term = "" if kind == "kij" else f" (T/K - {layout.KIJ_REFERENCE_T})"
                basis = _moved(pairs[i, j].kij_basis, f"plus {number:.6g}{term}, {source}")
                pairs[i, j] = pairs[i, j].with_kij(basis, kij=pairs[i, j].kij.plus_line(*line))
            else:
                components[i] = components[i].replace(**{kind: number}, sources=components[i].sources | {kind: source})
        # A calibration's changes stay, but it says nothing of how good the moved model is.
        model = dataclasses.replace(self, components=tuple(components), pure=tuple(pure), pairs=pairs, calibration=None)
        model.check()
        return model

    def check(self) -> None:
        """Hold parameters that were set directly to the limits of a new mixture's arguments."""
        for component, pure in zip(self.components, self.pure, strict=True):
            for key, limits in CURVE_RANGES.items():
                if (value := getattr(pure, key).constant) is not None:
                    checked(f"{key} of {component.name}", value, *limits)
            for key, limits in NUMBER_RANGES.items():
                checked(f"{key} of {component.name}", getattr(pure, key), *limits)
            if np.any(pure.shift(pure.shift.breaks) >= pure.covolume(component)):
                raise InputError(f"The shift of {component.name} must stay below its covolume b.")
        if len({pure.delta for pure in self.pure}) > 1:
            raise InputError("delta must be the same for every component.")
        for members, pair in self.pairs.items():
            for value in pair.beta(pair.beta.breaks).round(6).tolist():
                checked(f"beta of {self.label(members)}", value, *BETA_RANGE)
            for value in pair.demixing(pair.demixing.breaks).round(6).tolist():
                checked(f"demixing of {self.label(members)}", value, *DEMIXING_RANGE)
            for key, values, least in (("surface", pair.surface, -2.0), ("surface_doubt", pair.surface_doubt, 0.0)):
                name = f"{key} of {self.label(members)}"
                if values and (len(values) != len(SURFACE_LOGITS) or values[0] or values[-1]):
                    raise InputError(f"{name} must be empty, or {len(SURFACE_LOGITS)} numbers from 0 to 0.")
                for value in values:
                    checked(name, value, least, 2.0)
            checked(f"surface_growth of {self.label(members)}", pair.surface_growth, 0.0, 2.0)
            if pair.kij.constant is not None:
                checked(f"kij of {self.label(members)}", pair.kij.constant, *KIJ_RANGE)
        check_beta(self.pairs, [pure.pivot for pure in self.pure])
