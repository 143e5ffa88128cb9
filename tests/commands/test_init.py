import csv
import shutil
import zipfile

import numpy as np
import pytest

from support.real_data import SHARED
from yearclass.commands.init import init
from yearclass.errors import InputError
from yearclass.standardize.assemble import read_database
from yearclass.workflow.config import load_config

STATED = "year class,spawners (t),recruits (thousands)"


def series(path, seed, header=STATED, first=1980):
    rng = np.random.default_rng(seed)
    rows = zip(range(first, first + 30), *rng.lognormal(9, 0.6, (2, 30)), strict=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(header + "".join(f"\n{y},{s:.0f},{r:.0f}" for y, s, r in rows))


def started(folder, *paths):
    said = init(folder, paths)
    config = load_config(folder / "config.yaml")
    return said, config, read_database(config.database).stocks.set_index("stock")


def sheet_of(folder):
    with (folder / "stock_sheet.csv").open() as file:
        return {row["stock"]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("project", ["project", "downloads [new]", "."])
def test_a_mixed_folder_becomes_sources_and_every_other_file_has_a_reason(tmp_path, project):
    downloads = tmp_path / "downloads [new]"
    for number in range(6):
        series(downloads / f"cod{number}.csv", number)
    (downloads / "paper.pdf").write_bytes(b"%PDF-1.4 ...")
    (downloads / "broken.csv").write_text(f"{STATED}\n1980,12,many\n1981,13,14\n")
    series(tmp_path / "hake.csv", 7)
    with zipfile.ZipFile(downloads / "more.zip", "w") as archive:
        archive.write(tmp_path / "hake.csv", "hake.csv")
    said, config, stocks = started(tmp_path / project, downloads)
    assert list(stocks.index) == [*(f"cod{number}" for number in range(6)), "hake"]
    assert len(config.sources) == 2
    unused = (tmp_path / project / "unused_files.txt").read_text().splitlines()
    assert len(unused) == 2
    assert "many" in unused[0]
    assert "paper.pdf: is a PDF document" in unused[1]
    assert "7 stocks from 2 sources. 7 can be used" in said
    assert {"curves", "variability"} <= config.analyses.listed().keys()
    assert not {"reproductive_rate", "comparisons"} & config.analyses.listed().keys()


def test_no_lag_or_unit_is_guessed_and_filling_the_blanks_brings_the_stock_in(tmp_path):
    series(tmp_path / "data/=1+1.csv", 1, "year,spawners,recruits")
    said, config, stocks = started(tmp_path / "p", tmp_path / "data")
    assert stocks["excluded"].to_dict() == {"=1+1": "unknown_lag"}
    assert not config.analyses.listed()
    assert "No analysis is possible yet" in said
    (row,) = sheet_of(tmp_path / "p").values()
    assert row["stock"] == "'=1+1"
    assert not any(row[blank] for blank in row["to_fill"].split())
    row |= {"recruit_year": "at_age", "recruit_age": 2, "spawner_unit": "t"}
    with (tmp_path / "p/stock_sheet.csv").open("w") as file:
        csv.writer(file).writerows([row.keys(), row.values()])
    assert read_database(config.database).stocks[["lag", "pairs"]].values.tolist() == [[2, 28]]


def test_a_repeated_id_is_the_newer_copy_and_an_unlike_stock_of_that_name_is_kept_apart(tmp_path):
    series(tmp_path / "data/new/cod.csv", 1)
    lines = (tmp_path / "data/new/cod.csv").read_text().splitlines()
    (tmp_path / "data/old").mkdir()
    (tmp_path / "data/old/cod.csv").write_text("\n".join(lines[:-8]))
    series(tmp_path / "data/other/cod.csv", 2, first=1970)
    _, config, stocks = started(tmp_path / "p", tmp_path / "data")
    assert stocks["pairs"].tolist() == [30, 30]
    assert stocks.index[0] == "cod"
    assert config.sources[stocks["source"]["cod"]].path.parent.name == "new"


def test_a_sheet_beside_the_tables_is_copied_and_one_elsewhere_is_not(tmp_path):
    for number in range(3):
        series(tmp_path / f"data/stocks/s{number}.csv", number, "year,spawners,recruits")
    header = "stock,recruit_year,spawner_unit,recruit_unit,spr_f0\n"
    rows = "".join(f"s{number},year_class,t,thousands,1.5\n" for number in range(3))
    (tmp_path / "data/about.csv").write_text(header + rows)
    _, config, stocks = started(tmp_path / "p", tmp_path / "data")
    assert list(stocks["spr_f0"]) == [1.5] * 3
    assert config.analyses.reproductive_rate.errors == "ar1"
    (tmp_path / "far/away").mkdir(parents=True)
    shutil.move(tmp_path / "data/about.csv", tmp_path / "far/away")
    stocks = started(tmp_path / "q", tmp_path / "data", tmp_path / "far")[2]
    assert set(stocks["excluded"]) == {"unknown_lag"}


def test_with_nothing_to_read_it_says_why_and_writes_nothing(tmp_path):
    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.4")
    with pytest.raises(InputError, match=r"no stocks could be read(.|\n)*PDF"):
        init(tmp_path / "p", [tmp_path])
    with pytest.raises(InputError, match="no files are there"):
        init(tmp_path / "p", [tmp_path / "absent"])
    assert not (tmp_path / "p").exists()


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the real data")
def test_real_files_of_many_formats_in_one_flat_folder(tmp_path):
    names = ["ss3/Hake_2018/Report.sso", "asap/GOMCOD_ASAP.RDAT", "ices_sag/*.xml", "ram/*"]
    names += ["myers/CODNS.*", "myers/HADNS.*", "r_objects/sam_nscod.RData", "climate/npgo.csv"]
    names += ["lowestoft_sam/nscod_mgwg/tab1.csv", "sockeye/west_coast.csv"]
    (flat := tmp_path / "flat").mkdir()
    for path in (path for name in names for path in (SHARED / "data").glob(name)):
        shutil.copy(path, flat)
    _, config, stocks = started(tmp_path / "p", flat)
    formats = sorted(source.format for source in config.sources.values())
    assert formats == ["asap", "ices_sag", "myers", "ram", "sam", "sam", "ss3", "table"]
    assert config.taxonomy == flat / "taxonomy.csv"
    assert len(stocks) > 380
