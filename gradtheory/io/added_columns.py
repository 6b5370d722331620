"""Give a table what the caller states for all its rows: a T, a p, and the composition of a blend or a fluid."""

import dataclasses
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from ..errors import InputError, checked
from ..kernels.layout import P_MAX, T_MAX, T_MIN
from ..mixture import Mixture
from ..parameters.feed import Ingredients
from ..quantities import in_si
from .fraction_columns import place_of
from .headers import FRACTIONS, NO_PHASE, earlier_results, recognise_all
from .source import Source

_CONDITIONS = {"T": ("T_K", T_MIN, T_MAX, "K"), "p": ("p_Pa", 0.0, P_MAX, "Pa")}


def _with_constants(source: Source, values: Mapping[str, float]) -> Source:
    chunks = (
        chunk._replace(columns=[*chunk.columns, *(pa.repeat(value, chunk.size) for value in values.values())])
        for chunk in source.chunks
    )
    return dataclasses.replace(source, header=[*source.header, *values], chunks=chunks)


def _held(source: Source) -> dict[str, str]:
    """Return the name of a column for each quantity that the table has."""
    return {column.quantity: source.header[k] for k, column in recognise_all(source.header, False)[0].items()}


def with_conditions(source: Source, T: Any, p: Any) -> Source:
    """Add a column for a T or a p that holds for the whole file."""
    values, held = {}, _held(source)
    for key, value in {"T": T, "p": p}.items():
        if value is None:
            continue
        if key in held:
            raise InputError(
                f"{source.name} has its own {key}, in the column {held[key]!r}. Leave --{key} out, or set the column "
                f"aside with --ignore {held[key]!r}."
            )
        name, *limits = _CONDITIONS[key]
        values[name] = checked(key, in_si(key, value), *limits)  # type: ignore[arg-type]
    return _with_constants(source, values)


def _earlier_feed(source: Source) -> tuple[list[int], list[str]]:
    """Return the columns in which an earlier batch wrote its fluid's composition, and that fluid's components.

    Nothing marks them but their form: x_1 to x_n or z_1 to z_n for the results' n components, with one value each.
    """
    if not (blocks := earlier_results(source.header)):
        return [], []
    found = (re.fullmatch(r"(?:input_)*(?:model_)?y_(.+?)(?:_mass)?", source.header[k]) for k in blocks[-1])
    components, first = [match[1] for match in found if match], source.peek()
    for phase in "xz" if components else "":
        names = [f"{phase}_{k}" for k in range(1, len(components) + 1)]
        if set(names) <= set(source.header):
            places = [source.header.index(name) for name in names]
            samples = (source.numbers(k, first.size) for k in places)
            if all(len(np.unique(values[~np.isnan(values)])) == 1 for values in samples):
                return places, components
    return [], []


def _without_earlier_feed(source: Source, mixture: Mixture) -> Source:
    """Set an earlier fluid's composition aside, unless the same components are named again without one of their own."""
    places, earlier = _earlier_feed(source)
    if not places:
        return source
    listing = ", ".join(source.header[k] for k in places)
    if mixture.ingredients is None or not mixture.ingredients.names:
        if [place_of(name, mixture.components) for name in earlier] == list(range(len(mixture.names))):
            return source
        raise InputError(
            f"{source.name}: the columns {listing} are the composition of an earlier batch, of {', '.join(earlier)}. "
            f"Remove them, or name each for its component, as in 'x_{mixture.names[0]}'."
        )
    source.note(f"The columns {listing} hold the fluid of an earlier batch. They are not used, and get 'earlier_'.")
    return source.without({k: f"earlier_{source.header[k]}" for k in places})


def _with_feed(source: Source, ingredients: Ingredients) -> Source:
    """Add the columns z_1, z_2 and so on; or x_1 and so on, the saturated liquid, to a table of T or of p alone."""
    held = _held(source).keys()
    if held & {*FRACTIONS, NO_PHASE}:
        source.note(f"The table has fractions, so the composition of {' and '.join(ingredients.names)} is not used.")
        return source
    if len(ingredients.names) > 2 or (len(ingredients.names) == 2 and not held >= {"T", "p"}):
        return source
    if len(ingredients.names) == 2:
        source.note(f"The table has no fractions, so its feed is equal moles of {' and '.join(ingredients.names)}.")
    phase = "z" if held >= {"T", "p"} or held & {"q", "q_mass"} else "x"
    return _with_constants(source, {f"{phase}_{k}": share for k, share in enumerate(ingredients.feed(0.5).tolist(), 1)})


def with_feed(source: Source, mixture: Mixture | None) -> Source:
    if mixture is None:
        return source
    source = _without_earlier_feed(source, mixture)
    return _with_feed(source, mixture.ingredients) if mixture.ingredients and mixture.ingredients.names else source
