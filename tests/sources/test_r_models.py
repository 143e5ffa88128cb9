"""Saved SAM fits and FLStocks, as files/saved/make.R builds them."""

import numpy as np
import pytest

from support.real_data import ROOT
from support.source_samples import RECRUITS, SPAWNERS, YEARS, assert_is_the_sample, read, write
from yearclass.config.database import SprSettings
from yearclass.errors import InputError
from yearclass.standardize.spr.at_age import spr_from_biology

SAVED = ROOT / "tests/files/saved"
# Weights 1, 2, 3; maturity 0, 0.5, 1; M 0.2; the last age is a plus group.
SPR = np.exp(-0.2) + 3 * np.exp(-0.4) / (1 - np.exp(-0.2))


def spr(stock):
    return spr_from_biology(stock.biology, 1, SprSettings())[0]


def test_a_sam_fit_without_its_retrospective_runs_or_its_year_with_no_catch():
    (stock,) = read(SAVED / "sam.RData").values()
    np.testing.assert_allclose([stock.spawners, stock.recruits], [SPAWNERS[:9], RECRUITS[:9]])
    assert (stock.fields["recruit_age"], stock.flags) == (1, ())
    assert stock.dropped == {"forecast_rows": 1}
    assert spr(stock) == pytest.approx(SPR)
    assert_is_the_sample(read(SAVED / "sam.RData", keep=["forecasts"])["sam"])


def test_fits_take_their_folders_names_and_other_r_files_are_passed_over(tmp_path, caplog):
    fit, other = ((SAVED / name).read_bytes() for name in ("sam.RData", "wide.RData"))
    write(tmp_path, {"cod/model.RData": fit, "cod/data.RData": other, "ling/model.RData": fit})
    assert list(read(tmp_path)) == ["cod", "ling"]
    assert "1 with no SAM fit: cod/data.RData" in caplog.text


def test_an_flstock_is_counted_at_spawning_time():
    stock = read(SAVED / "cod.rds")["cod"]
    assert_is_the_sample(stock)
    assert (stock.fields["spawner_unit"], stock.fields["recruit_unit"]) == ("t", "1000")
    assert (stock.fields["recruit_year"], stock.fields["recruit_age"]) == ("at_age", 1)
    assert spr(stock) == pytest.approx(SPR * np.exp(-0.1))


def test_a_list_of_flstocks(caplog):
    stocks = read(SAVED / "flstocks.RData")
    assert (list(stocks), stocks["cod"].flags) == (["cod", "grams"], ())
    assert "is 1e+03 times its numbers" in stocks["grams"].notes["unit_disagrees"]
    assert "'stocks$empty' was not read: stock.n is empty" in caplog.text
    assert list(read(SAVED / "flstocks.RData", sheet="cod")) == ["cod"]


def test_data_frames_named_after_their_series():
    stocks = read(SAVED / "wide.RData")
    assert_is_the_sample(stocks["cod"])
    assert stocks["hake"].flags == ("missing_series",)


@pytest.mark.parametrize(
    ("file_format", "message"),
    [("flr", "holds no FLStock"), ("ss3", "is an R data file"), ("asap", "is an R data file")],
)
def test_an_r_file_of_another_kind_is_not_called_damaged(file_format, message):
    with pytest.raises(InputError, match=message):
        read(SAVED / "sam.RData", format=file_format)


@pytest.mark.parametrize("name", ["frame", "series"])
def test_years_that_are_row_names_or_the_times_of_a_series(name):
    (stock,) = read(SAVED / "by_year.rds", sheet=name).values()
    assert stock.years.tolist() == YEARS.tolist()
    assert stock.recruits.tolist() == RECRUITS.tolist()
