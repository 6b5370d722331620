"""Run the kernels over a batch in chunks: in this thread, on several threads, or on a Dask cluster."""

import collections
import contextlib
import contextvars
import functools
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels import layout
from ..kernels.equilibrium import states as equilibrium
from ..kernels.equilibrium.continuation import EXTRA
from ..kernels.equilibrium.envelope import Path
from ..kernels.interface import tension
from ..kernels.model.batch import Batch, Request
from ..kernels.runtime.compiler import Variant
from ..kernels.runtime.helper import cores
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.records import KernelModel, new_rows
from .baselines import BASELINES, add_baseline_tension
from .cluster import connected, result_of
from .states import DEFAULT_TOLERANCE, Recipe, States
from .under_gas import put_under_gas, take_pressures

CHUNK_ROWS = 16_384  # for a binary; short enough that Ctrl-C is answered at once
THREE_PHASE_ROWS = 4
CLUSTER_CHUNKS = 8  # chunks in one task, to outweigh the scheduler's overhead

EQUILIBRIA = {
    "saturation": equilibrium.saturation_rows,
    "binary": equilibrium.binary_rows,
    "bubble": equilibrium.boundary_rows,
    "dew": equilibrium.boundary_rows,
    "flash": equilibrium.flash_rows,
    "quality": equilibrium.quality_rows,
}


class Options(NamedTuple):
    threads: int | None = None
    client: Any = None
    progress: Callable[[int], None] | None = None


_options: contextvars.ContextVar[Options | None] = contextvars.ContextVar("gradtheory.running", default=None)


@contextlib.contextmanager
def running(
    threads: int | None = None, scheduler: Any = None, progress: Callable[[int], None] | None = None
) -> Iterator[None]:
    """Say where the batches, studies and fits inside this block run. The numbers are the same everywhere.

    `threads` defaults to NUMBA_NUM_THREADS, which is all cores. `scheduler` is a Dask client or a scheduler's address.
    `progress` is called with the count of rows in each finished chunk.
    """
    if threads is not None and (not isinstance(threads, int | np.integer) or threads < 1):
        raise InputError(f"threads must be a whole number of at least 1, not {threads!r}.")
    outer = _options.get() or Options()
    with connected(scheduler) as client:
        token = _options.set(Options(threads or outer.threads, client or outer.client, progress or outer.progress))
        try:
            yield
        finally:
            _options.reset(token)


def _request(recipe: Recipe) -> Request:
    return Request(recipe.has_T, recipe.kind == "bubble", recipe.branch, recipe.tolerance, recipe.by_mass)


def _add_tension(variant: Variant, batch: Batch, method: str | None) -> None:
    if method == "linear":
        tension.linear_rows(variant, batch)
    elif method == "gradient":
        tension.gradient_rows(variant, batch)


def _any_missed(statuses: Any) -> bool:
    return bool(np.count_nonzero(statuses) and np.any(equilibrium.is_missed(statuses)))


def solve_rows(model: KernelModel, recipe: Recipe, targets: Array, values: Array, rows: Array) -> Array:
    """Solve rows in place, and return them."""
    batch = model.batch(rows, _request(recipe), targets, values)
    gas = take_pressures(rows) if recipe.under_gas else None
    is_binary_flash = recipe.kind == "flash" and model.table.shape[1] == 2
    (equilibrium.binary_flash_rows if is_binary_flash else EQUILIBRIA[recipe.kind])(model.variant, batch)
    if recipe.kind in ("bubble", "dew", "quality") and _any_missed(rows[:, layout.STATUS]):
        equilibrium.missed_rows(model.variant, batch)
    if gas is not None:
        put_under_gas(rows, gas)
    _add_tension(model.variant, batch, recipe.method)
    return rows


def flat_tensions(model: Model, rows: Array) -> Array:
    """Add sigma in place to rows whose phases are known, and return them."""
    add_tensions(model, Recipe("bubble", True, "gradient", 0, DEFAULT_TOLERANCE), rows)
    return rows


def _solve_task(model: KernelModel, recipe: Recipe, targets: Array, values: Array, rows: Array) -> Array:
    """Solve on a worker, whose arrays may be read-only and must outlast a retry."""
    return solve_rows(
        KernelModel(model.variant, model.table.copy(), model.curves.copy()),
        recipe,
        targets.copy(),
        values.copy(),
        rows.copy(),
    )


def _varies_demixing(model: Model, states: States) -> bool:
    cells = (model.cell(item) for item in model.parameters.values() if item.kind in ("beta", "demixing"))
    return len(states.targets) > 0 and not set(states.targets.tolist()).isdisjoint(cells)


def _chunk_rows(model: Model, states: States, threads: int) -> int:
    cost = max(states.n**2 // 12, 1) * (1 if states.recipe.kind == "binary" else 4)
    if states.recipe.method == "gradient" and (model.resists_demixing or _varies_demixing(model, states)):
        cost *= 8
    most = CHUNK_ROWS // cost
    pieces = 4 * threads if threads > 1 else 1
    return max(1, min(most, max(states.count // pieces, most // 32)))


def _in_order(submit: Callable[[int], Any], result: Callable[[Any], Any], starts: range, ahead: int) -> Iterator[Any]:
    """Yield the tasks' results in order, with only so many under way, so that memory stays flat."""
    pending: collections.deque[Any] = collections.deque()
    try:
        for start in starts:
            pending.append(submit(start))
            if len(pending) > ahead:
                yield result(pending.popleft())
        while pending:
            yield result(pending.popleft())
    finally:
        for future in pending:
            future.cancel()


def _dispatch(model: Model, states: States, options: Options) -> Iterator[Array]:
    threads = options.threads or cores()
    size = _chunk_rows(model, states, threads) * (CLUSTER_CHUNKS if options.client else 1)
    starts, common = range(0, states.count, size), (model.packed, states.recipe, states.targets)

    def chunk(start: int) -> tuple[Array, Array]:
        return states.rows(start, min(start + size, states.count))

    def solve(start: int) -> Array:
        return solve_rows(*common, *chunk(start))

    if options.client:
        workers = sum(options.client.nthreads().values())
        yield from _in_order(
            lambda start: options.client.submit(_solve_task, *common, *chunk(start), pure=False),
            functools.partial(result_of, options.client),
            starts,
            3 * workers + 2,
        )
    elif threads == 1 or len(starts) <= 1:
        yield from map(solve, starts)
    else:
        # No rows, but it compiles the kernels here, where Ctrl-C can reach the compiler.
        solve_rows(*common, *states.rows(0, 0))
        with ThreadPoolExecutor(threads) as pool:
            yield from _in_order(lambda start: pool.submit(solve, start), Future.result, starts, 2 * threads)


def solved_chunks(model: Model, states: States) -> Iterator[Array]:
    """Yield the solved rows of a batch, chunk by chunk and in order."""
    options = _options.get() or Options()
    if states.recipe.method in BASELINES and len(states.targets):
        raise InputError(f"The {states.recipe.method} method takes no `vary`.")
    for rows in _dispatch(model, states, options):
        if states.recipe.method in BASELINES:
            add_baseline_tension(model, rows, states.recipe.method)
        rows[rows[:, layout.STATUS] != 0, layout.SIGMA :] = np.nan
        if options.progress:
            options.progress(len(rows))
        yield rows


def add_tensions(model: Model, recipe: Recipe, rows: Array) -> None:
    """Fill in sigma for rows whose phases are solved."""
    batch = model.packed.batch(rows, _request(recipe))
    _add_tension(model.packed.variant, batch, recipe.method)
    if recipe.method in BASELINES:
        add_baseline_tension(model, rows, recipe.method)


def _three_phases(model: Model, recipe: Recipe, unsolved: Array) -> tuple[Array, Array]:
    rows, amounts = np.repeat(unsolved[:, None], 3, axis=1), np.empty((len(unsolved), 3))
    for own, shares in zip(rows, amounts, strict=True):
        equilibrium.three_phase_rows(*model.packed, own, shares)
    add_tensions(model, recipe, rows.reshape(-1, rows.shape[-1]))
    for own in rows:
        # Any profile is an upper bound on sigma, and so is a thick layer of the third phase.
        largest = np.argmax(own[:, layout.SIGMA])
        layered = np.delete(own, largest, axis=0)[:, layout.SIGMA : layout.SIGMA_ERROR + 1].sum(axis=0)
        if own[largest, layout.SIGMA] > layered[0] - layered[1] - own[largest, layout.SIGMA_ERROR]:
            own[largest, layout.SIGMA : layout.SIGMA_ERROR + 1] = layered
            own[largest, layout.NOTES] = int(own[largest, layout.NOTES]) & layout.Note.NORMALISED | layout.Note.WETTED
    return rows, amounts


def solve_three_phases(model: Model, states: States) -> tuple[Array, Array]:
    """Solve flashes of three phases. Return for each phase of each a row of the other two, and its amount."""
    threads = (_options.get() or Options()).threads or cores()

    def solve(start: int) -> tuple[Array, Array]:
        return _three_phases(model, states.recipe, states.rows(start, min(start + THREE_PHASE_ROWS, states.count))[1])

    # The first is solved here, where Ctrl-C can reach the compiler.
    parts = [_three_phases(model, states.recipe, states.rows(0, 1)[1])]
    if starts := range(1, states.count, THREE_PHASE_ROWS):
        with ThreadPoolExecutor(threads) as pool:
            parts += _in_order(lambda start: pool.submit(solve, start), Future.result, starts, 2 * threads)
    rows, amounts = zip(*parts, strict=True)
    return np.concatenate(rows), np.concatenate(amounts)


def solve_envelope(model: Model, states: States) -> tuple[Array, Array, int]:
    """Trace the envelope of one dew point's feed. Return rows without sigma, marks, and the last start's status."""
    rows, present = new_rows(layout.MOST_POINTS, states.n), np.count_nonzero(states.given["y"] > 0)
    rows[0] = states.rows(0, 1)[1][0]
    path = Path(np.empty((layout.MOST_POINTS, present + EXTRA)), np.empty((layout.MOST_POINTS, layout.MARKS)))
    count = equilibrium.envelope_rows(*model.packed, rows, path)
    status, rows = int(rows[count, layout.STATUS]), rows[:count].copy()
    return rows, path.marks[:count].copy(), status


def solved_rows(model: Model, states: States) -> Array:
    """Return all solved rows of a batch."""
    chunks = list(solved_chunks(model, states)) or [new_rows(0, states.n)]
    return chunks[0] if len(chunks) == 1 else np.concatenate(chunks)
