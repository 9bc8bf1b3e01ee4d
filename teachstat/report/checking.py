"""`check`: the recommended analysis of a model, and the evidence on its assumptions."""

from teachstat.core.decision.decide import decide
from teachstat.core.errors import DataError, one_of, probability
from teachstat.core.model import Model, Sample, as_model
from teachstat.report.report import Report

__all__ = ["Report", "check", "require_something_to_test"]


def check(m: Sample, alpha: float = 0.05, *, compare: str | None = None) -> Report:
    """Check a model's assumptions, and recommend one analysis.

    Start here if you are not sure which test suits your data. The report gives any warnings, the
    result with its tables, each assumption before and after the remedy, and the reason for the
    choice. A test that the data rule out is skipped, and the rest of the report stands.

    Parameters
    ----------
    m : Model or numbers
        Build it from the whole table, because unused columns are searched for clusters of
        correlated observations. Give it an `order` if the rows have a time or position.
    alpha : float
        The significance level of each test. The confidence intervals have level 1 − `alpha`.
    compare : "means", optional
        Keep to a test of arithmetic means, as when totals or averages matter. Otherwise ranks or a
        transformation may be recommended.

    Returns
    -------
    Report
        With `recommended`, `verdicts`, `advice`, `remedies` and `transform`, and the methods
        `write_up`, `explain`, `to_html`, `to_dict` and `png`.

    See Also
    --------
    anova, welch, kruskal : Run one test that you have chosen.
    normality, equal_variance, durbin_watson : Test one assumption.

    References
    ----------
    Kuehl (2000), *Design of Experiments*, 2nd edition, Duxbury, chapter 4.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
    >>> report = ts.check(model)
    >>> report.recommended.method, round(report.recommended.pvalue, 3)
    ('ANOVA of log(count + 1)', 0.013)
    >>> ts.check(model, compare="means").recommended.method
    'Welch'
    """
    model, alpha = as_model(m), probability("alpha", alpha)
    if compare is not None:
        one_of("compare", compare, ["means"])
    return Report(decide(model, alpha, wants_means=compare is not None))


def require_something_to_test(model: Model) -> None:
    """Raise DataError for a model on which the report would have no result at all."""
    try:
        model.require_variation()
    except DataError:
        if not decide(model, 0.05, wants_means=False).factorial_effects:
            raise
