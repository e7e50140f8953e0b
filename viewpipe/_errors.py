"""What the client raises, and what it and `render` warn of."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from types import FrameType
from typing import NamedTuple


class Fault(NamedTuple):
    pointer: str
    """A JSON Pointer into the request; empty for the request as a whole."""
    detail: str


class ServiceError(Exception):
    """The service refused a request. One that cannot be reached raises `httpx.TransportError` instead."""

    def __init__(self, status: int, detail: str, errors: Sequence[Fault] = ()) -> None:
        super().__init__(status, detail, errors)  # All of them, so that it can be pickled out of a worker process.
        self.status, self.detail, self.errors = status, detail, list(errors)

    def __str__(self) -> str:
        return f"The server answered {self.status}. {self.detail}"


class RenderWarning(UserWarning):
    """The picture was drawn, but something may be amiss: it is empty, say."""


# Tracebacks and pickles then show the names that users know.
Fault.__module__ = ServiceError.__module__ = RenderWarning.__module__ = "viewpipe"


def warn(messages: Iterable[str]) -> None:
    """Each is blamed on the line that called into this package."""
    for message in messages:
        caller: FrameType | None = sys._getframe()
        level = 1
        while caller and caller.f_globals.get("__package__") in ("viewpipe", "renderer"):
            caller, level = caller.f_back, level + 1
        warnings.warn(message, RenderWarning, stacklevel=level)
