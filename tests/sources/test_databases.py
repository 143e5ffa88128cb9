"""The traps of Myers, RAM, ICES SAG and Stock SMART."""

import numpy as np
import pytest

from support import source_samples as samples
from support.real_data import ROOT
from support.source_samples import SPAWNERS, as_csv, assert_is_the_sample, read, write
from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.workflow.ingest import from_tables, ingest

RAM_RELEASE = ROOT / "tests/reference/ram_release"


def test_myers_description(tmp_path):
    assert read(write(tmp_path, samples.myers()) / "cod.dat")["cod"].fields == {
        "name": "Cod, Test Bank",
        "species": "Gadus morhua",
        "spawner_unit": "Tonnes",
        "recruit_unit": "Thousands",
        "recruit_year": "year_class",
        "recruit_age": 1,
        "spr_f0": 12,
        "spr_source": "Myers KGPRECF0",
        "latitude": 55.5,
        "longitude": -0.25,
    }


def test_myers_row_with_a_field_missing_is_set_aside(tmp_path):
    files = samples.myers()
    files["cod.dat"] = files["cod.dat"].replace("52300", "")
    stock = read(write(tmp_path, files))["cod"]
    assert (stock.years[0], stock.flags) == (1991, ("irregular_rows",))


def test_myers_series_without_a_description_is_announced(tmp_path, caplog):
    write(tmp_path, samples.myers() | {"lone.dat": "1990 1 2 . .\n"})
    assert list(read(tmp_path)) == ["cod"]
    assert "lone" in caplog.text
    assert read(tmp_path, stocks=["lone"])["lone"].flags == ("incomplete_description",)


def test_ram_uses_the_latest_assessment_whatever_is_marked_most_recent(tmp_path):
    write(tmp_path, samples.ram())
    stock = read(tmp_path)["cod"]
    assert stock.dropped == {"replaced_assessments": 1}
    assert (
        stock.fields.items()
        >= {"recruit_unit": "thousand individuals", "family": "Gadidae"}.items()
    )
    assert read(tmp_path, assessment_year=1998)["cod"].spawners[0] == 3 * SPAWNERS[0]
    assert read(tmp_path, assessment_year=1900)["cod"].flags == ("assessed_only_later",)
    assert list(read(tmp_path, keep=["replaced_assessments"])) == ["cod", "cod@WG-cod-1990-1997-A"]


def test_ram_workbook_with_its_series_on_two_sheets(tmp_path):
    tables = samples.ram_tables()
    header, *rows = tables.pop("timeseries")
    tables |= {"timeseries.1": [header, *rows[:15]], "timeseries.2": [header, *rows[15:]]}
    assert_is_the_sample(read(write(tmp_path, {"RAMLDB.xlsx": samples.as_xlsx(**tables)}))["cod"])


@pytest.mark.parametrize("name", ["frames.RData", "matrices.RData"])
def test_ram_rdata(tmp_path, name):
    stock = read(RAM_RELEASE / name)["cod"]
    assert_is_the_sample(stock)
    assert np.isnan(stock.biomass[0])
    assert (stock.fields["recruit_age"], stock.fields["species"]) == (2, "Gadus morhua")
    with pytest.raises(InputError, match="damaged or cut short"):
        read(write(tmp_path, {name: (RAM_RELEASE / name).read_bytes()[:-30]}), format="ram")


def test_ram_runs_repeated_years_and_model_recruits(tmp_path):
    name, tables = "WG-cod-1990-1999-B", samples.ram_tables()
    runs = {"SSB-2-MT": 5, "SSB-1-E03MT": 1, "SSB-STDDEV-MT": 6, "R-2-E03": 7, "R-1-E03": 2}
    rows = [(name, tsid, year, value) for tsid, value in runs.items() for year in range(1990, 1994)]
    tables["timeseries"][1:] = [*rows, (name, "SSB-1-E03MT", 1991, 9), (name, "R-1-E03", 1993, 2)]
    tables["bioparams"].append((name, "REC-ESTIMATED-yr-yr", "1994-1999"))
    stock = read(write(tmp_path, samples.ram(tables)))["cod"]
    np.testing.assert_array_equal(stock.spawners, [1, np.nan, 1, 1])
    assert stock.recruits.tolist() == [2] * 4
    assert stock.set_aside == {1990: "model_recruits", 1991: "model_recruits"}
    assert stock.fields["spawner_unit"] == "thousand t"
    assert stock.flags == ("conflicting_years", "first_of_several_runs")
    settings = SourceSettings(path=tmp_path)
    (cached,) = from_tables(ingest(settings))
    assert (cached.set_aside, cached.model_years_stated) == (stock.set_aside, True)


def read_sag(tmp_path, *assessments, **keys):
    rows = [
        samples.sag_rows()[0],
        *(row for each in assessments for row in samples.sag_rows(**each)[1:]),
    ]
    return read(write(tmp_path, {"sag.csv": as_csv(rows, ";")}), **keys)


def test_sag_keeps_the_newest_advice_for_each_component(tmp_path):
    others = ({"Purpose": "Replaced", "AssessmentKey": 9}, {"AssessmentYear": 1995})
    stocks = read_sag(tmp_path, *others, {}, {"AssessmentComponent": "North"})
    assert list(stocks) == ["cod", "cod:North"]
    assert stocks["cod"].fields["assessment"] == "2000-7"
    assert stocks["cod"].dropped == {"forecast_rows": 1, "replaced_assessments": 2}
    assert read_sag(tmp_path, {}, keep=["forecasts"])["cod"].years[-1] == 2000


def test_sag_stock_size_that_is_not_spawners(tmp_path):
    ratio = {"StockSizeDescription": "B/Bmsy"}
    stock = read_sag(tmp_path, ratio)["cod"]
    assert np.isnan(stock.spawners).all()
    assert stock.flags == ("stock_size_not_spawners",)
    stock = read_sag(tmp_path, ratio, columns={"spawners": "StockSize"})["cod"]
    assert (stock.spawners[0], stock.fields["spawner_unit"]) == (SPAWNERS[0], "index")


@pytest.mark.parametrize(
    ("changes", "age", "flags"),
    [
        ({"FishStock": "her.27.3a47d"}, 2, ("age_from_winter_rings",)),
        ({"RecruitmentDescription": "WR"}, None, ("winter_rings_need_age",)),
        ({"RecruitmentAge": "NA"}, None, ()),
        ({"RecruitmentAge": 0}, 0, ()),
    ],
)
def test_sag_recruitment_age(tmp_path, changes, age, flags):
    (stock,) = read_sag(tmp_path, changes).values()
    assert (stock.fields.get("recruit_age"), stock.flags) == (age, flags)


def test_sag_unquoted_comma_is_harmless_only_after_the_data(tmp_path):
    text = samples.sag_csv()["sag.csv"]
    late = text.replace("True,", "True,F low, long term")
    assert_is_the_sample(read(write(tmp_path, {"sag.csv": late}))["cod"])
    with pytest.raises(InputError, match=r"row 2.*more cells"):
        read(
            write(tmp_path, {"sag.csv": text.replace("SSB", "SSB, all").replace("True,", "True,x")})
        )


def test_sag_xml_units_and_entities(tmp_path):
    assert read(write(tmp_path, samples.sag_xml()))["cod"].fields["recruit_unit"] == "thousands"
    text = '<!DOCTYPE a [<!ENTITY x "y">]><Assessment>&x;</Assessment>'
    with pytest.raises(InputError, match="entities are not read"):
        read(write(tmp_path, {"cod.xml": text}))


def test_stocksmart_passes_over_an_update_without_recruits(tmp_path):
    update = samples.stocksmart_rows(2005, metrics=["Abundance"])[1:]
    stock = read(write(tmp_path, {"all.csv": as_csv(samples.stocksmart_rows() + update)}))["cod"]
    assert (stock.fields["assessment"], stock.flags) == ("2000-100", ("newer_assessment_unused",))
    assert (stock.fields["recruit_age"], stock.fields["recruit_year"]) == (1, "at_age")


@pytest.mark.parametrize(
    ("description", "series", "flags"),
    [
        ("Mature Female Biomass - Age 6+", "spawners", ()),
        ("Biomass", "spawners", ("stock_size_unclear",)),
        ("Biomass - Age 3+", "biomass", ("stock_size_not_spawners",)),
        ("Escapement - 3-Year Geometric Mean", "spawners", ("smoothed_series",)),
    ],
)
def test_stocksmart_abundance(tmp_path, description, series, flags):
    write(tmp_path, {"table.csv": as_csv(samples.stocksmart_rows(size=description))})
    stock = read(tmp_path)["cod"]
    assert (getattr(stock, series)[0], stock.flags) == (SPAWNERS[0], flags)


def test_stocksmart_in_an_r_file():
    assert_is_the_sample(read(ROOT / "tests/files/saved/smart.rda")["cod"])


def test_rows_and_tables_that_are_not_needed_may_be_unreadable(tmp_path, caplog):
    tables = samples.ram_tables()
    tables["timeseries"] += [
        ("WG-cod-1990-1999-B", "F-1/T", "late", "<0.1"),
        ("X", "R-E03", 1990, 1),
    ]
    tables["taxonomy"] = [("no", "such", "header")]
    assert_is_the_sample(read(write(tmp_path / "ram", samples.ram(tables)))["cod"])
    assert "`taxonomy` table was not read" in caplog.text
    assert "were not read: X" in caplog.text
    rows = [*samples.stocksmart_rows(), ("cod", 100, "", "confidential", "Catch", "", "", 2000)]
    files = {"smart.csv": as_csv(rows), "about.csv": "stock_name,fmp\ncod,Groundfish\n"}
    assert_is_the_sample(read(write(tmp_path / "smart", files))["cod"])


def test_a_description_against_its_unit_and_a_unit_against_earlier_assessments(tmp_path):
    header, *rows = samples.stocksmart_rows()
    older = as_csv(samples.stocksmart_rows(year=1999)[1:]).replace("Thousand Recruits", "Number")
    stock = read(write(tmp_path, {"a.csv": as_csv([header, *rows]) + older}))["cod"]
    assert "1e+03 times those of assessment 1999-99" in stock.notes["unit_disagrees"]
    text = as_csv([header, *rows]).replace("Metric Tons", "Number")
    stock = read(write(tmp_path, {"a.csv": text}))["cod"]
    assert "'Spawning Stock Biomass', but their unit is 'Number'" in stock.notes["unit_disagrees"]


@pytest.mark.parametrize(
    ("age", "moved", "flagged"), [(1, 0, 0), (3, 2, 0), (3, 0, 40), (1, 1, 40)]
)
def test_a_change_of_age_must_move_the_recruits_with_it(tmp_path, age, moved, flagged):
    random = np.random.default_rng(3)
    rows = [samples.stocksmart_rows()[0]]
    for stock in range(40):
        strength = random.normal(10, 0.7, 30)
        for year, label, shift in ((2015, 1, 0), (2020, age, moved)):
            estimates = np.exp(strength + random.normal(0, 0.1, 30))
            rows += [
                (stock, year, at + shift, value, "Recruitment", f"Age {label}", "Number", year)
                for at, value in enumerate(estimates, 1980)
            ]
    stocks = read(write(tmp_path, {"a.csv": as_csv(rows)}))
    assert sum("lag_disagrees" in stock.flags for stock in stocks.values()) == flagged
