"""The parameters of a model once they are resolved, and their packing for the kernels."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..kernels import layout
from ..kernels.runtime.compiler import Variant
from .components.component import Component
from .curve import Array, Curve

ONE, ZERO, NO_CAP = Curve.line(1.0), Curve.line(0.0), Curve.line(layout.T_MAX)


class Caveat(NamedTuple):
    """A warning for every state outside a range of temperature; by default, for all states."""

    text: str
    T_low: float = math.inf
    T_high: float = math.inf
    about: str = ""  # "kij" or "domain", if a fit can answer it


@dataclass(frozen=True)
class PureParameters:
    """A component's shift(T) and kappa = kappa(T) anchor(min(T, cap(gap in packing fraction)))."""

    shift: Curve = ZERO
    kappa: Curve = ONE
    anchor: Curve = ONE
    cap: Curve = NO_CAP
    shift_source: str = ""
    kappa_source: str = ""
    caveats: tuple[Caveat, ...] = ()

    def kappa_at(self, T: float | Array, packing_gap: float | Array) -> Array:
        return self.kappa(T) * self.anchor(np.minimum(T, self.cap(packing_gap)))


@dataclass(frozen=True)
class PairParameters:
    kij: Curve = ZERO
    kij_source: str = ""
    caveats: tuple[Caveat, ...] = ()
    beta: float = 0.0
    beta_source: str = "default"


Pairs = Mapping[tuple[int, int], PairParameters]


class KernelModel(NamedTuple):
    """The first three arguments of every entry point."""

    variant: Variant
    table: Array
    curves: Array


def pack(components: Sequence[Component], pure: Sequence[PureParameters], pairs: Pairs) -> KernelModel:
    n = len(components)
    table = np.zeros((layout.PURE_ROWS + layout.PAIR_BLOCKS * n, n))
    curves: dict[tuple[int, int], Curve] = {}
    for i, (component, own) in enumerate(zip(components, pure, strict=True)):
        rows = [layout.TC, layout.PC, layout.OMEGA, layout.MOLAR_MASS, layout.KAPPA_FACTOR]
        table[rows, i] = component.Tc, component.pc, component.omega, component.molar_mass, 1.0
        curves |= {(layout.SHIFT_CURVE, i): own.shift, (layout.KAPPA_CURVE, i): own.kappa}
        curves |= {(layout.ANCHOR_CURVE, i): own.anchor, (layout.CAP_CURVE, i): own.cap}
    for (i, j), pair in pairs.items():
        table[layout.pair_row(layout.BETA, i, n), j] = pair.beta
        curves[layout.pair_row(layout.KIJ_CURVE, i, n), j] = pair.kij
    packed, offset = [curve.packed() for curve in curves.values()], 0
    for cell, numbers in zip(curves, packed, strict=True):
        table[cell], offset = offset, offset + len(numbers)
    return KernelModel(Variant(2 if n <= 2 else layout.MAX_COMPONENTS), table, np.concatenate(packed))


def new_rows(count: int, n: int) -> Array:
    """Return result rows in which nothing is given or solved yet."""
    rows = np.full((count, layout.LN_RHO + 2 * n), np.nan)
    rows[:, : layout.TEMPERATURE] = 0.0
    return rows
