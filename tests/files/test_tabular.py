import gzip
import unicodedata
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyarrow import parquet

from support.source_samples import as_csv, as_html, as_ods, as_xlsx
from yearclass.config.base import TableOptions
from yearclass.errors import InputError
from yearclass.files import limits
from yearclass.files.tabular import read_table

CLEAN = "id,year,size\n007,1990,1234.5\nNA,1991,\nBaía,1992,0.25\n"
NAMES = ["id", "year", "size"]
TYPED = [NAMES, ["007", 1990, 1234.5], ["NA", 1991.0, None], ["Baía", 1992, 0.25]]
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands spaces": CLEAN.replace("1234", "1\u202f234"),
    "excel's hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "headers": CLEAN.replace("id,year,size", " ID , Y_ear,SIZE"),
    "titles": "Size by year, 1990 on\nExported:,today\n\n" + CLEAN,
    "footers": CLEAN + "Total,,1234.75\n\nSource: a survey, 1993\n* provisional\n",
    "empty rows": CLEAN.replace("\nNA", "\n\n,,\n  \nNA") + ",,\n",
    "comments": "# made by hand\n" + CLEAN.replace("\nNA", "\n# a gap\nNA"),
    "repeated header": CLEAN.replace("\nNA", "\nid,year,size\nNA"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing blank left off": CLEAN.replace("1991,", "1991"),
    "no last line end": CLEAN.rstrip(),
    "R's write.table": 'id year size\n"1" "007" 1990 1234.5\n"2" NA  1991 NA\n"3" Baía 1992 0.25\n',
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": as_xlsx(Notes=[["About this file"]], Data=[["A title"], [], *TYPED]),
    "xlsx with a key to its columns": as_xlsx(Key=[NAMES, ["text", "AD", "cm"]], Data=TYPED),
    "xls": (Path(__file__).parent / "saved/table.xls").read_bytes(),
    "ods": as_ods(Data=[[cell or "" for cell in row] for row in TYPED]),
    "html": as_html([[cell or "&nbsp;" for cell in row] for row in TYPED]),
    "html with merged cells": "<table><tr><th colspan=2>Sizes<th rowspan=2>x<tr><td>of cod</table>"
    + as_html([row.split(",") for row in CLEAN.split()]),
    "short notes": CLEAN + "\nKey\nNot final",
} | {
    mark: CLEAN.replace("1991,", f"1991,{mark}") for mark in ("NA", "n/a", ".", "-", "#N/A", "NaN")
}


@pytest.fixture
def load(tmp_path):
    def load(content, expect=NAMES, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, TableOptions(**options), expect)

    return load


def assert_is_clean(table):
    assert table.text("id") == ["007", "NA", "Baía"]
    assert table.integers("year").tolist() == [1990, 1991, 1992]
    np.testing.assert_array_equal(table.numbers("size"), [1234.5, np.nan, 0.25])


@pytest.mark.parametrize("form", SAVED)
def test_each_way_of_saving_gives_the_clean_table(load, form):
    assert_is_clean(load(SAVED[form]))


@pytest.mark.parametrize("form", ["decimal commas", "utf-16 with tabs", "comments", "footers"])
def test_layout_is_found_without_expected_names(load, form):
    assert_is_clean(load(SAVED[form], expect=()))


@pytest.mark.parametrize("form", ["windows-1252", "byte-order mark", "utf-16 with tabs"])
def test_a_long_file_is_decoded_in_blocks(load, monkeypatch, form):
    monkeypatch.setattr(limits, "MEGABYTE", 29)
    assert_is_clean(load(SAVED[form]))


def test_parquet(tmp_path):
    columns = dict(zip(NAMES, zip(*TYPED[1:], strict=True), strict=True))
    parquet.write_table(pa.table({k: list(v) for k, v in columns.items()}), tmp_path / "t.parquet")
    assert_is_clean(read_table(tmp_path / "t.parquet"))


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ('year,size\n1,"1,234"\n', {}, 1234),
        ("year,size\n1,1.234\n", {}, 1.234),
        ("year;size;other\n1;1.234;0,5\n", {}, 1234),
        ("year;size;other\n1;1,234;0,5\n", {}, 1.234),
        ("year;size\n1;1.234\n", {"decimal": ","}, 1234),
        ("year;size\n1;1.234\n", {"decimal": "."}, 1.234),
        ("year,size\n1,−1e+003\n", {}, -1000),
        (as_xlsx(a=[["year", "size"], [1, 1.234]]), {"decimal": ","}, 1.234),
    ],
    ids=range(8),
)
def test_decimal_mark(load, content, options, expected):
    assert load(content, **options).numbers("size")[0] == expected


REFUSED = {
    "row 2: size is '1.234', and nothing in the file": "year;size\n1;1.234\n",
    "row 2: size is '1,234', and nothing in the file": "year\tsize\n1\t1,234\n",
    "row 3: size is '2.5', which is not a number with ','": "year;size\n1;1,5\n2;2.5\n",
    "row 4: size is '12 t'": "Title\n\nyear,size\n1,12 t\n",
    "size is 'inf'": "year,size\n1,inf\n",
    "size is '1e999'": "year,size\n1,1e999\n",
    "size is '1_0'": "year,size\n1,1_0\n",
    "row 2: 3 cells under 2 headers": "year,size\n1990,1,5\n",
    "row 3: damaged or cut short": "year,size\n1,2\n2",
    "row 2: a quotation mark": 'year,size\n1,"2\n2,3\n',
    "row 3: a quotation mark": 'year,size\n0,1\n1,"2\n2,3\n3,4"\n4,5\n',
    "row 2: looks like a row of units": "year,size\n,(t)\n1,2\n",
    "2 values under 3 headers": "year size x\n1 2 3\n2 3\n3 4 5\n",
    "columns 2 and 3 are both called": "year,size,size\n1,2,3\n",
    "no column 'size'.*Did you mean 'sizes'": "year,sizes\n1,2\n",
    "is empty": "",
    "NUL characters": b"year,size\n1,2\n\0\0\0\0",
    "line 2: the text is neither": "size,id\n1,Треска\n".encode("cp1251"),
    "line 3: the text is neither": "size,id\n1,a\n2,Baléares\n".encode("mac_roman"),
    "line 4: the text is neither": "size,id\n1,a\n1,b\n2,식래렙\n".encode("cp949"),
    "Set `sheet` to one of: a, b": as_xlsx(a=TYPED, b=TYPED),
    "not a readable workbook": as_xlsx(a=TYPED)[:-200],
    "is a Word document": b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"),
    "protected by a password": b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"),
    "is a NetCDF file, not a table": b"CDF\1" + bytes(100),
    "is a NetCDF-4 or HDF5 file": b"\x89HDF\r\n" + bytes(100),
    "is a Git LFS pointer": "version https://git-lfs.github.com/spec/v1\nsize 12\n",
    "is a JSON file": '[{"year": 1, "size": 2}]',
    "is an XML file": "<?xml version='1.0'?><size>2</size>",
    "web page .HTML. with no table": "<!DOCTYPE html>\n<html><body>Sign in</body></html>",
    "ends inside a table": "<table><tr><td>size<tr><td>12",
    "size is '12\\^3'": "<table><tr><td>size<tr><td>12<sup>3</sup></table>",
    "damaged or cut short: Compressed": gzip.compress(CLEAN.encode())[:-9],
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_refusal_names_the_file_and_the_cause(load, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        load(REFUSED[message]).numbers("size")


def test_options_settle_what_the_file_leaves_open(load):
    assert load("id\nТреска\n".encode("cp1251"), encoding="cp1251").text("id") == ["Треска"]
    assert_is_clean(load(as_xlsx(a=TYPED[:2], b=TYPED), sheet="B"))
    with pytest.raises(InputError, match="no encoding 'klingon'"):
        load(CLEAN, encoding="klingon")


def test_rows_that_only_resemble_notes_are_kept(load):
    table = load("id,size\n#12,1\nMean Creek,2\nTotal,3\nTotal,4\n")
    assert table.text("id") == ["#12", "Mean Creek", "Total", "Total"]
    assert load('id,note\n1,"two\nlines"\n2,x\n').where(1).endswith("row 4")


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", CLEAN * 9),
        ("FILE_BYTES", gzip.compress(bytes(9999))),
        ("UNZIPPED_BYTES", as_xlsx(a=TYPED)),
        ("SHEET_CELLS", as_xlsx(a=TYPED * 9)),
    ],
    ids=["plain", "gzip", "xlsx", "cells"],
)
def test_limits(load, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match="more than the limit"):
        load(content)


@given(
    values=st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=8),
    style=st.sampled_from([(",", ".", ","), (";", ",", "."), ("\t", ",", " "), (";", ".", "'")]),
)
def test_numbers_survive_any_locale(tmp_path_factory, values, style):
    delimiter, decimal, grouping = style
    marks = str.maketrans({".": decimal, ",": grouping})
    rows = [(at, f"{value / 100:,.2f}".translate(marks)) for at, value in enumerate(values)]
    path = tmp_path_factory.getbasetemp() / "locale.csv"
    path.write_text(as_csv([("year", "size"), *rows], delimiter))
    assert read_table(path).numbers("size").tolist() == [value / 100 for value in values]
