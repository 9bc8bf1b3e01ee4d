import base64
import html
import re

import nbformat
import numpy as np
import pandas as pd

from teachstat.assign.grading.data_plots import data_plots
from teachstat.assign.questions import Text
from teachstat.core.display import prose
from tests.assign.classroom import AUTOMATIC, HEAD, read_csv, write_csv

ADVISE = HEAD + '[[question]]\nkind = "runs"\n[[question]]\nkind = "advise"\npoints = 4\n'


def picture(mark):
    png = base64.b64encode(b"\x89PNG\r\n\x1a\n\0" + mark).decode()
    output = nbformat.v4.new_output("display_data", {"image/png": png})
    return png, nbformat.v4.new_code_cell(outputs=[output])


def test_each_answer_is_beside_its_own_plots_model_answer_and_rubric(empty):
    empty.build(spec=ADVISE)
    (earlier, first), (own, second) = picture(b"q1"), picture(b"q2")
    notebook = empty.worked("001", q2="Skewed & <wide>.")
    notebook.cells[3:3], notebook.cells[-3:-3] = [first], [second]
    empty.hand_in("a.ipynb", notebook)
    empty.hand_in("b.ipynb", empty.worked("002", q2="Fine."))
    empty.grade()
    cards = re.findall(r"<article.*?</article>", empty.marking(), re.DOTALL)
    for card, student, words in zip(
        cards, ("001", "002"), ("Skewed & <wide>.", "Fine."), strict=True
    ):
        record = empty.variant(student)["records"]["q2"]
        assert f"<blockquote>{html.escape(words)}<" in card
        assert all(prose(part) in card for part in [record["answer"], *record.get("rubric", ())])
        dots = re.search(r'class="dots" d="(.*?)"', card)[1]
        assert dots.count("M") == len(next(iter(record["data"].values())))
    assert (own in cards[0], own in cards[1], earlier in cards[0]) == (True, False, False)


def test_the_data_plots_put_residuals_in_their_order():
    data = pd.DataFrame({"g": list("aabb"), "<y>": [0, 2, 7, 13], "run": [4, 1, 2, 3]})
    drawn = data_plots(Text(text="", data=data))
    dots = re.findall(r'class="dots" d="(.*?)"', drawn)[2]
    heights = np.array(re.findall(r" ([\d.]+)h0", dots), dtype=float)
    assert np.corrcoef(-heights, [1, -3, 3, -1])[0, 1] > 0.9999
    assert "<y>" not in drawn
    assert data_plots(Text(text="", data={"words": list("abc")})) == data_plots(Text(text="")) == ""


def test_marks_from_the_page_join_the_sheet_and_what_they_replace_is_kept(room, capsys):
    for student in ("001", "002"):
        room.hand_in(f"{student}.ipynb", room.worked(student))
    room.grade()
    first, second = read_csv(room.marks)
    write_csv(room.marks, [first | {"mark": "1"}, second | {"mark": "2"}])
    before = room.marks.read_bytes()
    write_csv(new := room.root / "new-marks.csv", [first | {"mark": "4", "comment": "Good."}])
    room.grade("--marks", new)
    assert [total for _, total in room.grade().values()] == [AUTOMATIC + 4, AUTOMATIC + 2, 0]
    assert "1 mark in" in capsys.readouterr().out
    assert [path.read_bytes() for path in room.marks.parent.glob("marks-*")] == [before]
    assert room.try_grading("--marks", room.root / "typo.csv") == 2
