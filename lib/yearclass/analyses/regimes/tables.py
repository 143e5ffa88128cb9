"""Tables of the `regimes` analysis."""

from yearclass.tables.schema import (
    FLAGS,
    STOCK,
    Response,
    Schema,
    all_years,
    boolean,
    integer,
    number,
    text,
)

STOCKS = Schema(
    "regime_stocks",
    "One row a stock: its tests of a shift, its forecasts, and what drives its recruitment.",
    (
        STOCK,
        integer("n", "Year classes fitted."),
        boolean("counted", "Whether it stands for its population in the pools."),
        number("likelihood_ratio", "Of the best shifts in Ricker productivity, less the penalty."),
        number("p_shift", "Of that ratio, against AR(1) noise about one curve."),
        number("noise_phi", "The autocorrelation of that noise, from 0 to 0.95."),
        number("power", "The chance of finding a halving of productivity midway."),
        integer("shifts", "Shifts in productivity. 0 where `p_shift` is over 0.05."),
        integer("last_shift", "The first year class of the last regime, if there is a shift."),
        number("last_step", "The change in ln alpha then."),
        number("last_step_se", "Its standard error, with the date taken as known."),
        number("p_shift_recruits", "As `p_shift`, for the mean of ln R, whatever the spawners."),
        number("p_named", "Of shifts in productivity at `shift_years`, against AR(1) noise."),
        number("p_named_recruits", "The same for the mean of ln R."),
        integer("lfo_n", "Year classes forecast from earlier ones."),
        number("gain_drifting", "Mean log score of drifting productivity, less that of constant."),
        number("gain_stepping", "The same for stepping productivity."),
        text("best_forecast", "`constant`, `drifting` or `stepping`: the highest score. No test."),
        text("driver", "`spawners`, `environment` or `unclear`: a class, not a test."),
        boolean("domed", "Whether the Ricker curve has over 0.75 of the weight against B-H."),
        number("correlation", "Spearman's, of recruits with spawners: below any dome's far side."),
        number("lead_correlation", "Its greatest with recruits 1 to 10 years ahead, if not domed."),
        *all_years("p_shift", "gain_drifting", "gain_stepping"),
        text("driver_all_years", "`driver` with model-made year classes kept, if it has any."),
        FLAGS,
    ),
    key=("stock",),
)

REGIMES = Schema(
    "regimes",
    "One row a regime. A stock with no shift detected has one, of all its years.",
    (
        STOCK,
        text("series", "`productivity` (Ricker ln alpha) or `recruits` (the mean of ln R)."),
        text("dates", "`found` by the search, or `named` in `shift_years`."),
        integer("first_year", "Its first year class."),
        integer("first_year_low", "The earliest in that date's 95% confidence set, if found."),
        integer("first_year_high", "The latest."),
        integer("last_year", "Its last year class."),
        integer("n", "Its year classes."),
        number("level", "ln alpha as in `curves`, or the mean of ln `recruits`."),
        number("level_se", "Its standard error, with the dates taken as known."),
        number("level_low", "Lower end of its 95% interval."),
        number("level_high", "Upper end of its 95% interval."),
        number("step", "`level` less that of the regime before."),
        number("step_se", "Its standard error."),
        number("beta", "Density dependence, per `unit`. A stock's regimes share it."),
        number("sigma", "Stationary SD of the noise within regimes."),
        number("phi", "Its autocorrelation."),
        text("unit", "The unit of `spawners_std`."),
        number("steepness", "Of this regime's Ricker curve. Reference points need an SPR."),
        number("s_msy", "Spawners that give the greatest surplus R - S, in `unit`."),
        number("u_msy", "That surplus as a share of recruits: a lifetime harvest rate."),
        number("s_gen", "Spawners that rebuild to `s_msy` in one generation, in `unit`."),
        FLAGS,
    ),
    key=("stock", "series", "dates", "first_year"),
)

POOLED = Schema(
    "regime_pooled",
    "Answers for the whole database, with each population counted once.",
    (
        text("quantity", "A finding's name, or `stepping_over_drifting`: a difference of gains."),
        text("within", "For `coincidence_within`, the column that `cluster` names."),
        integer("k", "Stocks."),
        number("estimate", "A share of stocks, a mean gain in log score, or pairs of shifts."),
        number("se", "Standard error of a mean."),
        number("ci_low", "Lower end of its 95% interval."),
        number("ci_high", "Upper end of its 95% interval."),
        number("null", "What the estimate would be with nothing there."),
        number("p", "Of the test against that."),
        integer("replicates", "The draws behind a simulated p."),
        number("power", "For `share_shifted`, the stocks' mean `power`."),
    ),
    key=("quantity",),
    estimate=("estimate", "se"),
)

TABLES = (STOCKS, REGIMES, POOLED)

RESPONSES = (
    Response(
        "regime_step", "last shift in log productivity", STOCKS.name, "last_step", "last_step_se"
    ),
)
