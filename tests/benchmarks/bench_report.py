"""Writing the report at 800 stocks, and loading it in Chromium at 2,000."""

import tempfile
from pathlib import Path

from benchmarks.harness import Measurement, cpu_seconds
from support.browser import LAPTOP, chromium
from support.project import Project
from yearclass.analyses.reporting import write_report
from yearclass.simulate.demo import write_demo

ANALYSES = {
    **{name: {} for name in ("curves", "variability", "productivity", "regimes")},
    "reproductive_rate": {},
    "comparisons": {"by": ["family", "latitude"]},
}
LOADED = "performance.getEntriesByType('navigation')[0].loadEventEnd / 1000"


def results_of(folder, stocks):
    write_demo(folder / "data", copies=stocks // 80)
    config = {
        "sources": {"simulated": {"format": "table", "path": "data/stocks"}},
        "stock_sheet": "data/stocks.csv",
        "analyses": ANALYSES,
    }
    project = Project(folder, config)
    project.run()
    return project.results


def loading(report):
    """Seconds until it has loaded, with its table and map, and the main thread's CPU seconds."""
    with chromium() as browser:
        page = browser.new_page(viewport=LAPTOP, offline=True)
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        page.goto(report.as_uri())
        metrics = {
            it["name"]: it["value"] for it in session.send("Performance.getMetrics")["metrics"]
        }
        return page.evaluate(LOADED), metrics["TaskDuration"]


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (results_of(Path(scratch, str(it)), it) for it in (800, 2000))
        seconds = cpu_seconds(lambda: write_report(small), 2)
        yield Measurement("Writing the report of 800 stocks", seconds, "CPU s", at_most=2)
        wall, cpu = loading(report := large / "report.html")
        detail = f"({cpu:.2f} CPU s, {report.stat().st_size / 1e6:.1f} MB)"
        yield Measurement("Loading that of 2,000", wall, "s", at_most=2, detail=detail)
