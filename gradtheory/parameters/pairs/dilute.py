"""A pair's chemical potentials for trial values of its kij and crowding, and the values that give wanted ones."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ...kernels import layout
from ...kernels.equilibrium.potentials import PACKING, liquid_rows
from ...kernels.model.batch import Request
from ..components.component import Component
from ..curve import Array
from ..pure.saturated import saturated
from ..records import PairParameters, PureParameters, new_rows, pack

_BLOCKS = ((layout.KIJ_OFFSET, 0, 1), (layout.CROWDING_OFFSET, 0, 1), (layout.CROWDING_OFFSET, 1, 0))
#: The cells of a binary's table that add to kij, to tau of the second in the first, and to the reverse.
CELLS = np.array([layout.pair_row(block, i, 2) * 2 + j for block, i, j in _BLOCKS], dtype=float)
TRACE = 1e-14
#: The second component dilute in the first, and the reverse.
ENDS = np.array([[1 - TRACE, TRACE], [TRACE, 1 - TRACE]])


def settings_of(pair: PairParameters, T: Array) -> Array:
    """Return a row of kij and the two tau for each T."""
    return np.column_stack([pair.kij(T), pair.second_in_first(T), pair.first_in_second(T)])


def potentials(
    components: Sequence[Component],
    pure: Sequence[PureParameters],
    T: Array,
    p: float | Array,
    settings: Array,
    x: Array,
) -> tuple[Array, Array]:
    """Return ln(f / xRT) and the packing of the densest root: for each T, with its own settings and compositions."""
    model, count = pack(components, pure, {(0, 1): PairParameters()}).with_all_terms(), x.shape[1]
    rows = new_rows(len(T) * count, 2)
    rows[:, layout.TEMPERATURE], rows[:, layout.PRESSURE] = np.repeat(T, count), np.repeat(p + 0 * T, count)
    rows[:, layout.LN_RHO : layout.LN_RHO + 2] = np.broadcast_to(x, (len(T), count, 2)).reshape(-1, 2)
    liquid_rows(model.variant, model.batch(rows, Request(), CELLS, np.repeat(settings, count, axis=0)))
    return rows[:, layout.LN_RHO + 2 :].reshape(len(T), count, 2), rows[:, PACKING].reshape(len(T), count)


def ln_henry(components: Sequence[Component], pure: Sequence[PureParameters], pair: PairParameters, T: Array) -> Array:
    """Return ln of Henry's constant in Pa, for the second of two components in the first one's saturated liquid."""
    p = saturated(components[0], pure[0].without_kappa(), T).p
    return np.asarray(
        potentials(components, pure, T, p, settings_of(pair, T), ENDS[None, :1])[0][:, 0, 1] + np.log(layout.R * T)
    )


def crowding_for(
    components: Sequence[Component], pure: Sequence[PureParameters], pair: PairParameters, T: Array, wanted: Array
) -> Array:
    """Return what the second component's tau in the first needs more for some ln H, which is linear in it."""
    more = dataclasses.replace(pair, second_in_first=pair.second_in_first.plus_line(1.0))
    low, high = (ln_henry(components, pure, trial, T) for trial in (pair, more))
    return np.asarray((wanted - low) / (high - low))
