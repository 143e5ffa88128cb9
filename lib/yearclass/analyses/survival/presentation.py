"""How the report shows threshold GAMs."""

from yearclass.report.presentation import Presentation, Question, Row


class Shown(Presentation):
    words = {
        "cv_dominated_by_one_year": "one year class dominates the cross-validation",
        "cv_failed": "cross-validation failed",
        "few_rows_per_edf": "few year classes for each degree of freedom",
        "no_admissible_threshold": "no threshold leaves enough years on each side",
        "stages_do_not_link": "the stages do not link up",
        "threshold_at_limit": "the threshold is at its limit",
        "too_many_rows": "too many rows",
        "unknown_holdout": "a year to hold out is not in the table",
    }
    references = {
        "Ciannelli 2004": "Ciannelli, L., Chan, K.-S., Bailey, K. M. and Stenseth, N. C. (2004). "
        "Nonadditive effects of the environment on the survival of a large marine fish "
        "population. Ecology 85: 3418–3427."
    }

    def question(self, finding: Row) -> Question:
        stage = finding["finding"].partition(":")[2].replace("{", "{{").replace("}", "}}")
        text = f"In {{study}}, which model of {stage} predicts best?"
        return Question(text, counts=("year class", "year classes"))
