"""An explorer of a user's own that declares every kind of gesture."""

import numpy as np

from teachstat.extend import Explorer, Paragraph, Readout, controls


class Sandbox(Explorer):
    """Every axis runs from 0 to 10, but the y of the second, which is logarithmic from 1 to 100."""

    title = "Sandbox"
    hint = "Touch everything."

    def __init__(self):
        self.heights, self.clicked = np.array([2.0, 5.0, 8.0]), None
        super().__init__(
            {"x": controls.slider("x", 4, 0, 10, 2), "y": controls.log_slider("y", 10, 0, 2, 1)},
            {"box": controls.slider("box", 1, 1, 3), "start": controls.entry("start", 1.0)},
        )

    def draw(self, figure):
        points, plane, lane = figure.subplots(1, 3)
        for ax in figure.axes:
            ax.set(xlim=(0, 10), ylim=(0, 10))
        plane.set(yscale="log", ylim=(1, 100))
        (dots,), (mean,), (start,) = (points.plot([], [], shape) for shape in "os^")
        (handle,), words = plane.plot([], [], "D"), plane.text(0, 2, "")
        self.moving(dots, mean, start, handle, words, lane)
        self.record("x", "y", "box")
        self.play("x", seconds=0.05)
        self.drag(handle, x="x", y="y")
        self.drag(start, x=("start", lambda x: 2 * x))
        self.drag_points(dots, lambda i, x, y: self.heights.put(i, y))
        self.drag_points(mean, self._move_all, label="Group")
        self.pick((plane, [(0, 3, 50, 100), (3, 6, 50, 100), (6, 9, 50, 100)]), "box", label="Box")
        (fixed,) = points.plot([1, 2], [9.5, 9.5], "x")
        self.pick(fixed, lambda i: setattr(self, "clicked", i))
        self.describe(lambda: [f"height {height:.0f}" for height in self.heights])
        self.hover(dots)

        def step():
            x, y = self["x"], self["y"]
            dots.set_data([3, 5, 7], self.heights)
            mean.set_data([9], [self.heights.mean()])
            start.set_data([self["start"] / 2], [0.5])
            handle.set_data([x], [y])
            words.set(x=x, text=f"at {x}")
            sentence = (
                f"x {x}, y {y:.0f}, box {self['box']}, start {self['start']:.0f}, "
                f"heights {self.heights.round().astype(int)}, clicked {self.clicked}."
            )
            lane.set_xlim(0, 11 - x)
            return Readout(sentence, folded={"More": [Paragraph(f"x is {x}")]})

        return step

    def _move_all(self, _, x, y):
        self.heights += y - self.heights.mean()


class Samples(Explorer):
    """Chosen stops, a hidden counter, and a drag whose meaning depends on a menu."""

    title, hint = "Samples", "Resample."

    def __init__(self):
        counter = controls.slider("sample", 0, 0, 1000)
        controls.show(counter, False)
        super().__init__(
            {"x": controls.slider("x", 5, 0, 100), "sample": counter},
            {
                "unit": controls.choice("unit", {"1": 1, "10": 10, "100": 100}),
                "resample": controls.button("Resample"),
            },
        )

    def draw(self, figure):
        ax = figure.subplots()
        ax.set(xlim=(0, 10), ylim=(0, 1))
        (dot,) = ax.plot([], [], "o")
        self.moving(dot)
        self.record(x=[2, 20, 50], unit=[1, 10], sample=[0, 1, 2])
        self.jump("resample", sample=lambda: self["sample"] + 1)
        self.drag(dot, x=("x", lambda x: x * self["unit"]))

        def step():
            dot.set_data([self["x"] / self["unit"]], [0.5])
            return Readout(f"Sample {self['sample']}, {self['x']} in units of {self['unit']}.")

        return step


class Counter(Explorer):
    """One recorded slider. The other controls and the points need variants in a web page."""

    title, hint = "Counter", "Type an offset."
    hint_actions = (("set", "offset"),)
    offline_hint, offline_hint_actions = "Press Add.", (("press", "add"),)
    redraws = ("colour", "size")
    page_frames = 300

    def __init__(self):
        self.counts, self.heights = [0], np.array([2.0, 5.0])
        super().__init__(
            {
                "x": controls.slider("x", 1, 0, 3),
                "add": controls.button("Add"),
                "reset": controls.button("Reset"),
            },
            {
                "colour": controls.choice("colour", ["red", "green", "blue"]),
                "size": controls.slider("size", 10, 10, 50),
                "offset": controls.entry("offset", 0.0),
            },
            density=0.5,
        )
        self.page_values = {"size": (10, 30)}
        self.on_click("add", lambda: self.counts.append(self.counts[-1] + 1))
        self.on_click("reset", self._reset)

    def _reset(self):
        self.counts, self.heights = [0], np.array([2.0, 5.0])

    def draw(self, figure):
        unused, ax = figure.subplots(1, 2)
        unused.set_axis_off()
        ax.set(xlim=(0, 5), ylim=(0, 12), xticks=[], yticks=[])
        (dots,) = ax.plot([], [], "o", color=self["colour"], ms=self["size"])
        self.moving(dots)
        self.record("x")
        self.drag_points(dots, lambda i, x, y: self.heights.put(i, y), recorded=True)

        def step():
            dots.set_data([self["x"], 4], self.heights + self["offset"])
            return Readout(
                f"x {self['x']}, count {self.counts[-1]}, {self['colour']}, size {self['size']}, "
                f"heights {self.heights.round().astype(int)}."
            )

        return step
