"""Settings of the `forecast` analysis."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from yearclass.config.base import Columns, TableStudy

ArOrder = Annotated[int, Field(ge=0, le=4)]
YearsBack = Annotated[int, Field(ge=1, le=10)]


class ForecastStudy(TableStudy):
    """One model that forecasts recruitment from earlier surveys. The table has a row per year."""

    response: str = Field(description="Column of recruitment: logged already, or listed in `log`.")
    linear: Columns = Field(
        [],
        description="Covariates with a linear effect. Put the juvenile index first: "
        "the hindcast's index-only regression uses it.",
    )
    smooths: Columns = Field([], description="Covariates with a smooth effect.")
    after_threshold: Columns = Field(
        [], description="Covariates whose linear effect switches on above the threshold."
    )
    threshold_on: str | None = Field(
        None, description="Column that the threshold is a value of. If left out, the year."
    )
    threshold: float | Annotated[list[float], Field(min_length=1)] | None = Field(
        None,
        description="The last year, or highest value, with the effect off; or a list for AIC to "
        "choose from. If left out, all that leave a fifth of the years on each side.",
    )
    ar_order: ArOrder | Annotated[list[ArOrder], Field(min_length=1)] | None = Field(
        None,
        description="Order of the autoregressive errors, or a list for AIC to choose from. "
        "If left out, 0 to 3; with past recruitment in the model, 0.",
    )
    past_linear: list[YearsBack] = Field(
        [], description="Past recruitment with a linear effect, in years back: `[1]`."
    )
    past_smooths: list[YearsBack] = Field(
        [], description="Past recruitment with a smooth effect, in years back: `[2]`."
    )
    screen: Columns = Field([], description="Further covariates to try, one at a time.")
    year: str | None = Field(
        None, description="Column of years. If left out, `year` or `year_class`."
    )
    lags: dict[str, Annotated[int, Field(ge=-50, le=50)]] = Field(
        {},
        description="Columns to read from another row: `{age4: 3}` gives each survey year the "
        "recruits of three years later, and `{sst: -1}` the temperature of the year before.",
    )
    log: Columns = Field([], description="Columns to take the natural logarithm of.")
    fill: Columns = Field(
        [],
        description="Covariates in which a single missing year takes the mean of its two "
        "neighbours, after any logarithm.",
    )
    first_year: int | None = Field(None, description="First year to fit.")
    last_year: int | None = Field(
        None, description="Last year to fit. Later ones are forecast, even if they are known."
    )
    horizon: int | None = Field(
        None,
        ge=1,
        le=50,
        description="Years to forecast. If left out, as far as the covariates reach.",
    )
    knots: int = Field(4, ge=3, le=20, description="Knots of each smooth.")
    bootstrap: int = Field(
        999, ge=0, le=100_000, description="Replicates of the threshold test. 0 for none."
    )
    hindcast: int = Field(
        10, ge=0, le=100, description="Past years to refit the model at and forecast from."
    )

    @property
    def covariates(self) -> list[str]:
        """The columns that a year needs if it is to be fitted or forecast."""
        switch = [self.threshold_on] if self.threshold_on else []
        return list(dict.fromkeys([*self.linear, *self.smooths, *self.after_threshold, *switch]))

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if not (self.linear or self.smooths or self.after_threshold):
            raise ValueError("name a covariate in `linear`, `smooths` or `after_threshold`")
        lists: dict[str, list[str | int]] = {
            "`linear`, `smooths` and `screen`": [*self.linear, *self.smooths, *self.screen],
            "`after_threshold` and `smooths`": [*self.after_threshold, *self.smooths],
            "`past_linear` and `past_smooths`": [*self.past_linear, *self.past_smooths],
        }
        for keys, terms in lists.items():
            if repeated := [term for term in terms if terms.count(term) > 1]:
                raise ValueError(f"'{repeated[0]}' is listed twice among {keys}")
        if self.response in (*self.covariates, *self.screen):
            raise ValueError("`response` cannot be a covariate. For its past, use `past_linear`")
        if not self.after_threshold and (self.threshold_on or self.threshold is not None):
            raise ValueError("a threshold needs a covariate in `after_threshold`")
        if (self.past_linear or self.past_smooths) and self.ar_order not in (None, 0, [0]):
            raise ValueError(
                "past recruitment takes the place of autoregressive errors. Take out `ar_order`, "
                "or compare the two as separate studies"
            )
        return self

    @model_validator(mode="after")
    def _aligned(self) -> Self:
        predictors = [*self.covariates, *self.screen]
        for key, names in (("lags", self.lags), ("log", self.log), ("fill", self.fill)):
            if unused := sorted(set(names) - {self.response, *predictors}):
                raise ValueError(f"`{key}` names '{unused[0]}', which the model does not use")
        if self.response in self.fill:
            raise ValueError("`fill` is for covariates: the likelihood allows for missing recruits")
        for name in predictors:
            if (late := self.lags.get(name, 0) - self.lags.get(self.response, 0)) > 0:
                raise ValueError(
                    f"`lags` reads '{name}' after the recruits that it should forecast. A lag "
                    f"counts forward from the survey year, as in `{{{self.response}: {late}}}`"
                )
        if self.first_year and self.last_year and self.first_year >= self.last_year:
            raise ValueError("`first_year` must come before `last_year`")
        return self
