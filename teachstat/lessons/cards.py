"""Cards, the boxes in which a student answers a prediction or an exercise.

A card has two forms: data for the script that draws it, and static HTML for a saved notebook.
"""

import base64
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from teachstat.assign.files.versions import digest
from teachstat.assign.questions import Choice, Number, Problem, Text
from teachstat.assign.questions.answer_types import shown
from teachstat.core.display import Code, escape
from teachstat.core.errors import one_of
from teachstat.explore.player.page import joined
from teachstat.lessons.answers import Record
from teachstat.lessons.items import Item, LessonItems
from teachstat.lessons.markup import blocks, inline

FRONT = Path(__file__).parent / "front"
CARD = "teachstat_card"  # in an output's metadata: the lesson and the item that it shows
SUMMARY = ""  # the id that stands for the lesson's summary
_RUN_TO_ANSWER = (
    '<div class="ts-run-to-answer"><i>To answer here, run the cells: Run ▸ Run All Cells.</i></div>'
)
_ENABLE_SCRIPTS = "<div><i>To answer here, turn on JavaScript.</i></div>"
STATUS_WORDS = {
    "": "to do",
    "right": "✓ right",
    "wrong": "✗ not right",
    "helped": "solution seen",
    "written": "✓ written",
}
_PREDICTION_REQUEST = (
    "Choose one. A prediction cannot be changed, and there is no penalty for a wrong one."
)
_BORDER_STYLE = "border-left:4px solid #8A8A8A;padding:0.2em 0.9em;max-width:52em;line-height:1.45"
# The widget is the next output. Without a kernel it shows only an error message, so hide it.
_HIDE_DEAD_WIDGET = (
    ".jp-OutputArea-child:has(.ts-static)+.jp-OutputArea-child:not(:has(.ts-card)){display:none}"
)


def problem_data(problem: Problem, markup: Callable[[str], str]) -> dict[str, Any]:
    """What ``front/card.js`` needs to mark any problem. `markup` turns its text into HTML."""
    options = problem.options if isinstance(problem, Choice) else {}
    return {
        "kind": problem.name,
        "heading": "",
        "name": "",
        "question": "",
        "request": problem.request,
        "options": [{"value": key, "html": markup(text or key)} for key, text in options.items()],
        "answer": None if isinstance(problem, Text) else problem.answer,
        "tolerance": problem.tolerance if isinstance(problem, Number) else 0,
        "correctReply": "",
        "mistakes": [{"value": v, "html": markup(reply)} for reply, v in problem.mistakes.items()],
        "hints": [markup(hint) for hint in problem.hints],
        "solution": "",
        "formerly": [],
        "checklist": [markup(p) for p in problem.rubric] if isinstance(problem, Text) else [],
    }


def card_data(item: Item) -> dict[str, Any]:
    """An item as ``front/card.js`` takes it. It has the answer, so never save it in an output."""
    problem = item.problem
    solution = blocks(problem.answer) if item.kind == "text" else ""
    solution += blocks(str(problem.solution or ""))
    if problem.code:
        solution += Code(problem.code).html()
    data = problem_data(problem, inline)
    data.update(name=item.label, correctReply=inline(item.correct_reply), solution=solution)
    data.update(formerly=list(item.formerly.items()))
    if item.advanced:
        data.update(heading="Advanced")
    if item.kind == "prediction":
        data.update(kind=item.kind, heading=item.label, question=blocks(problem.text))
        data.update(request=_PREDICTION_REQUEST)
    return data


def encode_data(data: object) -> str:
    """Data as base64, so that answers cannot be read in a page's source or a widget's state."""
    return base64.b64encode(json.dumps(data).encode()).decode()


def summary_data(source: LessonItems) -> dict[str, Any]:
    """A lesson as ``front/summary.js`` takes it."""
    rows = [
        {"id": item.id, "name": item.name, "title": inline(item.title), "practice": item.practice}
        for item in source.items.values()
    ]
    return {"rows": rows, "practice": list(source.practice), "statusLabels": STATUS_WORDS}


def card_key(source: LessonItems, item: str) -> str:
    """An identifier by which a widget finds the static HTML of the same card."""
    return digest(source.name, item)[:10]


def static_html(source: LessonItems, item: str, records: dict[str, Record]) -> str:
    """An item, or the `SUMMARY`, for a saved notebook. It shows no reply until it is answered."""
    key = card_key(source, item)
    if item == SUMMARY:
        body = _summary(source, records)
    else:
        found = source.items[one_of("The item", item, source.items)]
        body = _card(found, records.get(item, {}))
    return (
        f'<div class="ts-static" data-static="{key}" style="{_BORDER_STYLE}">{body}'
        f"<style>{_HIDE_DEAD_WIDGET}</style></div>"
    )


def site_html(source: LessonItems, item: str) -> str:
    """An unanswered item, or the `SUMMARY`, as the site shows it to a browser without scripts."""
    if item == SUMMARY:
        body = _summary(source, {})
    else:
        body = _question(source.items[item]) + _request(source.items[item]) + _ENABLE_SCRIPTS
    return f'<div class="ts-static" style="{_BORDER_STYLE}">{body}</div>'


def _card(item: Item, record: Record) -> str:
    answer, is_revealed = record.get("answer"), record.get("revealed")
    parts = [_question(item), _request(item) if answer is None else _answer_and_reply(item, answer)]
    if is_revealed:
        parts.append(_solution(item))
    if answer is None or (item.kind != "prediction" and not is_revealed):
        parts.append(_RUN_TO_ANSWER)
    if answer is None and item.covers:
        parts.append(_covers(item))
    if item.kind == "prediction":
        parts.append(_style("slides.css"))
    return "".join(parts)


def _question(item: Item) -> str:
    """A prediction's text, and any options. An exercise's text is in the cell above its card."""
    html = ""
    if item.kind == "prediction":
        html += f"<b>{item.label}</b>{blocks(item.problem.text)}"
    if isinstance(item.problem, Choice):
        options = "".join(f"<li>{inline(option)}</li>" for option in item.problem.options)
        html += f"<ul>{options}</ul>"
    return html


def _request(item: Item) -> str:
    """What form the answer must have."""
    request = "" if isinstance(item.problem, Choice) else escape(item.problem.request)
    return f"<div>{request}</div>"


def _answer_and_reply(item: Item, answer: Any) -> str:
    text = inline(answer) if isinstance(item.problem, Choice) else escape(shown(answer))
    html = f'<div style="white-space:pre-wrap"><b>Your answer:</b> {text}</div>'
    if item.kind == "text":  # a written answer is not marked
        return html
    verdict = item.problem.check(answer)
    return html + blocks(f"{verdict.feedback} {item.correct_reply if verdict.correct else ''}")


def _solution(item: Item) -> str:
    solution = card_data(item)["solution"]
    if not solution:
        return ""
    heading = "A model answer" if item.kind == "text" else "Solution"
    return f"<b>{heading}</b>{solution}"


def _covers(item: Item) -> str:
    """What covers the outputs that give the answer away, in JupyterLab."""
    return (
        f'<div data-covers="{item.covers}" data-name="{item.label}">{_style("cover.css")}'
        f"<script>(() => {{\n{joined(FRONT / 'notebook_covers.js')}\n}})()</script></div>"
    )


@cache
def _style(name: str) -> str:
    return f"<style>{' '.join((FRONT / name).read_text(encoding='utf-8').split())}</style>"


def _summary(source: LessonItems, records: dict[str, Record]) -> str:
    lines = "".join(
        f"<li>{item.name}, {inline(item.title)}: "
        f"{STATUS_WORDS.get(records.get(item.id, {}).get('status', ''), '')}</li>"
        for item in source.items.values()
    )
    calls = ", ".join(f'<code>ts.practice("{escape(name)}")</code>' for name in source.practice)
    practice = f"<div>To practise: {calls}.</div>" if calls else ""
    return f"<b>Your work in this lesson</b><ul>{lines}</ul>{practice}"
