"""Settings of the `survival` analysis."""

from typing import Self

from pydantic import Field, model_validator

from yearclass.config.base import Columns, Selection, Settings, TableStudy


class SurvivalStage(Settings):
    """The columns that describe survival through one life stage."""

    response: str | None = Field(
        None, description="Column of log survival: ln(abundance at the end / at the start)."
    )
    density: str | None = Field(
        None,
        description="Column of ln(abundance) at the start. "
        "A later stage may leave it out, and then has no density term.",
    )
    smooths: Columns = Field([], description="Covariates with a smooth effect in every model.")
    threshold: Columns = Field(
        [],
        max_length=2,
        description="One or two covariates that may change the density dependence. "
        "Without any, only the additive model is fitted.",
    )

    @model_validator(mode="after")
    def _distinct_columns(self) -> Self:
        for key, names in (("smooths", self.smooths), ("threshold", self.threshold)):
            if len(set(names)) < len(names):
                raise ValueError(f"`{key}` names a column twice")
        if self.response is not None and self.response in (
            self.density,
            *self.smooths,
            *self.threshold,
        ):
            raise ValueError("`response` cannot also be a covariate")
        if self.density in (*self.smooths, *self.threshold):
            raise ValueError("`density` has its own smooth: list only other covariates")
        return self


class SurvivalStudy(SurvivalStage, TableStudy):
    """Whether the environment changes the density dependence of survival. Rows are year classes."""

    stock: str | None = Field(
        None,
        description="A stock's id, in place of `response` and `density`, which become "
        "ln(recruits / spawners) and ln(spawners). The table then holds only covariates.",
    )
    year: str | None = Field(
        None, description="Column of years. If left out, `year_class` or `year` where present."
    )
    lags: dict[str, int] = Field(
        {},
        description="Covariates to read from another row: `{sst: 1}` gives each year class "
        "the temperature of the following year.",
    )
    later_stages: list[SurvivalStage] = Field(
        [], description="The stages that follow, in order. Each starts where the last one ends."
    )
    final: str | None = Field(
        None,
        description="Column of ln(abundance) at the end of the last stage, to compare with the "
        "simulation in years that lack a stage's survival.",
    )
    holdout: list[int] = Field([], description="Year classes to leave out of the fits and predict.")
    knots: int = Field(4, ge=3, le=20, description="Knots of each smooth.")
    min_regime_share: float = Field(
        0.2, gt=0, le=0.5, description="Smallest share of the year classes in either regime."
    )
    genuine_cv: bool = Field(
        True,
        description="Whether to cross-validate. With two `threshold` covariates its cost grows "
        "with the cube of the number of rows.",
    )
    simulations: int = Field(
        1000, ge=100, le=100_000, description="Replicates of the stage-to-stage simulation."
    )

    @property
    def stages(self) -> list[SurvivalStage]:
        return [self, *self.later_stages]

    @property
    def wanted_stocks(self) -> Selection | None:
        return [self.stock] if self.stock else None

    def selections(self) -> dict[str, Selection]:
        return {"stock": [self.stock]} if self.stock else {}

    @model_validator(mode="after")
    def _complete_stages(self) -> Self:
        if self.stock is None and (self.response is None or self.density is None):
            raise ValueError("give `response` and `density`, or else `stock`")
        if self.stock is not None and (self.response or self.density or self.later_stages):
            raise ValueError("`stock` replaces `response`, `density` and `later_stages`")
        for stage in self.later_stages:
            if stage.response is None:
                raise ValueError("each of `later_stages` needs a `response`")
            if stage.threshold and stage.density is None:
                raise ValueError("a later stage with a `threshold` needs a `density`")
        if len({stage.response for stage in self.stages}) < len(self.stages):
            raise ValueError("each stage needs a `response` of its own")
        covariates = {name for stage in self.stages for name in (*stage.smooths, *stage.threshold)}
        if unused := sorted(set(self.lags) - covariates):
            raise ValueError(
                f"`lags` names '{unused[0]}', which is not in `smooths` or `threshold`"
            )
        return self
