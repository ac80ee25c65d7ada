"""Four numbers at once: a vector type for kernels.

The compiler does not vectorise a loop that reads tables, so such loops work on `Lanes`. Arithmetic
and comparisons act on each lane, and `where` stands for `if`. Every function here also takes plain
numbers, so one helper serves a block of cells or a single one. The Python bodies say what each does
to a lane.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from slugsim._jit import Array

WIDTH = 4
Lanes = Any  # a SIMD vector of numbers, or a plain number
Mask = Any  # a SIMD vector of truth values, or a plain truth value


def minimum(a: Lanes, b: Lanes) -> Lanes:
    """The smaller of `a` and `b` in each lane, or `a` if either is NaN."""
    return b if b < a else a


def maximum(a: Lanes, b: Lanes) -> Lanes:
    """The larger of `a` and `b` in each lane, or `a` if either is NaN."""
    return b if b > a else a


def where(mask: Mask, a: Lanes, b: Lanes) -> Lanes:
    return a if mask else b


def size(a: Lanes) -> Lanes:
    return abs(a)


def sqrt(a: Lanes) -> Lanes:
    return math.sqrt(a)


def floor(a: Lanes) -> Lanes:
    return float(math.floor(a))


def spread(number: float) -> Lanes:
    """The same number in every lane."""
    return number


def largest(a: Lanes) -> float:
    """The largest value among the lanes."""
    return a


def anywhere(mask: Mask) -> bool:
    return bool(mask)


def pair(table: Array, index: Lanes, offset: int) -> tuple[Lanes, Lanes]:
    """Two neighbours in a contiguous table, from the flat position `index + offset`."""
    return table.flat[int(index) + offset], table.flat[int(index) + offset + 1]


class _Vector(types.Type):
    def __init__(self, name: str, element: ir.Type) -> None:
        self.element = element
        super().__init__(name)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(kind.element, WIDTH))


_DOUBLE, _INT, _BIT = ir.DoubleType(), ir.IntType(32), ir.IntType(1)
LANES, _MASK = _Vector("lanes", _DOUBLE), _Vector("lane_mask", _BIT)
_NUMBERS, _TRUTHS = (_Vector, types.Float, types.Integer), (_Vector, types.Boolean)


def _order(*lanes: int) -> ir.Constant:
    return ir.Constant(ir.VectorType(_INT, len(lanes)), list(lanes))


def _widened(context: Any, builder: Any, value: Any, kind: Any, wide: bool) -> Any:
    """A compiled value as a float or a truth value, in every lane if `wide`."""
    if isinstance(kind, _Vector):
        return value
    if not isinstance(kind, types.Boolean):
        value = context.cast(builder, value, kind, types.float64)
    if not wide:
        return value
    empty = ir.Constant(ir.VectorType(value.type, WIDTH), ir.Undefined)
    first = builder.insert_element(empty, value, _INT(0))
    return builder.shuffle_vector(first, empty, _order(*[0] * WIDTH))


def _define(function: Any, takes: tuple[Any, ...], gives: Any, emit: Callable[..., Any]) -> None:
    """Compile `function` with `emit`. `gives` is its type on lanes."""
    ours = function.__module__ == __name__  # an operator on plain numbers is numba's own

    def result(*kinds: Any) -> Any:
        if all(map(isinstance, kinds, takes)):
            if function is spread or any(isinstance(kind, _Vector) for kind in kinds):
                return gives
            return types.float64 if ours else None
        return None

    typers = (lambda a: result(a), lambda a, b: result(a, b), lambda a, b, c: result(a, b, c))
    type_callable(function)(lambda _: typers[len(takes) - 1])

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide = any(isinstance(k, _Vector) for k in (*signature.args, signature.return_type))
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_widened(context, builder, *each, wide) for each in pairs))

    if ours:
        lower_builtin(function, types.VarArg(types.Any))(lower)
    elif len(takes) == 1:
        lower_builtin(function, _Vector)(lower)
    else:
        for kinds in ((_Vector, _Vector), (_Vector, types.Any), (types.Any, _Vector)):
            lower_builtin(function, *kinds)(lower)


def _method(name: str, *first: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, name)(*first, *values)


def _intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        suffix = "f64" if a.type == _DOUBLE else f"v{WIDTH}f64"
        signature = ir.FunctionType(a.type, [a.type])
        function = cgutils.get_or_insert_function(
            builder.module, signature, f"llvm.{name}.{suffix}"
        )
        return builder.call(function, [a])

    return emit


def _pick(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, b, a), b, a)


def _largest(builder: Any, a: Any) -> Any:
    found = builder.extract_element(a, _INT(0))
    for lane in range(1, WIDTH):
        found = _pick(">")(builder, found, builder.extract_element(a, _INT(lane)))
    return found


def _anywhere(builder: Any, mask: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


_ONE, _TWO = (_NUMBERS,), (_NUMBERS, _NUMBERS)
for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _define(getattr(operator, _prefix + _name), _TWO, LANES, _method(_code))
for _name, _code in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), _TWO, _MASK, _method("fcmp_ordered", _code))
_define(operator.and_, (_TRUTHS, _TRUTHS), _MASK, _method("and_"))
_define(operator.or_, (_TRUTHS, _TRUTHS), _MASK, _method("or_"))
_define(operator.invert, (_TRUTHS,), _MASK, _method("not_"))
_define(operator.neg, _ONE, LANES, _method("fneg"))
_define(minimum, _TWO, LANES, _pick("<"))
_define(maximum, _TWO, LANES, _pick(">"))
_define(where, (_TRUTHS, *_TWO), LANES, _method("select"))
_define(size, _ONE, LANES, _intrinsic("fabs"))
_define(sqrt, _ONE, LANES, _intrinsic("sqrt"))
_define(floor, _ONE, LANES, _intrinsic("floor"))
_define(spread, _ONE, LANES, lambda _, a: a)
_define(largest, (_Vector,), types.float64, _largest)
_define(anywhere, (_Vector,), types.boolean, _anywhere)


def check_bounds(context: Any, builder: Any, first: Any, count: int, length: Any) -> None:
    """Emit the bounds check that NUMBA_BOUNDSCHECK asks for, on a run of `count` items."""
    if context.enable_boundscheck:
        for index in (first, builder.add(first, first.type(count - 1))):
            cgutils.do_boundscheck(context, builder, index, length)


@type_callable(pair)
def _type_pair(_: Any) -> Callable[..., Any]:
    def typer(table: Any, index: Any, offset: Any) -> Any:
        if table.layout == "C" and table.dtype == types.float64:
            return types.UniTuple(LANES if index == LANES else types.float64, 2)
        return None

    return typer


@lower_builtin(pair, types.Array, types.Any, types.Integer)
def _lower_pair(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Compile `pair` as one short load for each lane, then a transpose.

    That is faster than the processors' own gather instructions.
    """
    table = context.make_array(signature.args[0])(context, builder, values[0])
    offset = context.cast(builder, values[2], signature.args[2], types.intp)

    def load(index: Any) -> Any:
        index = builder.add(builder.sext(index, offset.type), offset)
        check_bounds(context, builder, index, 2, table.nitems)
        both = ir.VectorType(_DOUBLE, 2).as_pointer()
        return builder.load(builder.bitcast(builder.gep(table.data, [index]), both), align=8)

    if signature.args[1] == LANES:
        indices = builder.fptosi(values[1], ir.VectorType(_INT, WIDTH))
        a, b, c, d = (load(builder.extract_element(indices, _INT(k))) for k in range(WIDTH))
        even = builder.shuffle_vector(a, c, _order(0, 1, 2, 3))
        odd = builder.shuffle_vector(b, d, _order(0, 1, 2, 3))
        found = [builder.shuffle_vector(even, odd, _order(k, k + 4, k + 2, k + 6)) for k in (0, 1)]
    else:
        both = load(context.cast(builder, values[1], signature.args[1], types.int32))
        found = [builder.extract_element(both, _INT(k)) for k in (0, 1)]
    return context.make_tuple(builder, signature.return_type, found)
