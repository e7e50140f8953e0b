"""Shorter ways from numba's typed code to LLVM's, for what kernels do most.

numba writes each instruction in Python, and LLVM then deletes most of them. So compiling takes about as long as the
first draft is. Nothing here changes what a kernel computes.
"""

import copy
import operator
from collections import Counter
from typing import Any

import numba
from llvmlite import ir
from numba.core import analysis, cgutils, cpu, errors, lowering
from numba.core import ir as numba_ir
from numba.cpython import slicing

_types: Any = numba.types
_Lower: Any = lowering.Lower
_implementations: dict[tuple[Any, Any], Any] = {}
_operators: dict[tuple[Any, Any], tuple[Any, Any]] = {}


class Context(cpu.CPUContext):
    def get_function(self, function: Any, signature: Any, _firstcall: bool = True) -> Any:
        """Remembered, and above all when there is none: numba then reloads its registries, as for each `a[0]`."""
        if (key := (function, signature)) not in _implementations:
            try:
                _implementations[key] = recast(self, cpu.CPUContext).get_function(function, signature)
            except NotImplementedError:
                _implementations[key] = None
        if _implementations[key] is None:
            raise NotImplementedError(function)
        bound = object.__new__(type(_implementations[key]))
        vars(bound).update(vars(_implementations[key]), _context=self)
        return bound


def recast(context: Any, cls: type) -> Any:
    """A copy, which shares the original's registries, as another class."""
    other = copy.copy(context)
    other.__class__ = cls
    return other


class ArrayValue:
    """Reads an array's fields from its value. numba's `make_array` first copies it to the stack."""

    def __init__(self, context: Any, builder: Any, kind: Any, value: Any) -> None:
        self._model, self._builder, self._value = context.data_model_manager[kind], builder, value

    def __getattr__(self, field: str) -> Any:
        return self._builder.extract_value(self._value, self._model.get_field_position(field))


def inline_declaration(context: Any, module: Any, function: Any) -> Any:
    """It takes each argument whole, where numba would take tuples and arrays apart and put them together again."""
    result_and_exception = context.call_conv.get_function_type(function.restype, ())
    parameters = [*result_and_exception.args, *map(context.get_value_type, function.argtypes)]
    signature = ir.FunctionType(result_and_exception.return_type, parameters)
    return cgutils.get_or_insert_function(module, signature, function.mangled_name)


def call_inline(context: Any, builder: Any, function: Any, values: Any, exception: Any) -> tuple[Any, Any]:
    """Returns numba's status, which is 0 unless an exception has been stored; and the result."""
    callee = inline_declaration(context, builder.module, function)
    result = cgutils.alloca_once(builder, callee.args[0].type.pointee)
    given = [
        context.get_constant_null(kind) if isinstance(kind, _types.Omitted) else value
        for kind, value in zip(function.argtypes, values, strict=True)
    ]
    status = builder.call(callee, [result, exception, *given])
    return status, context.get_returned_value(builder, function.restype, builder.load(result))


class Lowering(_Lower):  # type: ignore[misc]
    def setup_function(self, function: Any) -> None:
        if not self.library.is_inline(function):
            super().setup_function(function)
            return
        self.function = inline_declaration(self.context, self.module, function)
        self.function.attributes.add("alwaysinline")
        self.entry_block = self.function.append_basic_block("entry")
        self.builder = ir.IRBuilder(self.entry_block)
        self.call_helper = self.call_conv.init_call_helper(self.builder)

    def extract_function_arguments(self) -> Any:
        if not self.library.is_inline(self.fndesc):
            return super().extract_function_arguments()
        self.fnargs = self.call_conv.get_arguments(self.function)
        return self.fnargs

    def _find_singly_assigned_variable(self) -> None:
        """These become LLVM's values instead of slots on the stack.

        numba does that only within a block. Any other use of a tuple of arrays would copy all of it from its slot.
        """
        dominators = analysis.compute_cfg_from_blocks(self.blocks).dominators()
        assigned = [
            (each.target.name, at) for at, block in self.blocks.items() for each in block.find_insts(numba_ir.Assign)
        ]
        counts = Counter(name for name, _ in assigned)
        homes = {name: at for name, at in assigned if counts[name] == 1}
        for at, names in analysis.compute_use_defs(self.blocks).usemap.items():
            for name in names & homes.keys():
                # Blocks are lowered in the order of their labels.
                if homes[name] >= at or homes[name] not in dominators.get(at, ()):
                    del homes[name]
        self._singly_assigned_vars = set(homes)
        self._blk_local_varmap: dict[str, Any] = {}

    def lower_block(self, block: Any) -> None:
        """Without looking for `try`, or preparing a message for each instruction in case it fails."""
        self._cur_ir_block = block
        for instruction in block.body:
            self.loc = instruction.loc
            try:
                if type(instruction) is numba_ir.Assign:
                    name = instruction.target.name
                    self.storevar(self.lower_assign(self.typeof(name), instruction), name)
                else:
                    self.lower_inst(instruction)
            except errors.NumbaError as error:
                raise error.add_context(f"lowering {instruction} at {self.loc}") from None

    def lower_binop(self, result_type: Any, expression: Any, function: Any) -> Any:
        """Only a power has other instructions for a constant operand, but numba tries for them with each operator."""
        if function in (operator.pow, operator.ipow):
            return super().lower_binop(result_type, expression, function)
        signature, typing = self.fndesc.calltypes[expression], self.context.typing_context
        if (key := (function, signature.args)) not in _operators:
            known = typing.resolve_value_type(function)
            _operators[key] = known, known.get_call_type(typing, signature.args, {})
        operands = tuple(map(self._cast_var, (expression.lhs, expression.rhs), signature.args))
        result = self.context.get_function(*_operators[key])(self.builder, operands)
        return self.context.cast(self.builder, result, signature.return_type, result_type)

    def lower_getitem(self, result_type: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if (pointer := self._item_pointer(array, index, signature)) is None:
            return super().lower_getitem(result_type, expression, array, index, signature)
        item = self.context.unpack_value(self.builder, signature.args[0].dtype, pointer)
        return self.context.cast(self.builder, item, signature.return_type, result_type)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if (pointer := self._item_pointer(array, index, signature)) is None:
            return super().lower_setitem(array, index, value, signature)
        dtype = signature.args[0].dtype
        item = self.context.cast(self.builder, self._cast_var(value, signature.args[2]), signature.args[2], dtype)
        return self.context.pack_value(self.builder, dtype, item, pointer)

    def _item_pointer(self, array: Any, index: Any, signature: Any) -> Any:
        """None unless this is an array with an integer for each axis."""
        context, builder, (kind, index_type) = self.context, self.builder, signature.args[:2]
        is_tuple = isinstance(index_type, _types.BaseTuple)
        parts = list(index_type) if is_tuple else [index_type]
        if not (isinstance(kind, _types.Array) and kind.aligned and len(parts) == kind.ndim):
            return None
        if not all(isinstance(part, _types.Integer) for part in parts):
            return None
        fields, given = (
            ArrayValue(context, builder, kind, self._cast_var(array, kind)),
            self._cast_var(index, index_type),
        )
        shape = cgutils.unpack_tuple(builder, fields.shape)
        strides = cgutils.unpack_tuple(builder, fields.strides) if kind.layout == "A" else None
        places = []
        for part, value, size in zip(
            parts, cgutils.unpack_tuple(builder, given) if is_tuple else [given], shape, strict=True
        ):
            place = context.cast(builder, value, part, _types.intp if part.signed else _types.uintp)
            places.append(slicing.fix_index(builder, place, size) if part.signed else place)
        return cgutils.get_item_pointer2(
            context, builder, fields.data, shape, strides, kind.layout, places, boundscheck=context.enable_boundscheck
        )
