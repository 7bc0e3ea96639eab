"""A compiler pass that takes every index as unsigned, so that none is tested for being negative."""

from typing import Any

from numba.core import ir, types
from numba.core.compiler import DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions, mk_unique_var
from numba.core.untyped_passes import ReconstructSSA
from numba.extending import intrinsic

from schedkit.compiled.shortcuts import INNER_COMPILER, VERIFIED


def _unsigned_type(kind: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        return types.Tuple([_unsigned_type(part) for part in kind])
    return types.uintp if isinstance(kind, types.Integer) else kind


@intrinsic
def _unsigned(_typing: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], signature.args[0], signature.return_type)

    return _unsigned_type(index)(index), generate


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):
    _name = "schedkit_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            body = []
            for statement in block.body:
                access = statement.value if isinstance(statement, ir.Assign) else statement
                if isinstance(access, ir.SetItem) or getattr(access, "op", "") == "getitem":
                    place = access.loc
                    cast, index = (ir.Var(block.scope, mk_unique_var("$at"), place) for _ in "ab")
                    body.append(ir.Assign(ir.Global("unsigned", _unsigned, place), cast, place))
                    body.append(
                        ir.Assign(ir.Expr.call(cast, [access.index], (), place), index, place)
                    )
                    access.index = index
                body.append(statement)
            block.body = body
        state.func_ir._definitions = build_definitions(state.func_ir.blocks)
        return True


class _ForwardsCompiler(INNER_COMPILER):  # type: ignore[valid-type, misc]
    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndices, ReconstructSSA)
        passes.finalize()
        return [passes]


FORWARDS_COMPILER = _ForwardsCompiler if VERIFIED else INNER_COMPILER
