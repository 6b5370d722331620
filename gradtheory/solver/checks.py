"""Refuse a malformed state before a kernel is compiled for it. The kernels make the same checks for each row."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from ..kernels.equilibrium.states import SUM_TOLERANCE
from ..kernels.layout import P_MAX, P_MIN, T_MAX, T_MIN, Status
from ..parameters.curve import Array
from ..parameters.model import Model
from .messages import FAILURES, fraction_fault

_RANGES = {
    "T": (T_MIN, T_MAX, Status.BAD_TEMPERATURE),
    "p": (P_MIN, P_MAX, Status.BAD_PRESSURE),
    "q": (0.0, 1.0, Status.BAD_QUALITY),
    "q_mass": (0.0, 1.0, Status.BAD_QUALITY),
}


def _fault(key: str, value: Any) -> int:
    """Return the status of one number, or of one list of fractions. Plain floats are the quickest for one state."""
    if key in _RANGES:
        low, high, status = _RANGES[key]
        return 0 if low <= value <= high else status
    return 0 if abs(sum(value) - 1) <= SUM_TOLERANCE and min(value) >= 0 else Status.BAD_FRACTIONS


def state_fault(given: Mapping[str, Array]) -> int:
    """Return the status of one malformed state, or 0."""
    for key, value in given.items():
        if status := _fault(key, value.tolist()):
            return status
    return 0


def brine_fault(model: Model, given: Mapping[str, Array]) -> int:
    """Return the status of one state whose T is outside the range of a component that it holds, or 0."""
    present = next((given[key] > 0 for key in "xyz" if key in given), [True] * len(model.pure))
    held = [own for own, is_present in zip(model.pure, present, strict=True) if is_present]
    if "T" in given and not all(own.T_low <= given["T"] <= own.T_high for own in held):
        return Status.BRINE_RANGE
    return 0


def check_some(key: str, values: Array) -> None:
    """Refuse a quantity if none of its values can be solved. One among others gets its status in its own row."""
    items: Any = (values.ravel() if key in _RANGES else values.reshape(-1, values.shape[-1])).tolist()
    if all(_fault(key, item) for item in items):
        reason = FAILURES[_fault(key, items[0])][1] if key in _RANGES else fraction_fault(items[0])
        raise InputError(f"`{key}`: {reason}")
