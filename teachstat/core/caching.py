"""Work that is done only when it is asked for, and only once."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, Generic, TypeVar, cast

_T = TypeVar("_T")
_Work = TypeVar("_Work", bound=Callable[..., Any])


def remembered(work: _Work) -> _Work:
    """Keep a function's results in the `memo` of its first argument: a model or a design."""
    name = f"{work.__module__}.{work.__qualname__}"

    @wraps(work)
    def once(owner: Any, *arguments: Any) -> Any:
        if (key := (name, *arguments)) not in owner.memo:
            owner.memo[key] = work(owner, *arguments)
        return owner.memo[key]

    return cast(_Work, once)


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
