"""How the report shows hatch dates."""

from yearclass.report.presentation import Presentation, Question


class Shown(Presentation):
    questions = {
        "median_life": Question(
            "In {study}, what is a larva's median life?", "days", counts=("hatch day", "hatch days")
        )
    }
    words = {
        "lambda": "λ, per day",
        "gamma": "γ",
        "psi": "ψ",
        "phi": "φ",
        "median_life_days": "median life, days",
        "half_life_years": "half-life of the intervention, years",
        "abundance_not_given": "abundance is not given",
        "correlated_residuals": "neighbouring days have correlated residuals",
        "decay_unidentified": "the intervention's decay cannot be estimated",
        "hatched_too_late": "hatched too late to have been caught",
        "incomplete_row": "incomplete rows",
        "zero_abundance": "rows with no larvae",
        "intervention_outside_data": "the intervention lies outside the data",
        "long_survey": "catches over three weeks apart were pooled",
        "no_years_of_decay": "too few years for a decay",
        "outlier": "an outlier",
        "outliers": "there are outliers",
        "parameter_at_limit": "a parameter is at its limit",
        "several_surveys": "a year has several surveys",
        "survival_confounded": "survival cannot be told from the timing of hatching",
        "survival_imprecise": "the data say little about survival",
    }
    references = {
        "Chan 2010": "Chan, K.-S., Zhang, T. and Bailey, K. M. (2010). Otolith biochronology "
        "reveals factors underlying dynamics in marine fish larvae. Marine Ecology Progress "
        "Series 412."
    }

    def choices(self) -> str:
        said = []
        for study, keys in self.settings.items():
            if year := keys.get("intervention_year"):
                said.append(f"In {study}, a {keys['intervention']} intervention began in {year}.")
            if keys["drop_outliers"]:
                said.append(f"In {study}, outliers were left out and the model was fitted again.")
        return " ".join(said)
