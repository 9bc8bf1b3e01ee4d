"""Five root finders, which solve f(x) = 0 and record every step."""

from teachstat.core.roots.finders import bisection, brent, newton, quarter_step, secant
from teachstat.core.roots.result import Root

__all__ = ["Root", "bisection", "brent", "newton", "quarter_step", "secant"]
