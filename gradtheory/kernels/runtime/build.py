"""Build the kernels that an entry point needs, each once, through the disk cache.

A kernel is translated once for all variants, and made into machine code once for each. That code does not depend on its
callers, so neither does a result. While much is missing, a second process builds from the other end of the list.
"""

import contextlib
import functools
import gc
import logging
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from . import helper, linker, store
from .compiler import SWITCHES, Kernel, Variant, reachable, referenced

QUIET_SECONDS = 5.0  # between lines of progress, where there is no terminal

log = logging.getLogger("gradtheory")
_lock = threading.Lock()
_built: dict[str, bytes] = {}
_unwritable = False


@functools.cache
def _toolchain() -> str:
    """Identify the source and the compiler. Importing Numba to ask for its version would double a warm start."""
    versions = [store.stamp(name) for name in ("numba", "llvmlite")]
    return store.digest(repr((store.fingerprint(Path(__file__).parents[1]), sys.version, versions, linker.processor())))


def _key(kernel: Kernel, variant: Variant | None) -> str:
    # A kernel from outside the package, such as a test's, is not under its fingerprint.
    own = (
        "" if kernel.symbol.startswith("gradtheory.") else store.fingerprint(Path(kernel.function.__code__.co_filename))
    )
    return repr((kernel.symbol, variant, own, _toolchain()))


@functools.cache
def _object_key(kernel: Kernel, variant: Variant) -> str:
    """Most kernels never ask for a switch, and serve the variants on both its sides."""
    used = {id(value) for part in reachable(kernel, only_inlined=True) for value in referenced(part.function)}
    unasked: dict[str, Any] = {switch.__name__: False for switch in SWITCHES if id(switch) not in used}
    return _key(kernel, variant._replace(**unasked))


def _cached(key: str) -> bytes | None:
    if key not in _built and (code := store.load("kernels", key)) is not None:
        _built[key] = code
    return _built.get(key)


def _remember(key: str, make: Callable[[], bytes]) -> bytes:
    global _unwritable
    if _cached(key) is None:
        _built[key] = make()
        if not store.save("kernels", key, pickle.dumps(_built[key])) and not _unwritable:
            _unwritable = True
            log.warning(
                "gradtheory: cannot write to %s, so every run compiles again; set GRADTHEORY_CACHE_DIR to a "
                "writable folder.",
                store.directory(),
            )
    return _built[key]


def _bitcode(kernel: Kernel) -> bytes:
    def make() -> bytes:
        from .frontend import translate

        return linker.tidy(translate(kernel), kernel.symbol)

    return _remember(_key(kernel, None), make)


def _object_code(kernel: Kernel, variant: Variant) -> bytes:
    def make() -> bytes:
        bitcodes = [_bitcode(part) for part in reachable(kernel, only_inlined=True)]
        return linker.machine_code(kernel.symbol, bitcodes, variant, kernel.unroll)

    return _remember(_object_key(kernel, variant), make)


@contextlib.contextmanager
def _without_collections() -> Iterator[None]:
    """Numba makes so many objects that looking for garbage among them takes a good part of its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def serve() -> None:
    """Be the second process."""
    gc.disable()
    for kernel, variant in helper.requests():
        _object_code(kernel, variant)
        if _unwritable:
            return


def _with_progress(kernels: Sequence[Kernel], purpose: str) -> Iterator[Kernel]:
    log.warning("gradtheory: compiling %s (once; it is then cached)...", purpose)
    terminal = log.isEnabledFor(logging.WARNING) and sys.stderr is not None and sys.stderr.isatty()
    last = time.monotonic()
    for done, kernel in enumerate(kernels):
        if terminal:
            print(f"  {done} of {len(kernels)} kernels", end="\r", file=sys.stderr, flush=True)
        elif time.monotonic() > last + QUIET_SECONDS:
            last = time.monotonic()
            log.warning("gradtheory: %d of %d kernels are done...", done, len(kernels))
        yield kernel
    if terminal:
        print(" " * 24, end="\r", file=sys.stderr, flush=True)


def address_of(entry: Kernel, variant: Variant, purpose: str) -> int:
    """Return where an entry point's machine code lies in this process."""
    with _lock:
        kernels = [kernel for kernel in reachable(entry) if not kernel.inline]
        if missing := [kernel for kernel in kernels if _cached(_object_key(kernel, variant)) is None]:
            helper.ask(missing, variant)
            with _without_collections():
                for kernel in _with_progress(missing, purpose):
                    _object_code(kernel, variant)
        return linker.load(entry.symbol, [_object_code(kernel, variant) for kernel in kernels])
