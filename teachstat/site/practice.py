"""Practice problems that are generated in advance, because a page cannot run Python."""

import html
import json
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from teachstat.assign.questions import Problem, Text, practice_order, registry
from teachstat.assign.questions.data_as_code import frame_source
from teachstat.assign.questions.display_blocks import Copyable, Folded
from teachstat.core.display import Code, Content, Document, Paragraph, Table, prose
from teachstat.lessons import cards


def kinds() -> list[str]:
    """The built-in kinds that practice can draw."""
    usable = {kind for names in practice_order.menus()[0].values() for kind in names}
    return [
        name for name, kind in registry.registered().items() if name in usable and kind.is_built_in
    ]


def files(names: Sequence[str], draws: int) -> dict[str, str]:
    """A script for each kind, and one for the menus: a ``file://`` page cannot fetch JSON."""
    scripts, by_hand = {}, set()
    for name in names:
        problems = [registry.draw(name, seed) for seed in range(draws)]
        scripts[f"practice/{name}.js"] = data_script(name, [_card(problem) for problem in problems])
        if not any(map(_needs_software, problems)):
            by_hand.add(name)
    topics = {
        topic: [k for k in ks if k in names] for topic, ks in practice_order.menus()[0].items()
    }
    rng = registry.generator(0)
    menus = {}
    for topic, members in topics.items():
        if members:
            by_hand_members = [kind for kind in members if kind in by_hand]
            menus[topic] = {
                "all": practice_order.shuffled_round(members, rng),
                "byHand": practice_order.shuffled_round(by_hand_members, rng)
                if by_hand_members
                else [],
            }
    return scripts | {"practice/menus.js": data_script("menus", menus)}


def data_script(name: str, data: object) -> str:
    """A script that passes `data` to ``front/loading.js``."""
    key, value = json.dumps(name), json.dumps(cards.encode_data(data))
    return f"(window.teachstatData ??= {{}})[{key}] = {value};\n"


def _needs_software(problem: Problem) -> bool:
    return problem.data is not None and bool(problem.code or not problem.picture)


def _card(problem: Problem) -> dict[str, Any]:
    question: list[Content] = [*problem.paragraphs]
    if problem.picture:
        question.append(problem.picture)
    link = ""
    if problem.data is not None and _needs_software(problem):
        source = f"import pandas as pd\n{frame_source('data', problem.data, width=70)}"
        table = Table(problem.data, index=False, digits=12, most=len(problem.data))
        question += [Folded("The data", table), Folded("The data, as Python", Copyable(source))]
        address = html.escape(f"data:text/csv,{quote(problem.data.to_csv(index=False))}")
        link = f'<p><a download="data.csv" href="{address}">Download the data</a></p>'
    solution: list[Content] = [problem.working()]
    if isinstance(problem, Text):
        solution.insert(0, problem.answer)
    if problem.code:
        imports = "import numpy as np\n" if "np." in problem.code else ""
        solution += [Paragraph("", "In Python:"), Code(imports + problem.code)]
    return cards.problem_data(problem, prose) | {
        "name": "Practice problem",
        "question": Document("", question).html(typeset=False) + link,
        "solution": Document("", solution).html(typeset=False),
    }
