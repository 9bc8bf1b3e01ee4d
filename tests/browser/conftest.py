"""One Chromium and one JupyterLab for all the browser tests."""

import os
from contextlib import ExitStack

import pytest

from tests.browser import driver


@pytest.fixture(scope="package")
def browser():
    with ExitStack() as stack:
        try:
            yield stack.enter_context(driver.chromium())
        except driver.NoBrowser as reason:
            (pytest.fail if os.environ.get("TEACHSTAT_NEEDS_BROWSER") else pytest.skip)(str(reason))


@pytest.fixture(scope="package")
def lab(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with driver.jupyterlab(browser, folder, TEACHSTAT_REEL_SECONDS="0.5") as running:
        yield running


@pytest.fixture(scope="package")
def plain_page(browser):
    """A page on a 2× screen, for files that need no server."""
    with browser.new_context(device_scale_factor=2) as context:
        context.set_default_timeout(driver.PATIENCE * 1000)
        yield context.new_page()


@pytest.fixture
def page(plain_page):
    """That page, 1,000 pixels wide and light. An error in its scripts fails the test."""
    errors = []

    def note(error):
        errors.append(error)

    plain_page.set_viewport_size({"width": 1000, "height": 900})
    plain_page.emulate_media(color_scheme="light")
    plain_page.on("pageerror", note)
    yield plain_page
    plain_page.remove_listener("pageerror", note)
    assert not errors
