"""What holds for every format."""

import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from support import source_samples
from support import source_samples as samples
from support.source_samples import SAMPLES, assert_is_the_sample, read, write
from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError

each_sample = pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.__name__)
# These mark their own end, or say twice how long they are. A plain list of rows does neither.
SELF_CHECKING = (samples.sag_xml, samples.ss3, samples.stocksmart_parts, samples.asap)


def series_file(sample):
    content = sample()[SAMPLES[sample][1]]
    return content if isinstance(content, bytes) else content.encode()


def read_altered(folder, sample, content):
    """The stock, or None if the file is refused with a message that says which."""
    file_format, name = SAMPLES[sample]
    try:
        return read(write(folder, {name: content}), format=file_format)
    except InputError as error:
        assert str(folder) in str(error)
        return None


@each_sample
def test_the_format_is_detected_in_a_folder_and_in_a_zip_file(tmp_path, sample):
    folder = write(tmp_path / "download", sample() | {"SIMULATED.txt": "Invented", "README.md": ""})
    archive = shutil.make_archive(str(folder), "zip", folder)
    for stocks in (read(folder), read(archive), read(folder, format=SAMPLES[sample][0])):
        assert list(stocks) == ["cod"]
        assert_is_the_sample(stocks["cod"])
        assert stocks["cod"].flags == ()


@each_sample
def test_a_file_cut_inside_a_row_is_never_quietly_different(tmp_path, sample):
    whole = read(write(tmp_path, sample()))["cod"]
    content = series_file(sample)
    for length in np.random.default_rng(1).integers(0, len(content), 120):
        stocks = read_altered(tmp_path, sample, content[:length])
        if stocks is None or any(stock.flags for stock in stocks.values()):
            continue
        (stock,) = stocks.values()
        if sample in SELF_CHECKING:
            assert_is_the_sample(stock)
            continue
        # Otherwise the cut must have left whole rows, as in any shorter file, with the same values.
        before, after = content[:length].rpartition(b"\n")[2], content[length:].partition(b"\n")[0]
        assert not before.strip() or b"," not in after, content[:length]
        for name in ("spawners", "recruits"):
            known = np.isfinite(getattr(stock, name))
            expected = getattr(whole, name)[np.isin(whole.years, stock.years[known])]
            assert getattr(stock, name)[known].tolist() == expected.tolist(), content[:length]


@each_sample
def test_damage_never_gives_a_traceback(tmp_path, sample):
    write(tmp_path, sample())
    content = series_file(sample)
    pieces = st.sampled_from([b"", b"\n", b",", b'"', b"(", b"-", b"9" * 30, b"e999", b"NA", b" "])
    edit = st.tuples(
        st.integers(0, len(content)), st.integers(0, 40), pieces | st.binary(max_size=4)
    )

    @settings(max_examples=100)
    @given(st.lists(edit, min_size=1, max_size=3))
    def check(edits):
        altered = content
        for start, length, piece in edits:
            altered = altered[:start] + piece + altered[start + length :]
        for stock in (read_altered(tmp_path, sample, altered) or {}).values():
            assert (np.diff(stock.years) > 0).all()
            assert stock.spawners.shape == stock.recruits.shape == stock.years.shape
            assert not np.isinf([stock.spawners, stock.recruits, stock.biomass]).any()

    check()


@pytest.mark.parametrize("sample", [samples.ss3, samples.asap], ids=["ss3", "asap"])
def test_a_lost_line_never_shortens_a_model_run(tmp_path, sample):
    lines = series_file(sample).splitlines(keepends=True)
    for lost in range(len(lines)):
        stocks = read_altered(tmp_path, sample, b"".join(lines[:lost] + lines[lost + 1 :]))
        if stocks:
            assert_is_the_sample(stocks["cod"])


def test_a_stated_lag_is_never_overridden_in_silence(tmp_path):
    defaults = {"recruit_year": "year_class"}
    stock = read(write(tmp_path, samples.sag_csv()), defaults=defaults)["cod"]
    assert (
        "say recruit_year is year_class, but it is read as at_age"
        in stock.notes["stated_lag_overridden"]
    )
    ageless = {"sag.csv": samples.sag_csv()["sag.csv"].replace("RecruitmentAge", "Other")}
    assert "recruit_year" not in read(write(tmp_path, ageless), defaults=defaults)["cod"].fields


def test_stocks_are_chosen_before_the_prefix_and_defaults_are_left_alone(tmp_path):
    write(tmp_path, {"a.csv": "year,ssb\n1990,1\n", "hake.csv": "year,ssb\n1990,2\n"})
    stocks = read(tmp_path, stocks=["hake"], prefix="old/", defaults={"spawner_unit": "t"})
    assert list(stocks) == ["old/hake"]
    assert stocks["old/hake"].fields == {}
    with pytest.raises(InputError, match=r"no stock 'hakes'\. Did you mean 'hake'"):
        read(tmp_path, stocks=["hakes"])


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        ({"README": ""}, {}, "no data files"),
        (samples.table(), {"format": "myers"}, "no stocks in the myers format"),
        (samples.ss3() | samples.asap(), {}, r"several formats \(asap, ss3\)"),
        (samples.table(), {"assessment_year": 2000}, "does not apply to the table format"),
        (dict.fromkeys(["a/x.csv", "b/x.csv"], "year,r\n1,1\n"), {}, "both a/x.csv and b/x.csv"),
    ],
    ids=range(5),
)
def test_a_source_that_cannot_be_read(tmp_path, files, keys, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, files), **keys)


@pytest.mark.parametrize(
    ("defaults", "message"),
    [
        ({"spawner_units": "t"}, "Did you mean 'spawner_unit'"),
        ({"recruit_year": "brood"}, "year_class or at_age"),
        ({"spr_f0": 0}, "above 0"),
    ],
)
def test_defaults_are_checked(defaults, message):
    with pytest.raises(ValidationError, match=message):
        SourceSettings(path="data", defaults=defaults)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.__name__)
def test_neighbours_of_other_kinds_never_stop_a_read(tmp_path, sample):
    others = {
        "weights.csv": "a,b\n1,2,3\n",
        "grid.nc": b"CDF\1\0\0",
        "index.html": "<html><body>Contents",
        "fortran.dat": b"\0\1\2",
        "report.doc": b"\xd0\xcf\x11\xe0",
    }
    folder = tmp_path / SAMPLES[sample][1].rpartition("/")[0]
    write(folder, others)
    assert_is_the_sample(read(write(tmp_path, sample()))["cod"])


def test_tables_beside_a_models_output_are_named(tmp_path, caplog):
    (run,) = source_samples.ss3().values()
    files = {"cod.sso": run, "hake.csv": "year,s,r\n1990,1,2\n"}
    assert list(read(write(tmp_path, files))) == ["cod"]
    assert "of the ss3 format: hake.csv" in caplog.text
