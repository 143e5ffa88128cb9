"""One invented stock written in each format, so that every reader can be held to one truth."""

import csv
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl

YEARS = np.arange(1990, 2000)
SPAWNERS = np.array([52300, 48110, 61475, 39020, 27780, 30555, 44210, 58640, 66125, 71090.0])
RECRUITS = np.array([181200, 95400, 240650, 77310, 130900, 305120, 162480, 88770, 199030, 143560.0])
BIOMASS = 2 * SPAWNERS
ROWS = list(
    zip(
        YEARS.tolist(),
        *(x.astype(int).tolist() for x in (SPAWNERS, RECRUITS, BIOMASS)),
        strict=True,
    )
)
FORECAST = (2000, 70001, 150001, 140002)


def write(folder: Path, files: dict) -> Path:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_xlsx(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def as_ods(**sheets):
    def cell(value):
        if isinstance(value, str):
            kind = ' office:value-type="string"' if value else ""
            return f"<table:table-cell{kind}><text:p>{value}</text:p></table:table-cell>"
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row>{''.join(map(cell, it or ['']))}</table:table-row>" for it in rows
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f"<office:spreadsheet>{tables}</office:spreadsheet>")
    return content.getvalue()


def as_html(rows):
    lines = ("<TR>" + "".join(f"<TD><b>{cell}</b></TD>" for cell in row) for row in rows)
    return "<html><body><TABLE>\n" + "\n".join(lines) + "</TABLE></body></html>"


def table():
    return {"cod.csv": as_csv([("year", "spawners", "recruits", "biomass"), *ROWS])}


def myers():
    keys = {
        **{"ID": "OTHER", "SP": "Cod", "LATIN": "Gadus  morhua", "STOCK": "Test Bank"},
        **{"UNITSSB": "Tonnes", "UNITREC": "Thousands", "AGERECDAT": "1+", "AGEREC": "4"},
        **{"LATITUDE": "55 30", "LONGITUDE": "-0 15", "FAMILY": ".", "KGPRECF0": "12."},
    }
    return {
        "cod.dat": "".join(f" {year}\t{s}   {r}  .  ,\n" for year, s, r, _ in ROWS),
        "cod.doc": "".join(f"{key:10}@ {value}\n" for key, value in keys.items()),
    }


def ram_tables():
    series = [
        (assessment, tsid, row[0], row[at] * scale)
        for assessment, scale in (("WG-cod-1990-1999-B", 1), ("WG-cod-1990-1997-A", 3))
        for at, tsid in enumerate(("SSB-MT", "R-E03", "TB-MT"), 1)
        for row in ROWS
    ]
    return {
        "timeseries": [("assessid", "tsid", "tsyear", "tsvalue"), *series],
        "assessment": [
            ("assessid", "stockid", "assessyear", "mostrecent"),
            ("WG-cod-1990-1999-B", "cod", "1990-1999", 0),
            ("WG-cod-1990-1997-A", "cod", "1990-1997", 999),
        ],
        "stock": [("stockid", "scientificname"), ("cod", "Gadus morhua")],
        "taxonomy": [("scientificname", "family"), ("Gadus morhua", "Gadidae")],
        "bioparams": [("assessid", "bioid", "biovalue"), ("WG-cod-1990-1999-B", "REC-AGE-yr", 2)],
    }


def ram(tables=None):
    return {f"{name}.csv": as_csv(rows) for name, rows in (tables or ram_tables()).items()}


def sag_rows(**changes):
    about = {
        **{"AssessmentKey": 7, "AssessmentYear": 2000, "FishStock": "cod", "Purpose": "Advice"},
        **{"UnitOfRecruitment": "thousands", "RecruitmentDescription": "", "RecruitmentAge": 1},
        **{"StockSizeDescription": "SSB", "StockSizeUnits": "tonnes", "AssessmentComponent": ""},
    } | changes
    header = (*about, "Year", "StockSize", "Recruitment", "TBiomass", "Published", "CustomName1")
    return [header, *((*about.values(), *row, True, "") for row in (*ROWS, FORECAST))]


def sag_csv():
    return {"sag.csv": as_csv(sag_rows())}


def sag_xml():
    years = "".join(
        f"<Fish_Data><Year>{year}</Year><StockSize> {s} </StockSize><Recruitment>{r}</Recruitment>"
        f"<TBiomass>{b}</TBiomass></Fish_Data>\n"
        for year, s, r, b in (*ROWS, FORECAST)
    )
    about = {
        **{"StockCode": "cod", "AssessmentYear": 2000, "RecruitmentAge": 1},
        **{"RecruitmentUnits": "NE3", "StockSizeDescription": "SSB", "StockSizeUnits": "t"},
    }
    head = "".join(f"<{tag}>{value}</{tag}>\n" for tag, value in about.items())
    return {
        "cod.xml": "<?xml version='1.0' encoding='utf-8'?>\n"
        f"<Assessment>\n{head}{years}</Assessment>\n"
    }


def taf():
    rows = [*((*row, 9000) for row in ROWS), (*FORECAST, "NA")]
    printed = ("Year", "SSB (tons)", "Recruits ('000)", "TSB (tons)", "Catch (tons)")
    return {
        "cod/output/summary.csv": as_csv([("Year", "SSB", "Rec", "TSB", "Catch"), *rows]),
        "cod/report/summary.csv": as_csv([printed, *rows, ("geo. mean", 1, 2, 3, 4)]),
        "cod/output/natage.csv": as_csv(
            [("Year", 1, 2, "3+"), *((y, 2 * r, r, 5) for y, _, r, _ in ROWS)]
        ),
    } | {
        f"cod/data/{name}.csv": as_csv([("Year", 1, 2, "3+"), *((year, *values) for year in YEARS)])
        for name, values in (
            ("wstock", (1, 2, 3)),
            ("maturity", (0, 0.5, 1)),
            ("natmort", [0.2] * 3),
        )
    }


def sam():
    header = ("", "R(age 1)", "Low", "High", "SSB", "Low", "High", "Fbar(2-4)", "Low", "High")
    rows = [(y, r, 1, 9e6, s, 1, 9e6, 0.3, 0.2, 0.4) for y, s, r, _ in ROWS]
    return {"cod/tab1.csv": as_csv([header, *rows]).replace(",", ",\t")} | {
        f"cod/{name}.dat": f"title\n1 2\n1990 1999\n1 3\n2\n{values}\n"
        for name, values in (("sw", "1 2 3"), ("mo", "0 0.5 1"), ("nm", "0.2 0.2 0.2"))
    }


def ss3(eras=("Main",) * 10, fecundity=0.5):
    """Two areas and two seasons. Spawning is in the first, and recruitment in the second."""
    rows = [(1988, 9e4, 0, 2e5), (1989, 9e4, 0, 2e5), *ROWS, FORECAST]
    series = "".join(
        f"{area} {y} {era} 1 {b * share} 1 {s * share} 0 9\n"
        f"{area} {y} {era} 2 777 1 _ {r * share} 9\n"
        for area, share in ((1, 0.25), (2, 0.75))
        for (y, s, r, b), era in zip(rows, ("VIRG", "INIT", *["TIME"] * 10, "FORE"), strict=True)
    )
    curve = "".join(
        f"{y} {s} 1e+005 1 1 {r} 0.1 1 {era} 5 5\n"
        for (y, s, r, _), era in zip(rows[2:], (*eras, "Fore"), strict=True)
    )
    return {
        "cod/Report.sso": "#V3.30.22\nY TIME_SERIES report:16\n\nDERIVED_QUANTITIES\n"
        " SSB_Virgin 90000 10\n Recr_Virgin 1.8e+004 10\n\nTIME_SERIES report:16\n"
        f"Area Yr Era Seas Bio_all Bio_smry SpawnBio Recruit_0 Other\n{series}\nSPAWN_RECRUIT\n"
        "Yr SpawnBio exp_recr with_regime bias_adjusted pred_recr dev biasadjuster era a b\n"
        f"S/Rcurve 9 9\nVirg 9 9 9 9 9 - 0 Virg 5 5\n{curve}\nBIOLOGY\n"
        f"GP Bin Len_lo Wt_F Mat Fec\n1 1 10 0.5 0.1 {fecundity}\n\n"
    }


def stocksmart_rows(year=2000, size="Spawning Stock Biomass", metrics=("Abundance", "Recruitment")):
    said = {
        "Abundance": (1, size, "Metric Tons"),
        "Recruitment": (2, "Recruits - Age 1", "Thousand Recruits"),
    }
    return [
        (
            "stock_name",
            "assessment_id",
            "year",
            "value",
            "metric",
            "description",
            "units",
            "assessment_year",
        ),
        *(
            ("cod", year - 1900, row[0], row[said[m][0]], m, *said[m][1:], year)
            for m in metrics
            for row in ROWS
        ),
    ]


def stocksmart_table():
    return {"smart.csv": as_csv(stocksmart_rows())}


def stocksmart_parts():
    """The eight header rows of recent downloads, with each series in a part of its own."""
    labels = ("Stock Name", "Stock ID", "Assessment ID", "Assessment Year", "Assessment Month")
    labels += ("Parameter", "Description", "Unit")
    series = (
        ("Abundance", "Mature Biomass", "Metric Tons"),
        ("Recruitment", "Age 1", "Number x 1,000"),
    )
    return {
        f"Part_{at}.xlsx": as_xlsx(
            Export=[
                *(
                    (label, "Year" if label == "Parameter" else None, cell)
                    for label, cell in zip(labels, ("cod", 5, 100, 2000, 6, *said), strict=True)
                ),
                (None, 1989),
                *((None, row[0], row[at]) for row in ROWS),
            ],
            Citation=[("Cite us",)],
        )
        for at, said in enumerate(series, 1)
    }


def asap():
    def vector(values):
        return "c(" + ", ".join(f"{value:.6e}".replace("e+", "e+0") for value in values) + ")"

    def matrix(*columns):
        flat = np.concatenate([np.broadcast_to(column, 10) for column in columns])
        return f"structure({vector(flat)},\n.Dim = c(10,2))"

    return {
        "cod.RDAT": "### x=dget('c:\\runs\\asap3.rdat')\nstructure(list(\n"
        'info = structure(list(program = "ASAP3"), .Names = c("program"))\n'
        ", parms = list(styr = 1990, endyr = 1999, nages = 2)\n"
        ", options = list(isfecund = 0.000000e+000, frac.yr.spawn = 2.500000e-001)\n"
        f", WAA.mats = list(WAA.jan1 = {matrix(9, 9)}, WAA.ssb = {matrix(1, 3)})\n"
        f", M.age = {matrix(0.3, 0.2)}\n, maturity = {matrix(0.5, 1)}\n"
        f", N.age = {matrix(RECRUITS, 5)}\n, tot.jan1.B = {vector(BIOMASS)}\n"
        f", SSB = structure({vector(SPAWNERS)},\n.Names = NULL)\n))\n"
    }


# Each sample's format, and the file that holds its series.
SAMPLES = {
    table: ("table", "cod.csv"),
    myers: ("myers", "cod.dat"),
    ram: ("ram", "timeseries.csv"),
    sag_csv: ("ices_sag", "sag.csv"),
    sag_xml: ("ices_sag", "cod.xml"),
    taf: ("ices_taf", "cod/output/summary.csv"),
    sam: ("sam", "cod/tab1.csv"),
    ss3: ("ss3", "cod/Report.sso"),
    stocksmart_table: ("stocksmart", "smart.csv"),
    stocksmart_parts: ("stocksmart", "Part_1.xlsx"),
    asap: ("asap", "cod.RDAT"),
}


def read(path, **keys):
    from yearclass.config.sources import SourceSettings
    from yearclass.sources.reading import read_source

    return {stock.id: stock for stock in read_source(SourceSettings(path=path, **keys))}


def assert_is_the_sample(stock):
    np.testing.assert_array_equal(stock.years, YEARS)
    np.testing.assert_allclose(stock.spawners, SPAWNERS, rtol=1e-12)
    np.testing.assert_allclose(stock.recruits, RECRUITS, rtol=1e-12)
