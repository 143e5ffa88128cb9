"""What the page says: short answers, the flow of stocks and the methods."""

import html
import json
import re
from math import nan

import pandas as pd
import pytest

from support.made_stocks import stock, wandering
from support.reports import reported
from yearclass.analyses.reporting import chapter
from yearclass.report import flow
from yearclass.report.chapter import Chapter
from yearclass.report.glance import glances
from yearclass.report.methods import citations
from yearclass.report.presentation import Presentation, Question
from yearclass.report.section import Section
from yearclass.tables.findings import FINDINGS, SENSITIVITY
from yearclass.tables.results import HeldResults, Results


class Asked(Presentation):
    questions = {"x": Question("Does it change?", above="It rises", below="It falls")}  # noqa: RUF012


def glance(others=(), **numbers):
    row = {"analysis": "a", "finding": "x", "sentence": "Said.", "position": 1} | numbers
    tables = {"findings": pd.DataFrame([row]), "sensitivity": pd.DataFrame(others)}
    results = HeldResults(tables, (FINDINGS, SENSITIVITY))
    return next(glances(Chapter("a", "A", Section(""), Asked(results, {}))))


@pytest.mark.parametrize(
    ("estimate", "supported", "verdict"),
    [
        (-0.6, True, "It falls"),
        (-0.1, True, "It rises"),  # the null is not zero
        (-0.6, False, "No clear evidence"),
        (-0.6, None, ""),
        (nan, False, ""),
    ],
)
def test_the_short_answer_follows_supported_and_the_side_of_the_null(estimate, supported, verdict):
    assert glance(estimate=estimate, null=-0.2, supported=supported)["verdict"] == verdict


@pytest.mark.parametrize(
    ("estimate", "p", "fragile"), [(2, 0.01, False), (2, 0.2, True), (-2, 0.01, True)]
)
def test_an_answer_that_another_choice_of_data_loses_says_so(estimate, p, fragile):
    other = {"analysis": "a", "finding": "x", "choice": "without_salmonids", "null": 0.0}
    shown = glance([other | {"estimate": estimate, "p": p}], estimate=1.0, null=0.0, supported=True)
    assert shown["fragile"] == fragile
    assert [it["choice"] for it in shown["variants"]] == ["As reported", "Without salmonids"]


def test_a_bare_number_is_shown_only_in_its_sentence():
    assert not glance(estimate=0.4)["brief"]
    shown = glance(estimate=250.0, ci_low=0.04, ci_high=1900.0, k=1)
    assert (shown["brief"], shown["interval"], shown["count"]) == (True, "0.04 to 1,900", "1 stock")


def test_the_flow_counts_each_stock_once_and_ends_at_the_findings(report):
    results = Results(report.parent)
    stocks = results.table("stocks")
    assert flow.usable_stage(stocks) == flow.Stage(14, [("unknown lag", 1)])
    config = json.loads((report.parent / "provenance.json").read_text())["config"]
    for name in ("curves", "productivity", "regimes"):
        (branch,) = flow.branches(stocks, chapter(name, results, config["analyses"][name]))
        assert branch.fitted == flow.Stage(13, [("too few year classes", 1)])
        assert branch.pooled == flow.Stage(12, [("another entry stands for its population", 1)])


def methods_of(report):
    block = report.read_text().partition('id="for-paper"')[2].partition("</div>")[0]
    return html.unescape(re.sub(r"<[^>]*>", "", block)).partition("References")[::2]


def test_the_methods_are_those_of_this_run(report):
    text, references = methods_of(report)
    for said in (
        "15 stocks: 9 from the Myers stock-recruitment database (Myers et al. 1995) and 6 from",
        "In 1 stock, 8 year classes were set aside",
        "For 7 stocks, recruits were multiplied",
        "The curves were Ricker (Ricker 1954) and Beverton-Holt (Beverton and Holt 1957).",
        "99 bootstrap draws",
        "random seed 7",
    ):
        assert said in text
    assert not re.search("RAM|ICES|inferred|simulated data|stock sheet|Only the year", text)
    authors = [line.split(",")[0] for line in references.strip().splitlines()]
    assert authors == sorted(it.split()[0] for it in citations(text))


def test_other_settings_give_other_methods(tmp_path):
    spawners, recruits = wandering(1)
    recruits[:10] = 1234
    stocks = {"mine": [stock("a", spawners, recruits), stock("b", *wandering(2))]}
    sources = {"mine": {"format": "stocksmart", "keep": ["model_recruits"]}}
    report = reported(tmp_path, stocks, sources=sources, years=[2002, 2030], stocks=["a"])
    text, references = methods_of(report)
    for said in ("1 stock: 1 from NOAA's", "from 2002 to 2030", "from a model were kept"):
        assert said in text
    assert not re.search("set aside|SPR|Myers", text)
    assert references.strip().startswith("NOAA. Stock SMART.")
    assert 'id="map"' not in report.read_text()


def test_citations_are_found_in_each_style():
    text = "As Minto (2011, ch. 4), (Chan, Zhang and Bailey 2010) and (Bjørnstad et al. 1999) say."
    assert citations(text + " In 1989 it fell.") == {"Minto 2011", "Chan 2010", "Bjørnstad 1999"}
