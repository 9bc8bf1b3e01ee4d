"""Draw problems from the question bank, and add kinds of your own.

>>> import teachstat as ts
>>> ts.questions.kinds().loc["runs", "topic"]
'independence'
"""

from teachstat.assign.questions.problems import Choice, Interval, Number, Problem, Text, Verdict
from teachstat.assign.questions.recording import begin
from teachstat.assign.questions.registry import draw, kind, kinds, require, require_clear
from teachstat.assign.questions.saved_file_check import check_saved
from teachstat.assign.questions.studies import Study, Subsamples
from teachstat.assign.questions.unlocking import unlock

__all__ = [
    "Choice",
    "Interval",
    "Number",
    "Problem",
    "Study",
    "Subsamples",
    "Text",
    "Verdict",
    "begin",
    "check_saved",
    "draw",
    "kind",
    "kinds",
    "require",
    "require_clear",
    "unlock",
]
