import csv

import pandas as pd
import pyarrow.parquet as pq
import pytest

from yearclass.analyses.catalog import ANALYSES, schemas_of
from yearclass.errors import InputError
from yearclass.tables import core
from yearclass.tables.bundles import read_bundles, write_bundle
from yearclass.tables.results import Results
from yearclass.tables.schema import STOCK, Schema, integer, number
from yearclass.tables.storage import VERSION_KEY, read_table_file, write_table

FITS = Schema("fits", "", (STOCK, integer("n", ""), number("beta", "")), key=("stock",))


def test_a_table_has_its_declared_columns_types_and_order_and_a_version(tmp_path):
    write_table(pd.DataFrame({"n": [2.0, None], "stock": ["b", "a"]}), FITS, tmp_path, False)
    table = pq.read_table(tmp_path / "fits.parquet")
    assert table.to_pydict() == {"stock": ["a", "b"], "n": [None, 2], "beta": [None, None]}
    assert [str(kind) for kind in table.schema.types] == ["string", "int64", "double"]
    assert table.schema.metadata[VERSION_KEY] == b"1"


def test_a_long_table_is_written_whole_and_read_in_part(tmp_path):
    frame = pd.DataFrame({"stock": ["a", "b", "c"] * 50_000, "n": range(150_000)})
    write_table(frame, FITS, tmp_path / "tables", False)
    assert sorted(pd.read_csv(tmp_path / "tables/fits.csv")["n"]) == list(range(150_000))
    part = Results(tmp_path).table("fits", columns=["n"], stocks=["b"])
    assert part.to_dict("list") == {"n": list(range(1, 150_000, 3))}
    assert Results(tmp_path).table("fits", stocks=[]).shape == (0, 3)


def test_an_undeclared_column_is_an_error(tmp_path):
    with pytest.raises(TypeError, match="betta"):
        write_table(pd.DataFrame({"betta": [1.0]}), FITS, tmp_path, False)


def test_formulas_are_defused_in_csv_alone_and_numbers_keep_every_digit(tmp_path):
    ids = ["+1", "-x", "=1+1", "@a", 'a,"b"']
    write_table(pd.DataFrame({"stock": ids, "beta": -1 / 3}), FITS, tmp_path, True)
    rows = list(csv.DictReader((tmp_path / "fits.csv").read_text().splitlines()))
    assert [row["stock"] for row in rows] == ["'+1", "'-x", "'=1+1", "'@a", 'a,"b"']
    assert {(float(row["beta"]), row["simulated"]) for row in rows} == {(-1 / 3, "true")}
    assert pq.read_table(tmp_path / "fits.parquet")["stock"].to_pylist() == ids


def test_a_table_from_a_later_release_is_refused(tmp_path):
    write_table(pd.DataFrame(), FITS, tmp_path, False)
    path = tmp_path / "fits.parquet"
    pq.write_table(pq.read_table(path).replace_schema_metadata({VERSION_KEY: "2"}), path)
    with pytest.raises(InputError, match="Upgrade"):
        read_table_file(path)


def test_bundles_of_equal_rows_are_equal_and_join_with_empty_ones(tmp_path):
    frame = pd.DataFrame({"stock": ["a", "b"], "n": [1, 2]})
    one = write_bundle(tmp_path / "1.zip", {"fits": frame[1:]}, [FITS])
    assert one == write_bundle(
        tmp_path / "2.zip", {"fits": frame[1:].reset_index(drop=True)}, [FITS]
    )
    assert one != write_bundle(tmp_path / "3.zip", {}, [FITS])
    assert list(read_bundles(sorted(tmp_path.iterdir()))["fits"]["n"]) == [2, 2]


def test_table_names_are_unique_and_keys_and_estimates_are_columns():
    schemas = [*core.TABLES, *(schema for name in ANALYSES for schema in schemas_of(name))]
    assert len({schema.name for schema in schemas}) == len(schemas)
    for schema in schemas:
        names = [column.name for column in schema.columns]
        assert len(set(names)) == len(names), schema.name
        assert {*schema.key, *(schema.estimate or ())} <= set(names), schema.name
