"""A row of 16 words as one value in compiled code, which LLVM maps to the vector registers.

Numba's own loops over so short a row spend most of their time on checks and remainders.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ...model.arrays import Bits

VECTOR_WORDS = 16
_CACHE_LINE = 64
_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, VECTOR_WORDS)


def aligned_rows(*shape: int) -> Bits:
    """Zeros of `shape` rows, none of which straddles more cache lines than it must."""
    words = int(np.prod(shape)) * VECTOR_WORDS
    memory = np.zeros(words + _CACHE_LINE // 8, np.uint64)
    first = -memory.ctypes.data % _CACHE_LINE // 8
    return memory[first : first + words].reshape(*shape, VECTOR_WORDS)


class _RowType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Row")


_ROW = _RowType()
register_model(_RowType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    assert (signature.args[0].layout, signature.args[0].dtype) == ("C", types.uint64)
    rows = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = rows.data
    # llvmlite is moving to pointers that have no type, and so need no cast.
    if not getattr(first.type, "is_opaque", True):
        first = builder.bitcast(first, _VECTOR.as_pointer())
    return builder.gep(first, [index], source_etype=_VECTOR)


def _load(_: Any, rows: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8, typ=_VECTOR)

    return _ROW(rows, index), emit


def _store(_: Any, rows: Any, index: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(rows, index, row), emit


def _empty(_: Any) -> Any:
    return _ROW(), lambda *_: ir.Constant(_VECTOR, None)


def _count(_: Any, row: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        def call(name: str, result: Any, vector: Any) -> Any:
            kind = ir.FunctionType(result, [_VECTOR])
            function = cgutils.get_or_insert_function(
                builder.module, kind, f"{name}.v{VECTOR_WORDS}i64"
            )
            return builder.call(function, [vector])

        return call("llvm.vector.reduce.add", _WORD, call("llvm.ctpop", _VECTOR, arguments[0]))

    return types.int64(row), emit


def _define(function: Callable[..., Any], instruction: str) -> None:
    type_callable(function)(lambda _: lambda one, other: _ROW if one == other == _ROW else None)
    lower_builtin(function, _RowType, _RowType)(
        lambda _, builder, __, arguments: getattr(builder, instruction)(*arguments)
    )


_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")

# `load(rows, i)` and `store(rows, i, row)` count rows through a contiguous array of any shape.
load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
empty_row: Any = intrinsic(_empty)
count_row: Any = intrinsic(_count)
