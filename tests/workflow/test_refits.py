from dataclasses import replace

import numpy as np
import pytest

from yearclass.analyses.catalog import declared, schemas_of, shaped
from yearclass.analyses.running import fit
from yearclass.home import HOME
from yearclass.memo import recall, remembering
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.tables.bundles import join_bundles, write_bundle
from yearclass.tables.core import EXCLUSIONS
from yearclass.workflow.refits import refit

KEYS = {"custom": {"function": f"{HOME / 'config/my_model.py'}:fit"}}


class Batch:
    def __init__(self, analysis, path):
        self.analysis, self.path = analysis, path
        self.settings = declared(analysis).settings.model_validate(KEYS.get(analysis, {}))

    def run(self, database, recipe="one"):
        """The stocks that were fitted."""
        fitted = []

        def counting(stocks):
            fitted.extend(stocks.stocks["stock"])
            return fit(self.analysis, self.settings, 1, stocks, "study")

        schemas = (*schemas_of(self.analysis), EXCLUSIONS)
        write_bundle(self.path, refit(counting, database, schemas, recipe, self.path))
        return fitted


@pytest.fixture(scope="module")
def database():
    return simulate(Scenario(stocks=5, years=(6, 40)), 3).database()


@pytest.mark.parametrize("analysis", [name for name, it in shaped("stocks").items() if it.fit])
def test_only_changed_stocks_are_refitted_and_the_tables_are_a_fresh_fits(
    analysis, database, tmp_path
):
    batch, fresh = Batch(analysis, tmp_path / "a.zip"), Batch(analysis, tmp_path / "b.zip")
    ids = list(database.stocks["stock"])
    assert batch.run(database) == ids
    series = database.series[database.series["stock"] != ids[4]]
    edited = replace(database, stocks=database.stocks[:4], series=series.drop(index=3))
    assert batch.run(edited) == ids[:1]
    fresh.run(edited)
    ours, theirs = join_bundles([batch.path]), join_bundles([fresh.path])
    for name, table in theirs.items():
        assert ours[name].to_pandas().equals(table.to_pandas()), name
    assert batch.run(replace(edited, stocks=database.stocks[:3])) == []


def test_a_stocks_facts_the_recipe_and_a_forced_run_each_cause_a_refit(database, tmp_path):
    batch, ids = Batch("curves", tmp_path / "a.zip"), list(database.stocks["stock"])
    batch.run(database)
    stocks = database.stocks.copy()
    stocks.loc[2, "area_km2"] = 5.0
    assert batch.run(replace(database, stocks=stocks)) == [ids[2]]
    assert batch.run(replace(database, stocks=stocks)) == ids
    assert batch.run(database, recipe="two") == ids
    assert batch.run(replace(database, stocks=database.stocks[:2]), recipe="two") == []
    assert set(join_bundles([batch.path])["curves"]["stock"].to_pylist()) <= set(ids[:2])


def test_an_answer_is_recalled_only_for_the_same_arguments_and_recipe(tmp_path):
    calls = []

    def total(values, more):
        calls.append(more)
        return float(values.sum()) / 3 + more

    def run(recipe, *questions):
        calls.clear()
        with remembering(tmp_path / "memo.json", recipe):
            return [recall(total, np.array(values), more) for values, more in questions]

    first = run("one", ([1.0], 1), ([1.0], 2))
    assert run("one", ([1.0], 1), ([1.0], 2)) == first and not calls
    assert run("one", ([1.0], 1), ([4.0], 2)) == [first[0], 4 / 3 + 2] and calls == [2]
    assert run("two", ([1.0], 1)) == first[:1] and calls == [1]
