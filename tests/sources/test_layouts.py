"""One invented truth, in each layout that people keep and each way that they save it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from support.source_samples import as_csv, as_html, as_ods, as_xlsx, read, write
from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.sources.units import Unit, parse_unit

STOCKS, YEARS, AGES = ("Alder", "Río Azul"), range(1990, 2002), ("1.2", "1.3", "2.3")
TOTAL_AGES = (4, 5, 6)


def truth(seed=0):
    """Each stock's spawners and returns at age, by brood year."""
    random = np.random.default_rng(seed)
    return {
        stock: {year: (random.integers(2000, 90_000, 4) + 0.5).tolist() for year in YEARS}
        for stock in STOCKS
    }


def rows_of(data):
    return [(stock, year, s, ages) for stock in data for year, (s, *ages) in data[stock].items()]


def ages_in_columns(data):
    rows = [[stock, year, *ages, s] for stock, year, s, ages in rows_of(data)]
    return {"broods": [["Stock", "Brood Year", *AGES, "Escapement"], *rows]}


def ages_in_rows(data):
    rows = [
        [stock, year, age, s, count]
        for stock, year, s, ages in rows_of(data)
        for age, count in zip(TOTAL_AGES, ages, strict=True)
    ]
    return {"broods": [["River", "Brood Year", "Age", "Spawners", "Returns"], *rows]}


def named_once_with_units(data):
    rows = [
        [stock if y == YEARS[0] else "", y, s, sum(ages)] for stock, y, s, ages in rows_of(data)
    ]
    return {
        "broods": [["Stock", "Year", "Spawners", "Recruits"], ["", "", "fish", "(fish)"], *rows]
    }


def among_bounds(data):
    rows = [
        [stock, y, *(share * it for it in (s, sum(ages)) for share in (0.5, 1, 2))]
        for stock, y, s, ages in rows_of(data)
    ]
    labels = ["", "", *["Low", "Value", "High"] * 2]
    return {"advice": [["Stock", "Year", "SSB", "", "", "Recruitment", "", ""], labels, *rows]}


def table_per_stock(data):
    header = ["Brood Year", "Escapement", *(f"Age {age}" for age in TOTAL_AGES)]
    return {stock: [header, *([y, *row] for y, row in data[stock].items())] for stock in data}


def by_series(data):
    rows = rows_of(data)
    return {
        "SSB": {(stock, year): s for stock, year, s, _ in rows},
        "Rec": {(stock, year): sum(ages) for stock, year, _, ages in rows},
    }


def wide(data):
    return {
        name: [["Year", *STOCKS], *([y, *(values[stock, y] for stock in STOCKS)] for y in YEARS)]
        for name, values in by_series(data).items()
    }


def years_across(data):
    return {
        name: [["Stock", *YEARS], *([it, *(values[it, y] for y in YEARS)] for it in STOCKS)]
        for name, values in by_series(data).items()
    }


def flr_long(data):
    header = ["age", "year", "unit", "season", "area", "iter", "data", "qname"]
    return {
        name: [
            header,
            *([age, y, "unique", "all", "unique", 1, x, it] for (it, y), x in own.items()),
        ]
        for (name, own), age in zip(by_series(data).items(), ("all", 1), strict=True)
    }


def stacked(data):
    rows = [[*key, name, x] for name, own in by_series(data).items() for key, x in own.items()]
    return {"all": [["stock", "year", "variable", "value"], *rows]}


LAYOUTS = [
    *(ages_in_columns, ages_in_rows, named_once_with_units, among_bounds, table_per_stock),
    *(wide, years_across, flr_long, stacked),
]


def as_text(delimiter, decimal, encoding, line_end):
    def save(tables):
        return {
            f"{name}.csv": as_csv(
                [
                    [
                        str(it).replace(".", decimal) if it in AGES or isinstance(it, float) else it
                        for it in row
                    ]
                    for row in rows
                ],
                delimiter,
            )
            .replace("\n", line_end)
            .encode(encoding)
            for name, rows in tables.items()
        }

    return save


SAVERS = st.sampled_from(
    [
        as_text(",", ".", "utf-8-sig", "\n"),
        as_text(";", ",", "cp1252", "\r\n"),
        as_text("\t", ".", "utf-16", "\r\n"),
        lambda tables: {"book.xlsx": as_xlsx(ReadMe=[["Year", "When it was"]], **tables)},
        lambda tables: {"book.ods": as_ods(**tables)},
        lambda tables: {f"{name}.html": as_html(rows) for name, rows in tables.items()},
    ]
)


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
@settings(max_examples=20)
@given(
    seed=st.integers(0, 99),
    save=SAVERS,
    case=st.sampled_from([str, str.upper, str.lower]),
    above=st.sampled_from([[], [["Runs of the invented coast"], []]]),
    below=st.sampled_from([[], [[], ["Key"], ["Not final"]]]),
)
def test_a_layout_reads_the_same_however_it_is_saved(
    tmp_path_factory, layout, seed, save, case, above, below
):
    data = truth(seed)
    tables = {
        name: [*above, [it if it in STOCKS else case(str(it)) for it in header], *rows, *below]
        for name, (header, *rows) in layout(data).items()
    }
    stocks = read(write(tmp_path_factory.mktemp("layout"), save(tables)))
    assert tuple(stocks) == STOCKS
    for name, stock in stocks.items():
        assert stock.years.tolist() == list(YEARS)
        assert stock.spawners.tolist() == [row[0] for row in data[name].values()]
        assert stock.recruits.tolist() == [sum(row[1:]) for row in data[name].values()]
        assert (set(stock.flags) - {"ages_summed"}, stock.set_aside) == (set(), {})


def one(tmp_path, table, **keys):
    text = table if isinstance(table, str) else as_csv(table)
    (stock,) = read(write(tmp_path, {"a.csv": text}), **keys).values()
    return stock


@pytest.mark.parametrize("unseen", ["", "NA", 0])
def test_broods_that_lack_an_age_that_matters_are_set_aside(tmp_path, unseen):
    # Ages 4 and 5 matter, 6 is rare, and 7 never returns. The last return year is 2016.
    rows = [
        [y, 900, *(n if y + age <= 2016 else unseen for age, n in ((4, 600), (5, 400), (6, 5))), ""]
        for y in range(1990, 2013)
    ]
    stock = one(tmp_path, [["BroodYear", "S", "age_4", "age_5", "age_6", "age_7"], *rows])
    assert stock.recruits[-3:].tolist() == [1005, 1000, 600]
    assert stock.set_aside == {2012: "incomplete_brood"}


def test_spawners_filed_under_the_return_year(tmp_path):
    rows = [[y, 10 * y, age, y - age, 100 * age] for y in range(2000, 2010) for age in (4, 5)]
    stock = one(tmp_path, [["return year", "spawners", "age", "brood year", "recruits"], *rows])
    (at,) = np.flatnonzero(stock.years == 2001)
    assert (stock.spawners[at], stock.recruits[at]) == (20_010, 900)
    assert list(stock.set_aside) == [1995, 2005]


def test_a_total_is_used_and_is_checked_against_the_ages(tmp_path):
    stock = one(tmp_path, "BY,S,1.2,1.3,Total recruits\n2001,5,300,600,900\n2002,4,100,250,530\n")
    assert stock.recruits.tolist() == [900, 530]
    assert "For 2002 they are 530 and 350" in stock.notes["total_disagrees"]


@pytest.mark.parametrize(
    "text",
    [
        "BY,S,age,R\n2001,5,4,300\n2001,5,Total,900\n2001,5,5,600\n",
        "Brood,,Returns by age,\nYear,Escapement,1.2,1.3\n2001,5,300,600\n",
        "stock,year,s,r\nAlder,2000,,\nNA,2001,5,900\n",
        "stock,year,s,r\nAlder,,,\n,2001,5,900\n,Total,5,900\n,,,\nBirch,,,\n",
        "Year,SSB,Recruitment\n,,Age 1\n,tonnes,thousands\n2001,5,900\n",
    ],
)
def test_rows_that_are_not_what_they_seem(tmp_path, text):
    stock = one(tmp_path, text)
    assert (stock.years[-1], stock.spawners[-1], stock.recruits[-1]) == (2001, 5, 900)


def test_ages_on_a_second_header_row(tmp_path):
    stock = one(tmp_path, "Brood Year,Escapement,Age,\n,,1.2,1.3\n2001,5,300,600\n")
    assert stock.recruits.tolist() == [900]


@pytest.mark.parametrize(
    "text",
    [
        "Year,S,1.2,1.3\n2001,5,300,600\n",  # these may be by return year
        "Year,S,Returns\n2001,5,900\n",
        "Brood Year,S,age_4,age_5\n2001,5,0.4,0.6\n",
        "Brood Year,S,age_4,age_5\n2001,5,40,60\n",
    ],
)
def test_what_may_not_be_a_broods_returns_is_named_and_not_used(tmp_path, text):
    stock = one(tmp_path, text)
    assert np.isnan(stock.recruits).all()
    assert f"'{text.splitlines()[0].split(',')[-1]}'" in stock.notes["missing_series"]


def test_several_columns_make_an_id_or_a_sum(tmp_path):
    text = "kind,creek,year,wild,reared,a,b\nCoho,Alder,2001,5,2,30,60\n,,2002,4,,10,20\n"
    columns = {"stock": ["kind", "creek"], "spawners": ["wild", "reared"], "recruits": ["a", "b"]}
    stock = one(tmp_path, text, columns=columns)
    assert (stock.id, stock.recruits.tolist()) == ("Coho/Alder", [90, 30])
    np.testing.assert_array_equal(stock.spawners, [7, np.nan])


def test_rows_that_are_filtered_out_need_not_be_readable(tmp_path):
    text = "stock,kind,use,year,s,r\na,Coho,TRUE,2001,1,2\n,,no,2002,x,3\n,,1.0,2003,5,6\n"
    text += "b,Chum,1,?,,\n"
    stock = one(tmp_path, text, rows={"kind": ["coho"], "use": True})
    assert stock.years.tolist() == [2001, 2003]


def test_a_row_of_units_is_read_and_compared_with_the_header(tmp_path):
    stock = one(tmp_path, "year,SSB (t),R\n,kt,1000\n2001,5,9\n")
    assert (stock.fields["spawner_unit"], stock.fields["recruit_unit"]) == ("kt", "1000")
    assert "in 't', and by 'SSB (t)' in 'kt'" in stock.notes["unit_disagrees"]


def test_files_for_one_stock_in_flrs_form(tmp_path):
    header = "age,year,unit,season,area,iter,data,units\n"
    numbers = "".join(f"{age},2001,unique,all,unique,1,{900 // age},1000\n" for age in (2, 3))
    write(
        tmp_path,
        {"ple_s.csv": header + "all,2001,unique,all,unique,1,5,t\n", "ple_n.csv": header + numbers},
    )
    files = {"spawners": tmp_path / "ple_s.csv", "recruits": tmp_path / "ple_n.csv"}
    with pytest.raises(InputError, match=r"more than one age \(2, 3\)"):
        read(None, files=files)
    stock = read(None, files=files, rows={"age": 2})["ple"]
    assert (stock.spawners[0], stock.recruits[0]) == (5, 450)
    stated = {"spawner_unit": "t", "recruit_unit": "1000", "recruit_age": 2}
    assert stock.fields == stated | {"recruit_year": "at_age"}


def test_sheets_are_chosen_by_name_list_or_pattern(tmp_path):
    table = [["year", "s", "r"], [2001, 5, 9]]
    weir = [["year", "escapement"], [2001, 5]]
    key = [table[0], ["when", "who", "what"]]
    book = as_xlsx(North1=table, North2=table, South=table, Weir=weir, Key=key)
    write(tmp_path, {"book.xlsx": book})
    for sheet, ids in (
        (None, ["North1", "North2", "South"]),
        ("south", ["book"]),
        (["South"], ["South"]),
        ("north*", ["North1", "North2"]),
    ):
        assert list(read(tmp_path, sheet=sheet)) == ids


def test_neighbours_are_passed_over_and_named(tmp_path, caplog):
    others = {"sst.csv": "year,sst\n1990,1,2\n", "grid.dat": b"CDF\1\0", "empty.txt": ""}
    others["log.txt"] = 'Ein "Wort\nТреска'.encode("cp1251")
    assert list(read(write(tmp_path, others | {"cod.csv": "year,s,r\n1990,1,2\n"}))) == ["cod"]
    assert "empty.txt, grid.dat, log.txt, sst.csv" in caplog.text
    with pytest.raises(InputError, match=r"ling\.csv: no column of year"):
        read(write(tmp_path, {"ling.csv": "when,s,r\n1990,1,2\n"}))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("year,s,R age 1,R age 2,R age 3\n1,2,3,4,5\n", {}, "'R age 1', 'R age 2' and 'R age 3'"),
        ("BY,S,0.2,0.3,01.Feb\n2001,5,200,300,400\n", {}, "cannot tell which of .*'01.Feb'"),
        ("BY,S,1.2,1.3,Age 4,Age 5\n2001,5,200,300,200,300\n", {}, "cannot tell which of"),
        ("BY,S,1.2,l.3,2.2\n2001,5,200,300,40\n", {}, "cannot tell which of .*'l.3'"),
        ("BY,S,1.2,1.3,#REF!\n2001,5,200,300,40\n", {}, "cannot tell which of .*'#REF!'"),
        ("BY,S,1.2,1.3,Jacks\n2001,5,200,300,40\n", {}, "cannot tell which of .*'Jacks'"),
        ("BY,S,age,R\n2001,5,4,20\n2001,5,4,30\n", {}, "duplicate year 2001"),
        ("year,s,r\n,t,fish\n2001,5,9\n,kt,fish\n2002,4,8\n", {}, "unit 'kt' part of the way"),
        ("year,s,r\n2001,5,9\n2002;4;8\n2003,3,7\n", {}, "row 3: year is '2002;4;8'"),
        ("year,s,r\n2001,5,9\n,4,8\n2003,3,7\n", {}, "row 3: year is ''"),
        ("year,s,r,use\n2001,5,9,1\n", {"rows": {"use": 2}}, "no row with use '2'.* holds '1'"),
        ("year,s,r,use\n2001,5,9,1\n", {"rows": {"used": 1}}, "no column 'used'"),
    ],
)
def test_refusals(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        one(tmp_path, text, **keys)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"path": "a", "files": {"spawners": "b"}},
        {"files": {"spawners": "b"}, "format": "ram"},
        {"path": "a", "columns": {"year": ["a", "b"]}},
        {"path": "a", "columns": {"recruits": ["a", "a"]}},
    ],
)
def test_settings_that_contradict_themselves(keys):
    with pytest.raises(ValidationError):
        SourceSettings(**keys)


@pytest.mark.parametrize(
    "text",
    [
        "Year,Recruitment,,,SSB,,\n,Low,Value,High,Low,Value,High\n2001,800,900,990,4,5,6\n",
        "Year,,Recruitment,,,SSB,\n,Low,Value,High,Low,Value,High\n2001,800,900,990,4,5,6\n",
        "Year,R,R,R,SSB,SSB,SSB\nYear,2.5%,50%,97.5%,2.5%,50%,97.5%\n2001,800,900,990,4,5,6\n",
        "Year,Recruitment,,,Stock size,,\n,Age 1,High,Low,SSB,High,Low\n2001,900,990,800,5,6,4\n",
        ",Spawners,,Recruits,\nYear,Wild,Total,Wild,Total\n2001,4,5,800,900\n",
        "BY,Spawners,Recruits,,\n,,Age 3,Age 4,Total\n2001,5,400,500,900\n",
        "BY,S,R11,R12,R21,R22\n2001,5,100,200,250,350\n",
        "BY,S,3 yr,4 yr\n2001,5,400,500\n",
        "Year,S,R\n2001,5,900\n\nForecast\nYear,Catch,F\n2002,7,0.8\n",
        "Year,S,R\n2001,5,900\n\nAge,Weight,Mature\n1,7,0.8\n",
        "Year,S,R\n2000,4,800\nnew weir,see report\n2001,5,900\n",
        '"","ssb","rec"\n"2000",4,800\n"2001",5,900\n',
        '"ssb" "rec"\n"2000" 4 800\n"2001" 5 900\n',
    ],
)
def test_the_estimate_is_found_among_bounds_parts_and_other_tables(tmp_path, text):
    stock = one(tmp_path, text)
    assert (stock.years[-1], stock.spawners[-1], stock.recruits[-1]) == (2001, 5, 900)
    assert set(stock.flags) <= {"ages_summed"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "BY,S,Age 3,Age 4,Age 5 and older\n2001,5,200,300,40\n",
            "cannot tell .*'Age 5 and older'",
        ),
        ("BY,S,est. 1.2,1.3,2.2\n2001,5,200,300,40\n", "cannot tell .*'est. 1.2'"),
        ("BY,S,R,age\n2001,5,200,sampled\n2001,5,300,assumed\n", "duplicate year 2001"),
        ("BY,S,age8,age9,age10\n2001,5,200,300,40\n", "cannot tell .*'age10'"),
        ("year,ssb,r\n,Lower,\n2001,5,9\n", "ssb is labelled 'Lower'"),
        ("Year,S,R\n2001,5,9\n\nYear,R,S\n2002,8,4\n", "row 4: another table begins"),
        ("Year,S (t),R\n2001,5,9\nYear,S (kt),R\n2002,8,4\n", "row 3: another table begins"),
        ('"","when","s","r"\n"1901",1990,4,8\n"1902",1991,5,9\n', "no column of year"),
        ("Year,BY,age,S,R\n2005,2001,4,5,9\n2005,2000,5,5,8\n", "columns: {year: BY}"),
        ("year,variable,value\n2001,SSB (t),5\n2002,SSB (kt),4\n", "more than one variable"),
    ],
)
def test_what_would_be_a_plausible_wrong_value_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        one(tmp_path, text)


def test_parts_under_one_name_are_listed_and_can_be_added_up(tmp_path):
    text = "BY,Spawners,,Harvest by age,\n,Wild,Hatchery,1.2,1.3\n2001,4,1,300,600\n"
    with pytest.raises(InputError, match="'Spawners Wild', 'Spawners Hatchery'"):
        one(tmp_path, text)
    stock = one(tmp_path, text, columns={"spawners": ["Spawners Wild", "Spawners Hatchery"]})
    assert (stock.spawners[0], stock.flags) == (5, ("missing_series",))


@pytest.mark.parametrize(
    "files",
    [
        {"a.csv": "Year,SSB (10³ t),Recruits (age 2; x10^3)\n2001,5,9\n"},
        {"a.csv": "Year,SSB,,R age 2,\n,Low,Mean,Low,Mean\n,kt,,1000,\n2001,4,5,8,9\n"},
        {"a.csv": "BY,S (kt),Returns (thousands),\n,,1.2,1.3\n2001,5,4,5\n"},
        {"a.csv": "year,variable,value,unit\n2001,SSB,5,kt\n2001,R,9,thousands\n"},
        {"a.csv": "year,variable,value\n2001,SSB (kt),5\n2001,R (thousands),9\n"},
        {"ssb_kt.csv": "year,cod\n2001,5\n", "rec_thousands.csv": "year,cod\n2001,9\n"},
        {"ssb.csv": "year,4X-a (kt),Total\n2001,5,5\n", "r.csv": "year,X4x.a [000s]\n2001,9\n"},
    ],
)
def test_a_unit_is_read_wherever_it_is_written(tmp_path, files):
    (stock,) = read(write(tmp_path, files)).values()
    units = [parse_unit(stock.fields[name]) for name in ("spawner_unit", "recruit_unit")]
    assert units == [Unit("t", 1000), Unit("individuals", 1000)]
    assert (stock.spawners.tolist(), stock.recruits.tolist()) == ([5], [9])


def test_a_code_for_missing_is_not_added_to_a_brood(tmp_path):
    stock = one(tmp_path, "BY,S,1.2,1.3\n2001,5,2000,3000\n2002,6,2100,-999\n")
    assert (stock.recruits[1], stock.set_aside) == (2100, {2002: "incomplete_brood"})
    assert stock.dropped == {"negative_parts": 1}


@pytest.mark.parametrize(
    ("text", "flag", "both"),
    [
        ("BY,S,1.2,1.3,Total\n2001,5,100,200,900\n", "total_disagrees", "900 and 300"),
        ("Year,BY,S,R\n2005,2001,5,900\n", "brood_year_unused", "'Year', but 'BY'"),
    ],
)
def test_a_second_statement_is_compared(tmp_path, text, flag, both):
    assert both in one(tmp_path, text).notes[flag]


def test_rivers_with_no_year_in_common_are_still_two_stocks(tmp_path):
    text = "river,year,s,r\nAlder,2001,5,9\nBirch,2002,4,8\n"
    assert list(read(write(tmp_path, {"a.csv": text}))) == ["Alder", "Birch"]


def test_a_file_of_returns_by_age_joins_one_of_spawners(tmp_path):
    write(tmp_path, {"a.csv": "year,esc\n2001,5\n", "b.csv": "BY,1.2,1.3\n2001,4,5\n2002,4,\n"})
    files = {"spawners": tmp_path / "a.csv", "recruits": tmp_path / "b.csv"}
    (stock,) = read(None, files=files).values()
    assert (stock.recruits[0], stock.set_aside) == (9, {2002: "incomplete_brood"})
    with pytest.raises(InputError, match="both the spawners and the recruits"):
        read(None, files=dict.fromkeys(files, tmp_path / "a.csv"))


def test_a_neighbour_by_month_is_passed_over(tmp_path, caplog):
    files = {
        "sea.csv": "year,month,T,S\n1990,1,2,35\n1990,2,3,34\n",
        "cod.csv": "year,s,r\n1,2,3\n",
    }
    assert list(read(write(tmp_path, files))) == ["cod"]
    assert "no yearly series" in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.zip", "<!DOCTYPE html><html>Not found", "is a web page"),
        ("a.xls", '<?xml version="1.0"?><Workbook><Table></Table></Workbook>', "2003 XML format"),
    ],
)
def test_a_file_under_the_wrong_name_is_not_called_damaged(tmp_path, name, text, kind):
    with pytest.raises(InputError, match=kind):
        read(write(tmp_path, {name: text}))


CELLS = st.sampled_from(
    [
        *("", "", "", "Year", "Brood Year", "BY", "Stock", "river", "SSB", "Recruits", "age"),
        *("Returns (t)", "Low", "Value", "Total", "1.2", "1.3", "Age 4", "variable", "value"),
        *("2001", "2002", "2003", "5", "40.5", "-999", "NA", "kt", "Alder"),
    ]
)


@settings(max_examples=300)
@given(st.lists(st.lists(CELLS, min_size=1, max_size=6), max_size=6), st.booleans())
def test_any_rows_give_stocks_or_a_message(tmp_path_factory, rows, by_series):
    names = ("ssb.csv", "rec.csv") if by_series else ("a.csv",)
    rows = [["Brood Year", "Spawners", "", "1.2", "1.3"], *rows][by_series:]
    folder = write(tmp_path_factory.mktemp("any"), dict.fromkeys(names, as_csv(rows)))
    try:
        stocks = read(folder)
    except InputError as error:
        assert folder.name in str(error)
    else:
        assert all((np.diff(stock.years) > 0).all() for stock in stocks.values())
