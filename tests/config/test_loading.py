import pytest

from yearclass.errors import InputError
from yearclass.workflow.config import load_config

SOURCE = "sources: {mine: {format: table, path: data}}\n"


@pytest.fixture
def load(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/a.csv").touch()

    def load(text, encoding="utf-8"):
        (tmp_path / "config.yaml").write_text(text, encoding=encoding)
        return load_config(tmp_path / "config.yaml")

    return load


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (SOURCE + "analysis: {}", "analysis: unknown key. Did you mean 'analyses'?"),
        (SOURCE + "analyses: {curve: {}}", "analyses.curve: unknown key. Did you mean 'curves'?"),
        (
            SOURCE + "analyses: {covariation: {stocks: {structure: []}}}",
            "analyses.covariation.stocks.structure: unknown key. Did you mean 'structures'?",
        ),
        (
            "sources: {a: {path: data, fromat: table}}",
            "sources.a.fromat: unknown key. Did you mean 'format'?",
        ),
        ("sources: {a: {format: table}}", "sources.a.path: this key is required"),
        ("sources: {a: {path: nowhere}}", "sources.a.path: nothing found at"),
        (SOURCE + "batches: 0", "batches: should be greater than or equal to 1"),
        (SOURCE + "seed: 1\nseed: 2", "line 3: 'seed' is given twice"),
        (SOURCE + "analyses:\n\tcurves: {}", "line 3: not valid YAML"),
        (SOURCE + "analyses: [curves]", "analyses: should be keys with values"),
        (SOURCE + "analyses: {forecast: {}}", "`forecast` has no study"),
        (SOURCE + "analyses: {comparisons: {}}", "`comparisons` needs results to compare"),
        ("analyses: {curves: {}}", "`curves` needs stocks"),
        ("analyses: {survival: {a: {path: data/a.csv, stock: cod}}}", "`survival` needs stocks"),
        ("", "there is nothing to do"),
        ("sources:\N{NO-BREAK SPACE}\n  a: {path: data}", "non-breaking spaces"),
        ("- a", "expected keys"),
        ("a: &a [*a]", "too deeply nested"),
    ],
)
def test_a_bad_config_names_the_file_the_key_and_the_remedy(load, text, said):
    with pytest.raises(InputError, match=r"config\.yaml") as refusal:
        load(text)
    assert said in str(refusal.value)


def test_ids_keep_their_spelling(load):
    ids = ["007", "NO", "NA", "4X", "1.10", "1e3", "12", "2001-01-01", "1_000"]
    assert load(SOURCE + f"stocks: [{', '.join(ids)}]").stocks == ids


def test_paths_are_relative_to_the_config_file(load, tmp_path):
    config = load("sources: {a: {path: data/*.csv}}\nresults: ../out")
    assert config.sources["a"].path == tmp_path / "data/*.csv"
    assert config.results_folder == tmp_path.parent / "out"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_bare_analysis_is_listed_whatever_the_encoding(load, encoding):
    config = load(SOURCE + "analyses:\r\n  curves:\r\n", encoding)
    assert list(config.analyses.listed()) == ["curves"]


def test_a_study_of_its_own_table_needs_no_sources(load):
    config = load("analyses: {convexity: {a: {path: data/a.csv, start: x, end: y}}}")
    assert list(config.analyses.listed()) == ["convexity"]
