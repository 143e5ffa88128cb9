import numpy as np
import pytest

from yearclass.analyses.outcomes import Outcome
from yearclass.errors import Declined, InputError


def test_a_declined_or_broken_fit_leaves_an_exclusion_and_none_of_its_rows():
    outcome = Outcome("curves")
    with outcome.attempt("good"):
        outcome.add("fits", {"stock": "good"})
    with outcome.attempt("short", "ricker"):
        outcome.add("fits", {"stock": "short"})
        raise Declined("too_few_pairs", "3 of 10")
    with outcome.attempt("singular"):
        np.linalg.inv(np.zeros((2, 2)))
    tables = outcome.tables()
    assert list(tables["fits"]["stock"]) == ["good"]
    assert tables["exclusions"][["stock", "reason", "detail"]].to_numpy().tolist() == [
        ["short", "too_few_pairs", "ricker: 3 of 10"],
        ["singular", "fit_failed", "LinAlgError: Singular matrix"],
    ]


def test_a_bad_input_still_stops_the_run():
    with pytest.raises(InputError), Outcome("curves").attempt("a"):
        raise InputError("unreadable")
