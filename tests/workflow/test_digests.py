import ast
from pathlib import Path

import pytest

from yearclass.analyses.catalog import part_name
from yearclass.home import HOME, PACKAGE
from yearclass.workflow.digests import code_behind

SCRIPTS = sorted((HOME / "scripts").glob("*.py"))


def imported_files(path):
    """By Python's own parser, as a check on the pattern that the digests use."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            above = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for steps in ((above + alias.name).split(".") for alias in node.names):
                for depth in range(1, len(steps) + 1):
                    stem = PACKAGE.parent.joinpath(*steps[:depth])
                    yield from filter(Path.is_file, [stem / "__init__.py", stem.with_suffix(".py")])


def test_the_code_behind_a_file_is_what_it_imports_and_no_more():
    imports = {path: set(imported_files(path)) for path in [*SCRIPTS, *PACKAGE.rglob("*.py")]}
    for start in imports:
        reached = {start}
        while more := set().union(*map(imports.get, reached)) - reached:
            reached |= more
        assert {path for path in code_behind(start) if path.suffix == ".py"} == reached, start


@pytest.mark.parametrize(
    ("script", "module", "file", "expected"),
    [
        ("ingest_source", "", "lib/yearclass/sources/myers.py", True),
        ("standardize_stocks", "", "resources/units.yaml", True),
        ("write_report", "", "resources/report/stock_table.js", True),
        ("fit_batch", "stocks", "lib/yearclass/analyses/curves/tables.py", True),
        ("fit_batch", "stocks", "lib/yearclass/analyses/curves/figures.py", False),
        ("fit_batch", "stocks", "lib/yearclass/analyses/curves/findings.py", False),
        ("fit_batch", "stocks", "lib/yearclass/analyses/variability/tables.py", False),
    ],
)
def test_readers_and_resources_count_and_other_analyses_do_not(script, module, file, expected):
    modules = (part_name("curves", module),)
    assert (HOME / file in code_behind(HOME / f"scripts/{script}.py", modules)) == expected
