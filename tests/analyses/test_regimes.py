from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support.made_stocks import build, stock
from support.serial_noise import ricker_series
from yearclass.analyses.regimes.figures import draw
from yearclass.analyses.regimes.findings import describe
from yearclass.analyses.regimes.pool import pool_stocks
from yearclass.analyses.regimes.settings import RegimesSettings
from yearclass.analyses.regimes.stocks import fit_stocks
from yearclass.analyses.regimes.tables import TABLES
from yearclass.simulate.calibration.scoring import examine
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.tables.bundles import read_bundles, write_bundle

YEARS = np.arange(1965, 2010)
QUICK = {"null_replicates": 99}


def made(name, step=0.0, years=YEARS, **fields):
    """Recruits are counted, and each gives a tonne of spawners, so ln alpha is 1.5 until 1993."""
    random = np.random.default_rng(list(name.encode()))
    series = ricker_series(random, years, 0.2, 0.2, step * (years >= 1994))
    known = {"recruit_unit": "individuals", "spr_f0": 1000, "recruit_basis": "observed"}
    return stock(name, *series, first=years[0], **known | fields)


@pytest.fixture(scope="module")
def database():
    shifted = [made(f"fell{it}", -1.2, sea="north") for it in range(6)]
    others = [made("level", sea="south"), made("raw", 1.2, spr_f0=None, sea="south")]
    return build([*shifted, *others, made("short", years=YEARS[:10])])


@pytest.fixture(scope="module")
def run(database):
    return examine("regimes", database, 1, cluster="sea", shift_years=[1967, 1994], **QUICK)


def test_a_shift_gets_its_date_levels_and_reference_points(run):
    regimes = run[1].table("regimes").set_index(["series", "dates", "stock"]).sort_index()
    fell = regimes.loc["productivity", "found", "fell0"]
    assert fell[["first_year", "last_year"]].to_numpy().tolist() == [[1965, 1993], [1994, 2009]]
    assert fell["level"].to_numpy() == pytest.approx([1.5, 0.3], abs=0.25)
    assert fell["beta"].to_numpy() == pytest.approx(1 / 200, rel=0.3)
    spawners = np.linspace(1, 400, 4000)
    for it in fell.itertuples():
        surplus = spawners * np.expm1(it.level - it.beta * spawners)
        assert it.s_msy == pytest.approx(spawners[surplus.argmax()], abs=0.1)
    assert len(regimes.loc[[("productivity", "found", "level")]]) == 1
    raw = regimes.loc["productivity", "found", "raw"]
    assert raw["s_msy"].isna().all() and set(raw["flags"]) == {"no_spr"}


def test_named_years_give_regimes_whether_or_not_they_differ(run, database):
    regimes = run[1].table("regimes").query("dates == 'named' and stock == 'level'")
    assert regimes["first_year"].tolist() == [1965, 1994] * 2
    p = run[1].table("regime_stocks").set_index("stock")["p_named"]
    assert p["fell0"] == 0.01 and p["level"] > 0.05
    tables = fit_stocks(database, RegimesSettings(shift_years={"raw": 1967}, **QUICK), 1)
    assert tables["exclusions"][["stock", "reason"]].to_numpy().tolist() == [
        ["raw", "named_year_unused"],
        ["short", "too_few_pairs"],
    ]


def test_shared_shifts_are_asserted(run):
    findings = run[0]
    assert "detected in 7 of 8 stocks" in findings["share_shifted"].sentence
    assert "coincide within a sea" in findings["coincidence_within"].sentence
    for name in ("share_shifted", "coincidence", "coincidence_within"):
        assert findings[name].supported and "not shown to" not in findings[name].sentence[:80]
    # Two seas are too few to show that the gain would hold in another.
    assert (
        findings["forecast_stepping"].estimate > 0.2 and not findings["forecast_stepping"].supported
    )
    assert findings["share_spawner_driven"].supported is None
    assert len(describe(run[1]).displays) == 2
    assert len(list(draw(run[1]))) == 4


@pytest.mark.parametrize("truth", ["ricker", "beverton_holt"])
def test_nothing_is_asserted_of_fished_stocks_that_never_shifted(truth):
    database = simulate(Scenario(truth, stocks=40), 1).database()
    findings, _ = examine("regimes", database, 1, **QUICK)
    assert not [name for name, it in findings.items() if it.supported]
    # The sentence says that the rule misses most such stocks.
    assert findings["share_spawner_driven"].estimate < 0.5


@pytest.mark.parametrize("years", [YEARS, YEARS[:10]])
def test_one_stock_or_none_still_has_a_section(years):
    findings, results = examine("regimes", build([made("only", years=years)]), 1, **QUICK)
    assert not findings["share_shifted"].supported
    assert not describe(results).displays
    assert len(list(draw(results))) == (len(years) > 10)


def test_batches_change_nothing_and_a_population_counts_once(database, tmp_path):
    series, stocks = database.series, database.stocks
    early = (series["stock"] == "raw") & (series["year"] < 1990)
    twice = stocks["stock"] == "fell1"
    database = replace(
        database,
        series=series.assign(set_aside=np.where(early, "model_recruits", None)),
        stocks=stocks.assign(
            population=stocks["population"].mask(twice, "fell0"),
            entry_rank=1 + twice,
            pairs_used=stocks["pairs_used"] - 25 * (stocks["stock"] == "raw"),
        ),
    )
    settings, paths = RegimesSettings(**QUICK), []
    for name in stocks["stock"][::-1]:
        paths.append(tmp_path / name)
        alone = fit_stocks(database, RegimesSettings(stocks=[name], **QUICK), 1)
        write_bundle(paths[-1], alone, TABLES)
    batched = pool_stocks(read_bundles(paths), database, settings, 1)
    whole = pool_stocks(fit_stocks(database, settings, 1), database, settings, 1)
    for name in ("regime_pooled", "sensitivity"):
        pd.testing.assert_frame_equal(batched[name], whole[name])
    assert whole["regime_pooled"]["k"][0] == 7
    varied = whole["sensitivity"].query("finding == 'share_shifted'").set_index("choice")
    assert varied["k"].to_dict() == {"all_years": 7, "all_entries": 8}
    assert varied["estimate"]["all_years"] == 6 / 7
