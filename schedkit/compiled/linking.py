"""Halves the first compilation, by leaving inner functions to the kernel that links them.

numba optimises each function and turns it into machine code, together with all that it calls, and
then does so again in each caller. Only the kernel's copy ever runs.
"""

from typing import Any

import numba
from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# This overrides private methods. Any other numba compiles in its usual, slower way.
_VERIFIED = {(0, 68)}


class _LinkOnlyLibrary(JITCodeLibrary):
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


INNER_COMPILER = _LinkOnlyCompiler if tuple(numba.version_info.short) in _VERIFIED else Compiler
