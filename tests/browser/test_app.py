"""``teachstat app`` in a browser that can reach this machine only."""

import http.client
import re
import secrets
import sys
import time
from pathlib import Path
from urllib.request import url2pathname

import pytest

pytest.importorskip("playwright")

from tests import warm
from tests.browser import driver
from tests.browser.players import serious_faults

pytestmark = pytest.mark.browser

# Stands in for the user's browser, and notes what it was asked to open.
OPENER = (
    "import pathlib, sys; pathlib.Path(sys.argv[0]).with_name('opened').write_text(sys.argv[1])"
)


@pytest.fixture(scope="module")
def app(browser, tmp_path_factory):
    """The app's port, and the address of the page that it opens."""
    pytest.importorskip("voila")
    folder, port = tmp_path_factory.mktemp("app"), driver.free_port()
    (folder / "opener.py").write_text(OPENER)
    command = [*warm.python(), "-m", "teachstat", "app", "--dark", f"--port={port}"]
    settings = {
        "BROWSER": f"'{Path(sys.executable).as_posix()}' '{folder.as_posix()}/opener.py' %s",
        "TEACHSTAT_REEL_SECONDS": "0",
    }
    with driver.serving(command, f"http://127.0.0.1:{port}/voila/static/voila.js", **settings):
        opened, deadline = folder / "opened", time.monotonic() + driver.PATIENCE
        while not (opened.exists() and opened.read_text()) and time.monotonic() < deadline:
            time.sleep(0.05)
        yield port, opened.read_text()


@pytest.fixture(scope="module")
def page(browser, app):
    """The app's page. It must ask nothing of another host, whether or not it would be allowed."""
    port, opened = app
    page, asked = browser.new_page(bypass_csp=True), []
    page.set_default_timeout(driver.PATIENCE * 1000)
    page.on("request", lambda request: asked.append(request.url))
    with page.expect_response(re.compile(r"\?token=")) as response:
        page.goto(opened, wait_until="commit")
    assert "default-src 'self'" in response.value.headers["content-security-policy"]
    page.get_by_role("link", name="Download this report").wait_for()
    yield page
    page.close()
    own = (opened, f"http://127.0.0.1:{port}/", "data:", "blob:")
    assert [url for url in asked if not url.startswith(own)] == []


def answer(port, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=driver.PATIENCE)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    connection.close()
    return response.status, response.headers.get("Location", "").partition("?")[0]


def test_it_needs_its_token_and_its_own_host_name(app):
    port, opened = app
    token = re.search(r"token=(\w{32,})", Path(url2pathname(opened[5:])).read_text())[1]
    assert token not in opened
    assert answer(port, "/") == answer(port, f"/?token={secrets.token_hex(24)}") == (302, "/login")
    assert answer(port, "/login")[0] == 200
    kernel = "/api/kernels/0-0-0-0-0"
    assert answer(port, kernel)[0] == 403
    assert answer(port, f"{kernel}?token={token}")[0] == 404
    assert answer(port, f"{kernel}?token={token}", Host=f"localhost:{port}")[0] == 404
    assert answer(port, f"/?token={token}", Host=f"example.invalid:{port}")[0] == 403


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ("Explorers", "Box-Cox transformation"),
        ("Practice", "Next problem"),
        ("Your data", "Report"),
    ],
)
def test_each_section_fits_a_phone_and_has_no_serious_fault(page, section, words):
    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("button", name=section).click()
    page.get_by_text(words).locator("visible=true").first.wait_for()
    assert page.get_by_role("heading", level=1).first.inner_text() == "teachstat"
    tops = page.locator(".teachstat-sections button").evaluate_all("b => b.map(e => e.offsetTop)")
    assert (len(tops), len(set(tops))) == (3, 1)
    page.wait_for_function("(e => e.scrollWidth <= 390)(document.querySelector('.teachstat-app'))")
    assert serious_faults(page, "html") == []


def test_a_slider_among_the_explorers_moves_the_picture(page):
    page.get_by_role("button", name="Explorers").click()
    slider = page.locator("[data-control=lmbda] input[type=range]")
    slider.wait_for()  # the kernel shows the section, and a hidden slider cannot take a key
    slider.press("ArrowLeft")
    status = page.locator(".teachstat-player [role=status]", has_text="λ = 0.99")
    assert status.inner_text().startswith("At λ = 0.99")


def test_an_upload_over_jupyters_usual_limit_arrives(page):
    rows = "".join(f"{'ab'[i % 2]};{i % 7},5;{'x' * 110_000}\n" for i in range(100))
    file = {"name": "large.csv", "mimeType": "text/csv", "buffer": f"g;y;note\n{rows}".encode()}
    page.get_by_role("button", name="Your data").click()
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload a file").click()
    chooser.value.set_files(file)
    assert "2 groups of 50" in page.get_by_text("100 observations").first.inner_text()
