"""Hatch-date data as one table, which is how R takes it."""

import pandas as pd

from yearclass.models.hatching.design import HatchData

PLAIN = ("year", "hatch_day", "age", "log_abundance", "log_biomass")


def as_table(data: HatchData) -> pd.DataFrame:
    plain = {name: getattr(data, name) for name in PLAIN}
    return pd.DataFrame({**plain, **data.groups, **data.varying, **data.smooths})


def from_table(table: pd.DataFrame) -> HatchData:
    columns = {name: table[name].to_numpy() for name in table}
    plain = [columns.pop(name) for name in PLAIN]
    groups = {name: columns.pop(name) for name in ("old", "young")}
    return HatchData(*plain, groups, {"pdo": columns.pop("pdo")}, columns)
