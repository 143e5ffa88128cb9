import re
import shutil

import numpy as np
import pandas as pd
import pytest

from support.real_data import ROOT
from yearclass.analyses.custom.figures import draw
from yearclass.analyses.custom.findings import describe, find
from yearclass.analyses.custom.preflight import check
from yearclass.analyses.custom.settings import CustomStudy
from yearclass.analyses.custom.tables import TABLES
from yearclass.analyses.running import analyse
from yearclass.errors import InputError
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.tables.results import HeldResults

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
LANGUAGES = ["py", pytest.param("R", marks=needs_r)]
PAGE = (ROOT / "docs/methods/custom.md").read_text()
EXAMPLES = {
    suffix: re.search(rf"```{name}\n(.*?)```", PAGE, re.DOTALL)[1]
    for suffix, name in (("py", "python"), ("R", "r"))
}


@pytest.fixture(scope="module")
def database():
    made = simulate(Scenario(stocks=8), 1).database()
    made.stocks["number"] = np.arange(8.0)
    made.stocks["note"] = pd.array(['Côte "d’Azur"\n\\', *[None] * 7], "str")
    return made


@pytest.fixture
def study(tmp_path):
    def study(suffix, code, **keys):
        (tmp_path / f"model.{suffix}").write_text(code)
        keys = {"function": f"model.{suffix}:fit", **keys}
        return CustomStudy.model_validate(keys, context={"folder": tmp_path})

    return study


def run(settings, database, seed=1):
    return analyse("custom", settings, seed, database, "mine")


@needs_r
def test_the_documented_python_and_r_functions_give_equal_tables(study, north_atlantic):
    python, r = (run(study(*example), north_atlantic) for example in EXAMPLES.items())
    assert python["custom_stocks"]["stock"].nunique() >= 16
    for name in ("custom_stocks", "custom_pooled", "sensitivity", "exclusions"):
        if name in python or name in r:
            pd.testing.assert_frame_equal(python[name], r[name], rtol=1e-6)


def test_quantities_are_what_the_function_gives_and_reach_the_report(study, database):
    tables = run(study("py", EXAMPLES["py"]), database)
    rows = tables["custom_stocks"].set_index(["quantity", "stock"])["estimate"]
    for stock in database.select():
        slope = np.polyfit(stock.years / 10, np.log(stock.recruits), 1)[0]
        assert rows["trend", stock.id] == pytest.approx(slope)
        assert rows["years", stock.id] == len(stock.years)
    results = HeldResults(tables, TABLES)
    (finding,) = find(results)
    assert (finding.finding, finding.study, finding.k, finding.supported) == (
        "trend",
        "mine",
        8,
        None,
    )
    assert rows["trend"].min() < finding.estimate < rows["trend"].max()
    assert [plot.name for plot in draw(results)] == ["mine-trend"]
    assert list(describe(results).displays[0].frame["Quantity"]) == ["trend", "years"]


FAULTY = {
    "py": """import math, sys
def deep(x):
    return 1 / x
def fit(series, stock):
    n = stock["number"]
    if n == 1: deep(0)
    if n == 2: return 5
    if n == 3: return {"a": math.nan}
    if n == 4: return {"a": (1, 2, 3)}
    if n == 5: sys.exit(1)
    if n == 6: return {"a": (1, 0)}
    return {"a": (n, 1), "é": len(stock["note"] or "")}
""",
    "R": """# the same in R
deep <- function(x) {
  x + "a" }
fit <- function(series, stock) {
  n <- stock$number
  if (n == 1) deep(0)
  if (n == 2) return(5)
  if (n == 3) return(list(a = NA))
  if (n == 4) return(list(a = 1:3))
  if (n == 5) quit()
  if (n == 6) return(list(a = list(1, 0)))
  list(a = c(n, 1), "é" = if (is.na(stock$note)) 0 else nchar(stock$note))
}
""",
}


@pytest.mark.parametrize("suffix", LANGUAGES)
def test_each_fault_is_that_stocks_exclusion_with_the_users_line(study, database, suffix):
    tables = run(study(suffix, FAULTY[suffix]), database)
    faults = tables["exclusions"].sort_values("stock")
    assert list(faults["reason"]) == [
        *("function_failed", "bad_return", "not_finite", "bad_return"),
        *("function_failed", "bad_return"),
    ]
    lines = [3, 4, 4, 4, 10 if suffix == "py" else 4, 4]
    assert [it.split(":")[0] for it in faults["detail"]] == [
        f"model.{suffix}, line {line}" for line in lines
    ]
    returned = tables["custom_stocks"].sort_values(["stock", "quantity"])
    assert list(returned["estimate"]) == [0, 15, 7, 0]


@pytest.mark.parametrize("suffix", LANGUAGES)
def test_failing_on_every_stock_stops_with_the_first_message(study, database, suffix):
    code = {
        "py": "def fit(series, stock):\n    raise KeyError(stock['stock'])\n",
        "R": "fit <- function(series, stock) {\n  stop(stock$stock)\n}\n",
    }
    first = database.stocks["stock"].min()
    with pytest.raises(InputError, match=rf"every stock. On {first}: model.\w+, line 2: .*{first}"):
        run(study(suffix, code[suffix]), database)


@pytest.mark.parametrize(
    ("suffix", "code", "message"),
    [
        ("py", "# fit\ndef fits(series, stock): pass\n", "no function 'fit'. Did you mean 'fits'"),
        ("py", "\ndef fit(:\n", "model.py, line 2: SyntaxError"),
        ("py", "fit = 1\nimport absent_package\n", "model.py, line 2: ModuleNotFoundError"),
        pytest.param("R", "fit <- 3\n", "no function 'fit'", marks=needs_r),
        pytest.param("R", "\nfit <- function(\n)) 1", "model.R:3", marks=needs_r),
        pytest.param("R", "fit <- 1\nlibrary(absent)\n", "model.R, line 2: there", marks=needs_r),
    ],
)
def test_a_file_that_does_not_load_is_refused_before_any_fit(study, suffix, code, message):
    with pytest.raises(InputError, match=f"analyses.custom.mine: .*{message}"):
        check(study(suffix, code), "mine")


def test_a_missing_rscript_is_named(study, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="Rscript is not on the PATH"):
        check(study("R", EXAMPLES["R"]), "mine")


@pytest.mark.parametrize(
    ("function", "message"),
    [("model.py", "FILE.py:NAME"), ("gone.py:fit", "nothing found"), ("model.py:f", "no function")],
)
def test_the_config_is_checked_without_running_the_code(study, function, message):
    code = "raise SystemExit\ndef fit(series, stock): pass\n"
    study("py", code)
    with pytest.raises(ValueError, match=message):
        study("py", code, function=function)


@pytest.mark.parametrize("suffix", LANGUAGES)
def test_code_beside_the_file_is_found_and_random_numbers_follow_the_stock(
    study, database, tmp_path, suffix
):
    helper, code = {
        "py": (
            "from numpy.random import normal",
            "import os, noise\ndef fit(series, stock): return {'x': noise.normal()}",
        ),
        "R": (
            "normal <- function() rnorm(1)",
            "source('noise.R')\nfit <- function(series, stock) c(x = normal())",
        ),
    }[suffix]
    (tmp_path / f"noise.{suffix}").write_text(helper)
    assert {path.stem for path in study(suffix, code).files} == {"model", "noise"}
    last = database.stocks["stock"].max()
    every, alone, reseeded = (
        run(study(suffix, code, stocks=stocks), database, seed)["custom_stocks"]["estimate"]
        for stocks, seed in ((None, 1), ([last], 1), ([last], 2))
    )
    assert every.nunique() == 8
    assert every.iloc[-1] == alone.item() != reseeded.item()
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["model", "noise"]


def test_set_aside_years_reach_only_the_all_years_call(study):
    made = simulate(Scenario(stocks=4), 1).database()
    first = made.stocks["stock"].min()
    made.series["set_aside"] = pd.array(["model_recruits"] * 5 + [None] * (len(made.series) - 5))
    made.stocks["pairs_used"] = made.stocks["pairs"] - 5 * (made.stocks["stock"] == first)
    tables = run(study("py", "def fit(series, stock): return {'n': (len(series), 1)}"), made)
    rows = tables["custom_stocks"].set_index("stock")
    assert list(rows["estimate"]) == list(made.stocks["pairs_used"])
    assert rows["estimate_all_years"].dropna().to_dict() == {first: made.stocks["pairs"][0]}
    assert "all_years" in set(tables["sensitivity"]["choice"])
