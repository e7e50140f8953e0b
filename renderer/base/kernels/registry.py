"""What the decorators have noted for the compiler, which may never be needed."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Subkernel(NamedTuple):
    function: Callable[..., Any]
    always_inline: bool


# By the object that a kernel's source names.
subkernels: dict[Callable[..., Any], Subkernel] = {}
