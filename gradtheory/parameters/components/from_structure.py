"""An organic liquid's volume, boiling point, constants and tension, from its structure alone.

The volume, the boiling point and the constants are sums over the molecule's parts. The tension at 25 C is a Gaussian
process in the parts' concentrations, so it also says how far the molecule is from any that was measured. No critical
point enters it. validation/fits/structures.py makes data/structures.npz.
"""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..curve import Array, Curve
from . import descriptors
from .fields import Fields
from .shipped import DATA
from .volatility import estimated_coefficients, wagner_pressure

TABLE = DATA / "structures.npz"

ROOM_T, USUAL_TENSION = 298.15, 0.03
LIQUID_TC = 400.0  # K; a fluid of lower Tc is too near it at ROOM_T, and is left to corresponding states
BOILING_POWER, OMEGA_POWER = 2.5, 0.505  # of the boiling point and omega, in which they are sums; the latter is Gani's
#: The process: its lengths in the parts and in the properties, and the scatter of ln sigma that each of its terms has.
PART_LENGTH, PROPERTY_LENGTH, SMOOTH, ROUGH, BY_PART, BY_PROPERTY = 6.0, 9.0, 0.16, 0.06, 0.02, 0.05
PROPERTIES = 14  # how many end a row of features
#: A measured volume or boiling point counts for at most this far from its estimate, in its logarithm. Tables err too.
FURTHEST = 0.08
LEAST_PC, LARGEST_OMEGA = 3e5, 2.2
FAINTEST = 265.0, 1e-13  # K and Pa: the solvers need at least that vapour pressure


class Estimate(NamedTuple):
    """A liquid at ROOM_T, in SI units."""

    volume: float
    boiling_point: float
    tension: float
    slope: float  # of the tension, in T
    doubt: float  # the half-width in ln sigma that holds nine in ten
    Tc_over_pc: float
    omega: float


@functools.cache
def tables() -> dict[str, Any]:
    with np.load(TABLE) as arrays:
        return dict(arrays)


class Molecules(NamedTuple):
    """A row for each molecule."""

    counts: Array  # of each part, the first of which is all atoms but hydrogen
    bulk: Array  # as `descriptors.bulk_properties` has them, and then the `shape`

    @classmethod
    def of(cls, structures: Sequence[str], parts: Sequence[str]) -> "Molecules":
        counts = [[own.get(part, 0.0) for part in parts] for own in map(descriptors.counts, structures)]
        bulk = [[*descriptors.bulk_properties(own).values(), *descriptors.shape(own).values()] for own in structures]
        return cls(np.array(counts), np.array(bulk))

    @property
    def addends(self) -> Array:
        """What the sums are linear in. A polar group counts for more in a small molecule."""
        size = self.counts[:, :1]
        return np.hstack([np.ones_like(size), np.sqrt(size), self.counts, self.counts / size])


def sums(molecules: Molecules, weights: Mapping[str, Array]) -> tuple[Array, Array]:
    """Return the volumes in cm3/mol, and the boiling points."""
    volume, boiling = (molecules.addends @ weights[key] for key in ("volume", "boiling"))
    return np.maximum(volume, 10 * molecules.counts[:, 0]), 400 * np.maximum(boiling, 0.1) ** (1 / BOILING_POWER)


def properties(molecules: Molecules, weights: Mapping[str, Array]) -> Array:
    (volume, boiling), (mass, log_p, refractivity, polar_area, *shape) = sums(molecules, weights), molecules.bulk.T
    eotvos = np.maximum(1.45 * boiling - ROOM_T, 60) / volume ** (2 / 3)
    logarithms = np.log([volume, boiling, eotvos, mass / volume, refractivity / volume])
    return np.column_stack([*logarithms, 1 / volume, log_p / volume, polar_area / volume, *shape])


def features(molecules: Molecules, weights: Mapping[str, Array]) -> Array:
    """Return the parts in 100 cm3, and then the properties in units of their scatter."""
    parts = 100 * molecules.counts[:, 1:] / sums(molecules, weights)[0][:, None]
    return np.hstack([parts, np.clip((properties(molecules, weights) - weights["usual"]) / weights["scatter"], -5, 5)])


def departures(molecules: Molecules, weights: Mapping[str, Array], measured: Array) -> Array:
    """Return how far the measured cm3/mol and K are from their estimates; 0 where they are not known."""
    off = np.clip(np.log(measured / np.column_stack(sums(molecules, weights))), -FURTHEST, FURTHEST)
    return np.where(measured > 0, off, 0.0)


def covariance(first: Array, second: Array) -> Array:
    """Return that of ln sigma between two sets of features: a linear part, and Matern's of orders 3/2 and 1/2."""
    scales = np.repeat([BY_PART, BY_PROPERTY], [first.shape[1] - PROPERTIES, PROPERTIES])
    u, v = (
        np.hstack([own[:, :-PROPERTIES] ** 0.7 / PART_LENGTH, own[:, -PROPERTIES:] / PROPERTY_LENGTH])
        for own in (first, second)
    )
    distance = np.sqrt(np.maximum((u * u).sum(axis=1)[:, None] + (v * v).sum(axis=1) - 2 * u @ v.T, 0))
    curved = (SMOOTH**2 * (1 + distance) + ROUGH**2) * np.exp(-distance)
    return np.asarray(0.1 + (first * scales**2) @ second.T + curved)


@functools.cache
def _known() -> tuple[Array, Array]:
    """Return the features of the measured liquids, and the Cholesky factor of their covariance."""
    table = tables()
    known = features(Molecules(table["counts"].astype(float), table["bulk"]), table)
    return known, np.linalg.cholesky(covariance(known, known) + np.diag(table["noise"]))


def estimate(smiles: str, volume: float | None = None, boiling_point: float | None = None) -> Estimate:
    """Estimate a molecule without a `descriptors.fault`. What was measured of it improves the tension."""
    from scipy.linalg import solve_triangular

    table, (known, factor) = tables(), _known()
    molecule = Molecules.of([smiles], table["parts"].tolist())
    own = features(molecule, table)
    (off,) = departures(molecule, table, np.array([[1e6 * (volume or np.nan), boiling_point or np.nan]]))
    shared = covariance(known, own)[:, 0]
    variance = covariance(own, own)[0, 0] - (solve_triangular(factor, shared, lower=True) ** 2).sum()
    (cm3,), (boiling,) = sums(molecule, table)
    return Estimate(
        1e-6 * float(cm3),
        float(boiling),
        USUAL_TENSION * math.exp(shared @ table["pulls"] + off @ table["measured"]),
        -1e-4 * math.exp(np.clip(table["slope"] @ np.append(1, own), -0.8, 0.6)),
        float(np.hypot(table["doubt"][0], table["doubt"][1] * math.sqrt(max(variance, 0)))),
        1e-4 * math.exp(table["ratio"] @ np.append(1, own)),
        0.4085 * math.log(max(molecule.addends[0] @ table["omega"], 1.5)) ** (1 / OMEGA_POWER),
    )


def critical_constants(found: Estimate, boiling_point: float) -> Fields:
    """Return the Tc, pc and omega that go with a boiling point. A liquid that hardly evaporates gets a lower omega."""
    from chemicals import LK_omega
    from scipy.optimize import brentq

    def pressure(Tc: float) -> float:
        return max(Tc / found.Tc_over_pc, LEAST_PC)

    omega = min(found.omega, LARGEST_OMEGA)
    Tc = brentq(lambda Tc: LK_omega(boiling_point, Tc, pressure(Tc)) - omega, 1.02 * boiling_point, 3 * boiling_point)
    return {"Tc": Tc, "pc": pressure(Tc), "omega": solvable_omega(Tc, pressure(Tc), omega)}


def solvable_omega(Tc: float, pc: float, omega: float) -> float:
    """Return omega, or the highest that leaves a vapour pressure within the solvers' range."""
    T, least = FAINTEST
    while (
        T < 0.5 * Tc and omega > 0.3 and wagner_pressure([*estimated_coefficients(omega)], np.array(T), Tc, pc) < least
    ):
        omega -= 0.01
    return omega


def tension_curve(found: Estimate, Tc: float) -> Curve:
    """Return the power of Tc - T that has the estimate's value and, within reason, its slope."""
    power = float(np.clip(-found.slope * (Tc - ROOM_T) / found.tension, 0.85, 1.8))
    return Curve.fit(lambda T: found.tension * ((Tc - T) / (Tc - ROOM_T)) ** power, [0.2 * Tc, 0.99 * Tc], rtol=1e-9)
