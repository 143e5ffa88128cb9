"""Files that R itself wrote: see saved/make.R."""

import gzip
import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.source_samples import read
from yearclass.errors import InputError
from yearclass.files import limits, text
from yearclass.files.r_binary import read_r_objects
from yearclass.files.r_tables import read_r_tables
from yearclass.files.tabular import read_table

SAVED = Path(__file__).parent / "saved"
FORMS = ["gzip.RData", "version2.RData", "ascii.RData", "native.rds"]
KINDS = {
    "id": ["007", "", 'Baía "a"\tb'],
    "year": ["1990", "1991", "1992"],
    "size": ["1234.5", "", "0.25"],
    "group": ["b", "a", ""],
    "used": ["TRUE", "FALSE", ""],
    "day": ["1990-05-27", "1990-05-28", "1990-05-29"],
    "text": ["1.5", "2", "3"],
    "sorted": ["1", "2", "3"],
    "time": ["1990-05-27 00:30:00"] * 3,
}
START = b"X\n" + struct.pack(">3i", 2, 0, 0)


def cells(path):
    table = read_table(path)
    return {name: table.text(name) for name in table.columns}


@pytest.mark.parametrize("name", FORMS)
def test_a_data_frame_is_read_from_among_code_and_models(name):
    assert cells(SAVED / name) == KINDS


@pytest.mark.parametrize("name", FORMS)
def test_values_may_straddle_the_chunks_in_which_a_file_is_read(monkeypatch, name):
    content = text.read_bytes(SAVED / name)
    chunks = [content[:30], *(content[at : at + 13] for at in range(30, len(content), 13))]
    monkeypatch.setattr("yearclass.files.r_binary.read_chunks", lambda _: iter(chunks))
    assert cells(SAVED / name) == KINDS


def test_a_cut_file_is_always_refused(tmp_path):
    content = text.read_bytes(SAVED / "sam.RData")
    for length in np.random.default_rng(0).integers(20, len(content), 40):
        (tmp_path / "cut.RData").write_bytes(content[:length])
        with pytest.raises(InputError, match="damaged or cut short"):
            read_r_objects(tmp_path / "cut.RData")


@pytest.mark.parametrize(
    ("name", "file_format"),
    [
        *(("wide.RData", "table"), ("smart.rda", "stocksmart"), ("ascii.RData", "table")),
        *(("sam.RData", "sam"), ("cod.rds", "flr")),
    ],
)
def test_altered_bytes_never_give_a_traceback(tmp_path, name, file_format):
    content = text.read_bytes(SAVED / name)
    words = st.sampled_from([0, 1, 2, 10, 13, 14, 16, 19, 238, 254, 255, 511, -1, 2**31 - 1])
    piece = st.binary(min_size=1, max_size=2) | words.map(lambda it: struct.pack(">i", it))

    @settings(max_examples=15 if "ascii" in name else 80)
    @given(st.lists(st.tuples(st.integers(8, len(content)), piece), min_size=1, max_size=3))
    def check(edits):
        altered = bytearray(content)
        for at, new in edits:
            altered[at : at + len(new)] = new
        (tmp_path / name).write_bytes(altered)
        try:
            stocks = read(tmp_path / name, format=file_format)
        except InputError as error:
            assert name in str(error)
        else:
            assert all((np.diff(stock.years) > 0).all() for stock in stocks.values())

    check()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (START + struct.pack(">2i", 14, 2**31 - 1), "limit of 200,000,000 values"),
        (START + struct.pack(">2i", 19, 1) * (limits.R_DEPTH + 1), "nested deeper than the limit"),
        (b"year,ssb\n1990,1\n", "not an R data file"),
    ],
    ids=["size", "depth", "text"],
)
def test_refusals(tmp_path, content, message):
    (tmp_path / "a.rds").write_bytes(gzip.compress(content))
    with pytest.raises(InputError, match=message):
        read_r_tables(tmp_path / "a.rds")
