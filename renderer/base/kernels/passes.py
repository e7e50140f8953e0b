"""numba's compiler, less the work that a kernel does not need."""

from collections import Counter
from inspect import iscode
from typing import Any

from numba.core import analysis, compiler, compiler_machinery, ir, lowering, typed_passes, untyped_passes


class Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes: Any = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        # These serve array expressions, `with` and `numba.literally`, none of which a kernel can use.
        needless = {typed_passes.NopythonRewrites, untyped_passes.WithLifting, untyped_passes.FindLiterallyCalls}
        if not any(map(iscode, self.state.func_id.code.co_consts)):
            needless.add(untyped_passes.InlineClosureLikes)
        passes.passes = [
            (_LoweringPass if each is typed_passes.NativeLowering else each, description)
            for each, description in passes.passes
            if each not in needless
        ]
        passes.finalize()
        return [passes]


class _Lowering(lowering.Lower):
    def _find_singly_assigned_variable(self) -> None:
        """These become LLVM's values instead of slots on the stack.

        numba does that only within a block. Any other use of a tuple of arrays would copy all of it from its slot,
        which gives LLVM most of what it has to undo.
        """
        super()._find_singly_assigned_variable()  # type: ignore[no-untyped-call]
        dominators = analysis.compute_cfg_from_blocks(self.blocks).dominators()
        found = [(each.target.name, at) for at, block in self.blocks.items() for each in block.find_insts(ir.Assign)]
        counts = Counter(name for name, _ in found)
        homes = {name: at for name, at in found if counts[name] == 1}
        for at, names in analysis.compute_use_defs(self.blocks).usemap.items():
            for name in names & homes.keys():
                # Blocks are lowered in the order of their labels.
                if homes[name] >= at or homes[name] not in dominators.get(at, ()):
                    del homes[name]
        self._singly_assigned_vars |= homes.keys()


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _LoweringPass(typed_passes.NativeLowering):
    _name = "kernel_lowering"
    lowering_class = _Lowering
