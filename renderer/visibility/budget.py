"""Work whose size is known only once it is done: kernels report how they ended, and get more room if they may."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from renderer.base import deadline, usage
from renderer.base.errors import RequestError
from renderer.base.limits import Limits

T = TypeVar("T")

DONE, OUT_OF_ROOM, OUT_OF_TESTS = 0, 1, 2


class OverBudgetError(RequestError):
    """It names the limit. What would avoid that depends on why the work was done, so callers add it by `advising`."""


@contextmanager
def advising(advice: str) -> Iterator[None]:
    try:
        yield
    except OverBudgetError as error:
        pointer, detail = error.problems[0]
        raise RequestError(pointer, f"{detail.removesuffix('.')}, or {advice}.") from None


def within_budget(attempt: Callable[[int], tuple[int, T]], room: int, limit: str, limits: Limits) -> T:
    """Call `attempt(room)` with ever more room, up to the limit of that name, until it ends DONE."""
    most = getattr(limits, limit)
    while True:
        usage.announce(limit, min(room, most))
        outcome, result = attempt(min(room, most))
        deadline.check()
        if outcome == DONE:
            return result
        if outcome == OUT_OF_TESTS:
            raise over_budget("max_plane_tests", limits)
        if room >= most:
            raise over_budget(limit, limits)
        room *= 4


def over_budget(limit: str, limits: Limits) -> RequestError:
    what = limit.removeprefix("max_").replace("_", " ")
    refusal = limits.exceeded(limit, f"a number of {what}", "/pipeline/visibility", "Send a smaller scene.")
    return OverBudgetError(*refusal.problems[0])
