import re
from urllib.parse import quote

import numpy as np
import pytest
from playwright.sync_api import expect

from support.browser import LAPTOP, PHONE, chromium, exported, listed, opened
from yearclass.tables.results import Results


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, report):
    with opened(browser, report) as page:
        yield page


@pytest.fixture(scope="module")
def results(report):
    return Results(report.parent)


def on_map(page):
    titles = page.locator("#marks title").all_text_contents()
    return sorted(title.partition("\n")[0] for title in titles)


def test_each_finding_is_a_row_of_the_first_screen_that_opens_to_its_sentence(page, results):
    findings, rows = results.table("findings"), page.locator(".finding")
    assert rows.count() == len(findings)
    assert rows.last.bounding_box()["y"] < LAPTOP["height"]
    trend = findings.query("finding == 'trend'").iloc[0]
    row = rows.filter(has_text="common trend in productivity?")
    expect(row.locator("summary .count")).to_have_text(f"{trend['k']:.0f} stocks")
    expect(row.locator(".quote")).to_be_hidden()
    row.locator("summary").click()
    expect(row.locator(".quote")).to_have_text(trend["sentence"])
    expect(row.get_by_text("Without the source north")).to_be_visible()
    expect(row.locator(".caveat")).to_be_visible()

    def at(selector, name):
        return float(row.locator(f"summary {selector}").get_attribute(name).rstrip("%"))

    low, high = at(".interval", "x1"), at(".interval", "x2")
    drawn = (np.array([at("circle", "cx"), at(".null", "x1")]) - low) / (high - low)
    true = (trend[["estimate", "null"]] - trend["ci_low"]) / (trend["ci_high"] - trend["ci_low"])
    assert drawn == pytest.approx(true.to_numpy(float), abs=0.01)


def test_filters_narrow_the_table_and_the_map(page, results):
    assert set(listed(page)) == set(results.table("stocks")["stock"])
    page.get_by_label("Search stocks").fill("a bras")
    assert listed(page) == ["shifted"]
    page.get_by_role("button", name="Clear filters").click()
    page.get_by_label("Filter Species").fill("GADUS")
    page.get_by_label("Filter Flags").fill("!more than once")
    assert listed(page) == ["cod1", "cod2", "cod3", "cod4", "shifted"]
    assert on_map(page) == ["cod1", "cod2", "cod3", "cod4"]
    expect(page.locator("#placed")).to_contain_text("4 of 5 stocks")
    page.get_by_role("button", name="Clear filters").click()

    trends = results.table("productivity_trends").set_index("stock")["trend"]
    cell = page.get_by_label("Filter Trend a decade")
    for typed, wanted in (
        ("<0", trends < 0),
        (">= −0.05", trends >= -0.05),
        ("-0.1..0.1", trends.abs() <= 0.1),
        ("*", trends.notna()),
    ):
        cell.fill(typed)
        assert set(listed(page)) == set(trends.index[wanted]) != set(), typed
    cell.fill("!*")
    assert listed(page) == ["short", "unlagged"]
    cell.fill("big")
    expect(cell).to_have_attribute("aria-invalid", "true")
    assert listed(page) == []


def test_the_export_is_what_is_shown_in_its_order(page, results):
    page.get_by_label("Filter Source").fill("north")
    page.get_by_role("button", name="Trend a decade").click()
    page.locator("#chooser summary").click()
    page.get_by_label("SPR", exact=True).check()
    page.get_by_label("Name", exact=True).uncheck()
    rows = exported(page)
    assert [row["Stock"] for row in rows] == listed(page)
    assert (rows[0]["Stock"], rows[0]["SPR"], "Name" in rows[0]) == ("shifted", "2", False)
    trends = results.table("productivity_trends").set_index("stock")["trend"]
    values = [row["Productivity through time: Trend a decade"] for row in rows]
    assert values[-2:] == ["", ""]
    expected = trends[[row["Stock"] for row in rows[:-2]]]
    assert list(map(float, values[:-2])) == pytest.approx(sorted(expected), rel=1e-4)


def test_awkward_names_stay_text_in_the_page_and_the_export(page):
    rows = {row["Stock"]: row for row in exported(page)}
    assert rows["<script>"]["Name"] == "</script><script>alert(1)</script>"
    assert rows["'=1+1"]["Name"] == '\'@a, "b"'
    for name in ("<script>", "=1+1", "a&b #1/100%"):
        page.locator("#stock-table").get_by_role("link", name=name, exact=True).click()
        expect(page.locator("#stock-page h2")).to_have_text(name)
        expect(page.locator("#stock-page figure")).to_have_count(5)
        assert page.locator("main script, main b").count() == 0
        page.go_back()
    page.evaluate("location.hash = 'stock=<img src=x>%'")
    expect(page.locator("#stock-page")).to_contain_text("no stock with that id")
    assert page.locator("#stock-page img").count() == 0


def test_the_map_is_coloured_by_any_result_and_opens_a_stock(page, results):
    def dot(stock):
        return page.locator(f'#marks a[href="#stock={quote(stock, safe="")}"] circle')

    page.get_by_label("Colour by").select_option(label="Trend a decade")
    trends = results.table("productivity_trends").set_index("stock")["trend"]
    for stock in on_map(page):
        red, _, blue = map(int, re.findall(r"\d+", dot(stock).get_attribute("fill")))
        assert (red - blue) * trends[stock] >= 0
    page.get_by_label("Colour by").select_option(label="Source")
    assert page.locator("#legend .key").all_text_contents() == ["north", "south"]
    assert dot("cod1").get_attribute("fill") != dot("=1+1").get_attribute("fill")

    def gap(axis, one, other):
        return dot(other).bounding_box()[axis] - dot(one).bounding_box()[axis]

    assert gap("y", "cod4", "cod0") > 0 < gap("x", "cod0", "cod4")
    assert 0 < gap("x", "=1+1", "a&b #1/100%") < 50  # neighbours across the date line
    before = gap("y", "cod4", "cod0")
    page.get_by_label("Zoom in").click()
    assert gap("y", "cod4", "cod0") > 1.5 * before
    page.get_by_role("button", name="Fit", exact=True).click()
    dot("cod3").click()
    expect(page.locator("#stock-page h2")).to_have_text("cod3")


def test_the_coastline_has_land_and_sea_in_their_places(page):
    places = {"Madrid": (40.4, -3.7), "Denver": (39.7, -105), "Alice Springs": (-23.7, 133.9)}
    places |= {"North Sea": (56, 3), "Gulf of Alaska": (57, -145), "Tasman Sea": (-38, 160)}
    inside = """([north, east]) => {
      const steps = document.getElementById("map").dataset.steps;
      const place = new DOMPoint(east * steps, -north * steps);
      return document.getElementById("land").isPointInFill(place);
    }"""
    assert [page.evaluate(inside, list(it)) for it in places.values()] == [True] * 3 + [False] * 3


def test_a_shared_address_opens_a_stock_with_its_years_curves_and_regimes(browser, report, results):
    with opened(browser, report, "#stock=shifted") as page:
        expect(page.locator("#findings")).to_be_hidden()
        expect(page.locator(".set-aside")).to_contain_text("1970–1977")
        panels = page.locator("#stock-page figure")
        assert panels.locator("h3").all_text_contents()[3:] == [
            "Productivity",
            "Regimes of productivity",
        ]
        for number in range(3):
            assert panels.nth(number).locator("circle").count() == 40
            assert panels.nth(number).locator("circle.aside").count() == 8
        assert panels.nth(4).locator(".fit").count() == 2
        assert not re.search("NaN|Infinity", page.locator("#stock-page").inner_html())

        # Read the Ricker curve back off the plot, with the data's points as the ruler.
        series = results.table("series").query("stock == 'shifted'")
        dots = panels.nth(2).locator("circle")
        centres = "dots => dots.map(it => [it.cx.baseVal.value, it.cy.baseVal.value])"
        pixels = np.array(dots.evaluate_all(centres))
        rulers = [
            np.polyfit(pixels[:, axis], series[name], 1)
            for axis, name in enumerate(("spawners_std", "recruits_std"))
        ]
        labels = panels.nth(2).locator(".key").all_text_contents()
        line = panels.nth(2).locator(".fit").nth([it[:6] for it in labels].index("Ricker"))
        drawn = np.array([it.split(",") for it in line.get_attribute("points").split()], float)
        spawners, recruits = (np.polyval(rulers[axis], drawn[:, axis]) for axis in (0, 1))
        fit = results.table("curves").query("stock == 'shifted' and model == 'ricker'").iloc[0]
        true = spawners * np.exp(fit["log_alpha"] - fit["beta"] * spawners)
        assert recruits == pytest.approx(true, abs=0.005 * series["recruits_std"].max())

        page.goto(report.as_uri() + "#stock=short")
        expect(page.locator(".notes")).to_contain_text("Left out: too few year classes")
        page.get_by_role("link", name="All stocks").click()
        expect(page.locator("#stocks")).to_be_in_viewport()


@pytest.mark.parametrize("size", [LAPTOP, PHONE])
def test_nothing_is_wider_than_the_window(browser, report, size):
    with opened(browser, report, size=size) as page:
        page.locator(".finding summary").nth(1).click()
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        assert page.locator("#stock-table").bounding_box()["width"] > 0.8 * size["width"]
        page.locator("#stock-table").get_by_role("link", name="shifted").click()
        expect(page.locator("#stock-page")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        expect(page.locator("nav")).to_be_in_viewport()


def test_in_print_the_findings_are_open_and_the_controls_are_gone(page):
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator(".quote").first).to_be_visible()
    expect(
        page.locator("#findings").get_by_text("as assessed").locator("visible=true")
    ).to_have_count(1)
    expect(page.locator("nav")).to_be_hidden()
    expect(page.locator("#export")).to_be_hidden()
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator(".finding[open]").count() == 0
