"""What counts as missing: NA among labels, and the user's own codes."""

import pytest

import teachstat as ts
from teachstat.core.display.messages import fixes_in
from teachstat.core.fixes import Fix


def model_of(text, **options):
    return ts.Model(ts.read(text.encode(), **options), "y", by="g")


@pytest.mark.parametrize("sign", ["NA", "N/A", "NaN", "."])
@pytest.mark.parametrize("place", ["y", "x"])
def test_a_label_is_missing_if_a_number_is_missing_that_way_anywhere(sign, place):
    last = f"a,{sign},1" if place == "y" else f"a,3,{sign}"
    model = model_of(f"g,y,x\na,1,1\na,2,1\nb,4,2\nb,6,2\n{sign},5,3\n{sign},9,3\n{last}\n")
    assert model.groups.labels == ("a", "b")
    assert f"'{sign}' in 'g' was read as missing" in model.notes[0]


def test_otherwise_it_is_a_group_until_the_user_says_so():
    text = "g,y\nEU,1\nEU,2\nNA,5\nNA,9\nAS,-\nAS,4\nAS,3\n"
    assert model_of(text).groups.labels == ("AS", "EU", "NA")
    assert fixes_in(model_of(text).notes[0]) == (Fix("missing", "NA"),)
    assert model_of(text, missing="NA").groups.labels == ("AS", "EU")


@pytest.mark.parametrize("codes", [[-999, "n.d."], ["-999", "N.D."], (-999.0, " n.d.")])
def test_codes_match_numbers_however_they_are_written(codes):
    text = "g;y\na;1,5\na;-999\na;2\nb;−999,0\nb;n.d.\nb;4\nb;999\n-999;7\n"
    model = model_of(text, missing=codes)
    assert model.y.tolist() == [1.5, 2, 4, 999]
    assert "in 1 cell of 'g' and 3 cells of 'y'" in model.notes[0]


def test_a_code_that_is_nowhere_is_pointed_out():
    assert "No cell holds 99" in model_of("g,y\na,1\na,-99\n", missing=99).notes[0]


@pytest.mark.parametrize("codes", [{"y": 9}, [None], [[9]], b"9"])
def test_a_code_must_be_a_number_or_text(codes):
    with pytest.raises(ts.DataError, match="missing-value code"):
        model_of("g,y\na,1\n", missing=codes)
