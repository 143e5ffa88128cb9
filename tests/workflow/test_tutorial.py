"""The tutorial's real question, from its own commands."""

import re
import shutil

from support.project import Project
from support.real_data import ROOT


def test_the_commands_give_the_finding_that_is_quoted(shared, tmp_path):
    tutorial = (ROOT / "docs/tutorial.md").read_text().partition("## Every analysis")[0]
    (tmp_path / "downloads").mkdir()
    shutil.copy(shared / "data/stocksmart/stock_assessment_data.rda", tmp_path / "downloads")
    project = Project(tmp_path)
    for line in re.findall(r"^yearclass (.*)$", tutorial, re.MULTILINE):
        run = project.command(*line.split())
        assert run.code == 0, run.output
    found = project.table("findings").set_index("finding").loc["eta1"]
    assert found["sentence"].startswith(" ".join(re.findall(r"^> (.*)", tutorial, re.MULTILINE)))
    varied = project.table("sensitivity").set_index(["finding", "choice"])
    assert varied.loc[("eta1", "all_years"), "estimate"] < 3 * found["estimate"]
