"""A laboratory's two depletion tests, with the tension at each pressure."""

import collections
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, checked, choose
from ..kernels.interface.structure import free_energy_at
from ..kernels.layout import P_MAX, T_MAX, T_MIN, Note, R
from ..mixture import Fractions, Mixture
from ..parameters.curve import Array
from ..parameters.model import Model
from ..quantities import in_si
from ..results.display import USUAL, Display
from ..results.notebook import Drawn, captioned
from ..results.solutions import Solutions, warn
from ..solver.arguments import as_numbers
from ..solver.messages import NOTES, fraction_fault
from ..solver.states import as_fractions
from .saturation import Saturation, saturation

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

KINDS = {"cce": "constant-composition expansion", "cvd": "constant-volume depletion"}
USUAL_STEPS = 20
_ONE_PHASE = ("single_phase", "supercritical")


@dataclass(frozen=True, eq=False)
class Depletion(Drawn):
    """One mole of fluid at falling pressures, in SI units. Volumes are parts of that at the saturation pressure."""

    mixture: Mixture
    kind: str
    T: float
    saturation: Saturation
    p: Array
    #: "ok", "single_phase", or why a pressure has no result. No gas is drawn off at a pressure that has no phases.
    status: NDArray[np.str_]
    sigma: Array
    sigma_parachor: Array
    #: The liquid's volume: a condensate's dropout.
    liquid_volume: Array
    #: The volume of both phases, before any gas is drawn off.
    relative_volume: Array
    #: kg/m3 of the liquid and the gas along a last axis, and their mole fractions.
    mass_densities: Array
    x: Array
    y: Array
    #: Each component's moles in the cell after a step, and in all the gas that has left it.
    remaining: Array
    produced: Array
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return (
            f"<Depletion: {KINDS[self.kind]} at {self.T:.6g} K, {len(self.p)} pressures, "
            f"{self.saturation.kind} {self.saturation.p / 1e6:.6g} MPa>"
        )

    @property
    def ok(self) -> NDArray[np.bool_]:
        return np.isin(self.status, ("ok", "single_phase"))

    def _repr_html_(self) -> str:
        return captioned(self, self.to_frame(), self.warnings)

    def to_frame(self, display: Display = USUAL) -> "pd.DataFrame":
        """Return a row for each pressure, in the units that the columns name."""
        import pandas as pd

        columns: dict[str, Any] = {display.p.column("p"): display.p.of(self.p)}
        columns |= {
            display.sigma.column(key): display.sigma.of(getattr(self, key)) for key in ("sigma", "sigma_parachor")
        }
        columns["liquid_percent"] = 100 * self.liquid_volume
        if self.kind == "cce":
            columns["relative_volume"] = self.relative_volume
        else:
            columns["produced_mol_percent"] = 100 * self.produced.sum(axis=1)
        columns |= {"density_liquid_kg_m3": self.mass_densities[:, 0], "density_gas_kg_m3": self.mass_densities[:, 1]}
        return pd.DataFrame(columns | {"status": self.status})

    def figure(self, display: Display = USUAL) -> "Figure":
        from ..figures.depletion import depletion_figure

        return depletion_figure([self], display)


def _single_phase_density(model: Model, T: float, p: float, z: Array, start: float) -> float:
    """Return the first molar density above `start` that has the pressure p."""
    from scipy.optimize import brentq

    n, shifts = len(z), [float(pure.shift(T)) for pure in model.pure]
    mu, hessian, packed = np.empty(n), np.empty((n, n)), model.packed
    densest = 1 / float(z @ (model.covolumes - shifts))

    def excess(density: float) -> float:
        return float(free_energy_at(*packed, T, np.maximum(density * z, 1e-200), mu, hessian) * R * T - p)

    low = start
    while excess(high := min(1.05 * low, (low + densest) / 2)) < 0:
        low = high
    return low if excess(low) >= 0 else float(brentq(excess, low, high, rtol=1e-13))


class _Cell:
    """One mole of fluid at its saturation pressure, and the rows of what happens to it."""

    def __init__(self, mixture: Mixture, T: float, z: Array, method: str) -> None:
        self.mixture, self.T, self.method, self.saturation = mixture, T, method, saturation(mixture, T, z)
        self.moles, self.produced, self.is_oil = z, np.zeros_like(z), self.saturation.phase == "x"
        self.warnings: collections.Counter[str] = collections.Counter()
        self.first: dict[str, Any] = {"T": T, self.saturation.phase: z, "branch": self.saturation.branch}
        if not abs(mixture.solve(**self.first, method=None).p / self.saturation.p - 1) < 1e-9:
            self.first = {"T": T, "p": self.saturation.p, "z": z}  # flashes found it
        phases = mixture.solve(**self.first, method=None)
        self.volume = float(self._amounts(phases) @ (1 / phases.molar_densities))

    def _amounts(self, phases: Solutions) -> Array:
        """Return the moles of liquid and of gas."""
        share = float(phases.q) if "z" in phases.given else float(not self.is_oil)
        return np.asarray(self.moles.sum() * np.array([1 - share, share]))

    def _one_phase(self, p: float) -> dict[str, Any]:
        total, compressed = self.moles.sum(), p > self.saturation.p
        start = 1 / self.volume if compressed else p / (R * self.T) / 4
        z = self.moles / total
        density = _single_phase_density(self.mixture.model, self.T, p, z, start)
        volume, mass_density = total / density / self.volume, float(self.mixture.model.mass_density(density * z))
        row = {"status": "single_phase", "relative_volume": volume}
        if compressed and self.is_oil:  # no gas is drawn off above the saturation pressure
            return row | {"liquid_volume": volume, "mass_densities": [mass_density, math.nan], "x": z}
        row |= {"liquid_volume": 0.0, "mass_densities": [math.nan, mass_density], "y": z}
        return row | {"gas": self.moles, "liquid": 0.0}

    def _two_phases(self, state: dict[str, Any], phases: Solutions) -> dict[str, Any]:
        own, parachor = (self.mixture.solve(**state, method=method) for method in (self.method, "parachor"))
        texts = [text for text in own.warnings if text != NOTES[Note.OTHER_BOUNDARY]]  # the upper one is meant
        self.warnings.update([*texts, *filter(None, own.reasons.ravel())])
        amounts = self._amounts(phases)
        volumes = amounts / phases.molar_densities / self.volume
        row = {"status": str(own.status), "sigma": own.sigma, "sigma_parachor": parachor.sigma}
        row |= {"liquid_volume": volumes[0], "relative_volume": volumes.sum(), "mass_densities": phases.mass_densities}
        return row | {"x": phases.x, "y": phases.y, "liquid": amounts[0] * phases.x, "gas": amounts[1] * phases.y}

    def _draw_off(self, row: dict[str, Any]) -> None:
        surplus, gas_volume = row["relative_volume"] - 1, row["relative_volume"] - row["liquid_volume"]
        if surplus > gas_volume:
            raise InputError("The liquid alone outgrows the cell, so there is no constant-volume depletion.")
        drawn = row["gas"] * surplus / gas_volume
        self.moles, self.produced = row["liquid"] + row["gas"] - drawn, self.produced + drawn

    def step(self, p: float, constant_volume: bool) -> dict[str, Any]:
        state = self.first if p == self.saturation.p else {"T": self.T, "p": p, "z": self.moles / self.moles.sum()}
        phases = self.mixture.solve(**state, method=None)
        if phases.ok:
            row = self._two_phases(state, phases)
        elif phases.status in _ONE_PHASE:
            row = self._one_phase(p)
        else:
            row = {"status": str(phases.status)}
            self.warnings.update(phases.reasons.ravel())
        if constant_volume and p < self.saturation.p and row.get("relative_volume", 0) > 1:
            self._draw_off(row)
        return row | {"p": p, "remaining": self.moles, "produced": self.produced}


def _feed(model: Model, z: Fractions) -> Array:
    fractions = as_fractions(model, "z", z)
    if fractions.ndim > 1 or np.count_nonzero(fractions) < 2:
        raise InputError("A depletion takes one composition, of two components or more.")
    if not (fractions.min() >= 0 and abs(fractions.sum() - 1) < 1e-3):
        raise InputError(fraction_fault(fractions.tolist()))
    return np.asarray(fractions / fractions.sum())


def deplete(
    mixture: Mixture,
    z: Fractions,
    *,
    T: float | None = None,
    p: ArrayLike | None = None,
    kind: str = "cce",
    method: str = "gradient",
) -> Depletion:
    """Lower the pressure on a fluid, and return the tension and the liquid's volume at each step.

    Args:
        T: by default that of the fluid's file.
        p: the steps, which are taken from high to low, with the saturation pressure added. By default there are 20.
        kind: "cce" lets the fluid expand. "cvd" draws gas off at each step, down to the volume at saturation.
    """
    kind, z = choose("kind of depletion", kind, KINDS), _feed(mixture.model, z)
    T = mixture.ingredients.T if T is None and mixture.ingredients else T
    if T is None:
        raise InputError("A depletion needs the temperature T.")
    steps = (
        [] if p is None else [checked("p", value, 1.0, P_MAX, "Pa") for value in as_numbers("p", p).ravel().tolist()]
    )
    cell = _Cell(mixture, checked("T", in_si("T", T), T_MIN, T_MAX, "K"), z, method)
    if p is None:
        steps = [cell.saturation.p * k / USUAL_STEPS for k in range(1, USUAL_STEPS)]
    rows = [cell.step(value, kind == "cvd") for value in np.unique([*steps, cell.saturation.p])[::-1].tolist()]
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(
        ("p", "sigma", "sigma_parachor", "liquid_volume", "relative_volume"), ()
    )
    shapes |= dict.fromkeys(("x", "y", "remaining", "produced"), z.shape) | {"mass_densities": (2,)}
    columns = {key: np.array([row.get(key, np.full(shape, np.nan)) for row in rows]) for key, shape in shapes.items()}
    warn(cell.warnings)
    status = np.array([row["status"] for row in rows])
    return Depletion(mixture, kind, cell.T, cell.saturation, status=status, warnings=tuple(cell.warnings), **columns)
