import numpy as np
import pytest

from support.made_stocks import stock, wandering
from support.reports import reported


def _stocks():
    def made(name, seed, /, **fields):
        return stock(name, *wandering(seed), first=1970, **fields)

    cod = {"species": "Gadus morhua", "spr_f0": 2.0, "area_km2": 5000.0}
    spawners, recruits = wandering("shifted")
    recruits[20:] *= np.exp(-2.5)
    recruits[:8] = 1234  # a model's
    return {
        "north": [
            *(made(f"cod{i}", i, latitude=50 + 3 * i, longitude=-20 + i, **cod) for i in range(5)),
            made("copy", 0, **cod),
            stock("shifted", spawners, recruits, first=1970, name="Bacalhau à Brás", **cod),
            stock("short", *wandering(9, 6)),
            made("unlagged", 10, recruit_year=None),
        ],
        "south": [
            made("<script>", 11, name="</script><script>alert(1)</script>", species="<b>Sole"),
            made("=1+1", 12, name='@a, "b"', latitude=-40, longitude=175, species="Hoki hoki"),
            made("a&b #1/100%", 13, latitude=-41, longitude=-178, species="Hoki hoki"),
            *(made(f"hake{i}", 20 + i, species=f"Merluccius {'abc'[i] * 9}") for i in range(3)),
        ],
    }


@pytest.fixture(scope="package")
def report(tmp_path_factory):
    analyses = {
        "curves": {"models": ["ricker", "beverton_holt"], "forecast_years": 0},
        "productivity": {"models": [], "null_replicates": 99, "forecast_years": 0},
        "regimes": {"null_replicates": 99, "forecast_years": 0},
    }
    sources = {"north": {"format": "myers"}}
    folder = tmp_path_factory.mktemp("report")
    return reported(folder, _stocks(), sources=sources, analyses=analyses, seed=7)
