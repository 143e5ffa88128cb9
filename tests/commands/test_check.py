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


STATED = {"spawner_unit": "t", "recruit_unit": "thousands", "recruit_year": "year_class"}


def with_covariates(folder, text):
    covariates = {"path": written(folder / "sst.csv", text)}
    study = {"driver": "sst", "scale": "mean", "covariates": covariates}
    return config(folder, [1, 2], STATED, analyses={"interactions": {"warm": study}})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("when,pdo\n2000,1\n", "interactions.warm cannot be run: .*no column 'sst'"),
        ("when,sst\n2000,1\n", "no column 'year'"),
        ("year,sst\n2000,warm\n", "row 2: sst is 'warm'"),
        ("year,sst\n2000,1\n2000,2\n", "row 3: a second value"),
    ],
)
def test_covariates_are_read_as_the_run_will_read_them(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        check(with_covariates(tmp_path, text))


def test_stocks_that_a_study_would_leave_out_are_named(tmp_path):
    assert "2 stocks (s0, s1)" in check(with_covariates(tmp_path, "year,sst\n1900,1\n"))


@pytest.mark.parametrize(("end", "message"), [("z", "no column 'z'"), ("y", "row 3: y is 'many'")])
def test_a_studys_own_table_is_read_too(tmp_path, end, message):
    path = written(tmp_path / "counts.csv", "x,y\n1,2\n3,many\n")
    study = {"convexity": {"haddock": {"path": path, "start": "x", "end": end}}}
    with pytest.raises(InputError, match=message):
        check(Config.model_validate({"analyses": study}))


def test_it_lists_the_year_classes_set_aside(tmp_path):
    text = check(config(tmp_path, [1], STATED, years=[2003, 2020]))
    assert "s0 years 2000-2002 3 12" in " ".join(text.split())


def test_a_stock_with_several_findings_of_a_kind_is_counted_once(tmp_path):
    assert "duplicate: 3 stocks" in check(config(tmp_path, [1, 1, 1], STATED))
