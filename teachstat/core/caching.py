"""Cache a slow result with the model or the design that it belongs to."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, Generic, TypeVar, cast

_T = TypeVar("_T")
_Function = TypeVar("_Function", bound=Callable[..., Any])


def remembered(function: _Function) -> _Function:
    """Cache a function's results in the `memo` of its first argument, a model or a design.

    Unlike `functools.cache`, this frees the results when that object is freed.
    """
    name = f"{function.__module__}.{function.__qualname__}"

    @wraps(function)
    def cached(owner: Any, *arguments: Any) -> Any:
        key = (name, *arguments)
        if key not in owner.memo:
            owner.memo[key] = function(owner, *arguments)
        return owner.memo[key]

    return cast(_Function, cached)


class Deferred(Generic[_T]):
    """A dataclass field that may be given as a `partial`, which is called when it is first read.

    pandas takes longer to make a small table than the statistics in it take, and the report and
    the explorers run many tests whose tables nobody reads.

    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Total:
    ...     value: Deferred[int] = Deferred()
    >>> Total(partial(sum, [1, 2])).value, Total(3).value
    (3, 3)
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: Any) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: type | None = None) -> _T:
        if instance is None:  # which tells dataclasses that the field has no default
            raise AttributeError(self._name)
        if isinstance(value := vars(instance)[self._name], partial):
            value = vars(instance)[self._name] = value()
        return value
