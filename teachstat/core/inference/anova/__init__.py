"""The analysis of variance, for fixed-effects models and for mixed models."""

from teachstat.core.inference.anova.analysis import anova
from teachstat.core.inference.anova.naming import analysis_name
from teachstat.core.inference.anova.result import Anova, parse_ss_type

__all__ = ["Anova", "analysis_name", "anova", "parse_ss_type"]
