import io

import numpy as np
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook
from PIL import Image

from teachstat.plots import style
from teachstat.plots.canvas import encode, new_figure
from teachstat.plots.thinning import thin_rows


def test_pillow_reads_back_every_pixel():
    figure = new_figure((2.31, 1.57))
    figure.subplots().imshow(np.random.default_rng(0).random((9, 9, 3)))
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[..., :3]
    assert np.array_equal(Image.open(io.BytesIO(encode(figure))), pixels)


def test_long_labels_that_differ_at_the_end_stay_distinct():
    names = [style.plain(f"A very long treatment, number {i}", 10) for i in range(30)]
    assert len(set(names)) == 30
    assert set(map(len, names)) == {10}


def test_users_labels_are_drawn_as_they_are():
    labels = ["$5 to $10", r"$\nosuch$", "_x", "甘蔗"]
    with style.house_style():
        figure = new_figure((5, 3))
        ax = figure.subplots()
        style.label_groups(ax, labels)
        legend = style.legend(ax, [(ax.plot([0, 1])[0], label) for label in labels])
        figure.canvas.draw()
    for texts in (ax.get_xticklabels(), legend.get_texts()):
        unwrapped = [" ".join(text.get_text().split()) for text in texts]
        assert [text.replace(r"\$", "$") for text in unwrapped] == labels


def test_thinning_keeps_both_tails():
    values = np.random.default_rng(0).permutation(100_000)
    kept = values[thin_rows(values)]
    assert len(kept) == len(set(kept)) == 2000
    assert {*range(25), *range(99_975, 100_000)} <= set(kept)


def test_a_notebook_still_shows_pyplot_figures_after_a_teachstat_plot():
    cells = [
        "import teachstat as ts; m = ts.Model(ts.datasets.crabs(), 'count', by='site')",
        "ts.plots.pairwise_intervals(ts.pairwise(m))",
        "from matplotlib import pyplot; pyplot.plot([1, 2])",
    ]
    notebook = new_notebook(cells=[new_code_cell(cell) for cell in cells])
    for cell in NotebookClient(notebook).execute().cells[1:]:
        assert any("image/png" in output.get("data", {}) for output in cell.outputs)
