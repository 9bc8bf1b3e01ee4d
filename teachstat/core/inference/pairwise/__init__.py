"""Multiple comparisons: which pairs of groups differ."""

from teachstat.core.inference.pairwise.analysis import pairwise
from teachstat.core.inference.pairwise.result import Pair, Pairwise

__all__ = ["Pair", "Pairwise", "pairwise"]
