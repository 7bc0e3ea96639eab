"""Hints to the compiler."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic


@intrinsic
def _expect_false(_typing: Any, condition: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        truth = context.cast(builder, arguments[0], condition, types.boolean)
        shape = ir.FunctionType(truth.type, [truth.type] * 2)
        expect = cgutils.get_or_insert_function(builder.module, shape, "llvm.expect.i1")
        return builder.call(expect, [truth, cgutils.false_bit])

    return types.boolean(condition), generate


unlikely: Callable[[Any], bool] = _expect_false
"""In compiled code, the truth of a condition whose branch should not slow the other one down."""
