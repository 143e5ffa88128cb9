"""Each stock's place in a hierarchy of species and families, known or not."""

from collections import Counter

import pandas as pd


def taxon_labels(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Labels for `species` and for its commonest `family`. An unknown taxon is a group of its own.

    The first character of a label says whether it is a name (+) or only a stand-in (?).
    """
    species = ("+" + rows["species"].astype("str")).fillna("?" + rows["stock"])
    stated = ("+" + rows["family"].astype("str")).dropna().groupby(species)
    commonest = {name: Counter(own).most_common(1)[0][0] for name, own in stated}
    return species, pd.Series([commonest.get(name, f"?{name}") for name in species], rows.index)


def taxon_name(label: str) -> str | None:
    return label[1:] if label[0] == "+" else None
