"""Critical bubbles and droplets: the work of forming them, their size and the rate at which they form."""

import collections
import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import ConvergenceError, InputError, checked, choose
from ..kernels import layout
from ..kernels.interface import nuclei as columns
from ..parameters.curve import Array
from ..parameters.feed import Ingredients
from ..parameters.model import Model
from ..solver import refusals
from ..solver.execution import flat_tensions
from ..solver.limits import solve_limits
from ..solver.nuclei import (
    BOLTZMANN,
    Metastable,
    Solved,
    curvatures,
    own_fractions,
    parts,
    prefactor,
    read_metastable,
    solve_nuclei,
    spinodals,
    tension,
)
from ..solver.profiles import MESH_TOLERANCE, MOST_NODES
from .display import USUAL, Display
from .interface import ByComponent, Interface, Phase
from .notebook import Drawn, ShownAsText, captioned
from .profile import RadialProfile
from .solutions import Mask, flagged_rows

if TYPE_CHECKING:
    import pandas as pd

#: Each result's column in a table, and its attribute.
COLUMNS = {
    "T_K": "T",
    "p_Pa": "p",
    "work_J": "work",
    "work_error_J": "work_error",
    "barrier_kT": "barrier",
    "radius_m": "radius",
    "sigma_N_m": "sigma",
    "overpressure_Pa": "overpressure",
    "prefactor_per_m3_s": "prefactor",
    "rate_per_m3_s": "rate",
    "log10_rate": "log10_rate",
}


@dataclass(frozen=True)
class Baseline:
    """What a simpler theory gives for the same state and the same flat interface. NaN where there is none."""

    work: Any
    barrier: Any
    log10_rate: Any

    @property
    def rate(self) -> Any:
        return 10.0**self.log10_rate


def _refusal(model: Model, states: Metastable, shape: tuple[int, ...], row: int, outcome: int) -> Exception:
    one = states.take([row])
    where = f"{'/'.join(model.names)} at {refusals.describe(one)}"
    where = f"row {row} ({where})" if shape else where
    return refusals.error_kind(outcome)(f"{where}: {refusals.reason(model, one, outcome)}")


class Nuclei(Drawn):
    """The critical nuclei of a batch of states, in SI units. Arrays have its shape, and NaN where `ok` is False."""

    def __init__(
        self, model: Model, states: Metastable, solved: Solved, shape: tuple[int, ...], index: Any = None
    ) -> None:
        self.model, self.shape, self.index = model, shape, index
        self._states, (self._rows, self._flats) = states, solved
        rows, shaped, sigma = solved.rows, self._shaped, tension(solved.rows)
        self.T, self.p = shaped(states.T), shaped(states.p)
        #: Of a limit, the next T or p at which the rate is met too, or NaN.
        self.other_limit = shaped(states.other_limit)
        #: The work of formation in J, its numerical error, and the work over kT.
        self.work, self.work_error = shaped(rows[:, columns.WORK]), shaped(rows[:, columns.WORK_ERROR])
        self.barrier = self.work / (BOLTZMANN * self.T)
        #: How far the pressure of the inner bulk phase, at the same chemical potentials, lies above p.
        self.overpressure = shaped(rows[:, columns.OVERPRESSURE])
        #: The tension and the radius of the surface of tension, where Laplace's equation holds.
        self.sigma = shaped(sigma)
        self.radius = 2 * self.sigma / self.overpressure
        #: rate = prefactor exp(-barrier), in 1/(m3 s). Its logarithm is still a number where the rate underflows.
        self.prefactor = shaped(prefactor(model, rows, sigma))
        self.log10_rate = np.log10(self.prefactor) - self.barrier / math.log(10)
        self.rate = 10.0**self.log10_rate

    def _shaped(self, values: Any) -> Any:
        shaped = values.reshape(self.shape + values.shape[1:])
        return shaped if shaped.ndim else shaped.item()

    @property
    def names(self) -> tuple[str, ...]:
        return self.model.names

    @property
    def kind(self) -> Any:
        """Whether each is a "bubble" or a "droplet"."""
        return self._shaped(np.where(self._states.liquid > 0, "bubble", "droplet"))

    @property
    def excess_molecules(self) -> Array:
        """How many more molecules of each component there are than without the nucleus, along the last axis."""
        excess = self._shaped(parts(self._rows)[2])
        return excess if self.shape else ByComponent.of(self.model, excess)

    @property
    def ok(self) -> Any:
        return self._shaped(self._rows[:, columns.OUTCOME] == 0)

    @property
    def status(self) -> Any:
        """Each state's "ok", or the name of its refusal."""
        return self._shaped(np.array([refusals.status_name(int(code)) for code in self._rows[:, columns.OUTCOME]], str))

    def _reason(self, row: int) -> str:
        outcome = int(self._rows[row, columns.OUTCOME])
        return refusals.reason(self.model, self._states.take([row]), outcome) if outcome else ""

    @functools.cached_property
    def reasons(self) -> Any:
        """Each refusal in words, with where the boundary lies."""
        return self._shaped(np.array([self._reason(row) for row in range(len(self._rows))], object))

    def _raise_for(self, row: int) -> None:
        if outcome := int(self._rows[row, columns.OUTCOME]):
            raise _refusal(self.model, self._states, self.shape, row, outcome)

    @functools.cached_property
    def flags(self) -> dict[str, Mask]:
        """Each warning that holds for any nucleus, with the states for which it does."""
        rows, phases, solved = self._rows, self._states.rows(), self._rows[:, columns.OUTCOME] == 0
        phases[:, layout.STATUS] = ~solved
        with np.errstate(divide="ignore"):
            phases[:, layout.LN_RHO :] = np.log(np.hstack(list(parts(rows)[:2])))
        flags = {text: rows[:, columns.REMARKS].astype(int) & note.value > 0 for note, text in refusals.NOTES.items()}
        flags[refusals.LOW_BARRIER] = np.ravel(self.barrier) < 1
        flags[refusals.OTHER_LIMIT] = ~np.isnan(self._states.other_limit)
        flags[refusals.SALTY_DROPLET] = (self._states.liquid == 0) & bool(self.model.salts)
        flags |= flagged_rows(self.model, phases, densities=False)
        return {text: self._shaped(mask & solved) for text, mask in flags.items() if np.any(mask & solved)}

    @property
    def warnings(self) -> tuple[str, ...]:
        """What needs care, and for a batch which states have no result."""
        if not self.shape:
            return tuple(self.flags)
        codes, total = self._rows[:, columns.OUTCOME], len(self._rows)
        refused = [
            f"{count} of {total} states have no nucleus. In the first of them: {self._reason(int(first))}"
            for code, first, count in zip(*np.unique(codes, return_index=True, return_counts=True), strict=True)
            if code
        ]
        return (*refused, *(f"{mask.sum()} of {total} states: {text}" for text, mask in self.flags.items()))

    @functools.cached_property
    def _flat_rows(self) -> Array:
        return flat_tensions(self.model, self._flats.copy())

    @property
    def flat_sigma(self) -> Any:
        """The tension of the flat interface at the same T and liquid composition; NaN if there is none."""
        return self._shaped(self._flat_rows[:, layout.SIGMA])

    def _baseline(self, work: Any) -> Baseline:
        barrier = work / (BOLTZMANN * self.T)
        kinetic = self.prefactor * np.sqrt(self.flat_sigma / self.sigma)
        return Baseline(work, barrier, np.log10(kinetic) - barrier / math.log(10))

    @functools.cached_property
    def classical(self) -> Baseline:
        """Classical theory: a sphere of the inner bulk phase, with the flat tension."""
        return self._baseline(16 * math.pi * self.flat_sigma**3 / (3 * self.overpressure**2))

    @functools.cached_property
    def helfrich(self) -> Baseline:
        """Classical theory with the flat interface's Tolman length and rigidity. It fails near the spinodal."""
        tolman_length, rigidity = map(self._shaped, curvatures(self.model, self._flat_rows).T)
        sigma, jump = self.flat_sigma, self.overpressure * self._shaped(1 - 2 * self._states.liquid)
        bending = 4 * math.pi * (rigidity + tolman_length**2 * sigma - 4 * tolman_length * sigma**2 / jump)
        return self._baseline(self.classical.work + bending)

    @functools.cached_property
    def spinodal_p(self) -> Any:
        """The pressure at which the metastable phase turns unstable, at its T; NaN if there is none."""
        return self._shaped(spinodals(self.model, self._states, False)[0])

    @functools.cached_property
    def spinodal_T(self) -> Any:
        """The temperature at which it turns unstable, at its p; NaN if there is none."""
        return self._shaped(spinodals(self.model, self._states, True)[0])

    def _nucleus(self, row: int) -> "Nucleus":
        self._raise_for(row)
        return Nucleus(self.model, self._states.take([row]), Solved(self._rows[[row]], self._flats[[row]]), ())

    def __getitem__(self, place: int | tuple[int, ...]) -> "Nucleus":
        """Return one state's nucleus, or raise its refusal."""
        row = np.arange(len(self._rows)).reshape(self.shape)[place]
        if np.ndim(row):
            raise InputError(f"{place!r} is not one state of a batch of shape {self.shape}.")
        return self._nucleus(int(row))

    def _repr_html_(self) -> str:
        return captioned(self, self.to_frame())

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each state."""
        import pandas as pd

        table = {"kind": self.kind} | {column: getattr(self, key) for column, key in COLUMNS.items()}
        table |= {f"excess_{name}": values for name, values in zip(self.names, parts(self._rows)[2].T, strict=True)}
        table |= {"status": self.status}
        index = self.index if len(self.shape) == 1 else None
        return pd.DataFrame({key: np.ravel(values) for key, values in table.items()}, index=index)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {name}" for name, count in collections.Counter(np.ravel(self.status)).items())
        return f"<Nuclei of {'/'.join(self.names)}, shape {self.shape}: {counts or 'no states'}>"


class Nucleus(ShownAsText, Nuclei):
    """One critical bubble or droplet. It has what `Nuclei` has, as plain numbers, and its phases and profile."""

    def _phase(self, part: int) -> Phase:
        return Phase.of(self.model, parts(self._rows)[part, 0])

    @property
    def outer(self) -> Phase:
        """The metastable phase."""
        return self._phase(0)

    @property
    def inner(self) -> Phase:
        """The new bulk phase at the same chemical potentials. A small nucleus falls short of it, even at its centre."""
        return self._phase(1)

    @property
    def flat(self) -> Interface | None:
        """The flat interface at the same T and liquid composition, whose kappa the nucleus has, if there is one."""
        return None if math.isnan(self.flat_sigma) else Interface(self.model, self._flat_rows[0], "gradient")

    @functools.cached_property
    def _profile(self) -> RadialProfile:
        present = self._states.fractions[0] > 0
        nodes = np.empty((MOST_NODES, 1 + present.sum()))
        (row,) = solve_nuclei(self.model, self._states, 100 * MESH_TOLERANCE, nodes).rows
        if row[columns.OUTCOME]:
            raise ConvergenceError("The density profile did not converge, although the work did.")
        nodes = nodes[: int(row[columns.PLOTTED])]
        rho = np.zeros((len(nodes), len(present)))
        rho[:, present] = nodes[:, 1:]
        return RadialProfile(self.names, nodes[:, 0].copy(), rho, self.model.molar_masses)

    def profile(self) -> RadialProfile:
        """Return each component's density against the distance from the centre."""
        return self._profile

    def __repr__(self) -> str:
        where = f"{self.T:.6g} K and {self.p / 1e6:.6g} MPa"
        return f"<Nucleus: a {self.kind} of {'/'.join(self.names)} at {where}: {self.barrier:.6g} kT>"

    def summary(self, display: Display = USUAL) -> str:
        """Return the nucleus, beside the baselines, as a table for people."""
        theories = (self, self.helfrich, self.classical)
        lines = {
            "work": f"{self.work:.5g} J (numerical error {self.work_error:.0e})",
            "radius": f"{self.radius * 1e9:.5g} nm, at the surface of tension",
            "surface tension": f"{display.sigma.text(self.sigma, 5)} (flat: {display.sigma.text(self.flat_sigma, 5)})",
            "prefactor": f"{self.prefactor:.3g} /(m3 s)",
            "": f"{'gradient':<13}{'Helfrich':<13}classical",
            "barrier, kT": "".join(f"{item.barrier:<13.5g}" for item in theories),
            "log10 rate, /(m3 s)": "".join(f"{item.log10_rate:<13.2f}" for item in theories),
        }
        title = (
            f"critical {self.kind} in {'/'.join(self.names)} at {display.T.text(self.T)} and {display.p.text(self.p)}"
        )
        return "\n".join([title, *(f"{label:22}{text}".rstrip() for label, text in lines.items())])


def _read(
    model: Model, ingredients: Ingredients | None, state: Mapping[str, Any], both: bool, strict: bool
) -> tuple[Metastable, tuple[int, ...], Any]:
    """Read the states. A malformed one that would raise an error does so here, before anything is compiled."""
    states, shape, index = read_metastable(model, state, both, own_fractions(model, ingredients))
    faults = states.faults(next((key for key in "Tp" if state[key] is None), None))
    if faults.any() and (strict or not shape):
        row = int(np.argmax(faults != 0))
        raise _refusal(model, states, shape, row, int(faults[row]))
    return states, shape, index


def find_nuclei(
    model: Model, state: Mapping[str, Any], tolerance: float, errors: str, ingredients: Ingredients | None = None
) -> Any:
    """Return a `Nucleus` for one state and `Nuclei` for arrays. With a rate, they are those at the limit."""
    strict, at_limit = choose("errors", errors, ("raise", "nan")) == "raise", "rate" in state
    tolerance = checked("tolerance", tolerance, 1e-11, 1e-3)
    states, shape, index = _read(model, ingredients, state, not at_limit, strict)
    if at_limit:
        states, solved = solve_limits(model, states, state["T"] is None, tolerance)
    else:
        solved = solve_nuclei(model, states, tolerance)
    found = (Nuclei if shape else Nucleus)(model, states, solved, shape, index)
    if (strict or not shape) and len(failed := np.flatnonzero(solved.rows[:, columns.OUTCOME])):
        found._raise_for(int(failed[0]))
    return found


def find_spinodals(model: Model, state: Mapping[str, Any], ingredients: Ingredients | None = None) -> Any:
    """Return the T or p that is not given, with NaN in an array where there is none."""
    states, shape, _ = _read(model, ingredients, state, both=False, strict=True)
    found, status = spinodals(model, states, state["T"] is None)
    if len(failed := np.flatnonzero(status)):
        raise _refusal(model, states, shape, int(failed[0]), int(status[failed[0]]))
    if not shape and np.isnan(found[0]):
        raise InputError(f"At {refusals.describe(states)} the phase never turns unstable, so it has no spinodal.")
    return found.reshape(shape)[()]
