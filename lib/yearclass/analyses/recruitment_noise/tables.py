"""Tables of the `recruitment_noise` analysis."""

from yearclass.tables.schema import (
    FLAGS,
    STOCK,
    Column,
    Response,
    Schema,
    all_years,
    integer,
    number,
    text,
)

# The scale on which each quantity is normal.
SCALES = {"sigma": "log_sigma", "rho": "atanh_rho"}


def _with_interval(name: str, description: str) -> tuple[Column, ...]:
    return (
        number(name, description),
        number(f"{name}_low", "Lower end of its 95% interval."),
        number(f"{name}_high", "Upper end of its 95% interval."),
    )


STOCKS = Schema(
    "noise_stocks",
    "Each stock's deviations of ln R about its curve: their stationary SD and autocorrelation.",
    (
        STOCK,
        integer("n", "Year classes fitted."),
        number("own_sigma", "The SD from this stock's data alone, at `own_rho`."),
        *_with_interval("own_rho", "The lag-one correlation from them: a posterior median."),
        *_with_interval("sigma", "The SD, drawn towards its species. Missing if not pooled."),
        *_with_interval("rho", "The correlation, likewise."),
        number("log_sigma", "ln sigma as it is pooled: averaged over the stock's possible rho."),
        number("log_sigma_se", "Its standard error."),
        number("atanh_rho", "The mean of a normal likelihood. It is extreme where that is wide."),
        number("atanh_rho_se", "That likelihood's SD."),
        *all_years("log_sigma", "log_sigma_se", "atanh_rho", "atanh_rho_se"),
    ),
    key=("stock",),
)

TAXA = Schema(
    "noise_taxa",
    "The typical value in each taxon, and the prior for an unassessed stock of it.",
    (
        text("quantity", "`sigma` or `rho`."),
        text("level", "`overall`, `family` or `species`."),
        text("taxon", "The family or species, or `overall`."),
        integer("stocks", "Stocks pooled."),
        integer("species", "Named species among them."),
        *_with_interval("typical", "The median stock's value, in the taxon's median species."),
        number("mean", "ln of that for sigma, and atanh of it for rho."),
        number("se", "The standard error of `mean`."),
        number("prior_sd", "On that scale, a new stock's value is normal with `mean` and this SD."),
        number("prior_low", "Lower end of the 95% prediction interval for its sigma or rho."),
        number("prior_high", "Upper end of that interval."),
        FLAGS,
    ),
    key=("quantity", "level", "taxon"),
    estimate=("mean", "se"),
)

TABLES = (STOCKS, TAXA)

RESPONSES = (
    Response("sigma", "SD of recruitment (ln σ)", STOCKS.name, "log_sigma", "log_sigma_se"),
    Response(
        "rho", "autocorrelation of recruitment (atanh ρ)", STOCKS.name, "atanh_rho", "atanh_rho_se"
    ),
)
