"""The curve search on real series, which are far more awkward than simulated ones."""

import pytest

from support.curve_oracle import shortfall
from yearclass.models.curves.forms import MODELS


def shortfalls(database, model, ar1, every, parts):
    series = {stock.id: stock.pairs() for stock in list(database.select())[::every]}
    return {
        stock: shortfall(pairs.years, pairs.spawners, pairs.recruits, model, ar1, parts)
        for stock, pairs in series.items()
        if len(pairs.years) >= 10 and pairs.spawners.max() > pairs.spawners.min()
    }


@pytest.mark.parametrize("ar1", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_no_finer_grid_beats_the_search_on_a_sample(myers, model, ar1):
    assert max(shortfalls(myers, model, ar1, every=20, parts=3).values()) < 1e-4


@pytest.mark.study
@pytest.mark.parametrize("ar1", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_no_finer_grid_beats_the_search_on_any_stock(myers, model, ar1):
    found = shortfalls(myers, model, ar1, every=1, parts=5 if ar1 else 20)
    print(model, ar1, len(found), max(found.values()))
    assert {stock: gap for stock, gap in found.items() if gap > 1e-4} == {}
