import inspect
import re

import pytest
import yaml

from support.generated_docs import DOCS, pages
from support.real_data import ROOT
from yearclass import api
from yearclass.workflow.config import Analyses

PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        yield (page.parent / target).resolve() if target else page, anchor


def test_generated_pages_are_current():
    for name, text in pages().items():
        assert (DOCS / name).read_text() == text + "\n", f"{name} is out of date: run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), f"{target}#{anchor}"


def test_the_readme_links_every_page():
    assert set(PAGES[1:]) <= {target for target, _ in links(PAGES[0])}


def test_every_example_of_an_analysis_is_a_valid_config():
    blocks = [
        yaml.safe_load(block)
        for page in PAGES
        for block in re.findall(r"```yaml\n(.*?)```", page.read_text(), re.DOTALL)
    ]
    examples = [block["analyses"] for block in blocks if "analyses" in block]
    listed = {name for it in examples for name in Analyses.model_validate(it).listed()}
    assert listed == set(Analyses.model_fields)


def test_the_api_page_names_the_whole_api_with_its_arguments():
    rows = dict(re.findall(r"^\| `(\w+)(?:\((.*?)\))?` \|", (DOCS / "api.md").read_text(), re.M))
    assert sorted(rows) == sorted(api.__all__)
    for name, arguments in rows.items():
        if written := re.findall(r"(?:^|, )(\w+)", arguments):
            assert list(inspect.signature(getattr(api, name)).parameters)[: len(written)] == written
