"""What can be wrong with a request."""

from typing import NamedTuple

LONGEST_NAME = 256


class Problem(NamedTuple):
    """One fault: where it is, as a JSON Pointer into the request, and how to mend it."""

    pointer: str
    detail: str


class RequestError(ValueError):
    """The request cannot be rendered as it stands."""

    def __init__(self, pointer: str, detail: str, *more: Problem) -> None:
        super().__init__(pointer, detail, *more)
        self.problems = [Problem(pointer, detail), *more]

    def __str__(self) -> str:
        return " ".join(f"{at}: {detail}" if at else detail for at, detail in self.problems)


class UnknownFormatError(RequestError):
    """No uploaded file is a model in a format that can be read."""


class MissingReaderError(UnknownFormatError):
    """The format is known, but the library that reads it is not installed."""


def pointer_to(*path: str | int) -> str:
    """The JSON Pointer (RFC 6901) for a path of keys and indices. A key too long to be a name is cut short."""
    return "".join("/" + shortened(str(part)).replace("~", "~0").replace("/", "~1") for part in path)


def shortened(name: str) -> str:
    """For an error to repeat."""
    return name if len(name) <= LONGEST_NAME else name[:80] + "..."
