import gc
import weakref

import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter

import teachstat as ts
from teachstat.assign.questions import practice_order

BUILT_IN = ts.questions.kinds().query("topic != 'writing'")


def give(drill, answer, control="answer"):
    drill.controls[control].value = answer
    drill.controls["check"].click()
    return drill.values


def on_screen(drill):
    return "".join(getattr(child, "value", "") for child in drill.widget.children)


def test_hints_come_one_by_one_and_the_solution_only_when_asked():
    drill = ts.practice("shapiro-wilk", seed=0)
    hints = drill.problem.hints
    for count in range(len(hints) + 1):
        assert on_screen(drill).count("Hint ") == drill.values["hints"] == count
        drill.controls["hint"].click()
    assert drill.controls["hint"].disabled
    assert f"{drill.problem.answer:.4f}"[:-1] not in on_screen(drill)
    drill.controls["solution"].click()
    assert f"{drill.problem.answer:.7g}" in on_screen(drill)
    assert "With these data" in on_screen(drill)
    assert give(drill, str(drill.problem.answer))["solved"] == 0


def test_feedback_and_the_score():
    drill = ts.practice("box-cox", seed=0)
    assert give(drill, "")["feedback"] == "Give an answer first."
    assert give(drill, "<b>x")["tried"] == 0
    assert "&lt;b&gt;x" in on_screen(drill)
    pooled = ts.boxcox(drill.data.iloc[:, 1]).lmbda
    assert "without the groups" in give(drill, f"{pooled:.2f}")["feedback"]
    for _ in range(2):
        values = give(drill, f"{drill.problem.answer:.2f}".replace(".", ","))
        assert (values["correct"], values["solved"], values["tried"]) == (True, 1, 1)
    drill.controls["next"].click()
    assert (drill.values["number"], drill.values["correct"]) == (2, None)
    assert drill.controls["answer"].value == ""


def test_every_kind_comes_up_and_can_be_solved():
    drill = ts.practice(seed=0)
    expected, seen = set(ts.questions.kinds().query("topic != 'writing'").index), set()
    judged = 0
    for _ in expected:
        assert "<img" in on_screen(drill) or not BUILT_IN["plot"].get(drill.values["kind"])
        seen.add(drill.values["kind"])
        control = "choice" if isinstance(drill.problem, ts.questions.Choice) else "answer"
        judged += control == "choice" and "<img" in on_screen(drill)
        assert drill.controls[control].layout.display is None
        assert give(drill, str(drill.problem.answer), control)["correct"]
        drill.controls["next"].click()
    assert seen == expected
    assert judged >= len(expected) / 3
    assert drill.values["solved"] == len(expected)


def test_the_topic_can_be_changed_and_writing_shows_a_model_answer():
    drill = ts.practice("counts", seed=0)
    assert drill.values["kind"] in ts.questions.kinds().query("topic == 'counts'").index
    drill.controls["topic"].value = "writing"
    assert give(drill, "My advice.")["correct"] is None
    assert "A model answer" in on_screen(drill)
    assert "A full answer" in on_screen(drill)


def test_an_unknown_topic_lists_the_known_ones():
    with pytest.raises(ts.DataError, match="Did you mean 'variances'"):
        ts.practice("variance")


def test_a_seed_fixes_the_problems_and_the_plain_text_never_varies():
    assert on_screen(ts.practice(seed=4)) == on_screen(ts.practice(seed=4))
    one, other = ts.practice("welch"), ts.practice("welch")
    assert on_screen(one) != on_screen(other)
    bundles = [DisplayFormatter().format(drill)[0] for drill in (one, other)]
    assert bundles[0]["text/plain"] == bundles[1]["text/plain"]
    assert set(bundles[0]) == {"text/plain", "application/vnd.jupyter.widget-view+json"}


def test_closing_frees_it():
    drill = ts.practice("roots")
    widget, reference = drill.widget, weakref.ref(drill)
    drill.close()
    del drill
    gc.collect()
    assert reference() is None
    assert widget.comm is None


def test_the_solutions_code_runs_with_only_teachstat_imported():
    drill = ts.practice("outlier", seed=0)
    *steps, last = drill.problem.explain().blocks[-1].source.splitlines()
    names = {"ts": ts, "data": drill.data}
    exec("\n".join(steps), names)
    assert drill.problem.check(eval(last, names)).correct


@pytest.mark.parametrize("topic", [practice_order.EVERYTHING, *dict.fromkeys(BUILT_IN["topic"])])
def test_wherever_a_student_stops_a_third_of_the_problems_were_plots(topic):
    kinds, rng = practice_order.menus()[0][topic], np.random.default_rng(0)
    served = [kind for _ in range(3) for kind in practice_order.shuffled_round(kinds, rng)]
    plots = ts.questions.kinds()["plot"][served].to_numpy().cumsum()
    assert (3 * plots >= np.arange(1, len(served) + 1)).all()
    assert set(served) == set(kinds)


def test_a_list_mixes_topics_and_kinds():
    entries, start = practice_order.menus(["roots", "welch", "quarter-step"])
    assert entries[start] == ["quarter-step", "bracket-plot", "welch"]
    with pytest.raises(ts.DataError, match="Name at least one"):
        ts.practice([])


def test_a_click_on_an_option_answers_and_each_wrong_one_has_its_reply():
    drill = ts.practice("residual-plot", seed=0)
    column = next(c for c in drill.widget.children if "teachstat-options" in c._dom_classes)
    buttons = dict(zip(drill.problem.options, column.children, strict=True))
    for reply, option in drill.problem.mistakes.items():
        buttons[option].click()
        assert drill.values["feedback"] == f"Not correct. {reply}"
        assert buttons[option].description.startswith(f"✗ {option}")
    buttons[drill.problem.answer].click()
    assert "Solved 1 of 1 tried. Right the first time: 0." in on_screen(drill)
    drill.controls["topic"].value = "roots"
    assert [b.description for b in column.children] == list(drill.problem.options)
