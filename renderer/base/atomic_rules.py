"""The instructions for `atomics`."""

from typing import Any

from numba import types

from renderer.base.lane_compiler import Emitter, Plan


def _first_item(e: Emitter) -> Any:
    return e.context.make_array(e.kinds[0])(e.context, e.builder, e.values[0]).data


def load_afresh(_: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        byte = e.builder.load_atomic(_first_item(e), "monotonic", 1)
        return e.builder.icmp_unsigned("!=", byte, byte.type(0))

    return types.boolean, emit


def add(counter: Any, _: Any) -> Plan:
    return counter.dtype, lambda e: e.builder.atomic_rmw("add", _first_item(e), e.scalar(1, counter.dtype), "monotonic")
