"""Solve the rows of a table, in which each row may give its state in another way, or give more than is needed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import choose
from ..kernels import layout
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.records import new_rows
from .execution import solved_rows
from .states import STATE_KEYS, States

PURE_QUALITY_WAYS = ("T,q", "T,q_mass", "p,q", "p,q_mass")
QUALITY_WAYS = ("T,z,q", "T,z,q_mass", "p,z,q", "p,z,q_mass")
#: The ways to give a state; "" stands for a row that gives too little.
WAYS = ("", "T", "p", "T,p", "T,x", "p,x", "T,y", "p,y", "T,p,z", *PURE_QUALITY_WAYS, *QUALITY_WAYS)
PERMANENT_GAS = 2.0  # above this T/Tc, a gas's amount in the liquid is set by the pressure and is seldom measured


def lightest(model: Model) -> int:
    """Return the position of the component of lowest Tc."""
    return int(np.argmin([component.Tc for component in model.components]))


def _ways(model: Model, columns: Mapping[str, Array], count: int, forced: str | None) -> NDArray[np.intp]:
    n, absent = len(model.names), np.zeros(count, dtype=bool)
    has = {
        key: ~np.isnan(columns[key]).all(axis=tuple(range(1, columns[key].ndim))) if key in columns else absent
        for key in STATE_KEYS
    }
    order = ["T,p,z", *QUALITY_WAYS, "T,x", *(["T,p"] if n == 2 else []), "p,x", "T,y", "p,y"]
    if n == 1:
        order = [*PURE_QUALITY_WAYS[:2], "T", *PURE_QUALITY_WAYS[2:], "p"]
    if forced:
        named = forced.replace(" ", "").replace("q_mole", "q")
        spelled = {frozenset(way.split(",")): way for way in order}.get(frozenset(named.split(",")), named)
        order = [choose("state", spelled, [*order, "T,p"] if n == 1 else order)]
    way = np.zeros(count, dtype=np.intp)
    for candidate in reversed(order):
        way[np.logical_and.reduce([has[key] for key in candidate.split(",")])] = WAYS.index(candidate)
    if n == 2 and not forced and {"T", "p", "x"} <= columns.keys():
        gas = lightest(model)
        dissolved = (columns["T"] > PERMANENT_GAS * model.components[gas].Tc) & (columns["x"][:, gas] != 0)
        way[(way == WAYS.index("T,x")) & has["p"] & dissolved] = WAYS.index("T,p")
    return way


def solve_mixed_rows(
    model: Model,
    columns: Mapping[str, Array],
    state: str | None = None,
    vary: Mapping[str, Any] | None = None,
    **options: Any,
) -> tuple[Array, NDArray[np.intp]]:
    """Solve rows of STATE_KEYS, with NaN where a value is not given. `vary` holds one setting for all rows.

    A row with z is a flash, at T and p or else at a quality; else with T and x a bubble point; else a binary's T and
    p; then p and x; then y. A binary with a permanent gas such as hydrogen is solved from T and p even if it has x.
    `state`, as "T,p", overrides this.
    Return the solved rows, and each one's position in WAYS.
    """
    count = len(next(iter(columns.values())))
    way, rows = _ways(model, columns, count, state), new_rows(count, len(model.names))
    rows[:, layout.STATUS] = layout.Status.INCOMPLETE
    for code in np.flatnonzero(np.bincount(way, minlength=1)[1:]) + 1:
        chosen = np.flatnonzero(way == code)
        given: dict[str, Any] = {key: columns[key][chosen] for key in WAYS[code].split(",")}
        rows[chosen] = solved_rows(model, States.read(model, given, vary=vary, **options))
    return rows, way
