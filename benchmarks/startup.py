"""From a new Python to the first λ explorer's picture."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Row, seconds

OURS = "import teachstat as ts; ts.explore.boxcox()._session.initial_message()"
PEER = """
import io, scipy.stats, pandas, ipywidgets, matplotlib.pyplot as plt, numpy as np
y = np.random.default_rng(0).lognormal(size=(6, 25))
e = (y - y.mean(axis=1, keepdims=True)).ravel()
grid = np.linspace(-2, 2, 161)[:, None, None] + 1e-9
figure, axes = plt.subplots(1, 3, figsize=(9, 3.5), layout="constrained")
axes[0].plot(grid.ravel(), -75 * np.log((y**grid / grid).var(axis=2).mean(axis=1)))
axes[1].plot(np.arange(6).repeat(25), e, "o")
scipy.stats.probplot(e, plot=axes[2])
for ax in axes:
    ax.set(title="title", xlabel="x", ylabel="y")
ipywidgets.FloatSlider()
figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")
"""


def rows() -> Iterator[Row]:
    ours, peer = (
        seconds(partial(subprocess.run, [sys.executable, "-c", code], check=True))
        for code in (OURS, PEER)
    )
    peer_name = "importing scipy.stats, pyplot, pandas and ipywidgets, and drawing the three panels"
    yield Row("`import teachstat` to the first λ explorer", peer_name, ours, peer, target=1)
