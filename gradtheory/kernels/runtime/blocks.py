"""The machine code of `stack.set_products` and `stack.dot`.

LLVM's own vectoriser leaves loops of 3 to 30 steps mostly to its scalar remainder. These run over whole blocks instead,
with a mask for the lanes outside the range. A binary takes plain loops, which are unrolled.
"""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

WIDTH = 8
DOUBLE, WORD, LANE = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
BLOCK = ir.VectorType(DOUBLE, WIDTH)
ZEROS = ir.Constant(BLOCK, None)
FUSED = ("contract",)


def _shuffled(builder: Any, block: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(block, block, ir.Constant(ir.VectorType(LANE, WIDTH), list(order)))


def _repeated(builder: Any, number: Any) -> Any:
    block = builder.insert_element(ir.Constant(ir.VectorType(number.type, WIDTH), None), number, LANE(0))
    return _shuffled(builder, block, [0] * WIDTH)


@contextlib.contextmanager
def _blocks(builder: Any, start: Any, stop: Any) -> Iterator[tuple[Any, Any]]:
    """Loop over the blocks that hold a range, with each one's first index and its mask."""
    low, high = (_repeated(builder, builder.trunc(end, LANE)) for end in (start, stop))
    head = builder.block
    with cgutils.for_range_slice(builder, builder.and_(start, WORD(-WIDTH)), stop, WORD(WIDTH)) as (index, _):
        lanes = builder.add(_repeated(builder, builder.trunc(index, LANE)), ir.Constant(low.type, list(range(WIDTH))))
        yield index, builder.and_(builder.icmp_signed(">=", lanes, low), builder.icmp_signed("<", lanes, high))
    # There are four blocks at most, so unrolling would only lengthen the compilation.
    module, test = builder.module, head.terminator.operands[0]
    loop = ir.values.MDValue(module, [], name=str(len(module.metadata)))
    loop.operands = (loop, module.add_metadata(["llvm.loop.unroll.disable"]))
    for block in builder.function.blocks:
        if block is not head and block.terminator and list(block.terminator.operands) == [test]:
            block.terminator.set_metadata("llvm.loop", loop)


def _address(builder: Any, vector: Any, index: Any, mask: Any) -> Any:
    address = builder.gep(vector, [index], inbounds=True)
    return address if mask is None else builder.bitcast(address, BLOCK.as_pointer())


def _factor(builder: Any, factor: Any, index: Any, mask: Any) -> Any:
    """Return a factor at an index: a number if there is no mask, else a block. What lies outside may be anything."""
    if factor.type == DOUBLE:
        return factor if mask is None else _repeated(builder, factor)
    value = builder.load(_address(builder, factor, index, mask), align=8)
    return value if mask is None else builder.select(mask, value, ZEROS)


def _products(builder: Any, factors: Sequence[Any], index: Any, mask: Any = None) -> Any:
    first, second = (_factor(builder, factor, index, mask) for factor in factors[-2:])
    product = builder.fmul(first, second, flags=FUSED)
    return builder.fadd(_products(builder, factors[:-2], index, mask), product, flags=FUSED) if factors[2:] else product


def set_products(builder: Any, binary: Any, target: Any, start: Any, stop: Any, *factors: Any) -> None:
    with builder.if_else(binary) as (plain, wide):
        with plain, cgutils.for_range(builder, stop, start) as loop:
            builder.store(_products(builder, factors, loop.index), _address(builder, target, loop.index, None))
        with wide, _blocks(builder, start, stop) as (index, mask):
            address = _address(builder, target, index, mask)
            block = builder.select(mask, _products(builder, factors, index, mask), builder.load(address, align=8))
            builder.store(block, address, align=8)


def dot(builder: Any, binary: Any, first: Any, second: Any, count: Any) -> Any:
    total, sums = cgutils.alloca_once_value(builder, DOUBLE(-0.0)), cgutils.alloca_once_value(builder, ZEROS)

    def add(into: Any, index: Any, mask: Any = None) -> None:
        term = _products(builder, (first, second), index, mask)
        builder.store(builder.fadd(builder.load(into), term, flags=FUSED), into)

    with builder.if_else(binary) as (plain, wide):
        with plain, cgutils.for_range(builder, count) as loop:
            add(total, loop.index)
        with wide:
            with _blocks(builder, WORD(0), count) as (index, mask):
                add(sums, index, mask)
            block = builder.load(sums)
            for bit in reversed(range(WIDTH.bit_length() - 1)):
                block = builder.fadd(block, _shuffled(builder, block, [lane ^ 1 << bit for lane in range(WIDTH)]))
            builder.store(builder.extract_element(block, LANE(0)), total)
    return builder.load(total)
