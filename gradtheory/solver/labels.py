"""Labelled arrays are read by their labels, never by position. pandas is not imported: its objects align themselves."""

import numbers
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..errors import InputError
from ..parameters.components.component import Component
from ..parameters.pairs.given import index_of

FRACTIONS = ("x", "y", "z")


def _as_pandas(given: Any) -> Any:
    """Return an xarray with coordinates as a Series or a DataFrame, and anything else as it is."""
    return given.to_pandas() if hasattr(given, "dims") and given.ndim in (1, 2) and given.indexes else given


class Alignment:
    """Puts Series and DataFrames into the order of the first one. Axes pair up from the right, as in broadcasting."""

    def __init__(self) -> None:
        self._first: dict[int, tuple[str, Any]] = {}

    @property
    def index(self) -> Any:
        """The labels along the last axis, if any were given."""
        return self._first[-1][1] if -1 in self._first else None

    def of(self, what: str, given: Any, fractions: bool = False) -> Any:
        if isinstance(given, float | int):
            return given
        if fractions and isinstance(given, Mapping):
            return {name: self.of(f"{what} of {name}", values) for name, values in given.items()}
        if not hasattr(given := _as_pandas(given), "reindex_like") or not hasattr(given, "axes"):
            return given
        axes = given.axes[:-1] if fractions else given.axes
        for axis, labels in enumerate(axes):
            if len(labels) == 1:
                continue
            other, first = self._first.setdefault(axis - len(axes), (what, labels))
            if labels.equals(first):
                continue
            if not (labels.is_unique and first.is_unique and len(labels) == len(first) and labels.isin(first).all()):
                raise InputError(
                    f"The indexes of {other} and {what} differ, and do not hold the same labels once each. Align "
                    "them, or use `.to_numpy()` to pair the values by position."
                )
            given = given.reindex(first, axis=axis)
        return given

    def of_all(self, given: Mapping[str, Any], fractions: Collection[str] = FRACTIONS) -> dict[str, Any]:
        return {what: self.of(what, values, what in fractions) for what, values in given.items()}


def place_of(components: Sequence[str | Component], what: str, label: Any) -> int:
    """Return the position of the component that a label names, plainly or as in "x_methane"."""
    spellings = [label]
    if isinstance(label, str) and (match := re.fullmatch(rf"(?i)(?:{what}[_ ])?(.+)", label.strip())):
        spellings += [match[1], match[1].replace("_", " ")]
    names = [item if isinstance(item, str) else item.name for item in components]
    if exact := [spelling for spelling in spellings if spelling in names]:
        return names.index(exact[0])
    known = [Component.from_name(item) if isinstance(item, str) else item for item in components]
    errors = []
    for spelling in reversed(spellings):
        try:
            return index_of(known, spelling)
        except InputError as error:
            errors.append(error)
    raise errors[-1]


def _labelled(components: Sequence[str | Component], what: str, given: Any) -> list[tuple[Any, Any]] | None:
    if isinstance(given, Mapping):
        return list(given.items())
    if owners := getattr(given, "components", ()):  # a result's x or y; of other components, it is just numbers
        identities = [
            {getattr(item, "cas", None) or getattr(item, "name", item) for item in group}
            for group in (owners, components)
        ]
        named = [item.cas or item.name for item in owners]
        return (
            list(zip(named, given, strict=True))
            if identities[0] == identities[1] and len(identities[0]) == len(owners)
            else None
        )
    labels = getattr(given, "columns", given.index if hasattr(given, "to_dict") else None)
    if labels is None:
        return None
    if not all(isinstance(label, numbers.Integral) for label in labels):
        return [(label, given[label]) for label in labels]
    if list(labels) != sorted(labels) in (list(range(len(labels))), list(range(1, len(labels) + 1))):
        raise InputError(f"The labels of {what} are numbers out of order. Label it with the components' names.")
    return None


def by_position(components: Sequence[str | Component], what: str, given: Any) -> dict[int, Any] | None:
    """Return labelled fractions by each component's position, or None if they have no labels."""
    if (labelled := _labelled(components, what, _as_pandas(given))) is None:
        return None
    placed = {place_of(components, what, label): values for label, values in labelled}
    if len(placed) < len(labelled):
        raise InputError(f"{what} names a component twice.")
    return placed
