"""Take the manual's pictures in a real JupyterLab: ``python run.py pictures``."""

import io
import os
import re
import tempfile
from pathlib import Path

from PIL import Image

import teachstat as ts
from tests.browser import driver

IMAGES = Path(__file__).parent / "images"
OUTPUT = ".jp-OutputArea-output:visible"
WIDTH = 1000


def shot(element) -> Image.Image:
    return Image.open(io.BytesIO(element.screenshot())).convert("RGB")


def compact(image: Image.Image) -> Image.Image:
    return image.quantize(200, method=Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)


def first_example() -> str:
    """The code of the getting-started page, as far as its model, without what it prints."""
    page = (IMAGES.parent / "getting-started.md").read_text(encoding="utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL)[:2])
    return re.sub(r"(?m)^print.*$", "", code)


def stills(lab: driver.Lab) -> None:
    calls = {name: f"ts.explore.{name}()" for name in ts.explore.__all__}
    calls["check"] = 'ts.check(ts.Model(ts.datasets.crabs(), "count", by="site"))'
    calls["getting-started"] = f"{first_example()}\nts.check(model)"
    notebook = lab.write("import teachstat as ts", *calls.values())
    with lab.open(notebook, width=WIDTH, height=3400) as page:
        page.wait_for_timeout(3000)
        for name, output in zip(calls, page.locator(OUTPUT).all(), strict=True):
            image = shot(output)
            if name == "workbench":  # the report below its tabs has a picture of its own
                image = image.crop((0, 0, image.width, 1500))
            compact(image).save(IMAGES / f"{name}.png", optimize=True)


def animation(lab: driver.Lab) -> None:
    """λ from 1 to −0.6 and back to the peak, with the cell that opens the explorer."""
    cell = 'model = ts.Model(ts.datasets.crabs(), "count", by="site")\n'
    cell += "ts.explore.boxcox(model, shift=1)"
    with lab.open(lab.write("import teachstat as ts", cell), width=WIDTH) as page:
        handle, frames = page.locator("[data-gesture=drag]").first, []
        for key in [None] + ["ArrowLeft"] * 20 + ["ArrowRight"] * 5:
            for _ in range(8 if key else 0):
                handle.press(key)
            handle.focus()
            page.wait_for_timeout(500)
            driver.wait_until_idle(page)
            frames.append(compact(shot(page.locator(".jp-CodeCell").nth(1))))
    pauses = [1500, *[160] * (len(frames) - 2), 2500]
    first, *rest = frames
    first.save(IMAGES / "boxcox.gif", save_all=True, append_images=rest, duration=pauses, loop=0)


if __name__ == "__main__":
    os.environ["TEACHSTAT_RECORDING_SECONDS"] = "0"  # Python sends each frame
    with (
        tempfile.TemporaryDirectory() as folder,
        driver.chromium() as browser,
        driver.jupyterlab(browser, folder) as running,
    ):
        stills(running)
        animation(running)
