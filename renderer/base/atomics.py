"""Numbers that threads share while kernels run. A kernel would otherwise read each once, before its loop."""

from renderer.base.arrays import Array, Flags
from renderer.base.jit import Rules, compiles_to

rules = Rules("renderer.base.atomic_rules")


@compiles_to(rules.load_afresh)
def is_raised(flag: Flags) -> bool:
    return bool(flag[0])


@compiles_to(rules.add)
def take_tickets(counter: Array, count: int) -> int:
    """The first of so many numbers that no other thread is given. Run by Python, it is safe for one thread alone."""
    counter[0] += count
    return int(counter[0]) - count
