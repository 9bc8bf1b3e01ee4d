"""Generalized least squares, for errors that are autocorrelated along a series."""

from teachstat.core.inference.gls.analysis import gls
from teachstat.core.inference.gls.result import GLS

__all__ = ["GLS", "gls"]
