"""The machine code of the functions of `stack` and `lanes`."""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing import templates
from numba.cpython.builtins import do_minmax
from numba.extending import lower_builtin

from . import blocks, lanes, stack, wide
from .compiler import SWITCHES, is_record
from .memory import (
    DOUBLE,
    SERIES,
    SHEETS,
    TABLE,
    VECTOR,
    WIDE_VECTOR,
    WORD,
    doubles,
    get_field,
    get_item,
    is_binary,
    linked_constant,
    numba_type,
    set_item,
)
from .wide import TRUTH, WIDE

ALIGNMENT = 8 * blocks.WIDTH  # bytes
SPARE_BYTES = 16_384  # in each block of a heap, so that most tables need no call of malloc

Typer = Callable[..., Any]
Generator = Callable[[Any, Any, Any, Any], Any]


def builtin(name: str, typer: Typer, generate: Generator) -> Any:
    """Return an object that kernels can call. `typer` gives the signature for the arguments' types."""

    def stand_in() -> None:
        raise TypeError(f"The compiled form of {name} is for kernels only.")

    stand_in.__name__ = stand_in.__qualname__ = name
    members = {"key": stand_in, "generic": lambda self, args, kws: typer(*map(types.unliteral, args))}
    templates.infer_global(stand_in, types.Function(type(name, (templates.AbstractTemplate,), members)))
    lower_builtin(stand_in, types.VarArg(types.Any))(generate)
    return stand_in


def _empty(builder: Any, heap: Any) -> None:
    for k in range(3):
        builder.store(WORD(0), builder.gep(builder.bitcast(heap, WORD.as_pointer()), [WORD(k)]))


def _allocator(hint: Any, parts: list[Any], in_lanes: bool) -> tuple[Typer, Generator]:
    own = numba_type(hint, in_lanes)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        with builder.goto_entry_block():
            memory = builder.alloca(DOUBLE, doubles(builder, parts, own.in_lanes))
            memory.align = ALIGNMENT
        if hint is stack.Heap:
            _empty(builder, memory)
        return memory

    return lambda: own(), generate


def _record(hint: Any, in_lanes: bool) -> tuple[Typer, Generator]:
    """Make a named tuple whose fields have the annotated types, whatever they are given."""
    own = numba_type(hint, in_lanes)
    return lambda *given: own(*own), lambda context, builder, signature, args: context.make_tuple(builder, own, args)


def _size(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    n, capacity = get_field(context, builder, signature.args[0], args[0], "n"), linked_constant(builder, "capacity")
    one_or_two = builder.select(builder.icmp_signed("==", n, WORD(1)), WORD(1), capacity)
    count = linked_constant(builder, "count")
    return builder.select(cgutils.as_bool_bit(builder, count), count, builder.select(is_binary(builder), one_or_two, n))


def needs_pure_copy(context: Any, builder: Any, struct: Any, base: Any) -> Any:
    """Tell whether an unrolled kernel's copy for two components was given one."""
    for_two = builder.icmp_signed("==", linked_constant(builder, "count"), WORD(2))
    return builder.and_(for_two, builder.icmp_signed("==", get_field(context, builder, struct, base, "n"), WORD(1)))


def _switch(name: str) -> tuple[Typer, Generator]:
    return types.boolean, lambda context, builder, *_: cgutils.as_bool_bit(builder, linked_constant(builder, name))


def _member(index: int, own: Any) -> tuple[Typer, Generator]:
    return lambda array: own(array), lambda context, builder, signature, args: builder.extract_value(args[0], index)


def _call_c(builder: Any, name: str, result: Any, argument: Any) -> Any:
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(result, [argument.type]), name)
    return builder.call(function, [argument])


@functools.lru_cache(1)
def _take_room(module: Any) -> Any:
    """Define how a heap hands out bytes.

    Each block starts with the address of the one before, so that `release` finds them all.
    """
    function = ir.Function(module, ir.FunctionType(WORD, [WORD.as_pointer(), WORD]), "take_room")
    function.attributes.add("noinline")
    builder, (heap, wanted) = ir.IRBuilder(function.append_basic_block()), function.args
    top, free, left = (builder.gep(heap, [WORD(k)]) for k in range(3))
    wanted = builder.and_(builder.add(wanted, WORD(ALIGNMENT - 1)), WORD(-ALIGNMENT))
    with builder.if_then(builder.icmp_signed(">", wanted, builder.load(left))):
        room = builder.add(wanted, WORD(SPARE_BYTES))
        block = builder.ptrtoint(
            _call_c(builder, "malloc", cgutils.voidptr_t, builder.add(room, WORD(ALIGNMENT))), WORD
        )
        builder.store(builder.load(top), builder.inttoptr(block, top.type))
        builder.store(block, top)
        builder.store(builder.and_(builder.add(block, WORD(ALIGNMENT)), WORD(-ALIGNMENT)), free)
        builder.store(room, left)
    start = builder.load(free)
    builder.store(builder.add(start, wanted), free)
    builder.store(builder.sub(builder.load(left), wanted), left)
    builder.ret(start)
    return function


def _new_on_heap(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    heap, shape = builder.bitcast(args[0], WORD.as_pointer()), list(args[1:])
    if signature.return_type == SHEETS:  # spare lanes have sheets too
        shape[0] = builder.and_(builder.add(shape[0], WORD(wide.COUNT - 1)), WORD(-wide.COUNT))
    start = builder.call(_take_room(builder.module), [heap, functools.reduce(builder.mul, shape, WORD(8))])
    return cgutils.make_anonymous_struct(builder, [builder.inttoptr(start, DOUBLE.as_pointer()), *shape[-2:]])


def _release(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    top = builder.bitcast(args[0], cgutils.voidptr_t.as_pointer())
    test, body, end = (builder.append_basic_block() for _ in range(3))
    builder.branch(test)
    builder.position_at_end(test)
    block = builder.load(top)
    builder.cbranch(cgutils.is_null(builder, block), end, body)
    builder.position_at_end(body)
    builder.store(builder.load(builder.bitcast(block, top.type)), top)
    _call_c(builder, "free", ir.VoidType(), block)
    builder.branch(test)
    builder.position_at_end(end)
    _empty(builder, args[0])
    return context.get_dummy_value()


def _extreme(comparison: Any, symbol: str) -> tuple[Typer, Generator]:
    """Numba's own max and min do the same, but compile a library for each list of types."""

    def typer(*given: Any) -> Any:
        if WIDE in given:
            return WIDE(*[WIDE] * len(given))
        return (types.float64 if types.float64 in given else types.int64)(*given) if len(given) > 1 else None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if signature.return_type == WIDE:
            return wide.extreme(builder, symbol, args)
        return do_minmax(context, builder, signature.args, args, comparison)

    return typer, generate


def _products_type(target: Any, start: Any, stop: Any, *factors: Any) -> Any:
    number = WIDE if target == WIDE_VECTOR else types.float64
    kinds = [kind if kind in (VECTOR, target) else number for kind in factors]
    return types.none(target, types.int64, types.int64, *kinds) if target in (VECTOR, WIDE_VECTOR) else None


def _wide_products(context: Any, builder: Any, kinds: Any, factors: Any, index: Any, total: Any = None) -> Any:
    """Add the products of pairs of factors, at an index, to a total."""
    values = []
    for kind, factor in zip(kinds, factors, strict=True):
        if kind != WIDE:
            item = WIDE if kind == WIDE_VECTOR else types.float64
            factor = context.cast(
                builder, get_item(context, builder, item(kind, types.int64), (factor, index)), item, WIDE
            )
        values.append(factor)
    for first, second in zip(values[::2], values[1::2], strict=True):
        product = builder.fmul(first, second, flags=wide.FUSED)
        total = product if total is None else builder.fadd(total, product, flags=wide.FUSED)
    return total


def _set_products(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    if signature.args[0] == VECTOR:
        blocks.set_products(builder, is_binary(builder), *args)
        return context.get_dummy_value()
    with cgutils.for_range(builder, args[2], args[1]) as loop:
        value = _wide_products(context, builder, signature.args[3:], args[3:], loop.index)
        set_item(context, builder, types.none(WIDE_VECTOR, types.int64, WIDE), (args[0], loop.index, value))
    return context.get_dummy_value()


def _dot_type(first: Any, second: Any, count: Any) -> Any:
    if {first, second} <= {VECTOR, WIDE_VECTOR}:
        return (WIDE if WIDE_VECTOR in (first, second) else types.float64)(first, second, types.int64)
    return None


def _dot(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    if signature.return_type != WIDE:
        return blocks.dot(builder, is_binary(builder), *args)
    total = cgutils.alloca_once_value(builder, ir.Constant(wide.NUMBERS, [-0.0] * wide.COUNT))
    with cgutils.for_range(builder, args[2]) as loop:
        builder.store(
            _wide_products(context, builder, signature.args[:2], args[:2], loop.index, builder.load(total)), total
        )
    return builder.load(total)


def _where_type(*given: Any) -> Any:
    if {WIDE, TRUTH} & set(given):
        return WIDE(TRUTH, WIDE, WIDE)
    kind = types.float64 if types.float64 in given else types.int64
    return kind(types.boolean, kind, kind)


def _where(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    chosen = builder.select(*args)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))  # or LLVM may turn it into a branch
    return chosen


def _holds(in_all: bool) -> tuple[Typer, Generator]:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return wide.holds(builder, args[0], in_all) if signature.args[0] == TRUTH else args[0]

    return lambda truth: types.boolean(truth if truth == TRUTH else types.boolean), generate


_BUILTINS: dict[Any, tuple[Typer, Generator]] = {
    stack.size: (lambda struct: types.int64(struct), _size),
    **{switch: _switch(switch.__name__) for switch in SWITCHES},
    stack.set_products: (_products_type, _set_products),
    stack.dot: (_dot_type, _dot),
    stack.flat: _member(0, VECTOR),
    stack.width: _member(2, types.int64),
    stack.head: (
        lambda array, count: array(array, types.int64),
        lambda context, builder, signature, args: builder.insert_value(*args, 1),
    ),
    stack.new_series: (lambda heap, length: SERIES(heap, types.int64), _new_on_heap),
    stack.new_table: (lambda heap, rows, columns: TABLE(heap, types.int64, types.int64), _new_on_heap),
    stack.release: (lambda heap: types.none(heap), _release),
    lanes.new_sheets: (lambda heap, *shape: SHEETS(heap, types.int64, types.int64, types.int64), _new_on_heap),
    lanes.each: (lambda count: wide.COUNTER(types.int64), wide.start_counting),
    lanes.where: (_where_type, _where),
    lanes.everywhere: _holds(True),
    lanes.anywhere: _holds(False),
    max: _extreme(operator.gt, ">"),
    min: _extreme(operator.lt, "<"),
}
_MADE: dict[Any, tuple[Any, list[Any]]] = {
    stack.new_vector: (stack.Vector, [stack.Vector]),
    stack.new_octet: (stack.Vector, [float] * 8),
    stack.new_matrix: (stack.Matrix, [stack.Matrix]),
}


@functools.cache
def compiled_form(function: Any, in_lanes: bool) -> Any:
    """Return what stands for a function of `stack` or `lanes` in a kernel. Any other is left to Numba."""
    if function in _MADE:
        return builtin("new", *_allocator(*_MADE[function], in_lanes))
    if struct := stack.ALLOCATORS.get(function):
        return builtin("new", *_allocator(struct, list(struct.__annotations__.values()), in_lanes))
    if is_record(function):
        return builtin(function.__name__, *_record(function, in_lanes))
    return builtin(function.__name__, *_BUILTINS[function]) if function in _BUILTINS else function
