"""Numba's types for the memory of `stack` and `lanes`, and how their fields and items are reached."""

import functools
import operator
from typing import Any, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_cast, lower_constant
from numba.core.typeconv import Conversion
from numba.core.typing import templates
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    typeof_impl,
)

from . import blocks, lanes, stack, wide
from .compiler import is_record
from .linker import CONSTANT_PREFIX
from .wide import EACH, TRUTH, WIDE

DOUBLE, WORD = ir.DoubleType(), ir.IntType(64)


class Address(types.Type):
    """A pointer to doubles: a vector, a matrix, or a struct with the given fields."""

    def __init__(self, name: str, in_lanes: bool, fields: dict[str, Any] | None = None) -> None:
        self.fields, self.in_lanes = fields or {}, in_lanes
        super().__init__(f"{name} in lanes" if in_lanes else name)


class _Sized(types.Type):
    """A pointer to doubles with a length; for a table a width too, and for sheets each one's rows and columns."""

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if (self, other) == (SERIES, VECTOR) else None


VECTOR, WIDE_VECTOR = Address("Vector", False), Address("Vector", True)
MATRIX, WIDE_MATRIX = Address("Matrix", False), Address("Matrix", True)
SERIES, TABLE, SHEETS = _Sized("Series"), _Sized("Table"), _Sized("Sheets")
_TYPES: dict[Any, Any] = {float: types.float64, int: types.int64, bool: types.boolean, type(None): types.none}
_TYPES |= {stack.Vector: VECTOR, stack.Pointer: VECTOR, stack.Matrix: MATRIX, stack.Series: SERIES, stack.Table: TABLE}
_TYPES |= {lanes.Each: types.int64, lanes.Truth: types.boolean, lanes.Sheets: SHEETS}
_WIDE_TYPES = {float: WIDE, lanes.Each: EACH, lanes.Truth: TRUTH, stack.Vector: WIDE_VECTOR, stack.Matrix: WIDE_MATRIX}
_DIMENSIONS = {VECTOR: 1, WIDE_VECTOR: 1, SERIES: 1, MATRIX: 2, WIDE_MATRIX: 2, TABLE: 2, SHEETS: 3}


@functools.cache
def numba_type(hint: Any, in_lanes: bool) -> Any:
    if hint in _TYPES:
        return _WIDE_TYPES.get(hint, _TYPES[hint]) if in_lanes else _TYPES[hint]
    if get_origin(hint) is tuple:
        return types.BaseTuple.from_types([numba_type(item, in_lanes) for item in get_args(hint)])
    if is_record(hint):
        return types.BaseTuple.from_types([numba_type(item, in_lanes) for item in hint.__annotations__.values()], hint)
    if hint not in stack.ALLOCATORS.values():
        raise TypeError(f"A kernel cannot take or return {hint}.")
    in_lanes = in_lanes and not issubclass(hint, stack.Shared)
    return Address(f"{hint.__module__}.{hint.__name__}", in_lanes, hint.__annotations__)


@register_model(Address)
class _AddressModel(models.PrimitiveModel):
    def __init__(self, manager: Any, own: Any) -> None:
        super().__init__(manager, own, DOUBLE.as_pointer())


@register_model(_Sized)
class _SizedModel(models.StructModel):
    def __init__(self, manager: Any, own: Any) -> None:
        members = [("data", VECTOR), ("length", types.int64), ("width", types.int64)]
        super().__init__(manager, own, members[: 2 if own == SERIES else 3])


def linked_constant(builder: Any, name: str) -> Any:
    """Return a field of the `Variant`, which the linker defines."""
    symbol = CONSTANT_PREFIX + name
    return builder.load(builder.module.globals.get(symbol) or ir.GlobalVariable(builder.module, WORD, symbol))


def is_binary(builder: Any) -> Any:
    return builder.icmp_signed("==", linked_constant(builder, "capacity"), WORD(2))


def _stride(builder: Any, in_lanes: bool) -> Any:
    """Return the items in a vector or a matrix's row. Beyond a binary, plain numbers fill whole blocks."""
    capacity = linked_constant(builder, "capacity")
    padded = builder.and_(builder.add(capacity, WORD(blocks.WIDTH - 1)), WORD(-blocks.WIDTH))
    return capacity if in_lanes else builder.select(is_binary(builder), capacity, padded)


def doubles(builder: Any, hints: list[Any], in_lanes: bool) -> Any:
    """Return how many doubles some fields take."""
    matrices, vectors = hints.count(stack.Matrix), hints.count(stack.Vector)
    rows = builder.add(builder.mul(linked_constant(builder, "capacity"), WORD(matrices)), WORD(vectors))
    items = builder.add(builder.mul(rows, _stride(builder, in_lanes)), WORD(len(hints) - matrices - vectors))
    return builder.mul(items, WORD(wide.COUNT)) if in_lanes else items


def _field_type(struct: Address, field: str) -> Any:
    return numba_type(struct.fields[field], struct.in_lanes)


@templates.infer_getattr
class _FieldTyping(templates.AttributeTemplate):
    key = Address

    def generic_resolve(self, struct: Address, field: str) -> Any:
        return _field_type(struct, field) if field in struct.fields else None


def _field_address(context: Any, builder: Any, struct: Address, base: Any, field: str) -> Any:
    # The arrays come first, which keeps them aligned.
    order = sorted(struct.fields, key=lambda name: struct.fields[name] not in (stack.Vector, stack.Matrix))
    before = [struct.fields[name] for name in order[: order.index(field)]]
    address = builder.gep(base, [doubles(builder, before, struct.in_lanes)], inbounds=True)
    return builder.bitcast(address, context.get_value_type(_field_type(struct, field)).as_pointer())


@lower_getattr_generic(Address)
def get_field(context: Any, builder: Any, struct: Address, base: Any, field: str) -> Any:
    address = _field_address(context, builder, struct, base, field)
    held = struct.fields[field] in (stack.Vector, stack.Matrix)
    return builder.bitcast(address, DOUBLE.as_pointer()) if held else builder.load(address)


@lower_setattr_generic(Address)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, field: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, args[1], given, _field_type(struct, field))
    builder.store(value, _field_address(context, builder, struct, args[0], field))


def _indexed(array: Any, index: Any) -> tuple[Any, Any] | None:
    """Return the type that an index is cast to, and that of what it picks: an item, or a row."""
    parts = [
        part if part == EACH else types.int64 for part in (index if isinstance(index, types.BaseTuple) else [index])
    ]
    gathers, missing = EACH in parts, _DIMENSIONS.get(array, -1) - len(parts)
    in_lanes = gathers or getattr(array, "in_lanes", False)
    whole = types.BaseTuple.from_types(parts) if len(parts) > 1 else parts[0]
    if missing == 0:
        return whole, WIDE if in_lanes else types.float64
    if missing == 1 and gathers == (array == SHEETS):
        return whole, WIDE_VECTOR if in_lanes else VECTOR
    return None


@templates.infer_global(operator.getitem)
class _GetTyping(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return found[1](args[0], found[0]) if (found := _indexed(*args)) else None


@templates.infer_global(operator.setitem)
class _SetTyping(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return types.none(args[0], *found) if (found := _indexed(*args[:2])) else None


def _offset(builder: Any, row: Any, stride: Any, column: Any) -> Any:
    return builder.add(builder.mul(row, stride, flags=["nsw"]), column, flags=["nsw"])


def _address(builder: Any, own: Any, array: Any, index: list[Any]) -> Any:
    """Return where an item lies. The sheets of lanes that work together are interleaved."""
    (offset, *rest), lane = index + [WORD(0)] * (_DIMENSIONS[own] - len(index)), WORD(0)
    if own == SHEETS:
        offset, lane = (
            builder.lshr(offset, WORD(wide.COUNT.bit_length() - 1)),
            builder.and_(offset, WORD(wide.COUNT - 1)),
        )
    for axis, part in enumerate(rest):
        if isinstance(own, Address):
            offset = _offset(builder, offset, _stride(builder, own.in_lanes), part)
        else:
            offset = _offset(builder, offset, builder.extract_value(array, 3 - len(rest) + axis), part)
    if own in (SHEETS, WIDE_VECTOR, WIDE_MATRIX):
        offset = _offset(builder, offset, WORD(wide.COUNT), lane)
    return builder.gep(builder.extract_value(array, 0) if isinstance(own, _Sized) else array, [offset], inbounds=True)


def _addresses(builder: Any, own: Any, kind: Any, array: Any, index: Any) -> list[Any]:
    """Return an item's address, or one for each lane if theirs lie apart."""
    parts = cgutils.unpack_tuple(builder, index, len(kind)) if isinstance(kind, types.BaseTuple) else [index]
    apart = own != SHEETS and any(part.type != WORD for part in parts)
    return [
        _address(
            builder, own, array, [part if part.type == WORD else builder.extract_value(part, lane) for part in parts]
        )
        for lane in range(wide.COUNT if apart else 1)
    ]


@lower_builtin(operator.getitem, Address, types.Any)
@lower_builtin(operator.getitem, _Sized, types.Any)
def get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    addresses = _addresses(builder, *signature.args, *args)
    if isinstance(signature.return_type, Address):
        return addresses[0]
    if len(addresses) > 1:
        return wide.joined(builder, [builder.load(address) for address in addresses])
    return builder.load(builder.bitcast(addresses[0], context.get_value_type(signature.return_type).as_pointer()))


@lower_builtin(operator.setitem, Address, types.Any, types.Any)
@lower_builtin(operator.setitem, _Sized, types.Any, types.Any)
def set_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    addresses, value = _addresses(builder, *signature.args[:2], *args[:2]), args[2]
    for lane, address in enumerate(addresses):
        item = builder.extract_element(value, WORD(lane)) if len(addresses) > 1 else value
        builder.store(item, builder.bitcast(address, item.type.as_pointer()))
    return context.get_dummy_value()


@templates.infer_global(len)
class _LengthTyping(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return types.int64(*args) if args[0] in (SERIES, TABLE) else None


@lower_builtin(len, _Sized)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@lower_cast(_Sized, Address)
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
