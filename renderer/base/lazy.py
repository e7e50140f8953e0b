"""What is computed once."""

from collections.abc import Callable
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

T = TypeVar("T")
Owner = TypeVar("Owner")
Key = ParamSpec("Key")


class lazy(Generic[T]):  # noqa: N801
    """Like `functools.cached_property`, which in Python 3.11 makes all instances share one lock."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value


class _Results(dict[Any, Any]):
    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled owner computes them again: the functions in the keys cannot be pickled."""
        return _Results, ()


def per_owner(compute: Callable[Concatenate[Owner, Key], T]) -> Callable[Concatenate[Owner, Key], T]:
    """Compute once for each first argument and the others, and keep the result for as long as the first one lives."""

    def get(owner: Owner, /, *key: Key.args, **names: Key.kwargs) -> T:
        results, whole_key = vars(owner).setdefault("_results", _Results()), (compute, *key, *names.items())
        if whole_key not in results:
            results.setdefault(whole_key, compute(owner, *key, **names))
        return results[whole_key]  # type: ignore[no-any-return]

    return get
