import ast

import pytest

from yearclass.home import HOME, PACKAGE
from yearclass.workflow.digests import code_behind

SCRIPTS = sorted((HOME / "scripts").glob("*.py"))


def imported_files(path):
    """By Python's own parser, as a check on the pattern that the digests use."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names)):
                file = PACKAGE.parent / f"{name.replace('.', '/')}.py"
                if file.exists():
                    yield file


def test_the_code_behind_each_script_is_closed_under_imports():
    imports = {}
    for script in SCRIPTS:
        behind = code_behind(script)
        for path in (path for path in behind if path.suffix == ".py"):
            if path not in imports:
                imports[path] = set(imported_files(path))
            assert imports[path] <= behind, path


@pytest.mark.parametrize(
    ("script", "file", "expected"),
    [
        ("ingest_source", "lib/yearclass/sources/myers.py", True),
        ("standardize_stocks", "resources/units.yaml", True),
        ("write_report", "resources/report/stocks.js", True),
        ("fit_curves", "lib/yearclass/figures/curves.py", False),
        ("fit_curves", "lib/yearclass/tables/variability.py", False),
    ],
)
def test_readers_and_resources_count_and_other_analyses_do_not(script, file, expected):
    assert (HOME / file in code_behind(HOME / f"scripts/{script}.py")) == expected
