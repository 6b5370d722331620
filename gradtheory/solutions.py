"""The results of a batch of states, as arrays."""

import functools
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import GradTheoryError, GradTheoryWarning
from .kernels import layout
from .parameters.curve import Array
from .parameters.model import Model
from .solver.messages import FAILURES, NOTES, failure
from .solver.mixed_states import WAYS, solve_mixed_rows
from .solver.states import States

STANDARD_GRAVITY = 9.80665

Mask = NDArray[np.bool_]


def warn(texts: Iterable[str], depth: int = 3) -> None:
    for text in texts:
        warnings.warn(text, GradTheoryWarning, stacklevel=depth)


def flagged_rows(model: Model, rows: Array) -> dict[str, Mask]:
    """Return each warning that holds for any solved row, with the rows for which it does."""
    solved, T = rows[:, layout.STATUS] == 0, rows[:, layout.TEMPERATURE]
    flags: dict[str, Mask] = {}
    if rows[:, layout.NOTES].any():
        notes = rows[:, layout.NOTES].astype(int)
        flags = {text: solved & (notes & note.value > 0) for note, text in NOTES.items()}
    for caveat, owners in model.caveats.items():
        outside = solved & ((T < caveat.T_low) | (T > caveat.T_high))
        if outside.any():
            present = (rows[:, layout.LN_RHO :] > -np.inf)[:, owners].all(axis=2)
            holds = np.asarray(outside[:, None] & present)
            named = [owners[k] for k in np.flatnonzero(holds.any(axis=0))]
            flags[model.worded(caveat, named)] = np.asarray(holds.any(axis=1))
    return {text: mask for text, mask in flags.items() if mask.any()}


def row_error(model: Model, states: States, row: int, status: int) -> GradTheoryError:
    """Return the error of one row, which names the row if there are several."""
    where = f"{'/'.join(model.names)} at {states.describe(row)}"
    if states.shape:
        index = tuple(map(int, np.unravel_index(row, states.shape)))
        where = f"row {index[0] if len(index) == 1 else index} ({where})"
    return failure(status, where)


@dataclass(frozen=True, eq=False)
class Solutions:
    """Every state of a batch, in SI units. Arrays have the batch's shape, and NaN where `ok` is False."""

    model: Model
    rows: Array
    shape: tuple[int, ...]

    def _column(self, column: int) -> Array:
        return self.rows[:, column].reshape(self.shape)

    @functools.cached_property
    def _densities(self) -> Array:
        return np.exp(self.rows[:, layout.LN_RHO :]).reshape(*self.shape, 2, len(self.model.components))

    @property
    def ok(self) -> Mask:
        return np.asarray(self._column(layout.STATUS) == 0)

    @property
    def status(self) -> NDArray[np.str_]:
        """Each state's status: "ok", or a short name for why it has no result, such as "single_phase"."""
        return np.asarray(
            np.array([status.name.lower() for status in layout.Status])[self._column(layout.STATUS).astype(int)]
        )

    @property
    def reasons(self) -> NDArray[np.object_]:
        """Why each state has no result, in words; empty for a solved state."""
        texts = np.array([FAILURES[status][1] if status else "" for status in layout.Status], dtype=object)
        return np.asarray(texts[self._column(layout.STATUS).astype(int)], dtype=object)

    @property
    def warnings(self) -> dict[str, Mask]:
        """Each warning, with the states for which it holds."""
        return {text: mask.reshape(self.shape) for text, mask in flagged_rows(self.model, self.rows).items()}

    @property
    def sigma(self) -> Array:
        return self._column(layout.SIGMA)

    @property
    def sigma_error(self) -> Array:
        return self._column(layout.SIGMA_ERROR)

    @property
    def T(self) -> Array:
        return np.where(self.ok, self._column(layout.TEMPERATURE), np.nan)

    @property
    def p(self) -> Array:
        return np.where(self.ok, self._column(layout.PRESSURE), np.nan)

    @functools.cached_property
    def molar_densities(self) -> Array:
        """The dense and the light phase's density, along a last axis."""
        return np.asarray(np.einsum("...i->...", self._densities))

    @functools.cached_property
    def mass_densities(self) -> Array:
        """The dense and the light phase's density, along a last axis."""
        masses = [component.molar_mass for component in self.model.components]
        return np.asarray(sum(mass * self._densities[..., i] for i, mass in enumerate(masses)))

    @property
    def x(self) -> Array:
        return self._densities[..., 0, :] / self.molar_densities[..., :1]

    @property
    def y(self) -> Array:
        return self._densities[..., 1, :] / self.molar_densities[..., 1:]

    @property
    def capillary_constant(self) -> Array:
        """a^2 = 2 sigma / (g delta_rho) at standard gravity, m^2."""
        return 2 * self.sigma / (STANDARD_GRAVITY * (self.mass_densities[..., 0] - self.mass_densities[..., 1]))


class Solved(NamedTuple):
    """The results of a table whose rows may each give their state in another way."""

    solutions: Solutions
    way: NDArray[np.intp]  # each row's position in WAYS

    def from_(self, *ways: str) -> Mask:
        return np.isin(self.way, [WAYS.index(way) for way in ways])


def solve_mixed(model: Model, columns: Mapping[str, Array], state: str | None = None, **options: Any) -> Solved:
    """Solve rows of T, p, x, y and z as `solve_mixed_rows` does."""
    rows, way = solve_mixed_rows(model, columns, state, **options)
    return Solved(Solutions(model, rows, (len(rows),)), way)
