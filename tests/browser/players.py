"""Drives a player as a user does, with real mouse, touch and keyboard events."""

from playwright.sync_api import expect

from tests.browser.driver import PATIENCE

expect.set_options(timeout=PATIENCE * 1000)

_LOCATE = """(node, [kind, nth, index]) => {
    node.player.picture.scrollIntoView({block: "nearest"});
    const {overlay, picture} = node.player, box = picture.getBoundingClientRect();
    const target = overlay.targets.filter(each => each.gesture.kind === kind)[nth];
    const [left, top, right, bottom] = index === null ? target.axesBox : target.boxes.at(index);
    const {scale} = overlay;
    const [x, y] = [(left + right) / 2, (top + bottom) / 2].map(at => at * scale);
    return [box.left + x, box.top + y, (right - left) * scale, (bottom - top) * scale];
}"""
_SMALLEST_TEXT = """node => Math.min(...[...node.querySelectorAll("text")].map(text =>
    parseFloat(getComputedStyle(text).fontSize)
    * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b)
))"""
_AXE = """async within =>
    (await axe.run(within ?? document, {resultTypes: ["violations"]})).violations"""


class Player:
    """The nth explorer on a page, once it has painted."""

    def __init__(self, page, nth=0):
        self.page, self.node = page, page.locator(".teachstat-player").nth(nth)
        self.sentence = self.node.locator(".ts-sentence")
        self.notice, self.tip = self.node.locator(".ts-notice"), self.node.locator(".ts-tip")
        self.picture = self.node.locator(".ts-picture")
        self.until("player.paintedFrame")

    def until(self, condition):
        """Wait until a JavaScript expression in `player` is true."""
        script = f"""node => new Promise((done, fail) => {{
            const deadline = Date.now() + {PATIENCE * 1000}, player = node.player;
            const poll = () => ({condition}) ? done() : Date.now() > deadline
                ? fail(new Error("timed out")) : setTimeout(poll, 10);
            poll();
        }})"""
        self.node.evaluate(script)

    def wait_for_python(self, status):
        """Wait until Python is ``ready``, ``busy`` or ``absent``."""
        expect(self.node).to_have_attribute("data-python", status)

    def wait_for_replies(self):
        """Wait until Python has replied to all of the user's requests."""
        asked = "[player.state.connection.inFlight, ...player.state.connection.queue]"
        self.until(
            f"player.state.connection.status == 'absent' || {asked}.every(r => !r || r.record)"
        )

    def control(self, name):
        """A control's slider, menu, box or button. If it is under "More options", that opens."""
        holder = f'[data-control="{name}"]'
        closed = self.node.locator(f".ts-more:not([open]):has({holder}) > summary:visible")
        if closed.count():
            closed.click()
        return self.node.locator(f"button{holder}, {holder} :is(input, select)").first

    def value(self, name):
        return self.node.evaluate("(node, name) => node.player.state.values[name]", name)

    def says(self, words):
        expect(self.sentence).to_contain_text(words)

    def frame(self):
        """A fingerprint of the moving artists' pixels."""
        return hash(self.node.locator("canvas").evaluate("canvas => canvas.toDataURL()"))

    def point(self, kind, index=0, nth=0):
        """The page coordinates of a point of the nth gesture of this kind, such as ``drag``."""
        return self.node.evaluate(_LOCATE, [kind, nth, index])[:2]

    def within(self, kind, across, up, nth=0):
        """The page coordinates at these fractions of that gesture's axes."""
        x, y, width, height = self.node.evaluate(_LOCATE, [kind, nth, None])
        return x + (across - 0.5) * width, y - (up - 0.5) * height

    def drag(self, start, end):
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=5)
        mouse.up()

    def swipe(self, start, end):
        """The same with a finger."""
        session = self.page.context.new_cdp_session(self.page)
        for step in range(7):
            x, y = (a + (b - a) * min(step, 5) / 5 for a, b in zip(start, end, strict=True))
            kind = {0: "touchStart", 6: "touchEnd"}.get(step, "touchMove")
            points = [] if step == 6 else [{"x": x, "y": y}]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        session.detach()

    def slide(self, name, fraction):
        """Drag a slider's handle to a fraction of its track."""
        slider = self.control(name)
        slider.scroll_into_view_if_needed()
        now = slider.evaluate("s => (s.value - s.min) / (s.max - s.min)")
        box = slider.bounding_box()
        y = box["y"] + box["height"] / 2
        self.drag(*((box["x"] + 8 + at * (box["width"] - 16), y) for at in (now, fraction)))

    def smallest_text(self):
        """In pixels on the screen."""
        return self.node.evaluate(_SMALLEST_TEXT)


def serious_faults(page, within=".teachstat-player"):
    """What axe-core finds serious or critical."""
    from axe_playwright_python.sync_playwright import Axe

    if page.evaluate("window.axe === undefined"):
        page.evaluate(Axe().axe_script)
    found = page.evaluate(_AXE, within)
    return [
        (fault["id"], fault["nodes"][0]["html"][:200])
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]
