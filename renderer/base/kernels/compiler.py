"""A kernel as one object file: numba turns each function into LLVM's language, and LLVM compiles them together.

Left to itself, numba optimises each function and generates its machine code, then does both again within each caller,
and all of that once for each set of the callers' options. Here it is done once, for the whole kernel.
"""

import gc
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba
from llvmlite import binding
from numba.core import codegen, compiler, compiler_lock, errors
from numba.core.registry import cpu_target
from numba.core.typing import templates

from renderer.base import lane_compiler
from renderer.base.kernels import registry
from renderer.base.kernels.arguments import Kind
from renderer.base.kernels.entry import entry_module, numba_type
from renderer.base.kernels.lowering import Context, call_inline, recast
from renderer.base.kernels.passes import Compiler

_templates: Any = templates
_target: Any = cpu_target
_declared: set[Callable[..., Any]] = set()
_signatures: dict[tuple[Any, ...], Any] = {}


def compile_kernel(name: str, function: Callable[..., Any], kinds: tuple[Kind, ...]) -> tuple[bytes, list[str]]:
    """The object file, whose entry has the name given; and the symbols that it needs from the process."""
    with compiler_lock.global_compiler_lock, _no_collections(), _remembering_calls():
        for callee in registry.subkernels.keys() - _declared:
            _declare(callee)
        for callee in registry.rules.keys() - _declared:
            lane_compiler.declare(callee, registry.rules[callee].imported())
            _declared.add(callee)
        kernel = _translate(registry.Subkernel(function, always_inline=True), tuple(map(numba_type, kinds)))
        context = _target.target_context
        module = _parsed(entry_module(context, name, kernel.fndesc, kinds))
        for library in _with_dependencies(kernel.library):
            module.link_in(library._get_module_for_linking(), preserve=True)
        return _machine_code(module, name, context.codegen())


def load_runtime() -> None:
    """Make numba's own C functions known to the linker, for a kernel that calls one."""
    _target.target_context.refresh()


@contextmanager
def _no_collections() -> Iterator[None]:
    """numba makes millions of objects, and looking for cycles among them takes an eighth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
        else:
            gc.collect(0)  # A caller that paused the collector would pile up every kernel's garbage.


@contextmanager
def _remembering_calls() -> Iterator[None]:
    """numba tries every form of an operator each time that it meets one, and in each round of inferring types."""
    context = _target.typing_context
    resolve = context.resolve_function_type

    def remembered(function: Any, positional: Any, keywords: Any) -> Any:
        if isinstance(function, str):  # Such as "static_getitem", which takes a constant and not its type.
            return resolve(function, positional, keywords)
        key = function, tuple(positional), tuple(dict(keywords).items())
        if (signature := _signatures.get(key)) is None:
            signature = _signatures[key] = resolve(function, positional, keywords)
        return signature

    context.resolve_function_type = remembered
    try:
        yield
    finally:
        del context.resolve_function_type


class _Translation(codegen.JITCodeLibrary):
    """One function, as numba hands it to LLVM."""

    def __init__(self, generator: Any, subkernel: registry.Subkernel) -> None:
        super().__init__(generator, subkernel.function.__qualname__)  # type: ignore[no-untyped-call]
        self.always_inline = subkernel.always_inline

    def is_inline(self, function: Any) -> bool:
        """A result that may be None needs numba's own way of calling. LLVM will still inline a small function."""
        return self.always_inline and not isinstance(function.restype, numba.types.Optional)

    def add_ir_module(self, module: Any) -> None:
        self._final_module.link_in(_parsed(module))

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


def _translate(subkernel: registry.Subkernel, argument_types: tuple[Any, ...]) -> Any:
    if isinstance(result := _translation_or_error(subkernel, argument_types), Exception):
        raise result
    return result


@cache
def _translation_or_error(subkernel: registry.Subkernel, argument_types: tuple[Any, ...]) -> Any:
    """An error is kept too, because numba tries a failing call several times at each level above it."""
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model = False, "numpy"
    context = recast(_target.target_context, Context)
    library = _Translation(context.codegen(), subkernel)
    try:
        return compiler.compile_extra(
            _target.typing_context, context, subkernel.function, argument_types, None, flags, {}, library, Compiler
        )
    except errors.NumbaError as error:
        return error


def _declare(callee: Callable[..., Any]) -> None:
    """Teach numba the type of a call, and its instructions."""
    subkernel = registry.subkernels[callee]

    class Template(_templates.AbstractTemplate):  # type: ignore[misc]
        key = callee

        def generic(self, positional: Any, keywords: Any) -> Any:
            parameters = inspect.signature(subkernel.function)
            argument_types = _templates.fold_arguments(
                parameters,
                positional,
                keywords,
                lambda place, parameter, given: given,
                lambda place, parameter, default: numba.types.Omitted(default),
                lambda place, parameter, rest: numba.types.StarArgTuple(rest),
            )
            return _translate(subkernel, argument_types).signature.replace(pysig=parameters)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        translated = _translate(subkernel, signature.args)
        context.add_linking_libs([translated.library])
        if not translated.library.is_inline(translated.fndesc):
            return context.call_internal(builder, translated.fndesc, signature, values)
        status, result = call_inline(context, builder, translated.fndesc, values, exception=builder.function.args[1])
        with builder.if_then(builder.icmp_signed("!=", status, status.type(0)), likely=False):
            builder.ret(status)
        return result

    _templates.infer_global(callee, numba.types.Function(Template))
    numba.extending.lower_builtin(callee, numba.types.VarArg(numba.types.Any))(lower)
    _declared.add(callee)


def _parsed(module: Any) -> Any:
    return binding.parse_assembly(str(module))


def _with_dependencies(library: Any) -> list[Any]:
    """Callers first, because LLVM links only such of numba's own functions as something calls."""
    libraries = [library]
    for each in libraries:
        if isinstance(each, _Translation):
            libraries += [callee for callee in dict.fromkeys(each._linking_libraries) if callee not in libraries]
    return sorted(libraries, key=lambda each: not isinstance(each, _Translation))


def _machine_code(module: Any, entry: str, generator: Any) -> tuple[bytes, list[str]]:
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != entry:
            symbol.linkage = "internal"
    module.verify()
    builder = generator._pass_builder()
    builder.getModulePassManager().run(module, builder)
    imports = [each.name for each in (*module.functions, *module.global_variables) if each.is_declaration]
    return generator._tm.emit_object(module), [name for name in imports if not name.startswith("llvm.")]
