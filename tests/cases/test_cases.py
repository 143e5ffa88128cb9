"""Invented inputs in layouts that were once misread or refused, read as the commands read them."""

import io
from pathlib import Path

import pandas as pd
import pytest

from support.source_samples import read as read_stocks
from yearclass.commands.check import check
from yearclass.commands.read import read
from yearclass.errors import InputError
from yearclass.workflow.config import Config

CASES = Path(__file__).parent

# Case, stock, year class, spawners and recruits.
RIGHT = [
    ("advice_names_one_age", "river", 2001, 5000, 9000),
    ("brood_returns_by_age", "Alder", 2001, 5000, 9500),
    ("brood_returns_by_age", "Alder", 2002, 4200, 5000),
    ("ram_folder_not_detected", "NEW", 1980, 58163, 50_192_295),
    ("rdata_called_damaged", "AAA", 2001, 5000, 700_000),
    ("rdata_native_encoding", "NEW", 1980, 46430, 11_231_762),
    ("rdata_taken_for_ram", "AAA", 2001, 5000, 700_000),
    ("sag_component_zero", "xyz.27.1", 2001, 5000, 1500),
    ("sag_folder_with_refpts", "xyz.27.1", 2001, 5000, 1500),
    ("sam_html_table", "run", 2001, 5000, 1500),
    ("ss3_biology_comment", "agefec", 2001, 5000, 700_000),
    ("ss3_one_sex_old_biology", "onesex", 2001, 5000, 700_000),
    ("ss3_settles_next_year", "late", 2002, 4200, 1_500_000),
    ("ss3_starts_in_year_1", "sim", 1, 5000, 700_000),
    ("ss3_weight_in_grams", "grams", 2001, 5000, 7_000_000),
    ("stock_is_species_and_river", "Chinook/Alder", 2001, 300, 800),
    ("stock_is_species_and_river", "Sockeye/Alder", 2001, 5000, 9000),
    ("stocksmart_eggs_as_individuals", "Blue grunt - Nowhere", 2001, 5e9, 700_000),
    ("unrecognised_column_unmentioned", "creek", 2001, 5000, 21_000),
    ("wide_year_by_stock", "AAA", 2001, 5000, 700_000),
    ("workbook_sheet_per_stock", "Alder", 2001, 5000, 9000),
    ("workbook_sheet_per_stock", "Birch", 2001, 300, 800),
    ("workbook_short_notes", "river", 2001, 5000, 9000),
]


def printed(case):
    return pd.read_csv(io.StringIO(read(CASES / case, None))).set_index(["stock", "year"])


def checked(case):
    source = {"path": CASES / case}
    config = Config.model_validate({"sources": {"s": source}, "analyses": {"curves": {}}})
    return " ".join(check(config).split())


@pytest.mark.parametrize(("case", "stock", "year", "spawners", "recruits"), RIGHT)
def test_right_values(case, stock, year, spawners, recruits):
    row = printed(case).loc[stock, year]
    assert (row["spawners"], row["recruits"]) == (spawners, recruits)
    assert ("disagree" in str(row["flags"])) == (case == "ss3_weight_in_grams")


def test_units():
    assert set(printed("ss3_weight_in_grams")["spr_f0"]) == {0.8}
    assert set(printed("stocksmart_eggs_as_individuals")["spawner_unit"]) == {"eggs"}


@pytest.mark.parametrize(
    ("case", "sentences"),
    [
        ("ss3_seasons_as_years", ["each last 0.25 of a year", "curves: 0 usable stocks"]),
        ("stocksmart_label_changes", ["lag_disagrees: 1 stock", "(age 0) fall 1 year later"]),
        ("ram_deprecated", ["2 that RAM has deprecated: GONE, OLD", "curves: 1 usable stock"]),
        ("sag_folder_with_refpts", ["no yearly series of SAG: sag/SAG_refpts.csv"]),
        ("use_flag_ignored", ["UseFlag '0', '1', and all are read"]),
        ("workbook_readme_chosen", ["no spawners: 1 stock", "not used: 'Unit', 'Sp'", "0 usable"]),
    ],
)
def test_check_says_so(case, sentences):
    text = checked(case)
    assert [sentence for sentence in sentences if sentence not in text] == []


def test_a_component_of_zero_is_no_second_stock():
    (stock,) = read_stocks(CASES / "sag_component_zero").values()
    assert stock.fields["assessment"] == "2009-103"


@pytest.mark.parametrize("keys", [{"keep": ["deprecated"]}, {"stocks": ["OLD"]}])
def test_a_deprecated_stock_that_is_kept_has_its_last_assessment(keys):
    stock = read_stocks(CASES / "ram_deprecated", **keys)["OLD"]
    assert (stock.years[-1], stock.flags) == (2009, ("deprecated",))


@pytest.mark.parametrize("name", ["pond.csv", "repeats.csv"])
def test_amounts_are_never_taken_for_ids(name):
    with pytest.raises(InputError, match="holds amounts rather than ids"):
        printed(f"stock_column_with_gaps/{name}")


def test_following_the_advice():
    folder, spawners = CASES / "stock_column_with_gaps", {"spawners": "stock"}
    pond = read_stocks(folder / "pond.csv", columns=spawners)["pond"]
    assert (pond.years[1], pond.spawners[1], pond.recruits[1]) == (2002, 5.5, 910)
    with pytest.raises(InputError, match="They also differ in 'basin'"):
        read_stocks(folder / "repeats.csv", columns=spawners)
    coho = read_stocks(
        CASES / "workbook_readme_chosen", columns={"stock": "Unit", "spawners": "Sp"}
    )
    assert (coho["Alder"].spawners[0], coho["Alder"].recruits[0]) == (5000, 9000)
    alder = read_stocks(CASES / "use_flag_ignored", rows={"use_flag": 1})["Alder"]
    assert (alder.years.tolist(), alder.dropped) == ([2001, 2002], {"filtered_rows": 1})
