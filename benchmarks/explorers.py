"""An explorer's work in the kernel: an unrecorded frame, the first picture, and a recording."""

import json
import time
from collections.abc import Iterator
from itertools import cycle

import ipywidgets as widgets
import numpy as np
from IPython.core.pylabtools import print_figure
from matplotlib import pyplot

import teachstat as ts
from benchmarks.harness import Row, seconds
from teachstat.explore.base import Explorer
from teachstat.explore.player import page
from teachstat.explore.player.recording import seconds_per_cell
from teachstat.explore.player.session import PlayerMessage
from teachstat.plots.canvas import DPI
from teachstat.plots.style import house_style

SLIDERS = (widgets.IntSlider, widgets.FloatSlider, widgets.FloatLogSlider)


def with_pyplot(explorer: Explorer, name: str, value: float) -> pyplot.Figure:
    """What a function under ``interact`` does: a new pyplot figure with everything on it."""
    explorer.controls[name].unobserve_all()
    explorer.controls[name].value = value
    with house_style():
        figure = pyplot.figure(figsize=explorer.size, dpi=DPI, layout="constrained")
        explorer.draw(figure)()
    return figure


def collect_messages(explorer: Explorer) -> list[PlayerMessage]:
    """The messages that a player would get from now on."""
    messages: list[PlayerMessage] = []
    explorer._session.listeners.append(messages.append)
    return messages


def row(name: str) -> Row:
    ours, peer = getattr(ts.explore, name)(), getattr(ts.explore, name)()
    collect_messages(ours)
    key, slider = next(
        (key, control)
        for key, control in ours.controls.items()
        if isinstance(control, SLIDERS) and control.layout.display != "none"
    )
    stops = np.linspace(slider.min, slider.max, 41)
    if isinstance(slider, widgets.FloatLogSlider):
        stops = slider.base**stops
    stops = list(dict.fromkeys(type(slider.value)(stop) for stop in stops))
    values, peer_values = cycle(stops), cycle(stops[:: max(1, len(stops) // 7)])

    def step() -> None:
        slider.value = next(values)

    def redraw() -> None:
        figure = with_pyplot(peer, key, next(peer_values))
        print_figure(figure, "png", bbox_inches="tight")  # as the inline backend shows a figure
        pyplot.close(figure)

    live = slider.continuous_update
    return Row(
        f"`{name}` explorer, an unrecorded frame of `{key}`",
        "`interact` and pyplot",
        seconds(step, repeats=81 if live else 15),
        seconds(redraw, repeats=7),
        target=20 if live else None,
        remark="" if live else "a simulation, on release",
    )


def boxcox_rows(model: ts.Model | None, size: str) -> Iterator[Row]:
    """The λ explorer as geometry, against the same explorer rendered in the kernel."""
    ours, peer = ts.explore.boxcox(model), ts.explore.boxcox(model)
    messages, powers = collect_messages(ours), cycle(np.linspace(-1.995, 1.995, 37))
    picture = "a PNG, with its background cached"

    def geometry() -> None:
        ours.controls["lmbda"].value = next(powers)

    def pixels() -> None:
        peer.controls["lmbda"].value = next(powers)
        peer.png()

    step, peer_step = seconds(geometry, repeats=37), seconds(pixels, repeats=37)
    yield Row(f"λ, an unrecorded frame, {size}", picture, step, peer_step, target=1, limit=0.1)
    sent = max(len(json.dumps(content)) + len(parts["frame"]) for content, parts in messages[1:])
    limit = 5 if model is None else None
    yield Row(
        "the size of that frame",
        picture,
        sent / 1000,
        len(peer.png()) / 1000,
        at_most=True,
        limit=limit,
        unit="kB",
    )

    def first() -> None:
        info = {"title": "", "output": ""}
        page.fragment(info, ts.explore.boxcox(model)._session.initial_message(), "", None)

    times = seconds(first, repeats=9), seconds(lambda: ts.explore.boxcox(model).png(), repeats=9)
    yield Row(f"λ, the first picture, {size}", "a PNG", *times, target=1.25, at_most=True)
    start = time.perf_counter()
    ours._session.record(seconds_per_cell())
    yield Row(f"λ, a cell's recording, {size}", "", time.perf_counter() - start, 0, limit=2)


def rows() -> Iterator[Row]:
    pyplot.switch_backend("agg")
    yield from boxcox_rows(None, "n = 150")
    rng = np.random.default_rng(0)
    data = {"y": rng.lognormal(size=100_000), "group": rng.integers(6, size=100_000)}
    yield from boxcox_rows(ts.Model(data, "y", by="group"), "n = 100,000")
    yield from (row(name) for name in ts.explore.__all__ if name != "workbench")
