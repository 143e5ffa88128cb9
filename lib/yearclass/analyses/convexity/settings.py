"""Settings of the `convexity` analysis."""

from typing import Literal, Self

from pydantic import Field, model_validator

from yearclass.config.base import TableStudy


class ConvexityStudy(TableStudy):
    """Whether survivors at one age bend down against the cohort's abundance at an earlier age."""

    start: str = Field(
        description="Column of abundance at the earlier age, not logged. With `age`, that age."
    )
    end: str = Field(
        description="Column of abundance at the later age, not logged. With `age`, that age."
    )
    lag: int | None = Field(
        None,
        ge=0,
        description="For a row per calendar year: `end` is read this many years after `start`. "
        "Leave it out where each row already holds one cohort.",
    )
    age: str | None = Field(
        None, description="For a row per calendar year and age: the column of ages, in years."
    )
    count: str | None = Field(None, description="With `age`: the column of abundance.")
    year: str | None = Field(
        None, description="Column of years. If left out, `year` or `year_class` where present."
    )
    series: str | None = Field(
        None,
        description="Column that splits the table into series, which are tested one by one "
        "and then together.",
    )
    effort: str | None = Field(
        None,
        description="Column of sampling effort, such as hauls, for counts that are totals. "
        "It needs `lag` or `age`.",
    )
    family: Literal["negative_binomial", "quasipoisson", "gamma"] = Field(
        "negative_binomial",
        description="Error distribution. The negative binomial is for true counts; "
        "the other two suit an index in any unit.",
    )
    df: int | None = Field(
        None,
        ge=2,
        le=10,
        description="Degrees of freedom of the spline; 2 is a quadratic. "
        "If left out, AIC chooses from 2 to 4.",
    )
    bootstrap: int = Field(
        999, ge=0, le=100_000, description="Replicates for the bootstrap p-values. 0 for none."
    )

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if (self.age is None) != (self.count is None):
            raise ValueError("`age` and `count` go together: give both or neither")
        if self.age is not None:
            if self.lag is not None:
                raise ValueError("with `age` the lag is `end` minus `start`: take out `lag`")
            if not (self.start.isdecimal() and self.end.isdecimal()):
                raise ValueError("with `age`, `start` and `end` are whole ages, such as 0 and 1")
            if int(self.end) <= int(self.start):
                raise ValueError("`end` must be an older age than `start`")
        elif self.start == self.end and not self.lag:
            raise ValueError("`start` and `end` name the same column")
        elif self.effort is not None and self.lag is None:
            raise ValueError("`effort` belongs to a calendar year, so it needs `lag` or `age`")
        return self
