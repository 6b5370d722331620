"""Numba's types for a number, an index and a truth in each lane, and their arithmetic."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl, lower_cast
from numba.core.typeconv import Conversion
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

COUNT = 4  # of lanes, on every processor, so that results do not depend on it
WORD = ir.IntType(64)
NUMBERS, WORDS, BITS = (ir.VectorType(item, COUNT) for item in (ir.DoubleType(), WORD, ir.IntType(1)))
FUSED = ("contract",)
ROUNDER = 1.5 * 2.0**52  # a sum with this is whole, and has that whole number in its last bits
LN2_HIGH = round(math.log(2) * 2**32) / 2**32  # so short that its multiples are exact
LN2_LOW = -4.2009150726810846e-11


class _InLanes(types.Type):
    """A value for each lane. A plain one of the `narrow` types stands for itself in all."""

    def __init__(self, name: str, item: Any, narrow: Any, form: Any) -> None:
        self.item, self.narrow, self.form = item, narrow, form
        super().__init__(name)

    def takes(self, other: Any) -> bool:
        return other == self or isinstance(other, self.narrow)

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if self.takes(other) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if self.takes(other) else None


WIDE = _InLanes("Wide", types.float64, (types.Number, types.Boolean), NUMBERS)
TRUTH = _InLanes("Truth", types.boolean, types.Boolean, BITS)
# Indices stay in plain registers, since they end up in addresses.
EACH = _InLanes("Each", types.int64, types.Integer, ir.ArrayType(WORD, COUNT))


@register_model(_InLanes)
class _InLanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, own: Any) -> None:
        super().__init__(manager, own, own.form)


def joined(builder: Any, items: Sequence[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(items[0].type, COUNT), None)
    for lane, item in enumerate(items):
        vector = builder.insert_element(vector, item, WORD(lane))
    return vector


@lower_cast(types.Number, _InLanes)
@lower_cast(types.Boolean, _InLanes)
def _repeated(context: Any, builder: Any, given: Any, wanted: Any, value: Any) -> Any:
    items = [context.cast(builder, value, given, wanted.item)] * COUNT
    return cgutils.pack_array(builder, items) if wanted == EACH else joined(builder, items)


def _define(function: Any, kind: _InLanes, result: _InLanes, generate: Callable[..., Any]) -> None:
    """Let a function take values of one kind, of which some may be plain. `generate` takes the builder and those."""

    def generic(self: Any, args: Any, kws: Any) -> Any:
        return result(*[kind] * len(args)) if kind in args and all(map(kind.takes, args)) else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _GENERATORS[function, signature.args[0]](builder, *args)

    if not any(known is function for known, _ in _GENERATORS):
        lower_builtin(function, _InLanes)(lower)
        lower_builtin(function, _InLanes, _InLanes)(lower)
    templates.infer_global(function)(type("Lanes", (templates.AbstractTemplate,), {"generic": generic}))
    _GENERATORS[function, kind] = generate


_GENERATORS: dict[tuple[Any, _InLanes], Callable[..., Any]] = {}


def _all(number: float) -> Any:
    return ir.Constant(WORDS if isinstance(number, int) else NUMBERS, [number] * COUNT)


def _intrinsic(name: str) -> Callable[..., Any]:
    def generate(builder: Any, *args: Any) -> Any:
        kind = ir.FunctionType(NUMBERS, [arg.type for arg in args])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), args)

    return generate


_multiply_add = _intrinsic(f"fmuladd.v{COUNT}f64")


def _polynomial(builder: Any, x: Any, coefficients: Sequence[float]) -> Any:
    """Sum by pairs (Estrin), which has a shorter chain of operations than Horner's rule."""
    terms = [_all(coefficient) for coefficient in coefficients]
    while len(terms) > 1:
        pairs = [_multiply_add(builder, high, x, low) for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms, x = pairs + terms[2 * len(pairs) :], builder.fmul(x, x)
    return terms[0]


def _log(builder: Any, x: Any) -> Any:
    """With x = m 2^k and m near 1, ln m = 2 artanh((m - 1) / (m + 1)). What is not positive gives NaN."""
    bits, one = builder.bitcast(x, WORDS), builder.bitcast(_all(1.0), WORDS)
    shifted = builder.add(bits, builder.sub(one, builder.bitcast(_all(0.5**0.5), WORDS)))
    exponent = builder.lshr(shifted, _all(52))
    m = builder.bitcast(builder.add(builder.sub(bits, builder.shl(exponent, _all(52))), one), NUMBERS)
    k = builder.bitcast(builder.or_(exponent, builder.bitcast(_all(ROUNDER), WORDS)), NUMBERS)
    k = builder.fsub(k, _all(ROUNDER + 1023))
    t = builder.fdiv(builder.fsub(m, _all(1.0)), builder.fadd(m, _all(1.0)))
    square = builder.fmul(t, t)
    series = _polynomial(builder, square, [2 / (2 * power + 3) for power in range(9)])
    small = _multiply_add(builder, builder.fmul(t, square), series, builder.fmul(k, _all(LN2_LOW)))
    found = _multiply_add(builder, k, _all(LN2_HIGH), _multiply_add(builder, t, _all(2.0), small))
    return builder.select(builder.fcmp_ordered(">", x, _all(0.0)), found, _all(math.nan))


def _exp(builder: Any, x: Any) -> Any:
    """With x = k ln 2 + r, it is 2^k times Taylor's series in r. The result stays from 1e-307 to 1e307."""
    x = extreme(builder, "<", [extreme(builder, ">", [x, _all(-707.0)]), _all(707.0)])
    rounded = _multiply_add(builder, x, _all(1 / math.log(2)), _all(ROUNDER))
    k = builder.fsub(rounded, _all(ROUNDER))
    r = _multiply_add(builder, k, _all(-LN2_LOW), _multiply_add(builder, k, _all(-LN2_HIGH), x))
    series = _polynomial(builder, r, [1 / math.factorial(power + 1) for power in range(13)])
    scale = builder.shl(builder.add(builder.bitcast(rounded, WORDS), _all(1023)), _all(52))
    return builder.fmul(_multiply_add(builder, r, series, _all(1.0)), builder.bitcast(scale, NUMBERS))


def extreme(builder: Any, comparison: str, values: Sequence[Any]) -> Any:
    """Return the first value that no later one passes, as Python's max and min do."""
    best = values[0]
    for value in values[1:]:
        best = builder.select(builder.fcmp_ordered(comparison, value, best), value, best)
    return best


def _instruction(name: str, *first: Any, **options: Any) -> Callable[..., Any]:
    return lambda builder, *args: getattr(builder, name)(*first, *args, **options)


def _on_indices(name: str) -> Callable[..., Any]:
    def generate(builder: Any, first: Any, second: Any) -> Any:
        pairs = zip(cgutils.unpack_tuple(builder, first), cgutils.unpack_tuple(builder, second), strict=True)
        return cgutils.pack_array(builder, [getattr(builder, name)(*pair, flags=["nsw"]) for pair in pairs])

    return generate


for _name, _code in {"add": "add", "sub": "sub", "mul": "mul", "truediv": "div"}.items():
    for _operator in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _define(_operator, WIDE, WIDE, _instruction(f"f{_code}", flags=FUSED))
for _name in ("add", "sub", "mul"):
    _define(getattr(operator, _name), EACH, EACH, _on_indices(_name))
for _name, _code in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), WIDE, TRUTH, _instruction("fcmp_ordered", _code))
for _operator, _code in {operator.and_: "and_", operator.iand: "and_", operator.or_: "or_"}.items():
    _define(_operator, TRUTH, TRUTH, _instruction(_code))
_define(operator.neg, WIDE, WIDE, _instruction("fneg", flags=FUSED))
_define(abs, WIDE, WIDE, _intrinsic(f"fabs.v{COUNT}f64"))
_define(math.sqrt, WIDE, WIDE, _intrinsic(f"sqrt.v{COUNT}f64"))
_define(math.log, WIDE, WIDE, _log)
_define(math.exp, WIDE, WIDE, _exp)


@templates.infer_global(operator.pow)
class _PowerTyping(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return WIDE(WIDE, types.int32) if args[0] == WIDE and isinstance(args[1], types.Integer) else None


@lower_builtin(operator.pow, _InLanes, types.Integer)
def _power(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _intrinsic(f"powi.v{COUNT}f64.i32")(builder, *args)


class _Counter(types.SimpleIteratorType):
    """What `lanes.each` returns."""


COUNTER = _Counter("Counter", EACH)


@register_model(_Counter)
class _CounterModel(models.StructModel):
    def __init__(self, manager: Any, own: Any) -> None:
        super().__init__(manager, own, [("next", types.EphemeralPointer(types.int64)), ("count", types.int64)])


def start_counting(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [cgutils.alloca_once_value(builder, WORD(0)), args[0]])


@lower_builtin("iternext", _Counter)
@iternext_impl(RefType.UNTRACKED)
def _count_on(context: Any, builder: Any, signature: Any, args: Any, result: Any) -> None:
    place, count = cgutils.unpack_tuple(builder, args[0], 2)
    first, last = builder.load(place), builder.sub(count, WORD(1))
    later = [builder.add(first, WORD(lane)) for lane in range(1, COUNT)]
    later = [builder.select(builder.icmp_signed("<", index, last), index, last) for index in later]
    builder.store(builder.add(first, WORD(COUNT), flags=["nsw"]), place)
    result.set_valid(builder.icmp_signed("<", first, count))
    result.yield_(cgutils.pack_array(builder, [first, *later]))


def holds(builder: Any, truth: Any, in_all: bool) -> Any:
    """Tell whether a truth holds in all lanes, or else in any."""
    bits = builder.bitcast(truth, ir.IntType(COUNT))
    return builder.icmp_unsigned("==", bits, bits.type(-1)) if in_all else cgutils.as_bool_bit(builder, bits)
