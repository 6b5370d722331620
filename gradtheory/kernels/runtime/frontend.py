"""Translate one kernel to LLVM's code with Numba. Its callees are only declared, and nothing is optimised yet."""

import contextlib
import functools
import types as python_types
from collections.abc import Iterator
from typing import Any, get_type_hints

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba.core import cgutils, compiler, cpu, funcdesc, lowering, registry, typed_passes, types, untyped_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager
from numba.core.runtime import rtsys
from numba.core.targetconfig import ConfigStack

from .compiler import KERNELS, Kernel, as_called
from .linker import PURE_SUFFIX
from .lowering import builtin, compiled_form, needs_pure_copy
from .memory import Address, Constant, numba_type

# The rest of Numba's pipeline is for closures, generators, arrays and literals, which kernels do not use.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
)


@functools.cache
def _signature(kernel: Kernel) -> Any:
    hints = get_type_hints(kernel.function, include_extras=True)
    result = numba_type(hints.pop("return"), kernel.in_lanes)
    return result(*(numba_type(hint, kernel.in_lanes) for hint in hints.values()))


def _declare(context: Any, module: Any, kernel: Kernel) -> Any:
    """Declare a kernel with C's calling convention: no status comes back, since kernels raise nothing."""
    signature = _signature(kernel)
    result = ir.VoidType() if signature.return_type == types.none else context.get_value_type(signature.return_type)
    arguments = context.get_arg_packer(signature.args).argument_types
    function = cgutils.get_or_insert_function(module, ir.FunctionType(result, arguments), kernel.symbol)
    function.attributes.add("nounwind")
    return function


@functools.cache
def _call_of(kernel: Kernel) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flat = context.get_arg_packer(signature.args).as_arguments(builder, args)
        result = builder.call(_declare(context, builder.module, kernel), flat)
        return context.get_dummy_value() if signature.return_type == types.none else result

    return builtin(kernel.function.__name__, lambda *given: _signature(kernel), generate)


def _stand_in(value: Any, caller: Kernel) -> Any:
    if isinstance(value, np.ndarray):
        return Constant(value)
    if not callable(value):
        return value
    return _call_of(as_called(value, caller)) if value in KERNELS else compiled_form(value, caller.in_lanes)


def _with_stand_ins(kernel: Kernel) -> Any:
    function = kernel.function
    known = {"max": max, "min": min} | function.__globals__
    names = known | {name: _stand_in(known[name], kernel) for name in function.__code__.co_names if name in known}
    cells = tuple(python_types.CellType(_stand_in(cell.cell_contents, kernel)) for cell in function.__closure__ or ())
    return python_types.FunctionType(function.__code__, names, function.__name__, None, cells)


class _Typing(compiler.CompilerBase):
    def _compile_core(self) -> Any:
        manager = PassManager("kernel")
        for step in _PASSES:
            manager.add_pass(step)
        manager.finalize()
        manager.run(self.state)
        return self.state


class _Library:
    """Takes the place of Numba's library, which would optimise each kernel with all its callees."""

    def __init__(self, codegen: Any) -> None:
        self.codegen, self.linked = codegen, list[Any]()

    def create_ir_module(self, name: str) -> Any:
        return self.codegen._create_empty_module(name)

    def add_ir_module(self, module: Any) -> None:
        """The module is taken from the lowering instead."""

    def add_linking_library(self, library: Any) -> None:
        if library is not rtsys.library and library not in self.linked:
            self.linked.append(library)


def _flags() -> Any:
    flags = compiler.Flags()
    flags.error_model, flags.fastmath, flags.nrt = "numpy", cpu.FastMathOptions({"contract"}), False
    return flags


def _define(context: Any, body: Any, kernel: Kernel) -> None:
    """Define the kernel's symbol as a call of Numba's function for it."""
    signature, function = _signature(kernel), _declare(context, body.module, kernel)
    body.attributes.add("alwaysinline")
    if kernel.inline:
        function.attributes.add("alwaysinline")
    if signature.args and isinstance(signature.args[0], Address) and signature.args[0].fields:
        function.args[0].add_attribute("noalias")
    builder = ir.IRBuilder(function.append_basic_block())
    arguments = context.get_arg_packer(signature.args).from_arguments(builder, function.args)
    _, result = context.call_conv.call_function(builder, body, signature.return_type, signature.args, arguments)
    builder.ret_void() if signature.return_type == types.none else builder.ret(result)


def _define_unrolled(context: Any, body: Any, kernel: Kernel) -> None:
    """Define the symbol as a choice between the kernel and its copy for one component, which the linker adds."""
    own, pure = (kernel._replace(symbol=kernel.symbol + suffix) for suffix in (".own", PURE_SUFFIX))
    _define(context, body, own)
    function = _declare(context, body.module, kernel)
    builder = ir.IRBuilder(function.append_basic_block())
    ways = function.append_basic_block(), function.append_basic_block()
    builder.cbranch(needs_pure_copy(context, builder, _signature(kernel).args[0], function.args[0]), *ways)
    for way, callee in zip(ways, (pure, own), strict=True):
        builder.position_at_end(way)
        result = builder.call(_declare(context, body.module, callee), function.args)
        builder.ret_void() if result.type == ir.VoidType() else builder.ret(result)


_answers: dict[Any, Any] = {}


@contextlib.contextmanager
def _remembering_call_types() -> Iterator[None]:
    """Answer each of Numba's questions about types once. It would search all its templates again for every a * b.

    The compiler's lock is held meanwhile, so no other user of Numba meets the changed method.
    """
    search = types.BaseFunction.get_call_type

    def remembered(asked: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        key = asked, tuple(arguments), tuple(dict(keywords).items())
        if key not in _answers:
            _answers[key] = search(asked, context, arguments, keywords)
        return _answers[key]

    types.BaseFunction.get_call_type = remembered
    try:
        yield
    finally:
        types.BaseFunction.get_call_type = search


@global_compiler_lock
def translate(kernel: Kernel) -> Any:
    """Return an LLVM module that defines the kernel."""
    target, signature, flags = registry.cpu_target, _signature(kernel), _flags()
    function, library = _with_stand_ins(kernel), _Library(target.target_context.codegen())
    with ConfigStack().enter(flags), _remembering_call_types():
        contexts = target.typing_context, target.target_context
        state = _Typing(*contexts, library, signature.args, signature.return_type, flags, {}).compile_extra(function)
        context = state.targetctx
        description = funcdesc.PythonFunctionDescriptor.from_specialized_function(
            state.func_ir, state.typemap, signature.return_type, state.calltypes, context.mangler, False, False, []
        )
        with context.push_code_library(library):
            lowered = lowering.Lower(context, library, description, state.func_ir, metadata=state.metadata)
            lowered.lower()
    (_define_unrolled if kernel.unroll else _define)(context, lowered.function, kernel)
    module = llvm.parse_assembly(str(lowered.module))
    for helper in library.linked:
        module.link_in(helper._get_module_for_linking(), preserve=True)
    module.verify()
    return module
