"""How a sensitivity analysis changes the result."""

import math

from teachstat.core.decision.methods import Analysis
from teachstat.core.display.wording import listing, p_text


def _shared_terms(reported: Analysis, other: Analysis) -> dict[str, tuple[float, float]]:
    return {t: (p, other.pvalues[t]) for t, p in reported.pvalues.items() if t in other.pvalues}


def changed_conclusions(reported: Analysis, other: Analysis, alpha: float) -> list[str]:
    """The terms that are significant in only one of the two analyses."""
    pairs = _shared_terms(reported, other)
    return [term for term, (old, new) in pairs.items() if (old < alpha) != (new < alpha)]


def other_pvalues(reported: Analysis, other: Analysis, alpha: float) -> str:
    """The other p-value for each conclusion that changes, or else for the largest change."""
    pairs = _shared_terms(reported, other)
    if not pairs:
        return ""

    def change(term: str) -> float:
        old, new = (max(pvalue, 0.001) for pvalue in pairs[term])
        return abs(math.log(old / new))

    terms = changed_conclusions(reported, other, alpha) or [max(pairs, key=change)]
    if len(pairs) == len(other.pvalues) == 1:
        return p_text(pairs[terms[0]][1])
    return listing(f"{p_text(pairs[term][1])} for {term.replace(':', ' × ')}" for term in terms)
