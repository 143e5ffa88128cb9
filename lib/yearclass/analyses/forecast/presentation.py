"""How the report shows recruitment forecasts."""

from yearclass.report.presentation import Presentation, Question, Row

YEARS = ("year", "years")


class Shown(Presentation):
    questions = {
        "threshold": Question("In {study}, did recruitment change at a threshold?", counts=YEARS)
    }
    words = {
        "after_threshold": "linear, after the threshold",
        "past_linear": "past recruitment, linear",
        "past_smooth": "past recruitment, smooth",
        "ar": "autoregressive",
        "linear": "linear",
        "intercept": "intercept",
        "model": "the model",
        "plug_in": "the model, with its parameters taken as known",
        "recent_mean": "the recent mean",
        "index_only": "the index alone",
        "ar_at_limit": "the errors are at the edge of stationarity",
        "beyond_covariates": "the covariates do not reach that far",
        "covariate_out_of_range": "a covariate is beyond the range fitted",
        "filled_covariate": "a covariate's gaps were filled",
        "no_threshold": "no threshold has enough years on each side",
        "residuals_correlated": "the residuals are autocorrelated",
        "residuals_not_normal": "the residuals are not normal",
        "response_not_logged": "the response does not look logged",
        "threshold_at_edge": "the threshold is at the edge of those tried",
        "threshold_uncertain": "another threshold fits almost as well",
        "year_without_covariate": "years that lack a covariate",
        "year_without_past": "years that lack past recruitment",
        "year_without_response": "years that lack recruitment",
        "zero_not_logged": "zeros that cannot be logged",
    }
    references = {
        "Zhang 2010": "Zhang, T., Bailey, K. M. and Chan, K.-S. (2010). Recruitment forecast "
        "models for walleye pollock Theragra chalcogramma fine-tuned from juvenile survey data, "
        "predator abundance and environmental phase shifts. Marine Ecology Progress Series."
    }

    def question(self, finding: Row) -> Question | None:
        if finding["finding"] != "forecast":
            return super().question(finding)
        ahead = self.results.table("forecasts")
        years = ahead.loc[ahead["study"] == finding["study"], "response_year"]
        if years.empty:
            return None
        text = f"In {{study}}, what recruitment is forecast for {years.iloc[0]}?"
        return Question(text, self.settings[finding["study"]]["response"], counts=YEARS)

    def choices(self) -> str:
        return " ".join(
            f"In {study}, {keys['response']} was fitted "
            + ("as its logarithm." if keys["response"] in keys["log"] else "as it was given.")
            for study, keys in self.settings.items()
        )
