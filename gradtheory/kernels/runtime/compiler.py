"""The decorators that compile kernels, and the disk cache of the entry points."""

import logging
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import Linkage
from numba.core import caching, codegen, compiler, registry, serialize, types
from numba.core.runtime import rtsys

from . import store

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("gradtheory")

_OPTIONS = {"nopython": True, "error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


class _SharedDispatcher(registry.CPUDispatcher):
    """Compiles once for all constant arguments, where Numba would compile again for each."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(types.unliteral(arg) for arg in args), kws)


class _SealedLibrary(codegen.JITCodeLibrary):
    """Calls its own copy of every kernel.

    Numba would call whichever copy the process loaded first. Copies fuse multiplications and additions differently, so
    the last digit of a result would depend on what was cached.
    """

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and "gradtheory" in function.name:
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class _SealingCompiler(compiler.Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _SealedLibrary(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class _CheckedCache(caching.NullCache):
    """Numba's own cache misses edits to a callee's file and loads damaged code; this one does neither."""

    def __init__(self, name: str, purpose: str) -> None:
        self.name, self.purpose = name, purpose

    def _key(self, signature: Any, generator: Any) -> str:
        source = store.fingerprint(Path(__file__).parents[1])
        versions = (sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
        return repr((self.name, str(signature), source, versions, generator.magic_tuple()))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        payload = store.load("kernels", self._key(sig, target_context.codegen()))
        if payload is None:
            log.warning("gradtheory: compiling %s (once; it is then cached)...", self.purpose)
            return None
        rtsys.initialize(target_context)
        return compiler.CompileResult._rebuild(target_context, *payload)

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not store.save("kernels", self._key(sig, cres.codegen), serialize.dumps(cres._reduce())):
            log.warning(
                "gradtheory: cannot write to %s, so every run compiles again; set GRADTHEORY_CACHE_DIR to a "
                "writable folder.",
                store.directory(),
            )


def _compile(function: Function, pipeline: Any = compiler.Compiler, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    return cast(Function, _SharedDispatcher(function, {}, _OPTIONS | options, pipeline))


def kernel(function: Function) -> Function:
    """Compile a function that only kernels call. It cannot use the heap, and so counts no references."""
    return _compile(function, no_cpython_wrapper=True, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a small `kernel` into each of its callers."""
    return _compile(function, no_cpython_wrapper=True, _nrt=False, forceinline=True)


def allocating(function: Function) -> Function:
    """Compile a function that only kernels call, and that makes NumPy arrays."""
    return _compile(function, no_cpython_wrapper=True, _nrt=True)


def entry(purpose: str) -> Callable[[Function], Function]:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""

    def decorate(function: Function) -> Function:
        compiled = _compile(function, _SealingCompiler, nogil=True, _nrt=True)
        cast(Any, compiled)._cache = _CheckedCache(f"{function.__module__}.{function.__name__}", purpose)
        return compiled

    return decorate
