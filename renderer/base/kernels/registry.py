"""What the decorators have noted for the compiler, which may never be needed."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple


class Subkernel(NamedTuple):
    function: Callable[..., Any]
    always_inline: bool


class NamedRule(NamedTuple):
    module: str
    name: str
    arguments: tuple[Any, ...] = ()

    def __call__(self, *arguments: Any) -> "NamedRule":
        """The rule that this one, a function that makes rules, will return."""
        return self._replace(arguments=arguments)

    def imported(self) -> Any:
        found = getattr(import_module(self.module), self.name)
        return found(*self.arguments) if self.arguments else found


# Both are by the object that a kernel's source names.
subkernels: dict[Callable[..., Any], Subkernel] = {}
rules: dict[Callable[..., Any], NamedRule] = {}
