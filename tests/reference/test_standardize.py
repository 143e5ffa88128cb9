"""SPR and the data checks on real assessments."""

import numpy as np
import pytest
import yaml

from support.real_data import ROOT, database_from
from yearclass.config.database import DatabaseSettings, SprSettings
from yearclass.errors import Declined
from yearclass.sources.at_age import read_biology
from yearclass.standardize.spr.at_age import spr_from_biology


@pytest.fixture(scope="module")
def everything(shared):
    text = (ROOT / "tests/configs/all_sources.yaml").read_text()
    keys = yaml.safe_load(text.replace("../../../shared", str(shared)))
    return database_from(**{key: keys[key] for key in keys.keys() & DatabaseSettings.model_fields})


def only_stock(path, **keys):
    (data,) = database_from(sources={"one": {"path": path}}, **keys).select()
    return data


@pytest.mark.parametrize(
    ("folder", "age", "settings", "expected"),
    [
        ("ices_taf/mgwg_cod_ne_arctic", 3, {"years": 2010}, "19.99423"),
        ("ices_taf/2016_cod-347d", 1, {"years": 2010}, "4.15330"),
        ("lowestoft_sam/nscod_mgwg", 1, {"years": 1990}, "5.18387"),
        ("lowestoft_sam/nscod_mgwg", 1, {"years": 2010}, "4.24330"),
        ("lowestoft_sam/nscod_mgwg", 1, {"years": 1990, "plus_group": False}, "1.68"),
    ],
)
def test_spr_from_at_age_files(shared, folder, age, settings, expected):
    spr, _ = spr_from_biology(read_biology(shared / "data" / folder), age, SprSettings(**settings))
    assert f"{spr:.{len(expected.partition('.')[2])}f}" == expected


@pytest.mark.parametrize(("year", "expected"), [(1990, 29.48628), (2016, 17.08436)])
def test_spr_matches_what_asap_prints(shared, year, expected):
    path = shared / "data/asap/GOMCOD_ASAP.RDAT"
    data = only_stock(path, spr={only_stock(path).id: {"years": year}})
    assert data.info["spr_f0"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("run", "expected"),
    [("simple_3.24", 7.41025), ("simple_3.30.01", 7.41025), ("Hake_2018", 1.66031)],
)
def test_spr_of_stock_synthesis(shared, run, expected):
    assert only_stock(shared / "data/ss3" / run).info["spr_f0"] == pytest.approx(expected, abs=1e-5)


def test_spr_of_myers(myers):
    cod = myers["CODNS"]
    assert cod.info["spr_f0"] == 11.5
    assert cod.recruits_std[cod.years == 1990] == pytest.approx([168552 * 11.5])


@pytest.mark.parametrize("unit", ["eggs", "million eggs", "t"])
def test_replacement_in_stock_synthesis_holds_in_any_unit(shared, tmp_path, unit):
    path = shared / "data/ss3/vermillion_snapper"
    before = only_stock(path)
    (tmp_path / "sheet.csv").write_text(f"stock,spawner_unit\n{before.id},{unit}\n")
    after = only_stock(path, stock_sheet=tmp_path / "sheet.csv")
    ratios = [data.pairs().recruits / data.pairs().spawners for data in (before, after)]
    assert ratios[1] == pytest.approx(ratios[0])
    assert 1 < np.median(ratios[0]) < 10


def test_awkward_biology(shared):
    def spr(folder, age, **settings):
        return spr_from_biology(
            read_biology(shared / "data" / folder), age, SprSettings(**settings)
        )

    assert "years 1983-2015, ages 2-20+" in spr("ices_taf/mgwg_cod_nafo_2j3kl", 2)[1]
    assert "spawning time 0.67" in spr("lowestoft_sam/nsher_hawg", 0)[1]
    with pytest.raises(Declined, match="no weight at age 11"):
        spr("lowestoft_sam/nscod_taf2016", 1, years=1963)
    assert read_biology(shared / "data/ices_taf/2015_had-iceg") is None


def test_northeast_arctic_cod_is_found_five_times_and_its_neighbours_are_not(myers):
    found = myers.checks[myers.checks["check"] == "duplicate"].groupby("stock")["other"].agg(set)
    assert found["CODNEAR"] == {"CODNEAR2", "CODNEAR3", "CODNEAR4", "CODNEARwCan"}
    assert "CODIS" not in found.get("CODCS", ())
    assert "PINKBC3" not in found.get("PINKBC1", ())


def test_the_curated_north_atlantic_stocks_raise_no_alarm(north_atlantic):
    assert north_atlantic.checks.empty


def test_one_database_from_every_source(everything):
    assert everything.stocks["source"].nunique() >= 12
    assert everything.stocks["stock"].is_unique
    assert not everything.series.duplicated(["stock", "year"]).any()
    cod = everything["cod.27.1-2"]
    assert cod.recruits_std[cod.years == 2007] == pytest.approx([287140 * 19.99423], rel=1e-6)
    assert everything["CODICE"].years[0] == 1928


@pytest.mark.parametrize(
    ("stock", "other", "words"),
    [
        ("COD3Ps", "ram:COD3Ps", "3 years earlier"),
        ("COD3Pn4RS", "myers:COD3Pn4RS", "3 years later"),
        ("COD4TVn", "myers:COD4TVn", "1 year earlier"),
    ],
)
def test_the_known_wrong_lags_of_ram(everything, stock, other, words):
    checks = everything.checks.set_index(["stock", "check", "other"])
    assert words in checks.loc[(stock, "lag_disagrees", other), "detail"]
