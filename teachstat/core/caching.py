"""Cache a slow result with the model or the design that it belongs to."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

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
