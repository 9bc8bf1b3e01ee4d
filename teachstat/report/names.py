"""What each analysis is called, and the Python that runs it."""

from dataclasses import dataclass
from typing import Any

from teachstat.core.decision.methods import Analysis, Method
from teachstat.core.decision.revision import Revision
from teachstat.core.display.wording import label, listing
from teachstat.core.evidence.transformation import Transformation
from teachstat.core.fixes import python_literal
from teachstat.core.model import Model


@dataclass(frozen=True)
class MethodNames:
    """Programs compare `key` and `compares`, so those never change. Readers see `title`."""

    key: str
    compares: str
    title: str
    call: str


METHODS = {
    Method.ANOVA: MethodNames("ANOVA", "means", "ANOVA", "ts.anova({})"),
    Method.WELCH: MethodNames("Welch", "means", "Welch's ANOVA", "ts.welch({})"),
    Method.GAMES_HOWELL: MethodNames(
        "Games-Howell", "means", "Games-Howell comparisons", 'ts.pairwise({}, "games-howell")'
    ),
    Method.KRUSKAL: MethodNames(
        "Kruskal-Wallis", "mean ranks", "Kruskal-Wallis test", "ts.kruskal({})"
    ),
    Method.BOOTSTRAP: MethodNames("bootstrap", "means", "bootstrap test", "ts.bootstrap_test({})"),
    Method.MANN_WHITNEY: MethodNames(
        "Mann-Whitney", "mean ranks", "Mann-Whitney test", "ts.rank_sum({})"
    ),
    Method.FRIEDMAN: MethodNames("Friedman", "mean ranks", "Friedman test", "ts.friedman({})"),
    Method.GLS: MethodNames(
        "GLS",
        "means",
        "generalized least squares (GLS)",
        'ts.gls({}, "ar1"{options}, df="satterthwaite")',
    ),
    Method.BINOMIAL: MethodNames(
        "binomial GLM", "odds of a 1", "logistic regression", 'ts.glm({}, "binomial")'
    ),
    Method.POISSON: MethodNames(
        "over-dispersed Poisson GLM",
        "mean counts",
        "quasi-Poisson regression",
        'ts.glm({}, "poisson", dispersion="pearson")',
    ),
}
# For each power that is not the log: the response, the class that computes it, and its usual name.
_POWERS = {
    0.5: ("√{}", "SquareRoot()", "square root"),
    -1: ("−1/{}", "Power(c=0, b=-1)", "reciprocal"),
    1 / 3: ("∛{}", "Power(c=0, b=1 / 3)", "cube root"),
    -0.5: ("−1/√{}", "Power(c=0, b=-0.5)", "reciprocal square root"),
}
_WAYS = {1: "one-way", 2: "two-way", 3: "three-way"}


def response_name(revision: Revision) -> str:
    """The response that is analysed, such as ``√count``."""
    transformation = revision.transformation
    if transformation is None or not transformation.power:
        return revision.model.name
    name = revision.untransformed.name
    return _POWERS[transformation.power][0].format(name if name.isidentifier() else f"({name})")


def transformation_name(transformation: Transformation) -> str:
    """Its usual name, such as ``log transformation``."""
    if transformation.power is None:
        return "arcsine (angular) transformation"
    kind = _POWERS[transformation.power][2] if transformation.power else "log"
    return f"{kind} transformation"


def transformation_code(transformation: Transformation) -> str:
    """The Python that makes it."""
    if transformation.power is None:
        return "ts.transforms.Angular()"
    if transformation.power:
        return f"ts.transforms.{_POWERS[transformation.power][1]}"
    shift = transformation.transform.params["shift"]
    return f"ts.transforms.Log(shift={shift:g})" if shift else "ts.transforms.Log()"


def model_code(revision: Revision) -> str:
    """The Python that makes the revision from a Model called ``model``."""
    tests = [f"model.y != {python_literal(code)}" for code in revision.missing_codes]
    if len(tests) > 1:
        tests = [f"({test})" for test in tests]
    arguments = [str(fix) for fix in revision.fixes]
    if tests:
        arguments.insert(0, f"rows={' & '.join(tests)}")
    code = f"model.changed({', '.join(arguments)})" if arguments else "model"
    if revision.transformation:
        code += f".transformed({transformation_code(revision.transformation)})"
    return code


def analysis_code(analysis: Analysis, variable: str | None = None) -> str:
    """The Python that runs the analysis, on `variable` if that holds the revised model."""
    options = ", within_groups=True" if analysis.series_are_groups else ""
    source = variable or model_code(analysis.revision)
    return METHODS[analysis.method].call.format(source, options=options)


def call(function: str, *arguments: str, **options: Any) -> str:
    """The Python that calls a function of teachstat. The `arguments` are Python already."""
    keywords = [f"{name}={python_literal(value)}" for name, value in options.items()]
    return f"ts.{function}({', '.join([*arguments, *keywords])})"


def analysis_key(analysis: Analysis) -> str:
    """The value of `Remedy.method`, such as ``ANOVA of log(y) with units="tank"``."""
    key, revision = METHODS[analysis.method].key, analysis.revision
    if revision.transformation:
        key += " of " if analysis.method is Method.ANOVA else " on "
        key += response_name(revision)
    if revision.fixes:
        key += f" with {listing(map(str, revision.fixes))}"
    if revision.missing_codes:
        key += f" without {listing(map(label, revision.missing_codes))}"
    return key


def usual_name(analysis: Analysis) -> str:
    """The name that a textbook gives the test, as it is written within a sentence."""
    model = analysis.revision.model
    if analysis.is_t_test:
        if analysis.method is Method.WELCH:
            return "Welch's t test"
        return "paired t test" if model.units or model.blocks else "two-sample t test"
    if analysis.method is Method.ANOVA:
        return _anova_name(model)
    if analysis.method is Method.WELCH and len(analysis.terms) > 1:
        return "Welch-James test"
    return METHODS[analysis.method].title


def _anova_name(model: Model) -> str:
    if model.units:
        return _mixed_model_name(model)
    if model.covariates and model.by:
        return "ANCOVA"
    if model.covariates:
        if len(model.covariates) > 1:
            return "multiple regression"
        return "polynomial regression" if model.design.derived else "linear regression"
    if any(term.nested_in for term in model.design.terms):
        return "nested ANOVA"
    name = f"{_WAYS.get(len(model.by), 'factorial')} ANOVA"
    if model.blocks:
        is_simple = len(model.by) == len(model.blocks) == 1
        return "randomised block ANOVA" if is_simple else f"{name} with blocks"
    return name


def _mixed_model_name(model: Model) -> str:
    design = model.design
    if not design.treatments:
        return "random-effects ANOVA"
    shares_one_subject = all(set(design.random[0].columns) <= set(t.columns) for t in design.random)
    if model.covariates or not (design.is_nested or shares_one_subject):
        return "linear mixed model"
    within_outermost = set(model.by) - set(design.fixed_within(design.units[0].groups))
    within = within_outermost
    if design.is_nested:
        within = set(model.by) - set(design.fixed_within(design.units[-1].groups))
    if not within:
        return "mixed-model ANOVA" if within_outermost else "nested ANOVA"
    if len(within) < len(model.by):
        return "split-plot (mixed) ANOVA"
    return "repeated-measures ANOVA"


def title(analysis: Analysis) -> str:
    """``one-way ANOVA of log(count + 1) by site``."""
    model, response = analysis.revision.model, response_name(analysis.revision)
    words = f"{usual_name(analysis)} of {response}"
    if not model.design.treatments:
        return words
    if model.by:
        return f"{words} by {listing(map(label, (*model.by, *model.covariates)))}"
    return f"{words} on {listing(map(label, model.covariates))}"
