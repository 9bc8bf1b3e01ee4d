"""From a key press on the λ slider to new pixels, timed inside a real JupyterLab."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row
from tests.browser import driver
from tests.browser.players import Player

OURS = "import teachstat as ts\nts.explore.boxcox()"
PEER = f"""
import sys; sys.path.insert(0, {str(Path(__file__).parents[1])!r})
import ipywidgets, teachstat as ts
from benchmarks.explorers import pyplot, with_pyplot
explorer = ts.explore.boxcox()

@ipywidgets.interact(lmbda=ipywidgets.FloatSlider(1, min=-2, max=2, step=0.01))
def show(lmbda):
    with_pyplot(explorer, "lmbda", lmbda)
    pyplot.show()
"""
# From the key to the start of the first frame after the new picture is painted or decoded.
PRESS = """async () => {
    const picture = () => document.querySelector('.jp-OutputArea :is(img, canvas)');
    const look = () => picture()?.src ?? picture()?.ariaLabel;
    const slider = document.querySelector('.jp-OutputArea :is(.noUi-handle, input[type=range])');
    const old = look(), start = performance.now();
    const shown = new Promise(done => {
        const watch = new MutationObserver(() => {
            if (look() && look() !== old) { watch.disconnect(); done(picture()); }
        });
        watch.observe(document.body, {subtree: true, childList: true, attributes: true});
    });
    const key = {key: 'ArrowLeft', bubbles: true, cancelable: true};
    slider.dispatchEvent(new KeyboardEvent('keydown', key));
    await (await shown).decode?.();
    await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
}"""
# Every message to or from a kernel is held up for window.lag milliseconds.
LAG = """lag => {
    const isPatched = "lag" in window, send = WebSocket.prototype.send, slowed = new WeakSet();
    const later = work => window.lag ? setTimeout(work, window.lag) : work();
    window.lag = lag;
    if (!isPatched) WebSocket.prototype.send = function (data) {
        const receive = this.onmessage;
        if (!slowed.has(this)) this.onmessage = event => later(() => receive(event));
        slowed.add(this);
        later(() => send.call(this, data));
    };
}"""
RUNS = 5


def latency(page, lag: int = 0) -> float:
    page.evaluate(LAG, lag)
    times = []
    for _ in range(25):
        page.wait_for_timeout(300 + 2 * lag)
        driver.wait_until_idle(page)
        times.append(page.evaluate(PRESS))
    page.wait_for_timeout(2 * lag)
    page.evaluate(LAG, 0)
    return statistics.median(times[4:])


def run(lab: driver.Lab) -> tuple[float, float, float]:
    """Ours, ours with a slow connection, and the peer's."""
    with lab.open(lab.write(OURS)) as page:
        Player(page).until("player.state.recordingFinished")
        ours, distant = latency(page), latency(page, lag=150)
    with lab.open(lab.write(PEER)) as page:
        page.wait_for_selector(".jp-OutputArea img")
        return ours, distant, latency(page)


def rows() -> Iterator[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        driver.chromium() as browser,
        driver.jupyterlab(browser, folder) as lab,
    ):
        runs = sorted((run(lab) for _ in range(RUNS)), key=lambda each: each[2] / each[0])
    ours, _, peer = runs[0]
    remark = f"the worst of {RUNS} runs; the best was {runs[-1][2] / runs[-1][0]:.0f}×"
    work = "λ slider, key press to pixels in JupyterLab"
    yield Row(work, "`interact` and pyplot", ours, peer, 25, remark=remark)
    near, distant, _ = map(statistics.median, zip(*runs, strict=True))
    work = "the same, with 150 ms added to each kernel message"
    yield Row(work, "with nothing added", distant, near, 1.2, at_most=True)
