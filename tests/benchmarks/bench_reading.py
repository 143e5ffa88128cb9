"""Time and memory of each reader on invented files: as large as the largest real one, then x 10."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import Measurement, need_r
from support import source_samples as samples

INGEST_MB = 1000  # what the rule ingest_source first asks for

# A process of its own for each reading, so that its peak memory is that reading's.
READ = """
import re, sys, time
from pathlib import Path
from yearclass.config.sources import SourceSettings
from yearclass.sources.reading import read_source
import yearclass.workflow.ingest  # so that the peak is that of the rule's job

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) / 1024

settings = SourceSettings(path=sys.argv[1])
before, start = peak(), time.process_time()
stocks = read_source(settings)
print(time.process_time() - start, peak() - before, len(stocks), peak())
"""


def series(stock):
    values = np.random.default_rng(stock).lognormal(10, 1, (40, 2)).round(2).tolist()
    return [(year, *pair) for year, pair in enumerate(values, 1960)]


def write_lines(path, header, lines):
    with path.open("w") as file:
        file.write(header)
        file.writelines(lines)


def table(folder, stocks):
    for stock in range(stocks):
        (folder / f"{stock}.csv").write_text(samples.as_csv([("year", "ssb", "r"), *series(stock)]))


def myers(folder, stocks):
    doc = samples.myers()["cod.doc"] + "".join(f"KEY{key} @ .\n" for key in range(50))
    for stock in range(stocks):
        (folder / f"{stock}.doc").write_text(doc)
        write_lines(
            folder / f"{stock}.dat", "", (f"{y} {s} {r} . .\n" for y, s, r in series(stock))
        )


def ices_sag(folder, stocks):
    header = "FishStock,AssessmentYear,Year,StockSize,Recruitment,StockDescription"
    header += "".join(f",Custom{at}" for at in range(131))
    rows = (
        f"{stock},2000,{y},{s},{r},{'A long description ' * 20}{',' * 131}\n"
        for stock in range(stocks)
        for y, s, r in series(stock)
    )
    write_lines(folder / "sag.csv", header + "\n", rows)


def sag_xml(folder, stocks):
    text = samples.sag_xml()["cod.xml"].replace("<Year>", "<Catches>1</Catches>" * 90 + "<Year>")
    samples.write(folder, {f"{n}.xml": text.replace(">cod<", f">{n}<") for n in range(stocks)})


def stocksmart(folder, assessments):
    rows = (
        f"Stock {at // 8},{at},{row[0]},{row[column]},{metric},{said},Metric Tons,{2000 + at % 8}\n"
        for at in range(assessments)
        for row in series(at)
        for column, metric, said in ((1, "Abundance", "SSB"), (2, "Recruitment", "Age 1"))
    )
    write_lines(folder / "all.csv", ",".join(samples.stocksmart_rows()[0]) + "\n", rows)


def stocksmart_xlsx(folder, columns):
    labels = {"Assessment Year": 2020, "Parameter": "Abundance", "Description": "SSB", "Unit": "t"}
    rows = [
        ["Stock Name", "", *(f"Stock {at}" for at in range(columns))],
        *([label, "", *[cell] * columns] for label, cell in labels.items()),
        *(["", year, *[1.5 * year if year > 1970 else ""] * columns] for year in range(1872, 2021)),
    ]
    samples.write(folder, {"Part_1.xlsx": samples.as_xlsx(Export=rows)})


def ss3(folder, lines):
    text = samples.ss3()["cod/Report.sso"]
    samples.write(
        folder, {"Report.sso": text.replace("\n\n", "\n" + ("1.25 " * 24 + "\n") * lines + "\n", 1)}
    )


def asap(folder, vectors):
    extra = "".join(f", x{at} = c({', '.join(['1.250000e+001'] * 100)})\n" for at in range(vectors))
    samples.write(
        folder, {"cod.rdat": samples.asap()["cod.RDAT"].replace(", M.age", extra + ", M.age")}
    )


def broods(folder, stocks):
    ages = [f"{fresh}.{sea}" for fresh in range(3) for sea in range(1, 6)]
    rows = ([n, y, s, *[r] * len(ages)] for n in range(stocks) for y, s, r in series(n))
    (folder / "all.csv").write_text(samples.as_csv([["stock", "brood year", "s", *ages], *rows]))


def broods_by_row(folder, stocks):
    rows = (
        f"{n},{y},{age},{s},{r + age:.2f}\n"
        for n in range(stocks)
        for y, s, r in series(n)
        for age in range(3, 8)
    )
    write_lines(folder / "all.csv", "stock,brood year,age,spawners,recruits\n", rows)


def sheets(folder, stocks, save=samples.as_xlsx, suffix="xlsx"):
    tables = {f"s{n}": [("year", "ssb", "r"), *series(n)] for n in range(stocks)}
    (folder / f"all.{suffix}").write_bytes(save(**tables))


def wide(folder, stocks):
    values = np.array([series(stock) for stock in range(stocks)])
    for at, name in enumerate(("ssb", "rec"), 1):
        rows = ([year, *row] for year, row in enumerate(values[:, :, at].T.tolist(), 1960))
        (folder / f"{name}.csv").write_text(samples.as_csv([["year", *range(stocks)], *rows]))


def html(folder, stocks):
    rows = ((n, *row) for n in range(stocks) for row in series(n))
    (folder / "all.html").write_text(samples.as_html([("stock", "year", "ssb", "r"), *rows]))


def ram_release(folder, stocks):
    """As version 4 has it: long names on every row, Windows line ends, 1,000 rows a stock."""
    ids = (
        "SSB-MT",
        "R-E00",
        "TB-MT",
        "TBbest-MT",
        *(f"OTHER{at}-dimensionless" for at in range(21)),
    )
    name = "AGENCY-STOCK{0}-1960-1999-RECORDER,STOCK{0}"
    rows = (
        f"{name.format(stock)},Invented cod of the Bay – Subareas {stock} and beyond,{tsid},{year},"
        f"{value * (1 + at / 7):.8f}\r\n"
        for stock in range(stocks)
        for at, tsid in enumerate(ids)
        for year, value, _ in series(stock)
    )
    write_lines(
        folder / "timeseries.csv", "assessid,stockid,stocklong,tsid,tsyear,tsvalue\r\n", rows
    )
    write_lines(
        folder / "assessment.csv",
        "assessid,stockid\n",
        (f"{name.format(n)}\n" for n in range(stocks)),
    )


def ram_rdata(folder, stocks):
    ram_release(folder, stocks)
    code = """
    for (name in c("timeseries", "assessment")) assign(name, read.csv(paste0(name, ".csv")))
    timeseries_values_views <- timeseries
    unlink("*.csv")
    save(timeseries, assessment, timeseries_values_views, file = "DBdata.RData")
    """
    need_r()
    subprocess.run(["Rscript", "-e", code], cwd=folder, check=True)


def runs(sample):
    def write(folder, count):
        for run in range(count):
            samples.write(folder, {f"{run}{name}": text for name, text in sample().items()})

    return write


# The size at which each matches the largest real sample.
CASES = {
    "table": (table, 800),
    "myers": (myers, 820),
    "broods, ages in columns": (broods, 200),
    "broods, ages in rows": (broods_by_row, 200),
    "a sheet per stock, xlsx": (sheets, 50),
    "a sheet per stock, ods": (partial(sheets, save=samples.as_ods, suffix="ods"), 50),
    "a file per series": (wide, 800),
    "HTML": (html, 100),
    "ram CSV": (ram_release, 150),
    "ram RData": (ram_rdata, 150),
    "ices_sag CSV": (ices_sag, 190),
    "ices_sag XML": (sag_xml, 10),
    "stocksmart CSV": (stocksmart, 4000),
    "stocksmart xlsx": (stocksmart_xlsx, 340),
    "ices_taf": (runs(samples.taf), 20),
    "sam": (runs(samples.sam), 20),
    "ss3": (ss3, 10_000),
    "asap": (asap, 130),
}


def cost(write, size):
    """CPU seconds, megabytes of memory added, stocks read, and megabytes in all."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder), size)
        done = subprocess.run(
            [sys.executable, "-c", READ, folder], check=True, stdout=subprocess.PIPE
        )
    return map(float, done.stdout.split())


def measure() -> list[Measurement]:
    found = []
    for name, (write, size) in CASES.items():
        seconds, memory, _, _ = cost(write, size)
        more_seconds, more_memory, stocks, peak = cost(write, 10 * size)
        for what, small, large, unit in (
            # Below these floors, the figures are mostly noise.
            ("time", max(seconds, 0.02), more_seconds, "s"),
            ("memory", max(memory, 5), more_memory, "MB"),
        ):
            label, detail = (
                f"{name}, {what} for 10 x the input",
                f"{small:.3g} to {large:.3g} {unit}",
            )
            found.append(Measurement(label, large / small, "times", at_most=15, detail=detail))
        if name.startswith("ram"):
            found.append(Measurement(f"{name}, 1.5 million rows", peak, "MB", at_most=INGEST_MB))
        if name == "table":
            found.append(
                Measurement("one small table", 1000 * more_seconds / stocks, "ms", at_most=0.5)
            )
    return found
