"""Settling which stock each id stands for: repeated ids, the stock sheet, splices and sums."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from yearclass.config.database import DatabaseSettings
from yearclass.errors import InputError, nearest
from yearclass.sources.records import Stock
from yearclass.standardize.combine import add_up, splice
from yearclass.standardize.entry import READING_COLUMNS, UNIT_COLUMNS, Entry, make_entry
from yearclass.standardize.years import LIMITS, apply_own_years, set_aside_unusable

Sheet = Mapping[str, Mapping[str, Any]]
# Columns of the stock table that are ours to fill. A user's own is carried as `sheet_NAME`.
COMPUTED = {
    *("source", "origin", "lag", "pairs", "dropped", "excluded", "flags", "selected", "simulated"),
    *("pairs_used", "population", "entry_rank", "species_stated", "family_stated"),
    *("second_spr_f0", "second_spr_source"),
    *(f"{column}_stated" for column in UNIT_COLUMNS.values()),
}
# A reader's doubt is settled once the sheet states one of these columns.
SETTLED_BY = {
    "lag_disagrees": ("recruit_age", "recruit_year"),
    "unit_disagrees": tuple(UNIT_COLUMNS.values()),
}


@dataclass(frozen=True)
class Catalogue:
    entries: dict[str, Entry]  # one for each id
    passed_over: list[Entry]  # the other copies of those ids, which the lag check still uses
    unmatched: list[str]  # stock-sheet rows that name no stock


def make_catalogue(
    stocks: Mapping[str, list[Stock]], settings: DatabaseSettings, sheet: Sheet
) -> Catalogue:
    copies = _copies_by_id(stocks)
    kept = _kept_sources(copies, settings)
    entries: dict[str, Entry] = {}
    by_label: dict[str, Entry] = {}
    for name, by_source in copies.items():
        for source, stock in by_source.items():
            is_kept = kept.get(name) == source
            options = settings.sources.get(source)
            row = {**(sheet.get(name, {}) if is_kept else {}), **sheet.get(f"{source}:{name}", {})}
            stated = [
                ("defaults", options.defaults if options else {}),
                ("source", stock.fields),
                ("stock sheet", row),
            ]
            entry = make_entry(stock, source, _overlay(stated))
            entry.prefix = options.prefix if options else ""
            entry.typed = set(row)
            for doubt, columns in SETTLED_BY.items():
                if any(column in row for column in columns):
                    entry.notes.pop(doubt, None)
                    entry.flags.discard(doubt)
            set_aside_unusable(entry, stock, options.keep if options else ())
            apply_own_years(entry)
            by_label[entry.label] = entry
            if is_kept:
                entries[name] = entry

    derived = _Derivation(settings, sheet, entries, by_label).run()
    for name, entry in derived.items():
        for source in copies.get(name, ()):
            if by_label[f"{source}:{name}"].excluded not in ("spliced", "summed"):
                entry.problems["repeated_id"] = _passed_over(entry, [source])
    for name, entry in entries.items():
        if others := [source for source in copies[name] if source != entry.source]:
            entry.problems["repeated_id"] = _passed_over(entry, others)
    entries = dict(sorted({**entries, **derived}.items()))
    return Catalogue(
        entries,
        [copy for copy in by_label.values() if entries[copy.id] is not copy],
        [name for name in sheet if name not in entries and name not in by_label],
    )


def require_stock(name: str, known: Iterable[str], key: str) -> None:
    if name not in known:
        raise InputError(f"{key}: there is no stock '{name}'.{nearest(name, known)}")


def _passed_over(entry: Entry, sources: list[str]) -> str:
    return f"The copy in {', '.join(sources)} is set aside for the one from {entry.source}."


def _overlay(layers: Iterable[tuple[str, Mapping[str, Any]]]) -> dict[str, Any]:
    """Later layers override earlier ones, and an SPR carries the name of the layer it came from."""
    fields: dict[str, Any] = {}
    for name, layer in layers:
        if "spr_f0" in layer:
            fields["spr_source"] = name
        fields.update({f"sheet_{k}" if k in COMPUTED else k: cell for k, cell in layer.items()})
    return fields


def _copies_by_id(stocks: Mapping[str, list[Stock]]) -> dict[str, dict[str, Stock]]:
    copies: dict[str, dict[str, Stock]] = defaultdict(dict)
    for source in sorted(stocks):
        for stock in stocks[source]:
            if source in copies[stock.id]:
                raise InputError(
                    f"sources.{source}: stock '{stock.id}' is in both "
                    f"{copies[stock.id][source].origin} and {stock.origin}. Remove one, or make "
                    "them two sources and say which to keep."
                )
            copies[stock.id][source] = stock
    return dict(copies)


def _kept_sources(
    copies: Mapping[str, Mapping[str, Stock]], settings: DatabaseSettings
) -> dict[str, str]:
    """The source of each id. A repeated id that a splice or sum takes over needs none."""
    for name, source in settings.keep.items():
        require_stock(name, copies, "keep")
        if source not in copies[name]:
            holders = ", ".join(copies[name])
            raise InputError(f"keep: '{name}' is not in {source}. Choose from: {holders}.")
    kept, unsettled = {}, []
    for name, by_source in copies.items():
        wishes = [settings.keep.get(name), *settings.prefer]
        choices = list(by_source) if len(by_source) == 1 else [w for w in wishes if w in by_source]
        if choices:
            kept[name] = str(choices[0])
        elif name not in settings.splice and name not in settings.sum:
            unsettled.append(name)
    if unsettled:
        first, *rest = sorted(unsettled)
        sources = list(copies[first])
        more = f", and {len(rest)} more ids repeat ({', '.join(rest[:5])}...)" if rest else ""
        raise InputError(
            f"Stock '{first}' is in sources {' and '.join(sources)}{more}. Say which to keep: "
            f"`prefer: [{', '.join(sources)}]` for every id, or `keep: {{{first}: {sources[0]}}}`."
        )
    return kept


class _Derivation:
    """Builds the splices and sums, any of which may be a part of another."""

    def __init__(
        self,
        settings: DatabaseSettings,
        sheet: Sheet,
        entries: Mapping[str, Entry],
        by_label: Mapping[str, Entry],
    ) -> None:
        self.settings, self.sheet, self.entries, self.by_label = settings, sheet, entries, by_label
        self.wanted = [*settings.splice, *settings.sum]
        self.built: dict[str, Entry] = {}
        self.used: list[tuple[Entry, str, str]] = []

    def run(self) -> dict[str, Entry]:
        for name in self.settings.splice.keys() & self.settings.sum.keys():
            raise InputError(f"'{name}' is under both `splice` and `sum`. Rename one of them.")
        for name in sorted(self.wanted):
            self._build(name, ())
        # Fitting a part as well as its whole would count the population twice.
        for part, reason, whole in self.used:
            part.excluded = reason
            part.problems[reason] = f"It is a part of {whole}."
        return self.built

    def _build(self, name: str, waiting: tuple[str, ...]) -> Entry:
        if name in self.built:
            return self.built[name]
        join = self.settings.splice.get(name)
        key = f"splice.{name}" if join else f"sum.{name}"
        if name in waiting:
            raise InputError(f"{key} is made from itself: {' from '.join((*waiting, name))}.")
        names = [join.older, join.newer] if join else self.settings.sum[name]
        parts = [self._find(part, key, (*waiting, name)) for part in names]
        if any(part.id == name for part in parts) != any(
            copy.id == name for copy in self.by_label.values()
        ):
            raise InputError(f"{key}: another stock already has the id '{name}'. Choose a new id.")
        whole = splice(name, parts[0], parts[1], join.rescale) if join else add_up(name, parts)
        self._describe(whole, key)
        self.used.extend((part, "spliced" if join else "summed", name) for part in parts)
        self.built[name] = whole
        return whole

    def _find(self, name: str, key: str, waiting: tuple[str, ...]) -> Entry:
        if name in self.wanted and name != waiting[-1]:
            return self._build(name, waiting)
        if name in self.entries:
            return self.entries[name]
        if labels := [copy.label for copy in self.by_label.values() if copy.id == name]:
            raise InputError(f"{key}: '{name}' is in several sources. Write {' or '.join(labels)}.")
        require_stock(name, self.entries.keys() | self.by_label.keys(), key)
        return self.by_label[name]

    def _describe(self, whole: Entry, key: str) -> None:
        row = self.sheet.get(whole.id, {})
        reading = [column for column in READING_COLUMNS if column in row]
        if reading and whole.id not in self.entries:
            raise InputError(
                f"{key}: the stock sheet sets {reading[0]} for '{whole.id}', which is made from "
                "stocks that are already converted. Set it in their rows instead."
            )
        described = {column: value for column, value in row.items() if column not in reading}
        for column in LIMITS:
            whole.fields.pop(column, None)
        whole.fields.update(_overlay([("stock sheet", described)]))
        whole.typed |= described.keys()
        apply_own_years(whole)
