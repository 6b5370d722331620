"""Make machine code of the flash and both interface solvers for systems that are not at hand. Nothing is run."""

import llvmlite.binding as llvm

from gradtheory.kernels.equilibrium import states  # noqa: F401  (importing a module registers its kernels)
from gradtheory.kernels.interface import tension  # noqa: F401
from gradtheory.kernels.runtime import build, linker
from gradtheory.kernels.runtime.compiler import KERNELS, Variant, reachable

TRIPLES = ("arm64-apple-darwin", "aarch64-unknown-linux-gnu", "x86_64-pc-windows-msvc")
SOLVERS = ("flash_rows", "path_rows", "profile_rows")

llvm.initialize_all_targets()
llvm.initialize_all_asmprinters()
starts = [kernel for kernel in KERNELS.values() if kernel.symbol.endswith(SOLVERS)]
kernels = {kernel for start in starts for kernel in reachable(start) if not kernel.inline}
for triple in TRIPLES:
    machine, size = llvm.Target.from_triple(triple).create_target_machine(opt=1), 0
    for kernel in kernels:
        bitcodes = [build._bitcode(part) for part in reachable(kernel, only_inlined=True)]
        module = linker._linked(llvm.create_context(), kernel.symbol, bitcodes, Variant(30, True, True), 0)
        module.triple, module.data_layout = triple, str(machine.target_data)
        size += len(machine.emit_object(module))
    print(f"{triple}: {len(kernels)} kernels, {size:,} bytes")
