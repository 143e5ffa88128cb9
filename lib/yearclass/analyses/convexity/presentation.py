"""How the report shows the convexity test."""

from dataclasses import replace

from yearclass.report.presentation import Presentation, Question, Row

FAMILIES = {
    "negative_binomial": "negative binomial",
    "quasipoisson": "quasi-Poisson",
    "gamma": "Gamma",
}


class Shown(Presentation):
    questions = {
        "convexity": Question("In {study}, does survival fall with density?"),
        "loglog": Question("In {study}, what is the log-log slope?", "biased down by error"),
    }
    words = FAMILIES | {
        "loglog": "log-log",
        "bootstrap_failures": "over 5% of the bootstrap series could not be fitted",
        "mean_at_zero": "the curve touches zero",
        "negative_abundance": "an abundance is negative",
        "no_overdispersion": "no overdispersion",
        "non_integer_counts": "the abundances are not whole numbers",
        "repeated_years": "years repeat",
        "serial_correlation": "residuals are correlated between years",
        "too_few_survivors": "too few cohorts have survivors",
        "variance_mismatch": "the residuals' spread changes with the mean",
        "zero_count": "a count is zero",
        "zero_start": "a cohort starts at zero",
    }
    references = {
        "Bjørnstad 1999": "Bjørnstad, O. N., Fromentin, J.-M., Stenseth, N. C. and Gjøsæter, J. "
        "(1999). A new test for density-dependent survival: the case of coastal cod populations. "
        "Ecology."
    }

    def question(self, finding: Row) -> Question:
        pooled = self.results.table("convexity_pooled")
        own = pooled[(pooled["study"] == finding["study"]) & (pooled["test"] == finding["finding"])]
        counts = ("series", "series") if len(own) else ("cohort", "cohorts")
        return replace(self.questions[finding["finding"]], counts=counts)

    def choices(self) -> str:
        said = []
        for study, keys in self.settings.items():
            df = f"{keys['df']} degrees of freedom" if "df" in keys else "a size chosen by AIC"
            said.append(
                f"In {study}, errors were {FAMILIES[keys['family']]}, the spline had {df}, and "
                f"{keys['bootstrap'] or 'no'} bootstrap series were drawn."
            )
        return " ".join(said)
