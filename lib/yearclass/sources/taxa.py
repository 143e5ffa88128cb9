"""A table of accepted names, synonyms and families, such as RAM's `taxonomy`."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from yearclass.errors import InputError
from yearclass.files.tabular import read_table

# In RAM's table `species` is the epithet alone, so it comes last.
NAME = ("scientific name", "name", "taxon", "species")
ACCEPTED = ("WoRMS scientific name", "accepted name", "accepted", "valid name")
SYNONYMS = ("synonyms", "synonym", "FAO scientific name", "myers scientific name")
CODE = ("FAO code", "alpha3 code", "3A code")


@dataclass
class Taxa:
    """Names of species are in lower case where they are keys."""

    accepted: dict[str, str] = field(default_factory=dict)  # by any name
    families: dict[str, str] = field(default_factory=dict)  # by accepted name
    orders: dict[str, str] = field(default_factory=dict)  # by family, as it is spelled
    coded: dict[str, str] = field(default_factory=dict)  # the accepted name, by FAO code


def read_taxa(path: Path) -> Taxa:
    table = read_table(path, None, expect=(*NAME, *ACCEPTED, *SYNONYMS, "family"))
    if not table.first_of(*NAME, *ACCEPTED):
        raise InputError(
            f"{table.origin}: no column holds scientific names. Head one `species` or "
            f"`accepted_name`. It has {table.listed_columns()}."
        )
    names, valid, families, codes = (
        [" ".join(cell.split()) for cell in table.optional_text(*headers)]
        for headers in (NAME, ACCEPTED, ("family",), CODE)
    )
    families = [family.rstrip(".") for family in families]
    synonyms = [table.optional_text(header) for header in SYNONYMS]
    taxa = Taxa()
    others, coded = [], []
    for row, name in enumerate(names):
        if not (accepted := valid[row] or name):
            continue
        for known, key, value in (
            (taxa.accepted, name or accepted, accepted),
            (taxa.families, accepted, families[row].capitalize()),
        ):
            if value and known.setdefault(key.casefold(), value) != value:
                raise InputError(
                    f"{table.where(row)}: '{key}' has '{value}' here, and "
                    f"'{known[key.casefold()]}' in an earlier row. Keep one."
                )
        listed = (other for column in synonyms for other in re.split("[;,|~]", column[row]))
        others += [(" ".join(other.split()).casefold(), accepted) for other in listed]
        coded.append((codes[row].casefold(), accepted))
    if not taxa.accepted:
        raise InputError(f"{table.origin}: it names no species. Fill it in, or remove `taxonomy`.")
    # FAO lumps some species, so a name with a row of its own is never another's synonym.
    own = {name.casefold(): name for name in taxa.accepted.values()}
    taxa.accepted = unanimous(others) | own | taxa.accepted
    orders = zip(families, table.optional_text("order name", "order"), strict=True)
    taxa.orders = unanimous((family.capitalize(), order) for family, order in orders if order)
    taxa.coded = unanimous(coded)
    return taxa


def unanimous(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The keys that are not empty and have only one value."""
    values = defaultdict(set)
    for key, value in pairs:
        values[key].add(value)
    return {key: min(own) for key, own in values.items() if key and len(own) == 1}
