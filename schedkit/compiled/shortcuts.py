"""Shortcuts through numba's private parts, which halve both first compilation and start-up."""

from typing import Any

import numba
from llvmlite import binding
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys

# Any other version of numba goes its usual, slower way.
VERIFIED = tuple(numba.version_info.short) == (0, 68)


class _LinkOnlyLibrary(JITCodeLibrary):
    """Leaves an inner function to the kernel that links it, whose copy is the only one to run.

    numba would optimise it and make machine code of it, with all that it calls, in every caller.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        variables = self._get_module_for_linking().global_variables
        # numba stores a pointer in each function's environment variable, so those must exist.
        names = [variable.name for variable in variables if "NumbaEnv" in variable.name]
        stub = "".join(f'\n@"{name}" = common global ptr null' for name in names)
        self._final_module = binding.parse_assembly(
            f"{self._codegen._create_empty_module(self.name)}{stub}"
        )
        super()._finalize_final_module()


class _LinkOnlyCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


INNER_COMPILER = _LinkOnlyCompiler if VERIFIED else Compiler


def with_one_copy(dispatcher: Any) -> Any:
    """numba would compile anew for each constant argument, and for each width of integer."""
    if VERIFIED and hasattr(dispatcher, "get_call_template"):
        usual = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: usual(tuple(map(_widened, args)), kws)
    return dispatcher


def with_quick_loading(dispatcher: Any) -> Any:
    """Before it reads its cache, numba imports its whole compiler and SciPy: half a second."""
    if VERIFIED and hasattr(dispatcher, "_cache"):
        cache = dispatcher._cache

        def load(signature: Any, context: Any) -> Any:
            import numba.cpython.hashing  # noqa: F401  It defines symbols that cached code may use.

            rtsys.initialize(context)
            with cache._guard_against_spurious_io_errors():
                return cache._load_overload(signature, context)

        cache.load_overload = load
    return dispatcher


def _widened(kind: Any) -> Any:
    if isinstance(kind, types.Integer) and kind.signed:
        return types.int64
    return types.boolean if isinstance(kind, types.Boolean) else kind
