"""The linear model: its variables, its design and its least-squares fit."""

from teachstat.core.model.model import Model, Sample, as_model
from teachstat.core.model.variables import Names

__all__ = ["Model", "Names", "Sample", "as_model"]
