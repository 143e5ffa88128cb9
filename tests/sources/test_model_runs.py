"""The traps of TAF, SAM, Stock Synthesis and ASAP."""

import numpy as np
import pytest

from support import source_samples as samples
from support.source_samples import BIOMASS, RECRUITS, assert_is_the_sample, read, write
from yearclass.errors import InputError


def test_taf_takes_units_from_the_report_and_the_age_from_numbers_at_age(tmp_path):
    stock = read(write(tmp_path, samples.taf()))["cod"]
    assert stock.fields == {
        "recruit_year": "at_age",
        "recruit_basis": "model",
        "recruit_age": 2,
        "spawner_unit": "tonnes",
        "recruit_unit": "thousands",
        "biomass_unit": "tonnes",
    }
    assert stock.dropped == {"forecast_rows": 1}
    assert stock.biology.weight.values[0].tolist() == [1, 2, 3]


def test_taf_ignores_a_printed_unit_over_other_numbers(tmp_path):
    rows = [("Year", "Recruits (millions)"), *zip(samples.YEARS, RECRUITS / 1000, strict=True)]
    write(tmp_path, samples.taf() | {"cod/report/summary.csv": samples.as_csv(rows)})
    assert "recruit_unit" not in read(tmp_path)["cod"].fields


def test_taf_without_a_summary(tmp_path):
    spawners = samples.as_csv([("Year", "SSB"), *(row[:2] for row in samples.ROWS)])
    numbers = samples.as_csv([("Year", 3, 4), *((y, r, 5) for y, _, r, _ in samples.ROWS)])
    stock = read(write(tmp_path, {"cod/SSB.csv": spawners, "cod/natage.csv": numbers}))["cod"]
    assert_is_the_sample(stock)
    assert stock.fields["recruit_age"] == 3


def test_sam_reads_only_files_whose_edits_would_be_noticed(tmp_path):
    write(tmp_path, samples.sam())
    assert read(tmp_path)["cod"].biology.maturity.values.tolist() == [[0, 0.5, 1]]
    alone = read(tmp_path / "cod/tab1.csv")["cod"]
    assert alone.biology is None
    assert alone.fields == {"recruit_age": 1, "recruit_year": "at_age", "recruit_basis": "model"}


def test_ss3_sums_areas_and_marks_the_models_own_recruits(tmp_path):
    write(tmp_path, samples.ss3(eras=("Early", "Fixed", *["Main"] * 7, "Late")))
    stock = read(tmp_path)["cod"]
    np.testing.assert_array_equal(stock.biomass, BIOMASS)
    np.testing.assert_array_equal(stock.recruits, RECRUITS)
    assert stock.set_aside == dict.fromkeys(stock.years[[0, 1, 9]], "model_recruits")
    assert (stock.dropped, stock.model_years_stated) == ({"forecast_rows": 1}, True)
    assert (stock.fields["spawner_unit"], stock.fields["spr_f0"]) == ("t", 5)
    kept = read(tmp_path, keep=["forecasts"])["cod"]
    assert kept.recruits.tolist() == [*RECRUITS, samples.FORECAST[2]]


def test_ss3_eggs_give_the_same_replacement_line(tmp_path):
    fields = read(write(tmp_path, samples.ss3(fecundity=800)))["cod"].fields
    assert fields["spawner_unit"] == "eggs"
    assert 18_000 * 1000 * fields["spr_f0"] == pytest.approx(90_000)


def test_runs_in_folders_of_one_name_take_their_paths(tmp_path):
    report = samples.ss3()["cod/Report.sso"]
    names = [
        "cod/base/Report.sso",
        "hake/base/Report.sso",
        "ling/Report.sso",
        "ling/CompReport.sso",
    ]
    assert list(read(write(tmp_path, dict.fromkeys(names, report)))) == [
        "cod/base",
        "hake/base",
        "ling",
    ]


def test_asap_biology_is_that_of_spawning_time(tmp_path):
    biology = read(write(tmp_path, samples.asap()))["cod"].biology
    assert biology.weight.values.tolist() == [[1, 3]] * 10
    assert biology.mortality.values[0].tolist() == [0.3, 0.2]
    assert biology.spawning_time == 0.25


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"ASAP3"', '"VPA"', "written by VPA"),
        ("endyr = 1999", "endyr = 1998", "SSB is missing or is not 9 numbers"),
        ("c(10,2)", "c(2,10)", "does not have a row for each year"),
    ],
)
def test_asap_refusals(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, {"cod.rdat": samples.asap()["cod.RDAT"].replace(old, new)}))


def altered_ss3(tmp_path, old, new):
    text = samples.ss3()["cod/Report.sso"]
    assert old in text
    return read(write(tmp_path, {"cod/Report.sso": text.replace(old, new)}))["cod"]


@pytest.mark.parametrize(
    ("old", "new", "both"),
    [
        (
            " Recr_Virgin",
            " Recr_1991 12345 1\n Recr_Virgin",
            "95400, which is used, but 12345 in DER",
        ),
        ("_ 71550.0", "_ 1.0", "95400, which is used, but 23851 in TIME_SERIES"),
    ],
)
def test_ss3_tables_of_recruits_that_disagree(tmp_path, old, new, both):
    assert both in altered_ss3(tmp_path, old, new).notes["recruits_disagree"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2000 FORE 1 35000.5 1 17500.25", "2000 FORE 1 -nan(ind) 1 1.#INF"),
        ("2000 70001 1e+005 1 1 150001", "2000 -1.#IND 1e+005 1 1 nan"),
        ("150001 0.1 1 Fore", "150001 0.1 1 Main"),  # a retrospective run
        (" FORE ", " OTHER "),
        ("1 1 10 0.5 0.1 0.5", "1 1 10 ?"),
        ("Area Yr Era", "no such table"),
        ("\n", "\r\n"),
    ],
)
def test_ss3_reads_past_what_it_does_not_need(tmp_path, old, new):
    stock = altered_ss3(tmp_path, old, new)
    samples.assert_is_the_sample(stock)
    assert not stock.notes


def test_unreadable_tables_at_age_cost_only_the_spr(tmp_path):
    asap = samples.asap()["cod.RDAT"].replace("M.age", "other")
    for name, files in {
        "taf": samples.taf() | {"cod/data/natmort.csv": "Year,young\n1990,x\n"},
        "sam": samples.sam() | {"cod/nm.dat": "title\n"},
        "asap": {"cod.rdat": asap, "vpa.rdat": 'structure(list(program = "VPA"))'},
    }.items():
        (stock,) = read(write(tmp_path / name, files)).values()
        samples.assert_is_the_sample(stock)
        assert (stock.biology, stock.flags) == (None, ("unreadable_biology",))
