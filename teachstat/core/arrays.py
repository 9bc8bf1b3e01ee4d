"""Names for the array types, a guard against changing a result's arrays, and quick quantiles."""

from typing import Any, TypeVar

import numpy as np
from numpy import typing as npt
from typing_extensions import TypeAliasType

# As named aliases, so that help() and Shift+Tab show the name and not what it stands for.
ArrayLike = TypeAliasType("ArrayLike", npt.ArrayLike)
Floats = TypeAliasType("Floats", npt.NDArray[np.floating[Any]])
Ints = TypeAliasType("Ints", npt.NDArray[np.integer[Any]])
Bools = TypeAliasType("Bools", npt.NDArray[np.bool_])

EPSILON = float(np.finfo(float).eps)

_Array = TypeVar("_Array", bound=np.ndarray)


def read_only(array: _Array) -> _Array:
    """Lock an array that we own against writing, and return it."""
    array.setflags(write=False)
    return array


def quantiles(values: np.ndarray, *shares: float) -> list[float]:
    """What `np.quantile` gives, in a tenth of its time for a small sample.

    >>> quantiles(np.array([9, 1, 2, 4]), 0.25, 0.5)
    [1.75, 3.0]
    """
    last = len(values) - 1
    return np.interp([last * p for p in shares], np.arange(last + 1), np.sort(values)).tolist()
