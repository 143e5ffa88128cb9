import math
from pathlib import Path

import pytest

from yearclass.errors import InputError
from yearclass.files.r_text import parse_r_text


def parse(text):
    return parse_r_text(text, Path("run.rdat"))


def test_values_names_and_attributes():
    parsed = parse(
        '# a comment (\nlist(a = 1.5e+001, `b c` = "x, # )", n = 3L,\n'
        "m = structure(c(1, NA, -1.#INDe+000, -nan(ind)), dim = c(2L, 2L), .Names = NULL))"
    )
    assert [parsed.named[name] for name in ("a", "b c", "n")] == [15, "x, # )", 3]
    matrix = parsed.named["m"]
    assert [math.isnan(value) for value in matrix.items] == [False, True, True, True]
    assert matrix.attributes["dim"].items == [2, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('list(\na = print("hello"))', "line 2: a call to print"),
        ("list(a = 1 + 1)", "unexpected"),
        ("list(a = c(1 2))", "unexpected '2'"),
        ("list(a = c(1, 2)", "ends inside a list"),
        ("list())", "unexpected"),
        ("list(" * 10_000, "nested deeper"),
        ("", "does not hold one R list"),
    ],
    ids=range(7),
)
def test_anything_but_data_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)
