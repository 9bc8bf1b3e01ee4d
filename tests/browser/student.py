"""What a student does with lesson 1's cards. It is the same in JupyterLab and on the site."""

import re

from teachstat.lessons import items

ITEMS = items.load("01-start-here").items
ANSWERED = ("shape", "share", "no-remedy", "best-power", "by-hand", "classmate")
WRITTEN = 'No evidence is <b>not</b> "evidence of none", at $5 or $10.\nSo.'


def expect(locator):
    from tests.browser import players  # which needs Playwright, as collecting the tests must not

    return players.expect(locator)


def card(page, name):
    return page.get_by_role("form", name=name, exact=True)


def press(form, name):
    form.get_by_role("button", name=name).click()


def type_in(form, answer):
    form.get_by_role("textbox").fill(answer)
    form.get_by_role("textbox").press("Enter")


def card_of(page, item):
    return card(page, ITEMS[item].name)


def option(page, item, text):
    """The radio button of the option with this text."""
    position = list(ITEMS[item].problem.options).index(text)
    return card_of(page, item).get_by_role("radio").nth(position)


def work_through_lesson_1(page):
    reply, wrong_text = next(iter(ITEMS["shape"].problem.mistakes.items()))
    shape, wrong = card_of(page, "shape"), option(page, "shape", wrong_text)
    press(shape, "Commit")
    expect(shape).to_contain_text("Give an answer first")
    wrong.check()
    page.keyboard.press("ArrowUp")
    expect(wrong).not_to_be_checked()
    page.keyboard.press("ArrowDown")
    expect(shape).not_to_contain_text("Not correct")
    press(shape, "Commit")
    before_any_markup = re.split(r"[$*`]", reply)[0]
    expect(shape).to_contain_text(f"Not correct. {before_any_markup}")
    expect(wrong).to_be_disabled()

    for item in ("share", "no-remedy"):
        option(page, item, ITEMS[item].problem.answer).check()
        press(card_of(page, item), "Commit")
        expect(card_of(page, item)).to_contain_text("✓ Correct")

    power = card_of(page, "best-power")
    for typed, reply in [("low", "one number"), ("0", "logarithm"), ("−0,16", "✓ Correct")]:
        type_in(power, typed)
        expect(power.locator(".ts-reply")).to_contain_text(reply)

    by_hand, hints = card_of(page, "by-hand"), len(ITEMS["by-hand"].problem.hints)
    for hint in range(1, hints + 1):
        expect(by_hand.get_by_role("button", name="solution")).to_have_count(0)
        press(by_hand, f"Hint {hint} of {hints}")
    press(by_hand, "Show the solution")
    expect(by_hand).to_contain_text("Answer: 21")
    type_in(by_hand, "21")  # too late to count

    written = card_of(page, "classmate")
    written.get_by_role("textbox").fill(WRITTEN.removesuffix("\nSo."))
    page.keyboard.type("\nSo.")
    expect(written).not_to_contain_text("A model answer")
    press(written, "Compare")
    written.get_by_role("checkbox").first.check()

    summary, to_do = page.locator(".ts-summary"), len(ITEMS) - len(ANSWERED)
    expect(summary).to_contain_text(f"3 right, 1 written, 2 to look at again, {to_do} still to do")
    expect(summary.locator("p", has_text="For what you missed")).to_contain_text("anova")


def assert_lesson_1_is_remembered(page):
    wrong_text = next(iter(ITEMS["shape"].problem.mistakes.values()))
    expect(option(page, "shape", wrong_text)).to_be_checked()
    expect(card_of(page, "classmate").get_by_role("textbox")).to_have_value(WRITTEN)
    expect(card_of(page, "classmate").get_by_role("checkbox").first).to_be_checked()
    expect(page.locator(".ts-summary")).to_contain_text("3 right, 1 written")


def assert_a_cover_can_be_lifted(page):
    """The first cover hides an output, names its prediction, and has a button that shows it."""
    covers = page.locator(".ts-cover")
    expect(covers.first).to_contain_text(re.compile(r"until you answer Prediction \d"))
    count = covers.count()
    output = page.locator(".ts-covered > :is(.output, .jp-OutputArea)").first.element_handle()
    assert not output.is_visible()
    expect(page.locator(".ts-covered .teachstat-explorer")).to_have_count(0)
    press(covers.first, "Show it anyway")
    expect(covers).to_have_count(count - 1)
    assert output.is_visible()


def assert_released_answers_are_shown(page, saved):
    """Each choice that was saved with its old wording is selected, and has its old verdict."""
    for item, record in saved.items():
        if ITEMS[item].kind in ("prediction", "choice"):
            present = ITEMS[item].current_wording(record["answer"])
            expect(option(page, item, present)).to_be_checked()
            verdict = {"right": "true", "wrong": "false"}[record["status"]]
            expect(card_of(page, item)).to_have_attribute("data-verdict", verdict)


def assert_accessible(page, context=None):
    """axe-core finds nothing serious in the page, or in the part of it that `context` selects."""
    from tests.browser.players import serious_faults

    assert serious_faults(page, context) == []
