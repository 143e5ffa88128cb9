import re

import pytest

from support.codes import PACKAGE, codes
from support.real_data import ROOT
from yearclass.analyses.catalog import ANALYSES
from yearclass.analyses.reporting import presentation_of
from yearclass.report.words import Words, shared_words
from yearclass.standardize.checks.findings import MEANINGS
from yearclass.workflow.digests import code_behind


def test_the_search_for_codes_finds_each_way_of_raising_one():
    ways = {"too_few_pairs", "repeated_population", "no_rows", "forecast_rows", "alpha_unbounded"}
    assert ways <= codes().keys()


def test_no_code_lacks_words():
    anyones = {*shared_words(), *(code for it in ANALYSES for code in presentation_of(it).words)}
    assert {*codes(), *MEANINGS} - anyones == set()


@pytest.mark.parametrize("name", ANALYSES)
def test_an_analysis_has_words_for_what_it_raises_and_what_its_page_lists(name):
    known = {*shared_words(), *presentation_of(name).words}
    folder = PACKAGE / "analyses" / name
    reached = {it for path in folder.glob("*.py") for it in code_behind(path)}
    own = {it for it in reached if name in it.parts}
    assert {code for code, paths in codes().items() if paths & own} - known == set()
    page = (ROOT / f"docs/methods/{name}.md").read_text()
    tables = re.findall(r"^\| (?:flag|reason)[^\n]*\n((?:\|.*\n)+)", page, re.MULTILINE)
    cells = re.findall(r"^\|([^|]*)", "".join(tables), re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", " ".join(cells))) - known == set()


def test_codes_in_prose_become_words_but_keys_files_and_names_stay():
    words = Words({"level_a": "random walk"})
    assert (
        words.in_text("No. level_a failed (no_spr).") == "No. Random walk failed (no usable SPR)."
    )
    for kept in ("Set `no_spr`.", "See no_spr.csv and my_no_spr.", "Set recruit_age."):
        assert words.in_text(kept) == kept
    assert words.in_cell("no_spr;level_a") == "No usable SPR; random walk"
    assert words.of("their_own_reason") == "their own reason"
