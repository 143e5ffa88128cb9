"""SPR and the data checks on real assessments."""

import json

import numpy as np
import pytest
import yaml

from support.made_stocks import pooled_eta1
from support.real_data import ROOT, database_from
from yearclass.config.database import DatabaseSettings, HabitatSettings, SprSettings
from yearclass.config.sources import SourceSettings
from yearclass.errors import Declined
from yearclass.sources.at_age import read_biology
from yearclass.sources.reading import read_source
from yearclass.standardize.habitat.measure import own_habitat
from yearclass.standardize.model_recruits import model_made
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


def test_the_faulty_long_entries_of_myers_do_not_stand_for_their_populations(myers):
    assert myers["HERRNS2"].info["population"] == "HERRNS"
    assert myers["WHITNS2"].info["population"] == "WHITNS"


@pytest.mark.parametrize(
    "entries",
    [
        ("cod.27.7a", "CODIS"),
        ("sol.27.4", "SOLENS"),
        ("her.27.3a47d", "HERRNS", "HERRNS2"),
        ("Walleye pollock - Eastern Bering Sea", "WPOLLEBS"),
        ("Pacific hake - Pacific Coast", "PHAKEPCOAST", "PHAKEVANCON"),
        ("Yellowtail flounder - Georges Bank", "YELLGB", "YELL5Z"),
        ("Sablefish - Pacific Coast", "SABLEFPCOAST", "SABLEFUSA"),
        ("Winter flounder - Georges Bank", "WINFLOUN5Z"),
        ("Spiny dogfish - Atlantic Coast", "SDOGNWATL2"),
    ],
)
def test_one_population_is_found_across_sources(everything, entries):
    assert len({everything[name].info["population"] for name in entries}) == 1


def test_neighbours_stay_apart_across_sources(everything):
    neighbours = ["cod.27.7a", "cod.27.7e-k", "cod.27.6a", "cod.27.47d20", "COD4X", "CODGB"]
    neighbours += ["sol.27.7d", "sol.27.7e", "san.sa.2r", "san.sa.3r", "CHAKESA", "SAANCH"]
    assert len({everything[name].info["population"] for name in neighbours}) == len(neighbours)


def test_nearly_every_stock_has_a_family_and_each_taxon_one_name(everything):
    stocks = everything.stocks
    assert stocks.query("pairs > 0")["family"].notna().mean() >= 0.95
    for column, given, accepted in (
        ("species", "Theragra chalcogramma", "Gadus chalcogrammus"),
        ("family", "Scianidae", "Sciaenidae"),
    ):
        assert set(stocks.loc[stocks[f"{column}_stated"] == given, column]) == {accepted}


def test_inferred_sprs_pass_the_unit_check(everything):
    stocks = everything.stocks
    applied = stocks["stock"].isin(everything.series.dropna(subset="recruits_std")["stock"])
    counts = stocks[applied & ~stocks["flags"].str.contains("implausible")]["source"].value_counts()
    assert counts["ram"] >= 50
    assert counts["stocksmart"] >= 60
    assert "spr_refused" in everything["SSLOBSTERSASC"].info["flags"]


def test_rams_routes_agree_with_each_other(everything):
    both = everything.stocks.query("source == 'ram'").dropna(subset="second_spr_f0")
    ratios = (both["second_spr_f0"] / both["spr_f0"]).set_axis(both["stock"])
    from_start = both["second_spr_source"].str.startswith("unfished start").to_numpy()
    assert list(ratios[from_start]) == pytest.approx([1] * 13, abs=0.002)
    from_life_history = sorted(ratios[~from_start])
    assert from_life_history == pytest.approx([0.27, 0.96, 0.97, 1.04, 1.16], abs=0.01)


@pytest.mark.parametrize(
    ("ours", "myers", "ratio"),
    [
        ("GOMCOD_ASAP", "COD5Y", 0.82),
        ("SNEMAYT_ASAP", "YELLSNE", 0.55),
        ("cod.27.1-2", "CODNEAR2", 1.05),
        ("CHILISPCOAST", "CHILIPEPPER", 0.74),
        ("PHAKEPCOAST", "PHAKEVANCON", 0.40),
        ("SABLEFPCOAST", "SABLEFUSA", 1.25),
        ("CHAKESA", "SAHAKE", 0.69),
        ("ATKABSAI", "ATKAALI", 0.80),
        ("Sablefish - Pacific Coast", "SABLEFUSA", 0.91),
        ("Pacific ocean perch - Pacific Coast", "PERCHWUS", 2.21),
    ],
)
def test_the_documented_ratios_to_myers(everything, ours, myers, ratio):
    first, second = everything[ours].info, everything[myers].info
    assert first["population"] == second["population"]
    assert first["spr_f0"] / second["spr_f0"] == pytest.approx(ratio, abs=0.01)


def test_an_unfished_start_gives_the_virgin_value_of_stock_synthesis(shared):
    info = only_stock(shared / "data/ss3_unusual/fecundity_at_age", infer_spr=True).info
    assert info["second_spr_source"].startswith("unfished start")
    assert info["second_spr_f0"] == pytest.approx(info["spr_f0"], rel=1e-3)


def test_sandeel_banks_are_smaller_than_the_divisions_listed_for_them(everything):
    flagged = set(everything.checks.query("check == 'shared_areas'")["stock"])
    assert {"san.sa.1r", "san.sa.2r"} <= flagged
    assert flagged.isdisjoint({"cod.27.47d20", "her.27.3a47d", "sol.27.4"})


def test_every_stock_that_the_ices_polygons_cover_is_placed(everything):
    assert everything["sol.27.4"].info["area_km2"] == pytest.approx(549_435, rel=1e-4)
    assert everything["cod.27.7a"].info["area_km2"] == pytest.approx(42_952, rel=1e-4)
    listing = everything.stocks.dropna(subset="areas").set_index("stock")
    unplaced = listing[listing["latitude"].isna()]
    assert unplaced["flags"].str.contains("unknown_area").all()
    assert not unplaced["areas"].str.fullmatch(r"(27[^~]*(~ )?)+").any()
    # ETOPO20 has no cell shallower than 300 m around the Azores.
    assert set(listing.index[listing["area_km2"].isna()]) - set(unplaced.index) == {
        "jaa.27.10a2",
        "sbr.27.10",
    }


def test_the_gebco_extract(shared, tmp_path):
    ring = [[-9.5, 56.1], [-6, 56.1], [-6, 56.9], [-9.5, 56.9], [-9.5, 56.1]]
    (tmp_path / "box.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    grid = shared / "data/geography/gebco_extract.nc"
    habitat = HabitatSettings(grid=grid, polygon=tmp_path / "box.json", depths=(0, 200))
    assert own_habitat(habitat)[0] == pytest.approx(15_729.3, rel=1e-3)


def test_the_cuts_are_those_that_sellinger_and_others_made(shared):
    folder = shared / "data/ram_v4"
    source = {
        "files": {"spawners": folder / "spawners.csv", "recruits": folder / "recruits.csv"},
        "defaults": {"spawner_unit": "t", "recruit_unit": "fish", "recruit_year": "year_class"},
    }
    ours = database_from(sources={"ram": source})
    theirs = database_from(sources={"ram": source}, stock_sheet=folder / "authors_choices.csv")
    paired = ours.series[["spawners", "recruits"]].notna().all(axis=1)
    we_cut, they_cut = (each.series["set_aside"].notna()[paired] for each in (ours, theirs))
    assert we_cut[they_cut].mean() >= 0.85
    assert they_cut[we_cut].mean() >= 0.70
    assert pooled_eta1(theirs) == pytest.approx(-0.73, abs=0.01)
    assert pooled_eta1(ours) == pytest.approx(pooled_eta1(theirs), abs=0.25)


def test_stock_smart_no_longer_owes_its_eta1_to_model_years(everything):
    assert -1.3 < pooled_eta1(everything, {"source": "stocksmart"}) < 0
    assert pooled_eta1(everything.with_all_years(), {"source": "stocksmart"}) < -4


def test_the_detector_finds_the_years_that_stock_synthesis_did_not_estimate(shared):
    """From the series alone. The runs' files say which years they are."""
    for run, most in (("ss3/vermillion_snapper", 0), ("ss3_unusual/fecundity_at_age", 1)):
        (record,) = read_source(SourceSettings(path=shared / "data" / run))
        known = record.recruits > 0
        years = record.years[known]
        found = years[model_made(years, record.spawners[known], record.recruits[known])]
        assert len(set(found.tolist()) ^ (set(record.set_aside) & set(years.tolist()))) <= most


def test_the_detector_would_seldom_touch_counts_and_surveys(myers):
    touched = []
    for data in myers.select({"recruit_basis": "observed"}):
        if data.info["pairs"]:
            known = data.recruits > 0
            series = (each[known] for each in (data.years, data.spawners, data.recruits))
            touched.append(model_made(*series).any())
    assert len(touched) > 200
    assert np.mean(touched) <= 0.04
