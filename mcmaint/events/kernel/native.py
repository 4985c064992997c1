"""The few Numba extensions that let the loop be written as plain functions over records.

State is reached through raw pointers, so passing it to a function costs one register and no reference counting.
"""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler import Flags, compile_extra
from numba.core.typing.templates import AbstractTemplate, infer_global, make_concrete_template
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_model,
)

from mcmaint.events.records import Batch, Rows, dtype_of

Function = TypeVar("Function", bound=Callable[..., Any])
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, np.uint64: types.uint64, None: types.void}


class RowsType(types.Type):  # type: ignore[misc]
    def __init__(self, row: Any) -> None:
        self.row = row
        super().__init__(f"Rows[{row.name}]")


class RecordType(types.Record):  # type: ignore[misc]
    """A Numba record that may hold `Rows`."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind
        offsets = {name: field[1] for name, field in self.dtype.fields.items()}
        fields = [
            (name, {"type": numba_type(of), "offset": offsets[name]}) for name, of in kind.__annotations__.items()
        ]
        super().__init__(fields, self.dtype.itemsize, aligned=True)
        self.name = kind.__name__

    @property
    def dtype(self) -> Any:
        return dtype_of(self.kind)


register_model(RowsType)(models.OpaqueModel)
register_model(RecordType)(models.RecordModel)


@cache
def numba_type(kind: Any) -> Any:
    if kind in _SCALARS:
        return _SCALARS[kind]
    if get_origin(kind) is Rows:
        return RowsType(numba_type(get_args(kind)[0]))
    if get_origin(kind) is tuple:
        return types.UniTuple(numba_type(get_args(kind)[0]), len(get_args(kind)))
    return RecordType(kind)


@cache
def _functions_in(library: Any) -> dict[Callable[..., Any], Any]:
    return {}


def _add_to_library(context: Any, function: Callable[..., Any], signature: Any, inline: bool) -> Any:
    """The caller's own library takes it. With one each, Numba would optimise every callee again for every caller."""
    library, flags = context.active_code_library, Flags()
    functions = _functions_in(library)
    if function not in functions:
        is_outermost, functions[function] = not functions, None
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.error_model, flags.forceinline = "numpy", inline
        functions[function] = compile_extra(
            context.typing_context, context, function, signature.args, signature.return_type, flags, {}, library
        ).fndesc
        if is_outermost:  # nothing else can call the others, so LLVM is free to merge and drop them
            for inner in functions.keys() - {function}:
                library.get_function(functions[inner].mangled_name).linkage = "internal"
    return functions[function]


def _call(context: Any, builder: Any, described: Any, args: Any) -> Any:
    """Numba's own way of calling prepares for exceptions, which the kernel never raises."""
    callee = context.declare_function(builder.module, described)
    with builder.goto_entry_block():
        result, exception = (builder.alloca(pointer.type.pointee) for pointer in callee.args[:2])
    builder.call(callee, [result, exception, *context.get_arg_packer(described.argtypes).as_arguments(builder, args)])
    return context.get_returned_value(builder, described.restype, builder.load(result))


def _declare(function: Function, inline: bool) -> Function:
    *arguments, result = map(numba_type, function.__annotations__.values())
    signature = result(*arguments)
    # Loading from the cache imports the module of every function in it, which would slow each start.
    function.__module__ = __package__
    infer_global(function, types.Function(make_concrete_template(function.__name__, function, [signature])))

    @lower_builtin(function, *arguments)
    def call(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _call(context, builder, _add_to_library(context, function, signature, inline), args)

    return function


def compiled(function: Function) -> Function:
    """Compile for the annotated types, to be called from other compiled functions."""
    return _declare(function, inline=False)


def inlined(function: Function) -> Function:
    """The same, for small steps on the path of every event."""
    return _declare(function, inline=True)


def _row_pointer(context: Any, builder: Any, rows: RowsType, base: Any, index: Any) -> Any:
    return builder.gep(builder.bitcast(base, context.get_data_type(rows.row).as_pointer()), [index], inbounds=True)


@infer_global(operator.getitem)
class _GetRow(AbstractTemplate):  # type: ignore[misc]
    def generic(self, args: Any, keywords: Any) -> Any:
        return args[0].row(args[0], types.int64) if isinstance(args[0], RowsType) else None


@infer_global(operator.setitem)
class _SetRow(AbstractTemplate):  # type: ignore[misc]
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.void(args[0], types.int64, args[0].row) if isinstance(args[0], RowsType) else None


@lower_builtin(operator.getitem, RowsType, types.int64)
def _get_row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    rows = signature.args[0]
    return context.unpack_value(builder, rows.row, _row_pointer(context, builder, rows, *args))


@lower_builtin(operator.setitem, RowsType, types.int64, types.Number)
def _set_row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _row_pointer(context, builder, signature.args[0], args[0], args[1]))
    return context.get_dummy_value()


def _reinterpreting(source: Any, target: Any, cast: str) -> Callable[[Any], Any]:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, cast)(args[0], context.get_value_type(target))

    return intrinsic(lambda context, value: (target(source), generate))


batch_at: Callable[[int], Batch] = _reinterpreting(types.int64, numba_type(Batch), "inttoptr")
bits_of: Callable[[float], int] = _reinterpreting(types.float64, types.int64, "bitcast")
float_of: Callable[[int], float] = _reinterpreting(types.int64, types.float64, "bitcast")


def _choose(context: Any, condition: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chosen = builder.select(*args)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return types.int64(types.boolean, types.int64, types.int64), generate


choose: Callable[[bool, int, int], int] = intrinsic(_choose)
"""`first if condition else second` without a jump, for conditions that a processor cannot predict."""


def _seldom(context: Any, condition: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bit = ir.IntType(1)
        expect = cgutils.get_or_insert_function(builder.module, ir.FunctionType(bit, [bit, bit]), "llvm.expect.i1")
        return builder.call(expect, [context.is_true(builder, condition, args[0]), bit(0)])

    return types.boolean(condition), generate


seldom: Callable[[float], bool] = intrinsic(_seldom)
"""Whether the condition holds, which in most plants it does not. LLVM then keeps that branch out of the way."""


def _precedes(context: Any, key: Any, ticket: Any, other_key: Any, other_ticket: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        parts = [builder.zext(part, wide) for part in args]
        one, other = (builder.or_(builder.shl(high, wide(64)), low) for high, low in (parts[:2], parts[2:]))
        return builder.icmp_unsigned("<", one, other)

    return types.boolean(*[types.int64] * 4), generate


precedes: Callable[[int, int, int, int], bool] = intrinsic(_precedes)
"""`(key, ticket) < (other_key, other_ticket)` as one comparison of 128 bits."""
