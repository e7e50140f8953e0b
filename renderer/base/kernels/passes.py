"""numba's compiler, less the work that a kernel does not need."""

from inspect import iscode
from typing import Any

from numba.core import compiler, compiler_machinery, typed_passes, untyped_passes

from renderer.base.kernels.lowering import Lowering

_NEEDLESS = (
    # For array expressions, `with` and `numba.literally`, none of which a kernel can use.
    typed_passes.NopythonRewrites,
    untyped_passes.WithLifting,
    untyped_passes.FindLiterallyCalls,
    # It marks where each variable dies, and a kernel has no references to count.
    typed_passes.IRLegalization,
)


class Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes: Any = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        has_closures = any(map(iscode, self.state.func_id.code.co_consts))
        needless = _NEEDLESS if has_closures else (*_NEEDLESS, untyped_passes.InlineClosureLikes)
        passes.passes = [
            (_LoweringPass if each is typed_passes.NativeLowering else each, description)
            for each, description in passes.passes
            if each not in needless
        ]
        passes.finalize()
        return [passes]


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _LoweringPass(typed_passes.NativeLowering):
    _name = "kernel_lowering"
    lowering_class = Lowering
