"""From kernels' LLVM code to machine code for one variant, and from that to an address. Numba is not needed."""

import functools
from collections.abc import Iterable, Sequence
from typing import Any

import llvmlite.binding as llvm

from .compiler import Variant

CONSTANT_PREFIX = "variant."
PURE_SUFFIX = ".pure"  # of an unrolled kernel's copy for one component


@functools.cache
def processor() -> tuple[str, str, str]:
    """Return what machine code is made for."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def _new_machine() -> Any:
    triple, name, features = processor()
    target = llvm.Target.from_triple(triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(name, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


_machine = functools.cache(_new_machine)


def _keep_only(module: Any, symbol: str) -> None:
    """Hide every other definition, so that it may be inlined and dropped, and cannot clash with another module's."""
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol:
            value.linkage = llvm.Linkage.internal


def tidy(module: Any, symbol: str) -> bytes:
    """Return a freshly translated kernel as bitcode, rid of Numba's temporaries once and not in every caller."""
    _keep_only(module, symbol)
    passes = llvm.create_new_module_pass_manager()
    passes.add_always_inliner_pass()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(_machine(), llvm.create_pipeline_tuning_options()))
    return bytes(module.as_bitcode())


def _linked(context: Any, symbol: str, bitcodes: Sequence[bytes], variant: Variant, count: int) -> Any:
    """Return a kernel with its inlined ones and its constants. `count` is that of the components, or 0 if it varies."""
    module = llvm.parse_bitcode(bitcodes[0], context)
    for bitcode in bitcodes[1:]:
        module.link_in(llvm.parse_bitcode(bitcode, context))
    constants = variant._asdict() | {"count": count}
    lines = (f"@{CONSTANT_PREFIX}{name} = constant i64 {int(value)}" for name, value in constants.items())
    module.link_in(llvm.parse_assembly("\n".join(lines), context))
    _keep_only(module, symbol)
    return module


def machine_code(symbol: str, bitcodes: Sequence[bytes], variant: Variant, unroll: bool) -> bytes:
    """Return the object code of one kernel, from its bitcode and that of the kernels that are inlined into it."""
    context, twice = llvm.create_context(), unroll and variant.capacity == 2
    module = _linked(context, symbol, bitcodes, variant, 2 if twice else 0)
    if twice:
        pure = _linked(context, symbol, bitcodes, variant, 1)
        pure.get_function(symbol + PURE_SUFFIX).name = "unreached"
        pure.get_function(symbol).name = symbol + PURE_SUFFIX
        module.link_in(pure)
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    # Outside the hot kernels, loops over the components are too short to repay the time that this takes to compile.
    options.loop_unrolling = options.loop_interleaving = options.loop_vectorization = unroll or variant.capacity == 2
    builder = llvm.create_pass_builder(_machine(), options)
    builder.getModulePassManager().run(module, builder)
    return bytes(_machine().emit_object(module))


_engines: list[Any] = []  # the code lives as long as its engine


def load(symbol: str, objects: Iterable[bytes]) -> int:
    """Link object code into this process, and return a symbol's address."""
    machine = _new_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    for code in objects:
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return int(engine.get_function_address(symbol))
