"""Pools as a QTI 1.2 package, laid out as Canvas exports a quiz with a group for each question."""

import re
import xml.etree.ElementTree as ET

from teachstat.assign.files.versions import digest
from teachstat.assign.files.zips import zipped
from teachstat.assign.issuing.spec import Spec
from teachstat.assign.issuing.variants import empty_key
from teachstat.assign.questions.answer_types import shown
from teachstat.assign.questions.display_blocks import Folded
from teachstat.assign.questions.own_text import Markdown
from teachstat.assign.questions.problems import Choice, Interval, Number, Problem
from teachstat.assign.quizzes.pools import (
    Pool,
    child,
    decimal,
    markup,
    option,
    statement,
    xml_bytes,
)
from teachstat.core.display import Bullets, Paragraph

_RESPONSE = "response1"
_TYPES = {"choice": "multiple_choice_question", "text": "essay_question"}


def canvas_qti(spec: Spec, pools: list[Pool]) -> bytes:
    """The zip for a course's Import Content."""
    # Canvas replaces what it has imported under the same identifier.
    quiz = "q" + digest(empty_key(spec).seed_digest, spec.title)[:24]
    root = ET.Element("questestinterop", xmlns="http://www.imsglobal.org/xsd/ims_qtiasiv1p2")
    assessment = child(root, "assessment", ident=quiz, title=spec.title)
    _metadata(child(assessment, "qtimetadata"), cc_maxattempts="1")
    sections, pictures = child(assessment, "section", ident="root_section"), {}
    for pool in pools:
        group = child(sections, "section", ident=f"{quiz}_{pool.item.id}", title=pool.item.id)
        selection = child(group, "selection_ordering/selection")
        child(selection, "selection_number", "1")
        child(selection, "selection_extension/points_per_item", decimal(pool.item.points))
        for number, (name, problem) in enumerate(pool.named()):
            path = f"images/{digest(quiz, name)[:16]}.png"
            if problem.picture:
                pictures[path] = problem.picture.png
            item = child(group, "item", ident=f"{quiz}_{name}", title=pool.item.id)
            _item(item, problem, pool.item.points, path, number % 2, spec.hints)
    for text in root.iter("mattext"):
        text.text = _for_canvas_mathjax(text.text or "")
    files = {
        f"{quiz}/{quiz}.xml": xml_bytes(root),
        f"{quiz}/assessment_meta.xml": _meta(quiz, spec, pools),
    }
    return zipped({"imsmanifest.xml": _manifest(quiz, list(pictures))} | files | pictures)


def _for_canvas_mathjax(markup: str) -> str:
    r"""Write displayed formulas with ``\(``: Canvas loads MathJax only for that or for ``$$``."""
    return re.sub(r">\\\[(.*?)\\\]</", r">\\(\\displaystyle \1\\)</", markup, flags=re.DOTALL)


def _metadata(parent: ET.Element, **entries: str) -> None:
    for name, entry in entries.items():
        field = child(parent, "qtimetadatafield")
        child(field, "fieldlabel", name)
        child(field, "fieldentry", entry)


def _item(
    item: ET.Element, problem: Problem, points: float, picture: str, end: int, hints: bool
) -> None:
    """Canvas accepts one number for a question, so an interval question asks for one `end`."""
    kind, request = _TYPES.get(problem.name, "numerical_question"), problem.request
    if isinstance(problem, Interval):
        request = f"Answer with its {('lower', 'upper')[end]} end, to within {problem.tolerance:g}."
    metadata = child(item, "itemmetadata/qtimetadata")
    _metadata(metadata, question_type=kind, points_possible=decimal(points))
    asked = statement(problem, f"%24IMS-CC-FILEBASE%24/{picture}", request)
    for number, hint in enumerate(problem.hints if hints else (), 1):
        asked += Folded(f"Hint {number}", Paragraph(hint)).html()
    presentation, rules = child(item, "presentation"), child(item, "resprocessing")
    child(presentation, "material/mattext", f"<div>{asked}</div>", texttype="text/html")
    child(
        rules, "outcomes/decvar", maxvalue="100", minvalue="0", varname="SCORE", vartype="Decimal"
    )
    child(_feedback(item, rules, "general_fb", problem.explain().html()), "other")
    if isinstance(problem, Choice):
        _options(item, presentation, rules, problem)
        return
    blank = child(
        child(presentation, "response_str", ident=_RESPONSE, rcardinality="Single"), "render_fib"
    )
    child(blank, "response_label", ident="answer1", rshuffle="No")
    if isinstance(problem, Number):
        blank.set("fibtype", "Decimal")
        _number(item, rules, problem, end)
    else:
        child(child(rules, "respcondition", **{"continue": "No"}), "conditionvar/other")


def _feedback(item: ET.Element, rules: ET.Element, name: str, text: str) -> ET.Element:
    """Add feedback, and return the place for the condition on which it is shown."""
    rule = child(rules, "respcondition", **{"continue": "Yes"})
    condition = child(rule, "conditionvar")
    child(rule, "displayfeedback", feedbacktype="Response", linkrefid=name)
    feedback = child(item, "itemfeedback", ident=name)
    child(feedback, "flow_mat/material/mattext", text, texttype="text/html")
    return condition


def _full_marks(rules: ET.Element) -> ET.Element:
    """Add the rule that awards the points, and return the place for its condition."""
    rule = child(rules, "respcondition", **{"continue": "No"})
    condition = child(rule, "conditionvar")
    child(rule, "setvar", "100", action="Set", varname="SCORE")
    return condition


def _options(
    item: ET.Element, presentation: ET.Element, rules: ET.Element, problem: Choice
) -> None:
    response = child(presentation, "response_lid", ident=_RESPONSE, rcardinality="Single")
    choices = child(response, "render_choice")
    # Canvas finds words such as "all" and "correct" in the names of feedback, so these are numbers.
    idents = {word: str(number) for number, word in enumerate(problem.options, 1001)}
    for word, meaning in problem.options.items():
        choice = child(choices, "response_label", ident=idents[word])
        child(choice, "material/mattext", option(word, meaning), texttype="text/html")
        condition = _feedback(
            item, rules, f"{idents[word]}_fb", markup(problem.check(word).feedback)
        )
        child(condition, "varequal", idents[word], respident=_RESPONSE)
    child(_full_marks(rules), "varequal", idents[problem.answer], respident=_RESPONSE)


def _number(item: ET.Element, rules: ET.Element, problem: Number, end: int) -> None:
    """Canvas gives full marks for every range that it imports, so no mistake may have one."""

    def asked(value: float | list[float]) -> float:
        return value[end] if isinstance(value, list) else value

    answer = asked(problem.answer)
    either = child(_full_marks(rules), "or")
    child(either, "varequal", decimal(answer), respident=_RESPONSE)
    between = child(either, "and")
    child(between, "vargte", decimal(answer - problem.tolerance), respident=_RESPONSE)
    child(between, "varlte", decimal(answer + problem.tolerance), respident=_RESPONSE)
    mistakes = [
        f"About {shown(round(asked(value), 4))}? {words}"
        for words, value in problem.mistakes.items()
        if abs(asked(value) - answer) > problem.tolerance
    ]
    if mistakes:
        text = markup("Look for your answer among these.", Bullets(mistakes))
        child(_feedback(item, rules, "general_incorrect_fb", text), "other")


def _meta(quiz: str, spec: Spec, pools: list[Pool]) -> bytes:
    root = ET.Element("quiz", identifier=quiz, xmlns="http://canvas.instructure.com/xsd/cccv1p0")
    child(root, "title", spec.title)
    child(root, "description", _for_canvas_mathjax(markup(Markdown(spec.instructions))))
    child(root, "quiz_type", "assignment")
    child(root, "points_possible", decimal(sum(pool.item.points for pool in pools)))
    child(root, "allowed_attempts", "1")
    child(root, "available", "false")
    return xml_bytes(root)


def _manifest(quiz: str, pictures: list[str]) -> bytes:
    space = "http://www.imsglobal.org/xsd/imsccv1p1/imscp_v1p1"
    root = ET.Element("manifest", identifier=f"{quiz}_manifest", xmlns=space)
    metadata = child(root, "metadata")
    child(metadata, "schema", "IMS Content")
    child(metadata, "schemaversion", "1.1.3")
    child(root, "organizations")
    resources = child(root, "resources")
    questions = child(resources, "resource", identifier=quiz, type="imsqti_xmlv1p2")
    child(questions, "file", href=f"{quiz}/{quiz}.xml")
    child(questions, "dependency", identifierref=f"{quiz}_0")
    settings = "associatedcontent/imscc_xmlv1p1/learning-application-resource"
    others = {f"{quiz}/assessment_meta.xml": settings} | dict.fromkeys(pictures, "webcontent")
    for number, (path, kind) in enumerate(others.items()):
        resource = child(resources, "resource", identifier=f"{quiz}_{number}", type=kind, href=path)
        child(resource, "file", href=path)
    return xml_bytes(root)
