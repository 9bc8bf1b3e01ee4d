"""The kinds of question, and drawing a fair problem from one."""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from teachstat.assign.questions import kind_traits
from teachstat.assign.questions.problems import Number, Problem
from teachstat.assign.questions.studies import Study, Subsamples
from teachstat.core.display.messages import Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, one_of, whole

TRIES = 300
# The instructor's data may never give every mistake a distinct answer, so give up sooner.
TRIES_ON_OWN_DATA = 10
_BANK = "teachstat.assign.questions.bank"
# A plugin may take the name of any other built-in kind, so adding a kind never breaks a spec.
_RESERVED = frozenset([
    "anova", "which-condition", "which-remedy", "shapiro-wilk", "qq-plot", "outlier",
    "brown-forsythe", "spread-power", "box-cox", "box-cox-interval", "yeo-johnson", "freeman-tukey",
    "quarter-step", "kruskal-wallis", "welch", "tukey", "dispersion", "common-k", "rate-ratio",
    "runs", "durbin-watson", "standard-error", "advise", "free-text",
])  # fmt: skip
_Maker = TypeVar("_Maker", bound=Callable[..., Problem])
_can_redraw = ContextVar("can_redraw", default=True)


class Redraw(Exception):
    """Raised inside a kind to reject the current draw, so that another is made."""


def require(condition: object, otherwise: str = "a condition failed") -> None:
    """Reject the current draw of a problem unless a condition holds.

    Call it inside a function that is decorated with `kind`, to rule out unsuitable data.

    Parameters
    ----------
    condition : bool
        If it is false, the problem is drawn again.
    otherwise : str, optional
        What was wrong with the draw. The error quotes this if every draw is rejected.

    See Also
    --------
    require_clear : Reject a draw whose p-value is borderline.

    Examples
    --------
    ::

        y = rng.normal(10, 5, 8)
        ts.questions.require(y.min() > 0, "a weight was negative")
    """
    if not condition:
        raise Redraw(otherwise)


def prefer(condition: object, otherwise: str) -> None:
    """Like `require`, except that a student's one sample is accepted as it is."""
    require(condition or not _can_redraw.get(), otherwise)


def require_clear(pvalue: float, alpha: float = 0.05) -> None:
    """Reject the current draw of a problem if a p-value is borderline.

    Call it inside a function that is decorated with `kind`, so that a student's conclusion does
    not depend on rounding. It does nothing on a student's one sample of an assignment's ``[data]``,
    which all their questions share.

    Parameters
    ----------
    pvalue : float
        It is borderline if it is within a factor of 2 of `alpha`.
    alpha : float, default 0.05
        The significance level of the question.

    See Also
    --------
    require : Reject a draw for any other reason.

    Examples
    --------
    ::

        test = ts.welch(study.model)
        ts.questions.require_clear(test.pvalue)
    """
    prefer(not alpha / 2 < pvalue < alpha * 2, f"the p-value was too near {alpha:g}")


@dataclass(frozen=True)
class Kind:
    """A kind of question: its name, its topic, and the function that makes its problems."""

    name: str
    topic: str
    make: Callable[..., Problem]
    plot: bool = False

    @property
    def is_built_in(self) -> bool:
        return self.make.__module__.startswith(_BANK)

    @property
    def options(self) -> list[str]:
        """The keyword arguments that a spec may give it."""
        return [name for name in self._parameters()[1:] if name != "study"]

    @property
    def takes_data(self) -> bool:
        return "study" in self._parameters()

    @property
    def why_not_own_data(self) -> str:
        """Why a kind that analyses a table cannot use the instructor's, if it cannot."""
        if not self.is_built_in or self.name not in kind_traits.NEEDS_SIMULATED_DATA:
            return ""
        reason, alternative = kind_traits.NEEDS_SIMULATED_DATA[self.name]
        return f"It cannot use yours, because {reason}. {quoted(alternative)} can."

    @property
    def one_call(self) -> str:
        """The function that prints the answer in a single call, if there is one."""
        return kind_traits.ONE_CALL.get(self.name, "") if self.is_built_in else ""

    def _parameters(self) -> list[str]:
        return list(inspect.signature(self.make).parameters)

    def missing(self, options: dict[str, Any], has_data: bool) -> list[str]:
        """The arguments without a default that `options` lacks."""
        _, *rest = inspect.signature(self.make).parameters.values()
        given = {*options, "study"} if has_data else set(options)
        needed = [p.name for p in rest if p.default is p.empty and p.name not in given]
        return ["data" if name == "study" else name for name in needed]

    def validate(self, options: dict[str, Any], has_data: bool) -> None:
        """Raise DataError unless the kind can be drawn with these options."""
        if has_data and not self.takes_data:
            reason = self.why_not_own_data or "It does not analyse a table of yours."
            raise DataError(
                f"The kind {quoted(self.name)} makes its own data. {reason} To keep this kind, "
                "leave out data; or, in a spec with [data], give the question data = false."
            )
        text = options.get("text", "text")
        if self.is_built_in and not (isinstance(text, str) and text.strip()):
            raise DataError(f"text must be words in quotes, not {quoted(text)}.")
        if unknown := [name for name in options if name not in (*self.options, "text")]:
            known = "has no settings of its own"
            if self.options:
                known = f"also takes {listing(map(quoted, self.options))}"
            raise DataError(
                f"There is no setting {quoted(unknown[0])}. Check its spelling. The kind "
                f"{quoted(self.name)} {known}."
            )
        if needed := self.missing(options, has_data):
            raise DataError(f"The kind {quoted(self.name)} needs {listing(map(quoted, needed))}.")


_kinds: dict[str, Kind] = {}


def kind(name: str, *, topic: str = "other", plot: bool = False) -> Callable[[_Maker], _Maker]:
    """Decorate a function to make it a kind of question, for assignments and for practice.

    The function takes a numpy Generator, which must be its only source of randomness, and returns
    a `Number`, `Interval`, `Choice` or `Text`. If it has a parameter ``study``, it can be given a
    subsample of the instructor's data as a `Study`. Its other parameters are set in the spec.

    Parameters
    ----------
    name : str
        The name by which specs, `draw` and `teachstat.practice` refer to the kind. It replaces a
        built-in kind of the same name, except for a few reserved names, which are an error.
    topic : str, default "other"
        The topic under which practice offers the kind.
    plot : bool, default False
        Whether the student must interpret a picture. In practice, at least a third of the problems
        are of such kinds.

    See Also
    --------
    draw : Try the kind out.
    require, require_clear : Reject an unsuitable draw.

    Examples
    --------
    ::

        @ts.questions.kind("standard-deviation", topic="description")
        def standard_deviation(rng, n=8):
            y = rng.normal(50, 5, n).round(1)
            return ts.questions.Number(
                text="Find the standard deviation of the heights.",
                data={"height": y},
                answer=y.std(ddof=1),
                mistakes={"You divided by n, not by n − 1.": y.std()},
            )
    """
    if not isinstance(name, str):
        raise DataError('Give the kind a name, as in @ts.questions.kind("my-question").')

    def register(make: _Maker) -> _Maker:
        new = Kind(name, topic, make, plot)
        if not new.is_built_in and name in registered() and name in _RESERVED:
            raise DataError(f"teachstat has a kind called {quoted(name)}. Choose another name.")
        _kinds[name] = new
        return make

    return register


def registered() -> dict[str, Kind]:
    """Every kind by name."""
    import_module(_BANK)
    return _kinds


def find(name: object) -> Kind:
    """The kind with this name."""
    return registered()[one_of("kind", name, registered())]


def kinds() -> pd.DataFrame:
    """List the kinds of question that can be drawn, practised or set in an assignment.

    Use it to find the names that an assignment's spec, `draw` and `teachstat.practice` accept.

    Returns
    -------
    DataFrame
        A row for each kind, in order of topic. The columns give its ``topic``, what it ``asks``,
        whether it can use your ``own_data``, and whether it asks about a ``plot``. ``one_call``
        names the function that prints the answer in a single call, if there is one.

    See Also
    --------
    draw : Draw a problem of one kind.
    kind : Add a kind.

    Examples
    --------
    >>> import teachstat as ts
    >>> list(ts.questions.kinds().query("topic == 'roots'").index)
    ['quarter-step', 'bracket-plot']
    """
    every = registered().values()
    topics = [each.topic for each in every]
    rows = {
        k.name: (
            k.topic,
            (inspect.getdoc(k.make) or "").partition("\n")[0],
            k.takes_data,
            k.plot,
            k.one_call,
        )
        for k in sorted(every, key=lambda each: topics.index(each.topic))
    }
    columns = ["topic", "asks", "own_data", "plot", "one_call"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("kind")


def draw(
    kind: str,
    seed: int | np.random.Generator | None = None,
    *,
    data: Subsamples | Study | None = None,
    tolerance: float | None = None,
    **options: Any,
) -> Problem:
    """Draw one problem of a kind.

    Use it to preview a kind of question, or to put a problem in your own material.

    Parameters
    ----------
    kind : str
        A name from `kinds`.
    seed : int or Generator, optional
        The same seed gives the same problem, within one version of teachstat and numpy.
    data : Subsamples or Study, optional
        Your own data, to use in place of simulated data. A `Study` is used as it is.
    tolerance : float, optional
        How far from the answer a number may be. It replaces the kind's own tolerance.
    **options
        The kind's own settings, such as ``shift`` for ``"box-cox"``. Every kind takes ``text``:
        your own wording in Markdown, which replaces the question and keeps the story.

    Returns
    -------
    Problem
        A `Number`, `Interval`, `Choice` or `Text`.

    See Also
    --------
    teachstat.practice : Answer problems in a widget.

    Notes
    -----
    A problem is drawn again, up to 300 times, if its conclusion is borderline, if a known mistake
    gives a value within twice the tolerance of the answer, or if two mistakes give the same value.
    If ten subsamples of your own data all fail to distinguish a mistake, the problem does not look
    for that mistake.

    Examples
    --------
    >>> import teachstat as ts
    >>> problem = ts.questions.draw("brown-forsythe", seed=3)
    >>> problem.check(round(problem.answer, 2)).feedback
    'Correct.'
    """
    chosen = find(kind)
    chosen.validate(options, data is not None)
    text = "" if "text" in chosen.options else str(options.pop("text", "")).strip()
    rng = generator(seed)
    if isinstance(data, Subsamples) and data.is_whole:
        data = data.draw(rng)
    if isinstance(data, Study):
        problem = _on_fixed_data(chosen, rng, data, tolerance, options)
    elif chosen.is_built_in and chosen.name in kind_traits.WRITTEN_IN_SPEC and data is None:
        problem = with_tolerance(chosen.make(rng, **options), tolerance)  # nothing to draw again
    else:
        problem = _fair_problem(chosen, rng, data, tolerance, options)
    return _with_own_text(problem, text, chosen) if text else problem


def _with_own_text(problem: Problem, text: str, chosen: Kind) -> Problem:
    """The problem with `text` as its question, which is its last paragraph."""
    story, _, question = problem.text.rpartition("\n\n")
    parts = [story, text]
    if chosen.is_built_in and chosen.name in kind_traits.QUESTION_VARIES:
        parts.append(question)
    return replace(problem, text="\n\n".join(filter(None, parts)), markdown=text)


def _on_fixed_data(
    chosen: Kind,
    rng: np.random.Generator,
    study: Study,
    tolerance: float | None,
    options: dict[str, Any],
) -> Problem:
    """The problem on data that cannot be drawn again, even if its conclusion is borderline."""
    token = _can_redraw.set(False)
    try:
        problem = with_tolerance(chosen.make(rng, study=study, **options), tolerance)
    except Redraw as error:
        raise DataError(
            f"The kind {quoted(chosen.name)} does not suit these data: {error}."
        ) from None
    finally:
        _can_redraw.reset(token)
    return _without_confusable_mistakes([problem])


def _fair_problem(
    chosen: Kind,
    rng: np.random.Generator,
    data: Subsamples | None,
    tolerance: float | None,
    options: dict[str, Any],
) -> Problem:
    """The first draw that the kind accepts, and whose known mistakes can be distinguished."""
    reason, ambiguous = Message(), []
    for _ in range(TRIES):
        try:
            study = {} if data is None else {"study": data.draw(rng)}
            problem = with_tolerance(chosen.make(rng, **study, **options), tolerance)
        except Redraw as error:
            reason = Message(f"{str(error).rstrip('.')}.")
            continue
        except DataError as error:
            reason = error.message
            continue
        mistakes = problem.confusable()
        if not mistakes:
            return problem
        reason = Message(
            f"this mistake gives nearly the same value as another answer: {mistakes[0]}"
        )
        ambiguous.append(problem)
        if data is not None and len(ambiguous) == TRIES_ON_OWN_DATA:
            return _without_confusable_mistakes(ambiguous)
    raise DataError(
        f"None of {TRIES} draws of {quoted(chosen.name)} made a fair problem. Change its data, "
        "tolerance or options. The last draw was rejected because: ",
        reason,
    )


def _without_confusable_mistakes(problems: list[Problem]) -> Problem:
    """The problem with the fewest confusable mistakes, with those mistakes removed."""
    best = min(problems, key=lambda problem: len(problem.confusable()))
    confusable = best.confusable()
    distinct = {words: value for words, value in best.mistakes.items() if words not in confusable}
    return replace(best, mistakes=distinct)


def generator(seed: int | np.random.Generator | None) -> np.random.Generator:
    """The random generator for a seed that a user gave."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole("seed", seed))


def with_tolerance(problem: Problem, tolerance: float | None) -> Problem:
    """The problem with another tolerance, if one is given."""
    if not isinstance(problem, Problem):
        raise DataError("A kind must return a Number, Interval, Choice or Text.")
    if tolerance is None:
        return problem
    if not isinstance(problem, Number):
        raise DataError("Only a number or an interval has a tolerance.")
    return replace(problem, tolerance=tolerance)
