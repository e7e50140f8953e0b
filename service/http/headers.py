"""Reading a request's headers."""

from starlette.types import Scope


def header(scope: Scope, name: bytes) -> str:
    """Empty if it is absent. Several lines of one name mean the same as one line that lists them all."""
    return b", ".join([value for key, value in scope["headers"] if key == name]).decode("latin-1")
