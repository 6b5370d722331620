"""Reach a Dask scheduler, and wait for its results only while it has workers or expects some."""

import contextlib
import time
import warnings
from collections.abc import Iterator
from typing import Any

from ..errors import GradTheoryWarning, InputError

POLL_SECONDS = 2.0
PATIENCE_SECONDS = 20.0  # long enough for a worker to start or restart


@contextlib.contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    if not isinstance(scheduler, str):
        if scheduler is not None and not hasattr(scheduler, "submit"):
            raise InputError(f"scheduler is the address of a Dask scheduler or a Client, not {scheduler!r}.")
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask: install the extra `cluster`, as in pip install '.[cluster]'."
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield client


def result_of(client: Any, future: Any) -> Any:
    """Return a task's result. A cluster that has asked for workers, as from a job queue, is waited for without end."""
    idle_since = None
    while True:
        try:
            return future.result(timeout=POLL_SECONDS)
        except TimeoutError:
            if future.status == "error":
                raise
        address = client.scheduler.address
        if client.nthreads():
            idle_since = None
        elif idle_since is None:
            idle_since = time.monotonic()
            text = f"The Dask scheduler at {address} has no workers; waiting for one."
            warnings.warn(text, GradTheoryWarning, stacklevel=2)
        elif time.monotonic() - idle_since > PATIENCE_SECONDS and not getattr(client.cluster, "plan", None):
            raise InputError(
                f"The Dask scheduler at {address} has had no workers for {PATIENCE_SECONDS:g} s. Start one with "
                f"`dask worker {address}`, or run without a scheduler."
            )
