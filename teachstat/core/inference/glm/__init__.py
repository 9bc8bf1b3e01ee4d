"""Generalized linear models."""

from teachstat.core.inference.glm.analysis import glm
from teachstat.core.inference.glm.likelihood_ratio import LikelihoodRatio
from teachstat.core.inference.glm.result import GLM

__all__ = ["GLM", "LikelihoodRatio", "glm"]
