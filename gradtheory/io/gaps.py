"""Cells that stand for the one above: ditto marks, and the blanks under a value that is written once for many rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .source import SAMPLE_ROWS, Chunk, Source

Mask = NDArray[np.bool_]
DITTOS = (
    '"',
    "''",
    "〃",
    "”",
    "“",
    "„",
    "″",
    "»",
    ",,",
    '-"-',
    "-//-",
    "—»—",
    "do",
    "do.",
    "ditto",
    "idem",
    "同上",
    "то же",
)
NAMES = "names"


def _mask(flags: pa.Array) -> Mask:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def _is_blank(cells: pa.Array) -> Mask:
    blank = _mask(pc.is_null(cells, nan_is_null=True))
    if pa.types.is_string(cells.type):
        blank = blank | _mask(pc.or_(pc.equal(cells, ""), pc.utf8_is_space(cells)))
    return blank


def _is_ditto(cells: pa.Array) -> Mask | None:
    data = cells.buffers()[2] if pa.types.is_string(cells.type) else None
    if data is None or not data.to_pybytes().translate(None, b"0123456789.eE+- "):
        return None
    found = _mask(pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(cells)), pa.array(DITTOS)))
    return found if found.any() else None


def _last(given: Mask) -> NDArray[np.intp]:
    """Return, for each row, the nearest row at or above it that is given, or else 0."""
    return np.maximum.accumulate(np.where(given, np.arange(len(given)), 0))


class Filler:
    """Fills the chunks of one table. `groups` has the columns of T, p, x, y, z and the components' names."""

    def __init__(self, source: Source, groups: Mapping[str, Sequence[int]], others: Sequence[int], state: str | None):
        self.source, self.state = source, (state or "").replace(" ", "").lower().split(",")
        self.groups = {key: list(places) for key, places in groups.items() if places}
        self.places = [*(k for places in self.groups.values() for k in places), *others]
        self._once: dict[str, bool] = {}
        self._above: dict[int, pa.Array] = {}  # the last row of the chunk before

    def _stands_for_above(self, key: str, has: Mapping[str, Any], columns: Mapping[int, pa.Array]) -> Mask:
        """Return the rows that lack a value, and give nothing in its place that the last row with it does not."""
        above = _last(has[key])
        rows = ~has[key] & has[key][above]
        if key == NAMES:
            return rows
        if self.state != [""]:
            return rows & (key.lower() in self.state)
        for other in self.groups.keys() - {key}:
            rows &= has[other][above] | ~has[other]
        fixed = has["T"] & has["p"]
        if key == "p":  # beside T and a phase's composition, p is a measurement that may be missing
            return rows & (has["z"] | ~has["T"] | ~(has["x"] | has["y"]))
        if key == "x" and "T" in self.groups:  # and so is x along an isotherm
            T = columns[self.groups["T"][0]]
            return rows & ~has["z"] & (~fixed | _mask(pc.not_equal(T, T.take(above))))
        if key.startswith("q"):
            return rows & has["z"] & ~fixed
        return rows & ~(fixed | has["x"]) if key == "y" else rows

    def _is_written_once(self, key: str, given: Mask, gaps: Mask, columns: Mapping[int, pa.Array]) -> bool:
        """Tell whether most values head a run of blanks, and none is written out twice in a row."""
        repeats = given[1:] & given[:-1]
        for k in self.groups[key]:
            repeats &= ~_mask(pc.not_equal(columns[k][1:], columns[k][:-1]))
        heads = int(np.sum(given[:-1] & gaps[1:]))
        return key == NAMES or (not repeats.any() and (2 * heads > given.sum() or gaps.sum() > given.sum()))

    def _copy_down(self, columns: dict[int, pa.Array], places: Sequence[int], given: Mask, gaps: Mask) -> None:
        for k in places:
            columns[k] = columns[k].take(np.where(gaps, _last(given), np.arange(len(gaps))))

    def filled(self, chunk: Chunk) -> tuple[Chunk, dict[int, str]]:
        """Return the chunk with its gaps filled, and what is wrong with rows whose gap may mean either."""
        extra, problems = int(bool(self._above)), {}
        columns = {k: chunk.columns[k] for k in self.places}
        columns = {k: pa.concat_arrays([self._above[k], cells]) if extra else cells for k, cells in columns.items()}
        for k in self.places:
            if (dittos := _is_ditto(columns[k])) is not None:
                self._copy_down(columns, [k], ~dittos & ~_is_blank(columns[k]), dittos)
                self.source.note(f"A ditto mark in the column {self.source.header[k]!r} is read as the value above it.")
        has = dict.fromkeys("Tpxyz", np.zeros(chunk.size + extra, dtype=bool))
        for key, places in self.groups.items():
            has[key] = ~np.logical_and.reduce([_is_blank(columns[k]) for k in places])
        for key, places in self.groups.items():
            if has[key].all() and chunk.size >= SAMPLE_ROWS:
                self._once.setdefault(key, False)
            if has[key].all() or not (gaps := self._stands_for_above(key, has, columns)).any():
                continue
            name = self.source.header[places[0]]
            if self._once.setdefault(key, self._is_written_once(key, has[key], gaps, columns)):
                self._copy_down(columns, places, has[key], gaps)
                has[key] = has[key] | gaps
                self.source.note(f"A blank in the column {name!r} is read as the value above it.")
            elif key == "T" and self.state == [""]:
                text = f"The column {name!r} is blank. Fill it in, or write - there to solve for T."
                problems = dict.fromkeys(
                    (np.flatnonzero(gaps & has["p"] & (has["x"] | has["y"])) - extra).tolist(), text
                )
        self._above = {k: cells.take([len(cells) - 1]) for k, cells in columns.items()}
        whole = [columns[k][extra:] if k in columns else cells for k, cells in enumerate(chunk.columns)]
        return chunk._replace(columns=whole), problems
