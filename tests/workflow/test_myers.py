"""The main job on the real Myers database."""

import pytest

from support.project import Project


@pytest.fixture(scope="module")
def project(shared, tmp_path_factory):
    config = {
        "sources": {
            "myers": {
                "format": "myers",
                "path": str(shared / "data/myers"),
                "keep": ["model_recruits"],
            }
        },
        "batches": 2,
        "analyses": {"variability": {}},
    }
    project = Project(tmp_path_factory.mktemp("myers"), config)
    assert "817 stocks" in project.run().output
    return project


def test_all_stocks_are_accounted_for_and_270_pass_the_filter(project):
    fitted = set(project.table("variability_fits")["stock"])
    exclusions = project.table("exclusions").query("analysis == 'variability'")
    assert len(fitted) == 270
    assert fitted | set(exclusions["stock"].dropna()) == set(project.table("stocks")["stock"])
    assert len(project.table("stocks")) == 817


def test_real_results_are_not_called_simulated(project):
    assert "simulated" not in project.table("variability_pooled")
    assert "come from simulated data" not in (project.results / "report.html").read_text()
    assert list(project.results.glob("figures/variability/*.png"))
