import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from yearclass.sources.units import UNKNOWN, parse_unit

SPELLINGS = {
    ("t", 1): ["t", "MT", "mt", "Tonnes of Females", "Metric Tons Meat Weight"],
    ("t", 1e3): [
        "kt",
        "E03MT",
        "1000 mt",
        "'000 t",
        "000s tonnes",
        "Thousand  Metric Tons",
        "10³ t",
    ],
    ("t", 1e-3): ["kg", "Kilograms of females"],
    ("t", 453.59237): ["Million lbs.", "lbs x 1000000"],
    ("individuals", 1): ["N", "E00", "Fish", "Adult Spawners - Natural & Hatchery"],
    ("individuals", 1e3): ["thousands", "NE3", "E03", "Number x 1,000", "1000s", "'000s", "x1000"],
    ("individuals", 1e6): ["Million Recuits", "Number x 1,000,000", "E06fry", "1 000 000"],
    ("individuals", 1e7): ["Tens of millions", "E07"],
    ("eggs", 1e6): ["Number of eggs (x10^6)", "E06larvae"],
    ("eggs", 1e8): ["Eggs 1E8", "E08eggs"],
    ("eggs", 1e12): ["Thousand billion eggs", "10^12 oocytes"],
    ("index", 1): ["Kg per tow", "Number/Tow x 1,000", "B / Bmsy", "E03relative", "eggs 60 m^-2"],
}


@pytest.mark.parametrize(("unit", "spellings"), SPELLINGS.items())
def test_spellings(unit, spellings):
    for spelling in spellings:
        parsed = parse_unit(spelling)
        assert (parsed.kind, parsed.scale) == (unit[0], pytest.approx(unit[1])), spelling


@pytest.mark.parametrize(
    "spelling",
    [
        *(None, "", ".", "unknown", "tons", "Mt", "bushels", "kg tonnes", "tonnes of eggs"),
        *("lbs x 1000001", "Number x 0.01", "1.000 t", "10-3 t", "10^-3 t", "log numbers"),
        *("weight", "thousand weight", "2000 t", "m"),
    ],
)
def test_what_is_doubtful_is_not_guessed(spelling):
    assert parse_unit(spelling) == UNKNOWN


@given(st.text() | st.text("0123456789eE^ ,.xt"))
def test_any_text_gives_a_usable_scale(spelling):
    assert 0 < parse_unit(spelling).scale < math.inf
