import pytest

from support.made_stocks import build, flags, stock, wandering, written
from yearclass.errors import InputError

TABLE = """accepted_name,synonyms,family,FAO code
Gadus chalcogrammus,Theragra chalcogramma; Gadus chalcogramma,Gadidae,ALK
Gadus morhua,,Gadidae,COD
Solea solea,Solea vulgaris,Soleidae.,SOL
"""


def named(tmp_path, table=None, /, **stocks):
    keys = {"taxonomy": written(tmp_path / "taxa.csv", table)} if table else {}
    return build([stock(name, *wandering(name), **own) for name, own in stocks.items()], **keys)


def taxon(database, name):
    return database[name].info.get("species"), database[name].info.get("family")


def test_a_table_gives_accepted_names_and_families(tmp_path):
    database = named(
        tmp_path,
        TABLE,
        a={"species": "theragra Chalcogramma (Pallas, 1814)"},
        b={"species": "Gadus ogac", "family": "Codfishes"},
        c={"species": "Solen marginatus", "family": "Solenidae"},
        **{"sol.27.4": {}, "sol-river": {}},
    )
    assert taxon(database, "a") == ("Gadus chalcogrammus", "Gadidae")
    assert database["a"].info["species_stated"] == "theragra Chalcogramma (Pallas, 1814)"
    assert taxon(database, "b") == ("Gadus ogac", "Gadidae")
    assert taxon(database, "c") == ("Solen marginatus", "Solenidae")
    assert taxon(database, "sol.27.4") == ("Solea solea", "Soleidae")
    assert taxon(database, "sol-river") == (None, None)


def test_without_a_table_the_sources_inform_each_other(tmp_path):
    database = named(
        tmp_path,
        a={"species": "Gadus morhua", "family": "Gadidae"},
        b={"species": "Gadus macrocephalus"},
        **{"cod.27.7a": {"species": "Gadus Morhua"}, "cod.21.1": {}},
    )
    assert taxon(database, "b") == ("Gadus macrocephalus", "Gadidae")
    assert taxon(database, "cod.21.1") == ("Gadus morhua", "Gadidae")
    assert database.checks.empty


def test_near_identical_species_are_flagged_and_left(tmp_path):
    species = ["Sebastolobus alaskanus", "Sebastolobus alascanus", "Sebastolobus altivelis"]
    database = named(tmp_path, **{k: {"species": s} for k, s in zip("abc", species, strict=True)})
    assert list(database.stocks["species"]) == species
    assert [flags(database, name) for name in "abc"] == [{"similar_name"}, {"similar_name"}, set()]


def test_the_sheets_family_stands(tmp_path):
    database = build(
        [stock("a", [1, 2], species="Gadus morhua")],
        taxonomy=written(tmp_path / "taxa.csv", TABLE),
        stock_sheet=written(tmp_path / "sheet.csv", "stock,family\na,Mine\n"),
    )
    assert taxon(database, "a") == ("Gadus morhua", "Mine")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("a,b\nx,y\n", "no column holds"),
        ("species,family\n", "names no species"),
        (TABLE + "Gadus morhua,,Lotidae,\n", "row 5.*earlier row"),
    ],
)
def test_a_table_that_cannot_be_used(tmp_path, table, words):
    with pytest.raises(InputError, match=words):
        named(tmp_path, table, a={})


def test_one_epithet_under_two_genera_of_a_family_is_flagged(tmp_path):
    database = named(
        tmp_path,
        a={"species": "Limanda ferruginea", "family": "Pleuronectidae"},
        b={"species": "Pleuronectes ferrugineus", "family": "Pleuronectidae"},
        c={"species": "Nebrius ferrugineus", "family": "Ginglymostomatidae"},
    )
    assert list(database.checks["stock"]) == ["a", "b"]
    assert "may be Limanda ferruginea" in database.checks["detail"][1]
