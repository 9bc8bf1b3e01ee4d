"""A student works through lesson 1 in JupyterLab, saves it, and comes back."""

import json
import shutil

import pytest

from teachstat.lessons.editions import FIRST_LESSON, lessons
from tests.browser import driver, student
from tests.released.test_lesson_answers import FILES

pytestmark = pytest.mark.browser


def copy_lesson_1(folder):
    folder.mkdir()
    for name in (FIRST_LESSON, "glossary.md"):
        shutil.copy(lessons()[0].with_name(name), folder)
    return folder


def test_a_student_works_through_lesson_1(lab):
    folder = copy_lesson_1(lab.folder / "course")
    with lab.open(f"course/{FIRST_LESSON}", fresh=True) as page:
        page.locator(".ts-summary").wait_for()
        page.wait_for_function("document.querySelector('.jp-WindowedPanel-outer').scrollTop < 50")

        student.assert_accessible(page, ".ts-cover")
        student.work_through_lesson_1(page)
        student.expect(page.locator(".ts-cover")).to_have_count(0)

        cell = page.locator(".jp-CodeCell .cm-content", has_text='check("sprays"')
        cell.fill('lesson.check("sprays", 30 + 4.7)')
        cell.press("Control+Enter")
        student.expect(student.card_of(page, "sprays")).to_contain_text("Not correct")
        student.expect(page.locator(".ts-summary")).to_contain_text("3 to look at again")
        student.assert_accessible(page, ".ts-card")
        driver.command(page, "docmanager:save")
    stored = json.loads((folder / "my-answers" / "01-start-here.json").read_text())
    assert (stored["format"], stored["answers"]["best-power"]["answer"]) == (2, -0.16)

    with lab.open(f"course/{FIRST_LESSON}", run=False, fresh=True) as page:
        student.expect(page.locator(".ts-static").first).to_contain_text("Your answer: ")
        student.expect(page.get_by_text("model not found").locator("visible=true")).to_have_count(0)
        driver.command(page, "notebook:run-all-cells")
        student.assert_lesson_1_is_remembered(page)

        page.get_by_role("link", name="QQ plot", exact=True).first.click()
        heading = page.locator(".jp-MarkdownViewer h2", has_text="QQ plot")
        student.expect(heading).to_be_in_viewport()


def test_a_cover_can_be_lifted_and_answers_from_a_release_open(lab):
    folder = copy_lesson_1(lab.folder / "returning")
    released = FILES["format-1/student-1/my-answers/01-start-here.json"]
    with lab.open(f"returning/{FIRST_LESSON}", fresh=True) as page:
        student.assert_a_cover_can_be_lifted(page)
        (folder / "my-answers").mkdir()
        (folder / "my-answers" / "01-start-here.json").write_bytes(released)
        driver.command(page, "notebook:run-all-cells")
        student.assert_released_answers_are_shown(page, json.loads(released)["answers"])
