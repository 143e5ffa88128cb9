import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.hatch_tables import as_table
from support.ricker_stocks import publish
from yearclass.analyses.hatching.covariates import read_study
from yearclass.analyses.hatching.figures import draw
from yearclass.analyses.hatching.findings import describe, find
from yearclass.analyses.hatching.settings import HatchingStudy
from yearclass.analyses.hatching.study import run_study
from yearclass.analyses.outcomes import Outcome
from yearclass.errors import InputError
from yearclass.numerics.streams import stream
from yearclass.simulate.hatching import TRUTH, simulate_hatching, write_demo


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hatching")
    write_demo(folder, 2011)
    return HatchingStudy(
        path=folder / "larvae.csv",
        yearly={
            "path": folder / "spawning.csv",
            "biomass": "spawners_kt",
            "groups": ["old", "young"],
            "covariates": ["pdo"],
        },
        daily={
            "path": folder / "daily_ocean.csv",
            "before_hatch": ["sst", "wind"],
            "after_hatch": ["transport", "sst", "wind"],
        },
        intervention_year=1989,
        drop_outliers=True,
    )


@pytest.fixture
def read(tmp_path):
    def read(larvae, **settings):
        (tmp_path / "larvae.csv").write_text(larvae)
        for key in {"yearly", "daily"} & settings.keys():
            (tmp_path / key).write_text(settings[key].pop("text"))
            settings[key]["path"] = tmp_path / key
        outcome = Outcome("hatching")
        given = read_study(HatchingStudy(path=tmp_path / "larvae.csv", **settings), outcome)
        return given, list(outcome.tables().get("exclusions", {}).get("reason", []))

    return read


def test_demo_files_give_back_the_simulated_data(demo):
    found = as_table(read_study(demo, Outcome("hatching")).data).drop([150, 700])
    truth = as_table(simulate_hatching(stream(2011, "hatching")).data).drop([150, 700])
    assert found.to_numpy() == approx(truth.to_numpy(), abs=1e-5)


def test_tables_figures_and_report(demo, tmp_path):
    tables = run_study("$a_1", demo, 1)
    found = tables["hatching_parameters"].set_index("parameter")
    limits = found[["ci_low", "estimate", "ci_high"]]
    assert limits.loc["median_life_days"].to_numpy() == approx(
        1 / limits.loc["lambda"][::-1].to_numpy()
    )
    assert (limits.loc["phi"] ** limits.loc["half_life_years"]).to_numpy() == approx(0.5)
    days, fits = tables["hatching_days"], tables["hatching_fits"]
    assert np.flatnonzero(~days["used"]).tolist() == [150, 700]
    assert fits["n"].tolist() == [len(days) - 2] * 10
    assert fits["log_marginal_likelihood"][:4].idxmax() == 0
    curve = tables["hatching_survival"].query("year == 1990 and age == 10")
    rate, shape, psi, phi = found["estimate"][list(TRUTH)]
    assert curve["survival"].item() == approx(1 / (1 + ((1 + psi * phi) * rate * 10) ** shape))
    results = publish(tmp_path, "hatching", tables)
    assert [plot.name for plot in draw(results)] == ["$a_1_fits", "$a_1_effects", "$a_1_survival"]
    assert "In 1989 it was divided by" in next(find(results)).sentence


def test_outliers_stay_unless_asked(demo):
    tables = run_study("a", demo.model_copy(update={"drop_outliers": False, "compare": False}), 1)
    assert tables["hatching_days"]["outlier"].sum() == 2
    assert tables["hatching_days"]["used"].all()
    assert "outliers" in tables["hatching_fits"]["flags"].item()


def test_confounded_survival_is_withheld(tmp_path):
    data = simulate_hatching(stream(1), survey_spread=0).data
    columns = {"year": data.year, "hatch_day": data.hatch_day, "age": data.age}
    pd.DataFrame({**columns, "count": np.exp(data.log_abundance)}).to_csv(tmp_path / "a.csv")
    results = publish(
        tmp_path, "hatching", run_study("a", HatchingStudy(path=tmp_path / "a.csv"), 1)
    )
    assert results.table("hatching_parameters").empty
    assert len(list(draw(results))) == 2
    assert "differ too little" in describe(results).caveats[0]


def test_a_declined_study_leaves_empty_tables(tmp_path):
    (tmp_path / "a.csv").write_text("date,length\n1989-05-27,4\n")
    tables = run_study("a", HatchingStudy(path=tmp_path / "a.csv"), 1)
    assert tables["exclusions"]["reason"].tolist() == ["missing_column"]
    results = publish(tmp_path, "hatching", tables)
    assert not list(draw(results))
    assert [it.sentence for it in find(results)] == ["No hatch-date model could be fitted."]


@pytest.mark.parametrize(
    "larvae",
    [
        "Catch date,Age\n27/05/1989,30\n29/05/1989,32\n28/05/1989,10\n",
        "hatch_date,date\n27 Apr 89,27 May 89\n27 Apr 89,29 May 89\n18 May 89,28 May 89\n",
        "year,hatch_day,age_days,count\n1989,117,31,2\n1989,138,10,1\n",
        "year,catch_day,age,count\n1989,148,31,2\n1989,148,10,1\n",
    ],
)
def test_layouts_give_the_same_frequencies(read, larvae):
    data = read(larvae)[0].data
    assert (data.hatch_day.tolist(), data.age.tolist()) == ([117, 138], [31, 10])
    assert np.exp(data.log_abundance) == approx([2, 1])


def test_winter_hatching_counts_back_from_the_new_year(read):
    data = read("year,date,age\n1990,1989-12-30,5\n1990,1990-01-05,4\n")[0].data
    assert (data.hatch_day.tolist(), data.age.tolist()) == ([-6, 1], [8, 1])


def test_surveys_of_one_year_stay_apart_when_named(read):
    larvae = "date,age,leg\n1989-05-01,10,a\n1989-05-31,40,b\n"
    assert read(larvae, survey="leg")[0].data.age.tolist() == [10, 40]
    assert read(larvae)[0].flags == ["abundance_not_given", "long_survey"]


def test_yearly_values_raise_and_share(read):
    given, reasons = read(
        "date,age\n1989-05-27,30\n1989-05-27,30\n1989-05-27,9\n1990-05-27,9\n1989-05-27,\n",
        yearly={
            "text": "year,ssb,old,cpue\n1989,400,0.25,90\n1990,,0.3,10\n",
            "biomass": "ssb",
            "groups": ["old"],
            "larvae": "cpue",
        },
    )
    assert np.exp([*given.data.log_abundance, given.data.log_biomass[0]]) == approx([60, 30, 400])
    assert given.data.groups["other spawners"] == approx([0.75, 0.75])
    assert reasons == ["incomplete_row", "missing_covariate"]


def test_daily_windows(read):
    daily = "date,sst\n" + "".join(f"{day} May 1989,{day}\n" for day in range(1, 32))
    given, reasons = read(
        "date,age\n1989-05-27,7\n1989-05-27,26\n",
        daily={"text": daily, "before_hatch": ["sst"], "after_hatch": ["sst"], "days_before": 5},
    )
    assert given.data.smooths == {
        "sst before hatch": approx([17]),
        "sst after hatch": approx([23.5]),
    }
    assert reasons == ["missing_covariate"]


@pytest.mark.parametrize(
    ("larvae", "message"),
    [
        ("date,age\n04/05/1989,30\n", "date_order"),
        ("date,age\n1989-05-27,-3\n", "row 2: age is negative"),
        ("date,hatch_date\n1989-05-27,1989-06-27\n", "before hatching"),
        ("date,hatch_date,age\n1989-05-27,1989-05-20,30\n", "not the catch date less"),
        ("year,date,age\n1989,1998-05-27,30\n", "far from year"),
        ("year,date,age\n1989,32655,30\n", "a number and not a date"),
    ],
)
def test_bad_larvae_stop_the_run(read, larvae, message):
    with pytest.raises(InputError, match=message):
        read(larvae)
