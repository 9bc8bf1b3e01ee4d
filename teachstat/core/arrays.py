"""Type aliases and small helpers for arrays."""

from typing import Any, TypeVar

import numpy as np
from numpy import typing as npt
from typing_extensions import TypeAliasType

# TypeAliasType makes help() and Shift+Tab show the short name, not its long definition.
ArrayLike = TypeAliasType("ArrayLike", npt.ArrayLike)
Floats = TypeAliasType("Floats", npt.NDArray[np.floating[Any]])
Ints = TypeAliasType("Ints", npt.NDArray[np.integer[Any]])
Bools = TypeAliasType("Bools", npt.NDArray[np.bool_])

EPSILON = float(np.finfo(float).eps)

_Array = TypeVar("_Array", bound=np.ndarray)


def read_only(array: _Array) -> _Array:
    """Make an array read-only in place, and return it. Never pass a user's own array."""
    array.setflags(write=False)
    return array


def quantiles(values: np.ndarray, *probabilities: float) -> list[float]:
    """The sample quantiles, by linear interpolation, as a list of floats.

    >>> quantiles(np.array([9, 1, 2, 4]), 0.25, 0.5)
    [1.75, 3.0]
    """
    last = len(values) - 1
    positions = [last * p for p in probabilities]
    return np.interp(positions, np.arange(last + 1), np.sort(values)).tolist()
