import pytest

from support.made_stocks import wandering, written
from yearclass.commands.check import check
from yearclass.errors import InputError
from yearclass.workflow.config import Config


def config(folder, seeds, defaults, **keys):
    rows = [
        f"s{n},{2000 + year},{spawners},{recruits}"
        for n, seed in enumerate(seeds)
        for year, (spawners, recruits) in enumerate(zip(*wandering(seed, 15), strict=True))
    ]
    path = written(folder / "all.csv", "\n".join(["stock,year,spawners,recruits", *rows, ""]))
    return Config.model_validate(
        {"sources": {"mine": {"path": path, "defaults": defaults}}, **keys}
    )


def test_it_names_what_is_missing_and_stays_short(tmp_path):
    text = check(config(tmp_path, range(800), {}))
    assert "unknown_lag: 800 stocks" in text
    assert "Set recruit_year" in text
    assert len(text.splitlines()) < 40


def test_it_shows_each_stock_and_the_data_checks(tmp_path):
    stated = {"spawner_unit": "t", "recruit_unit": "thousands", "recruit_year": "year_class"}
    text = check(config(tmp_path, [1, 2, 1], stated, analyses={"curves": {"stocks": ["s1"]}}))
    for expected in ("s0 = s2", "no spr_f0: 3 stocks", "curves: 1 usable stock", "individuals"):
        assert expected in text


def test_a_slip_in_an_analysis_is_found_before_a_run(tmp_path):
    with pytest.raises(InputError, match=r"analyses\.curves\.stocks: no stock has stock 's9'"):
        check(config(tmp_path, [1], {}, analyses={"curves": {"stocks": ["s9"]}}))


def test_a_config_without_sources(tmp_path):
    path = written(tmp_path / "counts.csv", "x,y\n1,2\n3,4\n")
    study = {"convexity": {"haddock": {"path": path, "start": "x", "end": "y"}}}
    assert "convexity.haddock: 2 rows" in check(Config.model_validate({"analyses": study}))
