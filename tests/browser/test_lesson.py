"""A student works through lesson 1 in JupyterLab, saves it, and comes back."""

import json
import shutil

import pytest

from teachstat.lessons.editions import FIRST_LESSON, lessons
from tests.browser import driver, student

pytestmark = pytest.mark.browser


def test_a_student_works_through_lesson_1(lab):
    folder = lab.folder / "course"
    folder.mkdir()
    for name in (FIRST_LESSON, "glossary.md"):
        shutil.copy(lessons()[0].with_name(name), folder)
    with lab.open(f"course/{FIRST_LESSON}", fresh=True) as page:
        page.locator(".ts-summary").wait_for()
        page.wait_for_function("document.querySelector('.jp-WindowedPanel-outer').scrollTop < 50")

        anova = page.locator(".jp-CodeCell", has_text="Analysis of variance of count").first
        student.expect(anova).to_have_css("filter", "blur(9px)")
        student.work_through_lesson_1(page)
        student.expect(anova).to_have_css("filter", "none")

        cell = page.locator(".jp-CodeCell .cm-content", has_text='check("sprays"')
        cell.fill('lesson.check("sprays", 30 + 4.7)')
        cell.press("Control+Enter")
        student.expect(student.card(page, "Exercise 5")).to_contain_text("for the raw counts")
        student.expect(page.locator(".ts-summary")).to_contain_text("3 to look at again")
        student.assert_accessible(page, ".ts-card")
        driver.command(page, "docmanager:save")
    stored = json.loads((folder / "my-answers" / "01-start-here.json").read_text())
    assert (stored["format"], stored["answers"]["best-power"]["answer"]) == (1, -0.16)

    with lab.open(f"course/{FIRST_LESSON}", run=False, fresh=True) as page:
        student.expect(page.locator(".ts-static").first).to_contain_text(
            "Your answer: A bell curve"
        )
        student.expect(page.get_by_text("model not found").locator("visible=true")).to_have_count(0)
        driver.command(page, "notebook:run-all-cells")
        student.assert_lesson_1_is_remembered(page)

        page.get_by_role("link", name="QQ plot", exact=True).first.click()
        heading = page.locator(".jp-MarkdownViewer h2", has_text="QQ plot")
        student.expect(heading).to_be_in_viewport()
