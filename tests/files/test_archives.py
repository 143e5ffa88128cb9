import io
import zipfile

import pytest

from support.source_samples import assert_is_the_sample, read, table, write
from yearclass.errors import InputError
from yearclass.files import limits
from yearclass.files.archives import source_files
from yearclass.files.patterns import matching_files


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in files.items():
            archive.writestr(name, member)
    return content.getvalue()


def test_nested_zips_are_read_without_their_clutter(tmp_path):
    clutter = {"__MACOSX/._cod.csv": b"\0", "README.txt": "Hello", "~$cod.xlsx": b"\0"}
    write(tmp_path, {"all.zip": zipped({"data\\inner.zip": zipped(table() | clutter)})})
    (stock,) = read(tmp_path / "all.zip").values()
    assert_is_the_sample(stock)
    assert stock.origin == "all.zip/data/inner.zip/cod.csv"


def test_an_error_names_the_zip_file_and_not_its_copy(tmp_path):
    write(tmp_path, {"all.zip": zipped({"a.zip": zipped({"cod.csv": "year,ssb\n1990,x\n"})})})
    with pytest.raises(InputError) as error:
        read(tmp_path)
    assert str(error.value).startswith(f"{tmp_path}/all.zip/a.zip/cod.csv, row 2")


def test_members_stay_inside_a_folder_that_is_removed(tmp_path):
    write(tmp_path, {"all.zip": zipped({"../up.csv": "x"})})
    with source_files(tmp_path / "all.zip") as (file,):
        assert file.path.parent.name == "all"
    assert not file.path.exists()


@pytest.mark.parametrize("limit", ["UNZIPPED_BYTES", "ZIP_MEMBERS", "ZIP_DEPTH"])
def test_limits(tmp_path, monkeypatch, limit):
    write(tmp_path, {"all.zip": zipped({"inner.zip": zipped(table())})})
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=r"all\.zip.*than the limit"):
        read(tmp_path)


def test_every_truncation_of_a_zip_file_is_refused(tmp_path):
    content = zipped(table())
    for length in range(0, len(content), 7):
        with pytest.raises(InputError, match=r"all\.zip"):
            read(write(tmp_path, {"all.zip": content[:length]}))


def test_a_myers_file_brings_its_companion(tmp_path):
    write(tmp_path, dict.fromkeys(["a.dat", "a.doc", "b.doc", ".hidden/c.dat"], ""))
    assert [path.name for path in matching_files(tmp_path / "*.dat")] == ["a.dat", "a.doc"]
    assert len(matching_files(tmp_path)) == 3
