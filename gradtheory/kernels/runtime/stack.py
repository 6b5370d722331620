"""Mutable structs on the stack, so that a state is solved without any allocation.

A struct's vectors and matrices have a capacity that is part of its type. Each kernel is therefore compiled once for up
to two components, with its loops unrolled, and once for any number. A struct lives until the function that made it
returns, and starts uninitialised. With NUMBA_DISABLE_JIT=1 structs are plain objects, for debugging.
"""

import operator
from collections.abc import Callable
from types import SimpleNamespace
from typing import Annotated, Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing import templates
from numba.extending import intrinsic, lower_builtin, lower_getattr_generic, lower_setattr_generic, models
from numpy.typing import NDArray

Array = NDArray[np.float64]
Vector = Annotated[Array, "vector"]
Matrix = Annotated[Array, "matrix"]
Slots = tuple[int, ...]
Fields = TypeVar("Fields")

_DOUBLE = ir.DoubleType()
_KINDS = {float: "float", int: "int", Vector: "vector", Matrix: "matrix", Array: "pointer"}


class _Memory(types.Type):
    """A pointer to doubles: a vector, a matrix, or a struct with the given (name, kind) fields."""

    def __init__(self, label: str, capacity: int, fields: tuple[tuple[str, str], ...] = ()) -> None:
        self.label, self.capacity, self.fields = label, capacity, fields
        super().__init__(f"{label}{capacity}")

    def length(self, kind: str) -> int:
        return {"vector": self.capacity, "matrix": self.capacity**2}.get(kind, 1)

    def offset(self, field: str | None) -> int:
        """Return the doubles before a field, or in all fields for None."""
        total = 0
        for name, kind in self.fields:
            if name == field:
                break
            total += self.length(kind)
        return total

    def field_type(self, field: str) -> Any:
        kind = dict(self.fields).get(field)
        if kind in ("vector", "matrix"):
            return _Memory(kind, self.capacity)
        return {"float": types.float64, "int": types.int64, "pointer": types.CPointer(types.float64)}.get(kind or "")


@numba.extending.register_model(_Memory)
class _MemoryModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLE.as_pointer())


@templates.infer_getattr
class _FieldTyping(templates.AttributeTemplate):
    key = _Memory

    def generic_resolve(self, struct: _Memory, field: str) -> Any:
        return struct.field_type(field)


def _field_address(context: Any, builder: Any, struct: _Memory, base: Any, field: str) -> Any:
    address = cgutils.gep_inbounds(builder, base, struct.offset(field))
    field_type = struct.field_type(field)
    if isinstance(field_type, _Memory):
        return address
    return builder.bitcast(address, context.get_value_type(field_type).as_pointer())


@lower_getattr_generic(_Memory)
def _get_field(context: Any, builder: Any, struct: _Memory, base: Any, field: str) -> Any:
    address = _field_address(context, builder, struct, base, field)
    return address if isinstance(struct.field_type(field), _Memory) else builder.load(address)


@lower_setattr_generic(_Memory)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, field: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, args[1], given, struct.field_type(field))
    builder.store(value, _field_address(context, builder, struct, args[0], field))


def _index_type(memory: Any) -> Any:
    if isinstance(memory, _Memory):
        return {"vector": types.intp, "matrix": types.UniTuple(types.intp, 2)}.get(memory.label)
    return None


@templates.infer_global(operator.getitem)
class _GetTyping(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        index = _index_type(args[0])
        return None if index is None else types.float64(args[0], index)


@templates.infer_global(operator.setitem)
class _SetTyping(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        index = _index_type(args[0])
        return None if index is None else types.none(args[0], index, types.float64)


def _item_address(builder: Any, memory: _Memory, base: Any, index: Any) -> Any:
    if memory.label == "matrix":
        row, column = cgutils.unpack_tuple(builder, index, 2)
        index = builder.add(builder.mul(row, row.type(memory.capacity)), column)
    return builder.gep(base, [index], inbounds=True)


@lower_builtin(operator.getitem, _Memory, types.Integer)
@lower_builtin(operator.getitem, _Memory, types.UniTuple)
def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_item_address(builder, signature.args[0], *args))


@lower_builtin(operator.setitem, _Memory, types.Integer, types.Float)
@lower_builtin(operator.setitem, _Memory, types.UniTuple, types.Float)
def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _item_address(builder, signature.args[0], args[0], args[1]))
    return context.get_dummy_value()


def _builtin(typer: Callable[..., Any], plain: Callable[..., Any]) -> Any:
    return plain if numba.config.DISABLE_JIT else intrinsic(typer)


def _plain_value(kind: str, like: Any) -> Any:
    capacity = len(like) if isinstance(like, tuple) else like.capacity
    return np.full((capacity,) * {"vector": 1, "matrix": 2}.get(kind, 0), np.nan)[()]


def _allocator(label: str, fields: tuple[tuple[str, str], ...] = ()) -> Any:
    def typer(context: Any, like: Any) -> Any:
        memory = _Memory(label, like.capacity if isinstance(like, _Memory) else len(like), fields)
        doubles = memory.offset(None) or memory.length(label)
        return memory(like), lambda context, builder, *_: cgutils.alloca_once(builder, _DOUBLE, size=doubles)

    def plain(like: Any) -> Any:
        if not fields:
            return _plain_value(label, like)
        values = {name: _plain_value(kind, like) for name, kind in fields}
        return SimpleNamespace(capacity=len(_plain_value("vector", like)), **values)

    return _builtin(typer, plain)


def allocator(layout: type[Fields]) -> Callable[[Any], Fields]:
    """Return `new(like)`, which makes a struct of the class's fields with the capacity of a struct or of `Slots`."""
    fields = tuple((name, _KINDS[hint]) for name, hint in layout.__annotations__.items())
    return cast(Callable[[Any], Fields], _allocator(layout.__name__, fields))


def _size_typer(context: Any, struct: _Memory) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        n = _get_field(context, builder, struct, args[0], "n")
        one, capacity = n.type(1), n.type(struct.capacity)
        if struct.capacity == 2:
            return builder.select(builder.icmp_signed("==", n, one), one, capacity)
        return n

    return types.int64(struct), generate


def _pointer_typer(context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.make_array(array)(context, builder, args[0]).data

    return types.CPointer(types.float64)(array), generate


new_vector: Callable[[Any], Array] = _allocator("vector")
new_matrix: Callable[[Any], Array] = _allocator("matrix")
#: A struct's field `n`, in a form from which the compiler can tell that it is within the capacity.
size: Callable[[Any], int] = _builtin(_size_typer, lambda struct: struct.n)
#: A contiguous array as a value for a struct's `Array` field. The caller keeps the array alive.
pointer_to: Callable[[Array], Array] = _builtin(_pointer_typer, np.ravel)
