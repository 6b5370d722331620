"""Check how a state is given, and lay a batch of states out as rows for the kernels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, checked, choose
from ..kernels import layout
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.pairs import index_of
from ..parameters.records import new_rows

METHODS = ("gradient", "linear", "parachor")
DEFAULT_TOLERANCE = 1e-6


class Recipe(NamedTuple):
    """What is the same for all rows of a batch."""

    kind: str  # "saturation", "binary", "bubble", "dew" or "flash"
    has_T: bool
    method: str | None  # None for the phase equilibrium alone
    branch: int
    tolerance: float


def as_numbers(what: str, given: Any) -> Array:
    """Return real numbers as an array. Their range is checked row by row, in the kernels."""
    if type(given) is float:
        return np.array(given)
    if hasattr(given, "magnitude"):
        raise InputError(
            f"{what} carries a unit; give a plain number in SI units, as `.to_base_units().magnitude` does."
        )
    try:
        array = np.asarray(given.astype(float).filled(np.nan) if hasattr(given, "filled") else given)
        if array.dtype.kind in "fiu" or (
            array.dtype.kind == "O" and not any(isinstance(item, str) for item in array.flat)
        ):
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} must be a number or a regular array of numbers, in SI units, not {given!r:.60}.")


def as_fractions(model: Model, what: str, given: Any) -> Array:
    n = len(model.components)
    if hasattr(given, "columns") and all(isinstance(label, str) for label in given.columns):
        given = {label: given[label] for label in given.columns}
    elif (
        hasattr(given, "to_dict")
        and not hasattr(given, "columns")
        and all(isinstance(label, str) for label in given.index)
    ):
        given = given.to_dict()
    if isinstance(given, Mapping):
        columns = {index_of(model.components, name): as_numbers(what, value) for name, value in given.items()}
        if len(columns) < len(given):
            raise InputError(f"{what} names a component twice.")
        return np.stack(np.broadcast_arrays(*(columns.get(i, np.array(0.0)) for i in range(n))), axis=-1)
    fractions = as_numbers(what, given)
    if fractions.shape[-1:] != (n,):
        raise InputError(
            f"{what} needs {n} mole fractions ({', '.join(model.names)}) along its last axis, not shape "
            f"{fractions.shape}."
        )
    return fractions


def _kind(n: int, given: str) -> str:
    kinds = {"Tx": "bubble", "px": "bubble", "Ty": "dew", "py": "dew", "Tpz": "flash"}
    kinds |= {1: {"T": "saturation", "p": "saturation", "Tp": "flash"}, 2: {"Tp": "binary"}}.get(n, {})
    if given in kinds:
        return kinds[given]
    own = {1: "T or p", 2: "T and p; "}.get(n, "")
    rest = "" if n == 1 else "T or p with x (bubble point) or y (dew point); or T, p and z (flash)"
    listing = ", ".join(given) or "nothing"
    raise InputError(f"{listing} does not fix a two-phase state of {n} component{'s' * (n > 1)}. Give {own}{rest}.")


@dataclass(frozen=True)
class States:
    """A batch of states and of parameter settings, broadcast to one shape."""

    recipe: Recipe
    shape: tuple[int, ...]
    given: dict[str, Array]  # any of T, p, and one of x, y and z
    targets: Array  # cells of the model table that vary
    settings: tuple[Array, ...]
    n: int

    @classmethod
    def read(
        cls,
        model: Model,
        state: Mapping[str, Any],
        method: str | None = "gradient",
        branch: int = 0,
        tolerance: float = DEFAULT_TOLERANCE,
        vary: Mapping[str, Any] | None = None,
    ) -> "States":
        if not state.keys() <= set("Tpxyz"):
            raise InputError(
                f"A state is given by T, p, x, y and z, not {', '.join(sorted(state.keys() - set('Tpxyz')))}."
            )
        keys = "".join(key for key in "Tpxyz" if state.get(key) is not None)
        n = len(model.components)
        kind = _kind(n, keys)
        if isinstance(branch, bool) or not isinstance(branch, int | np.integer) or not 0 <= branch < 100:
            raise InputError(f"branch is 0 for the first solution, 1 for the second and so on, not {branch!r}.")
        if branch and kind in ("saturation", "flash"):
            raise InputError(f"A {kind} has one solution, so branch must be 0.")
        if method not in METHODS and method is not None:
            method = choose("method", method, METHODS)
        if tolerance != DEFAULT_TOLERANCE:
            tolerance = checked("tolerance", tolerance, 1e-11, 1e-3)

        given = {
            key: as_numbers(key, state[key]) if key in "Tp" else as_fractions(model, key, state[key]) for key in keys
        }
        varied = {model.cell(model.parameter(name)): as_numbers(name, values) for name, values in (vary or {}).items()}
        if len(varied) < len(vary or ()):
            raise InputError("vary names a parameter twice.")
        shapes = [array.shape if key in "Tp" else array.shape[:-1] for key, array in given.items()]
        shapes += [array.shape for array in varied.values()]
        try:
            shape = np.broadcast_shapes(*shapes) if any(shapes) else ()
        except ValueError:
            listing = ", ".join(f"{key} {shape}" for key, shape in zip([*given, *(vary or ())], shapes, strict=True))
            raise InputError(f"The arrays do not broadcast together: {listing}.") from None
        recipe = Recipe(kind, "T" in keys, method, int(branch), tolerance)
        return cls(recipe, shape, given, np.array(list(varied), dtype=float), tuple(varied.values()), n)

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def _slice(self, array: Array, start: int, stop: int, width: tuple[int, ...] = ()) -> Array:
        if array.shape == width:
            return array
        if array.shape == self.shape + width and (len(self.shape) == 1 or array.flags.c_contiguous):
            return array.reshape(-1, *width)[start:stop]
        return np.broadcast_to(array, self.shape + width)[np.unravel_index(np.arange(start, stop), self.shape)]

    def rows(self, start: int, stop: int) -> tuple[Array, Array]:
        """Return the parameter settings and the unsolved rows of a range of states."""
        rows = new_rows(stop - start, self.n)
        fractions = rows[:, layout.LN_RHO : layout.LN_RHO + self.n]
        fractions[:] = 1 / self.n
        for key, array in self.given.items():
            if key in "Tp":
                rows[:, layout.TEMPERATURE if key == "T" else layout.PRESSURE] = self._slice(array, start, stop)
            else:
                fractions[:] = self._slice(array, start, stop, (self.n,))
        values = np.empty((stop - start, len(self.settings)))
        for k, array in enumerate(self.settings):
            values[:, k] = self._slice(array, start, stop)
        return values, rows

    def describe(self, row: int) -> str:
        """Return what was given for one row, in words."""
        parts = []
        for key, array in self.given.items():
            values = self._slice(array, row, row + 1, () if key in "Tp" else (self.n,)).ravel()
            listing = ", ".join(f"{value:.6g}" for value in values)
            parts.append(f"{key} = " + {"T": f"{listing} K", "p": f"{listing} Pa"}.get(key, f"[{listing}]"))
        return ", ".join(parts)
