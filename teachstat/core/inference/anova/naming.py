"""The textbook name of an analysis of variance, such as "Two-way ANOVA"."""

from teachstat.core.display.wording import listing
from teachstat.core.inference.anova.result import NUMERALS
from teachstat.core.inference.repeated_measures import repeated_subjects
from teachstat.core.model import Model
from teachstat.core.model.design import Design, cells_of

_WAYS = {1: "One-way", 2: "Two-way", 3: "Three-way", 4: "Four-way"}


def analysis_name(model: Model) -> str:
    """The usual name of the analysis that `anova` gives for this model.

    >>> import teachstat as ts
    >>> analysis_name(ts.Model(ts.datasets.stools(), "effort", by="Type", blocks="Subject"))
    'One-way ANOVA (randomised block design)'
    """
    return _with_details(_test_name(model), _design_names(model.design))


def anova_title(model: Model, ss_type: int) -> str:
    """The title of the result, such as "One-way ANOVA of count by site"."""
    title = f"{_test_name(model)} of {model.name}"
    if model.by:
        title += f" by {listing(map(str, model.by))}"
    elif model.covariates:
        title += f" on {listing(map(str, model.covariates))}"
    details = _design_names(model.design)
    if len(model.design.terms) > 1:
        details.append(f"type {NUMERALS[ss_type]} SS")
    return _with_details(title, details)


def _with_details(name: str, details: list[str]) -> str:
    return f"{name} ({', '.join(details)})" if details else name


def _test_name(model: Model) -> str:
    if model.by:
        ways = _WAYS.get(len(model.by), "Factorial")
        return f"{ways} ANCOVA" if model.covariates else f"{ways} ANOVA"
    if model.covariates:
        return "Linear regression"
    return "ANOVA" if model.design.terms else "Random-effects ANOVA"


def _mixed_design_names(design: Design) -> list[str]:
    if design.is_nested:
        return ["mixed model"] if design.terms else []
    if any(term.slopes for term in design.random):
        feature = "random slopes"
    elif repeated_subjects(design):
        return ["repeated measures"]
    else:
        feature = "crossed random effects"
    return [f"mixed model with {feature}" if design.terms else feature]


def _design_names(design: Design) -> list[str]:
    if design.random:
        return _mixed_design_names(design)
    # A block column that adds nothing to the model has no term.
    blocks = [design.named[term.columns[0]] for term in design.terms if term.is_block]
    if not (blocks and design.factors):
        return []

    # A block is complete if it contains every group.
    t = len(design.groups)
    complete = [len(cells_of(design.n, [b, *design.factors])) == len(b.levels) * t for b in blocks]
    if len(blocks) == 1:
        return ["randomised block design" if complete[0] else "incomplete block design"]
    is_square = len(blocks) == 2 and len(cells_of(design.n, blocks)) == design.n == t**2
    if is_square and all(complete) and all(len(block.levels) == t for block in blocks):
        return ["Latin square design"]
    return ["block design"]
