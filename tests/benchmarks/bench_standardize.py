"""Building the database, data checks included, which reruns at every edit."""

from benchmarks.harness import Measurement, cpu_seconds
from support.made_stocks import build, stock, wandering


def seconds(count):
    # One species is the worst case for the search for duplicates. Every stock has one.
    fields = {
        "species": "Gadus morhua",
        "spr_f0": 2.0,
        "recruit_year": "at_age",
        "recruit_age": 2.0,
    }
    stocks = [
        stock(f"s{n}", *wandering(n // 2), first=1950 + n // 2 % 30, **fields) for n in range(count)
    ]
    return cpu_seconds(lambda: build(stocks), repeats=2)


def measure():
    small, large = seconds(2000), seconds(8000)
    return [
        Measurement("Standardizing and checking 8,000 stocks", large, "CPU s", at_most=6),
        Measurement("Cost of 8,000 stocks against 2,000", large / small, "times", at_most=5.5),
    ]
