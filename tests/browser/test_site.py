"""A student uses the site from its files, on a phone, with no server."""

import json

import pytest

import teachstat as ts
from teachstat.lessons import cards
from teachstat.lessons.editions import FIRST_LESSON, lessons
from tests.browser import student
from tests.browser.student import card, expect, press
from tests.released.test_lesson_answers import FILES

pytestmark = pytest.mark.browser
PHONE = {"width": 390, "height": 800}
STORE = "([name, entry]) => { localStorage[`teachstat:${name}`] = JSON.stringify(entry) }"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    building = pytest.importorskip("teachstat.site.build")
    folder = tmp_path_factory.mktemp("site")
    first = [lessons()[0].with_name(FIRST_LESSON)]
    plan = building.SiteOptions(
        lessons=first, explorers=["boxcox"], kinds=["anova", "qq-plot"], draws=2
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("teachstat.explore.player.recording.MAX_FRAMES", 20)
        building.build(folder, plan)
    return folder


@pytest.fixture
def visit(site, page):
    """Opens a page of the site on a phone that has not been there before."""
    page.set_viewport_size(PHONE)
    page.goto((site / "search.html").as_uri())
    page.evaluate("localStorage.clear()")
    return lambda name: page.goto(f"{site.as_uri()}/{name}")


def assert_fits_and_is_accessible(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    student.assert_accessible(page)


def assert_the_slider_moves_the_picture(page):
    from tests.browser.players import Player

    player = Player(page)
    before = player.frame()
    player.control("lmbda").press("Home")
    player.says("λ = -2")
    assert player.frame() != before


def test_a_student_works_through_lesson_1(page, visit, site):
    visit("index.html")
    assert_fits_and_is_accessible(page)
    page.get_by_role("link", name="Start the course").click()
    assert_the_slider_moves_the_picture(page)

    expect(page.locator(".ts-cover").first).to_be_visible()
    assert_fits_and_is_accessible(page)
    student.work_through_lesson_1(page)
    expect(page.locator(".ts-cover")).to_have_count(0)
    page.emulate_media(color_scheme="dark")
    assert_fits_and_is_accessible(page)

    page.get_by_role("link", name="QQ plot", exact=True).first.click()
    expect(page.get_by_role("heading", name="QQ plot")).to_be_in_viewport()
    page.locator(".home").click()
    expect(page.locator(".lessons")).to_contain_text(f"6 of {len(student.ITEMS)} answered")
    page.locator(".lessons a").click()
    student.assert_lesson_1_is_remembered(page)
    assert (site / page.get_by_text("Download this notebook").get_attribute("href")).is_file()

    page.once("dialog", lambda question: question.accept())
    press(page, "Start this lesson again")
    expect(page.locator(".ts-summary")).to_contain_text(f"{len(student.ITEMS)} still to do")


def test_a_lessons_switch_works_and_its_variants_load_only_when_needed(page, visit, site):
    from tests.browser.players import Player

    visit("01-start-here.html")
    player = Player(page)
    assert page.evaluate("window.teachstatVariants") is None
    expect(player.control("shift")).to_be_hidden()
    before = player.sentence.text_content()
    player.control("ignore_groups").click()
    expect(player.sentence).not_to_have_text(before)
    assert "teachstat.variants" not in (site / "notebooks" / FIRST_LESSON).read_text("utf-8")


def test_practice_marks_and_remembers(page, visit):
    visit("practice.html#anova")
    problem, form = ts.questions.draw("anova", 0), card(page, "Practice problem")
    student.type_in(form, str(next(iter(problem.mistakes.values()))))
    expect(form).to_contain_text("Not correct. ")
    student.type_in(form, f"{problem.answer:.3f}")
    expect(form.locator(".ts-solution math").first).to_be_visible()
    assert_fits_and_is_accessible(page)
    page.reload()
    expect(form).to_contain_text("✓ Correct")

    page.get_by_label("Topic").select_option("normality")
    expect(form.locator("img")).to_be_visible()
    press(page, "Next problem")
    expect(page.get_by_role("heading", name="Problem 2")).to_be_visible()
    problem = ts.questions.draw("qq-plot", 1)
    form.get_by_role("radio").nth(list(problem.options).index(problem.answer)).check()
    press(form, "Check")
    expect(page.get_by_role("status")).to_have_text("Solved 2 of 2 tried.")


def test_search_and_the_gallery(page, visit):
    visit("search.html?q=<b>nowhere")
    expect(page.get_by_role("status")).to_contain_text("Nothing was found")
    page.get_by_role("searchbox").fill("box cox transformation")
    expect(page.locator("#results a").first).to_contain_text("Box-Cox transformation")
    page.get_by_role("searchbox").fill("marine biolog")
    expect(page.locator("#results mark").first).to_have_text("marine")
    assert_fits_and_is_accessible(page)
    page.locator("#results a").click()
    expect(page.get_by_role("heading", name="The question")).to_be_in_viewport()
    page.get_by_role("link", name="Gallery").click()
    assert_fits_and_is_accessible(page)
    page.locator(".gallery a").click()
    assert_the_slider_moves_the_picture(page)


def test_a_cover_can_be_lifted_and_an_exercises_output_unfolded(page, visit):
    visit("01-start-here.html")
    student.assert_a_cover_can_be_lifted(page)
    fold = page.locator(".folded:has(> .highlight)").first
    expect(fold.locator(".output").first).to_be_hidden()
    fold.get_by_text("Show the output").click()
    expect(fold.locator(".output").first).to_be_visible()
    assert_fits_and_is_accessible(page)


@pytest.mark.parametrize("name", [name for name in FILES if "01-start-here" in name])
def test_answers_from_a_release_open_and_keep_their_verdicts(page, visit, name):
    released = json.loads(FILES[name])
    page.evaluate(STORE, ["lesson:01-start-here", released])
    visit("01-start-here.html")
    student.assert_released_answers_are_shown(page, released["answers"])
    student.type_in(student.card_of(page, "sprays"), "1")
    stored = json.loads(page.evaluate("localStorage['teachstat:lesson:01-start-here']"))
    assert stored["format"] == 2
    assert stored["answers"].keys() == {*released["answers"], "sprays"}
    page.reload()
    student.assert_released_answers_are_shown(page, released["answers"])


def test_practice_of_format_1_keeps_its_score_and_replaces_an_answered_choice(page, visit):
    work = {"answer": "A", "status": "right", "revealed": True}
    topics = {"normality": {"turn": 0, "kind": "qq-plot", "draw": 0, "work": work}}
    progress = {"topics": topics, "dealt": {"qq-plot": 1}, "tried": 3, "solved": 2}
    page.evaluate(STORE, ["practice", {"format": 1, "answers": progress}])
    visit("practice.html#normality")
    expect(page.get_by_role("status")).to_have_text("Solved 2 of 3 tried.")
    expect(card(page, "Practice problem")).to_have_attribute("data-verdict", "")


def test_answers_of_a_later_format_are_left_alone(page, visit):
    later = '{"format":3,"answers":{}}'
    page.evaluate("text => localStorage['teachstat:lesson:01-start-here'] = text", later)
    visit("01-start-here.html")
    student.type_in(student.card_of(page, "best-power"), "0")
    expect(student.card_of(page, "best-power")).to_contain_text("will not keep your answers")
    assert page.evaluate("localStorage['teachstat:lesson:01-start-here']") == later


def test_the_script_marks_as_python_does(page):
    number = ts.questions.Number(text="", answer=1.234, mistakes={"A.": 2, "B.": 2.012})
    interval = ts.questions.Interval(text="", answer=(-0.2, 0.5), mistakes={"C.": (0, 1)})
    typed = [
        "1.244",
        "1.2441",
        "1,23",
        "1,234",
        "123.4e-2",
        " +1.23 ",
        "2.003",
        "2.009",
        "1.3",
        ".",
    ]
    typed += [
        "nan",
        "1e999",
        "0x1",
        "(0.5, −0.2)",
        "[-.2;.5]",
        "-0,2 to 0,5",
        "0,1",
        "0 1 2",
        "x y",
    ]
    script = (cards.FRONT / "marking.js").read_text(encoding="utf-8").replace("export ", "")
    marking = f"""([item, typed]) => {{ {script}
        return typed.map(text => readAnswer(item, text))
            .map(read => "value" in read ? markAnswer(item, read.value).html : null) }}"""
    for problem in (number, interval):
        replies = page.evaluate(marking, [cards.problem_data(problem, str), typed])
        for text, reply in zip(typed, replies, strict=True):
            feedback = problem.check(text).feedback
            if reply is None:
                assert feedback.startswith(("The answer must", "Not answered")), text
            else:
                assert reply[5:].replace("</b>", "").strip() == feedback, text
