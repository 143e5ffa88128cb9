"""Settings of the `hatching` analysis."""

from typing import Literal, Self

from pydantic import Field, model_validator

from yearclass.config.base import Columns, TableStudy


class DatedTable(TableStudy):
    """A table with dates in it."""

    date_order: Literal["day_first", "month_first", "year_first"] | None = Field(
        None, description="How to read 04/05/06. Needed only where the column leaves it open."
    )


class YearlyTable(TableStudy):
    """Values that hold for a whole year."""

    year: str = Field("year", description="Column of years.")
    biomass: str | None = Field(
        None, description="Column of spawning biomass, not logged. Larvae are proportional to it."
    )
    groups: Columns = Field(
        [],
        description="Columns of spawners by age group, as shares or amounts. Each group gets a "
        "hatch curve. A single column is a share from 0 to 1, and the rest are a second group.",
    )
    covariates: Columns = Field(
        [], description="Covariates whose effect varies smoothly with the hatch day."
    )
    larvae: str | None = Field(
        None,
        description="Column of the survey's larval abundance, not logged. "
        "Each year's aged larvae are raised to it.",
    )


class DailyTable(DatedTable):
    """Environmental series, with a row per day. Several readings of one day are averaged."""

    date: str = Field("date", description="Column of dates.")
    before_hatch: Columns = Field(
        [], description="Series whose mean before hatching has a smooth effect."
    )
    after_hatch: Columns = Field(
        [], description="Series whose mean from hatch to catch has a smooth effect."
    )
    days_before: int = Field(30, ge=1, le=365, description="Days in the mean before hatching.")
    anomalies: bool = Field(
        False, description="Whether to subtract each calendar day's mean over the years first."
    )

    @model_validator(mode="after")
    def _has_series(self) -> Self:
        if not (self.before_hatch or self.after_hatch):
            raise ValueError("name a series in `before_hatch` or `after_hatch`")
        return self


class HatchingStudy(DatedTable):
    """Larval abundance by hatch day. A row is one aged larva, or all those of one age."""

    catch_date: str | None = Field(
        None,
        description="Column of catch dates, or of days of the year. If left out, `catch_date`, "
        "`catch_day` or `date`. Any two of catch date, age and hatch date will do.",
    )
    age: str | None = Field(
        None, description="Column of days since hatching. If left out, `age_days` or `age`."
    )
    hatch_date: str | None = Field(
        None,
        description="Column of hatch dates, or of days of the year. "
        "If left out, `hatch_date` or `hatch_day`.",
    )
    abundance: str | None = Field(
        None,
        description="Column of the larvae that a row stands for, not logged. "
        "If left out, `abundance` or `count` where present, and otherwise one a row.",
    )
    year: str | None = Field(
        None, description="Column of years. If left out, `year`, or else the year of the catch."
    )
    survey: str | None = Field(
        None,
        description="Column that tells a year's surveys apart. "
        "If left out, each year's catches are pooled as one survey.",
    )
    smooths: Columns = Field([], description="Columns of this table with a smooth effect.")
    yearly: YearlyTable | None = Field(None, description="Spawners and yearly covariates.")
    daily: DailyTable | None = Field(None, description="Daily environmental series.")
    intervention_year: int | None = Field(
        None, description="Year of an event that may have changed larval mortality."
    )
    intervention: Literal["decaying", "pulse", "permanent"] = Field(
        "decaying", description="Whether its effect decays geometrically, lasts a year, or stays."
    )
    hatch_knots: int = Field(8, ge=3, le=30, description="Knots of each curve over hatch days.")
    knots: int = Field(5, ge=3, le=20, description="Knots of each other smooth.")
    outlier_limit: float = Field(
        4, ge=2, description="Size of standardized residual beyond which a day is an outlier."
    )
    drop_outliers: bool = Field(False, description="Whether to refit without the outliers.")
    compare: bool = Field(
        True,
        description="Whether to fit the other forms of intervention, and the model without "
        "each covariate in turn.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if "intervention" in self.model_fields_set and self.intervention_year is None:
            raise ValueError("`intervention` needs an `intervention_year`")
        yearly = [*self.yearly.groups, *self.yearly.covariates] if self.yearly else []
        daily = [self.daily.before_hatch, self.daily.after_hatch] if self.daily else []
        for names in ([*self.smooths, *yearly], *daily):
            if repeated := [name for name in names if names.count(name) > 1]:
                raise ValueError(f"'{repeated[0]}' is listed twice")
        return self
