"""How the report shows comparisons between stocks."""

from yearclass.phrases import listed
from yearclass.report.presentation import Presentation, Question, Row


class Shown(Presentation):
    words = {
        "few_stocks": "few stocks",
        "no_estimate": "it lacks an estimate to compare",
        "small_group": "its group is too small",
    }

    def question(self, finding: Row) -> Question | None:
        tests = self.results.table("comparison_tests")
        own = tests[(tests["by"] == finding["study"]) & (tests["response"] == finding["finding"])]
        if own.empty:
            return None
        label = own["label"].iloc[0].replace("{", "{{").replace("}", "}}")
        if own["kind"].iloc[0] == "groups":
            return Question(f"Does the {label} differ by {{study}}?")
        return Question(f"Does the {label} change with {{study}}?", "per unit", "Rises", "Falls")

    def all_words(self) -> dict[str, str]:
        labels = self.results.table("comparison_tests").set_index("response")["label"]
        return {**labels.to_dict(), **self.words}

    def fitted(self) -> None:
        """Each test has its own stocks, so there is no one flow."""

    def choices(self) -> str:
        return (
            f"The stocks were compared by {listed(self.settings['by'])}, and a group needed at "
            f"least {self.settings['min_stocks']} of them."
        )
