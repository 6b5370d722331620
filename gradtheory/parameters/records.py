"""The parameters of a model once they are resolved, and their packing for the kernels."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..kernels import layout
from ..kernels.model.batch import Batch, Request
from ..kernels.runtime.compiler import Variant
from .basis import Basis, Kind, Origin
from .components.component import Component
from .curve import Array, Curve
from .pure.correlations import covolume

ONE, ZERO, NO_CAP = Curve.line(1.0), Curve.line(0.0), Curve.line(layout.T_MAX)
_RISING = np.array([0.75, 1.5, 2.25, 3, 4, 5, 6, 7, 8.5, 10.5, 13, 16, 20])
#: The ln(x1 / x2) at which a surface factor is listed. Saved models rest on them.
SURFACE_LOGITS = np.concatenate([-_RISING[::-1], [0.0], _RISING])
_TAIL = np.arange(7.5, 20, 0.5)
_FINE_LOGITS = np.union1d(SURFACE_LOGITS, [*_TAIL, *-_TAIL])
WATERS = ("7732-18-5", "7789-20-0")  # light and heavy
POLAR_LIQUID_TC = 390.0  # K; a polar compound of lower Tc is a gas
#: The origins of a kappa that matches a pure tension.
ANCHORED = (Origin.REFERENCE, Origin.TENSIONS, Origin.TABLE, Origin.DOUBTED, Origin.ESTIMATE)
#: The kinds whose tension hardly follows kij, so that their checks still hold with a kij of the user's.
TOLERANT = (Kind.HYDROCARBONS, Kind.LIGHT_GASES)
USERS = (Origin.USER, Origin.USER_TENSIONS, Origin.PHASES)  # the package fits no lambda to phases
_FITS = (Origin.USER_TENSIONS, Origin.TENSIONS)
NO_CELLS = np.empty(0)
NO_BASIS, DEFAULT = Basis(), Basis(credit="default")
CURVE_ROWS = {
    "shift": layout.SHIFT_CURVE,
    "kappa": layout.KAPPA_CURVE,
    "anchor": layout.ANCHOR_CURVE,
    "cap": layout.CAP_CURVE,
    "attraction": layout.ATTRACTION_CURVE,
}
ASSOCIATION_ROWS = {
    "covolume_factor": layout.COVOLUME_FACTOR,
    "donors": layout.DONORS,
    "acceptors": layout.ACCEPTORS,
    "bond_energy": layout.BOND_ENERGY,
    "donor_volume": layout.DONOR_VOLUME,
    "acceptor_volume": layout.ACCEPTOR_VOLUME,
    "delta": layout.DELTA,
    "pivot": layout.PIVOT,
    "T_low": layout.COLDEST,
    "T_high": layout.HOTTEST,
}


class Caveat(NamedTuple):
    """A warning for every state outside a range of temperature; by default, for all states."""

    text: str
    T_low: float = math.inf
    T_high: float = math.inf
    about: str = ""  # "kij" or "demixing", if a value of the user's or a fit answers it


def extrapolation(names: str, basis: Basis, margin: float) -> Caveat:
    """Return the warning for a kij that is used more than so many K outside its data."""
    low, high = basis.T or (layout.T_MIN, layout.T_MAX)
    text = f"kij of {names} was fitted {basis.temperatures}, and is extrapolated."
    return Caveat(text, low - margin, high + margin, "kij")


@dataclass(frozen=True)
class PureParameters:
    """A component's shift(T) and kappa = kappa(T) anchor(min(T, cap(gap in packing fraction))).

    `attraction` and `covolume_factor` multiply Peng and Robinson's a and b, and `delta` says which cubic they are for.
    A site's strength is sqrt(volume b (exp(bond_energy / RT) - 1)).
    """

    shift: Curve = ZERO
    kappa: Curve = ONE
    anchor: Curve = ONE
    cap: Curve = NO_CAP
    shift_basis: Basis = NO_BASIS
    kappa_basis: Basis = NO_BASIS
    caveats: tuple[Caveat, ...] = ()
    attraction: Curve = ONE
    covolume_factor: float = 1.0
    delta: float = layout.PENG_ROBINSON
    donors: float = 0.0
    acceptors: float = 0.0
    bond_energy: float = 0.0  # J/mol
    donor_volume: float = 0.0
    acceptor_volume: float = 0.0
    association_basis: Basis = NO_BASIS
    #: Whether the beta of the other components with this one are angles, from which theirs with each other follow.
    pivot: bool = False
    salt_mass: float = 0.0  # kg for each mole of this component, where it is liquid
    T_low: float = layout.T_MIN  # states outside these limits are refused
    T_high: float = layout.T_MAX

    @property
    def extended(self) -> bool:
        """Whether the kernels need more than plain Peng-Robinson."""
        cubic = self.covolume_factor, self.attraction.constant, self.delta
        return self.donors > 0 or cubic != (1, 1, layout.PENG_ROBINSON) or self.pivot

    @property
    def anchored(self) -> bool:
        return self.kappa_basis.origin in ANCHORED

    def covolume(self, component: Component) -> float:
        return covolume(component) * self.covolume_factor

    def without_kappa(self) -> "PureParameters":
        return replace(self, kappa=ONE)

    def kappa_at(self, T: float | Array, packing_gap: float | Array) -> Array:
        return self.kappa(T) * self.anchor(np.minimum(T, self.cap(packing_gap)))


PLAIN = PureParameters()


@dataclass(frozen=True)
class PairParameters:
    kij: Curve = ZERO
    kij_basis: Basis = NO_BASIS
    caveats: tuple[Caveat, ...] = ()
    beta: Curve = ZERO
    beta_basis: Basis = DEFAULT
    demixing: Curve = ZERO  # lambda
    demixing_basis: Basis = DEFAULT
    #: tau of the kernels' `crowding`: for the pair's second component dissolved in its first, and the reverse.
    second_in_first: Curve = ZERO
    first_in_second: Curve = ZERO
    #: The logarithm of the factor on sigma at SURFACE_LOGITS, or nothing.
    surface: tuple[float, ...] = ()
    surface_basis: Basis = NO_BASIS
    surface_growth: float = 0.0  # the share of that which grows towards a critical point
    #: The half-width that holds the true `surface` nine times in ten, at the same logits; or nothing.
    surface_doubt: tuple[float, ...] = ()

    def reversed(self) -> "PairParameters":
        crowding = {"second_in_first": self.first_in_second, "first_in_second": self.second_in_first}
        return replace(self, surface=self.surface[::-1], surface_doubt=self.surface_doubt[::-1], **crowding)  # type: ignore[arg-type]

    @property
    def bases(self) -> dict[str, Basis]:
        """Each record by its field, in the order in which they say what kind of pair this is."""
        return {key: getattr(self, key) for key in ("surface_basis", "beta_basis", "kij_basis", "demixing_basis")}

    @property
    def kind(self) -> Kind:
        """The kind as which the pair was checked: that of its first record to have one."""
        return next((basis.kind for basis in self.bases.values() if basis.kind), Kind.OTHER)

    @property
    def tensions(self) -> list[Basis]:
        """The records of what was fitted to this very pair's tensions, while that fit still holds."""
        users, ours = ([basis for basis in self.bases.values() if basis.origin == origin] for origin in _FITS)
        return users or ([] if self.kind in (Kind.GIVEN, Kind.REACTING) else ours)

    @property
    def trained(self) -> bool:
        """Whether tensions of this very pair went into the package's parameters."""
        return any(basis.origin == Origin.TENSIONS for basis in self.bases.values())

    def of_kind(self, kind: Kind) -> "PairParameters":
        return replace(self, **{key: replace(basis, kind=kind) for key, basis in self.bases.items()})  # type: ignore[arg-type]

    def with_kij(self, basis: Basis, **curves: Curve) -> "PairParameters":
        """Return the pair with a kij or a crowding that the package did not choose, and so did not check."""
        pair = replace(self, kij_basis=basis, **curves)  # type: ignore[arg-type]
        return pair.of_kind(self.kind if self.kind in (*TOLERANT, Kind.REACTING) else Kind.GIVEN)

    @property
    def demixes(self) -> bool:
        """Whether it had a lambda before any calibration."""
        return self.demixing.constant != 0 and self.demixing_basis.origin != Origin.NONE

    @property
    def resists_demixing(self) -> bool:
        """Whether its profile needs a mesh."""
        return self.beta.constant != 0 or self.demixing.constant != 0

    @property
    def demixes_by_default(self) -> bool:
        """Whether it has a lambda that the package chose, which stands in place of a beta."""
        return self.demixing.constant != 0 and self.demixing_basis.origin not in USERS

    def _judged_against(self, old: "PairParameters") -> "PairParameters":
        same = (self.beta, self.demixing) == (old.beta, old.demixing)
        if same:
            kinds: dict[str, Any] = {key: replace(own, kind=old.bases[key].kind) for key, own in self.bases.items()}
            return replace(self, **kinds)
        return self.of_kind(Kind.REACTING if old.kind == Kind.REACTING else Kind.GIVEN)

    def with_beta(self, beta: float, basis: Basis) -> "PairParameters":
        pair = replace(self, beta=Curve.line(beta), beta_basis=basis)
        if self.demixes_by_default:
            return pair.with_demixing(0.0, Basis(credit="0, as beta is given"))
        return pair._judged_against(self)

    def with_demixing(self, demixing: float, basis: Basis) -> "PairParameters":
        kept = tuple(caveat for caveat in self.caveats if caveat.about != "demixing")
        return replace(self, demixing=Curve.line(demixing), demixing_basis=basis, caveats=kept)._judged_against(self)

    @property
    def has_power_tails(self) -> bool:
        """Whether `surface` is followed as a power of a trace's fraction. No file stores this.

        The factors that are, those of liquids, are the ones with a doubt. Those of refrigerants, and all that release
        0.2.0 saved, have none: they are plain cubics, and keep their numbers.
        """
        return bool(self.surface_doubt)

    @property
    def crowded(self) -> bool:
        return self.second_in_first.constant != 0 or self.first_in_second.constant != 0


Pairs = Mapping[tuple[int, int], PairParameters]


class KernelModel(NamedTuple):
    """The first three arguments of every entry point."""

    variant: Variant
    table: Array
    curves: Array

    def batch(self, rows: Array, request: Request, cells: Array = NO_CELLS, values: Array | None = None) -> Batch:
        """Return rows ready for the kernels. Each row may have its own `values` for some `cells` of the table."""
        if values is None:
            values = np.empty((len(rows), 0))
        table = self.table.copy() if len(cells) else self.table  # the kernels write each row's values into it
        return Batch(table, self.curves, cells, values, rows, request)

    def with_all_terms(self) -> "KernelModel":
        """Return the model for kernels that read every factor and crowding, although it may have none."""
        return self._replace(variant=self.variant._replace(extended=True))


def _polarity(component: Component) -> int:
    """Rank water above the other polar liquids, and those above gases, oils and refrigerants."""
    if component.cas in WATERS:
        return 2
    return int(component.family == "polar" and component.Tc > POLAR_LIQUID_TC)


def _surface_curve(pair: PairParameters) -> Curve:
    """A trace's factor goes as a power of its fraction, which a cubic in the logit would swing about between nodes."""
    values = np.array(pair.surface)
    if not pair.has_power_tails:
        return Curve.through(SURFACE_LOGITS, values)
    signs, sizes = (
        np.interp(_FINE_LOGITS, SURFACE_LOGITS, own) for own in (np.sign(values), np.log(abs(values) + 1e-99))
    )
    straight = np.interp(_FINE_LOGITS, SURFACE_LOGITS, values)
    return Curve.through(_FINE_LOGITS, np.where(abs(signs) == 1, signs * np.exp(sizes), straight))


def pack(components: Sequence[Component], pure: Sequence[PureParameters], pairs: Pairs) -> KernelModel:
    n = len(components)
    table = np.zeros((layout.PURE_ROWS + layout.PAIR_BLOCKS * n, n))
    table[[layout.KAPPA_FACTOR, layout.ATTRACTION_FACTOR]] = 1.0
    curves: dict[tuple[int, int], Curve] = {}
    for i, (component, own) in enumerate(zip(components, pure, strict=True)):
        rows = [layout.TC, layout.PC, layout.OMEGA, layout.MOLAR_MASS]
        table[rows, i] = component.Tc, component.pc, component.omega, component.molar_mass + own.salt_mass
        table[layout.POLARITY, i] = _polarity(component)
        table[list(ASSOCIATION_ROWS.values()), i] = [getattr(own, key) for key in ASSOCIATION_ROWS]
        curves |= {(row, i): getattr(own, key) for key, row in CURVE_ROWS.items()}
    for (i, j), pair in pairs.items():
        for curve, block, curve_block in (
            (pair.beta, layout.BETA, layout.BETA_CURVE),
            (pair.demixing, layout.DEMIXING, layout.DEMIXING_CURVE),
        ):
            table[layout.pair_row(block, i, n), j] = layout.FROM_CURVE if curve.constant is None else curve.constant
            curves[layout.pair_row(curve_block, i, n), j] = curve
        curves[layout.pair_row(layout.KIJ_CURVE, i, n), j] = pair.kij
        curves[layout.pair_row(layout.CROWDING_CURVE, i, n), j] = pair.second_in_first
        curves[layout.pair_row(layout.CROWDING_CURVE, j, n), i] = pair.first_in_second
        table[layout.pair_row(layout.SURFACE_CURVE, i, n), j] = layout.NO_CURVE
        table[layout.pair_row(layout.SURFACE_GROWTH, i, n), j] = pair.surface_growth
        if pair.surface:
            curves[layout.pair_row(layout.SURFACE_CURVE, i, n), j] = _surface_curve(pair)
    packed, offsets, length = [], dict[int, int](), 0
    for cell, curve in curves.items():
        if id(curve) not in offsets:
            packed.append(curve.packed())
            offsets[id(curve)], length = length, length + len(packed[-1])
        table[cell] = offsets[id(curve)]
    extended = any(own.extended for own in pure) or any(pair.crowded or pair.surface for pair in pairs.values())
    switches = any(own.donors > 0 for own in pure), extended
    return KernelModel(Variant(2 if n <= 2 else layout.MAX_COMPONENTS, *switches), table, np.concatenate(packed))


def new_rows(count: int, n: int) -> Array:
    """Return result rows in which nothing is given or solved yet."""
    rows = np.full((count, layout.LN_RHO + 2 * n), np.nan)
    rows[:, : layout.TEMPERATURE] = 0.0
    return rows
