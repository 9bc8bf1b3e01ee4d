"""Model formulas in the notation of R and lme4. A formula is parsed, and never run as Python."""

from teachstat.core.formula.specification import Formula, RandomEffect, Variable
from teachstat.core.formula.syntax import formula_name

__all__ = ["Formula", "RandomEffect", "Variable", "formula_name"]
