"""Numba's types for the memory of `stack`, and the machine code of its functions."""

import functools
import operator
from collections.abc import Callable
from typing import Any, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_cast, lower_constant
from numba.core.typeconv import Conversion
from numba.core.typing import templates
from numba.cpython.builtins import do_minmax
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    typeof_impl,
)

from . import lanes, stack
from .compiler import SWITCHES, is_record
from .linker import CONSTANT_PREFIX

DOUBLE, WORD = ir.DoubleType(), ir.IntType(64)


class _Address(types.Type):
    """A pointer to doubles: a vector, a matrix, or a struct with the given fields."""

    def __init__(self, name: str, fields: dict[str, Any] | None = None) -> None:
        self.fields = fields or {}
        super().__init__(name)


class _Sized(types.Type):
    """A pointer to doubles with a length, and for a table a width."""

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if (self, other) == (SERIES, VECTOR) else None


VECTOR, MATRIX, SERIES, TABLE = _Address("Vector"), _Address("Matrix"), _Sized("Series"), _Sized("Table")
_TYPES: dict[Any, Any] = {float: types.float64, int: types.int64, bool: types.boolean, type(None): types.none}
_TYPES |= {stack.Vector: VECTOR, stack.Pointer: VECTOR, stack.Matrix: MATRIX, stack.Series: SERIES, stack.Table: TABLE}
_PAIR = types.UniTuple(types.int64, 2)
_INDICES = {VECTOR: types.int64, SERIES: types.int64, MATRIX: _PAIR, TABLE: _PAIR}


@functools.cache
def numba_type(hint: Any) -> Any:
    if hint in _TYPES:
        return _TYPES[hint]
    if get_origin(hint) is tuple:
        return types.BaseTuple.from_types([numba_type(item) for item in get_args(hint)])
    if is_record(hint):
        return types.BaseTuple.from_types([numba_type(item) for item in hint.__annotations__.values()], hint)
    if hint not in stack.ALLOCATORS.values():
        raise TypeError(f"A kernel cannot take or return {hint}.")
    return _Address(f"{hint.__module__}.{hint.__name__}", hint.__annotations__)


@register_model(_Address)
class _AddressModel(models.PrimitiveModel):
    def __init__(self, manager: Any, own: Any) -> None:
        super().__init__(manager, own, DOUBLE.as_pointer())


@register_model(_Sized)
class _SizedModel(models.StructModel):
    def __init__(self, manager: Any, own: Any) -> None:
        members = [("data", VECTOR), ("length", types.int64), ("width", types.int64)]
        super().__init__(manager, own, members[: 3 if own == TABLE else 2])


def _linked_constant(builder: Any, name: str) -> Any:
    """Return a field of the `Variant`, which the linker defines."""
    symbol = CONSTANT_PREFIX + name
    return builder.load(builder.module.globals.get(symbol) or ir.GlobalVariable(builder.module, WORD, symbol))


def _is_binary(builder: Any) -> Any:
    return builder.icmp_signed("==", _linked_constant(builder, "capacity"), WORD(2))


def _stride(builder: Any) -> Any:
    """Return the room for a vector or a matrix's row. Beyond a binary, it is whole blocks of lanes."""
    capacity = _linked_constant(builder, "capacity")
    padded = builder.and_(builder.add(capacity, WORD(lanes.WIDTH - 1)), WORD(-lanes.WIDTH))
    return builder.select(_is_binary(builder), capacity, padded)


def _doubles(builder: Any, hints: list[Any]) -> Any:
    """Return how many doubles some fields take."""
    matrices, vectors = hints.count(stack.Matrix), hints.count(stack.Vector)
    rows = builder.add(builder.mul(_linked_constant(builder, "capacity"), WORD(matrices)), WORD(vectors))
    return builder.add(builder.mul(rows, _stride(builder)), WORD(len(hints) - matrices - vectors))


@templates.infer_getattr
class _FieldTyping(templates.AttributeTemplate):
    key = _Address

    def generic_resolve(self, struct: _Address, field: str) -> Any:
        return numba_type(struct.fields[field]) if field in struct.fields else None


def _field_address(context: Any, builder: Any, struct: _Address, base: Any, field: str) -> Any:
    # The arrays come first, which keeps them aligned.
    order = sorted(struct.fields, key=lambda name: struct.fields[name] not in (stack.Vector, stack.Matrix))
    before = [struct.fields[name] for name in order[: order.index(field)]]
    address = builder.gep(base, [_doubles(builder, before)], inbounds=True)
    return builder.bitcast(address, context.get_value_type(numba_type(struct.fields[field])).as_pointer())


@lower_getattr_generic(_Address)
def _get_field(context: Any, builder: Any, struct: _Address, base: Any, field: str) -> Any:
    address = _field_address(context, builder, struct, base, field)
    held = struct.fields[field] in (stack.Vector, stack.Matrix)
    return builder.bitcast(address, DOUBLE.as_pointer()) if held else builder.load(address)


@lower_setattr_generic(_Address)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, field: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, args[1], given, numba_type(struct.fields[field]))
    builder.store(value, _field_address(context, builder, struct, args[0], field))


@templates.infer_global(operator.getitem)
class _GetTyping(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        if args[0] in (MATRIX, TABLE) and isinstance(args[1], types.Integer):
            return VECTOR(args[0], types.int64)
        return types.float64(args[0], _INDICES[args[0]]) if args[0] in _INDICES else None


@templates.infer_global(operator.setitem)
class _SetTyping(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return types.none(args[0], _INDICES[args[0]], types.float64) if args[0] in _INDICES else None


def _item_address(builder: Any, own: Any, array: Any, index: Any) -> Any:
    if own in (MATRIX, TABLE):
        row, column = (index, WORD(0)) if index.type == WORD else cgutils.unpack_tuple(builder, index, 2)
        stride = _stride(builder) if own == MATRIX else builder.extract_value(array, 2)
        index = builder.add(builder.mul(row, stride, flags=["nsw"]), column, flags=["nsw"])
    return builder.gep(builder.extract_value(array, 0) if isinstance(own, _Sized) else array, [index], inbounds=True)


@lower_builtin(operator.getitem, _Address, types.Any)
@lower_builtin(operator.getitem, _Sized, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address = _item_address(builder, signature.args[0], *args)
    return address if signature.return_type == VECTOR else builder.load(address)


@lower_builtin(operator.setitem, _Address, types.Any, types.Float)
@lower_builtin(operator.setitem, _Sized, types.Any, types.Float)
def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _item_address(builder, signature.args[0], args[0], args[1]))
    return context.get_dummy_value()


@templates.infer_global(len)
class _LengthTyping(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return types.int64(*args) if isinstance(args[0], _Sized) else None


@lower_builtin(len, _Sized)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@lower_cast(_Sized, _Address)
def _as_vector(context: Any, builder: Any, given: Any, wanted: Any, series: Any) -> Any:
    return builder.extract_value(series, 0)


class Constant:
    """A module's array of floats, as a series or a table that is compiled in."""

    def __init__(self, array: stack.Array) -> None:
        self.array = array


@typeof_impl.register(Constant)
def _type_of_constant(constant: Constant, context: Any) -> Any:
    return SERIES if constant.array.ndim == 1 else TABLE


@lower_constant(_Sized)
def _lower_constant(context: Any, builder: Any, own: Any, constant: Constant) -> Any:
    numbers = ir.Constant(ir.ArrayType(DOUBLE, constant.array.size), np.ravel(constant.array).astype(float).tolist())
    data = builder.bitcast(cgutils.global_constant(builder, "numbers", numbers), DOUBLE.as_pointer())
    return cgutils.make_anonymous_struct(builder, [data, *map(WORD, constant.array.shape)])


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


def _allocator(hint: Any) -> tuple[Typer, Generator]:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        with builder.goto_entry_block():
            memory = builder.alloca(DOUBLE, _doubles(builder, list(signature.return_type.fields.values()) or [hint]))
            memory.align = 8 * lanes.WIDTH
        if hint is stack.Heap:
            builder.store(DOUBLE(0), memory)
        return memory

    return lambda: numba_type(hint)(), generate


def _size(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    n, capacity = _get_field(context, builder, signature.args[0], args[0], "n"), _linked_constant(builder, "capacity")
    one_or_two = builder.select(builder.icmp_signed("==", n, WORD(1)), WORD(1), capacity)
    count = _linked_constant(builder, "count")
    return builder.select(
        cgutils.as_bool_bit(builder, count), count, builder.select(_is_binary(builder), one_or_two, n)
    )


def needs_pure_copy(context: Any, builder: Any, struct: Any, base: Any) -> Any:
    """Tell whether an unrolled kernel's copy for two components was given one."""
    for_two = builder.icmp_signed("==", _linked_constant(builder, "count"), WORD(2))
    return builder.and_(for_two, builder.icmp_signed("==", _get_field(context, builder, struct, base, "n"), WORD(1)))


def _switch(name: str) -> tuple[Typer, Generator]:
    return types.boolean, lambda context, builder, *_: cgutils.as_bool_bit(builder, _linked_constant(builder, name))


def _member(index: int, own: Any) -> tuple[Typer, Generator]:
    return lambda array: own(array), lambda context, builder, signature, args: builder.extract_value(args[0], index)


def _call_c(builder: Any, name: str, result: Any, argument: Any) -> Any:
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(result, [argument.type]), name)
    return builder.call(function, [argument])


def _new_on_heap(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Each block starts with the address of the one before, so that `release` finds them all."""
    top, count = builder.bitcast(args[0], cgutils.voidptr_t.as_pointer()), functools.reduce(builder.mul, args[1:])
    block = _call_c(builder, "malloc", cgutils.voidptr_t, builder.mul(builder.add(count, WORD(2)), WORD(8)))
    builder.store(builder.load(top), builder.bitcast(block, top.type))
    builder.store(block, top)
    data = builder.gep(builder.bitcast(block, DOUBLE.as_pointer()), [WORD(2)])
    return cgutils.make_anonymous_struct(builder, [data, *args[1:]])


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
    return context.get_dummy_value()


def _extreme(comparison: Any) -> tuple[Typer, Generator]:
    """Numba's own max and min do the same, but compile a library for each list of types."""

    def typer(*given: Any) -> Any:
        return (types.float64 if types.float64 in given else types.int64)(*given) if len(given) > 1 else None

    return typer, lambda context, builder, signature, args: do_minmax(
        context, builder, signature.args, args, comparison
    )


def _products_type(target: Any, start: Any, stop: Any, *factors: Any) -> Any:
    kinds = [kind if kind == VECTOR else types.float64 for kind in factors]
    return types.none(VECTOR, types.int64, types.int64, *kinds) if target == VECTOR else None


def _set_products(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    lanes.set_products(builder, _is_binary(builder), *args)
    return context.get_dummy_value()


_BUILTINS: dict[Any, tuple[Typer, Generator]] = {
    stack.new_vector: _allocator(stack.Vector),
    stack.new_matrix: _allocator(stack.Matrix),
    stack.size: (lambda struct: types.int64(struct), _size),
    **{switch: _switch(switch.__name__) for switch in SWITCHES},
    stack.set_products: (_products_type, _set_products),
    stack.dot: (
        lambda first, second, count: types.float64(VECTOR, VECTOR, types.int64) if first == second == VECTOR else None,
        lambda context, builder, signature, args: lanes.dot(builder, _is_binary(builder), *args),
    ),
    stack.flat: _member(0, VECTOR),
    stack.width: _member(2, types.int64),
    stack.head: (
        lambda array, count: array(array, types.int64),
        lambda context, builder, signature, args: builder.insert_value(*args, 1),
    ),
    stack.new_series: (lambda heap, length: SERIES(heap, types.int64), _new_on_heap),
    stack.new_table: (lambda heap, rows, columns: TABLE(heap, types.int64, types.int64), _new_on_heap),
    stack.release: (lambda heap: types.none(heap), _release),
    max: _extreme(operator.gt),
    min: _extreme(operator.lt),
}


@functools.cache
def compiled_form(function: Any) -> Any:
    """Return what stands for a function of `stack` in a kernel. Any other is left to Numba."""
    if function in stack.ALLOCATORS:
        return builtin("new", *_allocator(stack.ALLOCATORS[function]))
    return builtin(function.__name__, *_BUILTINS[function]) if function in _BUILTINS else function
