"""From one entry under `sources:` to its stocks."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace

from yearclass.config.sources import Format, SourceSettings
from yearclass.errors import InputError, nearest
from yearclass.files.archives import SourceFile, source_files
from yearclass.files.tabular import WORKBOOK_SUFFIXES
from yearclass.sources.detection import detect_format
from yearclass.sources.passed_over import listed, pass_over
from yearclass.sources.records import Stock

Reader = Callable[[list[SourceFile], SourceSettings], Iterable[Stock]]

_TAKES_COLUMNS = ("table", "ices_taf", "sam", "ices_sag")
_HAS_NO_TABLES = ("myers", "ss3", "asap", "flr")
_HAS_ASSESSMENTS = ("ram", "ices_sag", "stocksmart")


def read_source(settings: SourceSettings) -> list[Stock]:
    """The source's stocks as their files print them, in order of id. `defaults` are not applied."""
    with ExitStack() as stack:
        files: list[SourceFile] = []
        for path in [settings.path] if settings.path else settings.files.values():
            own = stack.enter_context(source_files(path, settings.skip))
            if not own:
                raise InputError(f"{path}: no data files are there. Correct `path`.")
            if settings.files and len(own) > 1:
                raise InputError(
                    f"{path}: holds several files, but `files` takes one for a series."
                )
            files += own
        file_format = settings.format or detect_format(files, settings)
        _check_options(settings, file_format)
        _name_tables_left(files, file_format)
        found = [
            _against_defaults(stock, settings, file_format)
            for stock in _reader(file_format)(files, settings)
        ]
    if not found:
        raise InputError(
            f"{settings.location}: no stocks in the {file_format} format are there. "
            "Correct `path` or `format`; docs/formats.md says which files each format needs."
        )
    stocks: dict[str, Stock] = {}
    for stock in _chosen(found, settings):
        if stocks.setdefault(stock.id, stock) is not stock:
            raise InputError(
                f"{settings.location}: stock '{stock.id}' is in both {stocks[stock.id].origin} and "
                f"{stock.origin}. Rename one, choose one with `path` or `sheet`, or read them as "
                "two sources with a `prefix`."
            )
    ordered = [stocks[name] for name in sorted(stocks)]
    if settings.prefix:
        return [replace(stock, id=settings.prefix + stock.id) for stock in ordered]
    return ordered


def _reader(file_format: Format) -> Reader:
    """Spelled out, because change detection follows import statements."""
    match file_format:
        case "myers":
            from yearclass.sources.myers import read
        case "ram":
            from yearclass.sources.ram import read
        case "ices_sag":
            from yearclass.sources.ices_sag import read
        case "ices_taf":
            from yearclass.sources.ices_taf import read
        case "sam":
            from yearclass.sources.sam import read
        case "ss3":
            from yearclass.sources.ss3 import read
        case "stocksmart":
            from yearclass.sources.stocksmart import read
        case "asap":
            from yearclass.sources.asap import read
        case "flr":
            from yearclass.sources.flr import read
        case "table":
            from yearclass.sources.table import read
    return read


def _check_options(settings: SourceSettings, file_format: Format) -> None:
    for key, formats in (
        ("columns", _TAKES_COLUMNS),
        ("rows", _TAKES_COLUMNS),
        ("assessment_year", _HAS_ASSESSMENTS),
    ):
        if getattr(settings, key) and file_format not in formats:
            raise InputError(
                f"{settings.location}: `{key}` does not apply to the {file_format} format. "
                "Take it out, or correct `format`."
            )


def _name_tables_left(files: list[SourceFile], file_format: Format) -> None:
    """One model's output in a folder of tables makes the whole folder its format."""
    tables = [it.origin for it in files if it.suffix in (".csv", ".tsv", *WORKBOOK_SUFFIXES)]
    if tables and file_format in _HAS_NO_TABLES and len(files) > 1:
        pass_over(
            f"Not read, since this source is of the {file_format} format: {listed(tables)}. "
            "If they hold stocks, give them a source with `format: table`."
        )


def _against_defaults(stock: Stock, settings: SourceSettings, file_format: Format) -> Stock:
    """What a format implies outranks `defaults`, but not in silence where the lag is at stake."""
    if not settings.defaults:
        return stock
    fields = dict(stock.fields)
    if "recruit_basis" in settings.defaults and file_format == "table":
        fields.pop("recruit_basis", None)  # a header only suggests it
    stated, filed = settings.defaults.get("recruit_year"), fields.get("recruit_year")
    if not (stated and filed) or stated == filed or file_format == "table":
        return replace(stock, fields=fields)
    note = (
        f"`defaults` say recruit_year is {stated}, but it is read as {filed}, as the {file_format} "
        "format files it. If the file has been rearranged, set recruit_year in the stock sheet, "
        "or use `format: table`."
    )
    flags = tuple(sorted({*stock.flags, "stated_lag_overridden"}))
    return replace(stock, flags=flags, notes={**stock.notes, "stated_lag_overridden": note})


def _chosen(stocks: list[Stock], settings: SourceSettings) -> list[Stock]:
    if settings.stocks is None:
        return stocks
    present, wanted = {stock.id for stock in stocks}, set(settings.stocks)
    for name in sorted(wanted - present):
        hint = nearest(name, sorted(present), "Correct the source's `stocks`.")
        raise InputError(f"{settings.location}: there is no stock '{name}'.{hint}")
    return [stock for stock in stocks if stock.id in wanted]
