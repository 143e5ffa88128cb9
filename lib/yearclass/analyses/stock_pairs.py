"""A stock's spawner-recruit pairs, as the analyses that fit a curve to them need them."""

from yearclass.database import Pairs, StockData
from yearclass.errors import Declined


def enough_pairs(stock: StockData, fewest: int) -> Pairs:
    pairs = stock.pairs()
    if len(pairs.years) < fewest:
        raise Declined("too_few_pairs", f"{len(pairs.years)} of {fewest} needed")
    return pairs


def spawner_scale(stock: StockData) -> str:
    """The unit of `spawners_std`."""
    return stock.info.get("spawner_unit", "unknown") + ("/km2" if "area_km2" in stock.info else "")
