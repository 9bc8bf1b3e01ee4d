"""Endless problems in a widget, with hints, feedback and worked solutions."""

import weakref
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets
import pandas as pd

from teachstat.assign.questions import option_buttons, practice_order, registry
from teachstat.assign.questions.answer_types import clean, is_blank
from teachstat.assign.questions.problems import Choice, Number, Problem, Verdict
from teachstat.core.display import Content, Document, Paragraph, as_plain
from teachstat.core.errors import DataError
from teachstat.explore import controls, lifetime
from teachstat.plots import style

_BUTTONS = {"check": "Check", "hint": "Hint", "solution": "Solution", "next": "Next problem"}
_TEXT = "color:var(--jp-content-font-color1,inherit);font-size:15px;line-height:1.4"
# Room for a finger on each button, and a box that shrinks to fit a phone.
_STYLE = f"""<style>
.teachstat-practice .widget-button, .teachstat-practice .widget-text input {{ height: 36px }}
.teachstat-practice .widget-text {{ height: auto; align-items: center }}
.teachstat-practice .widget-html-content, .teachstat-practice input {{ min-width: 0 }}
.teachstat-practice .widget-textarea > label {{ position: absolute; opacity: 0; width: 0 }}
{option_buttons.STYLE}</style>"""


def practice(topic: str | Sequence[str] | None = None, seed: int | None = None) -> "Practice":
    """Practise on new problems, with hints, feedback and worked solutions, in a notebook.

    Use it to revise a topic after its lesson. Each problem has new data, and nothing is graded.

    Parameters
    ----------
    topic : str or list of str, optional
        ``"basics"``, ``"conditions"`` (the assumptions), ``"normality"``, ``"variances"``,
        ``"transformations"``, ``"roots"``, ``"comparisons"``, ``"counts"``, ``"independence"``,
        ``"designs"``, ``"reporting"`` or ``"writing"``; a kind of question from
        `teachstat.questions.kinds`; or a list of topics and kinds. By default, every topic but
        writing.
    seed : int, optional
        The same seed gives the same problems in the same order.

    Returns
    -------
    Practice
        The widget. Its `data` are those of the current problem.

    See Also
    --------
    teachstat.questions.kinds : List the kinds of question.
    teachstat.questions.draw : Draw one problem without the widget.

    Notes
    -----
    In every topic but writing, at least a third of the problems ask you to interpret a plot or the
    plan of an experiment. A written answer is not marked: it is followed by a model answer.

    Examples
    --------
    >>> import teachstat as ts
    >>> drill = ts.practice("brown-forsythe", seed=1)
    >>> by, y = drill.data.columns
    >>> levene = ts.equal_variance(ts.Model(drill.data, y, by=by), "levene")
    >>> drill.controls["answer"].value = f"{levene.statistic:.2f}"
    >>> drill.controls["check"].click()
    >>> drill.values["feedback"]
    "Not correct. That is Levene's test, which measures from the groups' means. ..."
    """
    return Practice(topic, seed)


class Practice:
    """The widget that `practice` returns.

    Attributes
    ----------
    controls : dict
        The ipywidgets: ``topic``, ``answer``, ``choice``, and the buttons ``check``, ``hint``,
        ``solution`` and ``next``.
    values : dict
        For this problem: its ``kind`` and ``number``, how many ``hints`` are shown, the last
        ``feedback``, and whether that answer was ``correct``. So far: how many problems were
        ``tried``, and how many ``solved`` without the solution.
    problem : Problem
        The current problem.
    data : DataFrame or None
        A copy of the current problem's data.
    """

    problem: Problem

    def __init__(self, topic: str | Sequence[str] | None = None, seed: int | None = None) -> None:
        self._menus, start = practice_order.menus(topic)
        self._rng, self._is_seeded = registry.generator(seed), seed is not None
        self._run = lifetime.start()
        self._queue: list[str] = []
        self._wrong_answers: Counter[int] = Counter()  # for each problem that was tried, by number
        self._solved: set[int] = set()
        self.values: dict[str, Any] = {"number": 0}
        self._make_controls(start)
        self._widget = self._lay_out()
        self._close_widgets = weakref.finalize(self, lifetime.close_tree, self._widget)
        self._close_widgets.atexit = False
        for name in _BUTTONS:
            self.controls[name].on_click(lifetime.weak_callback(self, f"_{name}"))
        self.controls["topic"].observe(lifetime.weak_callback(self, "_new_topic"), "value")
        self.controls["answer"].on_msg(_on_enter(lifetime.weak_callback(self, "_check")))
        self._next()

    def _make_controls(self, topic: str) -> None:
        box = widgets.Text(
            description="Your answer",
            style={"description_width": "initial"},
            layout={"flex": "1 1 220px", "width": "auto", "min_width": "0"},
        )
        self.controls: dict[str, widgets.Widget] = {
            "topic": controls.choice("Topic", list(self._menus), topic),
            "answer": box,
            "choice": controls.choice("Your answer", [""]),
            **{name: controls.button(label) for name, label in _BUTTONS.items()},
        }
        self._essay = widgets.Textarea(description="Your words", rows=6, layout={"width": "auto"})
        self._essay.placeholder = "Write your answer here, and then press Check."
        widgets.link((box, "value"), (self._essay, "value"))
        self._question, self._response = widgets.HTML(), widgets.HTML()
        me = weakref.ref(self)
        self._options = option_buttons.OptionButtons(
            lambda i: lifetime.weak_callback(me(), "_choose", i)
        )

    def _lay_out(self) -> widgets.VBox:
        menu, box, choice, *actions = self.controls.values()
        # The hidden `choice` control holds the selected option. The student sees buttons instead.
        state = widgets.Box([choice], layout={"display": "none"})
        answering = [
            state,
            self._options.widget,
            self._essay,
            controls.row([box, controls.row(actions)]),
        ]
        return widgets.VBox(
            [controls.row([menu]), self._question, *answering, self._response],
            layout={"max_width": "900px"},
        ).add_class("teachstat-practice")

    @property
    def data(self) -> pd.DataFrame | None:
        return None if self.problem.data is None else self.problem.data.copy()

    def _new_topic(self) -> None:
        self._queue.clear()
        self._next()

    def _next(self) -> None:
        if not self._queue:
            self._queue = practice_order.shuffled_round(
                self._menus[self.controls["topic"].value], self._rng
            )
        kind = self._queue.pop(0)
        self.problem = problem = registry.draw(kind, self._rng)
        self._revealed = False
        self.values.update(kind=kind, number=self.values["number"] + 1, hints=0)
        self.values.update(feedback="", correct=None)
        box, menu = self.controls["answer"], self.controls["choice"]
        box.value = ""
        box.placeholder = {"number": "a number", "interval": "(low, high)"}.get(problem.name, "")
        options = problem.options if isinstance(problem, Choice) else ()
        menu.options = [("choose…", ""), *((word, word) for word in options)]
        menu.value = ""
        self._options.show([as_plain(problem.label(word)) for word in options])
        controls.show(self.controls["check"], not options)
        controls.show(box, isinstance(problem, Number))
        controls.show(self._essay, problem.form == "text")
        controls.show(menu, bool(options))
        blocks: Sequence[Content] = problem.document().blocks
        if options:  # the buttons take the place of the list of options
            statement = Problem.statement(problem)
            blocks = (*statement, *problem.data_blocks(), Paragraph("Click your answer."))
        self._question.value = _STYLE + _framed(
            Document(f"Problem {self.values['number']}", blocks)
        )
        self._respond()

    def _check(self) -> None:
        given = self.controls["choice" if isinstance(self.problem, Choice) else "answer"].value
        try:
            if is_blank(given):
                raise DataError("Give an answer first.")
            verdict = self.problem.check(clean(given, self.problem.form))
        except DataError as error:
            self.values.update(feedback=str(error), correct=None)
        else:
            self._record(given, verdict)
        self._respond()

    def _record(self, given: str, verdict: Verdict) -> None:
        """Update the feedback and the score after an answer."""
        self.values.update(feedback=verdict.feedback, correct=verdict.correct)
        if verdict.correct is None:
            self.values["feedback"] = "Compare your answer with the model answer below."
            self._revealed = True
            return
        if isinstance(self.problem, Choice):
            self._options.mark(self.problem.form.index(given), verdict.correct)
        number = self.values["number"]
        self._wrong_answers.setdefault(number, 0)
        if verdict.correct and not self._revealed:
            self._solved.add(number)
        if not verdict.correct and number not in self._solved:
            self._wrong_answers[number] += 1

    def _choose(self, place: int) -> None:
        self.controls["choice"].value = self.problem.form[place]
        self._check()

    def _hint(self) -> None:
        self.values["hints"] = min(self.values["hints"] + 1, len(self.problem.hints))
        self._respond()

    def _solution(self) -> None:
        self._revealed = True
        self._respond()

    def _respond(self) -> None:
        values, hints = self.values, self.problem.hints
        values.update(tried=len(self._wrong_answers), solved=len(self._solved))
        self.controls["hint"].disabled = values["hints"] == len(hints)
        self.controls["solution"].disabled = self._revealed
        is_over = self._revealed or values["number"] in self._solved
        self.controls["check"].button_style = "" if is_over else "primary"
        self.controls["next"].button_style = "primary" if is_over else ""
        sign, colour = {True: ("✓", style.BEST), False: ("✗", style.ALARM)}.get(
            values["correct"], ("", "transparent")
        )
        below: list[Content] = [
            Paragraph(hint, lead=f"Hint {number} of {len(hints)}:")
            for number, hint in enumerate(hints[: values["hints"]], 1)
        ]
        if self._revealed:
            below.append(self.problem.explain())
        score = self._score()
        self._response.value = (
            f'<div role="status" style="min-height:3.6em;margin-top:6px;padding-left:8px;'
            f'border-left:4px solid {colour}">'
            f"{_framed(Document('', [Paragraph(values['feedback'], sign), score]))}</div>"
            + _framed(Document("", below))
        )

    def _score(self) -> str:
        if not self._wrong_answers:
            return ""
        score = f"Solved {len(self._solved)} of {len(self._wrong_answers)} tried."
        at_first_try = sum(self._wrong_answers[number] == 0 for number in self._solved)
        if at_first_try < len(self._solved):
            score += f" Right the first time: {at_first_try}."
        return score

    @property
    def widget(self) -> widgets.VBox:
        """The practice as one ipywidget, to put inside a layout of your own."""
        lifetime.hold(self._run, self)
        return self._widget

    def release(self) -> None:
        """Called when its cell is run again. It holds no figure, so there is nothing to free."""

    def close(self) -> None:
        """Remove the practice from the screen, and free its widgets."""
        self._close_widgets()
        lifetime.stop_holding(self._run, self)

    def __repr__(self) -> str:
        return f"Practice on {self.controls['topic'].value}. Run this cell to get problems."

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """The live widget, and a static copy for viewers without a kernel if there is a seed."""
        static = {"text/html": _framed(self.problem.document())} if self._is_seeded else {}
        return lifetime.display_bundle(self.widget, repr(self)) | static


def _framed(document: Document) -> str:
    return f'<div style="{_TEXT}">{document.html(typeset=False)}</div>'


def _on_enter(callback: Callable[[Any], None]) -> Callable[..., None]:
    """A handler for a text box's messages. ipywidgets 8 warns against ``on_submit``."""
    return lambda box, content, _: callback(box) if content.get("event") == "submit" else None
