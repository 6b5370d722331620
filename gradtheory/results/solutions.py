"""The results of a batch of states, as arrays."""

import collections
import functools
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import GradTheoryError, GradTheoryWarning
from ..kernels import layout
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.pure.anchoring import FREEZING_MARGIN
from ..parameters.records import Caveat
from ..solver.amounts import QUALITY_COLUMNS, TwoAmounts
from ..solver.densities import density_warnings
from ..solver.evidence import LEVELS, is_safe, unchecked_warnings, verdicts
from ..solver.execution import solved_rows
from ..solver.interval import sigma_interval
from ..solver.messages import FAILURES, NOTES, fraction_fault
from ..solver.mixed_states import WAYS, solve_mixed_rows
from ..solver.nearest import where_two_phases
from ..solver.solids import solid_warnings
from ..solver.states import QUALITIES, STATE_KEYS, States
from ..wording import for_reader
from .notebook import Drawn, captioned

if TYPE_CHECKING:
    import pandas as pd

STANDARD_GRAVITY = 9.80665
FREEZING_TRACE = 1e-3  # a mole fraction below which a component is taken to stay dissolved

Mask = NDArray[np.bool_]


def warn(texts: Iterable[str], depth: int = 3) -> None:
    for text in texts:
        warnings.warn(text, GradTheoryWarning, stacklevel=depth)


def trace_limit(model: Model, caveat: Caveat, members: tuple[int, ...]) -> float:
    """Return the mole fraction that a component must pass, in either phase, for a caveat to hold."""
    freezing = model.components[members[0]].freezing_point
    # A saved model may hold the caveat without the margin.
    return FREEZING_TRACE if freezing and caveat.T_low in (freezing, freezing - FREEZING_MARGIN) else 0.0


def _concerned(model: Model, rows: Array, caveat: Caveat, owners: list[tuple[int, ...]]) -> Mask:
    """Return whether each row has enough of each owner's components for the caveat to hold."""
    ln_rho = rows[:, layout.LN_RHO :]
    if limit := trace_limit(model, caveat, owners[0]):
        rho = np.exp(ln_rho).reshape(len(rows), 2, -1)
        return np.asarray((rho > limit * rho.sum(axis=2, keepdims=True)).any(axis=1)[:, owners].all(axis=2))
    return np.asarray((ln_rho > -np.inf)[:, owners].all(axis=2))


def doubted_rows(model: Model, rows: Array, densities: bool = True) -> dict[str, Mask]:
    """Return the warnings that a row would hold a solid, that its tension is unchecked, or its `densities` in doubt."""
    solved = rows[:, layout.STATUS] == 0
    rho = np.where(solved[:, None], np.exp(rows[:, layout.LN_RHO :]), np.nan).reshape(len(rows), 2, len(model.names))
    packings, flags = rho @ model.covolumes, solid_warnings(model, rows)
    safe = is_safe(model, rows[:, layout.TEMPERATURE], rows[:, layout.PRESSURE], np.minimum(*packings.T))
    if len(unsure := np.flatnonzero(solved & ~safe)):
        for text, mask in unchecked_warnings(model, rows[unsure]).items():
            flags[text] = np.zeros(len(rows), dtype=bool)
            flags[text][unsure] = mask
    if densities:
        flags |= density_warnings(model, rho)
    return {text: mask for text, mask in flags.items() if mask.any()}


def flagged_rows(model: Model, rows: Array, densities: bool = True) -> dict[str, Mask]:
    """Return each warning that holds for any solved row, with the rows for which it does."""
    solved, T = rows[:, layout.STATUS] == 0, rows[:, layout.TEMPERATURE]
    flags: dict[str, Mask] = {}
    for caveat, owners in model.caveats.items():
        outside = solved & ((T < caveat.T_low) | (T > caveat.T_high))
        if outside.any():
            holds = outside[:, None] & _concerned(model, rows, caveat, owners)
            named = [owners[k] for k in np.flatnonzero(holds.any(axis=0))]
            flags[model.worded(caveat, named)] = np.asarray(holds.any(axis=1))
    if rows[:, layout.NOTES].any():
        notes = rows[:, layout.NOTES].astype(int)
        flags |= {text: solved & (notes & note.value > 0) for note, text in NOTES.items()}
    return {text: mask for text, mask in flags.items() if mask.any()} | doubted_rows(model, rows, densities)


def row_reason(states: States, row: int, status: int) -> str:
    return (
        fraction_fault(states.fractions(row).tolist()) if status == layout.Status.BAD_FRACTIONS else FAILURES[status][1]
    )


def row_error(model: Model, states: States, row: int, status: int) -> GradTheoryError:
    """Return the error of one row, which names the row if there are several."""
    where = f"{'/'.join(model.names)} at {states.describe(row)}"
    if states.shape:
        index = tuple(map(int, np.unravel_index(row, states.shape)))
        where = f"row {index[0] if len(index) == 1 else index} ({where})"
    sentences = [row_reason(states, row, status), *where_two_phases(model, states, status)]
    return FAILURES[status][0](f"{where}: {' '.join(sentences)}")


@dataclass(frozen=True, eq=False)
class Solutions(TwoAmounts, Drawn):
    """Every state of a batch, in SI units. Arrays have the batch's shape, and NaN where `ok` is False."""

    model: Model
    rows: Array
    shape: tuple[int, ...]
    #: What fixed the states, which a row without a result no longer holds: any of STATE_KEYS. NaN if not given.
    given: Mapping[str, Array] = field(default_factory=dict)
    index: Any = None
    method: str | None = "gradient"

    @classmethod
    def of(cls, model: Model, states: States) -> "Solutions":
        given = {key: values.copy() for key, values in states.given.items()}
        return cls(model, solved_rows(model, states), states.shape, given, states.index, states.recipe.method)

    def __repr__(self) -> str:
        counts = ", ".join(
            f"{count} {status}" for status, count in collections.Counter(self.status.ravel().tolist()).items()
        )
        known = 1e3 * self.sigma[self.ok & ~np.isnan(self.sigma)]
        span = f"; sigma {known.min():.5g} to {known.max():.5g} mN/m" if known.size else ""
        names = "/".join(self.model.names) if len(self.model.names) <= 4 else f"{len(self.model.names)} components"
        return f"<Solutions of {names}, shape {self.shape}: {counts or 'no states'}{span}>"

    def _repr_html_(self) -> str:
        return captioned(self, self.to_frame().drop(columns=["reason", "warnings"]), self.warnings)

    def as_given(self, key: str) -> Array:
        """Return a row for each state, with NaN where the quantity was not given."""
        width = (len(self.model.names),) if key in "xyz" else ()
        return np.broadcast_to(self.given.get(key, np.nan), self.shape + width).reshape(len(self.rows), *width)

    def _state_columns(self) -> dict[str, Array]:
        """Return T, p and the compositions: as solved, or as given where there is no result."""
        columns, ok = {}, self.ok.ravel()
        for key, name in (("T", "T_K"), ("p", "p_Pa")):
            columns[name] = np.where(ok, getattr(self, key).ravel(), self.as_given(key))
        if len(self.model.names) == 1:
            return columns
        for key in "xyz" if "z" in self.given else "xy":
            values = self.as_given(key)
            if key != "z":
                values = np.where(ok[:, None], getattr(self, key).reshape(values.shape), values)
            columns |= {f"{key}_{name}": values[:, i] for i, name in enumerate(self.model.names)}
        return columns

    def _quality_columns(self) -> dict[str, Array]:
        """Return the light phase's shares, if a feed or a quality was given."""
        if self.given.keys().isdisjoint(("z", *QUALITIES)):
            return {}
        return {
            name: np.where(self.ok.ravel(), np.ravel(getattr(self, key)), self.as_given(key))
            for name, key in QUALITY_COLUMNS.items()
        }

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each state, in the SI units that the columns name. Series keep their index."""
        import pandas as pd

        columns: dict[str, Any] = self._state_columns()
        columns |= {"sigma_N_m": self.sigma, "sigma_error_N_m": self.sigma_error, "a2_m2": self.capillary_constant}
        columns |= {"sigma_low_N_m": self.sigma_interval[..., 0], "sigma_high_N_m": self.sigma_interval[..., 1]}
        for unit, densities in (("kg_m3", self.mass_densities), ("mol_m3", self.molar_densities)):
            columns |= {f"density_dense_{unit}": densities[..., 0], f"density_light_{unit}": densities[..., 1]}
        columns |= self._quality_columns()
        columns |= {"evidence": self.evidence, "in_training": np.full(self.shape, self.in_training)}
        columns |= {"status": self.status, "reason": self.reasons, "warnings": self.warning_texts}
        labelled = self.index is not None and self.shape == (len(self.index),)
        return pd.DataFrame(
            {name: np.ravel(values) for name, values in columns.items()}, self.index if labelled else None
        )

    def _column(self, column: int) -> Array:
        return self.rows[:, column].reshape(self.shape)

    @functools.cached_property
    def _densities(self) -> Array:
        return np.exp(self.rows[:, layout.LN_RHO :]).reshape(*self.shape, 2, len(self.model.components))

    def _bulk(self) -> tuple[Array, Array, Array]:
        shares = self.rows[:, layout.DENSE_SHARE : layout.LN_RHO].reshape(*self.shape, 2)
        return shares, self.molar_densities, self.mass_densities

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
        texts = np.array([for_reader(FAILURES[status][1]) if status else "" for status in layout.Status], dtype=object)
        found = texts[self.rows[:, layout.STATUS].astype(int)]
        for row, text in self.fraction_faults().items():
            found[row] = text
        return np.asarray(found.reshape(self.shape))

    def fraction_faults(self) -> dict[int, str]:
        """Return what is wrong with each composition that was refused, by the state's flat position."""
        rows = np.flatnonzero(self.rows[:, layout.STATUS] == layout.Status.BAD_FRACTIONS)
        if not len(rows) or not (given := [self.as_given(key)[rows] for key in "xyz" if key in self.given]):
            return {}
        return dict(zip(rows.tolist(), map(fraction_fault, functools.reduce(np.fmax, given).tolist()), strict=True))

    @property
    def warnings(self) -> dict[str, Mask]:
        """Each warning, with the states for which it holds."""
        return {text: mask.reshape(self.shape) for text, mask in flagged_rows(self.model, self.rows).items()}

    @property
    def warning_texts(self) -> NDArray[np.object_]:
        """Each state's warnings as one text; empty if it has none."""
        texts = np.full(len(self.rows), "", dtype=object)
        for text, mask in flagged_rows(self.model, self.rows).items():
            texts[mask] = [f"{earlier} {for_reader(text)}".lstrip() for earlier in texts[mask]]
        return texts.reshape(self.shape)

    @property
    def sigma(self) -> Array:
        return self._column(layout.SIGMA)

    @property
    def sigma_error(self) -> Array:
        return self._column(layout.SIGMA_ERROR)

    @functools.cached_property
    def sigma_interval(self) -> Array:
        """The low and the high end of the range that holds the true sigma nine times in ten, along a last axis."""
        return sigma_interval(self.model, self.rows, self.method).reshape(*self.shape, 2)

    @functools.cached_property
    def evidence(self) -> NDArray[np.str_]:
        """Each state's "fitted", "predicted" or "unchecked"; empty where it has no tension."""
        return np.asarray(np.array([*LEVELS, ""])[verdicts(self.model, self.rows, self.method).levels]).reshape(
            self.shape
        )

    @property
    def trained_pairs(self) -> tuple[str, ...]:
        """The pairs whose own tensions were in the package's training data."""
        return self.model.trained_pairs if self.method in ("gradient", "linear") else ()

    @property
    def in_training(self) -> bool:
        return bool(self.trained_pairs)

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
        return self.model.mass_density(self._densities)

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
    """Solve rows of states as `solve_mixed_rows` does."""
    rows, way = solve_mixed_rows(model, columns, state, **options)
    given = {}
    if rows[:, layout.STATUS].any():
        for key in columns.keys() & set(STATE_KEYS):
            used = np.array([key in text.split(",") for text in WAYS])[way]
            given[key] = np.where(used[:, None] if key in "xyz" else used, columns[key], np.nan)
    return Solved(Solutions(model, rows, (len(rows),), given, method=options.get("method", "gradient")), way)
