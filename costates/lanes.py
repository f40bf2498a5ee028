"""The two things numba lacks for kernels: a vector of doubles, and calls through an address."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_builtin
from numba.extending import intrinsic, models, register_model, type_callable

from costates.layout import LANES

_DOUBLE = ir.DoubleType()
_VECTOR = ir.VectorType(_DOUBLE, LANES)
_INDEX = ir.IntType(32)
_FUSE = ("contract",)


class LanesType(types.Type):
    """`LANES` doubles in vector registers. They add, and a float on the left scales them."""

    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = LanesType()


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _data(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """The first double of a contiguous array, or the pointer itself."""
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    return value


def _row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = _data(context, builder, signature.args[0], args[0])
    first = builder.bitcast(data, _VECTOR.as_pointer())
    return builder.gep(first, [args[1]], source_etype=_VECTOR)


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Row `row` of a contiguous array or pointer, taken as rows of `LANES` doubles."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row(context, builder, signature, args), align=8, typ=_VECTOR)

    return _LANES(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Overwrite the row that `load` reads."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _row(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, _LANES), emit


def _splat(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), scalar, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INDEX, LANES), None))


@intrinsic
def splat(_: Any, scalar: Any) -> Any:
    """The same number in every lane."""
    return _LANES(types.float64), lambda _context, builder, _sig, args: _splat(builder, args[0])


@type_callable(operator.add)
def _type_sum(_: Any) -> Any:
    return lambda left, right: _LANES if left == right == _LANES else None


@type_callable(operator.mul)
def _type_product(_: Any) -> Any:
    return lambda left, right: _LANES if (left, right) == (types.float64, _LANES) else None


@lower_builtin(operator.add, LanesType, LanesType)
def _sum(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return builder.fadd(*args, flags=_FUSE)


@lower_builtin(operator.mul, types.float64, LanesType)
def _product(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return builder.fmul(_splat(builder, args[0]), args[1], flags=_FUSE)


@intrinsic
def call(_: Any, address: Any, source: Any, parameters: Any, result: Any, tangent: Any) -> Any:
    """Run the model kernel at `address` on the bundle `source`, writing the bundle `result`.

    Without `tangent` only the points are read and written. A plain integer address costs nothing
    to pass in from Python, and leaves the caller cacheable and the same for every model.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointers = [_data(context, builder, signature.args[i], args[i]) for i in (1, 2, 3)]
        arguments = [*pointers, args[4]]
        function = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(args[0], function.as_pointer()), arguments)
        return context.get_dummy_value()

    return types.void(types.intp, source, parameters, result, types.intp), emit
