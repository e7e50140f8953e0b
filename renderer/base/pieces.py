"""Long texts and lists, a piece at a time.

Python's own functions on text hold the interpreter's lock until they return, and for a body of the largest size that
is seconds in which no other request moves. Between pieces, others run and the deadline is checked.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, AnyStr

from renderer.base import deadline

PIECE = 1 << 20
_REACH = 64


def pieces_of(text: AnyStr, before: re.Pattern[AnyStr] | None = None) -> Iterator[AnyStr]:
    """Each cut is either right `before` a match, or dozens of characters from any: no word or escape is split."""
    first = 0
    while first < len(text):
        deadline.check()
        end = first + PIECE
        if before and (match := before.search(text, end - _REACH, end + _REACH)):
            end = match.start()
        yield text[first:end]
        first = end


def in_steps(items: Any) -> Iterable[Any]:
    """The items of a list, for a function such as `set` that would hold the lock over all of them."""
    if len(items) <= PIECE:
        short: Iterable[Any] = items
        return short
    return chain.from_iterable(_slices_of(items))


def _slices_of(items: Any) -> Iterator[Any]:
    for first in range(0, len(items), PIECE):
        deadline.check()
        yield items[first : first + PIECE]
