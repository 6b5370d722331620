"""Every interface of each state of a batch, by name."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, choose
from ..kernels import layout
from ..parameters.curve import Array
from ..parameters.records import new_rows
from ..solver.execution import solve_three_phases
from ..solver.states import DEFAULT_TOLERANCE, States
from .notebook import Drawn, captioned
from .phase_names import phase_names
from .solutions import Mask, Solutions

if TYPE_CHECKING:
    import pandas as pd

USUAL_PHASES = ("gas", "oil", "water", "glycol")


@dataclass(frozen=True, eq=False)
class OneInterface(Solutions):
    """One interface at every state of a batch. Where a state has others but not this one, its status is "absent"."""

    absent: Any = False

    @property
    def status(self) -> NDArray[np.str_]:
        return np.where(self.absent, "absent", super().status)

    @property
    def reasons(self) -> NDArray[np.object_]:
        return np.where(self.absent, "This state's phases have no such interface.", super().reasons)


def _with_third_phases(found: Solutions, tolerance: float) -> tuple[Array, Array]:
    """Return three rows for each state, and the amounts of their dense and light phases. Unused rows have no status."""
    count, model = len(found.rows), found.model
    rows, amounts = np.full((count, 3, found.rows.shape[1]), np.nan), np.full((count, 3, 2), np.nan)
    rows[:, 0], amounts[:, 0] = found.rows, found.amounts.reshape(count, 2)
    state = {key: found.as_given(key) for key in "Tpz"}
    is_flash = ~np.isnan(state["T"] + state["p"] + state["z"].sum(axis=1))
    if len(chosen := np.flatnonzero(is_flash & (found.rows[:, layout.STATUS] == layout.Status.THREE_PHASES))):
        states = States.read(model, {key: own[chosen] for key, own in state.items()}, found.method, 0, tolerance)
        rows[chosen], shares = solve_three_phases(model, states)
        # Row k holds the two phases other than k. The one that it shares with the next row is the third.
        dense, following = rows[chosen, :, layout.LN_RHO :][..., : states.n], np.roll(rows[chosen], -1, axis=1)
        phases = following[..., layout.LN_RHO :].reshape(len(chosen), 3, 2, states.n)
        is_third = (phases == dense[:, :, None]).all(axis=3).any(axis=2)[..., None]
        both = np.stack([np.roll(shares, 1, axis=1), np.roll(shares, -1, axis=1)], axis=2)
        amounts[chosen] = np.where(is_third, both, both[..., ::-1])
        for k in chosen[rows[chosen, :, layout.STATUS].any(axis=1)]:  # one failure leaves the wetting unknown
            status = rows[k, :, layout.STATUS].max()
            rows[k], amounts[k] = np.nan, np.nan
            rows[k, 0, : layout.TEMPERATURE] = status, 0
    return rows, amounts


class ManyInterfaces(Drawn):
    """Index it by a name such as "oil/water", for that interface's `Solutions`: NaN where a state lacks it.

    `each` has a row for every interface that was found, and one for a state without any. `states` says whose each row
    is, `labels` what it is called, and `sides` and `shares` the names and the amounts of its dense and light phase.
    """

    def __init__(self, found: Solutions, tolerance: float = DEFAULT_TOLERANCE) -> None:
        self.model, self.shape, self._found = found.model, found.shape, found
        rows, amounts = _with_third_phases(found, tolerance)
        self.states, places = np.nonzero(~np.isnan(rows[..., layout.STATUS]))
        rows, self.shares = rows[self.states, places], amounts[self.states, places]
        self.sides = np.full((len(rows), 2), "", dtype=object)
        self._aliases: list[dict[str, str]] = [{}] * len(found.rows)
        for own in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(self.states)) + 1):
            if len(own) and not rows[own[0], layout.STATUS]:
                self.sides[own], self._aliases[self.states[own[0]]] = self._named(rows[own])
        labels = np.array(["/".join(sorted(own)) if own[0] else "" for own in self.sides], dtype=str)
        order = np.lexsort((labels, self.states))
        self.labels, self.sides, self.shares = labels[order], self.sides[order], self.shares[order]
        given = {key: found.as_given(key)[self.states] for key in found.given}
        self.each = Solutions(self.model, rows[order], (len(rows),), given, method=found.method)

    def _named(self, rows: Array) -> tuple[Any, dict[str, str]]:
        sides = np.exp(rows[:, layout.LN_RHO :]).reshape(2 * len(rows), -1)
        _, first, places = np.unique(self.model.mass_density(sides), return_index=True, return_inverse=True)
        names, aliases = phase_names(self.model, sides[first], rows[0, layout.TEMPERATURE])
        return np.array(names, dtype=object)[places].reshape(-1, 2), aliases

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the interfaces that any state has."""
        return tuple(sorted(set(self.labels.tolist()) - {""}))

    def __getitem__(self, name: str) -> OneInterface:
        if not isinstance(name, str) or len(phases := name.lower().split("/")) != 2:
            raise InputError(f"An interface of a batch is named by its two phases, as 'oil/water'; not {name!r}.")
        known = {*USUAL_PHASES, *self.sides.ravel(), *(alias for own in self._aliases for alias in own)} - {""}
        phases = [choose("phase", phase, sorted(known)) for phase in phases]
        wanted = np.array(["/".join(sorted(own.get(phase, phase) for phase in phases)) for own in self._aliases], str)
        return self._picked(self.labels == wanted[self.states])

    def _picked(self, named: Mask) -> OneInterface:
        chosen, count = named | (self.labels == ""), len(self._aliases)
        rows, absent = new_rows(count, len(self.model.names)), np.ones(count, dtype=bool)
        rows[:, layout.STATUS] = layout.Status.SINGLE_PHASE
        rows[self.states[chosen]], absent[self.states[chosen]] = self.each.rows[chosen], False
        found = self._found
        return OneInterface(
            self.model, rows, self.shape, found.given, found.index, found.method, absent.reshape(self.shape)
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def items(self) -> Iterator[tuple[str, OneInterface]]:
        """Yield each interface under its own name alone, where indexing also takes a wet solvent for "water"."""
        return ((name, self._picked(self.labels == name)) for name in self.names)

    def _by_state(self, values: Any) -> Any:
        return values[np.searchsorted(self.states, np.arange(len(self._aliases)))].reshape(self.shape)

    @property
    def ok(self) -> Mask:
        return np.asarray(self._by_state(self.each.ok))

    @property
    def status(self) -> NDArray[np.str_]:
        """Each state's "ok", or a short name for why it has no interface."""
        return np.asarray(self._by_state(self.each.status))

    @functools.cached_property
    def amounts(self) -> dict[str, Array]:
        """Each phase's share of the feed's moles: 0 where a state lacks it, and NaN without a feed or a result."""
        found = {}
        for name in sorted(set(self.sides.ravel()) - {""}):
            shares, (rows, sides) = 0 * self._by_state(self.shares[:, 0]).ravel(), np.nonzero(self.sides == name)
            shares[self.states[rows]] = self.shares[rows, sides]
            found[name] = shares.reshape(self.shape)
        return found

    @property
    def warnings(self) -> dict[str, Mask]:
        """Each warning, with the states at which it holds for some interface."""
        count = len(self._aliases)
        own = self.each.warnings.items()
        return {text: np.bincount(self.states, mask, count).reshape(self.shape) > 0 for text, mask in own}

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each state, with each interface's columns. For a row an interface, see `each`."""
        frame = self._found.to_frame().filter(regex="^(T_K|p_Pa|z_.*)$").copy()
        for key in self._found.given.keys() & {"x", "y"}:
            frame[[f"{key}_{name}" for name in self.model.names]] = self._found.as_given(key)
        for name, own in self.items():
            low, high = own.sigma_interval.reshape(-1, 2).T
            columns = {"sigma_{}_N_m": own.sigma, "sigma_low_{}_N_m": low, "sigma_high_{}_N_m": high}
            for column, values in (columns | {"evidence_{}": own.evidence}).items():
                frame[column.format(name)] = values.ravel()
        flags = {text: mask.ravel() for text, mask in self.warnings.items()}
        return frame.assign(
            **{f"amount_{name}": own.ravel() for name, own in self.amounts.items()},
            status=self.status.ravel(),
            reason=self._by_state(self.each.reasons).ravel(),
            warnings=[" ".join(text for text in flags if flags[text][k]) for k in range(len(frame))],
        )

    def __repr__(self) -> str:
        counts = ", ".join(f"{np.sum(self.labels == name)} {name}" for name in self.names)
        return f"<ManyInterfaces, shape {self.shape}: {counts or 'none'}>"

    def _repr_html_(self) -> str:
        return captioned(self, self.to_frame().drop(columns=["reason", "warnings"]), self.warnings)
