"""Give a table of T and p the composition of the blend or the fluid that it is solved for."""

import dataclasses

import pyarrow as pa

from ..parameters.feed import Ingredients
from .headers import FRACTIONS, NO_PHASE, recognise
from .source import Source


def with_feed(source: Source, ingredients: Ingredients | None) -> Source:
    """Add the columns z_1, z_2 and so on; or x_1 and so on, the saturated liquid, to a table of T or of p alone."""
    held = {column.quantity for column in map(recognise, source.header) if column}
    if ingredients is None or len(ingredients.names) > 2 or held & {*FRACTIONS, NO_PHASE}:
        return source
    flashed = held >= {"T", "p"} or bool(held & {"q", "q_mass"})
    if len(ingredients.names) == 2:
        if not held >= {"T", "p"}:
            return source
        source.note(f"The table has no fractions, so its feed is equal moles of {' and '.join(ingredients.names)}.")
    z = ingredients.feed(0.5).tolist()
    header = [*source.header, *(f"{'z' if flashed else 'x'}_{k}" for k in range(1, len(z) + 1))]
    chunks = (
        chunk._replace(columns=[*chunk.columns, *(pa.repeat(share, chunk.size) for share in z)])
        for chunk in source.chunks
    )
    return dataclasses.replace(source, header=header, chunks=chunks)
