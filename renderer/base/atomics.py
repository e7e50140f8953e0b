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


def _add(counter: Any, _: Any) -> Plan:
    return counter.dtype, lambda e: e.builder.atomic_rmw("add", _first_item(e), e.scalar(1, counter.dtype), "monotonic")


@compiles_to(_load_afresh)
def is_raised(flag: Flags) -> bool:
    return bool(flag[0])


@compiles_to(_add)
def take_tickets(counter: Array, count: int) -> int:
    """The first of so many numbers that no other thread is given. Run by Python, it is safe for one thread alone."""
    counter[0] += count
    return int(counter[0]) - count
