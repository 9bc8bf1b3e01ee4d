"""Other names for the methods of comparison, and advice on the methods that are not offered."""

from collections.abc import Iterable

from teachstat.core.display import Message
from teachstat.core.errors import method_named
from teachstat.core.fixes import Fix
from teachstat.core.inference.pairwise.comparisons import ADJUSTMENTS

_SYNONYMS = {
    "hsd": "tukey",
    "tukey-hsd": "tukey",
    "tukeyhsd": "tukey",
    "tukey-kramer": "tukey",
    "fisher": "lsd",
    "fisher-lsd": "lsd",
    "holm-bonferroni": "holm",
    "scheffé": "scheffe",
    "newman-keuls": "snk",
    "student-newman-keuls": "snk",
    "paired": "paired-t",
    "steel-dwass": "dscf",
}


def _use(purpose: str, argument: str, value: str) -> Message:
    return Message(f"{purpose}, use ", Fix(argument, value), ".")


_FOR_ALL_PAIRS = _use("To compare all pairs of means", "method", "tukey")
_FOR_UNEQUAL_VARIANCES = _use("For unequal variances", "method", "games-howell")
_FOR_RANKS = Message(
    "After ts.kruskal, use ",
    Fix("method", "dunn"),
    ". After ts.friedman, use ",
    Fix("method", "nemenyi"),
    ".",
)
_OTHER_ADJUSTMENTS = (
    "sidak",
    "šidák",
    "dunn-sidak",
    "holm-sidak",
    "hochberg",
    "hommel",
    "fdr",
    "bh",
    "by",
)
_MORE_POWER = "For an adjustment with more power than Bonferroni's"
_METHODS_NOT_OFFERED = {
    "duncan": "Duncan's multiple range test does not control the familywise Type I error rate. "
    + _FOR_ALL_PAIRS,
    **dict.fromkeys(
        ("tukey-b", "regwq", "gabriel", "waller-duncan", "scott-knott"), _FOR_ALL_PAIRS
    ),
    **dict.fromkeys(("tamhane", "dunnett-t3", "dunnett-c", "welch"), _FOR_UNEQUAL_VARIANCES),
    **dict.fromkeys(("conover", "wilcoxon", "mann-whitney"), _FOR_RANKS),
    **dict.fromkeys(_OTHER_ADJUSTMENTS, _use(_MORE_POWER, "method", "holm")),
}


def parse_method(name: object, methods: Iterable[str]) -> str:
    """The method that `name` stands for."""
    key = str(name).strip().casefold().replace("_", "-").replace(" ", "-")
    return method_named("method", _SYNONYMS.get(key, name), methods, _METHODS_NOT_OFFERED)


def parse_adjustment(name: object) -> str:
    """The adjustment of the p-values that `name` stands for."""
    advice = dict.fromkeys(_OTHER_ADJUSTMENTS, _use(_MORE_POWER, "adjust", "holm"))
    return method_named("adjust", name, ADJUSTMENTS, advice)
