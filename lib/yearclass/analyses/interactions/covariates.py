"""Each covariate as yearly values for a stock, from whichever of the study's files holds it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from yearclass.analyses.interactions.settings import Covariates, InteractionStudy
from yearclass.config.database import GeographySettings
from yearclass.config.months import MONTHS
from yearclass.database import StockData
from yearclass.errors import Declined, InputError, nearest
from yearclass.files.climate import ClimateTable
from yearclass.files.text_table import name_key
from yearclass.standardize.habitat.climate import ClimateGrid, is_netcdf, open_climate

if TYPE_CHECKING:
    from yearclass.standardize.habitat.regions import Regions

Yearly = dict[int, float]
WHOLE_YEAR = list(range(1, 13))


@dataclass(frozen=True)
class Covariate:
    source: Covariates
    of: Callable[[StockData], tuple[Yearly, str]]  # the values, and how they were made


@contextmanager
def open_covariates(
    study: InteractionStudy, sheet_columns: Collection[str]
) -> Iterator[dict[str, Covariate]]:
    """By driver. The drivers that are left out are for the stock sheet to name."""
    with ExitStack() as stack:
        files: list[ClimateGrid | ClimateTable] = [
            stack.enter_context(open_climate(it.path))
            if is_netcdf(it.path)
            else ClimateTable(it.path, it, filter(None, [*study.driver, it.column]))
            for it in study.sources
        ]
        found = {}
        for driver, (at, column) in _assigned(study, files, sheet_columns).items():
            source, file = study.sources[at], files[at]
            if isinstance(file, ClimateGrid):
                found[driver] = _gridded(source, file, column or file.series[0])
            else:
                found[driver] = _tabled(source, file, column)
        yield found


def seasonal(values: Mapping[tuple[int, int], float], months: Sequence[int]) -> Yearly:
    """The mean of each whole season, under the year in which it ends."""
    means = {}
    for year in sorted({year for year, _ in values}):
        own = [values.get((year - (month > months[-1]), month)) for month in months]
        if len(known := [value for value in own if value is not None]) == len(months):
            means[year] = sum(known) / len(known)
    return means


def _assigned(
    study: InteractionStudy,
    files: Sequence[ClimateGrid | ClimateTable],
    sheet_columns: Collection[str],
) -> dict[str, tuple[int, str | None]]:
    """For each covariate, its file's place and its column: None for a file's one series."""
    found: dict[str, tuple[int, str | None]] = {}
    named = {source.name for source in study.sources}
    for at, (source, file) in enumerate(zip(study.sources, files, strict=True)):
        wanted = [source.name] if source.name else [it for it in study.driver if it not in named]
        for driver in wanted:
            column = _column(file, source.column or driver)
            if column is None and (source.column or not (source.name and _single(file))):
                continue
            if driver in found:
                raise InputError(
                    f"{study.sources[found[driver][0]].path} and {source.path} both hold "
                    f"'{driver}'. Give the one that is meant `name: {driver}`."
                )
            only = None if isinstance(file, ClimateGrid) or file.unnamed else file.series[0]
            found[driver] = at, column or only
    in_sheet = {name_key(column) for column in sheet_columns}
    left = [it for it in study.driver if it not in found and name_key(it) not in in_sheet]
    idle = [at for at in range(len(files)) if at not in {place for place, _ in found.values()}]
    for at in idle:
        source, file = study.sources[at], files[at]
        if isinstance(file, ClimateTable) and file.unnamed and not source.column:
            if len(idle) == len(left) == 1:
                return found | {left[0]: (at, None)}
            detail = "does not say what it holds. Give it the `name` of its driver."
        else:
            sought = source.column or source.name or (left or study.driver)[0]
            remedy = f"It has {', '.join(file.series[:20])}: set `name` and `column`."
            detail = f"has no column '{sought}'.{nearest(sought, file.series, remedy)}"
        raise Declined("missing_driver", f"{source.path.name} {detail}")
    if left and files:
        held = [*(name for file in files for name in file.series), *sheet_columns]
        detail = f"the covariates and the stock table have no column '{left[0]}'."
        raise Declined("missing_driver", detail + nearest(left[0], held))
    return found


def _column(file: ClimateGrid | ClimateTable, name: str) -> str | None:
    if isinstance(file, ClimateTable):
        return name if file.table.has(name) else None
    return next((it for it in file.series if name_key(it) == name_key(name)), None)


def _single(file: ClimateGrid | ClimateTable) -> bool:
    return len(file.series) == 1 or (isinstance(file, ClimateTable) and file.unnamed)


def _season(source: Covariates, monthly: bool) -> tuple[list[int], list[str]]:
    """The months to average, and words for them."""
    if not monthly:
        if source.months:
            raise InputError(f"{source.path} has no months that can be read. Take `months` out.")
        return [0], []
    months = source.months or WHOLE_YEAR
    span = " to ".join(dict.fromkeys(MONTHS[month - 1] for month in (months[0], months[-1])))
    dated = f", dated by its {MONTHS[months[-1] - 1]}" if months[0] > months[-1] else ""
    return months, [f"mean of {span}{dated}"]


def _tabled(source: Covariates, file: ClimateTable, column: str | None) -> Covariate:
    if source.polygons or source.radius_km:
        raise InputError(
            f"{source.path} is not a NetCDF grid. Take out `polygons` and `radius_km`."
        )
    readings = file.read(
        column, missing=source.missing, by_month=bool(source.months), date_order=source.date_order
    )
    months, words = _season(source, readings.monthly)
    words += [f"{code:g} read as missing" for code in readings.codes]
    how = "; ".join([" in ".join(filter(None, (column, source.path.name))), *words])
    yearly = {stock: seasonal(values, months) for stock, values in readings.values.items()}

    def of(stock: StockData) -> tuple[Yearly, str]:
        values = yearly.get(stock.id, yearly.get(None))
        if not values:
            what = "whole season" if readings.monthly else "value"
            raise Declined("no_covariate", f"{source.path.name} has no {what} for this stock")
        return values, how

    return Covariate(source, of)


def _gridded(source: Covariates, grid: ClimateGrid, name: str) -> Covariate:
    if source.missing is not None:
        raise InputError(f"{source.path} is a grid, which marks its own gaps. Take `missing` out.")
    months, words = _season(source, grid.monthly)
    regions = _regions(source) if source.polygons else None
    unit = f" ({grid.unit(name)})" if grid.unit(name) else ""

    @cache
    def at(areas: str | None, latitude: float | None, longitude: float) -> tuple[Yearly, str]:
        if regions and areas:
            (values, cells), where = grid.over(name, regions.of(areas)), "over its areas"
        elif latitude is None:
            raise Declined("no_position", f"{source.path.name} needs its latitude and longitude")
        else:
            values, cells = grid.near(name, latitude, longitude, source.radius_km)
            reach = f"within {source.radius_km:g} km of" if source.radius_km else "nearest to"
            where = f"{reach} its position"
        place = f"{cells:,} cell{'s' * (cells > 1)} {where}"
        return seasonal(values, months), "; ".join(
            [f"{name}{unit} in {source.path.name}", *words, place]
        )

    def of(stock: StockData) -> tuple[Yearly, str]:
        info = stock.info
        latitude = info.get("latitude") if "longitude" in info else None
        return at(info.get("areas"), latitude, info.get("longitude", 0.0))

    return Covariate(source, of)


def _regions(source: Covariates) -> "Regions":
    try:
        from yearclass.standardize.habitat.regions import Regions
    except ImportError as error:
        raise InputError(
            f"Polygons need {error.name}. Run `pip install 'yearclass[habitat]'`."
        ) from error
    return Regions(GeographySettings(grid=source.path, polygons=source.polygons, key=source.key))
