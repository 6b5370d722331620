"""From what a caller gives (lists, arrays, labelled objects, Pint quantities) to plain arrays in SI units."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ..errors import InputError
from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..quantities import in_si
from .labels import Alignment, by_position

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def as_numbers(what: str, given: Any, unit: str | None = None) -> Array:
    """Return real numbers as an array. Their range is checked row by row, in the kernels."""
    if type(given) is float:
        return np.array(given)
    given = given if type(given) is int else in_si(what, given, unit)
    try:
        array = np.asarray(given.astype(float).filled(np.nan) if hasattr(given, "filled") else given)
        if array.dtype.kind in "fiu" or (
            array.dtype.kind == "O" and not any(isinstance(item, str) for item in array.flat)
        ):
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} must be a number or a regular array of numbers, in SI units, not {given!r:.60}.")


def _stacked(what: str, parts: Sequence[Array], axis: int) -> Array:
    try:
        return np.stack(np.broadcast_arrays(*parts), axis=axis)
    except ValueError:
        raise InputError(f"The parts of {what} do not fit together: {[part.shape for part in parts]}.") from None


def in_order(components: Sequence[str | Component], what: str, given: Any) -> Array:
    """Return fractions with the components along the last axis. One that labelled fractions leave out is 0."""
    if isinstance(given, list | tuple) and any(
        isinstance(row, Mapping) or hasattr(row, "to_dict") or hasattr(row, "components") for row in given[:1]
    ):
        return _stacked(what, [in_order(components, what, row) for row in given], 0)
    if (placed := by_position(components, what, given)) is None:
        return as_numbers(what, given)
    return _stacked(what, [as_numbers(what, placed.get(i, 0.0)) for i in range(len(components))], -1)


def plain_arguments(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Give a formula its Series in one order, and its Pint quantities in the SI units of their parameters' names."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        given = Alignment().of_all(signature.bind(*args, **kwargs).arguments, ())
        return function(**{name: in_si(name, value) for name, value in given.items()})  # type: ignore[call-arg]

    return wrapper
