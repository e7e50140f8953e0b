"""Numbers that threads share while kernels run. A kernel would otherwise read each once, before its loop."""

from typing import Any

from numba import types

from renderer.base.arrays import Array, Flags
from renderer.base.lane_compiler import Emitter, Plan, compiles_to


def _first_item(e: Emitter) -> Any:
    return e.context.make_array(e.kinds[0])(e.context, e.builder, e.values[0]).data


def _load_afresh(_: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        byte = e.builder.load_atomic(_first_item(e), "monotonic", 1)
        return e.builder.icmp_unsigned("!=", byte, byte.type(0))

    return types.boolean, emit


def _add_one(counter: Any) -> Plan:
    def emit(e: Emitter) -> Any:
        return e.builder.atomic_rmw("add", _first_item(e), e.context.get_constant(counter.dtype, 1), "monotonic")

    return counter.dtype, emit


@compiles_to(_load_afresh)
def is_raised(flag: Flags) -> bool:
    return bool(flag[0])


@compiles_to(_add_one)
def take_ticket(counter: Array) -> int:
    """The counter's value, which no other thread is given. Run by Python, it is safe for one thread alone."""
    counter[0] += 1
    return int(counter[0]) - 1
