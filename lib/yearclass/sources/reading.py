"""From one entry under `sources:` to its stocks."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from yearclass.config.sources import Format, SourceSettings
from yearclass.errors import InputError, nearest
from yearclass.files.archives import SourceFile, source_files
from yearclass.sources.detection import detect_format
from yearclass.sources.records import Stock

Reader = Callable[[list[SourceFile], SourceSettings], Iterable[Stock]]

_TAKES_COLUMNS = ("table", "ices_taf", "sam", "ices_sag")
_HAS_ASSESSMENTS = ("ram", "ices_sag", "stocksmart")


def read_source(settings: SourceSettings) -> list[Stock]:
    """The source's stocks as their files print them, in order of id. `defaults` are not applied."""
    with source_files(settings.path) as files:
        if not files:
            raise InputError(f"{settings.path}: no data files are there. Correct `path`.")
        file_format = settings.format or detect_format(files, settings)
        _check_options(settings, file_format)
        found = list(_reader(file_format)(files, settings))
    if not found:
        raise InputError(
            f"{settings.path}: no stocks in the {file_format} format are there. "
            "Correct `path` or `format`; docs/formats.md says which files each format needs."
        )
    stocks: dict[str, Stock] = {}
    for stock in _chosen(found, settings):
        if stocks.setdefault(stock.id, stock) is not stock:
            raise InputError(
                f"{settings.path}: stock '{stock.id}' is in both {stocks[stock.id].origin} and "
                f"{stock.origin}. Rename one, or read them as two sources with a `prefix`."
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
        case "table":
            from yearclass.sources.table import read
    return read


def _check_options(settings: SourceSettings, file_format: Format) -> None:
    for key, formats in (("columns", _TAKES_COLUMNS), ("assessment_year", _HAS_ASSESSMENTS)):
        if getattr(settings, key) and file_format not in formats:
            raise InputError(
                f"{settings.path}: `{key}` does not apply to the {file_format} format. Take it out."
            )


def _chosen(stocks: list[Stock], settings: SourceSettings) -> list[Stock]:
    if settings.stocks is None:
        return stocks
    present, wanted = {stock.id for stock in stocks}, set(settings.stocks)
    for name in sorted(wanted - present):
        hint = nearest(name, sorted(present), "Correct the source's `stocks`.")
        raise InputError(f"{settings.path}: there is no stock '{name}'.{hint}")
    return [stock for stock in stocks if stock.id in wanted]
