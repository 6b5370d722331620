"""Check how a state is given, and lay a batch of states out as rows for the kernels."""

import functools
import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import GradTheoryWarning, InputError, checked, choose
from ..kernels import layout
from ..parameters.curve import Array
from ..parameters.model import Model, Parameter
from ..parameters.records import new_rows
from .arguments import as_numbers, in_order
from .bases import as_moles
from .labels import Alignment
from .shares import holds_texts, read_shares

METHODS = ("gradient", "linear", "parachor", "butler")
DEFAULT_TOLERANCE = 1e-6
QUALITIES = ("q", "q_mass")
STATE_KEYS = (*"Tpxyz", *QUALITIES)
_KNOWN_KEYS = frozenset([*STATE_KEYS, "by_mass"])
_UNDER_GAS = ["T", "p", "x"]
_NO_TARGETS, _NO_SETTINGS = np.empty(0), np.empty((1, 0))
#: The column of a row that receives each number of a state. The other keys are compositions.
NUMBERS = {"T": layout.TEMPERATURE, "p": layout.PRESSURE} | dict.fromkeys(QUALITIES, layout.LIGHT_SHARE)


class Recipe(NamedTuple):
    """What is the same for all rows of a batch."""

    kind: str  # "saturation", "binary", "bubble", "dew", "flash" or "quality"
    has_T: bool
    method: str | None  # None for the phase equilibrium alone
    branch: int
    tolerance: float
    by_mass: bool = False  # of a quality
    under_gas: bool = False  # of a bubble point at T, whose p is that of a gas above the liquid


def as_fractions(model: Model, what: str, given: Any, by_mass: bool = False) -> Array:
    """Return mole fractions along the last axis, from numbers or from texts such as "70 wt%"."""
    n, basis, notes = len(model.components), "mass" if by_mass else "mole", list[str]()
    if holds_texts(given):
        named = isinstance(given, Mapping)
        values, basis, notes = read_shares(what, [*map(str, given.values() if named else given)], by_mass)
        given = dict(zip(given, values, strict=True)) if named else values
    fractions = in_order(model.components, what, given)
    if fractions.shape[-1:] != (n,):
        raise InputError(
            f"{what} needs {n} mole fractions ({', '.join(model.names)}) along its last axis, not shape "
            f"{fractions.shape}."
        )
    fractions, assumed = as_moles(fractions, basis, what, model.components)
    for text in notes + assumed:
        warnings.warn(text, GradTheoryWarning, stacklevel=2)
    return fractions


def as_setting(parameter: Parameter, given: Any) -> Array:
    """Return what `vary` holds for a parameter. That of kappa is a factor, and has no unit."""
    return as_numbers(parameter.name, given, "" if parameter.kind == "kappa" else None)


def _marked(keys: Iterable[str]) -> str:
    return ", ".join(f"`{key}`" for key in keys)


def _ways(n: int, quality: bool) -> str:
    """Return the ways to give a state, in words."""
    if quality:
        feed = ", and the feed `z`" if n > 1 else ""
        return f"one of `q` (by moles) and `q_mass`, with one of `T` and `p`{feed}"
    if n == 1:
        return "`T` or `p`"
    ways = "`T` or `p` with `x` (bubble point) or `y` (dew point); or `T` and `p` with `x` (a liquid) or `z` (flash)"
    return f"`T` and `p`; {ways}" if n == 2 else ways


@functools.cache
def _kind(n: int, keys: tuple[str, ...]) -> str:
    kinds = {"Tx": "bubble", "px": "bubble", "Tpx": "bubble", "Ty": "dew", "py": "dew", "Tpz": "flash"}
    kinds |= {1: {"T": "saturation", "p": "saturation", "Tp": "flash"}, 2: {"Tp": "binary"}}.get(n, {})
    given = "".join(keys).replace("q_mass", "q")
    if given in kinds:
        return kinds[given]
    if given in ("Tzq", "pzq") or (n == 1 and given in ("Tq", "pq")):
        return "quality"
    fluid = f"{n} components" if n > 1 else "1 component"
    fault = f"{_marked(keys)} does not fix a two-phase state" if keys else "Nothing is given to fix the state"
    raise InputError(f"{fault} of {fluid}. Give {_ways(n, 'q' in given)}.")


def _plain_state(state: Mapping[str, Any], keys: list[str], n: int) -> dict[str, Array]:
    """Return a state that is given by floats alone, which has no units, labels or shapes to check; else nothing."""
    given = {}
    for key in keys:
        value = state[key]
        if key in NUMBERS:
            plain = type(value) is float
        else:
            plain = type(value) is list and len(value) == n and set(map(type, value)) == {float}
        if not plain:
            return {}
        given[key] = np.array(value)
    return given


@functools.cache
def _blank_row(n: int) -> Array:
    row = new_rows(1, n)
    row[0, layout.LN_RHO : layout.LN_RHO + n] = 1 / n
    return row


@dataclass(slots=True)  # freezing would cost a single state a microsecond
class States:
    """A batch of states and of parameter settings, broadcast to one shape."""

    recipe: Recipe
    shape: tuple[int, ...]
    given: dict[str, Array]  # any of T, p and a quality, and one of x, y and z
    targets: Array  # cells of the model table that vary
    settings: tuple[Array, ...]
    n: int
    index: Any = None  # the labels of the last axis, if it was given with any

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
        if not _KNOWN_KEYS.issuperset(state):
            unknown = state.keys() - _KNOWN_KEYS
            raise InputError(f"A state is given by {_marked(STATE_KEYS)}, not {', '.join(sorted(unknown))}.")
        keys = [key for key in STATE_KEYS if state.get(key) is not None]
        n, by_mass = len(model.components), state.get("by_mass", False)
        if by_mass and "q" in keys and "q_mass" not in keys:
            state, keys = {**state, "q_mass": state["q"]}, [*keys[:-1], "q_mass"]
        kind = _kind(n, tuple(keys))
        if isinstance(branch, bool) or not isinstance(branch, (int, np.integer)) or not 0 <= branch < 100:
            raise InputError(f"`branch` is 0 for the first solution, 1 for the second and so on, not {branch!r}.")
        if branch and kind in ("saturation", "flash"):
            raise InputError(f"A {kind} has one solution, so leave `branch` out.")
        if method not in METHODS and method is not None:
            method = choose("method", method, METHODS)
        if tolerance != DEFAULT_TOLERANCE:
            tolerance = checked("tolerance", tolerance, 1e-11, 1e-3)

        recipe = Recipe(kind, "T" in keys, method, int(branch), tolerance, "q_mass" in keys, keys == _UNDER_GAS)
        if vary is None and not by_mass and (plain := _plain_state(state, keys, n)):
            return cls(recipe, (), plain, _NO_TARGETS, (), n)

        alignment, given = Alignment(), {}
        for key in keys:
            values = alignment.of(key, state[key], key in "xyz")
            given[key] = as_numbers(key, values) if key in NUMBERS else as_fractions(model, key, values, by_mass)
        vary = {} if vary is None else dict(vary)
        varied = {
            model.cell(parameter := model.parameter(name)): as_setting(parameter, alignment.of(name, values))
            for name, values in vary.items()
        }
        if len(varied) < len(vary):
            raise InputError("vary names a parameter twice.")
        shapes = [array.shape if key in NUMBERS else array.shape[:-1] for key, array in given.items()]
        shapes += [array.shape for array in varied.values()]
        varied |= {model.cell(parameter): np.zeros(()) for parameter in model.displaced(map(model.parameter, vary))}
        try:
            shape = np.broadcast_shapes(*shapes) if any(shapes) else ()
        except ValueError:
            listing = ", ".join(f"{key} {shape}" for key, shape in zip([*given, *vary], shapes, strict=True))
            raise InputError(f"The arrays do not broadcast together: {listing}.") from None
        return cls(
            recipe, shape, given, np.array(list(varied), dtype=float), tuple(varied.values()), n, alignment.index
        )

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
        rows = _blank_row(self.n).repeat(stop - start, 0)
        for key, array in self.given.items():
            if key in NUMBERS:
                rows[:, NUMBERS[key]] = self._slice(array, start, stop)
            else:
                rows[:, layout.LN_RHO : layout.LN_RHO + self.n] = self._slice(array, start, stop, (self.n,))
        values = np.empty((stop - start, len(self.settings)))
        for k, array in enumerate(self.settings):
            values[:, k] = self._slice(array, start, stop)
        return values, rows

    def one_row(self) -> tuple[Array, Array]:
        """Return what `rows` does for a single state without settings, but sooner."""
        rows = _blank_row(self.n).copy()
        for key, array in self.given.items():
            rows[0, NUMBERS[key] if key in NUMBERS else slice(layout.LN_RHO, layout.LN_RHO + self.n)] = array
        return _NO_SETTINGS, rows

    def fractions(self, row: int) -> Array:
        """Return the composition that was given for one row."""
        (array,) = (array for key, array in self.given.items() if key in "xyz")
        return self._slice(array, row, row + 1, (self.n,)).ravel()

    def describe(self, row: int) -> str:
        """Return what was given for one row, in words."""
        parts = []
        for key, array in self.given.items():
            values = self._slice(array, row, row + 1, () if key in NUMBERS else (self.n,)).ravel()
            listing = ", ".join(f"{value:.6g}" for value in values)
            shown = listing if key in NUMBERS else f"[{listing}]"
            parts.append(f"{key} = " + {"T": f"{listing} K", "p": f"{listing} Pa"}.get(key, shown))
        return ", ".join(parts)
