"""The tables of the stock database, and the record of what could not be used."""

from yearclass.tables.schema import FLAGS, STOCK, STUDY, Schema, integer, number, text

STOCKS = Schema(
    "stocks",
    "One row per stock. Other stock-sheet columns are carried along.",
    (
        STOCK,
        text("source", "The source's name in the config."),
        text("origin", "The file that it was read from, or the stocks that it was made from."),
        text("name", "The stock's name."),
        text("species", "Scientific name: the accepted one, where that is known."),
        text("family", "Taxonomic family."),
        text("species_stated", "The species as it was given."),
        text("family_stated", "The family as it was given."),
        text("spawner_unit", "`t`, `individuals`, `eggs`, `index` or `unknown`."),
        text("recruit_unit", "`t`, `individuals`, `eggs`, `index` or `unknown`."),
        text("biomass_unit", "`t`, `individuals`, `eggs`, `index` or `unknown`."),
        text("spawner_unit_stated", "The unit of spawners as it was given, before conversion."),
        text("recruit_unit_stated", "The unit of recruits as it was given, before conversion."),
        text("biomass_unit_stated", "The unit of biomass as it was given, before conversion."),
        number("recruit_age", "Age at recruitment, years."),
        text("recruit_year", "`year_class` once recruits are so filed, and otherwise missing."),
        integer("lag", "Years by which recruits were moved back to their year class."),
        number("spr_f0", "Unfished spawners per recruit: kg, or a count if spawners are counted."),
        text("spr_source", "The route by which SPR was found, and after a colon its particulars."),
        number("second_spr_f0", "The SPR by the next route, where there is one. It is not used."),
        text("second_spr_source", "That route."),
        number("area_km2", "Habitat area, km2."),
        text("areas", "The names of the polygons that the stock lives in."),
        number("latitude", "Degrees north: as stated, or else of the habitat's centre."),
        number("longitude", "Degrees east, likewise."),
        integer("pairs", "Year classes that have both spawners and recruits."),
        integer("pairs_used", "Those of them that are not set aside."),
        text("recruit_basis", "`observed` for counts and surveys, `model` for an assessment."),
        integer("first_year", "The first year class to use, if the stock sheet gives one."),
        integer("last_year", "The last year class to use, if the stock sheet gives one."),
        text("population", "The preferred entry for this population: its own id if it is alone."),
        integer("entry_rank", "Its place among the population's entries. 1 is preferred."),
        text("dropped", "Counts of what was left out, as `reason=count`, separated by `;`."),
        text("excluded", "Why no analysis uses this stock. Missing if it is usable."),
        FLAGS,
    ),
    key=("stock",),
    open=True,
)

SERIES = Schema(
    "series",
    "One row per stock and year. Zero and negative values are missing.",
    (
        STOCK,
        integer("year", "The year class: the year in which these spawners spawned these recruits."),
        number("spawners", "In the stock's `spawner_unit`."),
        number("recruits", "In the stock's `recruit_unit`."),
        number("biomass", "Total biomass, in the stock's `biomass_unit`."),
        number("spawners_std", "Spawners per km2, or spawners where there is no area."),
        number("recruits_std", "Recruits x SPR, on the same scale. Missing without an SPR."),
        number("spr_f0_yearly", "The SPR of this year's biology, where that changes by year."),
        text(
            "set_aside",
            "Why the analyses leave this year class out: `model_recruits`, `years`, or a reason "
            "that its file gives. Missing if they use it.",
        ),
    ),
    key=("stock", "year"),
)

CHECKS = Schema(
    "checks",
    "What the data checks found.",
    (
        STOCK,
        text("check", "The check's name, which is also a flag on the stock."),
        text("other", "The other stock concerned, if any."),
        text("detail", "What was seen."),
    ),
    key=("stock", "check", "other"),
)

EXCLUSIONS = Schema(
    "exclusions",
    "Every stock or study that an analysis could not use.",
    (
        text("stock", "Stock id. Missing where a whole study or analysis was declined."),
        text("analysis", "The analysis that left it out."),
        text("reason", "A named reason."),
        STUDY,
        text("detail", "The particulars."),
    ),
    key=("analysis", "study", "stock", "reason"),
)

TABLES = (STOCKS, SERIES, CHECKS)
