"""A second process that compiles beside this one.

Its work arrives through the disk cache. If it fails or lags, the first process builds those kernels too.
"""

import atexit
import contextlib
import importlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence

from . import store
from .compiler import KERNELS, Kernel, Variant

WORTH_IT = 6  # kernels to build
IDLE_SECONDS = 20.0

_processes: list["subprocess.Popen[str]"] = []


def cores() -> int:
    """Return NUMBA_NUM_THREADS, or else the number of cores that this process may use."""
    if (wanted := os.environ.get("NUMBA_NUM_THREADS", "")).isdecimal() and int(wanted):
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@atexit.register
def _stop() -> None:
    while _processes:
        with contextlib.suppress(OSError), _processes.pop() as process:
            process.kill()


def _running() -> "subprocess.Popen[str]":
    if not _processes or _processes[0].poll() is not None:
        _stop()
        script = f"import sys; sys.path[:] = {list(map(str, sys.path))}; from {__package__}.build import serve; serve()"
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        _processes.append(subprocess.Popen([sys.executable, "-c", script], text=True, **streams))  # type: ignore[call-overload]
    return _processes[0]


def ask(kernels: Sequence[Kernel], variant: Variant) -> None:
    """Have kernels built from the end of the list, while the caller starts at its beginning."""
    symbols = [kernel.symbol for kernel in reversed(kernels) if kernel.symbol.startswith("gradtheory.")]
    # In an embedded or frozen interpreter, sys.executable is the host program.
    if len(symbols) >= WORTH_IT and cores() > 1 and os.path.basename(sys.executable or "").lower().startswith("python"):
        with contextlib.suppress(OSError):
            print(json.dumps([symbols, variant, str(store.directory())]), file=_running().stdin, flush=True)


def requests() -> Iterator[tuple[Kernel, Variant]]:
    """In the second process, yield what the first asks for. End the process when it has been idle for long."""
    while True:
        timer = threading.Timer(IDLE_SECONDS, os._exit, [0])
        timer.start()
        line = sys.stdin.readline()
        timer.cancel()
        if not line:
            return
        symbols, variant, os.environ["GRADTHEORY_CACHE_DIR"] = json.loads(line)
        for symbol in symbols:
            importlib.import_module(symbol.partition(":")[0])
            known = (copy for kernel in KERNELS.values() for copy in (kernel, kernel.widened()))
            yield next(kernel for kernel in known if kernel.symbol == symbol), Variant(*variant)
