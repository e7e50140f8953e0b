"""The instructions for `routines`: making a closure, and calling one."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils

from renderer.base.lane_compiler import Emitter, Plan
from renderer.base.routines import CLOSURE_WORDS

_types: Any = numba.types
_cgutils: Any = cgutils
_WORD = ir.IntType(64)
# How every routine is entered: with the addresses of its bound arguments and of the record.
_ENTRY = (_types.voidptr, _types.voidptr)


def _entry_type(context: Any) -> Any:
    return context.call_conv.get_function_type(_types.int64, _ENTRY)


def closing(function: Any, records: Any, arguments: Any, _: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        context, builder, bound = e.context, e.builder, e.values[2]
        assert context.get_abi_sizeof(bound.type) < 8 * CLOSURE_WORDS, "Too many arguments for a closure."
        entry = ir.Function(builder.module, _entry_type(context), builder.module.get_unique_name("routine"))
        entry.linkage = "internal"
        inner = ir.IRBuilder(entry.append_basic_block())
        at_arguments, at_record = context.call_conv.get_arguments(entry)
        values = _cgutils.unpack_tuple(inner, inner.load(inner.bitcast(at_arguments, bound.type.as_pointer()), align=8))
        record = inner.bitcast(at_record, context.get_value_type(records.dtype))
        result = context.get_function(function, signature)(inner, [record, *values])
        if signature.return_type == _types.none:
            context.call_conv.return_value(inner, _WORD(0))
        else:
            context.call_conv.return_value(inner, context.cast(inner, result, signature.return_type, _types.int64))

        memory = context.make_array(e.kinds[3])(context, builder, e.values[3]).data
        builder.store(builder.ptrtoint(entry, _WORD), memory)
        builder.store(bound, builder.bitcast(builder.gep(memory, [_WORD(1)]), bound.type.as_pointer()), align=8)
        return builder.ptrtoint(memory, _WORD)

    typing = numba.core.registry.cpu_target.typing_context
    signature = typing.resolve_function_type(function, (records.dtype, *arguments), {})
    return _types.int64, emit


def calling(*_: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        context, builder, anything = e.context, e.builder, _cgutils.voidptr_t
        memory = builder.inttoptr(e.scalar(0, _types.int64), _WORD.as_pointer())
        entry = builder.inttoptr(builder.load(memory), _entry_type(context).as_pointer())
        addresses = [builder.bitcast(each, anything) for each in (builder.gep(memory, [_WORD(1)]), e.values[1])]
        status, result = context.call_conv.call_function(builder, entry, _types.int64, _ENTRY, addresses)
        with _cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return result

    return _types.int64, emit
